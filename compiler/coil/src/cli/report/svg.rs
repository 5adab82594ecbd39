//! A report as a picture: a strip of bytes for each value and cell, and an arrow for each pointer.
//!
//! The strips of one type are stacked in panels: first the value, then the cells of each boxed type.
//! An arrow drops from its pointer into a gutter below the strip, runs right to a lane that belongs
//! to its panel, and follows the lane to that panel's edge. So no arrow crosses a strip.

use super::model::{Cell, Entry, Kind, Report, Role, Span};
use super::words::{clip, count, printable};

const MARGIN: u32 = 16;
const BYTE: u32 = 24;
const BYTES_PER_LINE: u32 = 32;
const STRIP_HEIGHT: u32 = 40;
const LINE_HEIGHT: u32 = 18;
const LABEL_WIDTH: u32 = 132;
const LANE_WIDTH: u32 = 12;
const GUTTER: u32 = 7;
/// The width of a character of the 12-pixel font, in tenths of a pixel, with some slack.
const CHARACTER: u32 = 74;

const MAX_STRIPS: usize = 12;
const MAX_PANELS: usize = 6;
const MAX_BYTES: u32 = 8 * BYTES_PER_LINE;

const STYLE: &str = "text{font:12px ui-monospace,'DejaVu Sans Mono',Menlo,monospace;fill:#1f2328}\
.title{font-weight:bold}.note{fill:#59636e}.offset{font-size:9px;fill:#59636e}\
.middle{text-anchor:middle}.panel{fill:#f6f8fa;stroke:#d1d9e0}.span{stroke:#59636e}\
.arrow{fill:none;stroke:#0969da;stroke-width:1.5}.tip{fill:#0969da}";

pub(super) fn render(report: &Report) -> String {
    let mut canvas = Canvas { y: MARGIN, ..Canvas::default() };
    report.types.iter().for_each(|entry| canvas.entry(entry));
    let Canvas { panels, shapes, y: height, .. } = canvas;
    let width = canvas.width + MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<style>{STYLE}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{panels}{shapes}</svg>\n"
    )
}

#[derive(Default)]
struct Canvas {
    /// Drawn first, behind the shapes.
    panels: String,
    shapes: String,
    y: u32,
    width: u32,
    /// The right edge of the current entry's panels.
    right: u32,
    /// The owners that have a panel in the current entry.
    owners: Vec<String>,
    /// The panel that each arrow goes to, and the height of its gutter.
    arrows: Vec<(usize, u32)>,
}

impl Canvas {
    fn entry(&mut self, entry: &Entry) {
        let all: Vec<&[Cell]> = entry.cells.chunk_by(|a, b| a.owner == b.owner).collect();
        let groups = &all[..all.len().min(MAX_PANELS)];
        self.owners = groups.iter().map(|group| group[0].owner.clone()).collect();
        let cells = groups.iter().flat_map(|group| group.iter().take(MAX_STRIPS));
        let widest = cells.map(|cell| cell.size).fold(entry.size, u64::max);
        let bytes = widest.clamp(24, BYTES_PER_LINE.into()) as u32;
        self.right = 2 * MARGIN + LABEL_WIDTH + bytes * BYTE + MARGIN;
        self.width = self.width.max(self.right + (groups.len() as u32 + 1) * LANE_WIDTH);

        for line in &entry.normal_form {
            self.caption("title", line);
        }
        if !entry.unknowns.is_empty() {
            self.caption("note", &format!("unknown: {}", entry.unknowns.join(", ")));
        }
        self.y += GUTTER;
        self.panel(|canvas| canvas.value(entry));
        let doors: Vec<u32> = groups.iter().map(|group| self.panel(|it| it.cells(group))).collect();
        self.omitted(all.len() - groups.len(), "more boxed type");
        self.connect(&doors);
        self.y += MARGIN;
    }

    /// Draws a frame around what `fill` draws, and gives the height at which arrows enter it.
    fn panel(&mut self, fill: impl FnOnce(&mut Self)) -> u32 {
        let top = self.y;
        self.y += GUTTER;
        fill(self);
        let (width, height) = (self.right - MARGIN, self.y + GUTTER - top);
        self.panels += &format!(
            "<rect class=\"panel\" x=\"{MARGIN}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"6\"/>\n"
        );
        self.y += GUTTER + MARGIN;
        top + LINE_HEIGHT
    }

    fn value(&mut self, entry: &Entry) {
        let size = count(entry.size, "byte");
        self.caption("note", &format!("{}: {size}, aligned to {}", entry.name, entry.align));
        if entry.kind == Kind::Union {
            for variant in entry.variants.iter().take(MAX_STRIPS) {
                self.strip(
                    &variant.variant,
                    &variant.encoding.describe(),
                    variant.bytes.as_deref(),
                );
            }
            return self.omitted(entry.variants.len().saturating_sub(MAX_STRIPS), "more variant");
        }
        let words =
            entry.variants.iter().map(|it| format!("{}: {}", it.variant, it.encoding.describe()));
        let words: Vec<String> = words.take(2 * MAX_STRIPS).collect();
        words.chunks(4).for_each(|line| self.caption("note", &line.join(", ")));
        self.omitted(entry.variants.len() - words.len(), "more variant");
        self.strip("value", &size, entry.bytes.as_deref());
    }

