//! Turns closures into unions of their captures.
//!
//! This is Reynolds's defunctionalization, by type as in Cejtin, Jagannathan and Weeks, "Flow-directed
//! closure conversion for typed languages" (2000), on the closures that specialization has left.
//! If `More(I64, {} -> Stream)` holds lambdas that capture `(n, last)` and `(next, k)`, the function
//! type becomes `F = [A(I64, I64), B(F, I64)]`, and a call becomes a switch with a direct call in each
//! arm. The new types go through the normal form and the layout rules like any others, so a closure
//! is boxed only to break a cycle, and its captures can be borrowed and its cell reused.
//!
//! A function type keeps the uniform layout if C can see it, or if its values are compared.

use coil_ir::{Builder, Data, Function, FunctionId, Op, Operands, Program, Terminator, Value};
use coil_layout::Layouts;
use coil_types::{Draft, DraftId, Shape, TypeId, Types, Variant};
use rustc_hash::FxHashMap;

use crate::context::{Unit, mentioned_types, payload_types, reachable_types};
use crate::edit::{Cursor, insts};
use crate::passes::polish_all;
use crate::table::{handle, handles};
use crate::{Map, Set};

/// If a union would take more slots than this, its wide variants keep their captures in a `Box`.
const SLOT_LIMIT: u64 = 8;

pub(crate) fn run(unit: &mut Unit<'_>) {
    let mut sets = lambda_sets(unit.program, unit.types);
    if let Some(images) = new_types(unit, &mut sets) {
        Rewriter { sets, images, types: unit.types }.rewrite(unit.program);
        polish_all(unit);
    }
}

/// The function types whose values are compared or asked for their identity.
pub(crate) fn compared_functions(program: &Program, types: &Types) -> Set<TypeId> {
    let compared = program.functions.values().flat_map(|function| {
        let tests = insts(function).filter(|inst| matches!(inst.op, Op::Equal | Op::Identity));
        tests.map(|inst| function.values[inst.args[0]])
    });
    reachable_types(types, compared, |shape| {
        !matches!(shape, Shape::Ref(_) | Shape::Function { .. })
    })
}

/// The types of what `lambda` captures, in a closure of type `ty`.
pub(crate) fn capture_types(types: &Types, lambda: &Function, ty: TypeId) -> Vec<TypeId> {
    let mut captures = lambda.param_types();
    if let Shape::Function { params, .. } = types.shape(ty) {
        captures.truncate(captures.len() - params.len());
    }
    captures
}

/// The lambdas of each function type, in the order of their variants.
type LambdaSets = Map<TypeId, Map<FunctionId, Lambda>>;

struct Lambda {
    captures: Vec<TypeId>,
    is_boxed: bool,
}

fn lambda_sets(program: &Program, types: &Types) -> LambdaSets {
    let exported = program.exports.iter().flat_map(|export| {
        let function = &program.functions[export.function];
        function.param_types().into_iter().chain([function.result])
    });
    let (visible, compared) =
        (reachable_types(types, exported, |_| true), compared_functions(program, types));
    let made = program.functions.values().flat_map(|function| {
        insts(function).filter_map(|inst| {
            if let Op::Closure(id) = inst.op {
                Some((function.values[inst.result], id))
            } else {
                None
            }
        })
    });
    let constant = program.constants.values().filter_map(|constant| match constant.data {
        Data::Function(id) => Some((constant.ty, id)),
        _ => None,
    });
    let mut sets = LambdaSets::default();
    for (ty, id) in
        made.chain(constant).filter(|(ty, _)| !visible.contains(ty) && !compared.contains(ty))
    {
        let lambda = || Lambda {
            captures: capture_types(types, &program.functions[id], ty),
            is_boxed: false,
        };
        sets.entry(ty).or_default().entry(id).or_insert_with(lambda);
    }
    sets
}

