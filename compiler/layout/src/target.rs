//! The machines that coil lays values out for.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{
    Aarch64Architecture, Architecture, BinaryFormat, Environment, HOST, OperatingSystem, Triple,
    Vendor,
};

/// A supported target. All are little-endian, with 8-byte pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target(Architecture);

/// A triple that names no supported target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnsupportedTarget(String);

impl Target {
    /// `x86_64-unknown-linux-gnu`.
    pub const X86_64: Self = Self(Architecture::X86_64);
    /// `aarch64-unknown-linux-gnu`.
    pub const AARCH64: Self = Self(Architecture::Aarch64(Aarch64Architecture::Aarch64));
    /// Every supported target. Its length is part of its type, and may grow.
    #[doc(hidden)]
    pub const ALL: [Self; 2] = [Self::X86_64, Self::AARCH64];

    /// The machine that the compiler runs on.
    pub fn host() -> Result<Self, UnsupportedTarget> {
        HOST.to_string().parse()
    }

    /// Its full name.
    #[doc(hidden)]
    pub fn triple(self) -> Triple {
        Triple {
            architecture: self.0,
            vendor: Vendor::Unknown,
            operating_system: OperatingSystem::Linux,
            environment: Environment::Gnu,
            binary_format: BinaryFormat::Elf,
        }
    }
}

impl FromStr for Target {
    type Err = UnsupportedTarget;

    fn from_str(text: &str) -> Result<Self, UnsupportedTarget> {
        // On Linux the vendor means nothing: `x86_64-pc-linux-gnu` is the same machine.
        let triple = text.parse::<Triple>().map(|it| Triple { vendor: Vendor::Unknown, ..it });
        let found = Self::ALL.into_iter().find(|target| Ok(target.triple()) == triple);
        found.ok_or_else(|| UnsupportedTarget(text.to_owned()))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.triple().fmt(f)
    }
}

impl fmt::Display for UnsupportedTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = Target::ALL;
        write!(f, "the target `{}` is not supported; coil has {first} and {second}", self.0)
    }
}

impl std::error::Error for UnsupportedTarget {}
