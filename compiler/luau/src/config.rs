//! The `.luaurc` files above a module: the aliases for `require`, and the default mode.

use std::path::{Path, PathBuf};

use coil_source::{FileId, LoadError, Sources};
use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::ast::Mode;

/// How many folders above a file are searched, and how many aliases may lead to one another.
const SEARCH_DEPTH: usize = 32;

/// What each folder's `.luaurc` holds, or why it cannot be read. A missing one is `null`.
#[derive(Default)]
pub(crate) struct Configs(FxHashMap<PathBuf, Result<Value, String>>);

impl Configs {
    /// The `languageMode` of the nearest `.luaurc` that has one, or what is wrong with that file.
    pub(crate) fn mode(&mut self, sources: &mut Sources, file: FileId) -> Result<Mode, String> {
        let mut folder = sources.path(file).parent().unwrap_or(Path::new("")).to_owned();
        for _ in 0..SEARCH_DEPTH {
            let mode = &self.read(sources, &folder)?["languageMode"];
            match mode.as_str() {
                Some("strict") => return Ok(Mode::Strict),
                Some("nonstrict") => return Ok(Mode::NonStrict),
                Some("nocheck") => return Ok(Mode::NoCheck),
                None if mode.is_null() => folder.push(".."),
                _ => {
                    return Err(format!(
                        "{mode} in {} is no `languageMode`",
                        folder.join(".luaurc").display()
                    ));
                }
            }
        }
        Ok(Mode::Default)
    }

    /// The path that the nearest `.luaurc` with this alias gives for it.
    pub(crate) fn alias(
        &mut self,
        sources: &mut Sources,
        folder: &Path,
        alias: &str,
    ) -> Result<PathBuf, String> {
        let (mut folder, mut alias, mut rest) =
            (folder.to_owned(), alias.to_owned(), PathBuf::new());
        for _ in 0..SEARCH_DEPTH {
            let mut aliases =
                self.read(sources, &folder)?["aliases"].as_object().into_iter().flatten();
            let found = aliases.find(|(name, _)| name.eq_ignore_ascii_case(&alias));
            let Some(target) = found.and_then(|(_, target)| target.as_str()) else {
                folder.push("..");
                continue;
            };
            let Some(chained) = target.strip_prefix('@') else {
                return Ok(folder.join(target).join(rest));
            };
            let (next, inner) = chained.split_once('/').unwrap_or((chained, ""));
            (alias, rest) = (next.to_owned(), Path::new(inner).join(rest));
        }
        Err(format!("no `.luaurc` gives a path for `@{alias}`"))
    }

    fn read(&mut self, sources: &mut Sources, folder: &Path) -> Result<&Value, &String> {
        let config = self.0.entry(folder.to_owned()).or_insert_with(|| {
            let path = folder.join(".luaurc");
            let json = match sources.load(&path) {
                Ok(file) => serde_json::from_slice(&strict_json(sources.text(file)))
                    .map_err(|e| e.to_string()),
                Err(LoadError::Missing) => Ok(Value::Null),
                Err(cause) => Err(cause.to_string()),
            };
            json.map_err(|cause| format!("cannot read {}: {cause}", path.display()))
        });
        config.as_ref()
    }
}

/// Blanks out the comments and trailing commas that a `.luaurc` may have.
fn strict_json(text: &str) -> Vec<u8> {
    let mut json = text.as_bytes().to_vec();
    let (mut at, mut in_string, mut comma) = (0, false, None);
    while let Some(rest) = json.get_mut(at..) {
        match *rest {
            [b'\\', ..] if in_string => at += 1,
            [b'"', ..] => (in_string, comma) = (!in_string, None),
            _ if in_string => {}
            [b'/', b'/', ..] | [b'-', b'-', ..] => {
                rest.iter_mut().take_while(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
            }
            [b',', ..] => comma = Some(at),
            [b'}' | b']', ..] => comma.take().into_iter().for_each(|comma| json[comma] = b' '),
            [byte, ..] if !byte.is_ascii_whitespace() => comma = None,
            _ => {}
        }
        at += 1;
    }
    json
}
