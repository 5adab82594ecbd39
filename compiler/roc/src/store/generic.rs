//! Levels: lowering them, generalizing, and instantiating.

use rustc_hash::FxHashSet;

use super::{Content, GENERIC, Level, MAX_NODES, Store, Ty, Undo, Var};

/// How many nodes one use of a generic definition may copy.
pub(crate) const MAX_TYPE_SIZE: usize = 250_000;

/// The variables of a type that have to do with its optional fields.
#[derive(Default)]
pub(crate) struct OptionalVariables {
    /// Those in the types of the fields.
    pub inside: Vec<Ty>,
    /// Those that say whether a field is given.
    pub presences: FxHashSet<Ty>,
}

impl Store {
    /// Makes generic each variable above `level` that the roots reach, and each node that reaches
    /// such a variable. The other nodes on the way sink to `level`, and are shared from now on.
    pub(crate) fn generalize(&mut self, roots: &[Ty], level: Level) {
        self.epoch += 1;
        let mut young = Vec::new();
        for &root in roots {
            self.enlist(root, level, &mut young);
        }
        let mut parents: Vec<(usize, usize)> = Vec::new();
        let mut children = Vec::new();
        let mut next = 0;
        while let Some(&ty) = young.get(next) {
            self.content(ty).for_each_open_child(|child| children.push(child));
            for child in children.drain(..) {
                parents.extend(self.enlist(child, level, &mut young).map(|child| (child, next)));
            }
            next += 1;
        }
        parents.sort_unstable();

        let mut generic = Vec::new();
        for (index, ty) in young.iter().enumerate() {
            let node = &mut self.nodes[ty.index()];
            node.level = level;
            if let Content::Var(var) = &mut node.content {
                var.sealed = None;
                generic.push(index);
            }
        }
        while let Some(index) = generic.pop() {
            if std::mem::replace(&mut self.nodes[young[index].index()].level, GENERIC) != GENERIC {
                let first = parents.partition_point(|&(child, _)| child < index);
                let edges = parents[first..].iter().take_while(|&&(child, _)| child == index);
                generic.extend(edges.map(|&(_, parent)| parent));
            }
        }
    }

    /// A copy of `ty` with fresh variables for its generic ones, unless that passes a limit.
    pub(crate) fn instantiate(&mut self, ty: Ty, level: Level) -> Option<Ty> {
        self.copy_above(ty, GENERIC - 1, level, level)
    }

    /// A copy of `ty` with fresh variables for those above `floor`. Copies of rigid variables get
    /// `level`, and copies of flexible ones `flexible_level`.
    pub(crate) fn copy_above(
        &mut self,
        ty: Ty,
        floor: Level,
        level: Level,
        flexible_level: Level,
    ) -> Option<Ty> {
        if self.level(ty) <= floor {
            return Some(ty);
        }
        self.epoch += 1;
        let first = self.len();
        let mut originals = Vec::new();
        self.enlist(ty, floor, &mut originals);
        while let Some(&original) = originals.get(self.len() - first) {
            if originals.len() > MAX_TYPE_SIZE || self.len() > MAX_NODES {
                self.nodes.truncate(first);
                return None;
            }
            match self.content(original).clone() {
                Content::Var(var) => {
                    let level = if var.rigid { level } else { flexible_level };
                    let copy = Var { rigid: false, sealed: None, ..var };
                    self.add(Content::Var(copy), level)
                }
                content => {
                    let copy =
                        content.map_open(|child| match self.enlist(child, floor, &mut originals) {
                            Some(index) => Ty::from_index(first + index),
                            None => child,
                        });
                    self.add(copy, level)
                }
            };
        }
        Some(Ty::from_index(first))
    }

    /// What stands for `original` in `copy`, which is the latest that was made.
    pub(crate) fn copy_of(&self, original: Ty, copy: Ty) -> Option<Ty> {
        let node = &self.nodes[self.root(original).index()];
        (node.epoch == self.epoch).then(|| Ty::from_index(copy.index() + node.mark as usize))
    }

    /// Whether `first` or a newer node has an optional field that may hold a variable.
    pub(crate) fn has_optional_field_since(&self, first: Ty) -> bool {
        self.nodes[first.index()..].iter().any(|node| match &node.content {
            Content::Row(row) if !row.is_ground => {
                row.entries().iter().any(|entry| entry.presence != Ty::PRESENT)
            }
            _ => false,
        })
    }

    /// Looks only at the nodes above `floor`.
    pub(crate) fn optional_variables(&self, ty: Ty, floor: Level) -> OptionalVariables {
        let (mut found, mut seen) = (OptionalVariables::default(), FxHashSet::default());
        let mut stack = vec![(ty, false)];
        while let Some((ty, is_inside)) = stack.pop() {
            let ty = self.resolve(ty);
            if self.level(ty) <= floor || !seen.insert((ty, is_inside)) {
                continue;
            }
            let content = self.content(ty);
            content.for_each_open_child(|child| stack.push((child, is_inside)));
            match content {
                Content::Var(_) if is_inside => found.inside.push(ty),
                Content::Row(row) if !row.is_ground => {
                    for entry in row.entries().iter().filter(|it| it.presence != Ty::PRESENT) {
                        stack.push((entry.ty, true));
                        found.presences.insert(self.resolve(entry.presence));
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// Brings everything that `ty` reaches down to `level`.
    pub(super) fn lower(&mut self, ty: Ty, level: Level) {
        if self.level(ty) <= level {
            return;
        }
        let mut stack = vec![ty];
        while let Some(ty) = stack.pop() {
            let root = self.find(ty);
            let node = &mut self.nodes[root.index()];
            if node.level > level {
                self.trail.push(Undo::Level(root, std::mem::replace(&mut node.level, level)));
                node.content.for_each_open_child(|child| stack.push(child));
            }
        }
    }

    /// If `ty` is above `floor`, its position in `list`, where the current walk puts it once.
    fn enlist(&mut self, ty: Ty, floor: Level, list: &mut Vec<Ty>) -> Option<usize> {
        let root = self.find(ty);
        let node = &mut self.nodes[root.index()];
        if node.level <= floor {
            return None;
        }
        if node.epoch != self.epoch {
            (node.epoch, node.mark) = (self.epoch, list.len() as u32);
            list.push(root);
        }
        Some(node.mark as usize)
    }
}

/// Like `for_each_child` and `map`, but these may leave out children that reach no variable.
impl Content {
    fn for_each_open_child(&self, visit: impl FnMut(Ty)) {
        match self {
            Content::Row(row) if row.is_ground => row.rest.into_iter().for_each(visit),
            _ => self.for_each_child(visit),
        }
    }

    fn map_open(self, replace: impl FnMut(Ty) -> Ty) -> Content {
        match self {
            Content::Row(mut row) if row.is_ground => {
                row.rest = row.rest.map(replace);
                Content::Row(row)
            }
            _ => self.map(replace),
        }
    }
}
