//! Moves a value between the representations of two sets. Tables are never copied: only tags change.

use coil_ir::{Arithmetic, Builder, Compare, Data, Op, Overflow, Sequence, Terminator, Value};
use coil_types::Shape;

use super::{NOTHING, Val, Walk};
use crate::native::flow::{Atom, Ty};
use crate::native::repr::{Packing, has_placeholder};

/// A conversion of a union with more members than this is a function of its own.
const MAX_INLINE_MEMBERS: usize = 4;

impl Walk<'_, '_> {
    /// A value in the representation of a set that covers it. It is `NOTHING` if that takes no bits.
    pub(super) fn convert(&mut self, value: Val, target: Ty) -> Value {
        if !self.is_writing() || !self.is_carried(target) {
            return NOTHING;
        }
        if self.is_laid_out_alike(value.held, target) {
            return value.ir;
        }
        match self.atoms(value.ty).len() {
            1 => self.inject(value, target),
            _ if target == Ty::STR => self.look_up_text(value),
            ..=MAX_INLINE_MEMBERS => self.convert_members(value, target),
            _ => self.call_conversion(value, target),
        }
    }

    /// As `convert`, with `{}` for what takes no bits.
    pub(super) fn materialize(&mut self, value: Val, target: Ty) -> Value {
        if self.is_carried(target) {
            self.convert(value, target)
        } else {
            self.emit(Op::Record, &[], self.common.unit)
        }
    }

    /// The IR values to pass where values of these types are taken.
    pub(super) fn pass(&mut self, values: &[Val], targets: &[Ty]) -> Vec<Value> {
        let converted = values.iter().zip(targets).map(|(&value, &ty)| self.convert(value, ty));
        converted.filter(|&value| value != NOTHING).collect()
    }

    /// A value that is known to be in a subset of its type.
    pub(super) fn narrow(&mut self, value: Val, ty: Ty) -> Val {
        let Some(atom) = self.world.facts.kinds.only(ty).filter(|_| ty != value.held) else {
            return Val { ty, ..value };
        };
        let variant = if self.is_writing() { self.position(value.held, atom) } else { 0 };
        self.produce(Op::Payload { variant, field: 0 }, &[value.ir], ty)
    }

    /// A value that is known to pass a test of its kind, if any can.
    pub(super) fn assume(&mut self, value: Val, test: impl Fn(Atom) -> bool) -> Option<Val> {
        let ty = self.world.facts.kinds.filter(value.ty, test);
        (ty != Ty::NEVER).then(|| self.narrow(value, ty))
    }

    /// Some value of a set, which is `nil` if it can be.
    pub(super) fn placeholder(&mut self, ty: Ty) -> Value {
        let atom = self.atoms(ty).iter().copied().find(|&atom| has_placeholder(atom));
        let value = match atom.expect("a field without a first value admits a placeholder") {
            Atom::Int(range) => self.integer(range.low),
            Atom::Float => self.integer(0),
            Atom::Str => self.text(""),
            atom => self.constant(atom),
        };
        self.convert(value, ty)
    }

    /// The number of the variant under which a set keeps values of this kind.
    pub(super) fn position(&self, ty: Ty, atom: Atom) -> u32 {
        let atoms = self.atoms(ty);
        let covering = || atoms.iter().position(|&wide| self.world.facts.kinds.covers(wide, atom));
        atoms.binary_search(&atom).ok().or_else(covering).expect("the analysis made room for it")
            as u32
    }

    fn is_laid_out_alike(&self, a: Ty, b: Ty) -> bool {
        let kinds = &self.world.facts.kinds;
        let alike = |(&x, &y): (&Atom, &Atom)| match (x, y) {
            _ if x == y => true,
            (Atom::Int(_), Atom::Int(_)) => kinds.has_payload(x) == kinds.has_payload(y),
            (Atom::Rest(x), Atom::Rest(y)) => self.is_listed_alike(x, y),
            (Atom::Pack(x), Atom::Pack(y)) => {
                let (x, y) = (kinds.items(x), kinds.items(y));
                x.len() == y.len() && x.iter().zip(&*y).all(|(&x, &y)| self.is_laid_out_alike(x, y))
            }
            _ => false,
        };
        let (x, y) = (self.atoms(a), self.atoms(b));
        a == b || x.len() == y.len() && x.iter().zip(&*y).all(alike)
    }

    fn is_listed_alike(&self, a: Ty, b: Ty) -> bool {
        let packing = |item| Packing::of(&self.world.facts, item).map(|it| (it.stored_as, it.nil));
        packing(a) == packing(b) && self.is_laid_out_alike(a, b)
    }

    /// Converts a value of one known kind.
    fn inject(&mut self, value: Val, target: Ty) -> Value {
        let atom = self.only(value).expect("the kind is known");
        let variant = self.position(target, atom);
        let members = self.atoms(target);
        let wide = members[variant as usize];
        let payload =
            self.world.facts.kinds.has_payload(wide).then(|| self.payload(value, atom, wide));
        let repr = self.repr(target);
        match payload {
            _ if target == Ty::BOOL => self.scalar(variant, repr),
            Some(payload) if members.len() == 1 => payload,
            _ => self.emit(Op::Variant(variant), payload.as_slice(), repr),
        }
    }

