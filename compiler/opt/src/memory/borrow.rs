//! Decides which parameters a function borrows.
//!
//! After Ullrich and de Moura, "Counting immutable beans" (2019): a parameter is borrowed unless
//! owning it pays, and demand flows backwards from uses to definitions and from callees to callers.
//! Unlike there, storing a *part* of a cell does not make the cell owned. So `lookup(env, name)`
//! borrows `env` and retains the one value that it finds, while `insert(tree, key)` owns `tree`,
//! whose cells it rebuilds.

use coil_ir::{
    Block, Function, FunctionId, Inst, Op, Ownership, Program, Sequence, Terminator, Value,
};
use coil_types::{Name, Shape, TypeId};
use rustc_hash::FxHashSet;

use crate::analysis::calls::{Groups, direct_callees, escaping};
use crate::analysis::flow::doomed_blocks;
use crate::analysis::liveness::{LastUses, Liveness};
use crate::analysis::storage::Storage;
use crate::analysis::writes::Writes;
use crate::context::{Basic, Context};
use crate::edit::{insts, is_update, predecessors, tail_call};
use crate::memory::Rules;
use crate::memory::holders::{Holder, Holders};
use crate::memory::reuse::Appetite;
use crate::memory::roles::{Signatures, is_projection, is_view, takes_over};
use crate::table::{Table, handles};

/// Demand may creep round a ring of functions one at a time. After so many sweeps, the ring owns all.
const SWEEP_LIMIT: usize = 64;

/// How much a function wants a value for itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    /// It is only looked at.
    Looked,
    /// Something in one of its cells is stored or returned.
    Leaked,
    /// It is stored or returned.
    Kept,
    /// One of its cells could be reused.
    Reused,
    /// A sequence in it is updated, and would be copied if it were shared.
    Updated,
}

pub(super) fn infer(program: &Program, context: Context<'_>, writes: &Writes) -> Signatures {
    let storage = context.storage();
    let escapes = escaping(program);
    let mut inference = Inference {
        program,
        storage,
        basic: context.basic,
        demands: Table::from_fn(&program.functions, |_, f| vec![Demand::Looked; f.params().len()]),
        signatures: Table::from_fn(&program.functions, |_, f| {
            vec![Ownership::Borrowed; f.params().len()]
        }),
        callers: Table::new(&program.functions, vec![]),
        stale: Table::new(&program.functions, true),
        groups: Groups::direct(program),
    };
    for (id, function) in program.functions.iter() {
        direct_callees(function).for_each(|callee| inference.callers[callee].push(id));
        for (position, ty) in function.param_types().into_iter().enumerate() {
            if escapes[id] || !storage.is_counted(ty) {
                inference.signatures[id][position] = Ownership::Owned;
            }
        }
    }
    let order: Vec<FunctionId> = inference.groups.iter().flatten().collect();
    let tail_groups = Groups::by_tail_calls(program);
    let mut sweeps = 0;
    while handles(&program.functions).any(|id| inference.stale[id]) {
        sweeps += 1;
        if sweeps > SWEEP_LIMIT {
            inference.own_unsettled_groups();
        }
        for &id in &order {
            if std::mem::take(&mut inference.stale[id]) {
                inference.follow_uses(id);
                inference.keep_tail_calls(id, &tail_groups, writes);
            }
        }
    }
    inference.signatures
}

struct Inference<'a> {
    program: &'a Program,
    storage: Storage<'a>,
    basic: Basic,
    demands: Table<FunctionId, Vec<Demand>>,
    signatures: Signatures,
    callers: Table<FunctionId, Vec<FunctionId>>,
    stale: Table<FunctionId, bool>,
    groups: Groups,
}