/// Gives nothing if there is nothing to do, or if a new type would pass a limit.
fn new_types(unit: &mut Unit<'_>, sets: &mut LambdaSets) -> Option<Map<TypeId, TypeId>> {
    sets.first()?;
    let mut images = translate(unit.program, unit.types, sets)?;
    if box_wide_captures(sets, &images, unit.types, unit.layouts) {
        images = translate(unit.program, unit.types, sets)?;
    }
    images.values().all(|&ty| unit.layouts.compute(unit.types, ty).is_ok()).then_some(images)
}

/// What becomes of each type that leads to one of the function types.
fn translate(
    program: &Program,
    types: &mut Types,
    sets: &LambdaSets,
) -> Option<Map<TypeId, TypeId>> {
    let mut holders: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
    for ty in reachable_types(types, mentioned_types(program), |_| true) {
        types.shape(ty).children().for_each(|child| holders.entry(child).or_default().push(ty));
    }
    let mut draft = Draft::new();
    let mut nodes: Map<TypeId, DraftId> = Map::default();
    let mut work: Vec<TypeId> = sets.keys().copied().collect();
    while let Some(ty) = work.pop() {
        nodes.entry(ty).or_insert_with(|| draft.reserve());
        work.extend(holders.remove(&ty).unwrap_or_default());
    }
    let node =
        |draft: &mut Draft, ty| nodes.get(&ty).copied().unwrap_or_else(|| draft.existing(ty));
    for (ty, &id) in &nodes {
        let shape = match sets.get(ty) {
            None => types.shape(*ty).map(|child| node(&mut draft, child)),
            Some(lambdas) => {
                let variant = |(number, lambda): (usize, &Lambda)| {
                    let mut payload: Vec<DraftId> =
                        lambda.captures.iter().map(|&ty| node(&mut draft, ty)).collect();
                    if lambda.is_boxed {
                        let captures = draft.add(Shape::Tuple(payload));
                        payload = vec![draft.add(Shape::Box(captures))];
                    }
                    // Variants are sorted by name, so the numbers all have the same width.
                    let width = lambdas.len().to_string().len();
                    Variant { name: format!("Lambda{number:0width$}").into(), payload }
                };
                Shape::Tagged(lambdas.values().enumerate().map(variant).collect())
            }
        };
        draft.define(id, shape);
    }
    let normalized = types.normalize(draft).ok()?;
    Some(nodes.into_iter().map(|(ty, id)| (ty, normalized[id])).collect())
}

/// Says whether it found any.
fn box_wide_captures(
    sets: &mut LambdaSets,
    images: &Map<TypeId, TypeId>,
    types: &Types,
    layouts: &mut Layouts,
) -> bool {
    let mut slots = |ty: TypeId| {
        let ty = images.get(&ty).copied().unwrap_or(ty);
        layouts.measure(types, ty).map_or(u64::MAX, |()| layouts.summary(ty).slot_count())
    };
    let mut found = false;
    for (&ty, lambdas) in sets {
        if slots(ty) > SLOT_LIMIT {
            for lambda in lambdas.values_mut() {
                lambda.is_boxed =
                    lambda.captures.iter().map(|&ty| slots(ty)).fold(0, u64::saturating_add)
                        >= SLOT_LIMIT;
                found |= lambda.is_boxed;
            }
        }
    }
    found
}

struct Rewriter<'a> {
    sets: LambdaSets,
    images: Map<TypeId, TypeId>,
    types: &'a Types,
}

