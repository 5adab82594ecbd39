//! Copies a higher-order function for the lambdas that it is called with.
//!
//! `map(list, closure add(n))` becomes `map_add(list, n)`. The copy starts by making the closure
//! again from its captures, so that simplifying it turns `apply(f, x)` into `add(n, x)`, and its own
//! call of `map` is recognized as another of `map_add`. A capture that is itself a closure is now an
//! argument, and the same happens to it.

use coil_ir::{Block, Function, FunctionId, Inst, Op, Operands, Program, Value};
use coil_types::TypeId;
use rustc_hash::FxHashMap;

use crate::Set;
use crate::context::Unit;
use crate::edit::{Cursor, insts};
use crate::passes::inline::cost;
use crate::passes::{clean, defunctionalize, polish};
use crate::table::{Table, handle, handles};

/// How many copies deep a chain of copies that ask for further ones may go.
const DEPTH_LIMIT: usize = 8;
/// How often one function may occur in such a chain. A recursion that wraps its closure in a new
/// one each time would go on without end.
const REPEAT_LIMIT: usize = 2;
/// All copies together may cost this, plus twice the program.
const BASE_BUDGET: usize = 20_000;

pub(crate) fn run(unit: &mut Unit<'_>) {
    let program = &*unit.program;
    let mut specializer = Specializer {
        compared: defunctionalize::compared_functions(program, unit.types),
        called: called_params(program),
        chains: Table::new(&program.functions, vec![]),
        origins: handles(&program.functions).collect(),
        copies: FxHashMap::default(),
        budget: BASE_BUDGET + 2 * program.functions.values().map(cost).sum::<usize>(),
        unit,
    };
    let mut next = 0;
    while next < specializer.unit.program.functions.len() {
        specializer.visit(handle(next));
        next += 1;
    }
}

/// For each argument of a call, the lambda that the callee is to be specialized to.
type Lambdas = Vec<Option<FunctionId>>;

struct Specializer<'a, 'u> {
    unit: &'a mut Unit<'u>,
    /// The function types whose values have an identity, and so cannot be made again.
    compared: Set<TypeId>,
    called: Table<FunctionId, Vec<bool>>,
    /// The function of the source that each is a copy of.
    origins: Table<FunctionId, FunctionId>,
    /// The origins of the copies that led to each.
    chains: Table<FunctionId, Vec<FunctionId>>,
    copies: FxHashMap<(FunctionId, Lambdas), FunctionId>,
    budget: usize,
}

impl Specializer<'_, '_> {
    fn visit(&mut self, id: FunctionId) {
        let function = &self.unit.program.functions[id];
        let is_movable = |inst: &&Inst| {
            matches!(inst.op, Op::Closure(_))
                && !self.compared.contains(&function.values[inst.result])
        };
        let closures: FxHashMap<Value, Inst> =
            insts(function).filter(is_movable).map(|inst| (inst.result, inst.clone())).collect();
        if closures.is_empty() {
            return;
        }
        for block in handles(&function.blocks) {
            for position in 0..self.unit.program.functions[id].blocks[block].insts.len() {
                let mut chain = self.chains[id].clone();
                while let Some(call) = self.redirect(id, (block, position), &closures, &mut chain) {
                    self.unit.program.functions[id].blocks[block].insts[position] = call;
                }
            }
        }
        clean::run(&mut self.unit.program.functions[id]);
    }

    /// The call at a site, changed to one of a copy.
    fn redirect(
        &mut self,
        caller: FunctionId,
        (block, position): (Block, usize),
        closures: &FxHashMap<Value, Inst>,
        chain: &mut Vec<FunctionId>,
    ) -> Option<Inst> {
        let call = &self.unit.program.functions[caller].blocks[block].insts[position];
        let Op::Call(callee) = call.op else { return None };
        let (mut lambdas, mut args) = (Lambdas::new(), Operands::new());
        for (arg, &is_called) in call.args.iter().zip(&self.called[callee]) {
            let closure = closures.get(arg).filter(|_| is_called);
            lambdas.push(closure.and_then(|made| {
                if let Op::Closure(lambda) = made.op { Some(lambda) } else { None }
            }));
            args.extend_from_slice(closure.map_or(std::slice::from_ref(arg), |made| &made.args));
        }
        if lambdas.iter().all(Option::is_none) {
            return None;
        }
        let (result, location) = (call.result, call.location);
        chain.push(self.origins[callee]);
        let copy = self.copy(callee, lambdas, chain)?;
        Some(Inst { result, op: Op::Call(copy), args, location })
    }

