//! Equality, hashing and printing that follow from the structure of a type.

mod inspector;
mod walk;

use coil_ir::{Block, FunctionId, Terminator, Value};
use coil_types::{Shape, TypeId};
use rustc_hash::FxHashMap;

pub(super) use self::walk::write_remembering;
use super::body::Body;
use super::{Lowered, Lowering};
use crate::instance::{DEC, Implementation, Substitution};

/// A function that follows from the structure of a type `T`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Derived {
    /// `T, T -> Bool`, where some part has an equality of its own.
    Equal,
    /// `hasher, T -> hasher`.
    Hash,
    /// The same for the hasher of `Dict` and `Set`, which need not be given every part.
    KeyHash,
    /// `Str, T -> Str`: appends what `Inspect.to_str` gives.
    Text,
    /// `T -> Inspector f`.
    Inspector,
}

impl Derived {
    fn name(self) -> &'static str {
        match self {
            Self::Equal => "derived.is_eq",
            Self::Hash | Self::KeyHash => "derived.hash",
            Self::Text => "derived.to_str",
            Self::Inspector => "derived.to_inspector",
        }
    }

    fn member(self) -> (&'static str, &'static str) {
        match self {
            Self::Equal => ("Bool", "is_eq"),
            Self::Hash | Self::KeyHash => ("Hash", "hash"),
            Self::Text | Self::Inspector => ("Inspect", "to_inspector"),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn write_derived(
        &mut self,
        id: FunctionId,
        derived: Derived,
        ty: TypeId,
    ) -> Lowered<()> {
        if derived != Derived::Inspector {
            return walk::write(self, id, derived, ty);
        }
        let (params, result) = self.signature(ty);
        let mut body = Body::new(self, derived.name(), &params, result, Substitution::default());
        body.inspector(params[0], result)?;
        body.finish(id)
    }

    /// The derived `hash` that has the function type `ty`.
    pub(super) fn derived_hash(&self, ty: TypeId) -> Derived {
        match self.shape(self.signature(ty).1) {
            Shape::Nominal { name, .. } if &**name == "Internal.Table.Mixer" => Derived::KeyHash,
            _ => Derived::Hash,
        }
    }

    /// Whether some part of the type, or the type itself, has an `is_eq` of its own.
    pub(super) fn has_custom_equality(&mut self, root: TypeId) -> bool {
        let mut parents: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
        let (mut pending, mut custom) = (vec![root], vec![]);
        while let Some(ty) = pending.pop() {
            match self.has_custom_equality.get(&ty).copied() {
                Some(true) => custom.push(ty),
                Some(false) => {}
                None if matches!(
                    self.implementation(Derived::Equal, ty),
                    Implementation::Custom(_)
                ) =>
                {
                    custom.push(ty)
                }
                None => {
                    self.has_custom_equality.insert(ty, false);
                    for part in self.parts(Derived::Equal, ty) {
                        parents.entry(part).or_default().push(ty);
                        pending.push(part);
                    }
                }
            }
        }
        while let Some(ty) = custom.pop() {
            self.has_custom_equality.insert(ty, true);
            custom.extend(parents.remove(&ty).unwrap_or_default());
        }
        self.has_custom_equality[&root]
    }

    fn implementation(&mut self, derived: Derived, ty: TypeId) -> Implementation {
        let (module, name) = derived.member();
        let member = self.library(module, name);
        self.roc.implementation(member, ty, self.context.types)
    }

    /// The type that an opaque type wraps, if it leaves this ability to that one.
    fn derives_from(&mut self, derived: Derived, ty: TypeId) -> Option<TypeId> {
        let Shape::Nominal { ref name, repr, .. } = *self.shape(ty) else { return None };
        let derives = match (derived, &**name) {
            (_, DEC) => false,
            (Derived::Equal | Derived::KeyHash, "Set.Set") => true,
            _ => self.implementation(derived, ty) == Implementation::Derived,
        };
        derives.then_some(repr)
    }

    /// What the walk visits of each entry, if it looks inside this `Dict` or `Set`.
    fn table_parts(&self, derived: Derived, ty: TypeId) -> Option<Vec<TypeId>> {
        let Shape::Nominal { name, args, .. } = self.shape(ty) else { return None };
        match (derived, &**name) {
            (Derived::Text | Derived::Equal, "Dict.Dict") | (Derived::Text, "Set.Set") => {
                Some(args.clone())
            }
            // The table holds the hashes of its keys.
            (Derived::KeyHash, "Dict.Dict") => Some(vec![args[1]]),
            _ => None,
        }
    }

    /// The types that the walk goes on to.
    fn parts(&mut self, derived: Derived, ty: TypeId) -> Vec<TypeId> {
        match self.shape(ty) {
            Shape::Nominal { .. } => self
                .table_parts(derived, ty)
                .unwrap_or_else(|| self.derives_from(derived, ty).into_iter().collect()),
            Shape::Function { .. } => vec![],
            shape => shape.children().collect(),
        }
    }
}

impl Body<'_, '_> {
    /// Ends the current block with a switch, and gives the block of each variant.
    fn switch_on_variants(&mut self, on: Value, count: usize) -> Vec<Block> {
        let blocks: Vec<_> = (0..count).map(|_| self.builder.block(&[])).collect();
        let cases = (0..).zip(blocks.iter().map(|&block| block.into())).collect();
        self.builder.end(Terminator::Switch { on, cases, default: None });
        blocks
    }
}

/// `Module.Name`, or a namesake such as `Module.Name#2`, as `@Name`.
fn wrapper_name(name: &str) -> String {
    let last = name.rsplit('.').next().unwrap_or(name);
    format!("@{}", last.split('#').next().unwrap_or(last))
}
