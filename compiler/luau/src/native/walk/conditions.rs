//! Conditions, and what they reveal about locals.
//!
//! In `if shape.kind == "circle"`, the analysis knows which classes can have that `kind`. So the
//! test becomes a switch on the tag of `shape`, and each branch knows which classes it can be of.

use coil_source::Span;

use super::paths::{Outcome, Path};
use super::{Env, Val, Walk};
use crate::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::native::flow::{Atom, Range, Text, Ty};
use crate::native::survey::bare;

/// The paths on which a condition holds, and those on which it does not, each with its value.
#[derive(Default)]
pub(super) struct Fork {
    pub holds: Vec<(Path, Val)>,
    pub fails: Vec<(Path, Val)>,
}

/// A condition that asks about one local.
struct Question {
    /// Where the local is in the environment.
    register: usize,
    aspect: Aspect,
    /// The constant that the aspect is compared with, and whether the two should be equal. Without
    /// it, the question is whether the aspect is truthy.
    comparison: Option<(Atom, bool)>,
}

/// `x`, `type(x)` or `x.name`.
#[derive(Clone, Copy)]
enum Aspect {
    Itself,
    Type,
    Field(Text),
}

impl Fork {
    fn side(&mut self, holds: bool) -> &mut Vec<(Path, Val)> {
        if holds { &mut self.holds } else { &mut self.fails }
    }
}

