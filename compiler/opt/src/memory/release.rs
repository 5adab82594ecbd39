//! Releases dead values, and hands the references in them to the parts that are still in use.

use coil_ir::{Edge, Inst, Memory, Op, Sequence, Terminator, Value};
use coil_types::TypeId;

use crate::context::{field_types, payload_types};
use crate::edit::{jump, new_block};
use crate::memory::count::Counter;
use crate::memory::reuse::Token;
use crate::memory::roles::is_view;

/// While more variants than this are known, they are not searched for the parts of a dying value.
const KNOWN_LIMIT: usize = 64;

/// A field of a value that may hold references.
struct Field {
    /// How to read it.
    op: Op,
    ty: TypeId,
    /// The projection that takes over its references.
    heir: Option<Value>,
}

impl<'a> Counter<'a> {
    pub(super) fn retain(&mut self, value: Value) {
        self.count(Memory::Retain, value);
    }

    /// Releases the dead values that `chosen` picks.
    pub(super) fn settle(&mut self, chosen: impl Fn(&mut Self, Value) -> bool) {
        let mut kept = vec![];
        for value in std::mem::take(&mut self.dead) {
            if self.is_frozen(value) || !chosen(self, value) {
                kept.push(value);
                continue;
            }
            self.dead.push(value);
            while let Some(value) = self.dead.pop() {
                self.dissolve(value);
            }
        }
        self.dead = kept;
    }

    /// The live values that borrow from `value` with no other live one in between.
    pub(super) fn live_parts(&mut self, value: Value) -> Vec<Value> {
        if !self.lenders.contains(&value) {
            return vec![];
        }
        let eldest = self.holders.eldest(value);
        let mut parts = self.state.parts.remove(&eldest).unwrap_or_default();
        parts.retain(|part| self.is_live(*part) && !self.state.owned.contains(part));
        let holds = |other: &Value| {
            *other == value || self.is_live(*other) || self.state.owned.contains(other)
        };
        let is_near = |part: &Value| self.holders.lineage(*part).skip(1).find(holds) == Some(value);
        let found = parts.iter().copied().filter(is_near).collect();
        self.state.parts.insert(eldest, parts);
        found
    }

    /// Changes a count, unless the value is known to be of a variant that has none.
    fn count(&mut self, change: fn(Option<u32>) -> Memory, value: Value) {
        let (ty, variant) = (self.out.type_of(value), self.state.variants.get(&value).copied());
        if variant.is_none_or(|variant| self.rules.storage.is_variant_counted(ty, variant)) {
            self.memory(change(variant), &[value]);
        }
    }

    /// Gives up a dead value. A child that leads to a live part inherits its field's references;
    /// if that child is dead too, it is dissolved next.
    fn dissolve(&mut self, value: Value) {
        let mut heirs: Vec<(Op, Value)> = vec![];
        for part in self.live_parts(value) {
            let read = self.read_towards(value, part).filter(|read| {
                let is_rival = |(op, heir): &(Op, Value)| {
                    (*op == read.op || is_view(op)) && *heir != read.result
                };
                !self.is_doomed && !heirs.iter().any(is_rival)
            });
            match read {
                Some(read) if heirs.iter().any(|&(_, heir)| heir == read.result) => {}
                Some(read) => heirs.push((read.op.clone(), read.result)),
                None => {
                    self.retain(part);
                    self.own(part);
                }
            }
        }
        self.add_known_parts(value, &mut heirs);
        if let Some(&(Op::Payload { variant, .. }, _)) = heirs.first() {
            self.state.variants.insert(value, variant);
        }
        self.state.owned.swap_remove(&value);
        if !self.is_doomed && !self.state.emptied.contains(&value) {
            self.take_apart(value, &heirs);
        }
        heirs.into_iter().for_each(|(_, heir)| self.own(heir));
    }

    /// Also makes heirs of the dead unions in an unboxed value whose variant is known, as that makes
    /// them cheaper to release, and their cells can be reused.
    fn add_known_parts(&self, value: Value, heirs: &mut Vec<(Op, Value)>) {
        if self.is_doomed
            || !self.lenders.contains(&value)
            || self.state.variants.len() > KNOWN_LIMIT
            || self.rules.storage.is_boxed(self.source.values[value])
        {
            return;
        }
        let mut known: Vec<Value> = self.state.variants.keys().copied().collect();
        known.sort_unstable();
        for read in known
            .into_iter()
            .filter(|&part| !self.is_live(part))
            .filter_map(|part| self.read_towards(value, part))
        {
            let is_plain = !self.is_live(read.result) && !self.state.owned.contains(&read.result);
            if is_plain && !is_view(&read.op) && heirs.iter().all(|(op, _)| *op != read.op) {
                heirs.push((read.op.clone(), read.result));
            }
        }
    }

