//! The type checker.
//!
//! | Part | Job |
//! |---|---|
//! | `declare` | from type syntax to the [`Graph`], and from there to canonical types |
//! | `relate` | subtyping, unions and narrowing |
//! | `infer` | the types of expressions, and the checks on statements |
//!
//! They call each other: `typeof` needs inference, and inference expands aliases when it first
//! looks inside them. So all three are methods of one [`Checker`].

mod declare;
mod infer;
mod relate;

use coil_ir::{Context, Options, Signature};
use coil_source::{Diagnostic, Severity, Span};
use coil_types::{Name, Pack, Shape};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Ast, LocalId, Mode, ModuleId, StatKind};
use crate::graph::{DEPTH_LIMIT, Graph, Ty};

/// The steps that checking may take, besides those that the size of the program earns.
const STEP_LIMIT: usize = 2_000_000;
const STEPS_PER_NODE: usize = 100;

/// How many constructors of a type a message spells out, and how many a signature does.
const SHORT_TYPE: usize = 24;
const LONG_TYPE: usize = 400;

/// The search for a suggestion reads every name in scope, so it is made for the first errors only.
const MOST_SUGGESTIONS: usize = 100;

/// What the checker has learned of a program.
pub(crate) struct Knowledge {
    options: Options,
    graph: Graph,
    declarations: declare::Declarations,
    values: infer::Values,
    wide_unions: relate::WideUnions,
}

impl Knowledge {
    /// `library` is the module that declares the standard library.
    pub(crate) fn new(ast: &Ast, library: ModuleId, options: Options) -> Self {
        Self {
            options,
            graph: Graph::default(),
            declarations: declare::Declarations::new(ast, library),
            values: infer::Values::new(ast),
            wide_unions: relate::WideUnions::default(),
        }
    }

    /// Does some work with a checker. Gives `None` if that reported an error.
    pub(crate) fn with_checker<T>(
        &mut self,
        ast: &Ast,
        context: &mut Context<'_>,
        work: impl FnOnce(&mut Checker<'_, '_>) -> Option<T>,
    ) -> Option<T> {
        let before = context.diagnostics.len();
        let mut checker = Checker {
            ast,
            context,
            options: self.options,
            step_limit: self.graph.steps
                + STEP_LIMIT
                + STEPS_PER_NODE * (ast.exprs.len() + ast.types.len()),
            graph: &mut self.graph,
            declarations: &mut self.declarations,
            values: &mut self.values,
            wide_unions: &mut self.wide_unions,
            intersections: FxHashMap::default(),
            relation: relate::Relation::default(),
            code: infer::Position::new(ast, ast.root()),
            errors: vec![],
            suggestions: 0,
            depth: 0,
            gave_up: false,
        };
        let result = work(&mut checker);
        let mut found = context.diagnostics.split_off(before);
        let mut seen = FxHashSet::default();
        let place = |found: &Diagnostic| found.labels.first().map(|label| label.span);
        found.retain(|found| seen.insert((place(found), found.message.clone())));
        found.sort_by_key(place);
        let failed = found.iter().any(Diagnostic::is_error);
        context.diagnostics.append(&mut found);
        result.filter(|_| !failed)
    }

    /// The variables and functions at the top level of the root file.
    pub(crate) fn signatures(&self, ast: &Ast) -> Vec<Signature> {
        let mut found: Vec<(&Name, Option<Ty>)> = vec![];
        for &stat in &ast[ast[ast.root()].main].body {
            let variable = |&local: &LocalId| (&ast[local].name, self.values.type_of_local(local));
            match &ast[stat].kind {
                StatKind::Local { locals, .. } => found.extend(locals.iter().map(variable)),
                StatKind::LocalFunction { local, .. } => found.push(variable(local)),
                kind => {
                    found.extend(infer::declared_function(ast, kind).and_then(|(_, function)| {
                        Some((ast[function].name.as_ref()?, self.values.type_of_function(function)))
                    }))
                }
            }
        }
        let signature = |(name, ty): (&Name, Option<Ty>)| Signature {
            name: name.to_string(),
            ty: self.graph.print(ast, ty.unwrap_or(Ty::UNCHECKED), LONG_TYPE),
        };
        found.into_iter().map(signature).collect()
    }

