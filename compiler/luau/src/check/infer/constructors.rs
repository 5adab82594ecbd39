//! Table constructors, and finding the item of one that is to blame for a mismatch.

use coil_source::Diagnostic;
use coil_types::{Access, Indexer, Literal, Table, Tail};

use super::fields::set_property;
use super::survey::{item_name, without_parentheses};
use crate::ast::{ExprId, ExprKind, TableItem};
use crate::check::Checker;
use crate::graph::{Origin, Ty};

impl Checker<'_, '_> {
    pub(super) fn constructor(&mut self, items: &[TableItem], hint: Option<Ty>) -> Ty {
        let candidates = hint.map_or(vec![], |hint| self.candidates(items, hint));
        let expected = candidates.first().copied();
        let (mut table, mut keys, mut values) = (Table::default(), vec![], vec![]);
        for (position, item) in items.iter().enumerate() {
            let (value, hint) =
                (value_of(item), expected.and_then(|table| self.item_hint(table, item)));
            if let Some(name) = item_name(self.ast, item) {
                let ty = self.infer(value, hint);
                set_property(&mut table, &name, Access::both(ty));
                continue;
            }
            keys.push(match item {
                TableItem::Keyed(key, _) => self.infer(*key, None),
                _ => Ty::NUMBER,
            });
            let is_last = position + 1 == items.len() && matches!(item, TableItem::Positional(_));
            for ty in self.item_values(value, hint, is_last) {
                // Items that are known to fit need not be remembered one by one.
                let summary = hint.filter(|&hint| {
                    candidates.len() == 1
                        && !self.is_cell(hint)
                        && self.relate(ty, hint, false).is_ok()
                });
                values.push(summary.unwrap_or(ty));
            }
        }
        if !values.is_empty() {
            let value = self.union(&values);
            table.indexer = Some(Indexer { key: self.union(&keys), access: Access::both(value) });
        }
        self.graph.new_table(table, Origin::Inferred)
    }

    /// The error for a value that does not fit, placed at the innermost item that does not.
    pub(super) fn misfit(
        &mut self,
        expr: ExprId,
        found: Ty,
        expected: Ty,
        lenient: bool,
    ) -> Option<Diagnostic> {
        let why = self.relate(found, expected, lenient).err()?;
        if let ExprKind::Table(items) = &self.ast[without_parentheses(self.ast, expr)].kind
            && let [table] = self.candidates(items, expected)[..]
        {
            for item in items {
                let value = value_of(item);
                if let (Some(&found), Some(place)) =
                    (self.values.exprs.get(value), self.item_hint(table, item))
                    && let Some(error) = self.misfit(value, found, place, lenient)
                {
                    return Some(error);
                }
            }
        }
        Some(self.mismatch(self.ast[expr].span, found, expected, &why))
    }

    fn item_values(&mut self, value: ExprId, hint: Option<Ty>, is_last: bool) -> Vec<Ty> {
        if !is_last {
            return vec![self.infer(value, hint)];
        }
        let mut values = self.infer_list(&[value], &[hint], None);
        if !matches!(values.tail, Tail::Closed | Tail::Repeat(Ty::IGNORED)) {
            let rest = self.nth(&values, values.items.len());
            values.items.push(rest);
        }
        values.items
    }

    fn item_hint(&self, expected: Ty, item: &TableItem) -> Option<Ty> {
        let expected = self.graph.table(expected)?;
        let property = item_name(self.ast, item).and_then(|name| expected.property(&name));
        property
            .map(|property| property.access)
            .or(expected.indexer.map(|indexer| indexer.access))?
            .either()
    }

    /// The tables in `hint` that a constructor may be meant as, judged by its tags and its keys.
    fn candidates(&mut self, items: &[TableItem], hint: Ty) -> Vec<Ty> {
        let mut tags = None;
        let members = match self.wide(hint) {
            Some(_) => {
                let tags = *tags.insert(self.tags_of(items));
                self.members_like(hint, tags)
            }
            None => self.leaves(hint),
        };
        let mut tables: Vec<_> = members.into_iter().map(|member| self.view(member)).collect();
        tables.retain(|&it| self.graph.table(it).is_some() && !self.graph.is_mutable(it));
        if tables.len() < 2 {
            return tables;
        }
        let tags = tags.unwrap_or_else(|| self.tags_of(items));
        let is_array = matches!(items.first(), Some(TableItem::Positional(_)));
        tables.retain(|&table| {
            let has_items = self
                .graph
                .table(table)
                .and_then(|t| t.indexer)
                .is_some_and(|i| i.key == Ty::NUMBER);
            has_items == is_array && self.obvious_clash(tags, table).is_none()
        });
        tables
    }

    /// A table of the fields of a constructor that are literal strings and booleans.
    fn tags_of(&mut self, items: &[TableItem]) -> Ty {
        let mut tags = Table::default();
        for item in items {
            let tag = match &self.ast[value_of(item)].kind {
                ExprKind::String(text) => Literal::Str(text.clone()),
                ExprKind::Bool(value) => Literal::Bool(*value),
                _ => continue,
            };
            if let Some(name) = item_name(self.ast, item) {
                set_property(&mut tags, &name, Access::both(self.graph.literal(tag)));
            }
        }
        self.graph.new_table(tags, Origin::Inferred)
    }
}

fn value_of(item: &TableItem) -> ExprId {
    let (TableItem::Positional(value) | TableItem::Named(_, value) | TableItem::Keyed(_, value)) =
        item;
    *value
}
