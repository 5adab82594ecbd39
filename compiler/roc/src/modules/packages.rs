//! The packages and the platform that a header names. Nothing is ever downloaded.

use coil_source::{Diagnostic, FileId, Sources};

use super::folder_of;
use crate::library;
use crate::program::{Dependency, Package, PackageId, Program};
use crate::syntax::ast;

/// How many folders are searched for the `main.roc` that a module belongs to.
const FOLDERS_SEARCHED: usize = 8;

impl Program {
    /// The package whose header is in `file`, with all that it depends on.
    pub(super) fn add_package(
        &mut self,
        file: FileId,
        header: &ast::Header,
        sources: &mut Sources,
    ) -> PackageId {
        let exposes = header.exposes.iter().map(|name| name.symbol).collect();
        let package =
            Package { folder: folder_of(file, sources), shorthands: Default::default(), exposes };
        let id = self.packages.alloc(package);
        self.package_of_file.insert(file, id);
        for entry in &header.packages {
            let dependency = self.open_dependency(id, entry, sources).unwrap_or_else(|error| {
                self.diagnostics.extend(error.map(|error| *error));
                Dependency::Refused
            });
            if self.packages[id].shorthands.insert(entry.shorthand.symbol, dependency).is_some() {
                let message =
                    format!("two packages are called `{}`", &self.symbols[entry.shorthand.symbol]);
                self.diagnostics.push(Diagnostic::error(entry.shorthand.span, message));
            }
        }
        id
    }

    /// What `shorthand` means in an import of `module`.
    pub(super) fn dependency(
        &mut self,
        package: PackageId,
        shorthand: ast::Name,
        module: &str,
        sources: &mut Sources,
    ) -> Dependency {
        let known = &self.packages[package].shorthands;
        if let Some(&dependency) = known.get(&shorthand.symbol) {
            return dependency;
        }
        // A module that is checked by itself has no header to say. It belongs to some app.
        if known.is_empty() && self.is_lone_module(package) {
            if library::is_platform_module(module) {
                return Dependency::Platform;
            }
            if let Some(dependency) = self.dependency_of_main(package, shorthand, sources) {
                return dependency;
            }
        }
        let text = &self.symbols[shorthand.symbol];
        let known = self.packages[package].shorthands.keys().map(|&name| &self.symbols[name]);
        let error = Diagnostic::error(shorthand.span, format!("no package is called `{text}`"))
            .note("the header of an app or a package gives these names");
        self.diagnostics.push(error.suggest(text, known));
        Dependency::Refused
    }

    fn is_lone_module(&self, package: PackageId) -> bool {
        self.modules.values().next().is_some_and(|root| {
            let kind = root.header.kind;
            root.package == Some(package)
                && matches!(kind, ast::HeaderKind::Module | ast::HeaderKind::Missing)
        })
    }

    /// For a module that is checked by itself, the nearest `main.roc` in its folder or above.
    pub(super) fn main_of_lone_module(
        &self,
        package: PackageId,
        sources: &mut Sources,
    ) -> Option<FileId> {
        let own = self.is_lone_module(package).then(|| self.packages[package].folder.clone());
        let folders = std::iter::successors(own, |folder| Some(folder.join("..")));
        folders
            .take(FOLDERS_SEARCHED)
            .find_map(|folder| sources.load(&folder.join("main.roc")).ok())
    }

    /// What `shorthand` means to that `main.roc`.
    fn dependency_of_main(
        &mut self,
        package: PackageId,
        shorthand: ast::Name,
        sources: &mut Sources,
    ) -> Option<Dependency> {
        let file = self.main_of_lone_module(package, sources)?;
        let main = match self.package_of_file.get(&file) {
            Some(&main) => main,
            None => {
                let header = self.parse(file, sources)?.header;
                self.add_package(file, &header, sources)
            }
        };
        self.packages[main].shorthands.get(&shorthand.symbol).copied()
    }

    /// Fails without an error of its own if the parser has reported one.
    fn open_dependency(
        &mut self,
        from: PackageId,
        entry: &ast::Package,
        sources: &mut Sources,
    ) -> Result<Dependency, Option<Box<Diagnostic>>> {
        let (location, span) = (&entry.location, entry.location_span);
        let refuse = |error: Diagnostic| Err(Some(Box::new(error)));
        let is_url = location.contains("://");
        if location.contains("basic-cli")
            && (entry.is_platform || is_url || location == "basic-cli")
        {
            let is_earlier = minor_version(location).is_some_and(|minor| minor < 20);
            return Ok(if is_earlier { Dependency::EarlierPlatform } else { Dependency::Platform });
        }
        if entry.is_platform {
            let error = Diagnostic::error(span, "custom platforms are not supported");
            return refuse(error.help("coil has basic-cli built in: `platform \"basic-cli\"`"));
        }
        if is_url {
            let error = Diagnostic::error(span, "URL packages are not supported");
            return refuse(error.help("download the package, and give the path of its `main.roc`"));
        }
        let mut path = self.packages[from].folder.join(location);
        if path.extension().is_none_or(|extension| extension != "roc") {
            path.push("main.roc");
        }
        let file = match sources.load(&path) {
            Ok(file) => file,
            Err(error) => {
                let message = format!("cannot read the package `{}`: {error}", path.display());
                return refuse(Diagnostic::error(span, message));
            }
        };
        if let Some(&known) = self.package_of_file.get(&file) {
            return Ok(Dependency::Package(known));
        }
        let header = self.parse(file, sources).ok_or(None)?.header;
        if header.kind != ast::HeaderKind::Package {
            let error = Diagnostic::error(span, "this file is not a package");
            return refuse(error.also(header.span, "its header is not `package`"));
        }
        Ok(Dependency::Package(self.add_package(file, &header, sources)))
    }
}

/// The 19 in `.../download/0.19.0/...`.
fn minor_version(url: &str) -> Option<u32> {
    url.split_once("/download/0.")?.1.split_once('.')?.0.parse().ok()
}
