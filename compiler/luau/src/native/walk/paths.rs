//! Splits control by the kind of a value, and brings it together again.

use coil_ir::{Block, Edge, Terminator};
use coil_source::Span;

use super::{Env, Val, Walk};
use crate::native::flow::{Atom, Ty};

/// One way of getting somewhere: an unfinished block, and the locals at its end.
pub(super) struct Path {
    pub block: Block,
    pub env: Env,
}

/// What the arms of a choice can give.
pub(super) trait Outcome: Sized {
    /// Ends each block with a jump to one new block, and gives what arrives there.
    fn unite(walk: &mut Walk<'_, '_>, arms: Vec<(Block, Self)>) -> Option<Self>;
}

impl Outcome for Vec<Val> {
    fn unite(walk: &mut Walk<'_, '_>, mut arms: Vec<(Block, Self)>) -> Option<Self> {
        if arms.len() <= 1 {
            let (block, values) = arms.pop()?;
            walk.switch_to(block);
            return Some(values);
        }
        let mut united = arms[0].1.clone();
        let differing: Vec<usize> = (0..united.len())
            .filter(|&at| arms.iter().any(|arm| arm.1[at] != united[at]))
            .collect();
        for &at in &differing {
            let ty = walk.join_all(arms.iter().map(|arm| arm.1[at].ty));
            let same_form = arms.iter().all(|arm| arm.1[at].held == united[at].held);
            united[at] =
                Val { ty, held: if same_form { united[at].held } else { ty }, ..united[at] };
        }
        if walk.is_writing() {
            let types: Vec<Ty> = differing.iter().map(|&at| united[at].held).collect();
            let (meeting, params) = walk.block_taking(&types);
            for (block, values) in arms {
                walk.switch_to(block);
                let values: Vec<Val> = differing.iter().map(|&at| values[at]).collect();
                let args = walk.pass(&values, &types);
                walk.jump(meeting, &args);
            }
            walk.switch_to(meeting);
            differing.iter().zip(params).for_each(|(&at, param)| united[at].ir = param.ir);
        }
        Some(united)
    }
}

impl Outcome for Val {
    fn unite(walk: &mut Walk<'_, '_>, arms: Vec<(Block, Self)>) -> Option<Self> {
        let rows = arms.into_iter().map(|(block, value)| (block, vec![value])).collect();
        Some(Vec::unite(walk, rows)?[0])
    }
}

impl Outcome for () {
    fn unite(walk: &mut Walk<'_, '_>, arms: Vec<(Block, Self)>) -> Option<Self> {
        Vec::unite(walk, arms.into_iter().map(|(block, ())| (block, vec![])).collect()).map(drop)
    }
}

impl Walk<'_, '_> {
    /// Sorts the kinds of a value into groups by `key`. Each group gets a block, with the value narrowed.
    pub(super) fn cases<K: PartialEq>(
        &mut self,
        value: Val,
        mut key: impl FnMut(&mut Self, Atom) -> K,
    ) -> Vec<(Block, (K, Val))> {
        let mut groups: Vec<(K, Vec<Atom>)> = vec![];
        for &atom in self.atoms(value.ty).iter() {
            self.world.step(self.origin());
            let key = key(self, atom);
            match groups.iter_mut().find(|group| group.0 == key) {
                Some(group) => group.1.push(atom),
                None => groups.push((key, vec![atom])),
            }
        }
        if groups.len() == 1 {
            return groups.into_iter().map(|(key, _)| (self.current(), (key, value))).collect();
        }
        let blocks: Vec<Block> = groups.iter().map(|_| self.block(&[])).collect();
        if self.is_writing() {
            let targets: Vec<_> =
                groups.iter().map(|group| &group.1[..]).zip(blocks.iter().copied()).collect();
            self.end(self.switch(value, &targets));
        }
        let narrowed = groups.into_iter().zip(blocks).map(|((key, atoms), block)| {
            self.switch_to(block);
            let ty = self.world.facts.kinds.set(&atoms);
            (block, (key, self.narrow(value, ty)))
        });
        narrowed.collect()
    }

    /// A block for each kind that a value can have.
    pub(super) fn members(&mut self, value: Val) -> Vec<(Block, Val)> {
        let cases = self.cases(value, |_, atom| atom);
        cases.into_iter().map(|(block, (_, member))| (block, member)).collect()
    }

    /// Goes on in each of the blocks, and unites what comes of it.
    pub(super) fn follow<A, T: Outcome>(
        &mut self,
        arms: Vec<(Block, A)>,
        mut then: impl FnMut(&mut Self, A) -> Option<T>,
    ) -> Option<T> {
        let mut outcomes = Vec::with_capacity(arms.len());
        for (block, input) in arms {
            self.switch_to(block);
            if let Some(outcome) = then(self, input) {
                outcomes.push((self.current(), outcome));
            }
        }
        T::unite(self, outcomes)
    }

