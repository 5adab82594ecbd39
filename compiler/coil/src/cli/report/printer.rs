//! Writes type graphs as declarations, so that nothing is unrolled and no type is too large to show.

use std::collections::VecDeque;

use coil::types::{Shape, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Spelled, Speller, Syntax};
use super::words::{clip, printable};

/// The most declarations in one normal form.
const MAX_DECLARATIONS: usize = 12;
/// The most items in one list of a declaration.
const MAX_ITEMS: usize = 32;
/// The most constructors in one declaration, about. What does not fit gets a name.
const MAX_NODES: usize = 64;
/// How many types are searched for those that are mentioned twice.
const MAX_SURVEY: usize = 512;
/// The most columns of a type that is mentioned in passing.
const BRIEF_WIDTH: usize = 44;

/// The names that a file gives its types.
#[derive(Default)]
pub(super) struct Names {
    /// In the order of the alphabet.
    by_type: FxHashMap<TypeId, Vec<String>>,
    taken: FxHashSet<String>,
}

impl Names {
    pub(super) fn new(declared: &[(String, TypeId)]) -> Self {
        let mut names = Self::default();
        for (name, ty) in declared {
            names.by_type.entry(*ty).or_default().push(name.clone());
            names.taken.insert(name.clone());
        }
        names.by_type.values_mut().for_each(|list| list.sort());
        names
    }

    /// Makes `name` the one that its type is written with, if it is declared.
    pub(super) fn prefer(&mut self, declared: &[(String, TypeId)], name: &str) {
        let ty = declared.iter().find(|(other, _)| other == name).map(|(_, ty)| ty);
        if let Some(list) = ty.and_then(|ty| self.by_type.get_mut(ty)) {
            list.sort_by_key(|other| other != name);
        }
    }

    pub(super) fn of(&self, ty: TypeId) -> &[String] {
        self.by_type.get(&ty).map_or(&[], Vec::as_slice)
    }
}

