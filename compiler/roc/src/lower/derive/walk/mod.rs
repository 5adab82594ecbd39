//! The code of a derived equality, hash or printer.
//!
//! All three visit the parts of a value from left to right, so one walk writes them. For a recursive
//! type it keeps what is still to do in a list, and takes no stack however deep the value is.
//! Printing `Node left 5 right` appends `(Node `, and leaves on the list, topmost first:
//!
//! ```text
//! Tree left,  Text " ",  I64 5,  Text " ",  Tree right,  Text ")"
//! ```
//!
//! A custom implementation is an ordinary call, but for some of those of `Dict` and `Set`.

mod collections;
mod sharing;
mod tasks;

use coil_ir::{Block, Compare, FunctionId, Op, Sequence, Value, Variable};
use coil_types::{Int, Shape, TypeId, Variant};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use self::sharing::Sharing;
use self::tasks::Tasks;
use super::{Derived, wrapper_name};
use crate::instance::Substitution;
use crate::lower::body::Body;
use crate::lower::control::Target;
use crate::lower::{Lowered, Lowering};

/// Writes the derived function of the type `ty`, whose last parameter is the value to walk.
pub(super) fn write(
    program: &mut Lowering<'_>,
    id: FunctionId,
    derived: Derived,
    ty: TypeId,
) -> Lowered<()> {
    let (params, result) = program.signature(ty);
    let subject = params[params.len() - 1];
    let tasks = Tasks::of(program, derived, subject);
    let mut body = Body::new(program, derived.name(), &params, result, Substitution::default());
    let mut values = body.builder.params().to_vec();
    let state = if derived == Derived::Equal { body.bool(true) } else { values.remove(0) };
    let list = body.emit(Op::Sequence(Sequence::New), &[], tasks.list_type);
    let mut walk = Walk::new(&mut body, (derived, ty), tasks, [state, list]);
    if walk.tasks.recursive.is_empty() {
        walk.visit(subject, &values)?;
    } else {
        walk.start_counting();
        walk.postpone(Step::Part(subject, values));
        walk.work_off_tasks()?;
    }
    walk.finish();
    body.finish(id)
}

/// Writes the function that takes over the state and the list of that one: see `sharing.rs`.
pub(in crate::lower) fn write_remembering(
    program: &mut Lowering<'_>,
    id: FunctionId,
    walked @ (derived, ty): (Derived, TypeId),
) -> Lowered<()> {
    let (params, result) = program.signature(ty);
    let tasks = Tasks::of(program, derived, params[params.len() - 1]);
    let params = [result, tasks.list_type];
    let mut body = Body::new(program, derived.name(), &params, result, Substitution::default());
    let start = [0, 1].map(|index| body.builder.params()[index]);
    let mut walk = Walk::new(&mut body, walked, tasks, start);
    walk.start_remembering()?;
    walk.work_off_tasks()?;
    walk.finish();
    body.finish(id)?;
    program.ir.functions[id].is_cold = true;
    Ok(())
}

/// One thing to do for a value.
#[derive(Clone)]
enum Step {
    /// Only printing does this.
    Text(String),
    /// Visit a part: one value, or two for equality.
    Part(TypeId, Vec<Value>),
}

struct Walk<'w, 'a, 'l> {
    body: &'w mut Body<'a, 'l>,
    derived: Derived,
    /// The type of the derived function.
    ty: TypeId,
    /// The hasher or the text so far; for equality, `true`.
    state: Variable,
    state_type: TypeId,
    tasks: Tasks,
    /// The tasks that are left, the next one last.
    list: Variable,
    sharing: Option<Sharing>,
}

impl<'w, 'a, 'l> Walk<'w, 'a, 'l> {
    /// `start` is the first state and the first list.
    fn new(
        body: &'w mut Body<'a, 'l>,
        (derived, ty): (Derived, TypeId),
        tasks: Tasks,
        start: [Value; 2],
    ) -> Self {
        let ([state, list], state_type) =
            (start.map(|value| body.variable(value)), body.program.signature(ty).1);
        Self { body, derived, ty, state, state_type, tasks, list, sharing: None }
    }

    fn finish(self) {
        let result = self.body.builder.get(self.state);
        self.body.give(result, Target::Return);
    }

    fn work_off_tasks(&mut self) -> Lowered<()> {
        let [head, next, done] = self.body.blocks();
        let body = &mut *self.body;
        body.builder.jump(head, &[]);
        body.builder.switch_to(head);
        let tasks = body.builder.get(self.list);
        let (length, zero) = (body.len(tasks), body.count(0));
        let is_empty = body.compare(Compare::Equal, length, zero);
        body.builder.branch(is_empty, done, next);

        body.builder.switch_to(next);
        let last = body.minus(length, 1);
        let task = body.project(Op::Sequence(Sequence::Get), &[tasks, last]);
        let rest = body.emit_like(Op::Sequence(Sequence::Slice), &[tasks, zero, last]);
        body.builder.set(self.list, rest);
        let blocks = self.body.switch_on_variants(task, self.tasks.waiting.len() + 1);
        for (block, variant) in blocks.into_iter().zip(0..) {
            self.body.builder.switch_to(block);
            self.resume(task, variant, head)?;
            self.body.builder.jump(head, &[]);
        }
        self.body.builder.switch_to(done);
        Ok(())
    }

