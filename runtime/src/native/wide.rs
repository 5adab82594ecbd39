//! What Cranelift cannot do with 128-bit integers. Both C ABIs pass each as two registers, low half first.
//!
//! Generated code has already crashed on a division by zero and on one that overflows.

macro_rules! operations {
    ($($name:ident: $ty:ty => $result:ty = $operation:expr;)*) => {$(
        #[cfg_attr(coil_native, unsafe(no_mangle))]
        extern "C" fn $name(left: $ty, right: $ty) -> $result {
            $operation(left, right)
        }
    )*};
}

operations! {
    coil_i128_div: i128 => i128 = i128::wrapping_div;
    coil_u128_div: u128 => u128 = u128::wrapping_div;
    coil_i128_rem: i128 => i128 = i128::wrapping_rem;
    coil_u128_rem: u128 => u128 = u128::wrapping_rem;
    coil_i128_mul_overflows: i128 => bool = |left: i128, right| left.checked_mul(right).is_none();
    coil_u128_mul_overflows: u128 => bool = |left: u128, right| left.checked_mul(right).is_none();
}
