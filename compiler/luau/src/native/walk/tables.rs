//! Indexing: fields, the array part, the hash part, and the metamethods that stand behind them.
//!
//! The quick cases are written here. The rest, such as growing a table, is `library/storage.luau`.

use coil_ir::{Binary, Compare, Op, Sequence, Value};

use super::paths::Outcome;
use super::{Val, Walk};
use crate::native::flow::{Atom, ClassId, Slot, Static, Text, Ty};
use crate::native::library::{GLOBALS, member_name};

/// A table with at most so many fields finds one by a computed name without a hash part.
const MAX_SEARCHED_FIELDS: usize = 16;

/// The ways in which a value can be indexed.
#[derive(PartialEq)]
enum Indexed {
    Table(ClassId, Atom),
    Namespace(Text),
    String,
    Vector,
    Not,
}

/// The parts of a table that a key can lead to.
#[derive(PartialEq)]
enum Key {
    Number,
    String,
    Other,
}

impl Indexed {
    fn of(atom: Atom) -> Self {
        match atom {
            Atom::Table(class) | Atom::Static(class) => Self::Table(class, atom),
            Atom::Namespace(name) => Self::Namespace(name),
            Atom::Vector => Self::Vector,
            _ if atom.is_string() => Self::String,
            _ => Self::Not,
        }
    }
}

impl Key {
    fn of(atom: Atom) -> Self {
        match atom {
            _ if atom.is_number() => Self::Number,
            _ if atom.is_string() => Self::String,
            _ => Self::Other,
        }
    }
}

impl Walk<'_, '_> {
    /// `object[key]`
    pub(super) fn get(&mut self, object: Val, key: Val) -> Option<Val> {
        self.get_through(object, key, &[])
    }

    /// `object[key] = value`
    pub(super) fn set(&mut self, object: Val, key: Val, value: Val) -> Option<()> {
        self.dispatch(object, Indexed::of, |walk, indexed, object| match indexed {
            Indexed::Table(class, _) if walk.has_handler(class, "__newindex") => {
                let old = walk.raw_get(object, key)?;
                let is_absent = |atom| atom == Atom::Nil;
                walk.dispatch(old, is_absent, |walk, is_absent, _| match is_absent {
                    true => walk.helper("operator.new_index", &[object, key, value]).map(drop),
                    false => walk.raw_set(object, key, value),
                })
            }
            Indexed::Table(..) => walk.raw_set(object, key, value),
            Indexed::Namespace(_) => walk.refuse(
                "the tables of the standard library cannot be changed".into(),
                "put your function in a table or a local of your own",
            ),
            Indexed::String | Indexed::Vector | Indexed::Not => {
                walk.fail("errors.index", &[object, key])
            }
        })
    }

    /// Reads a table of one class, whatever its metatable says.
    pub(super) fn raw_get(&mut self, table: Val, key: Val) -> Option<Val> {
        self.dispatch(key, Key::of, |walk, kind, key| match kind {
            Key::Number => {
                let slot = walk.array_part();
                walk.at_index(table, key, |walk, index| match index {
                    Some(index) => walk.list_item(table, slot, index),
                    None => walk.miss(table, key),
                })
            }
            Key::String if walk.are_names(table, key) => {
                walk.each(key, |walk, name, _| match name {
                    Atom::Text(name) => walk.get_field(table, name),
                    _ => unreachable!("all are constant"),
                })
            }
            Key::String => walk.search_fields(table, key),
            Key::Other => walk.hash_get(table, key),
        })
    }

    /// Writes a table of one class, whatever its metatable says.
    pub(super) fn raw_set(&mut self, table: Val, key: Val, value: Val) -> Option<()> {
        let frozen = self.hidden("frozen");
        let is_frozen = self.load(table, frozen)?;
        self.decide(
            is_frozen,
            |walk, it_is| if it_is { walk.fail("errors.readonly", &[]) } else { Some(()) },
        )?;
        self.dispatch(key, Key::of, |walk, kind, key| match kind {
            Key::Number => walk.set_item(table, key, value),
            Key::String if walk.are_names(table, key) => {
                walk.each(key, |walk, name, _| match name {
                    Atom::Text(name) => walk.set_field(table, name, value),
                    _ => unreachable!("all are constant"),
                })
            }
            Key::String => {
                let class = walk.class_of(table);
                walk.world.facts.make_dictionary(class);
                walk.world.facts.write(class, Slot::AnyField, value.ty);
                walk.helper("hash.set", &[table, key, value]).map(drop)
            }
            Key::Other => walk.helper("hash.set", &[table, key, value]).map(drop),
        })
    }

    pub(super) fn set_field(&mut self, table: Val, name: Text, value: Val) -> Option<()> {
        self.store(table, Slot::Field(name), value);
        if self.is_dictionary(self.class_of(table)) {
            let (key, entry) = (self.constant(Atom::Text(name)), self.find_name(table, name)?);
            self.helper("hash.set_at", &[table, entry, key, value])?;
        }
        Some(())
    }

