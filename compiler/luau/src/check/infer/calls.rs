//! Calls: generics, overloads, and the number of arguments.
//!
//! Function literals and table constructors are checked after the other arguments, so that in
//! `map(names, function(name) ... end)` the type of `name` is known.

use coil_source::{Diagnostic, Span};
use coil_types::{Pack, Shape, Signature, Tail};

use super::builtins::Builtin;
use super::survey::without_parentheses;
use super::unchecked_values;
use crate::ast::{ExprId, ExprKind, Ident, Mode};
use crate::check::Checker;
use crate::check::relate::{Clash, Surplus};
use crate::graph::{Origin, Ty};

/// A call whose arguments are being checked.
struct Call {
    span: Span,
    /// The expression of each argument, and its type once it has been inferred.
    args: Vec<(ExprId, Option<Ty>)>,
    tail: Tail<Ty>,
    /// How many results are used, if that is known.
    wanted: Option<usize>,
}

type Outcome<T = Pack<Ty>> = Result<T, Box<Diagnostic>>;

impl Checker<'_, '_> {
    pub(super) fn call(
        &mut self,
        expr: ExprId,
        callee: ExprId,
        args: &[ExprId],
        wanted: Option<usize>,
    ) -> Pack<Ty> {
        let ty = self.infer(callee, None);
        if let Some(results) = self.builtin(ty).and_then(|builtin| self.call_builtin(builtin, args))
        {
            return results;
        }
        if let Some(Builtin::Protect(own)) = self.builtin(ty)
            && args.len() >= own
        {
            return self.call_protected(expr, &args[..own], &args[own..]);
        }
        let call = self.prepare(expr, args, wanted);
        let results = self.call_value(callee, ty, call);
        self.call_string_function(ty, expr, args).unwrap_or(results)
    }

    pub(super) fn call_method(
        &mut self,
        expr: ExprId,
        object: ExprId,
        name: &Ident,
        args: &[ExprId],
        wanted: Option<usize>,
    ) -> Pack<Ty> {
        let receiver = self.infer(object, None);
        let method = self.read_field(expr, object, &name.name);
        let mut method = self.settle(method);
        if let Some(written) = self.ast.method_type_args.get(&object) {
            method = self.instantiate_explicitly(method, written, name.span);
        }
        // Each member of a union brings its own method, and a method of an input suits that input.
        let is_paired = self.leaves(receiver).len() > 1 || self.is_input(receiver);
        let mut call = self.prepare(expr, args, wanted);
        call.args.insert(0, (object, Some(if is_paired { Ty::UNCHECKED } else { receiver })));
        let results = self.call_value(expr, method, call);
        self.call_string_function(method, expr, &[&[object], args].concat()).unwrap_or(results)
    }

    /// The first result of a metamethod, on operands that have been inferred.
    pub(super) fn call_metamethod(&mut self, metamethod: Ty, operands: &[ExprId]) -> Ty {
        let span = self.ast[operands[0]].span.to(self.ast[operands[operands.len() - 1]].span);
        let args =
            operands.iter().map(|&operand| (operand, Some(self.values.exprs[operand]))).collect();
        let results = self.call_value(
            operands[0],
            metamethod,
            Call { span, args, tail: Tail::Closed, wanted: Some(1) },
        );
        self.nth(&results, 0)
    }

    /// `pcall(f, args)` or `xpcall(f, handler, args)`. Any value may be raised, so what follows the
    /// first result is known only where that has been found to be true.
    fn call_protected(&mut self, expr: ExprId, own: &[ExprId], args: &[ExprId]) -> Pack<Ty> {
        own.iter().for_each(|&arg| _ = self.infer(arg, None));
        let function = self.view(self.values.exprs[own[0]]);
        let mut call = self.prepare(expr, args, None);
        // Arguments may be wrong on purpose, to see the error.
        let is_checked = !self.is_lenient() && self.graph.origin(function) == Origin::Written;
        if !is_checked {
            self.arguments(&mut call, 0);
            (call.args, call.tail) = (vec![], Tail::Repeat(Ty::UNCHECKED));
        }
        match self.apply(function, &mut call) {
            Some(Ok(results)) => _ = self.values.successes.insert(expr, results),
            Some(Err(error)) if is_checked => self.report(*error),
            _ => {}
        }
        self.arguments(&mut call, 0);
        Pack { items: vec![Ty::BOOLEAN], ..unchecked_values() }
    }

