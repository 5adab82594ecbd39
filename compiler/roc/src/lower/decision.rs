//! Compiles `when` to a decision tree.
//!
//! After Maranget, "Compiling pattern matching to good decision trees" (2008): switch on the first
//! place that the first row tests, and go on in each case with the rows that can still match.
//!
//! ```text
//! (A, X) -> 1        switch .0   A: switch .1   X: 1
//! (_, Y) -> 2                                   Y: 2
//! (B, X) -> 3                    B: switch .1   Y: 2
//!                                               X: 3
//! ```
//!
//! The second row does not test `.0`, so it is copied into both cases. Such copies can grow
//! exponentially, so they draw on a budget. Once that is spent, the rows are cut where the copying
//! would start, and the first part falls back on the second when it fails, as in Augustsson's
//! backtracking automata (1985). A branch's body is written once, however many leaves reach it,
//! and so is its guard: see `guard.rs`.

use coil_ir::{Block, Compare, Edge, Op, Terminator, Value};
use coil_types::Shape;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Lowered;
use super::body::Body;
use super::control::Target;
use super::guard::LiftedGuards;
use super::pattern::{Key, Known, Place, Places, Row};
use crate::program::LocalId;
use crate::tree::Branch;

/// How many copies of rows a match may make for each row that it has.
const COPIES_PER_ROW: usize = 24;

struct Tree<'a> {
    places: Places<'a>,
    alternatives: Vec<Alternative<'a>>,
    budget: usize,
    guards: LiftedGuards,
}

/// One pattern of a branch.
struct Alternative<'a> {
    branch: &'a Branch,
    bindings: Vec<(LocalId, Place)>,
    /// The blocks, not yet ended, in which it has matched.
    leaves: Vec<(Block, Known)>,
}

/// The rows that go on in each case of a switch.
#[derive(Default)]
struct Cases<'a> {
    keyed: IndexMap<Key<'a>, Vec<Row<'a>>, FxBuildHasher>,
    others: Vec<Row<'a>>,
}

