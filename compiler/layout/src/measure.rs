//! The first step: a summary of each new type, from the inside out.

use std::sync::OnceLock;

use coil_types::{Shape, TypeId, Types, strongly_connected_components};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::boxing::{self, BoxReason, MAX_INLINE_ON_CYCLE};
use crate::error::MAX_SIZE;
use crate::graph::{Graph, field_lists};
use crate::summary::{Summary, float, integer};
use crate::tags::Encoding;
use crate::{Layout, LayoutError, POINTER_FLOOR};

/// Every measured type.
#[derive(Default)]
pub(crate) struct Entries(FxHashMap<TypeId, Entry>);

/// What is known of one type.
pub(crate) struct Entry {
    pub(crate) shape: Shape<TypeId>,
    pub(crate) summary: Summary,
    pub(crate) boxed: Option<BoxReason>,
    /// The types whose slots, end to end, are this one's; none if it lists its own by kind. No part
    /// is empty or has just one part itself, so a walk over them takes time in proportion to the slots.
    pub(crate) parts: Vec<TypeId>,
    pub(crate) layout: OnceLock<Box<Layout>>,
}

impl Entries {
    pub(crate) fn get(&self, ty: TypeId) -> &Entry {
        self.try_get(ty).expect("a type is measured before it is asked about")
    }

    pub(crate) fn try_get(&self, ty: TypeId) -> Option<&Entry> {
        self.0.get(&ty)
    }

    /// The summary of some fields side by side.
    pub(crate) fn side_by_side(&self, fields: &[TypeId]) -> Summary {
        fields.iter().fold(Summary::UNIT, |sum, &field| sum.then(&self.get(field).summary))
    }

    /// The summary of a cell's fields. A `Ref` exists even if a field has no values.
    pub(crate) fn in_cell(&self, fields: &[TypeId]) -> Summary {
        let summaries = fields.iter().map(|&field| &self.get(field).summary);
        summaries.filter(|it| it.inhabited).fold(Summary::UNIT, Summary::then)
    }

    /// Measures `root` and all that it reaches, or on an error nothing.
    pub(crate) fn measure(&mut self, types: &Types, root: TypeId) -> Result<(), LayoutError> {
        types.get(root).ok_or(LayoutError::Foreign(root))?;
        if self.0.contains_key(&root) {
            return Ok(());
        }
        if !types.is_representation(root) {
            return Err(LayoutError::NotRepresentation(root));
        }
        let graph = Graph::new(types, root, |ty| Some(self.0.get(&ty)?.summary.inhabited));
        let result = self.measure_graph(types, &graph);
        if result.is_err() {
            graph.types.iter().for_each(|ty| drop(self.0.remove(ty)));
        }
        result
    }

    fn measure_graph(&mut self, types: &Types, graph: &Graph) -> Result<(), LayoutError> {
        self.0.reserve(graph.types.len());
        for (&ty, _) in graph.types.iter().zip(&graph.inhabited).filter(|(_, has)| !**has) {
            self.insert(types, ty, Summary::UNINHABITED, None, Vec::new());
        }
        let holds = |node: usize| graph.holds[node].iter().copied();
        for component in strongly_connected_components(graph.types.len(), holds).iter() {
            match *component {
                [node] if !graph.inhabited[node] => {}
                [node] if !graph.holds[node].contains(&node) => {
                    self.measure_in_place(types, graph.types[node])?;
                }
                _ => self.measure_cycle(types, graph, component)?,
            }
        }
        // Only now are the contents of every cell measured.
        let oversized = |&ty: &TypeId| {
            field_lists(types.shape(ty)).iter().any(|it| self.in_cell(it).bytes() > MAX_SIZE)
        };
        let mut pointers = graph.types.iter().copied().filter(|&ty| self.has_cells(ty));
        pointers.find(oversized).map_or(Ok(()), |ty| Err(LayoutError::TooLarge(ty)))
    }

    pub(crate) fn has_cells(&self, ty: TypeId) -> bool {
        let entry = self.get(ty);
        let pointer = matches!(entry.shape, Shape::Box(_) | Shape::Ref(_));
        entry.summary.inhabited && (pointer || entry.boxed.is_some())
    }

