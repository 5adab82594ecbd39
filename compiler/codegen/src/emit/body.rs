//! Translates a function of the program, block by block.
//!
//! A block is translated when an edge first leads to it. So code that needs a value of a type
//! without values is never written, and nor is what only it leads to.

use coil_ir::{self as ir, Edge, FunctionId, Inst, Memory, Op, Sequence, Terminator};
use coil_layout::Repr;
use coil_types::{Shape, TypeId};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::call::Callee;
use super::dispatch::Case;
use super::emitter::{Emitter, Slots, block_args};
use super::sequence::Home;
use crate::constants::scalar_words;

impl Emitter<'_> {
    pub(super) fn define_function(&mut self, id: FunctionId) {
        let function = &self.plan.program.functions[id];
        let params = self.begin(self.function_signature(id));
        self.at(function.location);
        let mut body = Body {
            emitter: self,
            function,
            values: ArenaMap::new(),
            blocks: ArenaMap::new(),
            pending: vec![],
        };
        let entry = body.block(function.entry());
        body.emitter.jump(entry, &params);
        while let Some(block) = body.pending.pop() {
            body.translate(block);
        }
    }
}

struct Body<'e, 'a> {
    emitter: &'e mut Emitter<'a>,
    function: &'a ir::Function,
    values: ArenaMap<ir::Value, Slots>,
    blocks: ArenaMap<ir::Block, Block>,
    pending: Vec<ir::Block>,
}

impl Body<'_, '_> {
    fn block(&mut self, id: ir::Block) -> Block {
        if let Some(&known) = self.blocks.get(id) {
            return known;
        }
        let data = &self.function.blocks[id];
        let is_rare = |inst: &Inst| match inst.op {
            Op::Call(id) => self.emitter.plan.program.functions[id].is_cold,
            // A copy of a shared cell costs so much that a jump there does not count.
            Op::Memory(Memory::Duplicate(_)) => true,
            _ => false,
        };
        let is_cold = matches!(data.terminator, Terminator::Crash(..) | Terminator::Unreachable)
            || data.insts.iter().any(is_rare);
        let block = if is_cold { self.emitter.cold_block() } else { self.emitter.b.create_block() };
        for &param in &data.params {
            let slots = self.emitter.slot_types(self.function.values[param]);
            self.values.insert(
                param,
                slots.map(|ty| self.emitter.b.append_block_param(block, ty)).collect(),
            );
        }
        self.blocks.insert(id, block);
        self.pending.push(id);
        block
    }

    fn translate(&mut self, id: ir::Block) {
        let data = &self.function.blocks[id];
        self.emitter.b.switch_to_block(self.blocks[id]);
        if !data.params.iter().all(|&param| self.has_values(param)) {
            return self.emitter.unreachable();
        }
        let (mut is_put_back, first_new) = (false, self.emitter.b.func.dfg.num_blocks());
        for (index, inst) in data.insts.iter().enumerate() {
            self.emitter.at(inst.location);
            let value = match self.callee(inst) {
                Some((callee, args))
                    if index + 1 == data.insts.len()
                        && data.terminator == Terminator::Return(inst.result) =>
                {
                    return self.emitter.tail_call(callee, &args);
                }
                Some((callee, args)) => {
                    self.emitter.call(callee, &args, self.function.values[inst.result])
                }
                None if std::mem::take(&mut is_put_back) => Slots::new(),
                None if self.can_run(inst) => {
                    let home = self.home(&data.insts, index);
                    is_put_back = home.is_some();
                    self.operation(inst, home)
                }
                None => return self.emitter.unreachable(),
            };
            if !self.has_values(inst.result) {
                return self.emitter.unreachable();
            }
            self.values.insert(inst.result, value);
        }
        if self.emitter.b.func.layout.is_cold(self.blocks[id]) {
            for new in first_new..self.emitter.b.func.dfg.num_blocks() {
                self.emitter.b.set_cold_block(Block::from_u32(new as u32));
            }
        }
        self.terminate(&data.terminator);
    }

