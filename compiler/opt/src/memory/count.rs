//! Walks a function forwards, tracks which values it owns, and writes the counts that this takes.
//!
//! An owned value that dies is not released at once if parts of it are still in use or its cell may
//! be reused. It is *settled* just before the next step that could want a sole owner. No value is
//! owned while one of its ancestors is, so once all is settled, what is owned follows from liveness
//! alone, and all paths into a join agree. A loop settles all at its top, but one that only reads
//! leaves alone what was dead before it.

use coil_ir::{Block, Function, Inst, Memory, Op, Operands, Sequence, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::Set;
use crate::analysis::flow::doomed_blocks;
use crate::analysis::liveness::{LastUses, Liveness};
use crate::context::Basic;
use crate::edit::{
    Cursor, defining_blocks, defining_insts, is_loop_header, is_update, jump_args, predecessors,
    tail_call,
};
use crate::memory::Rules;
use crate::memory::holders::{Holder, Holders};
use crate::memory::reuse::{Appetite, Copies, Token};
use crate::memory::roles::{is_projection, takes_over};
use crate::memory::walks::reading_loops;
use crate::table::{Table, handles};

/// The variant of a dead part is remembered while an ancestor this near is still to be released.
const KNOWN_DEPTH: usize = 4;
/// No more dead values than this wait to be settled, since each step looks at them all.
const PENDING_LIMIT: usize = 64;

pub(super) fn run(function: &mut Function, rules: &Rules<'_>) {
    if !function.values.values().any(|&ty| rules.storage.is_counted(ty)) {
        return;
    }
    let source = &function.clone();
    let liveness = &rules.liveness(source);
    let holders = &Holders::new(source, &source.ownership, liveness, rules);
    let (sources, doomed) = (predecessors(source), doomed_blocks(source));
    let appetites = &Appetite::of_blocks(source, &sources, &doomed, rules.storage);
    let mut counter = Counter {
        out: Cursor::new(function, source.entry()),
        source,
        defining: defining_insts(source),
        lenders: handles(&source.values).filter_map(|value| holders.parent(value)).collect(),
        rules,
        basic: rules.basic,
        holders,
        liveness,
        last_uses: LastUses::new(source),
        step: 0,
        is_doomed: false,
        reading_loops: reading_loops(source, &sources),
        homes: defining_blocks(source),
        reading: None,
        lent: SmallVec::new(),
        state: State::default(),
        dead: vec![],
        appetite: Appetite::default(),
        copies: Copies::default(),
        arrivals: Table::new(&source.blocks, vec![]),
    };
    for block in handles(&source.blocks) {
        counter.is_doomed = doomed[block];
        counter.begin(block, is_loop_header(&sources, block), &appetites[block]);
        source.blocks[block].insts.iter().for_each(|inst| counter.visit(block, inst));
        counter.finish(block, &sources);
    }
    counter.copies.finish(function);
}

/// What is known at one point of a function.
#[derive(Clone, Default)]
pub(super) struct State {
    /// The values that have a reference of their own, dead or alive.
    pub(super) owned: Set<Value>,
    /// Values that borrow from those, by their eldest ancestor. Some may have died or become owned since.
    pub(super) parts: FxHashMap<Value, Operands>,
    pub(super) variants: FxHashMap<Value, u32>,
    pub(super) tokens: Vec<Token>,
    /// Sequences with an item taken out. One dies only on a path that never returns, and cannot be released.
    pub(super) emptied: Set<Value>,
}

pub(super) struct Counter<'a> {
    pub(super) out: Cursor<'a>,
    /// The function as it was.
    pub(super) source: &'a Function,
    pub(super) defining: Table<Value, Option<&'a Inst>>,
    /// The values that are the parent of some other.
    pub(super) lenders: FxHashSet<Value>,
    pub(super) rules: &'a Rules<'a>,
    pub(super) basic: Basic,
    pub(super) holders: &'a Holders,
    liveness: &'a Liveness,
    last_uses: LastUses,
    /// The first step of the block that is still to come.
    step: usize,
    /// Whether every path from here crashes, so that nothing need be released.
    pub(super) is_doomed: bool,
    reading_loops: Table<Block, Option<Block>>,
    homes: Table<Value, Block>,
    /// The header of the loop that the current block is in, if that only reads.
    reading: Option<Block>,
    /// The arguments that the current instruction only looks at.
    lent: Operands,
    pub(super) state: State,
    /// The owned values that are not live.
    pub(super) dead: Vec<Value>,
    /// The cells that are still to be built.
    pub(super) appetite: Appetite,
    pub(super) copies: Copies,
    /// For each block, the blocks written so far that lead there, and the state at their end.
    arrivals: Table<Block, Vec<(Block, State)>>,
}

