//! Freeing a cell or a buffer whose last reference has gone.
//!
//! Each type has a function that loops on its last field of that same type and recurses on the
//! others. At a fixed depth it hands the cell to the runtime's work list, so the stack stays small.

use std::mem::offset_of;

use coil_ir::FunctionId;
use coil_layout::{Cell, Repr};
use coil_runtime::abi::Buffer;
use coil_types::TypeId;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

use super::cell::Pointer;
use super::count::Change;
use super::emitter::{Emitter, Slots, signature};
use crate::plan::CLOSURE_DESCRIPTOR;
use crate::symbol::Code;

impl Emitter<'_> {
    /// Frees what `word` points at.
    pub(super) fn free(&mut self, ty: TypeId, word: Value, depth: Value) {
        match self.plan.layout(ty).repr {
            Repr::Sequence if self.plan.counted_item(ty).is_none() => self.free_buffer(ty, word),
            Repr::Function => {
                let descriptor = self.read(I64, word.into(), CLOSURE_DESCRIPTOR);
                let (free, signature) = (
                    self.read(I64, descriptor.into(), 8),
                    self.b.import_signature(free_signature()),
                );
                self.b.ins().call_indirect(signature, free, &[word, depth]);
            }
            _ => drop(self.call_c(Code::Free(ty), &[word, depth], &[])),
        }
    }

    pub(super) fn define_free(&mut self, ty: TypeId) {
        let (word, change, done) = self.begin_free(Code::Free(ty));
        match (&self.plan.layout(ty).repr, self.plan.counted_item(ty)) {
            (Repr::Boxed(_), _) => self.free_union(ty, word, change, done),
            (Repr::Pointer(cell), _) => {
                let parts = self.take_apart(cell, word.into(), &self.plan.fields(ty));
                self.count_parts(change, parts);
                self.jump(done, &[]);
            }
            (_, Some(item)) => {
                let [first, end] = [offset_of!(Buffer, first), offset_of!(Buffer, end)]
                    .map(|field| self.buffer_field(word, field));
                let items = self.offset(word, size_of::<Buffer>() as i64);
                self.count_items(change, item, items, first, end);
                self.free_buffer(ty, word);
                self.jump(done, &[]);
            }
            _ => unreachable!("other types are freed inline"),
        }
        self.end_free(done);
    }

    pub(super) fn define_free_closure(&mut self, function: FunctionId, captures: usize) {
        let (word, change, done) = self.begin_free(Code::FreeClosure(function, captures));
        let (fields, cell) = self.plan.closure_cell(function, captures);
        let parts = self.take_apart(&cell, word.into(), &fields);
        self.count_parts(change, parts);
        self.jump(done, &[]);
        self.end_free(done);
    }

    /// Starts a freeing function, which puts itself off if it is too deep. Gives the word, the change for its fields, and the exit.
    fn begin_free(&mut self, own: Code) -> (Value, Change, Block) {
        let [word, depth] = self.begin_c([I64, I32], &[]);
        let (too_deep, go_on, done) =
            (self.cold_block(), self.b.create_block(), self.b.create_block());
        self.branch(depth, go_on, too_deep);
        self.b.switch_to_block(too_deep);
        let own = self.function(own.into(), |_| free_signature());
        let own = self.b.ins().func_addr(I64, own);
        self.call_runtime("coil_free_later", &[own, word], &[]);
        self.jump(done, &[]);
        self.b.switch_to_block(go_on);
        (word, Change::Release { depth: self.offset(depth, -1) }, done)
    }

    fn end_free(&mut self, done: Block) {
        self.b.switch_to_block(done);
        self.b.ins().return_(&[]);
    }

    fn free_union(&mut self, ty: TypeId, word: Value, change: Change, done: Block) {
        let Repr::Boxed(union) = &self.plan.layout(ty).repr else {
            unreachable!("the caller checked")
        };
        let (head, current) = self.block_with([I64]);
        self.enter(head, &[word]);
        let has_cell = |this: &Self, variant| this.variant_cell(ty, variant, word).is_some();
        self.for_variants(ty, &current, has_cell, None, |this, variant| {
            let (cell, pointer) = this
                .variant_cell(ty, variant, current[0])
                .expect("only variants with cells are picked");
            let mut parts = this.take_apart(cell, pointer, this.plan.payload(ty, variant));
            let next = parts
                .iter()
                .rposition(|(part, _)| *part == ty)
                .map(|index| parts.remove(index).1[0]);
            this.count_parts(change, parts);
            let Some(next) = next else { return this.jump(done, &[]) };
            let pointer = this.any_cell(union, next, done);
            this.unless_last(pointer, done);
            this.jump(head, &[next]);
        });
    }

    /// Frees a cell's memory, and gives the counted parts that it held.
    fn take_apart(
        &mut self,
        cell: &Cell,
        pointer: Pointer,
        fields: &[TypeId],
    ) -> Vec<(TypeId, Slots)> {
        let values: Vec<_> = fields
            .iter()
            .zip(0..)
            .map(|(&ty, field)| (ty, self.read_field(cell, pointer, field)))
            .collect();
        self.deallocate(pointer, cell.size);
        self.counted_parts(values)
    }

    fn free_buffer(&mut self, ty: TypeId, buffer: Value) {
        let stride = self.constant(I64, self.plan.stride(ty).into());
        self.call_runtime("coil_buffer_free", &[buffer, stride], &[]);
    }
}

fn free_signature() -> Signature {
    signature(CallConv::SystemV, [I64, I32], [])
}
