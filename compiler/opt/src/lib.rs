//! coil's IR-to-IR optimizer.
