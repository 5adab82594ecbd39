//! `coil build`: decides what to make and where it goes, and writes nothing until all of it is made.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use coil::StagedFile;
use coil::ir::Goal;

use crate::args::{Build, Emit};
use crate::session::Session;
use crate::{Failure, Outcome, signals, write_out};

pub(crate) fn run(args: &Build, session: &mut Session) -> Outcome {
    let listing = args.emit.and_then(Emit::listing);
    let output = output(args, listing.is_some());
    refuse_idle_options(args, listing.is_some(), output.is_some())?;
    let goal = if args.lib { Goal::Library } else { Goal::Binary };
    let program = session.lower(&args.input.file, goal)?;
    let mut header = None;
    let bytes = session.compile(&args.input, |compiler, types| match (listing, args.emit) {
        (Some(listing), _) => compiler.listing(program, types, listing).map(String::into_bytes),
        (None, Some(_)) => compiler.object_with_runtime(program, types),
        (None, None) if args.lib => {
            let stem = args.input.file.file_stem().unwrap_or_default().to_string_lossy();
            let library =
                compiler.library(program, types, args.prefix.as_deref().unwrap_or(&stem))?;
            header = Some(library.header.into_bytes());
            Ok(library.archive)
        }
        (None, None) => compiler.executable(program, types),
    })?;
    let Some(output) = output else {
        session.finish();
        return write_out(&mut io::stdout(), &bytes);
    };

    let linked = args.input.link.iter().map(PathBuf::from).filter(|path| path.is_file());
    let inputs: Vec<PathBuf> =
        session.sources.dependencies().iter().cloned().chain(linked).collect();
    let mut files = vec![(output.clone(), bytes)];
    files.extend(header.map(|bytes| (output.with_extension("h"), bytes)));
    if let Some(path) = &args.depfile {
        files.push((path.clone(), make_rule(&output, &inputs)?));
    }
    refuse_clashes(&files, &inputs)?;
    refuse_source_name(&output, listing.is_some())?;

    signals::postpone();
    let is_binary = args.emit.is_none() && !args.lib;
    // A library and its header change together, or not at all.
    let staged: Result<Vec<_>, _> = files
        .iter()
        .map(|(path, bytes)| StagedFile::new(path, bytes, is_binary && *path == output))
        .collect();
    let written = staged.and_then(|files| files.into_iter().rev().try_for_each(StagedFile::commit));
    written.map_err(|error| session.failure(error))
}

/// The file to write; `None` for standard output.
fn output(args: &Build, is_text: bool) -> Option<PathBuf> {
    let (prefix, suffix) = match (&args.output, args.emit, args.lib) {
        (Some(path), ..) => return (path.as_os_str() != "-").then(|| path.clone()),
        _ if is_text => return None,
        (_, Some(_), _) => ("", ".o"),
        (_, None, true) => ("lib", ".a"),
        (_, None, false) => ("", ""),
    };
    let stem = args.input.file.file_stem().unwrap_or_default();
    Some(OsString::from_iter([prefix.as_ref(), stem, suffix.as_ref()]).into())
}

/// An option that cannot have its effect is a mistake, and is not passed over in silence.
fn refuse_idle_options(args: &Build, is_text: bool, has_file: bool) -> Outcome {
    let is_archive = args.lib && args.emit.is_none();
    let mistake = if args.depfile.is_some() && !has_file {
        "`--depfile` needs an output file; name one with `-o`"
    } else if is_archive && !has_file {
        "`--lib` writes a library and a header, so it cannot write to standard output"
    } else if !args.input.link.is_empty() && !is_text && (args.lib || args.emit.is_some()) {
        "`--link` is for binaries; name that input when you link the library or object"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(mistake.into()))
}

/// No output may be an input, by any name or link, or be another output.
fn refuse_clashes(files: &[(PathBuf, Vec<u8>)], inputs: &[PathBuf]) -> Outcome {
    let identity = |path: &Path| {
        fs::metadata(path)
            .ok()
            .filter(fs::Metadata::is_file)
            .map(|found| (found.dev(), found.ino()))
    };
    let is_same = |one: &Path, other: &Path| match identity(one) {
        Some(found) => identity(other) == Some(found),
        None => !one.exists() && std::path::absolute(one).ok() == std::path::absolute(other).ok(),
    };
    for (index, (path, _)) in files.iter().enumerate() {
        let refuse = |why| {
            Err(Failure::Usage(format!(
                "will not write `{}`: {why}; choose another name",
                path.display()
            )))
        };
        if inputs.iter().any(|input| is_same(path, input)) {
            return refuse("that would overwrite an input of this build");
        } else if files[..index].iter().any(|(earlier, _)| is_same(path, earlier)) {
            return refuse("two outputs of this build have that name");
        } else if path.is_dir() {
            return refuse("it is a folder");
        }
    }
    Ok(())
}

/// Such a name is a slip that would destroy a source file, even one that this build has not read.
fn refuse_source_name(output: &Path, is_text: bool) -> Outcome {
    match output.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "coil" if is_text => Ok(()),
        "roc" | "luau" | "lua" | "coil" => Err(Failure::Usage(format!(
            "will not write `{}`: that is the name of a source file; choose another with `-o`",
            output.display()
        ))),
        _ => Ok(()),
    }
}

/// `output: inputs`, escaped as both make and ninja read it.
fn make_rule(output: &Path, inputs: &[PathBuf]) -> Outcome<Vec<u8>> {
    // These have no escape that both read, and make would take what follows one for a command.
    let ends_a_name = |c: char| c.is_ascii_control() || matches!(c, ';' | '|');
    for path in inputs.iter().map(PathBuf::as_path).chain([output]) {
        if let Some(found) = path.to_string_lossy().chars().find(|&c| ends_a_name(c)) {
            return Err(Failure::Usage(format!(
                "a depfile cannot name {path:?}, because of its {found:?}"
            )));
        }
    }
    let escaped = |path: &Path| -> Vec<u8> {
        let escape = |&byte: &u8| match byte {
            b' ' | b'#' | b':' => vec![b'\\', byte],
            b'$' => vec![b'$', b'$'],
            _ => vec![byte],
        };
        path.as_os_str().as_bytes().iter().flat_map(escape).collect()
    };
    let mut rule = [escaped(output), b":".into()].concat();
    for input in inputs {
        rule.push(b' ');
        rule.extend(escaped(input));
    }
    rule.push(b'\n');
    Ok(rule)
}
