//! Goes on after a syntax error, to report those in later statements.
//!
//! Indentation says where a broken statement ends: at the next line that is no further in and can
//! start a statement. Where that could be wrong, parsing stops, so that no error is made up.

use coil_source::Diagnostic;

use super::lexer::Kind;
use super::{NESTING_LIMIT, Parser};

impl Parser<'_> {
    /// Notes an error, but not one at the end of a block, which may only follow from an earlier one.
    pub(super) fn note_error(&mut self, error: Diagnostic) {
        let taken = self.tokens[self.next.saturating_sub(1)].end;
        let is_at_end = self.at_end_of_block() && error.labels[0].span.start >= taken;
        if self.errors.is_empty() || !is_at_end {
            self.errors.push(error);
        }
    }

    /// Notes the error of a statement whose first token is `first`, and moves past the statement.
    pub(super) fn recover(&mut self, first: usize, error: Diagnostic) {
        let is_left_over = self.next == first && (self.at(")") || self.at("}"));
        if self.errors.is_empty() || !is_left_over {
            self.note_error(error);
        }
        self.attributes.clear();
        self.skip_statement(first);
    }

    /// Moves to the end of the file if the statement leaves a block open, or is nested too deep.
    fn skip_statement(&mut self, first: usize) {
        let (failed, last) = (self.next, self.tokens.len() - 1);
        let (mut blocks, mut brackets) = (0, 0);
        let indent = self.indent(first);
        self.next = if self.deepest <= NESTING_LIMIT && failed < last { first } else { last };
        while self.next < last {
            let own = self.indent(self.next);
            if self.next > first
                && self.next >= failed
                && own.is_some()
                && own <= indent
                && (self.starts_statement(brackets > 0) || (own < indent && self.at_end_of_block()))
            {
                break;
            }
            match self.text_ahead(0) {
                "function" | "do" | "repeat" => blocks += 1,
                // Elsewhere it may start an expression, which has no `end`.
                "if" if own.is_some() => blocks += 1,
                "end" | "until" => blocks -= 1,
                "(" | "{" | "[" => brackets += 1,
                ")" | "}" | "]" => brackets -= 1,
                _ => {}
            }
            self.advance();
        }
        if blocks > 0 {
            self.next = last;
        }
    }

    /// The width of the space before a token, if it is the first of its line.
    pub(super) fn indent(&self, token: usize) -> Option<usize> {
        let gap_start = token.checked_sub(1).map_or(0, |before| self.tokens[before].end);
        let gap = &self.text[gap_start as usize..self.tokens[token].start as usize];
        let line = gap.rsplit_once('\n').map(|(_, line)| line).or((token == 0).then_some(gap))?;
        Some(line.bytes().map(|byte| if byte == b'\t' { 4 } else { 1 }).sum())
    }

    /// Inside brackets, a name may be the next item of a list.
    fn starts_statement(&self, in_brackets: bool) -> bool {
        match self.text_ahead(0) {
            "local" | "for" | "while" | "repeat" | "return" => true,
            "function" | "type" | "export" if self.token(1).kind == Kind::Name => true,
            word => !in_brackets && (word == "if" || self.peek() == Kind::Name),
        }
    }
}
