//! Records, tuples and tag unions: sorted entries, then the rest.
//!
//! The rest is nothing, a variable, or another row, so one type may be a chain of nodes. Nodes share
//! their entries by range, which makes "all but these few of 5,000 tags" cheap. If a label occurs
//! twice in a chain, the first hides the second.

use std::ops::Range;
use std::rc::Rc;

use coil_types::Name;
use smallvec::SmallVec;

use super::{Content, Head, Store, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RowKind {
    Record,
    /// Labelled `0`, `1`, and so on.
    Tuple,
    /// Each entry's type is a [`Head::Payload`].
    Union,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub label: Name,
    pub ty: Ty,
    /// [`Ty::PRESENT`] for all but optional fields.
    pub presence: Ty,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub kind: RowKind,
    pub rest: Option<Ty>,
    shared: Rc<[Entry]>,
    range: Range<u32>,
    /// No entry reaches a variable, so walks that look for variables pass them all by.
    pub(super) is_ground: bool,
}

/// The nodes that make up a row type.
pub(super) struct Chain {
    pub links: SmallVec<[(Ty, Row); 2]>,
    /// The variable at the end, unless the row is closed.
    pub tail: Option<Ty>,
}

/// Longer chains are worth the copying that it takes to shorten them.
const SHORT_CHAIN: usize = 4;

impl Entry {
    pub(crate) fn new(label: Name, ty: Ty) -> Entry {
        Entry { label, ty, presence: Ty::PRESENT }
    }
}

impl Row {
    pub(crate) fn new(kind: RowKind, mut entries: Vec<Entry>, rest: Option<Ty>) -> Row {
        sort_and_hide(&mut entries);
        Row { kind, rest, range: 0..entries.len() as u32, shared: entries.into(), is_ground: false }
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.shared[self.range.start as usize..self.range.end as usize]
    }

    pub(super) fn position(&self, label: &str) -> Option<usize> {
        self.entries().binary_search_by(|entry| (*entry.label).cmp(label)).ok()
    }

    /// A part of its entries, closed.
    pub(super) fn slice(&self, part: Range<usize>) -> Row {
        let range = self.range.start + part.start as u32..self.range.start + part.end as u32;
        Row { rest: None, range, ..self.clone() }
    }

    pub(super) fn shares_entries(&self, other: &Row) -> bool {
        Rc::ptr_eq(&self.shared, &other.shared) && self.range == other.range
    }

    /// Shares the entries if none of them changes.
    pub(super) fn map(&self, mut replace: impl FnMut(Ty) -> Ty) -> Row {
        let mut changed: Option<Vec<Entry>> = None;
        for (index, entry) in self.entries().iter().enumerate() {
            let (ty, presence) = (replace(entry.ty), replace(entry.presence));
            if ty != entry.ty || presence != entry.presence {
                let copy = &mut changed.get_or_insert_with(|| self.entries().to_vec())[index];
                (copy.ty, copy.presence) = (ty, presence);
            }
        }
        let rest = self.rest.map(replace);
        match changed {
            Some(all) => Row::new(self.kind, all, rest),
            None => Row { rest, ..self.clone() },
        }
    }
}

impl Chain {
    pub(super) fn len(&self) -> usize {
        self.links.iter().map(|(_, row)| row.entries().len()).sum()
    }

    /// Sorted by label.
    pub(super) fn entries(&self) -> Vec<Entry> {
        let mut all: Vec<Entry> =
            self.links.iter().flat_map(|(_, row)| row.entries()).cloned().collect();
        if self.links.len() > 1 {
            sort_and_hide(&mut all);
        }
        all
    }

    pub(super) fn passes_through(&self, ty: Ty) -> bool {
        self.links.iter().any(|(link, _)| *link == ty)
    }
}

impl Store {
    pub(crate) fn row(&mut self, kind: RowKind, entries: Vec<Entry>, rest: Option<Ty>) -> Ty {
        if entries.is_empty() {
            return rest.unwrap_or(Ty::empty(kind));
        }
        let children = entries.iter().flat_map(|entry| [entry.ty, entry.presence]);
        let level = self.highest_level(children);
        let row = Row { is_ground: level == 0, ..Row::new(kind, entries, rest) };
        self.add(Content::Row(row), level.max(self.highest_level(rest)))
    }

    pub(crate) fn tuple(&mut self, items: &[Ty], rest: Option<Ty>) -> Ty {
        let entry = |(index, &ty)| Entry::new(self.position_label(index), ty);
        let entries = items.iter().enumerate().map(entry).collect();
        self.row(RowKind::Tuple, entries, rest)
    }

    pub(crate) fn tag(&mut self, name: &Name, payload: &[Ty]) -> Entry {
        Entry::new(name.clone(), self.apply(Head::Payload, payload.iter().copied()))
    }

    pub(crate) fn position_label(&mut self, index: usize) -> Name {
        let known = self.positions.len();
        self.positions.extend((known..=index).map(|index| Name::from(index.to_string())));
        self.positions[index].clone()
    }

    /// All the entries of a row type, sorted by label, and the variable at its end.
    pub(crate) fn flatten(&self, ty: Ty) -> (Vec<Entry>, Option<Ty>) {
        let chain = self.chain(ty);
        (chain.entries(), chain.tail)
    }

    /// How many entries a row type has, counting any that are hidden.
    pub(crate) fn width(&self, ty: Ty) -> usize {
        self.chain(ty).len()
    }

    /// The entry of a row type that has this label.
    pub(crate) fn entry(&self, ty: Ty, label: &str) -> Option<Entry> {
        let found = |(_, row): &(Ty, Row)| Some(row.entries()[row.position(label)?].clone());
        self.chain(ty).links.iter().find_map(found)
    }

    /// The variable at the end of a row type.
    pub(crate) fn tail(&self, mut ty: Ty) -> Option<Ty> {
        while let Content::Row(row) = self.real(ty) {
            ty = row.rest?;
        }
        Some(self.resolve(ty))
    }

    /// What a tag's entry holds.
    pub(crate) fn payload(&self, entry: &Entry) -> &[Ty] {
        match self.real(entry.ty) {
            Content::Apply(Head::Payload, args) => args,
            _ => &[],
        }
    }

    pub(super) fn chain(&self, ty: Ty) -> Chain {
        let mut links = SmallVec::new();
        let mut next = Some(self.resolve(ty));
        while let Some((link, Content::Row(row))) = next.map(|link| (link, self.content(link))) {
            links.push((link, row.clone()));
            next = row.rest.map(|rest| self.resolve(rest));
        }
        Chain { links, tail: next }
    }

    /// The chain of `ty`, after joining its last links while they are of like size, as a binary
    /// counter carries. A row that grows one entry at a time so keeps a logarithmic length.
    pub(super) fn short_chain(&mut self, ty: Ty) -> Chain {
        let mut chain = self.chain(ty);
        if chain.links.len() <= SHORT_CHAIN {
            return chain;
        }
        for index in (1..chain.links.len()).rev() {
            let ((link, first), (_, second)) = (&chain.links[index - 1], &chain.links[index]);
            if second.entries().len() * 2 > first.entries().len() {
                let entries = [first.entries(), second.entries()].concat();
                let joined = Row::new(first.kind, entries, second.rest);
                self.rewrite(*link, Content::Row(joined.clone()));
                chain.links[index - 1].1 = joined;
                chain.links.remove(index);
            }
        }
        chain
    }
}

fn sort_and_hide(entries: &mut Vec<Entry>) {
    entries.sort_by(|a, b| a.label.cmp(&b.label));
    entries.dedup_by(|later, earlier| later.label == earlier.label);
}
