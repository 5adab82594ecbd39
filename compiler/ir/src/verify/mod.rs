//! Checks that a program is well formed, so that nothing after it has to.
//!
//! Each step relies on those before it: first that every handle names something, then the
//! declarations, then each body.

mod body;
mod externs;
mod handles;

use std::fmt;

use coil_types::{Int, Shape, TypeId, Types};
use rustc_hash::FxHashSet;

use crate::signature::{Rule, Wanted, is_bytes};
use crate::text::describe;
use crate::{
    Block, Constant, ConstantId, Data, ExternId, Function, FunctionId, GlobalId, Location, Op,
    Program, Sequence, index,
};

/// Checks a program as a front end gives it. It never panics, and takes time near to linear.
pub fn verify(program: &Program, types: &Types) -> Result<(), VerifyError> {
    Verifier { program, types, optimized: false }.run()
}

/// Checks a program during or after optimization, when it may have memory operations and blocks
/// that are never reached.
#[doc(hidden)]
pub fn verify_optimized(program: &Program, types: &Types) -> Result<(), VerifyError> {
    Verifier { program, types, optimized: true }.run()
}

/// Checks only that every handle names something, which is enough to print a program.
pub(crate) fn verify_handles(program: &Program, types: &Types) -> Result<(), VerifyError> {
    Verifier { program, types, optimized: true }.handles()
}

/// The first fault found in a program. It prints as its place and its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    pub(crate) place: Place,
    pub(crate) cause: String,
    place_in_words: String,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in {}: {}", self.place_in_words, self.cause)
    }
}

impl std::error::Error for VerifyError {}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Function(FunctionId),
    /// An instruction by its position in the block; one past the last is the terminator.
    Step(FunctionId, Block, usize),
    Constant(ConstantId),
    Extern(ExternId),
    Global(GlobalId),
    TypeName(usize),
    Entry,
    Export(usize),
    Test(usize),
}

type Checked = Result<(), String>;

struct Verifier<'a> {
    program: &'a Program,
    types: &'a Types,
    optimized: bool,
}

