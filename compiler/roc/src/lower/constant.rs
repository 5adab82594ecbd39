//! Number literals, and the expressions that can be static data.

use coil_ir::scalar::{self, Kind};
use coil_ir::{Constant, ConstantId, Data};
use coil_source::{Diagnostic, Span};
use coil_types::{Shape, TypeId};

use super::primitive::Primitive;
use super::specialize::Resolved;
use super::{Lowered, Lowering};
use crate::instance::Substitution;
use crate::syntax::ast::{Number, NumberValue};
use crate::tree::{Expr, ExprKind};

/// A `Dec` counts in units of this many decimal places.
const DEC_PLACES: i64 = 18;

impl Lowering<'_> {
    /// The scalar that a literal stands for at a canonical type.
    pub(super) fn number(&mut self, number: &Number, ty: TypeId, span: Span) -> Lowered<i128> {
        let text = || match &number.value {
            NumberValue::Int { negative, magnitude, .. } => {
                format!("{}{magnitude}", if *negative { "-" } else { "" })
            }
            NumberValue::Frac(text) => text.to_string(),
        };
        let value = match (self.shape(ty), &number.value) {
            (Shape::Int(int), &NumberValue::Int { negative, magnitude, .. }) => {
                Some(int.wrap(if negative { magnitude.wrapping_neg() } else { magnitude } as i128))
            }
            (Shape::F32, _) => text().parse::<f32>().ok().map(|float| float.to_bits().into()),
            (Shape::F64, _) => text().parse::<f64>().ok().map(|float| float.to_bits().into()),
            _ => dec(&text()).filter(|_| self.is_dec(ty)),
        };
        value.ok_or_else(|| Diagnostic::error(span, "this number is out of range for its type"))
    }

    /// The constant with this value, of a type that is its own representation.
    pub(super) fn constant(&mut self, ty: TypeId, data: Data) -> ConstantId {
        let all = &mut self.ir.constants;
        *self
            .constants
            .entry(Constant { ty, data })
            .or_insert_with_key(|new| all.alloc(new.clone()))
    }

    /// The value of an expression that is built of literals, constructors and arithmetic alone.
    pub(super) fn static_data(
        &mut self,
        expr: &Expr,
        substitution: &mut Substitution,
    ) -> Lowered<Option<ConstantId>> {
        let ty = self.canonical(expr.ty, substitution)?;
        let mut all = |parts: &mut dyn Iterator<Item = &Expr>| -> Lowered<Option<Vec<ConstantId>>> {
            parts.map(|part| self.static_data(part, substitution)).collect()
        };
        let data = match &expr.kind {
            ExprKind::Number(number) => Some(Data::Scalar(self.number(number, ty, expr.span)?)),
            ExprKind::Bool(value) => Some(Data::Scalar((*value).into())),
            ExprKind::Str(text) => Some(Data::Bytes(text.as_bytes().into())),
            ExprKind::Bytes(bytes) => Some(Data::Bytes(bytes[..].into())),
            ExprKind::List(items) | ExprKind::Tuple(items) => {
                all(&mut items.iter())?.map(Data::Parts)
            }
            ExprKind::Record(fields) => {
                let mut sorted: Vec<_> = fields.iter().collect();
                sorted.sort_by_key(|(label, _)| &label.name);
                all(&mut sorted.into_iter().map(|(_, value)| value))?.map(Data::Parts)
            }
            ExprKind::Tag(name, payload) => {
                let payload = all(&mut payload.iter())?;
                self.position(ty, name)
                    .zip(payload)
                    .map(|(number, payload)| Data::Variant(number, payload))
            }
            ExprKind::Wrap(_, inner) => return self.static_data(inner, substitution),
            ExprKind::Global(global) => {
                let Resolved::Static(constant) =
                    self.resolve_use(*global, expr.ty, substitution)?
                else {
                    return Ok(None);
                };
                return Ok(Some(constant));
            }
            ExprKind::Call(callee, args, _) if let ExprKind::Global(global) = callee.kind => {
                let Some(args) = all(&mut args.iter())? else { return Ok(None) };
                let callee = self.resolve_use(global, callee.ty, substitution)?;
                self.fold(&callee, &args, ty).map(Data::Scalar)
            }
            _ => None,
        };
        let stored = self.stored(ty);
        Ok(data.map(|data| self.constant(stored, data)))
    }

    /// The result of a primitive on scalars, unless it would crash.
    fn fold(&mut self, callee: &Resolved, args: &[ConstantId], result: TypeId) -> Option<i128> {
        let Resolved::Primitive(Primitive::Op(op)) = callee else { return None };
        let scalar = |&arg: &ConstantId| match self.ir.constants[arg].data {
            Data::Scalar(value) => Some(value),
            _ => None,
        };
        let values = args.iter().map(scalar).collect::<Option<Vec<_>>>()?;
        let (operand, result) = (self.ir.constants[*args.first()?].ty, self.stored(result));
        scalar::evaluate(
            op,
            Kind::of(self.shape(operand))?,
            Kind::of(self.shape(result))?,
            &values,
        )?
        .ok()
    }
}

/// Decimal text as a `Dec`, if it is in range. Digits past the last place are dropped.
fn dec(text: &str) -> Option<i128> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let sign = if whole.starts_with('-') { -1 } else { 1 };
    let digits: Vec<u32> =
        whole.chars().chain(fraction.chars()).filter_map(|c| c.to_digit(10)).collect();
    let shift = i64::from(exponent.parse::<i32>().ok()?) + DEC_PLACES - fraction.len() as i64;
    let kept = digits.len().saturating_sub((-shift).max(0) as usize);
    // Forty zeros take any number but 0 out of range.
    let zeros = std::iter::repeat_n(&0, shift.clamp(0, 40) as usize);
    let mut all = digits[..kept].iter().chain(zeros);
    all.try_fold(0, |value: i128, &digit| {
        value.checked_mul(10)?.checked_add(sign * i128::from(digit))
    })
}

#[cfg(test)]
mod tests {
    use super::dec;

    #[test]
    fn decimals_are_exact_to_the_edges_of_their_range() {
        assert_eq!(dec("0.1"), Some(100_000_000_000_000_000));
        assert_eq!(dec("-25e-18"), Some(-25));
        assert_eq!(dec("0.0000000000000000019"), Some(1));
        assert_eq!(dec("-170141183460469231731.687303715884105728"), Some(i128::MIN));
        assert_eq!(dec("170141183460469231731.687303715884105728"), None);
        assert_eq!((dec("0e999"), dec("1e999"), dec("1e-999")), (Some(0), None, Some(0)));
    }
}
