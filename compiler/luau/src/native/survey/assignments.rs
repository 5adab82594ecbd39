//! Finds the locals that an assignment of several values writes before it evaluates the others.
//!
//! The VM does so unless the statement itself could see the difference. A closure still can.

use super::Survey;
use super::visit::{bare, operands};
use crate::ast::{Ast, ExprId, ExprKind, FunctionId, LocalId};

impl Survey {
    pub(super) fn find_early_targets(
        &mut self,
        ast: &Ast,
        function: FunctionId,
        targets: &[ExprId],
        values: &[ExprId],
    ) {
        let own_local = |expr| match ast[bare(ast, expr)].kind {
            ExprKind::Local(local) if ast[local].owner == function => Some(local),
            _ => None,
        };
        for &target in targets.iter().take(values.len() - 1) {
            let Some(local) = own_local(target).filter(|&it| ast[it].captured) else { continue };
            let at = targets.iter().take_while(|&&it| own_local(it) != Some(local)).count();
            let is_needed_later = values.iter().enumerate().any(|(other, &value)| {
                (other > at || own_local(targets[other]).is_none()) && mentions(ast, value, local)
            });
            let mut places = targets.iter().flat_map(|&target| operands(&ast[target].kind));
            if !is_needed_later && !places.any(|part| own_local(part) == Some(local)) {
                self.early_targets.insert(target);
            }
        }
    }
}

fn mentions(ast: &Ast, expr: ExprId, local: LocalId) -> bool {
    match &ast[expr].kind {
        ExprKind::Local(mentioned) => *mentioned == local,
        ExprKind::Function(function) => ast[*function].captures.contains(&local),
        kind => operands(kind).into_iter().any(|operand| mentions(ast, operand, local)),
    }
}
