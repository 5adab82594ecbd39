//! Reads the blocks of a function.
//!
//! They are read in an order in which each comes after those that dominate it, so that the type of
//! every operand is known, whatever the order in the text.

use coil_source::{Diagnostic, Span};
use coil_types::{Shape, TypeId};

use super::Reader;
use super::data::same_count;
use crate::signature::Wanted;
use crate::text::Parsed;
use crate::text::names::Scope;
use crate::text::syntax::{self, Action, End, Term, TermKind};
use crate::verify::Place;
use crate::{Block, BlockData, Edge, Function, Inst, Location, Op, Operands, Terminator, Value};

pub(super) fn read(reader: &mut Reader<'_>, written: &syntax::Function) -> Parsed<()> {
    let id = reader.functions.get(&written.name)?;
    let order = reading_order(reader, written)?;
    let function = reader.program.functions[id].clone();
    let mut body = Body {
        block: function.entry(),
        location: function.location,
        reader,
        function,
        values: Scope::new("value"),
        blocks: Scope::new("block"),
    };
    let starts = body.starting_locations(written);
    let mut blocks = vec![body.function.entry()];
    for &position in &order[1..] {
        blocks.push(body.add_block(&written.blocks[position])?);
    }
    for (&position, block) in order.iter().zip(blocks) {
        (body.block, body.location) = (block, starts[position]);
        for (step, span) in body.fill(&written.blocks[position])?.into_iter().enumerate() {
            body.reader.spans.insert(Place::Step(id, block, step), span);
        }
    }
    body.reader.program.functions[id] = body.function;
    Ok(())
}

/// The positions of the blocks that can be reached, each after one that leads to it.
fn reading_order(reader: &mut Reader<'_>, written: &syntax::Function) -> Parsed<Vec<usize>> {
    let mut positions = Scope::new("block");
    for (position, block) in written.blocks.iter().enumerate().skip(1) {
        positions.declare(&block.name, position)?;
    }
    let mut is_reached = vec![false; written.blocks.len()];
    let (mut order, mut next) = (vec![0], 0);
    while let Some(&position) = order.get(next) {
        next += 1;
        for edge in written.blocks[position].end.edges() {
            let target = positions.get(&edge.to)?;
            if !std::mem::replace(&mut is_reached[target], true) {
                order.push(target);
            }
        }
    }
    let unreached =
        written.blocks.iter().zip(is_reached).skip(1).find(|(_, is_reached)| !is_reached);
    reader.diagnostics.extend(unreached.map(|(block, _)| {
        Diagnostic::warning(
            block.name.span,
            "no path leads to this block, so it is neither checked nor kept",
        )
    }));
    Ok(order)
}

pub(super) struct Body<'a, 'r> {
    pub reader: &'a mut Reader<'r>,
    pub function: Function,
    values: Scope<Value>,
    blocks: Scope<Block>,
    block: Block,
    location: Location,
}

impl Body<'_, '_> {
    /// The value of an operand. A literal becomes an instruction of its own.
    pub(super) fn operand(&mut self, term: &Term, wanted: TypeId) -> Parsed<Value> {
        let op = match &term.kind {
            TermKind::Name(name, _) => return self.values.get(name),
            TermKind::Bool(_) | TermKind::Number(_) => {
                Op::Scalar(self.reader.scalar(term, wanted)?)
            }
            _ => Op::Constant(self.reader.constant(term, wanted)?),
        };
        Ok(self.emit(op, Operands::new(), wanted))
    }

    pub(super) fn operands(
        &mut self,
        terms: &[&Term],
        wanted: &[TypeId],
        span: Span,
    ) -> Parsed<Operands> {
        same_count(wanted.len(), terms.len(), span)?;
        terms.iter().zip(wanted).map(|(term, &ty)| self.operand(term, ty)).collect()
    }

    /// The type that a term has by itself. A number has none.
    pub(super) fn own_type(&mut self, term: &Term) -> Parsed<Option<TypeId>> {
        let wanted = match &term.kind {
            TermKind::Name(name, _) => Wanted::Type(self.function.values[self.values.get(name)?]),
            TermKind::Constant(name) => {
                Wanted::Type(self.reader.program.constants[self.reader.constants.get(name)?].ty)
            }
            TermKind::Bool(_) => Wanted::Bool,
            TermKind::Bytes(_) => Wanted::Str,
            TermKind::Parts(_, parts) if parts.is_empty() => Wanted::Unit,
            _ => return Ok(None),
        };
        Ok(Some(wanted.intern(self.reader.types)))
    }

    pub(super) fn known_type(&mut self, term: &Term) -> Parsed<TypeId> {
        self.own_type(term)?.ok_or_else(|| {
            Diagnostic::error(term.span, "nothing here says which type this has")
                .help("write it, as in `n: I64 = 1`")
        })
    }

