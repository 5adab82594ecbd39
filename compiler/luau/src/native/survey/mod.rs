//! What the syntax alone tells about a program, found once before the analysis.

mod assignments;
mod constants;
mod construction;
mod groups;
mod visit;

use std::collections::BTreeSet;

use coil_source::Span;
use coil_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use construction::Construction;
pub(super) use groups::Member;
pub(super) use visit::bare;
use visit::path;

use crate::ast::{
    Ast, Block, ExprId, ExprKind, FunctionId, LocalId, ModuleId, StatKind, TableItem,
};

/// Where a local variable is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    /// In registers. A closure takes a copy.
    Plain,
    /// In a cell, because it is assigned and closures share it.
    Shared,
    /// In a global, because closures use it and it is declared only once.
    Static,
    /// Nowhere: it is a function of the library.
    Library(FunctionId),
    /// Nowhere: it is one of some functions that call each other, and is remade from their cell.
    Grouped(Member),
}

#[derive(Default)]
pub(super) struct Survey {
    storage: FxHashMap<LocalId, Storage>,
    /// Where each local is assigned to.
    assignments: FxHashMap<LocalId, BTreeSet<u32>>,
    /// Where each local is last mentioned.
    last_mentions: FxHashMap<LocalId, u32>,
    /// The locals that are always one number.
    numbers: FxHashMap<LocalId, f64>,
    /// Locals such as `local type = type`.
    aliases: FxHashMap<LocalId, Name>,
    /// The paths of the tables that are given functions or metamethods.
    class_like: FxHashSet<String>,
    /// Locals that start as the result of a call.
    call_results: FxHashSet<LocalId>,
    pub assigned_globals: FxHashSet<Name>,
    /// The local by which a `local function` refers to itself.
    pub own_names: FxHashMap<FunctionId, LocalId>,
    /// The function literals that are evaluated at most once.
    pub run_once: FxHashSet<FunctionId>,
    /// The functions that may raise an error in the name of their caller.
    pub blaming: FxHashSet<FunctionId>,
    /// The functions that have a table constructor.
    pub constructing: FxHashSet<FunctionId>,
    /// The innermost loops that assign to no `t[k]`.
    pub reading_loops: FxHashSet<Span>,
    /// By table constructor.
    pub constructions: FxHashMap<ExprId, Construction>,
    /// The shared locals that are assigned before the rest of their statement is evaluated.
    pub early_targets: FxHashSet<ExprId>,
    /// The targets of assignments to a new table that has no metatable yet.
    pub first_stores: FxHashSet<ExprId>,
    /// The calls of `setmetatable` that give a new table its first metatable.
    pub first_metatables: FxHashSet<ExprId>,
    /// The calls of `setmetatable` on a table that is no longer new.
    pub later_metatables: FxHashSet<ExprId>,
    /// The members of each group of functions, by its leader.
    pub groups: FxHashMap<LocalId, Vec<(LocalId, FunctionId)>>,
    /// The leader of the group that a function is in.
    pub leaders: FxHashMap<FunctionId, LocalId>,
}

/// Where some code stands.
#[derive(Clone, Copy)]
struct Scope {
    function: FunctionId,
    runs_once: bool,
}

impl Survey {
    pub(super) fn new(ast: &Ast, library: &[ModuleId]) -> Self {
        let mut survey = Self::default();
        for stat in ast.stats.values() {
            if library.iter().all(|&module| ast[module].file != stat.span.file) {
                survey.note_globals(ast, &stat.kind);
            }
            survey.note_variables(ast, &stat.kind);
        }
        for &module in ast.load_order.iter().chain(library) {
            let function = ast[module].main;
            survey.block(ast, &ast[function].body, Scope { function, runs_once: true });
        }
        for &stat in library.iter().flat_map(|&module| &ast[ast[module].main].body) {
            if let StatKind::LocalFunction { local, function } = ast[stat].kind {
                survey.storage.insert(local, Storage::Library(function));
            }
        }
        survey
    }

