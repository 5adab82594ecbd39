//! Translates a function of the program, block by block.
//!
//! A block is translated when an edge first leads to it. So code that needs a value of a type
//! without values is never written, and nor is what only it leads to.

use coil_ir::{self as ir, FunctionId, Inst, Memory, Op, Sequence, Terminator};
use coil_layout::Repr;
use cranelift_codegen::ir::{Block, Value};
use la_arena::ArenaMap;
use smallvec::SmallVec;

use super::call::Callee;
use super::edges::Target;
use super::emitter::{Emitter, Slots};
use super::sequence::Home;
use crate::constants::scalar_words;
use crate::limits;

impl Emitter<'_> {
    pub(super) fn define_function(&mut self, id: FunctionId) {
        let function = &self.plan.program.functions[id];
        let params = self.begin_function(id);
        self.at(function.location);
        let mut body = Body {
            emitter: self,
            function,
            values: ArenaMap::new(),
            blocks: ArenaMap::new(),
            pending: vec![],
            forwards: vec![],
            uses: count_uses(function),
        };
        body.start(params);
        while let Some(block) = body.pending.pop() {
            body.translate(block);
        }
    }
}

pub(super) struct Body<'e, 'a> {
    pub(super) emitter: &'e mut Emitter<'a>,
    pub(super) function: &'a ir::Function,
    pub(super) values: ArenaMap<ir::Value, Slots>,
    pub(super) blocks: ArenaMap<ir::Block, Target>,
    /// Reached, but not yet translated.
    pub(super) pending: Vec<ir::Block>,
    /// Blocks that stand on an edge of the current terminator, and are written after it.
    pub(super) forwards: Vec<(Block, Target, Slots)>,
    uses: ArenaMap<ir::Value, u32>,
}

impl Body<'_, '_> {
    fn translate(&mut self, id: ir::Block) {
        let data = &self.function.blocks[id];
        self.arrive(id);
        if !data.params.iter().all(|&param| self.has_values(param)) {
            return self.emitter.unreachable();
        }
        let (mut is_put_back, first_new) = (false, self.emitter.b.func.dfg.num_blocks());
        for (index, inst) in data.insts.iter().enumerate() {
            if limits::is_too_long(self.emitter.b.func) {
                return self.emitter.unreachable();
            }
            self.emitter.at(inst.location);
            if let Terminator::Branch(on, edges) = &data.terminator
                && (&inst.op, inst.result, index + 1) == (&Op::Equal, *on, data.insts.len())
                && self.uses[*on] == 1
            {
                return self.branch_on_equality(inst, edges);
            }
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
        if self.emitter.b.func.layout.is_cold(self.blocks[id].block) {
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
    pub(super) fn slots(&self, values: &[ir::Value]) -> Slots {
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
            Op::Address => one(e.address_of(subject, args[0])),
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
}

fn count_uses(function: &ir::Function) -> ArenaMap<ir::Value, u32> {
    let mut uses = ArenaMap::new();
    for block in function.blocks.values() {
        let lists = block
            .insts
            .iter()
            .map(|inst| &inst.args)
            .chain(block.terminator.edges().map(|edge| &edge.args));
        for value in lists.flatten().copied().chain(block.terminator.operand()) {
            *uses.entry(value).or_insert(0) += 1;
        }
    }
    uses
}
