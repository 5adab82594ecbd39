//! The union of two types.
//!
//! Plain unions of allocation sites would make a five-element list of planets a five-way union.
//! So tables that start with the same fields are merged into one class when they meet, as in
//! Steensgaard's analysis, while tables of different shapes stay apart, as in Andersen's:
//!
//! ```text
//! {x = 1} | {x = 2.5}            one class, whose x is any number
//! {x = 1} | {left = a} | nil     a union of two classes and nil
//! ```

use super::{Atom, ClassId, Facts, Range, Signature, Slot, Ty};

/// A set with more constant strings than this has any string instead.
const MAX_TEXTS: usize = 64;
/// A set with more classes than this has them merged, whatever their shapes.
const MAX_CLASSES: usize = 48;
/// Tables of many shapes that are merged become dictionaries, if they have more slots than this.
const MAX_MERGED_SLOTS: usize = 128;
/// A set with packs of more lengths than this has any number of values instead.
const MAX_PACKS: usize = 4;

impl Facts {
    /// The least type that has the values of both.
    pub(crate) fn join(&mut self, a: Ty, b: Ty) -> Ty {
        let ty = self.unite(a, b, false);
        self.settle();
        self.current(ty)
    }

    /// Every set is kept for good, so this joins by halves and not one at a time.
    pub(crate) fn join_all(&mut self, types: &[Ty]) -> Ty {
        match *types {
            [] => Ty::NEVER,
            [ty] => self.join(Ty::NEVER, ty),
            _ => {
                let (left, right) = types.split_at(types.len() / 2);
                let (left, right) = (self.join_all(left), self.join_all(right));
                self.join(left, right)
            }
        }
    }

    /// What a fact that is `old` must become to admit `more`, if it must change.
    pub(crate) fn grow(&mut self, old: Ty, more: Ty) -> Option<Ty> {
        let new = self.unite(old, more, true);
        self.settle();
        let new = self.current(new);
        let changed = new != self.current(old);
        self.changes += u64::from(changed);
        changed.then_some(new)
    }

    /// A type in terms of the classes as they are now.
    pub(crate) fn current(&mut self, ty: Ty) -> Ty {
        let index = ty.0 as usize;
        if self.current_forms.len() <= index {
            self.current_forms.resize(2 * index + 1, (Ty::NEVER, u32::MAX));
        }
        if self.current_forms[index].1 != self.merges {
            let form = self.map_atoms(ty, |facts, atom| match atom {
                Atom::Table(class) => Atom::Table(facts.root(class)),
                Atom::Closure(function, class) => Atom::Closure(function, facts.root(class)),
                _ => facts.map_items(atom, Self::current),
            });
            self.current_forms[index] = (form, self.merges);
        }
        self.current_forms[index].0
    }

    /// A type without the details that are not worth a specialization of their own.
    pub(crate) fn coarse(&mut self, ty: Ty) -> Ty {
        let ty = self.current(ty);
        self.map_atoms(ty, |facts, atom| match atom {
            Atom::True => Atom::False,
            Atom::Int(_) => Atom::Int(Range::ALL),
            Atom::Text(_) => Atom::Str,
            _ => facts.map_items(atom, Self::coarse),
        })
    }

    /// A type with any string in place of constant ones.
    pub(crate) fn without_texts(&mut self, ty: Ty) -> Ty {
        self.map_atoms(ty, |facts, atom| match atom {
            Atom::Text(_) => Atom::Str,
            _ => facts.map_items(atom, Self::without_texts),
        })
    }

    /// The union, leaving the merges that it finds to `settle`. With `widen`, `a` is a fact that grows.
    pub(super) fn unite(&mut self, a: Ty, b: Ty, widen: bool) -> Ty {
        let (a, b) = (self.current(a), self.current(b));
        if a == b || b == Ty::NEVER {
            return a;
        }
        let ty = match self.joins.get(&(a, b, widen)) {
            Some(&ty) => ty,
            None => {
                let mut atoms = self.kinds.atoms(a).to_vec();
                for &atom in self.kinds.atoms(b).iter() {
                    match atom {
                        // These combine with nothing else, and a set can have thousands of them.
                        Atom::Function(_) | Atom::Static(_) => atoms.push(atom),
                        _ => self.absorb(&mut atoms, atom, widen),
                    }
                }
                self.limit(&mut atoms);
                atoms.sort();
                atoms.dedup();
                let ty = self.kinds.set(&atoms);
                self.joins.insert((a, b, widen), ty);
                ty
            }
        };
        self.current(ty)
    }

