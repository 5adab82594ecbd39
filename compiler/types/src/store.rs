//! The table of canonical types.
//!
//! The table is always minimal: no two entries are equivalent. So a constructor over canonical children
//! is found by one hash lookup, even when it is a member of a cycle.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU32;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::fingerprint::{Child, encode};
use crate::normalize::{ComponentIndex, Link};
use crate::{Fingerprint, Literal, Shape, TypeError, TypeErrorKind, Variable, binders, laws};

/// A canonical type. Within one [`Types`], two ids are equal exactly when the types are equivalent.
///
/// The order of ids is that of their making, so no output may depend on it: sort by [`Fingerprint`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TypeId {
    index: u32,
    /// Part of a hash of the type, by which another table can tell that the index means something else there.
    seal: NonZeroU32,
}

/// The table of canonical types.
pub struct Types {
    shapes: IndexSet<Shape<TypeId>, FxBuildHasher>,
    entries: Vec<Entry>,
    /// The first member of each cyclic component, by the hash of the whole.
    components: FxHashMap<blake3::Hash, TypeId>,
    /// What the laws made of each shape that was interned through them.
    rewritten: FxHashMap<Shape<TypeId>, TypeId>,
    /// By first member, for the components that a later cycle has pointed into.
    pub(crate) indexes: FxHashMap<TypeId, ComponentIndex>,
    pub(crate) representations: FxHashMap<TypeId, TypeId>,
}

const FOREIGN: &str = "the id of a type belongs to another table";

struct Entry {
    fingerprint: Fingerprint,
    seal: NonZeroU32,
    /// The indexes of its cyclic component, in canonical order; empty if it lies on no cycle.
    component: Range<u32>,
    /// Whether everything that it reaches says how it is stored.
    is_representation: bool,
    /// Whether it reaches an application of a type function.
    has_application: bool,
    /// Sorted.
    free_variables: Box<[Variable]>,
}

impl TypeId {
    /// Types are numbered from 0, so a vector can hold a fact about each.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The first id with this hash. The other members of a component follow it.
    fn sealed(index: usize, hash: Fingerprint) -> Self {
        Self { index: index as u32, seal: NonZeroU32::MIN | hash.low_bits() }
    }

    /// Another member of the same component.
    fn sibling(self, index: u32) -> Self {
        let distance = index.wrapping_sub(self.index);
        Self { index, seal: NonZeroU32::MIN | self.seal.get().wrapping_add(distance << 1) }
    }
}

impl Hash for TypeId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for TypeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TypeId({})", self.index)
    }
}

impl fmt::Debug for Types {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.shapes.iter().enumerate()).finish()
    }
}

impl Default for Types {
    fn default() -> Self {
        Self::new()
    }
}

impl Types {
    /// A new table.
    pub fn new() -> Self {
        let (shapes, entries, components, rewritten, indexes, representations) = Default::default();
        let mut types = Self { shapes, entries, components, rewritten, indexes, representations };
        types.insert(Shape::Singleton(Literal::Nil));
        types
    }

    /// The canonical type with this constructor over these canonical children.
    ///
    /// # Panics
    ///
    /// Where [`Types::try_intern`] gives an error. Use that one for names that have not been checked,
    /// and for unions, intersections, negations and generic signatures that come from a user.
    pub fn intern(&mut self, shape: Shape<TypeId>) -> TypeId {
        self.try_intern(shape).unwrap_or_else(|error| panic!("cannot intern: {error}"))
    }

    /// As [`Types::intern`], with an error if a name appears twice, a child comes from another table,
    /// or the laws pass a limit.
    pub fn try_intern(&mut self, mut shape: Shape<TypeId>) -> Result<TypeId, TypeError> {
        shape.children().try_for_each(|child| self.own(child).map(drop))?;
        shape.sort_names()?;
        if laws::is_settled(self, &[], &shape) {
            return Ok(self.insert(shape));
        }
        if let Some(&ty) = self.rewritten.get(&shape) {
            return Ok(ty);
        }
        let ty = match laws::joined(self, &shape) {
            Some(union) => self.insert(union),
            None => self.add_by_laws(vec![shape.map(Link::Stored)])?[0],
        };
        self.rewritten.insert(shape, ty);
        Ok(ty)
    }

    /// The outermost constructor of a type.
    ///
    /// # Panics
    ///
    /// If the id comes from another table, for which [`Types::get`] gives `None`.
    pub fn shape(&self, ty: TypeId) -> &Shape<TypeId> {
        self.get(ty).expect(FOREIGN)
    }

    /// As [`Types::shape`], for an id that may come from another table. If the answer is `Some`, the id
    /// means the same type in both, barring a chance of one in 2^31.
    pub fn get(&self, ty: TypeId) -> Option<&Shape<TypeId>> {
        self.own(ty).ok().map(|ty| &self.shapes[ty.index()])
    }

    /// A hash that depends on the type alone.
    ///
    /// # Panics
    ///
    /// If the id comes from another table, for which [`Types::get`] gives `None`.
    pub fn fingerprint(&self, ty: TypeId) -> Fingerprint {
        self.entry(ty).fingerprint
    }

    /// Whether a type contains itself.
    ///
    /// # Panics
    ///
    /// If the id comes from another table, for which [`Types::get`] gives `None`.
    pub fn is_recursive(&self, ty: TypeId) -> bool {
        !self.entry(ty).component.is_empty()
    }

