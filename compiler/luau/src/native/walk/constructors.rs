//! Table constructors.

use super::{Many, Val, Walk};
use crate::ast::{ExprId, TableItem};
use crate::native::flow::{Atom, ClassId, Signature, Slot, Text};
use crate::native::survey::Construction;

/// The values of a constructor's items.
#[derive(Default)]
struct Entries {
    keyed: Vec<(Val, Val)>,
    /// Which of those have a name for a key.
    named: Vec<(Slot, Val)>,
    positional: Many,
}

impl Walk<'_, '_> {
    pub(super) fn constructor(&mut self, expr: ExprId, items: &[TableItem]) -> Option<Val> {
        let Entries { keyed, named, positional } = self.entries(items)?;
        self.at(self.ast[expr].span);
        let plain = Construction::default();
        let construction = self.survey.constructions.get(&expr).unwrap_or(&plain);
        let class = self.table_class(expr, &named, construction);
        let is_dictionary = self.is_dictionary(class);
        let list = (self.array_part(), &positional.head[..]);
        let cell = self.allocate(class, &named, Some(list));
        let table = match construction.is_static {
            true => self.make_static(class, cell),
            false => Val::new(self.single(Atom::Table(class)), cell),
        };
        if let Some(tail) = positional.tail {
            let values = self.listed(Many { head: vec![], tail: Some(tail) })?;
            self.helper("array.extend", &[table, values])?;
        } else if positional
            .head
            .last()
            .is_some_and(|&last| self.may_be(last, |it| it == Atom::Nil))
        {
            self.helper("array.trim", &[table])?;
        }
        for (key, value) in keyed {
            self.raw_set(table, key, value)?;
        }
        for (slot, value) in named.into_iter().filter(|_| is_dictionary) {
            let Slot::Field(name) = slot else { continue };
            self.set_field(table, name, value)?;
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

    fn entries(&mut self, items: &[TableItem]) -> Option<Entries> {
        let mut entries = Entries::default();
        for (index, item) in items.iter().enumerate() {
            match *item {
                TableItem::Positional(value) if index + 1 == items.len() => {
                    let values = self.many(value)?;
                    entries.positional.head.extend(values.head);
                    entries.positional.tail = values.tail;
                }
                TableItem::Positional(value) => entries.positional.head.push(self.expr(value)?),
                TableItem::Named(ref key, value) => {
                    entries.named.push((Slot::Field(self.name(&*key.name)), self.expr(value)?));
                }
                TableItem::Keyed(key, value) => match &self.ast[key].kind {
                    crate::ast::ExprKind::String(name) => {
                        entries.named.push((Slot::Field(self.name(name)), self.expr(value)?));
                    }
                    _ => entries.keyed.push((self.expr(key)?, self.expr(value)?)),
                },
            }
        }
        Some(entries)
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
