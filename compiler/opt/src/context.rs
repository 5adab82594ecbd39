//! What a pass works on, and what it may ask about types.

use coil_ir::{Constant, Function, FunctionId, Program};
use coil_layout::{LayoutError, Layouts};
use coil_types::{Int, Shape, TypeId, Types};
use la_arena::Arena;
use rayon::prelude::*;

use crate::analysis::storage::Storage;

/// A program with its types and their layouts.
pub(crate) struct Unit<'a> {
    pub(crate) program: &'a mut Program,
    pub(crate) types: &'a mut Types,
    pub(crate) layouts: &'a mut Layouts,
    pub(crate) basic: Basic,
}

/// What a pass on one function may know of the rest of the program.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) types: &'a Types,
    pub(crate) constants: &'a Arena<Constant>,
    pub(crate) basic: Basic,
    /// Whether an extern may call back into the program, which takes an export.
    pub(crate) is_reentrant: bool,
    layouts: &'a Layouts,
}

/// The types of the values that passes make up.
#[derive(Clone, Copy)]
pub(crate) struct Basic {
    pub(crate) unit: TypeId,
    pub(crate) bool: TypeId,
    pub(crate) u32: TypeId,
    pub(crate) u64: TypeId,
}

impl<'a> Unit<'a> {
    pub(crate) fn new(
        program: &'a mut Program,
        types: &'a mut Types,
        layouts: &'a mut Layouts,
    ) -> Self {
        let basic = Basic {
            unit: types.unit(),
            bool: types.intern(Shape::Bool),
            u32: types.intern(Shape::Int(Int::U32)),
            u64: types.intern(Shape::Int(Int::U64)),
        };
        Self { program, types, layouts, basic }
    }

    pub(crate) fn context(&self) -> Context<'_> {
        let Self { program, types, layouts, basic } = self;
        let is_reentrant = !program.exports.is_empty();
        Context { types, constants: &program.constants, basic: *basic, is_reentrant, layouts }
    }

    /// Runs a pass on every function, in parallel.
    pub(crate) fn for_each_function(
        &mut self,
        pass: impl Fn(FunctionId, &mut Function, Context<'_>) + Sync,
    ) {
        let mut functions = std::mem::take(&mut self.program.functions);
        let (all, context): (Vec<_>, _) = (functions.iter_mut().collect(), self.context());
        all.into_par_iter().for_each(|(id, function)| pass(id, function, context));
        self.program.functions = functions;
    }

    /// Lays out every type of the program. A later pass that makes a type must lay it out.
    pub(crate) fn compute_layouts(&mut self) -> Result<(), LayoutError> {
        let Basic { unit, bool, u32, u64 } = self.basic;
        let mut types = mentioned_types(self.program).chain([unit, bool, u32, u64]);
        types.try_for_each(|ty| self.layouts.compute(self.types, ty))
    }
}

impl<'a> Context<'a> {
    /// Only for passes that come after [`Unit::compute_layouts`].
    pub(crate) fn storage(self) -> Storage<'a> {
        Storage::new(self.types, self.layouts)
    }
}

/// The types of the fields of a record or a tuple.
pub(crate) fn field_types(types: &Types, ty: TypeId) -> Option<Vec<TypeId>> {
    match types.shape(ty) {
        Shape::Record(fields) => Some(fields.iter().map(|field| field.ty).collect()),
        Shape::Tuple(fields) => Some(fields.clone()),
        _ => None,
    }
}

/// The types of the payload of a variant.
pub(crate) fn payload_types(types: &Types, ty: TypeId, variant: u32) -> &[TypeId] {
    match types.shape(ty) {
        Shape::Tagged(variants) => &variants[variant as usize].payload,
        _ => &[],
    }
}

/// The types of a program's values, globals and constants, with repeats.
pub(crate) fn mentioned_types(program: &Program) -> impl Iterator<Item = TypeId> {
    let in_functions = program
        .functions
        .values()
        .flat_map(|function| function.values.values().copied().chain([function.result]));
    let in_globals = program.globals.values().map(|global| global.ty);
    in_functions.chain(in_globals).chain(program.constants.values().map(|constant| constant.ty))
}

/// `roots` and all that they lead to, through those types that `enter` accepts.
pub(crate) fn reachable_types(
    types: &Types,
    roots: impl IntoIterator<Item = TypeId>,
    enter: impl Fn(&Shape<TypeId>) -> bool,
) -> crate::Set<TypeId> {
    let mut found: crate::Set<TypeId> = roots.into_iter().collect();
    let mut next = 0;
    while let Some(&ty) = found.get_index(next) {
        next += 1;
        if enter(types.shape(ty)) {
            found.extend(types.shape(ty).children());
        }
    }
    found
}