    /// Whether a signature within the type binds each of its variables.
    ///
    /// # Panics
    ///
    /// If the id comes from another table, for which [`Types::get`] gives `None`.
    pub fn is_closed(&self, ty: TypeId) -> bool {
        self.free_variables(ty).is_empty()
    }

    /// The types that lie on a cycle with this one, itself included, in an order that depends on the
    /// type alone. Empty if it is not recursive.
    ///
    /// # Panics
    ///
    /// If the id comes from another table, for which [`Types::get`] gives `None`.
    pub fn component(&self, ty: TypeId) -> impl ExactSizeIterator<Item = TypeId> + Clone + use<> {
        self.entry(ty).component.clone().map(move |index| ty.sibling(index))
    }

    /// The number of types.
    #[doc(hidden)]
    #[expect(clippy::len_without_is_empty, reason = "a table is never empty")]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The record without fields.
    pub fn unit(&mut self) -> TypeId {
        self.insert(Shape::Record(Vec::new()))
    }

    /// The type of the absent value.
    pub fn nil(&self) -> TypeId {
        // It is the first entry of every table.
        self.id(0)
    }

    /// The same id, unless it comes from another table.
    pub(crate) fn own(&self, ty: TypeId) -> Result<TypeId, TypeError> {
        match self.entries.get(ty.index()) {
            Some(entry) if entry.seal == ty.seal => Ok(ty),
            _ => Err(TypeErrorKind::Foreign.into()),
        }
    }

    /// Whether a type is its own [representation](Types::representation).
    #[doc(hidden)]
    pub fn is_representation(&self, ty: TypeId) -> bool {
        self.entry(ty).is_representation
    }

    pub(crate) fn has_application(&self, ty: TypeId) -> bool {
        self.entry(ty).has_application
    }

    pub(crate) fn free_variables(&self, ty: TypeId) -> &[Variable] {
        &self.entry(ty).free_variables
    }

    /// Finds or adds a shape whose names are sorted and to which no law applies.
    pub(crate) fn insert(&mut self, mut shape: Shape<TypeId>) -> TypeId {
        self.sort_members(&mut shape);
        let (index, is_new) = self.shapes.insert_full(shape);
        if is_new {
            let shape = &self.shapes[index];
            let mut bytes = Vec::with_capacity(128);
            encode(shape, |child| Child::Outside(self.fingerprint(child)), &mut bytes);
            let fingerprint = Fingerprint::of_node(&bytes);
            self.entries.push(Entry {
                fingerprint,
                seal: TypeId::sealed(index, fingerprint).seal,
                component: 0..0,
                is_representation: says_how_it_is_stored(shape)
                    && shape.children().all(|child| self.is_representation(child)),
                has_application: matches!(shape, Shape::Application { .. })
                    || shape.children().any(|child| self.has_application(child)),
                free_variables: binders::free_in_node(shape, |child| self.free_variables(child))
                    .into(),
            });
        }
        self.id(index)
    }

    /// The first member of the component with this hash.
    pub(crate) fn find_component(&self, hash: &blake3::Hash) -> Option<TypeId> {
        self.components.get(hash).copied()
    }

    /// Adds a minimal component, in canonical order, that equals nothing in the table.
    pub(crate) fn insert_component(
        &mut self,
        members: &[Shape<Link>],
        hash: blake3::Hash,
    ) -> TypeId {
        let first = TypeId::sealed(self.entries.len(), Fingerprint::of_member(&hash, 0));
        let count = members.len() as u32;
        let is_representation = members.iter().all(|shape| {
            let mut outside = shape.children().filter_map(Link::stored);
            says_how_it_is_stored(shape) && outside.all(|child| self.is_representation(child))
        });
        let has_application = members.iter().any(|shape| {
            let mut outside = shape.children().filter_map(Link::stored);
            matches!(shape, Shape::Application { .. })
                || outside.any(|child| self.has_application(child))
        });
        let free = binders::free_in_piece(self, members);
        self.entries.extend((0..count).zip(free).map(|(rank, free)| Entry {
            fingerprint: Fingerprint::of_member(&hash, rank),
            seal: first.sibling(first.index + rank).seal,
            component: first.index..first.index + count,
            is_representation,
            has_application,
            free_variables: free.into(),
        }));
        self.shapes.reserve(members.len());
        for member in members {
            let mut shape = member.map(|link| match link {
                Link::Local(rank) => first.sibling(first.index + rank),
                Link::Stored(ty) => ty,
            });
            self.sort_members(&mut shape);
            let is_new = self.shapes.insert(shape);
            assert!(is_new, "the members of a minimal component differ");
        }
        self.components.insert(hash, first);
        first
    }

    fn id(&self, index: usize) -> TypeId {
        TypeId { index: index as u32, seal: self.entries[index].seal }
    }

    fn entry(&self, ty: TypeId) -> &Entry {
        self.entries.get(ty.index()).filter(|entry| entry.seal == ty.seal).expect(FOREIGN)
    }

    fn sort_members(&self, shape: &mut Shape<TypeId>) {
        if let Shape::Union(members) | Shape::Intersection(members) = shape {
            members.sort_by_cached_key(|&member| self.fingerprint(member));
        }
    }
}

fn says_how_it_is_stored<T>(shape: &Shape<T>) -> bool {
    use Shape::*;
    matches!(
        shape,
        Bool | Int(_)
            | F32
            | F64
            | Str
            | List(_)
            | Record(_)
            | Tuple(_)
            | Tagged(_)
            | Function { .. }
            | Box(_)
            | Ref(_)
    )
}
