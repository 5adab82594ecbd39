//! The optimizer's explicit memory operations, and the program's mutable places.

use coil_ir::{GlobalId, Memory};
use coil_layout::{Cell, Repr};
use coil_types::TypeId;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value};

use super::cell::Pointer;
use super::emitter::{Emitter, Region, Slots};
use crate::data::set_flag_offset;
use crate::symbol::{Data, Step};

impl<'a> Emitter<'a> {
    /// `subject` is the type of the first argument, and `args` are the slots of all of them.
    pub(super) fn memory(
        &mut self,
        op: &Memory,
        subject: TypeId,
        result: TypeId,
        args: &[Value],
    ) -> Slots {
        let value = match *op {
            Memory::Retain(variant) => {
                return self.count_value(Step::Retain, subject, args, variant);
            }
            Memory::Release(variant) => {
                return self.count_value(Step::Release, subject, args, variant);
            }
            Memory::IsUnique(variant) => {
                Some(self.is_unique(self.cell_of(subject, variant, args[0]).1))
            }
            Memory::ReleaseShared(variant) => {
                self.add_to_count(self.cell_of(subject, variant, args[0]).1, -1);
                None
            }
            Memory::Token(variant) => {
                Some(self.untagged(self.cell_of(subject, variant, args[0]).1))
            }
            Memory::Free { size, nullable } => {
                let free = |this: &mut Self| this.deallocate(args[0].into(), size);
                if nullable {
                    self.when(args[0], free)
                } else {
                    free(self)
                }
                None
            }
            Memory::Reuse { variant, nullable, ref unchanged } => {
                Some(self.reuse(result, variant, args, nullable, unchanged))
            }
            Memory::Allocate { size } => Some(self.allocate(size)),
            Memory::Duplicate(variant) => Some(self.duplicate(subject, variant, args[0])),
            Memory::Trim => {
                self.trim(subject, args);
                None
            }
            Memory::Hole => {
                return self.slot_types(result).map(|ty| self.unspecified(ty)).collect();
            }
            Memory::SlotAddress { variant, slot } => {
                let (cell, pointer) = self.cell_of(subject, variant, args[0]);
                Some(self.offset(
                    pointer.word,
                    i64::from(cell.offsets[slot as usize]) - i64::from(pointer.tag),
                ))
            }
            Memory::Local => {
                let slot = self.b.create_sized_stack_slot(StackSlotData::new(
                    StackSlotKind::ExplicitSlot,
                    8,
                    3,
                ));
                Some(self.b.ins().stack_addr(I64, slot, 0))
            }
            Memory::Fill => {
                self.store(args[1], Region::Body, args[0], 0);
                None
            }
            Memory::Read => Some(self.load(I64, Region::Body, args[0], 0)),
        };
        value.into_iter().collect()
    }

    /// The cell of a `Box` or a `Ref`.
    pub(super) fn pointee(&self, ty: TypeId) -> &'a Cell {
        let Repr::Pointer(cell) = &self.plan.layout(ty).repr else {
            unreachable!("a `Box` or a `Ref` is a pointer")
        };
        cell
    }

    /// Writes a field of a `Ref` that is empty.
    pub(super) fn put_field(&mut self, ty: TypeId, pointer: Value, field: u32, value: &[Value]) {
        let cell = self.pointee(ty);
        self.write_slots(cell, pointer.into(), cell.fields[field as usize].start, value);
    }

    /// Replaces a field of a `Ref`, whose type is `held`.
    pub(super) fn store_field(
        &mut self,
        ty: TypeId,
        pointer: Value,
        field: u32,
        held: TypeId,
        value: &[Value],
    ) {
        let old = self.read_field(self.pointee(ty), pointer.into(), field);
        self.put_field(ty, pointer, field, value);
        self.release(held, &old);
    }

    pub(super) fn load_global(&mut self, global: GlobalId) -> Slots {
        let address = self.address(Data::Global(global), 0);
        self.load_value(self.plan.program.globals[global].ty, address)
    }

    pub(super) fn store_global(&mut self, global: GlobalId, value: &[Value]) {
        let ty = self.plan.program.globals[global].ty;
        self.release_global(global);
        let address = self.address(Data::Global(global), 0);
        self.store_value(ty, value, address);
        if self.plan.layout(ty).counted {
            let set = self.constant(I64, 1);
            self.store(
                set,
                Region::Body,
                address,
                set_flag_offset(self.plan.layout(ty).size) as i32,
            );
        }
    }

    /// Releases what a global holds, if it has been set.
    pub(super) fn release_global(&mut self, global: GlobalId) {
        let ty = self.plan.program.globals[global].ty;
        if self.plan.layout(ty).counted {
            let address = self.address(Data::Global(global), 0);
            let is_set = self.load(
                I64,
                Region::Body,
                address,
                set_flag_offset(self.plan.layout(ty).size) as i32,
            );
            self.when(is_set, |this| {
                let old = this.load_value(ty, address);
                this.release(ty, &old);
            });
        }
    }

    fn count_value(
        &mut self,
        step: Step,
        ty: TypeId,
        value: &[Value],
        variant: Option<u32>,
    ) -> Slots {
        let change = self.change(step);
        match variant {
            Some(variant) => self.count_variant(change, ty, value, variant),
            None => self.count(change, ty, value),
        }
        Slots::new()
    }

    fn cell_of(&self, ty: TypeId, variant: u32, word: Value) -> (&'a Cell, Pointer) {
        self.variant_cell(ty, variant, word).expect("the optimizer names only variants with cells")
    }

    fn duplicate(&mut self, ty: TypeId, variant: u32, word: Value) -> Value {
        let (cell, from) = self.cell_of(ty, variant, word);
        let slots = self.read_slots(cell, from, 0..cell.slots.len());
        let block = self.new_cell(cell, &slots);
        self.tag_cell(ty, variant, block);
        block
    }

    /// A token's count is 1 already.
    fn reuse(
        &mut self,
        ty: TypeId,
        variant: u32,
        args: &[Value],
        nullable: bool,
        unchanged: &[u32],
    ) -> Value {
        let (token, payload) = (args[0], &args[1..]);
        let cell = self.cell_of(ty, variant, token).0;
        let write = |this: &mut Self, block: Value, wanted: bool| {
            for slot in
                (0..payload.len()).filter(|&slot| unchanged.contains(&(slot as u32)) == wanted)
            {
                this.write(payload[slot], block.into(), cell.offsets[slot]);
            }
        };
        let mut block = token;
        if nullable {
            let ((ready, either), fresh) = (self.block_with([I64]), self.b.create_block());
            self.leave_unless(token, fresh);
            self.jump(ready, &[token]);
            self.b.switch_to_block(fresh);
            let new = self.allocate(cell.size);
            write(self, new, true);
            self.enter(ready, &[new]);
            block = either[0];
        }
        write(self, block, false);
        self.tag_cell(ty, variant, block)
    }
}
