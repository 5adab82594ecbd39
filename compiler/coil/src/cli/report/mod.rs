//! `coil layout` and `coil equiv`.
//!
//! [`inspect`] turns a type into the [`model`] of a report, which [`text`], [`svg`] and serde
//! render, and which [`saved`] compares with an earlier one. [`printer`] writes the types themselves.

mod byte_map;
mod equiv;
mod inspect;
mod model;
mod parts;
mod printer;
mod saved;
mod svg;
mod syntax;
mod text;
mod words;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use coil::ir::Checked;
use coil::layout::{LAYOUT_VERSION, Layouts, Target};
use coil::source::{Diagnostic, Span};
use coil::types::TypeId;
use rustc_hash::FxHashMap;

pub(crate) use self::equiv::{EquivArgs, equiv};
use self::inspect::Inspector;
use self::model::Report;
use self::printer::Names;
use self::saved::Saved;
use self::syntax::Syntax;
use crate::session::Session;
use crate::{Failure, Outcome, print};

#[derive(Args)]
pub(crate) struct LayoutArgs {
    /// The source file
    file: PathBuf,
    /// Names, or expressions such as 'Tree I64' [default: all the types without parameters]
    #[arg(value_name = "TYPE")]
    types: Vec<String>,
    /// x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,
    /// Put the worst first [default: as asked for, or as declared]
    #[arg(long, value_name = "KEY")]
    sort: Option<Sort>,
    /// List every row, variant and cell of a text report
    #[arg(long)]
    full: bool,
    /// Compare with what `--format json` wrote earlier, and exit 1 if a layout has changed
    #[arg(long, value_name = "SAVED.json", conflicts_with_all = ["sort", "full"])]
    check: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Byte maps, coloured on a terminal
    Text,
    /// For tools, and for `--check`
    Json,
    /// A picture of the bytes and the pointers
    Svg,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sort {
    /// The bytes of a value, then those of its largest cell
    Size,
    /// The padding of a value and of its worst cell
    Waste,
}

pub(crate) fn layout(args: &LayoutArgs, session: &mut Session) -> Outcome {
    if let Some(saved) = &args.check {
        return check(args, &read_saved(saved, session)?, session);
    }
    let mut report = gather(args, &args.types, args.target, session)?;
    match args.sort {
        Some(Sort::Size) => report.types.sort_by_cached_key(|entry| {
            Reverse((entry.size, entry.cells.iter().map(|cell| cell.size).max()))
        }),
        Some(Sort::Waste) => report.types.sort_by_key(|entry| Reverse(entry.waste)),
        None => {}
    }
    print(&match args.format {
        Format::Text => text::render(&report, args.full),
        Format::Json => {
            serde_json::to_string_pretty(&report).expect("a report is plain data") + "\n"
        }
        Format::Svg => svg::render(&report),
    })
}

fn check(args: &LayoutArgs, saved: &Saved, session: &mut Session) -> Outcome {
    let names = if args.types.is_empty() { saved.names() } else { args.types.clone() };
    let report = gather(args, &names, args.target.or(saved.target.parse().ok()), session)?;
    match saved.compare(&report) {
        Some(differences) => print(&differences).and(Err(Failure::Input)),
        None => {
            print(&format!("{} unchanged\n", words::count(report.types.len() as u64, "layout")))
        }
    }
}

fn read_saved(path: &Path, session: &mut Session) -> Outcome<Saved> {
    let file = session.load(path)?;
    let text = session.sources.text(file);
    serde_json::from_str(text).map_err(|error| {
        let line: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = text.floor_char_boundary(line + error.column().saturating_sub(1));
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
        let diagnostic =
            Diagnostic::error(Span::new(file, at, at), "this is not a saved layout report");
        session
            .diagnostics
            .push(diagnostic.label(cause).help("save one with `coil layout --format json`"));
        Failure::Input
    })
}

/// The report on some types of the file, or on all if none are named.
fn gather(
    args: &LayoutArgs,
    names: &[String],
    target: Option<Target>,
    session: &mut Session,
) -> Outcome<Report> {
    let target =
        target.map_or_else(Target::host, Ok).map_err(|error| Failure::Usage(error.to_string()))?;
    let mut checked = session.check(&args.file, true)?;
    let declared = checked.declared_types(&mut session.context()).ok_or(Failure::Input)?;
    let resolved;
    let asked = if names.is_empty() {
        &declared
    } else {
        resolved = resolve(&mut *checked, names, &declared, session)?;
        &resolved
    };
    let mut inspector = Inspector {
        layouts: Layouts::new(target),
        syntax: Syntax::of(&args.file),
        declared: &Names::new(&declared),
        use_names: args.format != Format::Json && args.check.is_none(),
    };
    let mut types = Vec::new();
    for (name, ty) in asked {
        types.push(inspector.entry(&mut session.types, name, *ty).map_err(|error| {
            let message = format!("`{name}` has no layout: {error}");
            let head = name.split([' ', '<', '(']).next().unwrap_or(name);
            session.diagnostics.push(match checked.declaration(head) {
                Some(span) => Diagnostic::error(span, message),
                None => Diagnostic::unplaced(message),
            });
            Failure::Input
        })?);
    }
    session.finish();
    Ok(Report { layout_version: LAYOUT_VERSION, target: target.to_string(), types })
}

/// The type that each name or expression stands for. Every one that is wrong is reported.
fn resolve(
    checked: &mut dyn Checked,
    names: &[String],
    declared: &[(String, TypeId)],
    session: &mut Session,
) -> Outcome<Vec<(String, TypeId)>> {
    let known: FxHashMap<&String, TypeId> = declared.iter().map(|(name, ty)| (name, *ty)).collect();
    let find = |name: &String| {
        let ty =
            known.get(name).copied().or_else(|| checked.resolve_type(name, &mut session.context()));
        Some((name.clone(), ty?))
    };
    let found: Vec<_> = names.iter().map(find).collect();
    found.into_iter().collect::<Option<_>>().ok_or(Failure::Input)
}