    pub(super) fn storage(&self, ast: &Ast, local: LocalId) -> Storage {
        match self.storage.get(&local) {
            _ if !ast[local].captured => Storage::Plain,
            Some(&storage) => storage,
            None if ast[local].assigned => Storage::Shared,
            None => Storage::Plain,
        }
    }

    pub(super) fn is_assigned_within(&self, local: LocalId, span: Span) -> bool {
        let places = self.assignments.get(&local);
        places.is_some_and(|places| places.range(span.start..span.end).next().is_some())
    }

    /// Whether code after `span` may look for a local. A group's cell serves all of its members.
    pub(super) fn is_needed_after(&self, local: LocalId, span: Span) -> bool {
        self.last_mentions.get(&local).is_some_and(|&last| last >= span.end)
            || self.groups.contains_key(&local)
    }

    /// The name of the library's global that an expression always has the value of.
    pub(super) fn builtin<'a>(&'a self, ast: &'a Ast, expr: ExprId) -> Option<&'a str> {
        let name = match &ast[bare(ast, expr)].kind {
            ExprKind::Global(name) => name,
            ExprKind::Local(local) => self.aliases.get(local)?,
            _ => return None,
        };
        (!self.assigned_globals.contains(name)).then_some(name)
    }

    fn note_globals(&mut self, ast: &Ast, stat: &StatKind) {
        for &target in targets(stat) {
            if let ExprKind::Global(name) = &ast[target].kind {
                self.assigned_globals.insert(name.clone());
            }
        }
    }

    fn note_variables(&mut self, ast: &Ast, stat: &StatKind) {
        for &target in targets(stat) {
            if let ExprKind::Local(local) = ast[target].kind {
                self.assignments.entry(local).or_default().insert(ast[target].span.start);
            }
        }
        match stat {
            StatKind::LocalFunction { local, function } if !ast[*local].assigned => {
                self.own_names.insert(*function, *local);
            }
            StatKind::Local { locals, values } => {
                for (&local, &value) in locals.iter().zip(values) {
                    if let ExprKind::Global(name) = &ast[bare(ast, value)].kind
                        && !ast[local].assigned
                    {
                        self.aliases.insert(local, name.clone());
                    }
                }
            }
            StatKind::Assign { targets, values } => {
                for (&target, &value) in targets.iter().zip(values) {
                    if let ExprKind::Field { object, name } = &ast[target].kind
                        && (name.name.starts_with("__") || is_function(ast, value))
                    {
                        self.class_like.extend(path(ast, *object));
                    }
                }
            }
            _ => {}
        }
    }

    fn block(&mut self, ast: &Ast, block: &Block, scope: Scope) {
        self.find_constructions(ast, block);
        if !scope.runs_once {
            self.find_group(ast, block);
        }
        for &stat in block {
            let kind = &ast[stat].kind;
            self.declarations(ast, kind, scope);
            let (exprs, blocks) = visit::parts(kind);
            let runs_once = scope.runs_once && !is_loop(kind);
            if is_loop(kind) && only_reads(ast, blocks[0]) {
                self.reading_loops.insert(ast[stat].span);
            }
            for expr in exprs {
                self.expr(ast, expr, Scope { runs_once, ..scope });
            }
            for block in blocks {
                self.block(ast, block, Scope { runs_once, ..scope });
            }
        }
    }

    fn declarations(&mut self, ast: &Ast, stat: &StatKind, scope: Scope) {
        let mut named_values = vec![];
        match stat {
            StatKind::LocalFunction { local, function } => {
                self.storage.extend(scope.runs_once.then_some((*local, Storage::Static)));
                self.function(ast, *function, scope);
            }
            StatKind::Local { locals, values } => {
                let statics = locals.iter().filter(|_| scope.runs_once);
                self.storage.extend(statics.map(|&local| (local, Storage::Static)));
                for (&local, &value) in locals.iter().zip(values) {
                    named_values.push((visit::local_path(local), value));
                    self.note_number(ast, local, value);
                    if self.is_made_by_call(ast, value, scope) {
                        self.call_results.insert(local);
                    }
                }
            }
            StatKind::Assign { targets, values } => {
                self.find_early_targets(ast, scope.function, targets, values);
                let paths = targets.iter().zip(values);
                named_values
                    .extend(paths.filter_map(|(&to, &value)| Some((path(ast, to)?, value))));
            }
            _ => {}
        }
        for (path, value) in named_values {
            if let Some(table) = self.new_table(ast, value)
                && scope.runs_once
                && self.class_like.contains(&path)
            {
                self.constructions.entry(table).or_default().is_static = true;
            }
        }
    }

