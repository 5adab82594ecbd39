//! Subtyping of tables.
//!
//! A table may have more properties than are asked for. A read is covariant and a write is
//! contravariant, so a place that allows both must have one type in both tables. An inferred table
//! has no declared type to keep, so only what it holds is checked.

use coil_types::{Access, Indexer, Literal, Name, Property, Shape, Step, Table};

use super::{Clash, Goal, Kinds, Search, Verdict, verdict};
use crate::check::Checker;
use crate::graph::{Node, Origin, Ty};

impl Checker<'_, '_> {
    /// A quick reason why `sub` cannot fit `sup`: their values or their tags differ.
    pub(in crate::check) fn obvious_clash(&mut self, sub: Ty, sup: Ty) -> Option<Clash> {
        let sup = self.view(sup);
        let other_value = |sub: Ty, sup: Ty| match (self.graph.value(sub), self.graph.shape(sup)) {
            (Some(value), Some(Shape::Singleton(wanted))) if value != wanted => Some(value.clone()),
            _ => None,
        };
        let (Some(given), Some(wanted)) = (self.graph.table(sub), self.graph.table(sup)) else {
            return other_value(sub, sup).map(|_| Clash::Different);
        };
        wanted.properties.iter().find_map(|wanted| {
            let value =
                other_value(given.property(&wanted.name)?.access.read?, wanted.access.read?)?;
            Some(Clash::Tag(wanted.name.clone(), value))
        })
    }

    pub(super) fn compare_tables(
        &mut self,
        goal: Goal,
        sub: Ty,
        sup: Ty,
        search: &mut Search,
    ) -> Verdict {
        let is_intersection = matches!(self.graph.shape(sub), Some(Shape::Intersection(_)));
        if is_intersection && self.some_part(goal, sub) {
            return Ok(());
        }
        let Some(wanted) = self.graph.table(sup).cloned() else { return Err(Clash::Different) };
        let is_usage = self.graph.origin(sup) == Origin::Usage;
        let goal = Goal { lenient: goal.lenient || (is_usage && self.is_lenient()), ..goal };
        // What a `for` goes over may be an iterator.
        let is_walked =
            wanted.properties.is_empty() && wanted.indexer.is_some_and(|i| i.key != Ty::NUMBER);
        if is_usage && is_walked && self.kinds(sub) == Kinds::FUNCTION {
            return Ok(());
        }
        let has_methods = is_usage && self.kinds(sub) == Kinds::STRING;
        verdict(self.graph.table(sub).is_some() || is_intersection || has_methods)?;
        for property in &wanted.properties {
            self.compare_property(goal, sub, sup, property, search)?;
        }
        if let Some(indexer) = wanted.indexer {
            self.compare_indexers(goal, sub, sup, indexer, search)?;
        }
        wanted
            .metatable
            .map_or(Ok(()), |metatable| self.compare_metatables(goal, sub, metatable, search))
    }

    fn compare_property(
        &mut self,
        goal: Goal,
        sub: Ty,
        sup: Ty,
        Property { name, access: wanted }: &Property<Ty>,
        search: &mut Search,
    ) -> Verdict {
        let is_inferred = self.graph.is_inferred_table(sub);
        let is_demand = matches!(self.graph.origin(sup), Origin::Usage | Origin::Inferred);
        let own =
            self.graph.table(sub).and_then(|table| table.property(name)).map(|own| own.access);
        if let Some(place) = wanted.read {
            let found = match own {
                Some(own) if is_inferred && !is_demand => own.read,
                _ => self.lookup(sub, name),
            };
            match found {
                Some(found) => {
                    let place = self.method_for(sub, sup, found, place).unwrap_or(place);
                    search.descend(goal, Step::Field(name.clone()), found, place);
                }
                None if own.is_some() => return Err(Clash::Access(name.clone(), "read")),
                None if is_inferred && self.may_be_added(sub, name, is_demand, goal.lenient) => {}
                None if (is_inferred
                    || is_demand
                    || wanted.write.is_none()
                    || self.is_lenient())
                    && self.holds(goal, Ty::NIL, place) => {}
                None => return Err(Clash::MissingProperty(name.clone())),
            }
        }
        match (own, wanted.write) {
            _ if self.graph.is_inferred_table(sup) => {}
            (_, Some(value)) if is_inferred => self.admit(sub, name, value, is_demand),
            (Some(own), Some(value)) => {
                let place = own.write.ok_or_else(|| Clash::Access(name.clone(), "written"))?;
                let goal = Goal { reversed: !is_demand, ..goal };
                search.descend(goal, Step::Write(name.clone()), value, place);
            }
            _ => {}
        }
        Ok(())
    }

