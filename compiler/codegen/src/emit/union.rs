//! Tagged unions: making a variant, telling which one a value is, and reading its payload.

use std::collections::BTreeMap;
use std::ops::Range;

use coil_layout::{
    BoxedUnion, BoxedVariant, COUNT_SIZE, Cell, InlineUnion, InlineVariant, POINTER_FLOOR,
    POINTER_TAG_MASK, Place, Repr, TagValues,
};
use coil_types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};

use super::cell::Pointer;
use super::dispatch::Case;
use super::emitter::{Emitter, Slots};

impl<'a> Emitter<'a> {
    /// The numbers of the variants that have values.
    pub(super) fn variants(&self, ty: TypeId) -> Vec<u32> {
        let count = match &self.plan.layout(ty).repr {
            Repr::Inline(union) => union.variants.len(),
            Repr::Boxed(union) => union.variants.len(),
            _ => 0,
        };
        (0..count as u32).filter(|&variant| self.has_values(ty, variant)).collect()
    }

    pub(super) fn has_values(&self, ty: TypeId, variant: u32) -> bool {
        match &self.plan.layout(ty).repr {
            Repr::Inline(union) => union.variants[variant as usize].is_some(),
            Repr::Boxed(union) => union.variants[variant as usize] != BoxedVariant::Absent,
            _ => false,
        }
    }

    /// The cell of a boxed variant, and `word` as a pointer to it.
    pub(super) fn variant_cell(
        &self,
        ty: TypeId,
        variant: u32,
        word: Value,
    ) -> Option<(&'a Cell, Pointer)> {
        let Repr::Boxed(union) = &self.plan.layout(ty).repr else { return None };
        let BoxedVariant::Cell { pointer_tag, cell, .. } = &union.variants[variant as usize] else {
            return None;
        };
        Some((cell, Pointer { word, tag: *pointer_tag }))
    }

    /// A value of this variant, from the slots of its whole payload.
    pub(super) fn make_variant(&mut self, ty: TypeId, variant: u32, payload: &[Value]) -> Slots {
        match &self.plan.layout(ty).repr {
            Repr::Inline(union) => self.pack(ty, union, inline_variant(union, variant), payload),
            Repr::Boxed(union) => Slots::from_slice(&[match &union.variants[variant as usize] {
                BoxedVariant::Immediate(word) => self.constant(I64, *word),
                BoxedVariant::Cell { cell, .. } => {
                    let block = self.new_cell(cell, payload);
                    self.tag_cell(ty, variant, block)
                }
                BoxedVariant::Absent => unreachable!("a variant with a payload has values"),
            }]),
            _ => unreachable!("only a union has variants"),
        }
    }

    /// Marks a block as a cell of this variant, and gives the union's word.
    pub(super) fn tag_cell(&mut self, ty: TypeId, variant: u32, block: Value) -> Value {
        let Repr::Boxed(union) = &self.plan.layout(ty).repr else {
            unreachable!("only a boxed union has cells")
        };
        let BoxedVariant::Cell { pointer_tag, header_tag, .. } = union.variants[variant as usize]
        else {
            unreachable!("this variant has a cell")
        };
        if let Some(tag) = header_tag {
            let tag = self.constant(header_tag_type(union), tag.into());
            self.write(tag, block.into(), COUNT_SIZE);
        }
        self.offset(block, pointer_tag.into())
    }

    /// One payload field of a value that is of this variant.
    pub(super) fn payload_field(
        &mut self,
        ty: TypeId,
        value: &[Value],
        variant: u32,
        field: u32,
    ) -> Slots {
        if let Repr::Inline(union) = &self.plan.layout(ty).repr {
            let encoding = inline_variant(union, variant);
            let places = &encoding.places[Range::clone(&encoding.fields[field as usize])];
            let types = self.slot_types(self.plan.payload(ty, variant)[field as usize]);
            return places
                .iter()
                .zip(types)
                .map(|(place, slot)| self.unpack(value[place.slot], place, slot))
                .collect();
        }
        match self.variant_cell(ty, variant, value[0]) {
            Some((cell, pointer)) => self.read_field(cell, pointer, field),
            None => Slots::new(),
        }
    }

