//! What is left of a value's type, and of the type of the table that holds it, after a test.

use coil_types::{Literal, Name, Shape};
use smallvec::smallvec;

use super::flow::{Fact, Flow, Key};
use super::survey::without_parentheses;
use crate::ast::{ExprId, ExprKind};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Node, Ty};

/// What a condition asks of a value.
#[derive(Clone)]
pub(super) enum Test {
    /// That it is `nil`, or that it is truthy.
    Presence(Kinds),
    /// That `type` gives a certain name.
    Type(Kinds),
    Equals(Literal),
}

impl Checker<'_, '_> {
    /// Notes that a test of `subject` came out as `holds`. Says whether no value is left.
    pub(super) fn narrow(
        &mut self,
        flow: &mut Flow,
        subject: ExprId,
        test: &Test,
        holds: bool,
    ) -> bool {
        let subject = without_parentheses(self.ast, subject);
        let (Some(place), Some(&before)) = (self.place(subject), self.values.exprs.get(subject))
        else {
            return false;
        };
        // A method that has been tested for may be called, even if no table is seen to have it.
        if before == Ty::UNCHECKED && place.len() > 1 {
            flow.facts.insert(place, Fact::new(before, false));
        }
        let after = self.passing(before, test, holds);
        self.learn(flow, subject, before, after);
        if let (ExprKind::Local(ok), Ty::TRUE) = (&self.ast[subject].kind, after) {
            for &(local, ty) in self.values.guarded.get(ok).into_iter().flatten() {
                let fact = Fact::new(ty, false);
                flow.facts.entry(smallvec![Key::Local(local)]).or_insert(fact);
            }
        }
        if let Some((object, name)) = self.tested_field(subject) {
            let before = self.values.exprs[object];
            let mut members = self.discriminate(object, &name, test, holds);
            if let Test::Equals(_) = test {
                members = self.tagged_within(members, &name, after);
            }
            self.learn(flow, object, before, members);
        }
        after == Ty::NEVER
    }

    fn learn(&mut self, flow: &mut Flow, subject: ExprId, before: Ty, after: Ty) {
        let Some(place) = self.place(subject).filter(|_| after != before) else { return };
        let is_firm =
            self.is_written_union(before) || flow.facts.get(&place).is_some_and(|f| f.is_firm);
        flow.facts.insert(place, Fact::new(after, is_firm));
    }

    /// The tables that `object` may be whose field `name` can give this outcome.
    fn discriminate(&mut self, object: ExprId, name: &Name, test: &Test, holds: bool) -> Ty {
        let ty = self.values.exprs[object];
        if self.is_input(ty) {
            // The other fields that it needs depend on the tag, which one table type cannot say.
            return if matches!(test, Test::Equals(_)) { Ty::UNCHECKED } else { ty };
        }
        // A call may have changed what was narrowed to one member, which leaves `never` here.
        let is_narrowed = self.is_firmly_narrowed(object);
        if self.leaves(ty).len() < 2 && !is_narrowed {
            return ty;
        }
        let kept = self.filter(ty, &mut |checker, member| {
            let field = checker.lookup(member, name).unwrap_or(Ty::NIL);
            let exact = checker.graph.value(field).cloned().map(Shape::Singleton);
            let field = exact.map_or(field, |singleton| checker.graph.written(singleton));
            if checker.passing(field, test, holds) == Ty::NEVER { Ty::NEVER } else { member }
        });
        if kept == Ty::NEVER && !is_narrowed && !self.is_written_union(ty) {
            Ty::UNCHECKED
        } else {
            kept
        }
    }

    /// The written tables in `ty` whose field `name` may hold one of `tags`, which earlier tests have left.
    fn tagged_within(&mut self, ty: Ty, name: &Name, tags: Ty) -> Ty {
        self.filter(ty, &mut |checker, member| {
            let table = checker.view(member);
            let own = checker.written_property(table, name).map(|own| checker.leaves(own));
            let is_gone = |c: &mut Self, tag| c.graph.value(tag).is_some() && !c.fits(tag, tags);
            match own {
                Some(own) if own.len() > 1 || tags == Ty::NEVER => {
                    if own.into_iter().all(|tag| is_gone(checker, tag)) {
                        Ty::NEVER
                    } else {
                        member
                    }
                }
                _ => member,
            }
        })
    }

    fn written_property(&self, table: Ty, name: &Name) -> Option<Ty> {
        self.graph
            .table(table)
            .filter(|_| !self.graph.is_mutable(table))?
            .property(name)?
            .access
            .read
    }

    fn passing(&mut self, ty: Ty, test: &Test, holds: bool) -> Ty {
        match test {
            Test::Presence(kinds) | Test::Type(kinds) => {
                self.restrict(ty, if holds { *kinds } else { kinds.others() })
            }
            Test::Equals(value) => {
                self.filter(ty, &mut |checker, member| checker.equalling(member, value, holds))
            }
        }
    }

    /// The values of one member of a union that equal `value`, or that do not.
    fn equalling(&mut self, member: Ty, value: &Literal, holds: bool) -> Ty {
        let viewed = self.view(member);
        if let Some(Shape::Singleton(own)) = self.graph.shape(viewed) {
            return if (own == value) == holds { member } else { Ty::NEVER };
        }
        let literal = self.graph.literal(value.clone());
        let base = self.graph.widen(literal);
        match (viewed, value) {
            (Ty::BOOLEAN, &Literal::Bool(truth)) if truth == holds => Ty::TRUE,
            (Ty::BOOLEAN, Literal::Bool(_)) => Ty::FALSE,
            _ if !holds || matches!(self.graph.node(viewed), Node::Literal(_)) => member,
            _ if [base, Ty::UNKNOWN, Ty::ANY].contains(&viewed) => literal,
            _ if self.kinds(member).overlaps(self.kinds(base)) => member,
            _ => Ty::NEVER,
        }
    }
}
