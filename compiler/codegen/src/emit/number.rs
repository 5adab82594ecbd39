//! Arithmetic, comparisons and conversions. A 128-bit integer is two slots outside this file and one value inside it.

use coil_ir::{Arithmetic, Binary, Compare, Op, Overflow, Unary};
use coil_types::{Int, Shape, TypeId};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I8, I32, I64, I128};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use smallvec::SmallVec;

use super::emitter::{Emitter, Slots};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Bool,
    Int(Int),
    Float(Type),
}

impl Kind {
    fn is_signed(self) -> bool {
        matches!(self, Self::Int(int) if int.is_signed())
    }

    fn machine_type(self) -> Type {
        match self {
            Self::Bool => I8,
            Self::Int(int) => Type::int(int.bits() as u16).expect("every width has a type"),
            Self::Float(ty) => ty,
        }
    }
}

impl Emitter<'_> {
    /// An operation on `Bool`s or numbers of type `operand`.
    pub(super) fn number(
        &mut self,
        op: &Op,
        operand: TypeId,
        result: TypeId,
        args: &[&[Value]],
    ) -> Slots {
        let kind = self.kind(operand);
        let args: SmallVec<[Value; 2]> = args.iter().map(|slots| self.join(slots)).collect();
        let value = match *op {
            Op::Unary(op) => self.unary(op, kind, args[0]),
            Op::Arithmetic(op, Overflow::Crash) if matches!(kind, Kind::Int(_)) => {
                let (value, overflowed) = self.overflowing(op, kind, args[0], args[1]);
                self.crash_if(overflowed, overflow_message(op));
                value
            }
            Op::Arithmetic(op, _) => self.wrapping(op, kind, args[0], args[1]),
            Op::Overflows(op) => self.overflowing(op, kind, args[0], args[1]).1,
            Op::Binary(op) => self.binary(op, kind, args[0], args[1]),
            Op::Compare(op) => self.comparison(op, kind, args[0], args[1]),
            Op::Convert => self.convert(args[0], kind, self.kind(result)),
            _ => unreachable!("the caller sends only operations on numbers"),
        };
        self.split(value)
    }

    fn kind(&self, ty: TypeId) -> Kind {
        match self.plan.types.shape(ty) {
            Shape::Int(int) => Kind::Int(*int),
            Shape::F32 => Kind::Float(F32),
            Shape::F64 => Kind::Float(F64),
            _ => Kind::Bool,
        }
    }

    fn join(&mut self, slots: &[Value]) -> Value {
        if let [low, high] = *slots { self.b.ins().iconcat(low, high) } else { slots[0] }
    }

    fn split(&mut self, value: Value) -> Slots {
        if self.type_of(value) != I128 {
            return Slots::from_slice(&[value]);
        }
        let (low, high) = self.b.ins().isplit(value);
        Slots::from_slice(&[low, high])
    }

    fn unary(&mut self, op: Unary, kind: Kind, x: Value) -> Value {
        let ins = self.b.ins();
        match op {
            Unary::Not if kind == Kind::Bool => ins.icmp_imm_u(IntCC::Equal, x, 0),
            Unary::Not => ins.bnot(x),
            Unary::LeadingZeros => ins.clz(x),
            Unary::TrailingZeros => ins.ctz(x),
            Unary::CountOnes => ins.popcnt(x),
            Unary::Negate => ins.fneg(x),
            Unary::Abs => ins.fabs(x),
            Unary::Sqrt => ins.sqrt(x),
            Unary::Floor => ins.floor(x),
            Unary::Ceil => ins.ceil(x),
            Unary::Trunc => ins.trunc(x),
            _ => unreachable!("the code generator knows every unary operation"),
        }
    }

    fn wrapping(&mut self, op: Arithmetic, kind: Kind, x: Value, y: Value) -> Value {
        let ins = self.b.ins();
        match (op, kind) {
            (Arithmetic::Add, Kind::Float(_)) => ins.fadd(x, y),
            (Arithmetic::Sub, Kind::Float(_)) => ins.fsub(x, y),
            (Arithmetic::Mul, Kind::Float(_)) => ins.fmul(x, y),
            (Arithmetic::Add, _) => ins.iadd(x, y),
            (Arithmetic::Sub, _) => ins.isub(x, y),
            (Arithmetic::Mul, _) => ins.imul(x, y),
        }
    }

    /// The wrapped result, and whether it is not the exact one.
    ///
    /// Cranelift cannot branch on the flag of its overflow instructions without first copying it to
    /// a register, so a plain compare is used wherever one tells.
    fn overflowing(&mut self, op: Arithmetic, kind: Kind, x: Value, y: Value) -> (Value, Value) {
        let (x, y) = if op != Arithmetic::Sub && self.known(x).is_some() { (y, x) } else { (x, y) };
        let sign_bit = kind.machine_type().bits() - 1;
        let is_negative = self.known(y).map(|bits| bits >> sign_bit == 1);
        let moved_wrongly = match (op, kind.is_signed(), is_negative) {
            (Arithmetic::Add, false, _) => IntCC::UnsignedLessThan,
            (Arithmetic::Sub, false, _) => {
                return (self.b.ins().isub(x, y), self.b.ins().icmp(IntCC::UnsignedLessThan, x, y));
            }
            (Arithmetic::Add, true, Some(false)) | (Arithmetic::Sub, true, Some(true)) => {
                IntCC::SignedLessThan
            }
            (Arithmetic::Add, true, Some(true)) | (Arithmetic::Sub, true, Some(false)) => {
                IntCC::SignedGreaterThan
            }
            (Arithmetic::Add, true, None) => return self.b.ins().sadd_overflow(x, y),
            (Arithmetic::Sub, true, None) => return self.b.ins().ssub_overflow(x, y),
            (Arithmetic::Mul, signed, _) if kind.machine_type() == I128 => {
                let name =
                    if signed { "coil_i128_mul_overflows" } else { "coil_u128_mul_overflows" };
                return (self.b.ins().imul(x, y), self.call_wide(name, x, y, &[I8]));
            }
            (Arithmetic::Mul, true, _) => return self.b.ins().smul_overflow(x, y),
            (Arithmetic::Mul, false, _) => return self.b.ins().umul_overflow(x, y),
        };
        let value = self.wrapping(op, kind, x, y);
        (value, self.b.ins().icmp(moved_wrongly, value, x))
    }

    fn binary(&mut self, op: Binary, kind: Kind, x: Value, y: Value) -> Value {
        match op {
            Binary::Div if matches!(kind, Kind::Float(_)) => self.b.ins().fdiv(x, y),
            Binary::Div | Binary::Rem => self.divide(op, kind, x, y),
            Binary::And => self.b.ins().band(x, y),
            Binary::Or => self.b.ins().bor(x, y),
            Binary::Xor => self.b.ins().bxor(x, y),
            Binary::ShiftLeft | Binary::ShiftRight => {
                let amount = self.split(y)[0];
                match (op, kind.is_signed()) {
                    (Binary::ShiftLeft, _) => self.b.ins().ishl(x, amount),
                    (_, true) => self.b.ins().sshr(x, amount),
                    (_, false) => self.b.ins().ushr(x, amount),
                }
            }
            Binary::MulHigh => self.b.ins().umulhi(x, y),
            _ => unreachable!("the code generator knows every binary operation"),
        }
    }

    /// Cranelift turns a division by a constant into multiplications and shifts.
    fn divide(&mut self, op: Binary, kind: Kind, x: Value, y: Value) -> Value {
        let (ty, divisor) = (kind.machine_type(), self.known(y));
        if divisor.is_none_or(|bits| bits == 0) {
            let is_zero = self.is_exactly(y, 0);
            self.crash_if(is_zero, "integer division by zero");
        }
        if op == Binary::Div
            && kind.is_signed()
            && divisor.is_none_or(|bits| bits.count_ones() == ty.bits())
        {
            let (is_least, is_minus_one) =
                (self.is_exactly(x, -1 << (ty.bits() - 1)), self.is_exactly(y, -1));
            let overflows = self.b.ins().band(is_least, is_minus_one);
            self.crash_if(overflows, "integer division overflowed");
        }
        match (op == Binary::Div, kind.is_signed(), ty == I128) {
            (true, true, false) => self.b.ins().sdiv(x, y),
            (true, false, false) => self.b.ins().udiv(x, y),
            (false, true, false) => self.b.ins().srem(x, y),
            (false, false, false) => self.b.ins().urem(x, y),
            (true, true, true) => self.call_wide("coil_i128_div", x, y, &[I64, I64]),
            (true, false, true) => self.call_wide("coil_u128_div", x, y, &[I64, I64]),
            (false, true, true) => self.call_wide("coil_i128_rem", x, y, &[I64, I64]),
            (false, false, true) => self.call_wide("coil_u128_rem", x, y, &[I64, I64]),
        }
    }

    fn is_exactly(&mut self, value: Value, constant: i128) -> Value {
        if self.type_of(value) != I128 {
            return self.compare(IntCC::Equal, value, constant as u64);
        }
        let halves =
            [constant as u64, (constant >> 64) as u64].map(|bits| self.constant(I64, bits));
        let constant = self.join(&halves);
        self.b.ins().icmp(IntCC::Equal, value, constant)
    }

    fn call_wide(&mut self, name: &'static str, x: Value, y: Value, results: &[Type]) -> Value {
        let args = [self.split(x), self.split(y)].concat();
        let results = self.call_runtime(name, &args, results);
        self.join(&results)
    }

    fn comparison(&mut self, op: Compare, kind: Kind, x: Value, y: Value) -> Value {
        let (float, signed) = match op {
            Compare::Equal => (FloatCC::Equal, IntCC::Equal),
            Compare::NotEqual => (FloatCC::NotEqual, IntCC::NotEqual),
            Compare::Less => (FloatCC::LessThan, IntCC::SignedLessThan),
            Compare::LessOrEqual => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
            Compare::Greater => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
            Compare::GreaterOrEqual => {
                (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual)
            }
        };
        match kind {
            Kind::Float(_) => self.b.ins().fcmp(float, x, y),
            _ => self.b.ins().icmp(if kind.is_signed() { signed } else { signed.unsigned() }, x, y),
        }
    }

    fn convert(&mut self, x: Value, from: Kind, to: Kind) -> Value {
        match (from, to) {
            _ if from == to => x,
            (Kind::Float(_), Kind::Float(F64)) => self.b.ins().fpromote(F64, x),
            (Kind::Float(_), Kind::Float(_)) => self.b.ins().fdemote(F32, x),
            (Kind::Float(_), _) => self.saturate(x, to),
            (Kind::Int(Int::U64), Kind::Float(ty)) => self.b.ins().fcvt_from_uint(ty, x),
            (_, Kind::Float(ty)) => {
                let wide = self.convert(x, from, Kind::Int(Int::I64));
                self.b.ins().fcvt_from_sint(ty, wide)
            }
            _ if from.is_signed() && from.machine_type().bits() < to.machine_type().bits() => {
                self.b.ins().sextend(to.machine_type(), x)
            }
            _ => self.resize(x, to.machine_type()),
        }
    }

    /// A float as an integer. Cranelift saturates only to 32 and 64 bits.
    fn saturate(&mut self, x: Value, to: Kind) -> Value {
        let ty = to.machine_type();
        if ty.bits() >= 32 {
            return if to.is_signed() {
                self.b.ins().fcvt_to_sint_sat(ty, x)
            } else {
                self.b.ins().fcvt_to_uint_sat(ty, x)
            };
        }
        let least = if to.is_signed() { -1i64 << (ty.bits() - 1) } else { 0 };
        let [least, greatest] =
            [least, least + (1 << ty.bits()) - 1].map(|bound| self.constant(I32, bound as u64));
        let wide = self.b.ins().fcvt_to_sint_sat(I32, x);
        let wide = self.b.ins().smax(wide, least);
        let wide = self.b.ins().smin(wide, greatest);
        self.resize(wide, ty)
    }
}

fn overflow_message(op: Arithmetic) -> &'static str {
    match op {
        Arithmetic::Add => "integer addition overflowed",
        Arithmetic::Sub => "integer subtraction overflowed",
        Arithmetic::Mul => "integer multiplication overflowed",
    }
}
