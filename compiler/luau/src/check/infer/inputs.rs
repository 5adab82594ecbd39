//! Parameters without annotations: what their uses demand, and the signature that says so.
//!
//! An input has two nodes. The *slot* stands where a caller supplies it, and the input itself
//! wherever its value goes. When the function ends, the slot becomes the intersection of the
//! demands, and an input that goes anywhere a caller can see becomes a generic. This is
//! simplification by polarity, as in algebraic subtyping (Dolan 2016, Parreaux 2020).
//!
//! ```lua
//! local function name_of(p) print(p.age + 1); return p.name end
//! ```
//!
//! `p` must have fields `age` and `name`, which are inputs too. `age` must be a `number`. `name`
//! has no demands but is returned. So the type is `<a>({ age: number, name: a }) -> a`.

use coil_types::{Access, Indexer, Name, Pack, Shape, Signature, Table, Tail};
use rustc_hash::FxHashMap;

use super::fields::set_property;
use crate::ast::FunctionId;
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Graph, Node, Origin, Ty};

/// What is further inside a parameter than this is left unchecked. A function that passes both
/// children of a node to another would otherwise have twice that one's demands.
const DEEPEST_INPUT: usize = 5;

impl Checker<'_, '_> {
    /// The slot of a new input, and the input.
    pub(super) fn new_input(&mut self, owner: FunctionId, depth: usize) -> (Ty, Ty) {
        let input = self.graph.add(Node::Input { owner, depth, uppers: vec![] });
        (self.graph.add(Node::Slot(input)), input)
    }

    pub(in crate::check) fn is_input(&self, ty: Ty) -> bool {
        matches!(self.graph.node(self.graph.follow(ty)), Node::Input { .. })
    }

    /// Requires whatever is given for `input` to fit `upper`. Gives the pairs of types that must fit in turn.
    pub(in crate::check) fn demand(&mut self, input: Ty, upper: Ty) -> Vec<(Ty, Ty)> {
        let viewed = self.view(upper);
        if self.graph.origin(viewed) == Origin::Usage {
            return self.use_likewise(input, viewed);
        }
        let Node::Input { owner, depth, uppers } = self.graph.node(input).clone() else {
            return vec![];
        };
        let is_idle = |c: &mut Self, member| c.is_input(member) || c.is_unchecked(member);
        if uppers.contains(&upper)
            || self.leaves(upper).into_iter().any(|member| is_idle(self, member))
        {
            return vec![];
        }
        // A generic that is to be read out of an input, as `T` from `{ T }`, is an input too.
        let outputs = |graph: &Graph, ty: Ty| match graph.signature(ty) {
            _ if ty < input => vec![],
            Some(signature) => signature.results.items.clone(),
            None => graph.children(ty),
        };
        let mut pairs = vec![];
        for part in self.graph.reachable(&[upper], outputs) {
            if let Node::Cell { lower: Ty::NEVER, uppers } = self.graph.node(part)
                && part > input
            {
                pairs.extend(uppers.iter().map(|&upper| (part, upper)));
                self.change(part, Node::Input { owner, depth: depth + 1, uppers: vec![] });
            }
        }
        self.add_demand(input, upper);
        pairs
    }

    /// Uses an input as another function uses its own, so that each has one table of its uses.
    fn use_likewise(&mut self, input: Ty, usage: Ty) -> Vec<(Ty, Ty)> {
        let mut pairs = vec![];
        match self.graph.shape(usage).cloned() {
            Some(Shape::Union(members)) => pairs.push((self.present(input), members[0])),
            Some(Shape::Signature(signature)) => {
                let places = signature.results.items;
                let results = self.demand_call(input, signature.params, Some(places.len()));
                pairs.extend(results.items.into_iter().zip(places));
            }
            Some(Shape::Table(table)) => {
                for property in &table.properties {
                    pairs.extend(
                        property
                            .access
                            .read
                            .map(|place| (self.demand_field(input, &property.name), place)),
                    );
                }
                if let Some(Indexer { key, access: Access { read: Some(place), .. } }) =
                    table.indexer
                {
                    let fixed = Some(self.view(key))
                        .filter(|key| matches!(*key, Ty::NUMBER | Ty::UNCHECKED));
                    let (own_key, value) = self.demand_items(input, fixed);
                    pairs.push((value, place));
                    pairs.extend(fixed.is_none().then_some((own_key, key)));
                }
            }
            _ => {}
        }
        pairs
    }

