//! Rewrites each connective to its disjunctive normal form, merges tables, and splices packs.
//!
//! Merging is a subset construction. With `A = { x: A? }` and `B = { x: B?, y: string }`, the table for
//! the set `{A, B}` has the field `x: A? & B?`, which is `nil | (A & B)`, and so points to itself.
//! Only the tables that were there at the start make up such sets, so there are finitely many.

use std::collections::BTreeMap;
use std::rc::Rc;

use egg::Id;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::add_set;
use super::dnf::{Atoms, Conjunct, Dnf, Factor};
use crate::budget::Budget;
use crate::normalize::egraph::Graph;
use crate::{
    Access, Indexer, Literal, Name, Pack, Property, Shape, Table, Tail, TypeError, TypeId, Types,
};

/// What making a node costs, in steps of the budget.
const NODE_COST: usize = 8;

pub(super) fn flatten(
    types: &mut Types,
    graph: &mut Graph,
    classes: &[Id],
    budget: &mut Budget,
) -> Result<(), TypeError> {
    let atoms = Atoms::new(graph.stored(types.insert(Shape::Unknown)));
    let (forms, merges) = Default::default();
    let mut pass = Flatten { types, graph, budget, atoms, forms, merges };

    let mut rewrites = Vec::new();
    for &class in classes {
        rewrites.extend(pass.rewrite(class)?.map(|new| (class, new)));
    }
    let mut done = 0;
    while let Some((merge, &hole)) = pass.merges.get_index(done) {
        done += 1;
        rewrites.push((hole, pass.merge(&merge.clone())?));
    }
    rewrites.into_iter().for_each(|(old, new)| graph.rewrite(old, new));
    Ok(())
}

struct Flatten<'a> {
    types: &'a mut Types,
    graph: &'a mut Graph,
    budget: &'a mut Budget,
    atoms: Atoms,
    forms: FxHashMap<Id, Rc<Dnf>>,
    /// The hole that stands for each merged table.
    merges: IndexMap<Merge, Id, FxBuildHasher>,
}

/// Tables to merge, and which of their parts.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Merge {
    tables: Vec<Factor>,
    named: bool,
    indexed: bool,
}

