//! Reading and writing named fields, through metatables too.

use coil_source::Diagnostic;
use coil_types::{Access, Literal, Name, Property, Shape, Table};

use crate::ast::{ExprId, ExprKind, Mode};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Node, Origin, Ty};

/// The Luau VM gives up on a chain of `__index` tables at this length.
const LONGEST_CHAIN: usize = 100;

/// Adds a property or replaces it, keeping the table sorted.
pub(super) fn set_property(table: &mut Table<Ty>, name: &Name, access: Access<Ty>) {
    match table.properties.binary_search_by(|property| property.name.cmp(name)) {
        Ok(index) => table.properties[index].access = access,
        Err(index) => table.properties.insert(index, Property { name: name.clone(), access }),
    }
}

impl Checker<'_, '_> {
    /// What reading a field of a type that is no union gives.
    pub(in crate::check) fn lookup(&mut self, ty: Ty, name: &Name) -> Option<Ty> {
        let ty = self.view(ty);
        match self.graph.shape(self.graph.widen(ty)) {
            _ if self.is_input(ty) => Some(self.demand_field(ty, name)),
            Some(Shape::Table(_)) => self.lookup_in_chain(ty, name),
            Some(Shape::Str | Shape::Singleton(Literal::Str(_))) => {
                let library = self.library();
                let methods = self.graph.table(library)?.property("string")?.access.read?;
                self.graph.table(methods)?.property(name)?.access.read
            }
            Some(Shape::Primitive(kind)) if &**kind == "vector" => {
                ["x", "y", "z", "X", "Y", "Z"].contains(&&**name).then_some(Ty::NUMBER)
            }
            Some(Shape::Intersection(parts)) => {
                let parts = parts.clone();
                parts.into_iter().find_map(|part| self.deeper(|c| c.lookup(part, name)).flatten())
            }
            Some(Shape::Any) | None => Some(Ty::UNCHECKED),
            Some(_) => None,
        }
    }

    /// Whether an inferred table may have a field at run time that the checker has not seen it get.
    pub(in crate::check) fn may_be_added(
        &self,
        table: Ty,
        name: &Name,
        is_demand: bool,
        lenient: bool,
    ) -> bool {
        let is_old = table < self.code.oldest;
        let is_blank = self.is_lenient() && self.graph.table(table) == Some(&Table::default());
        (is_demand && lenient && is_old && self.values.survey.defined_fields.contains(name))
            || ((is_demand || is_blank) && self.values.survey.assigned_fields.contains(name))
            || (self.values.blind_writes.contains_key(name) && is_old)
    }

    /// A field of the metatable of a type.
    pub(in crate::check) fn metamethod(&mut self, ty: Ty, name: &str) -> Option<Ty> {
        let ty = self.view(ty);
        if let Some(Shape::Intersection(parts)) = self.graph.shape(ty).cloned() {
            let mut parts = parts.into_iter();
            return parts.find_map(|part| self.deeper(|c| c.metamethod(part, name)).flatten());
        }
        let metatable = self.settle(self.graph.table(ty)?.metatable?);
        let metatable = self.view(metatable);
        match self.graph.table(metatable) {
            Some(table) => table.property(name)?.access.read,
            None => Some(Ty::UNCHECKED),
        }
    }

    /// A table type with a metatable. Any other type becomes unchecked.
    pub(in crate::check) fn with_metatable(&mut self, ty: Ty, metatable: Ty) -> Ty {
        let ty = self.view(ty);
        let Some(table) = self.graph.table(ty).cloned() else { return Ty::UNCHECKED };
        let metatable = if self.is_input(metatable) { Ty::UNCHECKED } else { metatable };
        let metatable = Some(metatable).filter(|&metatable| metatable != Ty::NIL);
        if self.graph.is_inferred_table(ty) && table.metatable.is_none() {
            self.graph.update_table(ty, |table| table.metatable = metatable);
            return ty;
        }
        self.graph.new_table(Table { metatable, ..table }, self.graph.origin(ty))
    }

