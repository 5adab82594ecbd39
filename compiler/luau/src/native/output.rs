//! The program that is being written: its functions, globals, constants and externs, each made once.

use coil_ir::{
    Constant, ConstantId, Data, Extern, ExternId, Function, FunctionId, Global, GlobalId, Program,
};
use coil_types::{Int, Shape, TypeId, Types};
use rustc_hash::FxHashMap;

use super::flow::{ClassId, InstanceId, Static, Ty};
use super::repr::Reprs;

/// The types that all code uses.
#[derive(Clone, Copy)]
pub(super) struct Common {
    pub unit: TypeId,
    pub u8: TypeId,
    pub u32: TypeId,
    pub i32: TypeId,
    pub i64: TypeId,
    pub u64: TypeId,
    pub f64: TypeId,
    pub str: TypeId,
}

/// What a global of the program is for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Held {
    Variable(Static),
    Table(ClassId),
    /// How many calls are under way that count towards the VM's limit.
    Depth,
}

pub(super) struct Output<'a> {
    pub program: Program,
    pub types: &'a mut Types,
    pub common: Common,
    pub reprs: Reprs,
    /// The instances that are called, but whose functions are yet to be written.
    pub unwritten: Vec<(InstanceId, FunctionId)>,
    /// The globals that the program must first set to `nil`.
    pub nil_globals: Vec<GlobalId>,
    /// The functions that turn a value of one large union into another.
    pub conversions: FxHashMap<(Ty, Ty, Ty), FunctionId>,
    functions: FxHashMap<InstanceId, FunctionId>,
    globals: FxHashMap<Held, GlobalId>,
    constants: FxHashMap<Constant, ConstantId>,
    externs: FxHashMap<Extern, ExternId>,
}

impl<'a> Output<'a> {
    pub(super) fn new(types: &'a mut Types) -> Self {
        let [u8, u32, i32, i64, u64] = [Int::U8, Int::U32, Int::I32, Int::I64, Int::U64]
            .map(|int| types.intern(Shape::Int(int)));
        let [f64, str] = [Shape::F64, Shape::Str].map(|shape| types.intern(shape));
        Self {
            program: Program::default(),
            common: Common { unit: types.unit(), u8, u32, i32, i64, u64, f64, str },
            types,
            reprs: Reprs::default(),
            unwritten: vec![],
            nil_globals: vec![],
            conversions: FxHashMap::default(),
            functions: FxHashMap::default(),
            globals: FxHashMap::default(),
            constants: FxHashMap::default(),
            externs: FxHashMap::default(),
        }
    }

    /// The function of an instance. It is empty until its turn to be written comes.
    pub(super) fn function(&mut self, instance: InstanceId) -> FunctionId {
        *self.functions.entry(instance).or_insert_with(|| {
            let function = self.program.functions.alloc(Function::new("", &[], self.common.unit));
            self.unwritten.push((instance, function));
            function
        })
    }

    pub(super) fn global(&mut self, held: Held, name: &str, ty: TypeId) -> GlobalId {
        *self.globals.entry(held).or_insert_with_key(|held| {
            let global = self.program.globals.alloc(Global::new(name, ty));
            if matches!(held, Held::Variable(key) if key.starts_nil()) {
                self.nil_globals.push(global);
            }
            global
        })
    }

    pub(super) fn constant(&mut self, ty: TypeId, data: Data) -> ConstantId {
        let constants = &mut self.program.constants;
        *self
            .constants
            .entry(Constant { ty, data })
            .or_insert_with_key(|it| constants.alloc(it.clone()))
    }

    pub(super) fn string(&mut self, bytes: &[u8]) -> ConstantId {
        self.constant(self.common.str, Data::Bytes(bytes.into()))
    }

    pub(super) fn service(&mut self, service: Extern) -> ExternId {
        *self.externs.entry(service).or_insert_with_key(|it| self.program.externs.alloc(it.clone()))
    }
}
