//! The kinds of values that the analysis tells apart, and sets of them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{ClassId, Range};
use crate::ast::{Bytes, FunctionId};

/// One kind of value. Each has one representation, and a set of them is a tagged union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Atom {
    Nil,
    False,
    True,
    /// A number that is held in an integer register.
    Int(Range),
    /// Any number.
    Float,
    /// One particular string.
    Text(Text),
    /// Any string.
    Str,
    /// Three numbers of single precision.
    Vector,
    /// A table of the standard library, such as `math`.
    Namespace(Text),
    /// A function that needs to carry nothing.
    Function(FunctionId),
    /// A function, and the class of the cell that holds its captures.
    Closure(FunctionId, ClassId),
    Buffer,
    /// A table that is made once. A global holds it, so mentions of it are not counted.
    Static(ClassId),
    /// Any table of a class. The cell of a shared variable is also this.
    Table(ClassId),
    /// So many values at once, as `...` or the results of a call.
    Pack(Pack),
    /// Any number of values of one type.
    Rest(Ty),
}

/// A set of atoms: the values that something can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ty(pub(super) u32);

/// A string that the source spells out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Text(pub u32);

/// The types of a fixed number of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Pack(u32);

/// Gives each set, pack and string a number.
pub(crate) struct Kinds {
    sets: IndexSet<Rc<[Atom]>, FxBuildHasher>,
    packs: IndexSet<Rc<[Ty]>, FxBuildHasher>,
    texts: IndexSet<Bytes, FxBuildHasher>,
    /// How many members the largest set has.
    pub largest: usize,
}

impl Ty {
    /// No value: what has this type is never reached.
    pub(crate) const NEVER: Self = Self(0);
    pub(crate) const NIL: Self = Self(1);
    pub(crate) const FALSE: Self = Self(2);
    pub(crate) const TRUE: Self = Self(3);
    pub(crate) const BOOL: Self = Self(4);
    pub(crate) const INT: Self = Self(5);
    pub(crate) const FLOAT: Self = Self(6);
    pub(crate) const STR: Self = Self(7);

    /// The atoms of the constants above, in their order.
    const PREDEFINED: [&[Atom]; 8] = [
        &[],
        &[Atom::Nil],
        &[Atom::False],
        &[Atom::True],
        &[Atom::False, Atom::True],
        &[Atom::Int(Range::ALL)],
        &[Atom::Float],
        &[Atom::Str],
    ];
}

impl Atom {
    pub(crate) fn is_truthy(self) -> bool {
        !matches!(self, Self::Nil | Self::False)
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Int(_) | Self::Float)
    }

    pub(crate) fn is_string(self) -> bool {
        matches!(self, Self::Text(_) | Self::Str)
    }

    pub(crate) fn is_function(self) -> bool {
        matches!(self, Self::Function(_) | Self::Closure(..))
    }

    /// The class of a table.
    pub(crate) fn table(self) -> Option<ClassId> {
        match self {
            Self::Static(class) | Self::Table(class) => Some(class),
            _ => None,
        }
    }

    /// What `type` says of it.
    pub(crate) fn type_name(self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::False | Self::True => "boolean",
            Self::Int(_) | Self::Float => "number",
            Self::Text(_) | Self::Str => "string",
            Self::Function(_) | Self::Closure(..) => "function",
            Self::Vector => "vector",
            Self::Buffer => "buffer",
            Self::Namespace(_) | Self::Static(_) | Self::Table(_) => "table",
            Self::Pack(_) | Self::Rest(_) => "values",
        }
    }
}

impl Kinds {
    pub(super) fn new() -> Self {
        Self {
            sets: Ty::PREDEFINED.into_iter().map(Rc::from).collect(),
            packs: IndexSet::default(),
            texts: IndexSet::default(),
            largest: 0,
        }
    }

    /// The members of a set, in order.
    pub(crate) fn atoms(&self, ty: Ty) -> Rc<[Atom]> {
        self.sets[ty.0 as usize].clone()
    }

    /// The member of a set that has just one.
    pub(crate) fn only(&self, ty: Ty) -> Option<Atom> {
        if let [atom] = *self.sets[ty.0 as usize] { Some(atom) } else { None }
    }

