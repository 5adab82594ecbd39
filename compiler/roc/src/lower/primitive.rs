//! The definitions that the standard library leaves without a body, as IR operations.

use coil_ir::scalar::Kind;
use coil_ir::{
    Arithmetic, Binary, Compare, Extern, ExternId, Op, Overflow, Sequence, Unary, Value,
};
use coil_source::Diagnostic;
use coil_types::{Shape, TypeId};

use super::body::Body;
use super::derive::Derived;
use super::specialize::{Generated, Resolved};
use super::{Lowered, Lowering};

/// A function that is written out at each call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Primitive {
    Op(Op),
    /// Gives its argument.
    Identity,
    /// Gives this scalar, which follows from the types alone.
    Known(i128),
    /// Whether its second argument is this width.
    HasBits(u32),
    /// A service of the runtime. Arguments of type `{}` are not passed.
    Service(ExternId),
}

impl Lowering<'_> {
    pub(super) fn primitive(&mut self, name: &str, ty: TypeId) -> Lowered<Resolved> {
        let (params, result) = self.signature(ty);
        let (first, stored) = (params[0], self.stored(params[0]));
        let kind = Kind::of(self.shape(stored));
        let is_dec = self.is_dec(first);
        let primitive = match name {
            "Num.mul" | "Num.div" if is_dec => {
                let exact =
                    self.library("Internal.Dec", if name == "Num.mul" { "mul" } else { "div" });
                return self.resolve(exact, ty);
            }
            "Inspect.append_text" => {
                return Ok(Resolved::Function(
                    self.generated(Generated::Derived(Derived::Text), ty),
                ));
            }
            "Num.cast" if stored == self.stored(result) => Primitive::Identity,
            "Num.bit_width" => Primitive::Known(kind.map_or(0, Kind::bits).into()),
            "Num.has_bits" => Primitive::HasBits(kind.map_or(0, Kind::bits)),
            "Num.is_float" => Primitive::Known(kind.is_some_and(Kind::is_float).into()),
            "Num.is_dec" => Primitive::Known(is_dec.into()),
            "Num.is_signed" => {
                Primitive::Known((!matches!(kind, Some(Kind::Int(int)) if !int.is_signed())).into())
            }
            "List.keeps_type" => {
                let (from, to) = self.signature(first);
                Primitive::Known((from == [to]).into())
            }
            _ if let Some(op) = operation(name) => Primitive::Op(op),
            _ => match name.trim_end_matches('!').rsplit('.').next() {
                Some(symbol) if symbol.starts_with("coil_") => {
                    Primitive::Service(self.service(symbol, &params, result))
                }
                _ => {
                    return Err(Diagnostic::error(
                        self.span,
                        format!("`{name}` has no definition"),
                    ));
                }
            },
        };
        Ok(Resolved::Primitive(primitive))
    }

    pub(super) fn service(&mut self, symbol: &str, params: &[TypeId], result: TypeId) -> ExternId {
        if let Some(&id) = self.externs.get(symbol) {
            return id;
        }
        let unit = self.context.types.unit();
        let params = params.iter().filter(|&&ty| ty != unit).map(|&ty| self.stored(ty)).collect();
        let service = Extern::new(symbol, params, self.stored(result));
        *self.externs.entry(symbol.into()).or_insert(self.ir.externs.alloc(service))
    }
}

impl Body<'_, '_> {
    pub(super) fn call_primitive(
        &mut self,
        primitive: &Primitive,
        mut args: Vec<Value>,
        result: TypeId,
    ) -> Value {
        match *primitive {
            Primitive::Op(Op::Equal) if Kind::of(self.shape_of(args[0])).is_some() => {
                self.emit(Op::Compare(Compare::Equal), &args, result)
            }
            Primitive::Op(ref op) => self.emit(op.clone(), &args, result),
            Primitive::Identity => args[0],
            Primitive::Known(value) => self.emit(Op::Scalar(value), &[], result),
            Primitive::HasBits(bits) => {
                let width = self.emit(Op::Scalar(bits.into()), &[], self.builder.type_of(args[1]));
                self.emit(Op::Compare(Compare::Equal), &[width, args[1]], result)
            }
            Primitive::Service(id) => {
                args.retain(|&arg| !matches!(self.shape_of(arg), Shape::Record(_)));
                self.emit(Op::CallExtern(id), &args, result)
            }
        }
    }
}