    /// Moves the slots of merged classes into the classes that they joined, which may merge more.
    pub(super) fn settle(&mut self) {
        while let Some(gone) = self.unsettled.pop() {
            let root = self.root(gone);
            let mut slots = std::mem::take(&mut self.classes[gone].slots);
            let is_sparse = self.classes[root].slots.len() + slots.len() > MAX_MERGED_SLOTS
                && self.classes[root].signature != self.classes[gone].signature;
            self.classes[root].is_dictionary |= self.classes[gone].is_dictionary || is_sparse;
            // Any field of a dictionary may be `nil` as it is.
            let may_be_missing = self.classes[root].slots.keys().rev().take_while(|slot| {
                !(self.classes[root].is_dictionary && matches!(slot, Slot::Field(_)))
            });
            for &slot in may_be_missing {
                slots.entry(slot).or_insert(slot.unwritten());
            }
            let late = std::mem::take(&mut self.classes[gone].late);
            self.classes[root].late.extend(late);
            for (slot, ty) in slots {
                self.write_unsettled(root, slot, ty);
            }
            self.wake_readers(gone);
            self.wake_readers(root);
        }
    }

    /// Adds an atom to a set, combined with those members that cannot stand beside it.
    fn absorb(&mut self, atoms: &mut Vec<Atom>, mut atom: Atom, widen: bool) {
        atoms.retain(|&member| match self.combine(member, atom, widen) {
            Some(combined) => {
                atom = combined;
                false
            }
            None => true,
        });
        atoms.push(atom);
    }

    fn combine(&mut self, old: Atom, new: Atom, widen: bool) -> Option<Atom> {
        Some(match (old, new) {
            _ if old == new => old,
            (Atom::Int(a), Atom::Int(b)) => Atom::Int(if widen { a.widen(b) } else { a.hull(b) }),
            (Atom::Table(a), Atom::Table(b)) if self.are_alike(a, b) => {
                Atom::Table(self.merge(a, b))
            }
            (Atom::Closure(f, a), Atom::Closure(g, b)) if f == g => {
                Atom::Closure(f, self.merge(a, b))
            }
            (Atom::Pack(a), Atom::Pack(b)) if self.kinds.covers(old, new) => {
                let (a, b) = (self.kinds.items(a), self.kinds.items(b));
                let items: Vec<Ty> =
                    a.iter().zip(&*b).map(|(&a, &b)| self.unite(a, b, widen)).collect();
                self.kinds.pack(&items)
            }
            (Atom::Rest(a), Atom::Rest(b)) => Atom::Rest(self.unite(a, b, widen)),
            (Atom::Rest(item), Atom::Pack(pack)) | (Atom::Pack(pack), Atom::Rest(item)) => {
                let items = self.kinds.items(pack);
                Atom::Rest(items.iter().fold(item, |all, &next| self.unite(all, next, widen)))
            }
            _ if self.kinds.covers(old, new) => old,
            _ if self.kinds.covers(new, old) => new,
            _ => return None,
        })
    }

    /// Which fields a dictionary starts with says nothing of how it is stored.
    fn are_alike(&self, a: ClassId, b: ClassId) -> bool {
        let (a, b) = (self.peek(a), self.peek(b));
        match (&a.signature, &b.signature) {
            (Signature::Table(_, x), Signature::Table(_, y))
                if a.is_dictionary && b.is_dictionary =>
            {
                x == y
            }
            (x, y) => x == y,
        }
    }

    /// Keeps a set small, and with it the code that tells its members apart.
    fn limit(&mut self, atoms: &mut Vec<Atom>) {
        if atoms.iter().filter(|atom| matches!(atom, Atom::Text(_))).count() > MAX_TEXTS {
            self.absorb(atoms, Atom::Str, true);
        }
        if atoms.iter().filter(|atom| matches!(atom, Atom::Pack(_))).count() > MAX_PACKS {
            self.absorb(atoms, Atom::Rest(Ty::NEVER), true);
        }
        let class = |atom: &Atom| if let Atom::Table(class) = *atom { Some(class) } else { None };
        let classes: Vec<ClassId> = atoms.iter().filter_map(class).collect();
        if classes.len() > MAX_CLASSES {
            for pair in classes.windows(2) {
                self.merge(pair[0], pair[1]);
            }
        }
    }

    fn merge(&mut self, a: ClassId, b: ClassId) -> ClassId {
        let (a, b) = (self.root(a), self.root(b));
        let (kept, gone) = (a.min(b), a.max(b));
        if kept != gone {
            self.classes[gone].merged_into = Some(kept);
            self.unsettled.push(gone);
            self.merges += 1;
        }
        kept
    }

    fn map_atoms(&mut self, ty: Ty, change: impl Fn(&mut Self, Atom) -> Atom) -> Ty {
        let old = self.kinds.atoms(ty);
        let mut atoms: Vec<Atom> = old.iter().map(|&atom| change(self, atom)).collect();
        if *atoms == *old {
            return ty;
        }
        atoms.sort();
        atoms.dedup();
        self.kinds.set(&atoms)
    }

    fn map_items(&mut self, atom: Atom, change: fn(&mut Self, Ty) -> Ty) -> Atom {
        match atom {
            Atom::Pack(pack) => {
                let items: Vec<Ty> =
                    self.kinds.items(pack).iter().map(|&ty| change(self, ty)).collect();
                self.kinds.pack(&items)
            }
            Atom::Rest(item) => Atom::Rest(change(self, item)),
            _ => atom,
        }
    }
}
