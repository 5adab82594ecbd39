//! Puts types in the place of generics.
//!
//! Only the nodes that lead to a replaced generic are copied. The rest keep their identity, so a
//! table that still grows is seen to grow by all who hold it.

use coil_types::{Shape, Signature, Variable};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{DEPTH_LIMIT, Graph, Node, Origin, Ty};

impl Graph {
    pub(crate) fn substitute(&mut self, ty: Ty, bindings: &[(Variable, Ty)]) -> Ty {
        self.substitute_at(ty, bindings, 0)
    }

    /// A signature without its generics, with these types in their place.
    pub(crate) fn instantiate(&mut self, signature: &Signature<Ty>, args: &[Ty]) -> Signature<Ty> {
        self.instantiate_at(signature, args, 0)
    }

    /// `variable`, or else the first of its shadows that none of `types` mentions.
    ///
    /// Going round a recursive alias alternates between two binders, so its instances are finite.
    pub(crate) fn unmentioned(&mut self, mut variable: Variable, types: &[Ty]) -> Variable {
        let with_bounds = |graph: &Self, ty| match graph.node(ty) {
            Node::Cell { lower, uppers } => [&[*lower], &uppers[..]].concat(),
            _ => graph.children(ty),
        };
        while types.iter().any(|&ty| self.leading_to(ty, &[variable], with_bounds).contains(&ty)) {
            let index = variable.number as usize;
            variable = self.generics[index].shadow.unwrap_or_else(|| {
                let name = format!("{}'", self.generics[index].name);
                let shadow = self.declare_generic(name.into(), variable.is_pack);
                self.generics[shadow.number as usize].is_inferred =
                    self.generics[index].is_inferred;
                *self.generics[index].shadow.insert(shadow)
            });
        }
        variable
    }

    /// The generics that a type mentions and that no signature in it binds.
    pub(crate) fn free_variables(&mut self, ty: Ty) -> Vec<Variable> {
        let (mut mentioned, mut bound) = (vec![], FxHashSet::<Variable>::default());
        for node in self.reachable(&[ty], Self::children) {
            match self.shape(node) {
                Some(Shape::Variable(variable)) => mentioned.push(*variable),
                Some(Shape::Signature(signature)) => bound.extend(&signature.generics),
                _ => {}
            }
        }
        mentioned.retain(|variable| !bound.contains(variable));
        mentioned
    }

    /// `roots` and all that `next` leads to from them, depth first.
    pub(crate) fn reachable(
        &mut self,
        roots: &[Ty],
        mut next: impl FnMut(&Self, Ty) -> Vec<Ty>,
    ) -> IndexSet<Ty, FxBuildHasher> {
        let mut found = IndexSet::default();
        let mut pending: Vec<Ty> = roots.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            if found.insert(ty) {
                pending.extend(next(self, ty).into_iter().rev());
            }
        }
        self.steps += found.len();
        found
    }

    /// The parts of `root` in which one of `variables` may be free.
    fn leading_to(
        &mut self,
        root: Ty,
        variables: &[Variable],
        parts: fn(&Self, Ty) -> Vec<Ty>,
    ) -> FxHashSet<Ty> {
        let oldest = variables.iter().map(|v| self.generics[v.number as usize].oldest).min();
        let (mut parents, mut pending) = (FxHashMap::<Ty, Vec<Ty>>::default(), vec![]);
        self.reachable(&[root], |graph, ty| {
            let children = match graph.shape(ty) {
                _ if oldest.is_none_or(|oldest| ty < oldest) => vec![],
                Some(Shape::Variable(variable)) if variables.contains(variable) => {
                    pending.push(ty);
                    vec![]
                }
                Some(Shape::Signature(f)) if variables.iter().all(|v| f.generics.contains(v)) => {
                    vec![]
                }
                _ => parts(graph, ty),
            };
            children.iter().for_each(|&child| parents.entry(child).or_default().push(ty));
            children
        });
        let mut leading = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            if leading.insert(ty) {
                pending.extend(parents.remove(&ty).unwrap_or_default());
            }
        }
        leading
    }

    fn substitute_at(&mut self, ty: Ty, bindings: &[(Variable, Ty)], depth: usize) -> Ty {
        let variables: Vec<_> = bindings.iter().map(|&(variable, _)| variable).collect();
        let affected = self.leading_to(ty, &variables, Self::children);
        Copier { graph: self, bindings, affected, copies: FxHashMap::default() }.copy(ty, depth)
    }

    fn instantiate_at(
        &mut self,
        signature: &Signature<Ty>,
        args: &[Ty],
        depth: usize,
    ) -> Signature<Ty> {
        let open = Signature { generics: vec![], ..signature.clone() };
        if args.is_empty() {
            return open;
        }
        let bindings: Vec<_> =
            signature.generics.iter().copied().zip(args.iter().copied()).collect();
        let ty = self.new_signature(open.clone(), Origin::Written);
        let instance = self.substitute_at(ty, &bindings, depth);
        self.signature(instance).cloned().unwrap_or(open)
    }
}

