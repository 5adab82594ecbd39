//! The ways into a program: its entry, its exports and its tests.

use coil_ir::{Export, FunctionId, Global, Goal, Test};
use coil_source::Diagnostic;
use coil_types::Shape;

use super::body::Body;
use super::control::Target;
use super::specialize::Resolved;
use super::{Lowered, Lowering};
use crate::instance::Substitution;
use crate::program::GlobalId;

impl Lowering<'_> {
    pub(super) fn roots(&mut self, goal: Goal) -> Lowered<()> {
        match goal {
            Goal::Library => self.exports(),
            Goal::Tests => self.tests(),
            _ => self.entry(),
        }
    }

    fn entry(&mut self) -> Lowered<()> {
        let entry = self.roc.entry.clone().ok_or_else(|| {
            Diagnostic::error(self.span, "this file is a module, and only an app can be run")
                .help("use `coil test` or `coil build --lib`, or start with `app [main!] { pf: platform \"basic-cli\" }`")
        })?;
        let mut substitution = Substitution::default();
        let (id, status) = (self.reserve_function(), self.canonical(entry.ty, &mut substitution)?);
        let mut body = Body::new(self, "entry", &[], status, substitution);
        body.lower_into(&entry, Target::Return)?;
        body.finish(id)?;
        self.ir.entry = Some(id);
        Ok(())
    }

    fn tests(&mut self) -> Lowered<()> {
        let bool = self.intern(Shape::Bool);
        let flag = self.ir.globals.alloc(Global::new("expect_failed", bool));
        self.expect_failed = Some(flag);
        for expect in self.roc.tests.clone() {
            self.span = expect.span;
            let (function, location) = (self.reserve_function(), self.location(expect.span));
            let mut body = Body::new(self, "expect", &[], bool, Substitution::default());
            body.test(&expect, flag)?;
            body.finish(function)?;
            self.ir.tests.push(Test::new(function, location));
        }
        Ok(())
    }

    /// `insert!` is exported as `insert`. A value is exported as a function that gives it.
    fn exports(&mut self) -> Lowered<()> {
        for global in self.roc.exports.clone() {
            let definition = self.roc.definition(global, &mut self.context);
            self.span = definition.span;
            if self.roc.is_generic(definition.ty) {
                let message =
                    format!("`{}` is generic, so the library leaves it out", definition.name);
                let warning = Diagnostic::warning(definition.span, message);
                self.context.diagnostics.push(warning.help("give it a type without variables"));
                continue;
            }
            let name = c_identifier(self.roc.global_name(global));
            if self.ir.exports.iter().any(|export| export.name == name) {
                return Err(Diagnostic::error(
                    self.span,
                    format!("two exports have the C name `{name}`"),
                ));
            }
            let ty = self.canonical(definition.ty, &mut Substitution::default())?;
            let function = self.exported_function(&definition.name, global, ty)?;
            self.ir.exports.push(Export::new(name, function));
        }
        if self.ir.exports.is_empty() {
            return Err(Diagnostic::error(
                self.span,
                "a library must expose something that is not generic",
            ));
        }
        Ok(())
    }

    fn exported_function(
        &mut self,
        name: &str,
        global: GlobalId,
        ty: coil_types::TypeId,
    ) -> Lowered<FunctionId> {
        let resolved = self.resolve(global, ty)?;
        if let Resolved::Function(function) = resolved {
            return Ok(function);
        }
        let id = self.reserve_function();
        if matches!(self.shape(ty), Shape::Function { .. }) {
            self.forwarder(name, id, &resolved, ty)?;
        } else {
            let mut body = Body::new(self, name, &[], ty, Substitution::default());
            let value = body.global_value(&resolved, ty);
            body.give(value, Target::Return);
            body.finish(id)?;
        }
        Ok(id)
    }
}

fn c_identifier(name: &str) -> String {
    let letters =
        name.trim_end_matches('!').chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    letters.collect()
}