    /// A field of a value's metatable, or `nil`.
    pub(super) fn metafield(&mut self, value: Val, event: &str) -> Option<Val> {
        let has_it = |walk: &mut Self, atom: Atom| {
            atom.table().is_some_and(|class| walk.has_handler(class, event)).then_some(atom)
        };
        let cases = self.cases(value, has_it);
        self.follow(cases, |walk, (table, value)| {
            let (slot, event) = (walk.hidden("metatable"), walk.name(event));
            let metatable = if table.is_some() { walk.load(value, slot)? } else { Val::NIL };
            walk.each(metatable, |walk, atom, metatable| match atom.table() {
                Some(_) => walk.get_field(metatable, event),
                None => Some(Val::NIL),
            })
        })
    }

    /// What the metatables of a class can have under a name.
    pub(super) fn handlers(&mut self, class: ClassId, event: &str) -> Ty {
        let slot = self.hidden("metatable");
        let metatables = self.slot_type(class, slot);
        if metatables == Ty::NIL {
            return Ty::NIL;
        }
        let (event, metatables) = (self.name(event), self.atoms(metatables));
        let classes = metatables.iter().filter_map(|atom| atom.table());
        let types: Vec<Ty> = classes.map(|class| self.field_type(class, event)).collect();
        self.join_all(types)
    }

    pub(super) fn has_handler(&mut self, class: ClassId, event: &str) -> bool {
        !matches!(self.handlers(class, event), Ty::NIL | Ty::NEVER)
    }

    /// What the tables of a class themselves can have under a name.
    pub(super) fn field_type(&mut self, class: ClassId, name: Text) -> Ty {
        let named = self.slot_type(class, Slot::Field(name));
        if !self.is_dictionary(class) {
            return named;
        }
        let unnamed = self.slot_type(class, Slot::AnyField);
        self.world.facts.join(named, unnamed)
    }

    pub(super) fn is_dictionary(&mut self, class: ClassId) -> bool {
        self.world.facts.class(class, self.instance).is_dictionary
    }

    pub(super) fn array_part(&mut self) -> Slot {
        Slot::List(self.name("items"))
    }

    /// Indexes a value that was reached by following `__index` from the tables `behind` it.
    fn get_through(&mut self, object: Val, key: Val, behind: &[Atom]) -> Option<Val> {
        // A chain is unrolled only while it is straight, since one that forks can have very many paths.
        let tables = self.atoms(object.ty).iter().filter(|atom| atom.table().is_some()).count();
        if behind.len() > 1 && tables > 1 || self.may_be(object, |atom| behind.contains(&atom)) {
            let taken = self.integer(behind.len() as i64);
            return self.helper("operator.index", &[object, key, taken]);
        }
        self.dispatch(object, Indexed::of, |walk, indexed, object| match indexed {
            Indexed::Table(class, atom) => {
                let own = walk.raw_get(object, key)?;
                if !walk.has_handler(class, "__index") {
                    return Some(own);
                }
                walk.or_else(own, |walk| walk.inherit(object, key, &[behind, &[atom]].concat()))
            }
            Indexed::Namespace(name) => {
                walk.namespace_member(&walk.world.facts.kinds.spell(name), key)
            }
            Indexed::String if walk.may_be(key, |atom| atom == Atom::Str) => {
                walk.helper("operator.string_member", &[key])
            }
            Indexed::String => walk.namespace_member("string", key),
            Indexed::Vector => walk.helper("operator.component", &[object, key]),
            Indexed::Not => walk.fail("errors.index", &[object, key]),
        })
    }

    fn inherit(&mut self, table: Val, key: Val, behind: &[Atom]) -> Option<Val> {
        let handler = self.metafield(table, "__index")?;
        let kind = |atom: Atom| (atom != Atom::Nil).then_some(atom.is_function());
        self.dispatch(handler, kind, |walk, is_function, handler| match is_function {
            None => Some(Val::NIL),
            Some(true) => {
                let results = walk.call(handler, vec![table, key].into())?;
                walk.first(results)
            }
            Some(false) => walk.get_through(handler, key, behind),
        })
    }

    fn namespace_member(&mut self, namespace: &str, key: Val) -> Option<Val> {
        self.each(key, |walk, key, _| match key {
            Atom::Text(name) => match walk.world.facts.kinds.spell(name) {
                name if name.contains('.') => Some(Val::NIL),
                name if namespace == GLOBALS && walk.survey.assigned_globals.contains(&*name) => {
                    walk.refuse(
                        format!("`{GLOBALS}` holds only the standard library"),
                        &format!("write just `{name}`"),
                    )
                }
                name => walk.library_value(&member_name(namespace, &name), false),
            },
            Atom::Str => walk.refuse(
                format!("`{namespace}` cannot be indexed by a computed name"),
                "put the functions that you choose from in a table of your own",
            ),
            _ => Some(Val::NIL),
        })
    }

    /// Whether a string key is best handled as one or a few names of fields.
    fn are_names(&mut self, table: Val, key: Val) -> bool {
        let most = if self.is_dictionary(self.class_of(table)) { 1 } else { MAX_SEARCHED_FIELDS };
        key.ty != Ty::STR && self.atoms(key.ty).len() <= most
    }

