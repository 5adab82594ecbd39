//! A small notation for the examples, close to Luau's. Tokens are separated by spaces.
//!
//! `Tree a = { data : a , read rest : Tree ( a ) ? } ; Map = < t > [ t ] -> [ ... t ]` declares two
//! aliases. An alias starts with a capital, `#name` is opaque, and `!name ( .. )` is a type function.

use coil_types::{
    Access, AliasId, Aliases, Declaration, Indexer, Literal, Pack, Property, Recursion, Refusal,
    Shape, Signature, Syntax, Table, Tail, Term, TermId, TypeError, TypeId, Types, Variable,
    check_recursion,
};
use std::collections::HashMap;

#[derive(Default)]
pub(crate) struct Module {
    pub(crate) types: Types,
    pub(crate) aliases: Aliases,
    ids: Vec<(&'static str, AliasId)>,
    declarations: Vec<Declaration<TermId>>,
    terms: HashMap<TermId, Term>,
    /// What is left to read, last first.
    tokens: Vec<&'static str>,
    scope: Vec<(&'static str, Term)>,
}

impl Module {
    pub(crate) fn new(text: &'static str) -> Self {
        let mut module = Self::default();
        let split = |line: &'static str| {
            line.split_once(" = ").map(|(head, body)| (head.split_whitespace(), body))
        };
        let lines: Vec<_> = text.split(';').filter_map(split).collect();
        for (mut head, _) in lines.clone() {
            let name = head.next().unwrap();
            module.ids.push((name, module.aliases.declare(name, head.count())));
        }
        for (index, (head, body)) in lines.into_iter().enumerate() {
            module.scope = head.skip(1).zip((0..).map(Term::Parameter)).collect();
            let body = module.term(body);
            module.aliases.define(module.ids[index].1, body);
            module.declarations.push(Declaration { parameters: module.scope.len(), body });
        }
        module.scope.clear();
        module
    }

    pub(crate) fn term(&mut self, text: &'static str) -> TermId {
        self.tokens = text.split_whitespace().rev().collect();
        let term = self.union();
        assert!(self.tokens.is_empty(), "{text}");
        term
    }

    pub(crate) fn ty(&mut self, text: &'static str) -> Result<TypeId, TypeError> {
        let term = self.term(text);
        self.aliases.instantiate(term, &mut self.types, &mut |_, _| None)
    }

    pub(crate) fn refusals(&self, rule: Recursion) -> Vec<Refusal<TermId>> {
        check_recursion(rule, &self.declarations, |term| match &self.terms[&term] {
            Term::Parameter(index) => Syntax::Parameter(*index),
            Term::Use { alias, args } => Syntax::Use {
                alias: self.ids.iter().position(|(_, id)| id == alias).unwrap(),
                args: args.clone(),
            },
            Term::Shape(Shape::Union(members)) => Syntax::Union(members.clone()),
            Term::Shape(shape) => Syntax::Other(shape.children().collect()),
            _ => Syntax::Other(Vec::new()),
        })
    }

    fn add(&mut self, term: Term) -> TermId {
        let id = self.aliases.add(term.clone());
        self.terms.insert(id, term);
        id
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn list<T>(&mut self, end: &str, item: fn(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self));
            self.eat(",");
        }
        items
    }

    fn set(
        &mut self,
        sign: &str,
        member: fn(&mut Self) -> TermId,
        make: fn(Vec<TermId>) -> Shape<TermId>,
    ) -> TermId {
        let mut members = vec![member(self)];
        while self.eat(sign) {
            members.push(member(self));
        }
        if members.len() == 1 { members[0] } else { self.add(Term::Shape(make(members))) }
    }

    fn union(&mut self) -> TermId {
        self.set("|", |this| this.set("&", Self::optional, Shape::Intersection), Shape::Union)
    }

    fn optional(&mut self) -> TermId {
        let value = self.atom();
        if !self.eat("?") {
            return value;
        }
        let nil = self.add(Term::Shape(Shape::Singleton(Literal::Nil)));
        self.add(Term::Shape(Shape::Union(vec![value, nil])))
    }

    fn atom(&mut self) -> TermId {
        let token = self.tokens.pop().unwrap();
        if let Some((_, term)) = self.scope.iter().rfind(|(name, _)| *name == token) {
            return self.add(term.clone());
        }
        let shape = match token {
            "(" => return self.list(")", Self::union)[0],
            "{" => Shape::Table(Box::new(self.table())),
            "<" | "[" => self.signature(token == "<"),
            "~" => Shape::Negation(self.atom()),
            "number" => Shape::F64,
            "string" => Shape::Str,
            "boolean" => Shape::Bool,
            "any" => Shape::Any,
            "unknown" => Shape::Unknown,
            "never" => Shape::Never,
            "nil" => Shape::Singleton(Literal::Nil),
            "true" | "false" => Shape::Singleton(Literal::Bool(token == "true")),
            _ if token.starts_with('\'') => {
                Shape::Singleton(Literal::Str(token.trim_matches('\'').as_bytes().into()))
            }
            _ => return self.named(token),
        };
        self.add(Term::Shape(shape))
    }

    fn named(&mut self, token: &str) -> TermId {
        let args = if self.eat("(") { self.list(")", Self::union) } else { Vec::new() };
        let term = match token.split_at(1) {
            ("#", name) => Term::Shape(Shape::Opaque { name: name.into(), args }),
            ("!", name) => Term::Shape(Shape::Application { function: name.into(), args }),
            _ => Term::Use {
                alias: self.ids.iter().find(|(name, _)| *name == token).expect(token).1,
                args,
            },
        };
        self.add(term)
    }

    fn table(&mut self) -> Table<TermId> {
        let mut table = Table::default();
        while !self.eat("}") {
            let (is_read, is_write) = (self.eat("read"), self.eat("write"));
            let key = self.eat("[").then(|| self.list("]", Self::union)[0]);
            let name = key.is_none().then(|| self.tokens.pop().unwrap());
            assert!(self.eat(":"));
            let value = self.union();
            let access =
                Access { read: (!is_write).then_some(value), write: (!is_read).then_some(value) };
            table.properties.extend(name.map(|name| Property { name: name.into(), access }));
            table.indexer = key.map(|key| Indexer { key, access }).or(table.indexer);
            self.eat(",");
        }
        table
    }

    /// A signature, or a pack if no arrow follows. A generic that ends in `s` is a pack.
    fn signature(&mut self, is_generic: bool) -> Shape<TermId> {
        let (outer, mut generics) = (self.scope.len(), Vec::new());
        if is_generic {
            for name in self.list(">", |this| this.tokens.pop().unwrap()) {
                let variable =
                    Variable { number: name.as_bytes()[0].into(), is_pack: name.ends_with('s') };
                generics.push(variable);
                self.scope.push((name, Term::Shape(Shape::Variable(variable))));
            }
            assert!(self.eat("["));
        }
        let params = self.pack();
        if !self.eat("->") {
            return Shape::Pack(params);
        }
        assert!(self.eat("["));
        let results = self.pack();
        self.scope.truncate(outer);
        Shape::Signature(Box::new(Signature { generics, params, results }))
    }

    /// `... t` repeats a type, and `* ts` spreads a pack.
    fn pack(&mut self) -> Pack<TermId> {
        let mut pack = Pack::closed(Vec::new());
        while !self.eat("]") {
            match (self.eat("..."), self.eat("*"), self.union()) {
                (true, _, item) => pack.tail = Tail::Repeat(item),
                (_, true, rest) => pack.tail = Tail::Spread(rest),
                (.., item) => pack.items.push(item),
            }
            self.eat(",");
        }
        pack
    }
}
