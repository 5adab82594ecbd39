//! coil's back end: IR and layouts to object files, through Cranelift.