impl Flatten<'_> {
    fn rewrite(&mut self, class: Id) -> Result<Option<Id>, TypeError> {
        let spliced = match self.graph.shape(self.types, class) {
            Shape::Union(_) | Shape::Intersection(_) | Shape::Negation(_) => {
                let dnf = self.dnf(class)?;
                return self.build(&dnf).map(Some);
            }
            Shape::Signature(mut signature) => {
                self.splice(&mut signature.params)?;
                self.splice(&mut signature.results)?;
                Shape::Signature(signature)
            }
            Shape::Pack(mut pack) => {
                self.splice(&mut pack)?;
                if let ([], Tail::Spread(variable)) = (&pack.items[..], pack.tail) {
                    return Ok(Some(variable));
                }
                Shape::Pack(pack)
            }
            _ => return Ok(None),
        };
        Ok(Some(self.graph.add(spliced)))
    }

    fn splice(&mut self, pack: &mut Pack<Id>) -> Result<(), TypeError> {
        while let Tail::Spread(tail) = pack.tail
            && let Shape::Pack(rest) = self.graph.shape(self.types, tail)
        {
            self.budget.spend(1 + rest.items.len())?;
            pack.items.extend(rest.items);
            pack.tail = rest.tail;
        }
        Ok(())
    }

    /// The normal form of a class as it stood before this pass.
    fn dnf(&mut self, class: Id) -> Result<Rc<Dnf>, TypeError> {
        let mut stack = vec![class];
        while let Some(&id) = stack.last() {
            if self.forms.contains_key(&id) {
                stack.pop();
                continue;
            }
            let shape = match self.graph.shape(self.types, id) {
                Shape::Bool => Shape::Union(self.booleans().into()),
                shape => shape,
            };
            let is_connective = shape.is_set() || matches!(shape, Shape::Negation(_));
            let height = stack.len();
            if is_connective {
                stack.extend(shape.children().filter(|child| !self.forms.contains_key(child)));
            }
            if stack.len() == height {
                let dnf = self.combine(id, shape)?;
                self.forms.insert(id, Rc::new(dnf));
            }
        }
        Ok(self.forms[&class].clone())
    }

    /// The normal form of a node whose operands have theirs.
    fn combine(&mut self, id: Id, shape: Shape<Id>) -> Result<Dnf, TypeError> {
        let operands = |ids: &[Id]| ids.iter().map(|id| &*self.forms[id]).collect::<Vec<&Dnf>>();
        match shape {
            Shape::Never => Ok(vec![]),
            Shape::Any => Ok(vec![vec![]]),
            Shape::Union(members) => self
                .atoms
                .or(operands(&members).into_iter().flatten().cloned().collect(), self.budget),
            Shape::Intersection(members) if members.is_empty() => {
                self.atoms.not(&vec![], self.budget)
            }
            Shape::Intersection(members) => self.atoms.and(&operands(&members), self.budget),
            Shape::Negation(inner) => self.atoms.not(&self.forms[&inner], self.budget),
            atom => {
                let tags = self.tags(&atom);
                Ok(self.atoms.add(id, atom, tags))
            }
        }
    }

    /// The properties of a table that hold a singleton.
    fn tags(&self, shape: &Shape<Id>) -> Vec<(Name, Id)> {
        let Shape::Table(table) = shape else { return Vec::new() };
        let tag = |property: &Property<Id>| {
            let read = property.access.read?;
            let shape = self.types.shape(self.graph.stored_type(read)?);
            matches!(shape, Shape::Singleton(_)).then(|| (property.name.clone(), read))
        };
        table.properties.iter().filter_map(tag).collect()
    }

    fn leaf(&mut self, shape: Shape<TypeId>) -> Id {
        self.graph.stored(self.types.insert(shape))
    }

    fn booleans(&mut self) -> [Id; 2] {
        [false, true].map(|value| self.leaf(Shape::Singleton(Literal::Bool(value))))
    }

    /// The class of a normal form.
    fn build(&mut self, dnf: &Dnf) -> Result<Id, TypeError> {
        let members = dnf.iter().map(|conjunct| self.build_conjunct(conjunct));
        let mut members = members.collect::<Result<Vec<Id>, _>>()?;
        let booleans = self.booleans();
        if booleans.iter().all(|value| members.contains(value)) {
            members.retain(|member| !booleans.contains(member));
            members.push(self.leaf(Shape::Bool));
        }
        if members.is_empty() {
            return Ok(self.leaf(Shape::Never));
        }
        Ok(add_set(self.graph, Shape::Union(members)))
    }

    fn build_conjunct(&mut self, conjunct: &Conjunct) -> Result<Id, TypeError> {
        self.budget.spend(conjunct.len())?;
        if conjunct.is_empty() {
            return Ok(self.leaf(Shape::Any));
        }
        let is_table = |f: &Factor| !f.negated && matches!(self.atoms.shape(*f), Shape::Table(_));
        let (tables, others): (Vec<Factor>, Vec<Factor>) =
            conjunct.iter().partition(|f| is_table(f));
        let mut members = self.build_tables(tables)?;
        for Factor { atom, negated } in others {
            members.push(if negated { self.graph.add(Shape::Negation(atom)) } else { atom });
        }
        Ok(add_set(self.graph, Shape::Intersection(members)))
    }

    /// The intersection of some tables: one table, or where their indexers have different keys, one for
    /// each key and one for all the properties.
    fn build_tables(&mut self, tables: Vec<Factor>) -> Result<Vec<Id>, TypeError> {
        if tables.len() < 2 {
            return Ok(tables.iter().map(|table| table.atom).collect());
        }
        let mut by_key = BTreeMap::<Rc<Dnf>, Vec<Factor>>::new();
        for &table in &tables {
            if let Some(indexer) = self.table(table).indexer {
                by_key.entry(self.dnf(indexer.key)?).or_default().push(table);
            }
        }
        let mut merges = vec![Merge { tables, named: true, indexed: by_key.len() == 1 }];
        if by_key.len() > 1 {
            merges.extend(by_key.into_values().map(|tables| Merge {
                tables,
                named: false,
                indexed: true,
            }));
        }
        let hole = |merge| *self.merges.entry(merge).or_insert_with(|| self.graph.hole());
        Ok(merges.into_iter().map(hole).collect())
    }

    fn table(&self, table: Factor) -> &Table<Id> {
        match self.atoms.shape(table) {
            Shape::Table(table) => table,
            _ => unreachable!("only tables are merged"),
        }
    }

    fn merge(&mut self, merge: &Merge) -> Result<Id, TypeError> {
        let mut places = BTreeMap::<Name, Vec<Access<Id>>>::new();
        let (mut indexers, mut metatables) = (Vec::new(), Vec::new());
        for table in merge.tables.iter().map(|&table| self.table(table)) {
            for property in table.properties.iter().filter(|_| merge.named) {
                places.entry(property.name.clone()).or_default().push(property.access);
            }
            indexers.extend(table.indexer.filter(|_| merge.indexed));
            metatables.extend(table.metatable.filter(|_| merge.named));
        }
        self.budget.spend(NODE_COST * (2 + places.len()))?;

        let mut merged = Table { metatable: self.meet(metatables)?, ..Table::default() };
        for (name, accesses) in places {
            merged.properties.push(Property { name, access: self.meet_accesses(&accesses)? });
        }
        if let Some(&Indexer { key, .. }) = indexers.first() {
            let accesses: Vec<_> = indexers.iter().map(|indexer| indexer.access).collect();
            merged.indexer = Some(Indexer { key, access: self.meet_accesses(&accesses)? });
        }
        Ok(self.graph.add(Shape::Table(Box::new(merged))))
    }

    fn meet_accesses(&mut self, accesses: &[Access<Id>]) -> Result<Access<Id>, TypeError> {
        let read = self.meet(accesses.iter().filter_map(|access| access.read).collect())?;
        if accesses.iter().all(|access| access.read == access.write) {
            return Ok(Access { read, write: read });
        }
        let write = self.meet(accesses.iter().filter_map(|access| access.write).collect())?;
        Ok(Access { read, write })
    }

    /// The intersection of some classes, if there are any.
    fn meet(&mut self, classes: Vec<Id>) -> Result<Option<Id>, TypeError> {
        if classes.iter().all(|&class| class == classes[0]) {
            return Ok(classes.first().copied());
        }
        let operands =
            classes.into_iter().map(|class| self.dnf(class)).collect::<Result<Vec<_>, _>>()?;
        let dnf =
            self.atoms.and(&operands.iter().map(|dnf| &**dnf).collect::<Vec<_>>(), self.budget)?;
        self.build(&dnf).map(Some)
    }
}
