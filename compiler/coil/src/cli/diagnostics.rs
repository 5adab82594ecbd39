//! Writes diagnostics to standard error, for people or as JSON.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use coil::source::{Diagnostic, Label, Sources, Span};
use serde_json::{Value, json};

use crate::args::MessageFormat;

/// Nobody reads more in one run, and each takes time to draw.
const MOST_SHOWN: usize = 100;
/// A label underlines at most this much of what it is about.
const MOST_UNDERLINED: usize = 4000;

pub(crate) fn write(diagnostics: &[Diagnostic], sources: &Sources, format: MessageFormat) {
    let text = match format {
        MessageFormat::Json => diagnostics
            .iter()
            .map(|diagnostic| format!("{}\n", to_json(diagnostic, sources)))
            .collect(),
        MessageFormat::Human => for_people(diagnostics, sources),
    };
    // If standard error is gone there is nobody to tell.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

fn for_people(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    // Errors have a share of their own, so that no number of warnings can hide one.
    let mut seen = [0; 2];
    let mut text = String::new();
    for diagnostic in diagnostics {
        let seen = &mut seen[usize::from(diagnostic.is_error())];
        *seen += 1;
        if *seen <= MOST_SHOWN {
            text += &render(diagnostic, sources);
            text += "\n\n";
        }
    }
    for (seen, kind) in
        seen.into_iter().zip(["warnings", "errors"]).filter(|(seen, _)| *seen > MOST_SHOWN)
    {
        text += &format!(
            "and {} more {kind}; `--message-format json` lists them all\n",
            seen - MOST_SHOWN
        );
    }
    text
}

fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let (title, rest) = diagnostic.message.split_once('\n').unwrap_or((&diagnostic.message, ""));
    let mut group = Group::with_title(level.primary_title(title));
    let mut files = vec![];
    for label in &diagnostic.labels {
        if !files.contains(&label.span.file) {
            files.push(label.span.file);
            group = group.element(excerpt(diagnostic, label.span, sources));
        }
    }
    let notes =
        diagnostic.notes.iter().map(String::as_str).chain((!rest.is_empty()).then_some(rest));
    group = group.elements(notes.map(|note| Level::NOTE.message(note)));
    group = group.elements(diagnostic.help.as_deref().map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group])
}

/// The lines that hold the diagnostic's labels in the file of `first`.
fn excerpt<'a>(
    diagnostic: &'a Diagnostic,
    first: Span,
    sources: &'a Sources,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let text = sources.text(first.file);
    let labels =
        || diagnostic.labels.iter().enumerate().filter(|(_, label)| label.span.file == first.file);
    let range = |span: Span| {
        let start = text.floor_char_boundary(span.start as usize);
        start..text.ceil_char_boundary((span.end as usize).min(start + MOST_UNDERLINED)).max(start)
    };
    let (least, most) = labels()
        .map(|(_, label)| range(label.span))
        .fold((text.len(), 0), |(least, most), range| {
            (least.min(range.start), most.max(range.end))
        });
    let start = text[..least].rfind('\n').map_or(0, |at| at + 1);
    let end = text[most..].find('\n').map_or(text.len(), |at| most + at);
    let annotations = labels().map(|(index, label)| {
        let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let range = range(label.span);
        kind.span(range.start - start..range.end - start)
            .label((!label.text.is_empty()).then_some(label.text.as_str()))
    });
    let line = sources.line(Span::new(first.file, start, start)) as usize;
    Snippet::source(&text[start..end])
        .path(sources.path(first.file).to_string_lossy())
        .line_start(line)
        .annotations(annotations)
}

/// The place of the first label stands at the top level too, which is all that many editors need.
fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |label: &Label| {
        let (start, end) = (
            sources.position(label.span),
            sources.position(Span { start: label.span.end, ..label.span }),
        );
        json!({
            "file": sources.path(label.span.file).to_string_lossy(),
            "line": start.line, "column": start.column,
            "end_line": end.line, "end_column": end.column,
            "text": label.text,
        })
    };
    let labels: Vec<Value> = diagnostic.labels.iter().map(place).collect();
    let first = labels.first().unwrap_or(&Value::Null);
    json!({
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message,
        "file": first["file"], "line": first["line"], "column": first["column"],
        "labels": labels,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
    })
}
