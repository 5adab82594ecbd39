//! The words of Roc, with what the parser needs to know of their places.

use coil_source::Diagnostic;

use super::ast::Operator;

/// The tokens of a file. The last one is [`Kind::End`].
#[derive(Default)]
pub(super) struct Tokens {
    pub tokens: Vec<Token>,
    /// The contents of `Text` tokens, with escapes replaced.
    pub texts: Vec<String>,
    /// What is wrong with each `Invalid` token.
    pub errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// The bytes before it on its line.
    pub column: u32,
    /// The column of the first token on its line.
    pub indent: u32,
    pub starts_line: bool,
    /// Whether it touches the token before it.
    pub attached: bool,
    /// For an opening bracket or quote, the index of its partner, or 0 if there is none.
    pub partner: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `name` or `name!`.
    Lower,
    Upper,
    /// `_` or `_name`.
    Ignored,
    /// `@Name`.
    Opaque,
    /// `.name`.
    DotLower,
    /// `.Name`.
    DotUpper,
    /// `.0`.
    DotIndex,
    Number,
    Char(char),
    Open(Bracket),
    Close(Bracket),
    /// Part of a string, as an index into [`Tokens::texts`].
    Text(u32),

    As,
    Crash,
    Dbg,
    Else,
    Expect,
    If,
    Import,
    Is,
    Return,
    Then,
    When,

    Operator(Operator),
    Ampersand,
    Arrow,
    BackArrow,
    Backslash,
    Bang,
    Bar,
    Colon,
    ColonEquals,
    Comma,
    DotDot,
    Equals,
    FatArrow,
    Pipe,

    /// An index into [`Tokens::errors`].
    Invalid(u32),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Square,
    Curly,
    /// The quotes of a string.
    Quote,
    /// `${` and `}`, or `$(` and `)`.
    Interpolation,
}

impl Kind {
    pub(super) const MINUS: Self = Self::Operator(Operator::Sub);
    pub(super) const QUESTION: Self = Self::Operator(Operator::TryMapErr);
    pub(super) const DOUBLE_QUESTION: Self = Self::Operator(Operator::WithDefault);
    pub(super) const STAR: Self = Self::Operator(Operator::Mul);

    pub(super) fn keyword(word: &str) -> Option<Self> {
        Some(match word {
            "and" => Self::Operator(Operator::And),
            "as" => Self::As,
            "crash" => Self::Crash,
            "dbg" => Self::Dbg,
            "else" => Self::Else,
            "expect" => Self::Expect,
            "if" => Self::If,
            "import" => Self::Import,
            "is" => Self::Is,
            "or" => Self::Operator(Operator::Or),
            "return" => Self::Return,
            "then" => Self::Then,
            "when" => Self::When,
            _ => return None,
        })
    }

    /// The operator or separator that `text` starts with, and its length.
    pub(super) fn punctuation(text: &[u8]) -> Option<(Self, usize)> {
        let operator = Self::Operator;
        Some(match text {
            [b'-', b'>', ..] => (Self::Arrow, 2),
            [b'=', b'>', ..] => (Self::FatArrow, 2),
            [b'<', b'-', ..] => (Self::BackArrow, 2),
            [b':', b'=', ..] => (Self::ColonEquals, 2),
            [b'.', b'.', ..] => (Self::DotDot, 2),
            [b'|', b'>', ..] => (Self::Pipe, 2),
            [b'|', b'|', ..] => (operator(Operator::Or), 2),
            [b'&', b'&', ..] => (operator(Operator::And), 2),
            [b'=', b'=', ..] => (operator(Operator::Equal), 2),
            [b'!', b'=', ..] => (operator(Operator::NotEqual), 2),
            [b'<', b'=', ..] => (operator(Operator::LessOrEqual), 2),
            [b'>', b'=', ..] => (operator(Operator::GreaterOrEqual), 2),
            [b'/', b'/', ..] => (operator(Operator::DivTrunc), 2),
            [b'?', b'?', ..] => (Self::DOUBLE_QUESTION, 2),
            [b'?', ..] => (Self::QUESTION, 1),
            [b'+', ..] => (operator(Operator::Add), 1),
            [b'-', ..] => (Self::MINUS, 1),
            [b'*', ..] => (Self::STAR, 1),
            [b'/', ..] => (operator(Operator::Div), 1),
            [b'%', ..] => (operator(Operator::Rem), 1),
            [b'^', ..] => (operator(Operator::Pow), 1),
            [b'<', ..] => (operator(Operator::Less), 1),
            [b'>', ..] => (operator(Operator::Greater), 1),
            [b'&', ..] => (Self::Ampersand, 1),
            [b'\\', ..] => (Self::Backslash, 1),
            [b'!', ..] => (Self::Bang, 1),
            [b'|', ..] => (Self::Bar, 1),
            [b':', ..] => (Self::Colon, 1),
            [b',', ..] => (Self::Comma, 1),
            [b'=', ..] => (Self::Equals, 1),
            _ => return None,
        })
    }

    /// Whether a pattern can start with it, leaving aside the sign of a number.
    pub(super) fn starts_pattern(self) -> bool {
        use Kind::{Char, Ignored, Lower, Number, Opaque, Open, Upper};
        matches!(self, Lower | Upper | Ignored | Opaque | Number | Char(_) | Open(_))
    }
}