    /// The type of `expr`, which reads a field of `object`.
    pub(super) fn read_field(&mut self, expr: ExprId, object: ExprId, name: &Name) -> Ty {
        if let Some(known) = self.field_fact(object, name) {
            return known;
        }
        let ty = self.values.exprs[object];
        if self.is_dynamic(object, ty, "index") {
            return Ty::UNCHECKED;
        }
        if let Some(&known) = self.values.wide_tags.get(&(ty, name.clone())) {
            return known;
        }
        let is_called = matches!(self.ast[expr].kind, ExprKind::MethodCall { .. });
        let is_union = self.leaves(ty).len() > 1;
        let found = self.on_members(ty, |checker, member| {
            checker
                .lookup(member, name)
                .or_else(|| checker.absent_field(member, name, is_union, is_called))
        });
        let found = match found {
            Ok(found) => self.union_as_firm_as(ty, &found),
            Err(member) => return self.refuse_field(expr, object, member, name),
        };
        if self.wide(ty).is_some_and(|it| it.kinds == Kinds::TABLE && it.is_tagged_by(name)) {
            self.values.wide_tags.insert((ty, name.clone()), found);
        }
        found
    }

    /// The type that the program states for a field of a table, or for its items.
    pub(super) fn written_place(&mut self, ty: Ty, name: Option<&Name>) -> Option<Ty> {
        let ty = self.table_part(ty);
        let table = self.graph.table(ty).filter(|_| !self.graph.is_mutable(ty))?;
        let own = name.and_then(|name| table.property(name)).map(|property| property.access);
        own.or(table.indexer.map(|indexer| indexer.access))?.write
    }

    /// Checks that `source`, of type `value`, is written to a field of `object`.
    pub(super) fn write_field(&mut self, object: ExprId, name: &Name, source: ExprId, value: Ty) {
        let ty = self.values.exprs[object];
        if self.is_dynamic(object, ty, "index") {
            return self.write_blindly(name, value);
        }
        self.check_holders(object, Some(name), source, value);
        let written = self
            .on_members(ty, |checker, member| checker.write_member(member, name, source, value));
        if let Err(member) = written {
            let table = self.table_part(member);
            let is_own = self.graph.table(table).is_some_and(|it| it.property(name).is_some());
            if is_own || (self.graph.table(table).is_some() && self.lookup(table, name).is_some()) {
                let message =
                    format!("the property `{name}` of {} is read-only", self.show(member));
                return self.report(Diagnostic::error(self.ast[object].span, message));
            }
            self.refuse_field(object, object, member, name);
        }
    }

    /// The table in a type such as `T & { x: number }`.
    pub(super) fn table_part(&mut self, ty: Ty) -> Ty {
        let ty = self.view(ty);
        let Some(Shape::Intersection(parts)) = self.graph.shape(ty) else { return ty };
        parts.iter().copied().rfind(|&part| self.graph.table(part).is_some()).unwrap_or(ty)
    }

    /// The union of what the members of `whole` gave.
    pub(super) fn union_as_firm_as(&mut self, whole: Ty, parts: &[Ty]) -> Ty {
        if self.is_written_union(whole) {
            self.union_from(parts, Origin::Written)
        } else {
            self.union(parts)
        }
    }

    fn lookup_in_chain(&mut self, first: Ty, name: &Name) -> Option<Ty> {
        let mut ty = first;
        for _ in 0..LONGEST_CHAIN {
            let Some(table) = self.graph.table(ty) else { return Some(Ty::UNCHECKED) };
            if let Some(property) = table.property(name) {
                let held = property.access.read?;
                return Some(if self.graph.is_inferred_table(ty) {
                    self.held_in_field(name, held)
                } else {
                    held
                });
            }
            let Some(index) = self.metamethod(ty, "__index").map(|index| self.settle(index)) else {
                break;
            };
            ty = self.view(index);
        }
        let indexer = self.graph.table(first)?.indexer?;
        let key = self.graph.literal(Literal::Str(name.as_bytes().into()));
        self.fits(key, indexer.key).then(|| self.item_of(first, indexer))
    }

    /// What a field of an inferred table holds, given the writes that may have reached it unseen.
    fn held_in_field(&mut self, name: &Name, held: Ty) -> Ty {
        match self.values.blind_writes.get(name).copied() {
            Some(written) if written != self.graph.widen(held) => Ty::UNCHECKED,
            Some(written) => written,
            None if self.values.survey.assigned_fields.contains(name) => {
                self.unless_placeholder(held)
            }
            None => held,
        }
    }