    fn prepare(&mut self, expr: ExprId, args: &[ExprId], wanted: Option<usize>) -> Call {
        let mut call = Call { span: self.ast[expr].span, args: vec![], tail: Tail::Closed, wanted };
        for (position, &arg) in args.iter().enumerate() {
            match self.ast[without_parentheses(self.ast, arg)].kind {
                ExprKind::Function(_) | ExprKind::Table(_) => call.args.push((arg, None)),
                _ if position + 1 < args.len() => {
                    call.args.push((arg, Some(self.infer(arg, None))))
                }
                _ => {
                    let values = self.infer_all(arg, None);
                    call.args.extend(values.items.into_iter().map(|ty| (arg, Some(ty))));
                    call.tail = values.tail;
                }
            }
        }
        call
    }

    fn call_value(&mut self, callee: ExprId, ty: Ty, mut call: Call) -> Pack<Ty> {
        let mut error = None;
        let outcomes = match self.is_dynamic(callee, ty, "call") {
            true => Ok(vec![]),
            false => self.on_members(ty, |checker, member| {
                checker
                    .call_member(callee, member, &mut call)?
                    .map_err(|found| error = Some(found))
                    .ok()
            }),
        };
        self.arguments(&mut call, 0);
        match (outcomes, error) {
            (Ok(results), _) if !results.is_empty() => {
                let results = self.union_of_packs(&results, 0);
                self.code.flow.is_dead |= results.items == [Ty::NEVER];
                return results;
            }
            (Ok(_), _) => {}
            (Err(_), Some(error)) => self.report(*error),
            (Err(member), None) => _ = self.refuse_operation(callee, ty, member, "call"),
        }
        unchecked_values()
    }

    /// Calls one member of a union. Gives `None` if it is no function.
    fn call_member(&mut self, callee: ExprId, member: Ty, call: &mut Call) -> Option<Outcome> {
        let ty = self.view(member);
        if self.is_input(ty) {
            let args = self.arguments(call, 0);
            return Some(Ok(self.demand_call(ty, args, call.wanted)));
        }
        match self.graph.shape(ty) {
            Some(Shape::Signature(_)) => self.apply(ty, call),
            Some(Shape::Intersection(parts))
                if parts.iter().any(|&part| self.graph.signature(part).is_some()) =>
            {
                self.resolve_overload(ty, call)
            }
            Some(Shape::Table(_) | Shape::Intersection(_)) => {
                let metamethod = self.metamethod(ty, "__call")?;
                call.args.insert(0, (callee, Some(member)));
                let outcome = self.deeper(|checker| checker.call_member(callee, metamethod, call));
                call.args.remove(0);
                outcome.flatten()
            }
            _ => self.is_unchecked(ty).then(|| Ok(unchecked_values())),
        }
    }

    fn resolve_overload(&mut self, ty: Ty, call: &mut Call) -> Option<Outcome> {
        let mut overloads = self.graph.children(ty);
        overloads.retain(|&part| self.graph.signature(part).is_some());
        let count =
            |c: &Self, overload| c.graph.signature(overload).map_or(0, |f| f.params.items.len());
        let likely =
            *overloads.iter().find(|&&o| count(self, o) == call.args.len()).or(overloads.first())?;
        let hints = self
            .graph
            .signature(likely)
            .cloned()
            .map(|signature| self.freshen(&signature).0.params)?;
        for position in 0..call.args.len() {
            self.argument(call, position, hints.items.get(position).copied());
        }
        // An overload of the right length is preferred to one that would drop arguments.
        overloads.sort_by_key(|&overload| count(self, overload) < call.args.len());
        for &overload in &overloads {
            if let Ok(results) =
                self.attempt(|c| c.apply(overload, call).and_then(Result::ok).ok_or(()))
            {
                return Some(Ok(results));
            }
        }
        let args = self.arguments(call, 0);
        let error =
            Diagnostic::error(call.span, format!("no overload takes {}", self.show_pack(&args)));
        Some(Err(Box::new(error.note(format!("the function has type {}", self.show(ty))))))
    }

    fn apply(&mut self, function: Ty, call: &mut Call) -> Option<Outcome> {
        let generic = self.graph.signature(function)?.clone();
        let (signature, cells) = self.freshen(&generic);
        let is_written = self.graph.origin(function) == Origin::Written;
        if is_written {
            let declared = cells
                .iter()
                .zip(&generic.generics)
                .filter(|(_, g)| !self.graph.is_inferred_generic(**g));
            self.code.unsealed.extend(declared.map(|(&cell, _)| cell));
        }
        let lenient = self.code.mode == Mode::NonStrict || (self.is_lenient() && !is_written);
        let checked = self.check_arguments(function, &signature, call, lenient);
        Some(checked.map(|()| self.graph.flatten(&signature.results)))
    }

