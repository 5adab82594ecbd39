//! Calls. Every callee is known, or is one of a known few, so every call in the IR is direct.

use coil_ir::{Block, Edge, Op, Terminator};

use super::paths::Outcome;
use super::{Frame, Many, NOTHING, Val, Walk};
use crate::ast::{BinaryOp, ExprId, ExprKind, FunctionId, Ident, LocalId, TypeKind};
use crate::native::flow::{Atom, Call, InstanceId, Sharing, Ty};
use crate::native::survey::bare;

/// How many functions may be expanded within each other.
const MAX_EXPANSION_DEPTH: usize = 48;
/// Functions of up to so many bytes of source count as small.
const SMALL_FUNCTION: u32 = 600;

impl Walk<'_, '_> {
    /// `callee(args)`
    pub(super) fn call_expr(
        &mut self,
        call: ExprId,
        callee: ExprId,
        args: &[ExprId],
    ) -> Option<Many> {
        if let Some(name) = self.intrinsic_name(callee) {
            let args = self.list_of_exprs(args)?;
            self.at(self.ast[call].span);
            return self.intrinsic(name, args);
        }
        let function = self.expr(callee)?;
        let args = self.arguments(function, args)?;
        self.at_end_of(callee);
        if self.survey.first_metatables.contains(&call) {
            let args = self.take(args, 2)?;
            return self.helper("operator.first_metatable", &args).map(Many::from);
        }
        if self.survey.later_metatables.contains(&call) {
            let table = self.first(args.clone())?;
            self.helper("operator.keep_metatable", &[table])?;
        }
        self.call(function, args)
    }

    /// `object:name(args)`
    pub(super) fn method_call(
        &mut self,
        object: ExprId,
        name: &Ident,
        args: &[ExprId],
    ) -> Option<Many> {
        let (receiver, args) = (self.expr(object)?, self.list_of_exprs(args)?);
        self.at(name.span);
        let key = self.text(&*name.name);
        let by_class = |atom: Atom| atom.table().map(|_| atom).ok_or(atom.type_name());
        let results = self.dispatch(receiver, by_class, |walk, _, receiver| {
            let method = walk.get(receiver, key)?;
            let method =
                walk.or_else(method, |walk| walk.fail("errors.method", &[receiver, key]))?;
            walk.call(method, args.clone().after(receiver))
        })?;
        self.note_not_nil(object, receiver);
        Some(results)
    }

    pub(super) fn call(&mut self, callee: Val, args: Many) -> Option<Many> {
        let returns = self.call_paths(callee, args);
        Many::unite(self, returns)
    }

    /// Calls a value, and leaves the ways in which it returns apart.
    pub(super) fn call_paths(&mut self, callee: Val, args: Many) -> Vec<(Block, Many)> {
        let function = |_: &mut Self, atom| match atom {
            Atom::Function(function) | Atom::Closure(function, _) => Some(function),
            _ => None,
        };
        let mut returns = vec![];
        for (block, (function, callee)) in self.cases(callee, function) {
            self.switch_to(block);
            let Some(args) = self.enough_arguments(function, args.clone()) else { continue };
            let results = match function {
                Some(function) if self.should_expand(function, &args) => {
                    returns.extend(self.expand(function, callee, args).into_iter().flatten());
                    continue;
                }
                Some(function) => self.call_instance(function, callee, args),
                None => self.call_object(callee, args),
            };
            returns.extend(results.map(|results| (self.current(), results)));
        }
        returns
    }

    /// Calls a function of the library, for its first result.
    pub(super) fn helper(&mut self, name: &str, args: &[Val]) -> Option<Val> {
        let function = self.helper_function(name);
        let results = self.call(function, args.to_vec().into())?;
        self.first(results)
    }

    pub(super) fn helper_function(&mut self, name: &str) -> Val {
        match self.world.library.definition(name).map(|definition| &self.ast[definition].kind) {
            Some(&ExprKind::Function(function)) => self.constant(Atom::Function(function)),
            _ => unreachable!("the library has no function `{name}`"),
        }
    }

    /// Whether a function is told the line of its call.
    pub(super) fn takes_line(&self, function: FunctionId) -> bool {
        self.is_library(function) || self.survey.blaming.contains(&function)
    }

