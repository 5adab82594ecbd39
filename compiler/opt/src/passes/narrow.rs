//! Passes a join only the numbers of a union whose other variants all lead to a crash.
//!
//! An evaluator holds the `Value` of one operand while it evaluates the next, and then wants only
//! `Int(n)` of it. Each path to that value reads the variant's number and `n` at once, so nothing
//! wide is copied or counted, and no `Int` is built. The test that may crash stays where it was.

use coil_ir::scalar::Kind;
use coil_ir::{Block, Function, Op, Operands, Terminator, Value};

use crate::analysis::flow::doomed_blocks;
use crate::context::{Context, Unit, payload_types};
use crate::edit::{
    Cursor, Renames, insts, is_loop_header, jump, jump_args, new_block, predecessors, use_counts,
};
use crate::passes::{clean, polish};
use crate::table::{Table, handles};

/// The most numbers that the wanted variant may hold.
const FIELD_LIMIT: usize = 2;

pub(crate) fn run(unit: &mut Unit<'_>) {
    unit.for_each_function(|id, function, context| {
        let (sources, wanted) = (predecessors(function), wanted_variants(function));
        let mut narrowed = Table::new(&function.values, None);
        let mut changed = false;
        for block in handles(&function.blocks).skip(1) {
            // Each parameter doubles the paths into its block, so one is enough.
            let chosen =
                function.blocks[block].params.iter().enumerate().find_map(|(at, &param)| {
                    let variant = wanted.get(param).copied().flatten()?;
                    is_worth_it(function, param, variant, context).then_some((at, param, variant))
                });
            if let Some((position, param, variant)) = chosen
                && !is_loop_header(&sources, block)
            {
                let join = Join { block, position, param, variant };
                sources[block].iter().for_each(|&from| join.read_early(function, from, context));
                narrowed[param] = Some(join.take_numbers(function, context));
                changed = true;
            }
        }
        if changed {
            rewrite(function, &narrowed);
            clean::run(function);
            polish(id, function, context);
        }
    });
}

/// For each value that is only tested and read, the one variant of it with which the function goes on.
fn wanted_variants(function: &Function) -> Table<Value, Option<u32>> {
    let (doomed, mut other_uses) = (doomed_blocks(function), use_counts(function));
    let mut wanted = Table::new(&function.values, None);
    let mut note = |value: Value, variant: u32| {
        other_uses[value] -= u32::from(*wanted[value].get_or_insert(variant) == variant);
    };
    for data in function.blocks.values() {
        if let Terminator::Switch { on, cases, .. } = &data.terminator
            && data.terminator.edges().filter(|edge| !doomed[edge.to]).count() == 1
            && let Some(&(key, _)) = cases.iter().find(|(_, edge)| !doomed[edge.to])
        {
            note(*on, key as u32);
        }
    }
    for inst in insts(function) {
        if let Op::Payload { variant, .. } = inst.op {
            note(inst.args[0], variant);
        }
    }
    handles(&function.values)
        .map(|value| wanted[value].filter(|_| other_uses[value] == 0))
        .collect()
}

fn is_worth_it(function: &Function, param: Value, variant: u32, context: Context<'_>) -> bool {
    let ty = function.values[param];
    let payload = payload_types(context.types, ty, variant);
    context.storage().is_counted(ty)
        && payload.len() <= FIELD_LIMIT
        && payload.iter().all(|&ty| Kind::of(context.types.shape(ty)).is_some())
}

/// A block, one of its parameters, and the variant that is wanted of that.
struct Join {
    block: Block,
    position: usize,
    param: Value,
    variant: u32,
}

impl Join {
    /// Has `source` pass the variant's number and the payload, or zeros for it, in place of the union.
    fn read_early(&self, function: &mut Function, source: Block, context: Context<'_>) {
        let mut args = Operands::from_slice(jump_args(&function.blocks[source]));
        let (union, variant) = (args.remove(self.position), self.variant);
        let location = Cursor::new(function, source).location;
        let [wanted, other] = [true, false].map(|is_wanted| {
            let block = new_block(function, Terminator::Missing);
            let (mut out, mut args) = (Cursor { function, block, location }, args.clone());
            args.push(out.emit(Op::Tag, &[union], context.basic.u32));
            for (field, &ty) in (0..).zip(payload_types(context.types, out.type_of(union), variant))
            {
                args.push(match is_wanted {
                    true => out.emit(Op::Payload { variant, field }, &[union], ty),
                    false => out.emit(Op::Scalar(0), &[], ty),
                });
            }
            out.end(jump(self.block, &args));
            block.into()
        });
        let cases = vec![(variant.into(), wanted)];
        function.blocks[source].terminator =
            Terminator::Switch { on: union, cases, default: Some(other) };
    }

    /// Replaces the parameter by new ones, and gives them: the variant's number, then the payload.
    fn take_numbers(&self, function: &mut Function, context: Context<'_>) -> Operands {
        let payload = payload_types(context.types, function.values[self.param], self.variant);
        let types = std::iter::once(&context.basic.u32).chain(payload);
        let numbers: Operands = types.map(|&ty| function.values.alloc(ty)).collect();
        let params = &mut function.blocks[self.block].params;
        params.remove(self.position);
        params.extend_from_slice(&numbers);
        numbers
    }
}

/// Has the tests and the reads of the old parameters use the new ones.
fn rewrite(function: &mut Function, narrowed: &Table<Value, Option<Operands>>) {
    let mut renames = Renames::new(function);
    for data in function.blocks.values_mut() {
        if let Some(tested) = data.terminator.operand_mut()
            && let Some(Some(numbers)) = narrowed.get(*tested)
        {
            *tested = numbers[0];
        }
        data.insts.retain(|inst| {
            let Op::Payload { field, .. } = inst.op else { return true };
            let Some(Some(numbers)) = narrowed.get(inst.args[0]) else { return true };
            renames.set(inst.result, numbers[1 + field as usize]);
            false
        });
    }
    renames.apply(function);
}
