//! Operators, accessors and record builders, in terms of calls, lambdas and `when`.

use coil_source::{Diagnostic, Span};

use super::pattern::pattern_node;
use super::{Resolver, node};
use crate::syntax::ast::{self, Member, Operator};
use crate::tree::{Branch, Expr, ExprKind, Label, Pattern, PatternKind, Sugar};

/// Each field nests the calls one deeper.
const MAX_BUILDER_FIELDS: usize = 2_000;

impl Resolver<'_> {
    pub(super) fn binary(
        &mut self,
        left: &ast::Expr,
        operator: Operator,
        at: Span,
        right: &ast::Expr,
    ) -> ExprKind {
        let (sign, function) = match operator {
            Operator::Add => ("+", ("Num", "add")),
            Operator::Sub => ("-", ("Num", "sub")),
            Operator::Mul => ("*", ("Num", "mul")),
            Operator::Div => ("/", ("Num", "div")),
            Operator::DivTrunc => ("//", ("Num", "div_trunc")),
            Operator::Rem => ("%", ("Num", "rem")),
            Operator::Pow => ("^", ("Num", "pow")),
            Operator::Less => ("<", ("Num", "is_lt")),
            Operator::LessOrEqual => ("<=", ("Num", "is_lte")),
            Operator::Greater => (">", ("Num", "is_gt")),
            Operator::GreaterOrEqual => (">=", ("Num", "is_gte")),
            Operator::Equal => ("==", ("Bool", "is_eq")),
            Operator::NotEqual => ("!=", ("Bool", "is_not_eq")),
            Operator::And => {
                let arm = (self.expr(left), self.expr(right));
                return choice("and", arm, node(ExprKind::Bool(false), at));
            }
            Operator::Or => {
                let arm = (self.expr(left), node(ExprKind::Bool(true), at));
                return choice("or", arm, self.expr(right));
            }
            Operator::WithDefault => {
                let (result, default) = (self.boxed(left), self.expr(right));
                let on_error = branch("Err", pattern_node(PatternKind::Wildcard, at), default);
                return ExprKind::When(
                    result,
                    vec![self.on_ok(left.span), on_error],
                    Sugar::Operator("??"),
                );
            }
            Operator::TryMapErr => {
                return self.try_result(left, Some(right), left.span.to(right.span));
            }
        };
        self.operator_call(sign, function, at, &[left, right])
    }

    pub(super) fn operator_call(
        &mut self,
        sign: &'static str,
        (module, name): (&str, &str),
        at: Span,
        operands: &[&ast::Expr],
    ) -> ExprKind {
        let module = self.program.load_built_in(module, false, self.sources);
        let function = module.and_then(|module| self.program.own_value(module, name));
        let Some(function) = function else {
            self.report(Diagnostic::error(at, format!("the standard library has no `{name}`")));
            return ExprKind::Error;
        };
        let callee = Box::new(self.global(function, at));
        ExprKind::Call(
            callee,
            operands.iter().map(|it| self.expr(it)).collect(),
            Sugar::Operator(sign),
        )
    }

    pub(super) fn not(&mut self, value: &ast::Expr, span: Span) -> ExprKind {
        let arm = (self.expr(value), node(ExprKind::Bool(false), span));
        choice("!", arm, node(ExprKind::Bool(true), span))
    }

    /// `result ? wrap` is `when result is Ok(x) -> x; Err(e) -> return Err(wrap(e))`.
    pub(super) fn try_result(
        &mut self,
        result: &ast::Expr,
        wrap: Option<&ast::Expr>,
        span: Span,
    ) -> ExprKind {
        self.check_inside_function("?", span);
        let result = self.boxed(result);
        let (pattern, mut error) = self.temporary(span);
        if let Some(wrap) = wrap {
            error = node(ExprKind::Call(self.boxed(wrap), vec![error], Sugar::None), wrap.span);
        }
        let failure = Box::new(node(ExprKind::Tag("Err".into(), vec![error]), span));
        let on_error = branch("Err", pattern, node(ExprKind::Return(failure, Sugar::Try), span));
        ExprKind::When(result, vec![self.on_ok(span), on_error], Sugar::Try)
    }

    /// `@Name` is `|x| @Name(x)`.
    pub(super) fn wrapper(&mut self, name: ast::Name) -> ExprKind {
        let Some(opaque) = self.opaque(name) else { return ExprKind::Error };
        let (pattern, value) = self.temporary(name.span);
        lambda(vec![pattern], ExprKind::Wrap(opaque, Box::new(value)), name.span)
    }

    /// `.x` is `|r| r.x`.
    pub(super) fn accessor(&mut self, member: Member, span: Span) -> ExprKind {
        let (pattern, value) = self.temporary(span);
        lambda(vec![pattern], self.access(value, member, span), span)
    }

    /// `&x` is `|r, v| { r & x: v }`.
    pub(super) fn updater(&mut self, field: ast::Name, span: Span) -> ExprKind {
        let ((first, record), (second, value)) = (self.temporary(span), self.temporary(span));
        let update = ExprKind::Update(Box::new(record), vec![(self.label(field), value)]);
        lambda(vec![first, second], update, span)
    }

    /// `{ f <- a: x, b: y, c: z }` is `f(x, f(y, z, |b, c| (b, c)), |a, (b, c)| { a, b, c })`.
    pub(super) fn builder(
        &mut self,
        combine: &ast::Expr,
        fields: &[(ast::Name, ast::Expr)],
        span: Span,
    ) -> ExprKind {
        if fields.len() > MAX_BUILDER_FIELDS {
            let message =
                format!("this record builder is past the limit of {MAX_BUILDER_FIELDS} fields");
            self.report(Diagnostic::error(span, message));
            return ExprKind::Error;
        }
        let mut record: Vec<(Label, Expr)> = Vec::new();
        let mut parts = Vec::new();
        for (name, value) in fields {
            let (pattern, variable) = self.temporary(name.span);
            let label = self.label(*name);
            if record.iter().any(|(other, _)| other.name == label.name) {
                self.report(Diagnostic::error(
                    name.span,
                    format!("the field `{}` is given twice", label.name),
                ));
            } else if !label.name.starts_with('_') {
                record.push((label, variable));
            }
            parts.push((pattern, self.expr(value)));
        }
        let Some(((first_pattern, first), (mut pattern, mut value))) = ends(&mut parts) else {
            self.expr(combine);
            self.report(Diagnostic::error(span, "a record builder needs at least two fields"));
            return ExprKind::Error;
        };
        for (left_pattern, left) in parts.into_iter().rev() {
            let ((a, x), (b, y)) = (self.temporary(span), self.temporary(span));
            let pair = node(lambda(vec![a, b], ExprKind::Tuple(vec![x, y]), span), span);
            value = node(
                ExprKind::Call(self.boxed(combine), vec![left, value, pair], Sugar::None),
                span,
            );
            pattern = pattern_node(PatternKind::Tuple(vec![left_pattern, pattern]), span);
        }
        let build =
            node(lambda(vec![first_pattern, pattern], ExprKind::Record(record), span), span);
        ExprKind::Call(self.boxed(combine), vec![first, value, build], Sugar::None)
    }

    fn on_ok(&mut self, span: Span) -> Branch {
        let (pattern, value) = self.temporary(span);
        branch("Ok", pattern, value)
    }

    /// A local that the source cannot name: where it is bound, and its one use.
    fn temporary(&mut self, span: Span) -> (Pattern, Expr) {
        let local = self.program.hidden_local(span);
        (pattern_node(PatternKind::Bind(local), span), node(ExprKind::Local(local), span))
    }
}

/// Takes the first and the last, if they are two.
fn ends<T>(items: &mut Vec<T>) -> Option<(T, T)> {
    let last = items.pop().filter(|_| !items.is_empty())?;
    Some((items.remove(0), last))
}

fn choice(sign: &'static str, arm: (Expr, Expr), otherwise: Expr) -> ExprKind {
    ExprKind::If(vec![arm], Box::new(otherwise), Sugar::Operator(sign))
}

fn branch(tag: &str, payload: Pattern, body: Expr) -> Branch {
    let span = payload.span;
    let pattern = pattern_node(PatternKind::Tag(tag.into(), vec![payload]), span);
    Branch { patterns: vec![pattern], guard: None, body }
}

fn lambda(parameters: Vec<Pattern>, body: ExprKind, span: Span) -> ExprKind {
    ExprKind::Lambda(parameters, Box::new(node(body, span)))
}
