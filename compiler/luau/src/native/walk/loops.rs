//! Loops. The analysis walks a loop again until the types that go round it have stopped growing.

use coil_ir::Compare;
use coil_source::Span;

use super::conditions::Fork;
use super::paths::Outcome;
use super::{Loop, Many, Val, Walk};
use crate::ast::{Block, ExprId, LocalId};
use crate::native::flow::{Atom, Ty};

/// The numbers in the head of a numeric `for`.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    start: Val,
    limit: Val,
    step: Val,
}

impl Walk<'_, '_> {
    pub(super) fn while_loop(&mut self, span: Span, condition: ExprId, body: &Block) -> Option<()> {
        self.cycle(span, &[], |walk, _| {
            walk.leave_unless(condition, true)?;
            walk.round(span, |walk| walk.scope(body)).map(|()| vec![])
        })
    }

    pub(super) fn repeat_loop(
        &mut self,
        span: Span,
        body: &Block,
        condition: ExprId,
    ) -> Option<()> {
        self.cycle(span, &[], |walk, _| {
            walk.round(span, |walk| walk.statements(body))?;
            walk.leave_unless(condition, false).map(|()| vec![])
        })
    }

    pub(super) fn bounds(
        &mut self,
        start: ExprId,
        limit: ExprId,
        step: Option<ExprId>,
    ) -> Option<Bounds> {
        let span = self.frame.span;
        let (start, limit) = (self.expr(start)?, self.expr(limit)?);
        let step = if let Some(step) = step { self.expr(step)? } else { self.integer(1) };
        self.at(span);
        let mut checked = |value, role| {
            let role = self.text(role);
            self.helper("operator.for_bound", &[value, role])
        };
        let (start, limit) = (checked(start, "initial value")?, checked(limit, "limit")?);
        Some(Bounds { start, limit, step: checked(step, "step")? })
    }

    pub(super) fn numeric_for(
        &mut self,
        span: Span,
        local: LocalId,
        bounds: Bounds,
        body: &Block,
    ) -> Option<()> {
        let Bounds { start, limit, step } = bounds;
        let integers = self.range(start).zip(self.range(step));
        let visited = integers.and_then(|(start, step)| start.stepping(self.range(limit), step));
        let ty = if visited.is_some() { Ty::INT } else { Ty::FLOAT };
        let (first, zero) = (Val::new(ty, self.convert(start, ty)), self.integer(0));
        let ascends = self.compare_numbers(Compare::Less, zero, step);
        self.cycle(span, &[first], |walk, state| {
            let counter = state[0];
            let is_within = walk.decide(ascends, |walk, ascends| {
                let (low, high) = if ascends { (counter, limit) } else { (limit, counter) };
                Some(walk.compare_numbers(Compare::LessOrEqual, low, high))
            })?;
            walk.dispatch(is_within, Atom::is_truthy, |walk, goes_on, _| {
                goes_on.then_some(()).or_else(|| walk.leave())
            })?;
            let visible = visited.map_or(counter, |range| walk.ranged(counter.ir, range));
            walk.declare(local, visible);
            walk.round(span, |walk| walk.scope(body))?;
            Some(vec![if ty == Ty::INT {
                walk.add_wrapping(counter, step)
            } else {
                walk.add(counter, step)
            }])
        })
    }

    /// A table is stepped through by a cursor, and a function by the value that it last gave.
    pub(super) fn generic_for(
        &mut self,
        span: Span,
        locals: &[LocalId],
        values: &[ExprId],
        body: &Block,
    ) -> Option<()> {
        let values = self.list_of_exprs(values)?;
        self.at(span);
        let (prepare, step) =
            (self.helper_function("operator.iterator"), self.helper_function("operator.step"));
        let prepared = self.call(prepare, values)?;
        let [source, invariant, control] = self.take(prepared, 3)?[..] else {
            unreachable!("it takes three")
        };
        let start = [self.integer(0), control];
        self.cycle(span, &start, |walk, state| {
            walk.at(span);
            let (cursor, control) = (state[0], state[1]);
            let mut next =
                walk.dispatch(source, Atom::is_function, |walk, is_function, source| {
                    if !is_function {
                        let mut next =
                            walk.next_values(step, vec![source, cursor], 1 + locals.len())?;
                        next.insert(1, control);
                        return Some(next);
                    }
                    let next = walk.next_values(source, vec![invariant, control], locals.len())?;
                    Some([&[cursor, next[0]], &next[..]].concat())
                })?;
            locals
                .iter()
                .zip(next.split_off(2))
                .for_each(|(&local, value)| walk.declare(local, value));
            walk.round(span, |walk| walk.scope(body)).map(|()| next)
        })
    }

