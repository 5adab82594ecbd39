//! Paths into a type, and the search for the shortest one to a difference.

use std::fmt;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::{Access, Name, Pack, Shape, Tail};

/// A way from a type to a part of it. It prints as `Cons.1 -> Cons.0`, and a long one is abbreviated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    /// From the outside in; none for the type itself.
    pub steps: Vec<Step>,
}

/// From a type to one of its children. Positions count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A field of a record, or a property of a table.
    Field(Name),
    /// What a write to a property takes, where that is not what a read gives.
    Write(Name),
    /// An item of a tuple or a pack.
    Position(usize),
    /// An item of the payload of a variant.
    Payload(Name, usize),
    /// The items of a list, or the values of an indexer.
    Item,
    /// The keys of an indexer.
    Key,
    /// The metatable.
    Metatable,
    /// A parameter of a function.
    Parameter(usize),
    /// The result of a function, or one of several.
    Result(Option<usize>),
    /// An argument of a named type.
    Argument(usize),
    /// What a box, a nominal type or a negation wraps.
    Contents,
    /// A member of a union or an intersection.
    Member(Name),
}

/// Where two types part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference<T> {
    /// The way there, which is the same in both.
    pub path: Path,
    /// What the first type has there.
    pub left: T,
    /// What the second has.
    pub right: T,
}

/// Searches two graphs side by side, breadth first, for the nearest pair of nodes that clash.
///
/// `children` gives `None` for a pair that clashes, and otherwise the pairs to look at next, each with
/// the step to show for it, if any. It is asked once for each pair, so cycles are fine.
pub(super) fn shortest_difference<T: Copy + Eq + Hash>(
    left: T,
    right: T,
    mut children: impl FnMut(T, T) -> Option<Vec<(Option<Step>, T, T)>>,
) -> Option<Difference<T>> {
    let mut trail = Trail::new((left, right));
    let mut at = 0;
    while let Some((left, right)) = trail.get(at) {
        let Some(pairs) = children(left, right) else {
            return Some(Difference { path: trail.path(at), left, right });
        };
        pairs.into_iter().for_each(|(step, left, right)| trail.push(at, step, (left, right)));
        at += 1;
    }
    None
}

/// The queue of a breadth-first search, which remembers how it first came to each item.
pub(super) struct Trail<T> {
    items: IndexMap<T, (usize, Option<Step>), FxBuildHasher>,
}

impl<T: Copy + Eq + Hash> Trail<T> {
    pub(super) fn new(root: T) -> Self {
        Self { items: IndexMap::from_iter([(root, (0, None))]) }
    }

    pub(super) fn get(&self, index: usize) -> Option<T> {
        self.items.get_index(index).map(|(&item, _)| item)
    }

    pub(super) fn push(&mut self, from: usize, step: Option<Step>, item: T) {
        self.items.entry(item).or_insert((from, step));
    }

    pub(super) fn path(&self, mut index: usize) -> Path {
        let mut steps = Vec::new();
        while index != 0 {
            let (from, step) = &self.items[index];
            steps.extend(step.clone());
            index = *from;
        }
        steps.reverse();
        Path { steps }
    }
}

/// The step to each child of a shape that is no set, in the order of [`Shape::children`].
pub(super) fn steps<T: Copy + PartialEq>(shape: &Shape<T>) -> Vec<Step> {
    let count = shape.children().len();
    let length = |pack: &Pack<T>| pack.items.len() + usize::from(pack.tail != Tail::Closed);
    let place = |access: Access<T>, read: Step, write: Step| {
        [access.read.map(|_| read), access.write.map(|_| write)].into_iter().flatten()
    };
    match shape {
        Shape::List(_) => vec![Step::Item],
        Shape::Record(fields) | Shape::Ref(fields) => {
            fields.iter().map(|f| Step::Field(f.name.clone())).collect()
        }
        Shape::Tuple(_) | Shape::Pack(_) => (0..count).map(Step::Position).collect(),
        Shape::Tagged(variants) => variants
            .iter()
            .flat_map(|v| {
                (0..v.payload.len()).map(|position| Step::Payload(v.name.clone(), position))
            })
            .collect(),
        Shape::Function { params, .. } => {
            (0..params.len()).map(Step::Parameter).chain([Step::Result(None)]).collect()
        }
        Shape::Signature(signature) => {
            let results = length(&signature.results);
            let result = |position| Step::Result((results > 1).then_some(position));
            (0..count - results).map(Step::Parameter).chain((0..results).map(result)).collect()
        }
        Shape::Table(table) => {
            let mut steps = Vec::new();
            for p in &table.properties {
                steps.extend(place(
                    p.access,
                    Step::Field(p.name.clone()),
                    Step::Write(p.name.clone()),
                ));
            }
            if let Some(indexer) = table.indexer {
                steps.push(Step::Key);
                steps.extend(place(indexer.access, Step::Item, Step::Item));
            }
            steps.extend(table.metatable.map(|_| Step::Metatable));
            steps
        }
        Shape::Nominal { args, .. } => {
            (0..args.len()).map(Step::Argument).chain([Step::Contents]).collect()
        }
        Shape::Opaque { .. } | Shape::Application { .. } => {
            (0..count).map(Step::Argument).collect()
        }
        _ => vec![Step::Contents; count],
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(name) => f.write_str(name),
            Self::Write(name) => write!(f, "write {name}"),
            Self::Position(position) => write!(f, ".{position}"),
            Self::Payload(variant, position) => write!(f, "{variant}.{position}"),
            Self::Item => f.write_str("item"),
            Self::Key => f.write_str("key"),
            Self::Metatable => f.write_str("metatable"),
            Self::Parameter(position) => write!(f, "parameter {}", position + 1),
            Self::Result(None) => f.write_str("result"),
            Self::Result(Some(position)) => write!(f, "result {}", position + 1),
            Self::Argument(position) => write!(f, "argument {}", position + 1),
            Self::Contents => f.write_str("contents"),
            Self::Member(name) => write!(f, "as {name}"),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Longer runs of one step are counted.
        const LONGEST_RUN: usize = 3;
        /// So many parts are shown at each end.
        const END: usize = 8;

        let mut parts: Vec<(String, usize)> = Vec::new();
        for run in self.steps.chunk_by(|a, b| a == b) {
            if run.len() > LONGEST_RUN {
                parts.push((format!("{} ({} times)", run[0], run.len()), run.len()));
            } else {
                parts.extend(run.iter().map(|step| (step.to_string(), 1)));
            }
        }
        if parts.len() > 2 * END + 1 {
            let middle = END..parts.len() - END;
            let count = parts[middle.clone()].iter().map(|(_, count)| count).sum();
            parts.splice(middle, [(format!("({count} more steps)"), count)]);
        }
        f.write_str(&parts.into_iter().map(|(text, _)| text).collect::<Vec<_>>().join(" -> "))
    }
}
