//! Writes a program as text.
//!
//! Nothing that is written depends on how values and blocks happen to be numbered, so reading the
//! text and printing it again gives the same text.

mod body;

use coil_types::{Shape, TypeId, Types};

use self::body::Body;
use super::lexer::{quote, spell_name};
use super::names::Namer;
use super::type_names::TypeNames;
use super::{HEADER, LISTING, VERSION};
use crate::scalar::Kind;
use crate::verify::verify_handles;
use crate::{Constant, ConstantId, Data, Function, Location, Op, Program, index};

/// Longer strings get a name, so that their bytes are written once.
const MAX_INLINE_BYTES: usize = 80;

/// The text of a program. Blocks that are never reached are left out.
///
/// A program that the verifier refuses is shown as far as it can be, but need not read back.
pub fn print(program: &Program, types: &Types) -> String {
    if let Err(error) = verify_handles(program, types) {
        return format!("# This program has no text: {}\n", error.to_string().escape_debug());
    }
    let mut constant_names = Namer::default();
    let mut printer = Printer {
        program,
        types,
        type_names: TypeNames::new(program, types),
        functions: Namer::new(program.functions.values().map(|function| function.name.as_str())).1,
        globals: Namer::new(program.globals.values().map(|global| global.name.as_str())).1,
        constants: (program.constants.values())
            .map(|constant| needs_name(constant).then(|| constant_names.numbered("c")))
            .collect(),
    };
    let paths = program.files.iter().map(|path| quote(path.as_bytes(), '"'));
    let version = if program.functions.values().any(manages_memory) { LISTING } else { VERSION };
    let mut sections =
        vec![format!("{HEADER} {version}\nfiles [{}]\n", commas(paths)), printer.data()];
    for (id, function) in program.functions.iter() {
        sections.push(Body::new(&mut printer, function).text(index(id)));
    }
    sections.push(printer.roots());
    sections.insert(1, printer.type_names.declarations());
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn manages_memory(function: &Function) -> bool {
    let mut insts = function.blocks.values().flat_map(|block| &block.insts);
    !function.ownership.is_empty() || insts.any(|inst| matches!(inst.op, Op::Memory(_)))
}

fn needs_name(constant: &Constant) -> bool {
    match &constant.data {
        Data::Scalar(_) | Data::Function(_) => false,
        Data::Bytes(bytes) => bytes.len() > MAX_INLINE_BYTES,
        Data::Parts(parts) | Data::Variant(_, parts) => !parts.is_empty(),
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// A location, if it differs from the one in force.
fn moved(from: Location, to: Location) -> String {
    if from == to { String::new() } else { format!(" at {}:{}", to.file, to.line) }
}

struct Printer<'a> {
    program: &'a Program,
    types: &'a Types,
    type_names: TypeNames<'a>,
    functions: Vec<String>,
    globals: Vec<String>,
    constants: Vec<Option<String>>,
}

impl Printer<'_> {
    fn data(&mut self) -> String {
        let mut text = String::new();
        for callee in self.program.externs.values() {
            let params = commas(callee.params.iter().map(|&ty| self.type_names.text(ty)));
            let result = self.type_names.text(callee.result);
            text += &format!("extern {}({params}) -> {result}\n", spell_name(&callee.name));
        }
        for (name, global) in self.globals.iter().zip(self.program.globals.values()) {
            text += &format!("global {name}: {}\n", self.type_names.text(global.ty));
        }
        for (name, constant) in self.constants.iter().zip(self.program.constants.values()) {
            if let Some(name) = name {
                let ty = self.type_names.text(constant.ty);
                text += &format!("const {name}: {ty} = {}\n", self.constant_data(constant));
            }
        }
        text
    }

    fn roots(&self) -> String {
        let name = |function| &self.functions[index(function)];
        let entry = self.program.entry.map(|function| format!("entry {}\n", name(function)));
        let exports = (self.program.exports.iter()).map(|export| {
            format!("export {} = {}\n", spell_name(&export.name), name(export.function))
        });
        let tests = (self.program.tests.iter()).map(|test| {
            format!("test {}{}\n", name(test.function), moved(Location::default(), test.location))
        });
        entry.into_iter().chain(exports).chain(tests).collect()
    }

    fn constant(&self, id: ConstantId) -> String {
        match &self.constants[index(id)] {
            Some(name) => format!("@{name}"),
            None => self.constant_data(&self.program.constants[id]),
        }
    }

    fn constant_data(&self, constant: &Constant) -> String {
        let all = |parts: &[ConstantId]| {
            self.labelled(constant.ty, parts.iter().map(|&part| self.constant(part)))
        };
        match (&constant.data, self.types.shape(constant.ty)) {
            (Data::Scalar(value), _) => self.scalar(constant.ty, *value),
            (Data::Bytes(bytes), _) => quote(bytes, '"'),
            (Data::Function(function), _) => format!("fn {}", self.functions[index(*function)]),
            (Data::Variant(number, payload), _) if payload.is_empty() => {
                self.member(constant.ty, *number)
            }
            (Data::Variant(number, payload), _) => {
                format!("{}({})", self.member(constant.ty, *number), all(payload))
            }
            (Data::Parts(parts), Shape::Record(_)) => format!("{{{}}}", all(parts)),
            (Data::Parts(parts), Shape::List(_)) => format!("[{}]", all(parts)),
            (Data::Parts(parts), _) => format!("({})", all(parts)),
        }
    }

    /// Items with commas between them, each after the name of its field if `ty` has such.
    fn labelled(&self, ty: TypeId, items: impl Iterator<Item = String>) -> String {
        if !matches!(self.types.shape(ty), Shape::Record(_) | Shape::Ref(_)) {
            return commas(items);
        }
        commas(
            items.zip(0..).map(|(item, position)| format!("{}: {item}", self.member(ty, position))),
        )
    }

    /// The name of a field or a variant, or its number if it has none.
    fn member(&self, ty: TypeId, position: u32) -> String {
        let name = match self.types.shape(ty) {
            Shape::Record(fields) | Shape::Ref(fields) => {
                fields.get(position as usize).map(|f| &f.name)
            }
            Shape::Tagged(variants) => variants.get(position as usize).map(|variant| &variant.name),
            _ => None,
        };
        name.map_or_else(|| position.to_string(), |name| spell_name(name))
    }

    fn scalar(&self, ty: TypeId, value: i128) -> String {
        match Kind::of(self.types.shape(ty)) {
            Some(Kind::Bool) => (value != 0).to_string(),
            Some(Kind::Int(int)) if !int.is_signed() => (value as u128).to_string(),
            Some(kind) if kind.is_float() && kind.to_float(value).is_nan() => format!("{value:#x}"),
            Some(Kind::F32) => format!("{:?}", f32::from_bits(value as u32)),
            Some(Kind::F64) => format!("{:?}", f64::from_bits(value as u64)),
            Some(Kind::Int(_)) => value.to_string(),
            None => self.member(ty, value as u32),
        }
    }
}
