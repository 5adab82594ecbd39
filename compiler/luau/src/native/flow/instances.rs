//! The specializations of each function, and which of them a call uses.
//!
//! Calls whose arguments have the same coarse types share an instance, whose parameters grow to
//! admit them all. A function has a budget of instances; past it, calls share the last one.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use coil_source::Span;
use coil_types::strongly_connected_components;
use indexmap::{IndexMap, IndexSet};
use la_arena::{Arena, Idx};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Facts, Ty};
use crate::ast::FunctionId;

pub(crate) type InstanceId = Idx<Instance>;

/// A spot in the code of one instance. In a function that is expanded in place, it is also
/// particular to the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Body(InstanceId),
    Inner(u32),
}

/// A function, for particular types of arguments.
#[derive(Debug)]
pub(crate) struct Instance {
    pub function: FunctionId,
    /// Whether it runs under a `pcall`. If not, an error ends the program on the spot.
    pub is_protected: bool,
    /// The function value itself, then each parameter, then `...` as a pack if there is one.
    pub params: Vec<Ty>,
    /// A set of packs.
    pub result: Ty,
    /// Whether it may end with an error for a `pcall`.
    pub raises: bool,
    /// The user's code on whose behalf it was first called.
    pub origin: Span,
    pub callers: BTreeSet<InstanceId>,
    /// Whether it is known to call itself, perhaps by way of others.
    pub is_recursive: bool,
    pub status: Status,
    creator: Option<InstanceId>,
    /// The call that uses it, as long as there is just one.
    only_call: Option<Place>,
}

/// Where an instance stands in a sweep of the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// No call has reached it in this sweep. It may no longer be in use.
    Unvisited,
    /// It has been walked, and nothing that it relied on has changed since.
    Current,
    /// It waits to be walked again.
    Queued,
}

/// How freely a function is specialized.
#[derive(Clone, Copy)]
pub(crate) struct Sharing {
    /// How many instances it may have.
    pub budget: usize,
    /// How many of them a recursion may pass through.
    pub depth: usize,
}

/// A call that needs an instance.
pub(crate) struct Call<'a> {
    pub function: FunctionId,
    pub is_protected: bool,
    /// As `Instance::params`.
    pub args: &'a [Ty],
    /// Which arguments count exactly, and not just by their coarse types.
    pub exact: &'a [bool],
    pub sharing: Sharing,
    pub caller: Option<(InstanceId, Place)>,
    pub origin: Span,
}

#[derive(Default)]
pub(crate) struct Instances {
    all: Arena<Instance>,
    families: FxHashMap<(FunctionId, bool), Family>,
    /// The instance that each call last created.
    created: FxHashMap<(Place, FunctionId), InstanceId>,
    places: IndexSet<(Place, Span), FxBuildHasher>,
}

/// The instances of one function.
#[derive(Default)]
struct Family {
    routes: IndexMap<Vec<Ty>, InstanceId, FxBuildHasher>,
    members: Vec<InstanceId>,
    /// After how many merges of classes the keys of `routes` were brought up to date.
    merges: u32,
}

