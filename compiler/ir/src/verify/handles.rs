//! Checks that every handle of a program names something, so that the rest may index freely.

use coil_types::{Shape, TypeId};
use la_arena::{Arena, Idx};
use rustc_hash::FxHashSet;

use super::{Checked, Place, Verifier, VerifyError};
use crate::scalar::Kind;
use crate::{BlockData, Data, Function, Op, Program, index};

impl Verifier<'_> {
    pub(super) fn handles(&self) -> Result<(), VerifyError> {
        let program = self.program;
        self.all_types()?;
        for (id, function) in program.functions.iter() {
            self.at(Place::Function(id), in_function(program, function))?;
        }
        for (id, constant) in program.constants.iter() {
            self.at(Place::Constant(id), in_data(program, &constant.data))?;
        }
        let entry = program.entry.map(|function| (Place::Entry, function));
        let exports = program.exports.iter().enumerate();
        let exports = exports.map(|(position, export)| (Place::Export(position), export.function));
        let tests = program.tests.iter().enumerate();
        let tests = tests.map(|(position, test)| (Place::Test(position), test.function));
        let mut roots = entry.into_iter().chain(exports).chain(tests);
        roots.try_for_each(|(place, id)| self.at(place, exists(&program.functions, id, "function")))
    }

    /// Checks every type that the program mentions, each once.
    fn all_types(&self) -> Result<(), VerifyError> {
        let program = self.program;
        let mut seen = FxHashSet::default();
        let mut check = |place, ty| self.at(place, self.representation(ty, &mut seen));
        for (id, function) in program.functions.iter() {
            for &ty in function.values.values().chain([&function.result]) {
                check(Place::Function(id), ty)?;
            }
        }
        for (id, callee) in program.externs.iter() {
            for &ty in callee.params.iter().chain([&callee.result]) {
                check(Place::Extern(id), ty)?;
            }
        }
        program.globals.iter().try_for_each(|(id, global)| check(Place::Global(id), global.ty))?;
        program.constants.iter().try_for_each(|(id, data)| check(Place::Constant(id), data.ty))?;
        let mut names = program.type_names.iter().enumerate();
        names.try_for_each(|(position, &(_, ty))| check(Place::TypeName(position), ty))
    }

    fn representation(&self, ty: TypeId, seen: &mut FxHashSet<TypeId>) -> Checked {
        if !seen.insert(ty) {
            return Ok(());
        }
        let mut stack = vec![ty];
        while let Some(ty) = stack.pop() {
            let shape = self.types.get(ty).ok_or("a type belongs to another table of types")?;
            match shape {
                Shape::Record(_) | Shape::Ref(_) | Shape::Tagged(_) => {}
                Shape::Str | Shape::List(_) | Shape::Box(_) => {}
                Shape::Tuple(_) | Shape::Function { .. } => {}
                _ if Kind::of(shape).is_some() => {}
                _ => {
                    return Err(
                        "a type is not its own representation; see `Types::representation`".into(),
                    );
                }
            }
            stack.extend(shape.children().filter(|&child| seen.insert(child)));
        }
        Ok(())
    }
}

fn in_function(program: &Program, function: &Function) -> Checked {
    if function.blocks.is_empty() {
        return Err("it has no blocks".into());
    }
    function.blocks.values().try_for_each(|block| in_block(program, function, block))
}

fn in_block(program: &Program, function: &Function, block: &BlockData) -> Checked {
    let value = |&value| exists(&function.values, value, "value");
    let operand = block.terminator.operand();
    block.params.iter().chain(&operand).try_for_each(value)?;
    for edge in block.terminator.edges() {
        exists(&function.blocks, edge.to, "block")?;
        edge.args.iter().try_for_each(value)?;
    }
    block.insts.iter().try_for_each(|inst| {
        inst.args.iter().chain([&inst.result]).try_for_each(value)?;
        match inst.op {
            Op::Constant(id) => exists(&program.constants, id, "constant"),
            Op::LoadGlobal(id) | Op::StoreGlobal(id) => exists(&program.globals, id, "global"),
            Op::Call(id) | Op::Closure(id) => exists(&program.functions, id, "function"),
            Op::CallExtern(id) => exists(&program.externs, id, "extern"),
            _ => Ok(()),
        }
    })
}

fn in_data(program: &Program, data: &Data) -> Checked {
    match data {
        Data::Scalar(_) | Data::Bytes(_) => Ok(()),
        Data::Parts(parts) | Data::Variant(_, parts) => {
            parts.iter().try_for_each(|&part| exists(&program.constants, part, "constant"))
        }
        Data::Function(id) => exists(&program.functions, *id, "function"),
    }
}

fn exists<T>(arena: &Arena<T>, id: Idx<T>, what: &str) -> Checked {
    if index(id) < arena.len() { Ok(()) } else { Err(format!("there is no {what} {}", index(id))) }
}
