//! `coil equiv`: why two types are equal, or where they differ.

use std::path::PathBuf;

use clap::Args;
use coil::source::Diagnostic;
use coil::types::{Comparison, Difference, Match, Path, Proof, Shape, TypeId, Types};
use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::printer::{Names, Printer};
use super::syntax::Syntax;
use super::text::{FAINT, STRONG, declarations};
use super::words::{at_most, clip, count, pad, printable};
use crate::session::Session;
use crate::{Failure, Outcome, print};

const MAX_PAIRS: usize = 24;
const MAX_ODD_MEMBERS: usize = 8;

#[derive(Args)]
pub(crate) struct EquivArgs {
    /// The source file
    file: PathBuf,
    /// The name of a type, or an expression such as 'Tree I64'
    #[arg(value_name = "A")]
    left: String,
    /// Another
    #[arg(value_name = "B")]
    right: String,
}

pub(crate) fn equiv(args: &EquivArgs, session: &mut Session) -> Outcome {
    let mut checked = session.check(&args.file, true)?;
    let sides = [args.left.as_str(), args.right.as_str()];
    let (draft, roots) = checked.written(&sides, &mut session.context()).ok_or(Failure::Input)?;
    let comparison = session.types.compare(&draft, roots[0], roots[1]).map_err(|error| {
        session.diagnostics.push(Diagnostic::unplaced(error.to_string()));
        Failure::Input
    })?;
    let declared = checked.declared_types(&mut session.context()).ok_or(Failure::Input)?;
    session.finish();

    let mut names = Names::new(&declared);
    sides.iter().rev().for_each(|side| names.prefer(&declared, side));
    let printer = Printer::new(Syntax::of(&args.file), &names);
    let mut explainer = Explainer { types: &session.types, printer, sides: sides.map(printable) };
    match comparison {
        Comparison::Equal(proof) => print(&explainer.equal(&proof)),
        Comparison::Different(found) => {
            print(&explainer.different(&found)).and(Err(Failure::Input))
        }
    }
}

struct Explainer<'a> {
    types: &'a Types,
    printer: Printer<'a>,
    /// The two types, as they were asked for.
    sides: [String; 2],
}

impl Explainer<'_> {
    fn equal(&mut self, proof: &Proof) -> String {
        let ([left, right], ty) = (&self.sides, proof.pairs[0].ty);
        let mut text = format!(
            "{STRONG}{left}{STRONG:#} and {STRONG}{right}{STRONG:#} are the same type, with fingerprint {}:\n\n",
            self.types.fingerprint(ty)
        );
        text += &declarations(&self.printer.normal_form(self.types, ty, Some(left)));

        let mut rows = vec![["at", "left", "right", "both are"].map(str::to_owned)];
        rows.extend(proof.pairs.iter().take(MAX_PAIRS).map(|pair| self.pair(pair)));
        text += "\nPairs matched:\n";
        text += &table(&rows);
        let omitted = proof.omitted + proof.pairs.len().saturating_sub(MAX_PAIRS);
        text.extend((omitted > 0).then(|| format!("  … {}\n", count(omitted as u64, "more pair"))));

        text += if proof.laws.is_empty() { "\nNo laws were needed.\n" } else { "\nLaws used:\n" };
        text.extend(proof.laws.iter().map(|(law, path)| format!("  {law}, at {}\n", place(path))));
        text
    }

    fn pair(&self, pair: &Match) -> [String; 4] {
        let name = |name: Option<&str>| clip(&printable(name.unwrap_or("-")), 30);
        let both = match pair.closes_cycle {
            true => "as matched above, which closes a cycle".to_owned(),
            false => clip(&self.printer.unfolded(self.types, pair.ty), 60),
        };
        [place(&pair.path), name(pair.left.as_deref()), name(pair.right.as_deref()), both]
    }

    fn different(&self, difference: &Difference<TypeId>) -> String {
        let ([left, right], ends) = (&self.sides, [difference.left, difference.right]);
        let [ours, theirs] = ends.map(|ty| self.printer.unfolded(self.types, ty));
        let path = printable(&difference.path.to_string());
        let colon = if path.is_empty() { "" } else { ": " };
        let mut text = format!(
            "{STRONG}{left}{STRONG:#} and {STRONG}{right}{STRONG:#} differ:\n\n  {path}{colon}{ours} against {theirs}\n"
        );
        let [Some(ours), Some(theirs)] = ends.map(|ty| self.members(ty)) else { return text };
        for (side, own, other) in [(left, &ours, &theirs), (right, &theirs, &ours)] {
            let other: FxHashSet<&String> = other.iter().collect();
            let odd: Vec<String> = own.iter().filter(|it| !other.contains(it)).cloned().collect();
            if !odd.is_empty() {
                let odd = at_most(MAX_ODD_MEMBERS, odd.into_iter()).join(", ");
                text += &format!("  only in {side}: {odd}\n");
            }
        }
        text
    }

    /// What a type with many members is made of, since its abbreviation may hide the difference.
    fn members(&self, ty: TypeId) -> Option<Vec<String>> {
        let members: Vec<String> = match self.types.shape(ty) {
            Shape::Tagged(variants) => {
                let variant = |it: &coil::types::Variant<_>| {
                    format!("{}{}", it.name, " _".repeat(it.payload.len()))
                };
                variants.iter().map(variant).collect()
            }
            Shape::Record(fields) | Shape::Ref(fields) => {
                fields.iter().map(|it| it.name.to_string()).collect()
            }
            Shape::Table(table) => table.properties.iter().map(|it| it.name.to_string()).collect(),
            Shape::Union(members) => {
                members.iter().map(|&it| self.printer.brief(self.types, it)).collect()
            }
            _ => return None,
        };
        Some(members.iter().map(|member| printable(member)).collect())
    }
}

fn place(path: &Path) -> String {
    let path = printable(&path.to_string());
    if path.is_empty() { "the top".to_owned() } else { clip(&path, 100) }
}

/// Aligned columns, under a faint heading.
fn table(rows: &[[String; 4]]) -> String {
    let widths =
        [0, 1, 2, 3].map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let line = |(index, row): (usize, &[String; 4])| {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(cell, width)| pad(cell, width)).collect();
        let style = if index == 0 { FAINT } else { anstyle::Style::new() };
        format!("  {style}{}{style:#}\n", cells.join("  ").trim_end())
    };
    rows.iter().enumerate().map(line).collect()
}
