//! Blocks, declarations, assignments and branches.

use coil_types::Name;
use smallvec::smallvec;

use super::flow::{Fact, Flow, Key};
use super::survey::{field_access, source};
use crate::ast::{BinaryOp, Block, ExprId, ExprKind, LocalId, StatKind};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Node, Ty};

/// The target of an assignment.
enum Target {
    Local(LocalId),
    Global(Name),
    Field { object: ExprId, name: Name },
    Item { object: ExprId, key: ExprId },
}

impl Checker<'_, '_> {
    pub(super) fn block(&mut self, block: &Block) {
        self.statements(block);
        self.end_scope(block);
    }

    pub(super) fn statements(&mut self, block: &Block) {
        for &stat in block {
            (self.code.span, self.code.oldest) = (self.ast[stat].span, self.graph.next());
            let unsealed = self.code.unsealed.len();
            self.statement(&self.ast[stat].kind);
            for cell in self.code.unsealed.split_off(unsealed) {
                self.seal(cell);
            }
            self.code.flow.forget_oldest();
            if self.is_exhausted() {
                return;
            }
        }
    }

    /// Forgets the facts about the locals of a block.
    pub(super) fn end_scope(&mut self, block: &Block) {
        let ast = self.ast;
        if let Some(&first) = block.first() {
            self.code.flow.forget_locals(|local| ast[local].span.start >= ast[first].span.start);
        }
    }

    /// Gives a new local its first value. `source` is the expression to blame for it.
    pub(super) fn initialize(
        &mut self,
        local: LocalId,
        annotation: Option<Ty>,
        ty: Ty,
        source: Option<ExprId>,
    ) {
        let declaration = &self.ast[local];
        let declared = match (annotation, source) {
            (Some(annotation), Some(source)) => {
                self.expect(source, ty, annotation);
                annotation
            }
            (Some(annotation), None) => annotation,
            // Where a function reads a variable that starts as `nil`, it has usually been set.
            (None, _) if declaration.assigned && ty == Ty::NIL => Ty::NEVER,
            (None, _) => ty,
        };
        self.values.locals.insert(local, declared);
        self.code.flow.forget_locals(|other| other == local);
        if annotation.is_none() && declaration.assigned && !declaration.assigned_in_closure {
            let fact = Fact::new(ty, self.is_written_union(ty));
            self.code.flow.facts.insert(smallvec![Key::Local(local)], fact);
        }
        if source.is_some_and(|source| self.is_freezing(source)) {
            self.note_frozen(smallvec![Key::Local(local)]);
        }
        self.announce_methods(local, declared);
    }

    pub(super) fn annotation(&mut self, local: LocalId) -> Option<Ty> {
        self.ast[local].annotation.map(|syntax| self.elaborate(syntax))
    }

    /// What a place without an annotation holds once it has been given one more value.
    pub(super) fn accumulate(&mut self, held: Option<Ty>, source: ExprId, ty: Ty) -> Ty {
        let announced = match self.ast[source].kind {
            ExprKind::Function(function) => self.announced(function),
            _ => None,
        };
        match held {
            Some(held) if Some(held) != announced => self.union(&[held, ty]),
            _ => ty,
        }
    }

    fn statement(&mut self, kind: &StatKind) {
        match kind {
            StatKind::Local { locals, values } => self.declare_locals(locals, values),
            StatKind::LocalFunction { local, function } => {
                let announced = self.announce(*function);
                self.values.locals.insert(*local, announced);
                let ty = self.function(*function, None, false);
                self.initialize(*local, None, ty, None);
            }
            StatKind::Assign { targets, values } => self.assign(targets, values),
            StatKind::CompoundAssign { target, op, value } => self.update(*target, *op, *value),
            StatKind::Call(call) => drop(self.infer_all(*call, Some(0))),
            StatKind::Do(block) => self.block(block),
            StatKind::If { arms, otherwise } => self.branch(arms, otherwise.as_ref()),
            StatKind::While { condition, body } => self.while_loop(*condition, body),
            StatKind::Repeat { body, condition } => self.repeat_loop(body, *condition),
            StatKind::NumericFor { local, start, end, step, body } => {
                self.numeric_for(*local, [Some(*start), Some(*end), *step], body);
            }
            StatKind::GenericFor { locals, values, body } => self.generic_for(locals, values, body),
            StatKind::Return(values) => self.return_statement(values),
            StatKind::Break => self.leave_loop(|exits| &mut exits.breaks),
            StatKind::Continue => self.leave_loop(|exits| &mut exits.continues),
            StatKind::Type(alias) => {
                if self.declarations.has_typeof {
                    self.values.alias_flows.insert(*alias, self.code.flow.clone());
                }
            }
        }
    }

