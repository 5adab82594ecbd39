//! Finds the fields that a new table gets before anything else can see it.
//!
//! ```lua
//! local self = setmetatable({}, Point)
//! self.x = x
//! self.y = y
//! return self
//! ```
//!
//! Nothing can ever read `x` or `y` as `nil`, or find the table without its metatable, so their
//! types need not admit `nil`. The same reasoning makes the methods of a class plain constants.

use coil_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use super::visit::{self, bare, path};
use crate::ast::{Ast, Block, ExprId, ExprKind, FunctionId, LocalId, StatKind, TableItem};

/// What follows a table constructor.
#[derive(Default)]
pub(crate) struct Construction {
    /// The fields that are assigned before the table can be seen.
    pub late_fields: Vec<Name>,
    /// How the metatable is spelled, if one is set before then.
    pub metatable: Option<String>,
    /// Whether it runs once, and makes a class or a metatable.
    pub is_static: bool,
}

/// A table that only its own variable refers to so far.
struct Unseen {
    constructor: ExprId,
    has_metatable: bool,
    /// Whether something has read it, and so has relied on its having no metatable.
    was_read: bool,
    /// The fields that are set, to values through which no unseen table can be reached.
    readable: FxHashSet<Name>,
}

/// Follows the new tables of one block through its statements.
struct Scan<'a> {
    ast: &'a Ast,
    survey: &'a mut Survey,
    unseen: FxHashMap<LocalId, Unseen>,
    /// The variables that can be reached through an unseen table or a local function.
    reaches: FxHashMap<LocalId, Vec<LocalId>>,
}

impl Survey {
    pub(super) fn find_constructions(&mut self, ast: &Ast, block: &Block) {
        let (unseen, reaches) = Default::default();
        let mut scan = Scan { ast, survey: self, unseen, reaches };
        for &stat in block {
            if !scan.unseen.is_empty() {
                scan.statement(&ast[stat].kind);
            }
            scan.declaration(&ast[stat].kind);
        }
    }

    /// The table and the metatable, if this is a call of `setmetatable`.
    pub(super) fn setmetatable_call(&self, ast: &Ast, expr: ExprId) -> Option<(ExprId, ExprId)> {
        let ExprKind::Call { callee, args } = &ast[expr].kind else { return None };
        let &[table, metatable] = &args[..] else { return None };
        (self.builtin(ast, *callee) == Some("setmetatable")).then(|| (bare(ast, table), metatable))
    }

    /// The constructor in `{}` or `setmetatable({}, m)`.
    pub(super) fn new_table(&self, ast: &Ast, expr: ExprId) -> Option<ExprId> {
        let expr = bare(ast, expr);
        let table = self.setmetatable_call(ast, expr).map_or(expr, |(table, _)| table);
        matches!(ast[table].kind, ExprKind::Table(_)).then_some(table)
    }

    pub(super) fn attach(
        &mut self,
        ast: &Ast,
        constructor: ExprId,
        call: ExprId,
        metatable: ExprId,
    ) {
        let spelling = path(ast, metatable).unwrap_or_default();
        self.constructions.entry(constructor).or_default().metatable = Some(spelling);
        self.first_metatables.insert(call);
    }
}

