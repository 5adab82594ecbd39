//! Types in Luau's own syntax.

use coil_types::{Access, Literal, Pack, Shape, Signature, Table, Tail, Variable};
use indexmap::IndexSet;

use super::{Graph, Node, Origin, Ty};
use crate::ast::Ast;
use crate::syntax::lexer::is_keyword;

/// What stands for the part of a type that is left out, because of its size or of a cycle.
const ELIDED: &str = "...";

impl Graph {
    /// A type as text, of which about `nodes` constructors are spelled out.
    pub(crate) fn print(&self, ast: &Ast, ty: Ty, nodes: usize) -> String {
        Printer { graph: self, ast, open: vec![], bound: vec![], nodes }.ty(ty)
    }
}

struct Printer<'a> {
    graph: &'a Graph,
    ast: &'a Ast,
    /// The types that are being printed, outermost first.
    open: Vec<Ty>,
    bound: Vec<Variable>,
    nodes: usize,
}

impl Printer<'_> {
    fn ty(&mut self, ty: Ty) -> String {
        let ty = self.resolve(ty);
        if let Some(name) = self.graph.table_names.get(&ty).filter(|_| !self.open.is_empty()) {
            return format!("typeof({name})");
        }
        if self.nodes == 0 || self.open.contains(&ty) {
            return ELIDED.to_owned();
        }
        self.nodes -= 1;
        self.open.push(ty);
        let text = match self.graph.node(ty) {
            Node::Shape(shape) => self.shape(shape, self.graph.origin(ty)),
            Node::Use(alias, args) => {
                let alias = &self.ast[*alias];
                self.applied(&alias.name.name, &args[args.len() - alias.params.len()..])
            }
            _ => "any".to_owned(),
        };
        self.open.pop();
        text
    }

    /// What a reader should see in the place of a variable or a literal.
    fn resolve(&self, ty: Ty) -> Ty {
        let ty = self.graph.follow(ty);
        self.graph.widen(match *self.graph.node(ty) {
            Node::Cell { lower, .. } if lower != Ty::NEVER => self.graph.follow(lower),
            Node::Cell { ref uppers, .. } => {
                uppers.first().map_or(ty, |&upper| self.graph.follow(upper))
            }
            _ => ty,
        })
    }

    fn shape(&mut self, shape: &Shape<Ty>, origin: Origin) -> String {
        match shape {
            Shape::Never => "never".to_owned(),
            Shape::Unknown => "unknown".to_owned(),
            Shape::Bool => "boolean".to_owned(),
            Shape::F64 => "number".to_owned(),
            Shape::Str => "string".to_owned(),
            Shape::Singleton(value) => value.to_string(),
            Shape::Primitive(name) => name.to_string(),
            Shape::Variable(variable) => self.variable(*variable),
            Shape::Application { function, args } if args.is_empty() => format!("{function}<>"),
            Shape::Opaque { name, args } | Shape::Application { function: name, args } => {
                self.applied(name, args)
            }
            Shape::Union(members) => self.union(members),
            Shape::Intersection(parts) => self.list(parts, Self::factor).join(" & "),
            Shape::Negation(inner) => format!("~{}", self.operand(*inner)),
            Shape::Table(table) => self.table(table, origin),
            Shape::Signature(signature) => self.signature(signature),
            Shape::Pack(pack) => format!("({})", self.pack(pack).join(", ")),
            _ => "any".to_owned(),
        }
    }

    fn variable(&self, variable: Variable) -> String {
        if self.graph.is_inferred_generic(variable) && !self.bound.contains(&variable) {
            return "any".to_owned();
        }
        format!(
            "{}{}",
            self.graph.generic_name(variable),
            if variable.is_pack { "..." } else { "" }
        )
    }

    fn list<T: Copy>(&mut self, items: &[T], print: fn(&mut Self, T) -> String) -> Vec<String> {
        let mut texts = vec![];
        for &item in items {
            if self.nodes == 0 {
                texts.push(ELIDED.to_owned());
                break;
            }
            texts.push(print(self, item));
        }
        texts
    }

    fn applied(&mut self, name: &str, args: &[Ty]) -> String {
        if args.is_empty() {
            return name.to_owned();
        }
        format!("{name}<{}>", self.list(args, Self::ty).join(", "))
    }

    /// A member of a union or of an intersection.
    fn operand(&mut self, ty: Ty) -> String {
        let text = self.ty(ty);
        match self.graph.shape(self.resolve(ty)) {
            Some(Shape::Union(_) | Shape::Intersection(_) | Shape::Signature(_))
                if text.contains(' ') =>
            {
                format!("({text})")
            }
            _ => text,
        }
    }

    /// A part of an intersection, where even `T?` needs parentheses.
    fn factor(&mut self, ty: Ty) -> String {
        let text = self.operand(ty);
        if text.ends_with('?') { format!("({text})") } else { text }
    }

    fn union(&mut self, members: &[Ty]) -> String {
        let mut flat = IndexSet::new();
        let mut pending: Vec<_> = members.iter().rev().copied().collect();
        let mut seen = IndexSet::new();
        while let Some(member) = pending.pop().map(|member| self.resolve(member)) {
            match self.graph.shape(member) {
                _ if !seen.insert(member) => {}
                Some(Shape::Union(inner)) => pending.extend(inner.iter().rev()),
                _ => flat.extend([member]),
            }
        }
        let is_optional = flat.shift_remove(&Ty::NIL);
        let members = Vec::from_iter(flat);
        let print = if members.len() == 1 && !is_optional { Self::ty } else { Self::operand };
        let texts = Vec::from_iter(IndexSet::<String>::from_iter(self.list(&members, print)));
        match &texts[..] {
            [] => "nil".to_owned(),
            [only] if is_optional && only != "unknown" && only != "any" => format!("{only}?"),
            [_, _, ..] if is_optional => format!("({})?", texts.join(" | ")),
            _ => texts.join(" | "),
        }
    }

    fn table(&mut self, table: &Table<Ty>, origin: Origin) -> String {
        let mut parts = vec![];
        for property in &table.properties {
            if self.nodes == 0 {
                parts.push(ELIDED.to_owned());
                break;
            }
            parts.extend(self.place(
                &format!("{}: ", key(&property.name)),
                property.access,
                origin,
            ));
        }
        if let Some(indexer) = table.indexer {
            let is_array = parts.is_empty() && self.resolve(indexer.key) == Ty::NUMBER;
            let key =
                if is_array { String::new() } else { format!("[{}]: ", self.ty(indexer.key)) };
            parts.extend(self.place(&key, indexer.access, origin));
        }
        let fields =
            if parts.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", parts.join(", ")) };
        match table.metatable {
            Some(metatable) => format!("setmetatable<{fields}, {}>", self.ty(metatable)),
            None => fields,
        }
    }

    fn place(&mut self, label: &str, access: Access<Ty>, origin: Origin) -> Vec<String> {
        if access.read == access.write || matches!(origin, Origin::Usage | Origin::Library) {
            return Vec::from_iter(access.either().map(|ty| format!("{label}{}", self.ty(ty))));
        }
        let sides = [("read", access.read), ("write", access.write)].into_iter();
        sides.filter_map(|(side, ty)| Some(format!("{side} {label}{}", self.ty(ty?)))).collect()
    }

    fn signature(&mut self, signature: &Signature<Ty>) -> String {
        let outer = self.bound.len();
        self.bound.extend(&signature.generics);
        let names: Vec<_> = signature.generics.iter().map(|&g| self.variable(g)).collect();
        let generics =
            if names.is_empty() { String::new() } else { format!("<{}>", names.join(", ")) };
        let params = self.pack(&signature.params).join(", ");
        let results = self.pack(&signature.results);
        self.bound.truncate(outer);
        match &results[..] {
            [only] => format!("{generics}({params}) -> {only}"),
            _ => format!("{generics}({params}) -> ({})", results.join(", ")),
        }
    }

    fn pack(&mut self, pack: &Pack<Ty>) -> Vec<String> {
        let pack = self.graph.flatten(pack);
        let mut texts = self.list(&pack.items, Self::ty);
        match pack.tail {
            Tail::Closed | Tail::Repeat(Ty::IGNORED) => {}
            Tail::Repeat(item) => texts.push(format!("...{}", self.operand(item))),
            Tail::Spread(rest) if self.graph.shape(rest).is_some() => texts.push(self.ty(rest)),
            Tail::Spread(_) => texts.push("...any".to_owned()),
        }
        texts
    }
}

/// The name of a property, in brackets and quotes unless it is a word.
fn key(name: &str) -> String {
    let is_word = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !is_keyword(name);
    if is_word { name.to_owned() } else { format!("[{}]", Literal::Str(name.as_bytes().into())) }
}
