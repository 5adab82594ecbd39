//! Builds new cells in the memory of dead ones.
//!
//! A dead cell is kept as a *token* if some path goes on to build a cell of its size. If most paths
//! do, a shared cell is copied instead, so that the token is never null: the constructor then
//! needs no test, and the fields that stay as they are need not even be read.

use std::ops::Range;

use coil_ir::{Block, Function, Inst, Memory, Op, Operands, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::analysis::storage::Storage;
use crate::edit::{is_loop_header, jump_mut};
use crate::memory::count::{Counter, State};
use crate::table::Table;

/// The memory of a dead cell.
#[derive(Clone, Copy)]
pub(super) struct Token {
    pub(super) value: Value,
    pub(super) size: u32,
    pub(super) nullable: bool,
    /// The value whose fields it still holds, and its variant.
    pub(super) origin: Option<(Value, u32)>,
}

/// How many cells of each size are built from some point to the end of the function or of a loop's round.
#[derive(Clone, Default)]
pub(super) struct Appetite(SmallVec<[Need; 2]>);

#[derive(Clone, Copy)]
struct Need {
    size: u32,
    /// On average, if all edges of a choice are equally likely.
    expected: f32,
    /// On the path that builds the most.
    most: usize,
}

impl Appetite {
    /// From the start of each block.
    pub(super) fn of_blocks(
        function: &Function,
        sources: &Table<Block, Vec<Block>>,
        doomed: &Table<Block, bool>,
        storage: Storage<'_>,
    ) -> Table<Block, Self> {
        let mut appetites = Table::new(&function.blocks, Self::default());
        for (block, data) in function.blocks.iter().rev() {
            let ways = || data.terminator.edges().filter(|edge| !doomed[edge.to]);
            let (mut appetite, count) = (Self::default(), ways().count() as f32);
            for edge in ways().filter(|edge| edge.to > block) {
                // A token is not carried into a loop, but a dead cell may be.
                let share = if is_loop_header(sources, edge.to) { 0.0 } else { 1.0 / count };
                for need in &appetites[edge.to].0 {
                    let merged = appetite.entry(need.size);
                    merged.expected += need.expected * share;
                    merged.most = merged.most.max(need.most);
                }
            }
            for size in data.insts.iter().filter_map(|inst| cell_size(function, inst, storage)) {
                let need = appetite.entry(size);
                (need.expected, need.most) = (need.expected + 1.0, need.most + 1);
            }
            appetites[block] = appetite;
        }
        appetites
    }

    /// Whether some path builds a cell of this size.
    pub(super) fn wants(&self, size: u32) -> bool {
        self.get(size).most > 0
    }

    fn get(&self, size: u32) -> Need {
        self.0.iter().copied().find(|need| need.size == size).unwrap_or(Need {
            size,
            expected: 0.0,
            most: 0,
        })
    }

    fn entry(&mut self, size: u32) -> &mut Need {
        let at = self.0.iter().position(|need| need.size == size).unwrap_or_else(|| {
            self.0.push(Need { size, expected: 0.0, most: 0 });
            self.0.len() - 1
        });
        &mut self.0[at]
    }
}

/// The copies of shared cells. One from which no field is kept becomes a plain allocation.
#[derive(Default)]
pub(super) struct Copies {
    /// The block that starts with the copy, the value copied, and the size.
    made: Vec<(Block, Value, u32)>,
    relied_on: FxHashSet<Value>,
}

impl Copies {
    pub(super) fn finish(self, function: &mut Function) {
        for (block, origin, size) in self.made {
            if !self.relied_on.contains(&origin) {
                let copy = &mut function.blocks[block].insts[0];
                (copy.op, copy.args) = (Op::Memory(Memory::Allocate { size }), Operands::new());
            }
        }
    }
}

/// How sure a token's use must be for a shared cell to be copied in advance.
const LIKELY: f32 = 0.75;
/// How deep within records an unchanged field is looked for.
const NESTING: usize = 4;
/// No more dead cells than this are kept at once.
const TOKEN_LIMIT: usize = 16;

impl Counter<'_> {
    /// The size of the cell that an instruction builds.
    pub(super) fn cell_size(&self, inst: &Inst) -> Option<u32> {
        cell_size(self.source, inst, self.rules.storage)
    }

    /// The size of a value's cell, if that is known and one more token of it may find a use.
    pub(super) fn reusable_size(&self, value: Value) -> Option<u32> {
        let has_room = self.state.tokens.len() < TOKEN_LIMIT;
        let variant = *self.state.variants.get(&value).filter(|_| has_room)?;
        let size = self.rules.storage.cell(self.out.type_of(value), variant)?.size;
        (self.appetite.get(size).most > self.tokens_of(size)).then_some(size)
    }

    /// Whether one more token of this size is likely to find a use.
    pub(super) fn will_be_reused(&self, size: u32) -> bool {
        self.appetite.get(size).expected >= self.tokens_of(size) as f32 + LIKELY
    }

    /// The token that stands in for a shared cell. It starts the current block.
    pub(super) fn spare_cell(
        &mut self,
        value: Value,
        variant: u32,
        size: u32,
        copy: bool,
    ) -> Value {
        if !copy {
            return self.out.emit(Op::Scalar(0), &[], self.basic.u64);
        }
        self.copies.made.push((self.out.block, value, size));
        self.out.emit(Op::Memory(Memory::Duplicate(variant)), &[value], self.basic.u64)
    }

    /// Frees the tokens that no path will use.
    pub(super) fn free_spare_tokens(&mut self) {
        for token in std::mem::take(&mut self.state.tokens) {
            if self.appetite.get(token.size).most > self.tokens_of(token.size) {
                self.state.tokens.push(token);
            } else if !self.is_doomed {
                self.memory(
                    Memory::Free { size: token.size, nullable: token.nullable },
                    &[token.value],
                );
            }
        }
    }

    /// Writes a constructor so that it uses the token which leaves the least to write, if there is one.
    pub(super) fn reuse(&mut self, inst: &Inst) -> bool {
        let (Op::Variant(variant), Some(size)) = (&inst.op, self.cell_size(inst)) else {
            return false;
        };
        let need = self.appetite.entry(size);
        (need.expected, need.most) = (need.expected - 1.0, need.most - 1);
        let fitting = self.state.tokens.iter().enumerate().filter(|(_, token)| token.size == size);
        let candidates =
            fitting.map(|(at, token)| (at, self.unchanged_slots(inst, *variant, token)));
        let Some((at, mut unchanged)) = candidates.max_by_key(|(_, slots)| slots.len()) else {
            return false;
        };
        let token = self.state.tokens.remove(at);
        let mut args = Operands::from_slice(&[token.value]);
        if let Some((origin, _)) = token.origin.filter(|_| !unchanged.is_empty()) {
            self.copies.relied_on.insert(origin);
            for (&arg, slots) in inst.args.iter().zip(self.payload_slots(inst, *variant)) {
                args.push(if token.nullable { arg } else { self.blank(arg, slots, &unchanged, 0) });
            }
        } else {
            args.extend_from_slice(&inst.args);
            unchanged.clear();
        }
        let reuse = Memory::Reuse { variant: *variant, nullable: token.nullable, unchanged };
        self.out.define(inst.result, Op::Memory(reuse), args);
        true
    }

    /// Passes the tokens of each path into a join, with null where a path has none to match.
    pub(super) fn join_tokens(&mut self, block: Block, arrivals: &[(Block, State)]) -> Vec<Token> {
        let mut joined: Vec<(Token, Vec<Option<Value>>)> = vec![];
        for (path, (_, state)) in arrivals.iter().enumerate() {
            for token in &state.tokens {
                let is_open =
                    |at: &usize| joined[*at].0.size == token.size && joined[*at].1[path].is_none();
                let best = (0..joined.len())
                    .filter(is_open)
                    .min_by_key(|&at| joined[at].0.origin != token.origin);
                let at = best.unwrap_or_else(|| {
                    joined.push((*token, vec![None; arrivals.len()]));
                    joined.len() - 1
                });
                let (merged, values) = &mut joined[at];
                merged.nullable |= token.nullable;
                merged.origin = merged.origin.filter(|&origin| Some(origin) == token.origin);
                values[path] = Some(token.value);
            }
        }
        for (token, values) in &mut joined {
            token.nullable |= values.contains(&None);
            token.value = self.out.function.values.alloc(self.basic.u64);
            self.out.function.blocks[block].params.push(token.value);
            for (&(end, _), value) in arrivals.iter().zip(values) {
                self.out.block = end;
                let value =
                    value.unwrap_or_else(|| self.out.emit(Op::Scalar(0), &[], self.basic.u64));
                if let Some(edge) = jump_mut(&mut self.out.function.blocks[end]) {
                    edge.args.push(value);
                }
            }
        }
        joined.into_iter().map(|(token, _)| token).collect()
    }

    fn tokens_of(&self, size: u32) -> usize {
        self.state.tokens.iter().filter(|token| token.size == size).count()
    }

    fn payload_slots(&self, inst: &Inst, variant: u32) -> Vec<Range<usize>> {
        let cell = self.rules.storage.cell(self.source.values[inst.result], variant);
        cell.map(|cell| cell.fields.clone()).unwrap_or_default()
    }

    /// The slots in which a token holds already what a constructor would write, or which `Fill` will write.
    fn unchanged_slots(&self, inst: &Inst, variant: u32, token: &Token) -> SmallVec<[u32; 4]> {
        let ty = self.source.values[inst.result];
        let mut unchanged = SmallVec::new();
        let Some((origin, _)) = token
            .origin
            .filter(|&(origin, was)| was == variant && self.source.values[origin] == ty)
        else {
            return unchanged;
        };
        let fields = (0..).zip(&inst.args).zip(self.payload_slots(inst, variant));
        let mut work: Vec<_> = fields
            .map(|((field, &arg), slots)| (arg, vec![Op::Payload { variant, field }], slots))
            .collect();
        while let Some((value, path, slots)) = work.pop() {
            let Some(made) = self.defining[value] else { continue };
            if made.op == Op::Memory(Memory::Hole) || self.is_read_from(value, &path, origin) {
                unchanged.extend(slots.map(|slot| slot as u32));
            } else if made.op == Op::Record && path.len() < NESTING {
                let inner = self.rules.storage.field_slots(self.source.values[value], slots.start);
                for ((field, &arg), slots) in (0..).zip(&made.args).zip(inner) {
                    work.push((arg, [&path[..], &[Op::Field(field)]].concat(), slots));
                }
            }
        }
        unchanged.sort_unstable();
        unchanged
    }

    /// Whether `value` is what these projections, in turn, give from `origin`.
    fn is_read_from(&self, value: Value, path: &[Op], origin: Value) -> bool {
        let back = |value: Value, op: &Op| {
            self.defining[value].filter(|read| read.op == *op).map(|read| read.args[0])
        };
        path.iter().rev().try_fold(value, back) == Some(origin)
    }

    /// A value with holes for its unchanged slots, so that nothing need be loaded to make it.
    fn blank(
        &mut self,
        value: Value,
        slots: Range<usize>,
        unchanged: &[u32],
        depth: usize,
    ) -> Value {
        let ty = self.source.values[value];
        let kept =
            slots.clone().filter(|&slot| unchanged.binary_search(&(slot as u32)).is_ok()).count();
        match self.defining[value] {
            _ if kept == 0 => value,
            _ if kept == slots.len() => self.out.emit(Op::Memory(Memory::Hole), &[], ty),
            Some(made) if made.op == Op::Record && depth < NESTING => {
                let fields = made.args.iter().zip(self.rules.storage.field_slots(ty, slots.start));
                let args: Operands = fields
                    .map(|(&arg, slots)| self.blank(arg, slots, unchanged, depth + 1))
                    .collect();
                self.out.emit(Op::Record, &args, ty)
            }
            _ => value,
        }
    }
}

fn cell_size(function: &Function, inst: &Inst, storage: Storage<'_>) -> Option<u32> {
    let Op::Variant(variant) = inst.op else { return None };
    Some(storage.cell(function.values[inst.result], variant)?.size)
}
