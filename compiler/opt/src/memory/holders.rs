//! What keeps each value alive.
//!
//! A projection needs no reference of its own while the value that it came from is alive. Nor does
//! a block parameter, if all that it is given comes from one value that is alive there anyway: a
//! loop can then walk down a list without touching a count. What is read from a mutable place is
//! borrowed in the same way, unless the place may be overwritten while it is in use.

use coil_ir::{Block, Function, Inst, Memory, Op, Ownership, Value};
use rustc_hash::FxHashMap;

use crate::analysis::liveness::{LastUses, Liveness};
use crate::analysis::writes::Places;
use crate::edit::{definitions, jump_args, predecessors};
use crate::memory::Rules;
use crate::memory::roles::{is_projection, takes_over};
use crate::table::Table;

/// A part that lies deeper than this takes a reference of its own, so that no lineage is long.
const DEPTH_LIMIT: usize = 32;

/// What keeps a value alive when it is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holder {
    /// It holds no reference, or only to static data.
    Nobody,
    /// The caller or a global, for as long as this call lasts.
    Outside,
    /// It is reached from this value.
    Parent(Value),
    /// It comes with a reference of its own.
    Itself,
}

/// The holder of each value of a function.
pub(super) struct Holders {
    holder: Table<Value, Holder>,
    /// The mutable places on the way from a value's holder to it.
    crossed: FxHashMap<Value, Places>,
}

impl Holders {
    pub(super) fn new(
        function: &Function,
        ownership: &[Ownership],
        liveness: &Liveness,
        rules: &Rules<'_>,
    ) -> Self {
        let mut holders = Self {
            holder: Table::new(&function.values, Holder::Nobody),
            crossed: FxHashMap::default(),
        };
        for (&param, &ownership) in function.params().iter().zip(ownership) {
            if rules.storage.is_counted(function.values[param]) {
                let owned = ownership == Ownership::Owned;
                holders.holder[param] = if owned { Holder::Itself } else { Holder::Outside };
            }
        }
        let sources = predecessors(function);
        loop {
            while holders.propagate(function, &sources, liveness, rules) {}
            if !holders.detach(function, liveness, rules) {
                return holders;
            }
        }
    }

    /// For a function whose `ownership` is filled in.
    pub(super) fn of_function(function: &Function, rules: &Rules<'_>) -> Self {
        Self::new(function, &function.ownership, &rules.liveness(function), rules)
    }

    pub(super) fn of(&self, value: Value) -> Holder {
        self.holder[value]
    }

    pub(super) fn parent(&self, value: Value) -> Option<Value> {
        if let Holder::Parent(parent) = self.holder[value] { Some(parent) } else { None }
    }

