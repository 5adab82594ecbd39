//! Subtyping of functions and of lists of values, with the rules on arity.
//!
//! A missing value is `nil`. A function literal drops extra arguments, which its type records as a
//! tail of [`Ty::IGNORED`]. A written type has no such tail, so it takes extra `nil`s only: it may
//! hide an optional parameter of the function behind it.

use coil_types::{Pack, Shape, Signature, Step, Tail};

use super::{Clash, Goal, Mismatch, Search, Verdict, verdict};
use crate::check::Checker;
use crate::graph::{Node, Origin, Ty};

/// A function that is applied to itself would be instantiated for ever. One comparison trusts it
/// after this many times.
const MOST_INSTANCES: usize = 24;

/// What becomes of the values that there is no place for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum Surplus {
    MustBeNil,
    Dropped,
}

impl Checker<'_, '_> {
    /// Requires a list of values to fit a list of places.
    pub(in crate::check) fn relate_packs(
        &mut self,
        values: &Pack<Ty>,
        places: &Pack<Ty>,
        surplus: Surplus,
        lenient: bool,
    ) -> Result<(), Mismatch> {
        let [sub, sup] = [values, places].map(|pack| self.graph.written(Shape::Pack(pack.clone())));
        let goal = Goal { sub, sup, lenient, reversed: false, way: None };
        self.attempt(|checker| {
            let mut search = Search::default();
            let spread = checker.spread(goal, values, places, surplus, Step::Position, &mut search);
            spread.map_err(|clash| Mismatch {
                path: search.path(None),
                sub,
                sup,
                reversed: false,
                clash,
            })?;
            checker.search(search)
        })
    }

    /// A signature with a new variable for each of its generics.
    pub(in crate::check) fn freshen(
        &mut self,
        signature: &Signature<Ty>,
    ) -> (Signature<Ty>, Vec<Ty>) {
        let cells: Vec<_> = signature.generics.iter().map(|_| self.graph.new_cell()).collect();
        (self.graph.instantiate(signature, &cells), cells)
    }

    pub(super) fn compare_packs(&mut self, goal: Goal, search: &mut Search) -> Verdict {
        let [values, places] =
            [goal.sub, goal.sup].map(|ty| Pack { items: vec![], tail: Tail::Spread(ty) });
        self.spread(goal, &values, &places, Surplus::MustBeNil, Step::Position, search)
    }

    pub(super) fn compare_functions(
        &mut self,
        mut goal: Goal,
        sub: Ty,
        sup: Ty,
        search: &mut Search,
    ) -> Verdict {
        let (Some(mut given), Some(mut wanted)) =
            (self.graph.signature(sub).cloned(), self.graph.signature(sup).cloned())
        else {
            return Err(Clash::Different);
        };
        goal.lenient &= self.graph.origin(sub) != Origin::Written;
        if !wanted.generics.is_empty() {
            // The generics of `sup` stand for any types at all, so nothing else may mention them.
            let rigid: Vec<_> = (wanted.generics.iter())
                .map(|&generic| {
                    let generic = self.graph.unmentioned(generic, &[sub, sup]);
                    self.graph.variable(generic)
                })
                .collect();
            let packs = |f: &Signature<Ty>| Vec::from_iter(f.generics.iter().map(|g| g.is_pack));
            let are_alike = packs(&given) == packs(&wanted);
            wanted = self.graph.instantiate(&wanted, &rigid);
            if are_alike {
                let renamed = self.graph.instantiate(&given, &rigid);
                let [renamed, target] =
                    [(renamed, sub), (wanted.clone(), sup)].map(|(signature, of)| {
                        self.graph.new_signature(signature, self.graph.origin(of))
                    });
                if self.holds(goal, renamed, target) {
                    return Ok(());
                }
            }
        }
        if let Some(&generic) = given.generics.first() {
            let count = self.relation.instances.entry(generic).or_default();
            *count += 1;
            if *count > MOST_INSTANCES {
                return Ok(());
            }
        }
        given = self.freshen(&given).0;
        if matches!(wanted.params.tail, Tail::Repeat(Ty::IGNORED)) {
            wanted.params.tail = Tail::Closed;
        }
        self.spread(
            goal,
            &wanted.params,
            &given.params,
            Surplus::MustBeNil,
            Step::Parameter,
            search,
        )?;
        let step = match wanted.results.items.len() {
            0 | 1 => |_| Step::Result(None),
            _ => |position| Step::Result(Some(position)),
        };
        self.spread(goal, &given.results, &wanted.results, Surplus::Dropped, step, search)
    }

