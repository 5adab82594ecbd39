//! The types of patterns.
//!
//! A tag pattern only says that its union has that tag. The check for exhaustiveness closes the
//! union later, if no pattern would catch other tags.

use coil_source::Span;
use coil_types::Name;

use super::{Inference, Reason};
use crate::program::LocalId;
use crate::store::{Content, Entry, Head, Kinds, RowKind, Ty};
use crate::tree::{FieldPattern, Pattern, PatternKind};

impl Inference<'_> {
    /// A pattern that must match every value: a parameter, or the left of a definition.
    pub(super) fn destructure(&mut self, pattern: &mut Pattern, ty: Ty) {
        let reported = self.program.diagnostics.len();
        self.pattern(pattern, ty);
        if self.program.diagnostics.len() == reported {
            self.defer_destructuring(pattern);
        }
    }

    pub(super) fn pattern(&mut self, pattern: &mut Pattern, expected: Ty) {
        let span = pattern.span;
        pattern.ty = expected;
        match &mut pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.bind_local(*local, expected, span),
            PatternKind::As(inner, local) => {
                self.pattern(inner, expected);
                self.bind_local(*local, expected, span);
            }
            PatternKind::Number(number) => self.number(number, span, expected, Reason::Pattern),
            PatternKind::Str(_) => drop(self.constrain(Ty::STR, expected, span, Reason::Pattern)),
            PatternKind::Tag(name, payload) => {
                let types = self.payload_types(name, payload.len(), expected, span);
                self.patterns(payload, types);
            }
            PatternKind::Unwrap(opaque, inner) => {
                let (ty, wrapped) = self.opaque_instance(*opaque);
                self.constrain(ty, expected, span, Reason::Pattern);
                self.pattern(inner, wrapped);
            }
            PatternKind::Tuple(items) => {
                let (types, rest) =
                    (self.fresh_list(items.len()), self.fresh_of(Kinds::row(RowKind::Tuple)));
                let ty = self.program.store.tuple(&types, Some(rest));
                let types = self.parts_if_fits(ty, types, expected, span);
                self.patterns(items, types);
            }
            PatternKind::Record(fields) => self.record_pattern(fields, expected, span),
            PatternKind::List { before, rest, after } => {
                let item = self.fresh();
                let ty = self.program.store.apply(Head::List, [item]);
                let item = self.parts_if_fits(ty, vec![item], expected, span)[0];
                before.iter_mut().chain(after).for_each(|it| self.pattern(it, item));
                rest.iter_mut().for_each(|rest| self.pattern(rest, ty));
            }
            PatternKind::Error(parts) => {
                parts.iter_mut().for_each(|part| self.pattern(part, Ty::ERROR))
            }
        }
    }

    fn patterns(&mut self, patterns: &mut [Pattern], types: Vec<Ty>) {
        patterns.iter_mut().zip(types).for_each(|(pattern, ty)| self.pattern(pattern, ty));
    }

    /// A local is bound more than once only by the alternatives of a branch.
    fn bind_local(&mut self, local: LocalId, ty: Ty, span: Span) {
        match self.program.locals[local].ty {
            Ty::ERROR => self.program.locals[local].ty = ty,
            earlier => drop(self.constrain(ty, earlier, span, Reason::Alternative)),
        }
    }

    /// The types of a pattern's parts if its own type fits, and otherwise types that cause no more errors.
    fn parts_if_fits(&mut self, ty: Ty, parts: Vec<Ty>, expected: Ty, span: Span) -> Vec<Ty> {
        let fits = self.constrain(ty, expected, span, Reason::Pattern);
        if fits && !self.program.store.is_error(expected) {
            parts
        } else {
            vec![Ty::ERROR; parts.len()]
        }
    }

    fn payload_types(&mut self, name: &Name, count: usize, expected: Ty, span: Span) -> Vec<Ty> {
        let store = &self.program.store;
        // A union of bare tags must not be taken for a function once a pattern has looked at it.
        let may_change =
            |tail| store.as_var(tail).is_some_and(|it| it.kinds.contains(Kinds::CONSTRUCTOR));
        if matches!(store.real(expected), Content::Row(row) if row.kind == RowKind::Union)
            && let Some(entry) =
                store.entry(expected, name).filter(|it| store.payload(it).len() == count)
            && !store.tail(expected).is_some_and(may_change)
        {
            return store.payload(&entry).to_vec();
        }
        let (types, rest) = (self.fresh_list(count), self.fresh_of(Kinds::row(RowKind::Union)));
        let tag = self.program.store.tag(name, &types);
        let ty = self.program.store.row(RowKind::Union, vec![tag], Some(rest));
        self.parts_if_fits(ty, types, expected, span)
    }

    fn record_pattern(&mut self, fields: &mut [FieldPattern], expected: Ty, span: Span) {
        let types = self.fresh_list(fields.len());
        let entry = |(field, &ty): (&FieldPattern, &Ty)| {
            let presence = if field.default.is_some() { self.fresh() } else { Ty::PRESENT };
            Entry { label: field.label.name.clone(), ty, presence }
        };
        let entries = fields.iter().zip(&types).map(entry).collect();
        let rest = self.fresh_of(Kinds::row(RowKind::Record));
        let ty = self.program.store.row(RowKind::Record, entries, Some(rest));
        for (field, ty) in fields.iter_mut().zip(self.parts_if_fits(ty, types, expected, span)) {
            if let Some(default) = &mut field.default {
                self.check(default, ty, Reason::Optional(&field.label.name));
            }
            self.pattern(&mut field.pattern, ty);
        }
    }
}
