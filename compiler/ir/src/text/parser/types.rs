//! The grammar of types.

use coil_source::Diagnostic;
use coil_types::{Field, Int, Shape, Variant};
use rustc_hash::FxHashSet;

use super::Parser;
use crate::text::Parsed;
use crate::text::lexer::Token;
use crate::text::syntax::{Name, Type, TypeNode};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.type_node()?;
        Ok(Type(std::mem::take(&mut self.type_nodes)))
    }

    fn add(&mut self, node: TypeNode) -> usize {
        self.type_nodes.push(node);
        self.type_nodes.len() - 1
    }

    fn type_node(&mut self) -> Parsed<usize> {
        let shape = match *self.peek(0) {
            Token::Mark("{") => Shape::Record(self.fields()?),
            Token::Mark("(") => Shape::Tuple(self.list("(", ")", Self::type_node)?),
            Token::Mark("[") => {
                let payload = |parser: &mut Self| parser.optional_list(Self::type_node);
                let variants = self.distinct("[", "]", payload)?.into_iter();
                Shape::Tagged(
                    variants
                        .map(|(name, payload)| Variant { name: name.into(), payload })
                        .collect(),
                )
            }
            Token::Word(word) => {
                let name = self.name()?;
                match word {
                    "Bool" => Shape::Bool,
                    "Str" => Shape::Str,
                    "F32" => Shape::F32,
                    "F64" => Shape::F64,
                    "List" => Shape::List(self.type_argument()?),
                    "Box" => Shape::Box(self.type_argument()?),
                    "Ref" => Shape::Ref(self.fields()?),
                    "fn" => Shape::Function {
                        params: self.list("(", ")", Self::type_node)?,
                        result: self.after("->", |parser| parser.nested(Self::type_node))?,
                    },
                    _ => match Int::ALL.into_iter().find(|int| format!("{int:?}") == word) {
                        Some(int) => Shape::Int(int),
                        None => return Ok(self.add(TypeNode::Named(name))),
                    },
                }
            }
            Token::Quoted(_) => return self.name().map(|name| self.add(TypeNode::Named(name))),
            _ => return Err(self.expected("a type")),
        };
        Ok(self.add(TypeNode::Shape(shape)))
    }

    fn type_argument(&mut self) -> Parsed<usize> {
        let ty = self.after("(", |parser| parser.nested(Self::type_node))?;
        self.after(")", |_| Ok(ty))
    }

    fn fields(&mut self) -> Parsed<Vec<Field<usize>>> {
        let fields = self.distinct("{", "}", |parser| parser.after(":", Self::type_node))?;
        Ok(fields.into_iter().map(|(name, ty)| Field { name: name.into(), ty }).collect())
    }

    /// A list of items that each start with a name of their own.
    fn distinct<T>(
        &mut self,
        open: &str,
        close: &str,
        rest: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<(String, T)>> {
        let mut seen = FxHashSet::default();
        self.list(open, close, |parser| {
            let Name { text, span } = parser.name()?;
            if !seen.insert(text.clone()) {
                return Err(Diagnostic::error(span, format!("this type has `{text}` twice")));
            }
            Ok((text, rest(parser)?))
        })
    }
}
