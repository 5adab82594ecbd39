//! The syntax tree of one Roc module.
//!
//! Both spellings give the same tree: `\x -> f x y` and `|x| f(x, y)`. The parser settles operator
//! precedence, drops parentheses, turns `x |> f(y)` into `f(x, y)` and `try f(x)` into `f(x)?`, and
//! joins an annotation to the definition below it. All other sugar is kept.

use coil_source::Span;

use super::Symbol;

/// A name as written. An effectful name includes its `!`; an opaque wrapper leaves out its `@`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// `name` or `Module.name`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    /// With its dots, as in `Json.Value`.
    pub module: Option<Name>,
    pub name: Name,
}

#[derive(Debug)]
pub(crate) struct Module {
    pub header: Header,
    /// An old header's `imports [...]` come first, as `Import`s.
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Header {
    pub kind: HeaderKind,
    /// The keyword.
    pub span: Span,
    /// What a module exposes, an app provides, or the modules of a package.
    pub exposes: Vec<Name>,
    pub packages: Vec<Package>,
}

/// The parser itself refuses `platform` and `hosted` headers, and module parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderKind {
    App,
    /// `module` or `interface`.
    Module,
    Package,
    /// The file starts with a definition.
    Missing,
}

/// `pf: platform "basic-cli"` or `util: "../util/main.roc"`.
#[derive(Debug)]
pub(crate) struct Package {
    pub shorthand: Name,
    /// Marked `platform`, or named after an old header's `to`.
    pub is_platform: bool,
    pub location: String,
    pub location_span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    /// `pattern = body`, with the annotation above it.
    Value {
        pattern: Pattern,
        annotation: Option<Annotation>,
        body: Expr,
    },
    /// An annotation with no definition below it. In the standard library, a primitive.
    Declaration {
        name: Name,
        annotation: Annotation,
    },
    /// `Name a b : body`.
    Alias {
        name: Name,
        parameters: Vec<Name>,
        body: Annotation,
    },
    /// `Name a b := body implements [...]`.
    Opaque {
        name: Name,
        parameters: Vec<Name>,
        body: Annotation,
        implements: Vec<Implements>,
    },
    /// `Name implements` and its members.
    Ability {
        name: Name,
        members: Vec<(Name, Annotation)>,
    },
    Import(Import),
    /// `import "path" as name : Str`.
    ImportFile {
        path: String,
        path_span: Span,
        name: Name,
        annotation: Option<Type>,
    },
    Expect(Expr),
    /// An expression that is run for its effect.
    Expr(Expr),
}

/// `import package.Folder.Module as Alias exposing [names]`.
#[derive(Debug)]
pub(crate) struct Import {
    pub package: Option<Name>,
    /// With its dots, as in `Folder.Module`.
    pub module: Name,
    pub alias: Option<Name>,
    pub exposing: Vec<Name>,
}

/// One ability of an opaque type: `Eq` or `Eq { is_eq: same }`.
#[derive(Debug)]
pub(crate) struct Implements {
    pub ability: Path,
    /// Each member with the function that implements it. `None` asks for a derived one.
    pub members: Option<Vec<(Name, Name)>>,
}

/// A type, with its `where` clause.
#[derive(Debug)]
pub(crate) struct Annotation {
    pub ty: Type,
    pub bounds: Vec<Bound>,
}

/// `variable implements A & B`.
#[derive(Debug)]
pub(crate) struct Bound {
    pub variable: Name,
    pub abilities: Vec<Path>,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Variable(Symbol),
    /// `*`.
    Wildcard,
    /// `_`.
    Inferred,
    /// `Str`, `List a`, `Dict.Dict k v`.
    Apply(Path, Vec<Type>),
    /// `a, b -> c`, or with `=>`.
    Function {
        parameters: Vec<Type>,
        result: Box<Type>,
        effectful: bool,
    },
    Record {
        fields: Vec<FieldType>,
        extension: Option<Box<Type>>,
    },
    Tuple {
        items: Vec<Type>,
        extension: Option<Box<Type>>,
    },
    Union {
        tags: Vec<(Name, Vec<Type>)>,
        extension: Option<Box<Type>>,
    },
    /// `[Nil, Cons a (Chain a)] as Chain a`. The name may be a variable, as in `[...] as self`.
    As {
        body: Box<Type>,
        name: Name,
        parameters: Vec<Name>,
    },
}