    fn has_values(&self, value: ir::Value) -> bool {
        self.emitter.plan.layout(self.function.values[value]).inhabited
    }

    fn can_run(&self, inst: &Inst) -> bool {
        let variant = match inst.op {
            Op::Payload { variant, .. } => Some(variant),
            Op::Memory(Memory::Retain(variant) | Memory::Release(variant)) => variant,
            _ => None,
        };
        self.has_values(inst.result)
            && variant.is_none_or(|variant| {
                self.emitter.has_values(self.function.values[inst.args[0]], variant)
            })
    }

    fn callee(&mut self, inst: &Inst) -> Option<(Callee, Slots)> {
        match inst.op {
            Op::Call(function) => Some((self.emitter.direct(function), self.slots(&inst.args))),
            Op::CallClosure => {
                let args = self.slots(&inst.args);
                Some((self.emitter.through_closure(&args, self.function.values[inst.result]), args))
            }
            _ => None,
        }
    }

    /// The slots of all these values in a row.
    fn slots(&self, values: &[ir::Value]) -> Slots {
        values.iter().flat_map(|&value| &self.values[value]).copied().collect()
    }

    /// Where the sequence of an update lives, if it has just been taken from a field and is put back next.
    /// That `Put` need then write nothing, unless the buffer moves or grows.
    fn home(&self, insts: &[Inst], index: usize) -> Option<Home> {
        let (update, put) = (&insts[index], insts.get(index + 1)?);
        let (Op::Sequence(Sequence::Set | Sequence::Swap | Sequence::Append), Op::Put(field)) =
            (&update.op, &put.op)
        else {
            return None;
        };
        let take = insts[..index].iter().rfind(|inst| !matches!(inst.op, Op::Memory(_)))?;
        let is_same_field = take.op == Op::Take(*field) && take.args[0] == put.args[0];
        if !is_same_field || update.args[0] != take.result || put.args[1] != update.result {
            return None;
        }
        let cell = self.emitter.pointee(self.function.values[put.args[0]]);
        let offsets = cell.offsets[cell.fields[*field as usize].clone()].try_into().ok()?;
        Some(Home { cell: self.values[put.args[0]][0], offsets })
    }

    fn operation(&mut self, inst: &Inst, home: Option<Home>) -> Slots {
        let all =
            || -> Slots { inst.args.iter().flat_map(|&arg| &self.values[arg]).copied().collect() };
        let args: SmallVec<[&[Value]; 4]> =
            inst.args.iter().map(|&arg| &self.values[arg][..]).collect();
        let result = self.function.values[inst.result];
        let subject = inst.args.first().map_or(result, |&arg| self.function.values[arg]);
        let e = &mut *self.emitter;
        let one = |value: Value| Slots::from_slice(&[value]);
        match inst.op {
            Op::Scalar(bits) => {
                let words =
                    e.slot_types(result).zip(scalar_words(bits, &e.plan.layout(result).slots));
                words.map(|(ty, bits)| e.constant(ty, bits)).collect()
            }
            Op::Constant(id) => e
                .slot_types(result)
                .zip(e.plan.constants.slots(id))
                .map(|(ty, &word)| e.word(ty, word))
                .collect(),
            Op::Unary(_)
            | Op::Arithmetic(..)
            | Op::Overflows(_)
            | Op::Binary(_)
            | Op::Compare(_)
            | Op::Convert => e.number(&inst.op, subject, result, &args),
            Op::Equal => one(e.equal(subject, args[0], args[1])),
            Op::Reinterpret => e
                .slot_types(result)
                .zip(args[0])
                .map(|(ty, &slot)| e.reinterpret(slot, ty))
                .collect(),
            Op::Record => all(),
            Op::Field(field) => {
                let Repr::Record(fields) = &e.plan.layout(subject).repr else {
                    unreachable!("only a record has fields")
                };
                args[0][fields[field as usize].clone()].into()
            }
            Op::Variant(variant) => e.make_variant(result, variant, &all()),
            Op::Payload { variant, field } => e.payload_field(subject, args[0], variant, field),
            Op::Tag => one(e.variant_number(subject, args[0])),
            Op::Cell => one(e.new_cell(e.pointee(result), &all())),
            Op::Load(field) | Op::Take(field) => {
                e.read_field(e.pointee(subject), args[0][0].into(), field)
            }
            Op::Store(field) => {
                e.store_field(
                    subject,
                    args[0][0],
                    field,
                    self.function.values[inst.args[1]],
                    args[1],
                );
                Slots::new()
            }
            Op::Put(field) => {
                e.put_field(subject, args[0][0], field, args[1]);
                Slots::new()
            }
            Op::Identity => args[0].into(),
            Op::LoadGlobal(global) => e.load_global(global),
            Op::StoreGlobal(global) => {
                e.store_global(global, args[0]);
                Slots::new()
            }
            Op::Sequence(op) => {
                e.sequence(op, if op == Sequence::New { result } else { subject }, &args, home)
            }
            Op::Closure(function) => one(e.closure(function, args.len(), &all())),
            Op::CallExtern(id) => e.call_extern(id, &args),
            Op::Memory(ref op) => e.memory(op, subject, result, &all()),
            _ => unreachable!("the code generator knows every operation"),
        }
    }