    /// The type and value of each payload field.
    pub(super) fn payload(
        &mut self,
        ty: TypeId,
        value: &[Value],
        variant: u32,
    ) -> Vec<(TypeId, Slots)> {
        let fields = self.plan.payload(ty, variant).iter().zip(0..);
        fields
            .map(|(&field, index)| (field, self.payload_field(ty, value, variant, index)))
            .collect()
    }

    /// Ends the block with a jump to the target of the value's variant. One without a target cannot occur.
    pub(super) fn match_variant(&mut self, ty: TypeId, value: &[Value], targets: &[(u32, Block)]) {
        match &self.plan.layout(ty).repr {
            Repr::Inline(union) => self.match_inline(union, value, targets),
            Repr::Boxed(union) => self.match_boxed(union, value[0], targets),
            _ => unreachable!("only a union has variants"),
        }
    }

    /// Writes `arm` for each of the variants that `wanted` picks; the others go to `otherwise`. Each arm must end its block.
    pub(super) fn for_variants(
        &mut self,
        ty: TypeId,
        value: &[Value],
        wanted: impl Fn(&Self, u32) -> bool,
        otherwise: Option<Block>,
        mut arm: impl FnMut(&mut Self, u32),
    ) {
        let (picked, rest): (Vec<u32>, Vec<u32>) =
            self.variants(ty).into_iter().partition(|&variant| wanted(self, variant));
        let arms: Vec<_> =
            picked.into_iter().map(|variant| (variant, self.b.create_block())).collect();
        let others = rest.into_iter().filter_map(|variant| Some((variant, otherwise?)));
        self.match_variant(ty, value, &arms.iter().copied().chain(others).collect::<Vec<_>>());
        for (variant, block) in arms {
            self.b.switch_to_block(block);
            arm(self, variant);
        }
    }

    /// The number of the value's variant.
    pub(super) fn variant_number(&mut self, ty: TypeId, value: &[Value]) -> Value {
        let is_own_number = |union: &InlineUnion, variant: u32| {
            inline_variant(union, variant).tag
                == TagValues::Range { first: variant.into(), last: variant.into() }
        };
        if let Repr::Inline(union @ InlineUnion { tag: Some(slot), .. }) =
            &self.plan.layout(ty).repr
            && self.variants(ty).into_iter().all(|variant| is_own_number(union, variant))
        {
            return self.resize(value[*slot], I32);
        }
        let (done, number) = self.block_with([I32]);
        self.for_variants(
            ty,
            value,
            |_, _| true,
            None,
            |this, variant| {
                let number = this.constant(I32, variant.into());
                this.jump(done, &[number]);
            },
        );
        self.b.switch_to_block(done);
        number[0]
    }

    /// Leaves for `immediate` unless the word of a boxed union points at a cell, and gives that pointer.
    pub(super) fn any_cell(
        &mut self,
        union: &BoxedUnion,
        word: Value,
        immediate: Block,
    ) -> Pointer {
        self.leave_if_immediate(union, word, immediate);
        let mut tags = union.variants.iter().filter_map(|variant| match variant {
            BoxedVariant::Cell { pointer_tag, .. } => Some(*pointer_tag),
            _ => None,
        });
        match tags.next() {
            Some(tag) if tags.all(|other| other == tag) => Pointer { word, tag },
            _ => self.b.ins().band_imm_s(word, !POINTER_TAG_MASK as i64).into(),
        }
    }

    fn leave_if_immediate(&mut self, union: &BoxedUnion, word: Value, immediate: Block) {
        let words = union.variants.iter().filter_map(|variant| {
            if let BoxedVariant::Immediate(word) = variant { Some(*word) } else { None }
        });
        match words.max() {
            None => {}
            Some(0) => self.leave_unless(word, immediate),
            Some(_) => {
                let is_immediate = self.compare(IntCC::UnsignedLessThan, word, POINTER_FLOOR);
                self.leave_if(is_immediate, immediate);
            }
        }
    }

    fn match_inline(&mut self, union: &InlineUnion, value: &[Value], targets: &[(u32, Block)]) {
        let Some(slot) = union.tag else {
            return match targets.first() {
                Some(&(_, only)) => self.jump(only, &[]),
                None => self.unreachable(),
            };
        };
        let (mut cases, mut rest) = (vec![], None);
        for &(variant, to) in targets {
            match inline_variant(union, variant).tag {
                TagValues::Range { first, last } => cases.push(Case { first, last, to }),
                TagValues::Rest => rest = Some(to),
            }
        }
        self.dispatch(value[slot], cases, rest);
    }

