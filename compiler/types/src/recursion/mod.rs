//! The rules for which recursive aliases a program may declare.
//!
//! Whether an expansion is finite is decided on the graph of parameters, by the test that is known
//! as expansiveness and credited to Kennedy and Pierce (2007). A use `B<.. x ..>`
//! in the body of `A` gives an edge from the parameter `x` of `A` to a parameter of `B`. The edge *grows*
//! if `x` stands under a constructor there. The expansion is infinite exactly when such an edge lies on
//! a cycle.
//!
//! | Alias | Edges | Expansion |
//! |---|---|---|
//! | `Shift<a, b> = { a, Shift<b, number> }` | `b -> a` | finite |
//! | `Swap<a, b> = { a, Swap<b, a> }` | `a -> b`, `b -> a` | finite |
//! | `Weird<a> = { a, Weird<{ a }> }` | `a -> a`, growing | infinite |
//! | `Idle<a> = { Idle<{ a }> }` | none, as `a` never shows | finite |

mod usage;

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Components, TypeError, strongly_connected_components};
use usage::{Depth, Usage};

/// How much recursion is accepted, from most to least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recursion {
    /// Every alias whose expansion is finite.
    #[default]
    Finite,
    /// In a recursive use, the arguments are the alias's own parameters, or mention none of them.
    Loose,
    /// In a recursive use, the arguments are the alias's own parameters.
    Exact,
    /// Every cycle passes through a nominal type.
    Nominal,
}

/// An alias, in a front end's own syntax. Aliases are numbered by their place in a slice.
#[derive(Clone, Copy, Debug)]
pub struct Declaration<T> {
    /// How many parameters it has.
    pub parameters: usize,
    /// What it stands for.
    pub body: T,
}

/// As much of a piece of type syntax as the rules need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Syntax<T> {
    /// A parameter of the alias that is being declared.
    Parameter(usize),
    /// A use of an alias.
    Use {
        /// Its number.
        alias: usize,
        /// One for each parameter.
        args: Vec<T>,
    },
    /// An untagged union. Nesting one in itself makes nothing new.
    Union(Vec<T>),
    /// An intersection, of which the same holds.
    Intersection(Vec<T>),
    /// Any other constructor, or a variable that a generic function binds.
    Other(Vec<T>),
}

/// A use of an alias that the rule does not allow.
#[derive(Clone, Debug)]
pub struct Refusal<T> {
    /// The alias whose body has the use.
    pub alias: usize,
    /// The use.
    pub at: T,
    /// The alias that it names.
    pub used: usize,
    /// Whether the expansion is infinite, so that no rule would allow it.
    pub grows: bool,
    /// The uses that lead from `alias` back to itself, starting with this one; or just this one.
    cycle: Vec<(usize, Vec<T>)>,
}

/// The uses that break a rule, by alias. Of those that make the same parameters grow, one is given.
///
/// [`Recursion::Nominal`] counts as [`Recursion::Finite`] here, as it says nothing about parameters.
///
/// ```
/// use coil_types::{Declaration, Recursion, Syntax, check_recursion};
///
/// // Weird<a> = (a, Weird<[a]>)
/// let view = |term: &str| match term {
///     "a" => Syntax::Parameter(0),
///     "[a]" => Syntax::Other(vec!["a"]),
///     "Weird<[a]>" => Syntax::Use { alias: 0, args: vec!["[a]"] },
///     _ => Syntax::Other(vec!["a", "Weird<[a]>"]),
/// };
/// let weird = Declaration { parameters: 1, body: "(a, Weird<[a]>)" };
/// let refusals = check_recursion(Recursion::Finite, &[weird], view);
/// assert_eq!(refusals[0].at, "Weird<[a]>");
///
/// let print = |_, term: &str, args: &[String]| term.replace('a', &args[0]);
/// let expansions = refusals[0].expansions(2, vec!["a".to_string()], print);
/// assert_eq!(expansions[1].1, ["[[a]]"]);
/// ```
///
/// # Panics
///
/// Where [`try_check_recursion`] gives an error.
pub fn check_recursion<T: Copy + Eq + Hash>(
    rule: Recursion,
    declarations: &[Declaration<T>],
    view: impl FnMut(T) -> Syntax<T>,
) -> Vec<Refusal<T>> {
    try_check_recursion(rule, declarations, view).expect("the syntax is well formed")
}