    /// Solves a generic as what it was given in this statement, so that later ones are held to it.
    fn seal(&mut self, cell: Ty) {
        if let Node::Cell { lower, .. } = *self.graph.node(cell)
            && lower != Ty::NEVER
        {
            self.graph.replace(cell, Node::Link(lower));
        }
    }

    fn declare_locals(&mut self, locals: &[LocalId], values: &[ExprId]) {
        let annotations: Vec<_> = locals.iter().map(|&local| self.annotation(local)).collect();
        let given = self.infer_list(values, &annotations, Some(locals.len()));
        for (position, (&local, annotation)) in locals.iter().zip(annotations).enumerate() {
            let ty = self.nth(&given, position);
            self.initialize(local, annotation, ty, source(self.ast, values, position));
        }
        if let ([ok, rest @ ..], [call]) = (locals, values)
            && let Some(results) = self.values.successes.remove(call)
            && !self.ast[*ok].assigned
        {
            let mut known = vec![];
            for (position, &local) in rest.iter().enumerate() {
                let (ty, declaration) = (self.nth(&results, position), &self.ast[local]);
                let is_free = !declaration.assigned && declaration.annotation.is_none();
                known.extend((is_free && !self.is_unchecked(ty)).then_some((local, ty)));
            }
            self.values.guarded.insert(*ok, known);
        }
    }

    fn assign(&mut self, targets: &[ExprId], values: &[ExprId]) {
        let places: Vec<_> = targets.iter().map(|&target| self.target(target)).collect();
        for place in &places {
            match *place {
                Target::Field { object, .. } => _ = self.infer(object, None),
                Target::Item { object, key } => {
                    _ = (self.infer(object, None), self.infer(key, None))
                }
                _ => {}
            }
        }
        let hints: Vec<_> = places.iter().map(|place| self.declared_type(place)).collect();
        let given = self.infer_list(values, &hints, Some(targets.len()));
        for (position, (place, &target)) in places.iter().zip(targets).enumerate() {
            let ty = self.nth(&given, position);
            self.store(target, place, source(self.ast, values, position).unwrap_or(target), ty);
        }
    }

    fn update(&mut self, target: ExprId, op: BinaryOp, value: ExprId) {
        let errors = self.errors.len();
        self.infer(target, None);
        let is_readable = self.errors.len() == errors;
        self.infer(value, None);
        let ty = self.operate(op, target, value);
        if is_readable {
            self.store(target, &self.target(target), value, ty);
        }
    }

    fn target(&self, target: ExprId) -> Target {
        match (&self.ast[target].kind, field_access(self.ast, target)) {
            (_, Some((object, name))) => Target::Field { object, name },
            (&ExprKind::Index { object, key }, _) => Target::Item { object, key },
            (ExprKind::Local(local), _) => Target::Local(*local),
            (ExprKind::Global(name), _) => Target::Global(name.clone()),
            _ => unreachable!("the parser allows no other target"),
        }
    }

    /// The type that the program states for a target.
    fn declared_type(&mut self, target: &Target) -> Option<Ty> {
        match target {
            Target::Local(local) => {
                self.ast[*local].annotation.and(self.values.type_of_local(*local))
            }
            Target::Global(_) => None,
            Target::Field { object, name } => {
                self.written_place(self.values.exprs[*object], Some(name))
            }
            Target::Item { object, .. } => self.written_place(self.values.exprs[*object], None),
        }
    }

