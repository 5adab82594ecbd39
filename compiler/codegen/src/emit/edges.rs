//! The terminators of a function of the program, and how an edge passes values to its block.

use coil_ir::{self as ir, Edge, Inst, Memory, Op, Terminator};
use coil_types::Shape;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot, StackSlotData, StackSlotKind};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::dispatch::Case;
use super::emitter::{Region, Slots, block_args};

/// Both of Cranelift's register allocators take time quadratic in the number of a block's parameters.
const MOST_PARAMETERS: usize = 128;

/// Where an edge leads.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) block: Block,
    /// A block with too many slots to take as parameters finds them here, a word each.
    inbox: Option<StackSlot>,
}

impl Body<'_, '_> {
    /// Leads from the function's parameters to its entry block.
    pub(super) fn start(&mut self, params: Slots) {
        let entry = self.target(self.function.entry());
        self.pass(entry, &params);
    }

    /// Starts writing a block, and defines its parameters.
    pub(super) fn arrive(&mut self, id: ir::Block) {
        let (Target { block, inbox }, e) = (self.blocks[id], &mut *self.emitter);
        e.b.switch_to_block(block);
        let inbox = inbox.map(|slot| e.b.ins().stack_addr(I64, slot, 0));
        let mut indices = 0..;
        for &param in &self.function.blocks[id].params {
            let slots = e.slot_types(self.function.values[param]).zip(&mut indices);
            let receive = |(ty, index): (_, usize)| match inbox {
                Some(inbox) => e.load(ty, Region::Body, inbox, 8 * index as i32),
                None => e.b.block_params(block)[index],
            };
            self.values.insert(param, slots.map(receive).collect());
        }
    }

    pub(super) fn terminate(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => {
                let target = self.target(edge.to);
                self.pass(target, &self.slots(&edge.args));
            }
            Terminator::Branch(condition, edges) => self.branch(*condition, edges),
            Terminator::Switch { on, cases, default } => self.switch(*on, cases, default.as_ref()),
            Terminator::Return(value) => {
                self.emitter.return_value(self.function.result, &self.values[*value])
            }
            Terminator::Crash(message, location) => {
                self.emitter.at(*location);
                self.emitter.crash(self.function.values[*message], &self.values[*message]);
            }
            _ => self.emitter.unreachable(),
        }
        self.write_forwards();
    }

    /// Ends a block whose `Equal` serves only to choose between these edges, without making a `Bool`.
    pub(super) fn branch_on_equality(&mut self, equal: &Inst, edges: &[Edge; 2]) {
        let targets = edges.each_ref().map(|edge| self.without_args(edge));
        let [left, right] = [0, 1].map(|side| &self.values[equal.args[side]]);
        self.emitter.branch_if_equal(self.function.values[equal.args[0]], left, right, targets);
        self.write_forwards();
    }

    fn write_forwards(&mut self) {
        for (block, target, args) in std::mem::take(&mut self.forwards) {
            self.emitter.b.switch_to_block(block);
            self.pass(target, &args);
        }
    }

    fn branch(&mut self, condition: ir::Value, edges: &[Edge; 2]) {
        let [(if_true, true_args), (if_false, false_args)] =
            edges.each_ref().map(|edge| match self.target(edge.to) {
                Target { block, inbox: None } => (block, self.slots(&edge.args)),
                _ => (self.without_args(edge), Slots::new()),
            });
        let (condition, e) = (self.values[condition][0], &mut *self.emitter);
        if if_true == if_false
            && let Some(args) = e.select(condition, &true_args, &false_args)
        {
            return e.jump(if_true, &args);
        }
        e.b.ins().brif(
            condition,
            if_true,
            &block_args(&true_args),
            if_false,
            &block_args(&false_args),
        );
    }

    fn switch(&mut self, on: ir::Value, cases: &[(i128, Edge)], default: Option<&Edge>) {
        let (ty, value) = (self.function.values[on], self.values[on].clone());
        let mut known = FxHashMap::default();
        let mut block = |this: &mut Self, edge: &Edge| {
            *known.entry(edge.clone()).or_insert_with(|| this.without_args(edge))
        };
        if let Shape::Int(int) = self.emitter.plan.types.shape(ty) {
            let key = |key: i128| key as u64 & u64::MAX >> (64 - int.bits());
            let cases = cases
                .iter()
                .map(|(value, edge)| Case::one(key(*value), block(self, edge)))
                .collect();
            let default = default.map(|edge| block(self, edge));
            self.emitter.dispatch(value[0], cases, default);
        } else {
            let edges: FxHashMap<u32, &Edge> =
                cases.iter().map(|(variant, edge)| (*variant as u32, edge)).collect();
            let variants = self.emitter.variants(ty).into_iter();
            let arm =
                |variant| Some((variant, block(self, edges.get(&variant).copied().or(default)?)));
            let targets: Vec<_> = variants.filter_map(arm).collect();
            self.emitter.match_variant(ty, &value, &targets);
        }
    }

    /// A block that takes no parameters and leads along this edge.
    fn without_args(&mut self, edge: &Edge) -> Block {
        let (target, args) = (self.target(edge.to), self.slots(&edge.args));
        if args.is_empty() {
            return target.block;
        }
        let forward = self.emitter.b.create_block();
        self.forwards.push((forward, target, args));
        forward
    }

    /// Ends the block with a jump.
    fn pass(&mut self, target: Target, args: &Slots) {
        let e = &mut *self.emitter;
        let Some(inbox) = target.inbox else { return e.jump(target.block, args) };
        let inbox = e.b.ins().stack_addr(I64, inbox, 0);
        for (&arg, offset) in args.iter().zip((0..).step_by(8)) {
            e.store(arg, Region::Body, inbox, offset);
        }
        e.jump(target.block, &[]);
    }

    /// The first edge to ask for a block puts it in line to be translated.
    fn target(&mut self, id: ir::Block) -> Target {
        if let Some(&known) = self.blocks.get(id) {
            return known;
        }
        let (data, e) = (&self.function.blocks[id], &mut *self.emitter);
        let slots: Vec<_> = data
            .params
            .iter()
            .flat_map(|&param| e.slot_types(self.function.values[param]))
            .collect();
        let target = if slots.len() <= MOST_PARAMETERS {
            Target { block: e.block_with(slots).0, inbox: None }
        } else {
            let inbox = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * slots.len() as u32, 3);
            Target { block: e.b.create_block(), inbox: Some(e.b.create_sized_stack_slot(inbox)) }
        };
        let is_rare = |inst: &Inst| match inst.op {
            Op::Call(id) => e.plan.program.functions[id].is_cold,
            // A copy of a shared cell costs so much that a jump there does not count.
            Op::Memory(Memory::Duplicate(_)) => true,
            _ => false,
        };
        if matches!(data.terminator, Terminator::Crash(..) | Terminator::Unreachable)
            || data.insts.iter().any(is_rare)
        {
            e.b.set_cold_block(target.block);
        }
        self.blocks.insert(id, target);
        self.pending.push(id);
        target
    }
}
