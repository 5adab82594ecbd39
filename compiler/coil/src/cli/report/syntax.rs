//! How each source language spells one type constructor.

use std::path::Path;

use coil::types::{
    Access, Field, Literal, Pack, Shape, Signature, Table, Tail, TypeId, Types, Variable, Variant,
};

use super::words::at_most;

/// The language that a report writes its types in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Roc,
    Luau,
    Ir,
}

/// A type as text.
pub(super) struct Spelled {
    pub(super) text: String,
    binding: Binding,
}

/// How tightly the text holds together, which decides where it needs brackets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Function,
    Applied,
    Atom,
}

/// Spells one constructor, with at most `width` items in each list.
pub(super) struct Speller<'a> {
    pub(super) syntax: Syntax,
    pub(super) types: &'a Types,
    pub(super) width: usize,
    pub(super) child: &'a mut dyn FnMut(TypeId) -> Spelled,
}

impl Syntax {
    pub(super) fn of(file: &Path) -> Self {
        match file.extension().map(|it| it.to_string_lossy().to_lowercase()).as_deref() {
            Some("roc") => Self::Roc,
            Some("luau" | "lua") => Self::Luau,
            _ => Self::Ir,
        }
    }

    pub(super) fn declaration(self, name: &str, body: &str) -> String {
        match self {
            Self::Roc => format!("{name} : {body}"),
            Self::Luau | Self::Ir => format!("type {name} = {body}"),
        }
    }

    /// A name, or an expression such as `Tree I64` that stands in for one.
    pub(super) fn name(self, name: &str) -> Spelled {
        let binding =
            if self == Self::Roc && name.contains(' ') { Binding::Applied } else { Binding::Atom };
        Spelled { text: name.to_owned(), binding }
    }
}

impl Spelled {
    fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), binding: Binding::Atom }
    }

    fn applied(text: String) -> Self {
        Self { text, binding: Binding::Applied }
    }

    fn function(text: String) -> Self {
        Self { text, binding: Binding::Function }
    }

    fn at_least(self, binding: Binding) -> String {
        if self.binding >= binding { self.text } else { format!("({})", self.text) }
    }
}

