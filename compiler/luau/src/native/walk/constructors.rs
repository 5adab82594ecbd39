//! Table constructors.
//!
//! All items are evaluated first, and the cell is then made in one go. Where two items have the same
//! key, the later one counts.

use super::{Many, Val, Walk};
use crate::ast::{Ast, ExprId, ExprKind, TableItem, UnaryOp};
use crate::native::flow::{Atom, ClassId, Signature, Slot, Text};
use crate::native::survey::Construction;

/// A constructor with more items than this puts them into lists as it goes, a piece at a time, so
/// that few values are live at once.
const MAX_AT_ONCE: usize = 256;
const PIECE: usize = 64;

/// The values of a constructor's items.
#[derive(Default)]
struct Entries {
    positional: Many,
    /// The items that have a constant string for a key.
    named: Vec<(Slot, Val)>,
    /// The items that have any key, in order.
    keyed: Vec<Keyed>,
}

struct Keyed {
    key: Val,
    value: Val,
    is_named: bool,
    /// How many positional items stand before it, if any stands after it.
    position: Option<usize>,
}

impl Walk<'_, '_> {
    pub(super) fn constructor(&mut self, expr: ExprId, items: &[TableItem]) -> Option<Val> {
        if items.len() > MAX_AT_ONCE
            && let Some(pairs) = computed_pairs(self.ast, items)
        {
            return self.long_map(expr, &pairs);
        }
        let Entries { positional, named, keyed } = self.entries(items)?;
        let table = self.new_table(expr, &named, &positional)?;
        let mut are_names_stored = !self.is_dictionary(self.class_of(table));
        for Keyed { key, value, is_named, position } in keyed {
            match position {
                _ if is_named && are_names_stored => {}
                Some(position) if self.may_be(key, Atom::is_number) => {
                    let (before, all) =
                        (self.integer(position as i64), self.count(positional.clone())?);
                    self.helper("array.set_early", &[table, key, value, before, all])?;
                }
                _ => self.raw_set(table, key, value)?,
            }
            // A computed key may have replaced a name that comes after it.
            are_names_stored &= is_named || !self.may_be(key, Atom::is_string);
        }
        Some(table)
    }

    /// Gives a table that nothing has seen yet its metatable.
    pub(super) fn attach(&mut self, table: Val, metatable: Val) {
        let (class, slot) = (self.class_of(table), self.hidden("metatable"));
        self.store(table, slot, metatable);
        // A handler could look at the table before its late fields are set, or keep them from being set.
        let index = self.handlers(class, "__index");
        if self.has_handler(class, "__newindex")
            || self.world.facts.kinds.any(index, Atom::is_function)
        {
            for slot in self.world.facts.class(class, self.instance).late.clone() {
                if matches!(slot, Slot::Field(_)) {
                    self.world.facts.write(class, slot, Val::NIL.ty);
                }
            }
        }
    }

    /// The table, without what belongs in its hash part.
    fn new_table(&mut self, expr: ExprId, named: &[(Slot, Val)], items: &Many) -> Option<Val> {
        self.at(self.ast[expr].span);
        let plain = Construction::default();
        let construction = self.survey.constructions.get(&expr).unwrap_or(&plain);
        let class = self.table_class(expr, named, construction);
        let list = (self.array_part(), &items.head[..]);
        let cell = self.allocate(class, named, Some(list));
        let table = match construction.is_static {
            true => self.make_static(class, cell),
            false => Val::new(self.single(Atom::Table(class)), cell),
        };
        if let Some(tail) = items.tail {
            let values = self.listed(Many { head: vec![], tail: Some(tail) })?;
            self.helper("array.extend", &[table, values])?;
        } else if items.head.last().is_some_and(|&last| self.may_be(last, |it| it == Atom::Nil)) {
            self.helper("array.trim", &[table])?;
        }
        Some(table)
    }