    /// What an interface's `(self: Shape) -> number` asks of a method whose `self` has no annotation:
    /// that it suits the table that has it, not every `Shape`.
    fn method_for(&mut self, table: Ty, interface: Ty, method: Ty, place: Ty) -> Option<Ty> {
        let (method, place) = (self.view(method), self.view(place));
        let own_self = self.flat_parts(*self.graph.signature(method)?.params.items.first()?);
        if own_self.iter().all(|&part| self.graph.origin(part) != Origin::Usage) {
            return None;
        }
        let mut wanted = self.graph.signature(place)?.clone();
        let receiver = std::mem::replace(wanted.params.items.first_mut()?, table);
        let is_method =
            self.view(receiver) == interface || self.flat_parts(receiver).contains(&interface);
        is_method.then(|| self.graph.new_signature(wanted, self.graph.origin(place)))
    }

    /// Notes that an inferred table now has a holder who may write any member of a union to it.
    fn admit(&mut self, table: Ty, name: &Name, value: Ty, is_demand: bool) {
        let members = self.leaves(value);
        if is_demand || members.len() < 2 || members.iter().any(|&member| self.is_cell(member)) {
            return;
        }
        let Some(mut grown) = self.graph.table(table).cloned() else { return };
        if let Some(property) = grown.properties.iter_mut().find(|property| property.name == *name)
        {
            property.access = Access::both(self.graph.new_union(members, Origin::Inferred));
            self.change_table(table, grown);
        }
    }

    fn change_table(&mut self, ty: Ty, table: Table<Ty>) {
        self.change(ty, Node::Shape(Shape::Table(Box::new(table)).into()));
    }