    /// A value, its parent, and so on.
    pub(super) fn lineage(&self, value: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(value), |&value| self.parent(value))
    }

    /// The end of a value's lineage.
    pub(super) fn eldest(&self, value: Value) -> Value {
        self.lineage(value).last().unwrap_or(value)
    }

    /// The holder at the end of a value's lineage.
    pub(super) fn root(&self, value: Value) -> Holder {
        self.holder[self.eldest(value)]
    }

    /// One round over the function. Holders start as `Nobody` and only move towards `Itself`.
    fn propagate(
        &mut self,
        function: &Function,
        sources: &Table<Block, Vec<Block>>,
        liveness: &Liveness,
        rules: &Rules<'_>,
    ) -> bool {
        let is_counted = |value| rules.storage.is_counted(function.values[value]);
        let mut changed = false;
        for (block, data) in function.blocks.iter() {
            for (position, &param) in data.params.iter().enumerate() {
                if block != function.entry() && is_counted(param) {
                    let args = sources[block]
                        .iter()
                        .map(|&from| jump_args(&function.blocks[from])[position]);
                    changed |= self.merge(param, args, |value| liveness.is_live(value, block));
                }
            }
            for inst in data.insts.iter().filter(|inst| is_counted(inst.result)) {
                changed |= self.visit(function, inst, rules);
            }
        }
        changed
    }

    fn visit(&mut self, function: &Function, inst: &Inst, rules: &Rules<'_>) -> bool {
        let is_unboxed = match inst.op {
            Op::Record => true,
            Op::Variant(variant) => {
                rules.storage.cell(function.values[inst.result], variant).is_none()
            }
            _ => false,
        };
        let holder = match inst.op {
            _ if is_unboxed => {
                return self.merge(inst.result, inst.args.iter().copied(), |_| false);
            }
            Op::Constant(_) | Op::Memory(Memory::Hole) => Holder::Nobody,
            Op::Closure(_) if inst.args.is_empty() => Holder::Nobody,
            Op::LoadGlobal(_) => Holder::Outside,
            _ if is_projection(&inst.op)
                && self.lineage(inst.args[0]).nth(DEPTH_LIMIT).is_none() =>
            {
                Holder::Parent(inst.args[0])
            }
            _ => Holder::Itself,
        };
        let is_load = matches!(inst.op, Op::Load(_) | Op::LoadGlobal(_));
        self.set(inst.result, holder, if is_load { rules.writes.place(function, inst) } else { 0 })
    }

    /// Finds the holder of a value that is one of `inputs`, or is made of them.
    fn merge(
        &mut self,
        value: Value,
        inputs: impl Iterator<Item = Value> + Clone,
        is_live: impl Fn(Value) -> bool,
    ) -> bool {
        let mut holder = self.holder[value];
        for input in inputs.clone() {
            if self.root(input) != Holder::Nobody && self.lineage(input).all(|other| other != value)
            {
                holder = self.common_holder(holder, input, &is_live);
            }
        }
        let mut crossed = self.crossed(value);
        if !self.crossed.is_empty() {
            for input in inputs {
                let way = self.lineage(input).take_while(|&other| Holder::Parent(other) != holder);
                crossed = way.fold(crossed, |all, other| all | self.crossed(other));
            }
        }
        self.set(value, holder, crossed)
    }

    /// The nearest live holder both of `input` and of what `holder` holds.
    fn common_holder(
        &self,
        holder: Holder,
        input: Value,
        is_live: impl Fn(Value) -> bool,
    ) -> Holder {
        let covers = |candidate: Value| match holder {
            Holder::Nobody => true,
            Holder::Parent(parent) => self.lineage(parent).any(|other| other == candidate),
            Holder::Outside | Holder::Itself => false,
        };
        if let Some(common) = self.lineage(input).find(|&other| is_live(other) && covers(other)) {
            return Holder::Parent(common);
        }
        let before = if let Holder::Parent(parent) = holder { self.root(parent) } else { holder };
        if before != Holder::Itself && self.root(input) == Holder::Outside {
            Holder::Outside
        } else {
            Holder::Itself
        }
    }

    fn set(&mut self, value: Value, holder: Holder, crossed: Places) -> bool {
        if self.holder[value] == Holder::Itself {
            return false;
        }
        let changed = std::mem::replace(&mut self.holder[value], holder) != holder;
        if holder == Holder::Itself {
            self.crossed.remove(&value);
        } else if crossed != 0 {
            return self.crossed.insert(value, crossed) != Some(crossed) || changed;
        }
        changed
    }

    fn crossed(&self, value: Value) -> Places {
        self.crossed.get(&value).copied().unwrap_or(0)
    }

    /// Gives a reference of its own to each value that a write could cut off from its holder.
    fn detach(&mut self, function: &Function, liveness: &Liveness, rules: &Rules<'_>) -> bool {
        if self.crossed.is_empty() {
            return false;
        }
        let mut last_uses = LastUses::new(function);
        let mut changed = false;
        for (block, data) in function.blocks.iter() {
            last_uses.enter(function, liveness, block);
            let mut defined = definitions(data);
            let mut fragile = liveness.on_entry(block).to_vec();
            fragile.extend(defined.by_ref().take(data.params.len()));
            for (step, inst) in data.insts.iter().enumerate() {
                let written = rules.writes.by(function, inst);
                if written != 0 {
                    let lent = |value| {
                        let mut args = inst.args.iter().enumerate();
                        matches!(inst.op, Op::Call(_) | Op::CallExtern(_))
                            && args.any(|(at, &arg)| {
                                arg == value && !takes_over(&inst.op, at, rules.signatures)
                            })
                    };
                    let survives = |value| last_uses.is_needed(value, step + 1) || lent(value);
                    fragile.retain(|&value| survives(value) && self.is_fragile(value));
                    for &value in &fragile {
                        if self.is_cut(value, written, survives) {
                            changed |= self.set(value, Holder::Itself, 0);
                        }
                    }
                }
                fragile.extend(defined.next());
            }
        }
        changed
    }

    /// Whether a value is reached through a mutable place.
    pub(super) fn is_fragile(&self, value: Value) -> bool {
        self.lineage(value).any(|other| self.crossed(other) != 0)
    }

    /// Whether a write hits the way to a value from its nearest ancestor that survives.
    fn is_cut(&self, value: Value, written: Places, survives: impl Fn(Value) -> bool) -> bool {
        let mut way = self.lineage(value).take_while(|&other| other == value || !survives(other));
        way.any(|other| self.crossed(other) & written != 0)
    }
}