    /// Does a task that is of this variant, or skips it by going to `next`.
    fn resume(&mut self, task: Value, variant: u32, next: Block) -> Lowered<()> {
        let Shape::Tagged(variants) = self.body.program.shape(self.tasks.task_type) else {
            unreachable!("a task is a union")
        };
        let fields = 0..variants[variant as usize].payload.len() as u32;
        let values: Vec<Value> = fields
            .map(|field| self.body.project(Op::Payload { variant, field }, &[task]))
            .collect();
        match (variant as usize).checked_sub(1).map(|index| self.tasks.waiting[index]) {
            Some(ty) if self.tasks.recursive.contains(&ty) => {
                self.skip_if_known(variant, ty, &values, next)?;
                self.visit(ty, &values)
            }
            Some(ty) => self.perform(Step::Part(ty, values)),
            None if self.derived == Derived::Text => {
                self.append(values[0]);
                Ok(())
            }
            None => self.leave(),
        }
    }

    fn visit(&mut self, ty: TypeId, values: &[Value]) -> Lowered<()> {
        match self.body.program.shape(ty).clone() {
            Shape::Record(fields) => {
                let parts = fields
                    .iter()
                    .zip(0..)
                    .map(|(field, at)| (format!("{}: ", field.name), field.ty, Op::Field(at)));
                let parts = parts
                    .map(|(label, ty, op)| (label, Step::Part(ty, self.project(op, values))))
                    .collect();
                self.sequence(enclosed("{", parts, ", ", "}"))
            }
            Shape::Tuple(items) => {
                let part = |(&ty, at)| {
                    (String::new(), Step::Part(ty, self.project(Op::Field(at), values)))
                };
                let parts = items.iter().zip(0..).map(part).collect();
                self.sequence(enclosed("(", parts, ", ", ")"))
            }
            Shape::Box(content) => {
                let content = Step::Part(content, self.project(Op::Load(0), values));
                self.sequence(vec![content])
            }
            Shape::List(item) => self.items(&[item], values, ["[", "]"]),
            Shape::Nominal { .. }
                if let Some(parts) = self.body.program.table_parts(self.derived, ty) =>
            {
                self.table(ty, &parts, values)
            }
            Shape::Tagged(variants) => {
                if variants.len() > 1 && self.derived != Derived::Text {
                    let tags = values
                        .iter()
                        .map(|&value| self.body.emit_as(Op::Tag, &[value], Shape::Int(Int::U32)))
                        .collect();
                    let tag_type = self.body.program.intern(Shape::Int(Int::U32));
                    self.perform(Step::Part(tag_type, tags))?;
                }
                self.union(&variants, values)
            }
            Shape::Nominal { name, .. }
                if let Some(repr) = self.body.program.derives_from(self.derived, ty) =>
            {
                self.perform(Step::Text(opening(&wrapper_name(&name), 1)))?;
                self.sequence(after_opening(vec![(repr, values.to_vec())]))
            }
            shape => self.leaf(ty, &shape, values),
        }
    }

    fn leaf(&mut self, ty: TypeId, shape: &Shape<TypeId>, values: &[Value]) -> Lowered<()> {
        let helper = match (self.derived, shape) {
            (Derived::Text, _) => ("Inspect", "append_inspected"),
            (_, Shape::Bool) => ("Hash", "hash_bool"),
            (_, Shape::Str) => ("Hash", "hash_str_bytes"),
            (_, Shape::Int(_) | Shape::F32 | Shape::F64) => ("Hash", "hash_number"),
            _ if self.body.program.is_dec(ty) => ("Hash", "hash_number"),
            _ => {
                self.body.crash("a value of this type cannot be compared or hashed");
                return Ok(());
            }
        };
        self.advance(helper, ty, values[0])
    }

