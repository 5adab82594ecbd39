//! Infers the types of expressions and checks statements, in one pass in source order.
//!
//! An annotation is a promise that every value is held to. A place without one has the union of
//! what has been put in it. A parameter without one is an *input*: its uses become demands, which
//! `inputs` turns into a generic signature when its function ends.

mod builtins;
mod calls;
mod conditions;
mod constructors;
mod expressions;
mod fields;
mod flow;
mod functions;
mod holders;
mod indexing;
mod inputs;
mod loops;
mod narrowing;
mod operators;
mod statements;
mod strings;
mod survey;
mod tags;

use coil_source::{Diagnostic, Span};
use coil_types::{Name, Pack, Tail};
use indexmap::IndexSet;
use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::relate::Kinds;
use crate::ast::{AliasId, Ast, ExprId, FunctionId, LocalId, Mode, ModuleId, StatKind};
use crate::graph::Ty;
use flow::{Flow, Key};
pub(super) use survey::declared_function;

/// The types found for the program's variables and expressions.
#[derive(Default)]
pub(super) struct Values {
    survey: survey::Survey,
    /// Each variable's annotation, or the union of what it has been given so far.
    locals: ArenaMap<LocalId, Ty>,
    globals: FxHashMap<Name, Ty>,
    functions: ArenaMap<FunctionId, Ty>,
    /// The types that functions have until their bodies have been checked.
    announced: ArenaMap<FunctionId, Ty>,
    exprs: ArenaMap<ExprId, Ty>,
    /// What each module returns.
    modules: ArenaMap<ModuleId, Ty>,
    /// What has been written to each field of a table whose identity is not known.
    blind_writes: FxHashMap<Name, Ty>,
    /// The kinds of value that have been written as items of such tables.
    pub blind_items: Kinds,
    /// What each `pcall` gives after `true`.
    successes: FxHashMap<ExprId, Pack<Ty>>,
    /// For the `ok` of `local ok, a, b = pcall(f)`, what `a` and `b` hold where it is true.
    guarded: FxHashMap<LocalId, Vec<(LocalId, Ty)>>,
    promises: holders::Promises,
    /// What reading the tag of each wide union gives.
    wide_tags: FxHashMap<(Ty, Name), Ty>,
    builtins: FxHashMap<Ty, builtins::Builtin>,
    /// The functions without annotations that have branches, so may not need every argument.
    branching: FxHashSet<Ty>,
    /// What is known where each alias is declared, for any `typeof` in it.
    alias_flows: FxHashMap<AliasId, Flow>,
    /// Where a value of type `any` is operated on, and how.
    pub dynamic_operations: IndexSet<(Span, &'static str)>,
}

impl Values {
    pub(super) fn new(ast: &Ast) -> Self {
        Self { survey: survey::Survey::new(ast), ..Self::default() }
    }

    pub(super) fn type_of_local(&self, local: LocalId) -> Option<Ty> {
        self.locals.get(local).copied().filter(|&ty| ty != Ty::NEVER)
    }

    pub(super) fn type_of_function(&self, function: FunctionId) -> Option<Ty> {
        self.functions.get(function).copied()
    }
}

/// Where in the code the checker is.
pub(super) struct Position {
    pub mode: Mode,
    /// The statement.
    pub span: Span,
    /// The first node made in it. A table that is no older has had no chance to change.
    oldest: Ty,
    flow: Flow,
    frame: Frame,
    /// How many loops are around the statement, in any function.
    loop_depth: usize,
    /// The variables made in the statement for generics that the program declares.
    unsealed: Vec<Ty>,
}

/// The function whose body is being checked.
struct Frame {
    function: FunctionId,
    /// The function that generalizes the inputs of this one.
    owner: FunctionId,
    varargs: Tail<Ty>,
    /// What it must return, if it is annotated, or else what it is expected to.
    results: Option<Pack<Ty>>,
    returns: Vec<Pack<Ty>>,
    has_branches: bool,
    loops: Vec<loops::Exits>,
}

impl Frame {
    fn new(function: FunctionId) -> Self {
        let varargs = Tail::Repeat(Ty::UNCHECKED);
        Self {
            function,
            owner: function,
            varargs,
            results: None,
            returns: vec![],
            has_branches: false,
            loops: vec![],
        }
    }
}

impl Position {
    pub(super) fn new(ast: &Ast, module: ModuleId) -> Self {
        let main = ast[module].main;
        Self {
            mode: ast[module].mode,
            span: ast[main].span,
            oldest: Ty::NEVER,
            flow: Flow::default(),
            frame: Frame::new(main),
            loop_depth: 0,
            unsealed: vec![],
        }
    }
}

impl Checker<'_, '_> {
    pub(super) fn module(&mut self, module: ModuleId) {
        let ast = self.ast;
        self.code = Position::new(ast, module);
        self.find_builtins();
        let body = &ast[ast[module].main].body;
        self.statements(body);
        // What a variable holds in the end may include the `nil` that it started as.
        for &stat in body {
            let StatKind::Local { locals, .. } = &ast[stat].kind else { continue };
            for &local in locals {
                if ast[local].annotation.is_none()
                    && let Some(held) = self.values.type_of_local(local)
                    && let Some(last) = self.fact_at(&[Key::Local(local)])
                {
                    let held = self.union(&[held, last]);
                    self.values.locals.insert(local, held);
                }
            }
        }
        let results = self.inferred_results();
        let result = self.nth(&results, 0);
        self.values.modules.insert(module, result);
    }

