//! Computes a `Bool` without a branch, where both arms are only a compare or two.
//!
//! Threading has by now dealt with each `Bool` that is branched on. One that is left serves as data,
//! as the outcome of `a < b or a == b` does in a merge, and no processor can predict it.

use coil_ir::{Binary, Block, Function, Op, Operands, Terminator, Unary};
use coil_types::TypeId;

use crate::context::Unit;
use crate::edit::{Cursor, jump};
use crate::passes::{clean, simplify};
use crate::table::handles;

/// The most instructions in an arm that may run for nothing.
const ARM_LIMIT: usize = 5;

pub(crate) fn run(unit: &mut Unit<'_>) {
    unit.for_each_function(|_, function, context| {
        let mut changed = false;
        for block in handles(&function.blocks).rev() {
            changed |= flatten(function, block, context.basic.bool).is_some();
        }
        if changed {
            clean::run(function);
            simplify::run(function, context);
        }
    });
}

fn flatten(function: &mut Function, block: Block, bool: TypeId) -> Option<()> {
    let Terminator::Branch(condition, arms) = function.blocks[block].terminator.clone() else {
        return None;
    };
    let [yes, no] = arms.each_ref().map(|arm| {
        let data = &function.blocks[arm.to];
        let Terminator::Jump(edge) = &data.terminator else { return None };
        let is_logic = |op: &Op| {
            matches!(
                op,
                Op::Compare(_) | Op::Unary(Unary::Not) | Op::Binary(Binary::And | Binary::Or)
            )
        };
        (data.insts.len() <= ARM_LIMIT && data.insts.iter().all(|inst| is_logic(&inst.op)))
            .then(|| edge.clone())
    });
    let (yes, no) = (yes?, no?);
    let pairs = || yes.args.iter().copied().zip(no.args.iter().copied());
    let differing: Vec<_> = pairs().filter(|(a, b)| a != b).collect();
    if yes.to != no.to || !matches!(differing[..], [(a, _)] if function.values[a] == bool) {
        return None;
    }
    for arm in arms {
        let insts = std::mem::take(&mut function.blocks[arm.to].insts);
        function.blocks[block].insts.extend(insts);
    }
    let (mut out, (a, b)) = (Cursor::new(function, block), differing[0]);
    let otherwise = out.emit(Op::Unary(Unary::Not), &[condition], bool);
    let sides =
        [[condition, a], [otherwise, b]].map(|side| out.emit(Op::Binary(Binary::And), &side, bool));
    let either = out.emit(Op::Binary(Binary::Or), &sides, bool);
    let args: Operands = pairs().map(|(a, b)| if a == b { a } else { either }).collect();
    out.end(jump(yes.to, &args));
    Some(())
}
