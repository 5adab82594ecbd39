//! Checks the declaration of a C function, and that of a service of the runtime against its definition.

use coil_runtime::services::{self, Kind as Passing};
use coil_types::{Shape, TypeId};

use super::{Checked, Verifier};
use crate::Extern;
use crate::scalar::Kind;
use crate::signature::{Wanted, is_bytes};

impl Verifier<'_> {
    pub(super) fn declaration(&self, callee: &Extern) -> Checked {
        self.extern_signature(callee)?;
        let is_reserved = callee.name.starts_with("coil_") || callee.name == "main";
        if is_reserved { self.service(callee) } else { Ok(()) }
    }

    fn extern_signature(&self, callee: &Extern) -> Checked {
        let crosses = |&ty: &TypeId| {
            is_bytes(ty, self.types)
                || Kind::of(self.types.shape(ty)).is_some_and(|kind| kind.bits() <= 64)
        };
        let result = Some(&callee.result).filter(|&&ty| !Wanted::Unit.accepts(ty, self.types));
        match callee.params.iter().chain(result).find(|ty| !crosses(ty)) {
            Some(&ty) => Err(format!(
                "`{}` cannot cross to C: only Bool, numbers of up to 64 bits, Str and List(U8) can",
                self.name(ty)
            )),
            None => Ok(()),
        }
    }

    fn service(&self, Extern { name, params, result }: &Extern) -> Checked {
        let service = services::find(name).ok_or_else(|| {
            format!("the name `{name}` is reserved, and the runtime has no such service")
        })?;
        let declared = params.iter().chain([result]).map(|&ty| self.passing(ty));
        if declared.eq(service.params.iter().chain([&service.result]).copied().map(Some)) {
            return Ok(());
        }
        let params: Vec<_> = service.params.iter().map(|&passing| spell(passing)).collect();
        Err(format!(
            "`{name}` is not declared as the runtime defines it: ({}) -> {}",
            params.join(", "),
            spell(service.result)
        ))
    }

    /// No service deals in `Bool`s, and its byte need not be one.
    fn passing(&self, ty: TypeId) -> Option<Passing> {
        Some(match self.types.shape(ty) {
            Shape::Bool => return None,
            Shape::Int(int) => Passing::Int(int.bits() as u8 / 8),
            Shape::F32 => Passing::Float(4),
            Shape::F64 => Passing::Float(8),
            Shape::Str | Shape::List(_) => Passing::Bytes,
            _ => Passing::Unit,
        })
    }
}

/// The types that are passed in this way.
fn spell(passing: Passing) -> String {
    match passing {
        Passing::Unit => "{}".into(),
        Passing::Int(size) => format!("I{0} or U{0}", 8 * size),
        Passing::Float(size) => format!("F{}", 8 * size),
        Passing::Bytes => "Str or List(U8)".into(),
    }
}