impl Rewriter<'_> {
    fn rewrite(&self, program: &mut Program) {
        let first_dispatcher = program.functions.len();
        program
            .functions
            .values_mut()
            .for_each(|function| self.rewrite_function(function, first_dispatcher));
        for (&ty, lambdas) in &self.sets {
            program.functions.alloc(self.dispatcher(ty, lambdas));
        }
        for constant in program.constants.values_mut() {
            if let Data::Function(lambda) = constant.data
                && let Some(variant) = self.variant(constant.ty, lambda)
            {
                constant.data = Data::Variant(variant, vec![]);
            }
            constant.ty = self.image(constant.ty);
        }
        program.globals.values_mut().for_each(|global| global.ty = self.image(global.ty));
    }

    fn image(&self, ty: TypeId) -> TypeId {
        self.images.get(&ty).copied().unwrap_or(ty)
    }

    fn variant(&self, ty: TypeId, lambda: FunctionId) -> Option<u32> {
        Some(self.sets.get(&ty)?.get_index_of(&lambda)? as u32)
    }

    /// The types of the box and of the tuple in it, for a variant that keeps its captures so.
    fn capture_box(&self, ty: TypeId, variant: u32) -> Option<(TypeId, TypeId)> {
        if !self.sets[&ty][variant as usize].is_boxed {
            return None;
        }
        let cell = payload_types(self.types, self.image(ty), variant)[0];
        Some((cell, self.types.shape(cell).children().next()?))
    }

    fn rewrite_function(&self, function: &mut Function, first_dispatcher: usize) {
        let old = function.values.clone();
        function.values.values_mut().for_each(|ty| *ty = self.image(*ty));
        function.result = self.image(function.result);
        for block in handles(&function.blocks) {
            let body = std::mem::take(&mut function.blocks[block].insts);
            let mut out = Cursor::new(function, block);
            for mut inst in body {
                if let Op::Closure(lambda) = inst.op
                    && let Some(variant) = self.variant(old[inst.result], lambda)
                {
                    inst.op = Op::Variant(variant);
                    if let Some((cell, tuple)) = self.capture_box(old[inst.result], variant) {
                        let captures = out.emit(Op::Record, &inst.args, tuple);
                        inst.args = Operands::from_slice(&[out.emit(Op::Cell, &[captures], cell)]);
                    }
                } else if inst.op == Op::CallClosure
                    && let Some(number) = self.sets.get_index_of(&old[inst.args[0]])
                {
                    inst.op = Op::Call(handle(first_dispatcher + number));
                }
                out.push(inst);
            }
        }
    }

    /// The function that calls a closure of this type.
    fn dispatcher(&self, ty: TypeId, lambdas: &Map<FunctionId, Lambda>) -> Function {
        let mut params: Vec<TypeId> = [ty]
            .into_iter()
            .chain(self.types.shape(ty).children())
            .map(|ty| self.image(ty))
            .collect();
        let result = params.pop().unwrap_or(ty);
        let mut out = Builder::new("apply", &params, result);
        let (entry, closure, rest) = (out.current(), out.params()[0], out.params()[1..].to_vec());
        let mut cases = vec![];
        for (variant, (&id, lambda)) in (0..).zip(lambdas) {
            let arm = out.block(&[]);
            out.switch_to(arm);
            let args =
                [self.captures(&mut out, closure, (ty, variant), lambda), rest.clone()].concat();
            let value = out.emit(Op::Call(id), &args, result);
            out.end(Terminator::Return(value));
            cases.push((variant.into(), arm.into()));
        }
        out.switch_to(entry);
        out.end(Terminator::Switch { on: closure, cases, default: None });
        out.finish()
    }

    fn captures(
        &self,
        out: &mut Builder,
        closure: Value,
        (ty, variant): (TypeId, u32),
        lambda: &Lambda,
    ) -> Vec<Value> {
        let tuple = self.capture_box(ty, variant).map(|(cell, tuple)| {
            let cell = out.emit(Op::Payload { variant, field: 0 }, &[closure], cell);
            out.emit(Op::Load(0), &[cell], tuple)
        });
        let read = |(field, &ty): (u32, &TypeId)| match tuple {
            Some(tuple) => out.emit(Op::Field(field), &[tuple], self.image(ty)),
            None => out.emit(Op::Payload { variant, field }, &[closure], self.image(ty)),
        };
        (0..).zip(&lambda.captures).map(read).collect()
    }
}