    /// The input as it is once a test has found it not to be `nil`.
    pub(in crate::check) fn present(&mut self, input: Ty) -> Ty {
        if let Some(optional) = self.usage(input, |shape| matches!(shape, Shape::Union(_))) {
            return self.graph.follow(self.graph.children(optional)[0]);
        }
        let (slot, present) = self.derive(input);
        if present == Ty::UNCHECKED {
            return present;
        }
        let optional = self.graph.new_union(vec![slot, Ty::NIL], Origin::Usage);
        self.add_demand(input, optional);
        present
    }

    pub(super) fn demand_field(&mut self, input: Ty, name: &Name) -> Ty {
        for upper in self.demands(input) {
            let upper = self.view(upper);
            let has_fields = upper == Ty::STRING || self.graph.table(upper).is_some();
            if let Some(found) = has_fields.then(|| self.lookup(upper, name)).flatten() {
                return self.graph.follow(found);
            }
        }
        let (usage, (slot, field)) = (self.usage_table(input), self.derive(input));
        self.graph.update_table(usage, |table| {
            let write = table.property(name).and_then(|property| property.access.write);
            set_property(table, name, Access { read: Some(slot), write });
        });
        field
    }

    /// The keys and the values of an input that is indexed with `key`, or else iterated over.
    pub(super) fn demand_items(&mut self, input: Ty, key: Option<Ty>) -> (Ty, Ty) {
        for upper in self.demands(input) {
            let upper = self.view(upper);
            if let Some(indexer) = self.graph.table(upper).and_then(|table| table.indexer)
                && let Some(value) = indexer.access.read
            {
                return (self.graph.follow(indexer.key), self.graph.follow(value));
            }
        }
        let (key_slot, key) = key.map_or_else(|| self.derive(input), |key| (key, key));
        let (usage, (slot, value)) = (self.usage_table(input), self.derive(input));
        self.graph.update_table(usage, |table| {
            let write = table.indexer.and_then(|indexer| indexer.access.write);
            table.indexer =
                Some(Indexer { key: key_slot, access: Access { read: Some(slot), write } });
        });
        (key, value)
    }

    /// Notes that `value` is written to a field of an input, or else to its items.
    pub(super) fn demand_write(&mut self, input: Ty, name: Option<&Name>, value: Ty) {
        if !self.is_input(input) {
            return;
        }
        let usage = self.usage_table(input);
        let Some(table) = self.graph.table(usage) else { return };
        let old = match name {
            Some(name) => table.property(name).map(|property| property.access),
            None => table.indexer.map(|indexer| indexer.access),
        };
        let (read, written) = old.map_or((None, None), |old| (old.read, old.write));
        let access =
            Access { read, write: Some(self.union(&[written.unwrap_or(Ty::NEVER), value])) };
        self.graph.update_table(usage, |table| match name {
            Some(name) => set_property(table, name, access),
            None => {
                table.indexer =
                    Some(Indexer { key: table.indexer.map_or(Ty::NUMBER, |old| old.key), access })
            }
        });
    }

    /// The results of calling an input. All calls of it share one signature.
    pub(super) fn demand_call(
        &mut self,
        input: Ty,
        args: Pack<Ty>,
        wanted: Option<usize>,
    ) -> Pack<Ty> {
        let earlier = self.usage(input, |shape| matches!(shape, Shape::Signature(_)));
        let (params, mut slots) =
            match earlier.and_then(|earlier| self.graph.signature(earlier)).cloned() {
                Some(earlier) => {
                    let shared = earlier.params.items.len().min(args.items.len());
                    (self.union_of_packs(&[earlier.params, args], shared), earlier.results.items)
                }
                None => (args, vec![]),
            };
        while slots.len() < wanted.unwrap_or(1) {
            slots.push(self.derive(input).0);
        }
        let items = slots.iter().map(|&slot| self.graph.follow(slot)).collect();
        let signature = Signature { generics: vec![], params, results: Pack::closed(slots) };
        let mut demands = self.demands(input);
        demands.retain(|&demand| Some(demand) != earlier);
        demands.push(self.graph.new_signature(signature, Origin::Usage));
        self.set_demands(input, demands);
        Pack { items, tail: Tail::Repeat(Ty::IGNORED) }
    }