    fn function(&mut self, ast: &Ast, function: FunctionId, outer: Scope) {
        self.run_once.extend(outer.runs_once.then_some(function));
        self.block(ast, &ast[function].body, Scope { function, runs_once: false });
    }

    fn expr(&mut self, ast: &Ast, expr: ExprId, scope: Scope) {
        match &ast[expr].kind {
            ExprKind::Local(local) => {
                let last = self.last_mentions.entry(*local).or_default();
                *last = ast[expr].span.start.max(*last);
            }
            ExprKind::Function(function) => self.function(ast, *function, scope),
            ExprKind::Table(items) => {
                self.constructing.insert(scope.function);
                let is_meta = |item: &TableItem| matches!(item, TableItem::Named(key, _) if key.name.starts_with("__"));
                if scope.runs_once && items.iter().any(is_meta) {
                    self.constructions.entry(expr).or_default().is_static = true;
                }
            }
            ExprKind::Call { callee, args } if self.builtin(ast, *callee) == Some("error") => {
                let level = args.get(1).map(|&level| &ast[level].kind);
                if level.is_some_and(|level| !matches!(level, ExprKind::Number(0.0 | 1.0))) {
                    self.blaming.insert(scope.function);
                }
            }
            _ => self.note_metatable(ast, expr, scope),
        }
        for operand in visit::operands(&ast[expr].kind) {
            self.expr(ast, operand, scope);
        }
    }

    fn note_metatable(&mut self, ast: &Ast, call: ExprId, scope: Scope) {
        let Some((table, metatable)) = self.setmetatable_call(ast, call) else { return };
        match ast[table].kind {
            ExprKind::Table(_) => self.attach(ast, table, call, metatable),
            // The constructor of a derived class takes over what that of its base class made.
            _ if self.is_made_by_call(ast, table, scope) => {}
            _ if self.first_metatables.contains(&call) => {}
            _ => drop(self.later_metatables.insert(call)),
        }
    }

    /// Whether it is the result of a call, or a local of this function that starts as one.
    fn is_made_by_call(&self, ast: &Ast, expr: ExprId, scope: Scope) -> bool {
        match ast[bare(ast, expr)].kind {
            ExprKind::Call { .. } | ExprKind::MethodCall { .. } => {
                self.new_table(ast, expr).is_none()
            }
            ExprKind::Local(local) => {
                ast[local].owner == scope.function
                    && ast[scope.function].parent.is_some()
                    && self.call_results.contains(&local)
            }
            _ => false,
        }
    }
}

fn targets(stat: &StatKind) -> &[ExprId] {
    match stat {
        StatKind::Assign { targets, .. } => targets,
        StatKind::CompoundAssign { target, .. } => std::slice::from_ref(target),
        _ => &[],
    }
}

fn is_function(ast: &Ast, expr: ExprId) -> bool {
    matches!(ast[bare(ast, expr)].kind, ExprKind::Function(_))
}

fn is_loop(stat: &StatKind) -> bool {
    use StatKind::{GenericFor, NumericFor, Repeat, While};
    matches!(stat, While { .. } | Repeat { .. } | NumericFor { .. } | GenericFor { .. })
}

fn only_reads(ast: &Ast, block: &Block) -> bool {
    block.iter().map(|&stat| &ast[stat].kind).all(|stat| {
        let stores = targets(stat).iter().any(|&to| matches!(ast[to].kind, ExprKind::Index { .. }));
        !stores && !is_loop(stat) && visit::parts(stat).1.iter().all(|block| only_reads(ast, block))
    })
}
