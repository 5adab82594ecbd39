//! Canonical types as short Luau text, for `tostring` and for the errors of type functions.

use coil_types::{Access, Pack, Shape, Signature, Table, Tail, TypeId, Types};

/// About how many constructors are written. The rest of a type, and the way back round a cycle, is `...`.
const MOST_NODES: usize = 64;
/// The most characters of one printed line or error.
const MOST_CHARACTERS: usize = 2000;

pub(super) fn show(types: &Types, ty: TypeId) -> String {
    Writer { types, path: Vec::new(), nodes_left: MOST_NODES }.ty(ty)
}

/// The members of a union or an intersection by name, with `nil` last.
pub(super) fn readable_members(types: &Types, set: TypeId) -> Vec<TypeId> {
    let members: Vec<TypeId> = types.shape(set).children().collect();
    let mut named: Vec<_> = types.member_names(&members).into_iter().zip(members).collect();
    named.sort_by_cached_key(|(name, member)| (*member == types.nil(), name.clone()));
    named.into_iter().map(|(_, member)| member).collect()
}

/// A canonical type has forgotten what its generics were called. They are `T` to `Z`, then `T7` and so on.
pub(super) fn variable_name(number: u32) -> String {
    match char::from_u32(u32::from('T') + number).filter(|_| number < 7) {
        Some(letter) => letter.to_string(),
        None => format!("T{number}"),
    }
}

/// Text from a type function, cut to a length that a diagnostic can hold.
pub(super) fn printable(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * MOST_CHARACTERS + 4)]);
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into_owned(),
    }
}

struct Writer<'a> {
    types: &'a Types,
    /// The types that are being written.
    path: Vec<TypeId>,
    nodes_left: usize,
}

impl Writer<'_> {
    fn ty(&mut self, ty: TypeId) -> String {
        if self.nodes_left == 0 || self.path.contains(&ty) {
            return "...".to_owned();
        }
        self.nodes_left -= 1;
        self.path.push(ty);
        let text = match self.types.shape(ty) {
            Shape::Never => "never".to_owned(),
            Shape::Unknown => "unknown".to_owned(),
            Shape::Any => "any".to_owned(),
            Shape::Union(_) => self.union(ty),
            Shape::Intersection(_) => {
                self.list(readable_members(self.types, ty), Self::operand).join(" & ")
            }
            Shape::Negation(inner) => format!("~{}", self.operand(*inner)),
            Shape::Table(table) => self.table(table),
            Shape::Signature(signature) => self.signature(signature),
            Shape::Variable(it) => variable_name(it.number) + if it.is_pack { "..." } else { "" },
            Shape::Opaque { name, args } | Shape::Application { function: name, args }
                if !args.is_empty() =>
            {
                format!("{name}<{}>", self.list(args.iter().copied(), Self::ty).join(", "))
            }
            _ => printable(self.types.member_names(&[ty])[0].as_bytes()),
        };
        self.path.pop();
        text
    }

    fn operand(&mut self, ty: TypeId) -> String {
        match self.types.shape(ty) {
            Shape::Union(_) | Shape::Intersection(_) | Shape::Signature(_) => {
                format!("({})", self.ty(ty))
            }
            _ => self.ty(ty),
        }
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> String,
    ) -> Vec<String> {
        let mut written = Vec::new();
        for item in items {
            if self.nodes_left == 0 {
                written.push("...".to_owned());
                break;
            }
            written.push(write(self, item));
        }
        written
    }

    fn union(&mut self, ty: TypeId) -> String {
        let mut members = readable_members(self.types, ty);
        let is_optional = members.pop_if(|last| *last == self.types.nil()).is_some();
        let is_single = members.len() == 1;
        let text = self.list(members, Self::operand).join(" | ");
        match (is_optional, is_single) {
            (false, _) => text,
            (true, true) => format!("{text}?"),
            (true, false) => format!("({text})?"),
        }
    }

    fn table(&mut self, table: &Table<TypeId>) -> String {
        let mut places = self.list(&table.properties, |this, it| this.place(&it.name, it.access));
        if let Some(indexer) = table.indexer {
            let is_array = places.is_empty() && *self.types.shape(indexer.key) == Shape::F64;
            places.push(match indexer.access.read {
                Some(item) if is_array && indexer.access == Access::both(item) => self.ty(item),
                _ => {
                    let key = format!("[{}]", self.ty(indexer.key));
                    self.place(&key, indexer.access)
                }
            });
        }
        let text = if places.is_empty() {
            "{}".to_owned()
        } else {
            format!("{{ {} }}", places.join(", "))
        };
        match table.metatable {
            Some(metatable) => format!("setmetatable<{text}, {}>", self.ty(metatable)),
            None => text,
        }
    }

    fn place(&mut self, key: &str, access: Access<TypeId>) -> String {
        let sides = match access.read == access.write {
            true => [("", access.read), ("", None)],
            false => [("read ", access.read), ("write ", access.write)],
        };
        let sides = sides
            .into_iter()
            .filter_map(|(mode, ty)| Some(format!("{mode}{key}: {}", self.ty(ty?))));
        sides.collect::<Vec<_>>().join(", ")
    }

    fn signature(&mut self, signature: &Signature<TypeId>) -> String {
        let generics = self.list(&signature.generics, |_, it| {
            variable_name(it.number) + if it.is_pack { "..." } else { "" }
        });
        let generics =
            if generics.is_empty() { String::new() } else { format!("<{}>", generics.join(", ")) };
        let params = self.pack(&signature.params);
        match (&signature.results.items[..], signature.results.tail) {
            ([only], Tail::Closed) => format!("{generics}({params}) -> {}", self.ty(*only)),
            _ => format!("{generics}({params}) -> ({})", self.pack(&signature.results)),
        }
    }

    fn pack(&mut self, pack: &Pack<TypeId>) -> String {
        let mut items = self.list(pack.items.iter().copied(), Self::ty);
        match pack.tail {
            Tail::Closed => {}
            Tail::Repeat(item) => items.push(format!("...{}", self.operand(item))),
            Tail::Spread(rest) => items.push(self.ty(rest)),
        }
        items.join(", ")
    }
}
