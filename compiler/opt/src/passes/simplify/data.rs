//! Rules for records, unions, sequences and closures whose making can be seen.

use coil_ir::scalar::Kind;
use coil_ir::{
    Arithmetic, Binary, Compare, ConstantId, Data, Op, Operands, Overflow, Sequence, Value,
};
use coil_types::{Shape, TypeId};

use super::Simplifier;
use crate::context::{field_types, payload_types};

/// Records of up to this many scalars are compared field by field.
const COMPARED_FIELDS: usize = 4;

impl Simplifier<'_> {
    /// A simpler form of an operation on data.
    pub(super) fn fold_data(&mut self, op: &Op, args: &[Value], ty: TypeId) -> Option<Value> {
        match (op, args) {
            (&Op::Constant(id), _) => self.unfold_constant(id, ty),
            (&Op::Field(field), &[record]) => self.part(record, &Op::Record, field as usize, ty),
            (&Op::Payload { variant, field }, &[union]) => {
                self.part(union, &Op::Variant(variant), field as usize, ty)
            }
            (Op::Load(_), &[cell]) if matches!(self.shape(cell), Shape::Box(_)) => {
                self.part(cell, &Op::Cell, 0, ty)
            }
            (Op::Record, _) => self.original(args, ty, Op::Field),
            (&Op::Variant(variant), _) => {
                self.original(args, ty, |field| Op::Payload { variant, field })
            }
            (Op::Tag, &[union]) => self.range(union)?.single().map(|tag| self.number(tag, ty)),
            (Op::Equal, &[a, b]) => self.fold_equal(a, b),
            (Op::Reinterpret, &[view]) => self
                .operands(view, op)
                .map(|inner| inner[0])
                .filter(|&inner| self.type_of(inner) == ty),
            (&Op::Sequence(sequence), _) => self.fold_sequence(sequence, args, ty),
            (Op::CallClosure, [closure, rest @ ..]) => {
                let (&Op::Closure(callee), captures) = self.definition(*closure)? else {
                    return None;
                };
                let args: Operands = captures.iter().chain(rest).copied().collect();
                Some(self.build(Op::Call(callee), &args, ty))
            }
            _ => None,
        }
    }

    /// Writes a constant that needs no static data as an ordinary instruction.
    fn unfold_constant(&mut self, id: ConstantId, ty: TypeId) -> Option<Value> {
        let op = match &self.context.constants[id].data {
            Data::Scalar(value) => Op::Scalar(*value),
            Data::Variant(variant, payload) if payload.is_empty() => Op::Variant(*variant),
            Data::Function(function) => Op::Closure(*function),
            _ => return None,
        };
        Some(self.build(op, &[], ty))
    }

    /// What was put at a position of a value that `constructor` made, or of a constant like it.
    fn part(
        &mut self,
        whole: Value,
        constructor: &Op,
        position: usize,
        ty: TypeId,
    ) -> Option<Value> {
        let id = match self.definition(whole)? {
            (op, args) if op == constructor => return args.get(position).copied(),
            (&Op::Constant(id), _) => id,
            _ => return None,
        };
        let op = match &self.context.constants[id].data {
            Data::Parts(parts) => Op::Constant(*parts.get(position)?),
            Data::Variant(variant, parts) if *constructor == Op::Variant(*variant) => {
                Op::Constant(parts[position])
            }
            Data::Bytes(bytes) => Op::Scalar((*bytes.get(position)?).into()),
            _ => return None,
        };
        Some(self.build(op, &[], ty))
    }

    /// The value that `parts` were all read from, if a constructor would only make it again.
    fn original(&self, parts: &[Value], ty: TypeId, read: impl Fn(u32) -> Op) -> Option<Value> {
        let source =
            |(field, &part): (u32, &Value)| self.operands(part, &read(field)).map(|args| args[0]);
        let whole = (0..).zip(parts).find_map(source).filter(|&whole| self.type_of(whole) == ty)?;
        let is_same = |(field, &part): (u32, &Value)| {
            let before = self.lookup(&read(field), &[whole], self.type_of(part));
            source((field, &part)) == Some(whole)
                || before.is_some_and(|before| self.is_same_atom(before, part))
        };
        (0..).zip(parts).all(is_same).then_some(whole)
    }

    /// Whether two values are known to be the same number or the same variant without a payload.
    fn is_same_atom(&self, a: Value, b: Value) -> bool {
        self.atom(a).is_some() && self.atom(a) == self.atom(b)
    }

    /// The number that says all about a value, if it is known.
    pub(super) fn atom(&self, value: Value) -> Option<i128> {
        let is_bare = |&number: &i128| {
            payload_types(self.context.types, self.type_of(value), number as u32).is_empty()
        };
        self.range(value)?.single().filter(is_bare)
    }

    fn fold_equal(&mut self, a: Value, b: Value) -> Option<Value> {
        let (types, basic) = (self.context.types, self.context.basic);
        let (op, ty) = match types.shape(self.type_of(a)) {
            Shape::Tagged(variants)
                if self.atom(a).or(self.atom(b)).is_some()
                    || variants.iter().all(|v| v.payload.is_empty()) =>
            {
                (Op::Tag, basic.u32)
            }
            Shape::Str | Shape::List(_)
                if self.length(a) == Some(0) || self.length(b) == Some(0) =>
            {
                (Op::Sequence(Sequence::Len), basic.u64)
            }
            Shape::Tagged(_) => return self.compare_payloads(a, b),
            _ => return self.compare_parts(a, b, &field_types(types, self.type_of(a))?, Op::Field),
        };
        let sides = [a, b].map(|side| self.build(op.clone(), &[side], ty));
        Some(self.build(Op::Compare(Compare::Equal), &sides, basic.bool))
    }

    fn compare_payloads(&mut self, a: Value, b: Value) -> Option<Value> {
        let Some(both) = self.range(a)?.intersect(self.range(b)?) else {
            return Some(self.number(0, self.context.basic.bool));
        };
        let variant = self.range(a)?.hull(self.range(b)?).single().and(both.single())? as u32;
        let payload = payload_types(self.context.types, self.type_of(a), variant);
        self.compare_parts(a, b, payload, |field| Op::Payload { variant, field })
    }

    fn compare_parts(
        &mut self,
        a: Value,
        b: Value,
        parts: &[TypeId],
        read: impl Fn(u32) -> Op,
    ) -> Option<Value> {
        let is_scalar = |&ty: &TypeId| Kind::of(self.context.types.shape(ty)).is_some();
        if parts.len() > COMPARED_FIELDS || !parts.iter().all(is_scalar) {
            return None;
        }
        let bool = self.context.basic.bool;
        let mut all = self.number(1, bool);
        for (field, &ty) in (0..).zip(parts) {
            let sides = [a, b].map(|side| self.build(read(field), &[side], ty));
            let same = self.build(Op::Equal, &sides, bool);
            all = self.build(Op::Binary(Binary::And), &[same, all], bool);
        }
        Some(all)
    }

    fn fold_sequence(&mut self, op: Sequence, args: &[Value], ty: TypeId) -> Option<Value> {
        match (op, args) {
            (Sequence::Len, &[sequence]) => self.fold_length(sequence, ty),
            (Sequence::Get, &[sequence, index]) => {
                if let Some(&[_, at, item]) = self.operands(sequence, &Op::Sequence(Sequence::Set))
                {
                    return (at == index).then_some(item);
                }
                let position = usize::try_from(self.scalar(index)?).ok()?;
                self.part(sequence, &Op::Sequence(Sequence::New), position, ty)
            }
            (Sequence::Concat, &[first, second]) if self.length(second) == Some(0) => Some(first),
            (Sequence::Concat, &[first, second]) if self.length(first) == Some(0) => Some(second),
            _ => None,
        }
    }

    fn fold_length(&mut self, sequence: Value, ty: TypeId) -> Option<Value> {
        use Sequence::{Append, Len, Put, Reserve, Set, Slice, Swap};
        if let Some(length) = self.length(sequence) {
            return Some(self.number(length as i128, ty));
        }
        let (op, args) = self.definition(sequence)?;
        let (op, &before) = (op.clone(), args.first()?);
        if op == Op::Sequence(Slice) {
            return Some(args[2]);
        }
        // Only a length that was asked for already is used, so a long chain of updates is not followed.
        let length = self.lookup(&Op::Sequence(Len), &[before], ty)?;
        let length = match op {
            Op::Sequence(Set | Swap | Reserve | Put) | Op::Reinterpret => length,
            Op::Sequence(Append) => {
                let one = self.number(1, ty);
                self.build(Op::Arithmetic(Arithmetic::Add, Overflow::Wrap), &[length, one], ty)
            }
            _ => return None,
        };
        self.remember(Op::Sequence(Len), &[sequence], length);
        Some(length)
    }

    /// The length of a literal.
    fn length(&self, sequence: Value) -> Option<usize> {
        match self.definition(sequence)? {
            (Op::Sequence(Sequence::New), items) => Some(items.len()),
            (&Op::Constant(id), _) => match &self.context.constants[id].data {
                Data::Bytes(bytes) => Some(bytes.len()),
                Data::Parts(items) => Some(items.len()),
                _ => None,
            },
            _ => None,
        }
    }
}
