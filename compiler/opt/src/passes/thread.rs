//! Jump threading: a path that knows how a later choice will go, goes there at once.
//!
//! This is case-of-case on a graph. After `List.get` is inlined, one path builds `Ok(x)` and another
//! `Err(OutOfBounds)`, they join, and the join asks which it got. Each path instead takes a copy of
//! the join's few instructions and jumps to its own arm, after which the `Result` is never built.
//!
//! A copy defines values of its own, so the join is first *closed*: what it defines reaches the
//! blocks below it only through their parameters. Cleaning removes those that were not needed.

use coil_ir::scalar::{Kind, evaluate};
use coil_ir::{Block, BlockData, Data, Dominators, Edge, Function, Inst, Op, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::analysis::flow::{Outcomes, keyed_edges};
use crate::context::Context;
use crate::edit::{
    defining_blocks, defining_insts, definitions, is_loop_header, jump_args, predecessors,
    rewrite_uses, rewrite_values,
};
use crate::passes::clean::{self, escaping_values};
use crate::passes::inline::block_cost;
use crate::table::Table;

/// The most that a join may cost, and still be copied.
const COPY_LIMIT: usize = 8;
/// How many instructions back a tested value is traced.
const TRACE_DEPTH: u32 = 4;

/// Says whether it changed anything.
pub(crate) fn run(function: &mut Function, context: Context<'_>) -> bool {
    let mut shortcuts = find_shortcuts(function, context);
    if shortcuts.is_empty() {
        return false;
    }
    // Closing a join gives parameters to its children, so a child waits for the next round.
    let (dominators, mut is_taken) =
        (Dominators::new(function), Table::new(&function.blocks, false));
    shortcuts.iter().for_each(|shortcut| is_taken[shortcut.join] = true);
    for &block in dominators.preorder() {
        is_taken[block] &= dominators.parent(block).is_none_or(|parent| !is_taken[parent]);
    }
    shortcuts.retain(|shortcut| is_taken[shortcut.join]);
    let mut joins: Vec<Block> = shortcuts.iter().map(|shortcut| shortcut.join).collect();
    joins.dedup();
    close(function, &joins);
    shortcuts.iter().for_each(|shortcut| shortcut.take(function));
    clean::run(function);
    true
}

/// On the way from `source`, the choice in `join` takes its edge number `exit`.
struct Shortcut {
    source: Block,
    join: Block,
    exit: usize,
}

impl Shortcut {
    fn take(&self, function: &mut Function) {
        let join = &function.blocks[self.join];
        let args = jump_args(&function.blocks[self.source]).iter().copied();
        let mut copies: FxHashMap<Value, Value> = join.params.iter().copied().zip(args).collect();
        let exit = match &join.terminator {
            Terminator::Switch { cases, default, .. } => {
                cases.get(self.exit).map(|(_, edge)| edge).or(default.as_ref())
            }
            branch => branch.edges().nth(self.exit),
        };
        let terminator = exit.cloned().map_or(Terminator::Unreachable, Terminator::Jump);
        let mut copy = BlockData { params: vec![], insts: join.insts.clone(), terminator };
        for inst in &copy.insts {
            copies.insert(inst.result, function.values.alloc(function.values[inst.result]));
        }
        rewrite_values(&mut copy, |value| copies.get(&value).copied().unwrap_or(value));
        function.blocks[self.source].insts.extend(copy.insts);
        function.blocks[self.source].terminator = copy.terminator;
    }
}

fn find_shortcuts(function: &Function, context: Context<'_>) -> Vec<Shortcut> {
    let (sources, defining) = (predecessors(function), defining_insts(function));
    let (outcomes, mut shortcuts) = (Outcomes::new(function), vec![]);
    for (join, data) in function.blocks.iter() {
        let (Terminator::Branch(tested, _) | Terminator::Switch { on: tested, .. }) =
            data.terminator
        else {
            continue;
        };
        if sources[join].len() < 2
            || is_loop_header(&sources, join)
            || block_cost(data) > COPY_LIMIT
        {
            continue;
        }
        let exits = Exits::new(&data.terminator);
        for &source in &sources[join] {
            let args = jump_args(&function.blocks[source]);
            let path = Path { function, context, defining: &defining, params: &data.params, args };
            let exit = path
                .number(tested, TRACE_DEPTH)
                .or_else(|| outcomes.before(source, path.passed(tested)))
                .and_then(|key| exits.for_key(key));
            shortcuts.extend(exit.map(|exit| Shortcut { source, join, exit }));
        }
    }
    shortcuts
}

/// The number of the edge that a choice takes for each key.
struct Exits {
    cases: FxHashMap<i128, usize>,
    default: Option<usize>,
}

impl Exits {
    fn new(choice: &Terminator) -> Self {
        let cases: FxHashMap<_, _> = keyed_edges(choice).map(|(key, _)| key).zip(0..).collect();
        let default = choice.edges().nth(cases.len()).map(|_| cases.len());
        Self { cases, default }
    }

    fn for_key(&self, key: i128) -> Option<usize> {
        self.cases.get(&key).copied().or(self.default)
    }
}

/// The values of a join, as they are when it is entered with certain arguments.
struct Path<'a> {
    function: &'a Function,
    context: Context<'a>,
    defining: &'a Table<Value, Option<&'a Inst>>,
    params: &'a [Value],
    args: &'a [Value],
}

