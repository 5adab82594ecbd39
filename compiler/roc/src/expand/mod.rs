//! From written types to the graph of inference.
//!
//! An alias is expanded once for each list of arguments, from a queue, so a recursive alias ties
//! itself into a cycle and a long chain of aliases takes no stack. Those expansions are closed and
//! shared. An annotation then opens the unions in its result, so that `Str -> [A, B]` can be used
//! where `[A, B, C]` is wanted: see `open.rs`.

mod open;

use coil_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use self::open::Position;
use crate::print::Printer;
use crate::program::{AnnotationId, DeclarationId, Program};
use crate::store::{Args, Content, Entry, Head, Kinds, Level, MAX_NODES, RowKind, Ty, Var};
use crate::written::{Variable, Written, WrittenEntry, WrittenKind};

/// How many instances of aliases and opaque types with parameters one type may need.
pub(crate) const MAX_INSTANCES: usize = 250_000;
/// How many terms their bodies may have in all, since one body can be long.
pub(crate) const MAX_TERMS: usize = 8_000_000;

#[derive(Default)]
pub(crate) struct Expansions {
    /// Instances of aliases, and their arguments. Equal arguments must be one node for the
    /// expansion of a recursive alias to end.
    shared: FxHashMap<Key, Ty>,
    /// Whether any of them has an optional field.
    has_optional: bool,
    /// Whether the limit on instances has been reported.
    exhausted: bool,
    /// How many terms have been built for instances with arguments.
    pub terms: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Apply(Head, Args),
    Row(RowKind, Vec<Entry>, Option<Ty>),
    /// An alias, or what an opaque type wraps.
    Instance(DeclarationId, Args),
    /// An `as` in a declaration, and what it mentions from outside.
    Recursive(Span, Args),
}

/// What an annotation is on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// A definition that is generic in the annotation's variables.
    Generic,
    /// A local value. Its variables are for inference to fill in.
    Value,
    /// A member of an ability. Only the errors of a `Result` are left open, since every
    /// implementation must leave them open too.
    Member,
    /// A type by itself, all closed.
    Alone,
}

/// An annotation as a type.
pub(crate) struct Signature {
    pub ty: Ty,
    /// One for each of the annotation's variables.
    pub variables: Vec<Ty>,
    /// The variables that it implies: the rests of open unions, and optional fields.
    pub implied: Vec<Ty>,
}

impl Program {
    /// `known` gives those of the annotation's variables that already stand for something.
    pub(crate) fn signature(
        &mut self,
        annotation: AnnotationId,
        purpose: Purpose,
        level: Level,
        known: impl Fn(usize, &Variable) -> Option<Ty>,
    ) -> Signature {
        let annotation = self.annotations[annotation].clone();
        let mut variables = Vec::new();
        for (index, variable) in annotation.variables.iter().enumerate() {
            let rigid = purpose != Purpose::Value && !variable.is_hole;
            let var = Var { rigid, name: variable.name, ..Var::default() };
            let ty =
                known(index, variable).unwrap_or_else(|| self.store.add(Content::Var(var), level));
            self.store.update_var(ty, |var| var.add_abilities(&variable.abilities));
            variables.push(ty);
        }
        let mut expander = Expander::new(self, annotation.ty.span);
        let mut frame = Frame { variables: &variables, binders: Vec::new(), level };
        let ty = expander.build(&annotation.ty, &mut frame, Position::of_annotation(purpose));
        let implied = std::mem::take(&mut expander.implied);
        expander.finish();
        Signature { ty, variables, implied }
    }

    /// An alias at these arguments, or what an opaque type wraps.
    pub(crate) fn representation(&mut self, id: DeclarationId, args: &[Ty]) -> Ty {
        let args = args.iter().map(|&arg| self.store.root(arg)).collect();
        let span = self.declarations[id].name.span;
        let mut expander = Expander::new(self, span);
        let ty = expander.instance(id, args);
        expander.finish();
        ty
    }

