//! What the heap and the program's static variables can hold, and who relies on that.
//!
//! A class stands for all the cells that some places in the program allocate. It has just the slots
//! that the program writes. Reading a fact registers the reader, and it is woken when the fact grows.

use std::collections::{BTreeMap, BTreeSet};

use coil_types::Name;
use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;

use super::kinds::Kinds;
use super::{InstanceId, Text, Ty};
use crate::ast::{FunctionId, LocalId, ModuleId};

pub(crate) type ClassId = Idx<Class>;

/// A part of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Slot {
    /// A table's entry under a constant string.
    Field(Text),
    /// What is written under strings that are not constant. It has a type but no storage.
    AnyField,
    /// Something that only the library sees, such as a table's metatable.
    Hidden(Text),
    /// A growable list, such as a table's array part. The slot's type is that of the items.
    List(Text),
    /// A variable that a closure captured, or the content of a shared variable's cell.
    Capture(LocalId),
}

/// Classes with the same signature become one when their values meet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Signature {
    /// The fields that a table starts with, and how its metatable is spelled.
    Table(Vec<Text>, Option<String>),
    Closure(FunctionId),
    Variable(LocalId),
    Buffer,
}

/// Something of which a run of the program has just one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Static {
    /// A captured local that is declared once, at the top level of a module.
    Local(LocalId),
    Global(Name),
    /// What a module returned.
    Module(ModuleId),
    /// Whether a module has run: `true` or `nil`.
    Loaded(ModuleId),
    /// The error that is on its way to a `pcall`.
    Thrown,
    /// The entry of a hash part where a name was last found.
    Hint(Text),
}

#[derive(Debug)]
pub(crate) struct Class {
    /// The class that this one became a part of.
    pub(super) merged_into: Option<ClassId>,
    pub(super) signature: Signature,
    pub slots: BTreeMap<Slot, Ty>,
    /// The slots that are filled just after the cell is made, and before anything can read them.
    pub late: BTreeSet<Slot>,
    /// Whether its fields are in its hash part, because they are listed or found by computed names.
    pub is_dictionary: bool,
    pub(super) readers: BTreeSet<InstanceId>,
}

pub(crate) struct Facts {
    pub kinds: Kinds,
    pub(super) classes: Arena<Class>,
    /// The one class of all buffers.
    pub buffers: ClassId,
    statics: FxHashMap<Static, (Ty, BTreeSet<InstanceId>)>,
    /// The instances that relied on something which has since grown.
    pub woken: Vec<InstanceId>,
    /// Counts everything that was ever learned.
    pub changes: u64,
    /// Counts the merges of classes.
    pub(super) merges: u32,
    /// Merged classes whose slots have yet to move.
    pub(super) unsettled: Vec<ClassId>,
    /// By a type's number: its current form, and after how many merges that was found.
    pub(super) current_forms: Vec<(Ty, u32)>,
    pub(super) joins: FxHashMap<(Ty, Ty, bool), Ty>,
}

impl Slot {
    /// What the slot holds in a cell where nothing wrote it.
    pub(super) fn unwritten(self) -> Ty {
        if matches!(self, Self::List(_)) { Ty::NEVER } else { Ty::NIL }
    }
}

impl Class {
    fn new(signature: Signature, given: &[Slot], late: &[Slot]) -> Self {
        Self {
            merged_into: None,
            signature,
            slots: given.iter().chain(late).map(|&slot| (slot, Ty::NEVER)).collect(),
            late: late.iter().copied().filter(|slot| !given.contains(slot)).collect(),
            is_dictionary: false,
            readers: BTreeSet::new(),
        }
    }
}

impl Static {
    /// Whether it is `nil` until it is written. Any other is written before it is read.
    pub(crate) fn starts_nil(&self) -> bool {
        matches!(self, Self::Global(_) | Self::Loaded(_) | Self::Hint(_))
    }
}

