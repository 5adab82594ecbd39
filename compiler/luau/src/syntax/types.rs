//! Types, packs and generic parameters.
//!
//! A `(` may open a type in parentheses, the parameters of a function, or a pack. All three are
//! read as a pack, and what follows the `)` decides.

use coil_source::{Diagnostic, Span};

use super::lexer::Kind;
use super::{Parser, Result, error};
use crate::ast::{
    Access, Generic, GenericId, Ident, Indexer, PackExpr, PackTail, Property, TypeArg, TypeExpr,
    TypeExprId, TypeKind, TypeTarget,
};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Result<TypeExprId> {
        self.nested(|parser| {
            let start = parser.here();
            let leading = parser.at("|") || parser.at("&");
            let first = (!leading).then(|| parser.simple_type()).transpose()?;
            parser.combination(start, first)
        })
    }

    /// The result of a function or of a function type.
    pub(super) fn results(&mut self) -> Result<PackExpr> {
        Ok(match self.type_or_pack()? {
            TypeArg::Pack(pack) => pack,
            TypeArg::Type(ty) => PackExpr { span: self.ast[ty].span, head: vec![ty], tail: None },
        })
    }

    /// What follows `...:` in a list of parameters.
    pub(super) fn variadic_annotation(&mut self) -> Result<PackTail> {
        match self.pack_tail()? {
            Some(tail) => Ok(tail),
            None => self.ty().map(PackTail::Variadic),
        }
    }

    /// `<A, B...>`, if it is there. The parameters enter the current scope.
    pub(super) fn generics(&mut self, allow_defaults: bool) -> Result<Vec<GenericId>> {
        let opener = self.here();
        if !self.eat("<") {
            return Ok(vec![]);
        }
        let generics = self.separated(|parser| parser.generic(allow_defaults))?;
        for pair in generics.windows(2) {
            let (before, after) = (&self.ast[pair[0]], &self.ast[pair[1]]);
            if before.is_pack && !after.is_pack {
                return error(after.span, "generic types must come before generic packs");
            }
            if before.default.is_some() && after.default.is_none() {
                return error(after.span, "a parameter after one with a default needs a default");
            }
        }
        self.close(">", opener)?;
        Ok(generics)
    }

    /// `<A, (B, C)>`
    pub(super) fn type_arguments(&mut self) -> Result<Vec<TypeArg>> {
        let opener = self.advance();
        let args = if self.at(">") { vec![] } else { self.separated(Self::type_or_pack)? };
        self.close(">", opener)?;
        Ok(args)
    }

    fn add_type(&mut self, start: Span, kind: TypeKind) -> TypeExprId {
        self.ast.types.alloc(TypeExpr { span: self.since(start), kind })
    }

    fn generic(&mut self, allow_default: bool) -> Result<GenericId> {
        let name = self.ident()?;
        let is_pack = self.eat("...");
        let default = match allow_default && self.eat("=") {
            false => None,
            true if is_pack => Some(TypeArg::Pack(self.results()?)),
            true => Some(TypeArg::Type(self.ty()?)),
        };
        let generic = Generic { name: name.name.clone(), span: name.span, is_pack, default };
        let id = self.ast.generics.alloc(generic);
        self.declare_type(name, TypeTarget::Generic(id))?;
        Ok(id)
    }

    /// The `|`, `&` and `?` after a first type, or from a leading `|` or `&`.
    fn combination(&mut self, start: Span, first: Option<TypeExprId>) -> Result<TypeExprId> {
        let mut members = Vec::from_iter(first);
        let is_intersection = self.at("&");
        while let operator @ ("|" | "&" | "?") = self.text_ahead(0) {
            let span = self.advance();
            if is_intersection != (operator == "&") {
                let error = Diagnostic::error(span, "a union and an intersection cannot be mixed");
                return Err(Box::new(error.help("put one of them in parentheses")));
            }
            let optional = operator == "?";
            members.push(if optional {
                self.add_type(span, TypeKind::Nil)
            } else {
                self.simple_type()?
            });
        }
        Ok(match members[..] {
            [only] => only,
            _ if is_intersection => self.add_type(start, TypeKind::Intersection(members)),
            _ => self.add_type(start, TypeKind::Union(members)),
        })
    }

    fn type_or_pack(&mut self) -> Result<TypeArg> {
        let start = self.here();
        if let Some(tail) = self.pack_tail()? {
            let span = self.since(start);
            return Ok(TypeArg::Pack(PackExpr { span, head: vec![], tail: Some(tail) }));
        }
        if !self.at("(") {
            return self.ty().map(TypeArg::Type);
        }
        self.nested(|parser| {
            let pack = parser.pack()?;
            let continues = matches!(parser.text_ahead(0), "|" | "&" | "?");
            let first = match pack.head[..] {
                _ if parser.at("->") => parser.function_type(start, vec![], pack)?,
                [only] if continues && pack.tail.is_none() => only,
                _ => return Ok(TypeArg::Pack(pack)),
            };
            parser.combination(start, Some(first)).map(TypeArg::Type)
        })
    }

    /// `...T` or `T...`, if one is next.
    fn pack_tail(&mut self) -> Result<Option<PackTail>> {
        if self.eat("...") {
            return Ok(Some(PackTail::Variadic(self.ty()?)));
        }
        if self.peek() != Kind::Name || self.text_ahead(1) != "..." {
            return Ok(None);
        }
        let name = self.ident()?;
        self.advance();
        let generic = self.find_pack(&name.name);
        Ok(Some(PackTail::Generic(name, generic)))
    }

    /// `(A, name: B, ...C)`
    fn pack(&mut self) -> Result<PackExpr> {
        let opener = self.expect("(")?;
        let (mut head, mut tail, mut has_names) = (vec![], None, false);
        let mut more = !self.at(")");
        while more {
            tail = self.pack_tail()?;
            if tail.is_some() {
                break;
            }
            if self.peek() == Kind::Name && self.text_ahead(1) == ":" {
                has_names = true;
                self.advance();
                self.advance();
            }
            head.push(self.ty()?);
            more = self.eat(",");
        }
        self.close(")", opener)?;
        if has_names && !self.at("->") {
            return error(
                self.since(opener),
                "only the parameters of a function type can have names",
            );
        }
        Ok(PackExpr { span: self.since(opener), head, tail })
    }

    fn function_type(
        &mut self,
        start: Span,
        generics: Vec<GenericId>,
        params: PackExpr,
    ) -> Result<TypeExprId> {
        self.expect("->")?;
        let results = self.results()?;
        Ok(self.add_type(start, TypeKind::Function { generics, params, results }))
    }

    fn simple_type(&mut self) -> Result<TypeExprId> {
        let start = self.here();
        let kind = match (self.peek(), self.text_ahead(0)) {
            (Kind::String | Kind::LongString, _) => TypeKind::String(self.string()?),
            (_, "typeof") if self.text_ahead(1) != "." => self.type_of()?,
            (Kind::Name, _) => return self.named_type(),
            (_, "{") => self.table_type()?,
            (_, "(" | "<") => return self.scoped(Self::function_or_group),
            _ if self.eat("nil") => TypeKind::Nil,
            _ if self.eat("true") => TypeKind::Bool(true),
            _ if self.eat("false") => TypeKind::Bool(false),
            _ => return Err(self.unexpected("a type")),
        };
        Ok(self.add_type(start, kind))
    }

    fn function_or_group(&mut self) -> Result<TypeExprId> {
        let start = self.here();
        let generics = self.generics(false)?;
        let pack = self.pack()?;
        match pack.head[..] {
            [only] if generics.is_empty() && pack.tail.is_none() && !self.at("->") => Ok(only),
            _ => self.function_type(start, generics, pack),
        }
    }

    fn type_of(&mut self) -> Result<TypeKind> {
        self.advance();
        let opener = self.expect("(")?;
        let outer = std::mem::replace(&mut self.scopes.in_typeof, true);
        let value = self.expression()?;
        self.scopes.in_typeof = outer;
        self.close(")", opener)?;
        Ok(TypeKind::Typeof(value))
    }

    fn named_type(&mut self) -> Result<TypeExprId> {
        let start = self.here();
        let (mut name, mut target) = (self.ident()?, TypeTarget::Global);
        let is_imported = self.eat(".");
        if is_imported {
            let module = std::mem::replace(&mut name, self.ident()?);
            target = TypeTarget::Imported { local: self.find_local(&module.name), module };
        }
        let args = self.at("<").then(|| self.type_arguments()).transpose()?;
        let id = self.add_type(start, TypeKind::Named { name, target, args });
        if !is_imported {
            self.resolve_later(id);
        }
        Ok(id)
    }

    fn table_type(&mut self) -> Result<TypeKind> {
        let opener = self.advance();
        let (mut properties, mut indexer) = (vec![], None);
        while !self.at("}") {
            let (access, start) = (self.access(), self.here());
            let is_string = matches!(self.token(1).kind, Kind::String | Kind::LongString);
            if self.at("[") && !(is_string && self.text_ahead(2) == "]") {
                if indexer.replace(self.indexer(access)?).is_some() {
                    return error(self.since(start), "a table type can have only one indexer");
                }
            } else if self.at("[")
                || self.text_ahead(1) == ":"
                || indexer.is_some()
                || !properties.is_empty()
            {
                properties.push(self.property(access)?);
            } else {
                let name = Ident { name: self.intern("number"), span: opener };
                let number = TypeKind::Named { name, target: TypeTarget::Global, args: None };
                let key = self.add_type(opener, number);
                indexer = Some(Indexer { access, key, value: self.ty()? });
                break;
            }
            if !self.eat(",") && !self.eat(";") {
                break;
            }
        }
        self.close("}", opener)?;
        Ok(TypeKind::Table { properties, indexer })
    }

    /// Takes `read` or `write`, unless it is itself the name of a property or a type.
    fn access(&mut self) -> Access {
        match (self.text_ahead(0), self.text_ahead(1)) {
            (_, ":" | "}" | "." | "?" | "|" | "&") => Access::ReadWrite,
            _ if self.eat("read") => Access::Read,
            _ if self.eat("write") => Access::Write,
            _ => Access::ReadWrite,
        }
    }

    fn indexer(&mut self, access: Access) -> Result<Indexer> {
        let opener = self.advance();
        let key = self.ty()?;
        self.close("]", opener)?;
        self.expect(":")?;
        Ok(Indexer { access, key, value: self.ty()? })
    }

    fn property(&mut self, access: Access) -> Result<Property> {
        let opener = self.here();
        let name = if self.eat("[") {
            let bytes = self.string()?;
            self.close("]", opener)?;
            let Ok(name) = str::from_utf8(&bytes) else {
                return error(self.since(opener), "the name of a property must be UTF-8");
            };
            Ident { name: self.intern(name), span: self.since(opener) }
        } else {
            self.ident()?
        };
        self.expect(":")?;
        Ok(Property { name, access, ty: self.ty()? })
    }
}
