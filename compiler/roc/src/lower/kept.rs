//! Top-level values that are not static data.

use coil_ir::{FunctionId, Global, Op, Value};
use coil_types::{Shape, TypeId};

use super::body::Body;
use super::control::Target;
use super::specialize::{Generated, Resolved};
use super::{Lowered, Lowering};
use crate::instance::Substitution;
use crate::tree::{Expr, ExprKind};

/// A top-level record with more fields than this is not copied whole to read one of them.
const MOST_COPIED: usize = 16;

/// Gives the operation that reads the field at a position.
type Read = fn(u32) -> Op;

impl<'a> Body<'a, '_> {
    /// A top-level value is computed when it is first needed, and kept in a global from then on.
    pub(super) fn computed_once(
        &mut self,
        ty: TypeId,
        value: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<()> {
        let bool = self.program.intern(Shape::Bool);
        let globals = &mut self.program.ir.globals;
        let is_known = globals.alloc(Global::new(format!("{}.known", self.name), bool));
        let kept = globals.alloc(Global::new(&self.name, ty));
        let [compute, done] = self.blocks();
        let known = self.emit(Op::LoadGlobal(is_known), &[], bool);
        self.builder.branch(known, done, compute);

        self.builder.switch_to(compute);
        let (value, yes) = (value(self)?, self.bool(true));
        self.effect(Op::StoreGlobal(kept), &[value]);
        self.effect(Op::StoreGlobal(is_known), &[yes]);
        self.builder.jump(done, &[]);

        self.builder.switch_to(done);
        let value = self.emit(Op::LoadGlobal(kept), &[], ty);
        self.give(value, Target::Return);
        Ok(())
    }

    /// The record from which a field is to be read, and the operation that reads one.
    pub(super) fn field_source(&mut self, record: &'a Expr) -> Lowered<(Value, Read)> {
        if let ExprKind::Global(global) = record.kind {
            self.at(record.span);
            let ty = self.stored_type(record)?;
            if self.program.shape(ty).children().len() > MOST_COPIED
                && let Resolved::Computed(function) =
                    self.program.resolve_use(global, record.ty, &mut self.substitution)?
            {
                let cell = self.program.generated(Generated::Cell(function), ty);
                let cell_type = self.program.cell_type(ty);
                return Ok((self.emit(Op::Call(cell), &[], cell_type), Op::Load));
            }
        }
        Ok((self.value(record)?, Op::Field))
    }
}

impl Lowering<'_> {
    /// Writes the function that keeps in a cell what `record` gives, which is of the type `ty`.
    pub(super) fn write_cell(
        &mut self,
        id: FunctionId,
        record: FunctionId,
        ty: TypeId,
    ) -> Lowered<()> {
        let (cell, count) = (self.cell_type(ty), self.shape(ty).children().len() as u32);
        let name = format!("cell{}", id.into_raw());
        let mut body = Body::new(self, &name, &[], cell, Substitution::default());
        body.computed_once(cell, |body| {
            let record = body.emit(Op::Call(record), &[], ty);
            let fields: Vec<Value> =
                (0..count).map(|at| body.project(Op::Field(at), &[record])).collect();
            Ok(body.emit(Op::Cell, &fields, cell))
        })?;
        body.finish(id)
    }

    fn cell_type(&mut self, record: TypeId) -> TypeId {
        let Shape::Record(fields) = self.shape(record) else { unreachable!("checked as a record") };
        self.intern(Shape::Ref(fields.clone()))
    }
}