    fn entries(&mut self, items: &[TableItem]) -> Option<Entries> {
        let ast = self.ast;
        let is_computed =
            |item: &TableItem| matches!(*item, TableItem::Positional(it) if !is_literal(ast, it));
        let in_pieces = items.iter().filter(|item| is_computed(item)).count() > MAX_AT_ONCE;
        let last_positional = items.iter().rposition(|it| matches!(it, TableItem::Positional(_)));
        let (mut entries, mut earlier) = (Entries::default(), None);
        for (index, item) in items.iter().enumerate() {
            let (key, value, name) = match *item {
                TableItem::Positional(value) => {
                    if in_pieces && entries.positional.head.len() == PIECE {
                        let piece = std::mem::take(&mut entries.positional);
                        earlier = Some(self.after_list(earlier, piece)?);
                    }
                    let is_last = index + 1 == items.len();
                    let values = if is_last { self.many(value)? } else { self.expr(value)?.into() };
                    entries.positional.head.extend(values.head);
                    entries.positional.tail = values.tail;
                    continue;
                }
                TableItem::Named(ref key, value) => (self.text(&*key.name), value, true),
                TableItem::Keyed(key, value) => (self.expr(key)?, value, is_string(ast, key)),
            };
            let value = self.expr(value)?;
            if let (Some(Atom::Text(text)), true) = (self.only(key), name) {
                entries.named.push((Slot::Field(text), value));
            }
            let position = (Some(index) < last_positional).then(|| index - entries.keyed.len());
            entries.keyed.push(Keyed { key, value, is_named: name, position });
        }
        if earlier.is_some() {
            let all = self.after_list(earlier, entries.positional)?;
            entries.positional = self.unpack(all);
        }
        Some(entries)
    }

    /// `{ [a] = x, [b] = y, ... }`, by way of a list of the keys and a list of the values.
    fn long_map(&mut self, expr: ExprId, pairs: &[(ExprId, ExprId)]) -> Option<Val> {
        let (mut keys, mut values) = (None, None);
        for piece in pairs.chunks(PIECE) {
            let piece =
                piece.iter().map(|&(key, value)| Some((self.expr(key)?, self.expr(value)?)));
            let (more_keys, more_values): (Vec<Val>, Vec<Val>) = piece.collect::<Option<_>>()?;
            keys = Some(self.after_list(keys, more_keys.into())?);
            values = Some(self.after_list(values, more_values.into())?);
        }
        let table = self.new_table(expr, &[], &Many::default())?;
        self.helper("hash.fill", &[table, keys?, values?])?;
        Some(table)
    }

    /// A list of the values that are in `earlier`, and then these.
    fn after_list(&mut self, earlier: Option<Val>, values: Many) -> Option<Val> {
        let list = self.listed(values)?;
        Some(earlier.map_or(list, |earlier| self.concat_lists(earlier, list)))
    }

    fn table_class(
        &mut self,
        expr: ExprId,
        named: &[(Slot, Val)],
        construction: &Construction,
    ) -> ClassId {
        let fields = construction.late_fields.iter();
        let mut late: Vec<Slot> = fields.map(|name| Slot::Field(self.name(&**name))).collect();
        late.extend(construction.metatable.as_ref().map(|_| self.hidden("metatable")));
        let signature = || {
            let slots = named.iter().map(|entry| entry.0).chain(late.iter().copied());
            let name = |slot| if let Slot::Field(name) = slot { Some(name) } else { None };
            let mut names: Vec<Text> = slots.filter_map(name).collect();
            names.sort();
            names.dedup();
            Signature::Table(names, construction.metatable.clone())
        };
        self.class_at(self.ast[expr].span, signature, named, &late)
    }
}

/// The keys and the values, if each item has a key and none of those is a constant string.
fn computed_pairs(ast: &Ast, items: &[TableItem]) -> Option<Vec<(ExprId, ExprId)>> {
    let pair = |item: &TableItem| match *item {
        TableItem::Keyed(key, value) if !is_string(ast, key) => Some((key, value)),
        _ => None,
    };
    items.iter().map(pair).collect()
}

fn is_string(ast: &Ast, expr: ExprId) -> bool {
    matches!(ast[expr].kind, ExprKind::String(_))
}

fn is_literal(ast: &Ast, expr: ExprId) -> bool {
    match ast[expr].kind {
        ExprKind::Unary { op: UnaryOp::Negate, operand } => is_literal(ast, operand),
        ExprKind::Nil | ExprKind::Bool(_) | ExprKind::Number(_) | ExprKind::String(_) => true,
        _ => false,
    }
}
