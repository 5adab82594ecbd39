//! The typed tree: Roc with its names resolved and its sugar removed.
//!
//! Name resolution builds it, inference fills in each `ty`, and lowering reads it. In a checked
//! tree every `when` and every destructuring is exhaustive.
//!
//! Generics are specialized by type alone. To compile a definition or a local function at some
//! canonical type, match its generic type against that one ([`Program::bind`]), and read the types
//! in its body through the resulting substitution ([`Program::canonical`]). A local function starts
//! from a copy of the substitution of the function around it.
//!
//! [`Program::bind`]: crate::program::Program::bind
//! [`Program::canonical`]: crate::program::Program::canonical

use coil_source::Span;
use coil_types::Name;

use crate::program::{AnnotationId, DeclarationId, GlobalId, LocalId};
use crate::store::Ty;
use crate::syntax::ast;

/// A checked top-level definition. Values can be generic, just as functions can. A value that
/// refers to itself does so only from inside a lambda.
#[derive(Debug)]
pub(crate) struct Definition {
    /// With its module, as in `List.map`.
    pub name: String,
    pub span: Span,
    pub ty: Ty,
    pub body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    Expr(Expr),
    /// An annotation without a body in the standard library. Its name says what it does.
    Primitive,
    /// A member of an ability: see [`Program::implementation`](crate::program::Program::implementation).
    Member,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// For a use of something generic, the type at this use.
    pub ty: Ty,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// Of whichever number type `ty` turns out to be. In a generic function an integer may not fit
    /// that type, and wraps.
    Number(ast::Number),
    Bool(bool),
    Str(String),
    /// An imported file, as a `List U8`.
    Bytes(Vec<u8>),
    /// Strings to join, from an interpolation.
    Concat(Vec<Expr>),
    /// A variable, or a function of a [`Statement::Functions`].
    Local(LocalId),
    Global(GlobalId),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    /// In source order, which is the order of evaluation.
    Record(Vec<(Label, Expr)>),
    /// The result has the type of the record.
    Update(Box<Expr>, Vec<(Label, Expr)>),
    Field(Box<Expr>, Label),
    Item(Box<Expr>, u32),
    /// If `ty` is a function type, the payload is empty and this is the tag's constructor.
    Tag(Name, Vec<Expr>),
    /// `@Name(value)`, which is stored as the value is.
    Wrap(DeclarationId, Box<Expr>),
    Lambda(Vec<Pattern>, Box<Expr>),
    /// Operators too are calls, of `Num.add`, `Bool.is_eq` and so on.
    Call(Box<Expr>, Vec<Expr>, Sugar),
    /// Conditions with their results, then the last `else`.
    If(Vec<(Expr, Expr)>, Box<Expr>, Sugar),
    When(Box<Expr>, Vec<Branch>, Sugar),
    Block(Vec<Statement>, Box<Expr>),
    /// Leaves the innermost lambda.
    Return(Box<Expr>, Sugar),
    Crash(Box<Expr>),
    /// Prints the value, and gives it.
    Dbg(Box<Expr>),
    /// Stands for something that was reported. No checked tree has one.
    Error,
}

/// What the source had in the place of a node. Only diagnostics care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sugar {
    None,
    Operator(&'static str),
    /// `?` or `try`.
    Try,
}

/// The name of a record field, where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: Name,
    pub span: Span,
}

/// The alternatives of a branch all bind the same locals.
#[derive(Debug)]
pub(crate) struct Branch {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// A block's statements are sorted, so that each comes after those that it refers to.
#[derive(Debug)]
pub(crate) enum Statement {
    /// What it binds is never generic.
    Let(Pattern, Option<AnnotationId>, Expr),
    /// One function, or several that call each other. They may be generic.
    Functions(Vec<LocalFunction>),
    /// Run for its effect. Its value is dropped.
    Run(Expr),
    Expect(Expect),
}

#[derive(Debug)]
pub(crate) struct LocalFunction {
    pub local: LocalId,
    pub annotation: Option<AnnotationId>,
    /// Always a `Lambda`. Its `ty` is the function's generic type.
    pub lambda: Expr,
}

#[derive(Debug)]
pub(crate) struct Expect {
    pub span: Span,
    /// The statements above the condition.
    pub setup: Vec<Statement>,
    pub condition: Expr,
    /// The variables to print if the condition fails.
    pub shown: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Bind(LocalId),
    As(Box<Pattern>, LocalId),
    Number(ast::Number),
    Str(String),
    Tag(Name, Vec<Pattern>),
    Unwrap(DeclarationId, Box<Pattern>),
    /// The first items. The tuple may have more.
    Tuple(Vec<Pattern>),
    Record(Vec<FieldPattern>),
    /// `rest` is a `Wildcard` or a `Bind`. Without it, `after` is empty.
    List {
        before: Vec<Pattern>,
        rest: Option<Box<Pattern>>,
        after: Vec<Pattern>,
    },
    /// Stands for something that was reported, and holds what it binds. No checked tree has one.
    Error(Vec<Pattern>),
}

/// An optional field is in a canonical record type only if the caller supplied it. So if the
/// record's type has the field, match that, and otherwise match the default.
#[derive(Debug)]
pub(crate) struct FieldPattern {
    pub label: Label,
    pub pattern: Pattern,
    pub default: Option<Expr>,
}
