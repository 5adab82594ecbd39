//! Remembers what mutable places hold, so that none is loaded twice with no write in between.
//!
//! A call or the top of a loop forgets everything: to load again costs no more than to keep the
//! value in the frame.

use coil_ir::scalar::Kind;
use coil_ir::{Op, Value};
use coil_types::Shape;

use super::Simplifier;
use crate::analysis::writes::Place;

/// Only this many of the latest are remembered.
const REMEMBERED: usize = 32;

/// A place of one cell, or a global, and the value in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Content {
    place: Place,
    cell: Option<Value>,
    value: Value,
}

impl Simplifier<'_> {
    /// The result of a load, if it is known.
    pub(super) fn fold_load(&self, op: &Op, args: &[Value]) -> Option<Value> {
        let place = Place::of(self.function, op, args)
            .filter(|_| matches!(op, Op::Load(_) | Op::LoadGlobal(_)))?;
        let cell = args.first().copied();
        self.contents
            .iter()
            .find(|known| known.place == place && known.cell == cell)
            .map(|known| known.value)
    }

    /// Takes in what an instruction that has been written tells, or may change.
    pub(super) fn track_places(&mut self, op: &Op, args: &[Value], result: Value) {
        match (op, Place::of(self.function, op, args)) {
            (Op::Call(_) | Op::CallClosure, _) => self.contents.clear(),
            (Op::CallExtern(_), _) if self.context.is_reentrant => self.contents.clear(),
            (Op::Cell, _) if matches!(self.shape(result), Shape::Ref(_)) => {
                for (field, &value) in (0..).zip(args) {
                    self.note(Place::Field(self.type_of(result), field), Some(result), value);
                }
            }
            (Op::Load(_) | Op::LoadGlobal(_), Some(place)) => {
                self.note(place, args.first().copied(), result)
            }
            (_, Some(place)) => {
                self.contents.retain(|known| known.place != place);
                // A value with references is better borrowed from the place than kept beside it.
                let stored =
                    args.split_last().filter(|(value, _)| Kind::of(self.shape(**value)).is_some());
                if let Some((&value, cell)) = stored {
                    self.note(place, cell.first().copied(), value);
                }
            }
            (_, None) => {}
        }
    }

    fn note(&mut self, place: Place, cell: Option<Value>, value: Value) {
        if self.contents.len() == REMEMBERED {
            self.contents.remove(0);
        }
        self.contents.push(Content { place, cell, value });
    }
}
