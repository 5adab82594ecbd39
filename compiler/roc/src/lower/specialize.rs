//! What a top-level definition is at one canonical type, and the list of functions left to write.
//!
//! The list is a stack. A definition that calls itself at ever larger types is therefore followed
//! down at once, and meets its limit before its other calls have multiplied.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use coil_ir::{ConstantId, FunctionId, Op};
use coil_source::{Diagnostic, Span};
use coil_types::{Shape, TypeId};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::control::Target;
use super::derive::{Derived, write_remembering};
use super::primitive::Primitive;
use super::{Lowered, Lowering};
use crate::instance::{Hidden, Implementation, Substitution};
use crate::program::{GlobalId, LocalId};
use crate::store::Ty;
use crate::tree::{self, Definition, Expr, ExprKind};

/// How often a function may lead to itself at a new type.
const MAX_RECURRENCES: usize = 256;
/// At how many types one function may be used.
const MAX_PER_FUNCTION: usize = 20_000;
/// How many specializations a program may have.
const MAX_SPECIALIZATIONS: usize = 1_000_000;

/// How a definition is had at one type.
#[derive(Clone)]
pub(super) enum Resolved {
    Function(FunctionId),
    Primitive(Primitive),
    Static(ConstantId),
    /// A value, which this function without parameters gives.
    Computed(FunctionId),
}

/// Something that can be generic.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Generic {
    Global(GlobalId),
    Local(LocalId),
}

/// A specialization, as an index into `Specializations::lineage`.
pub(super) type Origin = Option<usize>;

#[derive(Default)]
pub(super) struct Specializations {
    /// `None` while it is being resolved.
    resolved: FxHashMap<(GlobalId, TypeId, Hidden), Option<Resolved>>,
    generated: FxHashMap<(Generated, TypeId), FunctionId>,
    library: FxHashMap<(&'static str, &'static str), GlobalId>,
    jobs: Vec<Job>,
    /// Every specialization, with the one that first asked for it.
    lineage: Vec<(Generic, Origin)>,
    counts: FxHashMap<Generic, usize>,
    /// The specialization that is being written.
    pub current: Origin,
}

/// A function that has no source. With its type, this says all about it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Generated {
    Derived(Derived),
    /// What finishes that function for a large value, and remembers the parts that it has met.
    Remembering(Derived),
    /// A primitive or a tag that is used as a value.
    Forwarder(Primitive),
    /// The wide record that this function gives, in a cell whose fields are read one by one.
    Cell(FunctionId),
    /// A member of an ability, for a type that has no values.
    Absent,
}

struct Job {
    id: FunctionId,
    ty: TypeId,
    work: Work,
    origin: Origin,
    span: Span,
}

enum Work {
    Definition(Rc<Definition>, Hidden),
    Generated(Generated),
}

