//! Blocks. As at the top level, a definition may use a later one, and functions may call each other.

use std::rc::Rc;

use coil_source::{Diagnostic, Span};
use coil_types::strongly_connected_components;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pattern::{names_in, pattern_node};
use super::{Mention, Resolver, Value, circular_local, node};
use crate::program::{AnnotationId, LocalId, Scope, StandIn};
use crate::store::{Head, RowKind};
use crate::syntax::ast::{self, StatementKind};
use crate::tree::{Expect, Expr, ExprKind, LocalFunction, Pattern, PatternKind, Statement};
use crate::written::{Written, WrittenKind};

/// A statement between the binding of its names and its place in the sorted block.
struct Pending<'s> {
    syntax: &'s ast::Statement,
    resolved: Option<Statement>,
    binds: Vec<LocalId>,
    uses: Vec<Mention>,
    may_return: bool,
}

/// The statement that binds each name of a block.
type Owners = FxHashMap<Value, usize>;

impl Resolver<'_> {
    /// Leaves the block's names in scope.
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Statement> {
        self.block_scope(statements);
        let mut pending = Vec::with_capacity(statements.len());
        for syntax in statements {
            let binds = names_of(syntax).into_iter().map(|name| self.bind(name)).collect();
            pending.push(Pending {
                syntax,
                resolved: None,
                binds,
                uses: Vec::new(),
                may_return: false,
            });
        }
        for statement in &mut pending {
            let (mentioned, returns) = (self.mentions.len(), self.returns);
            self.unbound = Some(statement.binds.clone());
            let pattern = self.statement_pattern(statement.syntax);
            self.unbound = None;
            // The default of an optional field may use what its pattern has bound before it.
            let is_own = |it: &&Mention| matches!(it.value, Value::Local(local) if statement.binds.contains(&local));
            statement.uses.extend(self.mentions[mentioned..].iter().filter(|it| !is_own(it)));
            let mentioned = self.mentions.len();
            statement.resolved = self.statement(statement.syntax, pattern);
            statement.uses.extend(&self.mentions[mentioned..]);
            statement.may_return = self.returns > returns;
        }
        self.sort(put_off_functions(pending))
    }

    /// Keeps the statements in order, but that each comes after those that it uses.
    fn sort(&mut self, mut pending: Vec<Pending<'_>>) -> Vec<Statement> {
        let owners = owners(&pending);
        let components = strongly_connected_components(pending.len(), |index| {
            pending[index].uses.iter().rev().filter_map(|it| owners.get(&it.value).copied())
        });
        let mut sorted = Vec::with_capacity(pending.len());
        for component in components.iter() {
            let mut members = component.to_vec();
            members.sort_unstable();
            if components.is_cyclic(component[0]) {
                self.recursive_group(&members, &mut pending, &owners, &mut sorted);
            } else {
                sorted.extend(pending[members[0]].resolved.take().map(|it| self.generic(it)));
            }
        }
        sorted
    }

    pub(crate) fn expect(&mut self, syntax: &ast::Expr, span: Span) -> Expect {
        self.scoped(|this| {
            let bound = this.bound.len();
            let (setup, condition) = match &syntax.kind {
                ast::ExprKind::Block(statements, result) => {
                    (this.statements(statements), &**result)
                }
                _ => (Vec::new(), syntax),
            };
            let (mentioned, outer_locals) = (this.mentions.len(), this.program.locals.len());
            let condition = this.expr(condition);
            let defined = this.bound[bound..].iter().map(|&(local, _)| Value::Local(local));
            let mut seen = FxHashSet::default();
            let mut shown = Vec::new();
            for value in defined.chain(this.mentions[mentioned..].iter().map(|it| it.value)) {
                let (name, kind) = match value {
                    Value::Local(id) if (u32::from(id.into_raw()) as usize) < outer_locals => {
                        (this.program.local_name(id), ExprKind::Local(id))
                    }
                    Value::Global(id)
                        if !this.program.is_built_in(this.program.globals[id].module) =>
                    {
                        (this.program.global_name(id), ExprKind::Global(id))
                    }
                    _ => continue,
                };
                if seen.insert(value) {
                    shown.push((name.into(), node(kind, span)));
                }
            }
            Expect { span, setup, condition, shown }
        })
    }

    /// Brings in what a block imports, and the types that it declares.
    fn block_scope(&mut self, statements: &[ast::Statement]) {
        let mut scope: Option<Scope> = None;
        let mut types = Vec::new();
        for statement in statements {
            let names = match &statement.kind {
                StatementKind::Import(import) => {
                    self.program.import(self.module, import, self.sources)
                }
                StatementKind::Ability { name, .. } => {
                    self.report(Diagnostic::error(
                        name.span,
                        "an ability must be defined at the top level",
                    ));
                    continue;
                }
                _ => {
                    let Some((id, names)) = self.program.declare_type(self.module, statement)
                    else {
                        continue;
                    };
                    types.push((id, statement));
                    names
                }
            };
            scope.get_or_insert_default().absorb(
                names,
                &self.program.symbols,
                &mut self.program.diagnostics,
            );
        }
        self.scopes.extend(scope);
        for (id, statement) in types {
            self.define_type(id, statement, &FxHashMap::default());
        }
    }

    fn statement_pattern(&mut self, statement: &ast::Statement) -> Option<Pattern> {
        match &statement.kind {
            StatementKind::Value { pattern, .. } => Some(self.pattern(pattern)),
            StatementKind::ImportFile { name, .. } | StatementKind::Declaration { name, .. } => {
                Some(self.binder(*name))
            }
            _ => None,
        }
    }

    fn statement(
        &mut self,
        statement: &ast::Statement,
        pattern: Option<Pattern>,
    ) -> Option<Statement> {
        Some(match &statement.kind {
            StatementKind::Value { annotation, body, .. } => {
                let annotation = annotation.as_ref().map(|it| self.annotation(it));
                let (pattern, value) = (pattern?, self.expr(body));
                match (&pattern.kind, &value.kind) {
                    (&PatternKind::Bind(local), ExprKind::Lambda(..)) => {
                        Statement::Functions(vec![LocalFunction {
                            local,
                            annotation,
                            lambda: value,
                        }])
                    }
                    _ => Statement::Let(pattern, annotation, value),
                }
            }
            StatementKind::ImportFile { path, path_span, annotation, .. } => {
                let (annotation, value) = self.data_file(path, *path_span, annotation.as_ref());
                Statement::Let(pattern?, annotation, value)
            }
            StatementKind::Declaration { name, annotation } => {
                let local = &mut self.program.locals[self.locals[&name.symbol]];
                (local.stand_in, local.used) = (Some(StandIn::Crash), true);
                Statement::Let(pattern?, Some(self.annotation(annotation)), self.undefined(*name))
            }
            StatementKind::Expect(condition) => {
                Statement::Expect(self.expect(condition, statement.span))
            }
            StatementKind::Expr(expr) => {
                if let ast::ExprKind::Return(_) = expr.kind {
                    self.report(Diagnostic::warning(
                        expr.span,
                        "the code after this `return` is never run",
                    ));
                }
                Statement::Run(self.expr(expr))
            }
            _ => return None,
        })
    }

    /// Joins statements that refer to each other. A value among them becomes a function of `{}`.
    fn recursive_group(
        &mut self,
        members: &[usize],
        pending: &mut [Pending<'_>],
        owners: &Owners,
        sorted: &mut Vec<Statement>,
    ) {
        // The uses that are followed when a value is computed or a function is called.
        let cycles = strongly_connected_components(members.len(), |index| {
            let statement = &pending[members[index]];
            let outermost = self.lambdas + usize::from(statement.is_function());
            let followed = |it: &Mention| {
                let owner = *owners.get(&it.value).filter(|_| it.lambdas <= outermost)?;
                members
                    .binary_search(&owner)
                    .ok()
                    .filter(|_| it.called || !pending[owner].is_function())
            };
            statement.uses.iter().filter_map(followed).collect::<Vec<_>>()
        });
        let mut functions = Vec::new();
        for (index, &member) in members.iter().enumerate() {
            let can_wait = !cycles.is_cyclic(index) && !pending[member].may_return;
            match pending[member].resolved.take() {
                Some(Statement::Functions(more)) => functions.extend(more),
                Some(Statement::Let(
                    Pattern { kind: PatternKind::Bind(local), .. },
                    annotation,
                    value,
                )) if can_wait => {
                    functions.push(self.delayed(local, annotation, value));
                }
                Some(Statement::Let(pattern, annotation, value)) => {
                    // `x = x + 1` under an earlier `x` has been reported as defining it twice.
                    let hides = |&(local, hidden): &(LocalId, Option<LocalId>)| {
                        hidden.is_some() && pending[member].binds.contains(&local)
                    };
                    if !self.bound.iter().any(hides) {
                        self.report(circular_local(pattern.span));
                    }
                    sorted.push(Statement::Let(pattern, annotation, value));
                }
                other => sorted.extend(other),
            }
        }
        sorted.push(Statement::Functions(functions));
    }

    /// As in Roc, a wrapped lambda is generic, so it too becomes a function.
    fn generic(&mut self, statement: Statement) -> Statement {
        match statement {
            Statement::Let(Pattern { kind: PatternKind::Bind(local), .. }, annotation, value)
                if is_wrapped_lambda(&value) =>
            {
                Statement::Functions(vec![self.delayed(local, annotation, value)])
            }
            other => other,
        }
    }

    /// `x = value` as `x = |{}| value`.
    fn delayed(
        &mut self,
        local: LocalId,
        annotation: Option<AnnotationId>,
        value: Expr,
    ) -> LocalFunction {
        self.program.locals[local].stand_in = Some(StandIn::Call);
        if let Some(annotation) = annotation {
            let ty = &mut self.program.annotations[annotation].ty;
            let written = |kind| Written { kind, span: ty.span };
            let unit = written(WrittenKind::Row(RowKind::Record, Vec::new(), None));
            let pure = written(WrittenKind::Builtin(Head::Pure, Vec::new()));
            *ty = Rc::new(written(WrittenKind::Builtin(
                Head::Function,
                vec![unit, Written::clone(ty), pure],
            )));
        }
        let (span, unit) = (value.span, pattern_node(PatternKind::Record(Vec::new()), value.span));
        LocalFunction {
            local,
            annotation,
            lambda: node(ExprKind::Lambda(vec![unit], Box::new(value)), span),
        }
    }
}