    /// The type that a declaration names.
    pub(crate) fn declared_type(&mut self, id: DeclarationId, args: &[Ty]) -> Ty {
        match self.declarations[id].nominal {
            Some(_) => self.store.apply(Head::Opaque(id), args.iter().copied()),
            None => self.representation(id, args),
        }
    }

    /// A flexible variable for each parameter of a declaration.
    pub(crate) fn fresh_arguments(&mut self, id: DeclarationId, level: Level) -> Args {
        let fresh = |parameter: &Variable| {
            let mut var = Var { kinds: parameter.kinds, ..Var::default() };
            var.add_abilities(&parameter.abilities);
            self.store.add(Content::Var(var), level)
        };
        self.declarations[id].body.variables.iter().map(fresh).collect()
    }
}

struct Expander<'a> {
    program: &'a mut Program,
    /// What is being expanded.
    span: Span,
    queue: Vec<(Ty, DeclarationId, Args)>,
    /// The aliases that have been filled in since the last look for empty cycles.
    unchecked: Vec<(Ty, Span)>,
    /// Types that must be of certain kinds, and whether they are in an annotation.
    demands: Vec<(Ty, Kinds, Span, bool)>,
    instances: usize,
    /// The count of terms when this expansion began.
    first_term: usize,
    implied: Vec<Ty>,
}

/// What the variables and `as` names of one annotation or instance stand for.
struct Frame<'a> {
    variables: &'a [Ty],
    binders: Vec<Ty>,
    level: Level,
}

impl Frame<'_> {
    /// What a type takes from this frame.
    fn mentioned(&self, written: &Written) -> Args {
        let mut mentioned = Args::new();
        written.walk(&mut |part| match part.kind {
            WrittenKind::Variable(index) => mentioned.push(self.variables[index]),
            WrittenKind::Back(index) => mentioned.extend(self.binders.get(index).copied()),
            _ => {}
        });
        mentioned
    }
}

impl<'a> Expander<'a> {
    fn new(program: &'a mut Program, span: Span) -> Self {
        let (queue, unchecked, demands, implied) = Default::default();
        let first_term = program.expansions.terms;
        Expander { program, span, queue, unchecked, demands, instances: 0, first_term, implied }
    }

    fn build(&mut self, written: &Written, frame: &mut Frame<'_>, at: Position) -> Ty {
        self.program.expansions.terms +=
            usize::from(!at.in_annotation && !frame.variables.is_empty());
        match &written.kind {
            WrittenKind::Variable(index) => frame.variables[*index],
            WrittenKind::Back(index) => frame.binders.get(*index).copied().unwrap_or(Ty::ERROR),
            WrittenKind::Error => Ty::ERROR,
            WrittenKind::Number(kinds, inner) => self.build_as(*kinds, inner, frame, at),
            WrittenKind::Builtin(head, args) => {
                let count = args.len();
                let build =
                    |(index, arg)| self.build(arg, frame, at.written_argument(*head, index, count));
                let args = args.iter().enumerate().map(build).collect();
                self.application(*head, args, at)
            }
            WrittenKind::Declared(id, args) => self.declared(*id, args, frame, at),
            WrittenKind::Row(kind, entries, rest) => {
                self.row(*kind, entries, rest.as_deref(), frame, at)
            }
            WrittenKind::Recursive(body) => self.recursive(body, written.span, frame, at),
        }
    }

    fn recursive(&mut self, body: &Written, span: Span, frame: &mut Frame<'_>, at: Position) -> Ty {
        let Program { store, expansions, .. } = self.program;
        let new = store.add(Content::Error, frame.level);
        let ty = match at.is_shared && !at.in_annotation {
            true => {
                *expansions.shared.entry(Key::Recursive(span, frame.mentioned(body))).or_insert(new)
            }
            false => new,
        };
        frame.binders.push(ty);
        // Even a known body is built, since the names of the `as` in it are numbered in order.
        let real = self.build(body, frame, at);
        if ty == new {
            self.program.store.define(ty, Content::Alias { name: None, args: Args::new(), real });
            self.unchecked.push((ty, span));
        }
        self.drain_in(at);
        ty
    }

