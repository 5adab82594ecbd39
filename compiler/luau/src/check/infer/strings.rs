//! What a literal format or pattern says of the arguments and results of a `string` function.
//!
//! Luau converts between strings and numbers at run time, and code without `--!strict` relies on
//! that, so only strict code is held to these types.

use coil_source::Diagnostic;
use coil_types::{Pack, Signature, Tail};

use super::builtins::Builtin;
use super::survey::without_parentheses;
use crate::ast::{Bytes, ExprId, ExprKind};
use crate::check::Checker;
use crate::graph::{Origin, Ty};

impl Checker<'_, '_> {
    /// The results of a call that has been checked by its signature, if they can be said better.
    pub(super) fn call_string_function(
        &mut self,
        function: Ty,
        call: ExprId,
        args: &[ExprId],
    ) -> Option<Pack<Ty>> {
        let builtin = self.builtin(function).filter(|_| !self.is_lenient())?;
        if builtin == Builtin::Format {
            self.check_format(call, args);
            return None;
        }
        let mut items = captures(&self.literal_text(*args.get(1)?)?);
        if items.is_empty() && builtin != Builtin::Find {
            items.push(Ty::STRING);
        }
        match builtin {
            Builtin::Match => Some(Pack::closed(items)),
            Builtin::Find if args.len() < 4 => {
                let positions = self.graph.signature(function)?.results.items.clone();
                Some(Pack::closed([positions, items].concat()))
            }
            Builtin::Gmatch => {
                let (params, results) =
                    (Pack { items: vec![], tail: Tail::Repeat(Ty::IGNORED) }, Pack::closed(items));
                let iterator = Signature { generics: vec![], params, results };
                Some(Pack::closed(vec![self.graph.new_signature(iterator, Origin::Library)]))
            }
            _ => None,
        }
    }

    fn check_format(&mut self, call: ExprId, args: &[ExprId]) {
        let Some(format) = args.first().and_then(|&format| self.literal_text(format)) else {
            return;
        };
        let (conversions, values) = (conversions(&format), &args[1..]);
        for (&conversion, &value) in conversions.iter().zip(values) {
            let expected = match conversion {
                b'*' => continue,
                b's' | b'q' => self.text_or_number(),
                _ => Ty::NUMBER,
            };
            self.expect(value, self.values.exprs[value], expected);
        }
        let is_open = values.last().is_some_and(|&last| self.ast[last].kind.is_multiple());
        if values.len() < conversions.len() && !is_open {
            let message = format!("too few arguments: the format takes {}", conversions.len());
            let error = Diagnostic::error(self.ast[call].span, message);
            self.report(error.label(format!("this gives {}", values.len())));
        }
    }

    fn literal_text(&self, expr: ExprId) -> Option<Bytes> {
        match &self.ast[without_parentheses(self.ast, expr)].kind {
            ExprKind::String(text) => Some(text.clone()),
            _ => None,
        }
    }
}

/// The letter of each conversion in a format: `d` and `s` for `%3d%% %s`.
fn conversions(format: &[u8]) -> Vec<u8> {
    let (mut bytes, mut found) = (format.iter().copied(), vec![]);
    while bytes.any(|byte| byte == b'%') {
        let letter = bytes.find(|byte| !b"-+ #.0123456789".contains(byte));
        found.extend(letter.filter(|&letter| letter != b'%'));
    }
    found
}

/// The type of each capture of a pattern. An empty one gives a position.
fn captures(mut pattern: &[u8]) -> Vec<Ty> {
    let mut found = vec![];
    loop {
        pattern = match pattern {
            [] => return found,
            [b'%', b'b', _, _, rest @ ..] | [b'%', _, rest @ ..] => rest,
            [b'[', b'^', rest @ ..] | [b'[', rest @ ..] => after_set(rest),
            [b'(', rest @ ..] => {
                found.push(if rest.starts_with(b")") { Ty::NUMBER } else { Ty::STRING });
                rest
            }
            [_, rest @ ..] => rest,
        }
    }
}

/// What follows the `]` of a set. Its first member may be a `]` too.
fn after_set(mut members: &[u8]) -> &[u8] {
    loop {
        members = match members {
            [] => return members,
            [b'%', _, rest @ ..] | [_, rest @ ..] => rest,
        };
        if let [b']', rest @ ..] = members {
            return rest;
        }
    }
}
