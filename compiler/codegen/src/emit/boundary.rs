//! Where the program meets C: `main`, exports, calls to externs, and crashing.

use coil_ir::{ExternId, FunctionId};
use coil_layout::Repr;
use coil_runtime::abi::{WATCH_MALLOC, WATCH_STATS};
use coil_types::{Shape, TypeId};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

use super::emitter::{Emitter, Slots, signature};
use crate::symbol::{Code, Data, Step, Symbol};

impl Emitter<'_> {
    pub(super) fn define_main(&mut self) {
        let [count, arguments] = self.begin_c([I32, I64], &[I32]);
        let entry = Code::Entry(
            self.plan.program.entry.expect("only a program with an entry has a `main`"),
        );
        let entry = self.function(entry.into(), |_| signature(CallConv::SystemV, [], [I32]));
        let entry = self.b.ins().func_addr(I64, entry);
        let status = self.call_runtime("coil_start", &[count, arguments, entry], &[I32]);
        self.b.ins().return_(&status);
    }

    pub(super) fn define_entry(&mut self, entry: FunctionId) {
        self.begin_c([], &[I32]);
        let callee = self.direct(entry);
        let status = self.call(callee, &[], self.plan.program.functions[entry].result);
        for (global, _) in self.plan.program.globals.iter() {
            self.release_global(global);
        }
        self.b.ins().return_(&status);
    }

    pub(super) fn define_watch(&mut self) {
        self.begin_c([], &[]);
        let options = self.plan.options;
        let bits = (u32::from(options.heap_stats) * WATCH_STATS)
            | (u32::from(options.malloc) * WATCH_MALLOC);
        let bits = self.constant(I32, bits.into());
        self.call_runtime("coil_heap_watch", &[bits], &[]);
        self.b.ins().return_(&[]);
    }

    /// Every value goes by pointer, so that neither C ABI's rules for structs matter.
    pub(super) fn define_export(&mut self, index: usize) {
        let id = self.plan.program.exports[index].function;
        let function = &self.plan.program.functions[id];
        let pointers =
            self.begin(signature(CallConv::SystemV, vec![I64; 1 + function.params().len()], []));
        let params = function.param_types().into_iter().zip(&pointers[1..]);
        let args: Vec<Value> =
            params.flat_map(|(ty, &pointer)| self.load_value(ty, pointer)).collect();
        let callee = self.direct(id);
        let result = self.call(callee, &args, function.result);
        self.store_value(function.result, &result, pointers[0]);
        self.b.ins().return_(&[]);
    }

    pub(super) fn define_exported_count(&mut self, step: Step, ty: TypeId) {
        let [pointer] = self.begin_c([I64], &[]);
        let (change, value) = (self.change(step), self.load_value(ty, pointer));
        self.count(change, ty, &value);
        self.b.ins().return_(&[]);
    }

    pub(super) fn define_crash(&mut self, message: &'static str) {
        self.begin_c([], &[]);
        let args = [self.address(Data::Text(message), 0), self.constant(I64, message.len() as u64)];
        self.call_runtime("coil_crash", &args, &[]);
        self.unreachable();
    }

    /// Ends the block by crashing with a string.
    pub(super) fn crash(&mut self, ty: TypeId, message: &[Value]) {
        let args = self.bytes_for_c(ty, message);
        self.call_runtime("coil_crash", &args, &[]);
        self.unreachable();
    }

    pub(super) fn call_extern(&mut self, id: ExternId, args: &[&[Value]]) -> Slots {
        let declared = &self.plan.program.externs[id];
        let mut values = vec![];
        for (&ty, &arg) in declared.params.iter().zip(args) {
            if self.is_bytes(ty) {
                values.extend(self.bytes_for_c(ty, arg))
            } else {
                values.extend(arg)
            }
        }
        let function = self.function(Symbol::Extern(id), |this| Signature {
            params: declared.params.iter().flat_map(|&ty| this.c_params(ty)).collect(),
            returns: this.c_params(declared.result),
            call_conv: CallConv::SystemV,
        });
        let call = self.b.ins().call(function, &values);
        let results = Slots::from(self.b.inst_results(call));
        if self.is_bytes(declared.result) {
            self.copy_bytes(declared.result, results[0], results[1])
        } else {
            results
        }
    }

    /// C compilers for x86-64 count on the caller to extend a narrow integer.
    fn c_params(&self, ty: TypeId) -> Vec<AbiParam> {
        let params = self.slot_types(ty).map(AbiParam::new);
        match self.plan.types.shape(ty) {
            _ if self.is_bytes(ty) => vec![AbiParam::new(I64); 2],
            Shape::Int(int) if int.is_signed() => params.map(AbiParam::sext).collect(),
            Shape::Int(_) | Shape::Bool => params.map(AbiParam::uext).collect(),
            _ => params.collect(),
        }
    }

    fn is_bytes(&self, ty: TypeId) -> bool {
        self.plan.layout(ty).repr == Repr::Sequence
    }

    fn bytes_for_c(&mut self, ty: TypeId, value: &[Value]) -> [Value; 2] {
        let view = self.view(ty, value);
        [self.first_item(view), view.length]
    }
}
