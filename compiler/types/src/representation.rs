//! How the values of a type are stored, as another type.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    Access, Draft, DraftId, Field, Name, Pack, Shape, Table, Tail, TypeId, Types, Variant,
};

impl Types {
    /// The type that says how `ty` is stored. The IR and layouts know only such types.
    ///
    /// | Type | Representation |
    /// |---|---|
    /// | nominal | that of what it wraps |
    /// | never | the union without variants |
    /// | singleton | the record without fields |
    /// | union | a tagged union, with the variants that [`Types::member_names`] gives |
    /// | table | a `Ref` of its properties, and of `[items]`, `[entries]` and `[metatable]` if it has them |
    /// | signature | a function; a pack of unknown length is a list |
    /// | pack | a tuple |
    /// | primitive, opaque, application | a `Ref` without fields |
    /// | any, unknown, negation, variable | the dynamic value: a tagged union of every kind of value |
    /// | intersection | that of the members that say most |
    ///
    /// # Panics
    ///
    /// If the id comes from another table, for which [`Types::get`] gives `None`.
    pub fn representation(&mut self, ty: TypeId) -> TypeId {
        if let Some(known) = self.known_representation(ty) {
            return known;
        }
        let mut builder =
            Builder { types: self, draft: Draft::new(), nodes: IndexMap::default(), dynamic: None };
        let root = builder.node(ty);
        let mut done = 0;
        while let Some((&next, &node)) = builder.nodes.get_index(done) {
            done += 1;
            let built = builder.build(next);
            builder.draft.alias(node, built);
        }
        let Builder { draft, nodes, .. } = builder;
        let normalized = self.normalize(draft).expect("names are unique, and no law applies");
        self.representations.extend(nodes.into_iter().map(|(ty, node)| (ty, normalized[node])));
        normalized[root]
    }

    /// A short name for each member of a canonical union, such as `nil`, `"north"`, `table` or
    /// `{kind: "add"}`. Those that would share one are numbered in their order: `table`, `table#2`.
    ///
    /// # Panics
    ///
    /// If an id comes from another table, for which [`Types::get`] gives `None`.
    pub fn member_names(&self, members: &[TypeId]) -> Vec<Name> {
        distinct(members.iter().map(|&member| self.member_name(member)))
    }

    fn member_name(&self, member: TypeId) -> Name {
        let name = match self.shape(member) {
            Shape::Singleton(literal) => return literal.to_string().into(),
            Shape::Table(table) => return self.table_name(table),
            Shape::Primitive(name)
            | Shape::Nominal { name, .. }
            | Shape::Opaque { name, .. }
            | Shape::Application { function: name, .. } => return name.clone(),
            Shape::Bool => "boolean",
            Shape::F32 | Shape::F64 | Shape::Int(_) => "number",
            Shape::Str => "string",
            Shape::Signature(_) | Shape::Function { .. } => "function",
            Shape::Variable(_) => "generic",
            Shape::Intersection(_) => "intersection",
            _ => "other",
        };
        name.into()
    }

    fn table_name(&self, table: &Table<TypeId>) -> Name {
        let tag =
            table.properties.iter().find_map(|property| match self.shape(property.access.read?) {
                Shape::Singleton(literal) => Some(format!("{{{}: {literal}}}", property.name)),
                _ => None,
            });
        match (tag, table.indexer) {
            (Some(tag), _) => tag.into(),
            (None, Some(indexer)) if *self.shape(indexer.key) == Shape::F64 => "array".into(),
            (None, Some(_)) => "map".into(),
            (None, None) => "table".into(),
        }
    }

    fn known_representation(&self, ty: TypeId) -> Option<TypeId> {
        if self.is_representation(ty) { Some(ty) } else { self.representations.get(&ty).copied() }
    }
}

/// The same names, with a number after each that has come before.
fn distinct(names: impl Iterator<Item = Name>) -> Vec<Name> {
    let mut counts = FxHashMap::<Name, usize>::default();
    let unique = |mut name: Name| loop {
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 {
            return name;
        }
        name = format!("{name}#{count}").into();
    };
    names.map(unique).collect()
}

struct Builder<'a> {
    types: &'a Types,
    draft: Draft,
    /// The types whose representations are being made.
    nodes: IndexMap<TypeId, DraftId, FxBuildHasher>,
    dynamic: Option<DraftId>,
}

