//! Passes the parts of a value into a block, in place of the value.
//!
//! Each field of a record then lives and dies by itself: one that a loop never changes is no longer
//! a parameter, and a list in another can be updated in place. A union is split where all paths
//! bring the same variant, so that it need not be built.

use coil_ir::{Block, Function, Op, Operands, Value};
use coil_types::{TypeId, Types};

use crate::analysis::flow::Outcomes;
use crate::context::{Context, field_types, payload_types};
use crate::edit::{Cursor, defining_insts, insts, jump_args, jump_mut, predecessors, use_counts};
use crate::passes::clean;
use crate::table::{Table, handles};

/// A record is split until it has this many parts.
const PART_LIMIT: usize = 32;
/// Later rounds split the parts again, so a record that would end in more than this many stays whole.
const TREE_LIMIT: usize = 1024;

/// Says whether it changed anything.
pub(crate) fn run(function: &mut Function, context: Context<'_>) -> bool {
    if function.blocks.values().skip(1).all(|block| block.params.is_empty()) {
        return false;
    }
    let sources = predecessors(function);
    let variants = common_variants(function, &sources);
    let mut changed = false;
    for block in handles(&function.blocks).skip(1) {
        let plan =
            |&param: &Value| Parts::new(context.types, function.values[param], variants[param]);
        let plans: Vec<Parts> = function.blocks[block].params.iter().map(plan).collect();
        if plans.iter().all(Parts::is_whole) {
            continue;
        }
        split_params(function, block, &plans);
        for &source in &sources[block] {
            let args = Operands::from_slice(jump_args(&function.blocks[source]));
            let args = split_args(&mut Cursor::new(function, source), &args, &plans);
            jump_mut(&mut function.blocks[source])
                .into_iter()
                .for_each(|edge| edge.args = args.clone());
        }
        changed = true;
    }
    if changed {
        clean::run(function);
    }
    changed
}

/// How a value is taken apart.
pub(crate) struct Parts {
    ty: TypeId,
    variant: Option<u32>,
    /// `None` if it stays whole.
    fields: Option<Vec<Parts>>,
}

impl Parts {
    /// Splits records, and a union if it is known to be of a variant.
    pub(crate) fn new(types: &Types, ty: TypeId, variant: Option<u32>) -> Self {
        Self::within(types, ty, variant, &mut { PART_LIMIT })
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.fields.is_none()
    }

    fn within(types: &Types, ty: TypeId, variant: Option<u32>, budget: &mut usize) -> Self {
        let fields = match variant {
            Some(variant) => Some(payload_types(types, ty, variant).to_vec()),
            None => field_types(types, ty).filter(|fields| is_small_tree(types, fields)),
        };
        let fields = fields.filter(|fields| fields.len() <= *budget).map(|fields| {
            *budget -= fields.len();
            fields.into_iter().map(|field| Self::within(types, field, None, budget)).collect()
        });
        Self { ty, variant, fields }
    }

    fn take_apart(&self, out: &mut Cursor<'_>, value: Value, parts: &mut Operands) {
        let Some(fields) = &self.fields else { return parts.push(value) };
        for (field, inner) in (0..).zip(fields) {
            let read =
                self.variant.map_or(Op::Field(field), |variant| Op::Payload { variant, field });
            let part = out.emit(read, &[value], inner.ty);
            inner.take_apart(out, part, parts);
        }
    }

    /// Defines `value` from new parameters.
    fn put_together(&self, out: &mut Cursor<'_>, value: Value) {
        let Some(fields) = &self.fields else {
            return out.function.blocks[out.block].params.push(value);
        };
        let parts: Operands =
            fields.iter().map(|inner| out.function.values.alloc(inner.ty)).collect();
        fields.iter().zip(&parts).for_each(|(inner, &part)| inner.put_together(out, part));
        out.define(value, self.variant.map_or(Op::Record, Op::Variant), parts);
    }
}

/// The tree of `T = (T, T)` has no end, and that of a record that doubles need not take any room.
fn is_small_tree(types: &Types, fields: &[TypeId]) -> bool {
    let mut pending = fields.to_vec();
    for _ in 0..TREE_LIMIT {
        let Some(ty) = pending.pop() else { return true };
        pending
            .extend(field_types(types, ty).filter(|it| it.len() <= PART_LIMIT).unwrap_or_default());
    }
    false
}

/// Gives a block the parts as its parameters, from which it first rebuilds the old ones.
pub(crate) fn split_params(function: &mut Function, block: Block, plans: &[Parts]) {
    let params = std::mem::take(&mut function.blocks[block].params);
    let body = std::mem::take(&mut function.blocks[block].insts);
    let mut out = Cursor::new(function, block);
    params.into_iter().zip(plans).for_each(|(param, plan)| plan.put_together(&mut out, param));
    function.blocks[block].insts.extend(body);
}

/// Reads the parts of each argument.
pub(crate) fn split_args(out: &mut Cursor<'_>, args: &[Value], plans: &[Parts]) -> Operands {
    let mut parts = Operands::new();
    args.iter().zip(plans).for_each(|(&arg, plan)| plan.take_apart(out, arg, &mut parts));
    parts
}

/// For each parameter, the variant that it always is, if splitting it builds no more cells than before.
fn common_variants(
    function: &Function,
    sources: &Table<Block, Vec<Block>>,
) -> Table<Value, Option<u32>> {
    let (defining, counts) = (defining_insts(function), use_counts(function));
    let (outcomes, mut whole_uses) = (Outcomes::new(function), counts.clone());
    for read in insts(function).filter(|inst| matches!(inst.op, Op::Payload { .. })) {
        whole_uses[read.args[0]] -= 1;
    }
    let mut variants = Table::new(&function.values, None);
    for (block, data) in function.blocks.iter().skip(1) {
        for (position, &param) in data.params.iter().enumerate() {
            let mut brought = sources[block].iter().map(|&source| {
                let arg = jump_args(&function.blocks[source])[position];
                match defining[arg].map(|inst| &inst.op) {
                    Some(&Op::Variant(variant)) if counts[arg] == 1 || whole_uses[param] == 0 => {
                        Some(variant)
                    }
                    _ if whole_uses[param] == 0 => {
                        outcomes.before(source, arg).map(|key| key as u32)
                    }
                    _ => None,
                }
            });
            variants[param] =
                brought.next().flatten().filter(|&first| brought.all(|other| other == Some(first)));
        }
    }
    variants
}