    pub(crate) fn any(&self, ty: Ty, test: impl Fn(Atom) -> bool) -> bool {
        self.sets[ty.0 as usize].iter().any(|&atom| test(atom))
    }

    pub(crate) fn all(&self, ty: Ty, test: impl Fn(Atom) -> bool) -> bool {
        !self.any(ty, |atom| !test(atom))
    }

    pub(crate) fn may_be_nil(&self, ty: Ty) -> bool {
        self.sets[ty.0 as usize].first() == Some(&Atom::Nil)
    }

    /// The set of these atoms, which are sorted and of which none covers another.
    pub(crate) fn set(&mut self, atoms: &[Atom]) -> Ty {
        self.largest = self.largest.max(atoms.len());
        let known = self.sets.get_index_of(atoms);
        Ty(known.unwrap_or_else(|| self.sets.insert_full(atoms.into()).0) as u32)
    }

    pub(crate) fn single(&mut self, atom: Atom) -> Ty {
        self.set(&[atom])
    }

    pub(crate) fn filter(&mut self, ty: Ty, keep: impl Fn(Atom) -> bool) -> Ty {
        let kept: Vec<Atom> = self.atoms(ty).iter().copied().filter(|&atom| keep(atom)).collect();
        self.set(&kept)
    }

    pub(crate) fn pack(&mut self, items: &[Ty]) -> Atom {
        Atom::Pack(Pack(self.packs.insert_full(items.into()).0 as u32))
    }

    pub(crate) fn items(&self, pack: Pack) -> Rc<[Ty]> {
        self.packs[pack.0 as usize].clone()
    }

    pub(crate) fn text(&mut self, bytes: &[u8]) -> Text {
        let known = self.texts.get_index_of(bytes);
        Text(known.unwrap_or_else(|| self.texts.insert_full(bytes.into()).0) as u32)
    }

    pub(crate) fn bytes(&self, text: Text) -> Bytes {
        self.texts[text.0 as usize].clone()
    }

    /// A string as a name, for lookups and messages.
    pub(crate) fn spell(&self, text: Text) -> String {
        String::from_utf8_lossy(&self.bytes(text)).into_owned()
    }

    /// Whether a set that has `wide` keeps the values of `narrow` under it.
    pub(crate) fn covers(&self, wide: Atom, narrow: Atom) -> bool {
        match (wide, narrow) {
            (Atom::Int(_) | Atom::Float, Atom::Int(_)) | (Atom::Str, Atom::Text(_)) => true,
            (Atom::Rest(_), Atom::Rest(_) | Atom::Pack(_)) => true,
            (Atom::Pack(a), Atom::Pack(b)) => self.items(a).len() == self.items(b).len(),
            _ => wide == narrow,
        }
    }

    /// Whether it takes any bits to say which value of the type one has.
    pub(crate) fn is_carried(&self, ty: Ty) -> bool {
        match *self.sets[ty.0 as usize] {
            [] => false,
            [atom] => self.has_payload(atom),
            _ => true,
        }
    }

    /// Whether there is more than one value of this kind.
    pub(crate) fn has_payload(&self, atom: Atom) -> bool {
        match atom {
            Atom::Int(range) => range.constant().is_none(),
            Atom::Pack(pack) => self.items(pack).iter().any(|&item| self.is_carried(item)),
            Atom::Float | Atom::Str | Atom::Vector | Atom::Rest(_) => true,
            Atom::Closure(..) | Atom::Buffer | Atom::Table(_) => true,
            Atom::Nil | Atom::False | Atom::True | Atom::Text(_) => false,
            Atom::Namespace(_) | Atom::Function(_) | Atom::Static(_) => false,
        }
    }

    /// Whether two values of these kinds are the same value, if the kinds alone tell.
    pub(crate) fn are_same(&self, a: Atom, b: Atom) -> Option<bool> {
        match (a, b) {
            (Atom::Int(x), Atom::Int(y)) if x.is_below(y) || y.is_below(x) => Some(false),
            _ if a == b && !self.has_payload(a) => Some(true),
            _ if self.covers(a, b) || self.covers(b, a) => None,
            _ => Some(false),
        }
    }
}