impl Walk<'_, '_> {
    pub(super) fn fork(&mut self, condition: ExprId) -> Fork {
        let condition = bare(self.ast, condition);
        match self.ast[condition].kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => {
                let Fork { holds, fails } = self.fork(operand);
                let with = |paths: Vec<(Path, Val)>, value| {
                    paths.into_iter().map(|it| (it.0, value)).collect()
                };
                Fork { holds: with(fails, Val::TRUE), fails: with(holds, Val::FALSE) }
            }
            ExprKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right } => {
                let (goes_on, before) = (op == BinaryOp::And, self.frame.env.clone());
                let mut fork = self.fork(left);
                let undecided = std::mem::take(fork.side(goes_on));
                if self.resume(&before, self.ast[condition].span, undecided).is_some() {
                    let more = self.fork(right);
                    fork.holds.extend(more.holds);
                    fork.fails.extend(more.fails);
                }
                fork
            }
            _ => self.fork_simple(condition),
        }
    }

    /// Goes on where one side of a fork leads.
    pub(super) fn resume(
        &mut self,
        before: &Env,
        span: Span,
        side: Vec<(Path, Val)>,
    ) -> Option<()> {
        self.rejoin(before, span, side.into_iter().map(|(path, _)| path).collect())
    }

    /// The value of `a and b` or `a or b`.
    pub(super) fn logical(&mut self, expr: ExprId) -> Option<Val> {
        let ExprKind::Binary { op, left, right } = self.ast[expr].kind else {
            unreachable!("it is an operator")
        };
        let (goes_on, before) = (op == BinaryOp::And, self.frame.env.clone());
        let mut fork = self.fork(left);
        let mut arms: Vec<_> =
            fork.side(!goes_on).iter().map(|(path, value)| (path.block, *value)).collect();
        let undecided = std::mem::take(fork.side(goes_on));
        let last =
            self.resume(&before, self.ast[expr].span, undecided).and_then(|()| self.expr(right));
        arms.extend(last.map(|value| (self.current(), value)));
        self.frame.env = before;
        Val::unite(self, arms)
    }

    pub(super) fn if_expr(
        &mut self,
        span: Span,
        arms: &[(ExprId, ExprId)],
        otherwise: ExprId,
    ) -> Option<Val> {
        let (before, mut outcomes) = (self.frame.env.clone(), vec![]);
        let mut finish = |walk: &mut Self, value| {
            outcomes.extend(walk.expr(value).map(|value| (walk.current(), value)));
        };
        let falls_through = arms.iter().try_for_each(|&(condition, value)| {
            let Fork { holds, fails } = self.fork(condition);
            if self.resume(&before, span, holds).is_some() {
                finish(self, value);
            }
            self.resume(&before, span, fails)
        });
        if falls_through.is_some() {
            finish(self, otherwise);
        }
        self.frame.env = before;
        Val::unite(self, outcomes)
    }

    fn fork_simple(&mut self, condition: ExprId) -> Fork {
        let mut fork = Fork::default();
        let Some(question) = self.question(condition) else {
            self.evaluate_into(&mut fork, condition);
            return fork;
        };
        let before = self.frame.env.clone();
        let cases =
            self.cases(before[question.register].1, |walk, atom| walk.answer(&question, atom));
        for (block, (answer, value)) in cases {
            self.switch_to(block);
            self.frame.env.clone_from(&before);
            self.frame.env[question.register].1 = value;
            match answer.filter(|_| question.comparison.is_some()) {
                Some(holds) => fork.side(holds).push((self.path(), Val::truth(holds))),
                None => self.evaluate_into(&mut fork, condition),
            }
        }
        fork
    }

    fn evaluate_into(&mut self, fork: &mut Fork, condition: ExprId) {
        let Some(value) = self.expr(condition) else { return };
        for (block, (holds, value)) in self.cases(value, |_, atom| atom.is_truthy()) {
            fork.side(holds).push((Path { block, env: self.frame.env.clone() }, value));
        }
    }

    fn question(&mut self, condition: ExprId) -> Option<Question> {
        let (subject, comparison) = match self.ast[condition].kind {
            ExprKind::Binary { op: op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right } => {
                let sides = self.literal(right).map(|constant| (left, constant));
                let (subject, constant) = sides.or_else(|| Some((right, self.literal(left)?)))?;
                (bare(self.ast, subject), Some((constant, op == BinaryOp::Equal)))
            }
            _ => (condition, None),
        };
        let (local, aspect) = match &self.ast[subject].kind {
            ExprKind::Field { object, name } => (*object, Aspect::Field(self.name(&*name.name))),
            ExprKind::Call { callee, args }
                if args.len() == 1 && self.is_type_function(*callee) =>
            {
                (args[0], Aspect::Type)
            }
            _ => (subject, Aspect::Itself),
        };
        let ExprKind::Local(local) = self.ast[bare(self.ast, local)].kind else { return None };
        Some(Question { register: self.register(local)?, aspect, comparison })
    }

    fn is_type_function(&self, callee: ExprId) -> bool {
        match &self.ast[callee].kind {
            ExprKind::Global(name) if self.frame.is_library => &**name == "type",
            _ => matches!(self.survey.builtin(self.ast, callee), Some("type" | "typeof")),
        }
    }

    fn literal(&mut self, expr: ExprId) -> Option<Atom> {
        match &self.ast[bare(self.ast, expr)].kind {
            ExprKind::Nil => Some(Atom::Nil),
            ExprKind::Bool(holds) => Some(if *holds { Atom::True } else { Atom::False }),
            ExprKind::Number(number) => Range::of(*number).map(Atom::Int),
            ExprKind::String(bytes) => Some(Atom::Text(self.name(bytes))),
            _ => None,
        }
    }

    /// Whether a condition holds where the local is of this kind, if that settles it.
    fn answer(&mut self, question: &Question, atom: Atom) -> Option<bool> {
        let aspect: Ty = match question.aspect {
            Aspect::Itself => self.single(atom),
            Aspect::Type => self.text(atom.type_name()).ty,
            Aspect::Field(name) => {
                let class = atom.table()?;
                let field = self.field_type(class, name);
                let may_inherit =
                    self.world.facts.kinds.may_be_nil(field) && self.has_handler(class, "__index");
                Some(field).filter(|_| !may_inherit)?
            }
        };
        let answer = |&atom: &Atom| match question.comparison {
            Some((constant, wanted)) => {
                Some(self.world.facts.kinds.are_same(atom, constant)? == wanted)
            }
            None => Some(atom.is_truthy()),
        };
        self.atoms(aspect).iter().map(answer).reduce(|a, b| a.filter(|_| a == b))?
    }
}
