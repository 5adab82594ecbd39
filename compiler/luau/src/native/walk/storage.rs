//! Cells: making them, and reading and writing their slots and lists.

use coil_ir::{Compare, Op, Sequence, Value};
use coil_source::Span;
use coil_types::{Shape, TypeId};
use rustc_hash::FxHashMap;

use super::{NOTHING, Val, Walk};
use crate::native::flow::{Atom, ClassId, Signature, Slot, Ty};
use crate::native::output::Held;
use crate::native::repr::Packing;

/// A field of the IR cell of some value.
#[derive(Clone, Copy)]
struct Field {
    cell: Value,
    index: u32,
    /// The set that it holds, or that its items are of.
    held: Ty,
}

impl Walk<'_, '_> {
    /// The class of the cells that are made at `span`.
    pub(super) fn class_at(
        &mut self,
        span: Span,
        signature: impl FnOnce() -> Signature,
        given: &[(Slot, Val)],
        late: &[Slot],
    ) -> ClassId {
        let (place, facts) = (self.place(span), &mut self.world.facts);
        let class = *self.world.allocations.entry(place).or_insert_with(|| {
            let given: Vec<Slot> = given.iter().map(|&(slot, _)| slot).collect();
            facts.add_class(signature(), &given, late)
        });
        facts.root(class)
    }

    /// The class of a value of one kind that has a cell.
    pub(super) fn class_of(&self, owner: Val) -> ClassId {
        match self.only(owner) {
            Some(Atom::Table(class) | Atom::Static(class) | Atom::Closure(_, class)) => class,
            Some(Atom::Buffer) => self.world.facts.buffers,
            other => unreachable!("{other:?} has no cell"),
        }
    }

    /// A new cell, with some slots given and perhaps one list. The rest are `nil` or empty.
    pub(super) fn allocate(
        &mut self,
        class: ClassId,
        given: &[(Slot, Val)],
        list: Option<(Slot, &[Val])>,
    ) -> Value {
        for &(slot, value) in given {
            self.world.facts.write(class, slot, value.ty);
        }
        if let Some((slot, items)) = list {
            let item = self.join_all(items.iter().map(|item| item.ty));
            self.world.facts.write(class, slot, item);
        }
        if !self.is_writing() {
            return NOTHING;
        }
        let (given, mut fields) = (given.iter().copied().collect::<FxHashMap<_, _>>(), vec![]);
        for &(slot, held) in self.world.output.reprs.fields(class).iter() {
            fields.push(match (slot, given.get(&slot)) {
                (Slot::List(_), _) => {
                    let items = list.filter(|list| list.0 == slot).map_or(&[][..], |list| list.1);
                    let items: Vec<Value> =
                        items.iter().map(|&item| self.encode(item, held)).collect();
                    let list = self.list_type(held);
                    self.emit(Op::Sequence(Sequence::New), &items, list)
                }
                (_, Some(&value)) => self.convert(value, held),
                (_, None) => self.placeholder(held),
            });
        }
        self.emit(Op::Cell, &fields, self.world.output.reprs.cell(class))
    }

    /// Makes a new cell the one table of its class.
    pub(super) fn make_static(&mut self, class: ClassId, cell: Value) -> Val {
        if self.is_writing() {
            let global = self.static_table(class);
            self.perform(Op::StoreGlobal(global), &[cell]);
        }
        self.constant(Atom::Static(class))
    }

    /// A new cell with the same contents. Lists are values, so the two then change apart.
    pub(super) fn duplicate(&mut self, table: Val) -> Val {
        let class = self.world.facts.root(self.class_of(table));
        let ty = self.single(Atom::Table(class));
        if !self.is_writing() {
            return Val::new(ty, NOTHING);
        }
        let mut fields = vec![];
        for &(slot, _) in self.world.output.reprs.fields(class).iter() {
            let field = self.field(table, slot).expect("the slot is stored");
            let repr = if matches!(slot, Slot::List(_)) {
                self.list_type(field.held)
            } else {
                self.repr(field.held)
            };
            fields.push(self.emit(Op::Load(field.index), &[field.cell], repr));
        }
        self.produce(Op::Cell, &fields, ty)
    }

    pub(super) fn slot_type(&mut self, class: ClassId, slot: Slot) -> Ty {
        self.world.facts.read(class, slot, self.instance)
    }

    pub(super) fn hidden(&mut self, name: &str) -> Slot {
        Slot::Hidden(self.name(name))
    }

    pub(super) fn load(&mut self, owner: Val, slot: Slot) -> Option<Val> {
        let ty = self.known_type(owner, slot)?;
        let Some(field) = self.field(owner, slot) else { return Some(Val::new(ty, NOTHING)) };
        let stored = self.produce(Op::Load(field.index), &[field.cell], field.held);
        Some(self.narrow(stored, ty))
    }

    pub(super) fn store(&mut self, owner: Val, slot: Slot, value: Val) {
        self.world.facts.write(self.class_of(owner), slot, value.ty);
        if let Some(field) = self.field(owner, slot) {
            let value = self.convert(value, field.held);
            self.perform(Op::Store(field.index), &[field.cell, value]);
        }
    }

    /// The IR list in a slot, if anything is ever put into it.
    pub(super) fn list(&mut self, owner: Val, slot: Slot) -> Option<Value> {
        let item = self.known_type(owner, slot)?;
        let Some(field) = self.field(owner, slot) else { return Some(NOTHING) };
        let list = self.list_type(item);
        Some(self.emit(Op::Load(field.index), &[field.cell], list))
    }

    pub(super) fn list_length(&mut self, owner: Val, slot: Slot) -> Val {
        match self.list(owner, slot) {
            Some(list) => self.length(list),
            None => self.integer(0),
        }
    }