impl Instances {
    pub(crate) fn count(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn place(&mut self, within: Place, span: Span) -> Place {
        Place::Inner(self.places.insert_full((within, span)).0 as u32)
    }

    pub(crate) fn start_sweep(&mut self) {
        self.all.values_mut().for_each(|instance| instance.status = Status::Unvisited);
    }

    /// The instance for a call, with its parameters grown to admit the arguments.
    pub(crate) fn select(&mut self, call: &Call<'_>, facts: &mut Facts) -> InstanceId {
        let key = call.args.iter().zip(call.exact);
        let key: Vec<Ty> = key
            .map(|(&ty, &exact)| if exact { facts.current(ty) } else { facts.coarse(ty) })
            .collect();
        let id = match self.family(call, facts).routes.get(&key) {
            Some(&id) => id,
            None => {
                let id = self.reuse(call, facts).unwrap_or_else(|| self.create(call));
                self.family(call, facts).routes.insert(key, id);
                facts.changes += 1;
                id
            }
        };
        let instance = &mut self.all[id];
        for (param, &arg) in instance.params.iter_mut().zip(call.args) {
            if let Some(wider) = facts.grow(*param, arg) {
                *param = wider;
                facts.woken.push(id);
            }
        }
        if let Some((_, place)) = call.caller {
            instance.only_call = instance.only_call.filter(|&only| only == place);
        }
        id
    }

    /// Marks the instances that are on a cycle of calls, and counts those that were not yet marked.
    pub(crate) fn find_recursion(&mut self) -> u64 {
        let all: Vec<&Instance> = self.all.values().collect();
        let components = strongly_connected_components(all.len(), |node| {
            all[node].callers.iter().map(|caller| caller.into_raw().into_u32() as usize)
        });
        let mut found = 0;
        for (node, instance) in self.all.values_mut().enumerate() {
            found += u64::from(components.is_cyclic(node) && !instance.is_recursive);
            instance.is_recursive |= components.is_cyclic(node);
        }
        found
    }

    /// An instance, the one that created it, and so on.
    fn lineage(&self, id: InstanceId) -> impl Iterator<Item = InstanceId> {
        std::iter::successors(Some(id), |&id| self.all[id].creator)
    }

    fn family(&mut self, call: &Call<'_>, facts: &mut Facts) -> &mut Family {
        let family = self.families.entry((call.function, call.is_protected)).or_default();
        if family.merges != facts.merges {
            family.merges = facts.merges;
            for (key, id) in std::mem::take(&mut family.routes) {
                let key = key.into_iter().map(|ty| facts.current(ty)).collect();
                family.routes.entry(key).or_insert(id);
            }
        }
        family
    }

    /// An existing instance that should take a call with new types of arguments.
    fn reuse(&mut self, call: &Call<'_>, facts: &mut Facts) -> Option<InstanceId> {
        let (caller, place) = call.caller?;
        if let Some(id) = self.outgrown(call, place, facts) {
            self.family(call, facts).routes.retain(|_, target| *target != id);
            return Some(id);
        }
        let mut is_kin = |id: &InstanceId| {
            let instance = &self.all[*id];
            instance.function == call.function
                && instance.is_protected == call.is_protected
                && facts.current(instance.params[0]) == facts.current(call.args[0])
        };
        let recursive: Vec<InstanceId> = self.lineage(caller).filter(&mut is_kin).collect();
        if recursive.len() >= call.sharing.depth {
            return Some(recursive[0]);
        }
        let members = &self.families[&(call.function, call.is_protected)].members;
        if members.len() < call.sharing.budget {
            return None;
        }
        members.iter().copied().filter(is_kin).nth(call.sharing.budget - 1)
    }

    /// The instance that this call made for itself when less was known of its arguments.
    fn outgrown(&self, call: &Call<'_>, place: Place, facts: &mut Facts) -> Option<InstanceId> {
        let id = *self.created.get(&(place, call.function))?;
        let instance = &self.all[id];
        let mut pairs = instance.params.iter().zip(call.args).zip(call.exact);
        let grew = pairs.all(|((&old, &new), &exact)| {
            let (old, new) = (facts.current(old), facts.current(new));
            let kinds = &facts.kinds;
            let kept = kinds.all(old, |narrow| kinds.any(new, |wide| kinds.covers(wide, narrow)));
            if exact { old == new } else { kept }
        });
        let alone = instance.only_call == Some(place) && instance.is_protected == call.is_protected;
        (grew && alone).then_some(id)
    }

    fn create(&mut self, call: &Call<'_>) -> InstanceId {
        let id = self.all.alloc(Instance {
            function: call.function,
            is_protected: call.is_protected,
            params: call.args.to_vec(),
            result: Ty::NEVER,
            raises: false,
            origin: call.origin,
            callers: BTreeSet::new(),
            is_recursive: false,
            status: Status::Unvisited,
            creator: call.caller.map(|(caller, _)| caller),
            only_call: call.caller.map(|(_, place)| place),
        });
        self.families.entry((call.function, call.is_protected)).or_default().members.push(id);
        self.created.extend(call.caller.map(|(_, place)| ((place, call.function), id)));
        id
    }
}

impl Index<InstanceId> for Instances {
    type Output = Instance;

    fn index(&self, id: InstanceId) -> &Instance {
        &self.all[id]
    }
}

impl IndexMut<InstanceId> for Instances {
    fn index_mut(&mut self, id: InstanceId) -> &mut Instance {
        &mut self.all[id]
    }
}
