//! Finds local functions that call each other.
//!
//! ```lua
//! local odd
//! local function even(n) return n == 0 or odd(n - 1) end
//! odd = function(n) return n ~= 0 and even(n - 1) end
//! ```
//!
//! If each captured the other, reference counting would free neither. Instead they share one cell
//! for their other captures, and each remakes the other from that cell when it needs it.

use coil_types::strongly_connected_components;
use rustc_hash::{FxHashMap, FxHashSet};

use super::visit::bare;
use super::{Storage, Survey};
use crate::ast::{Ast, Block, ExprKind, FunctionId, LocalId, StatKind};

/// A variable that holds a function of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Member {
    /// The member that is declared first. The group's cell goes by its name.
    pub leader: LocalId,
    pub function: FunctionId,
}

impl Survey {
    pub(super) fn find_group(&mut self, ast: &Ast, block: &Block) {
        let functions = self.local_functions(ast, block);
        if !functions.iter().any(|&(local, _)| ast[local].assigned) {
            return;
        }
        let members = on_cycles(ast, &functions);
        let locals = members.iter().map(|&(local, _)| local);
        let Some(leader) = locals.min_by_key(|&local| ast[local].span.start) else { return };
        for &(local, function) in &members {
            self.storage.insert(local, Storage::Grouped(Member { leader, function }));
            self.leaders.insert(function, leader);
        }
        self.groups.insert(leader, members);
    }

    /// The variables of a block that only ever hold one function, which the block itself puts there.
    fn local_functions(&self, ast: &Ast, block: &Block) -> Vec<(LocalId, FunctionId)> {
        let (mut functions, mut empty) = (vec![], FxHashSet::<LocalId>::default());
        for &stat in block {
            match &ast[stat].kind {
                StatKind::LocalFunction { local, function } if !ast[*local].assigned => {
                    functions.push((*local, *function));
                }
                StatKind::Local { locals, values } => {
                    if values.iter().all(|&it| matches!(ast[bare(ast, it)].kind, ExprKind::Nil)) {
                        empty.extend(locals);
                    } else if let (&[local], &[value]) = (&locals[..], &values[..])
                        && let ExprKind::Function(function) = ast[value].kind
                        && !ast[local].assigned
                    {
                        functions.push((local, function));
                    }
                }
                StatKind::Assign { targets, values } => {
                    if let (&[target], &[value]) = (&targets[..], &values[..])
                        && let ExprKind::Local(local) = ast[target].kind
                        && let ExprKind::Function(function) = ast[value].kind
                        && empty.contains(&local)
                        && self.assignments[&local].len() == 1
                    {
                        functions.push((local, function));
                    }
                }
                _ => {}
            }
        }
        functions
    }
}

/// The functions that capture themselves by way of others, or of a variable that is assigned.
fn on_cycles(ast: &Ast, functions: &[(LocalId, FunctionId)]) -> Vec<(LocalId, FunctionId)> {
    let nodes: FxHashMap<LocalId, usize> = functions.iter().map(|it| it.0).zip(0..).collect();
    let components = strongly_connected_components(functions.len(), |node| {
        let (local, function) = functions[node];
        let captures = ast[function].captures.iter();
        let others = captures.filter(move |&&captured| captured != local || ast[local].assigned);
        others.filter_map(|captured| nodes.get(captured).copied())
    });
    let nodes = (0..functions.len()).filter(|&node| components.is_cyclic(node));
    nodes.map(|node| functions[node]).collect()
}
