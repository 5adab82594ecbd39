//! Writes instructions if there is a builder, and pretends to if there is none.

use std::rc::Rc;

use coil_ir::{Block, Compare, Extern, Op, Sequence, Terminator, Value};
use coil_source::Span;
use coil_types::{Shape, TypeId};
use la_arena::RawIdx;

use super::{NOTHING, Val, Walk};
use crate::native::flow::{Atom, Place, Range, Text, Ty};

const NO_BLOCK: Block = Block::from_raw(RawIdx::from_u32(u32::MAX));

impl Walk<'_, '_> {
    pub(super) fn is_writing(&self) -> bool {
        self.builder.is_some()
    }

    pub(super) fn emit(&mut self, op: Op, args: &[Value], ty: TypeId) -> Value {
        self.builder.as_mut().map_or(NOTHING, |builder| builder.emit(op, args, ty))
    }

    /// Adds an instruction whose result is a Luau value.
    pub(super) fn produce(&mut self, op: Op, args: &[Value], ty: Ty) -> Val {
        if !self.is_writing() || !self.is_carried(ty) {
            return Val::new(ty, NOTHING);
        }
        let repr = self.repr(ty);
        Val::new(ty, self.emit(op, args, repr))
    }

    /// Adds an instruction that gives nothing.
    pub(super) fn perform(&mut self, op: Op, args: &[Value]) {
        self.emit(op, args, self.common.unit);
    }

    pub(super) fn block(&mut self, params: &[TypeId]) -> Block {
        self.builder.as_mut().map_or(NO_BLOCK, |builder| builder.block(params))
    }

    /// A block that takes Luau values of these types, and those values.
    pub(super) fn block_taking(&mut self, types: &[Ty]) -> (Block, Vec<Val>) {
        if !self.is_writing() {
            return (NO_BLOCK, types.iter().map(|&ty| Val::new(ty, NOTHING)).collect());
        }
        let carried: Vec<Ty> = types.iter().copied().filter(|&ty| self.is_carried(ty)).collect();
        let reprs: Vec<TypeId> = carried.into_iter().map(|ty| self.repr(ty)).collect();
        let block = self.block(&reprs);
        let values = (0..reprs.len()).map(|index| self.block_param(block, index)).collect();
        (block, self.distribute(types, values))
    }

    pub(super) fn block_param(&self, block: Block, index: usize) -> Value {
        self.builder.as_ref().map_or(NOTHING, |builder| builder.block_param(block, index))
    }

    /// Deals IR values out to those of the types that take bits.
    pub(super) fn distribute(&self, types: &[Ty], values: Vec<Value>) -> Vec<Val> {
        let mut values = values.into_iter();
        let mut next = |ty| self.is_carried(ty).then(|| values.next()).flatten().unwrap_or(NOTHING);
        types.iter().map(|&ty| Val::new(ty, next(ty))).collect()
    }

    pub(super) fn current(&self) -> Block {
        self.builder.as_ref().map_or(NO_BLOCK, |builder| builder.current())
    }

    pub(super) fn switch_to(&mut self, block: Block) {
        if let Some(builder) = &mut self.builder {
            builder.switch_to(block);
        }
    }

    pub(super) fn end(&mut self, terminator: Terminator) {
        if let Some(builder) = &mut self.builder {
            builder.end(terminator);
        }
    }

    pub(super) fn jump(&mut self, to: Block, args: &[Value]) {
        if let Some(builder) = &mut self.builder {
            builder.jump(to, args);
        }
    }

    pub(super) fn repr(&mut self, ty: Ty) -> TypeId {
        if !self.is_writing() {
            return self.common.unit;
        }
        self.world.output.reprs.of(ty, &self.world.facts, self.world.output.types)
    }

    pub(super) fn intern(&mut self, shape: Shape<TypeId>) -> TypeId {
        if self.is_writing() { self.world.output.types.intern(shape) } else { self.common.unit }
    }

    pub(super) fn type_of(&self, value: Value) -> TypeId {
        self.builder.as_ref().map_or(self.common.unit, |builder| builder.type_of(value))
    }

    pub(super) fn place(&mut self, span: Span) -> Place {
        self.world.instances.place(self.frame.place, span)
    }

    pub(super) fn scalar(&mut self, bits: impl Into<i128>, ty: TypeId) -> Value {
        self.emit(Op::Scalar(bits.into()), &[], ty)
    }

    pub(super) fn cast(&mut self, value: Value, to: TypeId) -> Value {
        if self.type_of(value) == to { value } else { self.emit(Op::Convert, &[value], to) }
    }

    pub(super) fn compare(&mut self, how: Compare, a: Value, b: Value) -> Val {
        self.produce(Op::Compare(how), &[a, b], Ty::BOOL)
    }

    /// Applies an operation to a sequence, and gives the changed sequence.
    pub(super) fn change(&mut self, operation: Sequence, args: &[Value]) -> Value {
        self.emit(Op::Sequence(operation), args, self.type_of(args[0]))
    }

    pub(super) fn raw_length(&mut self, sequence: Value) -> Value {
        self.emit(Op::Sequence(Sequence::Len), &[sequence], self.common.u64)
    }

    /// The length of a sequence, as a Luau number.
    pub(super) fn length(&mut self, sequence: Value) -> Val {
        let length = self.raw_length(sequence);
        self.widened(length, Range::U32)
    }

    /// An IR integer of any width, as a Luau number.
    pub(super) fn widened(&mut self, value: Value, range: Range) -> Val {
        let value = self.cast(value, self.common.i64);
        self.ranged(value, range)
    }

    pub(super) fn ranged(&mut self, value: Value, range: Range) -> Val {
        Val::new(self.single(Atom::Int(range)), value)
    }

    /// Calls a service of the runtime.
    pub(super) fn service(&mut self, name: &str, args: &[Value], result: TypeId) -> Value {
        if !self.is_writing() {
            return NOTHING;
        }
        let params = args.iter().map(|&arg| self.type_of(arg)).collect();
        let service = self.world.output.service(Extern::new(name, params, result));
        self.emit(Op::CallExtern(service), args, result)
    }

    pub(super) fn atoms(&self, ty: Ty) -> Rc<[Atom]> {
        self.world.facts.kinds.atoms(ty)
    }

    pub(super) fn only(&self, value: Val) -> Option<Atom> {
        self.world.facts.kinds.only(value.ty)
    }

    pub(super) fn may_be(&self, value: Val, test: impl Fn(Atom) -> bool) -> bool {
        self.world.facts.kinds.any(value.ty, test)
    }

    pub(super) fn must_be(&self, value: Val, test: impl Fn(Atom) -> bool) -> bool {
        self.world.facts.kinds.all(value.ty, test)
    }

    pub(super) fn is_carried(&self, ty: Ty) -> bool {
        self.world.facts.kinds.is_carried(ty)
    }

    pub(super) fn single(&mut self, atom: Atom) -> Ty {
        self.world.facts.kinds.single(atom)
    }

    /// The value of a kind that has only one.
    pub(super) fn constant(&mut self, atom: Atom) -> Val {
        Val::new(self.single(atom), NOTHING)
    }

    pub(super) fn integer(&mut self, value: i64) -> Val {
        self.constant(Atom::Int(Range::point(value)))
    }

    pub(super) fn name(&mut self, bytes: impl AsRef<[u8]>) -> Text {
        self.world.facts.kinds.text(bytes.as_ref())
    }

    pub(super) fn text(&mut self, bytes: impl AsRef<[u8]>) -> Val {
        let text = self.name(bytes);
        self.constant(Atom::Text(text))
    }
}
