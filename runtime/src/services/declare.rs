//! The `services!` macro, and how its parameters and results cross to C and to the interpreter.

use alloc::string::String;
use alloc::vec::Vec;

use crate::state::state;

/// Declares functions as services, and the module's `SERVICES` table.
///
/// Parameters are `bool`, integers of up to 64 bits, floats and `&[u8]`. The result is one of those
/// scalars, `Vec<u8>`, `String` or nothing. The function's name is its symbol.
macro_rules! services {
    ($($(#[$doc:meta])* fn $name:ident($($param:ident: $ty:ty),* $(,)?) $(-> $result:ty)? $body:block)*) => {
        $(
            $(#[$doc])*
            fn $name($($param: $ty),*) $(-> $result)? $body

            #[cfg(coil_native)]
            const _: () = {
                use $crate::services::declare::{Answer, Param, Receive};
                #[unsafe(export_name = stringify!($name))]
                unsafe extern "C" fn symbol($($param: <$ty as Param>::C),*) $(-> <$result as Answer>::C)? {
                    // SAFETY: generated code passes bytes that stay valid during the call.
                    Answer::into_c($name($(unsafe { Receive::from_c($param) }),*))
                }
            };
        )*

        #[cfg(not(coil_native))]
        pub(in crate::services) const SERVICES: &[$crate::services::Service] = &[$($crate::services::Service {
            name: stringify!($name),
            params: &[$(<$ty as $crate::services::declare::Param>::KIND),*],
            result: <$crate::services::declare::or_unit!($($result)?) as $crate::services::declare::Answer>::KIND,
            call: |args| {
                let [$($param),*] = args else { return None };
                let answer = ($name($($crate::services::declare::Receive::from_datum($param)?),*),);
                Some($crate::services::declare::Answer::into_datum(answer.0))
            },
        }),*];
    };
}
pub(super) use services;

#[cfg(not(coil_native))]
macro_rules! or_unit {
    () => {
        ()
    };
    ($ty:ty) => {
        $ty
    };
}
#[cfg(not(coil_native))]
pub(super) use or_unit;

/// A service, as the interpreter and the compiler see it.
pub struct Service {
    /// Its symbol.
    pub name: &'static str,
    /// What it takes.
    pub params: &'static [Kind],
    /// What it gives.
    pub result: Kind,
    /// Runs it. Gives `None` if the arguments are not what it takes.
    pub call: fn(&[Datum]) -> Option<Datum>,
}

/// How a parameter or a result is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Not at all.
    Unit,
    /// As a `bool` or an integer of so many bytes.
    Int(u8),
    /// As a float of so many bytes.
    Float(u8),
    /// As a pointer and a length.
    Bytes,
}

/// An argument or a result under the interpreter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    /// Nothing.
    Unit,
    /// A `bool` as 0 or 1, an integer as its value, or a float as its bits.
    Scalar(i128),
    /// A string or a list of bytes.
    Bytes(Vec<u8>),
}

/// Both C ABIs pass this as they would a pointer and a length, unless only one register is left
/// for it. A test keeps services clear of that.
#[repr(C)]
pub(super) struct RawBytes {
    start: *const u8,
    length: usize,
}

#[cfg_attr(not(coil_native), allow(dead_code))]
pub(super) trait Param {
    type C;
    const KIND: Kind;
}

#[cfg_attr(not(coil_native), allow(dead_code))]
pub(super) trait Receive<'a>: Param + Sized {
    unsafe fn from_c(raw: Self::C) -> Self;
    fn from_datum(datum: &'a Datum) -> Option<Self>;
}

#[cfg_attr(not(coil_native), allow(dead_code))]
pub(super) trait Answer {
    type C;
    const KIND: Kind;
    fn into_c(self) -> Self::C;
    fn into_datum(self) -> Datum;
}

macro_rules! scalars {
    ($($ty:ty: $kind:ident, $from:expr, $to:expr;)*) => {$(
        impl Param for $ty {
            type C = Self;
            const KIND: Kind = Kind::$kind(size_of::<Self>() as u8);
        }

        impl Receive<'_> for $ty {
            unsafe fn from_c(raw: Self) -> Self {
                raw
            }
            fn from_datum(datum: &Datum) -> Option<Self> {
                if let Datum::Scalar(bits) = *datum { $from(bits) } else { None }
            }
        }

        impl Answer for $ty {
            type C = Self;
            const KIND: Kind = <Self as Param>::KIND;
            fn into_c(self) -> Self {
                self
            }
            fn into_datum(self) -> Datum {
                Datum::Scalar($to(self))
            }
        }
    )*};
    ($($int:ty),*) => {
        scalars! { $($int: Int, |bits| <$int>::try_from(bits).ok(), i128::from;)* }
    };
}

scalars!(i8, i16, i32, i64, u8, u16, u32, u64);
scalars! {
    bool: Int, |bits| Some(bits != 0), i128::from;
    f32: Float, |bits| Some(f32::from_bits(bits as u32)), |x: f32| x.to_bits().into();
    f64: Float, |bits| Some(f64::from_bits(bits as u64)), |x: f64| x.to_bits().into();
}

impl Param for &[u8] {
    type C = RawBytes;
    const KIND: Kind = Kind::Bytes;
}

impl<'a> Receive<'a> for &'a [u8] {
    unsafe fn from_c(raw: RawBytes) -> Self {
        // SAFETY: the caller vouches for the bytes.
        unsafe { core::slice::from_raw_parts(raw.start, raw.length) }
    }
    fn from_datum(datum: &'a Datum) -> Option<Self> {
        if let Datum::Bytes(bytes) = datum { Some(bytes) } else { None }
    }
}

impl Answer for () {
    type C = ();
    const KIND: Kind = Kind::Unit;
    fn into_c(self) {}
    fn into_datum(self) -> Datum {
        Datum::Unit
    }
}

state! {
    /// Keeps the latest answer alive until the caller has copied it.
    static ANSWER: Vec<u8> = Vec::new();
}

impl Answer for Vec<u8> {
    type C = RawBytes;
    const KIND: Kind = Kind::Bytes;
    fn into_c(self) -> RawBytes {
        let raw = RawBytes { start: self.as_ptr(), length: self.len() };
        ANSWER.with_borrow_mut(|kept| *kept = self);
        raw
    }
    fn into_datum(self) -> Datum {
        Datum::Bytes(self)
    }
}

impl Answer for String {
    type C = RawBytes;
    const KIND: Kind = Kind::Bytes;
    fn into_c(self) -> RawBytes {
        self.into_bytes().into_c()
    }
    fn into_datum(self) -> Datum {
        self.into_bytes().into_datum()
    }
}
