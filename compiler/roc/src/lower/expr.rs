//! The expressions that compute a value without choosing between paths.

use coil_ir::{Data, Op, Sequence, Value};
use coil_source::Diagnostic;
use coil_types::{Shape, TypeId};

use super::Lowered;
use super::body::Body;
use super::control::Target;
use super::primitive::Primitive;
use super::specialize::Resolved;
use crate::tree::{Expr, ExprKind, Label};

impl<'a> Body<'a, '_> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Lowered<Value> {
        match &expr.kind {
            ExprKind::Local(local) if let Some(&value) = self.locals.get(local) => Ok(value),
            ExprKind::Bool(value) => Ok(self.bool(*value)),
            ExprKind::Str(text) => Ok(self.text(text)),
            ExprKind::Concat(pieces) => {
                let pieces = self.values(pieces)?;
                Ok(self.concat(&pieces))
            }
            ExprKind::Field(record, label) => {
                let (record, read) = self.field_source(record)?;
                let position = self.position(self.builder.type_of(record), label)?;
                Ok(self.project(read(position), &[record]))
            }
            ExprKind::Item(tuple, position) => {
                let tuple = self.value(tuple)?;
                Ok(self.project(Op::Field(*position), &[tuple]))
            }
            ExprKind::Wrap(_, inner) => self.value(inner),
            ExprKind::Call(callee, args, _) => self.call(expr, callee, args),
            ExprKind::Block(statements, result) => {
                self.statements(statements)?;
                self.value(result)
            }
            ExprKind::Dbg(inner) => self.dbg(inner),
            _ => {
                self.at(expr.span);
                let ty = self.type_of(expr)?;
                self.typed_value(expr, ty)
            }
        }
    }

    pub(super) fn concat(&mut self, pieces: &[Value]) -> Value {
        let joined = pieces
            .iter()
            .copied()
            .reduce(|a, b| self.emit_like(Op::Sequence(Sequence::Concat), &[a, b]));
        joined.unwrap_or_else(|| self.text(""))
    }

    /// A long list is built in pieces, so that few of its items are live at once.
    fn list(&mut self, items: &'a [Expr], ty: TypeId) -> Lowered<Value> {
        const PIECE: usize = 64;
        let mut list = None;
        for items in items.chunks(PIECE) {
            let items = self.values(items)?;
            let piece = self.emit(Op::Sequence(Sequence::New), &items, ty);
            let concat = |list| self.emit_like(Op::Sequence(Sequence::Concat), &[list, piece]);
            list = Some(list.map_or(piece, concat));
        }
        Ok(list.expect("the list is not empty"))
    }

    /// The expressions whose code depends on their type.
    fn typed_value(&mut self, expr: &'a Expr, ty: TypeId) -> Lowered<Value> {
        let (op, args) = match &expr.kind {
            ExprKind::Number(number) => {
                (Op::Scalar(self.program.number(number, ty, expr.span)?), vec![])
            }
            ExprKind::Bytes(bytes) => {
                (Op::Constant(self.program.constant(ty, Data::Bytes(bytes[..].into()))), vec![])
            }
            ExprKind::Local(local) => {
                let (function, captures) = self.local_function(*local, expr)?;
                (Op::Closure(function), captures)
            }
            ExprKind::Global(global) => {
                let resolved =
                    self.program.resolve_use(*global, expr.ty, &mut self.substitution)?;
                return Ok(self.global_value(&resolved, ty));
            }
            ExprKind::Lambda(patterns, result) => {
                let (function, captures) = self.lambda(expr, patterns, result, ty)?;
                (Op::Closure(function), captures)
            }
            ExprKind::List(items) if items.is_empty() => (Op::Sequence(Sequence::New), vec![]),
            ExprKind::List(items) => {
                match self.program.static_data(expr, &mut self.substitution)? {
                    Some(constant) => (Op::Constant(constant), vec![]),
                    None => return self.list(items, ty),
                }
            }
            ExprKind::Tuple(items) => (Op::Record, self.values(items)?),
            ExprKind::Record(fields) => (Op::Record, self.fields(ty, None, fields)?),
            ExprKind::Update(record, fields) => {
                let record = self.value(record)?;
                (Op::Record, self.fields(ty, Some(record), fields)?)
            }
            ExprKind::Tag(name, payload) => {
                let label = Label { name: name.clone(), span: expr.span };
                if let Shape::Function { result, .. } = *self.program.shape(ty) {
                    let constructor = Primitive::Op(Op::Variant(self.position(result, &label)?));
                    return Ok(self.global_value(&Resolved::Primitive(constructor), ty));
                }
                (Op::Variant(self.position(ty, &label)?), self.values(payload)?)
            }
            _ => {
                let join = self.builder.block(&[self.program.stored(ty)]);
                self.control(expr, Target::Jump(join))?;
                self.builder.switch_to(join);
                return Ok(self.builder.block_param(join, 0));
            }
        };
        Ok(self.emit(op, &args, ty))
    }

    fn values(&mut self, exprs: &'a [Expr]) -> Lowered<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// The fields of a new record. Those that come from `base` are read first, so that `base` is
    /// dead while the others are computed, and what they take from it can change in place.
    fn fields(
        &mut self,
        ty: TypeId,
        base: Option<Value>,
        given: &'a [(Label, Expr)],
    ) -> Lowered<Vec<Value>> {
        let mut fields = vec![base; self.program.shape(ty).children().len()];
        let positions = given
            .iter()
            .map(|(label, _)| self.position(ty, label))
            .collect::<Lowered<Vec<u32>>>()?;
        positions.iter().for_each(|&position| fields[position as usize] = None);
        for (field, position) in fields.iter_mut().zip(0..) {
            *field = field.map(|base| self.project(Op::Field(position), &[base]));
        }
        for ((_, value), position) in given.iter().zip(positions) {
            fields[position as usize] = Some(self.value(value)?);
        }
        Ok(fields.into_iter().flatten().collect())
    }

    fn position(&self, ty: TypeId, label: &Label) -> Lowered<u32> {
        self.program.position(ty, &label.name).ok_or_else(|| {
            Diagnostic::error(
                label.span,
                format!("`{}` is optional, and one caller leaves it out", label.name),
            )
        })
    }

    fn call(&mut self, call: &Expr, callee: &'a Expr, args: &'a [Expr]) -> Lowered<Value> {
        let is_named = match callee.kind {
            ExprKind::Local(local) => !self.locals.contains_key(&local),
            ref other => matches!(other, ExprKind::Global(_)),
        };
        let closure = if is_named { None } else { Some(self.value(callee)?) };
        let args = self.values(args)?;
        self.at(call.span);
        let ty = self.type_of(callee)?;
        let (op, leading) = match (&callee.kind, closure) {
            (ExprKind::Global(global), _) => {
                let resolved =
                    self.program.resolve_use(*global, callee.ty, &mut self.substitution)?;
                return Ok(self.call_resolved(&resolved, ty, args));
            }
            (ExprKind::Local(local), None) => {
                let (function, captures) = self.local_function(*local, callee)?;
                (Op::Call(function), captures)
            }
            _ => (Op::CallClosure, closure.into_iter().collect()),
        };
        Ok(self.emit(op, &[leading, args].concat(), self.program.signature(ty).1))
    }
}