    fn get_field(&mut self, table: Val, name: Text) -> Option<Val> {
        let class = self.class_of(table);
        if !self.is_dictionary(class) {
            return self.load(table, Slot::Field(name));
        }
        if self.field_type(class, name) == Ty::NIL {
            return Some(Val::NIL);
        }
        let entry = self.find_name(table, name)?;
        let found = self.helper("hash.get_at", &[table, entry])?;
        let (possible, facts) = (self.field_type(class, name), &mut self.world.facts);
        let found = Val { ty: facts.current(found.ty), ..found };
        let is_possible = |atom| facts.kinds.any(possible, |it| facts.kinds.covers(atom, it));
        let kept: Vec<Atom> =
            facts.kinds.atoms(found.ty).iter().copied().filter(|&it| is_possible(it)).collect();
        self.assume(found, |atom| kept.contains(&atom))
    }

    /// The entry that a name has in a table's hash part, or -1. Tables that are used alike tend to
    /// have it in the same place, so that is tried first.
    fn find_name(&mut self, table: Val, name: Text) -> Option<Val> {
        let (key, hint) = (self.constant(Atom::Text(name)), self.get_static(Static::Hint(name))?);
        let entry = self.helper("hash.find_from", &[table, key, hint])?;
        self.set_static(Static::Hint(name), entry);
        Some(entry)
    }

    /// Reads under a string that is only known at run time.
    fn search_fields(&mut self, table: Val, key: Val) -> Option<Val> {
        let class = self.class_of(table);
        let slots = self.world.facts.class(class, self.instance).slots.keys();
        let name = |slot: &Slot| if let Slot::Field(name) = *slot { Some(name) } else { None };
        let names: Vec<Text> = slots.filter_map(name).take(MAX_SEARCHED_FIELDS + 1).collect();
        if names.len() > MAX_SEARCHED_FIELDS {
            self.world.facts.make_dictionary(class);
        }
        if self.is_dictionary(class) {
            self.hash_get(table, key)
        } else {
            self.try_fields(table, key, &names)
        }
    }

    fn try_fields(&mut self, table: Val, key: Val, names: &[Text]) -> Option<Val> {
        let Some((&name, others)) = names.split_first() else { return Some(Val::NIL) };
        let candidate = self.constant(Atom::Text(name));
        let is_it = self.raw_equal(key, candidate)?;
        self.decide(is_it, |walk, is_it| match is_it {
            true => walk.get_field(table, name),
            false => walk.try_fields(table, key, others),
        })
    }

    /// Reads under a number that is not in the array part.
    fn miss(&mut self, table: Val, key: Val) -> Option<Val> {
        let slot = self.hidden("hash");
        if self.slot_type(self.class_of(table), slot) == Ty::NIL {
            return Some(Val::NIL);
        }
        // Even a call that never runs makes a loop keep its variables in memory. A loop that writes
        // to a table has such calls anyway.
        let avoids_calls =
            !self.frame.is_library && self.frame.loops.last().is_some_and(|it| it.only_reads);
        self.helper(if avoids_calls { "array.look_apart" } else { "array.miss" }, &[table, key])
    }

    fn hash_get(&mut self, table: Val, key: Val) -> Option<Val> {
        let slot = self.hidden("hash");
        let hash = self.load(table, slot)?;
        self.each(hash, |walk, atom, hash| match atom {
            Atom::Nil => Some(Val::NIL),
            _ => walk.helper("hash.get", &[hash, key]),
        })
    }

    fn set_item(&mut self, table: Val, key: Val, value: Val) -> Option<()> {
        let slot = self.array_part();
        let slowly =
            |walk: &mut Self, value| walk.helper("array.set", &[table, key, value]).map(drop);
        self.dispatch(
            value,
            |atom| atom == Atom::Nil,
            |walk, is_nil, value| {
                if is_nil {
                    return slowly(walk, value);
                }
                walk.at_index(table, key, |walk, index| match index {
                    Some(index) => {
                        walk.update_list(table, slot, Sequence::Set, &[index], Some(value));
                        Some(())
                    }
                    None => slowly(walk, value),
                })
            },
        )
    }

    /// Does something with the position that a number has in a table's array part, or with `None`.
    fn at_index<T: Outcome>(
        &mut self,
        table: Val,
        key: Val,
        mut then: impl FnMut(&mut Self, Option<Value>) -> Option<T>,
    ) -> Option<T> {
        let slot = self.array_part();
        let Some(list) = self.list(table, slot) else { return then(self, None) };
        let (integer, one) = (self.truncate(key), self.integer(1));
        let index = self.subtract_wrapping(integer, one);
        let (index, length) = (self.cast(index, self.common.u64), self.raw_length(list));
        let mut is_inside = self.compare(Compare::Less, index, length);
        if key.ty == Ty::FLOAT {
            let is_whole = self.compare_numbers(Compare::Equal, integer, key);
            is_inside =
                self.produce(Op::Binary(Binary::And), &[is_inside.ir, is_whole.ir], Ty::BOOL);
        }
        self.decide(is_inside, |walk, is_inside| then(walk, is_inside.then_some(index)))
    }
}
