//! Dense side tables, indexed by the handles of the IR.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use la_arena::{Arena, Idx, RawIdx};

/// One `V` for each handle `K` of an arena.
#[derive(Clone, Debug)]
pub(crate) struct Table<K, V> {
    entries: Vec<V>,
    key: PhantomData<K>,
}

impl<T, V> Table<Idx<T>, V> {
    /// The same entry for everything in `arena`.
    pub(crate) fn new(arena: &Arena<T>, entry: V) -> Self
    where
        V: Clone,
    {
        Self { entries: vec![entry; arena.len()], key: PhantomData }
    }

    /// An entry made from each item of `arena`.
    pub(crate) fn from_fn(arena: &Arena<T>, mut entry: impl FnMut(Idx<T>, &T) -> V) -> Self {
        arena.iter().map(|(key, item)| entry(key, item)).collect()
    }

    /// The entry of a handle, unless it is newer than the table.
    pub(crate) fn get(&self, key: Idx<T>) -> Option<&V> {
        self.entries.get(index(key))
    }

    /// Adds the entry of the arena's next handle.
    pub(crate) fn push(&mut self, entry: V) {
        self.entries.push(entry);
    }
}

impl<T, V> FromIterator<V> for Table<Idx<T>, V> {
    fn from_iter<I: IntoIterator<Item = V>>(entries: I) -> Self {
        Self { entries: entries.into_iter().collect(), key: PhantomData }
    }
}

impl<T, V> Index<Idx<T>> for Table<Idx<T>, V> {
    type Output = V;

    fn index(&self, key: Idx<T>) -> &V {
        &self.entries[index(key)]
    }
}

impl<T, V> IndexMut<Idx<T>> for Table<Idx<T>, V> {
    fn index_mut(&mut self, key: Idx<T>) -> &mut V {
        &mut self.entries[index(key)]
    }
}

/// The position of a handle in its arena.
pub(crate) fn index<T>(key: Idx<T>) -> usize {
    key.into_raw().into_u32() as usize
}

/// The handle at a position.
pub(crate) fn handle<T>(index: usize) -> Idx<T> {
    Idx::from_raw(RawIdx::from_u32(index as u32))
}

/// Every handle of an arena, without borrowing it.
pub(crate) fn handles<T>(arena: &Arena<T>) -> impl DoubleEndedIterator<Item = Idx<T>> + use<T> {
    (0..arena.len()).map(handle)
}
