//! Function bodies, their parameters and their results.

use coil_source::{Diagnostic, Span};
use coil_types::{Access, Pack, Signature, Tail, Variable};

use super::fields::set_property;
use super::flow::Flow;
use super::survey::source;
use super::{Frame, unchecked_values};
use crate::ast::{ExprId, ExprKind, FunctionId, LocalId, Mode};
use crate::check::Checker;
use crate::check::relate::{Kinds, Surplus};
use crate::graph::{Node, Origin, Ty};

impl Checker<'_, '_> {
    /// Checks a function, and gives its type.
    ///
    /// One that `is_returned` leaves its inputs to the function around it, so that
    /// `compose(f, g)` can relate the parameter of its result to that of `g`.
    pub(super) fn function(&mut self, id: FunctionId, hint: Option<Ty>, is_returned: bool) -> Ty {
        let (function, start) = (&self.ast[id], self.graph.next());
        let mut generics: Vec<_> =
            function.generics.iter().map(|&generic| self.generic(generic)).collect();
        let expected = hint.and_then(|hint| self.expected_signature(hint, &mut generics));
        let owner = if is_returned { self.code.frame.owner } else { id };
        let (span, oldest, flow) = (self.code.span, self.code.oldest, self.code.flow.clone());
        let outer = std::mem::replace(&mut self.code.frame, Frame { owner, ..Frame::new(id) });
        self.code.flow = self.inherited_flow();
        let params = self.bind_parameters(id, expected.as_ref().map(|expected| &expected.params));
        let annotated =
            function.result_annotation.as_ref().map(|results| self.elaborate_pack(results));
        self.code.frame.results = annotated.clone().or(expected.map(|expected| expected.results));
        self.block(&function.body);
        let results = match annotated {
            Some(results) => self.check_end(id, results),
            None => self.inferred_results(),
        };
        let has_branches = self.code.frame.has_branches;
        (self.code.frame, self.code.flow) = (outer, flow);
        (self.code.span, self.code.oldest) = (span, oldest);
        let mut signature = Signature { generics, params, results };
        if !is_returned {
            self.generalize(id, start, &mut signature);
        }
        let ty = self.graph.new_signature(signature, self.origin_of(id));
        self.values.functions.insert(id, ty);
        if has_branches && self.origin_of(id) == Origin::Inferred {
            self.values.branching.insert(ty);
        }
        ty
    }

    /// The type of a function as far as its annotations give it, for uses before its end.
    pub(super) fn announce(&mut self, id: FunctionId) -> Ty {
        if let Some(known) = self.announced(id) {
            return known;
        }
        let function = &self.ast[id];
        let generics = function.generics.iter().map(|&generic| self.generic(generic)).collect();
        let items = function
            .params
            .iter()
            .map(|&param| self.annotation(param).unwrap_or(Ty::UNCHECKED))
            .collect();
        let params = Pack { items, tail: self.parameter_tail(id, None) };
        let results =
            function.result_annotation.as_ref().map(|results| self.elaborate_pack(results));
        let signature =
            Signature { generics, params, results: results.unwrap_or_else(unchecked_values) };
        let ty = self.graph.new_signature(signature, self.origin_of(id));
        self.values.announced.insert(id, ty);
        ty
    }

    pub(super) fn announced(&self, id: FunctionId) -> Option<Ty> {
        self.values.announced.get(id).copied()
    }

    /// Gives a new table the functions that will be declared in it, so that each can call the others.
    pub(super) fn announce_methods(&mut self, local: LocalId, ty: Ty) {
        let methods =
            self.values.survey.methods.get(&local).filter(|_| self.graph.is_inferred_table(ty));
        for (name, function) in methods.cloned().unwrap_or_default() {
            self.graph.name_table(ty, self.ast[local].name.clone());
            if self.graph.table(ty).is_some_and(|table| table.property(&name).is_none()) {
                let access = Access::both(self.announce(function));
                self.graph.update_table(ty, |table| set_property(table, &name, access));
            }
        }
    }

    pub(super) fn return_statement(&mut self, exprs: &[ExprId]) {
        let function = &self.ast[self.code.frame.function];
        let expected = self.code.frame.results.as_ref().map(|results| self.graph.flatten(results));
        let values = match (exprs, &expected, function.parent) {
            (&[only], None, Some(_)) if let ExprKind::Function(inner) = self.ast[only].kind => {
                Pack::closed(vec![self.function(inner, None, true)])
            }
            _ => {
                let hints: Vec<_> =
                    expected.iter().flat_map(|results| &results.items).copied().map(Some).collect();
                self.infer_list(exprs, &hints, None)
            }
        };
        match expected.filter(|_| function.result_annotation.is_some()) {
            Some(expected) => self.check_results(exprs, &values, &expected),
            // What a function gets from calling itself is what it returns elsewhere.
            None if self.is_own_call(exprs) => {}
            None => self.code.frame.returns.push(values),
        }
        self.code.flow.is_dead = true;
    }

