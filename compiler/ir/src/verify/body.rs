//! Checks the blocks of one function: definitions, dominance, instructions and edges.

use coil_types::{Shape, TypeId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Checked, Place, Verifier, VerifyError};
use crate::signature::{Rule, Wanted};
use crate::{Block, Dominators, Edge, Function, FunctionId, Inst, Op, Terminator, Value, index};

pub(super) fn verify(verifier: &Verifier<'_>, id: FunctionId) -> Result<(), VerifyError> {
    let function = &verifier.program.functions[id];
    for (block, data) in function.blocks.iter() {
        if data.terminator.edges().any(|edge| edge.to == function.entry()) {
            let cause = "no edge may lead to the entry block".into();
            verifier.at(Place::Step(id, block, data.insts.len()), Err(cause))?;
        }
    }
    let dominators = Dominators::new(function);
    let unreached = function.blocks.iter().find(|&(block, _)| !dominators.is_reachable(block));
    if let Some((block, _)) = unreached.filter(|_| !verifier.optimized) {
        let cause = format!("no path leads to block {}", index(block));
        verifier.at(Place::Function(id), Err(cause))?;
    }
    let blocks = dominators.preorder();
    let definitions = vec![None; function.values.len()];
    let mut body = Body { verifier, function, dominators: &dominators, definitions };
    for &block in blocks {
        let data = &function.blocks[block];
        let checked = data.params.iter().try_for_each(|&param| body.define(param, (block, 0)));
        verifier.at(Place::Function(id), checked)?;
        for (position, inst) in data.insts.iter().enumerate() {
            let checked = body.define(inst.result, (block, position + 1));
            verifier.at(Place::Step(id, block, position), checked)?;
        }
    }
    for &block in blocks {
        let data = &function.blocks[block];
        for (position, inst) in data.insts.iter().enumerate() {
            verifier.at(Place::Step(id, block, position), body.inst(inst, (block, position)))?;
        }
        let end = data.insts.len();
        verifier
            .at(Place::Step(id, block, end), body.terminator(&data.terminator, (block, end)))?;
    }
    Ok(())
}

/// A block, and how many of its instructions have run.
type Point = (Block, usize);

struct Body<'a> {
    verifier: &'a Verifier<'a>,
    function: &'a Function,
    dominators: &'a Dominators,
    /// From where on each value can be used.
    definitions: Vec<Option<Point>>,
}

impl Body<'_> {
    fn define(&mut self, value: Value, point: Point) -> Checked {
        match self.definitions[index(value)].replace(point) {
            Some(_) => Err(format!("value {} is defined twice", index(value))),
            None => Ok(()),
        }
    }

    /// The types of values that are used at a point.
    fn used(
        &self,
        values: &[Value],
        (block, position): Point,
    ) -> Result<SmallVec<[TypeId; 4]>, String> {
        let is_ready = |value| match self.definitions[index(value)] {
            Some((home, from)) if home == block => from <= position,
            Some((home, _)) => self.dominators.dominates(home, block),
            None => false,
        };
        match values.iter().position(|&value| !is_ready(value)) {
            Some(at) => {
                Err(format!("operand {} is not defined on every path that leads here", at + 1))
            }
            None => Ok(values.iter().map(|&value| self.function.values[value]).collect()),
        }
    }

    fn inst(&self, inst: &Inst, point: Point) -> Checked {
        if matches!(inst.op, Op::Memory(_)) && !self.verifier.optimized {
            return Err("only the optimizer may add memory operations".into());
        }
        self.verifier.location(inst.location)?;
        let args = self.used(&inst.args, point)?;
        self.verifier.operation(&inst.op, &args, self.function.values[inst.result])
    }

    fn terminator(&self, terminator: &Terminator, point: Point) -> Checked {
        let verifier = self.verifier;
        if *terminator == Terminator::Missing {
            return Err("the block is never ended".into());
        }
        for edge in terminator.edges() {
            let params = &self.function.blocks[edge.to].params;
            let wanted: SmallVec<[Wanted; 4]> =
                params.iter().map(|&param| Wanted::Type(self.function.values[param])).collect();
            self.used(&edge.args, point)
                .and_then(|args| verifier.operands(&wanted, &args))
                .map_err(|cause| format!("on an edge, {cause}"))?;
        }
        let Some(operand) = terminator.operand() else { return Ok(()) };
        let ty = self.used(&[operand], point)?[0];
        match terminator {
            Terminator::Switch { cases, .. } => self.keys(ty, cases),
            Terminator::Branch(..) => verifier.expect(Wanted::Bool, ty, || "the condition".into()),
            Terminator::Crash(_, location) => {
                verifier.location(*location)?;
                verifier.expect(Wanted::Str, ty, || "the message".into())
            }
            _ => verifier.expect(Wanted::Type(self.function.result), ty, || "the result".into()),
        }
    }

    fn keys(&self, on: TypeId, cases: &[(i128, Edge)]) -> Checked {
        let Verifier { program, types, .. } = *self.verifier;
        let rule = Rule { program, types, count: 0, subject: None, result: None };
        let variants = match types.shape(on) {
            Shape::Tagged(variants) => Some(0..variants.len() as i128),
            Shape::Int(int) if int.bits() <= 64 => None,
            _ => return Err(rule.not_a(on, "a union or an integer of up to 64 bits")),
        };
        let mut seen = FxHashSet::default();
        cases.iter().try_for_each(|(key, _)| match &variants {
            _ if !seen.insert(key) => Err("two cases have the same key".into()),
            Some(variants) if variants.contains(key) => Ok(()),
            Some(_) => Err(format!("`{}` has no variant {key}", rule.name(on))),
            None => rule.check_scalar(on, *key),
        })
    }
}