    pub(super) fn has_attribute(&self, function: FunctionId, name: &str) -> bool {
        self.is_library(function) && self.ast[function].attributes.iter().any(|it| &**it == name)
    }

    pub(super) fn is_library(&self, function: FunctionId) -> bool {
        !self.world.files.contains(&self.ast[function].span.file)
    }

    fn arguments(&mut self, function: Val, args: &[ExprId]) -> Option<Many> {
        if let &[arg] = args
            && let ExprKind::Binary { op: BinaryOp::Divide, left, right } =
                self.ast[bare(self.ast, arg)].kind
            && function == self.helper_function("math.floor")
        {
            // `math.floor(a / b)` is `a // b`, which can stay in integers.
            let (a, b) = self.operands(left, right)?;
            let are_numbers = self.must_be(a, Atom::is_number) && self.must_be(b, Atom::is_number);
            self.at(self.ast[arg].span);
            let op = if are_numbers { BinaryOp::FloorDivide } else { BinaryOp::Divide };
            return self.arithmetic(op, a, b).map(Many::from);
        }
        self.list_of_exprs(args)
    }

    /// Raises the VM's error where a function of the library lacks an argument.
    fn enough_arguments(&mut self, function: Option<FunctionId>, args: Many) -> Option<Many> {
        let library = self.world.library;
        let required = function.and_then(|function| library.required(function));
        let Some(required) = required.filter(|it| args.head.len() < it.kinds.len()) else {
            return Some(args);
        };
        let shapes = self.shapes(args);
        self.follow(shapes, |walk, args| {
            let (name, count) = (walk.text(&*required.function), walk.count(args.clone())?);
            for (index, kind) in (1..).zip(&required.kinds).skip(args.head.len()) {
                let (index, kind) = (walk.integer(index), walk.text(kind));
                walk.helper("check.given", &[count, name, index, kind])?;
            }
            Some(args)
        })
    }

    /// Calls what is not a function.
    fn call_object(&mut self, object: Val, args: Many) -> Option<Many> {
        let handler = self.metafield(object, "__call")?;
        self.dispatch(handler, Atom::is_function, |walk, is_function, handler| match is_function {
            true => walk.call(handler, args.clone().after(object)),
            false => walk.fail("errors.call", &[object]),
        })
    }

    fn should_expand(&self, id: FunctionId, args: &Many) -> bool {
        let function = &self.ast[id];
        let is_recursive =
            self.expanding.contains(&id) || self.world.instances[self.instance].function == id;
        if self.expanding.len() >= MAX_EXPANSION_DEPTH {
            return false;
        }
        if self.is_library(id) {
            let is_shared = self.has_attribute(id, "noinline") || self.has_attribute(id, "cold");
            let might_not_end = is_recursive && args.tail.is_some();
            return !is_shared && !might_not_end;
        }
        // Each call of `Stack.new<T>()` should make tables of its own class, and no argument says which.
        let is_factory = !function.generics.is_empty() && self.survey.constructing.contains(&id);
        is_factory && self.is_small(id) && !is_recursive && self.expanding.len() < 2
    }

    fn is_small(&self, function: FunctionId) -> bool {
        let span = self.ast[function].span;
        span.end - span.start <= SMALL_FUNCTION
    }

    /// Walks the body of a function in place of a call.
    fn expand(
        &mut self,
        function: FunctionId,
        callee: Val,
        args: Many,
    ) -> Option<Vec<(Block, Many)>> {
        let (params, varargs) = self.bind_arguments(function, args)?;
        let (place, line) = (self.place(self.frame.span), self.line_for(function));
        // A call of one of several functions expands them all at one place.
        let place = self.world.instances.place(place, self.ast[function].span);
        let mut frame =
            Frame { varargs, ..Frame::new(self.world, function, place, self.origin(), line) };
        if frame.is_library {
            frame.blamed = self.frame.blamed;
        }
        let outer = std::mem::replace(&mut self.frame, frame);
        self.expanding.push(function);
        let returns = self.enter(callee, &params);
        self.expanding.pop();
        self.frame = outer;
        self.on_line(self.frame.line);
        Some(returns)
    }

