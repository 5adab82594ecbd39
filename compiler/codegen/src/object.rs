//! Compiles every symbol that the program needs, and writes the object file.
//!
//! Work goes in rounds. A round compiles its functions in parallel, each with its own table of the
//! symbols that it names. They are then added in order, and what they name for the first time makes
//! up the next round. So the bytes do not depend on which thread finishes first.

use coil_layout::{LAYOUT_VERSION, Target};
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_module::{
    DataDescription, FuncOrDataId, Linkage, Module, ModuleReloc, ModuleRelocTarget,
    default_libcall_names,
};
use cranelift_object::{ObjectBuilder, ObjectModule};
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::data::Image;
use crate::emit::{self, Machine};
use crate::plan::Plan;
use crate::symbol::{Code, Data, Step, Symbol, is_runtime_name};
use crate::{Compiled, Error, debug, isa};

/// A cache line, so that a function's speed does not change with the size of its neighbours.
const FUNCTION_ALIGNMENT: u64 = 64;

/// An object file for a static library to carry. Every library asks the linker for the marker of
/// its own layout version, and any two markers clash, so libraries of different versions fail to link.
pub fn version_marker(target: Target) -> Result<Vec<u8>, Error> {
    let mut module = new_module(isa::for_target(target, true, isa::Effort::Full)?)?;
    for name in [&version_symbol(), "coil_libraries_must_have_one_layout_version"] {
        let id =
            module.declare_data(name, Linkage::Export, false, false).map_err(Error::backend)?;
        let mut description = DataDescription::new();
        description.define(LAYOUT_VERSION.to_le_bytes().into());
        module.define_data(id, &description).map_err(Error::backend)?;
    }
    module.finish().emit().map_err(Error::backend)
}

pub(crate) fn write(plan: &Plan<'_>) -> Result<Compiled, Error> {
    let mut writer = Writer::new(plan)?;
    for root in roots(plan) {
        writer.declare(root)?;
    }
    let mut done = 0;
    while done < writer.symbols.len() {
        let round: Vec<Symbol> = writer.symbols.keys().skip(done).copied().collect();
        done = writer.symbols.len();
        let compile = |workspace: &mut emit::Workspace, &symbol: &Symbol| match symbol {
            Symbol::Code(code) => emit::compile(code, plan, workspace).map(Some),
            Symbol::Variadic(id) => Ok(Some(emit::variadic_stub(id))),
            _ => Ok(None),
        };
        let machines: Vec<_> =
            round.par_iter().map_init(emit::Workspace::default, compile).collect();
        for (symbol, machine) in round.into_iter().zip(machines) {
            match (writer.symbols[&symbol], symbol, machine?) {
                (FuncOrDataId::Func(id), _, Some(machine)) => {
                    writer.define_function(id, machine)?
                }
                (FuncOrDataId::Data(id), Symbol::Data(data), _) => writer.define_data(id, data)?,
                _ => {}
            }
        }
    }
    let mut product = writer.module.finish();
    debug::write(&mut product, plan, writer.described)?;
    Ok(Compiled { object: product.emit().map_err(Error::backend)?, listing: writer.listing })
}

fn roots(plan: &Plan<'_>) -> Vec<Symbol> {
    let mut roots: Vec<Symbol> =
        plan.program.entry.map(|_| Code::Main.into()).into_iter().collect();
    roots.extend((0..plan.program.exports.len()).map(|index| Symbol::from(Code::Export(index))));
    for ty in plan.exported_counted_types() {
        roots.extend(
            [Step::Retain, Step::Release].map(|step| Symbol::from(Code::ExportedCount(step, ty))),
        );
    }
    roots.extend(plan.is_watched().then_some(Symbol::from(Data::Constructor)));
    roots
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    module: ObjectModule,
    symbols: IndexMap<Symbol, FuncOrDataId, FxBuildHasher>,
    /// How often each name has been given out. Those of C functions count as given.
    names: FxHashMap<String, u32>,
    described: Vec<debug::Described>,
    listing: String,
}