fn operation(name: &str) -> Option<Op> {
    Some(match name {
        "Num.add" => Op::Arithmetic(Arithmetic::Add, Overflow::Crash),
        "Num.sub" => Op::Arithmetic(Arithmetic::Sub, Overflow::Crash),
        "Num.mul" => Op::Arithmetic(Arithmetic::Mul, Overflow::Crash),
        "Num.add_wrap" => Op::Arithmetic(Arithmetic::Add, Overflow::Wrap),
        "Num.sub_wrap" => Op::Arithmetic(Arithmetic::Sub, Overflow::Wrap),
        "Num.mul_wrap" => Op::Arithmetic(Arithmetic::Mul, Overflow::Wrap),
        "Num.add_overflows" => Op::Overflows(Arithmetic::Add),
        "Num.sub_overflows" => Op::Overflows(Arithmetic::Sub),
        "Num.mul_overflows" => Op::Overflows(Arithmetic::Mul),
        "Num.div" | "Num.div_trunc" => Op::Binary(Binary::Div),
        "Num.rem" => Op::Binary(Binary::Rem),
        "Num.bitwise_and" => Op::Binary(Binary::And),
        "Num.bitwise_or" => Op::Binary(Binary::Or),
        "Num.bitwise_xor" => Op::Binary(Binary::Xor),
        "Num.shift_left" => Op::Binary(Binary::ShiftLeft),
        "Num.shift_right" => Op::Binary(Binary::ShiftRight),
        "Num.mul_high" => Op::Binary(Binary::MulHigh),
        "Num.is_lt" => Op::Compare(Compare::Less),
        "Num.is_lte" => Op::Compare(Compare::LessOrEqual),
        "Num.is_gt" => Op::Compare(Compare::Greater),
        "Num.is_gte" => Op::Compare(Compare::GreaterOrEqual),
        "Num.bitwise_not" | "Bool.not" => Op::Unary(Unary::Not),
        "Num.leading_zeros" => Op::Unary(Unary::LeadingZeros),
        "Num.trailing_zeros" => Op::Unary(Unary::TrailingZeros),
        "Num.ones" => Op::Unary(Unary::CountOnes),
        "Num.float_neg" => Op::Unary(Unary::Negate),
        "Num.float_abs" => Op::Unary(Unary::Abs),
        "Num.float_sqrt" => Op::Unary(Unary::Sqrt),
        "Num.float_floor" => Op::Unary(Unary::Floor),
        "Num.float_ceil" => Op::Unary(Unary::Ceil),
        "Num.float_trunc" => Op::Unary(Unary::Trunc),
        "Num.cast" => Op::Convert,
        "Num.reinterpret" | "Str.to_utf8" | "Str.from_utf8_unchecked" => Op::Reinterpret,
        "List.len" => Op::Sequence(Sequence::Len),
        "List.get_unsafe" => Op::Sequence(Sequence::Get),
        "List.set_unsafe" => Op::Sequence(Sequence::Set),
        "List.swap_unsafe" => Op::Sequence(Sequence::Swap),
        "List.append" => Op::Sequence(Sequence::Append),
        "List.concat" | "Str.concat" => Op::Sequence(Sequence::Concat),
        "List.slice_unsafe" => Op::Sequence(Sequence::Slice),
        "List.reserve" => Op::Sequence(Sequence::Reserve),
        "List.take_unsafe" => Op::Sequence(Sequence::Take),
        "List.put_unsafe" => Op::Sequence(Sequence::Put),
        "Box.box" => Op::Cell,
        "Box.unbox" => Op::Load(0),
        _ => return None,
    })
}
