//! The operations that the library is written over, as `raw.name(...)`.
//!
//! They check nothing. The library sees to it that each gets the kinds of values that it needs, and
//! indices in range. Indices count from 0. They come in groups: control, numbers, strings, objects
//! and tables. Each group hands the names that it does not know to the next.

use coil_ir::{Binary, Op, Sequence, Unary, Value};
use coil_types::Shape;

use super::{Many, Val, Walk};
use crate::ast::{ExprId, ExprKind};
use crate::native::flow::{Atom, Range, Slot, Ty};

impl<'a> Walk<'_, 'a> {
    pub(super) fn intrinsic_name(&self, callee: ExprId) -> Option<&'a str> {
        let ExprKind::Field { object, name } = &self.ast[callee].kind else { return None };
        let is_raw = matches!(&self.ast[*object].kind, ExprKind::Global(it) if &**it == "raw");
        (is_raw && self.frame.is_library).then_some(&name.name)
    }

    pub(super) fn intrinsic(&mut self, name: &str, args: Many) -> Option<Many> {
        let value = match name {
            // `(f, ...)`: what `pcall` gives.
            "protect" => {
                let (callee, args) = (args.head[0], self.skip(args, 1)?);
                return self.protect(callee, args);
            }
            // `(n, ...)`: the values after the first `n`, which is a constant.
            "skip" => return self.skip(args.clone(), 1 + self.range(args.head[0])?.low as usize),
            // `(list)`: the values of a list from `listed`.
            "spread" => return Some(self.unpack(args.head[0])),
            // `(...)`: how many values there are, and a list of them.
            "count" => self.count(args)?,
            "listed" => self.listed(args)?,
            _ => {
                // A call at the end of the arguments gives an intrinsic one value.
                let count = args.head.len() + usize::from(args.tail.is_some());
                let args = self.take(args, count)?;
                self.control_intrinsic(name, &args)?
            }
        };
        Some(value.into())
    }

    fn control_intrinsic(&mut self, name: &str, args: &[Val]) -> Option<Val> {
        Some(match (name, args) {
            ("raise", &[error]) => self.raise(error)?,
            ("crash", &[message]) => {
                let message = self.convert(message, Ty::STR);
                if let Some(builder) = &mut self.builder {
                    builder.crash(message);
                }
                return None;
            }
            // Refuses the program, if this can be reached.
            ("refuse", &[message, instead]) => {
                self.refuse(self.spell(message), &self.spell(instead))?
            }
            // The line from which the library was called, and the line of the call before that.
            ("line", []) => self.frame.caller,
            ("blamed_line", []) => self.frame.blamed,
            ("file_name", &[index]) => {
                let (files, index) =
                    (self.world.output.program.files.clone(), self.convert(index, Ty::INT));
                Val::new(Ty::STR, self.look_up_string(&files, index))
            }
            ("type", &[value]) => {
                self.dispatch(value, Atom::type_name, |walk, name, _| Some(walk.text(name)))?
            }
            ("equal", &[a, b]) => self.raw_equal(a, b)?,
            // What is known at compile time: whether there is just one value that this can be, and
            // whether it is held as an integer.
            ("is_constant", &[value]) => Val::truth(!self.is_carried(value.ty)),
            ("is_integer", &[value]) => Val::truth(self.range(value).is_some()),
            // Lists of values.
            ("value_count", &[list]) => self.length(list.ir),
            ("value_at", &[list, index]) => {
                let index = self.offset(index);
                self.value_at(list, index)?
            }
            ("with_value", &[list, value]) => self.with_value(list, value),
            ("joined", &[first, second]) => self.concat_lists(first, second),
            // The same values in memory of their own, with room for so many more.
            ("unshared", &[list, extra]) => {
                let args = [list.ir, self.offset(extra)];
                self.produce(Op::Sequence(Sequence::Reserve), &args, list.ty)
            }
            ("value_slice", &[list, start, length]) => self.slice(list, list.ty, start, length),
            // `(name, ...)`: calls a service of the runtime, by the kind of its result.
            (
                "service" | "integer_service" | "number_service" | "string_service",
                &[symbol, ref args @ ..],
            ) => self.call_service(name, &self.spell(symbol), args),
            _ => self.number_intrinsic(name, args)?,
        })
    }

    fn number_intrinsic(&mut self, name: &str, args: &[Val]) -> Option<Val> {
        Some(match (name, args) {
            ("float", &[number]) => Val::new(Ty::FLOAT, self.convert(number, Ty::FLOAT)),
            ("truncate", &[number]) => self.truncate(number),
            // An integer as C's `int` takes it from a double, but saturating.
            ("int", &[number]) if number.ty == Ty::FLOAT => {
                let int = self.cast(number.ir, self.common.i32);
                self.widened(int, Range::I32)
            }
            ("int", &[number]) => number,
            // An integer that the library knows to be within two bounds.
            ("within", &[number, low, high]) => {
                let number = self.truncate(number);
                let (known, value) = (self.range(number)?, self.convert(number, Ty::INT));
                let low = known.low.max(self.range(low)?.low);
                let high = known.high.min(self.range(high)?.high);
                (low <= high).then(|| self.ranged(value, Range { low, high }))?
            }
            ("least" | "greatest", &[a, b]) => self.extreme(a, b, name == "greatest")?,
            ("floor", &[number]) => self.of_float(Unary::Floor, number),
            ("ceil", &[number]) => self.of_float(Unary::Ceil, number),
            ("trunc", &[number]) => self.of_float(Unary::Trunc, number),
            ("sqrt", &[number]) => self.of_float(Unary::Sqrt, number),
            ("abs", &[number]) => self.of_float(Unary::Abs, number),
            ("band", &[a, b]) => self.bitwise(Binary::And, a, b)?,
            ("bor", &[a, b]) => self.bitwise(Binary::Or, a, b)?,
            ("bxor", &[a, b]) => self.bitwise(Binary::Xor, a, b)?,
            ("shift_left", &[a, b]) => self.bitwise(Binary::ShiftLeft, a, b)?,
            ("shift_right", &[a, b]) => self.bitwise(Binary::ShiftRight, a, b)?,
            ("leading_zeros" | "trailing_zeros", &[bits]) => {
                let operation = if name == "leading_zeros" {
                    Unary::LeadingZeros
                } else {
                    Unary::TrailingZeros
                };
                let bits = self.convert(bits, Ty::INT);
                let bits = self.cast(bits, self.common.u32);
                let count = self.emit(Op::Unary(operation), &[bits], self.common.u32);
                self.widened(count, Range { low: 0, high: 32 })
            }
            // A number rounded to single precision, a vector of three such, and one of the three.
            ("single", &[number]) => {
                let single = self.single_precision(number);
                self.produce(Op::Convert, &[single], Ty::FLOAT)
            }
            ("vector", &[x, y, z]) => {
                let (components, ty) =
                    ([x, y, z].map(|it| self.single_precision(it)), self.single(Atom::Vector));
                self.produce(Op::Record, &components, ty)
            }
            ("component", &[vector, axis]) => {
                let (axis, f32) = (self.range(axis)?.low as u32, self.intern(Shape::F32));
                let component = self.emit(Op::Field(axis), &[vector.ir], f32);
                self.produce(Op::Convert, &[component], Ty::FLOAT)
            }
            // A hash of the bits of a number.
            ("scramble", &[number]) => {
                let bits = match number.ty {
                    Ty::FLOAT => self.emit(Op::Reinterpret, &[number.ir], self.common.u64),
                    _ => self.convert(number, Ty::INT),
                };
                self.scramble(bits)
            }
            _ => self.string_intrinsic(name, args)?,
        })
    }

    fn string_intrinsic(&mut self, name: &str, args: &[Val]) -> Option<Val> {
        Some(match (name, args) {
            ("byte", &[string, index]) => {
                let (string, index) = (self.convert(string, Ty::STR), self.offset(index));
                self.byte_at(string, index)
            }
            ("hash_string", &[string]) => {
                let args = [self.scalar(0, self.common.u64), self.convert(string, Ty::STR)];
                let hash = self.service("coil_hash_bytes", &args, self.common.u64);
                let hash = self.cast(hash, self.common.u32);
                self.widened(hash, Range::U32)
            }
            ("slice", &[string, start, length]) => self.slice(string, Ty::STR, start, length),
            ("char", &[code]) => {
                let all = self.text((0..=u8::MAX).collect::<Vec<u8>>());
                let one = self.integer(1);
                self.slice(all, Ty::STR, code, one)
            }
            ("with_byte", &[string, byte]) => {
                let (string, byte) = (self.convert(string, Ty::STR), self.convert(byte, Ty::INT));
                let byte = self.cast(byte, self.common.u8);
                self.produce(Op::Sequence(Sequence::Append), &[string, byte], Ty::STR)
            }
            ("with_room", &[string, extra]) => {
                let args = [self.convert(string, Ty::STR), self.offset(extra)];
                self.produce(Op::Sequence(Sequence::Reserve), &args, Ty::STR)
            }
            // How many captures a constant pattern has if all are strings, else `nil`.
            ("capture_count", &[pattern]) => {
                match self.known_bytes(pattern).and_then(|it| capture_count(&it)) {
                    Some(count) => self.integer(count),
                    None => Val::NIL,
                }
            }
            _ => self.object_intrinsic(name, args)?,
        })
    }

    fn object_intrinsic(&mut self, name: &str, args: &[Val]) -> Option<Val> {
        Some(match (name, args) {
            ("new_buffer", []) => Val::new(
                self.single(Atom::Buffer),
                self.allocate(self.world.facts.buffers, &[], None),
            ),
            ("metafield", &[value, event]) => self.metafield(value, &self.spell(event))?,
            // A number that no other live table, function or buffer has.
            ("identity", &[object]) => {
                self.each(object, |walk, atom, object| Some(walk.identity(atom, object)))?
            }
            (_, &[owner, ref args @ ..]) => self.each(owner, |walk, atom, owner| match atom {
                Atom::Namespace(_) if name == "get" => walk.get(owner, args[0]),
                Atom::Namespace(_) => walk.refuse(
                    "a table of the standard library cannot be used as a plain table".into(),
                    "copy the functions that you need into a table of your own",
                ),
                _ => walk.table_intrinsic(name, owner, args),
            })?,
            _ => unreachable!("there is no `raw.{name}` for {} values", args.len()),
        })
    }

    /// These take a table or a buffer first. Hidden slots and lists go by constant names.
    fn table_intrinsic(&mut self, name: &str, owner: Val, args: &[Val]) -> Option<Val> {
        let label = args.first().and_then(|&it| self.known_bytes(it)).map(|bytes| self.name(bytes));
        let (hidden, list) = (label.map(Slot::Hidden), label.map(Slot::List));
        let mut update = |operation, indices: &[Val], item: Option<&Val>| {
            let indices: Vec<Value> = indices.iter().map(|&index| self.offset(index)).collect();
            self.update_list(owner, list?, operation, &indices, item.copied());
            Some(Val::NIL)
        };
        match (name, args) {
            ("set_item", [_, index, item]) => update(Sequence::Set, &[*index], Some(item)),
            ("push", [_, item]) => update(Sequence::Append, &[], Some(item)),
            ("swap", [_, indices @ ..]) => update(Sequence::Swap, indices, None),
            ("reserve", [_, extra @ ..]) => update(Sequence::Reserve, extra, None),
            // `(owner, list, start, length)`
            ("keep", [_, bounds @ ..]) => update(Sequence::Slice, bounds, None),
            ("length", [_]) => Some(self.list_length(owner, list?)),
            ("values", [_]) => self.list_values(owner, list?),
            ("set_values", &[_, values]) => {
                self.replace_list(owner, list?, values);
                Some(Val::NIL)
            }
            ("item", &[_, index]) => {
                let index = self.offset(index);
                self.list_item(owner, list?, index)
            }
            ("peek", [_]) => self.load(owner, hidden?),
            ("poke", &[_, value]) => {
                self.store(owner, hidden?, value);
                Some(Val::NIL)
            }
            ("get", &[key]) => self.raw_get(owner, key),
            ("set", &[key, value]) => self.raw_set(owner, key, value).map(|()| Val::NIL),
            ("attach", &[metatable]) => {
                self.attach(owner, metatable);
                Some(Val::NIL)
            }
            ("duplicate", []) => Some(self.duplicate(owner)),
            // Moves the fields of all tables of this class into their hash parts.
            ("hash_fields", []) => {
                self.world.facts.make_dictionary(self.class_of(owner));
                Some(Val::NIL)
            }
            // Whether all tables of this class have a metatable from the start.
            ("is_born_with_metatable", []) => {
                let slot = self.hidden("metatable");
                let metatables = self.slot_type(self.class_of(owner), slot);
                Some(Val::truth(!self.world.facts.kinds.may_be_nil(metatables)))
            }
            _ => unreachable!("there is no `raw.{name}` for {} values", args.len() + 1),
        }
    }

    fn identity(&mut self, atom: Atom, object: Val) -> Val {
        // Cells are at multiples of 4, which leaves the other numbers to what has no cell.
        let cell = match atom {
            Atom::Function(function) => {
                return self.integer(4 * i64::from(function.into_raw().into_u32()) + 1);
            }
            Atom::Namespace(name) => return self.integer(4 * i64::from(name.0) + 2),
            _ => self.cell(object),
        };
        let address = self.emit(Op::Identity, &[cell], self.common.u64);
        self.widened(address, Range { low: 0, ..Range::ALL })
    }

    fn call_service(&mut self, kind: &str, symbol: &str, args: &[Val]) -> Val {
        let passed_as = |arg: &Val| match self.only(*arg) {
            Some(Atom::Int(_)) => Ty::INT,
            Some(Atom::Float) => Ty::FLOAT,
            _ => Ty::STR,
        };
        let types: Vec<Ty> = args.iter().map(passed_as).collect();
        let result = match kind {
            "integer_service" => {
                self.single(Atom::Int(Range { low: Range::I32.low, ..Range::U32 }))
            }
            "number_service" => Ty::FLOAT,
            "string_service" => Ty::STR,
            _ => Ty::NIL,
        };
        let (args, repr) = (self.pass(args, &types), self.repr(result));
        Val::new(result, self.service(symbol, &args, repr))
    }

    fn slice(&mut self, sequence: Val, ty: Ty, start: Val, length: Val) -> Val {
        let args = [self.convert(sequence, ty), self.offset(start), self.offset(length)];
        self.produce(Op::Sequence(Sequence::Slice), &args, ty)
    }

    fn single_precision(&mut self, number: Val) -> Value {
        let (double, f32) = (self.convert(number, Ty::FLOAT), self.intern(Shape::F32));
        self.cast(double, f32)
    }

    /// A whole number as an index or a length of the IR.
    fn offset(&mut self, number: Val) -> Value {
        let integer = self.truncate(number);
        let integer = self.convert(integer, Ty::INT);
        self.cast(integer, self.common.u64)
    }

    fn spell(&self, text: Val) -> String {
        String::from_utf8_lossy(&self.known_bytes(text).expect("the library passes a constant"))
            .into_owned()
    }
}

/// The number of captures in a pattern, unless one of them is a position or is never closed.
fn capture_count(mut pattern: &[u8]) -> Option<i64> {
    let (mut count, mut closed, mut in_set) = (0, 0, false);
    loop {
        pattern = match pattern {
            [] => return Some(count).filter(|&count| count <= 32 && closed == count),
            [b'%', b'b', _, _, rest @ ..] if !in_set => rest,
            [b'%', _, rest @ ..] => rest,
            [b'[', b'^', b']', rest @ ..] | [b'[', b']', rest @ ..] | [b'[', rest @ ..]
                if !in_set =>
            {
                in_set = true;
                rest
            }
            [b'(', b')', ..] if !in_set => return None,
            [byte, rest @ ..] => {
                count += i64::from(*byte == b'(' && !in_set);
                closed += i64::from(*byte == b')' && !in_set);
                in_set &= *byte != b']';
                rest
            }
        };
    }
}
