//! Arithmetic, concatenation, order and length, with the metamethods that overload them.

use coil_source::Diagnostic;
use coil_types::{Literal, Shape};

use crate::ast::{BinaryOp, ExprId, UnaryOp};
use crate::check::Checker;
use crate::check::relate::Kinds;
use crate::graph::{Origin, Ty};

impl Checker<'_, '_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: ExprId) -> Ty {
        let ty = self.infer(operand, None);
        if op == UnaryOp::Negate {
            return self.overloaded("__unm", &[operand]).unwrap_or_else(|| {
                self.number_operand(operand, verb_of("__unm"));
                Ty::NUMBER
            });
        }
        let has_length = |c: &mut Self, member| {
            let is_sized = Kinds::TABLE.or(Kinds::STRING).contains(c.kinds(member));
            (is_sized || c.is_input(member) || c.is_unchecked(member)).then_some(())
        };
        if !self.is_dynamic(operand, ty, "take the length of")
            && let Err(member) = self.on_members(ty, has_length)
        {
            self.refuse_operation(operand, ty, member, "take the length of");
        }
        Ty::NUMBER
    }

    /// The result of an operator on operands that have been inferred.
    pub(super) fn operate(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Ty {
        let metamethod = match (op.metamethod(), op) {
            (Some(metamethod), _) => metamethod,
            (_, BinaryOp::Less | BinaryOp::Greater) => return self.order(&["__lt"], left, right),
            _ => return self.order(&["__le", "__lt"], left, right),
        };
        if let Some(result) = self.overloaded(metamethod, &[left, right]) {
            return result;
        }
        for operand in [left, right] {
            if op == BinaryOp::Concat {
                let text = self.text_or_number();
                self.operand(operand, text, verb_of(metamethod));
            } else {
                self.number_operand(operand, verb_of(metamethod));
            }
        }
        if op == BinaryOp::Concat { Ty::STRING } else { Ty::NUMBER }
    }

    pub(super) fn number_operand(&mut self, operand: ExprId, verb: &'static str) {
        let is_numeral =
            |text: &[u8]| str::from_utf8(text).is_ok_and(|text| text.trim().parse::<f64>().is_ok());
        match self.graph.value(self.values.exprs[operand]) {
            Some(Literal::Str(text)) if self.is_lenient() && is_numeral(text) => {}
            _ => _ = self.operand(operand, Ty::NUMBER, verb),
        }
    }

    pub(super) fn text_or_number(&mut self) -> Ty {
        self.graph.new_union(vec![Ty::NUMBER, Ty::STRING], Origin::Inferred)
    }

    fn operand(&mut self, operand: ExprId, allowed: Ty, verb: &'static str) -> bool {
        let ty = self.values.exprs[operand];
        if self.is_dynamic(operand, ty, verb) {
            return true;
        }
        let outcome = self.relate(ty, allowed, self.is_lenient());
        outcome.map_err(|why| self.refuse_operation(operand, ty, why.sub, verb)).is_ok()
    }

    fn order(&mut self, metamethods: &[&str], left: ExprId, right: ExprId) -> Ty {
        if metamethods.iter().any(|name| self.overloaded(name, &[left, right]).is_some()) {
            return Ty::BOOLEAN;
        }
        let types = [left, right].map(|operand| self.values.exprs[operand]);
        let kinds = types.map(|ty| self.kinds(ty).and(Kinds::NUMBER.or(Kinds::STRING)));
        let allowed = match kinds[0].and(kinds[1]) {
            Kinds::NUMBER => Ty::NUMBER,
            Kinds::STRING => Ty::STRING,
            Kinds::NONE if !kinds.contains(&Kinds::NONE) => {
                let message =
                    format!("cannot compare {} with {}", self.show(types[0]), self.show(types[1]));
                self.report(Diagnostic::error(
                    self.ast[left].span.to(self.ast[right].span),
                    message,
                ));
                return Ty::BOOLEAN;
            }
            _ => self.text_or_number(),
        };
        // Luau lets two values of one generic type be compared, as a generic sort does.
        let is_generic = matches!(self.graph.shape(types[0]), Some(Shape::Variable(_)));
        if !(is_generic && types[0] == types[1]) && self.operand(left, allowed, "compare") {
            self.operand(right, allowed, "compare");
        }
        Ty::BOOLEAN
    }

    /// The result of an operator that a metamethod gives, or may give.
    fn overloaded(&mut self, name: &str, operands: &[ExprId]) -> Option<Ty> {
        let survey = &self.values.survey;
        let is_defined = survey.defined_fields.contains(name) || survey.uses_vectors;
        let mut is_possible = false;
        for &operand in operands {
            for member in self.leaves(self.values.exprs[operand]) {
                if let Some(metamethod) = self.metamethod(member, name) {
                    return Some(self.call_metamethod(metamethod, operands));
                }
                let (viewed, kinds) = (self.view(member), self.kinds(member));
                if kinds == Kinds::VECTOR {
                    return Some(member);
                }
                let is_open = self.graph.shape(viewed).is_none() && kinds == Kinds::ALL;
                let may_gain_one = (self.graph.table(viewed))
                    .is_some_and(|table| table.metatable.is_some() || self.is_lenient());
                is_possible |= is_open || may_gain_one || self.graph.is_inferred_table(viewed);
            }
        }
        if self.is_left_open(name, operands) {
            let is_text = name == "__concat" && !self.values.survey.defined_fields.contains(name);
            return Some(if is_text { Ty::STRING } else { Ty::UNCHECKED });
        }
        (is_defined && is_possible).then_some(Ty::UNCHECKED)
    }

    /// Whether nothing here can say which metamethod, if any, an operator will call.
    fn is_left_open(&mut self, name: &str, operands: &[ExprId]) -> bool {
        // A function that is declared to return `add<T, U>` leaves the check to its callers.
        let is_own_result = |&result: &Ty| match self.graph.shape(result) {
            Some(Shape::Application { function, .. }) => name[2..] == **function,
            _ => false,
        };
        let mut is_open =
            self.code.frame.results.iter().flat_map(|it| &it.items).any(is_own_result);
        for &operand in operands {
            let ty = self.values.exprs[operand];
            is_open |= self.holds_top(ty, Ty::ANY) && self.is_dynamic(operand, ty, verb_of(name));
            // Where only types are asked for, a value that is not known may be one of the host's.
            is_open |= self.options.types_only && self.is_unchecked(ty);
        }
        is_open
    }
}

/// What an error says cannot be done to an operand.
fn verb_of(metamethod: &str) -> &'static str {
    match metamethod {
        "__unm" => "negate",
        "__concat" => "concatenate",
        "__lt" | "__le" => "compare",
        _ => "do arithmetic on",
    }
}