    /// Takes values that are all of one variant. Variants that hold the same types share their
    /// code, since the time to allocate registers grows with the square of a function's size.
    fn union(&mut self, variants: &[Variant<TypeId>], values: &[Value]) -> Lowered<()> {
        let mut shared = IndexMap::<&[TypeId], Block, FxBuildHasher>::default();
        let blocks = self.body.switch_on_variants(values[0], variants.len());
        for ((block, Variant { name, payload }), variant) in
            blocks.into_iter().zip(variants).zip(0..)
        {
            self.body.builder.switch_to(block);
            let fields = 0..payload.len() as u32;
            let mut args: Vec<Value> = fields
                .flat_map(|field| self.project(Op::Payload { variant, field }, values))
                .collect();
            if self.derived == Derived::Text {
                args.push(self.body.text(&opening(name, payload.len())));
            }
            let builder = &mut self.body.builder;
            let types: Vec<TypeId> = args.iter().map(|&arg| builder.type_of(arg)).collect();
            let target = *shared.entry(payload).or_insert_with(|| builder.block(&types));
            builder.jump(target, &args);
        }
        let [join] = self.body.blocks();
        for (payload, block) in shared {
            self.body.builder.switch_to(block);
            let mut params = (0..).map(|index| self.body.builder.block_param(block, index));
            let parts =
                payload.iter().map(|&ty| (ty, params.by_ref().take(values.len()).collect()));
            let steps = after_opening(parts.collect());
            if self.derived == Derived::Text {
                self.append(self.body.builder.block_param(block, payload.len()));
            }
            self.sequence(steps)?;
            self.body.builder.jump(join, &[]);
        }
        self.body.builder.switch_to(join);
        Ok(())
    }

    /// Performs the steps up to the first recursive part, and leaves the rest on the list.
    fn sequence(&mut self, mut steps: Vec<Step>) -> Lowered<()> {
        let waits =
            |step: &Step| matches!(step, Step::Part(ty, _) if self.tasks.recursive.contains(ty));
        let later = steps.split_off(steps.iter().position(waits).unwrap_or(steps.len()));
        steps.into_iter().try_for_each(|step| self.perform(step))?;
        later.into_iter().rev().for_each(|step| self.postpone(step));
        Ok(())
    }

    fn perform(&mut self, step: Step) -> Lowered<()> {
        match (step, self.derived) {
            (Step::Text(text), Derived::Text) => {
                let text = self.body.text(&text);
                self.append(text);
            }
            (Step::Text(_), _) => {}
            (Step::Part(ty, values), Derived::Equal) => {
                let is_equal = self.body.call_library(
                    self.derived.member(),
                    &[(values[0], ty), (values[1], ty)],
                    self.state_type,
                )?;
                let [same, different] = self.body.blocks();
                self.body.builder.branch(is_equal, same, different);
                self.body.builder.switch_to(different);
                self.body.give(is_equal, Target::Return);
                self.body.builder.switch_to(same);
            }
            (Step::Part(ty, values), Derived::Hash | Derived::KeyHash) => {
                self.advance(self.derived.member(), ty, values[0])?
            }
            (Step::Part(ty, values), _) => {
                self.advance(("Inspect", "append_text"), ty, values[0])?
            }
        }
        Ok(())
    }

    fn postpone(&mut self, step: Step) {
        let (number, payload) = match step {
            Step::Text(text) if self.derived == Derived::Text => (0, vec![self.body.text(&text)]),
            Step::Text(_) => return,
            Step::Part(ty, values) => (
                self.tasks.waiting.get_index_of(&ty).expect("a part of a recursive type") + 1,
                values,
            ),
        };
        self.push_task(number, &payload);
    }

    fn push_task(&mut self, number: usize, payload: &[Value]) {
        let args = [
            self.body.builder.get(self.list),
            self.body.emit(Op::Variant(number as u32), payload, self.tasks.task_type),
        ];
        let tasks = self.body.emit_like(Op::Sequence(Sequence::Append), &args);
        self.body.builder.set(self.list, tasks);
    }

    /// `state = function(state, value)`.
    fn advance(
        &mut self,
        function: (&'static str, &'static str),
        ty: TypeId,
        value: Value,
    ) -> Lowered<()> {
        let args = [(self.body.builder.get(self.state), self.state_type), (value, ty)];
        let state = self.body.call_library(function, &args, self.state_type)?;
        self.body.builder.set(self.state, state);
        Ok(())
    }

    fn append(&mut self, text: Value) {
        let pieces = [self.body.builder.get(self.state), text];
        let longer = self.body.concat(&pieces);
        self.body.builder.set(self.state, longer);
    }

    fn project(&mut self, op: Op, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.body.project(op.clone(), &[value])).collect()
    }
}

/// `Name`, or the `(Name ` of `(Name a b)`.
fn opening(name: &str, parts: usize) -> String {
    if parts == 0 { name.into() } else { format!("({name} ") }
}

/// The `a b)` of `(Name a b)`.
fn after_opening(payload: Vec<(TypeId, Vec<Value>)>) -> Vec<Step> {
    let last = payload.len();
    let steps = |((ty, values), position)| {
        [Step::Part(ty, values), Step::Text(if position == last { ")" } else { " " }.into())]
    };
    payload.into_iter().zip(1..).flat_map(steps).collect()
}

/// Parts, each after its label, between brackets.
fn enclosed(open: &str, parts: Vec<(String, Step)>, separator: &str, close: &str) -> Vec<Step> {
    let mut steps = vec![];
    for (label, part) in parts {
        steps.extend([
            Step::Text(format!("{}{label}", if steps.is_empty() { open } else { separator })),
            part,
        ]);
    }
    steps.push(Step::Text(if steps.is_empty() { format!("{open}{close}") } else { close.into() }));
    steps
}
