//! Small helpers for wording a report.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `1 byte`, `2 bytes`.
pub(super) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first `limit` items, then how many are left out.
pub(super) fn at_most(limit: usize, items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let omitted = items.len().saturating_sub(limit);
    items.take(limit).chain((omitted > 0).then(|| format!("… {omitted} more"))).collect()
}

/// The text, cut to at most `width` columns.
pub(super) fn clip(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The text, with spaces up to `width` columns.
pub(super) fn pad(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// The text with escapes for the characters that a terminal would obey or XML would refuse.
pub(super) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}