/// As [`check_recursion`], with an error if a use names no declaration, or a term is its own part.
pub fn try_check_recursion<T: Copy + Eq + Hash>(
    rule: Recursion,
    declarations: &[Declaration<T>],
    view: impl FnMut(T) -> Syntax<T>,
) -> Result<Vec<Refusal<T>>, TypeError> {
    let usage = Usage::new(declarations, view)?;
    let mut refusals = growing_uses(&usage);
    if let Recursion::Exact | Recursion::Loose = rule {
        let growing: FxHashSet<_> = refusals.iter().map(|r| (r.alias, r.at)).collect();
        let irregular = irregular_uses(&usage, rule);
        refusals.extend(irregular.into_iter().filter(|r| !growing.contains(&(r.alias, r.at))));
    }
    refusals.sort_by_key(|refusal| refusal.alias);
    Ok(refusals)
}

/// For each alias, which of its parameters show in its expansion. An expansion that
/// [`check_recursion`] accepts ends only if the arguments for the others are ignored.
#[doc(hidden)]
pub fn live_parameters<T: Copy + Eq + Hash>(
    declarations: &[Declaration<T>],
    view: impl FnMut(T) -> Syntax<T>,
) -> Vec<Vec<bool>> {
    let live = |depths: Vec<Depth>| depths.into_iter().map(|it| it != Depth::Absent).collect();
    let usage = Usage::new(declarations, view).expect("the syntax is well formed");
    usage.depths.into_iter().map(live).collect()
}

impl<T: Copy> Refusal<T> {
    /// The first instances that the use leads to, each as an alias and its arguments: `count` of them if
    /// it grows, and otherwise one.
    ///
    /// `params` stand for the parameters of [`Refusal::alias`]. `substitute(alias, term, args)` gives a
    /// term from the body of `alias` with `args` in the place of its parameters.
    pub fn expansions<V>(
        &self,
        count: usize,
        params: Vec<V>,
        mut substitute: impl FnMut(usize, T, &[V]) -> V,
    ) -> Vec<(usize, Vec<V>)> {
        let mut instances = vec![(self.alias, params)];
        for (used, terms) in self.cycle.iter().cycle().take(if self.grows { count } else { 1 }) {
            let (alias, args) = &instances[instances.len() - 1];
            let args = terms.iter().map(|&term| substitute(*alias, term, args)).collect();
            instances.push((*used, args));
        }
        instances.split_off(1)
    }
}

/// A use: an alias, and a node of its body.
type Site = (usize, usize);

/// An edge of the graph of parameters.
struct Flow {
    to: usize,
    depth: Depth,
    site: Site,
}

fn refuse<T: Copy>(usage: &Usage<T>, cycle: &[Site], grows: bool) -> Refusal<T> {
    let step = |&(alias, node): &Site| {
        let body = &usage.bodies[alias];
        let Syntax::Use { alias: used, args } = &body[node].syntax else {
            unreachable!("it is a use")
        };
        (*used, args.iter().map(|&arg| body[arg].term).collect())
    };
    let (alias, node) = cycle[0];
    let cycle: Vec<_> = cycle.iter().map(step).collect();
    Refusal { alias, at: usage.bodies[alias][node].term, used: cycle[0].0, grows, cycle }
}

