//! Reads one operation: what its names mean, and the types that the text leaves out.

use coil_source::{Diagnostic, Span};
use coil_types::{Field, Shape, TypeId};

use super::body::Body;
use super::data::{needs_label, same_count, unlabelled};
use crate::signature::Rule;
use crate::text::Parsed;
use crate::text::mnemonics::{OTHERS, PLAIN, constructor};
use crate::text::syntax::{Labelled, Name};
use crate::{Op, Sequence, Value};

impl Body<'_, '_> {
    pub(super) fn operation(
        &mut self,
        mnemonic: &Name,
        immediates: &[Name],
        operands: &[Labelled],
        written: Option<TypeId>,
        span: Span,
    ) -> Parsed<Value> {
        check_form(mnemonic, immediates)?;
        let op = self.op(&mnemonic.text, immediates, operands, written, span)?;
        let result = match written {
            Some(ty) => Some(ty),
            None => self.built_type(&mnemonic.text, &op, operands, span)?,
        };
        let terms = match result {
            Some(ty) if matches!(op, Op::Record | Op::Cell) => {
                if constructor(self.reader.types.shape(ty)) != Some(&mnemonic.text) {
                    let (name, ty) = (&mnemonic.text, self.reader.describe(ty));
                    return Err(Diagnostic::error(span, format!("`{name}` cannot make a `{ty}`")));
                }
                self.reader.in_field_order(ty, operands, span)?
            }
            _ => unlabelled(operands)?,
        };
        let subject = self.subject(&op, operands, written)?;
        let (program, types) = (&self.reader.program, &*self.reader.types);
        let rule = Rule { program, types, count: terms.len(), subject, result };
        let signature = rule.signature(&op).map_err(|cause| Diagnostic::error(span, cause))?;
        let wanted: Vec<TypeId> =
            signature.params.iter().map(|param| param.intern(self.reader.types)).collect();
        let args = self.operands(&terms, &wanted, span)?;
        let ty = result.unwrap_or_else(|| signature.result.intern(self.reader.types));
        Ok(self.emit(op, args, ty))
    }

    fn op(
        &mut self,
        mnemonic: &str,
        names: &[Name],
        operands: &[Labelled],
        written: Option<TypeId>,
        span: Span,
    ) -> Parsed<Op> {
        if let Some((_, op)) = PLAIN.iter().find(|plain| plain.0 == mnemonic) {
            return Ok(op.clone());
        }
        let mut member = || {
            same_count(operands.len().max(1), operands.len(), span)?;
            let subject = self.known_type(&operands[0].1)?;
            self.reader.member(subject, &names[0])
        };
        Ok(match mnemonic {
            "record" | "tuple" => Op::Record,
            "ref" | "box" => Op::Cell,
            "field" => Op::Field(member()?),
            "load" => Op::Load(member()?),
            "store" => Op::Store(member()?),
            "take" => Op::Take(member()?),
            "put" => Op::Put(member()?),
            "payload" => {
                let not_digits =
                    |_| Diagnostic::error(names[1].span, "expected a position, counted from 0");
                Op::Payload {
                    variant: member()?,
                    field: names[1].text.parse().map_err(not_digits)?,
                }
            }
            "variant" => {
                let missing = || Diagnostic::error(span, "the type of a variant must be written");
                Op::Variant(self.reader.member(written.ok_or_else(missing)?, &names[0])?)
            }
            "load_global" => Op::LoadGlobal(self.reader.globals.get(&names[0])?),
            "store_global" => Op::StoreGlobal(self.reader.globals.get(&names[0])?),
            "call_extern" => Op::CallExtern(self.reader.externs.get(&names[0])?),
            "closure" => Op::Closure(self.reader.functions.get(&names[0])?),
            _ => Op::Call(self.reader.functions.get(&names[0])?),
        })
    }

    /// The type of the first operand. Where that is a number, its partner or the result may tell.
    fn subject(
        &mut self,
        op: &Op,
        operands: &[Labelled],
        written: Option<TypeId>,
    ) -> Parsed<Option<TypeId>> {
        let Some((_, first)) = operands.first() else { return Ok(None) };
        let keeps_type = matches!(op, Op::Unary(_) | Op::Arithmetic(..) | Op::Binary(_));
        if !keeps_type
            && !matches!(
                op,
                Op::Overflows(_) | Op::Compare(_) | Op::Equal | Op::Convert | Op::Reinterpret
            )
        {
            return self.own_type(first);
        }
        let partner =
            operands.get(1).map(|(_, second)| self.own_type(second)).transpose()?.flatten();
        match self.own_type(first)?.or(partner).or(written.filter(|_| keeps_type)) {
            None => self.known_type(first).map(Some),
            known => Ok(known),
        }
    }

    /// The type of what a constructor builds, from its operands.
    fn built_type(
        &mut self,
        mnemonic: &str,
        op: &Op,
        operands: &[Labelled],
        span: Span,
    ) -> Parsed<Option<TypeId>> {
        let shape = match (mnemonic, op, operands.first()) {
            ("record", ..) => Shape::Record(self.fields(operands)?),
            ("ref", ..) => Shape::Ref(self.fields(operands)?),
            ("tuple", ..) => Shape::Tuple(
                operands.iter().map(|(_, term)| self.known_type(term)).collect::<Parsed<_>>()?,
            ),
            ("box", _, Some((_, content))) => Shape::Box(self.known_type(content)?),
            (_, Op::Sequence(Sequence::New), Some((_, item))) => {
                Shape::List(self.known_type(item)?)
            }
            (_, &Op::Closure(id), _) => {
                let callee = &self.reader.program.functions[id];
                let mut params = callee.param_types();
                same_count(params.len().min(operands.len()), operands.len(), span)?;
                Shape::Function { params: params.split_off(operands.len()), result: callee.result }
            }
            _ => return Ok(None),
        };
        Ok(Some(self.reader.types.intern(shape)))
    }

    /// A label that is repeated counts once here, and is reported when the operands are put in order.
    fn fields(&mut self, operands: &[Labelled]) -> Parsed<Vec<Field<TypeId>>> {
        let mut fields = vec![];
        for (label, term) in operands {
            let name = label.as_ref().ok_or_else(|| needs_label(term))?.text.as_str().into();
            fields.push(Field { name, ty: self.known_type(term)? });
        }
        fields.sort_by(|a, b| a.name.cmp(&b.name));
        fields.dedup_by(|a, b| a.name == b.name);
        Ok(fields)
    }
}

fn check_form(mnemonic: &Name, immediates: &[Name]) -> Parsed<()> {
    let forms = || PLAIN.iter().map(|plain| (plain.0, &[][..])).chain(OTHERS);
    match forms().find(|form| form.0 == mnemonic.text) {
        Some((_, wanted)) if wanted.len() == immediates.len() => Ok(()),
        Some((name, wanted)) => {
            let form = [&[name], wanted].concat().join(" ");
            Err(Diagnostic::error(
                mnemonic.span,
                format!("this operation is written `{form}(...)`"),
            ))
        }
        None => Err(Diagnostic::error(
            mnemonic.span,
            format!("there is no operation `{}`", mnemonic.text),
        )
        .suggest(&mnemonic.text, forms().map(|form| form.0))),
    }
}
