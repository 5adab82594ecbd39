//! The kinds of value that a test at run time tells apart, and narrowing a type to some of them.

use coil_types::{Literal, Shape};

use crate::check::Checker;
use crate::graph::{Node, Origin, Ty};

/// A set of kinds of value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::check) struct Kinds(u16);

impl Kinds {
    pub(in crate::check) const NONE: Self = Self(0);
    pub(in crate::check) const NIL: Self = Self(1);
    const FALSE: Self = Self(1 << 1);
    const TRUE: Self = Self(1 << 2);
    pub(in crate::check) const NUMBER: Self = Self(1 << 3);
    pub(in crate::check) const STRING: Self = Self(1 << 4);
    pub(in crate::check) const TABLE: Self = Self(1 << 5);
    pub(in crate::check) const FUNCTION: Self = Self(1 << 6);
    const THREAD: Self = Self(1 << 7);
    const BUFFER: Self = Self(1 << 8);
    pub(in crate::check) const VECTOR: Self = Self(1 << 9);
    const USERDATA: Self = Self(1 << 10);
    pub(in crate::check) const ALL: Self = Self((1 << 11) - 1);
    pub(in crate::check) const BOOLEAN: Self = Self::FALSE.or(Self::TRUE);
    pub(in crate::check) const FALSY: Self = Self::NIL.or(Self::FALSE);

    /// The values for which `type` or `typeof` gives this name.
    pub(in crate::check) fn named(name: &[u8]) -> Self {
        match name {
            b"nil" => Self::NIL,
            b"boolean" => Self::BOOLEAN,
            b"number" => Self::NUMBER,
            b"string" => Self::STRING,
            b"table" => Self::TABLE,
            b"function" => Self::FUNCTION,
            b"thread" => Self::THREAD,
            b"buffer" => Self::BUFFER,
            b"vector" => Self::VECTOR,
            _ => Self::USERDATA,
        }
    }

    pub(in crate::check) const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(in crate::check) fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(in crate::check) fn others(self) -> Self {
        Self(Self::ALL.0 & !self.0)
    }

    pub(in crate::check) fn overlaps(self, other: Self) -> bool {
        self.and(other) != Self::NONE
    }

    pub(in crate::check) fn contains(self, other: Self) -> bool {
        self.and(other) == other
    }
}

impl Checker<'_, '_> {
    /// The kinds of value that a type may hold.
    pub(in crate::check) fn kinds(&mut self, ty: Ty) -> Kinds {
        let ty = self.view(ty);
        let is_usage = self.graph.origin(ty) == Origin::Usage;
        match self.graph.shape(self.graph.widen(ty)) {
            Some(Shape::Never) => Kinds::NONE,
            Some(Shape::Singleton(Literal::Nil)) => Kinds::NIL,
            Some(Shape::Singleton(Literal::Bool(false))) => Kinds::FALSE,
            Some(Shape::Singleton(Literal::Bool(true))) => Kinds::TRUE,
            Some(Shape::Bool) => Kinds::BOOLEAN,
            Some(Shape::F64) => Kinds::NUMBER,
            Some(Shape::Str | Shape::Singleton(Literal::Str(_))) => Kinds::STRING,
            Some(Shape::Table(_)) if is_usage => Kinds::TABLE.or(Kinds::STRING),
            Some(Shape::Table(_)) => Kinds::TABLE,
            Some(Shape::Signature(_)) if is_usage => Kinds::FUNCTION.or(Kinds::TABLE),
            Some(Shape::Signature(_)) => Kinds::FUNCTION,
            Some(Shape::Primitive(name)) => Kinds::named(name.as_bytes()),
            Some(Shape::Union(_)) => match self.wide(ty) {
                Some(wide) => wide.kinds,
                None => self.fold_kinds(ty, Self::leaves, Kinds::NONE, Kinds::or),
            },
            Some(Shape::Intersection(_)) => self.fold_kinds(
                ty,
                |checker, ty| checker.graph.children(ty),
                Kinds::ALL,
                Kinds::and,
            ),
            _ => Kinds::ALL,
        }
    }

    /// The values of a type that are of these kinds.
    pub(in crate::check) fn restrict(&mut self, ty: Ty, wanted: Kinds) -> Ty {
        self.filter(ty, &mut |checker, member| {
            let kinds = checker.kinds(member);
            match checker.view(member) {
                _ if wanted.contains(kinds) => member,
                _ if !wanted.overlaps(kinds) => Ty::NEVER,
                _ if kinds == Kinds::BOOLEAN && wanted.contains(Kinds::TRUE) => Ty::TRUE,
                _ if kinds == Kinds::BOOLEAN => Ty::FALSE,
                top => checker.restrict_top(member, top, wanted),
            }
        })
    }

    fn fold_kinds(
        &mut self,
        ty: Ty,
        parts: fn(&mut Self, Ty) -> Vec<Ty>,
        start: Kinds,
        combine: fn(Kinds, Kinds) -> Kinds,
    ) -> Kinds {
        let fold = |c: &mut Self| {
            parts(c, ty).into_iter().fold(start, |sum, part| combine(sum, c.kinds(part)))
        };
        self.deeper(fold).unwrap_or(Kinds::ALL)
    }

    /// Narrows a type that may hold values of many kinds, such as `unknown` or a generic.
    fn restrict_top(&mut self, member: Ty, viewed: Ty, wanted: Kinds) -> Ty {
        let is_input = matches!(self.graph.node(viewed), Node::Input { .. });
        let is_test_for_nil = [Kinds::NIL, Kinds::FALSY].contains(&wanted);
        let narrowed = match wanted {
            _ if is_test_for_nil && (is_input || viewed == Ty::UNCHECKED) => return member,
            Kinds::NIL => Ty::NIL,
            Kinds::FALSY if matches!(viewed, Ty::ANY | Ty::UNKNOWN) => {
                self.graph.new_union(vec![Ty::NIL, Ty::FALSE], Origin::Inferred)
            }
            Kinds::FALSY => Ty::NIL,
            Kinds::BOOLEAN => Ty::BOOLEAN,
            Kinds::NUMBER => Ty::NUMBER,
            Kinds::STRING => Ty::STRING,
            Kinds::BUFFER => self.graph.written(Shape::Primitive("buffer".into())),
            _ if wanted.0.count_ones() == 1 => return Ty::UNCHECKED,
            _ if !is_input => return member,
            _ if [Kinds::NIL, Kinds::FALSY].contains(&wanted.others()) => {
                return self.present(viewed);
            }
            _ => return Ty::UNCHECKED,
        };
        match self.graph.shape(viewed) {
            Some(Shape::Variable(_) | Shape::Intersection(_)) => {
                self.graph.new_intersection(&[member, narrowed], Origin::Written)
            }
            _ => narrowed,
        }
    }
}