    fn compare_indexers(
        &mut self,
        goal: Goal,
        sub: Ty,
        sup: Ty,
        wanted: Indexer<Ty>,
        search: &mut Search,
    ) -> Verdict {
        let is_inferred = self.graph.is_inferred_table(sub);
        let origin = self.graph.origin(sup);
        let Some(given) = self.graph.table(sub).cloned() else { return Err(Clash::MissingIndexer) };
        let takes_names =
            origin == Origin::Written && self.kinds(wanted.key).overlaps(Kinds::STRING);
        // A record is commonly given to code that takes any dictionary.
        let is_dictionary = takes_names
            && given.indexer.is_none()
            && wanted.access.read.is_some_and(|item| {
                let is_top = matches!(self.view(item), Ty::ANY | Ty::UNKNOWN | Ty::UNCHECKED);
                is_top || wanted.access.write.is_none() || self.is_cell(item)
            });
        if (is_inferred || is_dictionary)
            && takes_names
            && let Some(place) = wanted.access.read
        {
            let named = self.graph.table(sup).cloned().unwrap_or_default();
            for property in given.properties.iter().filter(|p| named.property(&p.name).is_none()) {
                let step = Step::Field(property.name.clone());
                let key = self.graph.literal(Literal::Str(property.name.as_bytes().into()));
                search.descend(goal, Step::Key, key, wanted.key);
                search.descend(goal, step, property.access.read.unwrap_or(Ty::NEVER), place);
            }
        }
        let Some(own) = given.indexer else {
            if is_inferred && origin == Origin::Written && wanted.access.write.is_some() {
                self.adopt(sub, given, wanted);
                return Ok(());
            }
            let is_walked = origin != Origin::Written && self.view(wanted.key) != Ty::NUMBER;
            let is_proxy =
                given.metatable.is_some() && (origin != Origin::Written || !self.is_instance(sub));
            let is_enough = is_inferred || is_dictionary || is_walked || is_proxy;
            return if is_enough { Ok(()) } else { Err(Clash::MissingIndexer) };
        };
        search.descend(goal, Step::Key, own.key, wanted.key);
        if let Some(place) = wanted.access.read {
            let found = own.access.read.ok_or_else(|| Clash::Access("[...]".into(), "read"))?;
            let found = if origin == Origin::Written { found } else { self.item_of(sub, own) };
            // Luau lets `table.concat` be given any array, so only one that is sure to fail is refused.
            let is_plausible = origin == Origin::Library
                && !self.is_cell(place)
                && !self.is_input(found)
                && self.kinds(found).overlaps(self.kinds(place));
            // A number may only keep the place of a table that another function stores there.
            let may_be_replaced = (is_inferred && goal.lenient && found == Ty::NUMBER)
                && self.values.blind_items.overlaps(Kinds::TABLE)
                && self.graph.origin(self.graph.follow(place)) == Origin::Usage;
            if !is_plausible && !may_be_replaced {
                search.descend(goal, Step::Item, found, place);
            }
        }
        if let Some(value) =
            wanted.access.write.filter(|_| !is_inferred && origin != Origin::Inferred)
        {
            let place = own.access.write.ok_or_else(|| Clash::Access("[...]".into(), "written"))?;
            let goal = Goal { reversed: origin != Origin::Usage, ..goal };
            search.descend(goal, Step::Item, value, place);
            if goal.reversed {
                search.descend(goal, Step::Key, wanted.key, own.key);
            }
        }
        Ok(())
    }

    /// Whether a table's `__index` is a table of methods, which gives it no items.
    fn is_instance(&mut self, ty: Ty) -> bool {
        let class = self.metamethod(ty, "__index").map(|class| self.view(class));
        class.and_then(|class| self.graph.table(class)).is_some_and(|it| it.indexer.is_none())
    }

    /// Gives an inferred table without items those of the first typed place that it goes to.
    fn adopt(&mut self, ty: Ty, table: Table<Ty>, indexer: Indexer<Ty>) {
        let value = indexer.access.either().map_or(Ty::UNCHECKED, |value| self.view(value));
        let is_record = !table.properties.is_empty() || table.metatable.is_some();
        if !is_record && !matches!(value, Ty::ANY | Ty::UNKNOWN | Ty::UNCHECKED) {
            self.change_table(ty, Table { indexer: Some(indexer), ..table });
        }
    }

    fn compare_metatables(
        &mut self,
        goal: Goal,
        sub: Ty,
        wanted: Ty,
        search: &mut Search,
    ) -> Verdict {
        let Some(own) = self.graph.table(sub).and_then(|table| table.metatable) else {
            return if self.is_unchecked(wanted) { Ok(()) } else { Err(Clash::MissingMetatable) };
        };
        let class = self.view(wanted);
        if !self.graph.is_inferred_table(class) {
            search.descend(goal, Step::Metatable, own, wanted);
            return Ok(());
        }
        if self.view(own) == class {
            return Ok(());
        }
        // An instance of another class will do if it has every method, by inheritance or its own.
        let methods = self.graph.table(class).map_or(vec![], |class| class.properties.clone());
        let mut names =
            methods.into_iter().map(|method| method.name).filter(|name| !name.starts_with("__"));
        match names.find(|name| self.lookup(sub, name).is_none()) {
            Some(name) => Err(Clash::MissingProperty(name)),
            None => Ok(()),
        }
    }
}
