//! Unwind tables and line tables, so that debuggers and profilers can walk and name the stack.

use coil_ir::Location;
use cranelift_codegen::isa::unwind::systemv::UnwindInfo;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{Object, Relocation, SectionId, StandardSection, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use gimli::write::{
    self, Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, RelocationTarget,
};
use gimli::{Encoding, Format, LittleEndian};

use crate::Error;
use crate::plan::Plan;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// What the tables say of one function.
pub(crate) struct Described {
    pub(crate) id: FuncId,
    pub(crate) name: String,
    pub(crate) size: u64,
    /// Where the code of each line starts, in the order of the code.
    pub(crate) lines: Vec<(u32, Location)>,
    pub(crate) unwind: Option<UnwindInfo>,
}

pub(crate) fn write(
    product: &mut ObjectProduct,
    plan: &Plan<'_>,
    functions: Vec<Described>,
) -> Result<(), Error> {
    let symbols: Vec<SymbolId> =
        functions.iter().map(|function| product.function_symbol(function.id)).collect();
    let object = &mut product.object;

    let frames = frame_section(plan, &functions).map_err(Error::backend)?;
    let section = object.section_id(StandardSection::EhFrame);
    frames.add_to(object, section, 8, &symbols, &[])?;

    let mut sections = write::Sections::new(Section::default());
    line_unit(plan, &functions).write(&mut sections).map_err(Error::backend)?;
    let mut written = vec![];
    sections.for_each(|id, section| {
        written.extend((!section.bytes.slice().is_empty()).then(|| (id, section.clone())));
        Ok::<_, Error>(())
    })?;
    let ids: Vec<_> = written
        .iter()
        .map(|(id, _)| (*id, object.add_section(vec![], id.name().into(), SectionKind::Debug)))
        .collect();
    written
        .iter()
        .zip(&ids)
        .try_for_each(|((_, section), &(_, id))| section.add_to(object, id, 1, &symbols, &ids))
}

fn frame_section(plan: &Plan<'_>, functions: &[Described]) -> write::Result<Section> {
    let mut table = write::FrameTable::default();
    if let Some(mut common) = plan.isa.create_systemv_cie() {
        common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
        let common = table.add_cie(common);
        for (index, function) in functions.iter().enumerate() {
            if let Some(unwind) = &function.unwind {
                table.add_fde(common, unwind.to_fde(start_of(index)));
            }
        }
    }
    let mut section = write::EhFrame(Section::default());
    table.write_eh_frame(&mut section)?;
    Ok(section.0)
}

/// Paths stay relative, so that the bytes are the same from any folder.
fn line_unit(plan: &Plan<'_>, functions: &[Described]) -> DwarfUnit {
    let path = |name: &str| {
        if name.is_empty() { b"?".to_vec() } else { name.replace('\0', "?").into_bytes() }
    };
    let first = path(plan.program.files.first().map_or("", String::as_str));
    let here = LineString::String(b".".into());
    let mut lines = LineProgram::new(
        ENCODING,
        Default::default(),
        here,
        None,
        LineString::String(first.clone()),
        None,
    );
    let folder = lines.default_directory();
    let files: Vec<_> = plan
        .program
        .files
        .iter()
        .map(|name| lines.add_file(LineString::String(path(name)), folder, None))
        .collect();

    let mut dwarf = DwarfUnit::new(ENCODING);
    let (unit, mut ranges) = (&mut dwarf.unit, vec![]);
    let root = unit.root();
    for (index, function) in
        functions.iter().enumerate().filter(|(_, function)| !function.lines.is_empty())
    {
        lines.begin_sequence(Some(start_of(index)));
        for &(offset, location) in &function.lines {
            let row = lines.row();
            (row.address_offset, row.file, row.line) =
                (offset.into(), files[location.file as usize], location.line.into());
            lines.generate_row();
        }
        lines.end_sequence(function.size);
        ranges.push(write::Range::StartLength { begin: start_of(index), length: function.size });
        let entry = unit.add(root, gimli::DW_TAG_subprogram);
        let entry = unit.get_mut(entry);
        entry.set(gimli::DW_AT_name, AttributeValue::String(function.name.clone().into()));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(start_of(index)));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(function.size));
    }
    unit.line_program = lines;
    let ranges = unit.ranges.add(write::RangeList(ranges));
    let entry = unit.get_mut(root);
    entry.set(gimli::DW_AT_producer, AttributeValue::String(b"coil".into()));
    entry.set(gimli::DW_AT_name, AttributeValue::String(first));
    entry.set(gimli::DW_AT_comp_dir, AttributeValue::String(b".".into()));
    entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
    entry.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
    dwarf
}

fn start_of(function: usize) -> Address {
    Address::Symbol { symbol: function, addend: 0 }
}

/// A section as gimli writes it, with the addresses that are left to the linker.
#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<write::Relocation>,
}

impl Section {
    fn add_to(
        &self,
        object: &mut Object<'_>,
        section: SectionId,
        align: u64,
        functions: &[SymbolId],
        others: &[(gimli::SectionId, SectionId)],
    ) -> Result<(), Error> {
        object.append_section_data(section, self.bytes.slice(), align);
        for relocation in &self.relocations {
            let (symbol, start) = match relocation.target {
                // By section, since the symbol of a weak function may come to mean another library's copy.
                RelocationTarget::Symbol(index) => object
                    .symbol_section_and_offset(functions[index])
                    .expect("a described function is defined"),
                RelocationTarget::Section(wanted) => {
                    match others.iter().find(|(id, _)| *id == wanted) {
                        Some(&(_, section)) => (object.section_symbol(section), 0),
                        None => continue,
                    }
                }
            };
            let kind = if relocation.eh_pe.is_some() {
                RelocationKind::Relative
            } else {
                RelocationKind::Absolute
            };
            let flags = RelocationFlags::Generic {
                kind,
                encoding: RelocationEncoding::Generic,
                size: 8 * relocation.size,
            };
            let relocation = Relocation {
                offset: relocation.offset as u64,
                symbol,
                addend: relocation.addend + start as i64,
                flags,
            };
            object.add_relocation(section, relocation).map_err(Error::backend)?;
        }
        Ok(())
    }
}

impl Default for Section {
    fn default() -> Self {
        Self { bytes: EndianVec::new(LittleEndian), relocations: vec![] }
    }
}

impl write::RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: write::Relocation) {
        self.relocations.push(relocation);
    }
}
