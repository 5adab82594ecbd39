//! What a report says, whatever its format. This is also the JSON schema of `docs/inspecting.md`.

use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Report {
    pub(super) layout_version: u32,
    pub(super) target: String,
    pub(super) types: Vec<Entry>,
}

/// One type that was asked for.
#[derive(Serialize)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) fingerprint: String,
    pub(super) size: u64,
    pub(super) align: u64,
    pub(super) padding: u64,
    /// The padding of the value, plus that of its own worst cell.
    pub(super) waste: u64,
    pub(super) kind: Kind,
    pub(super) declared_as: Declared,
    pub(super) normal_form: Vec<String>,
    pub(super) unknowns: Vec<String>,
    pub(super) spare_values: Vec<Values>,
    /// `None`, here and below, for a type that is too large to map.
    pub(super) bytes: Option<Vec<Span>>,
    pub(super) variants: Vec<Variant>,
    pub(super) inner_unions: Vec<InnerUnion>,
    pub(super) cells: Vec<Cell>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Uninhabited,
    Scalar,
    Sequence,
    Function,
    Record,
    Pointer,
    Union,
    BoxedUnion,
}

/// The declared names of a type. They are under the key `name`, as all alias names are.
#[derive(Serialize)]
pub(super) struct Declared {
    pub(super) name: Vec<String>,
    #[serde(skip)]
    pub(super) count: usize,
}

/// Some values of the integer at an offset.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Values {
    pub(super) offset: Option<u32>,
    pub(super) size: u8,
    pub(super) first: u64,
    pub(super) last: u64,
}

/// A run of bytes with one purpose.
#[derive(Clone, Serialize)]
pub(super) struct Span {
    pub(super) offset: u32,
    pub(super) size: u32,
    pub(super) role: Role,
    /// The path from the value, the payload or the cell.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(super) field: String,
    #[serde(rename = "type", skip_serializing_if = "String::is_empty")]
    pub(super) ty: String,
    /// What is added to a field's own value because it doubles as the tag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) tag_bias: Option<u64>,
    /// The `owner`s of the cells that it may point to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) points_to: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Role {
    Data,
    Pointer,
    Buffer,
    Start,
    Length,
    Tag,
    Payload,
    Count,
    Padding,
    Unused,
}

#[derive(Serialize)]
pub(super) struct Variant {
    pub(super) variant: String,
    #[serde(flatten)]
    pub(super) encoding: Encoding,
    /// The bytes in memory order: a hex constant, `xx` for data or `..` for unused.
    pub(super) bits: String,
    pub(super) bytes: Option<Vec<Span>>,
}

/// How a variant is recognized.
#[derive(Clone, Copy, Serialize)]
#[serde(tag = "encoding", rename_all = "snake_case")]
pub(super) enum Encoding {
    Absent,
    Only,
    Tag { tag: Values },
    OtherTags,
    Immediate { word: u64 },
    Cell { pointer_tag: u8, header_tag: Option<u32> },
}

/// A union inside the value or its cells, in one line.
#[derive(Serialize)]
pub(super) struct InnerUnion {
    #[serde(rename = "type")]
    pub(super) ty: String,
    pub(super) tags: String,
}

/// One kind of heap cell.
#[derive(Serialize)]
pub(super) struct Cell {
    pub(super) variant: String,
    pub(super) size: u64,
    pub(super) padding: u64,
    #[serde(rename = "type")]
    pub(super) ty: String,
    /// The fingerprint of the representation that points to it.
    pub(super) owner: String,
    pub(super) why: String,
    pub(super) bytes: Option<Vec<Span>>,
}

impl Span {
    pub(super) fn new(offset: u32, size: u32, role: Role) -> Self {
        let (field, ty) = (String::new(), String::new());
        Self { offset, size, role, field, ty, tag_bias: None, points_to: Vec::new() }
    }

    /// What it holds, for people: `next`, `name (length)` or `padding`.
    pub(super) fn label(&self) -> String {
        let field = self.path();
        let role = match self.role {
            Role::Data | Role::Pointer if !field.is_empty() => return field,
            Role::Data => "value",
            Role::Pointer => "pointer",
            Role::Buffer => "buffer",
            Role::Start => "start",
            Role::Length => "length",
            Role::Tag => "tag",
            Role::Payload => "payload",
            Role::Count => "count",
            Role::Padding => "padding",
            Role::Unused => "unused",
        };
        if field.is_empty() { role.to_owned() } else { format!("{field} ({role})") }
    }

    /// The field, with a dot before a position so that it is not taken for a value.
    pub(super) fn path(&self) -> String {
        let dot = if self.field.starts_with(|c: char| c.is_ascii_digit()) { "." } else { "" };
        format!("{dot}{}", self.field)
    }
}

impl Values {
    /// `3` or `3..=5`.
    pub(super) fn range(self) -> String {
        let Self { first, last, .. } = self;
        if first == last { first.to_string() } else { format!("{first}..={last}") }
    }
}

impl Encoding {
    pub(super) fn describe(self) -> String {
        match self {
            Self::Absent => "has no values".to_owned(),
            Self::Only => "needs no tag".to_owned(),
            Self::Tag { tag } => format!("tag {}", tag.range()),
            Self::OtherTags => "any other tag".to_owned(),
            Self::Immediate { word } => format!("word {word}"),
            Self::Cell { pointer_tag, header_tag: None } => format!("cell + {pointer_tag}"),
            Self::Cell { pointer_tag, header_tag: Some(tag) } => {
                format!("cell + {pointer_tag} with tag {tag}")
            }
        }
    }
}