impl Pending<'_> {
    fn is_function(&self) -> bool {
        matches!(self.resolved, Some(Statement::Functions(_)))
    }
}

/// The names that a statement defines.
fn names_of(statement: &ast::Statement) -> Vec<ast::Name> {
    let mut names = Vec::new();
    match &statement.kind {
        StatementKind::Value { pattern, .. } => names_in(pattern, &mut names),
        StatementKind::ImportFile { name, .. } | StatementKind::Declaration { name, .. } => {
            names.push(*name)
        }
        _ => {}
    }
    names
}

fn owners(pending: &[Pending<'_>]) -> Owners {
    let mut owners = Owners::default();
    for (index, statement) in pending.iter().enumerate() {
        owners.extend(statement.binds.iter().map(|&local| (Value::Local(local), index)));
    }
    owners
}

/// Moves to the end each function that uses something later. Sorting then puts it before its first
/// use, and does not bring what it uses, with its effects, ahead of the statements in between.
fn put_off_functions(pending: Vec<Pending<'_>>) -> Vec<Pending<'_>> {
    let owners = owners(&pending);
    let mut is_placed = vec![false; pending.len()];
    let (mut placed, mut put_off) = (Vec::new(), Vec::new());
    for (index, statement) in pending.into_iter().enumerate() {
        let mut used = statement.uses.iter().filter_map(|it| owners.get(&it.value));
        is_placed[index] = !statement.is_function() || used.all(|&it| it == index || is_placed[it]);
        if is_placed[index] { &mut placed } else { &mut put_off }.push(statement);
    }
    placed.extend(put_off);
    placed
}

fn is_wrapped_lambda(value: &Expr) -> bool {
    let ExprKind::Wrap(_, inner) = &value.kind else { return false };
    matches!(inner.kind, ExprKind::Lambda(..)) || is_wrapped_lambda(inner)
}
