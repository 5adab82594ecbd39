//! Statements, expressions, functions and their variables.

use std::sync::Arc;

use coil_source::Span;
use coil_types::Name;
use la_arena::Idx;

use super::{AliasId, GenericId, Ident, ModuleId, PackExpr, PackTail, TypeExprId};

pub(crate) type StatId = Idx<Stat>;
pub(crate) type ExprId = Idx<Expr>;
pub(crate) type FunctionId = Idx<Function>;
pub(crate) type LocalId = Idx<Local>;
pub(crate) type Block = Vec<StatId>;

/// The value of a string literal, with its escapes applied. It need not be UTF-8.
pub(crate) type Bytes = Arc<[u8]>;

/// A local variable, a parameter or a loop variable.
#[derive(Debug)]
pub(crate) struct Local {
    pub name: Name,
    pub span: Span,
    pub annotation: Option<TypeExprId>,
    /// The function that declares it.
    pub owner: FunctionId,
    /// Whether some assignment, apart from its declaration, has it as a target.
    pub assigned: bool,
    /// Whether a function inside its owner mentions it.
    pub captured: bool,
    /// Whether a function inside its owner assigns to it.
    pub assigned_in_closure: bool,
}

/// A function literal, a function declaration, or the code of a module.
#[derive(Debug)]
pub(crate) struct Function {
    pub span: Span,
    /// As it was declared, such as `Stack.push`.
    pub name: Option<Name>,
    /// The function that it is written in, if it is not a module's code or a type function.
    pub parent: Option<FunctionId>,
    /// The names after `@`, such as `native`.
    pub attributes: Vec<Name>,
    pub generics: Vec<GenericId>,
    /// Whether it was declared with a colon. Its first parameter is then `self`.
    pub is_method: bool,
    pub params: Vec<LocalId>,
    /// Whether its parameters end in `...`.
    pub is_variadic: bool,
    pub variadic_annotation: Option<PackTail>,
    pub result_annotation: Option<PackExpr>,
    pub body: Block,
    /// The locals of enclosing functions that it, or a function inside it, mentions.
    pub captures: Vec<LocalId>,
}

#[derive(Debug)]
pub(crate) struct Stat {
    pub span: Span,
    pub kind: StatKind,
}

#[derive(Debug)]
pub(crate) enum StatKind {
    /// `local a, b = x, y`
    Local {
        locals: Vec<LocalId>,
        values: Vec<ExprId>,
    },
    /// `local function f() end`, whose body can see `f`.
    LocalFunction {
        local: LocalId,
        function: FunctionId,
    },
    /// `a, b.c = x, y`. A target is a `Local`, `Global`, `Field` or `Index` expression.
    /// `function a.b:c() end` is also this: one target, and one `Function` expression.
    Assign {
        targets: Vec<ExprId>,
        values: Vec<ExprId>,
    },
    /// `a += x`
    CompoundAssign {
        target: ExprId,
        op: BinaryOp,
        value: ExprId,
    },
    /// A call whose results are dropped.
    Call(ExprId),
    Do(Block),
    /// `if` and each `elseif` is an arm.
    If {
        arms: Vec<(ExprId, Block)>,
        otherwise: Option<Block>,
    },
    While {
        condition: ExprId,
        body: Block,
    },
    /// The condition can see the locals of the body.
    Repeat {
        body: Block,
        condition: ExprId,
    },
    NumericFor {
        local: LocalId,
        start: ExprId,
        end: ExprId,
        step: Option<ExprId>,
        body: Block,
    },
    GenericFor {
        locals: Vec<LocalId>,
        values: Vec<ExprId>,
        body: Block,
    },
    Return(Vec<ExprId>),
    Break,
    Continue,
    /// A type alias or a type function. It does nothing at run time.
    Type(AliasId),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Nil,
    Bool(bool),
    Number(f64),
    String(Bytes),
    /// Text in backticks. The holes stand between the pieces, so there is one piece more.
    Interpolation {
        pieces: Vec<Bytes>,
        holes: Vec<ExprId>,
    },
    /// `...`
    Varargs,
    Local(LocalId),
    Global(Name),
    /// `object.name`
    Field {
        object: ExprId,
        name: Ident,
    },
    /// `object[key]`
    Index {
        object: ExprId,
        key: ExprId,
    },
    Call {
        callee: ExprId,
        args: Vec<ExprId>,
    },
    /// `object:name(args)`
    MethodCall {
        object: ExprId,
        name: Ident,
        args: Vec<ExprId>,
    },
    /// A call of the global `require`. `module` is `None` only when just the types were asked for.
    Require {
        path: ExprId,
        module: Option<ModuleId>,
    },
    Function(FunctionId),
    Table(Vec<TableItem>),
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    Binary {
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
    },
    /// `if a then x elseif b then y else z`
    If {
        arms: Vec<(ExprId, ExprId)>,
        otherwise: ExprId,
    },
    /// Parentheses, which keep only the first of many values.
    Group(ExprId),
    /// `value :: ty`, which keeps only the first of many values.
    Cast {
        value: ExprId,
        ty: TypeExprId,
    },
    /// `function<<A, B>>`
    Instantiate {
        function: ExprId,
        args: Vec<super::TypeArg>,
    },
}

/// One entry of a table constructor.
#[derive(Debug)]
pub(crate) enum TableItem {
    /// `value`. As the last item, a call or `...` gives all of its values.
    Positional(ExprId),
    /// `name = value`
    Named(Ident, ExprId),
    /// `[key] = value`
    Keyed(ExprId, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Negate,
    Not,
    Length,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    Concat,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

impl BinaryOp {
    /// The metamethod of an arithmetic operator, or of `..`.
    pub(crate) fn metamethod(self) -> Option<&'static str> {
        Some(match self {
            Self::Add => "__add",
            Self::Subtract => "__sub",
            Self::Multiply => "__mul",
            Self::Divide => "__div",
            Self::FloorDivide => "__idiv",
            Self::Modulo => "__mod",
            Self::Power => "__pow",
            Self::Concat => "__concat",
            _ => return None,
        })
    }
}

impl ExprKind {
    /// Whether it gives all of its values, and not just one, at the end of a list.
    pub(crate) fn is_multiple(&self) -> bool {
        matches!(self, Self::Call { .. } | Self::MethodCall { .. } | Self::Varargs)
    }
}