    fn check_arguments(
        &mut self,
        function: Ty,
        signature: &Signature<Ty>,
        call: &mut Call,
        lenient: bool,
    ) -> Outcome<()> {
        let params = self.graph.flatten(&signature.params);
        let fixed = params.items.len().min(call.args.len());
        let (known, mut deferred): (Vec<_>, Vec<_>) =
            (0..fixed).partition(|&at| call.args[at].1.is_some());
        deferred.sort_by_key(|&at| matches!(self.ast[call.args[at].0].kind, ExprKind::Function(_)));
        let may_skip = lenient && self.values.branching.contains(&function);
        for position in known {
            if may_skip && call.args[position].1 == Some(Ty::NIL) {
                continue;
            }
            self.check_argument(call, position, params.items[position], lenient)?;
        }
        let rest =
            self.graph.flatten(&Pack { items: params.items[fixed..].to_vec(), tail: params.tail });
        self.check_rest(function, call, fixed, &rest, lenient)?;
        deferred
            .into_iter()
            .try_for_each(|at| self.check_argument(call, at, params.items[at], lenient))
    }

    /// Checks the arguments from `first` on, or that there need be none.
    fn check_rest(
        &mut self,
        function: Ty,
        call: &mut Call,
        first: usize,
        places: &Pack<Ty>,
        lenient: bool,
    ) -> Outcome<()> {
        for position in first..call.args.len() {
            match (places.items.get(position - first), places.tail) {
                (Some(&place), _) | (None, Tail::Repeat(place)) => {
                    self.check_argument(call, position, place, lenient)?
                }
                _ => break,
            }
        }
        let values = self.arguments(call, first);
        if lenient && values.items.is_empty() && self.values.branching.contains(&function) {
            return Ok(());
        }
        let Err(why) = self.relate_packs(&values, places, Surplus::MustBeNil, lenient) else {
            return Ok(());
        };
        let error = match why.clash {
            Clash::Surplus(count) if why.path.steps.is_empty() => {
                let span =
                    call.args.get(first + count).map_or(call.span, |&(arg, _)| self.ast[arg].span);
                Diagnostic::error(
                    span,
                    format!("too many arguments: the function takes {}", first + count),
                )
                .note("a function whose type is written takes extra `nil`s only")
            }
            _ if values.tail == Tail::Closed && values.items.len() < places.items.len() => {
                let message = format!("too few arguments: {} is not optional", self.show(why.sup));
                Diagnostic::error(call.span, message)
                    .label(format!("this gives {}", call.args.len()))
            }
            _ => self.mismatch(call.span, why.sub, why.sup, &why),
        };
        Err(Box::new(error.note(format!("the function has type {}", self.show(function)))))
    }

    fn check_argument(
        &mut self,
        call: &mut Call,
        position: usize,
        place: Ty,
        lenient: bool,
    ) -> Outcome<()> {
        let hint = (!self.is_unchecked(place)).then_some(place);
        let (ty, expr) = (self.argument(call, position, hint), call.args[position].0);
        let ty = self.exact_literal(ty, place).unwrap_or(ty);
        if let Some(error) = self.misfit(expr, ty, place, lenient) {
            return Err(Box::new(error));
        }
        self.note_holder(expr, place);
        Ok(())
    }

    /// The singleton of a literal that is given for a constrained generic, such as `K & keyof<T>`.
    fn exact_literal(&mut self, literal: Ty, place: Ty) -> Option<Ty> {
        let value = self.graph.value(literal)?.clone();
        let Shape::Intersection(parts) = self.graph.shape(self.graph.follow(place))? else {
            return None;
        };
        let is_constrained = parts.iter().any(|&part| self.is_cell(part))
            && self.graph.origin(self.graph.follow(place)) == Origin::Written;
        is_constrained.then(|| self.graph.written(Shape::Singleton(value)))
    }

    fn argument(&mut self, call: &mut Call, position: usize, hint: Option<Ty>) -> Ty {
        let (expr, ty) = &mut call.args[position];
        *ty.get_or_insert_with(|| self.infer(*expr, hint))
    }

    fn arguments(&mut self, call: &mut Call, first: usize) -> Pack<Ty> {
        let items =
            (first..call.args.len()).map(|position| self.argument(call, position, None)).collect();
        Pack { items, tail: call.tail }
    }
}
