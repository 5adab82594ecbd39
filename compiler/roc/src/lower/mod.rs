//! From the typed tree to IR.
//!
//! Lowering starts at the roots that the goal names, and compiles each definition once for every
//! canonical type at which it is used. What it writes is plain: inlining, the fate of closures and
//! all of memory management are the optimizer's.
//!
//! | File | Job |
//! |---|---|
//! | `roots` | the entry, exports and tests |
//! | `specialize` | what a definition is at one type; the work list and its limits |
//! | `primitive` | the definitions that the standard library leaves without a body |
//! | `constant` | literals and static data |
//! | `kept` | top-level values that are computed once |
//! | `body`, `expr`, `control`, `closure`, `report` | the code of one function |
//! | `pattern`, `decision`, `guard` | pattern matching |
//! | `derive` | equality, hashing and printing of structural types |

mod body;
mod closure;
mod constant;
mod control;
mod decision;
mod derive;
mod expr;
mod guard;
mod kept;
mod pattern;
mod primitive;
mod report;
mod roots;
mod specialize;

use coil_ir::{Constant, ConstantId, Context, ExternId, Function, FunctionId, Goal, Location};
use coil_source::{Diagnostic, FileId, Span};
use coil_types::{Shape, TypeError, TypeId};
use rustc_hash::FxHashMap;

use self::specialize::Specializations;
use crate::instance::{DEC, Hidden, Substitution};
use crate::program::Program;
use crate::store::Ty;

/// The IR of a checked program whose first file is `root`, or `None` after reporting an error.
pub(crate) fn lower(
    roc: &mut Program,
    root: FileId,
    goal: Goal,
    context: &mut Context<'_>,
) -> Option<coil_ir::Program> {
    let Context { sources, types, diagnostics } = context;
    let mut lowering = Lowering {
        roc,
        context: Context { sources, types, diagnostics },
        ir: coil_ir::Program::default(),
        root,
        span: Span::new(root, 0, 0),
        specializations: Specializations::default(),
        constants: FxHashMap::default(),
        externs: FxHashMap::default(),
        files: FxHashMap::default(),
        has_custom_equality: FxHashMap::default(),
        expect_failed: None,
    };
    lowering.location(lowering.span);
    let lowered = lowering.roots(goal).and_then(|()| lowering.finish_jobs());
    let Lowering { ir, context, .. } = lowering;
    context.diagnostics.extend(lowered.err());
    (!context.diagnostics.iter().any(Diagnostic::is_error)).then_some(ir)
}

type Lowered<T> = Result<T, Diagnostic>;

/// What all the functions of a program share while they are written.
struct Lowering<'l> {
    roc: &'l mut Program,
    context: Context<'l>,
    ir: coil_ir::Program,
    root: FileId,
    /// The source that is being lowered, for errors.
    span: Span,
    specializations: Specializations,
    constants: FxHashMap<Constant, ConstantId>,
    externs: FxHashMap<String, ExternId>,
    files: FxHashMap<FileId, u32>,
    has_custom_equality: FxHashMap<TypeId, bool>,
    /// In tests, the flag that a failed inline `expect` raises.
    expect_failed: Option<coil_ir::GlobalId>,
}

impl Lowering<'_> {
    fn canonical(&mut self, ty: Ty, substitution: &mut Substitution) -> Lowered<TypeId> {
        let canonical = self.roc.canonical(ty, substitution, self.context.types);
        self.placed(canonical)
    }

    fn hidden(
        &mut self,
        generic: Ty,
        used: Ty,
        substitution: &mut Substitution,
    ) -> Lowered<Hidden> {
        let hidden = self.roc.hidden(generic, used, substitution, self.context.types);
        self.placed(hidden)
    }

    /// Puts an error in a type at the source that is being lowered.
    fn placed<T>(&self, result: Result<T, TypeError>) -> Lowered<T> {
        result.map_err(|error| Diagnostic::error(self.span, error.to_string()))
    }

    fn shape(&self, ty: TypeId) -> &Shape<TypeId> {
        self.context.types.shape(ty)
    }

    fn intern(&mut self, shape: Shape<TypeId>) -> TypeId {
        self.context.types.intern(shape)
    }

    /// The type that the IR knows `ty` as: the same, without opaque types.
    fn stored(&mut self, ty: TypeId) -> TypeId {
        self.context.types.representation(ty)
    }

    /// The parameters and the result of a function type.
    fn signature(&self, ty: TypeId) -> (Vec<TypeId>, TypeId) {
        match self.shape(ty) {
            Shape::Function { params, result } => (params.clone(), *result),
            other => unreachable!("checked as a function: {other:?}"),
        }
    }

    fn is_dec(&self, ty: TypeId) -> bool {
        matches!(self.shape(ty), Shape::Nominal { name, .. } if &**name == DEC)
    }

    /// The number of a field or a variant, if the type has it.
    fn position(&self, ty: TypeId, name: &str) -> Option<u32> {
        let found = match self.shape(ty) {
            Shape::Record(fields) | Shape::Ref(fields) => {
                fields.binary_search_by_key(&name, |field| &field.name)
            }
            Shape::Tagged(variants) => {
                variants.binary_search_by_key(&name, |variant| &variant.name)
            }
            _ => return None,
        };
        found.ok().map(|position| position as u32)
    }

    /// The type of a field of a record or a tuple, or of a variant's payload, or of a list's items.
    fn part_type(&self, ty: TypeId, variant: u32, position: u32) -> TypeId {
        match self.shape(ty) {
            Shape::Record(fields) | Shape::Ref(fields) => fields[position as usize].ty,
            Shape::Tuple(items) => items[position as usize],
            Shape::Tagged(variants) => variants[variant as usize].payload[position as usize],
            Shape::List(item) | Shape::Box(item) => *item,
            other => unreachable!("checked as having parts: {other:?}"),
        }
    }

    /// An id for a function that is yet to be written, so that it can already be called.
    fn reserve_function(&mut self) -> FunctionId {
        let unit = self.context.types.unit();
        self.ir.functions.alloc(Function::new("", &[], unit))
    }

    fn location(&mut self, span: Span) -> Location {
        let sources = &*self.context.sources;
        let file = *self.files.entry(span.file).or_insert_with(|| {
            self.ir.files.push(sources.relative_path(span.file, self.root));
            self.ir.files.len() as u32 - 1
        });
        Location::new(file, sources.line(span))
    }
}
