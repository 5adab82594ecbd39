//! The text that the VM compiles for a type function.

use coil_source::{Sources, Span};

use crate::syntax::lexer::{Kind, Token, tokenize};

/// A chunk that returns the function. Its lines are numbered from that of the declaration.
///
/// Each `for .. in x do` becomes `for .. in __coil_ordered(x) do`. The VM orders the keys of a table by
/// their hashes, which for types are addresses, and so would differ from run to run. Likewise each `[k]`
/// becomes `[__coil_key(k)]`, so that equal types are one key.
pub(super) fn chunk(body: Span, sources: &Sources) -> String {
    let text = text_at(body, sources);
    let mut insertions = Vec::new();
    for (start, end) in iterated_lists(body, text) {
        insertions.extend([(start, " __coil_ordered("), (end, ") ")]);
    }
    for (start, end) in computed_keys(body, text) {
        insertions.extend([(start, "__coil_key("), (end, ")")]);
    }
    insertions.sort_unstable();

    // A named function would be an upvalue of its own, in which it could keep state between calls.
    let mut chunk = String::from("return function");
    let mut copied = 0;
    for (at, inserted) in insertions {
        chunk.extend([&text[copied..at], inserted]);
        copied = at;
    }
    chunk + &text[copied..]
}

/// The text on a line of a function, which counts from 1.
pub(super) fn line_span(body: Span, line: usize, sources: &Sources) -> Span {
    let text = text_at(body, sources);
    let mut lines = text.split_inclusive('\n');
    let start: usize = lines.by_ref().take(line.saturating_sub(1)).map(str::len).sum();
    let Some(line) = lines.next() else { return body };
    let start = body.start as usize + start + line.len() - line.trim_start().len();
    Span::new(body.file, start, start + line.trim().len())
}

fn text_at(span: Span, sources: &Sources) -> &str {
    &sources.text(span.file)[span.start as usize..span.end as usize]
}

fn tokens(body: Span, text: &str) -> Vec<Token> {
    // The text has been parsed, so this cannot fail.
    tokenize(body.file, text).unwrap_or_default()
}

/// A loop whose `do` has not come yet.
struct Header {
    /// The number of brackets around it.
    depth: usize,
    /// Where the list after its `in` starts.
    list: Option<usize>,
}

/// Where the expressions between each `in` and its `do` start and end.
fn iterated_lists(body: Span, text: &str) -> Vec<(usize, usize)> {
    let (mut lists, mut headers, mut depth) = (Vec::new(), Vec::<Header>::new(), 0_usize);
    for token in tokens(body, text) {
        let (start, end) = (token.start as usize, token.end as usize);
        let header = headers.last_mut().filter(|header| header.depth == depth);
        match (token.kind, &text[start..end], header) {
            (Kind::Symbol, "(" | "[" | "{", _) | (Kind::TextStart, ..) => depth += 1,
            (Kind::Symbol, ")" | "]" | "}", _) | (Kind::TextEnd, ..) => {
                depth = depth.saturating_sub(1)
            }
            (Kind::Keyword, "for" | "while", _) => headers.push(Header { depth, list: None }),
            (Kind::Keyword, "in", Some(header)) => header.list = Some(end),
            // A function that is written in place needs no ordering, and may hold a `do` of its own.
            (Kind::Keyword, "function", Some(header)) => header.list = None,
            (Kind::Keyword, "do", Some(header)) => {
                lists.extend(header.list.map(|list| (list, start)));
                headers.pop();
            }
            _ => {}
        }
    }
    lists
}

/// Where the keys in square brackets start and end, but for those that plainly are no types.
fn computed_keys(body: Span, text: &str) -> Vec<(usize, usize)> {
    let tokens = tokens(body, text);
    let word =
        |at: usize| tokens.get(at).map_or("", |it| &text[it.start as usize..it.end as usize]);
    let starts_item = |at: usize| matches!(word(at.wrapping_sub(1)), "{" | "," | ";");
    let (mut keys, mut open) = (Vec::new(), Vec::new());
    for at in 0..tokens.len() {
        match word(at) {
            "[" | "@[" => open.push(at),
            "]" if let Some(first) = open.pop() => {
                let before = word(first.wrapping_sub(1));
                let has_access = matches!(before, "read" | "write") && starts_item(first - 1);
                let is_annotation = word(at + 1) == ":" && (starts_item(first) || has_access);
                let is_attribute = word(first) == "@[" || before == "@";
                let is_plain = word(first + 1) == "#"
                    || (first + 2 == at && tokens[at - 1].kind != Kind::Name);
                if !is_annotation && !is_attribute && !is_plain {
                    keys.push((tokens[first].end as usize, tokens[at].start as usize));
                }
            }
            _ => {}
        }
    }
    keys
}
