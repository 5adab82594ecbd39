//! The runtime that programs compiled by coil link against.