impl<'a> Writer<'a> {
    fn new(plan: &'a Plan<'a>) -> Result<Self, Error> {
        let mut module = new_module(plan.isa.clone())?;
        if plan.program.entry.is_none() {
            module
                .declare_data(&version_symbol(), Linkage::Import, false, false)
                .map_err(Error::backend)?;
        }
        let taken = plan
            .program
            .externs
            .values()
            .map(|function| function.name.as_str())
            .chain(["main", "memcmp"]);
        let names = taken.map(|name| (name.to_owned(), 1)).collect();
        Ok(Self {
            plan,
            module,
            symbols: IndexMap::default(),
            names,
            described: vec![],
            listing: String::new(),
        })
    }

    fn declare(&mut self, symbol: Symbol) -> Result<ModuleRelocTarget, Error> {
        if !self.symbols.contains_key(&symbol) {
            let (mut name, linkage) = symbol.spell(self.plan);
            if linkage == Linkage::Local {
                name = self.unique(name);
            }
            // The object file records no signatures, so any will do.
            let signature = Signature::new(CallConv::SystemV);
            let id = match symbol {
                Symbol::Data(_) | Symbol::RuntimeData(_) => {
                    self.module.declare_data(&name, linkage, true, false).map(FuncOrDataId::Data)
                }
                _ => {
                    self.module.declare_function(&name, linkage, &signature).map(FuncOrDataId::Func)
                }
            };
            let clash =
                |_| Error::Backend(format!("the symbol `{name}` is one that coil itself uses"));
            self.symbols.insert(symbol, id.map_err(clash)?);
        }
        Ok(self.symbols[&symbol].into())
    }

    /// `name`, then `name$2` and so on. No name from the source has a `$`.
    fn unique(&mut self, name: String) -> String {
        let uses = self.names.entry(name.clone()).or_insert(is_runtime_name(&name).into());
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}${uses}") }
    }

    fn define_function(
        &mut self,
        id: cranelift_module::FuncId,
        machine: Machine,
    ) -> Result<(), Error> {
        let mut relocs = Vec::with_capacity(machine.references.len());
        for reference in &machine.references {
            // A call to the C library needs the kind that may go through the linkage table.
            let kind = if reference.kind == Reloc::X86CallPCRel4 {
                Reloc::X86CallPLTRel4
            } else {
                reference.kind
            };
            let name = self.declare(reference.symbol)?;
            relocs.push(ModuleReloc {
                offset: reference.offset,
                kind,
                name,
                addend: reference.addend,
            });
        }
        self.module
            .define_function_bytes(id, FUNCTION_ALIGNMENT, &machine.bytes, &relocs)
            .map_err(Error::backend)?;
        let name = self.name(FuncOrDataId::Func(id));
        if let Some(text) = machine.listing {
            self.listing += &format!("; {name}\n");
            for (index, &symbol) in machine.symbols.iter().enumerate() {
                self.declare(symbol)?;
                self.listing += &format!(
                    ";   u0:{index} and userextname{index} are {}\n",
                    self.name(self.symbols[&symbol])
                );
            }
            self.listing += &format!("{text}\n");
        }
        self.described.push(debug::Described {
            id,
            name,
            size: machine.bytes.len() as u64,
            lines: machine.lines,
            unwind: machine.unwind,
        });
        Ok(())
    }

    fn define_data(&mut self, id: cranelift_module::DataId, data: Data) -> Result<(), Error> {
        let image = Image::of(data, self.plan);
        let mut description = DataDescription::new();
        description.define(image.bytes.into());
        description.set_align(8);
        if data == Data::Constructor {
            // The number puts it before the constructors of C++, which may call a library.
            description.set_custom_section(".init_array.00100");
        }
        for (offset, symbol, addend) in image.addresses {
            let target = self.declare(symbol)?;
            let target = description.import_global_value(target);
            description.write_data_addr(offset as u32, target, addend as i64);
        }
        self.module.define_data(id, &description).map_err(Error::backend)
    }

    fn name(&self, id: FuncOrDataId) -> String {
        let declarations = self.module.declarations();
        match id {
            FuncOrDataId::Func(id) => {
                declarations.get_function_decl(id).linkage_name(id).into_owned()
            }
            FuncOrDataId::Data(id) => declarations.get_data_decl(id).linkage_name(id).into_owned(),
        }
    }
}

fn new_module(isa: OwnedTargetIsa) -> Result<ObjectModule, Error> {
    Ok(ObjectModule::new(
        ObjectBuilder::new(isa, "coil", default_libcall_names()).map_err(Error::backend)?,
    ))
}

fn version_symbol() -> String {
    format!("coil_layout_version_{LAYOUT_VERSION}")
}
