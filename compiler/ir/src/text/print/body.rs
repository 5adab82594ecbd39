//! Writes one function. Blocks and values are numbered in the order in which they are written.

use coil_types::Shape;
use rustc_hash::FxHashMap;

use super::{Printer, commas, moved};
use crate::text::lexer::spell_name;
use crate::text::mnemonics::{PLAIN, constructor};
use crate::{
    Block, Edge, Function, Inst, Location, Memory, Op, Ownership, Sequence, Terminator, Value,
    index,
};

pub(super) struct Body<'a, 'p> {
    printer: &'a mut Printer<'p>,
    function: &'a Function,
    order: Vec<Block>,
    blocks: FxHashMap<Block, usize>,
    /// The numbers of parameters and of the results that are used.
    values: FxHashMap<Value, usize>,
}

impl<'a, 'p> Body<'a, 'p> {
    pub(super) fn new(printer: &'a mut Printer<'p>, function: &'a Function) -> Self {
        let order = function.reverse_postorder();
        let blocks = || order.iter().map(|&block| &function.blocks[block]);
        let mut is_used = vec![false; function.values.len()];
        for block in blocks() {
            let passed = block.terminator.edges().flat_map(|edge| &edge.args);
            let operands = block.insts.iter().flat_map(|inst| &inst.args).chain(passed).copied();
            operands
                .chain(block.terminator.operand())
                .for_each(|value| is_used[index(value)] = true);
        }
        let has_name = |inst: &&Inst| is_used[index(inst.result)] || !is_statement(&inst.op);
        let defined = blocks().flat_map(|block| {
            block
                .params
                .iter()
                .copied()
                .chain(block.insts.iter().filter(has_name).map(|inst| inst.result))
        });
        let values = defined.zip(0..).collect();
        Self { printer, function, blocks: order.iter().copied().zip(0..).collect(), order, values }
    }

    pub(super) fn text(mut self, id: usize) -> String {
        let function = self.function;
        let (params, result) =
            (self.params(function.entry()), self.printer.type_names.text(function.result));
        let place = moved(Location::default(), function.location);
        let cold = if function.is_cold { " cold" } else { "" };
        let mut text =
            format!("fn {}({params}) -> {result}{cold}{place} {{\n", self.printer.functions[id]);
        let mut location = function.location;
        for (number, block) in std::mem::take(&mut self.order).into_iter().enumerate() {
            match self.params(block) {
                _ if number == 0 => {}
                params if params.is_empty() => text += &format!("  b{number}:\n"),
                params => text += &format!("  b{number}({params}):\n"),
            }
            for inst in &function.blocks[block].insts {
                text += &format!("    {}{}\n", self.inst(inst), moved(location, inst.location));
                location = inst.location;
            }
            let end = &function.blocks[block].terminator;
            let end_location = if let Terminator::Crash(_, at) = *end { at } else { location };
            text += &format!("    {}{}\n", self.terminator(end), moved(location, end_location));
            location = end_location;
        }
        text + "}\n"
    }

    fn params(&mut self, block: Block) -> String {
        let function = self.function;
        commas(function.blocks[block].params.iter().enumerate().map(|(position, &param)| {
            let is_borrowed = block == function.entry()
                && function.ownership.get(position) == Some(&Ownership::Borrowed);
            format!("{}{}", if is_borrowed { "borrowed " } else { "" }, self.typed(param))
        }))
    }

    fn typed(&mut self, value: Value) -> String {
        format!(
            "{}: {}",
            self.value(value),
            self.printer.type_names.text(self.function.values[value])
        )
    }

    fn value(&self, value: Value) -> String {
        self.values
            .get(&value)
            .map_or_else(|| format!("undefined{}", index(value)), |n| format!("v{n}"))
    }

    fn inst(&mut self, inst: &Inst) -> String {
        let (printer, ty) = (&*self.printer, self.function.values[inst.result]);
        let shape = printer.types.shape(ty);
        let args = inst.args.iter().map(|&arg| self.value(arg));
        let (action, is_inferred) = match inst.op {
            Op::Scalar(value) => (printer.scalar(ty, value), *shape == Shape::Bool),
            Op::Constant(id) if printer.constants[index(id)].is_some() || *shape == Shape::Str => {
                (printer.constant(id), true)
            }
            Op::Constant(id) => (format!("constant {}", printer.constant(id)), false),
            Op::Record | Op::Cell => {
                (format!("{}({})", self.mnemonic(inst), printer.labelled(ty, args)), true)
            }
            _ => {
                let is_written = matches!(
                    inst.op,
                    Op::Convert
                        | Op::Reinterpret
                        | Op::Variant(_)
                        | Op::Sequence(Sequence::New)
                        | Op::Memory(Memory::Reuse { .. } | Memory::Hole | Memory::Read)
                );
                (format!("{}({})", self.mnemonic(inst), commas(args)), !is_written)
            }
        };
        match is_inferred {
            _ if !self.values.contains_key(&inst.result) => action,
            true => format!("{} = {action}", self.value(inst.result)),
            false => format!("{} = {action}", self.typed(inst.result)),
        }
    }

