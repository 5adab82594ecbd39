//! Functions, `if` and `when`: the expressions whose extent depends on indentation.

use super::ast::{Branch, Expr, ExprKind};
use super::parser::{Parsed, Parser};
use super::token::{Kind, Token};

impl Parser<'_> {
    /// `|a, b| body` or `\a, b -> body`.
    pub(super) fn lambda(&mut self) -> Parsed<ExprKind> {
        let (end, wanted) = match self.bump().kind {
            Kind::Bar => (Kind::Bar, "`,` or `|`"),
            _ => (Kind::Arrow, "`,` or `->`"),
        };
        let mut parameters = Vec::new();
        self.with_margin(0, |parser| {
            loop {
                parameters.push(parser.pattern()?);
                if !parser.eat(Kind::Comma) || parser.peek() == end {
                    return parser.expect(end, wanted);
                }
            }
        })?;
        Ok(ExprKind::Lambda(parameters, self.body()?.into()))
    }

    pub(super) fn conditional(&mut self) -> Parsed<ExprKind> {
        let (start, mut branches) = (self.token(), Vec::new());
        loop {
            let keyword = self.bump();
            let condition = self.subject(keyword, Kind::Then, "`then`")?;
            branches.push((condition, self.branch_of_if(start)?));
            if self.token().kind != Kind::Else {
                let error = self.with_margin(start.indent + 1, |parser| parser.expected("`else`"));
                let error = error.also(self.span(keyword), "every `if` needs an `else`");
                let misspelt = matches!(self.text(self.token()), "elif" | "elsif" | "elseif");
                return Err(if misspelt { error.help("write `else if`") } else { error }.into());
            }
            let (otherwise, next) = (self.bump(), self.token());
            if next.kind != Kind::If || (next.starts_line && next.column > otherwise.indent) {
                return Ok(ExprKind::If(branches, self.branch_of_if(start)?.into()));
            }
        }
    }

    pub(super) fn when(&mut self) -> Parsed<ExprKind> {
        let keyword = self.bump();
        let subject = self.subject(keyword, Kind::Is, "`is`")?;
        let column = self.token().column;
        let mut branches = vec![self.branch_of_when(self.margin.min(keyword.indent + 1).max(1))?];
        loop {
            let token = self.token();
            let at_pattern = token.kind.starts_pattern() || token.kind == Kind::MINUS;
            if !(at_pattern && token.starts_line && token.column == column) {
                return Ok(ExprKind::When(subject.into(), branches));
            }
            branches.push(self.branch_of_when(column)?);
        }
    }

    /// The expression between `if` and `then`, or `when` and `is`.
    fn subject(&mut self, keyword: Token, end: Kind, wanted: &str) -> Parsed<Expr> {
        let subject = self.with_margin(keyword.indent, Self::item)?;
        if self.token().kind != end {
            let error = self.with_margin(keyword.indent + 1, |parser| parser.expected(wanted));
            return Err(error.also(self.span(keyword), "").into());
        }
        self.bump();
        Ok(subject)
    }

    /// A branch may stand as far left as the line of its `if`, which is how an `else` takes the
    /// rest of a block.
    fn branch_of_if(&mut self, start: Token) -> Parsed<Expr> {
        let (keyword, next) = (self.previous(), self.token());
        let margin = keyword.indent + 1;
        let outdented = next.starts_line && (start.indent.max(1)..margin).contains(&next.column);
        self.body_within(if outdented { next.column } else { margin })
    }

    fn branch_of_when(&mut self, margin: u32) -> Parsed<Branch> {
        let first = self.token();
        let (patterns, guard) = self.with_margin(margin, |parser| -> Parsed<_> {
            let mut patterns = vec![parser.pattern()?];
            while parser.eat(Kind::Bar) {
                patterns.push(parser.pattern()?);
            }
            let guard = parser.eat(Kind::If).then(|| parser.expr()).transpose()?;
            parser.expect(Kind::Arrow, "`->`")?;
            Ok((patterns, guard))
        })?;
        let left = if self.token().starts_line { first.indent } else { first.column };
        Ok(Branch { patterns, guard, body: self.body_within(left + 1)? })
    }
}