    /// Solves the inputs of `owner`, whose nodes begin at `start`, and adds the generics for them.
    pub(super) fn generalize(
        &mut self,
        owner: FunctionId,
        start: Ty,
        signature: &mut Signature<Ty>,
    ) {
        let is_own = |graph: &Graph, ty| matches!(*graph.node(ty), Node::Input { owner: of, .. } if of == owner);
        let next = |graph: &Graph, ty| match *graph.node(ty) {
            _ if ty < start => vec![],
            Node::Slot(input) if let Node::Input { uppers, .. } = graph.node(input) => {
                uppers.clone()
            }
            Node::Cell { lower, .. } => vec![lower],
            _ => graph.children(ty),
        };
        let whole = Shape::Signature(Box::new(signature.clone()));
        let mut visible = self.graph.reachable(&Vec::from_iter(whole.children()), next);
        // Generics are named in the order in which their values first appear in the code.
        visible.sort_unstable();
        let mut generics = FxHashMap::default();
        for &ty in visible.iter().filter(|&&ty| ty >= start) {
            if let Node::Cell { lower, .. } = *self.graph.node(ty) {
                self.graph.replace(
                    ty,
                    Node::Link(if lower == Ty::NEVER { Ty::UNCHECKED } else { lower }),
                );
            } else if is_own(self.graph, ty) && self.determined(ty).is_none() {
                let generic = self.graph.infer_generic(generic_name(generics.len()), start);
                signature.generics.push(generic);
                generics.insert(ty, self.graph.variable(generic));
            }
        }
        let mut solutions = vec![];
        for ty in self.graph.since(start) {
            match *self.graph.node(ty) {
                Node::Slot(input) if is_own(self.graph, input) => {
                    solutions.push((ty, self.requirement(input, generics.get(&input).copied())));
                }
                _ if is_own(self.graph, ty) => {
                    let value = generics.get(&ty).copied().or_else(|| self.determined(ty));
                    solutions.push((ty, value.unwrap_or(Ty::UNCHECKED)));
                }
                _ => {}
            }
        }
        for (ty, solution) in solutions {
            self.graph.replace(ty, Node::Link(solution));
        }
    }

    /// The one type that the demands on an input leave, if they do.
    fn determined(&mut self, input: Ty) -> Option<Ty> {
        let (mut kinds, mut found) = (Kinds::ALL, None);
        for upper in self.demands(input) {
            kinds = kinds.and(self.kinds(upper));
            found = found.or(Some(self.view(upper))
                .filter(|ty| matches!(*ty, Ty::NUMBER | Ty::STRING | Ty::BOOLEAN)));
        }
        match kinds {
            // Uses that no one value allows must be in branches that exclude each other.
            Kinds::NONE if self.is_lenient() => Some(Ty::UNCHECKED),
            Kinds::NONE => Some(Ty::NEVER),
            _ => found,
        }
    }

    /// What a caller must supply for an input.
    fn requirement(&mut self, input: Ty, generic: Option<Ty>) -> Ty {
        self.determined(input).unwrap_or_else(|| {
            let parts: Vec<_> = generic.into_iter().chain(self.demands(input)).collect();
            self.graph.new_intersection(&parts, Origin::Inferred)
        })
    }

    fn demands(&self, input: Ty) -> Vec<Ty> {
        match self.graph.node(input) {
            Node::Input { uppers, .. } => uppers.clone(),
            _ => vec![],
        }
    }

    fn set_demands(&mut self, input: Ty, uppers: Vec<Ty>) {
        if let Node::Input { owner, depth, .. } = *self.graph.node(input) {
            self.change(input, Node::Input { owner, depth, uppers });
        }
    }

    fn add_demand(&mut self, input: Ty, upper: Ty) {
        self.set_demands(input, [&self.demands(input)[..], &[upper]].concat());
    }

    /// A new input that is a part of another.
    fn derive(&mut self, input: Ty) -> (Ty, Ty) {
        match *self.graph.node(input) {
            Node::Input { owner, depth, .. } if depth < DEEPEST_INPUT => {
                self.new_input(owner, depth + 1)
            }
            _ => (Ty::UNCHECKED, Ty::UNCHECKED),
        }
    }

    /// The demand that collects one kind of use of an input.
    fn usage(&self, input: Ty, is_kind: fn(&Shape<Ty>) -> bool) -> Option<Ty> {
        let is_wanted = |&upper: &Ty| {
            self.graph.origin(upper) == Origin::Usage
                && self.graph.shape(upper).is_some_and(is_kind)
        };
        self.demands(input).into_iter().find(is_wanted)
    }

    fn usage_table(&mut self, input: Ty) -> Ty {
        self.usage(input, |shape| matches!(shape, Shape::Table(_))).unwrap_or_else(|| {
            let table = self.graph.new_table(Table::default(), Origin::Usage);
            self.add_demand(input, table);
            table
        })
    }
}

/// `a`, `b`, ..., `z`, `a1`, ...
fn generic_name(index: usize) -> Name {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string().into() } else { format!("{letter}{}", index / 26).into() }
}
