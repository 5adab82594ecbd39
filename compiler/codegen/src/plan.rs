//! What is worked out once, before functions are compiled in parallel.

use coil_ir::{FunctionId, Op, Program};
use coil_layout::{Cell, Layout, Layouts};
use coil_types::{Shape, TypeId, Types};
use cranelift_codegen::isa::OwnedTargetIsa;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::constants::Constants;
use crate::isa::{self, Effort};
use crate::{Error, Options, limits};

/// A closure's cell starts with its count, and at this offset the address of its descriptor: the
/// function that calls it, then the function that frees it.
pub(crate) const CLOSURE_DESCRIPTOR: u32 = 8;

/// The program, and everything that its functions share.
pub(crate) struct Plan<'a> {
    pub(crate) program: &'a Program,
    pub(crate) types: &'a Types,
    pub(crate) options: Options,
    pub(crate) isa: OwnedTargetIsa,
    /// For the rare function that `isa` would take too long over.
    pub(crate) hasty_isa: OwnedTargetIsa,
    pub(crate) constants: Constants,
    layouts: &'a Layouts,
    /// The types whose values may differ from themselves, because they may hold a NaN.
    irreflexive: FxHashSet<TypeId>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(
        program: &'a Program,
        types: &'a Types,
        layouts: &'a mut Layouts,
        options: Options,
    ) -> Result<Self, Error> {
        for ty in used_types(program) {
            layouts.compute(types, ty).map_err(Error::Layout)?;
        }
        limits::check(program, types, layouts)?;
        let isa = |effort| isa::for_target(options.target, program.entry.is_none(), effort);
        Ok(Self {
            program,
            types,
            options,
            isa: isa(Effort::Full)?,
            hasty_isa: isa(Effort::Hasty)?,
            constants: Constants::lay_out(program, types, layouts),
            layouts,
            irreflexive: irreflexive_types(program, types),
        })
    }

    pub(crate) fn layout(&self, ty: TypeId) -> &'a Layout {
        self.layouts.get(ty)
    }

    /// Whether every allocation must go through the runtime.
    pub(crate) fn is_watched(&self) -> bool {
        self.options.heap_stats || self.options.malloc
    }

    /// Whether one cell of this type always equals itself.
    pub(crate) fn is_reflexive(&self, ty: TypeId) -> bool {
        !self.irreflexive.contains(&ty)
    }

    /// The types of the fields of a record, a tuple, a `Box` or a `Ref`.
    pub(crate) fn fields(&self, ty: TypeId) -> Vec<TypeId> {
        self.types.shape(ty).children().collect()
    }

    pub(crate) fn payload(&self, ty: TypeId, variant: u32) -> &'a [TypeId] {
        let Shape::Tagged(variants) = self.types.shape(ty) else {
            unreachable!("only a union has variants")
        };
        &variants[variant as usize].payload
    }

    /// The type of a list's items; `None` for the bytes of a string.
    pub(crate) fn item(&self, sequence: TypeId) -> Option<TypeId> {
        if let Shape::List(item) = self.types.shape(sequence) { Some(*item) } else { None }
    }

    /// The type of a list's items, if they hold counts.
    pub(crate) fn counted_item(&self, sequence: TypeId) -> Option<TypeId> {
        self.item(sequence).filter(|&item| self.layout(item).counted)
    }

    pub(crate) fn stride(&self, sequence: TypeId) -> u32 {
        self.item(sequence).map_or(1, |item| self.layout(item).size)
    }

    /// The types of what a closure captures, and its cell.
    pub(crate) fn closure_cell(
        &self,
        function: FunctionId,
        captures: usize,
    ) -> (Vec<TypeId>, Cell) {
        let mut fields = self.program.functions[function].param_types();
        fields.truncate(captures);
        let cell = self.layouts.cell(&fields, CLOSURE_DESCRIPTOR + 8);
        (fields, cell)
    }

    /// The types with counts that C code can get hold of.
    pub(crate) fn exported_counted_types(&self) -> impl Iterator<Item = TypeId> {
        let functions =
            self.program.exports.iter().map(|export| &self.program.functions[export.function]);
        let roots = functions
            .flat_map(|function| function.param_types().into_iter().chain([function.result]));
        reachable(self.types, roots, |_| true).into_iter().filter(|&ty| self.layout(ty).counted)
    }
}

fn used_types(program: &Program) -> IndexSet<TypeId, FxBuildHasher> {
    let mut used = IndexSet::default();
    for function in program.functions.values() {
        used.insert(function.result);
        for block in function.blocks.values() {
            let values =
                block.params.iter().copied().chain(block.insts.iter().map(|inst| inst.result));
            used.extend(values.map(|value| function.values[value]));
        }
    }
    used.extend(program.globals.values().map(|global| global.ty));
    used.extend(program.constants.values().map(|constant| constant.ty));
    used
}

fn irreflexive_types(program: &Program, types: &Types) -> FxHashSet<TypeId> {
    let compared = program.functions.values().flat_map(|function| {
        let insts = function.blocks.values().flat_map(|block| &block.insts);
        insts.filter(|inst| inst.op == Op::Equal).map(|inst| function.values[inst.args[0]])
    });
    let by_contents =
        |shape: &Shape<TypeId>| !matches!(shape, Shape::Ref(_) | Shape::Function { .. });
    let mut holders: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
    let mut pending = vec![];
    for ty in reachable(types, compared, by_contents) {
        match types.shape(ty) {
            Shape::F32 | Shape::F64 => pending.push(ty),
            shape if by_contents(shape) => {
                shape.children().for_each(|child| holders.entry(child).or_default().push(ty))
            }
            _ => {}
        }
    }
    let mut found = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        if found.insert(ty) {
            pending.extend(holders.remove(&ty).unwrap_or_default());
        }
    }
    found
}

fn reachable(
    types: &Types,
    roots: impl Iterator<Item = TypeId>,
    enter: impl Fn(&Shape<TypeId>) -> bool,
) -> IndexSet<TypeId, FxBuildHasher> {
    let mut found: IndexSet<TypeId, FxBuildHasher> = roots.collect();
    let mut next = 0;
    while let Some(shape) = found.get_index(next).map(|&ty| types.shape(ty)) {
        next += 1;
        if enter(shape) {
            found.extend(shape.children());
        }
    }
    found
}