    /// Builds a type that must be of these kinds.
    fn build_as(
        &mut self,
        kinds: Kinds,
        written: &Written,
        frame: &mut Frame<'_>,
        at: Position,
    ) -> Ty {
        let ty = self.build(written, frame, at);
        // A parameter's kinds are checked where its argument is written.
        let is_parameter = !at.in_annotation && matches!(written.kind, WrittenKind::Variable(_));
        if kinds != Kinds::ANY && !is_parameter {
            self.demands.push((ty, kinds, written.span, at.in_annotation));
        }
        ty
    }

    fn application(&mut self, head: Head, args: Args, at: Position) -> Ty {
        let Program { store, expansions, .. } = self.program;
        if !at.is_shared {
            return store.apply(head, args);
        }
        let key = Key::Apply(head, args.clone());
        *expansions.shared.entry(key).or_insert_with(|| store.apply(head, args))
    }

    fn declared(
        &mut self,
        id: DeclarationId,
        written: &[Written],
        frame: &mut Frame<'_>,
        at: Position,
    ) -> Ty {
        let is_result = self.program.declaration_name(id) == "Result";
        let mut args = Args::new();
        for (index, arg) in written.iter().enumerate() {
            let parameter = self.program.declarations[id].body.variables[index].clone();
            if parameter.is_phantom && !at.in_annotation {
                args.push(Ty::empty(RowKind::Record));
                // An `as` in it still takes its number.
                arg.walk(&mut |part| {
                    if let WrittenKind::Recursive(_) = part.kind {
                        frame.binders.push(Ty::ERROR);
                    }
                });
                continue;
            }
            let inside = at.declared_argument(is_result && index == 1);
            let ty = self.build_as(parameter.kinds, arg, frame, inside);
            if at.in_annotation {
                self.program.store.update_var(ty, |var| var.add_abilities(&parameter.abilities));
            }
            args.push(ty);
        }
        if self.program.declarations[id].nominal.is_some() {
            return self.application(Head::Opaque(id), args, at);
        }
        // A new node for the same argument would keep a recursive alias from coming round.
        if let Some(index) =
            self.program.declarations[id].is_parameter.filter(|_| !at.in_annotation)
        {
            return args[index];
        }
        let instance = self.instance(id, args.clone());
        self.drain_in(at);
        if at.in_annotation { self.open(instance, &args, frame.level, at) } else { instance }
    }

    fn row(
        &mut self,
        kind: RowKind,
        written: &[WrittenEntry],
        rest: Option<&Written>,
        frame: &mut Frame<'_>,
        at: Position,
    ) -> Ty {
        let mut entries = Vec::with_capacity(written.len());
        for entry in written {
            let ty = self.build(&entry.ty, frame, at);
            let presence =
                if entry.optional { self.optional(frame.level, at) } else { Ty::PRESENT };
            entries.push(Entry { label: entry.label.clone(), ty, presence });
        }
        let rest = match rest {
            Some(rest) => Some(self.build_as(Kinds::row(kind), rest, frame, at.closed())),
            None => (kind == RowKind::Union && at.is_open).then(|| self.open_rest(frame.level)),
        };
        let Program { store, expansions, .. } = self.program;
        if !at.is_shared {
            return store.row(kind, entries, rest);
        }
        let key = Key::Row(kind, entries.clone(), rest);
        *expansions.shared.entry(key).or_insert_with(|| store.row(kind, entries, rest))
    }

    /// The node of an instance, which the queue will fill in.
    fn instance(&mut self, id: DeclarationId, args: Args) -> Ty {
        let Program { store, expansions, .. } = self.program;
        let key = Key::Instance(id, args.clone());
        if let Some(&ty) = expansions.shared.get(&key) {
            return ty;
        }
        self.instances += usize::from(!args.is_empty());
        let limits = [
            (self.instances, MAX_INSTANCES, "instances of aliases in one type"),
            (
                expansions.terms - self.first_term,
                MAX_TERMS,
                "terms in the instances of aliases in one type",
            ),
            (store.len(), MAX_NODES, "nodes in the types of one program"),
        ];
        let passed = limits.iter().find(|(count, limit, _)| expansions.exhausted || count > limit);
        if let Some((_, limit, what)) = passed {
            self.give_up(id, format!("the limit is {limit} {what}"));
            return Ty::ERROR;
        }
        let ty = store.add(Content::Error, store.highest_level(args.iter().copied()));
        expansions.shared.insert(key, ty);
        self.queue.push((ty, id, args));
        ty
    }