    /// All that stands before an instruction's operands.
    fn mnemonic(&self, inst: &Inst) -> String {
        let (printer, values) = (&*self.printer, &self.function.values);
        let of_operand =
            |position| printer.member(values[*inst.args.first().unwrap_or(&inst.result)], position);
        let of_result = |position| printer.member(values[inst.result], position);
        match inst.op {
            Op::Record | Op::Cell => {
                constructor(printer.types.shape(values[inst.result])).unwrap_or("record").into()
            }
            Op::Field(field) => format!("field {}", of_operand(field)),
            Op::Variant(variant) => format!("variant {}", of_result(variant)),
            Op::Payload { variant, field } => format!("payload {} {field}", of_operand(variant)),
            Op::Load(field) => format!("load {}", of_operand(field)),
            Op::Store(field) => format!("store {}", of_operand(field)),
            Op::Take(field) => format!("take {}", of_operand(field)),
            Op::Put(field) => format!("put {}", of_operand(field)),
            Op::LoadGlobal(id) => format!("load_global {}", printer.globals[index(id)]),
            Op::StoreGlobal(id) => format!("store_global {}", printer.globals[index(id)]),
            Op::Call(id) => format!("call {}", printer.functions[index(id)]),
            Op::Closure(id) => format!("closure {}", printer.functions[index(id)]),
            Op::CallExtern(id) => {
                format!("call_extern {}", spell_name(&printer.program.externs[id].name))
            }
            Op::Memory(ref op) => memory_mnemonic(op, &of_operand, &of_result),
            ref op => {
                PLAIN.iter().find(|plain| plain.1 == *op).map_or("unknown", |plain| plain.0).into()
            }
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch(on, [yes, no]) => {
                format!("branch {}, {}, {}", self.value(*on), self.edge(yes), self.edge(no))
            }
            Terminator::Switch { on, cases, default } => {
                let key = |key| self.printer.scalar(self.function.values[*on], key);
                let cases = cases
                    .iter()
                    .map(|(case, edge)| format!("{} => {}", key(*case), self.edge(edge)));
                let default = default.iter().map(|edge| format!("_ => {}", self.edge(edge)));
                format!("switch {} {{ {} }}", self.value(*on), commas(cases.chain(default)))
            }
            Terminator::Return(value) => format!("return {}", self.value(*value)),
            Terminator::Crash(message, _) => format!("crash {}", self.value(*message)),
            Terminator::Unreachable => "unreachable".into(),
            Terminator::Missing => "missing".into(),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        match commas(edge.args.iter().map(|&arg| self.value(arg))) {
            args if args.is_empty() => format!("b{}", self.blocks[&edge.to]),
            args => format!("b{}({args})", self.blocks[&edge.to]),
        }
    }
}

/// Whether an operation is there for its effect, so that an unused result needs no name.
fn is_statement(op: &Op) -> bool {
    use Memory::{Fill, Free, Release, ReleaseShared, Retain, Trim};
    matches!(
        op,
        Op::Store(_)
            | Op::Put(_)
            | Op::StoreGlobal(_)
            | Op::Call(_)
            | Op::CallClosure
            | Op::CallExtern(_)
    ) || matches!(
        op,
        Op::Memory(Retain(_) | Release(_) | ReleaseShared(_) | Free { .. } | Fill | Trim)
    )
}

fn memory_mnemonic(
    op: &Memory,
    of_operand: &dyn Fn(u32) -> String,
    of_result: &dyn Fn(u32) -> String,
) -> String {
    let known =
        |variant: Option<u32>| variant.map(|v| format!(" {}", of_operand(v))).unwrap_or_default();
    let maybe = |nullable| if nullable { "?" } else { "" };
    match *op {
        Memory::Retain(variant) => format!("retain{}", known(variant)),
        Memory::Release(variant) => format!("release{}", known(variant)),
        Memory::IsUnique(variant) => format!("is_unique {}", of_operand(variant)),
        Memory::ReleaseShared(variant) => format!("release_shared {}", of_operand(variant)),
        Memory::Token(variant) => format!("token {}", of_operand(variant)),
        Memory::Allocate { size } => format!("allocate {size}"),
        Memory::Duplicate(variant) => format!("duplicate {}", of_operand(variant)),
        Memory::Free { size, nullable } => format!("free{} {size}", maybe(nullable)),
        Memory::Reuse { variant, nullable, ref unchanged } => {
            let kept = if unchanged.is_empty() {
                String::new()
            } else {
                format!(" keeping {unchanged:?}")
            };
            format!("reuse{} {}{kept}", maybe(nullable), of_result(variant))
        }
        Memory::Hole => "hole".into(),
        Memory::SlotAddress { variant, slot } => {
            format!("slot_address {} {slot}", of_operand(variant))
        }
        Memory::Local => "local".into(),
        Memory::Fill => "fill".into(),
        Memory::Read => "read".into(),
        Memory::Trim => "trim".into(),
    }
}
