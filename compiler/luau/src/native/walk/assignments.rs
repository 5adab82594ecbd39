//! Assignments, in the VM's order.
//!
//! The VM does not copy a function's own locals: it reads each when its value is needed, and writes
//! most as soon as the value is known. A call in the same statement can tell, if it shares the local:
//!
//! ```lua
//! position, token = position + 1, peek() -- `peek` sees the new position
//! list.size += replace_list()            -- reads the old list, and writes the new one
//! ```

use coil_source::Span;

use super::{Val, Walk};
use crate::ast::{BinaryOp, ExprId, ExprKind};
use crate::native::flow::Static;

/// A part of an assignment.
#[derive(Clone, Copy)]
enum Operand {
    Evaluated(Val),
    /// A local that is read when it is needed.
    InPlace(ExprId),
}

/// The table and the key that an assignment goes to, if it does not go to a variable.
type Entry = Option<(Operand, Operand)>;

impl Walk<'_, '_> {
    pub(super) fn assignment(&mut self, targets: &[ExprId], values: &[ExprId]) -> Option<()> {
        let entries: Vec<Entry> =
            targets.iter().map(|&it| self.entry(it)).collect::<Option<_>>()?;
        let paired = if values.len() < targets.len() { values.len() - 1 } else { targets.len() };
        let mut operands = vec![];
        for (&target, &value) in targets.iter().zip(&values[..paired]) {
            operands.push(match self.is_read_in_place(target) {
                true => Operand::Evaluated(self.expr(value)?),
                false => self.operand(value)?,
            });
            if self.survey.early_targets.contains(&target) {
                self.assign(target, None, operands[operands.len() - 1])?;
            }
        }
        let others = self.list_of_exprs(&values[paired..])?;
        operands
            .extend(self.take(others, targets.len() - paired)?.into_iter().map(Operand::Evaluated));
        let mut order: Vec<usize> = (0..targets.len()).collect();
        order.retain(|&at| !self.survey.early_targets.contains(&targets[at]));
        order.sort_by_key(|&at| self.is_read_in_place(targets[at]));
        order.into_iter().try_for_each(|at| self.assign(targets[at], entries[at], operands[at]))
    }

    /// `target += value` and its like.
    pub(super) fn compound(
        &mut self,
        span: Span,
        target: ExprId,
        op: BinaryOp,
        value: ExprId,
    ) -> Option<()> {
        let entry = self.entry(target)?;
        let (old, operand) = match entry {
            Some((table, key)) => {
                let (table, key) = (self.read(table)?, self.read(key)?);
                self.at_end_of(target);
                (self.get(table, key)?, self.expr(value)?)
            }
            None if op == BinaryOp::Concat => (self.expr(target)?, self.expr(value)?),
            None => self.operands(target, value)?,
        };
        self.at_operator(span, op, target, value);
        let new = match op {
            BinaryOp::Concat => self.concat(&[old, operand]),
            _ => self.written_arithmetic(op, (target, old), (value, operand)),
        }?;
        self.assign(target, entry, Operand::Evaluated(new))
    }

    fn entry(&mut self, target: ExprId) -> Option<Entry> {
        Some(match &self.ast[target].kind {
            ExprKind::Field { object, name } => {
                Some((self.operand(*object)?, Operand::Evaluated(self.text(&*name.name))))
            }
            ExprKind::Index { object, key } => Some((self.operand(*object)?, self.operand(*key)?)),
            _ => None,
        })
    }

    fn operand(&mut self, expr: ExprId) -> Option<Operand> {
        match self.is_read_in_place(expr) {
            true => Some(Operand::InPlace(expr)),
            false => self.expr(expr).map(Operand::Evaluated),
        }
    }

    fn read(&mut self, operand: Operand) -> Option<Val> {
        match operand {
            Operand::Evaluated(value) => Some(value),
            Operand::InPlace(local) => self.expr(local),
        }
    }

    fn assign(&mut self, target: ExprId, entry: Entry, value: Operand) -> Option<()> {
        let value = self.read(value)?;
        match (&self.ast[target].kind, entry) {
            (ExprKind::Local(local), _) => self.assign_local(*local, value),
            (ExprKind::Global(name), _) => self.set_static(Static::Global(name.clone()), value),
            (
                ExprKind::Field { object, .. } | ExprKind::Index { object, .. },
                Some((table, key)),
            ) => {
                let (table, key) = (self.read(table)?, self.read(key)?);
                self.at_end_of(target);
                if self.survey.first_stores.contains(&target) {
                    return self.raw_set(table, key, value);
                }
                self.set(table, key, value)?;
                self.note_not_nil(*object, table);
            }
            _ => unreachable!("nothing else can be assigned to"),
        }
        Some(())
    }
}
