//! The names of the operations.

use coil_types::{Shape, TypeId};

use crate::Arithmetic::{Add, Mul, Sub};
use crate::Overflow::{Crash, Wrap};
use crate::{Binary, Compare, Op, Sequence, Unary};

/// The operations that need nothing but their operands.
pub(super) const PLAIN: [(&str, Op); 51] = [
    ("not", Op::Unary(Unary::Not)),
    ("leading_zeros", Op::Unary(Unary::LeadingZeros)),
    ("trailing_zeros", Op::Unary(Unary::TrailingZeros)),
    ("count_ones", Op::Unary(Unary::CountOnes)),
    ("negate", Op::Unary(Unary::Negate)),
    ("abs", Op::Unary(Unary::Abs)),
    ("sqrt", Op::Unary(Unary::Sqrt)),
    ("floor", Op::Unary(Unary::Floor)),
    ("ceil", Op::Unary(Unary::Ceil)),
    ("trunc", Op::Unary(Unary::Trunc)),
    ("add", Op::Arithmetic(Add, Crash)),
    ("sub", Op::Arithmetic(Sub, Crash)),
    ("mul", Op::Arithmetic(Mul, Crash)),
    ("add_wrap", Op::Arithmetic(Add, Wrap)),
    ("sub_wrap", Op::Arithmetic(Sub, Wrap)),
    ("mul_wrap", Op::Arithmetic(Mul, Wrap)),
    ("add_overflows", Op::Overflows(Add)),
    ("sub_overflows", Op::Overflows(Sub)),
    ("mul_overflows", Op::Overflows(Mul)),
    ("div", Op::Binary(Binary::Div)),
    ("rem", Op::Binary(Binary::Rem)),
    ("and", Op::Binary(Binary::And)),
    ("or", Op::Binary(Binary::Or)),
    ("xor", Op::Binary(Binary::Xor)),
    ("shift_left", Op::Binary(Binary::ShiftLeft)),
    ("shift_right", Op::Binary(Binary::ShiftRight)),
    ("mul_high", Op::Binary(Binary::MulHigh)),
    ("eq", Op::Compare(Compare::Equal)),
    ("ne", Op::Compare(Compare::NotEqual)),
    ("lt", Op::Compare(Compare::Less)),
    ("le", Op::Compare(Compare::LessOrEqual)),
    ("gt", Op::Compare(Compare::Greater)),
    ("ge", Op::Compare(Compare::GreaterOrEqual)),
    ("equal", Op::Equal),
    ("convert", Op::Convert),
    ("reinterpret", Op::Reinterpret),
    ("tag", Op::Tag),
    ("identity", Op::Identity),
    ("address", Op::Address),
    ("apply", Op::CallClosure),
    ("list", Op::Sequence(Sequence::New)),
    ("len", Op::Sequence(Sequence::Len)),
    ("get", Op::Sequence(Sequence::Get)),
    ("set", Op::Sequence(Sequence::Set)),
    ("swap", Op::Sequence(Sequence::Swap)),
    ("append", Op::Sequence(Sequence::Append)),
    ("concat", Op::Sequence(Sequence::Concat)),
    ("slice", Op::Sequence(Sequence::Slice)),
    ("reserve", Op::Sequence(Sequence::Reserve)),
    ("take_item", Op::Sequence(Sequence::Take)),
    ("put_item", Op::Sequence(Sequence::Put)),
];

/// The other operations, each with what it names before its operands.
pub(super) const OTHERS: [(&str, &[&str]); 16] = [
    ("record", &[]),
    ("tuple", &[]),
    ("ref", &[]),
    ("box", &[]),
    ("field", &["FIELD"]),
    ("variant", &["VARIANT"]),
    ("payload", &["VARIANT", "POSITION"]),
    ("load", &["FIELD"]),
    ("store", &["FIELD"]),
    ("take", &["FIELD"]),
    ("put", &["FIELD"]),
    ("load_global", &["GLOBAL"]),
    ("store_global", &["GLOBAL"]),
    ("call", &["FUNCTION"]),
    ("call_extern", &["EXTERN"]),
    ("closure", &["FUNCTION"]),
];

/// The operation that makes a value of this shape from its fields.
pub(super) fn constructor(shape: &Shape<TypeId>) -> Option<&'static str> {
    match shape {
        Shape::Record(_) => Some("record"),
        Shape::Tuple(_) => Some("tuple"),
        Shape::Ref(_) => Some("ref"),
        Shape::Box(_) => Some("box"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_sample_uses_every_operation() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/programs/ir/stored");
        let read =
            |entry: std::io::Result<std::fs::DirEntry>| std::fs::read_to_string(entry?.path());
        let text: String =
            std::fs::read_dir(folder).unwrap().map(|entry| read(entry).unwrap()).collect();
        let plain = PLAIN.iter().map(|(name, _)| format!(" {name}("));
        let others = OTHERS.iter().map(|(name, immediates)| {
            format!(" {name}{}", if immediates.is_empty() { '(' } else { ' ' })
        });
        for usage in plain.chain(others) {
            assert!(text.contains(&usage), "add a sample with `{usage}`");
        }
    }
}
