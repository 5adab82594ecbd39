//! A report for the terminal. The colours are stripped on the way into a pipe.

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use super::model::{Cell, Encoding, Entry, Kind, Report, Role, Span, Values, Variant};
use super::words::{at_most, clip, count, pad, printable};

const LINE_WIDTH: usize = 100;
/// The bar beside each span has a column for each byte, up to this many.
const BAR_WIDTH: u32 = 32;

pub(super) const STRONG: Style = Style::new().bold();
pub(super) const FAINT: Style = Style::new().dimmed();
const WARNING: Style = AnsiColor::Yellow.on_default();

/// The report as text. Unless it is to be `full`, long lists are cut short.
pub(super) fn render(report: &Report, full: bool) -> String {
    let limit = |usual| if full { usize::MAX } else { usual };
    let mut page =
        Page { text: String::new(), max_rows: limit(40), max_items: limit(16), has_heading: false };
    for entry in &report.types {
        page.entry(entry);
    }
    if report.types.is_empty() {
        page.line(0, "no types without parameters are declared here");
    }
    page.text
}

/// Declarations, with the long ones broken into lines.
pub(super) fn declarations(lines: &[String]) -> String {
    let wrapped = lines.iter().flat_map(|line| wrap(line, 0));
    wrapped.map(|line| format!("{STRONG}{line}{STRONG:#}\n")).collect()
}

struct Page {
    text: String,
    max_rows: usize,
    max_items: usize,
    /// Whether a map of this entry has named the columns yet.
    has_heading: bool,
}

impl Page {
    fn entry(&mut self, entry: &Entry) {
        if !self.text.is_empty() {
            self.text.push_str("\n\n");
        }
        self.has_heading = false;
        self.text += &declarations(&entry.normal_form);
        self.text.push('\n');
        self.facts(entry);
        if entry.variants.is_empty() && entry.size > 0 {
            self.text.push('\n');
            self.map(entry.bytes.as_deref());
        }
        self.variants(entry);
        if !entry.inner_unions.is_empty() {
            self.text.push('\n');
        }
        for union in &entry.inner_unions {
            for line in wrap(&format!("inside, {} has {}", union.ty, union.tags), 2) {
                self.line(2, &line);
            }
        }
        self.cells(&entry.cells);
    }

    fn facts(&mut self, entry: &Entry) {
        let kind = match entry.kind {
            Kind::Uninhabited => "no values",
            Kind::Scalar => "a scalar",
            Kind::Sequence => "a view of a counted buffer",
            Kind::Function => "a pointer to a closure",
            Kind::Record => "a record, in place",
            Kind::Pointer => "a pointer to a cell",
            Kind::Union => "a union, in place",
            Kind::BoxedUnion => "a boxed union, in one word",
        };
        let size = format!(
            "{}, aligned to {}{}",
            count(entry.size, "byte"),
            entry.align,
            padding(entry.padding)
        );
        self.fact("size", &format!("{size}: {kind}"));
        let tag = entry.variants.iter().find_map(|variant| match variant.encoding {
            Encoding::Tag { tag: Values { offset: Some(offset), size, .. } } => {
                Some(format!("{} at offset {offset}", count(size.into(), "byte")))
            }
            _ => None,
        });
        self.fact("tag", &tag.unwrap_or_default());
        self.fact("fingerprint", &entry.fingerprint);

        let names = &entry.declared_as;
        let mut others: Vec<_> =
            names.name.iter().filter(|it| **it != entry.name).map(|it| printable(it)).collect();
        let shown = others.len().min(self.max_items);
        let omitted = others.len() - shown + names.count - names.name.len();
        others.truncate(shown);
        others.extend((omitted > 0).then(|| format!("… {omitted} more")));
        self.fact("same type", &others.join(", "));

        let spare = entry.spare_values.iter().map(|values| {
            let place =
                values.offset.map(|offset| format!(" at offset {offset}")).unwrap_or_default();
            format!("{} ({}{place})", values.last - values.first + 1, values.range())
        });
        let spare = spare.collect::<Vec<_>>().join(", ");
        self.fact("spare values", if spare.is_empty() { "none" } else { &spare });

        let unknowns =
            at_most(self.max_items, entry.unknowns.iter().map(|it| printable(it))).join(", ");
        if !unknowns.is_empty() {
            self.fact("unknown", &format!("{WARNING}{unknowns}{WARNING:#} (known only by name)"));
        }
    }

    fn fact(&mut self, label: &str, value: &str) {
        if !value.is_empty() {
            self.line(2, &format!("{FAINT}{label:<13}{FAINT:#} {value}"));
        }
    }