    /// What the function whose body has just been checked returns.
    pub(super) fn inferred_results(&mut self) -> Pack<Ty> {
        let mut returns = std::mem::take(&mut self.code.frame.returns);
        returns.retain(|values| values.items != [Ty::NEVER]);
        // A `nil` that is returned in so many words is meant to be tested for, as is a mix of kinds.
        let is_explicit = returns.iter().any(|values| values.items == [Ty::NIL]);
        let is_explicit = is_explicit || self.differ_in_kind(&returns);
        if !self.code.flow.is_dead {
            returns.push(Pack::closed(vec![]));
        }
        let is_firm = is_explicit && self.code.mode != Mode::NonStrict;
        self.union_of_packs(&returns, usize::from(is_firm))
    }

    /// The union of lists of values, position by position. The first `firm` count as written.
    pub(super) fn union_of_packs(&mut self, packs: &[Pack<Ty>], firm: usize) -> Pack<Ty> {
        match packs {
            [] => return Pack::closed(vec![Ty::NEVER]),
            [first, rest @ ..] if rest.iter().all(|other| other == first) => return first.clone(),
            _ => {}
        }
        let length = packs.iter().map(|pack| pack.items.len()).max().unwrap_or(0);
        let mut items = vec![];
        for position in 0..length {
            let parts: Vec<_> = packs.iter().map(|pack| self.nth(pack, position)).collect();
            let is_firm = position < firm;
            items.push(if is_firm {
                self.union_from(&parts, Origin::Written)
            } else {
                self.union(&parts)
            });
        }
        let mut tails = packs.iter().map(|pack| pack.tail).filter(|&tail| tail != Tail::Closed);
        let tail = match tails.next() {
            None => Tail::Closed,
            Some(first @ Tail::Repeat(_)) if tails.all(|other| other == first) => first,
            Some(_) => Tail::Repeat(Ty::UNCHECKED),
        };
        Pack { items, tail }
    }

    /// Whether a function returns a number in one place and a string or a table in another, or the like.
    fn differ_in_kind(&mut self, returns: &[Pack<Ty>]) -> bool {
        let kinds: Vec<_> =
            returns.iter().filter_map(|values| Some(self.kinds(*values.items.first()?))).collect();
        let main = [Kinds::NUMBER, Kinds::STRING, Kinds::TABLE, Kinds::FUNCTION];
        main.iter().filter(|kind| kinds.contains(kind)).count() > 1
    }

    fn origin_of(&self, id: FunctionId) -> Origin {
        let function = &self.ast[id];
        let is_annotated =
            function.params.iter().any(|&param| self.ast[param].annotation.is_some());
        if is_annotated || function.variadic_annotation.is_some() {
            Origin::Written
        } else {
            Origin::Inferred
        }
    }

    /// The facts that still hold whenever a function that is made here is called.
    fn inherited_flow(&self) -> Flow {
        let mut flow = Flow { is_dead: false, ..self.code.flow.clone() };
        let here = self.code.span.start;
        let last_assignment = |local| self.values.survey.last_assignments.get(&local);
        flow.forget_locals(|local| {
            self.ast[local].assigned_in_closure
                || last_assignment(local).is_some_and(|&at| at >= here)
        });
        flow
    }

    /// The one function type in a hint, in terms of the generics of the function that it is for.
    fn expected_signature(
        &mut self,
        hint: Ty,
        generics: &mut Vec<Variable>,
    ) -> Option<Signature<Ty>> {
        let members: Vec<_> =
            self.leaves(hint).into_iter().map(|member| self.view(member)).collect();
        let mut signatures = members.iter().filter_map(|&member| self.graph.signature(member));
        let signature = signatures.next().filter(|_| signatures.next().is_none())?.clone();
        if generics.is_empty() {
            generics.clone_from(&signature.generics);
        }
        let own: Vec<_> = generics.iter().map(|&generic| self.graph.variable(generic)).collect();
        let are_alike =
            generics.iter().map(|g| g.is_pack).eq(signature.generics.iter().map(|g| g.is_pack));
        let mut expected = if are_alike {
            self.graph.instantiate(&signature, &own)
        } else {
            self.freshen(&signature).0
        };
        expected.params = self.graph.flatten(&expected.params);
        Some(expected)
    }

