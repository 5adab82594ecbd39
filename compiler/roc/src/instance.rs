//! From the types of inference to canonical types, at one instance of a generic definition.

use std::collections::BTreeMap;

use coil_types::{
    Draft, DraftId, Field, Int, Name, Shape, TypeError, TypeErrorKind, TypeId, Types, Variant,
    strongly_connected_components,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::expand::MAX_INSTANCES;
use crate::print::Printer;
use crate::program::{GlobalId, Program};
use crate::store::{Content, Entry, GENERIC, Head, Number, Row, RowKind, Ty};

/// The name of `Dec` in canonical types.
pub(crate) const DEC: &str = "Num.Dec";

/// What the generic variables of a definition stand for.
///
/// The rest of a row stands for a record or union of the remaining entries. Whether a field is
/// present is `Bool` or `[]`.
#[derive(Default)]
pub(crate) struct Substitution {
    bound: FxHashMap<Ty, TypeId>,
    converted: FxHashMap<Ty, TypeId>,
}

impl Clone for Substitution {
    /// Forgets the conversions, since the copy is there to bind more variables.
    fn clone(&self) -> Self {
        Substitution { bound: self.bound.clone(), converted: FxHashMap::default() }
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
        let mut rests: BTreeMap<Ty, (RowKind, Entries<TypeId>)> = BTreeMap::new();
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
                    let mut remaining = entries_of(types.shape(concrete));
                    let (entries, tail) = self.store.flatten(ty);
                    for entry in entries {
                        let Some(parts) = remaining.remove(&entry.label) else { continue };
                        stack.extend(self.parts(*kind, &entry).into_iter().zip(parts));
                        if entry.presence != Ty::PRESENT {
                            stack.push((entry.presence, types.intern(Shape::Bool)));
                        }
                    }
                    if let Some(tail) = tail.filter(|&tail| self.store.level(tail) == GENERIC) {
                        rests.entry(tail).or_insert((*kind, Entries::new())).1.extend(remaining);
                    }
                }
                Content::Alias { .. } | Content::Error => {}
            }
        }
        // Rows that end in one variable may each hide some of its entries, so it gets all that any shows.
        for (tail, (kind, entries)) in rests {
            let kind = if kind == RowKind::Tuple { RowKind::Record } else { kind };
            let rest = || types.intern(row_shape(kind, entries, || concrete));
            substitution.bound.entry(tail).or_insert_with(rest);
        }
    }

    /// The canonical type of `ty`. A variable that is not bound becomes `I64` or `Dec` if it is a
    /// number, the end of its row if it is the rest of one, and otherwise the empty union.
    pub(crate) fn canonical(
        &mut self,
        ty: Ty,
        substitution: &mut Substitution,
        types: &mut Types,
    ) -> Result<TypeId, TypeError> {
        let mut conversion = Conversion::new(self, substitution, types);
        match conversion.child(ty) {
            Child::Known(known) | Child::Bound(known) => Ok(known),
            Child::Pending(_) => conversion.finish(),
        }
    }

    /// Whether a type has a variable, other than for the rest of a row or for a function's effect.
    pub(crate) fn is_generic(&self, ty: Ty) -> bool {
        let (mut seen, mut stack) = (FxHashSet::default(), vec![ty]);
        while let Some(ty) = stack.pop().map(|ty| self.store.resolve(ty)) {
            match self.store.content(ty) {
                _ if self.store.level(ty) != GENERIC || !seen.insert(ty) => {}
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

    /// Types without variables as they were written, with the names of their aliases.
    pub(crate) fn draft(
        &mut self,
        roots: &[Ty],
        types: &mut Types,
    ) -> Result<(Draft, Vec<DraftId>), TypeError> {
        let mut substitution = Substitution::default();
        let mut conversion = Conversion::new(self, &mut substitution, types);
        conversion.is_verbatim = true;
        let roots: Vec<Child> = conversion.children(roots);
        let (mut draft, mut ids) = (Draft::new(), Vec::new());
        let mut next = 0;
        while let Some(&ty) = conversion.pending.get_index(next) {
            let id = Child::Pending(next).in_draft(&mut draft, &mut ids);
            let content = conversion.program.store.content(ty).clone();
            if let Content::Alias { real, .. } = content {
                let real = conversion.child(real).in_draft(&mut draft, &mut ids);
                draft.alias(id, real);
            } else {
                let shape = conversion.shape(ty)?.map(|child| child.in_draft(&mut draft, &mut ids));
                draft.define(id, shape);
            }
            if let Content::Alias { name: Some(_), .. } | Content::Apply(Head::Opaque(_), _) =
                content
            {
                draft.name(id, Printer::show_one(conversion.program, ty));
            }
            next += 1;
        }
        let roots = roots.into_iter().map(|root| root.in_draft(&mut draft, &mut ids)).collect();
        Ok((draft, roots))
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
        let bound = substitution.bound.get(&subject).copied();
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

/// Converts the nodes that a type reaches and that have not been converted before.
struct Conversion<'a> {
    program: &'a mut Program,
    substitution: &'a mut Substitution,
    types: &'a mut Types,
    pending: IndexSet<Ty, FxBuildHasher>,
    /// Whether the node in hand has looked at a generic variable, or at a node that depends on one.
    depends: bool,
    opaque_instances: usize,
    /// Keeps aliases as nodes, and converts again what is known.
    is_verbatim: bool,
}

#[derive(Clone, Copy)]
enum Child {
    Known(TypeId),
    /// Known under this substitution only.
    Bound(TypeId),
    Pending(usize),
}

impl<'a> Conversion<'a> {
    fn new(
        program: &'a mut Program,
        substitution: &'a mut Substitution,
        types: &'a mut Types,
    ) -> Self {
        let pending = IndexSet::default();
        Conversion {
            program,
            substitution,
            types,
            pending,
            depends: false,
            opaque_instances: 0,
            is_verbatim: false,
        }
    }

    fn child(&mut self, ty: Ty) -> Child {
        if self.is_verbatim {
            return Child::Pending(self.pending.insert_full(self.program.store.root(ty)).0);
        }
        let ty = self.program.store.resolve(ty);
        if let Some(&known) = self.program.canonical.get(&ty) {
            return Child::Known(known);
        }
        match self.substitution.bound.get(&ty).or_else(|| self.substitution.converted.get(&ty)) {
            Some(&bound) => {
                self.depends = true;
                Child::Bound(bound)
            }
            None => Child::Pending(self.pending.insert_full(ty).0),
        }
    }

    /// Gives the canonical type of the first pending node.
    fn finish(mut self) -> Result<TypeId, TypeError> {
        let (mut shapes, mut depends) = (Vec::new(), Vec::new());
        while let Some(&ty) = self.pending.get_index(shapes.len()) {
            self.depends = false;
            shapes.push(self.shape(ty)?);
            depends.push(self.depends);
        }
        let pending_children = |node: usize| {
            shapes[node].children().filter_map(|child| match child {
                Child::Pending(index) => Some(index),
                _ => None,
            })
        };
        let components = strongly_connected_components(shapes.len(), pending_children);
        let converted = if (0..shapes.len()).any(|node| components.is_cyclic(node)) {
            normalize(&shapes, self.types)?
        } else {
            let mut converted = vec![self.types.unit(); shapes.len()];
            for &node in components.iter().flatten() {
                converted[node] = self.types.try_intern(shapes[node].map(|child| match child {
                    Child::Known(known) | Child::Bound(known) => known,
                    Child::Pending(index) => converted[index],
                }))?;
            }
            converted
        };
        for component in components.iter() {
            let any = |&node: &usize| depends[node] || pending_children(node).any(|it| depends[it]);
            let component_depends = component.iter().any(any);
            for &node in component {
                depends[node] = component_depends;
                let table = match component_depends {
                    true => &mut self.substitution.converted,
                    false => &mut self.program.canonical,
                };
                table.insert(self.pending[node], converted[node]);
            }
        }
        Ok(converted[0])
    }

    fn shape(&mut self, ty: Ty) -> Result<Shape<Child>, TypeError> {
        Ok(match self.program.store.content(ty).clone() {
            Content::Var(var) => {
                self.depends = self.program.store.level(ty) == GENERIC;
                match (var.kinds.default_number(), var.kinds.only_row()) {
                    (Some(number), _) => self.number(number),
                    (_, Some(RowKind::Record | RowKind::Tuple)) => Shape::Record(Vec::new()),
                    _ => Shape::Tagged(Vec::new()),
                }
            }
            Content::Apply(head, args) => self.application(head, &args)?,
            Content::Row(row) => self.row(row.kind, ty),
            Content::Alias { .. } | Content::Error => return Err(too_many_instances()),
        })
    }

    fn number(&mut self, number: Number) -> Shape<Child> {
        match (number.int(), number) {
            (Some(int), _) => Shape::Int(int),
            (_, Number::F32) => Shape::F32,
            (_, Number::F64) => Shape::F64,
            _ => {
                let repr = Child::Known(self.types.intern(Shape::Int(Int::I128)));
                Shape::Nominal { name: DEC.into(), args: Vec::new(), repr }
            }
        }
    }

    fn application(&mut self, head: Head, args: &[Ty]) -> Result<Shape<Child>, TypeError> {
        Ok(match (head, args) {
            (Head::Number(number), _) => self.number(number),
            (Head::Str, _) => Shape::Str,
            (Head::List, [item]) => Shape::List(self.child(*item)),
            (Head::Box, [content]) => Shape::Box(self.child(*content)),
            (Head::Function, [parameters @ .., result, _]) => {
                Shape::Function { params: self.children(parameters), result: self.child(*result) }
            }
            (Head::Opaque(opaque), _) => {
                self.opaque_instances += usize::from(!args.is_empty());
                if self.opaque_instances > MAX_INSTANCES {
                    return Err(too_many_instances());
                }
                let repr = self.program.representation(opaque, args);
                let name = self.program.declarations[opaque].nominal.clone().unwrap_or_default();
                Shape::Nominal { name, args: self.children(args), repr: self.child(repr) }
            }
            _ => Shape::Bool,
        })
    }

    fn children(&mut self, types: &[Ty]) -> Vec<Child> {
        types.iter().map(|&ty| self.child(ty)).collect()
    }

    fn row(&mut self, kind: RowKind, ty: Ty) -> Shape<Child> {
        let (entries, tail) = self.program.store.flatten(ty);
        let mut all = Entries::new();
        if let Some(rest) = tail.and_then(|tail| self.variable(tail)) {
            let known = |(label, parts): (Name, Vec<TypeId>)| {
                (label, parts.into_iter().map(Child::Bound).collect())
            };
            all.extend(entries_of(self.types.shape(rest)).into_iter().map(known));
        }
        for entry in entries {
            if self.is_present(entry.presence) {
                let parts = self.program.parts(kind, &entry);
                all.insert(entry.label, self.children(&parts));
            }
        }
        row_shape(kind, all, || Child::Known(self.types.unit()))
    }

    fn is_present(&mut self, presence: Ty) -> bool {
        match self.program.store.resolve(presence) {
            Ty::PRESENT | Ty::OPTIONAL => true,
            other => self.variable(other).is_some_and(|it| *self.types.shape(it) == Shape::Bool),
        }
    }

    /// What the substitution says of a variable.
    fn variable(&mut self, ty: Ty) -> Option<TypeId> {
        self.depends |= self.program.store.level(ty) == GENERIC;
        self.substitution.bound.get(&ty).copied()
    }
}

impl Child {
    /// `ids` has the nodes of the draft that have been reserved for pending ones.
    fn in_draft(self, draft: &mut Draft, ids: &mut Vec<DraftId>) -> DraftId {
        match self {
            Child::Known(known) | Child::Bound(known) => draft.existing(known),
            Child::Pending(index) => {
                ids.resize_with(ids.len().max(index + 1), || draft.reserve());
                ids[index]
            }
        }
    }
}

fn normalize(shapes: &[Shape<Child>], types: &mut Types) -> Result<Vec<TypeId>, TypeError> {
    let (mut draft, mut ids) = (Draft::new(), Vec::new());
    for (index, shape) in shapes.iter().enumerate() {
        let id = Child::Pending(index).in_draft(&mut draft, &mut ids);
        let shape = shape.map(|child| child.in_draft(&mut draft, &mut ids));
        draft.define(id, shape);
    }
    let normalized = types.normalize(draft)?;
    Ok(ids.into_iter().map(|id| normalized[id]).collect())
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

fn too_many_instances() -> TypeError {
    TypeErrorKind::TooLarge { what: "instances of generic types", limit: MAX_INSTANCES }.into()
}
