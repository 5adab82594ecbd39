//! Moves each load down into the branches that use it. Cranelift leaves a load where it is.
//!
//! Reading a union loads all its slots, before the test of its tag. With `[Small(I64), Big(Str, Str)]`
//! that is six loads and six registers, of which the arm for `Small` wants two. Afterwards only the
//! tag is loaded before the test, and each arm loads the rest for itself.

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{AliasRegion, Block, Function, Inst, Value};
use smallvec::SmallVec;

use super::dead_code::has_effect;

/// These two keep the time linear: how many blocks one instruction may sink through, and how many users it may have.
const MOST_MOVES: u8 = 16;
const MOST_USERS: usize = 16;

type Insts = SmallVec<[Inst; 2]>;

pub(super) fn sink_loads(function: &mut Function) {
    let graph = ControlFlowGraph::with_function(function);
    let dominators = DominatorTree::with_function(function, &graph);
    let (users, moves) = (users(function), SecondaryMap::new());
    let mut sinker = Sinker { function, dominators: &dominators, users, moves };
    for &block in dominators.cfg_rpo() {
        // The search for each user's arm would be quadratic in a jump table.
        if graph.succ_iter(block).nth(2).is_none() {
            let has_one_entrance = |&arm: &Block| graph.pred_iter(arm).nth(1).is_none();
            let arms: SmallVec<[Block; 2]> =
                graph.succ_iter(block).filter(has_one_entrance).collect();
            sinker.sink_from(block, &arms);
        }
    }
}

struct Sinker<'a> {
    function: &'a mut Function,
    dominators: &'a DominatorTree,
    users: SecondaryMap<Value, Insts>,
    moves: SecondaryMap<Inst, u8>,
}

impl Sinker<'_> {
    /// Goes backwards, so that the arithmetic on a load leaves before the load is looked at.
    fn sink_from(&mut self, block: Block, arms: &[Block]) {
        let mut overwritten: SmallVec<[Option<AliasRegion>; 4]> = SmallVec::new();
        let mut next = self.function.layout.last_inst(block).filter(|_| !arms.is_empty());
        while let Some(inst) = next {
            next = self.function.layout.prev_inst(inst);
            let dfg = &self.function.dfg;
            let (opcode, region) = (dfg.insts[inst].opcode(), dfg.insts[inst].alias_region(dfg));
            if opcode.is_call() {
                return;
            } else if overwritten.contains(&region) {
                continue;
            } else if opcode.can_store() {
                overwritten.push(region);
            } else if !has_effect(opcode) && !dfg.inst_args(inst).is_empty() {
                self.sink(inst, arms);
            }
        }
    }

    /// If every user is in one of the arms, or below it, gives each such arm the instruction instead.
    fn sink(&mut self, inst: Inst, arms: &[Block]) {
        let &[value] = self.function.dfg.inst_results(inst) else { return };
        if self.moves[inst] == MOST_MOVES || self.users[value].len() > MOST_USERS {
            return;
        }
        self.moves[inst] += 1;
        let mut groups = [Insts::new(), Insts::new()];
        for &user in &self.users[value] {
            let block = self.function.layout.inst_block(user).expect("a user is in the code");
            match arms.iter().position(|&arm| self.dominators.block_dominates(arm, block)) {
                Some(arm) => groups[arm].push(user),
                None => return,
            }
        }
        let mut wanted = arms.iter().zip(groups).filter(|(_, users)| !users.is_empty());
        let Some((&arm, users)) = wanted.next() else { return };
        self.function.layout.remove_inst(inst);
        self.place(inst, arm, users);
        if let Some((&arm, users)) = wanted.next() {
            let copy = self.copy_for(inst, &users);
            self.place(copy, arm, users);
        }
    }

    fn copy_for(&mut self, inst: Inst, users: &[Inst]) -> Inst {
        let dfg = &mut self.function.dfg;
        let copy = dfg.clone_inst(inst);
        let (old, new) = (dfg.first_result(inst), dfg.first_result(copy));
        for &user in users {
            dfg.map_inst_values(user, |value| if value == old { new } else { value });
        }
        dfg.inst_args(copy).iter().for_each(|&arg| self.users[arg].push(copy));
        self.moves[copy] = self.moves[inst];
        self.function.set_srcloc(copy, self.function.srcloc(inst));
        copy
    }

    fn place(&mut self, inst: Inst, arm: Block, users: Insts) {
        let first = self.function.layout.first_inst(arm).expect("a block has a terminator");
        self.function.layout.insert_inst(inst, first);
        self.users[self.function.dfg.first_result(inst)] = users;
    }
}

fn users(function: &Function) -> SecondaryMap<Value, Insts> {
    let mut users: SecondaryMap<Value, Insts> = SecondaryMap::new();
    for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
        function.dfg.inst_values(inst).for_each(|value| users[value].push(inst));
    }
    users
}