/// Prints the types of one entry. It uses the declared names that it is given, and invents the
/// others: `t0`, `t1` and so on.
pub(super) struct Printer<'a> {
    syntax: Syntax,
    declared: &'a Names,
    named: FxHashMap<TypeId, String>,
    invented: usize,
    /// Types that have been mentioned by name and not yet declared.
    pending: VecDeque<TypeId>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(syntax: Syntax, declared: &'a Names) -> Self {
        Self {
            syntax,
            declared,
            named: FxHashMap::default(),
            invented: 0,
            pending: VecDeque::new(),
        }
    }

    /// Writes `ty` as `name`, with no declaration.
    pub(super) fn call(&mut self, ty: TypeId, name: &str) {
        self.named.insert(ty, name.to_owned());
    }

    /// Declarations of `root` and of the types that they mention by name.
    pub(super) fn normal_form(
        &mut self,
        types: &Types,
        root: TypeId,
        name: Option<&str>,
    ) -> Vec<String> {
        let mentions = survey(types, root);
        let name = match name {
            _ if is_nominal(types.shape(root)) => self.nominal_name(types, root),
            Some(name) => name.to_owned(),
            None => self.invent(),
        };
        let mut lines = Vec::new();
        if is_leaf(types.shape(root)) {
            lines.push(self.syntax.declaration(&name, &self.brief(types, root)));
        } else {
            self.named.insert(root, name);
            self.pending.push_back(root);
        }
        while let Some(ty) = self.pending.pop_front() {
            if lines.len() == MAX_DECLARATIONS {
                lines.push("… and more".to_owned());
                break;
            }
            lines.push(printable(&self.declare(types, ty, &mentions)));
        }
        lines
    }

    /// A type in a few words.
    pub(super) fn brief(&self, types: &Types, ty: TypeId) -> String {
        clip(&printable(&self.shallow(types, ty, 2).text), BRIEF_WIDTH)
    }

    /// The outermost constructor of a type, even if the type has a name.
    pub(super) fn unfolded(&self, types: &Types, ty: TypeId) -> String {
        let text = self.spell_shallow(types, ty, 2, MAX_ITEMS).text;
        clip(&printable(&text), 2 * BRIEF_WIDTH)
    }

    fn shallow(&self, types: &Types, ty: TypeId, depth: u8) -> Spelled {
        let shape = types.shape(ty);
        match self.named.get(&ty).or(self.declared.of(ty).first()) {
            _ if is_leaf(shape) => self.spell_shallow(types, ty, 1, 1),
            Some(name) => self.syntax.name(name),
            None if depth == 0 => self.syntax.name("…"),
            None => self.spell_shallow(types, ty, depth, 5),
        }
    }

    fn spell_shallow(&self, types: &Types, ty: TypeId, depth: u8, width: usize) -> Spelled {
        let child = &mut |child| self.shallow(types, child, depth - 1);
        Speller { syntax: self.syntax, types, width, child }.spell(types.shape(ty))
    }

    fn declare(&mut self, types: &Types, ty: TypeId, mentions: &Mentions) -> String {
        let mut budget = MAX_NODES;
        if let Shape::Nominal { repr, .. } = *types.shape(ty) {
            let body = self.mention(types, repr, mentions, &mut budget).text;
            return format!("{} := {body}", self.named[&ty]);
        }
        let body = self.spell(types, ty, mentions, &mut budget).text;
        self.syntax.declaration(&self.named[&ty], &body)
    }

    fn spell(
        &mut self,
        types: &Types,
        ty: TypeId,
        mentions: &Mentions,
        budget: &mut usize,
    ) -> Spelled {
        let syntax = self.syntax;
        let child = &mut |child| self.mention(types, child, mentions, budget);
        Speller { syntax, types, width: MAX_ITEMS, child }.spell(types.shape(ty))
    }

    /// Spells a type in place, or gives its name and notes that it needs declaring.
    fn mention(
        &mut self,
        types: &Types,
        ty: TypeId,
        mentions: &Mentions,
        budget: &mut usize,
    ) -> Spelled {
        let shape = types.shape(ty);
        if is_leaf(shape) {
            return self.shallow(types, ty, 0);
        }
        if !self.named.contains_key(&ty) {
            let declared = self.declared.of(ty).first();
            let nominal = is_nominal(shape);
            let in_place = mentions.get(&ty) == Some(&1) || is_small(types, ty, &self.named);
            if declared.is_none() && !nominal && in_place && *budget > 0 {
                *budget -= 1;
                return self.spell(types, ty, mentions, budget);
            }
            let name = match declared {
                _ if nominal => self.nominal_name(types, ty),
                Some(name) => name.clone(),
                None => self.invent(),
            };
            self.named.insert(ty, name);
            self.pending.push_back(ty);
        }
        self.syntax.name(&self.named[&ty])
    }

    /// A nominal type's name is part of the type, so it is used even where no alias names are.
    fn nominal_name(&self, types: &Types, ty: TypeId) -> String {
        self.spell_shallow(types, ty, 3, 5).text
    }

    fn invent(&mut self) -> String {
        loop {
            let name = format!("t{}", self.invented);
            self.invented += 1;
            if !self.declared.taken.contains(&name) {
                return name;
            }
        }
    }
}

/// How often each of the types nearest to a root is mentioned by the others.
type Mentions = FxHashMap<TypeId, u32>;

fn survey(types: &Types, root: TypeId) -> Mentions {
    let mut mentions = Mentions::from_iter([(root, 1)]);
    let mut pending = VecDeque::from([root]);
    for _ in 0..MAX_SURVEY {
        let Some(ty) = pending.pop_front() else { break };
        let mut children: Vec<TypeId> = types.shape(ty).children().collect();
        if matches!(types.shape(ty), Shape::Table(_)) {
            // A property that is read and written at one type is spelled once.
            children = children
                .chunk_by(|a, b| a == b)
                .flat_map(|run| &run[..run.len().div_ceil(2)])
                .copied()
                .collect();
        }
        for child in children {
            let count = mentions.entry(child).or_default();
            *count += 1;
            pending.extend((*count == 1).then_some(child));
        }
    }
    mentions
}

fn is_nominal(shape: &Shape<TypeId>) -> bool {
    matches!(shape, Shape::Nominal { .. })
}

/// A type that is shorter than any name for it.
fn is_leaf(shape: &Shape<TypeId>) -> bool {
    match shape {
        Shape::Tagged(variants) => variants.is_empty(),
        _ => shape.children().len() == 0,
    }
}

/// A type such as `List Str` or `Node?`, which is clearer written out, however often.
fn is_small(types: &Types, ty: TypeId, named: &FxHashMap<TypeId, String>) -> bool {
    let shape = types.shape(ty);
    let is_word = |child| named.contains_key(&child) || is_leaf(types.shape(child));
    let few = match shape {
        Shape::Tagged(variants) => variants.len() <= 2,
        _ => true,
    };
    few && shape.children().len() <= 3 && shape.children().all(is_word)
}