    fn match_boxed(&mut self, union: &BoxedUnion, word: Value, targets: &[(u32, Block)]) {
        let mut immediates = vec![];
        let mut cells: BTreeMap<u8, Vec<Case>> = BTreeMap::new();
        for &(variant, to) in targets {
            match union.variants[variant as usize] {
                BoxedVariant::Immediate(value) => immediates.push(Case::one(value, to)),
                BoxedVariant::Cell { pointer_tag, header_tag, .. } => {
                    cells
                        .entry(pointer_tag)
                        .or_default()
                        .push(Case::one(header_tag.unwrap_or(0).into(), to));
                }
                BoxedVariant::Absent => {}
            }
        }
        let mut cell_targets = cells.values().flatten().map(|case| case.to);
        let first = cell_targets.next();
        if cell_targets.all(|to| Some(to) == first) {
            return self.dispatch(word, immediates, first);
        }
        let immediate = (!immediates.is_empty()).then(|| self.b.create_block());
        if let Some(immediate) = immediate {
            self.leave_if_immediate(union, word, immediate);
        }
        self.match_cells(union, word, cells);
        if let Some(immediate) = immediate {
            self.b.switch_to_block(immediate);
            self.dispatch(word, immediates, None);
        }
    }

    /// Chooses by the pointer's tag, and then by the header's among the variants that share one.
    fn match_cells(&mut self, union: &BoxedUnion, word: Value, cells: BTreeMap<u8, Vec<Case>>) {
        let (mut by_pointer, mut shared) = (vec![], vec![]);
        for (tag, cases) in cells {
            let needs_header = cases.iter().any(|case| case.to != cases[0].to);
            let to = if needs_header { self.b.create_block() } else { cases[0].to };
            by_pointer.push(Case::one(tag.into(), to));
            shared.extend(needs_header.then_some((to, tag, cases)));
        }
        let low = self.resize(word, I32);
        let tag = self.b.ins().band_imm_u(low, POINTER_TAG_MASK as i64);
        self.dispatch(tag, by_pointer, None);
        for (block, tag, cases) in shared {
            self.b.switch_to_block(block);
            let header = self.read(header_tag_type(union), Pointer { word, tag }, COUNT_SIZE);
            self.dispatch(header, cases, None);
        }
    }

    fn pack(
        &mut self,
        ty: TypeId,
        union: &InlineUnion,
        variant: &InlineVariant,
        payload: &[Value],
    ) -> Slots {
        let types: Vec<Type> = self.slot_types(ty).collect();
        let mut packed: Vec<Option<Value>> = vec![None; types.len()];
        for (place, &value) in variant.places.iter().zip(payload) {
            let into = types[place.slot];
            let mut part = value;
            if self.type_of(part) != into {
                part = self.reinterpret(part, self.type_of(part).as_int());
                part = self.resize(part, into);
            }
            part = self.offset(part, place.bias as i64);
            if place.shift != 0 {
                part = self.b.ins().ishl_imm_u(part, i64::from(place.shift));
            }
            packed[place.slot] =
                Some(packed[place.slot].map_or(part, |earlier| self.b.ins().bor(earlier, part)));
        }
        let mut filler = |slot| match variant.tag {
            _ if union.tag != Some(slot) => self.unspecified(types[slot]),
            TagValues::Range { first, .. } => self.constant(types[slot], first),
            TagValues::Rest => self.constant(types[slot], 0),
        };
        packed
            .into_iter()
            .enumerate()
            .map(|(slot, value)| value.unwrap_or_else(|| filler(slot)))
            .collect()
    }

    fn unpack(&mut self, mut slot: Value, place: &Place, wanted: Type) -> Value {
        if place.shift != 0 {
            slot = self.b.ins().ushr_imm_u(slot, i64::from(place.shift));
        }
        slot = self.offset(slot, (place.bias as i64).wrapping_neg());
        slot = self.resize(slot, wanted.as_int());
        self.reinterpret(slot, wanted)
    }
}

fn inline_variant(union: &InlineUnion, variant: u32) -> &InlineVariant {
    union.variants[variant as usize]
        .as_ref()
        .expect("code for a variant without values is never written")
}

fn header_tag_type(union: &BoxedUnion) -> Type {
    Type::int_with_byte_size(union.header_tag_size.into())
        .expect("a header tag has 1, 2 or 4 bytes")
}