impl Lowering<'_> {
    pub(super) fn resolve(&mut self, global: GlobalId, ty: TypeId) -> Lowered<Resolved> {
        self.resolve_with(global, ty, Hidden::new())
    }

    /// What `global` is where the source names it, with the type `used`.
    pub(super) fn resolve_use(
        &mut self,
        global: GlobalId,
        used: Ty,
        substitution: &mut Substitution,
    ) -> Lowered<Resolved> {
        let ty = self.canonical(used, substitution)?;
        let generic = self.roc.definition(global, &mut self.context).ty;
        let hidden = self.hidden(generic, used, substitution)?;
        self.resolve_with(global, ty, hidden)
    }

    fn resolve_with(&mut self, global: GlobalId, ty: TypeId, hidden: Hidden) -> Lowered<Resolved> {
        let known = self.specializations.resolved.entry((global, ty, hidden.clone()));
        if let Entry::Occupied(known) = known {
            return known.get().clone().ok_or_else(|| {
                let name = &self.roc.globals[global].name;
                Diagnostic::error(
                    self.span,
                    format!("`{}` is implemented as itself", self.roc.global_name(global)),
                )
                .also(name.span, "following its definition leads back here")
            });
        }
        known.or_default();
        let definition = self.roc.definition(global, &mut self.context);
        let resolved = match &definition.body {
            tree::Body::Primitive => self.primitive(&definition.name, ty)?,
            tree::Body::Member => self.member(global, &definition, ty, &hidden)?,
            tree::Body::Expr(expr) => self.defined(global, &definition, expr, ty, &hidden)?,
        };
        self.specializations.resolved.insert((global, ty, hidden), Some(resolved.clone()));
        Ok(resolved)
    }

    pub(super) fn library(&mut self, module: &'static str, name: &'static str) -> GlobalId {
        *self.specializations.library.entry((module, name)).or_insert_with(|| {
            let found = self.roc.library(module, name, &mut self.context);
            found.unwrap_or_else(|| panic!("the standard library defines {module}.{name}"))
        })
    }

    pub(super) fn generated(&mut self, generated: Generated, ty: TypeId) -> FunctionId {
        if let Some(&id) = self.specializations.generated.get(&(generated.clone(), ty)) {
            return id;
        }
        let id =
            self.schedule(Work::Generated(generated.clone()), ty, self.specializations.current);
        self.specializations.generated.insert((generated, ty), id);
        id
    }

    /// Counts one more specialization against the limits.
    pub(super) fn admit(&mut self, generic: Generic, name: &str) -> Lowered<Origin> {
        let Specializations { lineage, counts, current, .. } = &mut self.specializations;
        let count = counts.entry(generic).or_default();
        *count += 1;
        let ancestors = std::iter::successors(*current, |&at| lineage[at].1);
        // Ancestors are counted only now and then, since there may be many.
        let message = if count.is_multiple_of(MAX_RECURRENCES)
            && ancestors.filter(|&at| lineage[at].0 == generic).count() >= MAX_RECURRENCES
        {
            format!(
                "`{name}` calls itself at ever larger types, past the limit of {MAX_RECURRENCES} nested specializations"
            )
        } else if *count > MAX_PER_FUNCTION {
            format!(
                "`{name}` is used at more types than the limit of {MAX_PER_FUNCTION} specializations of one function"
            )
        } else if lineage.len() >= MAX_SPECIALIZATIONS {
            format!("this program passes the limit of {MAX_SPECIALIZATIONS} specializations")
        } else {
            lineage.push((generic, *current));
            return Ok(Some(lineage.len() - 1));
        };
        Err(Diagnostic::error(self.span, message)
            .note("a generic function is compiled once for each type at which it is used"))
    }

    pub(super) fn finish_jobs(&mut self) -> Lowered<()> {
        while let Some(Job { id, ty, work, origin, span }) = self.specializations.jobs.pop() {
            (self.specializations.current, self.span) = (origin, span);
            match work {
                Work::Definition(definition, hidden) => {
                    self.write_definition(id, &definition, ty, &hidden)?
                }
                Work::Generated(Generated::Derived(derived)) => {
                    self.write_derived(id, derived, ty)?
                }
                Work::Generated(Generated::Remembering(derived)) => {
                    write_remembering(self, id, (derived, ty))?
                }
                Work::Generated(Generated::Forwarder(primitive)) => {
                    self.forwarder("primitive", id, &Resolved::Primitive(primitive), ty)?;
                }
                Work::Generated(Generated::Cell(record)) => self.write_cell(id, record, ty)?,
                Work::Generated(Generated::Absent) => self.write_absent(id, ty)?,
            }
        }
        Ok(())
    }

    /// Writes a function of type `ty` that only calls `callee`.
    pub(super) fn forwarder(
        &mut self,
        name: &str,
        id: FunctionId,
        callee: &Resolved,
        ty: TypeId,
    ) -> Lowered<()> {
        let (params, result) = self.signature(ty);
        let mut body = Body::new(self, name, &params, result, Substitution::default());
        let value = body.call_resolved(callee, ty, body.builder.params().to_vec());
        body.give(value, Target::Return);
        body.finish(id)
    }

    fn write_absent(&mut self, id: FunctionId, ty: TypeId) -> Lowered<()> {
        let (params, result) = match self.shape(ty) {
            Shape::Function { .. } => self.signature(ty),
            _ => (Vec::new(), ty),
        };
        let mut body = Body::new(self, "absent", &params, result, Substitution::default());
        body.crash("an ability was used on a type that has no values");
        body.finish(id)
    }

    fn schedule(&mut self, work: Work, ty: TypeId, origin: Origin) -> FunctionId {
        let id = self.reserve_function();
        self.specializations.jobs.push(Job { id, ty, work, origin, span: self.span });
        id
    }

    fn member(
        &mut self,
        member: GlobalId,
        definition: &Definition,
        ty: TypeId,
        hidden: &Hidden,
    ) -> Lowered<Resolved> {
        let subject = self.roc.subject(member, ty, self.context.types);
        let built_in = Some(&*definition.name)
            .filter(|_| self.roc.is_built_in(self.roc.globals[member].module));
        let derived = match (self.roc.implementation(member, subject, self.context.types), built_in)
        {
            (Implementation::Custom(global), _) => {
                let implementation = self.roc.definition(global, &mut self.context).ty;
                let substitution = self.substitution_for(definition.ty, ty, hidden);
                let types = &mut *self.context.types;
                let hidden = self.roc.hidden_of_implementation(
                    implementation,
                    definition.ty,
                    &substitution,
                    types,
                );
                return self.resolve_with(global, ty, self.placed(hidden)?);
            }
            (_, Some("Bool.is_eq")) if !self.has_custom_equality(subject) => {
                return Ok(Resolved::Primitive(Primitive::Op(Op::Equal)));
            }
            (_, Some("Bool.is_eq")) => Derived::Equal,
            (_, Some("Hash.hash")) => self.derived_hash(ty),
            (_, Some("Inspect.to_inspector")) => Derived::Inspector,
            _ if matches!(self.shape(ty), Shape::Function { .. }) => {
                return Ok(Resolved::Function(self.generated(Generated::Absent, ty)));
            }
            _ => return Ok(Resolved::Computed(self.generated(Generated::Absent, ty))),
        };
        Ok(Resolved::Function(self.generated(Generated::Derived(derived), ty)))
    }

    fn defined(
        &mut self,
        global: GlobalId,
        definition: &Rc<Definition>,
        expr: &Expr,
        ty: TypeId,
        hidden: &Hidden,
    ) -> Lowered<Resolved> {
        let origin = self.admit(Generic::Global(global), &definition.name)?;
        let work = Work::Definition(definition.clone(), hidden.clone());
        match expr.kind {
            ExprKind::Lambda(..) => Ok(Resolved::Function(self.schedule(work, ty, origin))),
            ExprKind::Global(other) => {
                let mut substitution = self.substitution_for(definition.ty, ty, hidden);
                let generic = self.roc.definition(other, &mut self.context).ty;
                let hidden = self.hidden(generic, expr.ty, &mut substitution)?;
                self.resolve_with(other, ty, hidden)
            }
            _ => {
                let mut substitution = self.substitution_for(definition.ty, ty, hidden);
                Ok(match self.static_data(expr, &mut substitution)? {
                    Some(constant) => Resolved::Static(constant),
                    None => Resolved::Computed(self.schedule(work, ty, origin)),
                })
            }
        }
    }

    fn substitution_for(&mut self, generic: Ty, ty: TypeId, hidden: &Hidden) -> Substitution {
        let mut substitution = Substitution::default();
        self.roc.bind(&mut substitution, generic, ty, self.context.types);
        substitution.reveal(hidden);
        substitution
    }

    fn write_definition(
        &mut self,
        id: FunctionId,
        definition: &Definition,
        ty: TypeId,
        hidden: &Hidden,
    ) -> Lowered<()> {
        let tree::Body::Expr(expr) = &definition.body else {
            unreachable!("only code is scheduled")
        };
        let substitution = self.substitution_for(definition.ty, ty, hidden);
        self.span = definition.span;
        if let ExprKind::Lambda(patterns, result) = &expr.kind {
            let (param_types, result_type) = self.signature(ty);
            let mut body =
                Body::new(self, &definition.name, &param_types, result_type, substitution);
            body.function(&[], patterns, result)?;
            return body.finish(id);
        }
        let mut body = Body::new(self, &definition.name, &[], ty, substitution);
        let stored = body.stored_type(expr)?;
        body.computed_once(stored, |body| body.lambda_call(expr, stored))?;
        body.finish(id)
    }
}