    fn payload(&mut self, value: Val, atom: Atom, wide: Atom) -> Value {
        match (atom, wide) {
            (Atom::Int(range), Atom::Int(_)) => match range.constant() {
                Some(constant) => self.scalar(constant, self.common.i64),
                None => value.ir,
            },
            (Atom::Int(range), Atom::Float) => match range.constant() {
                Some(constant) => self.scalar((constant as f64).to_bits(), self.common.f64),
                None => self.cast(value.ir, self.common.f64),
            },
            (Atom::Text(text), Atom::Str) => {
                let bytes = self.world.facts.kinds.bytes(text);
                self.string_constant(&bytes)
            }
            (Atom::Pack(_), Atom::Pack(wide)) => {
                let (items, types) = (self.unpack(value).head, self.world.facts.kinds.items(wide));
                self.tuple(&items, &types).ir
            }
            (Atom::Pack(_), Atom::Rest(item)) => {
                let items = self.unpack(value).head;
                self.list_of(&items, item)
            }
            (Atom::Rest(from), Atom::Rest(to)) if !self.is_listed_alike(from, to) => {
                self.convert_items(value.ir, from, to)
            }
            _ => value.ir,
        }
    }

    fn convert_members(&mut self, value: Val, target: Ty) -> Value {
        let (done, result) = self.block_taking(&[target]);
        for (block, member) in self.members(value) {
            self.switch_to(block);
            let converted = self.inject(member, target);
            self.jump(done, &[converted]);
        }
        self.switch_to(done);
        result[0].ir
    }

    fn call_conversion(&mut self, value: Val, target: Ty) -> Value {
        let (key, from, to) =
            ((value.ty, value.held, target), self.repr(value.held), self.repr(target));
        let function = self.world.output.conversions.get(&key).copied().unwrap_or_else(|| {
            let builder = Builder::new("widen", &[from], to);
            let param = Val { ir: builder.params()[0], ..value };
            let outer = self.builder.replace(builder);
            let converted = self.convert_members(param, target);
            self.end(Terminator::Return(converted));
            let mut builder =
                std::mem::replace(&mut self.builder, outer).expect("it was set above");
            builder.end_open_blocks();
            self.world.output.program.functions.alloc(builder.finish())
        });
        self.world.output.conversions.insert(key, function);
        self.emit(Op::Call(function), &[value.ir], to)
    }

    /// The string that a union of constant strings stands for.
    fn look_up_text(&mut self, value: Val) -> Value {
        let spell = |atom: &Atom| match *atom {
            Atom::Text(text) => self.world.facts.kinds.bytes(text).to_vec(),
            _ => vec![],
        };
        let texts: Vec<Vec<u8>> = self.atoms(value.held).iter().map(spell).collect();
        let tag = self.emit(Op::Tag, &[value.ir], self.common.u32);
        self.look_up_string(&texts, tag)
    }

    /// One of some constant strings, by its position.
    pub(super) fn look_up_string(&mut self, strings: &[impl AsRef<[u8]>], index: Value) -> Value {
        if !self.is_writing() {
            return NOTHING;
        }
        let (list, output) = (self.intern(Shape::List(self.common.str)), &mut self.world.output);
        let parts = strings.iter().map(|string| output.string(string.as_ref())).collect();
        let table = output.constant(list, Data::Parts(parts));
        let table = self.emit(Op::Constant(table), &[], list);
        let index = self.cast(index, self.common.u64);
        self.emit(Op::Sequence(Sequence::Get), &[table, index], self.common.str)
    }

    /// Converts each item of a list of values.
    fn convert_items(&mut self, list: Value, from: Ty, to: Ty) -> Value {
        let empty = self.list_of(&[], to);
        if from == Ty::NEVER {
            return empty;
        }
        let (length, zero) = (self.raw_length(list), self.scalar(0, self.common.u64));
        let header = self.block(&[self.common.u64, self.type_of(empty)]);
        let (index, converted) = (self.block_param(header, 0), self.block_param(header, 1));
        let (body, done) = (self.block(&[]), self.block(&[]));
        self.jump(header, &[zero, empty]);
        self.switch_to(header);
        let more = self.compare(Compare::Less, index, length);
        self.end(Terminator::Branch(more.ir, [body.into(), done.into()]));
        self.switch_to(body);
        let item = self.decode(list, index, from).expect("the list can have items");
        let item = self.encode(item, to);
        let longer = self.change(Sequence::Append, &[converted, item]);
        let one = self.scalar(1, self.common.u64);
        let next = self.emit(
            Op::Arithmetic(Arithmetic::Add, Overflow::Wrap),
            &[index, one],
            self.common.u64,
        );
        self.jump(header, &[next, longer]);
        self.switch_to(done);
        converted
    }
}
