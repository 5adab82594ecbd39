//! The value of a number literal.

use std::num::IntErrorKind;

use super::ast::{Number, NumberSuffix, NumberValue};

const SUFFIXES: [(&str, NumberSuffix); 13] = [
    ("i8", NumberSuffix::I8),
    ("i16", NumberSuffix::I16),
    ("i32", NumberSuffix::I32),
    ("i64", NumberSuffix::I64),
    ("i128", NumberSuffix::I128),
    ("u8", NumberSuffix::U8),
    ("u16", NumberSuffix::U16),
    ("u32", NumberSuffix::U32),
    ("u64", NumberSuffix::U64),
    ("u128", NumberSuffix::U128),
    ("f32", NumberSuffix::F32),
    ("f64", NumberSuffix::F64),
    ("dec", NumberSuffix::Dec),
];

/// Reads a literal such as `1_000`, `0xFFu8` or `2.5e-3f32`, or says what is wrong with it.
pub(super) fn read(text: &str, negative: bool) -> Result<Number, &'static str> {
    let (radix, text) = match text.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, text),
    };
    // In `0x1f32` and `0xdec`, the last letters are digits.
    let (digits, suffix) = SUFFIXES
        .iter()
        .filter(|(name, _)| radix == 10 || name.starts_with(['i', 'u']))
        .find_map(|&(name, suffix)| Some((text.strip_suffix(name)?, Some(suffix))))
        .unwrap_or((text, None));
    let digits = digits.replace('_', "");
    let value = match u128::from_str_radix(&digits, radix.into()) {
        Ok(magnitude) => NumberValue::Int { negative, magnitude, radix },
        Err(_)
            if radix == 10 && digits.contains(['.', 'e', 'E']) && digits.parse::<f64>().is_ok() =>
        {
            NumberValue::Frac(if negative { format!("-{digits}") } else { digits }.into())
        }
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => {
            return Err("this integer does not fit in 128 bits");
        }
        Err(_) => return Err("this is not a number that Roc can read"),
    };
    Ok(Number { value, suffix })
}
