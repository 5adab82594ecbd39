//! Where the program meets C: `main`, exports, calls to externs, and crashing.

use coil_ir::{ExternId, FunctionId};
use coil_layout::{Repr, Target};
use coil_runtime::abi::{WATCH_MALLOC, WATCH_STATS};
use coil_types::{Shape, TypeId};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use cranelift_codegen::isa::CallConv;

use super::emitter::{Emitter, Slots, signature};
use super::{Machine, Reference};
use crate::symbol::{Code, Data, Step, Symbol, is_runtime_name};

/// On x86-64 a variadic function such as `printf` reads in `al` how many vector registers may hold
/// arguments, and Cranelift cannot set that. Other functions ignore it.
pub(crate) fn variadic_stub(id: ExternId) -> Machine {
    const MOV_AL_8_THEN_JMP: [u8; 7] = [0xb0, 8, 0xe9, 0, 0, 0, 0];
    let target = Reference {
        offset: 3,
        kind: Reloc::X86CallPLTRel4,
        symbol: Symbol::Extern(id),
        addend: -4,
    };
    Machine { bytes: MOV_AL_8_THEN_JMP.into(), references: vec![target], ..Machine::default() }
}

impl Emitter<'_> {
    pub(super) fn define_main(&mut self) {
        let [count, arguments] = self.begin_c([I32, I64], &[I32]);
        let entry = Code::Entry(
            self.plan.program.entry.expect("only a program with an entry has a `main`"),
        );
        let entry = self.function(entry.into(), |_| signature(CallConv::SystemV, [], [I32]));
        let entry = self.b.ins().func_addr(I64, entry);
        let calls_c = self.plan.program.externs.values().any(|it| !is_runtime_name(&it.name));
        let calls_c = self.constant(I32, calls_c.into());
        let status = self.call_runtime("coil_start", &[count, arguments, entry, calls_c], &[I32]);
        self.b.ins().return_(&status);
    }

    pub(super) fn define_entry(&mut self, entry: FunctionId) {
        self.begin_c([], &[I32]);
        let callee = self.direct(entry);
        let status = self.call(callee, &[], self.plan.program.functions[entry].result);
        self.b.ins().return_(&status);
    }

    pub(super) fn define_watch(&mut self) {
        self.begin_c([], &[]);
        let options = self.plan.options;
        let bits = (u32::from(options.heap_stats) * WATCH_STATS)
            | (u32::from(options.malloc) * WATCH_MALLOC);
        let bits = self.constant(I32, bits.into());
        let release =
            self.function(Code::ReleaseGlobals.into(), |_| signature(CallConv::SystemV, [], []));
        let release = self.b.ins().func_addr(I64, release);
        self.call_runtime("coil_heap_watch", &[bits, release], &[]);
        self.b.ins().return_(&[]);
    }

    pub(super) fn define_release_globals(&mut self) {
        self.begin_c([], &[]);
        for (global, _) in self.plan.program.globals.iter() {
            self.release_global(global);
        }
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
                values.extend(self.bytes_for_c(ty, arg));
            } else {
                values.push(self.scalar_for_c(ty, arg[0]));
            }
        }
        let needs_stub = self.plan.options.target == Target::X86_64
            && !is_runtime_name(&declared.name)
            && values.iter().any(|&value| self.type_of(value).is_float());
        let symbol = if needs_stub { Symbol::Variadic(id) } else { Symbol::Extern(id) };
        if self.is_bytes(declared.result) {
            let bytes = self.call_c(symbol, &values, &[I64, I64]);
            return self.copy_bytes(declared.result, bytes[0], bytes[1]);
        }
        let results: Vec<Type> = self.slot_types(declared.result).collect();
        self.call_c(symbol, &values, &results)
    }

    /// Compilers count on the caller to extend a narrow integer to 32 bits: Clang on x86-64, and
    /// rustc for a `bool` on aarch64 too, where Cranelift ignores a signature that asks for it.
    fn scalar_for_c(&mut self, ty: TypeId, value: Value) -> Value {
        match self.plan.types.shape(ty) {
            _ if self.type_of(value).bits() >= 32 => value,
            Shape::Int(int) if int.is_signed() => self.b.ins().sextend(I32, value),
            _ => self.b.ins().uextend(I32, value),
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
