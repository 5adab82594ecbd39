//! Module headers, in their present and older forms, and imports.

use coil_source::Diagnostic;

use super::ast::{Header, HeaderKind, Import, Name, Package, Statement, StatementKind};
use super::parser::{Parsed, Parser};
use super::token::{Bracket, Kind};

impl Parser<'_> {
    /// Adds the imports of an older header to `statements`.
    pub(super) fn header(&mut self, statements: &mut Vec<Statement>) -> Parsed<Header> {
        let (keyword, next) = (self.token(), self.token_at(self.at + 1).kind);
        let span = self.span(keyword);
        let kind = match self.text(keyword) {
            _ if matches!(next, Kind::Equals | Kind::Colon) => HeaderKind::Missing,
            "app" => HeaderKind::App,
            "module" | "interface" => HeaderKind::Module,
            "package" => HeaderKind::Package,
            word @ ("platform" | "hosted") => {
                let message =
                    format!("custom platforms are not supported, so neither is a `{word}` module");
                let note = "an app whose header names basic-cli gets coil's built-in platform";
                return Err(Diagnostic::error(span, message).note(note).into());
            }
            _ => HeaderKind::Missing,
        };
        let mut header = Header { kind, span, exposes: Vec::new(), packages: Vec::new() };
        if kind == HeaderKind::Missing {
            return Ok(header);
        }
        self.bump();
        match next {
            Kind::Open(Bracket::Curly) if kind == HeaderKind::Module => {
                return Err(self.module_parameters());
            }
            Kind::Open(Bracket::Quote) if kind != HeaderKind::Module => {
                self.plain_string()?;
                self.sections(&mut header, statements)?;
            }
            Kind::Upper if self.text(keyword) == "interface" => {
                self.module_name()?;
                self.sections(&mut header, statements)?;
            }
            _ => {
                header.exposes = self.exposed_names(Bracket::Square)?;
                if kind != HeaderKind::Module {
                    header.packages = self.list(Bracket::Curly, Self::package)?;
                }
            }
        }
        Ok(header)
    }

    /// What follows the word `import`.
    pub(super) fn import(&mut self) -> Parsed<StatementKind> {
        if self.peek() == Kind::Open(Bracket::Quote) {
            return self.file_import();
        }
        let mut import = self.imported_module()?;
        if self.peek() == Kind::Open(Bracket::Curly) {
            return Err(self.module_parameters());
        }
        if self.eat(Kind::As) {
            import.alias = Some(self.name(Kind::Upper, "a capitalized name for the module")?);
        }
        if self.eat_word("exposing") {
            import.exposing = self.exposed_names(Bracket::Square)?;
        }
        Ok(StatementKind::Import(import))
    }

    /// `Name` or `Folder.Name`.
    fn module_name(&mut self) -> Parsed<Name> {
        let first = match self.touches(Kind::DotUpper) {
            true => self.bump(),
            false => self.expect(Kind::Upper, "the name of a module")?,
        };
        while self.touches(Kind::DotUpper) {
            self.bump();
        }
        Ok(self.name_since(first))
    }

    /// The older `packages {...} imports [...] provides [...] to pf` and `exposes [...]`.
    fn sections(&mut self, header: &mut Header, statements: &mut Vec<Statement>) -> Parsed<()> {
        while matches!(self.token_at(self.at + 1).kind, Kind::Open(_)) {
            if self.eat_word("packages") {
                header.packages = self.list(Bracket::Curly, Self::package)?;
            } else if self.eat_word("imports") {
                statements.extend(self.list(Bracket::Square, Self::header_import)?);
            } else if self.eat_word("exposes") {
                header.exposes = self.exposed_names(Bracket::Square)?;
            } else if self.eat_word("provides") {
                header.exposes = self.exposed_names(Bracket::Square)?;
                self.platform_choice(header)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// `to pf`, or `to "location"`.
    fn platform_choice(&mut self, header: &mut Header) -> Parsed<()> {
        if !self.eat_word("to") {
            return Err(self.expected("`to` and the platform").into());
        }
        if self.peek() == Kind::Open(Bracket::Quote) {
            let (location, location_span) = self.plain_string()?;
            let shorthand = Name { symbol: self.symbols.intern("pf"), span: location_span };
            header.packages.push(Package { shorthand, is_platform: true, location, location_span });
            return Ok(());
        }
        let name = self.name(Kind::Lower, "the platform's short name")?;
        let mut packages = header.packages.iter_mut();
        let platform = packages.find(|package| package.shorthand.symbol == name.symbol);
        let unknown = || Diagnostic::error(name.span, "no entry of `packages` has this name");
        platform.ok_or_else(unknown)?.is_platform = true;
        Ok(())
    }

    fn package(&mut self) -> Parsed<Package> {
        let shorthand = self.name(Kind::Lower, "a short name for the package")?;
        self.expect(Kind::Colon, "`:`")?;
        let is_platform = self.eat_word("platform");
        let (location, location_span) = self.plain_string()?;
        Ok(Package { shorthand, is_platform, location, location_span })
    }

    /// `pf.Stdout`, `Parser.{ parse }` or `"file" as text : Str`.
    fn header_import(&mut self) -> Parsed<Statement> {
        let first = self.token();
        let kind = if self.peek() == Kind::Open(Bracket::Quote) {
            self.file_import()?
        } else {
            let mut import = self.imported_module()?;
            if self.text(self.token()) == "." {
                self.bump();
                import.exposing = self.exposed_names(Bracket::Curly)?;
            }
            StatementKind::Import(import)
        };
        Ok(Statement { kind, span: self.since(first) })
    }

    fn imported_module(&mut self) -> Parsed<Import> {
        let qualified =
            self.peek() == Kind::Lower && self.token_at(self.at + 1).kind == Kind::DotUpper;
        let package = qualified.then(|| self.bump_name());
        Ok(Import { package, module: self.module_name()?, alias: None, exposing: Vec::new() })
    }

    fn file_import(&mut self) -> Parsed<StatementKind> {
        let (path, path_span) = self.plain_string()?;
        self.expect(Kind::As, "`as` and a name for the file's contents")?;
        let name = self.name(Kind::Lower, "a name for the file's contents")?;
        let annotation = self.eat(Kind::Colon).then(|| self.applied_type()).transpose()?;
        Ok(StatementKind::ImportFile { path, path_span, name, annotation })
    }

    fn exposed_names(&mut self, bracket: Bracket) -> Parsed<Vec<Name>> {
        self.list(bracket, |parser| match parser.peek() {
            Kind::Upper => parser.module_name(),
            _ => parser.name(Kind::Lower, "a name"),
        })
    }

    fn module_parameters(&self) -> Box<Diagnostic> {
        let open = self.token();
        let close = self.token_at(self.at.max(open.partner as usize));
        let span = self.span(open).to(self.span(close));
        let error = Diagnostic::error(span, "module parameters are not supported");
        error.help("pass these values as arguments to the functions that need them").into()
    }
}
