//! One run of the command: the files read, the types made, and what there is to say.

use std::path::Path;

use coil::ir::{Checked, Context, Goal, Options, Program};
use coil::source::{Diagnostic, FileId, LoadError, Sources, Span};
use coil::types::Types;
use coil::{Compiler, Disk, Error, Phase};

use crate::args::{Common, Input, MessageFormat};
use crate::progress::Progress;
use crate::{Failure, Outcome, diagnostics, signals};

type FrontEnd = fn(FileId, Options, &mut Context<'_>) -> Option<Box<dyn Checked>>;

pub(crate) struct Session {
    pub(crate) sources: Sources,
    pub(crate) types: Types,
    /// Not yet reported.
    pub(crate) diagnostics: Vec<Diagnostic>,
    options: Options,
    pub(crate) format: MessageFormat,
    progress: Progress,
    root: Option<FileId>,
}

impl Session {
    pub(crate) fn new(common: &Common) -> Self {
        let mut options = Options::default();
        options.recursion = common.recursion.into();
        let progress =
            Progress::start(common.timings, common.message_format == MessageFormat::Human);
        Self {
            sources: Sources::new(Disk),
            types: Types::new(),
            diagnostics: vec![],
            options,
            format: common.message_format,
            progress,
            root: None,
        }
    }

    pub(crate) fn context(&mut self) -> Context<'_> {
        Context {
            sources: &mut self.sources,
            types: &mut self.types,
            diagnostics: &mut self.diagnostics,
        }
    }

    /// Reads and checks a file with the front end that its extension names.
    pub(crate) fn check(&mut self, path: &Path, types_only: bool) -> Outcome<Box<dyn Checked>> {
        self.progress.enter("check");
        let front_end = front_end(path)?;
        let file = self.load(path)?;
        self.root = Some(file);
        let mut options = self.options;
        options.types_only = types_only;
        front_end(file, options, &mut self.context()).ok_or(Failure::Input)
    }

    pub(crate) fn lower(&mut self, path: &Path, goal: Goal) -> Outcome<Program> {
        let mut checked = self.check(path, false)?;
        self.progress.enter("lower");
        let program = checked.lower(goal, &mut self.context());
        // The process ends soon, and freeing a large syntax tree takes time.
        std::mem::forget(checked);
        self.report();
        program.ok_or(Failure::Input)
    }

    /// Has `make` use a compiler that is set up as the command line says.
    pub(crate) fn compile<T>(
        &mut self,
        input: &Input,
        make: impl FnOnce(&Compiler<'_>, &mut Types) -> Result<T, Error>,
    ) -> Outcome<T> {
        let progress = &self.progress;
        let mut compiler = Compiler::new(input.target()?)
            .heap_stats(input.heap_stats)
            .malloc(input.malloc)
            .on_phase(|phase| {
                if phase == Phase::Link {
                    signals::postpone();
                }
                progress.enter(&format!("{phase:?}").to_lowercase());
            });
        compiler = input.link.iter().fold(compiler, Compiler::link);
        let made = make(&compiler, &mut self.types);
        drop(compiler);
        signals::resume();
        made.map_err(|error| self.failure(error))
    }

    pub(crate) fn failure(&mut self, error: Error) -> Failure {
        if matches!(error, Error::Tool(_) | Error::Io(..)) {
            return Failure::Usage(error.to_string());
        }
        let message = error.to_string();
        if let Error::Layout { place: Some((file, line)), .. } = &error
            && let Some(span) = self.span_of_line(file, *line)
        {
            self.diagnostics
                .push(Diagnostic::error(span, message).label("a value here has that type"));
            return Failure::Input;
        }
        self.diagnostics.push(match self.root {
            Some(file) => {
                Diagnostic::error(Span::new(file, 0, 0), message).label("in this program")
            }
            None => Diagnostic::unplaced(message),
        });
        Failure::Input
    }

    /// A line of a file that the program names relative to the root's folder.
    pub(crate) fn span_of_line(&mut self, file: &str, line: u32) -> Option<Span> {
        let path = self.sources.path(self.root?).parent()?.join(file);
        let file = self.sources.load(&path).ok()?;
        let mut lines = self.sources.text(file).split_inclusive('\n');
        let start: usize = lines.by_ref().take(line.checked_sub(1)? as usize).map(str::len).sum();
        let text = lines.next()?;
        let indent = text.len() - text.trim_start().len();
        Some(Span::new(file, start + indent, start + indent + text.trim().len()))
    }

    /// Writes out the diagnostics so far.
    pub(crate) fn report(&mut self) {
        let _hidden = self.progress.hide();
        diagnostics::write(&std::mem::take(&mut self.diagnostics), &self.sources, self.format);
    }

    /// Writes out all that is left to say, before the process exits or runs a program.
    pub(crate) fn finish(&mut self) {
        self.report();
        self.progress.finish();
    }

    pub(crate) fn load(&mut self, path: &Path) -> Outcome<FileId> {
        self.sources.load(path).map_err(|error| match error {
            LoadError::Encoding { before, cause, .. } => {
                let shown = format!("{before}{}", char::REPLACEMENT_CHARACTER);
                let place = Span::new(self.sources.add(path, &shown), before.len(), shown.len());
                self.diagnostics.push(Diagnostic::error(place, cause));
                Failure::Input
            }
            error => Failure::Usage(format!("cannot read `{}`: {error}", path.display())),
        })
    }
}

fn front_end(path: &Path) -> Outcome<FrontEnd> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        "coil" => Ok(coil::ir::text::check),
        #[cfg(feature = "luau")]
        "luau" | "lua" => Ok(coil::luau::check),
        #[cfg(feature = "roc")]
        "roc" => Ok(coil::roc::check),
        _ => {
            let known =
                [(cfg!(feature = "roc"), ".roc, "), (cfg!(feature = "luau"), ".luau, .lua, ")];
            let known: String =
                known.iter().filter(|(built, _)| *built).map(|(_, names)| *names).collect();
            Err(Failure::Usage(format!(
                "cannot tell the language of `{}`: this coil reads {known}.coil",
                path.display()
            )))
        }
    }
}
