//! Makes static data of the cells and lists that are built from constants alone.

use coil_ir::{Constant, ConstantId, Data, Function, Inst, Op, Sequence, Value};
use coil_types::{Shape, TypeId};
use la_arena::Arena;
use rustc_hash::FxHashMap;

use crate::analysis::storage::Storage;
use crate::context::Unit;
use crate::edit::insts_mut;
use crate::passes::clean;
use crate::table::Table;

/// Leaves behind constants that nothing uses, for pruning.
pub(crate) fn run(Unit { program, types, layouts, .. }: &mut Unit<'_>) {
    let storage = Storage::new(types, layouts);
    let mut pool = Pool { constants: &mut program.constants, known: FxHashMap::default() };
    for function in program.functions.values_mut() {
        if pool.absorb(function, storage) {
            clean::run(function);
        }
    }
}

struct Pool<'a> {
    constants: &'a mut Arena<Constant>,
    known: FxHashMap<Constant, ConstantId>,
}

impl Pool<'_> {
    /// Says whether it replaced an allocation.
    fn absorb(&mut self, function: &mut Function, storage: Storage<'_>) -> bool {
        let types = function.values.clone();
        let mut constants: Table<Value, Option<ConstantId>> = Table::new(&types, None);
        let mut changed = false;
        for inst in insts_mut(function) {
            let ty = types[inst.result];
            let parts = inst.args.iter().map(|&arg| constants[arg]).collect::<Option<Vec<_>>>();
            let Some(id) = parts.and_then(|parts| self.constant(&inst.op, parts, ty, storage))
            else {
                continue;
            };
            constants[inst.result] = Some(id);
            if allocates(inst, ty, storage) {
                (inst.op, changed) = (Op::Constant(id), true);
                inst.args.clear();
            }
        }
        changed
    }

    fn constant(
        &mut self,
        op: &Op,
        parts: Vec<ConstantId>,
        ty: TypeId,
        storage: Storage<'_>,
    ) -> Option<ConstantId> {
        let data = match (op, storage.types.shape(ty)) {
            (&Op::Constant(id), _) => return Some(id),
            (&Op::Scalar(value), _) => Data::Scalar(value),
            (&Op::Variant(variant), _) => Data::Variant(variant, parts),
            (Op::Record, _)
            | (Op::Cell, Shape::Box(_))
            | (Op::Sequence(Sequence::New), Shape::List(_)) => Data::Parts(parts),
            _ => return None,
        };
        let entry = self.known.entry(Constant { ty, data });
        Some(*entry.or_insert_with_key(|constant| self.constants.alloc(constant.clone())))
    }
}

fn allocates(inst: &Inst, ty: TypeId, storage: Storage<'_>) -> bool {
    match inst.op {
        Op::Variant(variant) => storage.cell(ty, variant).is_some(),
        Op::Cell | Op::Sequence(Sequence::New) => !inst.args.is_empty(),
        _ => false,
    }
}
