//! What memory management needs to know of layouts.

use std::ops::Range;

use coil_layout::{BoxedVariant, Cell, Layouts, Repr};
use coil_types::{TypeId, Types};

use crate::context::payload_types;

/// The layouts of all types of a program, and of their parts.
#[derive(Clone, Copy)]
pub(crate) struct Storage<'a> {
    pub(crate) types: &'a Types,
    layouts: &'a Layouts,
}

impl<'a> Storage<'a> {
    pub(crate) fn new(types: &'a Types, layouts: &'a Layouts) -> Self {
        Self { types, layouts }
    }

    /// Whether a value may hold a reference.
    pub(crate) fn is_counted(&self, ty: TypeId) -> bool {
        self.layouts.summary(ty).is_counted()
    }

    /// How many registers a value takes.
    pub(crate) fn width(&self, ty: TypeId) -> u64 {
        self.layouts.summary(ty).slot_count()
    }

    /// Whether a value of this variant may hold a reference.
    pub(crate) fn is_variant_counted(&self, ty: TypeId, variant: u32) -> bool {
        self.is_counted(ty)
            && (self.cell(ty, variant).is_some()
                || payload_types(self.types, ty, variant).iter().any(|&ty| self.is_counted(ty)))
    }

    /// Whether a type is a union whose variants live in cells.
    pub(crate) fn is_boxed(&self, ty: TypeId) -> bool {
        matches!(self.layouts.get(ty).repr, Repr::Boxed(_))
    }

    /// The cell of a variant, if it has one.
    pub(crate) fn cell(&self, ty: TypeId, variant: u32) -> Option<&'a Cell> {
        let Repr::Boxed(union) = &self.layouts.get(ty).repr else { return None };
        match &union.variants[variant as usize] {
            BoxedVariant::Cell { cell, .. } => Some(cell),
            _ => None,
        }
    }

    /// The slots of each field of a record whose own slots start at `first`.
    pub(crate) fn field_slots(&self, ty: TypeId, first: usize) -> Vec<Range<usize>> {
        let Repr::Record(fields) = &self.layouts.get(ty).repr else { return vec![] };
        fields.iter().map(|field| first + field.start..first + field.end).collect()
    }
}
