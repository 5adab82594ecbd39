//! Types as Roc writes them, with their alias names, cut short if they are huge.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{DeclarationId, Program};
use crate::store::{Content, Entry, Head, Kinds, RowKind, Ty, Var};
use crate::written::WrittenKind;

/// How many parts of a type a diagnostic shows.
const BRIEF: usize = 40;
/// How many parts of a type a signature shows.
const FULL: usize = 2_000;
/// How many levels of a type are shown. Each level copies the text of those within it.
const DEPTH: usize = 64;

/// Prints types that belong together, so that each variable has one name in all of them.
pub(crate) struct Printer<'a> {
    program: &'a Program,
    limit: usize,
    /// How many more parts of the current type to show.
    budget: usize,
    /// A first pass finds how often each variable occurs, and where cycles close.
    is_rehearsal: bool,
    occurrences: FxHashMap<Ty, usize>,
    recursive: FxHashSet<Ty>,
    path: FxHashSet<Ty>,
    /// In order of appearance.
    named: Vec<Ty>,
    names: FxHashMap<Ty, String>,
    taken: FxHashSet<String>,
    letters_tried: usize,
    /// A node to print by this name, wherever it is not the whole type.
    abbreviation: Option<(Ty, String)>,
}

/// What needs parentheses in some place.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Alone,
    Parameter,
    Argument,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(program: &'a Program, types: &[Ty]) -> Self {
        Self::with_limit(program, types, BRIEF)
    }

    pub(crate) fn show_one(program: &Program, ty: Ty) -> String {
        Printer::new(program, &[ty]).show(ty)
    }

    /// A type in full, with its `where` clause.
    pub(crate) fn signature(program: &Program, ty: Ty) -> String {
        let mut printer = Printer::with_limit(program, &[ty], FULL);
        let shown = printer.show(ty);
        let bound = |ty: &Ty| {
            let var = program.store.as_var(*ty).filter(|var| shows_abilities(var))?;
            let mut names: Vec<_> =
                var.abilities.iter().map(|&it| program.ability_name(it)).collect();
            names.sort_unstable();
            Some(format!("{} implements {}", printer.names[ty], names.join(" & ")))
        };
        let bounds: Vec<String> = printer.named.iter().filter_map(bound).collect();
        if bounds.is_empty() { shown } else { format!("{shown} where {}", bounds.join(", ")) }
    }

    /// An opaque type called `name` that wraps the recursive type `ty`: its left and right sides.
    /// Its records and unions are closed.
    pub(crate) fn as_opaque(program: &Program, ty: Ty, name: &str) -> (String, String) {
        let ty = program.store.resolve(ty);
        let mut printer = Printer::with_limit(program, &[ty, ty], BRIEF);
        printer.abbreviation = Some((ty, name.to_owned()));
        printer.show(ty);
        let variables = printer.named.iter().filter(|&&it| program.store.as_var(it).is_some());
        let variables = variables.map(|variable| format!(" {}", printer.names[variable]));
        let head = name.to_owned() + &variables.collect::<String>();
        printer.abbreviation = Some((ty, head.clone()));
        (head, printer.show(ty))
    }

    pub(crate) fn show(&mut self, ty: Ty) -> String {
        self.budget = self.limit;
        self.print(ty, Place::Alone, true)
    }

    fn with_limit(program: &'a Program, types: &[Ty], limit: usize) -> Self {
        let (occurrences, recursive, path, named, names, taken) = Default::default();
        let mut printer = Printer {
            program,
            limit,
            budget: 0,
            is_rehearsal: true,
            occurrences,
            recursive,
            path,
            named,
            names,
            taken,
            letters_tried: 0,
            abbreviation: None,
        };
        types.iter().for_each(|&ty| drop(printer.show(ty)));
        printer.is_rehearsal = false;
        printer
    }

    /// `is_output` says whether a union's being open goes without saying.
    fn print(&mut self, ty: Ty, place: Place, is_output: bool) -> String {
        let ty = self.visible(ty);
        let abbreviation = self.abbreviation.as_ref().filter(|(short, _)| *short == ty);
        if self.path.contains(&ty) {
            if let Some((_, name)) = abbreviation {
                return parenthesize(name.clone(), place == Place::Argument && name.contains(' '));
            }
            self.recursive.insert(ty);
            return self.name(ty);
        }
        let is_abbreviated = abbreviation.is_some();
        if self.budget == 0 || self.path.len() == DEPTH {
            return "…".into();
        }
        self.budget -= 1;
        let is_named = self.recursive.contains(&ty) && !is_abbreviated;
        self.path.insert(ty);
        let shown = self.structure(ty, if is_named { Place::Parameter } else { place }, is_output);
        self.path.remove(&ty);
        match is_named {
            true => parenthesize(format!("{shown} as {}", self.name(ty)), place != Place::Alone),
            false => shown,
        }
    }

    /// Looks through aliases that have no name, or whose union has since gained tags.
    fn visible(&self, ty: Ty) -> Ty {
        let store = &self.program.store;
        match store.content(ty) {
            Content::Alias { name: Some(id), real, .. } if !self.has_grown(*id, *real) => {
                store.root(ty)
            }
            _ => store.resolve(ty),
        }
    }

    fn has_grown(&self, id: DeclarationId, real: Ty) -> bool {
        match &self.program.declarations[id].body.ty.kind {
            WrittenKind::Row(RowKind::Union, tags, None) => {
                self.program.store.width(real) > tags.len()
            }
            _ => false,
        }
    }

    fn structure(&mut self, ty: Ty, place: Place, is_output: bool) -> String {
        match self.program.store.content(ty) {
            Content::Error => "?".into(),
            Content::Var(var) => self.variable(ty, var, place, is_output),
            Content::Row(row) => self.row(ty, row.kind, is_output),
            Content::Alias { name: Some(id), args, .. }
            | Content::Apply(Head::Opaque(id), args) => self.declared(*id, args, place, is_output),
            Content::Alias { real, .. } => self.print(*real, place, is_output),
            Content::Apply(Head::Function, _) => self.function(ty, place, is_output),
            Content::Apply(Head::Number(number), _) => number.name().into(),
            Content::Apply(head, args) => {
                self.applied(&format!("{head:?}"), args, place, is_output)
            }
        }
    }

    fn applied(&mut self, name: &str, args: &[Ty], place: Place, is_output: bool) -> String {
        let mut shown = name.to_owned();
        for &arg in args {
            shown = shown + " " + &self.print(arg, Place::Argument, is_output);
        }
        parenthesize(shown, place == Place::Argument && !args.is_empty())
    }

    fn declared(
        &mut self,
        id: DeclarationId,
        args: &[Ty],
        place: Place,
        is_output: bool,
    ) -> String {
        let program = self.program;
        let mut shown = program.declaration_name(id).to_owned();
        for (&arg, parameter) in args.iter().zip(&program.declarations[id].body.variables) {
            // `Point a`, and not `Point (Num a)`, where the alias itself says that `a` is a number.
            let arg = match program.store.as_var(arg) {
                Some(var) if parameter.kinds == var.kinds.widened() => {
                    self.occurrence(program.store.resolve(arg), var)
                }
                _ => self.print(arg, Place::Argument, is_output),
            };
            shown = shown + " " + &arg;
        }
        parenthesize(shown, place == Place::Argument && !args.is_empty())
    }

    fn function(&mut self, ty: Ty, place: Place, is_output: bool) -> String {
        let store = &self.program.store;
        let Some((parameters, result, effect)) = store.as_function(ty) else { return "?".into() };
        let parameters: Vec<String> =
            parameters.iter().map(|&it| self.print(it, Place::Parameter, false)).collect();
        let arrow = if store.resolve(effect) == Ty::EFFECTFUL { "=>" } else { "->" };
        let result = self.print(result, Place::Parameter, is_output);
        parenthesize(format!("{} {arrow} {result}", parameters.join(", ")), place != Place::Alone)
    }

    fn row(&mut self, ty: Ty, kind: RowKind, is_output: bool) -> String {
        let store = &self.program.store;
        let (mut entries, tail) = store.flatten(ty);
        entries.retain(|entry| store.resolve(entry.presence) != Ty::ABSENT);
        if kind == RowKind::Tuple {
            entries.sort_by_key(|entry| entry.label.len());
        }
        let mut parts = Vec::new();
        for entry in &entries {
            if self.budget == 0 {
                parts.push("…".into());
                break;
            }
            if let (RowKind::Tuple, Ok(position)) = (kind, entry.label.parse::<usize>()) {
                parts.resize(position.max(parts.len()), "*".into());
            }
            parts.push(self.entry(kind, entry, is_output));
        }
        let rest = tail.map(|tail| self.rest(tail, kind, is_output)).unwrap_or_default();
        brackets(kind, &parts.join(", ")) + &rest
    }

    fn entry(&mut self, kind: RowKind, entry: &Entry, is_output: bool) -> String {
        let store = &self.program.store;
        match kind {
            RowKind::Tuple => self.print(entry.ty, Place::Parameter, is_output),
            RowKind::Record => {
                let sign = if store.resolve(entry.presence) == Ty::PRESENT { ":" } else { "?" };
                format!("{} {sign} {}", entry.label, self.print(entry.ty, Place::Alone, is_output))
            }
            RowKind::Union => {
                self.budget -= 1;
                self.applied(&entry.label, store.payload(entry), Place::Alone, is_output)
            }
        }
    }

    fn rest(&mut self, tail: Ty, kind: RowKind, is_output: bool) -> String {
        let is_definition = self.abbreviation.is_some();
        let Some(var) = self.program.store.as_var(tail).filter(|_| !is_definition) else {
            return String::new();
        };
        let name = self.occurrence(tail, var);
        let is_implied =
            kind == RowKind::Union && !var.rigid && (is_output || var.sealed.is_some());
        if is_implied && name == "*" { String::new() } else { name }
    }

    fn variable(&mut self, ty: Ty, var: &Var, place: Place, is_output: bool) -> String {
        if let Some(kind) = var.kinds.only_row().filter(|_| !var.rigid || var.name.is_none()) {
            return brackets(kind, "") + &self.rest(ty, kind, is_output);
        }
        let name = self.occurrence(ty, var);
        let family = match var.kinds.widened() {
            Kinds::INT => "Int",
            Kinds::FRAC => "Frac",
            Kinds::NUM => "Num",
            _ => return name,
        };
        parenthesize(format!("{family} {name}"), place == Place::Argument)
    }

    /// A variable's name, or `*` if it needs none.
    fn occurrence(&mut self, ty: Ty, var: &Var) -> String {
        if self.is_rehearsal {
            *self.occurrences.entry(ty).or_default() += 1;
            let written = var.name.filter(|_| var.rigid);
            self.taken.extend(written.map(|name| self.program.symbols[name].to_owned()));
        }
        let is_alone = self.occurrences.get(&ty).is_none_or(|&count| count < 2);
        let needs_name = (var.rigid && var.name.is_some()) || shows_abilities(var);
        if is_alone && !needs_name { "*".into() } else { self.name(ty) }
    }

    fn name(&mut self, ty: Ty) -> String {
        if self.is_rehearsal {
            return String::new();
        }
        if !self.names.contains_key(&ty) {
            // A flexible variable keeps the name that it had in some annotation, if that is free.
            let hint = self.program.store.as_var(ty).and_then(|var| {
                let name = &self.program.symbols[var.name?];
                let is_free = match var.rigid {
                    true => self.names.values().all(|used| used != name),
                    false => !self.taken.contains(name),
                };
                is_free.then(|| name.to_owned())
            });
            let name = hint.unwrap_or_else(|| self.next_letter());
            self.taken.insert(name.clone());
            self.names.insert(ty, name);
            self.named.push(ty);
        }
        self.names[&ty].clone()
    }

    fn next_letter(&mut self) -> String {
        loop {
            let (round, letter) = (self.letters_tried / 26, self.letters_tried % 26);
            self.letters_tried += 1;
            let letter = char::from(b'a' + letter as u8);
            let name = if round == 0 { letter.to_string() } else { format!("{letter}{round}") };
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }
}

/// Every number has the abilities that it can have, and a row's are those of its entries.
fn shows_abilities(var: &Var) -> bool {
    !var.abilities.is_empty() && var.kinds.contains(Kinds::OTHER)
}

fn brackets(kind: RowKind, inside: &str) -> String {
    match kind {
        RowKind::Record if inside.is_empty() => "{}".into(),
        RowKind::Record => format!("{{ {inside} }}"),
        RowKind::Tuple => format!("({inside})"),
        RowKind::Union => format!("[{inside}]"),
    }
}

fn parenthesize(text: String, needed: bool) -> String {
    if needed { format!("({text})") } else { text }
}