impl Inference<'_> {
    fn raise(&mut self, id: FunctionId, position: usize, demand: Demand) {
        if demand > self.demands[id][position] {
            self.demands[id][position] = demand;
            if demand >= Demand::Kept {
                self.signatures[id][position] = Ownership::Owned;
            }
            self.callers[id].iter().for_each(|&caller| self.stale[caller] = true);
        }
    }

    fn own_unsettled_groups(&mut self) {
        let unsettled = self.groups.iter().filter(|group| group.iter().any(|&id| self.stale[id]));
        for id in unsettled.flatten().collect::<Vec<_>>() {
            (0..self.demands[id].len()).for_each(|at| self.raise(id, at, Demand::Updated));
        }
    }

    /// Raises the demand on a function's parameters to what its body asks.
    fn follow_uses(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let is_counted = |value: Value| self.storage.is_counted(function.values[value]);
        if !function.params().iter().any(|&param| is_counted(param)) {
            return;
        }
        let doomed = doomed_blocks(function);
        let reusable = self.reusable_values(function, &doomed);
        let mut demands = Table::new(&function.values, Demand::Looked);
        reusable.into_iter().for_each(|value| demands[value] = Demand::Reused);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (_, data) in function.blocks.iter().rev().filter(|&(block, _)| !doomed[block]) {
                match &data.terminator {
                    Terminator::Return(value) => {
                        demands[*value] = demands[*value].max(Demand::Kept)
                    }
                    Terminator::Jump(edge) => {
                        for (&arg, &param) in edge.args.iter().zip(&function.blocks[edge.to].params)
                        {
                            changed |= demands[param] > demands[arg];
                            demands[arg] = demands[arg].max(demands[param]);
                        }
                    }
                    _ => {}
                }
                for inst in data.insts.iter().rev() {
                    for (position, &arg) in
                        inst.args.iter().enumerate().filter(|(_, arg)| is_counted(**arg))
                    {
                        let demand = self.demand(function, inst, position, demands[inst.result]);
                        changed |= demand > demands[arg];
                        demands[arg] = demands[arg].max(demand);
                    }
                }
            }
        }
        let passed_down = self.passed_down(id);
        for (position, &param) in function.params().iter().enumerate() {
            let is_needless = matches!(demands[param], Demand::Kept | Demand::Reused)
                && passed_down.contains(&param);
            self.raise(id, position, if is_needless { Demand::Leaked } else { demands[param] });
        }
    }

    /// The parameters that a function passes to a recursive call and still needs afterwards. To own
    /// one would cost a count at each call, to save one where it is stored or rebuilt.
    fn passed_down(&self, id: FunctionId) -> FxHashSet<Value> {
        let (function, mut passed) = (&self.program.functions[id], FxHashSet::default());
        if !self.groups.is_recursive(id) {
            return passed;
        }
        let liveness = Liveness::of_counted(function, self.storage, vec![]);
        let mut last_uses = LastUses::new(function);
        for (block, data) in function.blocks.iter().rev() {
            last_uses.enter(function, &liveness, block);
            for (step, inst) in data.insts.iter().enumerate() {
                if matches!(inst.op, Op::Call(_)) && self.groups.stays_within(id, inst) {
                    passed.extend(
                        inst.args.iter().filter(|&&arg| last_uses.is_needed(arg, step + 1)),
                    );
                }
            }
            if let Terminator::Jump(edge) = &data.terminator {
                for (&arg, param) in edge.args.iter().zip(&function.blocks[edge.to].params) {
                    if passed.contains(param) {
                        passed.insert(arg);
                    }
                }
            }
        }
        passed
    }

    /// What an instruction asks of an argument, given what is asked of its result.
    fn demand(
        &self,
        function: &Function,
        inst: &Inst,
        position: usize,
        on_result: Demand,
    ) -> Demand {
        let ty = function.values[inst.args[position]];
        let is_counted = self.storage.is_counted(function.values[inst.result]);
        let on_result = if is_counted { on_result } else { Demand::Looked };
        let through_cell =
            if on_result >= Demand::Reused { on_result } else { on_result.min(Demand::Leaked) };
        match inst.op {
            Op::Payload { .. } if self.storage.is_boxed(ty) => through_cell,
            Op::Field(_) | Op::Payload { .. } => on_result,
            _ if is_view(&inst.op) => on_result,
            Op::Load(_) if matches!(self.storage.types.shape(ty), Shape::Box(_)) => through_cell,
            Op::Sequence(Sequence::Get) if on_result == Demand::Updated => on_result,
            _ if is_projection(&inst.op) => on_result.min(Demand::Leaked),
            _ if is_update(&inst.op) && position == 0 => Demand::Updated,
            Op::Call(callee) => match self.demands[callee][position] {
                Demand::Leaked if on_result == Demand::Updated => Demand::Kept,
                Demand::Kept if on_result == Demand::Updated => Demand::Updated,
                demand if self.signatures[callee][position] == Ownership::Owned => {
                    demand.max(Demand::Kept)
                }
                demand => demand,
            },
            Op::CallClosure if position > 0 => Demand::Updated,
            Op::Record => on_result.max(Demand::Kept),
            Op::Variant(_) if on_result == Demand::Updated => Demand::Updated,
            Op::Sequence(Sequence::Take) => Demand::Updated,
            _ if takes_over(&inst.op, position, &self.signatures) => Demand::Kept,
            _ => Demand::Looked,
        }
    }

    /// The values whose cell is read, on a path that goes on to build one like it.
    fn reusable_values(&self, function: &Function, doomed: &Table<Block, bool>) -> Vec<Value> {
        let mut built = FxHashSet::default();
        for inst in insts(function) {
            if let Op::Variant(variant) = inst.op {
                built.extend(self.cell_kinds(function.values[inst.result], variant));
            }
        }
        let appetites =
            Appetite::of_blocks(function, &predecessors(function), doomed, self.storage);
        let mut reusable = vec![];
        for (block, data) in function.blocks.iter() {
            for inst in &data.insts {
                let Op::Payload { variant, .. } = inst.op else { continue };
                let mut kinds = self.cell_kinds(function.values[inst.args[0]], variant);
                if kinds.any(|kind| built.contains(&kind) && appetites[block].wants(kind.1)) {
                    reusable.push(inst.args[0]);
                }
            }
        }
        reusable
    }

    fn cell_kinds(&self, ty: TypeId, variant: u32) -> impl Iterator<Item = (Likeness, u32)> {
        let kinds = match (self.storage.cell(ty, variant), self.storage.types.shape(ty)) {
            (Some(cell), Shape::Tagged(variants)) => Some([
                (Likeness::Type(ty), cell.size),
                (Likeness::Name(variants[variant as usize].name.clone()), cell.size),
            ]),
            _ => None,
        };
        kinds.into_iter().flatten()
    }

    /// A tail call that can repeat must leave its caller nothing to release.
    fn keep_tail_calls(&mut self, id: FunctionId, groups: &Groups, writes: &Writes) {
        if !groups.is_recursive(id) {
            return;
        }
        let function = &self.program.functions[id];
        let rules = Rules {
            storage: self.storage,
            basic: self.basic,
            writes,
            signatures: &self.signatures,
        };
        let holders =
            Holders::new(function, &self.signatures[id], &rules.liveness(function), &rules);
        for call in function.blocks.values().filter_map(tail_call) {
            let Op::Call(callee) = call.op else { continue };
            for (position, &arg) in call.args.iter().enumerate() {
                let is_lent = self.signatures[callee][position] == Ownership::Borrowed;
                if is_lent && groups.stays_within(id, call) && holders.root(arg) == Holder::Itself {
                    self.raise(callee, position, Demand::Kept);
                    self.stale[callee] = true;
                }
            }
        }
    }
}

/// What two cells of one size may share. A function that takes one apart and builds the other is
/// taken to transform its argument.
#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    Type(TypeId),
    /// That of their variants.
    Name(Name),
}
