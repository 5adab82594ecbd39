//! The derived `Inspect.to_inspector`, which describes a value to any formatter.

use coil_ir::{Op, Sequence, Value};
use coil_types::{Field, Shape, TypeId, Variant};

use super::{Derived, wrapper_name};
use crate::lower::Lowered;
use crate::lower::body::Body;
use crate::lower::control::Target;

impl Body<'_, '_> {
    /// Writes a function from `subject` to `inspector`.
    pub(super) fn inspector(&mut self, subject: TypeId, inspector: TypeId) -> Lowered<()> {
        let value = self.builder.params()[0];
        let (function, args) = match self.program.shape(subject).clone() {
            Shape::Tagged(variants) => {
                let blocks = self.switch_on_variants(value, variants.len());
                for ((block, Variant { name, payload }), variant) in
                    blocks.into_iter().zip(variants).zip(0..)
                {
                    self.builder.switch_to(block);
                    let part =
                        |(ty, field)| (self.project(Op::Payload { variant, field }, &[value]), ty);
                    let parts: Vec<_> = payload.into_iter().zip(0..).map(part).collect();
                    let args = self.tag_arguments(&name, &parts, inspector)?;
                    self.describe("tag", &args, inspector)?;
                }
                return Ok(());
            }
            Shape::Nominal { name, .. }
                if let Some(repr) = self.program.derives_from(Derived::Inspector, subject) =>
            {
                ("tag", self.tag_arguments(&wrapper_name(&name), &[(value, repr)], inspector)?)
            }
            Shape::Tuple(items) => {
                let part = |(ty, field)| (self.project(Op::Field(field), &[value]), ty);
                let parts: Vec<_> = items.into_iter().zip(0..).map(part).collect();
                ("tuple", vec![self.inspectors(&parts, inspector)?])
            }
            Shape::Record(fields) => ("record", vec![self.entries(value, &fields, inspector)?]),
            Shape::Box(content) => {
                ("to_inspector", vec![(self.project(Op::Load(0), &[value]), content)])
            }
            shape => {
                let function = match shape {
                    Shape::Bool => "bool",
                    Shape::Str => "str",
                    Shape::List(_) => "of_list",
                    Shape::Function { .. } => "function",
                    Shape::Nominal { .. } if !self.program.is_dec(subject) => "opaque",
                    _ => "of_number",
                };
                (function, vec![(value, subject)])
            }
        };
        self.describe(function, &args, inspector)
    }

    fn describe(
        &mut self,
        function: &'static str,
        args: &[Typed],
        inspector: TypeId,
    ) -> Lowered<()> {
        let result = self.call_library(("Inspect", function), args, inspector)?;
        self.give(result, Target::Return);
        Ok(())
    }

    fn tag_arguments(
        &mut self,
        name: &str,
        payload: &[Typed],
        inspector: TypeId,
    ) -> Lowered<Vec<Typed>> {
        let name = self.text(name);
        Ok(vec![(name, self.builder.type_of(name)), self.inspectors(payload, inspector)?])
    }

    fn inspectors(&mut self, parts: &[Typed], inspector: TypeId) -> Lowered<Typed> {
        let items =
            parts.iter().map(|&part| self.inspect(part, inspector)).collect::<Lowered<Vec<_>>>()?;
        Ok(self.list_of(&items, inspector))
    }

    /// A `{ key, value }` for each field.
    fn entries(
        &mut self,
        record: Value,
        fields: &[Field<TypeId>],
        inspector: TypeId,
    ) -> Lowered<Typed> {
        let key = Field { name: "key".into(), ty: self.program.intern(Shape::Str) };
        let entry = self
            .program
            .intern(Shape::Record(vec![key, Field { name: "value".into(), ty: inspector }]));
        let mut entries = vec![];
        for (field, position) in fields.iter().zip(0..) {
            let value = self.project(Op::Field(position), &[record]);
            let args = [self.text(&field.name), self.inspect((value, field.ty), inspector)?];
            entries.push(self.emit(Op::Record, &args, entry));
        }
        Ok(self.list_of(&entries, entry))
    }

    fn inspect(&mut self, part: Typed, inspector: TypeId) -> Lowered<Value> {
        self.call_library(("Inspect", "to_inspector"), &[part], inspector)
    }

    fn list_of(&mut self, items: &[Value], item: TypeId) -> Typed {
        let ty = self.program.intern(Shape::List(item));
        (self.emit(Op::Sequence(Sequence::New), items, ty), ty)
    }
}

/// A value with its canonical type.
type Typed = (Value, TypeId);
