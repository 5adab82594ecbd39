//! The functions of the standard library whose effect a signature cannot state.

use coil_types::{Access, Indexer, Pack, Table, Tail};

use super::flow::Fact;
use super::unchecked_values;
use crate::ast::{ExprId, ExprKind};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Origin, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Assert,
    Create,
    Find,
    Format,
    Freeze,
    Gmatch,
    Insert,
    Ipairs,
    Match,
    Next,
    Pairs,
    /// `pcall` or `xpcall`, with the number of its arguments that it does not pass on.
    Protect(usize),
    Select,
    SetMetatable,
    Type,
}

/// They are known by their type nodes, so no other function of the library may have the same type.
const BUILTINS: [(&str, Builtin); 17] = [
    ("assert", Builtin::Assert),
    ("ipairs", Builtin::Ipairs),
    ("next", Builtin::Next),
    ("pairs", Builtin::Pairs),
    ("pcall", Builtin::Protect(1)),
    ("select", Builtin::Select),
    ("setmetatable", Builtin::SetMetatable),
    ("string.find", Builtin::Find),
    ("string.format", Builtin::Format),
    ("string.gmatch", Builtin::Gmatch),
    ("string.match", Builtin::Match),
    ("table.create", Builtin::Create),
    ("table.freeze", Builtin::Freeze),
    ("table.insert", Builtin::Insert),
    ("type", Builtin::Type),
    ("typeof", Builtin::Type),
    ("xpcall", Builtin::Protect(2)),
];

impl Checker<'_, '_> {
    pub(super) fn find_builtins(&mut self) {
        for (path, builtin) in BUILTINS {
            let library = self.library();
            let field = |table, name| self.graph.table(table)?.property(name)?.access.read;
            let ty = path.split('.').try_fold(library, field).expect("the library declares it");
            self.values.builtins.insert(ty, builtin);
        }
    }

    /// Which of them a value is, however it got here.
    pub(super) fn builtin(&self, ty: Ty) -> Option<Builtin> {
        self.values.builtins.get(&ty).copied()
    }

    /// The results of a call, or `None` to check it by its signature.
    pub(super) fn call_builtin(&mut self, builtin: Builtin, args: &[ExprId]) -> Option<Pack<Ty>> {
        Some(match (builtin, args) {
            (Builtin::Assert, &[condition, ref rest @ ..]) => self.assert(condition, rest),
            (Builtin::Create, &[size, ref fill @ ..]) if fill.len() < 2 => {
                self.create(size, fill.first().copied())
            }
            (Builtin::Freeze, &[table]) if !self.ast[table].kind.is_multiple() => {
                Pack::closed(vec![self.freeze(table)])
            }
            (Builtin::Insert, &[table, value]) => self.insert(table, None, value),
            (Builtin::Insert, &[table, position, value]) => {
                self.insert(table, Some(position), value)
            }
            (Builtin::Ipairs | Builtin::Pairs, &[table]) => self.start_iteration(table),
            (Builtin::Select, &[selector, ref rest @ ..]) => self.select(selector, rest),
            (Builtin::SetMetatable, &[table, metatable]) => self.set_metatable(table, metatable),
            _ => return None,
        })
    }

    fn assert(&mut self, condition: ExprId, rest: &[ExprId]) -> Pack<Ty> {
        let before = self.code.flow.clone();
        let branches = self.condition(condition, None);
        // The message is evaluated whatever the outcome.
        self.code.flow = before;
        let mut results = self.infer_list(rest, &[], None);
        self.code.flow = branches.truthy;
        if rest.is_empty() && self.ast[condition].kind.is_multiple() {
            results.tail = Tail::Repeat(Ty::IGNORED);
        }
        results.items.insert(0, self.truthy(branches.ty));
        results
    }

    fn create(&mut self, size: ExprId, fill: Option<ExprId>) -> Pack<Ty> {
        self.infer(size, None);
        self.number_operand(size, "size a table with");
        let fill = fill.map(|fill| self.infer(fill, None)).filter(|&fill| fill != Ty::NIL);
        let indexer = fill.map(|fill| Indexer { key: Ty::NUMBER, access: Access::both(fill) });
        Pack::closed(vec![
            self.graph.new_table(Table { indexer, ..Table::default() }, Origin::Inferred),
        ])
    }

    fn freeze(&mut self, table: ExprId) -> Ty {
        let ty = self.table_argument(table, "freeze");
        if let Some(place) = self.place(table) {
            self.note_frozen(place);
        }
        ty
    }

    fn table_argument(&mut self, table: ExprId, verb: &str) -> Ty {
        let ty = self.infer(table, None);
        if !self.kinds(ty).overlaps(Kinds::TABLE) && ty != Ty::NEVER {
            self.refuse_operation(table, ty, ty, verb);
        }
        ty
    }

    fn insert(&mut self, table: ExprId, position: Option<ExprId>, value: ExprId) -> Pack<Ty> {
        let ty = self.infer(table, None);
        if let Some(position) = position {
            self.infer(position, None);
            self.number_operand(position, "insert at");
        }
        let hint = self.written_place(ty, None);
        let found = self.infer(value, hint);
        match hint {
            // Unlike an assignment, inserting `nil` does not remove an item.
            Some(item) if self.is_written_union(found) => self.expect(value, found, item),
            _ => self.write_item(table, None, value, found),
        }
        Pack::closed(vec![])
    }

    /// A `for` looks at the table itself, so what this gives matters only to other uses.
    fn start_iteration(&mut self, table: ExprId) -> Pack<Ty> {
        self.infer(table, None);
        unchecked_values()
    }

    fn select(&mut self, selector: ExprId, rest: &[ExprId]) -> Pack<Ty> {
        self.infer(selector, None);
        let values = self.infer_list(rest, &[], None);
        match (&self.ast[selector].kind, values.tail) {
            (ExprKind::String(text), _) if **text == *b"#" => Pack::closed(vec![Ty::NUMBER]),
            (_, Tail::Repeat(_)) if values.items.is_empty() => values,
            _ => unchecked_values(),
        }
    }

    fn set_metatable(&mut self, table: ExprId, metatable: ExprId) -> Pack<Ty> {
        let before = self.table_argument(table, "set the metatable of");
        let class = self.infer(metatable, None);
        let after = self.with_metatable(before, class);
        if after != self.view(before) {
            self.overwrite(table, Some(Fact::new(after, false)));
        }
        Pack::closed(vec![after])
    }
}