    /// Calls an iterator, and leaves the loop if its first result is `nil`.
    fn next_values(&mut self, iterator: Val, args: Vec<Val>, count: usize) -> Option<Vec<Val>> {
        let mut shapes: Vec<(coil_ir::Block, Many)> = vec![];
        for (block, results) in self.call_paths(iterator, args.into()) {
            self.switch_to(block);
            shapes.extend(self.shapes(results));
        }
        self.follow(shapes, |walk, results| {
            let values = walk.take(results, count)?;
            let first = walk.or_else(values[0], Self::leave)?;
            Some([&[first], &values[1..]].concat())
        })
    }

    /// Walks a loop. `round` gets the loop's own state, and gives it as it is for the next round.
    fn cycle(
        &mut self,
        span: Span,
        state: &[Val],
        mut round: impl FnMut(&mut Self, &[Val]) -> Option<Vec<Val>>,
    ) -> Option<()> {
        let (place, mut env, returns) =
            (self.place(span), self.frame.env.clone(), self.frame.returns.len());
        let is_changing = |&at: &usize| {
            self.survey.is_assigned_within(env[at].0, span) && self.register(env[at].0).is_some()
        };
        let changing: Vec<usize> = (0..env.len()).filter(is_changing).collect();
        let carried = |env: &super::Env, state: &[Val]| -> Vec<Val> {
            changing.iter().map(|&at| env[at].1).chain(state.iter().copied()).collect()
        };
        let entering = carried(&env, state);
        let mut types = self
            .world
            .loops
            .get(&place)
            .cloned()
            .unwrap_or_else(|| entering.iter().map(|it| it.ty).collect());
        self.admit(&mut types, &entering);
        loop {
            let (header, values) = self.block_taking(&types);
            self.go_round(header, &entering, &types);
            self.switch_to(header);
            changing.iter().zip(&values).for_each(|(&at, &value)| env[at].1 = value);
            self.frame.env.clone_from(&env);
            self.frame.returns.truncate(returns);
            let only_reads = self.survey.reading_loops.contains(&span);
            self.frame.loops.push(Loop { only_reads, ..Loop::default() });
            let returning = round(self, &values[changing.len()..])
                .map(|state| carried(&self.frame.env, &state));
            let mut breaks = self.frame.loops.pop().expect("it was pushed above").breaks;
            if let Some(returning) = returning {
                if self.admit(&mut types, &returning) {
                    continue;
                }
                self.go_round(header, &returning, &types);
            }
            self.world.loops.insert(place, types);
            breaks.iter_mut().for_each(|path| path.env.truncate(env.len()));
            return self.rejoin(&env, span, breaks);
        }
    }

    /// Grows the types that a loop carries to admit these values, and says whether any grew.
    fn admit(&mut self, types: &mut [Ty], values: &[Val]) -> bool {
        let mut grew = false;
        for (ty, value) in types.iter_mut().zip(values) {
            let wider = self.world.facts.grow(*ty, value.ty);
            grew |= wider.is_some();
            *ty = wider.unwrap_or_else(|| self.world.facts.current(*ty));
        }
        grew
    }

    fn go_round(&mut self, header: coil_ir::Block, values: &[Val], types: &[Ty]) {
        let args = self.pass(values, types);
        self.jump(header, &args);
    }

    /// Walks the body of a loop, and unites its end with its `continue`s.
    fn round(&mut self, span: Span, body: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let before = self.frame.env.clone();
        let end = body(self).map(|()| self.path());
        let mut paths = std::mem::take(&mut self.frame.loops.last_mut()?.continues);
        paths.extend(end);
        self.rejoin(&before, span, paths)
    }

    fn leave_unless(&mut self, condition: ExprId, is_wanted: bool) -> Option<()> {
        let before = self.frame.env.clone();
        let Fork { holds, fails } = self.fork(condition);
        let (staying, leaving) = if is_wanted { (holds, fails) } else { (fails, holds) };
        self.frame.loops.last_mut()?.breaks.extend(leaving.into_iter().map(|(path, _)| path));
        self.resume(&before, self.ast[condition].span, staying)
    }

    fn leave<T: Outcome>(&mut self) -> Option<T> {
        let path = self.path();
        self.frame.loops.last_mut()?.breaks.push(path);
        None
    }
}
