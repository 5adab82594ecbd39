//! Loops. A body whose end changes what is known at its start is checked a second time.

use coil_types::{Literal, Pack, Shape, Table};

use super::builtins::Builtin;
use super::flow::Flow;
use super::unchecked_values;
use crate::ast::{Block, ExprId, ExprKind, LocalId};
use crate::check::Checker;
use crate::graph::Ty;

/// Each level of nesting doubles the work, so loops deeper than this are checked once.
const DEEPEST_RECHECK: usize = 4;

/// What is known at the jumps out of a loop's body.
pub(super) struct Exits {
    pub breaks: Flow,
    pub continues: Flow,
}

impl Checker<'_, '_> {
    pub(super) fn while_loop(&mut self, condition: ExprId, body: &Block) {
        self.cycle(&|checker| {
            let branches = checker.condition(condition, None);
            checker.code.flow = branches.truthy;
            checker.loop_body(body);
            checker.end_scope(body);
            branches.falsy
        });
    }

    pub(super) fn repeat_loop(&mut self, body: &Block, condition: ExprId) {
        self.cycle(&|checker| {
            checker.loop_body(body);
            let branches = checker.condition(condition, None);
            checker.code.flow = branches.falsy;
            checker.end_scope(body);
            branches.truthy
        });
    }

    pub(super) fn numeric_for(
        &mut self,
        local: LocalId,
        bounds: [Option<ExprId>; 3],
        body: &Block,
    ) {
        for bound in bounds.into_iter().flatten() {
            self.infer(bound, None);
            self.number_operand(bound, "count with");
        }
        self.for_loop(&[local], &Pack::closed(vec![Ty::NUMBER]), bounds[0], body);
    }

    pub(super) fn generic_for(&mut self, locals: &[LocalId], values: &[ExprId], body: &Block) {
        let given = self.infer_list(values, &[], Some(3));
        let first = self.nth(&given, 0);
        let called = match &self.ast[values[0]].kind {
            ExprKind::Call { callee, args } if args.len() == 1 => {
                self.builtin(self.values.exprs[*callee]).map(|builtin| (builtin, args[0]))
            }
            _ => self.builtin(first).zip(values.get(1).copied()),
        };
        let items = match called {
            Some((Builtin::Ipairs, table)) => self.iterate(table, true),
            Some((Builtin::Pairs | Builtin::Next, table)) => self.iterate(table, false),
            _ => self.iterate(values[0], false),
        };
        self.for_loop(locals, &items, Some(values[0]), body);
    }

    pub(super) fn leave_loop(&mut self, exit: fn(&mut Exits) -> &mut Flow) {
        if let Some(mut exits) = self.code.frame.loops.pop() {
            let earlier = std::mem::take(exit(&mut exits));
            *exit(&mut exits) = self.join(earlier, self.code.flow.clone());
            self.code.frame.loops.push(exits);
        }
        self.code.flow.is_dead = true;
    }

    fn for_loop(
        &mut self,
        locals: &[LocalId],
        items: &Pack<Ty>,
        source: Option<ExprId>,
        body: &Block,
    ) {
        self.cycle(&|checker| {
            let before = checker.code.flow.clone();
            for (position, &local) in locals.iter().enumerate() {
                let (annotation, ty) = (checker.annotation(local), checker.nth(items, position));
                checker.initialize(local, annotation, ty, source);
            }
            checker.loop_body(body);
            checker.end_scope(body);
            checker.join(before, checker.code.flow.clone())
        });
    }

    fn loop_body(&mut self, body: &Block) {
        self.statements(body);
        let exits = self.code.frame.loops.last_mut().expect("a loop is open");
        let continues = std::mem::replace(&mut exits.continues, Flow::dead());
        self.merge_flow(continues);
    }

