//! Disjunctive normal form: a union of intersections of atoms, some of them negated.
//!
//! An atom is any class whose form is no union, intersection or negation. `Bool` is spelled as its two
//! singletons. `Never` has no conjuncts, and `Any` is the conjunct without factors.

use egg::Id;
use rustc_hash::FxHashMap;

use super::kind::{are_disjoint, contains, is_definite};
use crate::budget::Budget;
use crate::{Name, Shape, TypeError};

/// Sorted, without repeats.
pub(super) type Dnf = Vec<Conjunct>;

/// Sorted, without repeats.
pub(super) type Conjunct = Vec<Factor>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Factor {
    pub(super) atom: Id,
    pub(super) negated: bool,
}

/// The atoms met so far, and the operations on forms over them.
pub(super) struct Atoms {
    shapes: FxHashMap<Id, Shape<Id>>,
    /// The properties of each table that hold a singleton, sorted by name.
    tags: FxHashMap<Id, Vec<(Name, Id)>>,
    unknown: Factor,
}

impl Atoms {
    pub(super) fn new(unknown: Id) -> Self {
        let shapes = FxHashMap::from_iter([(unknown, Shape::Unknown)]);
        Self {
            shapes,
            tags: FxHashMap::default(),
            unknown: Factor { atom: unknown, negated: false },
        }
    }

    pub(super) fn add(&mut self, atom: Id, shape: Shape<Id>, tags: Vec<(Name, Id)>) -> Dnf {
        self.tags.extend((!tags.is_empty()).then_some((atom, tags)));
        self.shapes.insert(atom, shape);
        vec![vec![Factor { atom, negated: false }]]
    }

    pub(super) fn shape(&self, factor: Factor) -> &Shape<Id> {
        &self.shapes[&factor.atom]
    }

    pub(super) fn or(&self, mut all: Dnf, budget: &mut Budget) -> Result<Dnf, TypeError> {
        loop {
            budget.spend(all.len())?;
            all.sort_unstable();
            all.dedup();
            let tops = [vec![], vec![self.unknown]];
            if let Some(top) = tops.into_iter().find(|top| all.binary_search(top).is_ok()) {
                return Ok(vec![top]);
            }
            if !self.fill_holes(&mut all, budget)? {
                return Ok(all);
            }
        }
    }

    pub(super) fn and(&self, operands: &[&Dnf], budget: &mut Budget) -> Result<Dnf, TypeError> {
        // Operands of one conjunct go in together, so that a long list of overloads is linear.
        let (plain, unions): (Vec<&Dnf>, Vec<&Dnf>) =
            operands.iter().partition(|dnf| dnf.len() == 1);
        let factors: Conjunct = plain.into_iter().flatten().flatten().copied().collect();
        budget.spend(factors.len())?;
        let mut product = Dnf::from_iter(self.simplify(factors));
        for union in unions {
            product = self.multiply(&product, union, budget)?;
        }
        Ok(product)
    }

    pub(super) fn not(&self, dnf: &Dnf, budget: &mut Budget) -> Result<Dnf, TypeError> {
        let flip = |factor: &Factor| vec![Factor { negated: !factor.negated, ..*factor }];
        let mut operands = vec![vec![vec![self.unknown]]];
        for conjunct in dnf {
            let flipped = conjunct.iter().filter(|&&factor| factor != self.unknown).map(flip);
            operands.push(self.or(flipped.collect(), budget)?);
        }
        self.and(&operands.iter().collect::<Vec<_>>(), budget)
    }

    fn multiply(&self, left: &Dnf, right: &Dnf, budget: &mut Budget) -> Result<Dnf, TypeError> {
        // `(a | b) & (a | c)` is `a | (b & c)`, and two singletons that differ share nothing.
        let (mut product, left_only): (Dnf, Dnf) =
            left.iter().cloned().partition(|conjunct| right.binary_search(conjunct).is_ok());
        let right_only: Vec<_> = right.iter().filter(|c| left.binary_search(c).is_err()).collect();
        let wide: Vec<_> = right_only.iter().copied().filter(|c| !self.is_singleton(c)).collect();
        for a in &left_only {
            for b in if self.is_singleton(a) { &wide } else { &right_only } {
                budget.spend(a.len() + b.len())?;
                if !self.have_different_tags(a, b) {
                    product.extend(self.simplify([a.as_slice(), b].concat()));
                }
            }
        }
        self.or(product, budget)
    }