impl Path<'_> {
    /// The argument for a parameter. Any other value stands for itself.
    fn passed(&self, value: Value) -> Value {
        self.params
            .iter()
            .position(|&param| param == value)
            .map_or(value, |position| self.args[position])
    }

    /// The instruction that made a value, looking through projections of constructors.
    fn origin(&self, value: Value, depth: u32) -> Option<&Inst> {
        let inst = self.defining[self.passed(value)]?;
        let (constructor, field) = match inst.op {
            Op::Field(field) => (Op::Record, field),
            Op::Payload { variant, field } => (Op::Variant(variant), field),
            _ => return Some(inst),
        };
        let depth = depth.checked_sub(1)?;
        let whole = self.origin(inst.args[0], depth).filter(|whole| whole.op == constructor)?;
        self.origin(whole.args[field as usize], depth)
    }

    /// A scalar, or the variant number of a union.
    fn number(&self, value: Value, depth: u32) -> Option<i128> {
        let inst = self.origin(value, depth)?;
        let kind = |value: Value| Kind::of(self.context.types.shape(self.function.values[value]));
        match inst.op {
            Op::Scalar(number) => Some(number),
            Op::Variant(variant) => Some(variant.into()),
            Op::Constant(id) => match self.context.constants[id].data {
                Data::Variant(variant, _) => Some(variant.into()),
                _ => None,
            },
            Op::Tag => self.number(inst.args[0], depth.checked_sub(1)?),
            Op::Compare(_) | Op::Unary(_) => {
                let args: Option<Vec<i128>> =
                    inst.args.iter().map(|&arg| self.number(arg, depth.checked_sub(1)?)).collect();
                evaluate(&inst.op, kind(inst.args[0])?, kind(inst.result)?, &args?)?.ok()
            }
            _ => None,
        }
    }
}

/// Passes the values of each join to the blocks that it immediately dominates, and has all below use those.
fn close(function: &mut Function, joins: &[Block]) {
    let (dominators, escaping) = (Dominators::new(function), escaping_values(function));
    let (home, sources) = (defining_blocks(function), predecessors(function));
    let mut place = Table::new(&function.blocks, 0);
    dominators.preorder().iter().enumerate().for_each(|(at, &block)| place[block] = at);
    // For each value, its stand-in under each child, in the order of the children's places.
    let mut stand_ins: Table<Value, Vec<(usize, Value)>> = Table::new(&function.values, vec![]);
    for &join in joins {
        let values: Vec<Value> =
            definitions(&function.blocks[join]).filter(|&value| escaping[value]).collect();
        let mut children = dominators.children(join).to_vec();
        children.sort_by_key(|&child| place[child]);
        for child in children {
            for &value in &values {
                let param = function.values.alloc(function.values[value]);
                function.blocks[child].params.push(param);
                stand_ins[value].push((place[child], param));
            }
            for &source in sources[child].iter().filter(|&&source| source != join) {
                pass_on(function.blocks[source].terminator.edges_mut(), &values);
            }
        }
        pass_on(function.blocks[join].terminator.edges_mut(), &values);
    }
    for (block, data) in function.blocks.iter_mut() {
        rewrite_uses(data, |value| {
            let under = stand_ins[value].partition_point(|&(start, _)| start <= place[block]);
            if home[value] == block || under == 0 { value } else { stand_ins[value][under - 1].1 }
        });
    }
}

fn pass_on<'a>(edges: impl Iterator<Item = &'a mut Edge>, values: &[Value]) {
    edges.for_each(|edge| edge.args.extend_from_slice(values));
}