    /// Does work where an alias is declared, apart from the statement or the comparison under way.
    pub(super) fn at_alias<T>(
        &mut self,
        module: ModuleId,
        alias: AliasId,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let flow = self.values.alias_flows.remove(&alias).unwrap_or_default();
        let position = Position { span: self.code.span, flow, ..Position::new(self.ast, module) };
        let code = std::mem::replace(&mut self.code, position);
        let relation = std::mem::take(&mut self.relation);
        let result = work(self);
        (self.code, self.relation) = (code, relation);
        result
    }

    /// The type of an expression that is never run.
    pub(super) fn type_of(&mut self, expr: ExprId) -> Ty {
        let (flow, operations) = (self.code.flow.clone(), self.values.dynamic_operations.len());
        let ty = self.infer(expr, None);
        self.code.flow = flow;
        self.values.dynamic_operations.truncate(operations);
        ty
    }

    /// Requires a value to fit a type that the program states.
    fn expect(&mut self, expr: ExprId, found: Ty, expected: Ty) {
        match self.misfit(expr, found, expected, self.code.mode == Mode::NonStrict) {
            Some(error) => self.report(error),
            None => self.note_holder(expr, expected),
        }
    }

    /// The value at a position of a list.
    fn nth(&mut self, pack: &Pack<Ty>, position: usize) -> Ty {
        match (pack.items.get(position), pack.tail) {
            (Some(&item), _) => self.settle(item),
            _ if pack.items == [Ty::NEVER] => Ty::NEVER,
            (None, Tail::Closed) => Ty::NIL,
            (None, Tail::Repeat(Ty::IGNORED) | Tail::Spread(_)) => Ty::UNCHECKED,
            (None, Tail::Repeat(item)) => self.settle(item),
        }
    }

    /// Notes an operation on an `any`, and says whether nothing can be checked of it.
    fn is_dynamic(&mut self, expr: ExprId, ty: Ty, operation: &'static str) -> bool {
        let is_any = self.holds_top(ty, Ty::ANY);
        if is_any && self.code.mode != Mode::NoCheck {
            self.values.dynamic_operations.insert((self.ast[expr].span, operation));
        }
        is_any || self.view(ty) == Ty::NEVER || self.holds_top(ty, Ty::UNCHECKED)
    }

    /// Whether a type is `top`, or a union that comes to the same, as `any?` does.
    fn holds_top(&mut self, ty: Ty, top: Ty) -> bool {
        self.wide(ty).is_none() && self.leaves(ty).into_iter().any(|it| self.view(it) == top)
    }

    /// Applies an operation to each member of a union, and gives what it made of those that allow it.
    ///
    /// The error is the first member that does not, unless that is let pass.
    fn on_members<T>(
        &mut self,
        ty: Ty,
        mut operation: impl FnMut(&mut Self, Ty) -> Option<T>,
    ) -> Result<Vec<T>, Ty> {
        let (mut results, mut failed) = (vec![], None);
        for member in self.leaves(ty) {
            match operation(self, member) {
                Some(result) => results.push(result),
                None => failed = failed.or(Some(member)),
            }
        }
        match failed {
            Some(member) if results.is_empty() || !self.is_lenient() || self.is_binding(ty) => {
                Err(member)
            }
            _ => Ok(results),
        }
    }

    /// Reports that an operation is not allowed on `member`, a member of the type of `expr`.
    fn refuse_operation(&mut self, expr: ExprId, ty: Ty, member: Ty, verb: &str) -> Ty {
        let message = format!("cannot {verb} a value of type {}", self.show(ty));
        let error = Diagnostic::error(self.ast[expr].span, message);
        let error = match self.view(member) {
            Ty::NIL if ty != Ty::NIL => {
                error.label("this may be `nil`").help("test it first, as in `if x then`")
            }
            Ty::UNKNOWN => error.help("test it first with `type`, or cast it with `::`"),
            _ if self.leaves(ty).len() > 1 => {
                error.label(format!("this may be {}", self.show(member)))
            }
            _ => error,
        };
        self.report(error);
        Ty::UNCHECKED
    }
}

fn unchecked_values() -> Pack<Ty> {
    Pack { items: vec![], tail: Tail::Repeat(Ty::UNCHECKED) }
}
