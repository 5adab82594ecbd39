//! The state of writing one function, and the small steps that all the other files use.

use coil_ir::Location;
use coil_layout::Slot;
use coil_types::TypeId;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{
    AbiParam, AliasRegionData, Block, BlockArg, ExtFuncData, ExternalName, FuncRef,
    GlobalValueData, InstBuilder, InstructionData, MemFlagsData, Signature, SourceLoc, TrapCode,
    Type, UserExternalName, Value, ValueDef,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::data::Word;
use crate::plan::Plan;
use crate::symbol::{Code, Symbol};

/// A value of any type, as one Cranelift value for each slot of its layout.
pub(super) type Slots = SmallVec<[Value; 4]>;

/// Parts of memory that never overlap, so that Cranelift can keep a load across a store to another.
#[derive(Clone, Copy)]
pub(super) enum Region {
    /// The first word of a block: a count and small fields, or the link of a free block.
    Header,
    /// Everything else that the program reads and writes.
    Body,
    /// The runtime's variables.
    Runtime,
}

pub(super) struct Emitter<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) b: FunctionBuilder<'a>,
    symbols: IndexSet<Symbol, FxBuildHasher>,
    functions: FxHashMap<Symbol, FuncRef>,
    locations: IndexSet<Location, FxBuildHasher>,
    /// Values whose bits do not matter, and so are never stored.
    unspecified: FxHashSet<Value>,
    /// The block that crashes with each message on each line.
    crashes: IndexMap<(&'static str, u32), Block, FxBuildHasher>,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, b: FunctionBuilder<'a>) -> Self {
        Self {
            plan,
            b,
            symbols: IndexSet::default(),
            functions: FxHashMap::default(),
            locations: IndexSet::default(),
            unspecified: FxHashSet::default(),
            crashes: IndexMap::default(),
        }
    }

    /// Starts the function, and gives its parameters.
    pub(super) fn begin(&mut self, signature: Signature) -> Slots {
        self.b.func.signature = signature;
        let entry = self.b.create_block();
        self.b.append_block_params_for_function_params(entry);
        self.b.switch_to_block(entry);
        self.b.block_params(entry).into()
    }

    /// Starts a function with C's convention.
    pub(super) fn begin_c<const N: usize>(
        &mut self,
        params: [Type; N],
        results: &[Type],
    ) -> [Value; N] {
        let params = self.begin(signature(CallConv::SystemV, params, results.iter().copied()));
        std::array::from_fn(|index| params[index])
    }

    /// Ends the function, and gives the symbols and locations that its code refers to by index.
    pub(super) fn finish(mut self) -> (Vec<Symbol>, Vec<Location>) {
        for ((message, line), block) in std::mem::take(&mut self.crashes) {
            self.b.switch_to_block(block);
            self.b.set_srcloc(SourceLoc::new(line));
            self.call_c(Code::Crash(message), &[], &[]);
            self.unreachable();
        }
        self.b.seal_all_blocks();
        self.b.finalize(self.plan.isa.frontend_config());
        (self.symbols.into_iter().collect(), self.locations.into_iter().collect())
    }

    /// Sets the line of what follows, if it is known.
    pub(super) fn at(&mut self, location: Location) {
        if location.line != 0 && (location.file as usize) < self.plan.program.files.len() {
            self.b.set_srcloc(SourceLoc::new(self.locations.insert_full(location).0 as u32));
        }
    }

    /// The Cranelift type of each slot of `ty`.
    pub(super) fn slot_types(&self, ty: TypeId) -> impl Iterator<Item = Type> + use<'a> {
        self.plan.layout(ty).slots.iter().map(|&slot| slot_type(slot))
    }

    pub(super) fn type_of(&self, value: Value) -> Type {
        self.b.func.dfg.value_type(value)
    }

    /// An integer or a float with these low bits.
    pub(super) fn constant(&mut self, ty: Type, bits: u64) -> Value {
        match ty {
            F32 => self.b.ins().f32const(Ieee32::with_bits(bits as u32)),
            F64 => self.b.ins().f64const(Ieee64::with_bits(bits)),
            _ => self.b.ins().iconst(ty, (bits & u64::MAX >> (64 - ty.bits())) as i64),
        }
    }

    /// A slot that is never read.
    pub(super) fn unspecified(&mut self, ty: Type) -> Value {
        let value = self.constant(ty, 0);
        self.unspecified.insert(value);
        value
    }

    pub(super) fn word(&mut self, ty: Type, word: Word) -> Value {
        match word.base {
            Some(symbol) => self.address(symbol, word.bits),
            None => self.constant(ty, word.bits),
        }
    }

    /// The zero-extended bits of a value that is an integer constant.
    pub(super) fn known(&self, value: Value) -> Option<u64> {
        let ValueDef::Result(inst, _) = self.b.func.dfg.value_def(value) else { return None };
        if let InstructionData::UnaryImm { imm, .. } = self.b.func.dfg.insts[inst] {
            Some(imm.bits() as u64)
        } else {
            None
        }
    }

    /// Cuts an integer, or extends it with zeros.
    pub(super) fn resize(&mut self, value: Value, to: Type) -> Value {
        match self.type_of(value).bits().cmp(&to.bits()) {
            std::cmp::Ordering::Less => self.b.ins().uextend(to, value),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.b.ins().ireduce(to, value),
        }
    }

    /// The same bits as another type of the same size.
    pub(super) fn reinterpret(&mut self, value: Value, to: Type) -> Value {
        if self.type_of(value) == to {
            value
        } else {
            self.b.ins().bitcast(to, MemFlagsData::new(), value)
        }
    }

    /// Compares an integer with the constant that has these low bits.
    pub(super) fn compare(&mut self, condition: IntCC, value: Value, bits: u64) -> Value {
        let constant = self.constant(self.type_of(value), bits);
        self.b.ins().icmp(condition, value, constant)
    }

    /// Adds a constant to an integer, wrapping.
    pub(super) fn offset(&mut self, value: Value, by: i64) -> Value {
        if by == 0 {
            return value;
        }
        let by = self.constant(self.type_of(value), by as u64);
        self.b.ins().iadd(value, by)
    }

    pub(super) fn load(&mut self, ty: Type, region: Region, address: Value, offset: i32) -> Value {
        let flags = self.flags(region);
        self.b.ins().load(ty, flags, address, offset)
    }

    /// Loads several items of a sequence as one word.
    pub(super) fn load_unaligned(&mut self, ty: Type, address: Value) -> Value {
        let region = self.flags(Region::Body).alias_region();
        let flags = MemFlagsData::new().with_notrap().with_alias_region(region);
        self.b.ins().load(ty, flags, address, 0)
    }

    pub(super) fn store(&mut self, value: Value, region: Region, address: Value, offset: i32) {
        if !self.unspecified.contains(&value) {
            let flags = self.flags(region);
            self.b.ins().store(flags, value, address, offset);
        }
    }

    /// Reads a value that stands alone in memory, as an item or a global does.
    pub(super) fn load_value(&mut self, ty: TypeId, address: Value) -> Slots {
        let places = self.slot_types(ty).zip(&self.plan.layout(ty).offsets);
        places
            .map(|(slot, &offset)| self.load(slot, Region::Body, address, offset as i32))
            .collect()
    }

    pub(super) fn store_value(&mut self, ty: TypeId, value: &[Value], address: Value) {
        for (&slot, &offset) in value.iter().zip(&self.plan.layout(ty).offsets) {
            self.store(slot, Region::Body, address, offset as i32);
        }
    }

    /// The address of data, plus `offset`.
    pub(super) fn address(&mut self, symbol: impl Into<Symbol>, offset: u64) -> Value {
        let name = self.external_name(symbol.into());
        let data = GlobalValueData::Symbol {
            name,
            offset: (offset as i64).into(),
            colocated: true,
            tls: false,
        };
        let global = self.b.create_global_value(data);
        self.b.ins().symbol_value(I64, global)
    }

    /// A function to call. `signature` is used the first time only.
    pub(super) fn function(
        &mut self,
        symbol: Symbol,
        signature: impl FnOnce(&Self) -> Signature,
    ) -> FuncRef {
        if let Some(&known) = self.functions.get(&symbol) {
            return known;
        }
        let (name, signature) = (self.external_name(symbol), signature(self));
        let signature = self.b.import_signature(signature);
        let function = self.b.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        self.functions.insert(symbol, function);
        function
    }

    /// Calls a function with C's convention.
    pub(super) fn call_c(
        &mut self,
        symbol: impl Into<Symbol>,
        args: &[Value],
        results: &[Type],
    ) -> Slots {
        let function = self.function(symbol.into(), |this| {
            signature(
                CallConv::SystemV,
                args.iter().map(|&arg| this.type_of(arg)),
                results.iter().copied(),
            )
        });
        let call = self.b.ins().call(function, args);
        self.b.inst_results(call).into()
    }

    pub(super) fn call_runtime(
        &mut self,
        name: &'static str,
        args: &[Value],
        results: &[Type],
    ) -> Slots {
        self.call_c(Symbol::Runtime(name), args, results)
    }

    /// A block with parameters of these types, and those parameters.
    pub(super) fn block_with(&mut self, params: impl IntoIterator<Item = Type>) -> (Block, Slots) {
        let block = self.b.create_block();
        (block, params.into_iter().map(|ty| self.b.append_block_param(block, ty)).collect())
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.b.create_block();
        self.b.set_cold_block(block);
        block
    }

    pub(super) fn jump(&mut self, to: Block, args: &[Value]) {
        self.b.ins().jump(to, &block_args(args));
    }

    pub(super) fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        self.b.ins().brif(condition, if_true, &[], if_false, &[]);
    }

    /// Jumps to a block, and goes on writing there.
    pub(super) fn enter(&mut self, block: Block, args: &[Value]) {
        self.jump(block, args);
        self.b.switch_to_block(block);
    }

    /// Leaves for `exit` if the condition is not zero, and goes on writing the other case.
    pub(super) fn leave_if(&mut self, condition: Value, exit: Block) {
        let next = self.b.create_block();
        self.branch(condition, exit, next);
        self.b.switch_to_block(next);
    }

    /// Leaves for `exit` if the condition is zero, and goes on writing the other case.
    pub(super) fn leave_unless(&mut self, condition: Value, exit: Block) {
        let next = self.b.create_block();
        self.branch(condition, next, exit);
        self.b.switch_to_block(next);
    }

    /// Writes code that runs only if the condition is not zero.
    pub(super) fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        let after = self.b.create_block();
        self.leave_unless(condition, after);
        then(self);
        self.enter(after, &[]);
    }

    /// Writes a loop that runs `step` with each index from `start` up to `end`.
    pub(super) fn for_each(
        &mut self,
        start: Value,
        end: Value,
        step: impl FnOnce(&mut Self, Value),
    ) {
        let ((head, index), after) = (self.block_with([I64]), self.b.create_block());
        self.enter(head, &[start]);
        let more = self.b.ins().icmp(IntCC::UnsignedLessThan, index[0], end);
        self.leave_unless(more, after);
        step(self, index[0]);
        let next = self.offset(index[0], 1);
        self.jump(head, &[next]);
        self.b.switch_to_block(after);
    }

    pub(super) fn crash_if(&mut self, condition: Value, message: &'static str) {
        let key = (message, self.b.srcloc().bits());
        let block = self.crashes.get(&key).copied().unwrap_or_else(|| self.cold_block());
        self.crashes.insert(key, block);
        self.leave_if(condition, block);
    }

    pub(super) fn unreachable(&mut self) {
        self.b.ins().trap(TrapCode::unwrap_user(1));
    }

    fn flags(&mut self, region: Region) -> MemFlagsData {
        let description = ["header", "body", "runtime"][region as usize].into();
        let region = self
            .b
            .func
            .dfg
            .alias_regions
            .insert(AliasRegionData { user_id: region as u32, description });
        MemFlagsData::trusted().with_alias_region(Some(region))
    }

    fn external_name(&mut self, symbol: Symbol) -> ExternalName {
        let index = self.symbols.insert_full(symbol).0 as u32;
        ExternalName::user(
            self.b.func.declare_imported_user_function(UserExternalName::new(0, index)),
        )
    }
}

pub(super) fn slot_type(slot: Slot) -> Type {
    match (slot.float, slot.size) {
        (true, 4) => F32,
        (true, _) => F64,
        (false, size) => {
            Type::int_with_byte_size(size.into()).expect("a slot has 1, 2, 4 or 8 bytes")
        }
    }
}

pub(super) fn signature(
    call_conv: CallConv,
    params: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    Signature {
        params: params.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv,
    }
}

pub(super) fn block_args(values: &[Value]) -> SmallVec<[BlockArg; 4]> {
    values.iter().map(|&value| value.into()).collect()
}
