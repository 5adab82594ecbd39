//! Writes types. Those that are recursive or long get names, so that a graph is never unrolled.

use coil_types::{Field, Shape, TypeId, Types};
use rustc_hash::FxHashMap;

use super::lexer::spell_name;
use super::names::Namer;
use crate::Program;
use crate::scalar::Kind;

/// A type without a name is written in place if that takes about this many characters or fewer.
const MAX_INLINE: usize = 48;
/// What a type's name counts for in that measure, whatever it is.
const NAME_WEIGHT: &str = "Name";

/// A type for a message, cut short where it is deep or long.
pub(crate) fn describe(shape: &Shape<TypeId>, program: &Program, types: &Types) -> String {
    fn go(shape: &Shape<TypeId>, program: &Program, types: &Types, budget: &mut usize) -> String {
        let named = program.type_names.iter().find(|&&(_, ty)| types.get(ty) == Some(shape));
        match named {
            Some((name, _)) if !is_primitive(shape) => name.clone(),
            _ => spell(shape, &mut |child| {
                let Some(left) = budget.checked_sub(1) else { return "..".into() };
                *budget = left;
                go(types.shape(child), program, types, budget)
            }),
        }
    }
    let text = go(shape, program, types, &mut 12);
    if text.len() > 200 { format!("{}..", &text[..text.floor_char_boundary(200)]) } else { text }
}

/// How each type of one program is written.
pub(super) struct TypeNames<'a> {
    types: &'a Types,
    namer: Namer,
    /// Every name, in the order in which it is declared.
    declared: Vec<(String, TypeId)>,
    states: FxHashMap<TypeId, State>,
}

#[derive(Clone, Copy)]
enum State {
    Visiting,
    /// With its length.
    Inline(usize),
    /// With its position in `declared`.
    Named(usize),
}

impl<'a> TypeNames<'a> {
    pub(super) fn new(program: &Program, types: &'a Types) -> Self {
        let (namer, names) = Namer::new(program.type_names.iter().map(|(name, _)| name.as_str()));
        let declared: Vec<_> =
            names.into_iter().zip(program.type_names.iter().map(|&(_, ty)| ty)).collect();
        let mut states = FxHashMap::default();
        for (position, &(_, ty)) in declared.iter().enumerate() {
            if !is_primitive(types.shape(ty)) {
                states.entry(ty).or_insert(State::Named(position));
            }
        }
        Self { types, namer, declared, states }
    }

    /// The type as it is written where it is used.
    pub(super) fn text(&mut self, ty: TypeId) -> String {
        match self.states.get(&ty) {
            Some(&State::Named(position)) => self.declared[position].0.clone(),
            Some(_) => spell(self.types.shape(ty), &mut |child| self.text(child)),
            None => {
                self.decide(ty);
                self.text(ty)
            }
        }
    }

    /// The declarations of the program's names and of all that `text` has made up.
    pub(super) fn declarations(&mut self) -> String {
        let (mut text, mut position) = (String::new(), 0);
        while let Some((name, ty)) = self.declared.get(position).cloned() {
            let body = match self.states.get(&ty) {
                Some(&State::Named(first)) if first != position => self.text(ty),
                _ => spell(self.types.shape(ty), &mut |child| self.text(child)),
            };
            text += &format!("type {name} = {body}\n");
            position += 1;
        }
        text
    }

    /// Decides for `root` and all below it. Every cycle has a back edge, whose target gets a name.
    fn decide(&mut self, root: TypeId) {
        let mut stack = vec![(root, false)];
        while let Some((ty, is_finished)) = stack.pop() {
            match (self.states.get(&ty), is_finished) {
                (None, _) => {
                    self.states.insert(ty, State::Visiting);
                    stack.push((ty, true));
                    stack.extend(self.types.shape(ty).children().map(|child| (child, false)));
                }
                (Some(State::Visiting), true) if let length @ ..=MAX_INLINE = self.length(ty) => {
                    self.states.insert(ty, State::Inline(length));
                }
                (Some(State::Visiting), _) => {
                    self.states.insert(ty, State::Named(self.declared.len()));
                    self.declared.push((self.namer.numbered("T"), ty));
                }
                _ => {}
            }
        }
    }

    fn length(&self, ty: TypeId) -> usize {
        let mut children = 0;
        let own = spell(self.types.shape(ty), &mut |child| match self.states[&child] {
            State::Inline(length) => {
                children += length;
                String::new()
            }
            _ => NAME_WEIGHT.into(),
        });
        own.len() + children
    }
}

fn is_primitive(shape: &Shape<TypeId>) -> bool {
    Kind::of(shape).is_some() || *shape == Shape::Str || *shape == Shape::Record(vec![])
}

/// One constructor, with its children as `child` writes them.
fn spell(shape: &Shape<TypeId>, child: &mut dyn FnMut(TypeId) -> String) -> String {
    let list = |items: &[TypeId], child: &mut dyn FnMut(TypeId) -> String| {
        items.iter().map(|&item| child(item)).collect::<Vec<_>>().join(", ")
    };
    let mut record = |fields: &[Field<TypeId>]| {
        let fields =
            fields.iter().map(|field| format!("{}: {}", spell_name(&field.name), child(field.ty)));
        format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
    };
    match shape {
        Shape::Int(int) => format!("{int:?}"),
        Shape::Record(fields) => record(fields),
        Shape::Ref(fields) => format!("Ref {}", record(fields)),
        Shape::List(item) => format!("List({})", child(*item)),
        Shape::Box(content) => format!("Box({})", child(*content)),
        Shape::Tuple(items) => format!("({})", list(items, child)),
        Shape::Function { params, result } => {
            format!("fn({}) -> {}", list(params, child), child(*result))
        }
        Shape::Tagged(variants) => {
            let variants = variants.iter().map(|variant| match &variant.payload[..] {
                [] => spell_name(&variant.name),
                payload => format!("{}({})", spell_name(&variant.name), list(payload, child)),
            });
            format!("[{}]", variants.collect::<Vec<_>>().join(", "))
        }
        other => format!("{other:?}"),
    }
}
