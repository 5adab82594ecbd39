//! Reads literals and static data, led by the type that they must have.

use coil_source::{Diagnostic, Span};
use coil_types::{Shape, TypeId};

use super::Reader;
use crate::scalar::Kind;
use crate::signature::is_bytes;
use crate::text::Parsed;
use crate::text::syntax::{Brackets, Labelled, Name, Term, TermKind};
use crate::verify::Place;
use crate::{Constant, ConstantId, Data};

impl Reader<'_> {
    pub(super) fn constant(&mut self, term: &Term, ty: TypeId) -> Parsed<ConstantId> {
        let data = match &term.kind {
            TermKind::Constant(name) => {
                let id = self.constants.get(name)?;
                return if self.program.constants[id].ty == ty {
                    Ok(id)
                } else {
                    Err(self.misfit(term, ty))
                };
            }
            TermKind::Bool(_) | TermKind::Number(_) => Data::Scalar(self.scalar(term, ty)?),
            TermKind::Bytes(bytes) if is_bytes(ty, self.types) => Data::Bytes(bytes[..].into()),
            TermKind::Function(name) => Data::Function(self.functions.get(name)?),
            TermKind::Name(name, payload) if let Shape::Tagged(variants) = self.types.shape(ty) => {
                let number = self.member(ty, name)?;
                let wanted = variants[number as usize].payload.clone();
                Data::Variant(number, self.parts(payload.iter().collect(), &wanted, term.span)?)
            }
            TermKind::Parts(brackets, parts) => {
                let shape = self.types.shape(ty);
                let wanted = match (brackets, shape) {
                    (Brackets::Square, Shape::List(item)) => vec![*item; parts.len()],
                    (Brackets::Curly, Shape::Record(_))
                    | (Brackets::Round, Shape::Tuple(_) | Shape::Box(_)) => {
                        shape.children().collect()
                    }
                    _ => return Err(self.misfit(term, ty)),
                };
                Data::Parts(self.parts(
                    self.in_field_order(ty, parts, term.span)?,
                    &wanted,
                    term.span,
                )?)
            }
            _ => return Err(self.misfit(term, ty)),
        };
        let id = self.program.constants.alloc(Constant { ty, data });
        self.spans.insert(Place::Constant(id), term.span);
        Ok(id)
    }

    pub(super) fn scalar(&self, term: &Term, ty: TypeId) -> Parsed<i128> {
        let value = match (&term.kind, Kind::of(self.types.shape(ty))) {
            (TermKind::Bool(value), Some(Kind::Bool)) => Some((*value).into()),
            (TermKind::Number(text), Some(kind)) => number(&text.replace('_', ""), kind),
            _ => None,
        };
        value.ok_or_else(|| self.misfit(term, ty))
    }

    /// The position of a field or a variant, which tuples and boxes give in digits.
    pub(super) fn member(&self, ty: TypeId, name: &Name) -> Parsed<u32> {
        let wanted = name.text.as_str();
        let (kind, found) = match self.types.shape(ty) {
            Shape::Record(fields) | Shape::Ref(fields) => {
                ("field", fields.binary_search_by_key(&wanted, |f| &f.name).ok())
            }
            Shape::Tagged(variants) => {
                ("variant", variants.binary_search_by_key(&wanted, |v| &v.name).ok())
            }
            _ => ("member", wanted.parse::<u32>().ok().map(|position| position as usize)),
        };
        found.map(|position| position as u32).ok_or_else(|| {
            Diagnostic::error(
                name.span,
                format!("`{}` has no {kind} `{wanted}`", self.describe(ty)),
            )
        })
    }

    /// The terms in the order of the type's fields. They have labels exactly if the fields have names.
    pub(super) fn in_field_order<'t>(
        &self,
        ty: TypeId,
        terms: &'t [Labelled],
        span: Span,
    ) -> Parsed<Vec<&'t Term>> {
        let (Shape::Record(fields) | Shape::Ref(fields)) = self.types.shape(ty) else {
            return unlabelled(terms);
        };
        let mut ordered = vec![None; fields.len()];
        for (label, term) in terms {
            let label = label.as_ref().ok_or_else(|| needs_label(term))?;
            if ordered[self.member(ty, label)? as usize].replace(term).is_some() {
                return Err(Diagnostic::error(
                    label.span,
                    format!("the field `{}` is given twice", label.text),
                ));
            }
        }
        let given = ordered.into_iter().zip(fields).map(|(term, field)| {
            term.ok_or_else(|| {
                Diagnostic::error(span, format!("the field `{}` is missing", field.name))
            })
        });
        given.collect()
    }

    fn parts(
        &mut self,
        terms: Vec<&Term>,
        wanted: &[TypeId],
        span: Span,
    ) -> Parsed<Vec<ConstantId>> {
        same_count(wanted.len(), terms.len(), span)?;
        terms.into_iter().zip(wanted).map(|(term, &ty)| self.constant(term, ty)).collect()
    }

    fn misfit(&self, term: &Term, ty: TypeId) -> Diagnostic {
        Diagnostic::error(term.span, format!("this is not a value of type `{}`", self.describe(ty)))
    }
}

pub(super) fn same_count(wanted: usize, found: usize, span: Span) -> Parsed<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    let mismatch =
        || Diagnostic::error(span, format!("expected {wanted} value{plural} here, found {found}"));
    if wanted == found { Ok(()) } else { Err(mismatch()) }
}

pub(super) fn unlabelled(terms: &[Labelled]) -> Parsed<Vec<&Term>> {
    match terms.iter().find_map(|(label, _)| label.as_ref()) {
        Some(label) => {
            Err(Diagnostic::error(label.span, "only the fields of a record or a Ref have labels"))
        }
        None => Ok(terms.iter().map(|(_, term)| term).collect()),
    }
}

pub(super) fn needs_label(term: &Term) -> Diagnostic {
    Diagnostic::error(term.span, "this needs the name of its field, as in `x: value`")
}

/// In hexadecimal, a float is given by its bits.
fn number(text: &str, kind: Kind) -> Option<i128> {
    let (is_negative, digits) =
        text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
    let magnitude = match (digits.strip_prefix("0x"), kind) {
        (_, Kind::Bool) => return None,
        (Some(hex), _) => u128::from_str_radix(hex, 16).ok()?,
        (None, Kind::F32 | Kind::F64) => return float(text, kind),
        (None, _) => digits.parse().ok()?,
    };
    let value = if is_negative { (magnitude as i128).wrapping_neg() } else { magnitude as i128 };
    let is_signed = matches!(kind, Kind::Int(int) if int.is_signed());
    let has_its_sign = magnitude == 0 || is_negative == (is_signed && value < 0);
    (has_its_sign && kind.wrap(value) == value).then_some(value)
}

/// A float in decimal. Only `inf` and `-inf` give an infinity: digits that are too large do not.
fn float(text: &str, kind: Kind) -> Option<i128> {
    let value = match (text, kind) {
        ("nan", Kind::F32) => return Some(0x7fc0_0000),
        ("nan", _) => return Some(0x7ff8 << 48),
        (_, Kind::F32) => text.parse::<f32>().ok()?.into(),
        _ => text.parse::<f64>().ok()?,
    };
    (value.is_finite() || matches!(text, "inf" | "-inf")).then(|| kind.float_bits(value))
}
