//! Which mutable places an instruction may overwrite.

use coil_ir::{Function, FunctionId, GlobalId, Inst, Op, Program, Value};
use coil_types::TypeId;

use crate::Set;
use crate::analysis::calls::{Groups, function_values};
use crate::edit::insts;
use crate::table::Table;

/// A set of places, a bit each. Beyond 128 they share bits, which only loses precision.
pub(crate) type Places = u128;

/// One field of all `Ref`s of a type, or a global.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Field(TypeId, u32),
    Global(GlobalId),
}

impl Place {
    /// The place that an operation reads or writes by itself.
    pub(crate) fn of(function: &Function, op: &Op, args: &[Value]) -> Option<Self> {
        match *op {
            Op::Load(field) | Op::Store(field) | Op::Take(field) | Op::Put(field) => {
                Some(Self::Field(function.values[args[0]], field))
            }
            Op::LoadGlobal(global) | Op::StoreGlobal(global) => Some(Self::Global(global)),
            _ => None,
        }
    }
}

/// What each function may overwrite, by itself or through calls.
pub(crate) struct Writes {
    written: Set<Place>,
    by_function: Table<FunctionId, Places>,
    by_closures: Places,
    /// C may call the program's exports, and the closures that it has been given.
    by_externs: Places,
}

impl Writes {
    pub(crate) fn new(program: &Program) -> Self {
        let mut written = Set::default();
        for function in program.functions.values() {
            let stores = insts(function).filter(|inst| overwrites(&inst.op));
            written.extend(stores.filter_map(|inst| Place::of(function, &inst.op, &inst.args)));
        }
        let mut writes = Self {
            written,
            by_function: Table::new(&program.functions, 0),
            by_closures: 0,
            by_externs: 0,
        };
        if writes.written.is_empty() {
            return writes;
        }
        // The first round finds what closures and exports write, and the second tells those who call them.
        let groups = Groups::direct(program);
        for _ in 0..2 {
            groups.iter().for_each(|group| writes.summarize(program, &group));
            let exports = program.exports.iter().map(|export| export.function);
            let callable = function_values(program).chain(exports);
            writes.by_closures = callable.fold(0, |all, id| all | writes.by_function[id]);
            writes.by_externs = if program.exports.is_empty() { 0 } else { writes.by_closures };
        }
        writes
    }

    /// The place that a load reads, or none if nothing ever overwrites it.
    pub(crate) fn place(&self, function: &Function, inst: &Inst) -> Places {
        let number = Place::of(function, &inst.op, &inst.args)
            .and_then(|place| self.written.get_index_of(&place));
        number.map_or(0, |number| 1 << (number % Places::BITS as usize))
    }

    /// What an instruction may overwrite.
    pub(crate) fn by(&self, function: &Function, inst: &Inst) -> Places {
        match inst.op {
            Op::Call(callee) => self.by_function[callee],
            Op::CallClosure => self.by_closures,
            Op::CallExtern(_) => self.by_externs,
            _ if overwrites(&inst.op) => self.place(function, inst),
            _ => 0,
        }
    }

    fn summarize(&mut self, program: &Program, group: &[FunctionId]) {
        let mut all = 0;
        for function in group.iter().map(|&id| &program.functions[id]) {
            all = insts(function).fold(all, |all, inst| all | self.by(function, inst));
        }
        group.iter().for_each(|&id| self.by_function[id] = all);
    }
}

fn overwrites(op: &Op) -> bool {
    matches!(op, Op::Store(_) | Op::Take(_) | Op::Put(_) | Op::StoreGlobal(_))
}
