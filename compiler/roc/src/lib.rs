//! coil's front end for classic Roc.

mod library;
mod syntax;
