//! The search for values that no pattern matches, after Maranget, "Warnings for pattern matching"
//! (2007), in one pass that also finds which patterns can be reached.
//!
//! The patterns are the rows of a matrix with one column. A step takes the first column apart by
//! constructor. For `Leaf` and `Node(Leaf, _)`, the case `Leaf` leaves a row without columns, which
//! matches. The case `Node` leaves the row `Leaf, _`, whose first column lacks `Node`: no row is
//! left for that, so `Node(Node(_, _), _)` is missing.

use std::rc::Rc;

use coil_types::Name;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Case, Product, Shape};
use crate::store::{Content, Head, RowKind, Store, Ty};

/// How many rows the search may look at. The problem is NP-hard, but real matches stay far below.
pub(super) const MAX_STEPS: usize = 20_000_000;
/// How many missing patterns to find.
pub(super) const MAX_MISSING: usize = 11;
/// How many parts of a type to look at for a proof that it has no values.
const MAX_PROOF: usize = 64;

pub(super) struct Search<'a> {
    store: &'a mut Store,
    cases: &'a [Case],
    /// For each case, whether some value gets to it.
    pub reached: Vec<bool>,
    steps: usize,
}

#[derive(Clone)]
struct Row<'a> {
    case: usize,
    columns: Option<Rc<Column<'a>>>,
    /// How many of its columns are not `Any`.
    tests: usize,
}

struct Column<'a> {
    shape: &'a Shape,
    rest: Option<Rc<Column<'a>>>,
}

/// A pattern for each column, the first column last. Columns that it leaves out hold `_`.
type Missing = Vec<String>;

/// The rows that go on under each constructor.
type Groups<'a, K> = IndexMap<K, Vec<Row<'a>>, FxBuildHasher>;

impl<'a> Search<'a> {
    pub(super) fn new(store: &'a mut Store, cases: &'a [Case]) -> Self {
        Search { store, cases, reached: vec![false; cases.len()], steps: 0 }
    }

