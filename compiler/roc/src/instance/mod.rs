//! Instances of generic definitions: what their variables stand for, and whose abilities they use.

mod convert;
mod optional;

use std::collections::BTreeMap;

use coil_types::{Field, Name, Shape, TypeId, Types, Variant};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::optional::{Hidden, Optionals};
use crate::program::{GlobalId, Program};
use crate::store::{Content, Entry, GENERIC, Head, Row, RowKind, Ty};

/// The name of `Dec` in canonical types.
pub(crate) const DEC: &str = "Num.Dec";

/// What the generic variables of a definition stand for.
///
/// The rest of a row stands for a record or union of the remaining entries. Whether a field is
/// present is `Bool` or `[]`.
#[derive(Default)]
pub(crate) struct Substitution {
    bound: FxHashMap<Ty, TypeId>,
    /// The rows that end in each variable, with their types. A rest is worked out only on demand,
    /// or each of `n` functions that add one error to a union of `n` would copy the others.
    rests: Rests,
    converted: FxHashMap<Ty, TypeId>,
}

type Rests = FxHashMap<Ty, Vec<(Ty, TypeId)>>;

impl Clone for Substitution {
    /// Forgets the conversions, since the copy is there to bind more variables.
    fn clone(&self) -> Self {
        Substitution {
            bound: self.bound.clone(),
            rests: self.rests.clone(),
            converted: FxHashMap::default(),
        }
    }
}

/// Where a member of an ability comes from, for one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Implementation {
    /// This definition, at the member's type.
    Custom(GlobalId),
    /// From the type's structure.
    Derived,
    Missing,
}

/// The entries of a row by label: one type for a field, any number for a tag.
type Entries<T> = BTreeMap<Name, Vec<T>>;

impl Program {
    /// Binds the generic variables of `generic` so that it becomes `concrete`.
    pub(crate) fn bind(
        &self,
        substitution: &mut Substitution,
        generic: Ty,
        concrete: TypeId,
        types: &mut Types,
    ) {
        let mut seen = FxHashSet::default();
        let mut rests = Rests::default();
        let mut stack = vec![(generic, concrete)];
        while let Some((ty, concrete)) = stack.pop() {
            let ty = self.store.resolve(ty);
            if self.store.level(ty) != GENERIC || !seen.insert(ty) {
                continue;
            }
            match self.store.content(ty) {
                Content::Var(_) => drop(substitution.bound.entry(ty).or_insert(concrete)),
                Content::Apply(head, args) => {
                    let parts = match (head, types.shape(concrete)) {
                        (Head::Opaque(_), Shape::Nominal { args, .. }) => args.clone(),
                        (_, Shape::Function { params, result }) => {
                            [&params[..], &[*result]].concat()
                        }
                        (_, shape) => shape.children().collect(),
                    };
                    stack.extend(args.iter().copied().zip(parts));
                }
                // Bare tags, which this use takes for functions.
                Content::Row(_) if matches!(types.shape(concrete), Shape::Function { .. }) => {
                    substitution.bound.insert(ty, concrete);
                }
                Content::Row(Row { kind, .. }) => {
                    substitution.converted.insert(ty, concrete);
                    let (entries, tail) = self.store.flatten(ty);
                    for entry in entries {
                        let Some(parts) = entry_of(types.shape(concrete), &entry.label) else {
                            continue;
                        };
                        stack.extend(self.parts(*kind, &entry).into_iter().zip(parts));
                        if entry.presence != Ty::PRESENT {
                            stack.push((entry.presence, types.intern(Shape::Bool)));
                        }
                    }
                    if let Some(tail) = tail.filter(|&tail| self.store.level(tail) == GENERIC) {
                        rests.entry(tail).or_default().push((ty, concrete));
                    }
                }
                Content::Alias { .. } | Content::Error => {}
            }
        }
        for (tail, rows) in rests {
            substitution.rests.entry(tail).or_insert(rows);
        }
    }

    /// What a generic variable stands for, if it is bound.
    fn bound_to(
        &self,
        substitution: &mut Substitution,
        variable: Ty,
        types: &mut Types,
    ) -> Option<TypeId> {
        if let Some(&bound) = substitution.bound.get(&variable) {
            return Some(bound);
        }
        // Rows that end in one variable may each hide some of its entries, so it gets all that any shows.
        let (mut kind, mut entries) = (RowKind::Record, Entries::new());
        for &(row, concrete) in substitution.rests.get(&variable)? {
            let mut remaining = entries_of(types.shape(concrete));
            for entry in self.store.flatten(row).0 {
                remaining.remove(&entry.label);
            }
            entries.extend(remaining);
            if matches!(self.store.content(row), Content::Row(row) if row.kind == RowKind::Union) {
                kind = RowKind::Union;
            }
        }
        let rest = types.intern(row_shape(kind, entries, || unreachable!("only a tuple has gaps")));
        substitution.bound.insert(variable, rest);
        Some(rest)
    }

