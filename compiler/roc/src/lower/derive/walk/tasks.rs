//! What a walk over a recursive type keeps on its list.

use coil_types::{Shape, TypeId, Variant};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Derived;
use crate::lower::Lowering;

pub(super) struct Tasks {
    /// The types on a cycle with the subject, whose values wait on the list.
    pub recursive: IndexSet<TypeId, FxBuildHasher>,
    /// The types whose values can be on the list: variant `n + 1` of a task holds the `n`th.
    /// Variant 0 holds text, or ends a part that is hashed by itself.
    pub waiting: IndexSet<TypeId, FxBuildHasher>,
    pub task_type: TypeId,
    pub list_type: TypeId,
}

impl Tasks {
    pub(super) fn of(program: &mut Lowering<'_>, derived: Derived, subject: TypeId) -> Self {
        let cycle = program.context.types.component(subject).next();
        let (mut recursive, mut waiting) = (IndexSet::default(), IndexSet::default());
        waiting.extend(cycle.map(|_| subject));
        let mut next = 0;
        while let Some(&ty) = waiting.get_index(next) {
            next += 1;
            if program.context.types.component(ty).next() == cycle {
                let parts = program.parts(derived, ty);
                recursive.extend((!parts.is_empty()).then_some(ty));
                waiting.extend(parts);
            }
        }
        let copies = if derived == Derived::Equal { 2 } else { 1 };
        let mut payloads =
            vec![if derived == Derived::Text { vec![program.intern(Shape::Str)] } else { vec![] }];
        payloads.extend(waiting.iter().map(|&ty| vec![program.stored(ty); copies]));
        let digits = payloads.len().to_string().len();
        let variant =
            |(number, payload)| Variant { name: format!("Task{number:0digits$}").into(), payload };
        let task_type =
            program.intern(Shape::Tagged(payloads.into_iter().enumerate().map(variant).collect()));
        Self { recursive, waiting, task_type, list_type: program.intern(Shape::List(task_type)) }
    }
}