impl Counter<'_> {
    pub(super) fn is_live(&self, value: Value) -> bool {
        self.last_uses.is_needed(value, self.step) || self.lent.contains(&value)
    }

    /// Whether a value must stay as it is, so that each round of the current loop starts alike.
    pub(super) fn is_frozen(&self, value: Value) -> bool {
        self.reading.is_some_and(|header| self.homes[value] < header)
    }

    pub(super) fn memory(&mut self, memory: Memory, args: &[Value]) {
        self.out.emit(Op::Memory(memory), args, self.basic.unit);
    }

    fn begin(&mut self, block: Block, is_loop_header: bool, appetite: &Appetite) {
        self.last_uses.enter(self.source, self.liveness, block);
        self.step = 0;
        let arrivals = std::mem::take(&mut self.arrivals[block]);
        self.reading = None;
        self.appetite = if is_loop_header { Appetite::default() } else { appetite.clone() };
        self.join(block, arrivals);
        self.appetite = appetite.clone();
        self.reading = self.reading_loops[block];
        let mut variants = std::mem::take(&mut self.state.variants);
        let is_held = |value| self.is_live(value) || self.state.owned.contains(&value);
        variants.retain(|&value, _| self.holders.lineage(value).take(KNOWN_DEPTH).any(is_held));
        if !is_loop_header || self.reading == Some(block) {
            self.state.variants = variants;
        }
        let mut parts = std::mem::take(&mut self.state.parts);
        parts.retain(|_, family| {
            family.retain(|part| self.is_live(*part));
            !family.is_empty()
        });
        self.state.parts = parts;
        self.out.block = block;
        self.out.function.blocks[block].insts.clear();
        self.find_dead();
        self.source.blocks[block].params.iter().for_each(|&param| self.define(param));
        self.free_spare_tokens();
    }

    /// Settles on each path what is not dead on all of them, and starts from what they then share.
    fn join(&mut self, block: Block, mut arrivals: Vec<(Block, State)>) {
        if arrivals.len() < 2 {
            self.state = arrivals.pop().map(|(_, state)| state).unwrap_or_default();
            return;
        }
        let mut common = arrivals[0].1.owned.clone();
        common.retain(|value| arrivals.iter().all(|(_, state)| state.owned.contains(value)));
        for (end, state) in &mut arrivals {
            let jump = std::mem::take(&mut self.out.function.blocks[*end].terminator);
            (self.out.block, self.state) = (*end, std::mem::take(state));
            self.find_dead();
            self.settle(|_, value| !common.contains(&value));
            self.free_spare_tokens();
            self.out.end(jump);
            (*end, *state) = (self.out.block, std::mem::take(&mut self.state));
        }
        let tokens = self.join_tokens(block, &arrivals);
        self.state = arrivals.swap_remove(0).1;
        self.state.tokens = tokens;
        self.state.emptied.extend(arrivals.iter().flat_map(|(_, state)| &state.emptied));
        self.state.variants.retain(|value, variant| {
            arrivals.iter().all(|(_, state)| state.variants.get(value) == Some(variant))
        });
    }

    fn find_dead(&mut self) {
        self.dead =
            self.state.owned.iter().copied().filter(|&value| !self.is_live(value)).collect();
    }

    fn define(&mut self, value: Value) {
        match self.holders.of(value) {
            Holder::Itself => self.own(value),
            Holder::Parent(_) if self.holders.root(value) == Holder::Itself => {
                self.state.parts.entry(self.holders.eldest(value)).or_default().push(value);
            }
            _ => {}
        }
    }

    pub(super) fn own(&mut self, value: Value) {
        self.state.owned.insert(value);
        if !self.is_live(value) {
            self.dead.push(value);
        }
    }

    fn visit(&mut self, block: Block, inst: &Inst) {
        self.out.location = inst.location;
        let (taken, lent) = self.roles(inst);
        let is_tail_call =
            tail_call(&self.source.blocks[block]).is_some_and(|call| call.result == inst.result);
        let is_call = matches!(inst.op, Op::Call(_) | Op::CallClosure);
        let is_writing = self.rules.writes.by(self.source, inst) != 0;
        let wants_sole_owner =
            !taken.is_empty() || is_update(&inst.op) || self.cell_size(inst).is_some();
        if wants_sole_owner || is_writing || self.dead.len() > PENDING_LIMIT {
            self.settle(|_, _| true);
        } else if is_call {
            self.settle(|counter, value| is_tail_call || counter.live_parts(value).is_empty());
        }
        self.step += 1;
        self.lent = lent;
        self.hand_over(&taken);
        self.write(inst);
        for arg in std::mem::take(&mut self.lent) {
            if self.state.owned.contains(&arg) && !self.is_live(arg) && !self.dead.contains(&arg) {
                self.dead.push(arg);
            }
        }
        self.define(inst.result);
    }

    /// The arguments with references that an instruction takes over, and those that it looks at.
    fn roles(&self, inst: &Inst) -> (Operands, Operands) {
        let is_constructor = matches!(inst.op, Op::Record | Op::Variant(_));
        let borrows_all = is_constructor && self.holders.of(inst.result) != Holder::Itself;
        let (mut taken, mut lent) = (Operands::new(), Operands::new());
        for (position, &arg) in inst.args.iter().enumerate() {
            if self.holders.root(arg) != Holder::Nobody {
                let is_taken =
                    !borrows_all && takes_over(&inst.op, position, self.rules.signatures);
                if is_taken { taken.push(arg) } else { lent.push(arg) }
            }
        }
        (taken, lent)
    }

    fn write(&mut self, inst: &Inst) {
        if !self.reuse(inst) {
            self.out.push(inst.clone());
        }
        match inst.op {
            Op::Variant(variant) if self.holders.of(inst.result) != Holder::Nobody => {
                self.state.variants.insert(inst.result, variant);
            }
            Op::Sequence(Sequence::Take) => drop(self.state.emptied.insert(inst.args[0])),
            Op::Sequence(Sequence::Put) => drop(self.state.emptied.swap_remove(&inst.args[0])),
            Op::Payload { variant, .. } => {
                self.state.variants.insert(inst.args[0], variant);
            }
            _ => {}
        }
        let is_read = is_projection(&inst.op) || matches!(inst.op, Op::LoadGlobal(_));
        if is_read && self.holders.of(inst.result) == Holder::Itself {
            self.retain(inst.result);
        }
    }

    /// Provides one reference for each of `values`: its own if this is its last use, else a new one.
    fn hand_over(&mut self, values: &[Value]) {
        let mut moved = vec![];
        for &value in values {
            if !self.is_live(value) && self.state.owned.swap_remove(&value) {
                moved.push(value);
            } else {
                self.retain(value);
            }
        }
        for value in moved {
            for part in self.live_parts(value) {
                self.retain(part);
                self.own(part);
            }
        }
    }

    fn finish(&mut self, block: Block, sources: &Table<Block, Vec<Block>>) {
        let data = &self.source.blocks[block];
        let mut taken = Operands::new();
        match &data.terminator {
            Terminator::Return(value) => taken.push(*value),
            Terminator::Jump(edge) => {
                let passed = jump_args(data).iter().zip(&self.source.blocks[edge.to].params);
                let owned = passed.filter(|(_, param)| self.holders.of(**param) == Holder::Itself);
                taken.extend(owned.map(|(&arg, _)| arg));
            }
            Terminator::Crash(..) | Terminator::Unreachable => {}
            _ => self.settle(|counter, value| !counter.is_worth_keeping(value)),
        }
        taken.retain(|value| self.holders.root(*value) != Holder::Nobody);
        let holders = self.holders;
        self.settle(|_, dead| {
            taken.iter().any(|&value| holders.lineage(value).any(|other| other == dead))
        });
        self.step += 1;
        self.hand_over(&taken);
        match &data.terminator {
            Terminator::Jump(edge) if is_loop_header(sources, edge.to) => {
                self.leave(edge.to > block && self.reading_loops[edge.to] == Some(edge.to));
            }
            Terminator::Return(_) => self.leave(false),
            _ => {}
        }
        self.out.end(data.terminator.clone());
        self.depart(block);
    }

    /// Lets go of the tokens and the dead values, except perhaps those that still lend.
    fn leave(&mut self, keep_lenders: bool) {
        self.appetite = Appetite::default();
        self.find_dead();
        self.settle(|counter, value| !keep_lenders || counter.live_parts(value).is_empty());
        self.free_spare_tokens();
    }

    /// Whether to put off releasing a dead value until the paths have parted.
    fn is_worth_keeping(&mut self, value: Value) -> bool {
        self.reusable_size(value).is_some() || !self.live_parts(value).is_empty()
    }

    fn depart(&mut self, block: Block) {
        let (terminator, state) =
            (&self.source.blocks[block].terminator, std::mem::take(&mut self.state));
        for edge in terminator.edges().filter(|edge| edge.to > block) {
            self.arrivals[edge.to].push((self.out.block, state.clone()));
        }
        if let Terminator::Switch { on, cases, .. } = terminator
            && self.holders.root(*on) != Holder::Nobody
        {
            for (variant, edge) in cases {
                for (_, state) in &mut self.arrivals[edge.to] {
                    state.variants.insert(*on, *variant as u32);
                }
            }
        }
    }
}
