//! The walk over the items of a `List`, a `Dict` or a `Set`.

use coil_ir::{Arithmetic, Compare, Op, Overflow, Sequence, Value};
use coil_types::{Shape, TypeId};

use super::{Derived, Step, Walk};
use crate::lower::Lowered;

impl Walk<'_, '_, '_> {
    /// Walks a `Dict` or a `Set` as the list of its `parts`.
    pub(super) fn table(&mut self, ty: TypeId, parts: &[TypeId], tables: &[Value]) -> Lowered<()> {
        let program = &mut *self.body.program;
        let (module, item) = match *parts {
            [item] => ("Set", item),
            _ => ("Dict", program.intern(Shape::Tuple(parts.to_vec()))),
        };
        let list = program.intern(Shape::List(item));
        let args: Vec<_> = tables.iter().map(|&table| (table, ty)).collect();
        let lists = match self.derived {
            Derived::Equal => vec![
                self.body.call_library(("Dict", "to_list"), &args[..1], list)?,
                self.body.call_library(("Dict", "counterparts"), &args, list)?,
            ],
            Derived::KeyHash => {
                self.advance(("Dict", "add_key_hashes"), ty, tables[0])?;
                vec![self.body.call_library(("Dict", "values_by_hash"), &args, list)?]
            }
            _ => vec![self.body.call_library((module, "to_list"), &args, list)?],
        };
        self.items(parts, &lists, ["{", "}"])
    }

    /// Items that wait on the list go there from last to first. An item has one part, or is a
    /// tuple of a key and a value.
    pub(super) fn items(
        &mut self,
        parts: &[TypeId],
        lists: &[Value],
        [open, close]: [&str; 2],
    ) -> Lowered<()> {
        let lengths: Vec<Value> = lists.iter().map(|&list| self.body.len(list)).collect();
        let (length, count_type) = (lengths[0], self.body.builder.type_of(lengths[0]));
        self.perform(if self.derived == Derived::Text {
            Step::Text(open.into())
        } else {
            Step::Part(count_type, lengths)
        })?;
        let waits = parts.iter().any(|part| self.tasks.recursive.contains(part));
        if waits {
            self.postpone(Step::Text(close.into()));
        }
        let (head, [more, separate, each, done]) =
            (self.body.builder.block(&[count_type]), self.body.blocks());
        self.body.builder.jump(head, &[length]);
        self.body.builder.switch_to(head);
        let (left, zero) = (self.body.builder.block_param(head, 0), self.body.count(0));
        let is_done = self.body.compare(Compare::Equal, left, zero);
        self.body.builder.branch(is_done, done, more);

        self.body.builder.switch_to(more);
        let is_first = self.body.compare(Compare::Equal, left, length);
        self.body.builder.branch(is_first, each, separate);
        self.body.builder.switch_to(separate);
        self.take(vec![Step::Text(", ".into())], waits)?;
        self.body.builder.jump(each, &[]);

        self.body.builder.switch_to(each);
        let fewer = self.body.minus(left, 1);
        let subtract = Op::Arithmetic(Arithmetic::Sub, Overflow::Wrap);
        let index = if waits { fewer } else { self.body.emit_like(subtract, &[length, left]) };
        let items = lists
            .iter()
            .map(|&list| self.body.project(Op::Sequence(Sequence::Get), &[list, index]))
            .collect();
        let steps = self.item(parts, items);
        self.take(steps, waits)?;
        self.body.builder.jump(head, &[fewer]);

        self.body.builder.switch_to(done);
        if waits { Ok(()) } else { self.perform(Step::Text(close.into())) }
    }

    fn item(&mut self, parts: &[TypeId], items: Vec<Value>) -> Vec<Step> {
        match *parts {
            [key, value] => vec![
                Step::Part(key, self.project(Op::Field(0), &items)),
                Step::Text(": ".into()),
                Step::Part(value, self.project(Op::Field(1), &items)),
            ],
            _ => vec![Step::Part(parts[0], items)],
        }
    }

    fn take(&mut self, steps: Vec<Step>, waits: bool) -> Lowered<()> {
        if !waits {
            return steps.into_iter().try_for_each(|step| self.perform(step));
        }
        steps.into_iter().rev().for_each(|step| self.postpone(step));
        Ok(())
    }
}
