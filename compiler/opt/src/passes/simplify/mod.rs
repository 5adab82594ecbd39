//! Folds what is known, and computes nothing twice.
//!
//! One walk in reverse postorder rebuilds each instruction through [`Simplifier::build`], which
//! tries the rules, then looks for the same computation in a dominating block, and only then writes
//! it. Each branch narrows the ranges of what it tested, which removes repeated bounds checks, tests
//! of a known variant and overflow checks that cannot fail. Constants gather in the entry block.

mod arithmetic;
mod control;
mod data;
mod places;
mod range;
mod scope;

use coil_ir::{
    Block, Dominators, Function, Inst, Location, Op, Operands, Sequence, Terminator, Value,
};
use coil_types::{Shape, TypeId};
use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::edit::{is_constant, predecessors, rewrite_terminator};
use crate::passes::clean;
use crate::table::{Table, handles};
use places::Content;
use range::Range;
use scope::{Scoped, Tree};

pub(crate) fn run(function: &mut Function, context: Context<'_>) {
    let entrances = entrances(function);
    let unknown =
        |_, &ty: &TypeId| Known { definition: None, range: Range::of(context.types.shape(ty)) };
    let mut simplifier = Simplifier {
        context,
        replacements: handles(&function.values).collect(),
        known: Table::from_fn(&function.values, unknown),
        constants: FxHashMap::default(),
        constant_insts: vec![],
        tree: Tree::new(function),
        available: Scoped::new(),
        facts: Scoped::new(),
        conditions: Table::new(&function.blocks, None),
        arrivals: Table::new(&function.blocks, None),
        contents: vec![],
        block: function.entry(),
        location: function.location,
        function,
    };
    for block in handles(&simplifier.function.blocks) {
        if simplifier.enter(block, entrances[block]) {
            simplifier.visit(block);
        } else {
            simplifier.function.blocks[block] = Default::default();
        }
    }
    let (constants, entry) = (simplifier.constant_insts, function.entry());
    function.blocks[entry].insts.splice(0..0, constants);
    clean::run(function);
}

/// How control gets into a block.
#[derive(Clone, Copy, PartialEq)]
enum Entrance {
    /// From earlier blocks alone.
    Forward,
    /// From earlier blocks, and again from blocks that it dominates.
    Loop,
    /// Also from a later block that it does not dominate. This is its immediate dominator.
    Tangled(Block),
}

fn entrances(function: &Function) -> Table<Block, Entrance> {
    let (sources, dominators) =
        (predecessors(function), std::cell::LazyCell::new(|| Dominators::new(function)));
    Table::from_fn(&function.blocks, |block, _| {
        let mut later = sources[block].iter().filter(|&&source| source >= block).peekable();
        if later.peek().is_none() {
            Entrance::Forward
        } else if later.all(|&source| dominators.dominates(block, source)) {
            Entrance::Loop
        } else {
            Entrance::Tangled(dominators.parent(block).unwrap_or(function.entry()))
        }
    })
}

/// What holds of a value wherever it can be used.
struct Known {
    definition: Option<(Op, Operands)>,
    range: Option<Range>,
}

/// What the edges into a block that have been found to be taken have in common.
#[derive(Clone)]
struct Arrival {
    dominator: Block,
    /// For each parameter, its value if that is always the same, and its range.
    params: Vec<(Option<Value>, Option<Range>)>,
    contents: Vec<Content>,
}

struct Simplifier<'a> {
    function: &'a mut Function,
    context: Context<'a>,
    /// What stands for each of the old values.
    replacements: Table<Value, Value>,
    known: Table<Value, Known>,
    constants: FxHashMap<(Op, TypeId), Value>,
    constant_insts: Vec<Inst>,
    tree: Tree,
    available: Scoped<(Op, Operands, TypeId), Value>,
    facts: Scoped<Value, Range>,
    /// What the choice that leads to a block has found out.
    conditions: Table<Block, Option<(Value, Range)>>,
    arrivals: Table<Block, Option<Arrival>>,
    /// What mutable places are known to hold at this point.
    contents: Vec<Content>,
    block: Block,
    location: Location,
}

