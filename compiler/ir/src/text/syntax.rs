//! IR text as it is written, before names are looked up.

use coil_source::Span;
use coil_types::Shape;

use crate::Location;

#[derive(Default)]
pub(super) struct File {
    pub files: Option<Vec<String>>,
    pub types: Vec<(Name, Type)>,
    pub externs: Vec<(Name, Vec<Type>, Type)>,
    pub globals: Vec<(Name, Type)>,
    pub constants: Vec<(Name, Type, Term)>,
    pub functions: Vec<Function>,
    pub entry: Option<Name>,
    /// A symbol and a function.
    pub exports: Vec<(Name, Name)>,
    pub tests: Vec<(Name, Option<Location>)>,
}

/// A name, or the digits of a position.
#[derive(Clone)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

/// Each node refers to earlier ones by position, and the last is the type itself.
pub(super) struct Type(pub Vec<TypeNode>);

pub(super) enum TypeNode {
    Named(Name),
    Shape(Shape<usize>),
}

pub(super) struct Function {
    pub name: Name,
    pub result: Type,
    pub is_cold: bool,
    pub location: Option<Location>,
    /// The first has the function's name and parameters.
    pub blocks: Vec<Block>,
}

pub(super) struct Block {
    pub name: Name,
    pub params: Vec<(Name, Type)>,
    pub insts: Vec<Inst>,
    pub end: End,
    pub end_span: Span,
    pub end_location: Option<Location>,
}

pub(super) struct Inst {
    pub name: Option<Name>,
    pub ty: Option<Type>,
    pub action: Action,
    pub location: Option<Location>,
    pub span: Span,
}

pub(super) enum Action {
    /// A literal by itself.
    Literal(Term),
    /// `constant` and static data.
    Constant(Term),
    Operation {
        mnemonic: Name,
        immediates: Vec<Name>,
        operands: Vec<Labelled>,
    },
}

/// A term, perhaps after the name of a field.
pub(super) type Labelled = (Option<Name>, Term);

/// An operand, or static data.
pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

pub(super) enum TermKind {
    /// As an operand, a value. As data, a variant with its payload.
    Name(Name, Vec<Term>),
    Bool(bool),
    Number(String),
    Bytes(Vec<u8>),
    Constant(Name),
    Function(Name),
    Parts(Brackets, Vec<Labelled>),
}

pub(super) enum Brackets {
    Round,
    Square,
    Curly,
}

pub(super) enum End {
    Jump(Edge),
    Branch(Term, [Edge; 2]),
    Switch { on: Term, cases: Vec<(Term, Edge)>, default: Option<Edge> },
    Return(Term),
    Crash(Term),
    Unreachable,
}

pub(super) struct Edge {
    pub to: Name,
    pub args: Vec<Term>,
}

impl End {
    pub(super) fn edges(&self) -> Vec<&Edge> {
        match self {
            Self::Jump(edge) => vec![edge],
            Self::Branch(_, edges) => edges.iter().collect(),
            Self::Switch { cases, default, .. } => {
                cases.iter().map(|case| &case.1).chain(default).collect()
            }
            Self::Return(_) | Self::Crash(_) | Self::Unreachable => vec![],
        }
    }
}
