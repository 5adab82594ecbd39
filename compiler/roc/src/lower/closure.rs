//! Lambdas and local functions, lifted out with what they capture as their first parameters.
//!
//! A local function is never itself captured. Whatever mentions it captures its variables instead,
//! and can then call it directly or make a closure of it. So recursion ties no knot at run time,
//! and a generic local function can be used at several types.
//!
//! In a chain of functions that each capture something new, those lists would grow and grow. So a
//! long one that is there for other functions' sake goes in a cell, which is captured instead.

use std::mem::{replace, take};

use coil_ir::{Builder, FunctionId, Op, Value};
use coil_types::{Field, Shape, TypeId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lowered;
use super::body::Body;
use super::control::Target;
use super::specialize::{Generic, Origin};
use crate::instance::{Hidden, Substitution};
use crate::program::LocalId;
use crate::tree::{Expect, Expr, ExprKind, LocalFunction, Pattern, PatternKind, Statement};

/// How many variables a local function may capture for the sake of other functions.
const MOST_INHERITED: usize = 32;

/// The local functions of one specialization of a definition.
#[derive(Default)]
pub(super) struct LocalFunctions<'a> {
    in_scope: FxHashMap<LocalId, InScope<'a>>,
    groups: Vec<Group<'a>>,
    instances: FxHashMap<(usize, LocalId, TypeId, Hidden), FunctionId>,
    pending: Vec<Instance<'a>>,
}

/// A function and the number of its group.
type InScope<'a> = (&'a LocalFunction, usize);

/// Functions that call each other, and their surroundings where they are defined.
struct Group<'a> {
    captures: Vec<LocalId>,
    capture_types: Vec<TypeId>,
    /// If the only capture is a cell, the variables in it.
    in_cell: Mentions,
    in_scope: FxHashMap<LocalId, InScope<'a>>,
    substitution: Substitution,
}

struct Instance<'a> {
    id: FunctionId,
    function: InScope<'a>,
    ty: TypeId,
    hidden: Hidden,
    origin: Origin,
}