    pub(super) fn emit(&mut self, op: Op, args: Operands, ty: TypeId) -> Value {
        let result = self.function.values.alloc(ty);
        self.function.blocks[self.block].insts.push(Inst {
            result,
            op,
            args,
            location: self.location,
        });
        result
    }

    /// A location holds until the next one in the text, also from one block into another.
    fn starting_locations(&self, written: &syntax::Function) -> Vec<Location> {
        let mut in_force = self.function.location;
        let start = |block: &syntax::Block| {
            let last = block.insts.iter().rev().find_map(|inst| inst.location);
            let last = block.end_location.or(last).unwrap_or(in_force);
            std::mem::replace(&mut in_force, last)
        };
        written.blocks.iter().map(start).collect()
    }

    fn add_block(&mut self, written: &syntax::Block) -> Parsed<Block> {
        let types = self.reader.all_types(written.params.iter().map(|param| &param.1))?;
        let params = types.into_iter().map(|ty| self.function.values.alloc(ty)).collect();
        let block = self.function.blocks.alloc(BlockData { params, ..BlockData::default() });
        self.blocks.declare(&written.name, block)?;
        Ok(block)
    }

    /// Writes the current block, and gives the span of each instruction and then of the terminator.
    fn fill(&mut self, written: &syntax::Block) -> Parsed<Vec<Span>> {
        for ((name, _), &param) in
            written.params.iter().zip(&self.function.blocks[self.block].params)
        {
            self.values.declare(name, param)?;
        }
        let mut spans = vec![];
        for inst in &written.insts {
            self.location = self.reader.location(inst.location, inst.span, self.location);
            let value = self.inst(inst)?;
            inst.name.iter().try_for_each(|name| self.values.declare(name, value))?;
            spans.resize(self.function.blocks[self.block].insts.len(), inst.span);
        }
        self.location = self.reader.location(written.end_location, written.end_span, self.location);
        self.function.blocks[self.block].terminator = self.terminator(&written.end)?;
        spans.resize(self.function.blocks[self.block].insts.len() + 1, written.end_span);
        Ok(spans)
    }

    fn inst(&mut self, inst: &syntax::Inst) -> Parsed<Value> {
        let written = inst.ty.as_ref().map(|ty| self.reader.ty(ty)).transpose()?;
        match &inst.action {
            Action::Operation { mnemonic, immediates, operands } => {
                self.operation(mnemonic, immediates, operands, written, inst.span)
            }
            Action::Literal(term) if matches!(term.kind, TermKind::Name(..)) => {
                Err(Diagnostic::error(term.span, "expected an operation or a literal"))
            }
            Action::Literal(term) => {
                let ty = written.map_or_else(|| self.known_type(term), Ok)?;
                self.operand(term, ty)
            }
            Action::Constant(term) => {
                let missing =
                    || Diagnostic::error(inst.span, "the type of a constant must be written");
                let ty = written.ok_or_else(missing)?;
                let id = self.reader.constant(term, ty)?;
                Ok(self.emit(Op::Constant(id), Operands::new(), ty))
            }
        }
    }

    fn terminator(&mut self, end: &End) -> Parsed<Terminator> {
        let location = self.location;
        let mut operand = |term, wanted: Wanted| {
            let ty = wanted.intern(self.reader.types);
            self.operand(term, ty)
        };
        Ok(match end {
            End::Jump(edge) => Terminator::Jump(self.edge(edge)?),
            End::Branch(on, [yes, no]) => {
                Terminator::Branch(operand(on, Wanted::Bool)?, [self.edge(yes)?, self.edge(no)?])
            }
            End::Switch { on, cases, default } => {
                let ty = self.known_type(on)?;
                let case =
                    |(key, edge): &(Term, syntax::Edge)| Ok((self.key(key, ty)?, self.edge(edge)?));
                let cases = cases.iter().map(case).collect::<Parsed<_>>()?;
                let default = default.as_ref().map(|edge| self.edge(edge)).transpose()?;
                Terminator::Switch { on: self.operand(on, ty)?, cases, default }
            }
            End::Return(value) => Terminator::Return(self.operand(value, self.function.result)?),
            End::Crash(message) => Terminator::Crash(operand(message, Wanted::Str)?, location),
            End::Unreachable => Terminator::Unreachable,
        })
    }

    fn key(&self, key: &Term, on: TypeId) -> Parsed<i128> {
        match (&key.kind, self.reader.types.shape(on)) {
            (TermKind::Name(name, _), Shape::Tagged(_)) => Ok(self.reader.member(on, name)?.into()),
            _ => self.reader.scalar(key, on),
        }
    }

    fn edge(&mut self, edge: &syntax::Edge) -> Parsed<Edge> {
        let to = self.blocks.get(&edge.to)?;
        let wanted: Vec<TypeId> =
            self.function.blocks[to].params.iter().map(|&p| self.function.values[p]).collect();
        let args = self.operands(&edge.args.iter().collect::<Vec<_>>(), &wanted, edge.to.span)?;
        Ok(Edge { to, args })
    }
}
