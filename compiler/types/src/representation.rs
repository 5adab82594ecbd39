//! How the values of a type are stored, as another type.

use rustc_hash::FxHashMap;

use crate::{Draft, DraftId, Shape, TypeId, Types};

impl Types {
    /// The type that says how `ty` is stored, without nominal types.
    pub fn representation(&mut self, ty: TypeId) -> TypeId {
        if let Some(known) = self.known_representation(ty) {
            return known;
        }
        let mut draft = Draft::new();
        let mut nodes = FxHashMap::<TypeId, DraftId>::default();
        let mut pending = vec![ty];
        nodes.insert(ty, draft.reserve());
        while let Some(next) = pending.pop() {
            let id = nodes[&next];
            let mut node = |child| {
                *nodes.entry(child).or_insert_with(|| match self.known_representation(child) {
                    Some(known) => draft.existing(known),
                    None => {
                        pending.push(child);
                        draft.reserve()
                    }
                })
            };
            match self.shape(next) {
                Shape::Nominal { repr, .. } => {
                    let repr = node(*repr);
                    draft.alias(id, repr);
                }
                shape => {
                    let shape = shape.map(node);
                    draft.define(id, shape);
                }
            }
        }
        let normalized = self.normalize(draft).expect("canonical types are well formed");
        self.representations.extend(nodes.iter().map(|(&ty, &id)| (ty, normalized[id])));
        normalized[nodes[&ty]]
    }

    fn known_representation(&self, ty: TypeId) -> Option<TypeId> {
        if self.is_representation(ty) { Some(ty) } else { self.representations.get(&ty).copied() }
    }
}
