//! The state of the function that is being written, and shorthands for its instructions.

use coil_ir::{Block, Builder, Compare, Data, FunctionId, Op, Sequence, Value, Variable};
use coil_source::Span;
use coil_types::{Int, Shape, TypeId};
use rustc_hash::FxHashMap;

use super::closure::LocalFunctions;
use super::specialize::{Generated, Resolved};
use super::{Lowered, Lowering};
use crate::instance::Substitution;
use crate::program::LocalId;
use crate::tree::Expr;

/// Writes one specialization of a definition, with the lambdas and local functions in it.
///
/// Types that it is given are canonical and may be opaque. Those of its values never are.
pub(super) struct Body<'a, 'l> {
    pub program: &'a mut Lowering<'l>,
    pub name: String,
    pub builder: Builder,
    pub substitution: Substitution,
    pub locals: FxHashMap<LocalId, Value>,
    pub functions: LocalFunctions<'a>,
    /// How often each guard or default that cannot be shared has been written.
    pub copies: FxHashMap<Span, usize>,
}

impl Lowering<'_> {
    /// Starts a function at the source that is being lowered.
    pub(super) fn builder(&mut self, name: &str, params: &[TypeId], result: TypeId) -> Builder {
        let params: Vec<TypeId> = params.iter().map(|&ty| self.stored(ty)).collect();
        let mut builder = Builder::new(name, &params, self.stored(result));
        builder.at(self.location(self.span));
        builder
    }
}

impl<'a, 'l> Body<'a, 'l> {
    pub(super) fn new(
        program: &'a mut Lowering<'l>,
        name: &str,
        params: &[TypeId],
        result: TypeId,
        substitution: Substitution,
    ) -> Self {
        Self {
            builder: program.builder(name, params, result),
            program,
            name: name.into(),
            substitution,
            locals: FxHashMap::default(),
            functions: LocalFunctions::default(),
            copies: FxHashMap::default(),
        }
    }

    /// Puts the function in the program, and after it the local functions that it needs.
    pub(super) fn finish(mut self, mut id: FunctionId) -> Lowered<()> {
        while let Some((next, finished)) = self.write_local_function()? {
            self.program.ir.functions[id] = finished.finish();
            id = next;
        }
        self.program.ir.functions[id] = self.builder.finish();
        Ok(())
    }

    pub(super) fn at(&mut self, span: Span) {
        self.program.span = span;
        self.builder.at(self.program.location(span));
    }

    pub(super) fn type_of(&mut self, expr: &Expr) -> Lowered<TypeId> {
        self.program.canonical(expr.ty, &mut self.substitution)
    }

    pub(super) fn stored_type(&mut self, expr: &Expr) -> Lowered<TypeId> {
        self.type_of(expr).map(|ty| self.program.stored(ty))
    }

    pub(super) fn shape_of(&self, value: Value) -> &Shape<TypeId> {
        self.program.shape(self.builder.type_of(value))
    }

    pub(super) fn blocks<const N: usize>(&mut self) -> [Block; N] {
        std::array::from_fn(|_| self.builder.block(&[]))
    }

    /// A variable that starts with this value.
    pub(super) fn variable(&mut self, first: Value) -> Variable {
        let variable = self.builder.variable(self.builder.type_of(first));
        self.builder.set(variable, first);
        variable
    }

    pub(super) fn emit(&mut self, op: Op, args: &[Value], ty: TypeId) -> Value {
        self.builder.emit(op, args, self.program.stored(ty))
    }

    pub(super) fn emit_as(&mut self, op: Op, args: &[Value], shape: Shape<TypeId>) -> Value {
        self.builder.emit(op, args, self.program.intern(shape))
    }

    /// An operation whose result has the type of its first operand.
    pub(super) fn emit_like(&mut self, op: Op, args: &[Value]) -> Value {
        self.builder.emit(op, args, self.builder.type_of(args[0]))
    }

