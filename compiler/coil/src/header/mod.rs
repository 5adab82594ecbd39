//! The C header of a library.
//!
//! The object file takes and gives every value by pointer, in its layout as an item of an array.
//! The header wraps that in inline functions that pass values. All that it names starts with the
//! library's prefix, except the structs: those are named by fingerprint, so that libraries share them.

mod helpers;
mod names;

use coil_ir::{Export, Program};
use coil_layout::{LAYOUT_VERSION, Layouts};
use coil_types::{TypeId, Types};

use self::names::Names;
use crate::Error;

const PRELUDE: &str = include_str!("prelude.h");

/// The header of a verified program. This also puts the library's prefix before the name of each
/// export, so that two libraries can both expose a `sum`, or a `free`.
pub(crate) fn write(
    program: &mut Program,
    types: &Types,
    layouts: &mut Layouts,
    library: &str,
) -> Result<String, Error> {
    let prefix = names::prefix(library);
    for export in &mut program.exports {
        export.name = format!("{prefix}_{}", export.name);
        let function = &program.functions[export.function];
        for ty in function.param_types().into_iter().chain([function.result]) {
            layouts.compute(types, ty).map_err(|cause| {
                let at = function.location;
                let file = program.files.get(at.file as usize).filter(|_| at.line != 0);
                Error::Layout { cause, place: file.map(|file| (file.clone(), at.line)) }
            })?;
        }
    }
    Ok(render(program, types, layouts, &prefix))
}

fn render(program: &Program, types: &Types, layouts: &Layouts, prefix: &str) -> String {
    let names = Names::new(program, types, layouts, prefix);
    let mut header = Header { types, layouts, names, text: String::new() };
    let declared = header.names.declared();
    declared.iter().for_each(|&ty| header.declare(ty));
    for (alias, ty) in header.names.aliases() {
        header.text += &format!("\ntypedef {} {alias};\n", header.names.of(ty));
    }
    declared.iter().for_each(|&ty| header.helpers(ty));
    header.text += "\n/* Functions */\n";
    for (export, name) in program.exports.iter().zip(header.names.exports.clone()) {
        header.export(program, export, &name);
    }

    // Two libraries may have one prefix, so the guard also names what the header says.
    let guard = format!("COIL_{prefix}_{}", &blake3::hash(header.text.as_bytes()).to_hex()[..16]);
    let prelude = PRELUDE.replace("@VERSION@", &LAYOUT_VERSION.to_string());
    format!(
        "#ifndef {guard}\n#define {guard}\n\n{prelude}{}\n#ifdef __cplusplus\n}}\n#endif\n\n#endif\n",
        header.text
    )
}

struct Header<'a> {
    types: &'a Types,
    layouts: &'a Layouts,
    names: Names,
    text: String,
}

impl Header<'_> {
    /// The struct of a type, which every header that has the type declares alike.
    fn declare(&mut self, ty: TypeId) {
        let (layout, id) = (self.layouts.get(ty), self.types.fingerprint(ty));
        let (size, align) = (layout.size, layout.align);
        self.text += &format!(
            "\n#ifndef COIL_TYPE_{id}\n#define COIL_TYPE_{id}\n\
             struct coil_{id} {{ uint{}_t bits[{}]; }};\n",
            8 * align,
            size / align
        );
        if layout.counted {
            self.text += &format!(
                "void coil_retain_{id}(const struct coil_{id} *);\n\
                 void coil_release_{id}(const struct coil_{id} *);\n"
            );
        }
        let name = self.names.of(ty);
        self.text += &format!(
            "#endif\ntypedef struct coil_{id} {name};\nCOIL_CHECK_LAYOUT({name}, {size}, {align});\n"
        );
    }

    fn export(&mut self, program: &Program, export: &Export, name: &str) {
        let function = &program.functions[export.function];
        let (mut raw, mut params, mut args) = (Vec::new(), Vec::new(), Vec::new());
        let gives = self.takes_room(function.result);
        let result =
            if gives { self.names.of(function.result).to_owned() } else { "void".to_owned() };
        raw.push(format!("{result} *"));
        args.push(if gives { "&result" } else { "NULL" }.to_owned());
        for (index, ty) in function.param_types().into_iter().enumerate() {
            if self.takes_room(ty) {
                raw.push(format!("const {} *", self.names.of(ty)));
                params.push(format!("{} arg{index}", self.names.of(ty)));
                args.push(format!("&arg{index}"));
            } else {
                raw.push("const void *".to_owned());
                args.push("NULL".to_owned());
            }
        }
        let symbol = format!("coil_export_{}", export.name);
        self.text += &format!("\nvoid {symbol}({});", raw.join(", "));
        let call = format!("{symbol}({});", args.join(", "));
        let body = match gives {
            true => vec![format!("{result} result;"), call, "return result;".to_owned()],
            false => vec![call],
        };
        self.function(&result, name, &params, &body);
    }

    /// C has no empty structs, so values that take no room are left out everywhere.
    fn takes_room(&self, ty: TypeId) -> bool {
        self.layouts.summary(ty).size() > 0
    }

    fn function(&mut self, result: &str, name: &str, params: &[String], body: &[String]) {
        let params = if params.is_empty() { "void".to_owned() } else { params.join(", ") };
        let space = if result.ends_with('*') { "" } else { " " };
        self.text += &format!("\nstatic inline {result}{space}{name}({params}) {{\n");
        self.text.extend(body.iter().map(|line| format!("    {line}\n")));
        self.text += "}\n";
    }
}
