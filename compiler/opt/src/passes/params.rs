//! Narrows the signatures of functions whose callers are all known.
//!
//! A record is passed as its fields, so that each is borrowed or owned by itself. A parameter that
//! is never used is dropped, and so is one that is always given the same constant.

use coil_ir::{Function, FunctionId, Inst, Op, Operands, Program};

use crate::analysis::calls::escaping;
use crate::context::Unit;
use crate::edit::{Cursor, defining_insts, insts, insts_mut, is_constant, use_counts};
use crate::passes::polish;
use crate::passes::split::{Parts, split_args, split_params};
use crate::table::{Table, handles};

/// How many calls deep the fact that a parameter is not needed travels.
const ROUNDS: usize = 3;

pub(crate) fn run(unit: &mut Unit<'_>) {
    let escapes = escaping(unit.program);
    split_records(unit, &escapes);
    for _ in 0..ROUNDS {
        if !drop_needless(unit, &escapes) {
            break;
        }
    }
}

fn split_records(unit: &mut Unit<'_>, escapes: &Table<FunctionId, bool>) {
    let plans = Table::from_fn(&unit.program.functions, |id, function| {
        let plans: Vec<Parts> =
            function.param_types().into_iter().map(|ty| Parts::new(unit.types, ty, None)).collect();
        (!escapes[id] && !plans.iter().all(Parts::is_whole)).then_some(plans)
    });
    let plans_for =
        |inst: &Inst| if let Op::Call(callee) = inst.op { plans[callee].as_ref() } else { None };
    unit.for_each_function(|id, function, context| {
        if plans[id].is_none() && insts(function).all(|inst| plans_for(inst).is_none()) {
            return;
        }
        if let Some(plans) = &plans[id] {
            split_params(function, function.entry(), plans);
        }
        for block in handles(&function.blocks) {
            let body = std::mem::take(&mut function.blocks[block].insts);
            let mut out = Cursor::new(function, block);
            for mut inst in body {
                if let Some(plans) = plans_for(&inst) {
                    inst.args = split_args(&mut out, &inst.args, plans);
                }
                out.push(inst);
            }
        }
        polish(id, function, context);
    });
}

/// What the callers pass for a parameter.
#[derive(Clone, PartialEq)]
enum Passed {
    /// Nothing that is used.
    Nothing,
    Constant(Op),
    Various,
}

fn drop_needless(unit: &mut Unit<'_>, escapes: &Table<FunctionId, bool>) -> bool {
    let passed = find_passed(unit.program, escapes);
    let is_narrowed = |id: FunctionId| passed[id].iter().any(|passed| *passed != Passed::Various);
    if !handles(&unit.program.functions).any(is_narrowed) {
        return false;
    }
    unit.for_each_function(|id, function, context| {
        let mut changed = is_narrowed(id);
        for inst in insts_mut(function) {
            if let Op::Call(callee) = inst.op
                && is_narrowed(callee)
            {
                let mut fates = passed[callee].iter();
                inst.args.retain(|_| fates.next() == Some(&Passed::Various));
                changed = true;
            }
        }
        let entry = function.entry();
        for (param, passed) in
            std::mem::take(&mut function.blocks[entry].params).into_iter().zip(&passed[id])
        {
            match passed {
                Passed::Various => function.blocks[entry].params.push(param),
                Passed::Constant(op) => {
                    let inst = Inst {
                        result: param,
                        op: op.clone(),
                        args: Operands::new(),
                        location: function.location,
                    };
                    function.blocks[entry].insts.insert(0, inst);
                }
                Passed::Nothing => {}
            }
        }
        if changed {
            polish(id, function, context);
        }
    });
    true
}

fn find_passed(
    program: &Program,
    escapes: &Table<FunctionId, bool>,
) -> Table<FunctionId, Vec<Passed>> {
    let mut passed = Table::from_fn(&program.functions, |_, function| {
        vec![Passed::Nothing; function.params().len()]
    });
    for (id, function) in program.functions.iter() {
        let defining = defining_insts(function);
        for call in insts(function) {
            let Op::Call(callee) = call.op else { continue };
            for (position, (&arg, before)) in call.args.iter().zip(&mut passed[callee]).enumerate()
            {
                let constant = defining[arg].filter(|inst| is_constant(&inst.op, &inst.args));
                let now =
                    constant.map_or(Passed::Various, |inst| Passed::Constant(inst.op.clone()));
                if callee != id || function.params()[position] != arg {
                    *before = if *before == Passed::Nothing || *before == now {
                        now
                    } else {
                        Passed::Various
                    };
                }
            }
        }
    }
    for (id, function) in program.functions.iter() {
        for (passed, is_used) in passed[id].iter_mut().zip(used_params(id, function)) {
            if escapes[id] || is_used && *passed == Passed::Nothing {
                *passed = Passed::Various;
            } else if !is_used {
                *passed = Passed::Nothing;
            }
        }
    }
    passed
}

/// Which parameters serve for more than to be passed to the same function again.
fn used_params(id: FunctionId, function: &Function) -> Vec<bool> {
    let mut counts = use_counts(function);
    for call in insts(function).filter(|inst| inst.op == Op::Call(id)) {
        for (&arg, _) in call.args.iter().zip(function.params()).filter(|(arg, param)| arg == param)
        {
            counts[arg] -= 1;
        }
    }
    function.params().iter().map(|&param| counts[param] > 0).collect()
}
