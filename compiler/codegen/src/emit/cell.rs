//! Heap cells: the inline allocator, and reading and writing their fields.

use std::ops::Range;

use coil_layout::Cell;
use coil_runtime::abi::MAX_SMALL;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Signature, Type, Value};
use cranelift_codegen::isa::CallConv;

use super::emitter::{Emitter, Region, Slots, block_args, signature, slot_type};
use crate::symbol::{Code, Symbol};

/// A pointer to a cell or a buffer, with a known tag in its low bits. The tag folds into the offset of each access.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    pub(super) word: Value,
    pub(super) tag: u8,
}

impl From<Value> for Pointer {
    fn from(word: Value) -> Self {
        Self { word, tag: 0 }
    }
}

impl Emitter<'_> {
    /// A new block with a count of 1.
    pub(super) fn allocate(&mut self, size: u32) -> Value {
        let block = if self.has_free_list(size) {
            self.pop_free_list(size)
        } else {
            let size = self.constant(I64, size.into());
            self.call_runtime("coil_alloc", &[size], &[I64])[0]
        };
        let one = self.constant(I32, 1);
        self.write(one, block.into(), 0);
        block
    }

    pub(super) fn deallocate(&mut self, pointer: Pointer, size: u32) {
        let block = self.untagged(pointer);
        if self.has_free_list(size) {
            let list = self.free_list(size);
            let head = self.load(I64, Region::Runtime, list, 0);
            self.write(head, pointer, 0);
            self.store(block, Region::Runtime, list, 0);
        } else {
            let size = self.constant(I64, size.into());
            self.call_runtime("coil_free", &[block, size], &[]);
        }
    }

    pub(super) fn untagged(&mut self, pointer: Pointer) -> Value {
        self.offset(pointer.word, -i64::from(pointer.tag))
    }

    /// Reads at an offset from the start of a block.
    pub(super) fn read(&mut self, ty: Type, pointer: Pointer, offset: u32) -> Value {
        self.load(ty, region_at(offset), pointer.word, offset as i32 - i32::from(pointer.tag))
    }

    /// Writes at an offset from the start of a block.
    pub(super) fn write(&mut self, value: Value, pointer: Pointer, offset: u32) {
        self.store(value, region_at(offset), pointer.word, offset as i32 - i32::from(pointer.tag));
    }

    pub(super) fn read_slots(
        &mut self,
        cell: &Cell,
        pointer: Pointer,
        slots: Range<usize>,
    ) -> Slots {
        slots
            .map(|slot| self.read(slot_type(cell.slots[slot]), pointer, cell.offsets[slot]))
            .collect()
    }

    pub(super) fn read_field(&mut self, cell: &Cell, pointer: Pointer, field: u32) -> Slots {
        self.read_slots(cell, pointer, cell.fields[field as usize].clone())
    }

    /// Writes `values` to the slots from `first` on.
    pub(super) fn write_slots(
        &mut self,
        cell: &Cell,
        pointer: Pointer,
        first: usize,
        values: &[Value],
    ) {
        for (&value, &offset) in values.iter().zip(&cell.offsets[first..]) {
            self.write(value, pointer, offset);
        }
    }

    /// A new cell that holds these slots.
    pub(super) fn new_cell(&mut self, cell: &Cell, values: &[Value]) -> Value {
        let block = self.allocate(cell.size);
        self.write_slots(cell, block.into(), 0, values);
        block
    }

    pub(super) fn is_unique(&mut self, pointer: Pointer) -> Value {
        let count = self.read(I32, pointer, 0);
        self.compare(IntCC::Equal, count, 1)
    }

    /// Saves every register, so that the rare refill costs an allocation site no spills.
    pub(super) fn define_refill(&mut self) {
        let size = self.begin(refill_signature());
        self.call_runtime("coil_refill", &size, &[]);
        self.b.ins().return_(&[]);
    }

    fn has_free_list(&self, size: u32) -> bool {
        size as usize <= MAX_SMALL && !self.plan.is_watched()
    }

    fn free_list(&mut self, size: u32) -> Value {
        self.address(Symbol::RuntimeData("coil_free_lists"), size.into())
    }

    fn pop_free_list(&mut self, size: u32) -> Value {
        let list = self.free_list(size);
        let ((ready, block), empty) = (self.block_with([I64]), self.cold_block());
        let head = self.load(I64, Region::Runtime, list, 0);
        self.b.ins().brif(head, ready, &block_args(&[head]), empty, &[]);

        self.b.switch_to_block(empty);
        let (refill, size) = (
            self.function(Code::Refill.into(), |_| refill_signature()),
            self.constant(I64, size.into()),
        );
        self.b.ins().call(refill, &[size]);
        let head = self.load(I64, Region::Runtime, list, 0);
        self.enter(ready, &[head]);

        let next = self.read(I64, block[0].into(), 0);
        self.store(next, Region::Runtime, list, 0);
        block[0]
    }
}

fn region_at(offset: u32) -> Region {
    if offset < 8 { Region::Header } else { Region::Body }
}

fn refill_signature() -> Signature {
    signature(CallConv::PreserveAll, [I64], [])
}
