//! Equivalence by the definitions, on graphs as they were written, with no care for cost.

use std::collections::{BTreeSet, HashSet};

use coil_types::{Literal, Shape, Signature};

use crate::graphs::Graph;

/// For each pair of nodes, the length of the shortest path to different constructors, if there is one.
pub(crate) fn distances(graph: &Graph) -> Vec<Vec<Option<usize>>> {
    let nodes = || 0..graph.len();
    let clash = |a: usize, b: usize| (graph[a].map(drop) != graph[b].map(drop)).then_some(0);
    let mut known: Vec<Vec<_>> = nodes().map(|a| nodes().map(|b| clash(a, b)).collect()).collect();
    loop {
        let step = |a: usize, b: usize| {
            let pairs = graph[a].children().zip(graph[b].children());
            known[a][b]
                .or_else(|| pairs.filter_map(|(a, b)| known[a][b]).min().map(|nearest| nearest + 1))
        };
        let next: Vec<Vec<_>> = nodes().map(|a| nodes().map(|b| step(a, b)).collect()).collect();
        if next == known {
            return known;
        }
        known = next;
    }
}

/// An intersection of nodes.
type Meet = BTreeSet<usize>;
/// The pairs of variables, by number, that are the same on the two sides.
type Same = BTreeSet<(u32, u32)>;
type Goal = (Meet, Meet, Same);

/// Subtyping as the greatest fixed point of its rules: assume, look, and try again without what failed.
pub(crate) struct Subtyping {
    graph: Graph,
    refuted: HashSet<Goal>,
    assumed: HashSet<Goal>,
}

impl Subtyping {
    pub(crate) fn new(graph: &Graph) -> Self {
        let booleans = [true, false].map(|value| Shape::Singleton(Literal::Bool(value)));
        let spelled_out = |shape: &Shape<usize>| match shape {
            Shape::Bool => Shape::Union(vec![graph.len(), graph.len() + 1]),
            _ => shape.clone(),
        };
        let graph = graph.iter().map(spelled_out).chain(booleans).collect();
        Self { graph, refuted: HashSet::new(), assumed: HashSet::new() }
    }

    pub(crate) fn holds(&mut self, sub: usize, sup: usize) -> bool {
        loop {
            let known = self.refuted.len();
            let holds = self.goal(([sub].into(), [sup].into(), [(0, 0), (1, 1)].into()));
            if self.refuted.len() == known {
                return holds;
            }
            self.assumed.clear();
        }
    }

    fn goal(&mut self, goal: Goal) -> bool {
        if self.refuted.contains(&goal) || !self.assumed.insert(goal.clone()) {
            return !self.refuted.contains(&goal);
        }
        let (subs, sups) = (self.cases(&goal.0), self.cases(&goal.1));
        let holds = subs.iter().all(|sub| {
            self.is_empty(sub, &mut Vec::new())
                || sups.iter().any(|sup| sup.iter().all(|&atom| self.is_below(sub, atom, &goal.2)))
        });
        if !holds {
            self.refuted.insert(goal);
        }
        holds
    }

    /// The intersections of constructors of which an intersection of nodes is the union.
    fn cases(&self, meet: &Meet) -> Vec<Meet> {
        let mut cases = vec![Meet::new()];
        for &node in meet {
            let own: Vec<Meet> = match &self.graph[node] {
                Shape::Never => vec![],
                Shape::Any => vec![Meet::new()],
                Shape::Union(members) => {
                    members.iter().flat_map(|&m| self.cases(&[m].into())).collect()
                }
                Shape::Intersection(members) => self.cases(&members.iter().copied().collect()),
                _ => vec![[node].into()],
            };
            cases = cases.iter().flat_map(|case| own.iter().map(move |more| case | more)).collect();
            cases.sort();
            cases.dedup();
        }
        cases
    }

    /// What reading, or writing, a property means in each table of a case.
    fn property(&self, case: &Meet, name: &str, is_read: bool) -> Meet {
        let side = |&node: &usize| match &self.graph[node] {
            Shape::Table(table) => table
                .property(name)
                .and_then(|p| if is_read { p.access.read } else { p.access.write }),
            _ => None,
        };
        case.iter().filter_map(side).collect()
    }

    fn is_empty(&self, case: &Meet, path: &mut Vec<Meet>) -> bool {
        let shapes = || case.iter().map(|&node| &self.graph[node]);
        if shapes().any(|a| shapes().any(|b| are_apart(a, b))) {
            return true;
        }
        if path.contains(case) {
            return false;
        }
        path.push(case.clone());
        let is_empty = ["x", "y"].iter().any(|name| {
            self.cases(&self.property(case, name, true))
                .iter()
                .all(|inner| self.is_empty(inner, path))
        });
        path.pop();
        is_empty
    }

    fn is_below(&mut self, case: &Meet, atom: usize, same: &Same) -> bool {
        let shapes: Vec<Shape<usize>> = case.iter().map(|&node| self.graph[node].clone()).collect();
        match self.graph[atom].clone() {
            Shape::Unknown => !case.is_empty(),
            Shape::Table(table) => {
                shapes.iter().any(|shape| matches!(shape, Shape::Table(_)))
                    && table.properties.iter().all(|p| {
                        let (reads, writes) = (
                            self.property(case, &p.name, true),
                            self.property(case, &p.name, false),
                        );
                        p.access.read.is_none_or(|read| {
                            !reads.is_empty() && self.goal((reads, [read].into(), same.clone()))
                        }) && p.access.write.is_none_or(|write| {
                            !writes.is_empty() && self.goal(([write].into(), writes, flip(same)))
                        })
                    })
            }
            wanted => shapes.iter().any(|shape| match (shape, &wanted) {
                (Shape::Signature(a), Shape::Signature(b)) => self.functions(a, b, same.clone()),
                (Shape::Variable(a), Shape::Variable(b)) => same.contains(&(a.number, b.number)),
                (Shape::Singleton(Literal::Str(_)), Shape::Str) => true,
                _ => *shape == wanted,
            }),
        }
    }

    fn functions(
        &mut self,
        sub: &Signature<usize>,
        sup: &Signature<usize>,
        mut same: Same,
    ) -> bool {
        for (a, b) in sub.generics.iter().zip(&sup.generics) {
            same.retain(|pair| pair.0 != a.number && pair.1 != b.number);
            same.insert((a.number, b.number));
        }
        self.goal(([sup.params.items[0]].into(), [sub.params.items[0]].into(), flip(&same)))
            && self.goal(([sub.results.items[0]].into(), [sup.results.items[0]].into(), same))
    }
}

fn flip(same: &Same) -> Same {
    same.iter().map(|&(a, b)| (b, a)).collect()
}

fn are_apart(a: &Shape<usize>, b: &Shape<usize>) -> bool {
    let kind = |shape: &Shape<usize>| match shape {
        Shape::Unknown | Shape::Variable(_) => None,
        Shape::Table(_) => Some("table".to_owned()),
        Shape::Signature(_) => Some("function".to_owned()),
        // The graphs have one string singleton.
        Shape::Singleton(Literal::Str(_)) => Some("Str".to_owned()),
        other => Some(format!("{other:?}")),
    };
    kind(a).zip(kind(b)).is_some_and(|(a, b)| a != b)
}
