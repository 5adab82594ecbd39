//! Expressions.

use coil_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::pattern::character;
use super::{Resolver, node};
use crate::syntax::ast::{self, ExprKind as Syntax, Member, Segment};
use crate::tree::{Branch, Expr, ExprKind, Label, Sugar};

/// The highest position that `tuple.N` may name.
const MAX_POSITION: u32 = 9_999;

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        let kind = match &expr.kind {
            Syntax::Number(number) => ExprKind::Number(number.clone()),
            Syntax::Char(letter) => ExprKind::Number(character(*letter)),
            Syntax::Str(text) => ExprKind::Str(text.clone()),
            Syntax::Interpolation(segments) => {
                ExprKind::Concat(segments.iter().map(|it| self.segment(it, span)).collect())
            }
            Syntax::Variable(path) => return self.variable(*path, span),
            Syntax::Tag(name) => ExprKind::Tag(self.program.label(*name), Vec::new()),
            Syntax::Opaque(symbol) => self.wrapper(ast::Name { symbol: *symbol, span }),
            Syntax::Crash(message) => ExprKind::Crash(self.boxed(message)),
            Syntax::Dbg(value) => ExprKind::Dbg(self.boxed(value)),
            Syntax::List(items) => ExprKind::List(self.exprs(items)),
            Syntax::Tuple(items) => ExprKind::Tuple(self.exprs(items)),
            Syntax::Record(fields) => ExprKind::Record(self.fields(fields)),
            Syntax::Update(record, fields) => {
                ExprKind::Update(self.boxed(record), self.fields(fields))
            }
            Syntax::Builder(combine, fields) => self.builder(combine, fields, span),
            Syntax::Access(value, member) => {
                let value = self.expr(value);
                self.access(value, *member, span)
            }
            Syntax::Accessor(member) => self.accessor(*member, span),
            Syntax::Updater(field) => self.updater(*field, span),
            Syntax::Lambda(parameters, body) => self.lambda(parameters, body),
            Syntax::Call(callee, args) => self.call(callee, args, span),
            Syntax::Negate(value) => self.operator_call("-", ("Num", "neg"), span, &[value]),
            Syntax::Not(value) => self.not(value, span),
            Syntax::Binary(left, operator, at, right) => self.binary(left, *operator, *at, right),
            Syntax::Try(result) => self.try_result(result, None, span),
            Syntax::If(arms, otherwise) => {
                let arms =
                    arms.iter().map(|(test, then)| (self.expr(test), self.expr(then))).collect();
                ExprKind::If(arms, self.boxed(otherwise), Sugar::None)
            }
            Syntax::When(value, branches) => {
                let value = self.boxed(value);
                ExprKind::When(
                    value,
                    branches.iter().map(|it| self.branch(it)).collect(),
                    Sugar::None,
                )
            }
            Syntax::Block(statements, result) => {
                self.scoped(|this| ExprKind::Block(this.statements(statements), this.boxed(result)))
            }
            Syntax::Return(value) => {
                self.check_inside_function("return", span);
                ExprKind::Return(self.boxed(value), Sugar::None)
            }
        };
        node(kind, span)
    }

    pub(super) fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    pub(super) fn label(&mut self, name: ast::Name) -> Label {
        Label { name: self.program.label(name.symbol), span: name.span }
    }

    pub(super) fn access(&mut self, value: Expr, member: Member, span: Span) -> ExprKind {
        match member {
            Member::Field(name) => ExprKind::Field(Box::new(value), self.label(name)),
            Member::Index(index) if index <= MAX_POSITION => ExprKind::Item(Box::new(value), index),
            Member::Index(_) => {
                let message =
                    format!("this position is past the limit of {MAX_POSITION} for a tuple");
                self.report(Diagnostic::error(span, message));
                ExprKind::Error
            }
        }
    }

    pub(super) fn check_inside_function(&mut self, what: &str, span: Span) {
        self.returns += 1;
        if self.lambdas == 0 {
            let error = Diagnostic::error(span, format!("`{what}` is outside of any function"));
            self.report(error.note("it leaves the function around it, and here there is none"));
        }
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn segment(&mut self, segment: &Segment, span: Span) -> Expr {
        match segment {
            Segment::Text(text) => node(ExprKind::Str(text.clone()), span),
            Segment::Expr(expr) => self.expr(expr),
        }
    }

    /// Of two fields with one name, the later counts.
    fn fields(&mut self, fields: &[(ast::Name, ast::Expr)]) -> Vec<(Label, Expr)> {
        let last: FxHashMap<_, _> =
            fields.iter().map(|(name, _)| (name.symbol, name.span)).collect();
        let mut resolved = Vec::with_capacity(fields.len());
        for (name, value) in fields {
            let (label, value) = (self.label(*name), self.expr(value));
            if last[&name.symbol] == name.span {
                resolved.push((label, value));
            } else {
                let message = format!("the field `{}` is given twice", label.name);
                let warning = Diagnostic::warning(name.span, message).label("this one is ignored");
                self.report(warning.also(last[&name.symbol], "this one counts"));
            }
        }
        resolved
    }

    fn lambda(&mut self, parameters: &[ast::Pattern], body: &ast::Expr) -> ExprKind {
        let returns = self.returns;
        self.lambdas += 1;
        let lambda = self.scoped(|this| {
            let parameters = parameters.iter().map(|it| this.pattern(it)).collect();
            ExprKind::Lambda(parameters, this.boxed(body))
        });
        self.lambdas -= 1;
        self.returns = returns;
        lambda
    }

    /// `f()` is `f({})`.
    fn call(&mut self, callee: &ast::Expr, args: &[ast::Expr], span: Span) -> ExprKind {
        if let Syntax::Tag(name) = callee.kind {
            return ExprKind::Tag(self.program.label(name), self.exprs(args));
        }
        if let (Syntax::Opaque(symbol), [value]) = (&callee.kind, args) {
            let opaque = self.opaque(ast::Name { symbol: *symbol, span: callee.span });
            let value = self.boxed(value);
            return opaque.map_or(ExprKind::Error, |opaque| ExprKind::Wrap(opaque, value));
        }
        let callee = self.boxed(callee);
        match (&callee.kind, self.references.last_mut(), self.mentions.last_mut()) {
            (ExprKind::Global(_), Some(reference), _) => reference.called = true,
            (ExprKind::Local(_), _, Some(mention)) => mention.called = true,
            _ => {}
        }
        let mut args = self.exprs(args);
        if args.is_empty() {
            args.push(node(ExprKind::Record(Vec::new()), span));
        }
        ExprKind::Call(callee, args, Sugar::None)
    }

    fn branch(&mut self, branch: &ast::Branch) -> Branch {
        self.scoped(|this| Branch {
            patterns: this.alternatives(&branch.patterns),
            guard: branch.guard.as_ref().map(|guard| this.expr(guard)),
            body: this.expr(&branch.body),
        })
    }
}
