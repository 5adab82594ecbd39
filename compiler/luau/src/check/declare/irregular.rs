//! Keeps the instances of an irregular alias finite while code is checked.
//!
//! The checker expands an alias by substitution, and a walk over a recursive type ends when it meets a
//! node again. `T<a> = { a: a, next: T<a?> }` has a finite expansion, but substitution gives `T<(a?)?>`
//! and so on. So the arguments of such an alias are simplified: unions and intersections are
//! flattened, aliases for those and for parameters are opened, and arguments that never show are dropped.

use std::rc::Rc;

use coil_types::Shape;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ast::AliasId;
use crate::check::Checker;
use crate::graph::{Node, Ty};

/// This many instances of an alias stay as they are written, which is how messages should show them.
const AS_WRITTEN: usize = 32;

#[derive(Default)]
pub(super) struct Irregular {
    instances: FxHashMap<AliasId, usize>,
    /// Whether each parameter shows in the expansion, for the irregular aliases and those that they use.
    live: FxHashMap<AliasId, Vec<bool>>,
    simplified: FxHashMap<Ty, Ty>,
}

impl Checker<'_, '_> {
    /// The arguments with which to expand a new instance of an alias.
    pub(super) fn arguments_to_expand(&mut self, alias: AliasId, args: Rc<[Ty]>) -> Rc<[Ty]> {
        // While a body is being worked out, it is not known what its parameters do.
        if self.declarations.current.is_some() {
            return args;
        }
        let count = self.declarations.irregular.instances.entry(alias).or_default();
        *count += 1;
        let count = *count;
        if count == AS_WRITTEN {
            let live = self.live_parameters_if_irregular(alias);
            self.declarations.irregular.live.extend(live);
        }
        match count >= AS_WRITTEN && self.declarations.irregular.live.contains_key(&alias) {
            true => self.simplify_arguments(alias, &args),
            false => args,
        }
    }

    fn simplify_arguments(&mut self, alias: AliasId, args: &[Ty]) -> Rc<[Ty]> {
        let live = self.declarations.irregular.live.get(&alias).cloned().unwrap_or_default();
        let simplify = |(index, &arg)| match live.get(index) {
            Some(false) => Ty::UNCHECKED,
            _ => self.simplify(arg),
        };
        args.iter().enumerate().map(simplify).collect()
    }

    fn simplify(&mut self, ty: Ty) -> Ty {
        if self.graph.is_mutable(ty) || self.is_exhausted() {
            return ty;
        }
        if let Some(&known) = self.declarations.irregular.simplified.get(&ty) {
            return known;
        }
        // An alias that is opened may lead back here.
        self.declarations.irregular.simplified.insert(ty, ty);
        let simple = self.deeper(|checker| checker.simplify_node(ty)).unwrap_or(ty);
        self.declarations.irregular.simplified.extend([(ty, simple), (simple, simple)]);
        simple
    }

    fn simplify_node(&mut self, ty: Ty) -> Ty {
        let origin = self.graph.origin(ty);
        match self.graph.node(ty).clone() {
            Node::Use(alias, args) if !args.is_empty() => {
                let args = self.simplify_arguments(alias, &args);
                let instance = self.graph.intern(Node::Use(alias, args.clone()), origin);
                if !self.is_transparent(alias) {
                    return instance;
                }
                let opened = self.expand(instance, alias, args);
                self.simplify(opened)
            }
            Node::Shape(shape) => match shape.map(|child| self.simplify(child)) {
                Shape::Union(members) => {
                    let mut flat = IndexSet::<Ty, FxBuildHasher>::default();
                    for member in members {
                        match self.graph.shape(member) {
                            Some(Shape::Union(inner)) => flat.extend(inner),
                            _ => flat.extend([member]),
                        }
                    }
                    self.graph.new_union(flat.into_iter().collect(), origin)
                }
                Shape::Intersection(parts) => self.graph.new_intersection(&parts, origin),
                shape => self.graph.make(shape, origin),
            },
            _ => ty,
        }
    }

    /// Whether an argument of this alias may be the whole of an instance, or one of its members.
    fn is_transparent(&mut self, alias: AliasId) -> bool {
        let body = self.body(alias);
        matches!(self.graph.node(body), Node::Use(..))
            || matches!(
                self.graph.shape(body),
                Some(Shape::Variable(_) | Shape::Union(_) | Shape::Intersection(_))
            )
    }
}
