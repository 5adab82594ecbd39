//! Retaining and releasing a value of any type.

use coil_layout::{Layout, Repr};
use coil_runtime::abi::MAX_DEPTH;
use coil_types::{Shape, TypeId};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;

use super::cell::Pointer;
use super::emitter::{Emitter, Slots, signature};
use crate::symbol::{Code, Step};

/// A record with more counted parts than this is counted by a function of its own.
const MOST_INLINE_PARTS: usize = 6;
/// Likewise for the counted parts of all the variants of an unboxed union.
const MOST_INLINE_UNION_PARTS: usize = 8;
/// A union with more payload fields than this leaves even the test of its variant to that function.
const MOST_TESTED_FIELDS: usize = 32;

/// A change to counts. A release says how many cells deeper freeing may recurse.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Retain,
    Release { depth: Value },
}

impl Emitter<'_> {
    /// The change as the program makes it, outside any freeing.
    pub(super) fn change(&mut self, step: Step) -> Change {
        match step {
            Step::Retain => Change::Retain,
            Step::Release => Change::Release { depth: self.constant(I32, MAX_DEPTH.into()) },
        }
    }

    pub(super) fn release(&mut self, ty: TypeId, value: &[Value]) {
        let change = self.change(Step::Release);
        self.count(change, ty, value);
    }

    pub(super) fn count(&mut self, change: Change, ty: TypeId, value: &[Value]) {
        let parts = self.counted_parts([(ty, value.into())]);
        if parts.len() > MOST_INLINE_PARTS {
            return self.call_count(change, ty, value);
        }
        self.count_parts(change, parts);
    }

    /// Counts a union that is known to be of this variant.
    pub(super) fn count_variant(
        &mut self,
        change: Change,
        ty: TypeId,
        value: &[Value],
        variant: u32,
    ) {
        if matches!(self.plan.layout(ty).repr, Repr::Inline(_)) {
            let payload = self.payload(ty, value, variant);
            self.count_parts(change, self.counted_parts(payload));
        } else if let Some((_, pointer)) = self.variant_cell(ty, variant, value[0]) {
            self.count_pointer(change, ty, value[0], pointer);
        }
    }

    /// The parts of these values that are not records and that `wanted` picks, in order.
    pub(super) fn parts(
        &self,
        values: impl IntoIterator<Item = (TypeId, Slots)>,
        wanted: impl Fn(TypeId) -> bool,
    ) -> Vec<(TypeId, Slots)> {
        let mut pending: Vec<_> = values.into_iter().filter(|(ty, _)| wanted(*ty)).collect();
        let mut parts = vec![];
        while let Some((ty, value)) = pending.pop() {
            if let Repr::Record(ranges) = &self.plan.layout(ty).repr {
                let fields = self
                    .plan
                    .fields(ty)
                    .into_iter()
                    .zip(ranges)
                    .filter(|(field, _)| wanted(*field));
                pending.extend(fields.map(|(field, range)| (field, value[range.clone()].into())));
            } else {
                parts.push((ty, value));
            }
        }
        parts.reverse();
        parts
    }

    pub(super) fn counted_parts(
        &self,
        values: impl IntoIterator<Item = (TypeId, Slots)>,
    ) -> Vec<(TypeId, Slots)> {
        self.parts(values, |ty| self.plan.layout(ty).counted)
    }

    pub(super) fn count_parts(&mut self, change: Change, parts: Vec<(TypeId, Slots)>) {
        for (ty, value) in parts {
            match &self.plan.layout(ty).repr {
                Repr::Inline(_) if self.is_simple_union(ty) => self.count_union(change, ty, &value),
                Repr::Inline(_) => self.call_count_if_needed(change, ty, &value),
                Repr::Boxed(union) => {
                    let done = self.b.create_block();
                    let pointer = self.any_cell(union, value[0], done);
                    self.count_pointer(change, ty, value[0], pointer);
                    self.enter(done, &[]);
                }
                _ => self.count_pointer(change, ty, value[0], value[0].into()),
            }
        }
    }

    /// Adds 1 or -1 to a count, without a branch. A negative count stays as it is.
    pub(super) fn add_to_count(&mut self, pointer: Pointer, amount: i64) {
        let count = self.read(I32, pointer, 0);
        let undo = if amount > 0 {
            self.b.ins().sshr_imm_u(count, 31)
        } else {
            self.b.ins().ushr_imm_u(count, 31)
        };
        let count = self.b.ins().iadd(count, undo);
        let count = self.offset(count, amount);
        self.write(count, pointer, 0);
    }

    /// Drops a reference to a block that has others and goes to `done`. Goes on writing the case where it was the last.
    pub(super) fn unless_last(&mut self, pointer: Pointer, done: Block) {
        let (count, last_or_static) = (self.read(I32, pointer, 0), self.b.create_block());
        let is_shared = self.compare(IntCC::SignedGreaterThan, count, 1);
        self.leave_unless(is_shared, last_or_static);
        let fewer = self.offset(count, -1);
        self.write(fewer, pointer, 0);
        self.jump(done, &[]);
        self.b.switch_to_block(last_or_static);
        let is_last = self.compare(IntCC::Equal, count, 1);
        self.leave_unless(is_last, done);
    }

    pub(super) fn define_count(&mut self, step: Step, ty: TypeId) {
        let depth_type = (step == Step::Release).then_some(I32);
        let mut value =
            self.receive(signature(CallConv::SystemV, self.slot_types(ty).chain(depth_type), []));
        let change = depth_type
            .and_then(|_| value.pop())
            .map_or(Change::Retain, |depth| Change::Release { depth });
        match self.plan.layout(ty).repr {
            Repr::Inline(_) => self.count_union(change, ty, &value),
            _ => self.count_parts(change, self.counted_parts([(ty, value)])),
        }
        self.b.ins().return_(&[]);
    }

    pub(super) fn define_count_each(&mut self, step: Step, item: TypeId) {
        let [items, count] = self.begin_c([I64, I64], &[]);
        let (change, zero) = (self.change(step), self.constant(I64, 0));
        self.count_items(change, item, items, zero, count);
        self.b.ins().return_(&[]);
    }

    /// Counts the items from index `start` up to `end` of the array at `items`.
    pub(super) fn count_items(
        &mut self,
        change: Change,
        item: TypeId,
        items: Value,
        start: Value,
        end: Value,
    ) {
        self.for_each(start, end, |this, index| {
            let address = this.index(items, index, this.plan.layout(item).size);
            let value = this.load_value(item, address);
            this.count(change, item, &value);
        });
    }

    fn count_pointer(&mut self, change: Change, ty: TypeId, word: Value, pointer: Pointer) {
        if matches!(change, Change::Retain) && *self.plan.types.shape(ty) != Shape::Str {
            return self.add_to_count(pointer, 1);
        }
        let done = self.b.create_block();
        if let Change::Release { depth } = change {
            self.unless_last(pointer, done);
            self.free(ty, word, depth);
        } else {
            // Names are mostly literals. Not writing their counts spares each change a wait for the last.
            let count = self.read(I32, pointer, 0);
            let is_fixed = self.compare(IntCC::SignedLessThan, count, 0);
            self.leave_if(is_fixed, done);
            let more = self.offset(count, 1);
            self.write(more, pointer, 0);
        }
        self.enter(done, &[]);
    }

    fn count_union(&mut self, change: Change, ty: TypeId, value: &[Value]) {
        let done = self.b.create_block();
        let is_counted = |this: &Self, variant| this.holds_counts(ty, variant);
        self.for_variants(ty, value, is_counted, Some(done), |this, variant| {
            this.count_variant(change, ty, value, variant);
            this.jump(done, &[]);
        });
        self.b.switch_to_block(done);
    }

    /// Saves the call for the variants that hold no counts.
    fn call_count_if_needed(&mut self, change: Change, ty: TypeId, value: &[Value]) {
        let (needed, done) = (self.b.create_block(), self.b.create_block());
        let target =
            |variant| (variant, if self.holds_counts(ty, variant) { needed } else { done });
        if self.plan.types.shape(ty).children().len() > MOST_TESTED_FIELDS {
            self.jump(needed, &[]);
        } else {
            self.match_variant(
                ty,
                value,
                &self.variants(ty).into_iter().map(target).collect::<Vec<_>>(),
            );
        }
        self.b.switch_to_block(needed);
        self.call_count(change, ty, value);
        self.enter(done, &[]);
    }

    fn holds_counts(&self, ty: TypeId, variant: u32) -> bool {
        self.plan.payload(ty, variant).iter().any(|&field| self.plan.layout(field).counted)
    }

    /// Whether an unboxed union holds just a few pointers, none of them in a further union.
    fn is_simple_union(&self, ty: TypeId) -> bool {
        let mut pending = vec![ty];
        let mut pointers = 0;
        while let Some(holder) = pending.pop() {
            for part in self.plan.types.shape(holder).children() {
                match self.plan.layout(part) {
                    layout if !layout.counted => {}
                    Layout { repr: Repr::Record(_), .. } => pending.push(part),
                    Layout { repr: Repr::Inline(_), .. } => return false,
                    _ if pointers == MOST_INLINE_UNION_PARTS => return false,
                    _ => pointers += 1,
                }
            }
        }
        true
    }

    fn call_count(&mut self, change: Change, ty: TypeId, value: &[Value]) {
        let (step, args) = match change {
            Change::Retain => (Step::Retain, value.to_vec()),
            Change::Release { depth } => (Step::Release, [value, &[depth]].concat()),
        };
        let args = self.send(&args);
        self.call_c(Code::Count(step, ty), args, &[]);
    }
}