    pub(super) fn effect(&mut self, op: Op, args: &[Value]) {
        self.emit_as(op, args, Shape::Record(vec![]));
    }

    pub(super) fn bool(&mut self, value: bool) -> Value {
        self.emit_as(Op::Scalar(value.into()), &[], Shape::Bool)
    }

    pub(super) fn count(&mut self, value: usize) -> Value {
        self.emit_as(Op::Scalar(value as i128), &[], Shape::Int(Int::U64))
    }

    pub(super) fn text(&mut self, text: &str) -> Value {
        let ty = self.program.intern(Shape::Str);
        let constant = self.program.constant(ty, Data::Bytes(text.as_bytes().into()));
        self.builder.emit(Op::Constant(constant), &[], ty)
    }

    pub(super) fn compare(&mut self, compare: Compare, a: Value, b: Value) -> Value {
        self.emit_as(Op::Compare(compare), &[a, b], Shape::Bool)
    }

    pub(super) fn len(&mut self, list: Value) -> Value {
        self.emit_as(Op::Sequence(Sequence::Len), &[list], Shape::Int(Int::U64))
    }

    /// `value - amount`, for a count that is known to be no smaller.
    pub(super) fn minus(&mut self, value: Value, amount: usize) -> Value {
        let amount = self.count(amount);
        self.emit_like(
            Op::Arithmetic(coil_ir::Arithmetic::Sub, coil_ir::Overflow::Wrap),
            &[value, amount],
        )
    }

    /// A field, part of a payload, the content of a box, or an item of a list.
    pub(super) fn project(&mut self, op: Op, args: &[Value]) -> Value {
        let (variant, position) = match op {
            Op::Payload { variant, field } => (variant, field),
            Op::Field(field) | Op::Load(field) => (0, field),
            _ => (0, 0),
        };
        let ty = self.program.part_type(self.builder.type_of(args[0]), variant, position);
        self.builder.emit(op, args, ty)
    }

    pub(super) fn crash(&mut self, message: &str) {
        let message = self.text(message);
        self.builder.crash(message);
    }

    pub(super) fn global_value(&mut self, resolved: &Resolved, ty: TypeId) -> Value {
        let op = match *resolved {
            Resolved::Function(function) => Op::Closure(function),
            Resolved::Primitive(ref primitive) => {
                let stored = self.program.stored(ty);
                Op::Closure(self.program.generated(Generated::Forwarder(primitive.clone()), stored))
            }
            Resolved::Static(constant) => match self.program.ir.constants[constant].data {
                Data::Scalar(value) => Op::Scalar(value),
                _ => Op::Constant(constant),
            },
            Resolved::Computed(function) => Op::Call(function),
        };
        self.emit(op, &[], ty)
    }

    /// Calls a top-level definition of the function type `ty`.
    pub(super) fn call_resolved(
        &mut self,
        callee: &Resolved,
        ty: TypeId,
        mut args: Vec<Value>,
    ) -> Value {
        let result = self.program.signature(ty).1;
        match callee {
            Resolved::Function(function) => self.emit(Op::Call(*function), &args, result),
            Resolved::Primitive(primitive) => self.call_primitive(primitive, args, result),
            Resolved::Static(_) | Resolved::Computed(_) => {
                args.insert(0, self.global_value(callee, ty));
                self.emit(Op::CallClosure, &args, result)
            }
        }
    }

    /// Calls a function of the standard library on values of these types.
    pub(super) fn call_library(
        &mut self,
        (module, name): (&'static str, &'static str),
        args: &[(Value, TypeId)],
        result: TypeId,
    ) -> Lowered<Value> {
        let (args, params) = args.iter().copied().unzip();
        let ty = self.program.intern(Shape::Function { params, result });
        let global = self.program.library(module, name);
        let callee = self.program.resolve(global, ty)?;
        Ok(self.call_resolved(&callee, ty, args))
    }
}
