//! Finds the values that are worth parking, in time linear in the function.

use coil_ir::{Block, Function, Op, Sequence, Value};

use crate::analysis::flow::block_cycles;
use crate::analysis::liveness::is_variable;
use crate::analysis::storage::Storage;
use crate::edit::{defining_blocks, defining_insts, insts, is_loop_header, predecessors, uses};
use crate::table::{Table, index};
use crate::{Map, Set};

/// A value travels far if it is live in more blocks than this.
const FAR: usize = 100;
/// No wider value is parked, since every slot has room for the widest.
const WIDTH_LIMIT: u64 = 16;

/// Each value, with the blocks that use it for the last time.
pub(super) type Travellers = Map<Value, Set<Block>>;

/// The values with references that travel far. One that a loop reads in each round, but does not
/// define, is left out: that loop may be small and hot.
pub(super) fn find(function: &Function, storage: Storage<'_>) -> Travellers {
    if function.blocks.len() <= FAR {
        return Map::default();
    }
    let (home, sources) = (defining_blocks(function), predecessors(function));
    let headers = latest_headers(function, &sources);
    let traveller = |(value, users): (Value, Set<Block>)| {
        let is_reread = users.iter().any(|&user| headers[user] > Some(home[value]));
        let is_far = || live_blocks(&users, home[value], &sources).is_none();
        (!is_reread && is_far()).then(|| (value, last_users(function, users.clone(), &sources)))
    };
    foreign_uses(function, &home, storage).into_iter().filter_map(traveller).collect()
}

/// For each value that could be parked, the blocks but its own that use it, in order.
fn foreign_uses(
    function: &Function,
    home: &Table<Value, Block>,
    storage: Storage<'_>,
) -> Map<Value, Set<Block>> {
    let (defining, mut users) = (defining_insts(function), Map::<_, Set<Block>>::default());
    for (block, data) in function.blocks.iter() {
        for value in uses(data).filter(|&value| home[value] != block) {
            let ty = function.values[value];
            if is_variable(defining[value])
                && storage.is_counted(ty)
                && storage.width(ty) <= WIDTH_LIMIT
            {
                users.entry(value).or_default().insert(block);
            }
        }
    }
    // A list with an item taken out must have no second owner.
    for take in insts(function).filter(|inst| inst.op == Op::Sequence(Sequence::Take)) {
        users.swap_remove(&take.args[0]);
    }
    users
}

/// For each block on a cycle, the latest block that an edge leads back to from it or from beyond it.
/// If a value is defined no earlier than that, the block cannot run twice for one definition.
fn latest_headers(
    function: &Function,
    sources: &Table<Block, Vec<Block>>,
) -> Table<Block, Option<Block>> {
    let (cycles, mut open) = (block_cycles(function), vec![]);
    Table::from_fn(&function.blocks, |block, _| {
        open.extend(is_loop_header(sources, block).then_some(block));
        while open.pop_if(|header| sources[*header].last() < Some(&block)).is_some() {}
        open.last().copied().filter(|_| cycles.is_cyclic(index(block)))
    })
}

/// The blocks after `start` that lead to `users` through such blocks, unless they are more than `FAR`.
fn live_blocks(
    users: &Set<Block>,
    start: Block,
    sources: &Table<Block, Vec<Block>>,
) -> Option<Set<Block>> {
    let (mut live, mut next) = (users.clone(), 0);
    while let Some(&block) = live.get_index(next) {
        next += 1;
        if live.len().max(sources[block].len()) > FAR {
            return None;
        }
        live.extend(sources[block].iter().filter(|&&source| source > start));
    }
    Some(live)
}

/// Those of `users` that lead to no other. If they lie far apart, only the last is known to be such.
fn last_users(
    function: &Function,
    mut users: Set<Block>,
    sources: &Table<Block, Vec<Block>>,
) -> Set<Block> {
    let Some(live) = live_blocks(&users, users[0], sources) else {
        return users.pop().into_iter().collect();
    };
    users.retain(|&user| {
        function.blocks[user].terminator.edges().all(|edge| !live.contains(&edge.to))
    });
    users
}
