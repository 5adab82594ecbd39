//! Canonical types as short Luau text, for `tostring` and for the errors of type functions.

use coil_types::{Shape, TypeId, Types, Variable};
use rustc_hash::FxHashMap;

use crate::ast::Ast;
use crate::graph::{Graph, Ty};

/// About how many constructors are written. The rest of a type, and the way back round a cycle, is `...`.
const MOST_NODES: usize = 64;
/// The most characters of one printed line or error.
const MOST_CHARACTERS: usize = 2000;

pub(super) fn show(types: &Types, ty: TypeId) -> String {
    let (graph, copies, generics) = Default::default();
    let mut excerpt = Excerpt { types, graph, copies, generics };
    let root = excerpt.copy(ty);
    excerpt.graph.print(&Ast::default(), root, MOST_NODES)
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
    match "TUVWXYZ".chars().nth(number as usize) {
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

/// Copies the first few constructors of a type into a graph of the checker's, which can print them.
struct Excerpt<'a> {
    types: &'a Types,
    graph: Graph,
    /// `None` while a type is being copied.
    copies: FxHashMap<TypeId, Option<Ty>>,
    generics: FxHashMap<Variable, Variable>,
}

impl Excerpt<'_> {
    fn copy(&mut self, ty: TypeId) -> Ty {
        match self.copies.get(&ty) {
            Some(&Some(copy)) => return copy,
            None if self.copies.len() < MOST_NODES => self.copies.insert(ty, None),
            _ => return self.graph.written(Shape::Primitive("...".into())),
        };
        let mut shape = match self.types.shape(ty) {
            Shape::Union(_) => Shape::Union(readable_members(self.types, ty)),
            Shape::Intersection(_) => Shape::Intersection(readable_members(self.types, ty)),
            shape => shape.clone(),
        };
        let variables = match &mut shape {
            Shape::Variable(variable) => std::slice::from_mut(variable),
            Shape::Signature(signature) => &mut signature.generics[..],
            _ => &mut [],
        };
        for variable in variables {
            let declare = || {
                self.graph.declare_generic(variable_name(variable.number).into(), variable.is_pack)
            };
            *variable = *self.generics.entry(*variable).or_insert_with(declare);
        }
        let shape = shape.map(|child| self.copy(child));
        let copy = self.graph.written(shape);
        self.copies.insert(ty, Some(copy));
        copy
    }
}
