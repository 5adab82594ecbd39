//! Small pieces of English for diagnostics.

/// How many names a list shows before it only counts the rest.
const LISTED: usize = 6;

/// `no arguments`, `1 argument`, `2 arguments`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// `1st` for the index 0.
pub(crate) fn ordinal(index: usize) -> String {
    let number = index + 1;
    let suffix = match (number % 10, number % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}

/// `` `a`, `b` and `c` ``.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    let mut parts: Vec<String> =
        names.iter().take(LISTED).map(|it| format!("`{}`", it.as_ref())).collect();
    if names.len() > LISTED {
        parts.push(format!("{} more", names.len() - LISTED));
    }
    match parts.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => parts.concat(),
    }
}

/// ``the field `a` `` or ``the fields `a` and `b` ``.
pub(crate) fn the(noun: &str, names: &[impl AsRef<str>]) -> String {
    format!("the {noun}{} {}", if names.len() == 1 { "" } else { "s" }, listed(names))
}

/// The warning for a lone annotation, and what a program says when it crashes there.
pub(crate) fn undefined(name: &str) -> String {
    format!("`{name}` has an annotation but no definition")
}

/// The nearest name that is longer or shorter only at its end, as `len` is for `length`.
pub(crate) fn same_start<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let fits =
        |it: &&str| it.len().min(name.len()) >= 3 && (it.starts_with(name) || name.starts_with(it));
    known.filter(fits).min_by_key(|it| (it.len().abs_diff(name.len()), *it))
}

/// What Roc calls a function that other languages know by this name, if that is among the `known`.
pub(crate) fn roc_name<'a>(name: &str, known: Vec<&'a str>) -> Option<&'a str> {
    let meant: &[&str] = match name {
        "filter" => &["keep_if"],
        "filter_map" => &["keep_oks"],
        "fold" | "foldl" | "fold_left" | "reduce" => &["walk"],
        "foldr" | "fold_right" => &["walk_backwards"],
        "flat_map" | "concat_map" => &["join_map"],
        "flatten" => &["join"],
        "head" => &["first"],
        "tail" => &["drop_first"],
        "zip" => &["map2"],
        "push" => &["append"],
        "length" | "size" => &["count_utf8_bytes", "len"],
        "member" | "has" | "contains_key" => &["contains"],
        "and_then" => &["try"],
        "to_string" => &["to_str"],
        "to_upper" | "to_uppercase" => &["with_ascii_uppercased"],
        "to_lower" | "to_lowercase" => &["with_ascii_lowercased"],
        _ => &[],
    };
    meant.iter().copied().find(|meant| known.contains(meant))
}
