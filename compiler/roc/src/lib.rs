//! coil's front end for classic Roc.

mod syntax;