impl Simplifier<'_> {
    /// Says whether the block can be reached.
    fn enter(&mut self, block: Block, entrance: Entrance) -> bool {
        self.block = block;
        if let Entrance::Tangled(dominator) = entrance {
            let is_reached =
                dominator == self.function.entry() || self.arrivals[dominator].is_some();
            self.arrivals[block] =
                is_reached.then(|| Arrival { dominator, params: vec![], contents: vec![] });
        }
        let Some(arrival) = &self.arrivals[block] else { return block == self.function.entry() };
        self.tree.add(block, arrival.dominator);
        self.contents.clear();
        if entrance == Entrance::Forward {
            self.contents.extend(&arrival.contents);
            for (&param, &(same, range)) in
                self.function.blocks[block].params.iter().zip(&arrival.params)
            {
                self.replacements[param] = same.unwrap_or(param);
                self.known[param].range = range;
            }
        }
        if let Some((value, range)) = self.conditions[block] {
            self.assume(value, range);
        }
        true
    }

    fn visit(&mut self, block: Block) {
        for mut inst in std::mem::take(&mut self.function.blocks[block].insts) {
            inst.args.iter_mut().for_each(|arg| *arg = self.operand(*arg));
            self.location = inst.location;
            self.replacements[inst.result] =
                self.build(inst.op, &inst.args, self.type_of(inst.result));
        }
        let mut terminator = std::mem::take(&mut self.function.blocks[block].terminator);
        if let Terminator::Return(value) = &mut terminator {
            // Its range is of no use here, and a constant in its place would undo a tail call.
            *value = self.replacements[*value];
        } else {
            rewrite_terminator(&mut terminator, |value| self.operand(value));
        }
        let terminator = self.fold_terminator(terminator);
        terminator
            .edges()
            .filter(|edge| edge.to > block)
            .for_each(|edge| self.arrive(edge.to, &edge.args));
        self.function.blocks[block].terminator = terminator;
    }

    fn arrive(&mut self, target: Block, args: &[Value]) {
        let params = args.iter().map(|&arg| (Some(arg), self.range(arg))).collect();
        let mut arrival =
            Arrival { dominator: self.block, params, contents: self.contents.clone() };
        if let Some(other) = &self.arrivals[target] {
            arrival.dominator = self.tree.common_ancestor(self.block, other.dominator);
            arrival.contents.retain(|content| other.contents.contains(content));
            for ((same, range), &(other_value, other_range)) in
                arrival.params.iter_mut().zip(&other.params)
            {
                *same = same.filter(|&value| Some(value) == other_value);
                *range = range.zip(other_range).map(|(a, b)| a.hull(b));
            }
        }
        self.arrivals[target] = Some(arrival);
    }

    /// What to use for an old value here.
    fn operand(&mut self, old: Value) -> Value {
        let value = self.replacements[old];
        match self.range(value).and_then(Range::single) {
            Some(number) if !matches!(self.shape(value), Shape::Tagged(_)) => {
                self.number(number, self.type_of(value))
            }
            _ => value,
        }
    }

    /// The value of `op(args)`. Rules call this too, but only with something simpler, so it does not recur far.
    fn build(&mut self, op: Op, args: &[Value], ty: TypeId) -> Value {
        if let Some(simpler) =
            self.fold_scalar(&op, args, ty).or_else(|| self.fold_data(&op, args, ty))
        {
            return simpler;
        }
        if let Some(content) = self.fold_load(&op, args) {
            return content;
        }
        if is_constant(&op, args) {
            return self.constant(op, ty);
        }
        let is_shared = self.is_shareable(&op, args);
        if let Some(earlier) = is_shared.then(|| self.lookup(&op, args, ty)).flatten() {
            return earlier;
        }
        let inst = self.define(op.clone(), args, ty);
        let result = inst.result;
        self.function.blocks[self.block].insts.push(inst);
        self.track_places(&op, args, result);
        if is_shared {
            self.remember(op, args, result);
        }
        result
    }

    fn constant(&mut self, op: Op, ty: TypeId) -> Value {
        if let Some(&value) = self.constants.get(&(op.clone(), ty)) {
            return value;
        }
        let inst = Inst { location: self.function.location, ..self.define(op.clone(), &[], ty) };
        let result = inst.result;
        self.constant_insts.push(inst);
        self.constants.insert((op, ty), result);
        result
    }

    fn define(&mut self, op: Op, args: &[Value], ty: TypeId) -> Inst {
        let range = self.result_range(&op, args, ty);
        self.known.push(Known { definition: Some((op.clone(), args.into())), range });
        Inst {
            result: self.function.values.alloc(ty),
            op,
            args: args.into(),
            location: self.location,
        }
    }

    /// Whether an earlier result can stand for a later one. Constructors are not shared, since two
    /// values that could each be updated in place would then have to be copied.
    fn is_shareable(&self, op: &Op, args: &[Value]) -> bool {
        match op {
            Op::Load(_) => matches!(self.shape(args[0]), Shape::Box(_)),
            Op::Unary(_)
            | Op::Arithmetic(..)
            | Op::Overflows(_)
            | Op::Binary(_)
            | Op::Compare(_) => true,
            Op::Equal
            | Op::Convert
            | Op::Reinterpret
            | Op::Field(_)
            | Op::Payload { .. }
            | Op::Tag => true,
            Op::Sequence(Sequence::Len | Sequence::Get) => true,
            _ => false,
        }
    }

    fn lookup(&self, op: &Op, args: &[Value], ty: TypeId) -> Option<Value> {
        self.available.get(&(op.clone(), args.into(), ty), self.block, &self.tree)
    }

    fn remember(&mut self, op: Op, args: &[Value], result: Value) {
        self.available.insert(
            (op, args.into(), self.type_of(result)),
            result,
            self.block,
            &self.tree,
        );
    }

    fn number(&mut self, value: i128, ty: TypeId) -> Value {
        self.constant(Op::Scalar(value), ty)
    }

    fn scalar(&self, value: Value) -> Option<i128> {
        if let (&Op::Scalar(number), _) = self.definition(value)? { Some(number) } else { None }
    }

    fn definition(&self, value: Value) -> Option<(&Op, &[Value])> {
        self.known[value].definition.as_ref().map(|(op, args)| (op, &args[..]))
    }

    /// The arguments of the instruction that made a value, if it is this operation.
    fn operands(&self, value: Value, wanted: &Op) -> Option<&[Value]> {
        self.definition(value).filter(|(op, _)| *op == wanted).map(|(_, args)| args)
    }

    fn type_of(&self, value: Value) -> TypeId {
        self.function.values[value]
    }

    fn shape(&self, value: Value) -> &Shape<TypeId> {
        self.context.types.shape(self.type_of(value))
    }
}