    fn give_up(&mut self, id: DeclarationId, limit: String) {
        self.queue.clear();
        if !std::mem::replace(&mut self.program.expansions.exhausted, true) {
            let error = Diagnostic::error(self.span, "this type is too large to expand")
                .also(self.program.declarations[id].name.span, "the limit was passed in this alias")
                .note(limit);
            self.program.diagnostics.push(error);
        }
    }

    fn drain_in(&mut self, at: Position) {
        if at.in_annotation {
            self.drain();
        }
    }

    fn drain(&mut self) {
        while let Some((ty, id, args)) = self.queue.pop() {
            let declaration = &self.program.declarations[id];
            let (body, span) = (declaration.body.ty.clone(), declaration.name.span);
            let name = declaration.nominal.is_none().then_some(id);
            let level = self.program.store.level(ty);
            let mut frame = Frame { variables: &args, binders: Vec::new(), level };
            let real = self.build(&body, &mut frame, Position::OF_DECLARATION);
            self.program.store.define(ty, Content::Alias { name, args, real });
            self.unchecked.push((ty, span));
        }
        self.break_empty_cycles();
    }

    /// Refuses `A : A` and `A : [X]A`, and points each alias straight at its structure.
    fn break_empty_cycles(&mut self) {
        let Program { store, diagnostics, .. } = self.program;
        let mut walk_of: FxHashMap<Ty, usize> = FxHashMap::default();
        for (walk, (start, span)) in self.unchecked.drain(..).enumerate() {
            let mut path = Vec::new();
            let mut next = Some(start);
            while let Some(ty) = next.map(|ty| store.root(ty)) {
                if let Some(&earlier) = walk_of.get(&ty) {
                    if earlier == walk {
                        store.define(ty, Content::Error);
                        let message =
                            "this type is defined as itself, with no structure in between";
                        diagnostics.push(Diagnostic::error(span, message));
                    }
                    break;
                }
                walk_of.insert(ty, walk);
                path.push(ty);
                next = match store.content(ty) {
                    Content::Alias { real, .. } => Some(*real),
                    Content::Row(row) => row.rest,
                    _ => None,
                };
            }
            for &ty in path.iter().rev() {
                if let Content::Alias { name, args, real } = store.content(ty).clone()
                    && let Content::Alias { real, .. } = *store.content(real)
                {
                    store.define(ty, Content::Alias { name, args, real });
                }
            }
        }
    }

    fn finish(mut self) {
        self.drain();
        for (ty, kinds, span, in_annotation) in std::mem::take(&mut self.demands) {
            let has = match self.program.store.real(ty) {
                Content::Var(var) => var.kinds,
                Content::Apply(Head::Number(number), _) => Kinds::number(*number),
                Content::Row(row) => Kinds::row(row.kind),
                Content::Error => Kinds::ANY,
                _ => Kinds::OTHER,
            };
            if !has.overlaps(kinds) {
                let shown = Printer::show_one(self.program, ty);
                let message = format!("this must be {}, but it is `{shown}`", describe(kinds));
                self.program.diagnostics.push(Diagnostic::error(span, message));
            } else if in_annotation {
                self.program.store.update_var(ty, |var| var.kinds = var.kinds & kinds);
            }
        }
    }
}

fn describe(kinds: Kinds) -> &'static str {
    match (kinds, kinds.only_row()) {
        (_, Some(RowKind::Record)) => "a record",
        (_, Some(RowKind::Tuple)) => "a tuple",
        (_, Some(RowKind::Union)) => "a tag union",
        (Kinds::INT, _) => "an integer type",
        (Kinds::FRAC, _) => "a fractional type",
        (Kinds::NUM, _) => "a number type",
        _ => "two kinds of type at once",
    }
}