    /// The missing patterns, or nothing past the limit.
    pub(super) fn run(&mut self) -> Option<Vec<String>> {
        let row =
            |(case, it): (usize, &'a Case)| Row { case, columns: None, tests: 0 }.with([&it.shape]);
        let missing = self.explore(self.cases.iter().enumerate().map(row).collect(), true);
        (self.steps <= MAX_STEPS)
            .then(|| missing.into_iter().map(|mut it| take(&mut it, 1).concat()).collect())
    }

    /// Without `wants_missing`, it only finds which rows are reached.
    fn explore(&mut self, mut rows: Vec<Row<'a>>, wants_missing: bool) -> Vec<Missing> {
        self.steps += rows.len() + 1;
        let matching = rows.iter().take_while(|row| row.tests == 0).count();
        for row in rows.drain(..matching) {
            self.reached[row.case] = true;
            if !self.cases[row.case].is_guarded {
                return Vec::new();
            }
        }
        if !wants_missing {
            rows.truncate(
                rows.iter().rposition(|row| !self.reached[row.case]).map_or(0, |last| last + 1),
            );
        }
        if rows.is_empty() || self.steps > MAX_STEPS {
            return if wants_missing { vec![Missing::new()] } else { Vec::new() };
        }
        let mut missing =
            match rows.iter().map(Row::first).find(|shape| !matches!(shape, Shape::Any)) {
                Some(&Shape::Tag(_, _, union)) => self.tags(&rows, union, wants_missing),
                Some(Shape::Product(kind, _)) => self.products(&rows, kind, wants_missing),
                Some(Shape::List(..)) => self.lists(&rows, wants_missing),
                _ => self.literals(&rows, wants_missing),
            };
        missing.truncate(MAX_MISSING);
        missing
    }

    fn tags(&mut self, rows: &[Row<'a>], union: Ty, mut wants_missing: bool) -> Vec<Missing> {
        let (groups, others) = self.group(rows, |shape| match shape {
            Shape::Tag(name, payload, _) => Some((&**name, payload)),
            _ => None,
        });
        let tail = self.store.tail(union);
        let mut missing = Vec::new();
        if self.store.width(union) > groups.len() || tail.is_some() {
            let uncovered = self.explore(others, wants_missing);
            // The rows of each listed tag include those just tried.
            wants_missing &= !uncovered.is_empty();
            if wants_missing {
                for head in self.unlisted(union, &groups) {
                    missing.extend(
                        uncovered.iter().map(|rest| prefixed(rest.clone(), 0, |_| head.clone())),
                    );
                }
            }
        }
        for (name, rows) in groups {
            let entry = self.store.entry(union, name);
            let arity = entry.as_ref().map_or(0, |entry| self.store.payload(entry).len());
            let found = self.explore(rows, wants_missing && missing.len() < MAX_MISSING);
            if !found.is_empty() && !entry.is_some_and(|entry| self.close_if_empty(entry.ty)) {
                missing.extend(
                    found.into_iter().map(|it| prefixed(it, arity, |parts| applied(name, parts))),
                );
            }
        }
        missing
    }

    /// Patterns for the values of a union that have none of the listed tags. Closes it if it can.
    fn unlisted(&mut self, union: Ty, listed: &Groups<'a, &'a str>) -> Vec<String> {
        let (entries, tail) = self.store.flatten(union);
        self.steps += entries.len();
        let mut heads = Vec::new();
        for entry in entries.iter().filter(|it| !listed.contains_key(&*it.label)) {
            if heads.len() < MAX_MISSING && !self.close_if_empty(entry.ty) {
                heads
                    .push(applied(&entry.label, vec!["_".into(); self.store.payload(entry).len()]));
            }
        }
        if tail.is_some_and(|tail| !self.close(tail)) {
            heads.push("_".into());
        }
        heads
    }

    /// No list of numbers or strings is complete, so only the other rows decide what is missing.
    fn literals(&mut self, rows: &[Row<'a>], wants_missing: bool) -> Vec<Missing> {
        let (groups, others) = self.group(rows, |shape| match shape {
            Shape::Literal(text) => Some((text.as_str(), &[][..])),
            _ => None,
        });
        let missing = self.explore(others, wants_missing);
        groups.into_values().for_each(|rows| drop(self.explore(rows, false)));
        missing.into_iter().map(|it| prefixed(it, 0, |_| "_".into())).collect()
    }

    fn products(&mut self, rows: &[Row<'a>], kind: &Product, wants_missing: bool) -> Vec<Missing> {
        let parts_of = |row: &Row<'a>| {
            if let Shape::Product(_, parts) = row.first() { &parts[..] } else { &[] }
        };
        let labels: IndexSet<&Name, FxBuildHasher> =
            rows.iter().flat_map(parts_of).map(|(label, _)| label).collect();
        self.steps += rows.len() * labels.len();
        if self.steps > MAX_STEPS {
            return Vec::new();
        }
        let spread = |row: &Row<'a>| {
            let mut shapes = vec![&Shape::Any; labels.len()];
            for (label, shape) in parts_of(row) {
                labels.get_index_of(label).into_iter().for_each(|index| shapes[index] = shape);
            }
            row.rest().with(shapes)
        };
        let missing = self.explore(rows.iter().map(spread).collect(), wants_missing);
        let show = |parts: Vec<String>| match kind {
            Product::Opaque(name) => applied(&format!("@{name}"), parts),
            Product::Tuple => applied("", parts),
            Product::Record => {
                let fields = labels.iter().zip(parts).filter(|(_, part)| part != "_");
                let fields: Vec<String> =
                    fields.map(|(label, part)| format!("{label}: {part}")).collect();
                if fields.is_empty() { "_".into() } else { format!("{{ {} }}", fields.join(", ")) }
            }
        };
        missing.into_iter().map(|it| prefixed(it, labels.len(), show)).collect()
    }

    /// Tries each length up to one from which all longer lists are alike.
    fn lists(&mut self, rows: &[Row<'a>], wants_missing: bool) -> Vec<Missing> {
        let (mut front, mut back, mut beyond_exact) = (0, 0, 0);
        for row in rows {
            match row.first() {
                Shape::List(items, None) => beyond_exact = beyond_exact.max(items.len() + 1),
                Shape::List(before, Some(after)) => {
                    (front, back) = (front.max(before.len()), back.max(after.len()))
                }
                _ => {}
            }
        }
        let longest = beyond_exact.max(front + back);
        let mut missing = Vec::new();
        for length in 0..=longest {
            let rows: Vec<Row<'a>> =
                rows.iter().filter_map(|row| self.at_length(row, length)).collect();
            let show = |mut parts: Vec<String>| {
                if length == longest {
                    parts.insert(length - back, "..".into());
                }
                format!("[{}]", parts.join(", "))
            };
            let found = self.explore(rows, wants_missing && missing.len() < MAX_MISSING);
            missing.extend(found.into_iter().map(|it| prefixed(it, length, show)));
        }
        missing
    }

    fn at_length(&mut self, row: &Row<'a>, length: usize) -> Option<Row<'a>> {
        let (before, after) = match row.first() {
            _ if self.steps > MAX_STEPS => return None,
            Shape::List(items, None) if items.len() != length => return None,
            Shape::List(before, after) => (&before[..], after.as_deref().unwrap_or_default()),
            _ => (&[][..], &[][..]),
        };
        let between = length.checked_sub(before.len() + after.len())?;
        if row.tests == 0 {
            return Some(row.clone());
        }
        self.steps += length;
        Some(
            row.rest()
                .with(before.iter().chain(std::iter::repeat_n(&Shape::Any, between)).chain(after)),
        )
    }

    /// The rows for each constructor that the first column has, and the rows for all others.
    fn group<P: AsRef<[Shape]> + ?Sized + 'a>(
        &mut self,
        rows: &[Row<'a>],
        constructor: impl Fn(&'a Shape) -> Option<(&'a str, &'a P)>,
    ) -> (Groups<'a, &'a str>, Vec<Row<'a>>) {
        let mut groups = Groups::default();
        let mut arities = Vec::new();
        let mut others: Vec<Row<'a>> = Vec::new();
        let padded =
            |row: &Row<'a>, arity| row.clone().with(std::iter::repeat_n(&Shape::Any, arity));
        for row in rows {
            let rest = row.rest();
            match constructor(row.first()).map(|(key, parts)| (key, parts.as_ref())) {
                _ if self.steps > MAX_STEPS => break,
                Some((key, parts)) => {
                    let group = groups.entry(key).or_insert_with(|| {
                        self.steps += others.len();
                        arities.push(parts.len());
                        others.iter().map(|row| padded(row, parts.len())).collect()
                    });
                    group.push(rest.with(parts));
                }
                None => {
                    self.steps += groups.len();
                    groups
                        .values_mut()
                        .zip(&arities)
                        .for_each(|(group, &arity)| group.push(padded(&rest, arity)));
                    others.push(rest);
                }
            }
        }
        (groups, others)
    }

    /// Ends a union at its variable, unless that belongs to an annotation.
    fn close(&mut self, tail: Ty) -> bool {
        self.store.unify(tail, Ty::empty(RowKind::Union)).is_ok()
    }

    /// Whether a type has no values, once any open union in the way is closed. `Err []` is one.
    fn close_if_empty(&mut self, ty: Ty) -> bool {
        let mut tails = Vec::new();
        is_empty(self.store, ty, &mut tails, &mut { MAX_PROOF })
            && tails.into_iter().all(|tail| self.close(tail))
    }
}

fn is_empty(store: &Store, ty: Ty, tails: &mut Vec<Ty>, budget: &mut usize) -> bool {
    let Some(left) = budget.checked_sub(1) else { return false };
    *budget = left;
    let before = tails.len();
    let mut within = |ty| is_empty(store, ty, tails, budget);
    let found = match store.real(ty) {
        Content::Var(var) if !var.rigid && var.kinds.only_row() == Some(RowKind::Union) => {
            tails.push(ty);
            true
        }
        Content::Apply(Head::Payload, parts) => parts.iter().copied().any(within),
        Content::Row(row) if row.kind == RowKind::Union => {
            row.entries().iter().map(|entry| entry.ty).chain(row.rest).all(within)
        }
        Content::Row(row) => {
            row.entries().iter().any(|it| it.presence == Ty::PRESENT && within(it.ty))
        }
        _ => false,
    };
    if !found {
        tails.truncate(before);
    }
    found
}

impl<'a> Row<'a> {
    fn first(&self) -> &'a Shape {
        self.columns.as_ref().map_or(&Shape::Any, |column| column.shape)
    }

    fn rest(&self) -> Row<'a> {
        let columns = self.columns.as_ref().and_then(|column| column.rest.clone());
        Row {
            columns,
            tests: self.tests - usize::from(!matches!(self.first(), Shape::Any)),
            ..*self
        }
    }

    /// With more columns in front. A row that tests nothing needs none.
    fn with(
        mut self,
        shapes: impl IntoIterator<Item = &'a Shape, IntoIter: DoubleEndedIterator>,
    ) -> Row<'a> {
        for shape in shapes.into_iter().rev() {
            self.tests += usize::from(!matches!(shape, Shape::Any));
            if self.tests > 0 {
                self.columns = Some(Rc::new(Column { shape, rest: self.columns.take() }));
            }
        }
        self
    }
}

/// Takes the patterns of the first columns.
fn take(missing: &mut Missing, count: usize) -> Vec<String> {
    (0..count).map(|_| missing.pop().unwrap_or_else(|| "_".into())).collect()
}

/// Joins the first `count` columns into one.
fn prefixed(
    mut missing: Missing,
    count: usize,
    join: impl FnOnce(Vec<String>) -> String,
) -> Missing {
    let joined = join(take(&mut missing, count));
    missing.push(joined);
    missing
}

fn applied(name: &str, parts: Vec<String>) -> String {
    if parts.is_empty() { name.to_owned() } else { format!("{name}({})", parts.join(", ")) }
}