    fn measure_cycle(
        &mut self,
        types: &Types,
        graph: &Graph,
        component: &[usize],
    ) -> Result<(), LayoutError> {
        let has_immediate = |ty| self.immediates(types.shape(ty)) > 0;
        for (node, reason) in boxing::choose(types, graph, component, has_immediate) {
            self.measure_boxed(types, graph.types[node], reason);
        }
        // What is left has no cycles, and is measured in post-order.
        let mut seen = FxHashSet::default();
        let mut pending: Vec<(usize, bool)> = component.iter().map(|&node| (node, false)).collect();
        while let Some((node, ready)) = pending.pop() {
            let ty = graph.types[node];
            if ready {
                let bytes = self.measure_in_place(types, ty)?;
                if bytes > MAX_INLINE_ON_CYCLE && matches!(types.shape(ty), Shape::Tagged(_)) {
                    self.measure_boxed(types, ty, BoxReason::TooLargeInPlace);
                }
            } else if !self.0.contains_key(&ty) && seen.insert(node) {
                pending.push((node, true));
                pending.extend(graph.holds[node].iter().map(|&child| (child, false)));
            }
        }
        Ok(())
    }

    fn measure_boxed(&mut self, types: &Types, ty: TypeId, reason: BoxReason) {
        let summary = Summary::pointer(POINTER_FLOOR.min(self.immediates(types.shape(ty))));
        self.insert(types, ty, summary, Some(reason), Vec::new());
    }

    /// How many variants of a union on a cycle have no slots.
    fn immediates(&self, union: &Shape<TypeId>) -> u64 {
        // A field that is not measured yet is on a cycle, so it has slots.
        let is_empty =
            |field: &TypeId| self.0.get(field).is_some_and(|it| it.summary == Summary::UNIT);
        field_lists(union).iter().filter(|fields| fields.iter().all(is_empty)).count() as u64
    }

    /// Measures a type that has values and is not boxed, and gives its bytes.
    fn measure_in_place(&mut self, types: &Types, ty: TypeId) -> Result<u64, LayoutError> {
        let mut parts = Vec::new();
        let summary = match types.shape(ty) {
            Shape::Bool => Summary::scalars(integer(1), 1).with_tag(1, 2),
            Shape::Int(int) if int.bits() == 128 => Summary::scalars(integer(8), 2),
            Shape::Int(int) => Summary::scalars(integer(int.bits() as u8 / 8), 1),
            Shape::F32 => Summary::scalars(float(4), 1),
            Shape::F64 => Summary::scalars(float(8), 1),
            Shape::Str | Shape::List(_) => {
                Summary::pointer(0).then(&Summary::scalars(integer(4), 2))
            }
            Shape::Function { .. } | Shape::Box(_) | Shape::Ref(_) => Summary::pointer(0),
            shape => {
                let possible = self.possible(shape);
                let payloads: Vec<Summary> =
                    possible.iter().map(|it| self.side_by_side(it)).collect();
                if payloads.iter().any(|payload| payload.bytes() > MAX_SIZE) {
                    return Err(LayoutError::TooLarge(ty));
                }
                if let [fields] = &possible[..] {
                    parts.extend(fields.iter().filter_map(|&field| self.as_part(field)));
                }
                Encoding::choose(&payloads).summary
            }
        };
        self.insert(types, ty, summary, None, parts);
        Ok(summary.bytes())
    }

    /// The field lists that have values. Types without values are measured first, so a field that
    /// is not measured yet has some.
    fn possible(&self, shape: &Shape<TypeId>) -> Vec<Vec<TypeId>> {
        let has_values = |field: &TypeId| self.0.get(field).is_none_or(|it| it.summary.inhabited);
        let mut lists = field_lists(shape);
        lists.retain(|fields| fields.iter().all(has_values));
        lists
    }

    fn as_part(&self, field: TypeId) -> Option<TypeId> {
        let entry = self.get(field);
        match entry.parts[..] {
            [only] => Some(only),
            _ => (entry.summary.slot_count() > 0).then_some(field),
        }
    }

    fn insert(
        &mut self,
        types: &Types,
        ty: TypeId,
        summary: Summary,
        boxed: Option<BoxReason>,
        parts: Vec<TypeId>,
    ) {
        let shape = types.shape(ty).clone();
        self.0.insert(ty, Entry { shape, summary, boxed, parts, layout: OnceLock::new() });
    }
}