    /// What reading a field that a table is not known to have gives, if that is let pass.
    fn absent_field(
        &mut self,
        member: Ty,
        name: &Name,
        is_union: bool,
        is_called: bool,
    ) -> Option<Ty> {
        let ty = self.view(member);
        let class = self.graph.table(ty)?.metatable;
        let class_may_grow =
            class.map(|class| self.view(class)).is_some_and(|c| self.graph.is_inferred_table(c));
        let is_inferred = self.graph.is_inferred_table(ty);
        let is_empty = self.graph.table(ty) == Some(&Table::default());
        let survey = &self.values.survey;
        if (is_inferred || class_may_grow) && survey.assigned_fields.contains(name) {
            return Some(Ty::UNCHECKED);
        }
        let is_plausible =
            survey.defined_fields.contains(name) || !(is_called || self.is_named(member));
        match is_inferred {
            true if (self.is_lenient() && is_plausible) || is_empty => Some(Ty::UNCHECKED),
            true if is_union => Some(Ty::NIL),
            _ => None,
        }
    }

    fn refuse_field(&mut self, expr: ExprId, object: ExprId, member: Ty, name: &Name) -> Ty {
        let ty = self.values.exprs[object];
        if !Kinds::TABLE.or(Kinds::STRING).contains(self.kinds(member)) {
            return self.refuse_operation(object, ty, member, "index");
        }
        let span = match &self.ast[expr].kind {
            ExprKind::Field { name, .. } | ExprKind::MethodCall { name, .. } if expr != object => {
                name.span
            }
            _ => self.ast[expr].span,
        };
        let viewed = self.table_part(member);
        let is_library = self.graph.origin(viewed) == Origin::Library;
        let owner = if is_library {
            format!("`{}`", self.quote(self.ast[object].span))
        } else {
            self.show(member)
        };
        let mut error = Diagnostic::error(span, format!("{owner} has no property `{name}`"));
        if self.leaves(ty).len() > 1 {
            error = error
                .note(format!("it is one member of {}; test which it is first", self.show(ty)));
        }
        if self.is_reporting() && self.may_suggest() {
            let class = self.metamethod(viewed, "__index").map(|class| self.view(class));
            let tables = [Some(viewed), class].into_iter().filter_map(|ty| self.graph.table(ty?));
            let properties = tables.flat_map(|table| &table.properties);
            error = error.suggest(name, properties.map(|property| &*property.name));
        }
        self.report(error);
        Ty::UNCHECKED
    }

    fn write_member(&mut self, member: Ty, name: &Name, source: ExprId, value: Ty) -> Option<()> {
        let ty = self.table_part(member);
        if self.is_input(ty) || self.is_unchecked(ty) {
            self.write_blindly(name, value);
            self.demand_write(ty, Some(name), value);
            return Some(());
        }
        let own = self.graph.table(ty)?.property(name).map(|property| property.access);
        if self.graph.is_inferred_table(ty) {
            let held = own.and_then(|own| own.read);
            if let Some(held) = held.filter(|&held| self.changes_named_type(member, held, value)) {
                self.expect(source, value, self.graph.widen(held));
                return Some(());
            }
            let held = self.accumulate(held, source, value);
            self.graph.update_table(ty, |table| set_property(table, name, Access::both(held)));
            return Some(());
        }
        if let Some(own) = own {
            self.expect(source, value, own.write?);
        } else if self.metamethod(ty, "__newindex").is_none() {
            // What is not its own property is one of its items, or overrides one that it inherits.
            self.lookup(ty, name)?;
            let value = self.without_nil(value);
            if let &Table { metatable: None, indexer: Some(items), .. } = self.graph.table(ty)? {
                self.expect(source, value, items.access.write?);
            }
        }
        Some(())
    }

    /// Whether a new kind of value is written to a field of a table that is named.
    fn changes_named_type(&mut self, table: Ty, held: Ty, value: Ty) -> bool {
        let [held, value] = [held, value].map(|ty| self.kinds(ty).and(Kinds::FALSY.others()));
        self.is_named(table) && ![held, value].contains(&Kinds::NONE) && !held.overlaps(value)
    }

    /// Whether an inferred table is reached through an alias such as `typeof(new())`, which promises its fields.
    fn is_named(&self, table: Ty) -> bool {
        matches!(self.graph.node(table), Node::Use(..)) && self.code.mode != Mode::NonStrict
    }

    fn write_blindly(&mut self, name: &Name, value: Ty) {
        let value = self.graph.widen(value);
        let known = self.values.blind_writes.entry(name.clone()).or_insert(value);
        if *known != value || !matches!(value, Ty::NUMBER | Ty::STRING | Ty::BOOLEAN) {
            *known = Ty::UNCHECKED;
        }
    }
}