impl Facts {
    pub(crate) fn new() -> Self {
        let mut classes = Arena::new();
        Self {
            kinds: Kinds::new(),
            buffers: classes.alloc(Class::new(Signature::Buffer, &[], &[])),
            classes,
            statics: FxHashMap::default(),
            woken: vec![],
            changes: 0,
            merges: 0,
            unsettled: vec![],
            current_forms: vec![],
            joins: FxHashMap::default(),
        }
    }

    /// A new class, whose cells have the `given` slots filled at once, and the `late` ones soon.
    pub(crate) fn add_class(
        &mut self,
        signature: Signature,
        given: &[Slot],
        late: &[Slot],
    ) -> ClassId {
        self.changes += 1;
        self.classes.alloc(Class::new(signature, given, late))
    }

    /// The class that `class` is now a part of.
    pub(crate) fn root(&self, mut class: ClassId) -> ClassId {
        while let Some(larger) = self.classes[class].merged_into {
            class = larger;
        }
        class
    }

    /// The classes that are not part of another.
    pub(crate) fn roots(&self) -> impl Iterator<Item = ClassId> {
        self.classes.iter().filter(|(_, class)| class.merged_into.is_none()).map(|(id, _)| id)
    }

    /// Looks at a class once the analysis has ended.
    pub(crate) fn peek(&self, class: ClassId) -> &Class {
        &self.classes[self.root(class)]
    }

    /// Looks at a class on behalf of an instance.
    pub(crate) fn class(&mut self, class: ClassId, reader: InstanceId) -> &Class {
        let root = self.root(class);
        let class = &mut self.classes[root];
        class.readers.insert(reader);
        class
    }

    pub(crate) fn read(&mut self, class: ClassId, slot: Slot, reader: InstanceId) -> Ty {
        let ty = self.class(class, reader).slots.get(&slot).copied();
        self.current(ty.unwrap_or(slot.unwritten()))
    }

    pub(crate) fn write(&mut self, class: ClassId, slot: Slot, ty: Ty) {
        self.write_unsettled(class, slot, ty);
        self.settle();
    }

    pub(super) fn write_unsettled(&mut self, class: ClassId, slot: Slot, ty: Ty) {
        // The join may merge this very class. Its slots then stay where they are until it is settled.
        let class = self.root(class);
        let old = self.classes[class].slots.get(&slot).copied().unwrap_or(slot.unwritten());
        let new = self.unite(old, ty, true);
        if new != self.current(old) {
            self.classes[class].slots.insert(slot, new);
            self.wake_readers(class);
        }
    }

    pub(crate) fn make_dictionary(&mut self, class: ClassId) {
        let class = self.root(class);
        if !std::mem::replace(&mut self.classes[class].is_dictionary, true) {
            self.joins.clear();
            self.wake_readers(class);
        }
    }

    pub(crate) fn read_static(&mut self, key: &Static, reader: InstanceId) -> Ty {
        let (ty, readers) = self.static_entry(key);
        readers.insert(reader);
        let ty = *ty;
        self.current(ty)
    }

    pub(crate) fn write_static(&mut self, key: &Static, ty: Ty) {
        let old = self.static_entry(key).0;
        if let Some(new) = self.grow(old, ty) {
            let entry = self.statics.get_mut(key).expect("it was just looked up");
            entry.0 = new;
            self.woken.extend(std::mem::take(&mut entry.1));
        }
    }

    fn static_entry(&mut self, key: &Static) -> &mut (Ty, BTreeSet<InstanceId>) {
        let start = if key.starts_nil() { Ty::NIL } else { Ty::NEVER };
        self.statics.entry(key.clone()).or_insert((start, BTreeSet::new()))
    }

    pub(super) fn wake_readers(&mut self, class: ClassId) {
        self.changes += 1;
        self.woken.extend(std::mem::take(&mut self.classes[class].readers));
    }
}