    /// Does something for each group of the kinds of a value.
    pub(super) fn dispatch<K: PartialEq, T: Outcome>(
        &mut self,
        value: Val,
        key: impl Fn(Atom) -> K,
        mut then: impl FnMut(&mut Self, K, Val) -> Option<T>,
    ) -> Option<T> {
        if let Some(atom) = self.only(value) {
            return then(self, key(atom), value);
        }
        let cases = self.cases(value, |_, atom| key(atom));
        self.follow(cases, |walk, (key, value)| then(walk, key, value))
    }

    /// Does something for each kind of a value.
    pub(super) fn each<T: Outcome>(
        &mut self,
        value: Val,
        then: impl FnMut(&mut Self, Atom, Val) -> Option<T>,
    ) -> Option<T> {
        self.dispatch(value, |atom| atom, then)
    }

    /// Does something for a condition that holds, and for one that does not.
    pub(super) fn decide<T: Outcome>(
        &mut self,
        condition: Val,
        mut then: impl FnMut(&mut Self, bool) -> Option<T>,
    ) -> Option<T> {
        self.dispatch(condition, Atom::is_truthy, |walk, holds, _| then(walk, holds))
    }

    /// Gives a value, or what `otherwise` gives where the value is `nil`.
    pub(super) fn or_else(
        &mut self,
        value: Val,
        mut otherwise: impl FnMut(&mut Self) -> Option<Val>,
    ) -> Option<Val> {
        let is_nil = |atom| atom == Atom::Nil;
        self.dispatch(
            value,
            is_nil,
            |walk, is_nil, value| if is_nil { otherwise(walk) } else { Some(value) },
        )
    }

    pub(super) fn join_all(&mut self, types: impl IntoIterator<Item = Ty>) -> Ty {
        self.world.facts.join_all(&types.into_iter().collect::<Vec<Ty>>())
    }

    /// Leaves the current block unfinished, to be taken up by `rejoin`.
    pub(super) fn path(&self) -> Path {
        Path { block: self.current(), env: self.frame.env.clone() }
    }

    /// Unites paths that parted when the locals were `before`, and have since run code in `span`.
    ///
    /// A local that was only narrowed is taken from `before` again, so no union is rebuilt for it.
    pub(super) fn rejoin(&mut self, before: &Env, span: Span, mut paths: Vec<Path>) -> Option<()> {
        if paths.len() == 1 {
            let path = paths.pop()?;
            self.switch_to(path.block);
            self.frame.env = path.env;
            return Some(());
        }
        let mut env = paths.first()?.env.clone();
        let is_shared = |at: &usize| {
            paths.iter().all(|it| it.env.get(*at).is_some_and(|it| it.0 == env[*at].0))
        };
        env.truncate((0..env.len()).take_while(is_shared).count());
        let differing =
            (0..env.len()).filter(|&at| paths.iter().any(|it| it.env[at].1 != env[at].1));
        let (assigned, narrowed): (Vec<usize>, Vec<usize>) = differing
            .partition(|&at| at >= before.len() || self.survey.is_assigned_within(env[at].0, span));
        let row = |path: &Path| (path.block, assigned.iter().map(|&at| path.env[at].1).collect());
        let values = Vec::unite(self, paths.iter().map(row).collect())?;
        assigned.iter().zip(values).for_each(|(&at, value)| env[at].1 = value);
        for at in narrowed {
            let ty = self.join_all(paths.iter().map(|path| path.env[at].1.ty));
            env[at].1 = self.narrow(before[at].1, ty);
        }
        self.frame.env = env;
        Some(())
    }

    /// The terminator that sends each group of kinds to its block. The largest is the default.
    fn switch(&self, value: Val, targets: &[(&[Atom], Block)]) -> Terminator {
        if value.held == Ty::BOOL {
            return Terminator::Branch(value.ir, [targets[1].1.into(), targets[0].1.into()]);
        }
        let default = targets.iter().max_by_key(|target| target.0.len()).map(|target| target.1);
        let cases = targets.iter().filter(|target| Some(target.1) != default).flat_map(
            |&(atoms, block)| {
                atoms
                    .iter()
                    .map(move |&atom| (self.position(value.held, atom).into(), Edge::from(block)))
            },
        );
        Terminator::Switch {
            on: value.ir,
            cases: cases.collect(),
            default: default.map(Edge::from),
        }
    }
}