impl Speller<'_> {
    pub(super) fn spell(&mut self, shape: &Shape<TypeId>) -> Spelled {
        let luau = self.syntax == Syntax::Luau;
        match shape {
            Shape::Bool => Spelled::atom(if luau { "boolean" } else { "Bool" }),
            Shape::F64 => Spelled::atom(if luau { "number" } else { "F64" }),
            Shape::Str => Spelled::atom(if luau { "string" } else { "Str" }),
            Shape::F32 => Spelled::atom("F32"),
            Shape::Int(int) => Spelled::atom(format!("{int:?}")),
            Shape::List(item) => self.apply("List", &[*item]),
            Shape::Box(content) => self.apply("Box", &[*content]),
            Shape::Record(fields) => Spelled::atom(self.record(fields)),
            Shape::Ref(fields) if luau => Spelled::atom(self.record(fields)),
            Shape::Ref(fields) => Spelled::applied(format!("Ref {}", self.record(fields))),
            Shape::Tuple(items) => Spelled::atom(format!("({})", self.list(items).join(", "))),
            Shape::Tagged(variants) => self.tagged(variants),
            Shape::Function { params, result } => self.function(params, *result),
            Shape::Nominal { name, args, .. }
            | Shape::Opaque { name, args }
            | Shape::Application { function: name, args } => self.apply(name, args),
            Shape::Never => Spelled::atom("never"),
            Shape::Unknown => Spelled::atom("unknown"),
            Shape::Any => Spelled::atom("any"),
            Shape::Singleton(literal) => Spelled::atom(literal.to_string()),
            Shape::Primitive(name) => Spelled::atom(&**name),
            Shape::Union(members) => self.union(members),
            Shape::Intersection(members) => Spelled::applied(self.set(members).join(" & ")),
            Shape::Negation(inner) => Spelled::atom(format!("~{}", self.operand(*inner))),
            Shape::Table(table) => Spelled::atom(self.table(table)),
            Shape::Signature(signature) => self.signature(signature),
            Shape::Pack(pack) => Spelled::atom(format!("({})", self.pack(pack))),
            Shape::Variable(variable) => Spelled::atom(variable_name(*variable)),
            _ => Spelled::atom("…"),
        }
    }

    /// A child in a list with commas, where a Roc function would be ambiguous.
    fn item(&mut self, ty: TypeId) -> String {
        let needed = if self.syntax == Syntax::Roc { Binding::Applied } else { Binding::Function };
        (self.child)(ty).at_least(needed)
    }

    fn operand(&mut self, ty: TypeId) -> String {
        (self.child)(ty).at_least(Binding::Atom)
    }

    fn list(&mut self, items: &[TypeId]) -> Vec<String> {
        at_most(self.width, items.iter().map(|&item| self.item(item)))
    }

    fn operands(&mut self, items: &[TypeId]) -> Vec<String> {
        at_most(self.width, items.iter().map(|&item| self.operand(item)))
    }

    fn apply(&mut self, head: &str, args: &[TypeId]) -> Spelled {
        match self.syntax {
            _ if args.is_empty() => Spelled::atom(head),
            Syntax::Roc => Spelled::applied(format!("{head} {}", self.operands(args).join(" "))),
            Syntax::Luau => Spelled::atom(format!("{head}<{}>", self.list(args).join(", "))),
            Syntax::Ir => Spelled::atom(format!("{head}({})", self.list(args).join(", "))),
        }
    }

    fn record(&mut self, fields: &[Field<TypeId>]) -> String {
        let colon = if self.syntax == Syntax::Roc { " :" } else { ":" };
        let width = self.width;
        let field =
            |it: &Field<TypeId>| format!("{}{colon} {}", self.key(&it.name), self.item(it.ty));
        let fields = at_most(width, fields.iter().map(field));
        self.braces(&fields)
    }

    fn braces(&self, items: &[String]) -> String {
        let space = if items.is_empty() || self.syntax == Syntax::Ir { "" } else { " " };
        format!("{{{space}{}{space}}}", items.join(", "))
    }

    /// The name of a field, quoted if it has to be.
    fn key(&self, name: &str) -> String {
        let plain = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match self.syntax {
            Syntax::Luau if !plain => format!("[{}]", Literal::Str(name.as_bytes().into())),
            Syntax::Ir if !plain => {
                format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
            }
            _ => name.to_owned(),
        }
    }

    fn tagged(&mut self, variants: &[Variant<TypeId>]) -> Spelled {
        let (syntax, width) = (self.syntax, self.width);
        let variant = |it: &Variant<TypeId>| match (syntax, &it.payload[..]) {
            (Syntax::Luau, [member]) => self.operand(*member),
            (Syntax::Ir, payload) => self.apply(&self.key(&it.name), payload).text,
            (_, payload) => self.apply(&it.name, payload).text,
        };
        let variants = at_most(width, variants.iter().map(variant));
        match syntax {
            Syntax::Luau if variants.is_empty() => Spelled::atom("never"),
            Syntax::Luau => Spelled::applied(variants.join(" | ")),
            Syntax::Roc | Syntax::Ir => Spelled::atom(format!("[{}]", variants.join(", "))),
        }
    }

    fn function(&mut self, params: &[TypeId], result: TypeId) -> Spelled {
        let (params, result) = (self.list(params).join(", "), self.item(result));
        Spelled::function(match self.syntax {
            Syntax::Roc => format!("{params} -> {result}"),
            Syntax::Luau => format!("({params}) -> {result}"),
            Syntax::Ir => format!("fn({params}) -> {result}"),
        })
    }

    /// Canonical members are in the order of their fingerprints; people prefer the alphabet.
    fn set(&mut self, members: &[TypeId]) -> Vec<String> {
        let mut spelled = self.operands(members);
        spelled[..members.len().min(self.width)].sort();
        spelled
    }

    fn union(&mut self, members: &[TypeId]) -> Spelled {
        let is_nil = |&member: &TypeId| *self.types.shape(member) == Shape::Singleton(Literal::Nil);
        let others: Vec<TypeId> = members.iter().copied().filter(|it| !is_nil(it)).collect();
        let text = self.set(&others).join(" | ");
        match others.len() {
            count if count == members.len() => Spelled::applied(text),
            1 => Spelled::atom(format!("{text}?")),
            _ => Spelled::applied(format!("{text} | nil")),
        }
    }

    fn table(&mut self, table: &Table<TypeId>) -> String {
        let properties = table.properties.iter();
        let mut items =
            at_most(self.width, properties.map(|it| self.place(&self.key(&it.name), it.access)));
        if let Some(indexer) = table.indexer {
            let is_array = items.is_empty() && *self.types.shape(indexer.key) == Shape::F64;
            items.push(match indexer.access.read {
                Some(item) if is_array && indexer.access == Access::both(item) => self.item(item),
                _ => {
                    let key = format!("[{}]", self.item(indexer.key));
                    self.place(&key, indexer.access)
                }
            });
        }
        match table.metatable {
            Some(meta) => format!("setmetatable<{}, {}>", self.braces(&items), self.item(meta)),
            None => self.braces(&items),
        }
    }

    fn place(&mut self, key: &str, access: Access<TypeId>) -> String {
        let modes = match access.read == access.write {
            true => [("", access.read), ("", None)],
            false => [("read ", access.read), ("write ", access.write)],
        };
        let modes = modes
            .into_iter()
            .filter_map(|(mode, ty)| Some(format!("{mode}{key}: {}", self.item(ty?))));
        modes.collect::<Vec<_>>().join(", ")
    }

    fn signature(&mut self, signature: &Signature<TypeId>) -> Spelled {
        let names = at_most(self.width, signature.generics.iter().map(|&it| variable_name(it)));
        let generics =
            if names.is_empty() { String::new() } else { format!("<{}>", names.join(", ")) };
        let params = self.pack(&signature.params);
        let results = match (&signature.results.items[..], signature.results.tail) {
            ([only], Tail::Closed) => self.operand(*only),
            _ => format!("({})", self.pack(&signature.results)),
        };
        Spelled::function(format!("{generics}({params}) -> {results}"))
    }

    fn pack(&mut self, pack: &Pack<TypeId>) -> String {
        let mut items = self.list(&pack.items);
        match pack.tail {
            Tail::Closed => {}
            Tail::Repeat(item) => items.push(format!("...{}", self.operand(item))),
            Tail::Spread(rest) => items.push(self.item(rest)),
        }
        items.join(", ")
    }
}

/// `a`, `b` and so on for types, and `A...` for packs.
fn variable_name(Variable { number, is_pack }: Variable) -> String {
    let letter = char::from(if is_pack { b'A' } else { b'a' } + (number % 26) as u8);
    let round = if number < 26 { String::new() } else { format!("_{}", number / 26) };
    format!("{letter}{round}{}", if is_pack { "..." } else { "" })
}