    /// Whether a type has a variable, other than for the rest of a row or for a function's effect.
    pub(crate) fn is_generic(&self, ty: Ty) -> bool {
        let (mut seen, mut stack) = (FxHashSet::default(), vec![ty]);
        while let Some(ty) = stack.pop().map(|ty| self.store.resolve(ty)) {
            match self.store.content(ty) {
                _ if self.store.level(ty) != GENERIC || !seen.insert(ty) => {}
                // An open union that has no tags is all rest.
                Content::Var(var) if var.kinds.only_row() == Some(RowKind::Union) => {}
                Content::Var(_) => return true,
                Content::Apply(Head::Function, args) => stack.extend(&args[..args.len() - 1]),
                Content::Apply(_, args) => stack.extend(args),
                Content::Row(Row { kind, .. }) => {
                    let (entries, _) = self.store.flatten(ty);
                    stack.extend(entries.iter().flat_map(|entry| self.parts(*kind, entry)));
                }
                Content::Alias { .. } | Content::Error => {}
            }
        }
        false
    }

    /// The type that implements the ability, when its member is used at `member_type`.
    pub(crate) fn subject(
        &mut self,
        member: GlobalId,
        member_type: TypeId,
        types: &mut Types,
    ) -> TypeId {
        let global = &self.globals[member];
        let subject = self.store.resolve(global.member.map_or(Ty::ERROR, |member| member.subject));
        let mut substitution = Substitution::default();
        self.bind(&mut substitution, global.ty, member_type, types);
        let bound = self.bound_to(&mut substitution, subject, types);
        bound.unwrap_or_else(|| types.intern(Shape::Tagged(Vec::new())))
    }

    pub(crate) fn implementation(
        &self,
        member: GlobalId,
        subject: TypeId,
        types: &Types,
    ) -> Implementation {
        let Some(ability) = self.globals[member].member.map(|member| member.ability) else {
            return Implementation::Missing;
        };
        let opaque = match types.shape(subject) {
            Shape::Nominal { name, .. } => self.nominals.get(name),
            _ => None,
        };
        let Some(&opaque) = opaque else {
            let derivable = self.abilities[ability].derivable;
            return derivable.map_or(Implementation::Missing, |_| Implementation::Derived);
        };
        let claim = self.declarations[opaque].implements.iter().find(|it| it.ability == ability);
        match claim.map(|claim| &claim.members) {
            None => Implementation::Missing,
            Some(None) => Implementation::Derived,
            Some(Some(members)) => (members.iter().find(|pair| pair.0 == member))
                .map_or(Implementation::Missing, |pair| Implementation::Custom(pair.1)),
        }
    }

    fn parts(&self, kind: RowKind, entry: &Entry) -> Vec<Ty> {
        if kind == RowKind::Union { self.store.payload(entry).to_vec() } else { vec![entry.ty] }
    }
}

fn entry_of(shape: &Shape<TypeId>, label: &Name) -> Option<Vec<TypeId>> {
    Some(match shape {
        Shape::Record(fields) => {
            vec![fields[fields.binary_search_by_key(&label, |it| &it.name).ok()?].ty]
        }
        Shape::Tagged(tags) => {
            tags[tags.binary_search_by_key(&label, |it| &it.name).ok()?].payload.clone()
        }
        Shape::Tuple(items) => vec![*items.get(label.parse::<usize>().ok()?)?],
        _ => return None,
    })
}

fn entries_of(shape: &Shape<TypeId>) -> Entries<TypeId> {
    match shape {
        Shape::Record(fields) => fields.iter().map(|it| (it.name.clone(), vec![it.ty])).collect(),
        Shape::Tagged(tags) => {
            tags.iter().map(|it| (it.name.clone(), it.payload.clone())).collect()
        }
        Shape::Tuple(items) => items
            .iter()
            .enumerate()
            .map(|(index, &ty)| (index.to_string().into(), vec![ty]))
            .collect(),
        _ => Entries::new(),
    }
}

/// `gap` gives the items of a tuple that nothing has mentioned.
fn row_shape<T: Copy>(kind: RowKind, entries: Entries<T>, mut gap: impl FnMut() -> T) -> Shape<T> {
    let entries = entries.into_iter();
    match kind {
        RowKind::Record => {
            Shape::Record(entries.map(|(name, parts)| Field { name, ty: parts[0] }).collect())
        }
        RowKind::Union => {
            Shape::Tagged(entries.map(|(name, payload)| Variant { name, payload }).collect())
        }
        RowKind::Tuple => {
            let items: BTreeMap<usize, T> =
                entries.filter_map(|(name, parts)| Some((name.parse().ok()?, parts[0]))).collect();
            let length = items.last_key_value().map_or(0, |(last, _)| last + 1);
            let item = |index| items.get(&index).copied().unwrap_or_else(&mut gap);
            Shape::Tuple((0..length).map(item).collect())
        }
    }
}
