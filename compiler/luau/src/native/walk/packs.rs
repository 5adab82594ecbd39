//! Many values at once: arguments, results and `...`.

use coil_ir::{Block, Compare, Op, Sequence, Value};

use super::paths::Outcome;
use super::{NOTHING, Val, Walk};
use crate::native::flow::{Atom, Ty};

/// Some values that are each at hand, and perhaps more whose number is only known at run time.
#[derive(Clone, Default)]
pub(super) struct Many {
    pub head: Vec<Val>,
    /// A union of packs of different lengths, or a list of values.
    pub tail: Option<Val>,
}

impl From<Vec<Val>> for Many {
    fn from(head: Vec<Val>) -> Self {
        Self { head, tail: None }
    }
}

impl From<Val> for Many {
    fn from(value: Val) -> Self {
        vec![value].into()
    }
}

impl Many {
    pub(super) fn after(mut self, first: Val) -> Self {
        self.head.insert(0, first);
        self
    }
}

impl Outcome for Many {
    fn unite(walk: &mut Walk<'_, '_>, mut arms: Vec<(Block, Self)>) -> Option<Self> {
        if arms.len() <= 1 {
            let (block, values) = arms.pop()?;
            walk.switch_to(block);
            return Some(values);
        }
        if arms.iter().all(|arm| arm.1.tail.is_none() && arm.1.head.len() == arms[0].1.head.len()) {
            let rows = arms.into_iter().map(|(block, values)| (block, values.head)).collect();
            return Vec::unite(walk, rows).map(Self::from);
        }
        let pack = walk.follow(arms, Walk::pack)?;
        Some(walk.unpack(pack))
    }
}

impl Walk<'_, '_> {
    /// Makes one value of many.
    pub(super) fn pack(&mut self, values: Many) -> Option<Val> {
        match values.tail {
            None => {
                let types: Vec<Ty> = values.head.iter().map(|value| value.ty).collect();
                Some(self.tuple(&values.head, &types))
            }
            Some(tail) if values.head.is_empty() => Some(tail),
            Some(tail) if self.only(tail).is_some() => self.listed(values),
            Some(_) => {
                let shapes = self.shapes(values);
                self.follow(shapes, Self::pack)
            }
        }
    }

    pub(super) fn unpack(&mut self, pack: Val) -> Many {
        let Some(Atom::Pack(items)) = self.only(pack) else {
            return Many { head: vec![], tail: Some(pack) };
        };
        let types = self.world.facts.kinds.items(items);
        let carried: Vec<Ty> = types.iter().copied().filter(|&ty| self.is_carried(ty)).collect();
        let values = match carried[..] {
            [_] => vec![pack.ir],
            _ => (0..)
                .zip(carried)
                .map(|(at, ty)| self.produce(Op::Field(at), &[pack.ir], ty).ir)
                .collect(),
        };
        self.distribute(&types, values).into()
    }

    /// The pack of these types with these values.
    pub(super) fn tuple(&mut self, values: &[Val], types: &[Ty]) -> Val {
        let atom = self.world.facts.kinds.pack(types);
        let ty = self.single(atom);
        match self.pass(values, types)[..] {
            [value] => Val::new(ty, value),
            ref values => self.produce(Op::Record, values, ty),
        }
    }

    /// A block for each number of values that there can be. A tail that is left is a list.
    pub(super) fn shapes(&mut self, values: Many) -> Vec<(Block, Many)> {
        let Some(tail) = values.tail else { return vec![(self.current(), values)] };
        let members = self.members(tail);
        let shape = |(block, pack)| {
            self.switch_to(block);
            let more = self.unpack(pack);
            (block, Many { head: [&values.head[..], &more.head].concat(), tail: more.tail })
        };
        members.into_iter().map(shape).collect()
    }

    pub(super) fn first(&mut self, values: Many) -> Option<Val> {
        Some(self.take(values, 1)?[0])
    }

