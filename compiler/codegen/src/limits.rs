//! Refuses the programs that are too large for Cranelift or for an object file.

use coil_ir::{Data, Location, Program};
use coil_layout::Layouts;
use coil_types::{Shape, TypeId, Types};
use cranelift_codegen::ir::Function;

use crate::Error;

/// Cranelift numbers a function's values and instructions in 24 bits, and panics past that.
const MOST_INSTRUCTIONS: usize = 12_000_000;
/// Cranelift numbers a function's parameters in 16 bits, and the transfer area has a fixed size.
const MOST_PARAMETER_SLOTS: usize = 65_000;
/// Code reaches its data by offsets of 32 bits.
const MOST_CONSTANT_BYTES: u64 = 1 << 30;

/// The types that the program uses must have their layouts.
pub(crate) fn check(program: &Program, types: &Types, layouts: &Layouts) -> Result<(), Error> {
    let too_wide = |name: &str, location: Location| {
        let file = program.files.get(location.file as usize).filter(|_| location.line != 0);
        let place = file.map_or(String::new(), |file| format!(" at {file}:{}", location.line));
        Error::Backend(format!(
            "the parameters of `{name}`{place} pass the limit of {MOST_PARAMETER_SLOTS} slots"
        ))
    };
    let slots = |ty: TypeId| layouts.get(ty).slots.len().max(1);
    for function in program.functions.values() {
        if function.param_types().into_iter().map(slots).sum::<usize>() > MOST_PARAMETER_SLOTS {
            return Err(too_wide(&function.name, function.location));
        }
    }
    // Bytes go to C as two words.
    if let Some(wide) =
        program.externs.values().find(|it| 2 * it.params.len() > MOST_PARAMETER_SLOTS)
    {
        return Err(too_wide(&wide.name, Location::default()));
    }
    let sizes = program.constants.values().map(|it| match (&it.data, types.shape(it.ty)) {
        (Data::Bytes(bytes), _) => bytes.len() as u64,
        (Data::Parts(items), &Shape::List(item)) => {
            items.len() as u64 * u64::from(layouts.get(item).size)
        }
        (Data::Parts(parts) | Data::Variant(_, parts), _) => {
            parts.iter().map(|&part| u64::from(layouts.get(program.constants[part].ty).size)).sum()
        }
        _ => 0,
    });
    if sizes.sum::<u64>() > MOST_CONSTANT_BYTES {
        return Err(Error::Backend("the program's constants pass the limit of 1 GiB".into()));
    }
    Ok(())
}

/// Whether a function has grown so long that writing it must stop.
pub(crate) fn is_too_long(function: &Function) -> bool {
    function.dfg.num_values().max(function.dfg.num_insts()) > MOST_INSTRUCTIONS
}