/// `name : ty`, or the optional `name ? ty`.
#[derive(Debug)]
pub(crate) struct FieldType {
    pub name: Name,
    pub ty: Type,
    pub optional: bool,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(Number),
    /// `'a'`.
    Char(char),
    Str(String),
    /// A string with at least one `${...}` or `$(...)`.
    Interpolation(Vec<Segment>),
    Variable(Path),
    /// A tag alone. With a payload, it is the callee of a `Call`.
    Tag(Symbol),
    /// `@Name` alone. With its argument, it is the callee of a `Call`.
    Opaque(Symbol),
    /// `crash message`.
    Crash(Box<Expr>),
    /// `dbg value`, whose result is the value.
    Dbg(Box<Expr>),
    List(Vec<Expr>),
    /// Two items or more.
    Tuple(Vec<Expr>),
    /// `{ x }` is given as `{ x: x }`.
    Record(Vec<(Name, Expr)>),
    /// `{ record & x: 1 }`.
    Update(Box<Expr>, Vec<(Name, Expr)>),
    /// `{ map2 <- x: a, _: b }`. A field whose name starts with `_` is left out of the result.
    Builder(Box<Expr>, Vec<(Name, Expr)>),
    /// `value.x` or `value.0`.
    Access(Box<Expr>, Member),
    /// `.x` or `.0`, as a function.
    Accessor(Member),
    /// `&x`, as a function of a record and a new value.
    Updater(Name),
    Lambda(Vec<Pattern>, Box<Expr>),
    /// `f()` has no arguments.
    Call(Box<Expr>, Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// The span is the operator's.
    Binary(Box<Expr>, Operator, Span, Box<Expr>),
    /// `result?` or `try result`.
    Try(Box<Expr>),
    /// Conditions with their results, then the last `else`.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    When(Box<Expr>, Vec<Branch>),
    /// At least one statement, then the result.
    Block(Vec<Statement>, Box<Expr>),
    Return(Box<Expr>),
}

#[derive(Debug)]
pub(crate) enum Segment {
    Text(String),
    Expr(Expr),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Member {
    Field(Name),
    Index(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    /// `/`.
    Div,
    /// `//`.
    DivTrunc,
    /// `%`.
    Rem,
    /// `^`.
    Pow,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `&&` or `and`.
    And,
    /// `||` or `or`.
    Or,
    /// `result ?? default`.
    WithDefault,
    /// `result ? wrap`: as `Result.map_err(result, wrap)?`.
    TryMapErr,
}

/// `a | b if guard -> body`.
#[derive(Debug)]
pub(crate) struct Branch {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// A number literal. A `-` written against it is part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub value: NumberValue,
    pub suffix: Option<NumberSuffix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum NumberValue {
    /// `radix` is 2, 8, 10 or 16. Only a decimal literal can stand for a fraction.
    Int { negative: bool, magnitude: u128, radix: u8 },
    /// Has a point or an exponent. Its text, with sign and without `_`, as `f64::from_str` takes it.
    Frac(Box<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberSuffix {
    I8,
    I16,
    I32,
    I64,
    I128,
    U8,
    U16,
    U32,
    U64,
    U128,
    F32,
    F64,
    Dec,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    /// `_` or `_name`.
    Wildcard,
    Bind(Symbol),
    Number(Number),
    Char(char),
    Str(String),
    Tag(Name, Vec<Pattern>),
    /// `@Name pattern`.
    Opaque(Name, Box<Pattern>),
    Tuple(Vec<Pattern>),
    Record(Vec<FieldPattern>),
    /// `[a, b, .. as rest, z]`. Without a `rest`, `after` is empty.
    List {
        before: Vec<Pattern>,
        rest: Option<Rest>,
        after: Vec<Pattern>,
    },
    /// `pattern as name`.
    As(Box<Pattern>, Name),
}

/// `..` or `.. as name`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rest {
    pub name: Option<Name>,
}

#[derive(Debug)]
pub(crate) enum FieldPattern {
    /// `x: pattern`. A lone `x` is given as `x: x`.
    Required(Name, Pattern),
    /// `x ? default` or `x ?? default`.
    Optional(Name, Expr),
}
