//! Why two types that were written differently are equal.
//!
//! The normal form has decided that they are. This walks the two spellings side by side, and wherever
//! one is not in normal form, names the laws that bring it there. The pairs that it meets are a
//! bisimulation up to those laws.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::path::{Trail, steps};
use super::{Assumptions, Path, Step};
use crate::draft::Node;
use crate::{Draft, DraftId, Literal, Name, Normalized, Pack, Shape, Tail, TypeId, Types};

/// The most pairs that a proof lists.
const MOST_PAIRS: usize = 40;

/// Why two types are equal.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Proof {
    /// The parts that were matched, nearest first. Leaves without names are left out.
    pub pairs: Vec<Match>,
    /// How many more there are.
    pub omitted: usize,
    /// Each law that was needed, with the first place where it was.
    pub laws: Vec<(Law, Path)>,
}

/// A part of one type, and the part of the other that it equals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Match {
    /// Where they are.
    pub path: Path,
    /// The name of the first, if it has one.
    pub left: Option<Name>,
    /// The name of the second.
    pub right: Option<Name>,
    /// The type that both are.
    pub ty: TypeId,
    /// Whether both are recursive and were matched before, so that the walk ends here.
    pub closes_cycle: bool,
}

/// A reason why two spellings mean one type. It prints as a clause that states it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`Display`, below, states each law")]
pub enum Law {
    Unroll,
    Reorder,
    Rename,
    Splice,
    Flatten,
    Repeat,
    Never,
    Top,
    Booleans,
    AbsorbSubtype,
    AbsorbSupertype,
    Distribute,
    Disjoint,
    MergeTables,
    EmptyTable,
    Negate,
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unroll => "a recursive type equals its unrolling",
            Self::Reorder => "the order of fields, variants and members does not matter",
            Self::Rename => "the names of generic parameters do not matter",
            Self::Splice => "a pack within a pack is spliced in",
            Self::Flatten => "nested unions and intersections flatten",
            Self::Repeat => "a repeated member counts once",
            Self::Never => "never adds nothing to a union, and empties an intersection",
            Self::Top => "any and unknown fill a union, and add nothing to an intersection",
            Self::Booleans => "true | false is boolean",
            Self::AbsorbSubtype => "a union absorbs a subtype of another member",
            Self::AbsorbSupertype => "an intersection drops a supertype of another member",
            Self::Distribute => "an intersection distributes over a union",
            Self::Disjoint => "types that share no value intersect to never",
            Self::MergeTables => "intersected tables merge field by field",
            Self::EmptyTable => "a table that must hold a never has no values",
            Self::Negate => "negation moves inward, and cancels against what it negates",
        })
    }
}

/// `left` and `right` must have the same canonical type.
pub(super) fn prove(
    types: &Types,
    draft: &Draft,
    normalized: &Normalized,
    left: DraftId,
    right: DraftId,
) -> Proof {
    let mut reader =
        Reader { types, draft, normalized, laws: Vec::new(), survivors: FxHashMap::default() };
    let mut proof = Proof::default();
    let mut assumed = Assumptions::default();
    let mut listed = FxHashSet::default();
    // With its parent in the key, a pair comes up again when a cycle leads back to it.
    let mut trail = Trail::new((Part::Written(left), Part::Written(right), None));
    let mut at = 0;
    while let Some((left, right, _)) = trail.get(at) {
        let ty = reader.type_of(left);
        let ((left, left_name), (right, right_name)) =
            (reader.simplify(left), reader.simplify(right));
        let is_news = assumed.add(left, right);
        if is_news {
            for (step, left, right) in reader.paired_children(left, right) {
                trail.push(at, step, (left, right, Some(at)));
            }
        }
        let closes_cycle = !is_news && left != right && types.is_recursive(ty);
        reader.laws.extend(closes_cycle.then_some(Law::Unroll));
        for law in reader.laws.drain(..) {
            if proof.laws.iter().all(|(known, _)| *known != law) {
                proof.laws.push((law, trail.path(at)));
            }
        }
        let is_named = left_name.is_some() || right_name.is_some();
        let is_notable = at == 0 || is_named || types.shape(ty).children().len() > 0;
        if is_notable && listed.insert((left, right, closes_cycle)) {
            if proof.pairs.len() < MOST_PAIRS {
                proof.pairs.push(Match {
                    path: trail.path(at),
                    left: left_name,
                    right: right_name,
                    ty,
                    closes_cycle,
                });
            } else {
                proof.omitted += 1;
            }
        }
        at += 1;
    }
    proof
}

