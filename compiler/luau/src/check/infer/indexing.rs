//! Reading and writing with keys that are computed.
//!
//! As in Luau itself, `{ [K]: V }` gives a `V` for any key, and takes `nil` to remove one.

use coil_types::{Access, Indexer, Literal, Shape};

use crate::ast::ExprId;
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::Ty;

impl Checker<'_, '_> {
    pub(super) fn read_item(&mut self, object: ExprId, key: ExprId) -> Ty {
        let ty = self.values.exprs[object];
        if self.is_dynamic(object, ty, "index") {
            return Ty::UNCHECKED;
        }
        match self.on_members(ty, |checker, member| checker.read_member(member, key)) {
            Ok(found) => self.union_as_firm_as(ty, &found),
            Err(member) => self.refuse_operation(object, ty, member, "index"),
        }
    }

    /// Checks that `source`, of type `value`, is written to `object` at a key, or else at a number.
    pub(super) fn write_item(
        &mut self,
        object: ExprId,
        key: Option<ExprId>,
        source: ExprId,
        value: Ty,
    ) {
        let (ty, value) = (self.values.exprs[object], self.without_nil(value));
        self.check_holders(object, None, source, value);
        if self.is_input(ty) || self.is_unchecked(ty) {
            self.values.blind_items = self.kinds(value).or(self.values.blind_items);
        }
        if !self.is_dynamic(object, ty, "index")
            && let Err(member) =
                self.on_members(ty, |c, member| c.write_member_item(member, key, source, value))
        {
            self.refuse_operation(object, ty, member, "write an item of");
        }
    }

    /// What the indexer of a table gives.
    pub(in crate::check) fn item_of(&mut self, table: Ty, indexer: Indexer<Ty>) -> Ty {
        let item = indexer.access.read.unwrap_or(Ty::UNKNOWN);
        if self.graph.is_inferred_table(table) { self.unless_placeholder(item) } else { item }
    }

    pub(super) fn without_nil(&mut self, ty: Ty) -> Ty {
        self.filter(ty, &mut |_, member| if member == Ty::NIL { Ty::NEVER } else { member })
    }

    fn read_member(&mut self, member: Ty, key: ExprId) -> Option<Ty> {
        let (ty, key_type) = (self.table_part(member), self.values.exprs[key]);
        let kinds = self.kinds(key_type);
        if self.is_input(ty) {
            let key = if kinds == Kinds::NUMBER { Ty::NUMBER } else { Ty::UNCHECKED };
            return Some(self.demand_items(ty, Some(key)).1);
        }
        if self.is_unchecked(ty) || self.is_generic_access(ty, key_type) {
            return Some(Ty::UNCHECKED);
        }
        let table = self.graph.table(ty)?;
        let (indexer, has_metatable) = (table.indexer, table.metatable.is_some());
        let may_be_field = !table.properties.is_empty() && kinds.overlaps(Kinds::STRING);
        match (indexer, self.graph.is_inferred_table(ty)) {
            (Some(indexer), true) if !may_be_field && !has_metatable => {
                Some(self.item_of(ty, indexer))
            }
            (_, true) => Some(Ty::UNCHECKED),
            (Some(indexer), false) => {
                self.check_key(key, indexer.key);
                indexer.access.read
            }
            (None, false) => match self.fields_named_by(ty, key_type) {
                Some(fields) => Some(self.union(&fields)),
                None => (has_metatable || kinds.overlaps(Kinds::STRING)).then_some(Ty::UNCHECKED),
            },
        }
    }

    /// Whether a `T` is indexed with a `K` or a `keyof<T>`, which only its callers can check.
    fn is_generic_access(&mut self, table: Ty, key: Ty) -> bool {
        matches!(self.graph.shape(table), Some(Shape::Variable(_))) && self.kinds(key) == Kinds::ALL
    }

    /// The fields of a table that a union of singletons names, if it names nothing else.
    fn fields_named_by(&mut self, table: Ty, key: Ty) -> Option<Vec<Ty>> {
        let members = self.leaves(key);
        let field = |member| {
            let Some(Literal::Str(name)) = self.graph.value(member) else { return None };
            self.graph.table(table)?.property(str::from_utf8(name).ok()?)?.access.read
        };
        members.into_iter().map(field).collect()
    }

    fn check_key(&mut self, key: ExprId, expected: Ty) {
        let found = self.values.exprs[key];
        if let Some(error) = self.misfit(key, found, expected, self.is_lenient()) {
            self.report(error);
        }
    }

    fn write_member_item(
        &mut self,
        member: Ty,
        key: Option<ExprId>,
        source: ExprId,
        value: Ty,
    ) -> Option<()> {
        let (ty, key_type) =
            (self.table_part(member), key.map_or(Ty::NUMBER, |key| self.values.exprs[key]));
        if self.is_input(ty) || self.is_unchecked(ty) {
            if key_type == Ty::NUMBER {
                self.demand_write(ty, None, value);
            }
            return Some(());
        }
        if self.is_generic_access(ty, key_type) {
            return Some(());
        }
        let (indexer, has_metatable) =
            self.graph.table(ty).map(|t| (t.indexer, t.metatable.is_some()))?;
        if self.graph.is_inferred_table(ty) {
            self.add_item(ty, indexer, key_type, value);
            return Some(());
        }
        let Some(indexer) = indexer else {
            return (has_metatable || self.kinds(key_type).overlaps(Kinds::STRING)).then_some(());
        };
        match key {
            Some(key) => self.check_key(key, indexer.key),
            None => self.relate(Ty::NUMBER, indexer.key, false).ok()?,
        }
        self.expect(source, value, indexer.access.write?);
        Some(())
    }

    fn add_item(&mut self, table: Ty, indexer: Option<Indexer<Ty>>, key: Ty, value: Ty) {
        if value == Ty::NEVER {
            return;
        }
        let (keys, values) =
            indexer.map_or((Ty::NEVER, None), |indexer| (indexer.key, indexer.access.read));
        let key = self.without_nil(key);
        let (key, value) =
            (self.union(&[keys, key]), self.union(&[values.unwrap_or(Ty::NEVER), value]));
        let indexer = Indexer { key, access: Access::both(value) };
        self.graph.update_table(table, |table| table.indexer = Some(indexer));
    }
}
