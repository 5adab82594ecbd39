//! Structural equality.
//!
//! Like freeing, it recurses to a fixed depth and then uses the runtime's work list. After many
//! shared cells it also remembers the pairs that it has met, so a DAG is not compared as a tree.

use coil_layout::{InlineUnion, Repr};
use coil_runtime::abi::{EQUAL_FUEL, MAX_DEPTH};
use coil_types::{Shape, TypeId};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;

use super::emitter::{Emitter, Region, Slots, signature};
use super::sequence::View;
use crate::symbol::{Code, Symbol};

/// Up to this many bytes are compared without a call: as two words of 4, which may overlap, or
/// one by one if they are fewer.
const MOST_INLINE_BYTES: u64 = 8;
const FUEL: Symbol = Symbol::RuntimeData("coil_equal_fuel");

/// Where a comparison goes once it knows, and how many cells deeper it may recurse.
#[derive(Clone, Copy)]
struct Verdicts {
    same: Block,
    differ: Block,
    depth: Value,
}

/// Corresponding parts of the two values.
type Pair = (TypeId, Slots, Slots);

impl Emitter<'_> {
    pub(super) fn equal(&mut self, ty: TypeId, left: &[Value], right: &[Value]) -> Value {
        let (same, differ) = (self.b.create_block(), self.b.create_block());
        self.branch_if_equal(ty, left, right, [same, differ]);
        self.conclude(same, differ)
    }

    /// Ends the block by going to the first block if the values are equal, and else to the second.
    pub(super) fn branch_if_equal(
        &mut self,
        ty: TypeId,
        left: &[Value],
        right: &[Value],
        [same, differ]: [Block; 2],
    ) {
        if self.plan.layout(ty).counted && !self.is_plain_sequence(ty) {
            let (fuel, place) = (self.constant(I64, EQUAL_FUEL as u64), self.address(FUEL, 0));
            self.store(fuel, Region::Runtime, place, 0);
        }
        let depth = self.constant(I32, MAX_DEPTH.into());
        let verdicts = Verdicts { same, differ, depth };
        self.require_equal(self.pairs(vec![(ty, left.into())], vec![(ty, right.into())]), verdicts);
        self.jump(verdicts.same, &[]);
    }

    /// The cell or the first item of a value, or 0 if it is stored in place.
    pub(super) fn address_of(&mut self, ty: TypeId, value: &[Value]) -> Value {
        match self.plan.layout(ty).repr {
            Repr::Boxed(_) | Repr::Pointer(_) => value[0],
            Repr::Sequence => {
                let view = self.view(ty, value);
                self.first_item(view)
            }
            _ => self.constant(I64, 0),
        }
    }

    pub(super) fn define_equal_inline(&mut self, ty: TypeId) {
        let params = self.receive(signature(
            CallConv::SystemV,
            self.slot_types(ty).chain(self.slot_types(ty)).chain([I32]),
            [I8],
        ));
        let (left, right) = params[..params.len() - 1].split_at(params.len() / 2);
        let verdicts = self.verdicts(params[params.len() - 1]);
        self.compare_variants(ty, left, right, verdicts, None);
        self.return_verdict(verdicts);
    }

    pub(super) fn define_equal_behind(&mut self, ty: TypeId) {
        let [left, right, length, depth] = self.begin_c([I64, I64, I64, I32], &[I8]);
        self.put_off_if_deep(ty, [left, right, length], depth);
        let depth = self.offset(depth, -1);
        let verdicts = self.verdicts(depth);
        match &self.plan.layout(ty).repr {
            Repr::Boxed(union) => {
                let ((head, words), immediate) =
                    (self.block_with([I64, I64]), self.b.create_block());
                self.enter(head, &[left, right]);
                let cells = [words[0], words[1]].map(|word| self.any_cell(union, word, immediate));
                let unique = cells.map(|cell| self.is_unique(cell));
                let shared = self.b.ins().band(unique[0], unique[1]);
                let shared = self.b.ins().bxor_imm_u(shared, 1);
                self.when(shared, |this| this.skip_if_met([words[0], words[1], length], verdicts));
                self.compare_variants(ty, &words[..1], &words[1..], verdicts, Some(head));
                self.b.switch_to_block(immediate);
                let same = self.b.ins().icmp(IntCC::Equal, words[0], words[1]);
                self.branch(same, verdicts.same, verdicts.differ);
            }
            Repr::Pointer(cell) => {
                self.skip_if_met([left, right, length], verdicts);
                let content = self.plan.fields(ty)[0];
                let [left, right] = [left, right]
                    .map(|word| vec![(content, self.read_field(cell, word.into(), 0))]);
                self.require_equal(self.pairs(left, right), verdicts);
                self.jump(verdicts.same, &[]);
            }
            _ => self.compare_items(ty, [left, right, length], verdicts),
        }
        self.return_verdict(verdicts);
    }

    fn compare_items(&mut self, ty: TypeId, [left, right, length]: [Value; 3], verdicts: Verdicts) {
        let item = self.plan.item(ty).expect("a string is compared inline");
        if self.plan.layout(item).counted {
            self.skip_if_met([left, right, length], verdicts);
        }
        let zero = self.constant(I64, 0);
        self.for_each(zero, length, |this, index| {
            let [left, right] = [left, right].map(|items| {
                let address = this.index(items, index, this.plan.stride(ty));
                vec![(item, this.load_value(item, address))]
            });
            this.require_equal(this.pairs(left, right), verdicts);
        });
        self.jump(verdicts.same, &[]);
    }

    /// Ends the block. With `again`, a last field of the same type is compared by going there.
    fn compare_variants(
        &mut self,
        ty: TypeId,
        left: &[Value],
        right: &[Value],
        verdicts: Verdicts,
        again: Option<Block>,
    ) {
        let numbers = [left, right].map(|value| self.variant_number(ty, value));
        self.require_same_bits(numbers[0], numbers[1], verdicts);
        let has_slots = |this: &Self, variant| {
            this.plan.payload(ty, variant).iter().any(|&field| this.has_slots(field))
        };
        self.for_variants(ty, left, has_slots, Some(verdicts.same), |this, variant| {
            let [left, right] = [left, right].map(|value| this.payload(ty, value, variant));
            let mut pairs = this.pairs(left, right);
            let last = again.and_then(|again| {
                Some((again, pairs.remove(pairs.iter().rposition(|pair| pair.0 == ty)?)))
            });
            this.require_equal(pairs, verdicts);
            let Some((again, (_, left, right))) = last else {
                return this.jump(verdicts.same, &[]);
            };
            this.skip_if_identical(ty, left[0], right[0], verdicts.same);
            this.jump(again, &[left[0], right[0]]);
        });
    }

    /// The parts to compare, the cheap ones first.
    fn pairs(&self, left: Vec<(TypeId, Slots)>, right: Vec<(TypeId, Slots)>) -> Vec<Pair> {
        let [left, right] = [left, right].map(|values| self.parts(values, |ty| self.has_slots(ty)));
        let mut pairs: Vec<Pair> =
            left.into_iter().zip(right).map(|((ty, left), (_, right))| (ty, left, right)).collect();
        pairs.sort_by_key(|pair| self.plan.layout(pair.0).counted);
        pairs
    }

    /// Leaves for `verdicts.differ` unless every pair is equal.
    fn require_equal(&mut self, pairs: Vec<Pair>, verdicts: Verdicts) {
        for (ty, left, right) in pairs {
            let layout = self.plan.layout(ty);
            match (&layout.repr, self.plan.types.shape(ty)) {
                (Repr::Sequence, _) => self.require_equal_sequences(ty, &left, &right, verdicts),
                (Repr::Boxed(_), _) | (_, Shape::Box(_)) => {
                    let no_length = self.constant(I64, 0);
                    self.require_equal_behind(ty, [left[0], right[0], no_length], verdicts);
                }
                (Repr::Inline(InlineUnion { tag, .. }), _)
                    if tag.is_none() || layout.slots.len() > 1 || layout.counted =>
                {
                    let args = [&left[..], &right, &[verdicts.depth]].concat();
                    let args = self.send(&args);
                    let same = self.call_c(Code::EqualInline(ty), args, &[I8]);
                    self.leave_unless(same[0], verdicts.differ);
                }
                (_, Shape::F32 | Shape::F64) => {
                    let same = self.b.ins().fcmp(FloatCC::Equal, left[0], right[0]);
                    self.leave_unless(same, verdicts.differ);
                }
                _ => left
                    .iter()
                    .zip(&right)
                    .for_each(|(&left, &right)| self.require_same_bits(left, right, verdicts)),
            }
        }
    }

    fn require_equal_sequences(
        &mut self,
        ty: TypeId,
        left: &[Value],
        right: &[Value],
        verdicts: Verdicts,
    ) {
        self.require_same_bits(left[2], right[2], verdicts);
        let [left, right]: [View; 2] = [left, right].map(|value| self.view(ty, value));
        let items = [left, right].map(|view| self.first_item(view));
        if !self.is_plain_sequence(ty) {
            return self.require_equal_behind(ty, [items[0], items[1], left.length], verdicts);
        }
        let size = self.b.ins().imul_imm_u(left.length, i64::from(self.plan.stride(ty)));
        self.require_equal_bytes(items, size, verdicts);
    }

    /// Names are short and often the very same text, so those cases make no call.
    fn require_equal_bytes(&mut self, starts: [Value; 2], size: Value, verdicts: Verdicts) {
        let (long, done) = (self.cold_block(), self.b.create_block());
        let is_identical = self.b.ins().icmp(IntCC::Equal, starts[0], starts[1]);
        self.leave_if(is_identical, done);
        let is_long = self.compare(IntCC::UnsignedGreaterThan, size, MOST_INLINE_BYTES);
        self.leave_if(is_long, long);
        let require_same_at = |this: &mut Self, ty, index| {
            let [left, right] = starts.map(|start| {
                let address = this.b.ins().iadd(start, index);
                this.load_unaligned(ty, address)
            });
            this.require_same_bits(left, right, verdicts);
        };
        let (zero, tiny) = (self.constant(I64, 0), self.b.create_block());
        let is_tiny = self.compare(IntCC::UnsignedLessThan, size, 4);
        self.leave_if(is_tiny, tiny);
        for index in [self.offset(size, -4), zero] {
            require_same_at(self, I32, index);
        }
        self.jump(done, &[]);
        self.b.switch_to_block(tiny);
        self.for_each(zero, size, |this, index| require_same_at(this, I8, index));
        self.jump(done, &[]);
        self.b.switch_to_block(long);
        let order = self.call_runtime("memcmp", &[starts[0], starts[1], size], &[I32]);
        self.branch(order[0], verdicts.differ, done);
        self.b.switch_to_block(done);
    }

    fn require_equal_behind(
        &mut self,
        ty: TypeId,
        [left, right, length]: [Value; 3],
        verdicts: Verdicts,
    ) {
        let next = self.b.create_block();
        self.skip_if_identical(ty, left, right, next);
        let same =
            self.call_c(Code::EqualBehind(ty), &[left, right, length, verdicts.depth], &[I8]);
        self.branch(same[0], next, verdicts.differ);
        self.b.switch_to_block(next);
    }

    fn require_same_bits(&mut self, left: Value, right: Value, verdicts: Verdicts) {
        let same = self.b.ins().icmp(IntCC::Equal, left, right);
        self.leave_unless(same, verdicts.differ);
    }

    fn skip_if_identical(&mut self, ty: TypeId, left: Value, right: Value, skip: Block) {
        if self.plan.is_reflexive(ty) {
            let identical = self.b.ins().icmp(IntCC::Equal, left, right);
            self.leave_if(identical, skip);
        }
    }

    fn skip_if_met(&mut self, [left, right, length]: [Value; 3], verdicts: Verdicts) {
        let place = self.address(FUEL, 0);
        let fuel = self.load(I64, Region::Runtime, place, 0);
        let fuel = self.offset(fuel, -1);
        self.store(fuel, Region::Runtime, place, 0);
        let spent = self.compare(IntCC::SignedLessThanOrEqual, fuel, 0);
        self.when(spent, |this| {
            let met = this.call_runtime("coil_equal_met", &[fuel, left, right, length], &[I8]);
            this.leave_if(met[0], verdicts.same);
        });
    }

    fn put_off_if_deep(&mut self, ty: TypeId, [left, right, length]: [Value; 3], depth: Value) {
        let (too_deep, go_on) = (self.cold_block(), self.b.create_block());
        self.branch(depth, go_on, too_deep);
        self.b.switch_to_block(too_deep);
        let own = self.function(Code::EqualBehind(ty).into(), |this| this.b.func.signature.clone());
        let own = self.b.ins().func_addr(I64, own);
        let same = self.call_runtime("coil_equal_later", &[own, left, right, length], &[I8]);
        self.b.ins().return_(&same);
        self.b.switch_to_block(go_on);
    }

    /// Whether two sequences of this type are equal exactly when their bytes are.
    fn is_plain_sequence(&self, ty: TypeId) -> bool {
        let is_plain = |item| matches!(self.plan.types.shape(item), Shape::Int(_) | Shape::Bool);
        self.plan.layout(ty).repr == Repr::Sequence && self.plan.item(ty).is_none_or(is_plain)
    }

    fn has_slots(&self, ty: TypeId) -> bool {
        !self.plan.layout(ty).slots.is_empty()
    }

    fn verdicts(&mut self, depth: Value) -> Verdicts {
        Verdicts { same: self.b.create_block(), differ: self.b.create_block(), depth }
    }

    fn conclude(&mut self, same: Block, differ: Block) -> Value {
        let (done, verdict) = self.block_with([I8]);
        for (block, answer) in [(same, 1), (differ, 0)] {
            self.b.switch_to_block(block);
            let answer = self.constant(I8, answer);
            self.jump(done, &[answer]);
        }
        self.b.switch_to_block(done);
        verdict[0]
    }

    fn return_verdict(&mut self, verdicts: Verdicts) {
        let verdict = self.conclude(verdicts.same, verdicts.differ);
        self.b.ins().return_(&[verdict]);
    }
}