    fn store(&mut self, target: ExprId, place: &Target, source: ExprId, ty: Ty) {
        let declared = self.declared_type(place);
        match (place, declared) {
            (Target::Local(_), Some(declared)) => self.expect(source, ty, declared),
            (Target::Local(local), None) => {
                let held = self.accumulate(self.values.type_of_local(*local), source, ty);
                self.values.locals.insert(*local, held);
            }
            (Target::Global(name), _) => {
                let held = self.accumulate(self.values.globals.get(name).copied(), source, ty);
                self.values.globals.insert(name.clone(), held);
            }
            (Target::Field { object, name }, _) => self.write_field(*object, name, source, ty),
            (Target::Item { object, key }, _) => self.write_item(*object, Some(*key), source, ty),
        }
        // A call may fill a place that has been emptied, unless no other function can reach it.
        let is_private =
            matches!(place, Target::Local(local) if !self.ast[*local].assigned_in_closure);
        let fact = match declared {
            _ if !is_private && Kinds::FALSY.contains(self.kinds(ty)) => None,
            Some(declared) => self.narrowed_by_assignment(declared, ty),
            None if self.needs_fact(target, place) => {
                Some(Fact::new(ty, self.is_written_union(ty)))
            }
            None => None,
        };
        self.overwrite(target, fact);
        if let Some(place) = self.place(target).filter(|_| self.is_freezing(source)) {
            self.note_frozen(place);
        }
    }

    /// Whether a place without a declared type would be read as more than what it was just given.
    fn needs_fact(&mut self, target: ExprId, place: &Target) -> bool {
        let held = match place {
            Target::Field { object, .. } if self.is_input(self.values.exprs[*object]) => {
                return true;
            }
            Target::Field { object, name } => self.lookup(self.values.exprs[*object], name),
            Target::Global(name) => self.global(name),
            Target::Local(_) => return true,
            Target::Item { .. } => return self.fact(target).is_some(),
        };
        self.fact(target).is_some() || held.is_none_or(|held| self.leaves(held).len() > 1)
    }

    /// The members of a declared union that a value of type `ty` can be.
    fn narrowed_by_assignment(&mut self, declared: Ty, ty: Ty) -> Option<Fact> {
        let kinds = match self.kinds(ty) {
            Kinds::ALL => Kinds::NIL.others(),
            kinds => kinds,
        };
        let value = self.view(ty);
        let mut keep = |c: &mut Self, member| {
            let has_other_tag = kinds == Kinds::TABLE && c.obvious_clash(value, member).is_some();
            if c.kinds(member).overlaps(kinds) && !has_other_tag { member } else { Ty::NEVER }
        };
        let narrowed = self.filter(declared, &mut keep);
        (narrowed != declared && narrowed != Ty::NEVER).then_some(Fact::new(narrowed, true))
    }

    fn branch(&mut self, arms: &[(ExprId, Block)], otherwise: Option<&Block>) {
        self.code.frame.has_branches = true;
        let (after, is_exhaustive) = self.arms(arms);
        match otherwise {
            Some(block) => self.block(block),
            None => self.code.flow.is_dead |= is_exhaustive,
        }
        // Where every arm has left, what follows keeps the facts of the `else`, even if it is dead.
        if !after.is_dead {
            let last = std::mem::replace(&mut self.code.flow, after);
            self.merge_flow(last);
        }
    }

    /// Leaves the flow at the `else`. Gives the flow after the arms, and whether they cover every case.
    fn arms(&mut self, arms: &[(ExprId, Block)]) -> (Flow, bool) {
        let (mut after, mut is_exhaustive) = (Flow::dead(), false);
        for (condition, block) in arms {
            let branches = self.condition(*condition, None);
            self.code.flow = branches.truthy;
            self.block(block);
            let end = std::mem::replace(&mut self.code.flow, branches.falsy);
            after = self.join(after, end);
            is_exhaustive = branches.is_exhaustive;
        }
        (after, is_exhaustive)
    }
}
