//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use coil::Listing;
use coil::layout::Target;
use coil::types::Recursion;

use crate::report::{EquivArgs, LayoutArgs};
use crate::{Failure, Outcome};

/// Compiles Roc, typed Luau and coil IR to native code, with one unboxed layout for each recursive type.
#[derive(Parser)]
#[command(
    name = "coil",
    version,
    after_help = "\
The extension of FILE picks the front end: .roc, .luau or .lua, .coil.

Examples:
  coil run main.roc -- some arguments
  coil build main.luau -o main --target aarch64-unknown-linux-gnu
  coil layout types.roc 'Tree I64'
  coil equiv types.roc Rec2 Wrapped

Exit status: 0 for success; 1 for errors in the input, failed expects or types that differ;
2 for a wrong call or a missing file or tool."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Build a program and run it
    #[command(
        after_help = "Examples:\n  coil run main.roc\n  coil run main.roc --heap-stats -- input.txt"
    )]
    Run(Run),
    /// Build an optimized binary, or a static library with a C header
    #[command(
        after_help = "Examples:\n  coil build main.roc -o main\n  coil build Tree.roc --lib -o libtree.a\n  coil build main.luau --emit ir -o main.coil"
    )]
    Build(Build),
    /// Run the top-level expects
    #[command(after_help = "Examples:\n  coil test main.roc")]
    Test(Input),
    /// Report errors and warnings, and build nothing
    #[command(
        after_help = "Examples:\n  coil check main.roc --types\n  coil check main.luau --message-format json"
    )]
    Check {
        /// The source file
        file: PathBuf,
        /// Print the inferred signatures
        #[arg(long)]
        types: bool,
    },
    /// Show how types are laid out in memory
    #[command(
        after_help = "Examples:\n  coil layout types.roc --sort waste\n  coil layout types.roc 'Tree I64' --format svg > tree.svg\n  coil layout types.luau --format json > saved.json\n  coil layout types.luau --check saved.json"
    )]
    Layout(LayoutArgs),
    /// Show why two types are equal, or where they differ
    #[command(after_help = "Examples:\n  coil equiv types.roc Longs 'ConsList I64'")]
    Equiv(EquivArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  source <(coil completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What every command takes.
#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Common {
    /// Which recursive types are accepted
    #[arg(long, global = true, value_name = "RULE", default_value = "finite")]
    pub(crate) recursion: Rule,
    /// The form of diagnostics on standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub(crate) message_format: MessageFormat,
    /// Show the time that each phase takes
    #[arg(long, global = true)]
    pub(crate) timings: bool,
}

/// A program, and how to compile it.
#[derive(Args)]
pub(crate) struct Input {
    /// The source file
    pub(crate) file: PathBuf,
    /// x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// Make the program end by reporting its allocations
    #[arg(long)]
    pub(crate) heap_stats: bool,
    /// Take every cell from malloc, so that valgrind sees it
    #[arg(long)]
    pub(crate) malloc: bool,
    /// Also link this object file, archive or -lNAME; may be repeated
    #[arg(long, value_name = "INPUT", allow_hyphen_values = true)]
    pub(crate) link: Vec<OsString>,
}

#[derive(Args)]
pub(crate) struct Run {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Arguments for the program
    #[arg(last = true)]
    pub(crate) args: Vec<OsString>,
}

#[derive(Args)]
pub(crate) struct Build {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Where to write, or - for standard output [default: named after FILE, in this folder; standard output for text]
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
    /// Build the exposed functions as a static library, with a C header beside it
    #[arg(long)]
    pub(crate) lib: bool,
    /// What the library's C names start with [default: the name of FILE]
    #[arg(long, value_name = "NAME", requires = "lib", conflicts_with = "emit")]
    pub(crate) prefix: Option<String>,
    /// Stop early, and write this form of the program
    #[arg(long, value_name = "FORM")]
    pub(crate) emit: Option<Emit>,
    /// Write the files that the build read, as a rule for make or ninja
    #[arg(long, value_name = "PATH")]
    pub(crate) depfile: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Emit {
    /// IR text, which coil reads back
    Ir,
    /// Optimized IR text, which coil reads back
    Opt,
    /// The final IR, with its reference counts
    Memory,
    /// Cranelift's IR
    Clif,
    /// Machine instructions
    Asm,
    /// An object file that includes the runtime
    Obj,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Rule {
    /// Every type whose expansion is finite
    Finite,
    /// A recursive use passes the alias's own parameters, or mentions none of them
    Loose,
    /// A recursive use passes the alias's own parameters
    Exact,
    /// Every cycle passes through an opaque type
    Nominal,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum MessageFormat {
    /// With source excerpts
    Human,
    /// One JSON object a line
    Json,
}

impl Input {
    pub(crate) fn target(&self) -> Outcome<Target> {
        self.target.map_or_else(Target::host, Ok).map_err(|error| Failure::Usage(error.to_string()))
    }
}

impl Emit {
    /// The text that this form is, unless it is machine code.
    pub(crate) fn listing(self) -> Option<Listing> {
        match self {
            Self::Ir => Some(Listing::Ir),
            Self::Opt => Some(Listing::Optimized),
            Self::Memory => Some(Listing::Memory),
            Self::Clif => Some(Listing::Clif),
            Self::Asm => Some(Listing::Asm),
            Self::Obj => None,
        }
    }
}

impl From<Rule> for Recursion {
    fn from(rule: Rule) -> Self {
        match rule {
            Rule::Finite => Self::Finite,
            Rule::Loose => Self::Loose,
            Rule::Exact => Self::Exact,
            Rule::Nominal => Self::Nominal,
        }
    }
}
