//! Keeps the far-travelling values of a huge function in one list.
//!
//! Generated code may hold thousands of strings across thousands of blocks. Liveness is then as
//! large as the product of the two, and so is the code, if many paths return and each releases all
//! that it holds. So such values are *parked*: written to a slot where they are defined, and read
//! back in each block that uses them. Only the `Ref` with the list of slots is then live.
//!
//! The last block on each path to use a value moves it out, so that it can have a sole owner again.

mod travellers;

use coil_ir::{Constant, Data, Function, Op, Program, Sequence, Value};
use coil_layout::Layouts;
use coil_types::{Field, Shape, TypeId, Types, Variant};
use rustc_hash::FxHashMap;

use crate::Set;
use crate::analysis::storage::Storage;
use crate::context::{Basic, Unit};
use crate::edit::{Cursor, definitions, rewrite_uses};
use crate::passes::clean;
use crate::table::handles;
use travellers::Travellers;

/// A function with no more such values than this is left as it is.
const CROWD: usize = 100;

pub(crate) fn run(Unit { program, types, layouts, basic }: &mut Unit<'_>) {
    for id in handles(&program.functions) {
        let function = &program.functions[id];
        let travellers = travellers::find(function, Storage::new(types, layouts));
        if travellers.len() > CROWD
            && let Some(lot) = Lot::new(function, travellers, *basic, types, layouts)
        {
            let empty = lot.empty_slots(program);
            lot.park(&mut program.functions[id], empty);
        }
    }
}

/// The slots of one function. A slot is `Empty`, or of the variant for the type of its value.
struct Lot {
    /// The position of a value here is that of its slot.
    travellers: Travellers,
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
        travellers: Travellers,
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

    /// What an earlier round of a loop may have left in the slot is taken out, and so released.
    fn store(&self, out: &mut Cursor<'_>, frame: Value, value: Value) {
        let (position, variant) = self.place(out, value);
        let held = out.emit(Op::Variant(variant), &[value], self.slot);
        let slots = out.emit(Op::Take(0), &[frame], self.slots);
        out.emit(Op::Sequence(Sequence::Take), &[slots, position], self.slot);
        self.put_back(out, frame, [slots, position, held]);
    }

    fn fetch(&self, out: &mut Cursor<'_>, frame: Value, value: Value) -> Value {
        let (position, variant) = self.place(out, value);
        let is_last = self.travellers[&value].contains(&out.block);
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
