//! Random values, written to memory and read back just as the model says.

use coil_layout::{
    BoxedVariant, Cell, InlineUnion, Layouts, POINTER_FLOOR, POINTER_TAG_MASK, Repr, Slot,
    TagValues,
};
use coil_types::{Shape, TypeId, Types};
use fastrand::Rng;

/// A value, with no trace of its layout.
#[derive(Debug, PartialEq)]
pub(crate) enum Value {
    Bits(Vec<u64>),
    Variant(usize, Vec<Value>),
}

/// A heap whose unspecified bits are noise.
pub(crate) struct Machine<'a> {
    pub(crate) types: &'a Types,
    pub(crate) layouts: &'a Layouts,
    pub(crate) rng: Rng,
    pub(crate) heap: Vec<u8>,
}

impl Machine<'_> {
    /// A random value of at most about `fuel` nodes, unless chance leads to a larger one.
    pub(crate) fn draw(&mut self, ty: TypeId, fuel: &mut u32) -> Option<Value> {
        *fuel = fuel.checked_sub(1)?;
        let layout = self.layouts.try_get(ty).filter(|layout| layout.inhabited)?;
        let variant = match self.types.shape(ty) {
            Shape::Bool => return Some(Value::Bits(vec![self.rng.u64(..2)])),
            Shape::Str | Shape::List(_) => {
                let buffer = POINTER_FLOOR + 8 * self.rng.u64(..2);
                return Some(Value::Bits(vec![buffer, self.noise(4), self.noise(4)]));
            }
            Shape::Int(_) | Shape::F32 | Shape::F64 => {
                return Some(Value::Bits(
                    layout.slots.iter().map(|it| self.noise(it.size)).collect(),
                ));
            }
            Shape::Tagged(variants) => self.rng.usize(..variants.len()),
            _ => 0,
        };
        let fields = self.fields(ty, variant).into_iter().map(|field| self.draw(field, fuel));
        Some(Value::Variant(variant, fields.collect::<Option<_>>()?))
    }

    /// Stores a value by itself, and loads it again.
    pub(crate) fn round_trip(&mut self, ty: TypeId, value: &Value) -> Value {
        let layout = self.layouts.get(ty);
        let slots = self.encode(ty, value);
        let address = self.store(layout.size, &layout.slots, &layout.offsets, &slots);
        self.decode(ty, &self.load(address, &layout.slots, &layout.offsets))
    }

    fn encode(&mut self, ty: TypeId, value: &Value) -> Vec<u64> {
        let (variant, values) = match value {
            Value::Bits(bits) => return bits.clone(),
            Value::Variant(variant, values) => (*variant, values),
        };
        let fields = self.fields(ty, variant).into_iter().zip(values);
        let payload: Vec<u64> = fields.flat_map(|(ty, value)| self.encode(ty, value)).collect();
        let layout = self.layouts.get(ty);
        match &layout.repr {
            Repr::Pointer(cell) => {
                vec![self.store(cell.size, &cell.slots, &cell.offsets, &payload)]
            }
            Repr::Inline(union) => self.inject(union, &layout.slots, ty, variant, &payload),
            Repr::Boxed(union) => match &union.variants[variant] {
                BoxedVariant::Absent => panic!("a value of an absent variant"),
                BoxedVariant::Immediate(word) => vec![*word],
                BoxedVariant::Cell { pointer_tag, header_tag, cell } => {
                    let address = self.store(cell.size, &cell.slots, &cell.offsets, &payload);
                    self.write(address, 4, 1);
                    if let Some(tag) = *header_tag {
                        self.write(address + 4, union.header_tag_size, tag.into());
                    }
                    vec![address + u64::from(*pointer_tag)]
                }
            },
            _ => payload,
        }
    }

    fn inject(
        &mut self,
        union: &InlineUnion,
        slots: &[Slot],
        ty: TypeId,
        variant: usize,
        payload: &[u64],
    ) -> Vec<u64> {
        let inner = self.payload_slots(ty, variant);
        let variant = union.variants[variant].as_ref().unwrap();
        let mut bits: Vec<u64> = slots.iter().map(|slot| self.noise(slot.size)).collect();
        if let (Some(tag), TagValues::Range { first, .. }) = (union.tag, variant.tag) {
            bits[tag] = first;
        }
        for ((place, slot), value) in variant.places.iter().zip(inner).zip(payload) {
            let whole = union.tag == Some(place.slot);
            let kept = if whole { 0 } else { !(mask(slot.size) << place.shift) };
            bits[place.slot] = bits[place.slot] & kept | (value + place.bias) << place.shift;
        }
        bits
    }

    fn decode(&self, ty: TypeId, bits: &[u64]) -> Value {
        let open = |cell: &Cell, address| self.load(address, &cell.slots, &cell.offsets);
        let (variant, payload) = match &self.layouts.get(ty).repr {
            Repr::Record(_) => (0, bits.to_vec()),
            Repr::Pointer(cell) => (0, open(cell, bits[0])),
            Repr::Inline(union) => self.project(union, ty, bits),
            Repr::Boxed(union) => {
                let address = bits[0] & !POINTER_TAG_MASK;
                let header = || self.read(address + 4, union.header_tag_size);
                let mut variants = union.variants.iter().enumerate();
                let found = variants.find_map(|(index, variant)| match variant {
                    BoxedVariant::Immediate(word) if *word == bits[0] => Some((index, Vec::new())),
                    BoxedVariant::Cell { pointer_tag, header_tag, cell }
                        if bits[0] >= POINTER_FLOOR
                            && bits[0] - address == u64::from(*pointer_tag)
                            && header_tag.is_none_or(|tag| header() == tag.into()) =>
                    {
                        Some((index, open(cell, address)))
                    }
                    _ => None,
                });
                found.unwrap()
            }
            _ => return Value::Bits(bits.to_vec()),
        };
        let mut rest = &payload[..];
        let fields = self.fields(ty, variant).into_iter().map(|field| {
            self.decode(field, rest.split_off(..self.layouts.get(field).slots.len()).unwrap())
        });
        Value::Variant(variant, fields.collect())
    }

    fn project(&self, union: &InlineUnion, ty: TypeId, bits: &[u64]) -> (usize, Vec<u64>) {
        let tag = union.tag.map(|tag| bits[tag]);
        let variants =
            || union.variants.iter().enumerate().filter_map(|(i, it)| Some((i, it.as_ref()?)));
        let claimed = variants().find(|(_, variant)| {
            matches!(variant.tag, TagValues::Range { first, last } if (Some(first)..=Some(last)).contains(&tag))
        });
        let rest = || variants().find(|(_, variant)| variant.tag == TagValues::Rest);
        let (index, variant) = claimed.or_else(rest).unwrap();
        let places = variant.places.iter().zip(self.payload_slots(ty, index));
        let payload =
            places.map(|(at, slot)| ((bits[at.slot] >> at.shift) - at.bias) & mask(slot.size));
        (index, payload.collect())
    }

    fn fields(&self, ty: TypeId, variant: usize) -> Vec<TypeId> {
        match self.types.shape(ty) {
            Shape::Tagged(variants) => variants[variant].payload.clone(),
            shape => shape.children().collect(),
        }
    }

    fn payload_slots(&self, ty: TypeId, variant: usize) -> Vec<Slot> {
        let fields = self.fields(ty, variant).into_iter();
        fields.flat_map(|field| self.layouts.get(field).slots.clone()).collect()
    }

    /// Random bits, often the extremes that a mistaken niche would confuse.
    fn noise(&mut self, size: u8) -> u64 {
        let bits = [self.rng.u64(..), self.rng.u64(..4), u64::MAX][self.rng.usize(..3)];
        bits & mask(size)
    }

    fn store(&mut self, size: u32, slots: &[Slot], offsets: &[u32], bits: &[u64]) -> u64 {
        let address = POINTER_FLOOR + self.heap.len() as u64;
        self.heap.extend((0..size.next_multiple_of(8)).map(|_| self.rng.u8(..)));
        for ((slot, &offset), &bits) in slots.iter().zip(offsets).zip(bits) {
            self.write(address + u64::from(offset), slot.size, bits);
        }
        address
    }

    fn load(&self, address: u64, slots: &[Slot], offsets: &[u32]) -> Vec<u64> {
        slots
            .iter()
            .zip(offsets)
            .map(|(it, &at)| self.read(address + u64::from(at), it.size))
            .collect()
    }

    fn write(&mut self, address: u64, size: u8, bits: u64) {
        let bytes = &mut self.heap[(address - POINTER_FLOOR) as usize..][..size.into()];
        bytes.copy_from_slice(&bits.to_le_bytes()[..size.into()]);
    }

    fn read(&self, address: u64, size: u8) -> u64 {
        let bytes = &self.heap[(address - POINTER_FLOOR) as usize..][..size.into()];
        bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }
}

fn mask(size: u8) -> u64 {
    u64::MAX >> (64 - 8 * size)
}
