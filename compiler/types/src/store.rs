//! The table of canonical types.

use indexmap::IndexSet;

use crate::Shape;

/// A canonical type. Within one [`Types`], two ids are equal exactly when the types are equivalent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);

/// The table of canonical types.
#[derive(Default)]
pub struct Types {
    shapes: IndexSet<Shape<TypeId>>,
}

impl Types {
    /// An empty table.
    pub fn new() -> Self {
        Self::default()
    }

    /// The canonical type with this constructor over these canonical children.
    pub fn intern(&mut self, mut shape: Shape<TypeId>) -> TypeId {
        match &mut shape {
            Shape::Record(fields) | Shape::Ref(fields) => {
                fields.sort_by(|a, b| a.name.cmp(&b.name))
            }
            Shape::Tagged(variants) => variants.sort_by(|a, b| a.name.cmp(&b.name)),
            _ => {}
        }
        TypeId(self.shapes.insert_full(shape).0 as u32)
    }

    /// The outermost constructor of a type.
    pub fn shape(&self, ty: TypeId) -> &Shape<TypeId> {
        &self.shapes[ty.0 as usize]
    }
}
