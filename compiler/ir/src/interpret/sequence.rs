//! Lists and strings in the interpreter.

use std::ops::Range;
use std::rc::Rc;

use super::value::{Datum, Parts};
use super::{Args, Outcome, breach};
use crate::Sequence;

/// A stretch of a buffer.
#[derive(Clone)]
pub(super) struct View {
    pub buffer: Rc<Parts>,
    range: Range<usize>,
}

pub(super) fn operate(op: Sequence, mut args: Args) -> Result<Datum, Outcome> {
    if op == Sequence::New {
        return Ok(View::of(args));
    }
    let Datum::Sequence(mut view) = args.remove(0) else { unreachable!("verified as a sequence") };
    let len = view.range.len();
    let position = |datum: &Datum| {
        let fits = datum.scalar() < len as i128;
        fits.then(|| datum.scalar() as usize).ok_or_else(|| breach("an index is out of range"))
    };
    match op {
        Sequence::New => unreachable!("handled above"),
        Sequence::Len => return Ok(Datum::Scalar(len as i128)),
        Sequence::Get | Sequence::Take => return present(&view.items()[position(&args[0])?]),
        Sequence::Set | Sequence::Put => {
            let at = view.own() + position(&args[0])?;
            view.change(|items| items[at] = args.remove(1));
        }
        Sequence::Swap => {
            let (start, a, b) = (view.own(), position(&args[0])?, position(&args[1])?);
            view.change(|items| items.swap(start + a, start + b));
        }
        Sequence::Append => view.change(|items| items.extend(args)),
        Sequence::Concat => view.change(|items| items.extend_from_slice(args[0].view().items())),
        Sequence::Slice => {
            let (start, end) = (args[0].scalar(), args[0].scalar() + args[1].scalar());
            if end > len as i128 {
                return Err(breach("a slice is out of range"));
            }
            view.range = view.range.start + start as usize..view.range.start + end as usize;
        }
        Sequence::Reserve => {}
    }
    Ok(Datum::Sequence(view))
}

/// A copy of a value that may have been moved out, or never set.
pub(super) fn present(datum: &Datum) -> Result<Datum, Outcome> {
    match datum {
        Datum::Empty => Err(breach("a value is read that was taken, or never set")),
        _ => Ok(datum.clone()),
    }
}

impl View {
    pub(super) fn of(items: impl IntoIterator<Item = Datum>) -> Datum {
        let buffer = Parts(items.into_iter().collect());
        Datum::Sequence(Self { range: 0..buffer.len(), buffer: Rc::new(buffer) })
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Datum {
        Self::of(bytes.iter().map(|&byte| Datum::Scalar(byte.into())))
    }

    pub(super) fn items(&self) -> &[Datum] {
        &self.buffer[self.range.clone()]
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>, Outcome> {
        self.items().iter().map(|item| Ok(present(item)?.scalar() as u8)).collect()
    }

    /// Makes this the only view of its buffer, and gives where it starts.
    fn own(&mut self) -> usize {
        if Rc::get_mut(&mut self.buffer).is_none() {
            self.buffer = Rc::new(Parts(self.items().to_vec()));
            self.range = 0..self.buffer.len();
        }
        self.range.start
    }

    /// Edits a buffer that ends where the view does, before and after.
    fn change(&mut self, edit: impl FnOnce(&mut Vec<Datum>)) {
        self.own();
        let items = &mut Rc::get_mut(&mut self.buffer).expect("owned just now").0;
        items.truncate(self.range.end);
        edit(items);
        self.range.end = items.len();
    }
}