    /// An item of a list, by a `U64` that is in range.
    pub(super) fn list_item(&mut self, owner: Val, slot: Slot, index: Value) -> Option<Val> {
        let (list, item) = (self.list(owner, slot)?, self.known_type(owner, slot)?);
        self.decode(list, index, item)
    }

    /// All of a list as a list of values, which shares its memory.
    pub(super) fn list_values(&mut self, owner: Val, slot: Slot) -> Option<Val> {
        let (list, item) = (self.list(owner, slot)?, self.known_type(owner, slot)?);
        Some(Val::new(self.single(Atom::Rest(item)), list))
    }

    /// Makes a list of values the whole of a list.
    pub(super) fn replace_list(&mut self, owner: Val, slot: Slot, values: Val) {
        let item = self.item_type(values);
        self.world.facts.write(self.class_of(owner), slot, item);
        if let Some(field) = self.field(owner, slot) {
            let ty = self.single(Atom::Rest(field.held));
            let list = self.convert(values, ty);
            self.perform(Op::Store(field.index), &[field.cell, list]);
        }
    }

    /// What an IR list of `item`s has at an index that is in range.
    pub(super) fn decode(&mut self, list: Value, index: Value, item: Ty) -> Option<Val> {
        let Some(packing) = Packing::of(&self.world.facts, item).filter(|_| self.is_writing())
        else {
            return Some(self.produce(Op::Sequence(Sequence::Get), &[list, index], item));
        };
        let stored_as = self.item_repr(item);
        let stored = self.emit(Op::Sequence(Sequence::Get), &[list, index], stored_as);
        let is_nil = packing.nil.map_or(Val::FALSE, |nil| {
            let nil = self.scalar(nil, stored_as);
            self.compare(Compare::Equal, stored, nil)
        });
        self.decide(is_nil, |walk, is_nil| {
            Some(match packing.number {
                _ if is_nil => Val::NIL,
                Atom::Int(range) => walk.widened(stored, range),
                _ => walk.produce(Op::Reinterpret, &[stored], Ty::FLOAT),
            })
        })
    }

    /// Changes a list in place. The operation takes the list, then `args`, then the item if there is one.
    pub(super) fn update_list(
        &mut self,
        owner: Val,
        slot: Slot,
        operation: Sequence,
        args: &[Value],
        item: Option<Val>,
    ) {
        if let Some(item) = item {
            self.world.facts.write(self.class_of(owner), slot, item.ty);
        }
        let Some(field) = self.field(owner, slot) else { return };
        let item = item.map(|item| self.encode(item, field.held));
        let list = self.list_type(field.held);
        let list = self.emit(Op::Take(field.index), &[field.cell], list);
        let changed = self.change(operation, &[&[list], args, item.as_slice()].concat());
        self.perform(Op::Put(field.index), &[field.cell, changed]);
    }

    /// The IR cell of a value of one kind.
    pub(super) fn cell(&mut self, owner: Val) -> Value {
        match self.only(owner) {
            Some(Atom::Static(class)) if self.is_writing() => {
                let global = self.static_table(class);
                self.emit(Op::LoadGlobal(global), &[], self.world.output.program.globals[global].ty)
            }
            _ => owner.ir,
        }
    }

    fn known_type(&mut self, owner: Val, slot: Slot) -> Option<Ty> {
        Some(self.slot_type(self.class_of(owner), slot)).filter(|&ty| ty != Ty::NEVER)
    }

    /// Where a slot is stored. It is `None` during the analysis, and for a slot that takes no bits.
    fn field(&mut self, owner: Val, slot: Slot) -> Option<Field> {
        if !self.is_writing() {
            return None;
        }
        let fields = self.world.output.reprs.fields(self.world.facts.root(self.class_of(owner)));
        let index = fields.binary_search_by_key(&slot, |field| field.0).ok()?;
        Some(Field { cell: self.cell(owner), index: index as u32, held: fields[index].1 })
    }

    fn static_table(&mut self, class: ClassId) -> coil_ir::GlobalId {
        let repr = self.world.output.reprs.cell(self.world.facts.root(class));
        self.world.output.global(Held::Table(class), "table", repr)
    }

    fn item_repr(&mut self, item: Ty) -> TypeId {
        match Packing::of(&self.world.facts, item) {
            Some(packing) => self.intern(Shape::Int(packing.stored_as)),
            None => self.repr(item),
        }
    }

    pub(super) fn list_type(&mut self, item: Ty) -> TypeId {
        let item = self.item_repr(item);
        self.intern(Shape::List(item))
    }

    /// A value as a list of `item`s stores it.
    pub(super) fn encode(&mut self, value: Val, item: Ty) -> Value {
        let Some(packing) = Packing::of(&self.world.facts, item) else {
            return self.materialize(value, item);
        };
        let stored_as = self.item_repr(item);
        let encode = |walk: &mut Self, member: Val| match (packing.nil, packing.number) {
            (Some(nil), _) if member.ty == Ty::NIL => walk.scalar(nil, stored_as),
            (_, Atom::Float) => {
                let float = walk.convert(member, Ty::FLOAT);
                walk.emit(Op::Reinterpret, &[float], stored_as)
            }
            _ => {
                let integer = walk.convert(member, Ty::INT);
                walk.cast(integer, stored_as)
            }
        };
        if self.only(value).is_some() {
            return encode(self, value);
        }
        let done = self.block(&[stored_as]);
        for (block, member) in self.members(value) {
            self.switch_to(block);
            let stored = encode(self, member);
            self.jump(done, &[stored]);
        }
        self.switch_to(done);
        self.block_param(done, 0)
    }
}
