//! Keeps the far-travelling values of a huge function in one list.
//!
//! Generated code may hold thousands of strings across thousands of blocks. Liveness is then as
//! large as the product of the two, and so is the code, if many paths return and each releases all
//! that it holds. So such values are *parked*: written to a slot where they are defined, and read
//! back in each block that uses them. Only the `Ref` with the list of slots is then live.
//!
//! The last block to use a value moves it out, so that it can have a sole owner again.

use coil_ir::{Block, Constant, Data, Function, Op, Program, Sequence, Value};
use coil_layout::Layouts;
use coil_types::{Field, Shape, TypeId, Types, Variant};
use rustc_hash::FxHashMap;

use crate::analysis::flow::block_cycles;
use crate::analysis::liveness::is_variable;
use crate::analysis::storage::Storage;
use crate::context::{Basic, Unit};
use crate::edit::{
    Cursor, defining_blocks, defining_insts, definitions, insts, predecessors, rewrite_uses, uses,
};
use crate::passes::clean;
use crate::table::{Table, handles, index};
use crate::{Map, Set};

/// A value travels far if it is live in more blocks than this.
const FAR: usize = 100;
/// A function with no more such values than this is left as it is.
const CROWD: usize = 100;
/// No wider value is parked, since every slot has room for the widest.
const WIDTH_LIMIT: u64 = 16;

pub(crate) fn run(Unit { program, types, layouts, basic }: &mut Unit<'_>) {
    for id in handles(&program.functions) {
        let function = &program.functions[id];
        let travellers = travellers(function, Storage::new(types, layouts));
        if travellers.len() > CROWD
            && let Some(lot) = Lot::new(function, travellers, *basic, types, layouts)
        {
            let empty = lot.empty_slots(program);
            lot.park(&mut program.functions[id], empty);
        }
    }
}

/// The values that travel far, each with the last block that uses it. Those that a loop defines or
/// uses are left out, so that no loop gets slower.
fn travellers(function: &Function, storage: Storage<'_>) -> Map<Value, Block> {
    if function.blocks.len() <= FAR {
        return Map::default();
    }
    let (home, defining) = (defining_blocks(function), defining_insts(function));
    let (sources, loops) = (predecessors(function), block_cycles(function));
    let mut users: Map<Value, Set<Block>> = Map::default();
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
    let traveller = |(value, blocks): (Value, Set<Block>)| {
        let last = *blocks.last()?;
        let is_looped = blocks.iter().chain([&home[value]]).any(|&it| loops.is_cyclic(index(it)));
        (!is_looped && travels_far(home[value], blocks, &sources)).then_some((value, last))
    };
    users.into_iter().filter_map(traveller).collect()
}

/// Walks back from the blocks that use a value to its `home`, but no further than it takes to tell.
fn travels_far(home: Block, mut live: Set<Block>, sources: &Table<Block, Vec<Block>>) -> bool {
    let mut next = 0;
    while let Some(&block) = live.get_index(next).filter(|_| live.len() <= FAR) {
        next += 1;
        live.extend(sources[block].iter().filter(|&&source| source != home).take(FAR + 1));
    }
    live.len() > FAR
}

/// The slots of one function. A slot is `Empty`, or of the variant for the type of its value.
struct Lot {
    /// The position of a value here is that of its slot.
    travellers: Map<Value, Block>,
    held_types: Set<TypeId>,
    slot: TypeId,
    slots: TypeId,
    frame: TypeId,
    basic: Basic,
}

const EMPTY: u32 = 0;

impl Lot {
    fn new(
        function: &Function,
        travellers: Map<Value, Block>,
        basic: Basic,
        types: &mut Types,
        layouts: &mut Layouts,
    ) -> Option<Self> {
        let held_types: Set<TypeId> = travellers.keys().map(|&it| function.values[it]).collect();
        // Variants are sorted by name, so the numbers all have the same width.
        let held =
            |(number, &ty)| Variant { name: format!("Held{number:010}").into(), payload: vec![ty] };
        let mut variants = vec![Variant { name: "Empty".into(), payload: vec![] }];
        variants.extend(held_types.iter().enumerate().map(held));
        let slot = types.try_intern(Shape::Tagged(variants)).ok()?;
        let slots = types.try_intern(Shape::List(slot)).ok()?;
        let frame = Shape::Ref(vec![Field { name: "slots".into(), ty: slots }]);
        let frame = types.try_intern(frame).ok()?;
        [slot, slots, frame].into_iter().try_for_each(|ty| layouts.compute(types, ty)).ok()?;
        Some(Self { travellers, held_types, slot, slots, frame, basic })
    }