    /// The values of a function's parameters, and of its `...`.
    fn bind_arguments(&mut self, function: FunctionId, args: Many) -> Option<(Vec<Val>, Many)> {
        let (function, count) = (&self.ast[function], self.ast[function].params.len());
        let varargs =
            if function.is_variadic { self.skip(args.clone(), count)? } else { Many::default() };
        Some((self.take(args, count)?, varargs))
    }

    fn call_instance(&mut self, function: FunctionId, callee: Val, args: Many) -> Option<Many> {
        let (mut values, varargs) = self.bind_arguments(function, args)?;
        values.insert(0, callee);
        if self.ast[function].is_variadic {
            values.push(self.pack(varargs)?);
        }
        if self.takes_line(function) {
            let line = self.line_for(function);
            values.push(Val::new(Ty::INT, self.convert(line, Ty::INT)));
        }
        let instance = self.select(function, &values);
        let depth = if self.is_counted(instance) { Some(self.descend()?) } else { None };
        let mut outcome = NOTHING;
        if self.is_writing() {
            let (params, outcome_type) = (self.params_of(instance), self.outcome_type(instance));
            let (args, function) =
                (self.pass(&values, &params), self.world.output.function(instance));
            outcome = self.emit(Op::Call(function), &args, outcome_type);
        }
        if let Some(depth) = depth {
            self.set_depth(depth);
        }
        self.results(instance, outcome)
    }

    fn select(&mut self, function: FunctionId, values: &[Val]) -> InstanceId {
        let is_library = self.is_library(function);
        let mut exact = vec![false; values.len()];
        for (exact, &param) in exact[1..].iter_mut().zip(&self.ast[function].params) {
            *exact = is_library && self.is_literal(param);
        }
        let facts = &mut self.world.facts;
        let plain = |(value, &exact): (&Val, &bool)| {
            if is_library && !exact { facts.without_texts(value.ty) } else { value.ty }
        };
        let args: Vec<Ty> = values.iter().zip(&exact).map(plain).collect();
        let call = Call {
            function,
            is_protected: self.is_protected(),
            args: &args,
            exact: &exact,
            sharing: self.sharing(function),
            caller: Some((self.instance, self.place(self.frame.span))),
            origin: self.origin(),
        };
        let instance = self.world.instances.select(&call, &mut self.world.facts);
        if !self.is_writing() {
            // A new callee is walked first, so what it learns now need not wake this caller.
            self.world.visit(instance);
            self.world.instances[instance].callers.insert(self.instance);
        }
        instance
    }

    fn is_literal(&self, param: LocalId) -> bool {
        let annotation = self.ast[param].annotation.map(|ty| &self.ast[ty].kind);
        matches!(annotation, Some(TypeKind::Named { name, .. }) if &*name.name == "Literal")
    }

    fn sharing(&self, function: FunctionId) -> Sharing {
        let is_generic = !self.ast[function].generics.is_empty();
        match (is_generic, self.is_small(function)) {
            _ if self.is_library(function) => Sharing { budget: 4096, depth: 256 },
            (true, _) => Sharing { budget: 32, depth: 3 },
            (false, true) => Sharing { budget: 8, depth: 1 },
            (false, false) => Sharing { budget: 3, depth: 1 },
        }
    }

    /// Passes on the error of a call that raised one, and gives the results of one that did not.
    fn results(&mut self, instance: InstanceId, mut outcome: coil_ir::Value) -> Option<Many> {
        let result = self.result_of(instance);
        if self.is_wrapped(instance) {
            let (raised, returned) = (self.block(&[]), self.block(&[]));
            let cases = vec![(0, Edge::from(raised))];
            self.end(Terminator::Switch { on: outcome, cases, default: Some(returned.into()) });
            self.switch_to(raised);
            self.propagate();
            self.switch_to(returned);
            outcome = self.produce(Op::Payload { variant: 1, field: 0 }, &[outcome], result).ir;
        } else if self.world.instances[instance].raises {
            self.propagate();
        }
        (result != Ty::NEVER).then(|| self.unpack(Val::new(result, outcome)))
    }
}
