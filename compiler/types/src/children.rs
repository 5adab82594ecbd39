//! Visiting and replacing the children of a shape.

use smallvec::SmallVec;

use crate::{
    Access, Field, Indexer, Name, Pack, Property, Shape, Signature, Table, Tail, TypeError,
    TypeErrorKind, Variant,
};

impl<T: Copy> Shape<T> {
    /// The same constructor over other children. `f` sees them in the order of [`Shape::children`].
    pub fn map<U>(&self, mut f: impl FnMut(T) -> U) -> Shape<U> {
        let f = &mut f;
        match self {
            Self::Bool => Shape::Bool,
            Self::Int(int) => Shape::Int(*int),
            Self::F32 => Shape::F32,
            Self::F64 => Shape::F64,
            Self::Str => Shape::Str,
            Self::List(item) => Shape::List(f(*item)),
            Self::Record(fields) => Shape::Record(map_fields(fields, f)),
            Self::Tuple(items) => Shape::Tuple(map_all(items, f)),
            Self::Tagged(variants) => Shape::Tagged(map_variants(variants, f)),
            Self::Function { params, result } => {
                Shape::Function { params: map_all(params, f), result: f(*result) }
            }
            Self::Box(inner) => Shape::Box(f(*inner)),
            Self::Ref(fields) => Shape::Ref(map_fields(fields, f)),
            Self::Nominal { name, args, repr } => {
                Shape::Nominal { name: name.clone(), args: map_all(args, f), repr: f(*repr) }
            }
            Self::Never => Shape::Never,
            Self::Unknown => Shape::Unknown,
            Self::Any => Shape::Any,
            Self::Singleton(literal) => Shape::Singleton(literal.clone()),
            Self::Primitive(name) => Shape::Primitive(name.clone()),
            Self::Union(members) => Shape::Union(map_all(members, f)),
            Self::Intersection(members) => Shape::Intersection(map_all(members, f)),
            Self::Negation(inner) => Shape::Negation(f(*inner)),
            Self::Table(table) => Shape::Table(Box::new(map_table(table, f))),
            Self::Signature(signature) => Shape::Signature(Box::new(Signature {
                generics: signature.generics.clone(),
                params: map_pack(&signature.params, f),
                results: map_pack(&signature.results, f),
            })),
            Self::Pack(pack) => Shape::Pack(map_pack(pack, f)),
            Self::Variable(variable) => Shape::Variable(*variable),
            Self::Opaque { name, args } => {
                Shape::Opaque { name: name.clone(), args: map_all(args, f) }
            }
            Self::Application { function, args } => {
                Shape::Application { function: function.clone(), args: map_all(args, f) }
            }
        }
    }

    /// Its children, in the order in which they are declared.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + use<T> {
        let mut all = SmallVec::<[T; 8]>::new();
        match self {
            Self::Bool | Self::Int(_) | Self::F32 | Self::F64 | Self::Str => {}
            Self::Never | Self::Unknown | Self::Any => {}
            Self::Singleton(_) | Self::Primitive(_) | Self::Variable(_) => {}
            Self::List(inner) | Self::Box(inner) | Self::Negation(inner) => all.push(*inner),
            Self::Record(fields) | Self::Ref(fields) => all.extend(fields.iter().map(|f| f.ty)),
            Self::Tuple(items)
            | Self::Union(items)
            | Self::Intersection(items)
            | Self::Opaque { args: items, .. }
            | Self::Application { args: items, .. } => all.extend_from_slice(items),
            Self::Tagged(variants) => {
                variants.iter().for_each(|variant| all.extend_from_slice(&variant.payload));
            }
            Self::Function { params: items, result: last }
            | Self::Nominal { args: items, repr: last, .. } => {
                all.extend_from_slice(items);
                all.push(*last);
            }
            Self::Table(table) => {
                for property in &table.properties {
                    all.extend(property.access.read.into_iter().chain(property.access.write));
                }
                if let Some(Indexer { key, access }) = table.indexer {
                    all.extend([Some(key), access.read, access.write].into_iter().flatten());
                }
                all.extend(table.metatable);
            }
            Self::Signature(signature) => {
                all.extend(pack_children(&signature.params));
                all.extend(pack_children(&signature.results));
            }
            Self::Pack(pack) => all.extend(pack_children(pack)),
        }
        all.into_iter()
    }

    /// The same constructor over these children, one for each of its own.
    pub(crate) fn with_children<U>(&self, children: impl IntoIterator<Item = U>) -> Shape<U> {
        let mut children = children.into_iter();
        self.map(|_| children.next().expect("there is one for each child"))
    }

    /// The children that stand in the place of the type itself, with no constructor between.
    pub(crate) fn unguarded_children(&self) -> Vec<T> {
        match self {
            Self::Union(members) | Self::Intersection(members) => members.clone(),
            Self::Negation(inner)
            | Self::Nominal { repr: inner, .. }
            | Self::Pack(Pack { tail: Tail::Spread(inner), .. }) => vec![*inner],
            _ => Vec::new(),
        }
    }
}

