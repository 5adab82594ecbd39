//! `coil layout --check`: how layouts differ from a saved report.
//!
//! Entries are compared as JSON, so a report that another version of coil saved can be read too.

use anstyle::AnsiColor;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::model::Report;
use super::text::STRONG;
use super::words::{at_most, clip, count, printable};

const MAX_CHANGES: usize = 24;
/// The keys of text for people, which another version of coil may word differently.
const PROSE: [&str; 5] = ["normal_form", "inner_unions", "type", "why", "unknowns"];

/// What `--format json` wrote.
#[derive(Deserialize)]
pub(super) struct Saved {
    layout_version: u32,
    pub(super) target: String,
    types: Vec<SavedEntry>,
}

#[derive(Deserialize)]
struct SavedEntry {
    name: String,
    #[serde(flatten)]
    facts: Map<String, Value>,
}

impl Saved {
    pub(super) fn names(&self) -> Vec<String> {
        self.types.iter().map(|entry| entry.name.clone()).collect()
    }

    /// The differences, in words; `None` if there are none.
    pub(super) fn compare(&self, report: &Report) -> Option<String> {
        let mut text = String::new();
        if self.layout_version != report.layout_version {
            text +=
                &format!("layout_version: {} -> {}\n", self.layout_version, report.layout_version);
        }
        if self.target != report.target {
            text += &format!("target: {} -> {}\n", printable(&self.target), report.target);
        }
        let saved: FxHashMap<_, _> = self.types.iter().map(|it| (&it.name, &it.facts)).collect();
        let mut changed = 0;
        for entry in &report.types {
            let changes = match (saved.get(&entry.name), serde_json::to_value(entry)) {
                (Some(old), Ok(Value::Object(new))) => changes(old, new),
                _ => vec!["it is not in the saved report".to_owned()],
            };
            if !changes.is_empty() {
                changed += 1;
                text += &format!("{STRONG}{}{STRONG:#} has changed\n", printable(&entry.name));
                text.extend(
                    at_most(MAX_CHANGES, changes.into_iter()).iter().map(|it| format!("  {it}\n")),
                );
            }
        }
        let total = count(report.types.len() as u64, "layout");
        (!text.is_empty()).then(|| format!("{text}{changed} of {total} changed\n"))
    }
}

/// Only the keys that were saved count, so a report may be trimmed to what matters to its user, and
/// a later version of coil may add keys.
fn changes(old: &Map<String, Value>, mut new: Map<String, Value>) -> Vec<String> {
    let mut old = old.clone();
    let is_same_type = old.get("fingerprint") == new.get("fingerprint");
    let mut saved = FxHashSet::default();
    retain_keys(&mut old, "", &mut |path, key| {
        let counts = key != "declared_as" && !(is_same_type && PROSE.contains(&key));
        saved.extend(counts.then(|| path.to_owned()));
        counts
    });
    // Where the saved entry has only an empty list, all of a new item is news.
    let parents: FxHashSet<&str> = saved.iter().map(|path| parent(path)).chain([""]).collect();
    retain_keys(&mut new, "", &mut |path, _| {
        saved.contains(path) || !parents.contains(parent(path))
    });
    let (old, new) = (Facts::of(&old), Facts::of(&new));
    let (red, green) = (AnsiColor::Red.on_default(), AnsiColor::Green.on_default());
    let show = |text: &str| clip(&printable(text), 200);
    let mut changes = Vec::new();
    for (key, before) in &old.lines {
        let (after, key, gone) = (new.get(key), show(key), show(before));
        match after {
            Some(after) if after == before => {}
            Some(after) => {
                changes
                    .push(format!("{key}: {red}{gone}{red:#} -> {green}{}{green:#}", show(after)));
            }
            None => changes.push(format!("{red}- {key}: {gone}{red:#}")),
        }
    }
    let added = new.lines.iter().filter(|(key, _)| old.get(key).is_none());
    changes.extend(
        added.map(|(key, value)| format!("{green}+ {}: {}{green:#}", show(key), show(value))),
    );
    changes
}

/// Drops keys at any depth. `keep` gets a key's path, such as `.cells.size`, and the key.
fn retain_keys(
    object: &mut Map<String, Value>,
    path: &str,
    keep: &mut dyn FnMut(&str, &str) -> bool,
) {
    object.retain(|key, value| {
        let path = format!("{path}.{key}");
        let is_kept = keep(&path, key);
        let items = match value {
            Value::Array(items) => items.as_mut_slice(),
            one => std::slice::from_mut(one),
        };
        for inner in items.iter_mut().filter_map(Value::as_object_mut).filter(|_| is_kept) {
            retain_keys(inner, &path, keep);
        }
        is_kept
    });
}

fn parent(path: &str) -> &str {
    path.rsplit_once('.').map_or("", |(parent, _)| parent)
}

/// An entry as lines of a key and a value. Keys name things rather than number them, so that one
/// new field is one difference.
#[derive(Default)]
struct Facts {
    lines: Vec<(String, String)>,
    positions: FxHashMap<String, usize>,
    uses: FxHashMap<String, usize>,
}

impl Facts {
    fn of(entry: &Map<String, Value>) -> Self {
        let mut facts = Self::default();
        facts.object("", entry);
        facts
    }

    fn get(&self, key: &str) -> Option<&String> {
        self.positions.get(key).map(|&position| &self.lines[position].1)
    }

    /// The fingerprints of inner types are left out: they change whenever the entry's own does.
    fn object(&mut self, prefix: &str, object: &Map<String, Value>) {
        for (key, value) in
            object.iter().filter(|(key, _)| !matches!(key.as_str(), "owner" | "variant"))
        {
            match value {
                Value::Array(items) => items.iter().for_each(|item| self.item(prefix, key, item)),
                _ => self.add(format!("{prefix}{key}"), inline(value)),
            }
        }
    }

    fn item(&mut self, prefix: &str, list: &str, item: &Value) {
        let word = |key: &str| item.get(key).and_then(Value::as_str);
        match (item.as_object(), word("variant"), word("role")) {
            (Some(object), Some(variant), _) => {
                let key =
                    self.distinct(format!("{prefix}{} {variant}", list.trim_end_matches('s')));
                self.object(&format!("{key}, "), object);
            }
            (Some(object), _, Some(role)) => {
                let key = word("field")
                    .map_or(role.to_owned(), |field| format!("field {field} ({role})"));
                let mut rest = object.clone();
                rest.retain(|key, _| !matches!(key.as_str(), "role" | "field" | "points_to"));
                self.add(format!("{prefix}bytes of {key}"), inline(&rest.into()));
            }
            _ => self.add(format!("{prefix}{list}"), inline(item)),
        }
    }

    fn add(&mut self, key: String, value: String) {
        let key = self.distinct(key);
        self.positions.insert(key.clone(), self.lines.len());
        self.lines.push((key, value));
    }

    fn distinct(&mut self, key: String) -> String {
        let uses = self.uses.entry(key.clone()).or_default();
        *uses += 1;
        if *uses == 1 { key } else { format!("{key} #{uses}") }
    }
}

/// A value on one line. The keys of an object are sorted, since a tool may have reordered them.
fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Object(object) => {
            let mut pairs: Vec<_> =
                object.iter().map(|(key, it)| format!("{key} {}", inline(it))).collect();
            pairs.sort();
            pairs.join(", ")
        }
        other => other.to_string(),
    }
}
