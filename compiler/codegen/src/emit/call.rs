//! Calls between the program's functions, and closures whose lambda is not known.
//!
//! Every slot of every argument is a parameter of its own, up to a bound, and a result comes back in
//! registers as far as they go. The rest of either passes through the runtime's transfer area, so a
//! tail call has no pointer to pass on.

use coil_ir::FunctionId;
use coil_layout::Target;
use coil_types::TypeId;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{FuncRef, Inst, InstBuilder, SigRef, Signature, Type, Value};
use cranelift_codegen::isa::CallConv;

use super::count::Change;
use super::emitter::{Emitter, Region, Slots, signature};
use crate::plan::CLOSURE_DESCRIPTOR;
use crate::symbol::{Code, Data, Symbol};

const TRANSFER_AREA: Symbol = Symbol::RuntimeData("coil_transfer");
/// Cranelift panics on a function that pops 64 KiB of arguments, and is slow long before that.
const MOST_ARGUMENTS: usize = 128;

/// What a call goes to.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    Direct(FuncRef),
    Indirect(SigRef, Value),
}

impl Emitter<'_> {
    /// Starts a function of the program, and gives the slots of its parameters.
    pub(super) fn begin_function(&mut self, id: FunctionId) -> Slots {
        self.receive(self.function_signature(id))
    }

    pub(super) fn direct(&mut self, id: FunctionId) -> Callee {
        let symbol = Code::Function(id).into();
        Callee::Direct(self.function(symbol, |this| bounded(this.function_signature(id))))
    }

    /// Starts a function that may have any number of parameters, and gives them all.
    pub(super) fn receive(&mut self, signature: Signature) -> Slots {
        let mut params = self.begin(bounded(signature.clone()));
        for (index, param) in signature.params.iter().skip(MOST_ARGUMENTS).enumerate() {
            params.push(self.load_transferred(param.value_type, index));
        }
        params
    }

    /// Stores the arguments that such a function takes in memory, and gives the others.
    pub(super) fn send<'v>(&mut self, args: &'v [Value]) -> &'v [Value] {
        let (direct, rest) = args.split_at(args.len().min(MOST_ARGUMENTS));
        rest.iter().enumerate().for_each(|(index, &arg)| self.transfer(arg, index));
        direct
    }

    /// What calls the closure that is the first of `args`.
    pub(super) fn through_closure(&mut self, args: &[Value], result: TypeId) -> Callee {
        let descriptor = self.read(I64, args[0].into(), CLOSURE_DESCRIPTOR);
        let signature = self.tail_signature(args.iter().map(|&arg| self.type_of(arg)), result);
        Callee::Indirect(
            self.b.import_signature(bounded(signature)),
            self.read(I64, descriptor.into(), 0),
        )
    }

    pub(super) fn call(&mut self, callee: Callee, args: &[Value], result: TypeId) -> Slots {
        let args = self.send(args);
        let call = match callee {
            Callee::Direct(function) => self.b.ins().call(function, args),
            Callee::Indirect(signature, code) => self.b.ins().call_indirect(signature, code, args),
        };
        self.collect_result(call, result)
    }

    pub(super) fn tail_call(&mut self, callee: Callee, args: &[Value]) {
        let args = self.send(args);
        match callee {
            Callee::Direct(function) => self.b.ins().return_call(function, args),
            Callee::Indirect(signature, code) => {
                self.b.ins().return_call_indirect(signature, code, args)
            }
        };
    }

    pub(super) fn return_value(&mut self, ty: TypeId, value: &[Value]) {
        let mut registers = Slots::new();
        for (index, ((_, in_register), &slot)) in self.result_slots(ty).zip(value).enumerate() {
            if in_register {
                registers.push(slot);
            } else {
                self.transfer(slot, index);
            }
        }
        self.b.ins().return_(&registers);
    }

    /// A closure of `function`, from the slots of so many captures.
    pub(super) fn closure(
        &mut self,
        function: FunctionId,
        captures: usize,
        values: &[Value],
    ) -> Value {
        if captures == 0 {
            return self.address(Data::BareClosure(function), 0);
        }
        let block = self.new_cell(&self.plan.closure_cell(function, captures).1, values);
        let descriptor = self.address(Data::Descriptor(function, captures), 0);
        self.write(descriptor, block.into(), CLOSURE_DESCRIPTOR);
        block
    }

    /// Gives up the closure before the call, which can then be a tail call.
    pub(super) fn define_call_closure(&mut self, id: FunctionId, captures: usize) {
        let function = &self.plan.program.functions[id];
        let args =
            function.param_types().into_iter().skip(captures).flat_map(|ty| self.slot_types(ty));
        let params =
            self.receive(self.tail_signature([I64].into_iter().chain(args), function.result));
        let (closure, (fields, cell)) = (params[0].into(), self.plan.closure_cell(id, captures));
        let captured = self.read_slots(&cell, closure, 0..cell.slots.len());
        if captures > 0 {
            let (unique, last, ready) =
                (self.is_unique(closure), self.b.create_block(), self.b.create_block());
            self.leave_if(unique, last);
            self.add_to_count(closure, -1);
            for (&ty, range) in fields.iter().zip(&cell.fields) {
                self.count(Change::Retain, ty, &captured[range.clone()]);
            }
            self.jump(ready, &[]);
            self.b.switch_to_block(last);
            self.deallocate(closure, cell.size);
            self.enter(ready, &[]);
        }
        let callee = self.direct(id);
        self.tail_call(callee, &[&captured, &params[1..]].concat());
    }

    fn function_signature(&self, id: FunctionId) -> Signature {
        let function = &self.plan.program.functions[id];
        self.tail_signature(
            function.param_types().into_iter().flat_map(|ty| self.slot_types(ty)),
            function.result,
        )
    }

    fn tail_signature(&self, params: impl Iterator<Item = Type>, result: TypeId) -> Signature {
        signature(
            CallConv::Tail,
            params,
            self.result_slots(result).filter_map(|(ty, in_register)| in_register.then_some(ty)),
        )
    }

    /// The type of each slot of a result, and whether it travels in a register.
    fn result_slots(&self, ty: TypeId) -> impl Iterator<Item = (Type, bool)> + use<> {
        // What the `tail` convention allows, of integers and of floats.
        let registers = if self.plan.options.target == Target::X86_64 { 8 } else { 6 };
        let mut used = [0; 2];
        let slots: Vec<Type> = self.slot_types(ty).collect();
        slots.into_iter().map(move |slot| {
            let used = &mut used[usize::from(slot.is_float())];
            *used += 1;
            (slot, *used <= registers)
        })
    }

    fn collect_result(&mut self, call: Inst, ty: TypeId) -> Slots {
        let mut registers = Slots::from(self.b.inst_results(call)).into_iter();
        let slots = self.result_slots(ty).enumerate();
        slots
            .map(|(index, (slot, in_register))| {
                if in_register {
                    return registers.next().expect("the signature has one result for each");
                }
                self.load_transferred(slot, index)
            })
            .collect()
    }

    fn transfer(&mut self, slot: Value, index: usize) {
        let area = self.address(TRANSFER_AREA, 0);
        self.store(slot, Region::Runtime, area, 8 * index as i32);
    }

    fn load_transferred(&mut self, ty: Type, index: usize) -> Value {
        let area = self.address(TRANSFER_AREA, 0);
        self.load(ty, Region::Runtime, area, 8 * index as i32)
    }
}

fn bounded(mut signature: Signature) -> Signature {
    signature.params.truncate(MOST_ARGUMENTS);
    signature
}
