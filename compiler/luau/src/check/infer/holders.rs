//! Writes that a table's type allows, but its history does not.
//!
//! A table may have been frozen. And one without an annotation fits any type that its contents fit,
//! so `{ x = 1 }` could be given both as an `{ x: number }` and as an `{ x: number | string }`, and
//! a write through the second would break the first. So it is held to the first such type.
//!
//! Both are followed for the variable that the table is in, and not through its copies. They are
//! errors in strict code, and elsewhere warnings.

use coil_source::{Diagnostic, Span};
use coil_types::Name;
use rustc_hash::FxHashMap;

use super::builtins::Builtin;
use super::flow::{Fact, Key, Place};
use crate::ast::{ExprId, ExprKind, LocalId};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::Ty;

/// The type that a property of a local's table, or else its items, was first given as, and where.
pub(super) type Promises = FxHashMap<(LocalId, Option<Name>), (Ty, Span)>;

impl Checker<'_, '_> {
    /// Whether an expression that has been inferred is a call of `table.freeze`.
    pub(super) fn is_freezing(&self, expr: ExprId) -> bool {
        let ExprKind::Call { callee, .. } = self.ast[expr].kind else { return false };
        self.values.exprs.get(callee).and_then(|&ty| self.builtin(ty)) == Some(Builtin::Freeze)
    }

    pub(super) fn note_frozen(&mut self, mut place: Place) {
        place.push(Key::Frozen);
        self.code.flow.facts.insert(place, Fact::new(Ty::TRUE, false));
    }

    /// Notes that the value of `expr` has gone to a place of type `holder`.
    pub(super) fn note_holder(&mut self, expr: ExprId, holder: Ty) {
        let Some(local) = self.owner_of_table(expr).filter(|_| !self.is_attempting()) else {
            return;
        };
        let span = self.ast[expr].span;
        for (name, ty) in self.writable_places(holder) {
            let key = (local, name.clone());
            let (first, given) = *self.values.promises.entry(key).or_insert((ty, span));
            if self.kinds(first) != self.kinds(ty) {
                let part = name.map_or("the items".to_owned(), |name| format!("`{name}`"));
                let (first, ty) = (self.show(first), self.show(ty));
                let message = format!("{part} of this table cannot be both {first} and {ty}");
                let error = Diagnostic::error(span, message)
                    .also(given, format!("it is given with {first} here"))
                    .help("a place that can be written must have one type; mark it `read` where it is not written");
                return self.report_if_strict(error);
            }
        }
    }

    /// Checks that `source`, of type `value`, may be written to a field of `object` or else to its items.
    pub(super) fn check_holders(
        &mut self,
        object: ExprId,
        name: Option<&Name>,
        source: ExprId,
        value: Ty,
    ) {
        if let Some(mut place) = self.place(object) {
            place.push(Key::Frozen);
            if self.code.flow.facts.contains_key(&place) {
                self.refuse_frozen(object);
            }
        }
        if let Some(local) = self.owner_of_table(object)
            && let Some(&(ty, given)) = self.values.promises.get(&(local, name.cloned()))
            && !self.kinds(ty).overlaps(self.kinds(value))
            && let Some(error) = self.misfit(source, value, ty, false)
        {
            self.report_if_strict(error.also(given, "the table is given with that type here"));
        }
    }

    fn refuse_frozen(&mut self, object: ExprId) {
        // A function without a name may be given to `pcall`, to see the error.
        let function = &self.ast[self.code.frame.function];
        let is_anonymous = function.name.is_none() && function.parent.is_some();
        let span = self.ast[object].span;
        let message = format!("`{}` is frozen, so this write will fail", self.quote(span));
        let diagnostic = if is_anonymous { Diagnostic::warning } else { Diagnostic::error };
        self.report_if_strict(diagnostic(span, message).help("change a copy from `table.clone`"));
    }

    /// The local that `expr` names, if it only ever holds the table that it is declared with.
    fn owner_of_table(&self, expr: ExprId) -> Option<LocalId> {
        let ExprKind::Local(local) = self.ast[expr].kind else { return None };
        let is_table = matches!(self.ast[self.stored_in(expr)].kind, ExprKind::Table(_));
        (is_table && self.ast[local].annotation.is_none()).then_some(local)
    }

    /// The items of a written table type, and its properties that some statement assigns, with their types.
    fn writable_places(&mut self, holder: Ty) -> Vec<(Option<Name>, Ty)> {
        let holder = self.without_nil(holder);
        let holder = self.view(holder);
        let table = self.graph.table(holder).filter(|_| !self.graph.is_mutable(holder));
        let Some(table) = table.cloned() else { return vec![] };
        let assigned = &self.values.survey.assigned_fields;
        let fields = table.properties.into_iter().filter(|it| assigned.contains(&it.name));
        let mut places: Vec<_> =
            fields.filter_map(|it| Some((Some(it.name), it.access.write?))).collect();
        // Any table lets `nil` be written to its items.
        let items = table.indexer.and_then(|indexer| indexer.access.write);
        places.extend(items.map(|items| (None, self.without_nil(items))));
        places.retain(|&(_, ty)| self.kinds(ty) != Kinds::ALL);
        places
    }
}