/// A part of a type. One that a law made, such as a merged table, has no spelling.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Written(DraftId),
    Canonical(TypeId),
}

struct Reader<'a> {
    types: &'a Types,
    draft: &'a Draft,
    normalized: &'a Normalized,
    /// Those used at the current pair.
    laws: Vec<Law>,
    /// A wide set may be met once for each of its members.
    survivors: FxHashMap<DraftId, Option<DraftId>>,
}

impl<'a> Reader<'a> {
    fn type_of(&self, part: Part) -> TypeId {
        match part {
            Part::Written(node) => self.normalized[node],
            Part::Canonical(ty) => ty,
        }
    }

    fn canonical(&self, node: DraftId) -> &'a Shape<TypeId> {
        self.types.shape(self.normalized[node])
    }

    /// The outermost spelling of a part that has the constructor of its normal form, and its first name.
    fn simplify(&mut self, mut part: Part) -> (Part, Option<Name>) {
        let mut name = None;
        while let Part::Written(node) = part {
            name = name.or_else(|| self.draft.name_of(node).cloned());
            let ty = self.normalized[node];
            part = match self.draft.node(node) {
                Node::Alias(other) => Part::Written(*other),
                Node::Shape(Shape::Union(_) | Shape::Intersection(_)) => {
                    match self.survivor(node) {
                        Some(only) => Part::Written(only),
                        None if self.types.shape(ty).is_set() => break,
                        None => Part::Canonical(ty),
                    }
                }
                Node::Shape(shape) => match self.law_of(shape, ty) {
                    Some(law) => {
                        self.laws.push(law);
                        Part::Canonical(ty)
                    }
                    None => break,
                },
                Node::Existing(_) | Node::Reserved => Part::Canonical(ty),
            };
        }
        (part, name)
    }

    /// The member that a written set comes down to, if there is one.
    fn survivor(&mut self, set: DraftId) -> Option<DraftId> {
        if !self.survivors.contains_key(&set) {
            let ty = self.normalized[set];
            let survivor = self.members(set).into_iter().find(|&it| self.normalized[it] == ty);
            self.survivors.insert(set, survivor);
        }
        self.survivors[&set]
    }

    /// The law that changes a constructor that is no set, if one does.
    fn law_of(&self, shape: &Shape<DraftId>, ty: TypeId) -> Option<Law> {
        let nests = |pack: &Pack<DraftId>| matches!(pack.tail, Tail::Spread(rest) if matches!(self.canonical(rest), Shape::Pack(_)));
        match (shape, self.types.shape(ty)) {
            (Shape::Table(_), Shape::Never) => Some(Law::EmptyTable),
            (Shape::Negation(_), Shape::Negation(_)) => None,
            (Shape::Negation(_), _) => Some(Law::Negate),
            (Shape::Signature(s), _) if nests(&s.params) || nests(&s.results) => Some(Law::Splice),
            (Shape::Pack(pack), Shape::Pack(_)) if !nests(pack) => None,
            (Shape::Pack(_), _) => Some(Law::Splice),
            _ => None,
        }
    }

    /// The members of a written set, through nested sets of the same kind. Notes the laws that they need.
    fn members(&mut self, set: DraftId) -> Vec<DraftId> {
        let is_union = matches!(self.draft.node(set), Node::Shape(Shape::Union(_)));
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![set];
        while let Some(member) = pending.pop() {
            let mut node = member;
            while let Node::Alias(other) = self.draft.node(node) {
                node = *other;
            }
            match self.draft.node(node) {
                Node::Shape(shape)
                    if shape.is_set() && matches!(shape, Shape::Union(_)) == is_union =>
                {
                    self.laws.extend((node != set).then_some(Law::Flatten));
                    if seen.insert(node) {
                        pending.extend(shape.children().rev());
                    } else {
                        self.laws.push(Law::Repeat);
                    }
                }
                _ => members.push(member),
            }
        }
        self.note_laws(set, is_union, &members);
        members
    }

    fn note_laws(&mut self, set: DraftId, is_union: bool, members: &[DraftId]) {
        let result = self.canonical(set);
        let mut kept = FxHashSet::from_iter([self.normalized[set]]);
        kept.extend(result.children().filter(|_| result.is_set()));
        let has = |test: fn(&Shape<TypeId>) -> bool| {
            members.iter().filter(|&&m| test(self.canonical(m))).count()
        };
        let tables = has(|shape| matches!(shape, Shape::Table(_)));
        let has_never = has(|shape| *shape == Shape::Never) > 0;
        let has_union = has(|shape| matches!(shape, Shape::Union(_))) > 0;
        let has_bool = has(|shape| *shape == Shape::Bool) > 0;
        let has_negation = has(|shape| matches!(shape, Shape::Negation(_))) > 0;
        let has_top = has(|shape| matches!(shape, Shape::Any | Shape::Unknown)) > 0;
        let folds_booleans =
            !has_bool && kept.iter().any(|&ty| *self.types.shape(ty) == Shape::Bool);

        let mut seen = FxHashSet::default();
        for &member in members {
            let law = match self.canonical(member) {
                _ if !seen.insert(self.normalized[member]) => Law::Repeat,
                _ if kept.contains(&self.normalized[member]) => continue,
                Shape::Never => Law::Never,
                Shape::Any | Shape::Unknown => Law::Top,
                Shape::Union(_) if is_union => Law::Flatten,
                Shape::Singleton(Literal::Bool(_)) if is_union && folds_booleans => Law::Booleans,
                _ if is_union && has_top => Law::Top,
                _ if has_negation => Law::Negate,
                _ if is_union => Law::AbsorbSubtype,
                _ if has_never => Law::Never,
                _ if has_union => Law::Distribute,
                Shape::Table(_) if tables > 1 => Law::MergeTables,
                _ if *result == Shape::Never => Law::Disjoint,
                _ => Law::AbsorbSupertype,
            };
            self.laws.push(law);
        }
    }

    /// The shape of a simplified part. The members of a set are the canonical ones, spelled if possible.
    fn shape(&mut self, part: Part) -> Shape<Part> {
        let canonical = self.types.shape(self.type_of(part));
        let Part::Written(node) = part else { return canonical.map(Part::Canonical) };
        match self.draft.node(node) {
            Node::Shape(shape) if !shape.is_set() => shape.map(Part::Written),
            _ => {
                let members = self.members(node).into_iter().rev();
                let spelled: FxHashMap<TypeId, DraftId> =
                    members.map(|m| (self.normalized[m], m)).collect();
                canonical
                    .map(|ty| spelled.get(&ty).map_or(Part::Canonical(ty), |&m| Part::Written(m)))
            }
        }
    }

    /// The order in which the members of a set were written, if they were.
    fn written_order(&mut self, part: Part, members: &[TypeId]) -> Option<Vec<TypeId>> {
        let Part::Written(node) = part else { return None };
        let mut unseen: FxHashSet<TypeId> = members.iter().copied().collect();
        let written = self.members(node).into_iter().map(|member| self.normalized[member]);
        let order = written.filter(|ty| unseen.remove(ty)).collect();
        unseen.is_empty().then_some(order)
    }

    fn paired_children(&mut self, left: Part, right: Part) -> Vec<(Option<Step>, Part, Part)> {
        let ty = self.type_of(left);
        // Beneath a binder, the two sides may number its variables differently.
        let is_renamed = ty != self.type_of(right);
        let (mut a, mut b) = (self.shape(left), self.shape(right));
        let steps: Vec<Option<Step>> = match self.types.shape(ty) {
            Shape::Union(_) | Shape::Intersection(_) if is_renamed => Vec::new(),
            Shape::Union(members) | Shape::Intersection(members) => {
                let orders =
                    self.written_order(left, members).zip(self.written_order(right, members));
                self.laws.extend(orders.is_some_and(|(a, b)| a != b).then_some(Law::Reorder));
                let names = self.types.member_names(members).into_iter();
                names.map(|name| self.types.member_step(members, name)).collect()
            }
            Shape::Variable(_) => Vec::new(),
            Shape::Signature(signature) if !signature.generics.is_empty() => {
                self.laws.push(Law::Rename);
                steps(&a).into_iter().map(Some).collect()
            }
            _ => {
                let are_written = matches!((left, right), (Part::Written(_), Part::Written(_)));
                self.laws
                    .extend((are_written && a.map(drop) != b.map(drop)).then_some(Law::Reorder));
                // Normalization has found the names to be distinct.
                _ = (a.sort_names(), b.sort_names());
                steps(&a).into_iter().map(Some).collect()
            }
        };
        steps
            .into_iter()
            .zip(a.children().zip(b.children()))
            .map(|(step, (a, b))| (step, a, b))
            .collect()
    }
}
