//! Converting the types of inference to canonical types, under a substitution.
//!
//! A type without cycles is interned node by node, and one with cycles goes through a draft. Results
//! that depend on no generic variable are kept for the whole program.

use coil_types::{
    Draft, DraftId, Int, Name, Shape, TypeError, TypeErrorKind, TypeId, Types,
    strongly_connected_components,
};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{DEC, Entries, Substitution, entries_of, row_shape};
use crate::expand::{MAX_INSTANCES, MAX_TERMS};
use crate::print::Printer;
use crate::program::Program;
use crate::store::{Content, GENERIC, Head, Number, RowKind, Ty};

impl Program {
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
    /// The count of expanded terms when this conversion began.
    first_term: usize,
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
            first_term: program.expansions.terms,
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
        let bound = self.program.bound_to(self.substitution, ty, self.types);
        match bound.or_else(|| self.substitution.converted.get(&ty).copied()) {
            Some(bound) => {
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
                if self.program.expansions.terms - self.first_term > MAX_TERMS {
                    let what = "terms in the instances of generic types";
                    return Err(TypeErrorKind::TooLarge { what, limit: MAX_TERMS }.into());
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
        self.program.bound_to(self.substitution, ty, self.types)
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

fn too_many_instances() -> TypeError {
    TypeErrorKind::TooLarge { what: "instances of generic types", limit: MAX_INSTANCES }.into()
}