    /// The projection of `value` that leads to `part`, if it can take over references from `value`.
    fn read_towards(&self, value: Value, part: Value) -> Option<&'a Inst> {
        let child =
            self.holders.lineage(part).find(|&other| self.holders.parent(other) == Some(value))?;
        self.defining[child].filter(|read| {
            matches!(read.op, Op::Field(_) | Op::Payload { .. }) || is_view(&read.op)
        })
    }

    fn take_apart(&mut self, value: Value, heirs: &[(Op, Value)]) {
        if heirs.is_empty() && self.reusable_size(value).is_none() {
            return self.count(Memory::Release, value);
        }
        if let [(Op::Sequence(Sequence::Slice), view)] = *heirs {
            return self.trim(view);
        }
        let (ty, variant) = (self.out.type_of(value), self.state.variants.get(&value).copied());
        let fields = self.fields(ty, variant, heirs);
        match variant.and_then(|variant| Some((variant, self.rules.storage.cell(ty, variant)?))) {
            Some((variant, cell)) => self.open_cell(value, variant, cell.size, &fields),
            None => self.release_unclaimed(value, &fields),
        }
    }

    /// Lets go of the items that were sliced off, one of which may be waiting to be its own sole owner.
    fn trim(&mut self, view: Value) {
        let storage = self.rules.storage;
        if storage
            .types
            .shape(self.out.type_of(view))
            .children()
            .any(|item| storage.is_counted(item))
        {
            self.memory(Memory::Trim, &[view]);
        }
    }

    fn fields(&self, ty: TypeId, variant: Option<u32>, heirs: &[(Op, Value)]) -> Vec<Field> {
        let storage = self.rules.storage;
        let types = match variant {
            Some(variant) => payload_types(storage.types, ty, variant).to_vec(),
            None => field_types(storage.types, ty).unwrap_or_default(),
        };
        let describe = |(field, ty)| {
            let op = variant.map_or(Op::Field(field), |variant| Op::Payload { variant, field });
            let heir = heirs.iter().find(|(read, _)| *read == op).map(|&(_, heir)| heir);
            Field { op, ty, heir }
        };
        (0..).zip(types).filter(|&(_, ty)| storage.is_counted(ty)).map(describe).collect()
    }

    fn release_unclaimed(&mut self, value: Value, fields: &[Field]) {
        for field in fields.iter().filter(|field| field.heir.is_none()) {
            let content = self.out.emit(field.op.clone(), &[value], field.ty);
            self.memory(Memory::Release(None), &[content]);
        }
    }

    /// With the only reference, the heirs get the cell's fields for nothing, and its memory is free.
    /// Otherwise they need references of their own.
    fn open_cell(&mut self, value: Value, variant: u32, size: u32, fields: &[Field]) {
        let is_wanted = self.reusable_size(value).is_some();
        let is_likely = is_wanted && self.will_be_reused(size);
        let [unique, shared, after] =
            [(); 3].map(|()| new_block(self.out.function, Terminator::Unreachable));
        let is_unique =
            self.out.emit(Op::Memory(Memory::IsUnique(variant)), &[value], self.basic.bool);
        self.out.end(Terminator::Branch(is_unique, [unique, shared].map(Edge::from)));

        self.out.block = unique;
        self.release_unclaimed(value, fields);
        let token = self.out.emit(Op::Memory(Memory::Token(variant)), &[value], self.basic.u64);
        if !is_wanted {
            self.memory(Memory::Free { size, nullable: false }, &[token]);
        }
        self.out.end(jump(after, is_wanted.then_some(token).as_slice()));

        self.out.block = shared;
        let token = is_wanted.then(|| self.spare_cell(value, variant, size, is_likely));
        for field in fields {
            match field.heir {
                // Reading it again here spares the other path a load, if the field stays as it is.
                Some(_) if is_likely => {
                    let content = self.out.emit(field.op.clone(), &[value], field.ty);
                    self.retain(content);
                }
                Some(heir) => self.retain(heir),
                None => {}
            }
        }
        self.memory(Memory::ReleaseShared(variant), &[value]);
        self.out.end(jump(after, token.as_slice()));

        self.out.block = after;
        if is_wanted {
            let token = self.out.function.values.alloc(self.basic.u64);
            self.out.function.blocks[after].params.push(token);
            let origin = Some((value, variant));
            self.state.tokens.push(Token { value: token, size, nullable: !is_likely, origin });
        }
    }
}