    /// An error for each operation on a value of type `any`, which cannot be compiled.
    pub(crate) fn dynamic_operations(&self) -> impl Iterator<Item = Diagnostic> {
        self.values.dynamic_operations.iter().map(|&(span, operation)| {
            Diagnostic::error(
                span,
                format!("compiled code cannot {operation} a value of type `any`"),
            )
            .help("test it first, as in `if type(x) == \"number\" then`, or cast it with `::`")
        })
    }
}

pub(crate) struct Checker<'a, 'c> {
    ast: &'a Ast,
    context: &'a mut Context<'c>,
    options: Options,
    graph: &'a mut Graph,
    declarations: &'a mut declare::Declarations,
    values: &'a mut infer::Values,
    wide_unions: &'a mut relate::WideUnions,
    /// What each intersection of types that cannot change has been worked out to.
    intersections: FxHashMap<Ty, Ty>,
    relation: relate::Relation,
    code: infer::Position,
    /// What is wrong with the code, as opposed to the declarations.
    errors: Vec<Diagnostic>,
    /// How many misspelled names have been given a suggestion.
    suggestions: usize,
    /// How many calls of [`Checker::deeper`] are under way.
    depth: usize,
    step_limit: usize,
    gave_up: bool,
}

impl Checker<'_, '_> {
    /// Checks every module, or with `types_only` just enough to know the root's aliases.
    pub(crate) fn check_program(&mut self) {
        let ast = self.ast;
        if self.checks_code() || self.declarations.has_typeof {
            ast.load_order.iter().for_each(|&module| self.module(module));
        }
        // An alias that is refused makes nonsense of the code that uses it.
        if self.check_declarations() {
            self.context.diagnostics.append(&mut self.errors);
        }
    }

    fn checks_code(&self) -> bool {
        !self.options.types_only
            && self.ast.load_order.iter().any(|&module| self.ast[module].mode != Mode::NoCheck)
    }

    fn is_reporting(&self) -> bool {
        self.code.mode != Mode::NoCheck && !self.options.types_only && !self.gave_up
    }

    fn report(&mut self, error: Diagnostic) {
        if self.is_reporting() {
            self.errors.push(error);
        }
    }

    /// Reports what is an error in strict code, and elsewhere a warning.
    fn report_if_strict(&mut self, mut error: Diagnostic) {
        if self.is_lenient() {
            error.severity = Severity::Warning;
        }
        self.report(error);
    }

    /// Whether to let pass what only might go wrong, in a value whose type nobody wrote.
    fn is_lenient(&self) -> bool {
        self.code.mode != Mode::Strict
    }

    fn may_suggest(&mut self) -> bool {
        self.suggestions += 1;
        self.suggestions <= MOST_SUGGESTIONS
    }

    fn show(&self, ty: Ty) -> String {
        format!("`{}`", self.graph.print(self.ast, ty, SHORT_TYPE))
    }

    fn show_pack(&mut self, pack: &Pack<Ty>) -> String {
        let pack = self.graph.written(Shape::Pack(pack.clone()));
        self.show(pack)
    }

    /// The source of a span, on one line and cut short.
    fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 48;
        let text = &self.context.sources.text(span.file)[span.start as usize..span.end as usize];
        let mut line = text.split_whitespace().take(LONGEST).collect::<Vec<_>>().join(" ");
        if line.len() > LONGEST {
            line.replace_range(line.floor_char_boundary(LONGEST - 3).., "...");
        }
        line
    }

    /// Counts a step. Once a limit is passed it says so, and from then on everything fits.
    fn is_exhausted(&mut self) -> bool {
        self.graph.steps += 1;
        if !self.gave_up && (self.graph.too_deep || self.graph.steps > self.step_limit) {
            let limit = match self.graph.too_deep {
                true => format!("a depth of {DEPTH_LIMIT}"),
                false => format!("{STEP_LIMIT} steps, and {STEPS_PER_NODE} for each expression"),
            };
            let message =
                format!("the types here are too large: checking passes the limit of {limit}");
            // Even in an unchecked module this counts, as the modules after it would go unchecked too.
            if self.checks_code() {
                self.errors.push(Diagnostic::error(self.code.span, message));
            }
            self.gave_up = true;
        }
        self.gave_up
    }

    /// Does work that may lead back to itself through a type, unless that has gone too deep.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= DEPTH_LIMIT {
            self.graph.too_deep = true;
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }
}
