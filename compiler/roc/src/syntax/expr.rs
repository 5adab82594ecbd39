//! Operators, by precedence climbing, and calls written with spaces.

use coil_source::{Diagnostic, Span};

use super::ast::{Expr, ExprKind, Operator};
use super::parser::{Parsed, Parser};
use super::token::{Bracket, Kind, Token};

const PIPE_PRECEDENCE: u8 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Grouping {
    Left,
    Right,
    Neither,
}

fn precedence(operator: Operator) -> (u8, Grouping) {
    use Operator::*;
    match operator {
        Or => (0, Grouping::Right),
        And => (1, Grouping::Right),
        Less | LessOrEqual | Greater | GreaterOrEqual => (2, Grouping::Neither),
        Equal | NotEqual => (3, Grouping::Neither),
        Add | Sub | WithDefault | TryMapErr => (5, Grouping::Left),
        DivTrunc | Rem => (6, Grouping::Left),
        Mul | Div => (7, Grouping::Left),
        Pow => (8, Grouping::Right),
    }
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.operators(0, self.token().indent)
    }

    /// A term with any arguments after it. Those on later lines are indented past `indent`.
    pub(super) fn application(&mut self, indent: u32) -> Parsed<Expr> {
        let first = self.token();
        let callee = self.term()?;
        let mut arguments = Vec::new();
        if !matches!(first.kind, Kind::If | Kind::When | Kind::Bar | Kind::Backslash) {
            while self.at_argument(indent) {
                arguments.push(self.term()?);
            }
        }
        Ok(if arguments.is_empty() { callee } else { call(callee, arguments, self.since(first)) })
    }

    /// What follows `try`. `try(f, x)` is `try f x`.
    pub(super) fn tried(&mut self, indent: u32) -> Parsed<Expr> {
        let tried = self.application(indent)?;
        let ExprKind::Tuple(mut items) = tried.kind else { return Ok(tried) };
        let kind = ExprKind::Call(items.remove(0).into(), items);
        Ok(Expr { kind, span: tried.span })
    }

    pub(super) fn at_argument(&self, indent: u32) -> bool {
        let (token, next) = (self.token(), self.token_at(self.at + 1));
        if token.starts_line && token.column <= indent {
            return false;
        }
        match self.peek() {
            // `f -x` is a call, but `f - x` and `f-x` subtract.
            Kind::MINUS | Kind::Bang | Kind::Ampersand => !token.attached && next.attached,
            Kind::DotLower | Kind::DotIndex | Kind::Backslash | Kind::Bar => true,
            Kind::Crash | Kind::Dbg => true,
            kind => kind.starts_pattern(),
        }
    }

    /// An expression whose operators have at least the precedence `lowest`.
    fn operators(&mut self, lowest: u8, indent: u32) -> Parsed<Expr> {
        self.chain(|parser| {
            let first = parser.token();
            let mut left = parser.application(indent)?;
            loop {
                left = match parser.peek() {
                    Kind::Pipe if PIPE_PRECEDENCE >= lowest => {
                        parser.bump();
                        let piped = parser.piped(left, first, indent)?;
                        parser.link().map(|()| piped)?
                    }
                    Kind::MINUS if parser.starts_negated_line() => return Ok(left),
                    Kind::Operator(operator) if precedence(operator).0 >= lowest => {
                        parser.binary(left, operator, first, indent)?
                    }
                    _ => return Ok(left),
                };
            }
        })
    }

    fn starts_negated_line(&self) -> bool {
        self.token().starts_line && self.token_at(self.at + 1).attached
    }

    fn binary(
        &mut self,
        left: Expr,
        operator: Operator,
        first: Token,
        indent: u32,
    ) -> Parsed<Expr> {
        let sign = self.bump();
        let (level, grouping) = precedence(operator);
        let right = match grouping {
            Grouping::Right => self.nested(|parser| parser.operators(level, indent))?,
            _ => self.operators(level + 1, indent).and_then(|right| self.link().map(|()| right))?,
        };
        if let Kind::Operator(next) = self.peek()
            && precedence(next) == (level, Grouping::Neither)
        {
            let error = Diagnostic::error(self.span(self.token()), "comparisons cannot be chained");
            let help = "join them with `and`, or add parentheses";
            return Err(error.also(self.span(sign), "").help(help).into());
        }
        let kind = ExprKind::Binary(left.into(), operator, self.span(sign), right.into());
        Ok(Expr { kind, span: self.since(first) })
    }

    /// What follows `value |>`.
    fn piped(&mut self, value: Expr, first: Token, indent: u32) -> Parsed<Expr> {
        let kind = match self.peek() {
            Kind::Lower if self.eat_word("try") => {
                if self.at_argument(indent) {
                    let (start, target) = (self.token().start, self.tried(indent)?);
                    self.link()?;
                    ExprKind::Try(pass_first(value, target, start, self.since(first)).into())
                } else {
                    ExprKind::Try(value.into())
                }
            }
            keyword @ (Kind::Dbg | Kind::Crash) => {
                self.bump();
                if self.touches(Kind::Open(Bracket::Round)) {
                    self.enclosed("", |_| Ok(()))?;
                }
                if keyword == Kind::Dbg {
                    ExprKind::Dbg(value.into())
                } else {
                    ExprKind::Crash(value.into())
                }
            }
            _ => {
                let start = self.token().start;
                let target = self.application(indent)?;
                return Ok(pass_first(value, target, start, self.since(first)));
            }
        };
        Ok(Expr { kind, span: self.since(first) })
    }
}

/// A call that spans `span`. `f? x` and `f?(x)` mean `f(x)?`.
pub(super) fn call(callee: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
    let kind = match callee.kind {
        ExprKind::Try(function) if callee.span.start == span.start => {
            ExprKind::Try(Expr { kind: ExprKind::Call(function, arguments), span }.into())
        }
        _ => ExprKind::Call(callee.into(), arguments),
    };
    Expr { kind, span }
}

/// `value |> target`, where the text of `target` begins at `start`. If the tree begins later, it
/// is in parentheses, and `x |> (f y)` is `(f y) x`.
fn pass_first(value: Expr, target: Expr, start: u32, span: Span) -> Expr {
    let bare = target.span.start == start;
    let kind = match target.kind {
        ExprKind::Call(callee, mut arguments) if bare => {
            arguments.insert(0, value);
            ExprKind::Call(callee, arguments)
        }
        ExprKind::Try(inner) if bare => {
            ExprKind::Try(pass_first(value, *inner, start, span).into())
        }
        _ => ExprKind::Call(target.into(), vec![value]),
    };
    Expr { kind, span }
}
