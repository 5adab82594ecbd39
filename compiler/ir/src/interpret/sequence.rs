//! Lists and strings in the interpreter.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::value::{Datum, Parts};
use super::{Args, Outcome, breach};
use crate::Sequence;

/// A stretch of a buffer.
#[derive(Clone)]
pub(super) struct View {
    buffer: Rc<Buffer>,
    range: Range<usize>,
}

struct Buffer {
    items: Parts,
    /// The positions of the items that are taken out, if the buffer is in a state to have any.
    taken: Option<RefCell<Vec<usize>>>,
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
    let has_gaps = view.buffer.taken.as_ref().is_some_and(|taken| !taken.borrow().is_empty());
    if has_gaps && !matches!(op, Sequence::Len | Sequence::Take | Sequence::Put) {
        return Err(breach("a sequence is used while an item is taken out"));
    }
    match op {
        Sequence::New => unreachable!("handled above"),
        Sequence::Len => return Ok(Datum::Scalar(len as i128)),
        Sequence::Get => return Ok(view.items()[position(&args[0])?].clone()),
        Sequence::Take => return view.take(position(&args[0])?),
        Sequence::Put => view.put(position(&args[0])?, args.remove(1))?,
        Sequence::Set => {
            let at = position(&args[0])?;
            view.change(|items, start| items[start + at] = args.remove(1));
        }
        Sequence::Swap => {
            let (a, b) = (position(&args[0])?, position(&args[1])?);
            view.change(|items, start| items.swap(start + a, start + b));
        }
        Sequence::Append => view.change(|items, _| items.extend(args)),
        Sequence::Concat => view.change(|items, _| items.extend_from_slice(args[0].view().items())),
        Sequence::Slice => {
            let (start, end) = (args[0].scalar(), args[0].scalar() + args[1].scalar());
            if end > len as i128 {
                return Err(breach("a slice is out of range"));
            }
            view.range = view.range.start + start as usize..view.range.start + end as usize;
        }
        Sequence::Reserve => view.owned().taken = Some(RefCell::default()),
    }
    Ok(Datum::Sequence(view))
}

impl View {
    pub(super) fn of(items: impl IntoIterator<Item = Datum>) -> Datum {
        Datum::Sequence(Self::new(items.into_iter().collect()))
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Datum {
        Self::of(bytes.iter().map(|&byte| Datum::Scalar(byte.into())))
    }

    pub(super) fn items(&self) -> &[Datum] {
        &self.buffer.items[self.range.clone()]
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        self.items().iter().map(|item| item.scalar() as u8).collect()
    }

    /// All that the buffer holds, if this was its last view.
    pub(super) fn into_orphans(self) -> Option<Parts> {
        Rc::into_inner(self.buffer).map(|buffer| buffer.items)
    }

    fn new(items: Vec<Datum>) -> Self {
        Self { range: 0..items.len(), buffer: Rc::new(Buffer { items: Parts(items), taken: None }) }
    }

    /// The buffer has two views here: this operand, and the value that `put` will be given.
    fn take(&self, position: usize) -> Result<Datum, Outcome> {
        let taken = self.buffer.taken.as_ref().filter(|_| Rc::strong_count(&self.buffer) <= 2);
        let refused = || breach("`take_item` needs the result of `reserve`, with no other use");
        let mut taken = taken.ok_or_else(refused)?.borrow_mut();
        if taken.contains(&position) {
            return Err(breach("an item is taken twice"));
        }
        taken.push(position);
        Ok(self.items()[position].clone())
    }

    fn put(&mut self, position: usize, item: Datum) -> Result<(), Outcome> {
        let refused = || breach("`put_item` must refill a taken item, as its sequence's last use");
        let Buffer { items, taken } = Rc::get_mut(&mut self.buffer).ok_or_else(refused)?;
        let taken = taken.as_mut().ok_or_else(refused)?.get_mut();
        taken.swap_remove(taken.iter().position(|&gap| gap == position).ok_or_else(refused)?);
        items.0[self.range.start + position] = item;
        Ok(())
    }

    /// Makes this the only view of its buffer.
    fn owned(&mut self) -> &mut Buffer {
        if Rc::get_mut(&mut self.buffer).is_none() {
            *self = Self::new(self.items().to_vec());
        }
        Rc::get_mut(&mut self.buffer).expect("owned just now")
    }

    /// Edits a buffer that ends where the view does, before and after. `edit` is told where the view starts.
    fn change(&mut self, edit: impl FnOnce(&mut Vec<Datum>, usize)) {
        self.owned().taken = None;
        let Range { start, end } = self.range;
        let items = &mut self.owned().items.0;
        items.truncate(end);
        edit(items, start);
        self.range.end = items.len();
    }
}
