//! Lays out the program's constants as static data.

use coil_ir::{Constant, ConstantId, Data as Value, Program};
use coil_layout::{BoxedVariant, COUNT_SIZE, Cell, InlineUnion, Layouts, Repr, Slot, TagValues};
use coil_runtime::abi::Buffer;
use coil_types::{Shape, Types};
use la_arena::ArenaMap;

use crate::data::{Image, Word};
use crate::symbol::Data;

/// The slots of every constant, and the cells and buffers that they point at.
#[derive(Default)]
pub(crate) struct Constants {
    pub(crate) image: Image,
    slots: ArenaMap<ConstantId, Vec<Word>>,
}

impl Constants {
    pub(crate) fn lay_out(program: &Program, types: &Types, layouts: &Layouts) -> Self {
        let mut constants = Self::default();
        for (id, constant) in program.constants.iter() {
            let slots = constants.encode(constant, types, layouts);
            constants.slots.insert(id, slots);
        }
        constants
    }

    pub(crate) fn slots(&self, id: ConstantId) -> &[Word] {
        &self.slots[id]
    }

    fn encode(&mut self, constant: &Constant, types: &Types, layouts: &Layouts) -> Vec<Word> {
        let layout = layouts.get(constant.ty);
        match (&constant.data, &layout.repr) {
            (Value::Scalar(bits), _) => {
                scalar_words(*bits, &layout.slots).map(Word::number).collect()
            }
            (Value::Function(function), _) => vec![Word::address(Data::BareClosure(*function), 0)],
            (Value::Bytes(bytes), _) => {
                let (view, items) = self.add_buffer(bytes.len(), 1);
                self.image.bytes[items..][..bytes.len()].copy_from_slice(bytes);
                view
            }
            (Value::Parts(parts), Repr::Sequence) => {
                let item = if let Shape::List(item) = types.shape(constant.ty) {
                    *item
                } else {
                    unreachable!("a string is bytes")
                };
                let item = layouts.get(item);
                let (view, items) = self.add_buffer(parts.len(), item.size as usize);
                for (index, &part) in parts.iter().enumerate() {
                    self.write_slots(
                        items + index * item.size as usize,
                        &item.slots,
                        &item.offsets,
                        &self.joined(&[part]),
                    );
                }
                view
            }
            (Value::Parts(parts), Repr::Pointer(cell)) => {
                vec![Word::address(Data::Constants, self.add_cell(cell, parts))]
            }
            (Value::Parts(parts), _) => self.joined(parts),
            (Value::Variant(variant, parts), Repr::Inline(union)) => {
                pack(union, layout.slots.len(), *variant, &self.joined(parts))
            }
            (Value::Variant(variant, parts), Repr::Boxed(union)) => {
                match &union.variants[*variant as usize] {
                    BoxedVariant::Absent => unreachable!("a constant is a value of its variant"),
                    BoxedVariant::Immediate(word) => vec![Word::number(*word)],
                    BoxedVariant::Cell { pointer_tag, header_tag, cell } => {
                        let start = self.add_cell(cell, parts);
                        if let Some(tag) = *header_tag {
                            self.image.write(
                                start + COUNT_SIZE as usize,
                                union.header_tag_size,
                                Word::number(tag.into()),
                            );
                        }
                        vec![Word::address(Data::Constants, start + usize::from(*pointer_tag))]
                    }
                }
            }
            _ => unreachable!("the verifier checks constants against their types"),
        }
    }

    fn joined(&self, parts: &[ConstantId]) -> Vec<Word> {
        parts.iter().flat_map(|&part| self.slots(part)).copied().collect()
    }

    fn add_cell(&mut self, cell: &Cell, parts: &[ConstantId]) -> usize {
        let start = self.image.add_static_block(cell.size as usize);
        self.write_slots(start, &cell.slots, &cell.offsets, &self.joined(parts));
        start
    }

    /// Gives the view of a new buffer, and the offset of its first item. Nothing reads the rest of a static header.
    fn add_buffer(&mut self, length: usize, stride: usize) -> (Vec<Word>, usize) {
        let start = self.image.add_static_block(size_of::<Buffer>() + length * stride);
        (
            vec![
                Word::address(Data::Constants, start),
                Word::number(0),
                Word::number(length as u64),
            ],
            start + size_of::<Buffer>(),
        )
    }

    fn write_slots(&mut self, start: usize, slots: &[Slot], offsets: &[u32], words: &[Word]) {
        for ((slot, &offset), &word) in slots.iter().zip(offsets).zip(words) {
            self.image.write(start + offset as usize, slot.size, word);
        }
    }
}

/// The bits of each slot of a `Bool` or a number, zero-extended.
pub(crate) fn scalar_words(bits: i128, slots: &[Slot]) -> impl Iterator<Item = u64> {
    slots
        .iter()
        .enumerate()
        .map(move |(index, slot)| (bits >> (64 * index)) as u64 & u64::MAX >> (64 - 8 * slot.size))
}

fn pack(union: &InlineUnion, slots: usize, variant: u32, payload: &[Word]) -> Vec<Word> {
    let variant =
        union.variants[variant as usize].as_ref().expect("a constant is a value of its variant");
    let mut packed = vec![Word::default(); slots];
    if let (Some(slot), TagValues::Range { first, .. }) = (union.tag, variant.tag)
        && variant.places.iter().all(|place| place.slot != slot)
    {
        packed[slot].bits = first;
    }
    for (place, word) in variant.places.iter().zip(payload) {
        let into = &mut packed[place.slot];
        into.base = into.base.or(word.base);
        into.bits |= word.bits.wrapping_add(place.bias) << place.shift;
    }
    packed
}
