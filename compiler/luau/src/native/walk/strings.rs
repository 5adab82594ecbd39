//! Strings: constants, comparison, concatenation and interpolation.

use coil_ir::{Arithmetic, Compare, Op, Overflow, Sequence, Value};
use coil_source::Span;

use super::{NOTHING, Val, Walk};
use crate::ast::{BinaryOp, Bytes, ExprId, ExprKind};
use crate::native::flow::{Atom, Range, Ty};

impl Walk<'_, '_> {
    pub(super) fn string_constant(&mut self, bytes: &[u8]) -> Value {
        if !self.is_writing() {
            return NOTHING;
        }
        let constant = self.world.output.string(bytes);
        self.emit(Op::Constant(constant), &[], self.common.str)
    }

    /// The bytes of a string, if it is always the same.
    pub(super) fn known_bytes(&self, string: Val) -> Option<Bytes> {
        let Some(Atom::Text(text)) = self.only(string) else { return None };
        Some(self.world.facts.kinds.bytes(text))
    }

    pub(super) fn string_length(&mut self, string: Val) -> Val {
        if let Some(bytes) = self.known_bytes(string) {
            return self.integer(bytes.len() as i64);
        }
        let string = self.convert(string, Ty::STR);
        self.length(string)
    }

    /// A byte of a string, by a `U64` that is in range.
    pub(super) fn byte_at(&mut self, string: Value, index: Value) -> Val {
        let byte = self.emit(Op::Sequence(Sequence::Get), &[string, index], self.common.u8);
        self.widened(byte, Range::BYTE)
    }

    pub(super) fn equal_strings(&mut self, a: Val, b: Val) -> Option<Val> {
        let is_short =
            |walk: &Self, string| walk.known_bytes(string).filter(|bytes| bytes.len() <= 1);
        let short =
            is_short(self, b).map(|bytes| (a, bytes)).or_else(|| Some((b, is_short(self, a)?)));
        let Some((other, bytes)) = short else {
            let args = self.pass(&[a, b], &[Ty::STR; 2]);
            return Some(self.produce(Op::Equal, &args, Ty::BOOL));
        };
        let other = self.convert(other, Ty::STR);
        let (length, wanted) = (self.length(other), self.integer(bytes.len() as i64));
        let is_as_long = self.compare_numbers(Compare::Equal, length, wanted);
        let Some(&byte) = bytes.first() else { return Some(is_as_long) };
        self.decide(is_as_long, |walk, is_as_long| {
            if !is_as_long {
                return Some(Val::FALSE);
            }
            let zero = walk.scalar(0, walk.common.u64);
            let (found, wanted) = (walk.byte_at(other, zero), walk.integer(byte.into()));
            Some(walk.compare_numbers(Compare::Equal, found, wanted))
        })
    }

    /// `a .. b .. c`
    pub(super) fn concat_chain(&mut self, expr: ExprId) -> Option<Val> {
        let (mut operands, mut rest) = (vec![], expr);
        while let ExprKind::Binary { op: BinaryOp::Concat, left, right } = self.ast[rest].kind {
            operands.push(self.expr(left)?);
            rest = right;
        }
        operands.push(self.expr(rest)?);
        self.at_operator(self.ast[expr].span, BinaryOp::Concat, expr, rest);
        self.concat(&operands)
    }

    /// Concatenates from the right, as the VM does. A run of strings and numbers is joined in one go.
    pub(super) fn concat(&mut self, operands: &[Val]) -> Option<Val> {
        let is_plain = |atom: Atom| atom.is_string() || atom.is_number();
        let is_table = |atom: Atom| atom.table().is_some();
        let (&last, others) = operands.split_last()?;
        let mut run = vec![last];
        for &left in others.iter().rev() {
            let right = run[run.len() - 1];
            if self.may_be(left, is_table) || self.may_be(right, is_table) {
                let right = if run.len() == 1 { right } else { self.join_reversed(&run)? };
                run = vec![self.helper("operator.concat", &[left, right])?];
                continue;
            }
            let shown = if run.len() == 1 { right } else { self.text("") };
            let checked = |walk: &mut Self, value: Val, pair: &dyn Fn(Val) -> [Val; 2]| {
                walk.dispatch(value, is_plain, |walk, is_plain, value| {
                    if is_plain { Some(value) } else { walk.fail("errors.concat", &pair(value)) }
                })
            };
            let left = checked(self, left, &|left| [left, shown])?;
            *run.last_mut()? = checked(self, right, &|right| [left, right])?;
            run.push(left);
        }
        if run.len() == 1 { Some(run[0]) } else { self.join_reversed(&run) }
    }

    pub(super) fn interpolation(
        &mut self,
        span: Span,
        pieces: &[Bytes],
        holes: &[ExprId],
    ) -> Option<Val> {
        let values: Vec<Val> = holes.iter().map(|&hole| self.expr(hole)).collect::<Option<_>>()?;
        self.at(span);
        let mut parts = vec![self.text(&pieces[0])];
        for (value, piece) in values.into_iter().zip(&pieces[1..]) {
            parts.extend([self.helper("tostring", &[value])?, self.text(piece)]);
        }
        parts.reverse();
        self.join_reversed(&parts)
    }

    /// Joins strings and numbers, given last first.
    fn join_reversed(&mut self, parts: &[Val]) -> Option<Val> {
        let mut strings = vec![];
        for &part in parts.iter().rev() {
            if self.known_bytes(part).is_none_or(|bytes| !bytes.is_empty()) {
                let is_string = self.must_be(part, Atom::is_string);
                let part = if is_string { part } else { self.helper("tostring", &[part])? };
                strings.push(self.convert(part, Ty::STR));
            }
        }
        let Some((&first, others)) = strings.split_first() else { return Some(self.text("")) };
        let mut joined = first;
        if others.len() > 1 {
            let lengths: Vec<Value> =
                others.iter().map(|&string| self.raw_length(string)).collect();
            let add = |a, b| {
                self.emit(Op::Arithmetic(Arithmetic::Add, Overflow::Wrap), &[a, b], self.common.u64)
            };
            let room = lengths.into_iter().reduce(add)?;
            joined = self.change(Sequence::Reserve, &[joined, room]);
        }
        let joined = others
            .iter()
            .fold(joined, |joined, &string| self.change(Sequence::Concat, &[joined, string]));
        Some(Val::new(Ty::STR, joined))
    }
}
