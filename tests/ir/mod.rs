//! IR text, and the machine code that IR becomes.

mod numbers;
mod round_trip;
mod stored;
mod text;