impl Scan<'_> {
    fn declaration(&mut self, stat: &StatKind) {
        let ast = self.ast;
        if let StatKind::Local { locals, values } = stat
            && let (&[local], &[value]) = (&locals[..], &values[..])
            && !ast[local].assigned
            && let Some(constructor) = self.survey.new_table(ast, value)
            && let ExprKind::Table(items) = &ast[constructor].kind
            && !items.iter().any(|item| matches!(item, TableItem::Keyed(..)))
        {
            let name = |item: &TableItem| match item {
                TableItem::Named(key, _) => Some(key.name.clone()),
                _ => None,
            };
            let readable = items.iter().filter_map(name).collect();
            let has_metatable = constructor != bare(ast, value);
            self.unseen
                .insert(local, Unseen { constructor, has_metatable, was_read: false, readable });
        }
    }

    fn statement(&mut self, stat: &StatKind) {
        match stat {
            StatKind::LocalFunction { local, function } if !self.ast[*local].assigned => {
                self.reaches.entry(*local).or_default().extend(&self.ast[*function].captures);
            }
            StatKind::Assign { targets, values } if targets.len() == values.len() => {
                self.assignment(targets, values);
            }
            StatKind::Call(call) if self.metatable(*call).is_some() => {}
            StatKind::Return(values) | StatKind::Local { values, .. } if values.len() == 1 => {
                match self.metatable(bare(self.ast, values[0])) {
                    Some(local) => self.expose(local),
                    None => self.expr(values[0]),
                }
            }
            _ => self.opaque(stat),
        }
    }

    fn assignment(&mut self, targets: &[ExprId], values: &[ExprId]) {
        let ast = self.ast;
        // A function or a table that is just put into an unseen table is not thereby seen.
        let held = match (targets, &ast[bare(ast, values[0])].kind) {
            ([_], ExprKind::Function(function)) => Some(&ast[*function].captures[..]),
            ([_], ExprKind::Local(local)) if self.is_tracked(*local) => {
                Some(std::slice::from_ref(local))
            }
            _ => None,
        };
        let held = held.filter(|_| self.unseen_field(targets[0]).is_some());
        if held.is_none() {
            values.iter().for_each(|&value| self.expr(value));
        }
        for &target in targets {
            if self.unseen_field(target).is_none() {
                self.expr(target);
            }
        }
        for &target in targets {
            let Some((local, name)) = self.unseen_field(target) else { continue };
            let table = self.unseen.get_mut(&local).expect("the table is unseen");
            let construction = self.survey.constructions.entry(table.constructor).or_default();
            construction.late_fields.push(name.clone());
            self.survey.first_stores.extend((!table.has_metatable).then_some(target));
            match held {
                Some(held) => {
                    table.readable.remove(&name);
                    self.reaches.entry(local).or_default().extend(held);
                }
                None => drop(table.readable.insert(name)),
            }
        }
    }

    /// Takes note of a call that gives an unseen table its first metatable, and names the table.
    fn metatable(&mut self, call: ExprId) -> Option<LocalId> {
        let (table, metatable) = self.survey.setmetatable_call(self.ast, call)?;
        let ExprKind::Local(local) = self.ast[table].kind else { return None };
        self.expr(metatable);
        let table = self.unseen.get_mut(&local).filter(|it| !it.has_metatable && !it.was_read)?;
        table.has_metatable = true;
        self.survey.attach(self.ast, table.constructor, call, metatable);
        Some(local)
    }

    fn is_tracked(&self, local: LocalId) -> bool {
        self.unseen.contains_key(&local) || self.reaches.contains_key(&local)
    }

    fn unseen_field(&self, expr: ExprId) -> Option<(LocalId, Name)> {
        let ExprKind::Field { object, name } = &self.ast[expr].kind else { return None };
        let ExprKind::Local(local) = self.ast[bare(self.ast, *object)].kind else { return None };
        self.unseen.contains_key(&local).then(|| (local, name.name.clone()))
    }

    /// Exposes every table that a statement mentions.
    fn opaque(&mut self, stat: &StatKind) {
        let ast = self.ast;
        match stat {
            StatKind::LocalFunction { function, .. } => self.expose_captures(*function),
            // It may lead to the condition of a `repeat`, which sees the block's locals.
            StatKind::Continue => self.unseen.clear(),
            _ => {}
        }
        for &target in super::targets(stat) {
            if let Some((local, _)) = self.unseen_field(target) {
                self.expose(local);
            }
        }
        let (exprs, blocks) = visit::parts(stat);
        exprs.into_iter().for_each(|expr| self.expr(expr));
        blocks.into_iter().flatten().for_each(|&stat| self.opaque(&ast[stat].kind));
    }

    fn expr(&mut self, expr: ExprId) {
        if let Some((local, name)) = self.unseen_field(expr)
            && let Some(table) =
                self.unseen.get_mut(&local).filter(|it| it.readable.contains(&name))
        {
            table.was_read = true;
            return;
        }
        match &self.ast[expr].kind {
            ExprKind::Local(local) => self.expose(*local),
            ExprKind::Function(function) => self.expose_captures(*function),
            kind => visit::operands(kind).into_iter().for_each(|operand| self.expr(operand)),
        }
    }

    fn expose_captures(&mut self, function: FunctionId) {
        self.ast[function].captures.iter().for_each(|&local| self.expose(local));
    }

    fn expose(&mut self, local: LocalId) {
        let mut pending = vec![local];
        while let Some(local) = pending.pop() {
            self.unseen.remove(&local);
            pending.extend(self.reaches.remove(&local).into_iter().flatten());
        }
    }
}
