//! Operators on values of any kind. What is not a plain case goes to `library/operator.luau`.

use coil_ir::{Compare, Op, Unary};

use super::{Val, Walk};
use crate::ast::{BinaryOp, ExprId};
use crate::native::flow::{Atom, Ty};

impl Walk<'_, '_> {
    pub(super) fn arithmetic(&mut self, op: BinaryOp, a: Val, b: Val) -> Option<Val> {
        let event = op.metamethod().expect("arithmetic has metamethods");
        self.on_numbers(a, b, |walk, are_numbers, a, b| match are_numbers {
            true => Some(walk.calculate(op, a, b)),
            false => walk.other_arithmetic(event, a, b),
        })
    }

    /// Arithmetic on the values of two expressions. Some constant powers do not go to `pow`.
    pub(super) fn written_arithmetic(
        &mut self,
        op: BinaryOp,
        (left, a): (ExprId, Val),
        (right, b): (ExprId, Val),
    ) -> Option<Val> {
        let number = |expr| self.survey.number(self.ast, expr);
        if op == BinaryOp::Power
            && matches!(number(right), Some(0.5 | 3.0))
            && number(left).is_none()
        {
            return self.helper("operator.simple_power", &[a, b]);
        }
        self.arithmetic(op, a, b)
    }

    pub(super) fn negate(&mut self, value: Val) -> Option<Val> {
        self.dispatch(value, Atom::is_number, |walk, is_number, value| match is_number {
            true => Some(walk.negate_number(value)),
            false => walk.other_arithmetic("__unm", value, value),
        })
    }

    pub(super) fn not(&mut self, value: Val) -> Option<Val> {
        if value.held == Ty::BOOL {
            return Some(self.produce(Op::Unary(Unary::Not), &[value.ir], Ty::BOOL));
        }
        self.decide(value, |_, holds| Some(Val::truth(!holds)))
    }

    /// `#value`
    pub(super) fn length_of(&mut self, value: Val) -> Option<Val> {
        let kind = |atom: Atom| atom.table().map(|class| (class, atom)).ok_or(atom.is_string());
        self.dispatch(value, kind, |walk, kind, value| match kind {
            Ok((class, _)) if !walk.has_handler(class, "__len") => {
                let slot = walk.array_part();
                Some(walk.list_length(value, slot))
            }
            Err(true) => Some(walk.string_length(value)),
            _ => walk.helper("operator.length", &[value]),
        })
    }

    /// `a < b` or `a <= b`
    pub(super) fn less(&mut self, a: Val, b: Val, or_equal: bool) -> Option<Val> {
        self.on_numbers(a, b, |walk, are_numbers, a, b| {
            if are_numbers {
                let how = if or_equal { Compare::LessOrEqual } else { Compare::Less };
                return Some(walk.compare_numbers(how, a, b));
            }
            let event = walk.text(if or_equal { "__le" } else { "__lt" });
            walk.helper("operator.order", &[event, a, b])
        })
    }

    /// `a == b`
    pub(super) fn equal(&mut self, a: Val, b: Val) -> Option<Val> {
        let mut may_have_handler = |value: Val| {
            self.atoms(value.ty)
                .iter()
                .filter_map(|atom| atom.table())
                .any(|class| self.has_handler(class, "__eq"))
        };
        if may_have_handler(a) && may_have_handler(b) {
            return self.helper("operator.equal", &[a, b]);
        }
        self.raw_equal(a, b)
    }

    pub(super) fn raw_equal(&mut self, a: Val, b: Val) -> Option<Val> {
        let facts = &mut self.world.facts;
        let [a, b] = [a, b].map(|value| Val { ty: facts.current(value.ty), ..value });
        let (wider, narrower) =
            if self.atoms(a.ty).len() >= self.atoms(b.ty).len() { (a, b) } else { (b, a) };
        // Constant strings are compared by tag, unless there are many to try or the other is computed.
        let is_text = |atom| matches!(atom, Atom::Text(_));
        let group = |atom| {
            if is_text(atom) && self.atoms(narrower.ty).len() > 2 { Atom::Str } else { atom }
        };
        let groups: Vec<(Atom, Atom)> =
            self.atoms(narrower.ty).iter().map(|&atom| (atom, group(atom))).collect();
        let key = |atom| groups.iter().find(|it| it.0 == atom).map_or(atom, |it| it.1);
        self.dispatch(narrower, key, |walk, kind, known| {
            let cases = walk.cases(wider, |walk, atom| walk.world.facts.kinds.are_same(atom, kind));
            walk.follow(cases, |walk, (same, other)| match same {
                Some(same) => Some(Val::truth(same)),
                None if kind.is_number() => {
                    Some(walk.compare_numbers(Compare::Equal, other, known))
                }
                None if kind.is_string() => walk.equal_strings(other, known),
                None => Some(walk.produce(Op::Equal, &[other.ir, known.ir], Ty::BOOL)),
            })
        })
    }

    /// Does something for two numbers, and for two values that are not both numbers.
    fn on_numbers(
        &mut self,
        a: Val,
        b: Val,
        mut then: impl FnMut(&mut Self, bool, Val, Val) -> Option<Val>,
    ) -> Option<Val> {
        self.dispatch(a, Atom::is_number, |walk, is_number, a| match is_number {
            true => {
                walk.dispatch(b, Atom::is_number, |walk, is_number, b| then(walk, is_number, a, b))
            }
            false => then(walk, false, a, b),
        })
    }

    fn other_arithmetic(&mut self, event: &str, a: Val, b: Val) -> Option<Val> {
        let either = |test: fn(Atom) -> bool| self.may_be(a, test) || self.may_be(b, test);
        let helper = match () {
            _ if either(|atom| atom == Atom::Vector) => "operator.vector_arithmetic",
            _ if either(|atom| atom.table().is_some()) => "operator.arithmetic",
            _ => "operator.coerce",
        };
        let event = self.text(event);
        self.helper(helper, &[event, a, b])
    }
}
