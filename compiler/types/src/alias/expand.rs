//! Unfolds terms into a draft, tying a knot wherever an instance comes round again.
//!
//! An instance is a term with values for its slots. Two are the same if those values are the same *sets
//! of union members*, so `T<a?>` inside `T<a>` comes round after one turn. So does `T<a & b>`, as an
//! intersection that adds nothing to one of its members counts as that member. A binder takes the least
//! numbers that its instance leaves free, so a generic function that hands its variable to the next
//! instance comes round too.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::slots::{Slot, Slots};
use super::{Definitions, Term, TermId};
use crate::binders::least_unused;
use crate::budget::Budget;
use crate::{Draft, DraftId, Pack, Shape, Tail, TypeError, TypeErrorKind, TypeId, Types, Variable};

/// The nodes and edges that one instantiation may make, besides those that the definitions earn by their size.
const EXPANSION_LIMIT: usize = 500_000;
const EXPANSION_PER_TERM: usize = 8;

#[derive(Default)]
pub(super) struct Expansion {
    pub(super) draft: Draft,
    /// The applications of type functions that have been made, for the caller to take.
    pub(super) calls: Vec<(DraftId, TermId)>,
    slots: Slots,
    instances: FxHashMap<Key, Value>,
    leaves: FxHashMap<Leaf, Value>,
    identities: IndexSet<Vec<DraftId>, FxBuildHasher>,
    /// For the identity of an intersection, those of its members, flattened and sorted.
    factors: FxHashMap<usize, Vec<usize>>,
}

/// A term, and a value for each of its slots.
#[derive(Clone)]
struct Instance {
    term: TermId,
    values: Vec<Value>,
}

type Key = (TermId, Vec<usize>);

#[derive(Clone)]
struct Value {
    node: DraftId,
    /// Numbers the set of nodes of which it is the union.
    identity: usize,
    free: Rc<[Variable]>,
}

#[derive(PartialEq, Eq, Hash)]
enum Leaf {
    Shape(Shape<DraftId>),
    Existing(TypeId),
}

impl Expansion {
    pub(super) fn expand(
        &mut self,
        definitions: &Definitions,
        types: &Types,
        term: TermId,
    ) -> Result<DraftId, TypeError> {
        self.slots.analyze(definitions, types, term)?;
        let limit = EXPANSION_LIMIT + EXPANSION_PER_TERM * definitions.terms.len();
        let budget = Budget::new(limit, "nodes for the instances of aliases");
        let mut run = Run { definitions, state: self, budget, unfinished: Vec::new() };

        let root = run.instance(term, &[])?;
        let root = run.value(root)?.node;
        while let Some((node, instance)) = run.unfinished.pop() {
            run.finish(node, instance)?;
        }
        Ok(root)
    }

    /// The node of a term that was given to [`Expansion::expand`].
    pub(super) fn node_of(&self, term: TermId) -> Option<DraftId> {
        self.instances.get(&(term, Vec::new())).map(|value| value.node)
    }

    /// Undoes a failed expansion that started when the draft had `len` nodes.
    pub(super) fn forget_from(&mut self, len: usize) {
        self.draft.truncate(len);
        self.calls.clear();
        let is_new = |nodes: &Vec<DraftId>| nodes.iter().any(|node| node.index() >= len);
        let kept = self.identities.iter().position(is_new).unwrap_or(self.identities.len());
        self.identities.truncate(kept);
        self.factors.retain(|&identity, _| identity < kept);
        let is_old = |value: &Value| value.node.index() < len && value.identity < kept;
        self.instances
            .retain(|(_, args), value| is_old(value) && args.iter().all(|&arg| arg < kept));
        self.leaves.retain(|_, value| is_old(value));
    }
}

/// One call of [`Expansion::expand`].
struct Run<'a> {
    definitions: &'a Definitions,
    state: &'a mut Expansion,
    budget: Budget,
    /// Constructors whose nodes are reserved, and whose children are yet to be made.
    unfinished: Vec<(DraftId, Instance)>,
}

/// An instance whose value waits for those of others.
struct Frame {
    instance: Instance,
    /// Those that it still needs, last first, and the values of those before.
    needed: Vec<Instance>,
    got: Vec<Value>,
    /// For a use of an alias, its node, once it has its arguments and waits for its body.
    node: Option<DraftId>,
}

impl Instance {
    fn key(&self) -> Key {
        (self.term, self.values.iter().map(|value| value.identity).collect())
    }

