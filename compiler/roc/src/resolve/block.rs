//! Blocks. As at the top level, a definition may use a later one, and functions may call each other.

use coil_source::{Diagnostic, Span};
use coil_types::strongly_connected_components;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Resolver, Value, node};
use crate::program::{LocalId, Scope};
use crate::syntax::ast::{self, StatementKind};
use crate::tree::{Expect, ExprKind, LocalFunction, Pattern, PatternKind, Statement};

/// A statement between the binding of its names and its place in the sorted block.
struct Pending<'s> {
    syntax: &'s ast::Statement,
    pattern: Option<Pattern>,
    resolved: Option<Statement>,
    /// The locals that it uses, from anywhere.
    uses: Vec<LocalId>,
}

impl Resolver<'_> {
    /// Leaves the block's names in scope.
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Statement> {
        self.block_scope(statements);
        let mut owners = FxHashMap::default();
        let mut pending = Vec::with_capacity(statements.len());
        for (index, syntax) in statements.iter().enumerate() {
            let (bound, mentioned) = (self.bound.len(), self.mentions.len());
            let pattern = self.statement_pattern(syntax);
            owners.extend(self.bound[bound..].iter().map(|&(local, _)| (local, index)));
            pending.push(Pending {
                syntax,
                pattern,
                resolved: None,
                uses: self.locals_since(mentioned),
            });
        }
        for statement in &mut pending {
            let mentioned = self.mentions.len();
            statement.resolved = self.statement(statement.syntax, statement.pattern.take());
            statement.uses.extend(self.locals_since(mentioned));
        }
        let components = strongly_connected_components(pending.len(), |index| {
            pending[index].uses.iter().rev().filter_map(|local| owners.get(local).copied())
        });
        let mut sorted = Vec::with_capacity(pending.len());
        for component in components.iter() {
            let mut members = component.to_vec();
            members.sort_unstable();
            let members = members.iter().filter_map(|&index| pending[index].resolved.take());
            if components.is_cyclic(component[0]) {
                self.recursive_group(members.collect(), &mut sorted);
            } else {
                sorted.extend(members);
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
            let defined = this.bound[bound..].iter().map(|&(local, _)| (Value::Local(local), span));
            let mut seen = FxHashSet::default();
            let mut shown = Vec::new();
            for (value, span) in defined.chain(this.mentions[mentioned..].iter().copied()) {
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
            StatementKind::ImportFile { name, .. } => Some(self.binder(*name)),
            StatementKind::Declaration { name, .. } => {
                let message =
                    format!("`{}` has an annotation but no definition", self.text(name.symbol));
                self.report(
                    Diagnostic::error(name.span, message).help("put the definition right below it"),
                );
                None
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
            StatementKind::Expect(condition) => {
                Statement::Expect(self.expect(condition, statement.span))
            }
            StatementKind::Expr(expr) => Statement::Run(self.expr(expr)),
            _ => return None,
        })
    }

    /// Joins statements that refer to each other. Only functions may.
    fn recursive_group(&mut self, members: Vec<Statement>, sorted: &mut Vec<Statement>) {
        let mut functions = Vec::new();
        for member in members {
            match member {
                Statement::Functions(more) => functions.extend(more),
                other => {
                    if let Statement::Let(pattern, ..) = &other {
                        let error = Diagnostic::error(
                            pattern.span,
                            "this value is defined in terms of itself",
                        );
                        self.report(error.note("in a block, only functions can be recursive"));
                    }
                    sorted.push(other);
                }
            }
        }
        sorted.push(Statement::Functions(functions));
    }

    fn locals_since(&self, mentioned: usize) -> Vec<LocalId> {
        let local = |&(value, _): &(Value, Span)| match value {
            Value::Local(local) => Some(local),
            Value::Global(_) => None,
        };
        self.mentions[mentioned..].iter().filter_map(local).collect()
    }
}