    fn terminate(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => {
                let (to, args) = self.edge(edge);
                self.emitter.jump(to, &args);
            }
            Terminator::Branch(condition, edges) => {
                let [(if_true, true_args), (if_false, false_args)] =
                    edges.each_ref().map(|edge| self.edge(edge));
                let condition = self.values[*condition][0];
                if if_true == if_false
                    && let Some(args) = self.emitter.select(condition, &true_args, &false_args)
                {
                    return self.emitter.jump(if_true, &args);
                }
                self.emitter.b.ins().brif(
                    condition,
                    if_true,
                    &block_args(&true_args),
                    if_false,
                    &block_args(&false_args),
                );
            }
            Terminator::Switch { on, cases, default } => self.switch(*on, cases, default.as_ref()),
            Terminator::Return(value) => {
                self.emitter.return_value(self.function.result, &self.values[*value])
            }
            Terminator::Crash(message, location) => {
                self.emitter.at(*location);
                self.emitter.crash(self.function.values[*message], &self.values[*message])
            }
            _ => self.emitter.unreachable(),
        }
    }

    fn edge(&mut self, edge: &Edge) -> (Block, Slots) {
        (self.block(edge.to), self.slots(&edge.args))
    }

    fn switch(&mut self, on: ir::Value, cases: &[(i128, Edge)], default: Option<&Edge>) {
        let (ty, value): (TypeId, Slots) = (self.function.values[on], self.values[on].clone());
        // An edge that passes slots gets a block of its own, since tables and shared targets cannot.
        let (mut forwards, mut known) = (vec![], FxHashMap::default());
        let mut target = |this: &mut Self, edge: &Edge| {
            *known.entry(edge.clone()).or_insert_with(|| {
                let (to, args) = this.edge(edge);
                if args.is_empty() {
                    return to;
                }
                forwards.push((this.emitter.b.create_block(), to, args));
                forwards[forwards.len() - 1].0
            })
        };
        if let Shape::Int(int) = self.emitter.plan.types.shape(ty) {
            let key = |key: i128| key as u64 & u64::MAX >> (64 - int.bits());
            let cases = cases
                .iter()
                .map(|(value, edge)| Case::one(key(*value), target(self, edge)))
                .collect();
            let default = default.map(|edge| target(self, edge));
            self.emitter.dispatch(value[0], cases, default);
        } else {
            let edges: FxHashMap<u32, &Edge> =
                cases.iter().map(|(variant, edge)| (*variant as u32, edge)).collect();
            let variants = self.emitter.variants(ty).into_iter();
            let targets: Vec<_> = variants
                .filter_map(|variant| {
                    Some((variant, target(self, edges.get(&variant).copied().or(default)?)))
                })
                .collect();
            self.emitter.match_variant(ty, &value, &targets);
        }
        for (block, to, args) in forwards {
            self.emitter.b.switch_to_block(block);
            self.emitter.jump(to, &args);
        }
    }
}
