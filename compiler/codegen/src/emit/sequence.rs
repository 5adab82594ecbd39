//! Strings and lists. What a sole owner with room does is inline; the rest calls the runtime.

use std::mem::offset_of;

use coil_ir::Sequence;
use coil_runtime::abi::{Buffer, MAX_SMALL};
use coil_types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::{Emitter, Region, Slots};
use crate::symbol::{Data, Symbol};

/// A string or a list, with its start and length widened to words.
#[derive(Clone, Copy)]
pub(super) struct View {
    ty: TypeId,
    buffer: Value,
    start: Value,
    pub(super) length: Value,
    home: Option<Home>,
}

/// The slots of a `Ref` that a sequence was taken from, and that it goes back to at once.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub(super) cell: Value,
    pub(super) offsets: [u32; 3],
}

impl Emitter<'_> {
    /// `ty` is that of the sequence that the operation makes or takes first.
    /// With a `home`, it also writes there what has changed.
    pub(super) fn sequence(
        &mut self,
        op: Sequence,
        ty: TypeId,
        args: &[&[Value]],
        home: Option<Home>,
    ) -> Slots {
        if op == Sequence::New {
            return self.new_sequence(ty, args);
        }
        let view = View { home, ..self.view(ty, args[0]) };
        let changed = match op {
            Sequence::Len => return Slots::from_slice(&[view.length]),
            Sequence::Get | Sequence::Take => return self.get(view, args[1][0]),
            Sequence::Put => self.put(view, args[1][0], args[2]),
            Sequence::Set => self.set(view, args[1][0], args[2]),
            Sequence::Swap => self.swap(view, args[1][0], args[2][0]),
            Sequence::Append => self.append(view, args[1]),
            Sequence::Concat => self.concat(view, args[1]),
            Sequence::Slice => View {
                start: self.b.ins().iadd(view.start, args[1][0]),
                length: args[2][0],
                ..view
            },
            Sequence::Reserve => self.reserve(view, args[1][0]),
            _ => unreachable!("the code generator knows every sequence operation"),
        };
        let slots = self.view_slots(changed);
        if let Some(home) = home.filter(|_| changed.length != view.length) {
            self.write(slots[2], home.cell.into(), home.offsets[2]);
        }
        slots
    }

    pub(super) fn view(&mut self, ty: TypeId, slots: &[Value]) -> View {
        View {
            ty,
            buffer: slots[0],
            start: self.resize(slots[1], I64),
            length: self.resize(slots[2], I64),
            home: None,
        }
    }

    /// The address of the first item in view.
    pub(super) fn first_item(&mut self, view: View) -> Value {
        let zero = self.constant(I64, 0);
        self.item_address(view, zero)
    }

    /// A new string or list of bytes, copied from C's memory.
    pub(super) fn copy_bytes(&mut self, ty: TypeId, bytes: Value, length: Value) -> Slots {
        let buffer = self.call_runtime("coil_buffer_from_bytes", &[bytes, length], &[I64])[0];
        let start = self.constant(I64, 0);
        self.view_slots(View { ty, buffer, start, length, home: None })
    }

    /// `base + index * stride`.
    pub(super) fn index(&mut self, base: Value, index: Value, stride: u32) -> Value {
        let distance = self.b.ins().imul_imm_u(index, i64::from(stride));
        self.b.ins().iadd(base, distance)
    }

    /// A field of a buffer's header, widened to a word.
    pub(super) fn buffer_field(&mut self, buffer: Value, offset: usize) -> Value {
        let field = self.read(I32, buffer.into(), offset as u32);
        self.resize(field, I64)
    }

    fn set_buffer_field(&mut self, buffer: Value, offset: usize, value: Value) {
        let field = self.resize(value, I32);
        self.write(field, buffer.into(), offset as u32);
    }

    fn view_slots(&mut self, view: View) -> Slots {
        Slots::from_slice(&[
            view.buffer,
            self.resize(view.start, I32),
            self.resize(view.length, I32),
        ])
    }

    fn new_sequence(&mut self, ty: TypeId, items: &[&[Value]]) -> Slots {
        let (start, length) = (self.constant(I64, 0), self.constant(I64, items.len() as u64));
        let stride = self.plan.stride(ty) as usize;
        let size = (size_of::<Buffer>() + items.len() * stride).next_multiple_of(8);
        let buffer = if items.is_empty() {
            self.address(Symbol::RuntimeData("coil_empty"), 0)
        } else if size <= MAX_SMALL {
            let buffer = self.allocate(size as u32);
            self.set_buffer_field(buffer, offset_of!(Buffer, capacity), length);
            self.set_buffer_field(buffer, offset_of!(Buffer, first), start);
            buffer
        } else {
            let stride = self.constant(I64, stride as u64);
            self.call_runtime("coil_buffer_new", &[length, stride], &[I64])[0]
        };
        for (index, item) in items.iter().enumerate() {
            let address = self.offset(buffer, (size_of::<Buffer>() + index * stride) as i64);
            self.store_item(ty, item, address);
        }
        if !items.is_empty() {
            self.set_buffer_field(buffer, offset_of!(Buffer, end), length);
        }
        self.view_slots(View { ty, buffer, start, length, home: None })
    }

    /// The start is added first, so that a loop over one view can hoist it.
    fn item_address(&mut self, view: View, index: Value) -> Value {
        let stride = self.plan.stride(view.ty);
        let base = self.index(view.buffer, view.start, stride);
        let address = self.index(base, index, stride);
        self.offset(address, size_of::<Buffer>() as i64)
    }

    fn get(&mut self, view: View, index: Value) -> Slots {
        let address = self.item_address(view, index);
        match self.plan.item(view.ty) {
            Some(item) => self.load_value(item, address),
            None => Slots::from_slice(&[self.load(I8, Region::Body, address, 0)]),
        }
    }

    fn put(&mut self, view: View, index: Value, item: &[Value]) -> View {
        let address = self.item_address(view, index);
        self.store_item(view.ty, item, address);
        view
    }

    fn store_item(&mut self, sequence: TypeId, item: &[Value], address: Value) {
        match self.plan.item(sequence) {
            Some(ty) => self.store_value(ty, item, address),
            None => self.store(item[0], Region::Body, address, 0),
        }
    }

    fn set(&mut self, view: View, index: Value, item: &[Value]) -> View {
        let view = self.unshare(view);
        let old = self.plan.counted_item(view.ty).map(|ty| (ty, self.get(view, index)));
        self.put(view, index, item);
        if let Some((ty, old)) = old {
            self.release(ty, &old);
        }
        view
    }

    fn swap(&mut self, view: View, first: Value, second: Value) -> View {
        let view = self.unshare(view);
        let (one, other) = (self.get(view, first), self.get(view, second));
        self.put(view, first, &other);
        self.put(view, second, &one)
    }

    fn append(&mut self, view: View, item: &[Value]) -> View {
        let one = self.constant(I64, 1);
        let view = self.reserve(view, one);
        self.put(view, view.length, item);
        let length = self.offset(view.length, 1);
        if self.plan.counted_item(view.ty).is_some() {
            let end = self.b.ins().iadd(view.start, length);
            self.set_buffer_field(view.buffer, offset_of!(Buffer, end), end);
        }
        View { length, ..view }
    }

    fn concat(&mut self, view: View, other: &[Value]) -> View {
        let other = self.view(view.ty, other);
        let (source, items) = (self.first_item(other), self.address(Data::Items(view.ty), 0));
        let args = [view.buffer, view.start, view.length, source, other.length, items];
        let moved = self.call_runtime("coil_buffer_concat", &args, &[I64, I64]);
        View {
            buffer: moved[0],
            start: moved[1],
            length: self.b.ins().iadd(view.length, other.length),
            ..view
        }
    }

    /// If the view is its buffer's only one, releases the items outside it.
    pub(super) fn trim(&mut self, ty: TypeId, value: &[Value]) {
        if self.plan.counted_item(ty).is_some() {
            let (view, unique) = (self.view(ty, value), self.is_unique(value[0].into()));
            self.when(unique, |this| {
                let items = this.address(Data::Items(ty), 0);
                this.call_runtime(
                    "coil_buffer_trim",
                    &[view.buffer, view.start, view.length, items],
                    &[],
                );
            });
        }
    }

    fn unshare(&mut self, view: View) -> View {
        let no_more = self.constant(I64, 0);
        self.reserve(view, no_more)
    }

    /// The same items, with one owner and room for `extra` more.
    fn reserve(&mut self, view: View, extra: Value) -> View {
        let (slow, (done, moved)) = (self.cold_block(), self.block_with([I64, I32]));
        let unique = self.is_unique(view.buffer.into());
        self.leave_unless(unique, slow);
        if self.known(extra) != Some(0) {
            self.require_room(view, extra, slow);
        }
        let start = self.resize(view.start, I32);
        self.jump(done, &[view.buffer, start]);

        self.b.switch_to_block(slow);
        let items = self.address(Data::Items(view.ty), 0);
        let reserved = self.call_runtime(
            "coil_buffer_reserve",
            &[view.buffer, view.start, view.length, extra, items],
            &[I64, I64],
        );
        let start = self.resize(reserved[1], I32);
        if let Some(home) = view.home {
            self.write(reserved[0], home.cell.into(), home.offsets[0]);
            self.write(start, home.cell.into(), home.offsets[1]);
        }
        self.enter(done, &[reserved[0], start]);
        View { buffer: moved[0], start: self.resize(moved[1], I64), ..view }
    }

    /// Leaves for `slow` unless the buffer has `extra` free places right after the view.
    fn require_room(&mut self, view: View, extra: Value, slow: Block) {
        let end = self.b.ins().iadd(view.start, view.length);
        let capacity = self.buffer_field(view.buffer, offset_of!(Buffer, capacity));
        let fits = if self.known(extra) == Some(1) {
            self.b.ins().icmp(IntCC::UnsignedLessThan, end, capacity)
        } else {
            let room = self.b.ins().isub(capacity, end);
            self.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, extra, room)
        };
        self.leave_unless(fits, slow);
        if self.plan.counted_item(view.ty).is_some() {
            let owned = self.buffer_field(view.buffer, offset_of!(Buffer, end));
            let is_at_end = self.b.ins().icmp(IntCC::Equal, owned, end);
            self.leave_unless(is_at_end, slow);
        }
    }
}