impl Builder<'_> {
    fn node(&mut self, ty: TypeId) -> DraftId {
        match self.types.known_representation(ty) {
            Some(known) => self.draft.existing(known),
            None => *self.nodes.entry(ty).or_insert_with(|| self.draft.reserve()),
        }
    }

    fn build(&mut self, ty: TypeId) -> DraftId {
        let shape = match self.types.shape(ty) {
            Shape::Nominal { repr, .. } => return self.node(*repr),
            Shape::Any | Shape::Unknown | Shape::Negation(_) | Shape::Variable(_) => {
                return self.dynamic();
            }
            Shape::Intersection(members) => return self.intersection(members),
            Shape::Pack(pack) => Shape::Tuple(self.values(pack)),
            Shape::Never => Shape::Tagged(Vec::new()),
            Shape::Singleton(_) => Shape::Record(Vec::new()),
            Shape::Primitive(_) | Shape::Opaque { .. } | Shape::Application { .. } => {
                Shape::Ref(Vec::new())
            }
            Shape::Union(members) => self.union(members),
            Shape::Table(table) => self.cell(&[table]),
            Shape::Signature(signature) => Shape::Function {
                params: self.values(&signature.params),
                result: self.bundle(&signature.results),
            },
            shape => shape.map(|child| self.node(child)),
        };
        self.draft.add(shape)
    }

    fn union(&mut self, members: &[TypeId]) -> Shape<DraftId> {
        let names = self.types.member_names(members);
        let variant = |(name, &member)| match self.types.shape(member) {
            Shape::Singleton(_) => Variant { name, payload: Vec::new() },
            _ => Variant { name, payload: vec![self.node(member)] },
        };
        Shape::Tagged(names.into_iter().zip(members).map(variant).collect())
    }

    fn intersection(&mut self, members: &[TypeId]) -> DraftId {
        let (mut tables, mut is_function, mut is_opaque) = (Vec::new(), false, false);
        for &member in members {
            match self.types.shape(member) {
                Shape::Table(table) => tables.push(&**table),
                Shape::Signature(_) => is_function = true,
                Shape::Opaque { .. } | Shape::Application { .. } => is_opaque = true,
                Shape::Negation(_) | Shape::Variable(_) => {}
                _ => return self.node(member),
            }
        }
        let shape = if is_function {
            self.dynamic_function()
        } else if is_opaque {
            Shape::Ref(Vec::new())
        } else if tables.is_empty() {
            return self.dynamic();
        } else {
            self.cell(&tables)
        };
        self.draft.add(shape)
    }

    /// The cell of a value that is all of these tables.
    fn cell(&mut self, tables: &[&Table<TypeId>]) -> Shape<DraftId> {
        let mut fields: Vec<(Name, DraftId)> = Vec::new();
        for table in tables {
            fields.extend(table.properties.iter().map(|p| (p.name.clone(), self.place(p.access))));
            if let Some(indexer) = table.indexer {
                let value = self.place(indexer.access);
                let (name, item) = match self.types.shape(indexer.key) {
                    Shape::F64 => ("[items]", value),
                    _ => {
                        let key = self.node(indexer.key);
                        ("[entries]", self.draft.add(Shape::Tuple(vec![key, value])))
                    }
                };
                fields.push((name.into(), self.draft.add(Shape::List(item))));
            }
            fields.extend(
                table.metatable.map(|metatable| ("[metatable]".into(), self.node(metatable))),
            );
        }
        let names = distinct(fields.iter().map(|(name, _)| name.clone()));
        Shape::Ref(
            names.into_iter().zip(fields).map(|(name, (_, ty))| Field { name, ty }).collect(),
        )
    }

    fn place(&mut self, access: Access<TypeId>) -> DraftId {
        match access.either() {
            Some(ty) => self.node(ty),
            None => self.dynamic(),
        }
    }

    /// The items of a pack, and a list for its tail.
    fn values(&mut self, pack: &Pack<TypeId>) -> Vec<DraftId> {
        let mut values: Vec<DraftId> = pack.items.iter().map(|&item| self.node(item)).collect();
        if let Tail::Repeat(rest) | Tail::Spread(rest) = pack.tail {
            let rest = self.node(rest);
            values.push(self.draft.add(Shape::List(rest)));
        }
        values
    }

    /// A pack as one value.
    fn bundle(&mut self, pack: &Pack<TypeId>) -> DraftId {
        let values = self.values(pack);
        match values[..] {
            [] => self.draft.add(Shape::Record(Vec::new())),
            [only] => only,
            _ => self.draft.add(Shape::Tuple(values)),
        }
    }

    fn dynamic_function(&mut self) -> Shape<DraftId> {
        let dynamic = self.dynamic();
        let values = self.draft.add(Shape::List(dynamic));
        Shape::Function { params: vec![values], result: values }
    }

    fn dynamic(&mut self) -> DraftId {
        if let Some(dynamic) = self.dynamic {
            return dynamic;
        }
        let dynamic = *self.dynamic.insert(self.draft.reserve());
        let entry = self.draft.add(Shape::Tuple(vec![dynamic, dynamic]));
        let table = vec![
            Field { name: "[entries]".into(), ty: self.draft.add(Shape::List(entry)) },
            Field { name: "[metatable]".into(), ty: dynamic },
        ];
        let kinds = [
            ("nil", None),
            ("boolean", Some(Shape::Bool)),
            ("number", Some(Shape::F64)),
            ("string", Some(Shape::Str)),
            ("table", Some(Shape::Ref(table))),
            ("function", Some(self.dynamic_function())),
            ("userdata", Some(Shape::Ref(Vec::new()))),
        ];
        let variants = kinds.map(|(name, payload)| Variant {
            name: name.into(),
            payload: payload.into_iter().map(|shape| self.draft.add(shape)).collect(),
        });
        self.draft.define(dynamic, Shape::Tagged(variants.into()));
        dynamic
    }
}