    /// Exactly so many values: the first ones, and then `nil`s.
    pub(super) fn take(&mut self, mut values: Many, count: usize) -> Option<Vec<Val>> {
        let Some(tail) = values.tail.filter(|_| values.head.len() < count) else {
            values.head.resize(count, Val::NIL);
            return Some(values.head);
        };
        if self.only(tail).is_none() {
            let shapes = self.shapes(values);
            return self.follow(shapes, |walk, values| walk.take(values, count));
        }
        for index in 0..count - values.head.len() {
            let (index, length) =
                (self.scalar(index as u64, self.common.u64), self.raw_length(tail.ir));
            let is_there = self.compare(Compare::Less, index, length);
            let item = |walk: &mut Self, is_there| {
                if is_there { walk.value_at(tail, index) } else { Some(Val::NIL) }
            };
            values.head.push(self.decide(is_there, item)?);
        }
        Some(values.head)
    }

    /// The values after the first so many.
    pub(super) fn skip(&mut self, mut values: Many, count: usize) -> Option<Many> {
        let Some(tail) = values.tail.filter(|_| values.head.len() < count) else {
            values.head.drain(..count.min(values.head.len()));
            return Some(values);
        };
        if self.only(tail).is_none() {
            let shapes = self.shapes(values);
            return self.follow(shapes, |walk, values| walk.skip(values, count));
        }
        let start = self.integer((count - values.head.len()) as i64);
        let rest = self.helper("operator.values_from", &[tail, start])?;
        Some(self.unpack(rest))
    }

    pub(super) fn count(&mut self, values: Many) -> Option<Val> {
        let shapes = self.shapes(values);
        self.follow(shapes, |walk, values| {
            let known = walk.integer(values.head.len() as i64);
            let Some(list) = values.tail else { return Some(known) };
            let more = walk.length(list.ir);
            Some(walk.add(known, more))
        })
    }

    /// The values as a list.
    pub(super) fn listed(&mut self, values: Many) -> Option<Val> {
        let shapes = self.shapes(values);
        self.follow(shapes, |walk, Many { head, tail }| {
            if head.is_empty() && tail.is_some() {
                return tail;
            }
            let more = tail.map(|list| walk.item_type(list));
            let item = walk.join_all(head.iter().map(|value| value.ty).chain(more));
            let list = Val::new(walk.single(Atom::Rest(item)), walk.list_of(&head, item));
            Some(tail.map_or(list, |tail| walk.concat_lists(list, tail)))
        })
    }

    pub(super) fn concat_lists(&mut self, first: Val, second: Val) -> Val {
        let ty = self.world.facts.join(first.ty, second.ty);
        let lists = [self.convert(first, ty), self.convert(second, ty)];
        Val::new(ty, self.change(Sequence::Concat, &lists))
    }

    pub(super) fn list_of(&mut self, values: &[Val], item: Ty) -> Value {
        if !self.is_writing() {
            return NOTHING;
        }
        let items: Vec<Value> = values.iter().map(|&value| self.encode(value, item)).collect();
        let list = self.list_type(item);
        self.emit(Op::Sequence(Sequence::New), &items, list)
    }

    /// A list of values with one more.
    pub(super) fn with_value(&mut self, list: Val, value: Val) -> Val {
        let item = self.world.facts.join(self.item_type(list), value.ty);
        let ty = self.single(Atom::Rest(item));
        if !self.is_writing() {
            return Val::new(ty, NOTHING);
        }
        let args = [self.convert(list, ty), self.encode(value, item)];
        self.produce(Op::Sequence(Sequence::Append), &args, ty)
    }

    /// A value of a list, by an index that is in range.
    pub(super) fn value_at(&mut self, list: Val, index: Value) -> Option<Val> {
        let item = Some(self.item_type(list)).filter(|&item| item != Ty::NEVER)?;
        self.decode(list.ir, index, item)
    }

    pub(super) fn item_type(&self, list: Val) -> Ty {
        match self.only(list) {
            Some(Atom::Rest(item)) => item,
            other => unreachable!("{other:?} is not a list of values"),
        }
    }
}
