//! What the outermost constructors of two types say about whether they overlap.

use std::mem::discriminant;

use crate::{Literal, Shape};

/// Whether all values of a type are of one kind that its constructor tells.
pub(super) fn is_definite<T>(shape: &Shape<T>) -> bool {
    is_scalar(shape) || matches!(shape, Shape::Table(_) | Shape::Signature(_))
}

/// Whether `inner` is a scalar type that lies within the scalar type `outer`.
pub(super) fn contains<T: PartialEq>(outer: &Shape<T>, inner: &Shape<T>) -> bool {
    match (outer, inner) {
        (Shape::Str, Shape::Singleton(Literal::Str(_)))
        | (Shape::Bool, Shape::Singleton(Literal::Bool(_))) => true,
        _ => is_scalar(outer) && outer == inner,
    }
}

/// Whether two types surely share no value.
pub(super) fn are_disjoint<T: PartialEq>(a: &Shape<T>, b: &Shape<T>) -> bool {
    if is_scalar(a) && is_scalar(b) {
        return !contains(a, b) && !contains(b, a);
    }
    is_definite(a) && is_definite(b) && discriminant(a) != discriminant(b)
}

pub(super) fn is_scalar<T>(shape: &Shape<T>) -> bool {
    use Shape::*;
    matches!(shape, Bool | Int(_) | F32 | F64 | Str | Singleton(_) | Primitive(_))
}
