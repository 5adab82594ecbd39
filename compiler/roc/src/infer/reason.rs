//! Why a type was expected, and how an error about it begins.

use coil_source::{Diagnostic, Span};
use coil_types::Name;

use crate::program::{DeclarationId, GlobalId, Program};
use crate::store::RowKind;
use crate::syntax::ast;
use crate::tree::{Expr, ExprKind};
use crate::wording::ordinal;

#[derive(Clone, Copy)]
pub(super) enum Reason<'a> {
    /// The body of a definition, with where its annotation is.
    Annotation(Option<ast::Name>, Span),
    /// A definition against its own uses of itself.
    Recursion(ast::Name),
    /// The result of a function, with any earlier return.
    Result(Option<Span>),
    /// The error that `?` returns, with the function's annotation.
    Try(Option<Span>),
    /// The operand of `?` or `??`.
    NotResult(&'static str),
    /// The right of `??`.
    Default,
    Argument(&'a Expr, usize),
    Operand(&'static str),
    Callee,
    /// A later branch of an `if` or a `when`, with the first.
    Branch(&'static str, Span),
    /// An item of a list, with the first if that is what it must match.
    Item(Option<Span>),
    Condition(&'static str),
    Interpolation,
    Crash,
    Statement,
    Access(RowKind, &'a Name),
    Update(&'a Name),
    /// The default of an optional field.
    Optional(&'a Name),
    Wrapped(DeclarationId),
    Pattern,
    /// A name that several patterns of a branch bind.
    Alternative,
    Implementation(GlobalId),
    Entry,
    Other,
}

impl Reason<'_> {
    /// The error for finding `actual` at `span`, where `expected` was wanted. Both are quoted.
    pub(super) fn error(
        self,
        program: &Program,
        span: Span,
        actual: &str,
        expected: &str,
    ) -> Diagnostic {
        let error = Diagnostic::error(span, self.headline(program));
        let found = format!("this is {actual}");
        match self {
            Reason::Annotation(_, at) => {
                error.label(found).also(at, format!("the annotation asks for {expected}"))
            }
            Reason::Result(Some(at)) => {
                error.label(found).also(at, format!("this returns {expected}"))
            }
            Reason::Try(Some(at)) => error
                .label(format!("this may return {actual}"))
                .also(at, format!("the function's result is {expected}")),
            Reason::Try(None) => error.label(format!(
                "this may return {actual}, but the function's result is {expected}"
            )),
            Reason::Branch(_, first) | Reason::Item(Some(first)) if first != span => {
                error.label(found).also(first, format!("but those before it are {expected}"))
            }
            Reason::Access(..) => error.label(format!("the value is {actual}")),
            Reason::NotResult(_)
            | Reason::Callee
            | Reason::Statement
            | Reason::Condition(_)
            | Reason::Interpolation
            | Reason::Crash => error.label(found),
            Reason::Pattern => {
                error.label(format!("it matches {actual}, but the value is {expected}"))
            }
            Reason::Recursion(_) => {
                error.label(format!("it is {actual}, but is used as {expected}"))
            }
            _ => error.label(format!("expected {expected}, found {actual}")),
        }
    }

    fn headline(self, program: &Program) -> String {
        let text = |name: ast::Name| &program.symbols[name.symbol];
        match self {
            Reason::Annotation(Some(name), _) => {
                format!("the body of `{}` does not match its annotation", text(name))
            }
            Reason::Annotation(None, _) => "this does not match the annotation".into(),
            Reason::Recursion(name) => {
                format!("`{}` does not match its recursive uses", text(name))
            }
            Reason::Result(Some(_)) => "this result does not match an earlier return".into(),
            Reason::Result(None) => "this function's result has the wrong type".into(),
            Reason::Try(_) => "this `?` passes on an error that the function cannot return".into(),
            Reason::NotResult(sign) => format!("`{sign}` needs a `Result`"),
            Reason::Default => "the default after `??` does not match the `Ok` value".into(),
            Reason::Argument(callee, index) => {
                let name = name_of(program, callee).unwrap_or_else(|| "this function".into());
                format!("the {} argument of {name} has the wrong type", ordinal(index))
            }
            Reason::Operand(sign) => format!("this operand of `{sign}` has the wrong type"),
            Reason::Callee => "this is called, but it is not a function".into(),
            Reason::Branch(keyword, _) => {
                format!("the branches of this `{keyword}` have different types")
            }
            Reason::Item(Some(_)) => "the items of this list have different types".into(),
            Reason::Item(None) => "this item of a list has the wrong type".into(),
            Reason::Condition(of) => format!("the condition of {of} must be a `Bool`"),
            Reason::Interpolation => "only a `Str` can be put into a string".into(),
            Reason::Crash => "the message of `crash` must be a `Str`".into(),
            Reason::Statement => "the result of this statement is ignored".into(),
            Reason::Access(RowKind::Tuple, index) => format!("this value has no item `.{index}`"),
            Reason::Access(_, field) => format!("this value has no field `{field}`"),
            Reason::Update(field) => {
                format!("an update cannot change the type of the field `{field}`")
            }
            Reason::Optional(field) => format!("the default of `{field}` has the wrong type"),
            Reason::Wrapped(opaque) => {
                format!("this is not what `@{}` wraps", program.declaration_name(opaque))
            }
            Reason::Pattern => "this pattern does not fit the value".into(),
            Reason::Alternative => {
                "the patterns of this branch give one name different types".into()
            }
            Reason::Implementation(member) => {
                format!(
                    "this function has the wrong type to implement `{}`",
                    program.global_name(member)
                )
            }
            Reason::Entry => "the platform cannot run this function".into(),
            Reason::Other => "this has the wrong type".into(),
        }
    }
}

/// What a callee is called, quoted.
pub(super) fn name_of(program: &Program, callee: &Expr) -> Option<String> {
    Some(match &callee.kind {
        ExprKind::Local(id) => format!("`{}`", program.local_name(*id)),
        ExprKind::Field(_, label) => format!("`.{}`", label.name),
        ExprKind::Global(id) => match &program.modules[program.globals[*id].module] {
            module if module.file == callee.span.file => format!("`{}`", program.global_name(*id)),
            module => format!("`{}.{}`", module.name, program.global_name(*id)),
        },
        _ => return None,
    })
}
