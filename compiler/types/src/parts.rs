//! The parts of the shapes that describe sets of values: literals, tables, signatures and packs.

use std::fmt;
use std::sync::Arc;

use crate::Name;

/// The value of a singleton type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Literal {
    /// The absent value.
    Nil,
    /// One of the values of [`Shape::Bool`](crate::Shape::Bool).
    Bool(bool),
    /// One of the values of [`Shape::Str`](crate::Shape::Str).
    Str(Arc<[u8]>),
}

/// What is known of a mutable table. It may have more properties than these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table<T> {
    /// Sorted by name in a canonical type.
    pub properties: Vec<Property<T>>,
    /// What the other keys hold. An array is a table whose key is `F64`.
    pub indexer: Option<Indexer<T>>,
    /// The table that gives this one its behaviour.
    pub metatable: Option<T>,
}

/// A named place in a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Property<T> {
    /// Unique among its siblings.
    pub name: Name,
    /// What it holds.
    pub access: Access<T>,
}

/// The places of a table that have keys of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Indexer<T> {
    /// The type of the keys.
    pub key: T,
    /// What they hold.
    pub access: Access<T>,
}

/// What may be done with a place in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access<T> {
    /// What a read gives, if it may be read.
    pub read: Option<T>,
    /// What a write takes, if it may be written.
    pub write: Option<T>,
}

/// The type of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature<T> {
    /// The variables that it binds. In a canonical type they have the least numbers that are not free in it.
    pub generics: Vec<Variable>,
    /// What it takes.
    pub params: Pack<T>,
    /// What it gives.
    pub results: Pack<T>,
}

/// A list of types, perhaps of unknown length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pack<T> {
    /// The first few.
    pub items: Vec<T>,
    /// What follows them.
    pub tail: Tail<T>,
}

/// The end of a [`Pack`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tail<T> {
    /// Nothing follows.
    Closed,
    /// Any number of values of this type.
    Repeat(T),
    /// The contents of a pack variable, or of a [`Shape::Pack`](crate::Shape::Pack), which
    /// normalization splices in.
    Spread(T),
}

/// A variable that stands for a type or for a pack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable {
    /// Types and packs are numbered apart.
    pub number: u32,
    /// Whether it stands for a pack.
    pub is_pack: bool,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { properties: Vec::new(), indexer: None, metatable: None }
    }
}

impl<T> Table<T> {
    /// The property with this name, in a table whose properties are sorted.
    #[doc(hidden)]
    pub fn property(&self, name: &str) -> Option<&Property<T>> {
        let index = self.properties.binary_search_by(|property| (*property.name).cmp(name));
        index.ok().map(|index| &self.properties[index])
    }
}

impl<T: Copy> Access<T> {
    /// A place that is read and written at one type.
    pub fn both(ty: T) -> Self {
        Self { read: Some(ty), write: Some(ty) }
    }

    /// The type that a read gives, or else the type that a write takes.
    pub fn either(self) -> Option<T> {
        self.read.or(self.write)
    }
}

impl<T> Pack<T> {
    /// Exactly these types.
    pub fn closed(items: Vec<T>) -> Self {
        Self { items, tail: Tail::Closed }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Str(bytes) => match str::from_utf8(bytes) {
                Ok(text) => write!(f, "{text:?}"),
                Err(_) => write!(f, "\"{}\"", bytes.escape_ascii()),
            },
        }
    }
}