    /// Whether two tables would merge into an empty one. Knowing it early spares the making of that table.
    fn have_different_tags(&self, a: &Conjunct, b: &Conjunct) -> bool {
        let tags = |factor: &Factor| self.tags.get(&factor.atom).filter(|_| !factor.negated);
        let differ = |a: &[(Name, Id)], b: &[(Name, Id)]| {
            a.iter().any(|(name, tag)| {
                b.binary_search_by_key(&name, |it| &it.0).is_ok_and(|at| b[at].1 != *tag)
            })
        };
        a.iter().filter_map(tags).any(|a| b.iter().filter_map(tags).any(|b| differ(a, b)))
    }

    fn is_singleton(&self, conjunct: &Conjunct) -> bool {
        matches!(conjunct[..], [only] if !only.negated && matches!(self.shape(only), Shape::Singleton(_)))
    }

    /// A conjunct without the factors that add nothing, or `None` if it has no values.
    fn simplify(&self, mut factors: Conjunct) -> Option<Conjunct> {
        factors.sort_unstable();
        factors.dedup();
        if factors.windows(2).any(|pair| pair[0].atom == pair[1].atom) {
            return None;
        }
        if factors.len() > 1 {
            factors.retain(|&factor| factor != self.unknown);
        }
        let is_string = |factor: &Factor| *self.shape(*factor) == Shape::Str;
        let no_strings = factors.iter().copied().find(|factor| factor.negated && is_string(factor));
        // All definite factors must be of one kind, so it is enough to hold each against the narrowest.
        let definite = factors.iter().filter(|f| !f.negated && is_definite(self.shape(**f)));
        let narrowest = definite.min_by_key(|factor| is_string(factor)).copied();

        let mut kept = Conjunct::with_capacity(factors.len());
        for factor in factors {
            let shape = self.shape(factor);
            let (inside, outside) = match narrowest.filter(|&narrowest| narrowest != factor) {
                Some(n) => (contains(shape, self.shape(n)), are_disjoint(shape, self.shape(n))),
                None => (false, false),
            };
            let (always, never) =
                if factor.negated { (outside, inside) } else { (inside, outside) };
            if never {
                return None;
            }
            let is_implied = factor.negated
                && no_strings.is_some_and(|all| all != factor && contains(self.shape(all), shape));
            if !always && !is_implied {
                kept.push(factor);
            }
        }
        Some(kept)
    }

    /// Shrinks each negated factor to the part that no other member holds: `(a & ~b) | b` is `a | b`, and
    /// `~string | (string & ~"x")` is `~"x" | (string & ~"x")`.
    fn fill_holes(&self, all: &mut Dnf, budget: &mut Budget) -> Result<bool, TypeError> {
        let mut changed = false;
        for index in 0..all.len() {
            let holes: Conjunct =
                all[index].iter().filter(|factor| factor.negated).copied().collect();
            budget.spend(holes.len() * all.len())?;
            let mut factors: Conjunct =
                all[index].iter().filter(|factor| !factor.negated).copied().collect();
            for hole in holes {
                let rest = all.iter().find_map(|member| self.rest_of_hole(hole, member));
                changed |= rest.is_some();
                factors.extend(rest.unwrap_or_else(|| vec![hole]));
            }
            if factors.is_empty() {
                factors.push(self.unknown);
            }
            factors.sort_unstable();
            all[index] = factors;
        }
        Ok(changed)
    }

    /// The holes that a member leaves in the atom of `hole`, if it holds all the rest of it.
    fn rest_of_hole(&self, hole: Factor, member: &Conjunct) -> Option<Conjunct> {
        let atom = self.shape(hole);
        let mut rest = Conjunct::new();
        for &factor in member {
            let (shape, is_same) = (self.shape(factor), factor.atom == hole.atom);
            match factor.negated {
                false if is_same || contains(shape, atom) => {}
                true if are_disjoint(shape, atom) => {}
                true if !is_same && contains(atom, shape) => rest.push(factor),
                _ => return None,
            }
        }
        Some(rest)
    }
}