impl<T> Shape<T> {
    /// Whether its children are a set, so that their order means nothing.
    pub(crate) fn is_set(&self) -> bool {
        matches!(self, Self::Union(_) | Self::Intersection(_))
    }

    /// Puts fields, variants and properties in the order of their names.
    pub(crate) fn sort_names(&mut self) -> Result<(), TypeError> {
        match self {
            Self::Record(fields) | Self::Ref(fields) => sort_by_name(fields, |field| &field.name),
            Self::Tagged(variants) => sort_by_name(variants, |variant| &variant.name),
            Self::Table(table) => sort_by_name(&mut table.properties, |property| &property.name),
            _ => Ok(()),
        }
    }
}

fn sort_by_name<T>(items: &mut [T], name: impl Fn(&T) -> &Name) -> Result<(), TypeError> {
    if items.is_sorted_by(|a, b| name(a) < name(b)) {
        return Ok(());
    }
    items.sort_by(|a, b| name(a).cmp(name(b)));
    match items.windows(2).find(|pair| name(&pair[0]) == name(&pair[1])) {
        Some(pair) => Err(TypeErrorKind::Duplicate(name(&pair[0]).clone()).into()),
        None => Ok(()),
    }
}

fn pack_children<T: Copy>(pack: &Pack<T>) -> impl Iterator<Item = T> {
    let tail = match pack.tail {
        Tail::Closed => None,
        Tail::Repeat(ty) | Tail::Spread(ty) => Some(ty),
    };
    pack.items.iter().copied().chain(tail)
}

fn map_all<T: Copy, U>(items: &[T], f: &mut impl FnMut(T) -> U) -> Vec<U> {
    items.iter().copied().map(f).collect()
}

fn map_fields<T: Copy, U>(fields: &[Field<T>], f: &mut impl FnMut(T) -> U) -> Vec<Field<U>> {
    fields.iter().map(|field| Field { name: field.name.clone(), ty: f(field.ty) }).collect()
}

fn map_variants<T: Copy, U>(all: &[Variant<T>], f: &mut impl FnMut(T) -> U) -> Vec<Variant<U>> {
    all.iter().map(|v| Variant { name: v.name.clone(), payload: map_all(&v.payload, f) }).collect()
}

fn map_access<T: Copy, U>(access: Access<T>, f: &mut impl FnMut(T) -> U) -> Access<U> {
    Access { read: access.read.map(&mut *f), write: access.write.map(f) }
}

fn map_table<T: Copy, U>(table: &Table<T>, f: &mut impl FnMut(T) -> U) -> Table<U> {
    let property =
        |p: &Property<T>| Property { name: p.name.clone(), access: map_access(p.access, f) };
    Table {
        properties: table.properties.iter().map(property).collect(),
        indexer: table.indexer.map(|i| Indexer { key: f(i.key), access: map_access(i.access, f) }),
        metatable: table.metatable.map(f),
    }
}

fn map_pack<T: Copy, U>(pack: &Pack<T>, f: &mut impl FnMut(T) -> U) -> Pack<U> {
    let items = map_all(&pack.items, f);
    let tail = match pack.tail {
        Tail::Closed => Tail::Closed,
        Tail::Repeat(ty) => Tail::Repeat(f(ty)),
        Tail::Spread(ty) => Tail::Spread(f(ty)),
    };
    Pack { items, tail }
}
