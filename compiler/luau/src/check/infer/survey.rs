//! What is learned of the whole program before any of it is checked.
//!
//! A function body is checked where it is written, but runs later, when tables may have gained
//! fields and globals may have been defined. These sets say which of those to expect.

use coil_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Ast, ExprId, ExprKind, FunctionId, LocalId, StatKind, TableItem};

#[derive(Default)]
pub(super) struct Survey {
    /// The fields that some statement assigns.
    pub assigned_fields: FxHashSet<Name>,
    /// Those, and the fields of table constructors.
    pub defined_fields: FxHashSet<Name>,
    pub assigned_globals: FxHashSet<Name>,
    /// Where each local is last assigned to.
    pub last_assignments: FxHashMap<LocalId, u32>,
    /// The value of each local that is never assigned to.
    pub constants: FxHashMap<LocalId, ExprId>,
    pub uses_vectors: bool,
    /// The functions that are declared as fields of each local.
    pub methods: FxHashMap<LocalId, Vec<(Name, FunctionId)>>,
}

impl Survey {
    pub(super) fn new(ast: &Ast) -> Self {
        let mut survey = Self::default();
        for stat in ast.stats.values() {
            if let StatKind::Local { locals, values } = &stat.kind {
                let pairs = locals.iter().copied().zip(values.iter().copied());
                survey.constants.extend(pairs.filter(|&(local, _)| !ast[local].assigned));
            }
            if let StatKind::CompoundAssign { target, .. } = stat.kind
                && matches!(ast[target].kind, ExprKind::Local(_))
            {
                survey.note_target(ast, target);
            }
            if let StatKind::Assign { targets, .. } = &stat.kind {
                targets.iter().for_each(|&target| survey.note_target(ast, target));
            }
            if let Some((target, function)) = declared_function(ast, &stat.kind)
                && let ExprKind::Field { object, name } = &ast[target].kind
                && let ExprKind::Local(local) = ast[*object].kind
                && Some(ast[local].owner) == ast[function].parent
            {
                survey.methods.entry(local).or_default().push((name.name.clone(), function));
            }
        }
        survey.defined_fields.clone_from(&survey.assigned_fields);
        for expr in ast.exprs.values() {
            match &expr.kind {
                ExprKind::Table(items) => {
                    survey
                        .defined_fields
                        .extend(items.iter().filter_map(|item| item_name(ast, item)));
                }
                ExprKind::Global(name) => survey.uses_vectors |= &**name == "vector",
                _ => {}
            }
        }
        survey
    }

    fn note_target(&mut self, ast: &Ast, target: ExprId) {
        match &ast[target].kind {
            ExprKind::Global(name) => self.assigned_globals.extend([name.clone()]),
            ExprKind::Local(local) => {
                let last = self.last_assignments.entry(*local).or_default();
                *last = ast[target].span.start.max(*last);
            }
            _ => self.assigned_fields.extend(field_access(ast, target).map(|(_, name)| name)),
        }
    }
}

/// The target and the function of `function a.b() end` or `a.b = function() end`.
pub(in crate::check) fn declared_function(
    ast: &Ast,
    stat: &StatKind,
) -> Option<(ExprId, FunctionId)> {
    let StatKind::Assign { targets, values } = stat else { return None };
    match (&targets[..], &ast[values[0]].kind) {
        (&[target], &ExprKind::Function(function)) => Some((target, function)),
        _ => None,
    }
}

/// The object and the name of `a.b` or `a["b"]`.
pub(super) fn field_access(ast: &Ast, expr: ExprId) -> Option<(ExprId, Name)> {
    match &ast[expr].kind {
        ExprKind::Field { object, name } => Some((*object, name.name.clone())),
        ExprKind::Index { object, key } => Some((*object, constant_name(ast, *key)?)),
        _ => None,
    }
}

/// The name of `b = ...` or `["b"] = ...`.
pub(super) fn item_name(ast: &Ast, item: &TableItem) -> Option<Name> {
    match item {
        TableItem::Named(name, _) => Some(name.name.clone()),
        TableItem::Keyed(key, _) => constant_name(ast, *key),
        TableItem::Positional(_) => None,
    }
}

/// The expression that gives the value at a position of a list, if any does.
pub(super) fn source(ast: &Ast, exprs: &[ExprId], position: usize) -> Option<ExprId> {
    exprs.get(position).or(exprs.last().filter(|&&last| ast[last].kind.is_multiple())).copied()
}

pub(super) fn without_parentheses(ast: &Ast, mut expr: ExprId) -> ExprId {
    while let ExprKind::Group(inner) = ast[expr].kind {
        expr = inner;
    }
    expr
}

fn constant_name(ast: &Ast, expr: ExprId) -> Option<Name> {
    let ExprKind::String(text) = &ast[expr].kind else { return None };
    str::from_utf8(text).ok().map(Name::from)
}
