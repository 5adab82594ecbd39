//! `expect` and `dbg`, which write values to standard error.

use coil_ir::{Op, Unary, Value};
use coil_source::Span;
use coil_types::{Int, Shape};

use super::Lowered;
use super::body::Body;
use super::control::Target;
use crate::tree::{Expect, Expr};

impl<'a> Body<'a, '_> {
    /// A top-level `expect` passes if it holds and no inline one has raised `inline_failed`.
    pub(super) fn test(
        &mut self,
        expect: &'a Expect,
        inline_failed: coil_ir::GlobalId,
    ) -> Lowered<()> {
        let holds = self.check(expect)?;
        let heading = format!("this does not hold: {}\n", self.source(expect.condition.span));
        let heading = self.text(&heading);
        self.write_error(heading);
        self.show_variables(expect)?;
        let no = self.bool(false);
        self.give(no, Target::Return);

        self.builder.switch_to(holds);
        let failed = self.emit_as(Op::LoadGlobal(inline_failed), &[], Shape::Bool);
        let passed = self.emit_like(Op::Unary(Unary::Not), &[failed]);
        self.give(passed, Target::Return);
        Ok(())
    }

    /// An `expect` among statements reports its failure, and the program goes on.
    pub(super) fn inline_expect(&mut self, expect: &'a Expect) -> Lowered<()> {
        let holds = self.check(expect)?;
        let heading = format!(
            "[{}] this expectation failed: {}\n",
            self.place(expect.span),
            self.source(expect.condition.span)
        );
        let heading = self.text(&heading);
        self.write_error(heading);
        self.show_variables(expect)?;
        if let Some(flag) = self.program.expect_failed {
            let yes = self.bool(true);
            self.effect(Op::StoreGlobal(flag), &[yes]);
        }
        self.builder.jump(holds, &[]);
        self.builder.switch_to(holds);
        Ok(())
    }

    pub(super) fn dbg(&mut self, expr: &'a Expr) -> Lowered<Value> {
        let label = format!("[{}] {}", self.place(expr.span), self.source(expr.span));
        self.show(&label, expr)
    }

    /// Goes on where the condition has failed, and gives the block in which it holds.
    fn check(&mut self, expect: &'a Expect) -> Lowered<coil_ir::Block> {
        let [holds, fails] = self.blocks();
        self.statements(&expect.setup)?;
        self.lower_into(&expect.condition, Target::Branch(holds, fails))?;
        self.builder.switch_to(fails);
        Ok(holds)
    }

    fn show_variables(&mut self, expect: &'a Expect) -> Lowered<()> {
        expect.shown.iter().try_for_each(|(name, variable)| self.show(name, variable).map(drop))
    }

    /// Writes the line `label = value`, and gives the value.
    fn show(&mut self, label: &str, expr: &'a Expr) -> Lowered<Value> {
        let (value, ty, str) =
            (self.value(expr)?, self.type_of(expr)?, self.program.intern(Shape::Str));
        let start = self.text(&format!("{label} = "));
        let pieces = [
            self.call_library(("Inspect", "append_text"), &[(start, str), (value, ty)], str)?,
            self.text("\n"),
        ];
        let line = self.concat(&pieces);
        self.write_error(line);
        Ok(value)
    }

    fn write_error(&mut self, text: Value) {
        let (unit, byte) =
            (self.program.context.types.unit(), self.program.intern(Shape::Int(Int::U8)));
        let bytes = self.emit_as(Op::Reinterpret, &[text], Shape::List(byte));
        let write = self.program.service("coil_stderr_write", &[self.builder.type_of(bytes)], unit);
        self.effect(Op::CallExtern(write), &[bytes]);
    }

    fn place(&mut self, span: Span) -> String {
        let location = self.program.location(span);
        format!("{}:{}", self.program.ir.files[location.file as usize], location.line)
    }

    fn source(&self, span: Span) -> &str {
        self.program
            .context
            .sources
            .text(span.file)
            .get(span.start as usize..span.end as usize)
            .unwrap_or_default()
    }
}