    /// Runs `pass`, which leaves the flow at the jump back and gives the flow at the normal exit.
    fn cycle(&mut self, pass: &dyn Fn(&mut Self) -> Flow) {
        let entry = self.code.flow.clone();
        let (errors, returns) = (self.errors.len(), self.code.frame.returns.len());
        let operations = self.values.dynamic_operations.len();
        let mut exit = self.pass(pass);
        let back = std::mem::replace(&mut self.code.flow, entry.clone());
        self.merge_flow(back);
        // What was refused may suit what a later statement puts in a table or a variable.
        if (self.code.flow.facts != entry.facts
            || (self.is_lenient() && self.errors.len() > errors))
            && self.code.loop_depth < DEEPEST_RECHECK
            && !self.gave_up
        {
            self.errors.truncate(errors);
            self.code.frame.returns.truncate(returns);
            self.values.dynamic_operations.truncate(operations);
            exit = self.pass(pass);
        }
        self.code.flow = exit;
    }

    fn pass(&mut self, pass: &dyn Fn(&mut Self) -> Flow) -> Flow {
        self.code.frame.loops.push(Exits { breaks: Flow::dead(), continues: Flow::dead() });
        self.code.loop_depth += 1;
        let exit = pass(self);
        self.code.loop_depth -= 1;
        let breaks = self.code.frame.loops.pop().expect("it was pushed above").breaks;
        self.join(exit, breaks)
    }

    /// What each round of a `for` over an expression that has been inferred gives.
    fn iterate(&mut self, expr: ExprId, as_array: bool) -> Pack<Ty> {
        let ty = self.values.exprs[expr];
        let rounds = match self.is_dynamic(expr, ty, "iterate over") {
            true => Ok(vec![]),
            false => self.on_members(ty, |checker, member| checker.round(member, as_array)),
        };
        match rounds {
            Ok(rounds) if !rounds.is_empty() => {
                return self.union_of_packs(&rounds, 0);
            }
            Ok(_) => {}
            Err(member) => _ = self.refuse_operation(expr, ty, member, "iterate over"),
        }
        Pack { items: if as_array { vec![Ty::NUMBER] } else { vec![] }, ..unchecked_values() }
    }

    fn round(&mut self, member: Ty, as_array: bool) -> Option<Pack<Ty>> {
        let ty = self.table_part(member);
        if self.is_input(ty) {
            let (key, value) = self.demand_items(ty, as_array.then_some(Ty::NUMBER));
            return Some(Pack::closed(vec![if as_array { Ty::NUMBER } else { key }, value]));
        }
        match self.graph.shape(ty).cloned() {
            Some(Shape::Signature(iterator)) => {
                let results = self.freshen(&iterator).0.results;
                let mut results = self.graph.flatten(&results);
                results.items.iter_mut().for_each(|item| *item = self.without_nil(*item));
                Some(results)
            }
            Some(Shape::Table(_)) if !as_array && self.metamethod(ty, "__iter").is_some() => {
                Some(unchecked_values())
            }
            Some(Shape::Table(table)) => {
                Some(Pack::closed(self.entries(ty, &table, as_array).to_vec()))
            }
            Some(Shape::Intersection(_)) => Some(unchecked_values()),
            _ => self.is_unchecked(ty).then(unchecked_values),
        }
    }

    /// The types of the keys and of the values of a table.
    fn entries(&mut self, ty: Ty, table: &Table<Ty>, as_array: bool) -> [Ty; 2] {
        let is_inferred = self.graph.is_inferred_table(ty);
        let (key, value) = match table.indexer {
            Some(indexer) if as_array || table.properties.is_empty() || !is_inferred => {
                (indexer.key, self.item_of(ty, indexer))
            }
            None if !as_array && !table.properties.is_empty() => {
                let (mut keys, mut values) = (vec![], vec![]);
                for property in &table.properties {
                    keys.push(self.graph.literal(Literal::Str(property.name.as_bytes().into())));
                    values.extend(self.lookup(ty, &property.name));
                }
                // The type of a value depends on its key, which the body may well test.
                let value = self.union(&values);
                let is_uniform = self.leaves(value).iter().all(|&leaf| self.fits(value, leaf));
                (self.union(&keys), if is_uniform { value } else { Ty::UNCHECKED })
            }
            _ => (Ty::UNCHECKED, Ty::UNCHECKED),
        };
        [if as_array { Ty::NUMBER } else { key }, self.without_nil(value)]
    }
}