    /// Adds a goal for each value and the place that it goes to.
    fn spread(
        &mut self,
        goal: Goal,
        values: &Pack<Ty>,
        places: &Pack<Ty>,
        surplus: Surplus,
        step: fn(usize) -> Step,
        search: &mut Search,
    ) -> Verdict {
        let (values, places) = (self.graph.flatten(values), self.graph.flatten(places));
        if values.items == [Ty::NEVER] && surplus == Surplus::Dropped {
            return Ok(());
        }
        let shared = values.items.len().min(places.items.len());
        let ends_in_any = values.items.last().is_some_and(|&last| self.view(last) == Ty::ANY);
        for (position, (&value, &place)) in values.items.iter().zip(&places.items).enumerate() {
            search.descend(goal, step(position), value, place);
        }
        let values = Pack { items: values.items[shared..].to_vec(), ..values };
        let places = Pack { items: places.items[shared..].to_vec(), ..places };
        if self.bind_pack(&places, &values) || self.bind_pack(&values, &places) {
            return Ok(());
        }
        for (position, &place) in places.items.iter().enumerate() {
            let value = match values.tail {
                Tail::Closed => Ty::NIL,
                Tail::Repeat(value) => value,
                Tail::Spread(_) => Ty::UNKNOWN,
            };
            search.descend(goal, step(shared + position), value, place);
        }
        let place = match places.tail {
            Tail::Repeat(place) => place,
            Tail::Closed if surplus == Surplus::Dropped => return Ok(()),
            Tail::Closed => {
                let are_nil = values.items.iter().all(|&value| self.holds(goal, value, Ty::NIL));
                let is_open = match values.tail {
                    Tail::Closed => false,
                    // The count is trusted where the values fill some places, as in `f(unpack(t))`.
                    Tail::Repeat(value) => places.items.is_empty() && !self.fits(value, Ty::NIL),
                    Tail::Spread(_) => true,
                };
                return if are_nil && !is_open { Ok(()) } else { Err(Clash::Surplus(shared)) };
            }
            Tail::Spread(_) => {
                // Nothing else can be cast to a generic pack, so a last `any` stands for one.
                let is_top = match values.tail {
                    Tail::Repeat(item) => self.is_unchecked(item),
                    tail => tail == Tail::Closed && ends_in_any,
                };
                return verdict(is_top || (values.items.is_empty() && values.tail == places.tail));
            }
        };
        let rest = match values.tail {
            Tail::Closed => None,
            Tail::Repeat(value) => Some(value),
            Tail::Spread(_) => Some(Ty::UNKNOWN),
        };
        for (position, &value) in values.items.iter().chain(&rest).enumerate() {
            search.descend(goal, step(shared + position), value, place);
        }
        Ok(())
    }

    /// If all that is left of `pack` is an unsolved variable, solves it as `other`.
    fn bind_pack(&mut self, pack: &Pack<Ty>, other: &Pack<Ty>) -> bool {
        let Tail::Spread(variable) = pack.tail else { return false };
        let is_free = pack.items.is_empty() && self.is_cell(variable);
        if is_free && other.tail != pack.tail {
            let solution = self.graph.new_pack(other.clone());
            self.change(variable, Node::Link(solution));
        }
        is_free
    }
}