impl<'a> Body<'a, '_> {
    pub(super) fn when(
        &mut self,
        subject: Value,
        branches: &'a [Branch],
        target: Target,
    ) -> Lowered<()> {
        let mut places = Places::new(subject, self.builder.type_of(subject));
        let (mut rows, mut alternatives) = (vec![], vec![]);
        for branch in branches {
            for pattern in &branch.patterns {
                let mut row = Row { alternative: rows.len(), ..Row::default() };
                self.flatten(pattern, 0, &mut places, &mut row)?;
                alternatives.push(Alternative {
                    branch,
                    bindings: std::mem::take(&mut row.bindings),
                    leaves: vec![],
                });
                rows.push(row);
            }
        }
        let budget = COPIES_PER_ROW * rows.len();
        let mut tree = Tree { places, alternatives, budget, guards: LiftedGuards::default() };
        self.decide(&mut tree, rows, None)?;
        for of_branch in tree.alternatives.chunk_by(|a, b| std::ptr::eq(a.branch, b.branch)) {
            let reached: Vec<_> =
                of_branch.iter().filter(|alternative| !alternative.leaves.is_empty()).collect();
            if !reached.is_empty() {
                self.enter_branch(&reached, &mut tree.places)?;
                self.lower_into(&reached[0].branch.body, target)?;
            }
        }
        Ok(())
    }

    /// Finds the first row that matches. Without a block to fall back on, one of them must.
    fn decide(
        &mut self,
        tree: &mut Tree<'a>,
        mut rows: Vec<Row<'a>>,
        fallback: Option<Block>,
    ) -> Lowered<()> {
        let Some(first) = rows.first() else {
            self.builder
                .end(fallback.map_or(Terminator::Unreachable, |to| Terminator::Jump(to.into())));
            return Ok(());
        };
        let is_guarded = tree.alternatives[first.alternative].branch.guard.is_some();
        let is_certain = rows.len() == 1 && fallback.is_none();
        let Some(&(place, _)) = first.tests.first().filter(|_| !is_certain) else {
            let first = rows.remove(0);
            return self.leaf(tree, &first, is_guarded.then_some((rows, fallback)));
        };
        let keys = keys(&rows, place);
        let is_copied = |row: &Row<'_>| matches!(key_at(row, place), None | Some(Key::AtLeast(_)));
        let copies = keys.len() * rows.iter().skip(1).filter(|row| is_copied(row)).count();
        if let Some(left) = tree.budget.checked_sub(copies) {
            tree.budget = left;
            return self.switch(tree, place, Cases::new(rows, keys, place), fallback);
        }
        let later =
            rows.split_off(1 + rows.iter().skip(1).take_while(|row| !is_copied(row)).count());
        let [retry] = self.blocks();
        let known = tree.places.known.len();
        self.decide(tree, rows, Some(retry))?;
        self.resume(tree, retry, known);
        self.decide(tree, later, fallback)
    }

    /// `if_refused` is how to go on when the guard does not hold.
    fn leaf(
        &mut self,
        tree: &mut Tree<'a>,
        row: &Row<'a>,
        if_refused: Option<(Vec<Row<'a>>, Option<Block>)>,
    ) -> Lowered<()> {
        let alternative = &mut tree.alternatives[row.alternative];
        let Some((guard, (rows, fallback))) = alternative.branch.guard.as_ref().zip(if_refused)
        else {
            alternative.leaves.push((self.builder.current(), tree.places.known.clone()));
            return Ok(());
        };
        let [holds, fails] = self.blocks();
        self.bind(&alternative.bindings, &mut tree.places)?;
        if row.is_copy || alternative.branch.patterns.len() > 1 {
            self.shared_guard(guard, &mut tree.guards, [holds, fails])?;
        } else {
            self.lower_into(guard, Target::Branch(holds, fails))?;
        }
        alternative.leaves.push((holds, tree.places.known.clone()));
        self.builder.switch_to(fails);
        self.decide(tree, rows, fallback)
    }

    fn switch(
        &mut self,
        tree: &mut Tree<'a>,
        place: Place,
        cases: Cases<'a>,
        fallback: Option<Block>,
    ) -> Lowered<()> {
        let on = self.read(place, &mut tree.places)?;
        let is_complete =
            matches!(self.shape_of(on), Shape::Tagged(all) if all.len() == cases.keyed.len());
        let has_default = !is_complete && (fallback.is_some() || !cases.others.is_empty());
        let default = has_default.then(|| self.builder.block(&[]));
        let edges: Vec<(Key<'_>, Block)> =
            cases.keyed.keys().map(|&key| (key, self.builder.block(&[]))).collect();
        self.dispatch(on, &edges, default);
        let known = tree.places.known.len();
        let keyed = edges.iter().map(|edge| edge.1).zip(cases.keyed.into_values());
        for (block, rows) in keyed.chain(default.map(|block| (block, cases.others))) {
            self.resume(tree, block, known);
            self.decide(tree, rows, fallback)?;
        }
        Ok(())
    }

    /// Ends the current block by going to the one whose key the value has.
    fn dispatch(&mut self, on: Value, edges: &[(Key<'_>, Block)], default: Option<Block>) {
        let is_small = |shape: &Shape<_>| {
            matches!(shape, Shape::Tagged(_))
                || matches!(shape, Shape::Int(int) if int.bits() <= 64)
        };
        if is_small(self.shape_of(on)) {
            let case = |&(key, block): &(Key<'_>, Block)| match key {
                Key::Is(number) => Some((number, block.into())),
                _ => None,
            };
            let cases = edges.iter().filter_map(case).collect();
            return self.builder.end(Terminator::Switch {
                on,
                cases,
                default: default.map(Edge::from),
            });
        }
        for &(key, block) in edges {
            let is_equal = match key {
                Key::Is(number) => {
                    let number = self.emit(Op::Scalar(number), &[], self.builder.type_of(on));
                    self.compare(Compare::Equal, on, number)
                }
                Key::Text(text) => {
                    let text = self.text(text);
                    self.emit_as(Op::Equal, &[on, text], Shape::Bool)
                }
                Key::AtLeast(_) => unreachable!("a length is a small integer"),
            };
            let [next] = self.blocks();
            self.builder.branch(is_equal, block, next);
            self.builder.switch_to(next);
        }
        self.builder.end(default.map_or(Terminator::Unreachable, |to| Terminator::Jump(to.into())));
    }

    /// Goes on in a block where only the first so many places have been read.
    fn resume(&mut self, tree: &mut Tree<'a>, block: Block, known: usize) {
        tree.places.known.truncate(known);
        self.builder.switch_to(block);
    }

    /// Joins the leaves of a branch in one block, and binds its variables there.
    fn enter_branch(
        &mut self,
        reached: &[&Alternative<'a>],
        places: &mut Places<'a>,
    ) -> Lowered<()> {
        if let [only] = reached {
            return self.enter_alternative(only, places);
        }
        let (locals, types): (Vec<_>, Vec<_>) = reached[0]
            .bindings
            .iter()
            .map(|&(local, place)| (local, places.type_of(place)))
            .unzip();
        let join = self.builder.block(&types);
        for alternative in reached {
            self.enter_alternative(alternative, places)?;
            let args: Vec<Value> = locals.iter().map(|local| self.locals[local]).collect();
            self.builder.jump(join, &args);
        }
        self.builder.switch_to(join);
        for (position, local) in locals.into_iter().enumerate() {
            self.locals.insert(local, self.builder.block_param(join, position));
        }
        Ok(())
    }

    /// A value that all the leaves know is defined before they part, so it can be used where they meet.
    fn enter_alternative(
        &mut self,
        alternative: &Alternative<'a>,
        places: &mut Places<'a>,
    ) -> Lowered<()> {
        let (mut block, known) = alternative.leaves[0].clone();
        places.known = known;
        if alternative.leaves.len() > 1 {
            [block] = self.blocks();
            for (leaf, known) in &alternative.leaves {
                places.known.retain(|place, value| known.get(place) == Some(value));
                self.builder.switch_to(*leaf);
                self.builder.jump(block, &[]);
            }
        }
        self.builder.switch_to(block);
        self.bind(&alternative.bindings, places)
    }
}

impl<'a> Cases<'a> {
    fn new(rows: Vec<Row<'a>>, keys: Vec<Key<'a>>, place: Place) -> Self {
        let mut cases =
            Self { keyed: keys.into_iter().map(|key| (key, vec![])).collect(), others: vec![] };
        for mut row in rows {
            let key = key_at(&row, place);
            row.tests.retain(|test| test.0 != place);
            let least = match key {
                None => i128::MIN,
                Some(Key::AtLeast(count)) => count as i128,
                Some(key) => {
                    cases.keyed[&key].push(row);
                    continue;
                }
            };
            row.is_copy = true;
            let admitted =
                cases.keyed.iter_mut().filter(|(key, _)| !matches!(key, Key::Is(n) if *n < least));
            admitted.for_each(|(_, rows)| rows.push(row.clone()));
            cases.others.push(row);
        }
        cases
    }
}

/// The keys to switch on. Every length below an `AtLeast` is one, so that any other satisfies it.
fn keys<'a>(rows: &[Row<'a>], place: Place) -> Vec<Key<'a>> {
    let mut keys = indexmap::IndexSet::<_, FxBuildHasher>::default();
    for key in rows.iter().filter_map(|row| key_at(row, place)) {
        match key {
            Key::AtLeast(count) => keys.extend((0..count as i128).map(Key::Is)),
            _ => drop(keys.insert(key)),
        }
    }
    keys.into_iter().collect()
}

fn key_at<'a>(row: &Row<'a>, place: Place) -> Option<Key<'a>> {
    row.tests.iter().find(|test| test.0 == place).map(|test| test.1)
}