struct Copier<'a> {
    graph: &'a mut Graph,
    bindings: &'a [(Variable, Ty)],
    affected: FxHashSet<Ty>,
    copies: FxHashMap<Ty, Ty>,
}

impl Copier<'_> {
    fn copy(&mut self, ty: Ty, depth: usize) -> Ty {
        if !self.affected.contains(&ty) {
            return ty;
        }
        if let Some(&copy) = self.copies.get(&ty) {
            return copy;
        }
        if depth > DEPTH_LIMIT {
            self.graph.too_deep = true;
            return Ty::UNCHECKED;
        }
        self.graph.steps += 1;
        let copy = if self.graph.is_mutable(ty) {
            // A cycle may lead back here, so the copy needs its id before its children.
            let copy = self.graph.next();
            self.graph.nodes.push((Node::Unchecked, self.graph.origin(ty)));
            self.copies.insert(ty, copy);
            let node = self.copy_children(ty, depth + 1);
            self.graph.replace(copy, node);
            copy
        } else {
            self.copy_immutable(ty, depth + 1)
        };
        self.copies.insert(ty, copy);
        copy
    }

    fn copy_immutable(&mut self, ty: Ty, depth: usize) -> Ty {
        let origin = self.graph.origin(ty);
        match self.graph.shape(ty) {
            Some(Shape::Variable(variable)) => {
                self.bindings.iter().find(|(bound, _)| bound == variable).map_or(ty, |&(_, to)| to)
            }
            Some(Shape::Signature(signature)) if !signature.generics.is_empty() => {
                self.copy_binder(&signature.clone(), origin, depth)
            }
            _ => {
                let node = self.copy_children(ty, depth);
                self.graph.intern(node, origin)
            }
        }
    }

    fn copy_children(&mut self, ty: Ty, depth: usize) -> Node {
        match self.graph.node(ty).clone() {
            Node::Shape(shape) => Node::Shape(shape.map(|child| self.copy(child, depth)).into()),
            Node::Use(alias, args) => {
                Node::Use(alias, args.iter().map(|&arg| self.copy(arg, depth)).collect())
            }
            Node::Typeof(site, inner) => Node::Typeof(site, self.copy(inner, depth)),
            Node::Link(inner) => Node::Link(self.copy(inner, depth)),
            leaf => leaf,
        }
    }

    /// Copies a generic signature, renaming the generics that clash with the substitution.
    fn copy_binder(&mut self, signature: &Signature<Ty>, origin: Origin, depth: usize) -> Ty {
        let mut taken = vec![];
        for &(variable, replacement) in self.bindings {
            taken.extend([self.graph.variable(variable), replacement]);
        }
        let generics: Vec<_> =
            signature.generics.iter().map(|&g| self.graph.unmentioned(g, &taken)).collect();
        let mut body = signature.clone();
        if generics != signature.generics {
            let renamed: Vec<_> = generics.iter().map(|&g| self.graph.variable(g)).collect();
            body = self.graph.instantiate_at(signature, &renamed, depth);
            let variables: Vec<_> = self.bindings.iter().map(|&(variable, _)| variable).collect();
            let root = self.graph.new_signature(body.clone(), origin);
            self.affected.extend(self.graph.leading_to(root, &variables, Graph::children));
        }
        let shape = Shape::Signature(Box::new(Signature { generics, ..body }));
        let copy = shape.map(|child| self.copy(child, depth));
        self.graph.make(copy, origin)
    }
}