    fn cells(&mut self, cells: &[Cell]) {
        self.caption("note", &format!("{} is on the heap: {}", cells[0].ty, cells[0].why));
        for cell in cells.iter().take(MAX_STRIPS) {
            self.strip(&cell.variant, &count(cell.size, "byte"), cell.bytes.as_deref());
        }
        self.omitted(cells.len().saturating_sub(MAX_STRIPS), "more cell");
    }

    fn strip(&mut self, name: &str, note: &str, spans: Option<&[Span]>) {
        let end = spans.and_then(<[Span]>::last).map_or(0, |span| span.offset + span.size);
        let (x, top) = (2 * MARGIN, self.y + 14);
        self.text("title", x, top + 15, name, LABEL_WIDTH - 4);
        self.text("note", x, top + 30, spans.map_or("too large", |_| note), LABEL_WIDTH - 4);
        for start in (0..end.clamp(1, MAX_BYTES)).step_by(BYTES_PER_LINE as usize) {
            self.y += 14;
            let mut gutters = Vec::new();
            for span in spans.unwrap_or_default() {
                let first = span.offset.max(start);
                let last = (span.offset + span.size).min(start + BYTES_PER_LINE);
                if first < last {
                    let (x, width) =
                        (x + LABEL_WIDTH + (first - start) * BYTE, (last - first) * BYTE);
                    self.text("offset", x + 1, self.y - 3, &first.to_string(), 2 * BYTE);
                    self.span(span, x, width);
                    self.pointers(span, x + width / 2, &mut gutters);
                }
            }
            self.y += STRIP_HEIGHT + GUTTER * (1 + gutters.len() as u32);
        }
        self.omitted(end.saturating_sub(MAX_BYTES) as usize, "more byte");
    }

    fn span(&mut self, span: &Span, x: u32, width: u32) {
        let fill = match span.role {
            Role::Padding => "#ffebe9",
            Role::Unused => "#ffffff",
            Role::Count => "#ecd8ff",
            Role::Tag => "#fae17d",
            Role::Pointer | Role::Buffer => "#b6e3ff",
            _ if span.tag_bias.is_some() => "#fae17d",
            Role::Data | Role::Payload | Role::Start | Role::Length => "#aceebb",
        };
        let (y, label) = (self.y, span.label());
        let tooltip = escape(format!("{label} {}", span.ty).trim_end());
        self.shapes += &format!(
            "<rect class=\"span\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{STRIP_HEIGHT}\" \
             fill=\"{fill}\"><title>{tooltip}</title></rect>\n"
        );
        let middle = x + width / 2;
        let fits = label.len() as u32 * CHARACTER <= 10 * width;
        match span.role {
            Role::Padding | Role::Unused if !fits => {}
            Role::Padding | Role::Unused => self.text("middle note", middle, y + 24, &label, width),
            _ if span.ty.is_empty() => self.text("middle", middle, y + 24, &label, width),
            _ => {
                let label = if fits || span.field.is_empty() { label } else { span.path() };
                self.text("middle", middle, y + 15, &label, width);
                self.text("middle note", middle, y + 30, &span.ty, width);
            }
        }
    }

    /// Starts the arrows of a span. The arrows of one line to one panel share a gutter.
    fn pointers(&mut self, span: &Span, x: u32, gutters: &mut Vec<usize>) {
        let panels =
            span.points_to.iter().filter_map(|to| self.owners.iter().position(|it| it == to));
        for panel in panels {
            let gutter = gutters.iter().position(|&it| it == panel).unwrap_or_else(|| {
                gutters.push(panel);
                gutters.len() - 1
            });
            let top = self.y + STRIP_HEIGHT;
            let (y, lane) = (top + GUTTER * (1 + gutter as u32), self.lane(panel));
            self.shapes += &format!(
                "<circle class=\"tip\" cx=\"{x}\" cy=\"{top}\" r=\"3\"/>\
                 <path class=\"arrow\" d=\"M{x} {top}V{y}H{lane}\"/>\n"
            );
            self.arrows.push((panel, y));
        }
    }

    /// Finishes the arrows, now that the height of each panel is known.
    fn connect(&mut self, doors: &[u32]) {
        for (panel, &door) in doors.iter().enumerate() {
            let heights = || self.arrows.iter().filter(|it| it.0 == panel).map(|it| it.1);
            let (Some(top), Some(bottom)) = (heights().min(), heights().max()) else { continue };
            let (top, bottom) = (top.min(door), bottom.max(door));
            let (lane, edge) = (self.lane(panel), self.right);
            self.shapes += &format!(
                "<path class=\"arrow\" d=\"M{lane} {top}V{bottom}M{lane} {door}H{edge}\"/>\
                 <path class=\"tip\" d=\"M{edge} {door}l9 -4v8z\"/>\n"
            );
        }
        self.arrows.clear();
    }

    fn lane(&self, panel: usize) -> u32 {
        self.right + (panel as u32 + 2) * LANE_WIDTH
    }

    fn omitted(&mut self, number: usize, noun: &str) {
        if number > 0 {
            self.caption("note", &format!("… {}", count(number as u64, noun)));
        }
    }

    fn caption(&mut self, class: &str, text: &str) {
        self.y += LINE_HEIGHT;
        self.text(class, 2 * MARGIN, self.y - 5, text, self.right - 3 * MARGIN);
    }

    /// Text, cut to `room` pixels.
    fn text(&mut self, class: &str, x: u32, y: u32, text: &str, room: u32) {
        let text = escape(&clip(&printable(text), (10 * room / CHARACTER) as usize));
        self.shapes += &format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{text}</text>\n");
    }
}

fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
