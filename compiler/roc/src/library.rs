//! The source of the standard library and the built-in platform, which are written in Roc.
//!
//! In these modules an annotation without a definition is a primitive. If its name starts with
//! `coil_`, it is the runtime service of that name; any other is an IR operation, chosen by name
//! when the program is lowered. Every definition is annotated, so that only those which a program
//! reaches need to be checked. A module under `Internal` exposes nothing.

/// The text of a standard module.
pub(crate) fn source(module: &str) -> Option<&'static str> {
    find(STANDARD, module)
}

/// The text of a module of the platform that stands in for basic-cli.
pub(crate) fn platform_source(module: &str) -> Option<&'static str> {
    find(PLATFORM, module)
}

/// Whether an app may import this module of the platform. The others are its inner workings.
pub(crate) fn is_platform_module(module: &str) -> bool {
    platform_source(module).is_some() && !matches!(module, "EarlierEnv" | "Host" | "Main")
}

fn find(modules: &[(&str, &'static str)], wanted: &str) -> Option<&'static str> {
    modules.iter().find(|(name, _)| *name == wanted).map(|(_, text)| *text)
}

/// Each module's name and text.
pub(crate) const STANDARD: &[(&str, &str)] = &[
    ("Bool", include_str!("../std/Bool.roc")),
    ("Box", include_str!("../std/Box.roc")),
    ("Dict", include_str!("../std/Dict.roc")),
    ("Hash", include_str!("../std/Hash.roc")),
    ("Inspect", include_str!("../std/Inspect.roc")),
    ("List", include_str!("../std/List.roc")),
    ("Num", include_str!("../std/Num.roc")),
    ("Result", include_str!("../std/Result.roc")),
    ("Set", include_str!("../std/Set.roc")),
    ("Str", include_str!("../std/Str.roc")),
    ("Internal.Convert", include_str!("../std/Internal/Convert.roc")),
    ("Internal.Dec", include_str!("../std/Internal/Dec.roc")),
    ("Internal.Digits", include_str!("../std/Internal/Digits.roc")),
    ("Internal.Range", include_str!("../std/Internal/Range.roc")),
    ("Internal.Shared", include_str!("../std/Internal/Shared.roc")),
    ("Internal.Sort", include_str!("../std/Internal/Sort.roc")),
    ("Internal.Table", include_str!("../std/Internal/Table.roc")),
    ("Internal.Text", include_str!("../std/Internal/Text.roc")),
    ("Internal.Unicode", include_str!("../std/Internal/Unicode.roc")),
];

pub(crate) const PLATFORM: &[(&str, &str)] = &[
    ("Arg", include_str!("../std/platform/Arg.roc")),
    ("Dir", include_str!("../std/platform/Dir.roc")),
    ("EarlierEnv", include_str!("../std/platform/EarlierEnv.roc")),
    ("Env", include_str!("../std/platform/Env.roc")),
    ("File", include_str!("../std/platform/File.roc")),
    ("Host", include_str!("../std/platform/Host.roc")),
    ("Main", include_str!("../std/platform/Main.roc")),
    ("Path", include_str!("../std/platform/Path.roc")),
    ("Sleep", include_str!("../std/platform/Sleep.roc")),
    ("Stderr", include_str!("../std/platform/Stderr.roc")),
    ("Stdin", include_str!("../std/platform/Stdin.roc")),
    ("Stdout", include_str!("../std/platform/Stdout.roc")),
    ("Utc", include_str!("../std/platform/Utc.roc")),
];