impl<'a> Body<'a, '_> {
    /// Writes the body of a function whose parameters are these captures and then these patterns.
    pub(super) fn function(
        &mut self,
        captures: &[LocalId],
        patterns: &'a [Pattern],
        result: &'a Expr,
    ) -> Lowered<()> {
        let params = self.builder.params().to_vec();
        self.locals.extend(captures.iter().copied().zip(params.iter().copied()));
        for (pattern, &param) in patterns.iter().zip(&params[captures.len()..]) {
            self.destructure(pattern, param)?;
        }
        self.lower_into(result, Target::Return)
    }

    /// The lifted function, and the values that it captures.
    pub(super) fn lambda(
        &mut self,
        lambda: &Expr,
        patterns: &'a [Pattern],
        result: &'a Expr,
        ty: TypeId,
    ) -> Lowered<(FunctionId, Vec<Value>)> {
        let captures = self.captures(&mentions([lambda]));
        let (params, result_type) = self.program.signature(ty);
        let params = [self.types_of(&captures), params].concat();
        let builder = self.program.builder(&format!("{}.lambda", self.name), &params, result_type);
        let id = self.apart(builder, |body| body.function(&captures, patterns, result))?;
        Ok((id, captures.iter().map(|local| self.locals[local]).collect()))
    }

    /// A function that computes a guard, and the variables that are its parameters.
    pub(super) fn lifted_guard(&mut self, guard: &'a Expr) -> Lowered<(FunctionId, Vec<LocalId>)> {
        let captures = self.captures(&mentions([guard]));
        let (params, bool) = (self.types_of(&captures), self.program.intern(Shape::Bool));
        let builder = self.program.builder(&format!("{}.guard", self.name), &params, bool);
        Ok((self.apart(builder, |body| body.function(&captures, &[], guard))?, captures))
    }

    /// The value of an expression that captures nothing, from a function of its own.
    pub(super) fn lambda_call(&mut self, expr: &'a Expr, ty: TypeId) -> Lowered<Value> {
        let builder = self.program.builder(&format!("{}.compute", self.name), &[], ty);
        let id = self.apart(builder, |body| body.function(&[], &[], expr))?;
        Ok(self.emit(Op::Call(id), &[], ty))
    }

    pub(super) fn define_functions(&mut self, functions: &'a [LocalFunction]) {
        let mentioned = mentions(functions.iter().map(|function| &function.lambda));
        let mut captures = self.captures(&mentioned);
        let is_inherited = |local: &&LocalId| functions.len() > 1 || !mentioned.contains(*local);
        let mut in_cell = Mentions::default();
        if captures.iter().filter(is_inherited).count() > MOST_INHERITED {
            let cell = self.cell_of(&captures);
            in_cell.extend(replace(&mut captures, vec![cell]));
        }
        let capture_types = self.types_of(&captures);
        let LocalFunctions { in_scope, groups, .. } = &mut self.functions;
        in_scope
            .extend(functions.iter().map(|function| (function.local, (function, groups.len()))));
        let in_scope =
            mentioned.iter().filter_map(|local| Some((*local, *in_scope.get(local)?))).collect();
        groups.push(Group {
            captures,
            capture_types,
            in_cell,
            in_scope,
            substitution: self.substitution.clone(),
        });
    }

    /// A local function as the expression `used` names it, and the values that it captures.
    pub(super) fn local_function(
        &mut self,
        local: LocalId,
        used: &Expr,
    ) -> Lowered<(FunctionId, Vec<Value>)> {
        let function @ (definition, group) = self.functions.in_scope[&local];
        let ty = self.type_of(used)?;
        let hidden = self.program.hidden(definition.lambda.ty, used.ty, &mut self.substitution)?;
        let key = (group, local, ty, hidden.clone());
        if !self.functions.instances.contains_key(&key) {
            let name = self.program.roc.local_name(local).to_owned();
            let (origin, id) = (
                self.program.admit(Generic::Local(local), &name)?,
                self.program.reserve_function(),
            );
            self.functions.instances.insert(key.clone(), id);
            self.functions.pending.push(Instance { id, function, ty, hidden, origin });
        }
        let captures = self.functions.groups[group].captures.iter().map(|local| self.locals[local]);
        Ok((self.functions.instances[&key], captures.collect()))
    }

    /// Goes on to a local function that has been asked for, if there is one. Gives its id, and the
    /// builder of the function before it.
    pub(super) fn write_local_function(&mut self) -> Lowered<Option<(FunctionId, Builder)>> {
        let Some(Instance { id, function: (function, group), ty, hidden, origin }) =
            self.functions.pending.pop()
        else {
            return Ok(None);
        };
        let ExprKind::Lambda(patterns, result) = &function.lambda.kind else {
            unreachable!("a function is a lambda")
        };
        let Group { captures, capture_types, in_scope, substitution, .. } =
            &self.functions.groups[group];
        let (params, result_type) = self.program.signature(ty);
        let name = format!("{}.{}", self.name, self.program.roc.local_name(function.local));
        (self.program.span, self.program.specializations.current) = (function.lambda.span, origin);
        let builder =
            self.program.builder(&name, &[capture_types.clone(), params].concat(), result_type);
        let captures = captures.clone();
        (self.substitution, self.functions.in_scope) = (substitution.clone(), in_scope.clone());
        self.program.roc.bind(
            &mut self.substitution,
            function.lambda.ty,
            ty,
            self.program.context.types,
        );
        self.substitution.reveal(&hidden);
        self.copies.clear();
        let finished = replace(&mut self.builder, builder);
        self.locals.clear();
        self.read_cell(group, &function.lambda);
        self.function(&captures, patterns, result)?;
        Ok(Some((id, finished)))
    }

    /// A new local, which is a cell that holds these. It is a `Ref`, whose fields are read one by one.
    fn cell_of(&mut self, locals: &[LocalId]) -> LocalId {
        let values: Vec<Value> = locals.iter().map(|local| self.locals[local]).collect();
        let field = |(at, ty)| Field { name: format!("v{at:010}").into(), ty };
        let fields = self.types_of(locals).into_iter().enumerate().map(field).collect();
        let cell = self.emit_as(Op::Cell, &values, Shape::Ref(fields));
        let local = self.program.roc.hidden_local(self.program.span);
        self.locals.insert(local, cell);
        local
    }

    /// Reads what a function needs from the cell of its group, if that has one.
    fn read_cell(&mut self, group: usize, lambda: &Expr) {
        let in_cell = &self.functions.groups[group].in_cell;
        if in_cell.is_empty() {
            return;
        }
        let (mentioned, cell) = (mentions([lambda]), self.builder.params()[0]);
        let field = |local| Some((local, in_cell.get_index_of(&local)? as u32));
        let fields: Vec<_> = self.variables(&mentioned).into_iter().filter_map(field).collect();
        for (local, field) in fields {
            let value = self.project(Op::Load(field), &[cell]);
            self.locals.insert(local, value);
        }
    }

    /// Writes another function in the middle of this one.
    fn apart(
        &mut self,
        builder: Builder,
        write: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<FunctionId> {
        let (outer, locals) = (replace(&mut self.builder, builder), take(&mut self.locals));
        write(self)?;
        self.locals = locals;
        Ok(self.program.ir.functions.alloc(replace(&mut self.builder, outer).finish()))
    }

    /// Locals are unique, so those that are mentioned and already have a value here are the free ones.
    fn captures(&self, mentioned: &Mentions) -> Vec<LocalId> {
        let variables = self.variables(mentioned).into_iter();
        variables.filter(|local| self.locals.contains_key(local)).collect()
    }

    /// The locals, with what each function among them captures in its place.
    fn variables(&self, mentioned: &Mentions) -> Mentions {
        let variables =
            mentioned.iter().flat_map(|local| match self.functions.in_scope.get(local) {
                Some(&(_, group)) => &self.functions.groups[group].captures[..],
                None => std::slice::from_ref(local),
            });
        variables.copied().collect()
    }

    fn types_of(&self, locals: &[LocalId]) -> Vec<TypeId> {
        locals.iter().map(|local| self.builder.type_of(self.locals[local])).collect()
    }
}

