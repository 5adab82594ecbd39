//! A compiler middle-end that lowers recursive structural types to unboxed layouts.