    fn copy(
        &mut self,
        callee: FunctionId,
        lambdas: Lambdas,
        chain: &[FunctionId],
    ) -> Option<FunctionId> {
        let key = (callee, lambdas);
        if let Some(&copy) = self.copies.get(&key) {
            return Some(copy);
        }
        let origin = self.origins[callee];
        let mut visits = chain.to_vec();
        visits.dedup();
        if chain.len() > DEPTH_LIMIT
            || visits.iter().filter(|&&other| other == origin).count() > REPEAT_LIMIT
        {
            return None;
        }
        self.budget = self.budget.checked_sub(1 + cost(&self.unit.program.functions[callee]))?;
        let (mut function, called) = self.with_closures_made(callee, &key.1);
        let id = handle(self.unit.program.functions.len());
        polish(id, &mut function, self.unit.context());
        self.unit.program.functions.alloc(function);
        self.called.push(called);
        self.origins.push(origin);
        self.chains.push(chain.to_vec());
        self.copies.insert(key, id);
        Some(id)
    }

    /// A copy that takes the captures of these lambdas, and which of its parameters get called.
    fn with_closures_made(&self, callee: FunctionId, lambdas: &Lambdas) -> (Function, Vec<bool>) {
        let mut function = self.unit.program.functions[callee].clone();
        let entry = function.entry();
        let old = std::mem::take(&mut function.blocks[entry].params);
        let body = std::mem::take(&mut function.blocks[entry].insts);
        let (mut params, mut called) = (vec![], vec![]);
        for ((param, lambda), &is_called) in old.into_iter().zip(lambdas).zip(&self.called[callee])
        {
            let Some(lambda) = *lambda else {
                params.push(param);
                called.push(is_called);
                continue;
            };
            let captured = defunctionalize::capture_types(
                self.unit.types,
                &self.unit.program.functions[lambda],
                function.values[param],
            );
            let captures: Operands =
                captured.into_iter().map(|ty| function.values.alloc(ty)).collect();
            params.extend_from_slice(&captures);
            called.extend_from_slice(&self.called[lambda][..captures.len()]);
            Cursor::new(&mut function, entry).define(param, Op::Closure(lambda), captures);
        }
        function.blocks[entry].params = params;
        function.blocks[entry].insts.extend(body);
        (function, called)
    }
}

/// Which parameters are closures that get called, here or by a function or a lambda that they are handed to.
fn called_params(program: &Program) -> Table<FunctionId, Vec<bool>> {
    let mut handed_from: FxHashMap<(FunctionId, usize), Vec<(FunctionId, usize)>> =
        FxHashMap::default();
    let mut work = vec![];
    for (id, function) in program.functions.iter() {
        let mut positions = Table::new(&function.values, None);
        function
            .params()
            .iter()
            .enumerate()
            .for_each(|(position, &param)| positions[param] = Some(position));
        for inst in insts(function) {
            for (at, position) in
                inst.args.iter().enumerate().filter_map(|(at, &arg)| Some((at, positions[arg]?)))
            {
                match inst.op {
                    Op::CallClosure if at == 0 => work.push((id, position)),
                    Op::Call(to) | Op::Closure(to) => {
                        handed_from.entry((to, at)).or_default().push((id, position))
                    }
                    _ => {}
                }
            }
        }
    }
    let mut called =
        Table::from_fn(&program.functions, |_, function| vec![false; function.params().len()]);
    while let Some((id, position)) = work.pop() {
        called[id][position] = true;
        work.extend(handed_from.remove(&(id, position)).unwrap_or_default());
    }
    called
}
