//! Types as they are written, and the declarations that name them.

use coil_source::Span;
use coil_types::Name;
use la_arena::Idx;

use super::{Bytes, ExprId, FunctionId, Ident, LocalId};

pub(crate) type TypeExprId = Idx<TypeExpr>;
pub(crate) type AliasId = Idx<Alias>;
pub(crate) type GenericId = Idx<Generic>;

/// `type Name<T> = ...` or `type function name(t) ... end`.
#[derive(Debug)]
pub(crate) struct Alias {
    pub name: Ident,
    /// The whole declaration.
    pub span: Span,
    pub exported: bool,
    /// The function whose body declares it.
    pub owner: FunctionId,
    pub params: Vec<GenericId>,
    pub body: AliasBody,
    /// For a type function, the aliases and type functions in scope whose names appear in it.
    pub mentions: Vec<AliasId>,
}

#[derive(Debug)]
pub(crate) enum AliasBody {
    Type(TypeExprId),
    /// A type function. The span is that of its parameters and body, from `(` through `end`.
    Function(Span),
}

/// A type parameter of an alias, of a function or of a function type.
#[derive(Debug)]
pub(crate) struct Generic {
    pub name: Name,
    pub span: Span,
    /// Whether it is written `T...`.
    pub is_pack: bool,
    pub default: Option<TypeArg>,
}

#[derive(Debug)]
pub(crate) struct TypeExpr {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Nil,
    Bool(bool),
    String(Bytes),
    /// `Name` or `Name<args>`.
    Named {
        name: Ident,
        target: TypeTarget,
        args: Option<Vec<TypeArg>>,
    },
    /// `{T}` has an indexer whose key is a `Named` `number`.
    Table {
        properties: Vec<Property>,
        indexer: Option<Indexer>,
    },
    Function {
        generics: Vec<GenericId>,
        params: PackExpr,
        results: PackExpr,
    },
    /// `T?` is a union with `Nil`.
    Union(Vec<TypeExprId>),
    Intersection(Vec<TypeExprId>),
    Typeof(ExprId),
}

/// What the name of a type refers to.
#[derive(Clone, Debug)]
pub(crate) enum TypeTarget {
    Generic(GenericId),
    Alias(AliasId),
    /// `module.Name`, where `module` is that local if one is in scope.
    Imported {
        module: Ident,
        local: Option<LocalId>,
    },
    /// Nothing in the file: a built-in type, a host's class, or a mistake.
    Global,
}

/// An argument of an alias.
#[derive(Clone, Debug)]
pub(crate) enum TypeArg {
    Type(TypeExprId),
    /// `(A, B)`, `...A` or `A...`. `(A)` is this too, and also serves as the type `A`.
    Pack(PackExpr),
}

/// The types of a list of values.
#[derive(Clone, Debug)]
pub(crate) struct PackExpr {
    pub span: Span,
    pub head: Vec<TypeExprId>,
    pub tail: Option<PackTail>,
}

#[derive(Clone, Debug)]
pub(crate) enum PackTail {
    /// `...T`
    Variadic(TypeExprId),
    /// `T...`, with its declaration if there is one.
    Generic(Ident, Option<GenericId>),
}

#[derive(Debug)]
pub(crate) struct Property {
    pub name: Ident,
    pub access: Access,
    pub ty: TypeExprId,
}

#[derive(Debug)]
pub(crate) struct Indexer {
    pub access: Access,
    pub key: TypeExprId,
    pub value: TypeExprId,
}

/// The `read` or `write` before a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    ReadWrite,
    Read,
    Write,
}