    /// The operation that gives the slots as they start.
    fn empty_slots(&self, program: &mut Program) -> Op {
        let empty = Constant { ty: self.slot, data: Data::Variant(EMPTY, vec![]) };
        let data = Data::Parts(vec![program.constants.alloc(empty); self.travellers.len()]);
        Op::Constant(program.constants.alloc(Constant { ty: self.slots, data }))
    }

    fn park(&self, function: &mut Function, empty_slots: Op) {
        let frame = function.values.alloc(self.frame);
        for block in handles(&function.blocks) {
            let mut data = std::mem::take(&mut function.blocks[block]);
            let defined: Set<Value> = definitions(&data).collect();
            let mut out = Cursor::new(function, block);
            out.location = data.insts.first().map_or(out.location, |inst| inst.location);
            if block == out.function.entry() {
                self.open(&mut out, frame, empty_slots.clone());
            }
            let mut fetched: FxHashMap<Value, Value> = FxHashMap::default();
            rewrite_uses(&mut data, |value| {
                if defined.contains(&value) || !self.travellers.contains_key(&value) {
                    return value;
                }
                *fetched.entry(value).or_insert_with(|| self.fetch(&mut out, frame, value))
            });
            data.insts.into_iter().for_each(|inst| out.push(inst));
            for &value in defined.iter().filter(|&value| self.travellers.contains_key(value)) {
                self.store(&mut out, frame, value);
            }
            out.end(data.terminator);
            function.blocks[block].params = data.params;
        }
        clean::run(function);
    }

    /// The list has one owner from here on, so its items can be taken and put without more ado.
    fn open(&self, out: &mut Cursor<'_>, frame: Value, empty_slots: Op) {
        let shared = out.emit(empty_slots, &[], self.slots);
        let no_more = out.emit(Op::Scalar(0), &[], self.basic.u64);
        let slots = out.emit(Op::Sequence(Sequence::Reserve), &[shared, no_more], self.slots);
        out.define(frame, Op::Cell, [slots][..].into());
    }

    /// It runs at most once, so the slot is empty and nothing need be released.
    fn store(&self, out: &mut Cursor<'_>, frame: Value, value: Value) {
        let (position, variant) = self.place(out, value);
        let held = out.emit(Op::Variant(variant), &[value], self.slot);
        let slots = out.emit(Op::Take(0), &[frame], self.slots);
        self.put_back(out, frame, [slots, position, held]);
    }

    fn fetch(&self, out: &mut Cursor<'_>, frame: Value, value: Value) -> Value {
        let (position, variant) = self.place(out, value);
        let is_last = self.travellers[&value] == out.block;
        let (open, read) =
            if is_last { (Op::Take(0), Sequence::Take) } else { (Op::Load(0), Sequence::Get) };
        let slots = out.emit(open, &[frame], self.slots);
        let held = out.emit(Op::Sequence(read), &[slots, position], self.slot);
        if is_last {
            let empty = out.emit(Op::Variant(EMPTY), &[], self.slot);
            self.put_back(out, frame, [slots, position, empty]);
        }
        out.emit(Op::Payload { variant, field: 0 }, &[held], out.type_of(value))
    }

    fn put_back(&self, out: &mut Cursor<'_>, frame: Value, args: [Value; 3]) {
        let filled = out.emit(Op::Sequence(Sequence::Put), &args, self.slots);
        out.emit(Op::Put(0), &[frame, filled], self.basic.unit);
    }

    /// The index of a value's slot, and the variant that holds it.
    fn place(&self, out: &mut Cursor<'_>, value: Value) -> (Value, u32) {
        let position = self.travellers.get_index_of(&value).expect("it travels");
        let number = self.held_types.get_index_of(&out.type_of(value)).expect("its type is held");
        (out.emit(Op::Scalar(position as i128), &[], self.basic.u64), EMPTY + 1 + number as u32)
    }
}
