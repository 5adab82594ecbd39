//! Patterns, flattened into tests and bindings on *places*: paths into the matched value.
//!
//! A place is read only when a test or a variable needs it, and once on each path through the code.

use coil_ir::{Op, Sequence, Value};
use coil_types::{Shape, TypeId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Lowered;
use super::body::Body;
use crate::program::LocalId;
use crate::tree::{Expr, FieldPattern, Pattern, PatternKind};

/// An index into [`Places`]. The matched value itself is 0.
pub(super) type Place = usize;

/// The values of the places that have been read on the way to the current block.
pub(super) type Known = IndexMap<Place, Value, FxBuildHasher>;

/// The places of one match.
pub(super) struct Places<'a> {
    /// Each is a step from an earlier one, and has a type.
    steps: IndexSet<(Place, Step, TypeId), FxBuildHasher>,
    defaults: Vec<&'a Expr>,
    pub known: Known,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Root,
    Field(u32),
    Payload(u32, u32),
    Length,
    Item(usize),
    /// Counted from 1.
    ItemFromEnd(usize),
    /// All but so many first and last items.
    Middle(usize, usize),
    /// The default of an optional field, by its index in `defaults`.
    Default(usize),
}

/// What is left to check of one pattern, and what it binds.
#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    /// Which pattern of the match this is.
    pub alternative: usize,
    /// Whether it has gone on in several cases of a switch.
    pub is_copy: bool,
    /// A test comes after those that make its place safe to read.
    pub tests: Vec<(Place, Key<'a>)>,
    pub bindings: Vec<(LocalId, Place)>,
}

/// What a test asks of its place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'a> {
    /// To be this number, or of the variant with this number.
    Is(i128),
    Text(&'a str),
    /// For the length of a list.
    AtLeast(usize),
}

impl Places<'_> {
    pub(super) fn new(subject: Value, ty: TypeId) -> Self {
        Self {
            steps: IndexSet::from_iter([(0, Step::Root, ty)]),
            defaults: vec![],
            known: Known::from_iter([(0, subject)]),
        }
    }

    pub(super) fn type_of(&self, place: Place) -> TypeId {
        self.steps[place].2
    }

    fn step(&mut self, from: Place, step: Step, ty: TypeId) -> Place {
        self.steps.insert_full((from, step, ty)).0
    }
}