impl Verifier<'_> {
    fn run(&self) -> Result<(), VerifyError> {
        let program = self.program;
        for (id, function) in program.functions.iter() {
            self.at(
                Place::Function(id),
                function.misuse.map_or(Ok(()), |cause| Err(cause.into())),
            )?;
        }
        self.handles()?;
        for (id, function) in program.functions.iter() {
            self.at(Place::Function(id), self.header(function))?;
        }
        for (id, constant) in program.constants.iter() {
            self.at(Place::Constant(id), self.constant(id, constant))?;
        }
        let mut symbols = FxHashSet::default();
        symbols.extend(program.entry.map(|_| "main"));
        for (id, callee) in program.externs.iter() {
            self.at(Place::Extern(id), symbol(&callee.name, &mut symbols))?;
            self.at(Place::Extern(id), self.declaration(callee))?;
        }
        for (position, export) in program.exports.iter().enumerate() {
            self.at(Place::Export(position), symbol(&export.name, &mut symbols))?;
        }
        if let Some(entry) = program.entry {
            self.at(Place::Entry, self.root(entry, Wanted::Int(Int::I32)))?;
        }
        for (position, test) in program.tests.iter().enumerate() {
            let checked = self.root(test.function, Wanted::Bool).and(self.location(test.location));
            self.at(Place::Test(position), checked)?;
        }
        program.functions.iter().try_for_each(|(id, _)| body::verify(self, id))
    }

    fn header(&self, function: &Function) -> Checked {
        match function.ownership.len() {
            0 => {}
            _ if !self.optimized => return Err("only the optimizer may set ownership".into()),
            count if count == function.params().len() => {}
            _ => return Err("its ownership does not match its parameters".into()),
        }
        self.location(function.location)
    }

    fn location(&self, location: Location) -> Checked {
        if location != Location::default() && location.file as usize >= self.program.files.len() {
            return Err(format!("a location is in file {}, which is not listed", location.file));
        }
        Ok(())
    }

    /// Static data is typed as the instruction that would build it.
    fn constant(&self, id: ConstantId, constant: &Constant) -> Checked {
        let (op, parts): (Op, &[ConstantId]) = match (&constant.data, self.types.shape(constant.ty))
        {
            (Data::Bytes(_), _) if is_bytes(constant.ty, self.types) => return Ok(()),
            (Data::Bytes(_), _) => {
                return Err(format!("bytes cannot have type `{}`", self.name(constant.ty)));
            }
            (Data::Scalar(value), _) => (Op::Scalar(*value), &[]),
            (Data::Parts(parts), Shape::List(_)) => (Op::Sequence(Sequence::New), parts),
            (Data::Parts(parts), Shape::Box(_)) => (Op::Cell, parts),
            (Data::Parts(parts), _) => (Op::Record, parts),
            (Data::Variant(number, payload), _) => (Op::Variant(*number), payload),
            (Data::Function(function), _) => (Op::Closure(*function), &[]),
        };
        if parts.iter().any(|&part| index(part) >= index(id)) {
            return Err("a constant may refer only to earlier ones".into());
        }
        let args: Vec<TypeId> = parts.iter().map(|&part| self.program.constants[part].ty).collect();
        self.operation(&op, &args, constant.ty)
    }

    /// The entry and the tests take nothing.
    fn root(&self, id: FunctionId, result: Wanted) -> Checked {
        let function = &self.program.functions[id];
        if !function.params().is_empty() {
            return Err(format!("`{}` must have no parameters", function.name));
        }
        self.expect(result, function.result, || format!("the result of `{}`", function.name))
    }

    fn operation(&self, op: &Op, args: &[TypeId], result: TypeId) -> Checked {
        let subject = args.get(usize::from(*op == Op::Memory(crate::Memory::Fill))).copied();
        let (program, types) = (self.program, self.types);
        let rule = Rule { program, types, count: args.len(), subject, result: Some(result) };
        let signature = rule.signature(op)?;
        self.operands(&signature.params, args)?;
        self.expect(signature.result, result, || "the result".into())
    }

    fn operands(&self, wanted: &[Wanted], found: &[TypeId]) -> Checked {
        if wanted.len() != found.len() {
            let plural = if wanted.len() == 1 { "" } else { "s" };
            return Err(format!(
                "expected {} operand{plural}, found {}",
                wanted.len(),
                found.len()
            ));
        }
        wanted.iter().zip(found).enumerate().try_for_each(|(position, (&wanted, &found))| {
            self.expect(wanted, found, || format!("operand {}", position + 1))
        })
    }

    fn expect(&self, wanted: Wanted, found: TypeId, what: impl Fn() -> String) -> Checked {
        if wanted.accepts(found, self.types) {
            return Ok(());
        }
        let wanted = describe(&wanted.shape(self.types), self.program, self.types);
        Err(format!("{} has type `{}`, but must have type `{wanted}`", what(), self.name(found)))
    }

    fn name(&self, ty: TypeId) -> String {
        describe(self.types.shape(ty), self.program, self.types)
    }

    fn at(&self, place: Place, checked: Checked) -> Result<(), VerifyError> {
        checked.map_err(|cause| VerifyError { place, cause, place_in_words: self.words(place) })
    }

    fn words(&self, place: Place) -> String {
        let program = self.program;
        match place {
            Place::Function(id) => format!("function `{}`", program.functions[id].name),
            Place::Step(id, block, position) => {
                let function = &program.functions[id];
                let step = match function.blocks[block].insts.get(position) {
                    Some(inst) => format!("instruction {position} ({:?})", inst.op),
                    None => "its terminator".into(),
                };
                format!("function `{}`, block {}, {step}", function.name, index(block))
            }
            Place::Constant(id) => format!("constant {}", index(id)),
            Place::Extern(id) => format!("extern `{}`", program.externs[id].name),
            Place::Global(id) => format!("global `{}`", program.globals[id].name),
            Place::TypeName(position) => format!("type `{}`", program.type_names[position].0),
            Place::Entry => "the entry".into(),
            Place::Export(position) => format!("export `{}`", program.exports[position].name),
            Place::Test(position) => format!("test {position}"),
        }
    }
}

fn symbol<'a>(name: &'a str, taken: &mut FxHashSet<&'a str>) -> Checked {
    let is_identifier = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_identifier {
        return Err(format!("{name:?} is not a C identifier"));
    }
    if taken.insert(name) { Ok(()) } else { Err(format!("the symbol `{name}` is already in use")) }
}
