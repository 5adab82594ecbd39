//! The rules for which recursive aliases a program may declare.

/// How much recursion is accepted, from most to least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recursion {
    /// Every alias whose expansion is finite.
    #[default]
    Finite,
    /// In a recursive use, the arguments are the alias's own parameters, or mention none of them.
    Loose,
    /// In a recursive use, the arguments are the alias's own parameters.
    Exact,
    /// Every cycle passes through a nominal type.
    Nominal,
}