impl<'a> Body<'a, '_> {
    /// Binds the variables of a pattern that cannot fail.
    pub(super) fn destructure(&mut self, pattern: &'a Pattern, value: Value) -> Lowered<()> {
        if let PatternKind::Bind(local) = pattern.kind {
            self.locals.insert(local, value);
            return Ok(());
        }
        let (mut places, mut row) =
            (Places::new(value, self.builder.type_of(value)), Row::default());
        self.flatten(pattern, 0, &mut places, &mut row)?;
        self.bind(&row.bindings, &mut places)
    }

    pub(super) fn bind(
        &mut self,
        bindings: &[(LocalId, Place)],
        places: &mut Places<'a>,
    ) -> Lowered<()> {
        for &(local, place) in bindings {
            let value = self.read(place, places)?;
            self.locals.insert(local, value);
        }
        Ok(())
    }

    /// Adds the tests and bindings of a pattern to a row.
    pub(super) fn flatten(
        &mut self,
        pattern: &'a Pattern,
        place: Place,
        places: &mut Places<'a>,
        row: &mut Row<'a>,
    ) -> Lowered<()> {
        let ty = places.type_of(place);
        let parts: Vec<(&Pattern, Step)> = match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Error(_) => return Ok(()),
            PatternKind::Bind(local) => {
                row.bindings.push((*local, place));
                return Ok(());
            }
            PatternKind::As(inner, local) => {
                row.bindings.push((*local, place));
                return self.flatten(inner, place, places, row);
            }
            PatternKind::Unwrap(_, inner) => return self.flatten(inner, place, places, row),
            PatternKind::Number(number) => {
                let ty = self.program.canonical(pattern.ty, &mut self.substitution)?;
                let number = self.program.number(number, ty, pattern.span)?;
                let key = match (self.program.shape(ty), number) {
                    // -0.0 matches what 0.0 does.
                    (Shape::F32, 0x8000_0000) | (Shape::F64, 0x8000_0000_0000_0000) => 0,
                    _ => number,
                };
                row.tests.push((place, Key::Is(key)));
                return Ok(());
            }
            PatternKind::Str(text) => {
                row.tests.push((place, Key::Text(text)));
                return Ok(());
            }
            PatternKind::Tag(name, payload) => {
                let variant =
                    self.program.position(ty, name).expect("a pattern's tag is in its type");
                row.tests.push((place, Key::Is(variant.into())));
                payload
                    .iter()
                    .zip(0..)
                    .map(|(part, field)| (part, Step::Payload(variant, field)))
                    .collect()
            }
            PatternKind::Tuple(items) => items.iter().zip((0..).map(Step::Field)).collect(),
            PatternKind::Record(fields) => fields
                .iter()
                .map(|field| (&field.pattern, self.field_step(field, ty, places)))
                .collect(),
            PatternKind::List { before, rest, after } => {
                let (length, count) =
                    (self.length_place(place, places), before.len() + after.len());
                match rest {
                    None => row.tests.push((length, Key::Is(count as i128))),
                    Some(_) => {
                        row.tests.extend((count > 0).then_some((length, Key::AtLeast(count))))
                    }
                }
                let middle =
                    rest.as_deref().map(|rest| (rest, Step::Middle(before.len(), after.len())));
                let last = after.iter().zip((1..=after.len()).rev().map(Step::ItemFromEnd));
                before.iter().zip((0..).map(Step::Item)).chain(last).chain(middle).collect()
            }
        };
        for (part, step) in parts {
            let part_type = match step {
                Step::Field(field) => self.program.part_type(ty, 0, field),
                Step::Payload(variant, field) => self.program.part_type(ty, variant, field),
                Step::Default(index) => self.stored_type(places.defaults[index])?,
                Step::Middle(..) => ty,
                _ => self.program.part_type(ty, 0, 0),
            };
            self.flatten(part, places.step(place, step, part_type), places, row)?;
        }
        Ok(())
    }

    pub(super) fn read(&mut self, place: Place, places: &mut Places<'a>) -> Lowered<Value> {
        if let Some(&value) = places.known.get(&place) {
            return Ok(value);
        }
        let (from, step, _) = places.steps[place];
        let whole = self.read(from, places)?;
        let mut length_minus = |body: &mut Self, amount| {
            let length = body.length_place(from, places);
            let length = body.read(length, places)?;
            Lowered::Ok(body.minus(length, amount))
        };
        let value = match step {
            Step::Root => whole,
            Step::Field(field) => self.project(Op::Field(field), &[whole]),
            Step::Payload(variant, field) => self.project(Op::Payload { variant, field }, &[whole]),
            Step::Length => self.len(whole),
            Step::Item(index) => {
                let index = self.count(index);
                self.project(Op::Sequence(Sequence::Get), &[whole, index])
            }
            Step::ItemFromEnd(back) => {
                let index = length_minus(self, back)?;
                self.project(Op::Sequence(Sequence::Get), &[whole, index])
            }
            Step::Middle(before, after) => {
                let (start, length) = (self.count(before), length_minus(self, before + after)?);
                self.emit_like(Op::Sequence(Sequence::Slice), &[whole, start, length])
            }
            Step::Default(index) => {
                self.count_copy(places.defaults[index])?;
                self.value(places.defaults[index])?
            }
        };
        places.known.insert(place, value);
        Ok(value)
    }

    fn length_place(&mut self, list: Place, places: &mut Places<'a>) -> Place {
        places.step(list, Step::Length, self.program.intern(Shape::Int(coil_types::Int::U64)))
    }

    fn field_step(&self, field: &'a FieldPattern, record: TypeId, places: &mut Places<'a>) -> Step {
        self.program.position(record, &field.label.name).map(Step::Field).unwrap_or_else(|| {
            places
                .defaults
                .push(field.default.as_ref().expect("a field without a default is required"));
            Step::Default(places.defaults.len() - 1)
        })
    }
}