    fn bind_parameters(&mut self, id: FunctionId, expected: Option<&Pack<Ty>>) -> Pack<Ty> {
        let mut items = vec![];
        for (position, &param) in self.ast[id].params.iter().enumerate() {
            let annotation = self.annotation(param);
            let given = expected.map(|expected| {
                let bound = expected.items.get(position).and_then(|&item| self.only_bound(item));
                bound.unwrap_or_else(|| self.nth(expected, position))
            });
            let (place, value) = match (annotation, given) {
                (Some(ty), _) => (ty, ty),
                (None, Some(Ty::NIL)) => (Ty::UNCHECKED, Ty::UNCHECKED),
                (None, Some(ty)) => (ty, ty),
                (None, None) if self.code.mode == Mode::NonStrict => (Ty::UNCHECKED, Ty::UNCHECKED),
                (None, None) => self.new_input(self.code.frame.owner, 0),
            };
            self.initialize(param, annotation, value, None);
            items.push(place);
        }
        let rest = expected.filter(|expected| expected.items.len() == items.len());
        let tail = self.parameter_tail(id, rest.map(|expected| expected.tail));
        self.code.frame.varargs = tail;
        Pack { items, tail }
    }

    /// The written type that a generic must fit, if nothing else is known of it. That is the case of
    /// `T` in the second argument of `lens(function(user: User) ... end, function(user) ... end)`.
    fn only_bound(&mut self, generic: Ty) -> Option<Ty> {
        let Node::Cell { lower: Ty::NEVER, uppers } = self.graph.node(self.graph.follow(generic))
        else {
            return None;
        };
        let &[bound] = &uppers[..] else { return None };
        let viewed = self.view(bound);
        (self.graph.origin(viewed) == Origin::Written && viewed != Ty::UNKNOWN).then_some(bound)
    }

    fn parameter_tail(&mut self, id: FunctionId, expected: Option<Tail<Ty>>) -> Tail<Ty> {
        match (&self.ast[id].variadic_annotation, expected) {
            (Some(annotation), _) => self.elaborate_tail(annotation),
            _ if !self.ast[id].is_variadic => Tail::Repeat(Ty::IGNORED),
            (None, Some(Tail::Spread(rest))) if self.graph.shape(rest).is_some() => {
                Tail::Spread(rest)
            }
            _ => Tail::Repeat(Ty::UNCHECKED),
        }
    }

    fn is_own_call(&self, exprs: &[ExprId]) -> bool {
        let [only] = exprs else { return false };
        let ExprKind::Call { callee, .. } = self.ast[*only].kind else { return false };
        let own = &self.ast[self.code.frame.function].name;
        own.as_ref().is_some_and(|own| **own == self.quote(self.ast[callee].span))
    }

    fn check_results(&mut self, exprs: &[ExprId], values: &Pack<Ty>, expected: &Pack<Ty>) {
        let errors = self.errors.len();
        for (position, (&found, &place)) in values.items.iter().zip(&expected.items).enumerate() {
            source(self.ast, exprs, position)
                .into_iter()
                .for_each(|expr| self.expect(expr, found, place));
        }
        // Extra values from a call are harmless, but extra ones in the statement are a mistake.
        let ends_in_call = exprs.last().is_some_and(|&last| self.ast[last].kind.is_multiple());
        let surplus = if ends_in_call { Surplus::Dropped } else { Surplus::MustBeNil };
        let lenient = self.code.mode == Mode::NonStrict;
        if self.errors.len() == errors
            && self.relate_packs(values, expected, surplus, lenient).is_err()
        {
            let [found, expected] = [values, expected].map(|pack| self.show_pack(pack));
            let message =
                format!("this returns {found}, but the function is declared to return {expected}");
            self.report(Diagnostic::error(self.code.span, message));
        }
    }

    /// Checks that a function with declared results does not run off its end without them.
    fn check_end(&mut self, id: FunctionId, results: Pack<Ty>) -> Pack<Ty> {
        let missing = results.items.iter().find(|&&result| !self.fits(Ty::NIL, result));
        if let Some(&missing) = missing.filter(|_| !self.code.flow.is_dead) {
            let span = self.ast[id].span;
            let end = Span { start: span.end - "end".len() as u32, ..span };
            let message = format!("this function can end without returning {}", self.show(missing));
            let annotation =
                self.ast[id].result_annotation.as_ref().map_or(span, |results| results.span);
            self.report(Diagnostic::error(annotation, message).also(end, "control can reach here"));
        }
        results
    }
}
