//! What a pass on one function may know of the rest of the program.

use coil_ir::{Constant, Function, FunctionId, Program};
use coil_types::{Int, Shape, TypeId, Types};
use la_arena::Arena;
use rayon::prelude::*;

/// The types and constants of a program.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) types: &'a Types,
    pub(crate) constants: &'a Arena<Constant>,
    pub(crate) basic: Basic,
}

/// The types of the values that passes make up.
#[derive(Clone, Copy)]
pub(crate) struct Basic {
    pub(crate) unit: TypeId,
    pub(crate) bool: TypeId,
    pub(crate) u32: TypeId,
    pub(crate) u64: TypeId,
}

impl Basic {
    pub(crate) fn new(types: &mut Types) -> Self {
        Self {
            unit: types.intern(Shape::Record(vec![])),
            bool: types.intern(Shape::Bool),
            u32: types.intern(Shape::Int(Int::U32)),
            u64: types.intern(Shape::Int(Int::U64)),
        }
    }
}

/// Runs a pass on every function, in parallel.
pub(crate) fn for_each_function(
    program: &mut Program,
    types: &mut Types,
    pass: impl Fn(FunctionId, &mut Function, Context<'_>) + Sync,
) {
    let context = Context { basic: Basic::new(types), types, constants: &program.constants };
    let functions: Vec<_> = program.functions.iter_mut().collect();
    functions.into_par_iter().for_each(|(id, function)| pass(id, function, context));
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