/// The recursive uses whose arguments are not as `Exact` or `Loose` wants them.
fn irregular_uses<T: Copy>(usage: &Usage<T>, rule: Recursion) -> Vec<Refusal<T>> {
    let mut refusals = Vec::new();
    for (alias, body) in usage.bodies.iter().enumerate() {
        let mut mentions_parameter = Vec::with_capacity(body.len());
        for (node, item) in body.iter().enumerate() {
            let mentions = matches!(item.syntax, Syntax::Parameter(_))
                || item.syntax.children().iter().any(|&child| mentions_parameter[child]);
            mentions_parameter.push(mentions);

            let Syntax::Use { alias: used, args } = &item.syntax else { continue };
            let is_own = |(index, &arg): (usize, &usize)| matches!(body[arg].syntax, Syntax::Parameter(own) if own == index);
            let is_exact =
                args.len() == usage.depths[alias].len() && args.iter().enumerate().all(is_own);
            let is_allowed = args.is_empty() || is_exact || (rule == Recursion::Loose && !mentions);
            if !is_allowed && usage.groups.component_of(*used) == usage.groups.component_of(alias) {
                refusals.push(refuse(usage, &[(alias, node)], false));
            }
        }
    }
    refusals
}

/// One growing use for each component of the graph of parameters that has any.
fn growing_uses<T: Copy>(usage: &Usage<T>) -> Vec<Refusal<T>> {
    let flows = parameter_graph(usage);
    let components =
        strongly_connected_components(flows.len(), |from| flows[from].iter().map(|flow| flow.to));
    let mut cycles: Vec<Vec<Site>> = Vec::new();
    for members in components.iter() {
        let edges = members
            .iter()
            .flat_map(|&from| flows[from].iter().map(move |flow| (from, flow)))
            .filter(|(from, flow)| {
                components.component_of(flow.to) == components.component_of(*from)
            });
        let has_union = edges.clone().any(|(_, flow)| flow.depth == Depth::InUnion);
        let growing = edges.filter(|(_, flow)| {
            flow.depth == Depth::Nested || (has_union && flow.depth == Depth::InIntersection)
        });
        if let Some((from, flow)) = growing.min_by_key(|(_, flow)| flow.site) {
            let way_back = shortest_way(&flows, &components, flow.to, from);
            cycles.push([flow.site].into_iter().chain(way_back).collect());
        }
    }
    cycles.sort();
    cycles.dedup_by_key(|cycle| cycle[0]);
    cycles.iter().map(|cycle| refuse(usage, cycle, true)).collect()
}

/// The edges that leave each parameter. Those of all aliases are numbered in one row.
fn parameter_graph<T>(usage: &Usage<T>) -> Vec<Vec<Flow>> {
    let mut firsts = vec![0];
    for depths in &usage.depths {
        firsts.push(firsts[firsts.len() - 1] + depths.len());
    }
    let mut flows: Vec<Vec<Flow>> = (0..firsts[usage.depths.len()]).map(|_| Vec::new()).collect();
    for (alias, body) in usage.bodies.iter().enumerate() {
        let occurrences = usage.occurrences(alias);
        // Parents come after children, so a backward pass finds the nodes that show in the expansion.
        let mut shows = vec![false; body.len()];
        shows[body.len() - 1] = true;
        for node in (0..body.len()).rev() {
            if !shows[node] {
                continue;
            }
            for (position, child, _) in usage.live_children(&body[node].syntax) {
                shows[child] = true;
                let Syntax::Use { alias: used, .. } = body[node].syntax else { continue };
                for &(parameter, depth) in &occurrences[child] {
                    let to = firsts[used] + position;
                    flows[firsts[alias] + parameter].push(Flow { to, depth, site: (alias, node) });
                }
            }
        }
    }
    flows
}

/// The uses on a shortest path between two parameters of one component.
fn shortest_way(
    flows: &[Vec<Flow>],
    components: &Components,
    start: usize,
    goal: usize,
) -> Vec<Site> {
    let mut came_from = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(from) = queue.pop_front().filter(|&from| from != goal) {
        for flow in &flows[from] {
            let is_inside = components.component_of(flow.to) == components.component_of(start);
            if is_inside && !came_from.contains_key(&flow.to) {
                came_from.insert(flow.to, (from, flow.site));
                queue.push_back(flow.to);
            }
        }
    }
    let (mut way, mut at) = (Vec::new(), goal);
    while at != start {
        let (from, site) = came_from[&at];
        way.push(site);
        at = from;
    }
    way.reverse();
    way
}