    fn free(&self) -> Rc<[Variable]> {
        let mut free: Vec<Variable> =
            self.values.iter().flat_map(|value| &*value.free).copied().collect();
        free.sort_unstable();
        free.dedup();
        free.into()
    }
}

impl Run<'_> {
    /// The instance of a term in a scope, which is sorted by slot.
    fn instance(&mut self, term: TermId, scope: &[(Slot, Value)]) -> Result<Instance, TypeError> {
        let slots = self.state.slots.of(term);
        self.budget.spend(1 + slots.len() / 4)?;
        let value = |slot| match scope.binary_search_by_key(slot, |(slot, _)| *slot) {
            Ok(index) => Ok(scope[index].1.clone()),
            Err(_) => Err(TypeErrorKind::Undefined),
        };
        Ok(Instance { term, values: slots.iter().map(value).collect::<Result<_, _>>()? })
    }

    fn scope(&self, instance: &Instance) -> Vec<(Slot, Value)> {
        self.state
            .slots
            .of(instance.term)
            .iter()
            .copied()
            .zip(instance.values.iter().cloned())
            .collect()
    }

    /// Follows uses of aliases and members of unions down to constructors, which are left unfinished.
    fn value(&mut self, root: Instance) -> Result<Value, TypeError> {
        let mut stack: Vec<Frame> = Vec::new();
        let mut result = self.enter(root, &mut stack)?;
        while let Some(frame) = stack.last_mut() {
            frame.got.extend(result.take());
            result = match frame.needed.pop() {
                Some(next) => self.enter(next, &mut stack)?,
                None => {
                    let frame = stack.pop().expect("it was just looked at");
                    self.leave(frame, &mut stack)?
                }
            };
        }
        Ok(result.expect("the last frame has left"))
    }

    /// The value of an instance, or else a new frame for it.
    fn enter(
        &mut self,
        instance: Instance,
        stack: &mut Vec<Frame>,
    ) -> Result<Option<Value>, TypeError> {
        let term = self.definitions.term(instance.term);
        if let Term::Parameter(_) | Term::Shape(Shape::Variable(_)) = term {
            return Ok(Some(instance.values[0].clone()));
        }
        let key = instance.key();
        if let Some(value) = self.state.instances.get(&key) {
            return Ok(Some(value.clone()));
        }
        let value = match term {
            Term::Existing(ty) => self.leaf(Leaf::Existing(*ty)),
            Term::Shape(shape) if is_leaf(shape) => self.leaf(Leaf::Shape(shape.with_children([]))),
            Term::Shape(shape) if !is_transparent(shape) => {
                let node = self.state.draft.reserve();
                let value = self.atom(node, instance.free());
                self.unfinished.push((node, instance));
                value
            }
            _ => {
                let (scope, children) =
                    (self.scope(&instance), self.state.slots.live_children(term));
                let needed = children.into_iter().rev().map(|child| self.instance(child, &scope));
                let needed = needed.collect::<Result<_, _>>()?;
                stack.push(Frame { instance, needed, got: Vec::new(), node: None });
                return Ok(None);
            }
        };
        self.state.instances.insert(key, value.clone());
        Ok(Some(value))
    }

    /// The value of a frame that has all it asked for, or else the same frame asking for more.
    fn leave(
        &mut self,
        mut frame: Frame,
        stack: &mut Vec<Frame>,
    ) -> Result<Option<Value>, TypeError> {
        let value = match (self.definitions.term(frame.instance.term), frame.node) {
            (Term::Use { alias, .. }, None) => {
                let alias = self.definitions.alias(*alias);
                let term = alias.body.expect("the analysis has checked this");
                if self.state.slots.of(term).len() != frame.got.len() {
                    return Err(TypeErrorKind::Undefined.into());
                }
                let node = self.state.draft.reserve();
                self.state.draft.name(node, alias.name.clone());
                // The body may lead here again before it has a value.
                let provisional = self.atom(node, frame.instance.free());
                self.state.instances.insert(frame.instance.key(), provisional);
                frame.needed.push(Instance { term, values: std::mem::take(&mut frame.got) });
                stack.push(Frame { node: Some(node), ..frame });
                return Ok(None);
            }
            (_, Some(node)) => {
                self.state.draft.alias(node, frame.got[0].node);
                Value { node, ..frame.got.remove(0) }
            }
            (Term::Shape(Shape::Union(_)), _) => self.union(&frame)?,
            (Term::Shape(Shape::Intersection(_)), _) => self.intersection(&frame)?,
            _ => frame.got.remove(0),
        };
        self.state.instances.insert(frame.instance.key(), value.clone());
        Ok(Some(value))
    }

    fn union(&mut self, frame: &Frame) -> Result<Value, TypeError> {
        let sets = frame.got.iter().map(|member| &self.state.identities[member.identity]);
        self.budget.spend(sets.clone().map(Vec::len).sum::<usize>() / 16)?;
        let mut atoms: Vec<DraftId> = sets.flatten().copied().collect();
        atoms.sort_unstable();
        atoms.dedup();
        let node = self
            .state
            .draft
            .add(Shape::Union(frame.got.iter().map(|member| member.node).collect()));
        Ok(Value {
            node,
            identity: self.state.identities.insert_full(atoms).0,
            free: frame.instance.free(),
        })
    }

    fn intersection(&mut self, frame: &Frame) -> Result<Value, TypeError> {
        let factors_of = |member: &Value| match self.state.factors.get(&member.identity) {
            Some(factors) => factors.clone(),
            None => vec![member.identity],
        };
        let mut factors: Vec<usize> = frame.got.iter().flat_map(factors_of).collect();
        self.budget.spend(factors.len() / 16)?;
        factors.sort_unstable();
        factors.dedup();
        let whole = frame.got.iter().find(|member| factors_of(member) == factors);
        let members = frame.got.iter().map(|member| member.node).collect();
        let (node, free) =
            (self.state.draft.add(Shape::Intersection(members)), frame.instance.free());
        if let Some(whole) = whole {
            return Ok(Value { node, identity: whole.identity, free });
        }
        let value = self.atom(node, free);
        self.state.factors.insert(value.identity, factors);
        Ok(value)
    }

    /// Makes the children of a constructor, and defines its node.
    fn finish(&mut self, node: DraftId, instance: Instance) -> Result<(), TypeError> {
        let Term::Shape(shape) = self.definitions.term(instance.term) else {
            unreachable!("only constructors are left unfinished")
        };
        let mut shape = shape.clone();
        let mut scope = self.scope(&instance);
        match &mut shape {
            Shape::Signature(signature) => {
                let chosen = least_unused(&signature.generics, &instance.free());
                for (&old, &new) in signature.generics.iter().zip(&chosen) {
                    scope.push((Slot::Variable(old), self.leaf(Leaf::Shape(Shape::Variable(new)))));
                }
                scope.sort_by_key(|(slot, _)| *slot);
                signature.generics = chosen;
            }
            Shape::Application { .. } => self.state.calls.push((node, instance.term)),
            _ => {}
        }
        let mut children = Vec::new();
        for child in shape.children() {
            let child = self.instance(child, &scope)?;
            children.push(self.value(child)?.node);
        }
        self.state.draft.define(node, shape.with_children(children));
        Ok(())
    }

    fn leaf(&mut self, leaf: Leaf) -> Value {
        if let Some(value) = self.state.leaves.get(&leaf) {
            return value.clone();
        }
        let (node, free) = match &leaf {
            Leaf::Existing(ty) => (self.state.draft.existing(*ty), None),
            Leaf::Shape(shape @ Shape::Variable(v)) => {
                (self.state.draft.add(shape.clone()), Some(*v))
            }
            Leaf::Shape(shape) => (self.state.draft.add(shape.clone()), None),
        };
        let value = self.atom(node, free.as_slice().into());
        self.state.leaves.insert(leaf, value.clone());
        value
    }

    /// The value of a node that is not known to be a union.
    fn atom(&mut self, node: DraftId, free: Rc<[Variable]>) -> Value {
        Value { node, identity: self.state.identities.insert_full(vec![node]).0, free }
    }
}

/// Whether one node serves for every term with this shape. A call needs one of its own, to be traced.
fn is_leaf(shape: &Shape<TermId>) -> bool {
    shape.children().len() == 0 && !matches!(shape, Shape::Application { .. })
}

/// Whether nesting a shape in itself makes nothing new.
fn is_transparent(shape: &Shape<TermId>) -> bool {
    match shape {
        Shape::Pack(Pack { items, tail: Tail::Spread(_) }) => items.is_empty(),
        _ => matches!(shape, Shape::Union(_) | Shape::Intersection(_)),
    }
}