type Mentions = IndexSet<LocalId, FxBuildHasher>;

/// The locals that some expressions use.
fn mentions<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Mentions {
    let mut found = Mentions::default();
    walk(roots, |expr| {
        if let ExprKind::Local(local) = expr.kind {
            found.insert(local);
        }
        true
    });
    found
}

/// Visits expressions, and the parts of those for which `enters` holds.
pub(super) fn walk<'a>(
    roots: impl IntoIterator<Item = &'a Expr>,
    mut enters: impl FnMut(&Expr) -> bool,
) {
    let mut pending = Vec::from_iter(roots);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            _ if !enters(expr) => {}
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Str(_) | ExprKind::Bytes(_) => {}
            ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Error => {}
            ExprKind::Concat(parts)
            | ExprKind::List(parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Tag(_, parts) => pending.extend(parts),
            ExprKind::Record(fields) => pending.extend(fields.iter().map(|field| &field.1)),
            ExprKind::Update(record, fields) => {
                pending.extend(fields.iter().map(|field| &field.1).chain([&**record]))
            }
            ExprKind::Field(inner, _)
            | ExprKind::Item(inner, _)
            | ExprKind::Wrap(_, inner)
            | ExprKind::Return(inner, _)
            | ExprKind::Crash(inner)
            | ExprKind::Dbg(inner) => pending.push(inner),
            ExprKind::Lambda(patterns, result) => {
                patterns.iter().for_each(|pattern| in_pattern(pattern, &mut pending));
                pending.push(result);
            }
            ExprKind::Call(callee, args, _) => pending.extend(args.iter().chain([&**callee])),
            ExprKind::If(arms, otherwise, _) => {
                pending.extend(arms.iter().flat_map(|(a, b)| [a, b]).chain([&**otherwise]))
            }
            ExprKind::When(subject, branches, _) => {
                pending.push(subject);
                for branch in branches {
                    branch.patterns.iter().for_each(|pattern| in_pattern(pattern, &mut pending));
                    pending.extend(branch.guard.iter().chain([&branch.body]));
                }
            }
            ExprKind::Block(statements, result) => {
                in_statements(statements, &mut pending);
                pending.push(result);
            }
        }
    }
}

fn in_statements<'a>(statements: &'a [Statement], exprs: &mut Vec<&'a Expr>) {
    for statement in statements {
        match statement {
            Statement::Let(pattern, _, value) => {
                in_pattern(pattern, exprs);
                exprs.push(value);
            }
            Statement::Functions(functions) => {
                exprs.extend(functions.iter().map(|function| &function.lambda))
            }
            Statement::Run(effect) => exprs.push(effect),
            Statement::Expect(Expect { setup, condition, shown, .. }) => {
                in_statements(setup, exprs);
                exprs.extend(shown.iter().map(|variable| &variable.1).chain([condition]));
            }
        }
    }
}

/// The defaults of optional fields are the only expressions in a pattern.
fn in_pattern<'a>(pattern: &'a Pattern, exprs: &mut Vec<&'a Expr>) {
    match &pattern.kind {
        PatternKind::Wildcard
        | PatternKind::Bind(_)
        | PatternKind::Number(_)
        | PatternKind::Str(_) => {}
        PatternKind::As(inner, _) | PatternKind::Unwrap(_, inner) => in_pattern(inner, exprs),
        PatternKind::Tag(_, parts) | PatternKind::Tuple(parts) | PatternKind::Error(parts) => {
            parts.iter().for_each(|part| in_pattern(part, exprs));
        }
        PatternKind::List { before, after, .. } => {
            before.iter().chain(after).for_each(|item| in_pattern(item, exprs))
        }
        PatternKind::Record(fields) => {
            for field in fields {
                in_pattern(&field.pattern, exprs);
                exprs.extend(&field.default);
            }
        }
    }
}