    fn variants(&mut self, entry: &Entry) {
        let shown = &entry.variants[..entry.variants.len().min(self.max_rows)];
        let name = |variant: &Variant| clip(&printable(&variant.variant), 40);
        let name_width = shown.iter().map(|it| name(it).width()).max().unwrap_or(0);
        let test_width = shown.iter().map(|it| it.encoding.describe().len()).max().unwrap_or(0);
        if !shown.is_empty() {
            self.text.push('\n');
        }
        for variant in shown {
            let (name, test) = (pad(&name(variant), name_width), variant.encoding.describe());
            let bits = clip(&variant.bits, 3 * BAR_WIDTH as usize + 1);
            self.line(2, &format!("{STRONG}{name}{STRONG:#}  {test:<test_width$}  {bits}"));
            if has_fields(variant) {
                self.map(variant.bytes.as_deref());
            }
        }
        self.omitted(2, entry.variants.len() - shown.len(), "more variant");
    }

    fn cells(&mut self, cells: &[Cell]) {
        let shown = &cells[..cells.len().min(self.max_items)];
        for group in shown.chunk_by(|a, b| a.owner == b.owner) {
            self.text.push('\n');
            for line in wrap(&format!("{} is on the heap because {}", group[0].ty, group[0].why), 2)
            {
                self.line(2, &line);
            }
            for cell in group {
                let (name, size) = (printable(&cell.variant), count(cell.size, "byte"));
                self.line(
                    2,
                    &format!("cell {STRONG}{name}{STRONG:#}: {size}{}", padding(cell.padding)),
                );
                self.map(cell.bytes.as_deref());
            }
        }
        self.omitted(2, cells.len() - shown.len(), "more cell");
    }

    fn map(&mut self, spans: Option<&[Span]>) {
        let Some(spans) = spans else { return self.line(4, "too large to map") };
        if !std::mem::replace(&mut self.has_heading, true) {
            self.line(4, &format!("{FAINT}offset  size{FAINT:#}"));
        }
        let total = spans.last().map_or(0, |span| span.offset + span.size);
        let shown = &spans[..spans.len().min(self.max_rows)];
        let label = |span: &Span| clip(&printable(&span.label()), 40);
        let label_width =
            shown.iter().filter(|it| !it.ty.is_empty()).map(|it| label(it).width()).max();
        for span in shown {
            let Span { offset, size, .. } = *span;
            let note = match span.tag_bias {
                None => String::new(),
                Some(0) => ", which is also the tag".to_owned(),
                Some(bias) => format!(", which plus {bias} is also the tag"),
            };
            let detail = match span.ty.as_str() {
                "" => label(span),
                ty => format!("{}  {ty}{note}", pad(&label(span), label_width.unwrap_or(0))),
            };
            self.line(4, &format!("{offset:>6}  {size:>4}  {}  {detail}", bar(span, total)));
        }
        self.omitted(4, spans.len() - shown.len(), "more row");
    }

    fn omitted(&mut self, indent: usize, number: usize, noun: &str) {
        if number > 0 {
            self.line(indent, &format!("… {}; --full shows all", count(number as u64, noun)));
        }
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.text += &format!("{:indent$}{}\n", "", text.trim_end());
    }
}

fn has_fields(variant: &Variant) -> bool {
    variant.bytes.as_ref().is_none_or(|spans| spans.iter().any(|span| !span.field.is_empty()))
}

fn padding(bytes: u64) -> String {
    if bytes == 0 { String::new() } else { format!(", {bytes} of padding") }
}

/// Where a span lies among `total` bytes.
fn bar(span: &Span, total: u32) -> String {
    let columns = total.min(BAR_WIDTH);
    let start = (span.offset * columns / total) as usize;
    let end = (((span.offset + span.size) * columns / total) as usize).max(start + 1);
    let (colour, glyph) = match span.role {
        Role::Padding => (AnsiColor::Red, "░"),
        Role::Unused => (AnsiColor::BrightBlack, "░"),
        Role::Count => (AnsiColor::Magenta, "▓"),
        Role::Tag => (AnsiColor::Yellow, "▓"),
        Role::Pointer | Role::Buffer => (AnsiColor::Blue, "█"),
        Role::Data | Role::Payload | Role::Start | Role::Length => (AnsiColor::Green, "█"),
    };
    let (style, filled) = (colour.on_default(), glyph.repeat(end - start));
    let (before, after) = ("·".repeat(start), "·".repeat(columns as usize - end));
    format!("{FAINT}{before}{FAINT:#}{style}{filled}{style:#}{FAINT}{after}{FAINT:#}")
}

/// Breaks a line between its outermost items, indenting all lines but the first.
fn wrap(text: &str, indent: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for item in outermost_items(text) {
        if !line.is_empty() && indent + line.width() + item.width() > LINE_WIDTH {
            lines.push(line.trim_end().to_owned());
            line = " ".repeat(4);
        }
        line += item;
    }
    lines.push(line);
    lines
}

/// The text, cut after each comma or bar that is in at most one pair of brackets.
fn outermost_items(text: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut previous) = (0u32, ' ');
    text.split_inclusive(move |c| {
        match c {
            '(' | '[' | '{' | '<' => depth += 1,
            ')' | ']' | '}' | '>' if previous != '-' => depth = depth.saturating_sub(1),
            _ => {}
        }
        let after_separator = matches!(std::mem::replace(&mut previous, c), ',' | '|');
        c == ' ' && after_separator && depth <= 1
    })
}
