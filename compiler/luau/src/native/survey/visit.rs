//! The direct parts of statements and expressions.

use crate::ast::{Ast, Block, ExprId, ExprKind, LocalId, StatKind, TableItem};

/// The expressions of a statement that are not inside one of its blocks, and those blocks.
pub(super) fn parts(stat: &StatKind) -> (Vec<ExprId>, Vec<&Block>) {
    match stat {
        StatKind::Local { values, .. } | StatKind::Return(values) => (values.clone(), vec![]),
        StatKind::Assign { targets, values } => ([&targets[..], values].concat(), vec![]),
        StatKind::CompoundAssign { target, value, .. } => (vec![*target, *value], vec![]),
        StatKind::Call(call) => (vec![*call], vec![]),
        StatKind::Do(body) => (vec![], vec![body]),
        StatKind::If { arms, otherwise } => (
            arms.iter().map(|arm| arm.0).collect(),
            arms.iter().map(|arm| &arm.1).chain(otherwise).collect(),
        ),
        StatKind::While { condition, body } | StatKind::Repeat { body, condition } => {
            (vec![*condition], vec![body])
        }
        StatKind::NumericFor { start, end, step, body, .. } => {
            ([*start, *end].into_iter().chain(*step).collect(), vec![body])
        }
        StatKind::GenericFor { values, body, .. } => (values.clone(), vec![body]),
        StatKind::LocalFunction { .. }
        | StatKind::Break
        | StatKind::Continue
        | StatKind::Type(_) => (vec![], vec![]),
    }
}

/// The operands of an expression. A function literal has none.
pub(super) fn operands(expr: &ExprKind) -> Vec<ExprId> {
    match expr {
        ExprKind::Interpolation { holes, .. } => holes.clone(),
        ExprKind::Field { object: inner, .. }
        | ExprKind::Unary { operand: inner, .. }
        | ExprKind::Group(inner)
        | ExprKind::Cast { value: inner, .. }
        | ExprKind::Instantiate { function: inner, .. } => vec![*inner],
        ExprKind::Index { object: left, key: right } | ExprKind::Binary { left, right, .. } => {
            vec![*left, *right]
        }
        ExprKind::Call { callee: first, args }
        | ExprKind::MethodCall { object: first, args, .. } => [&[*first][..], args].concat(),
        ExprKind::Table(items) => {
            let parts = |item: &TableItem| match *item {
                TableItem::Positional(value) | TableItem::Named(_, value) => [None, Some(value)],
                TableItem::Keyed(key, value) => [Some(key), Some(value)],
            };
            items.iter().flat_map(parts).flatten().collect()
        }
        ExprKind::If { arms, otherwise } => {
            arms.iter().flat_map(|&(test, value)| [test, value]).chain([*otherwise]).collect()
        }
        ExprKind::Nil
        | ExprKind::Bool(_)
        | ExprKind::Number(_)
        | ExprKind::String(_)
        | ExprKind::Varargs
        | ExprKind::Local(_)
        | ExprKind::Global(_)
        | ExprKind::Require { .. }
        | ExprKind::Function(_) => vec![],
    }
}

/// An expression without the parentheses, casts and type arguments around it.
pub(crate) fn bare(ast: &Ast, mut expr: ExprId) -> ExprId {
    while let ExprKind::Group(inner)
    | ExprKind::Cast { value: inner, .. }
    | ExprKind::Instantiate { function: inner, .. } = ast[expr].kind
    {
        expr = inner;
    }
    expr
}

/// A spelling that is the same for every mention of one variable, or of one field of it.
pub(crate) fn path(ast: &Ast, expr: ExprId) -> Option<String> {
    match &ast[bare(ast, expr)].kind {
        ExprKind::Local(local) => Some(local_path(*local)),
        ExprKind::Global(name) => Some(name.to_string()),
        ExprKind::Field { object, name } => Some(format!("{}.{}", path(ast, *object)?, name.name)),
        _ => None,
    }
}

pub(super) fn local_path(local: LocalId) -> String {
    local.into_raw().into_u32().to_string()
}
