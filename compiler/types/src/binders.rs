//! Canonical numbers for bound variables.
//!
//! The idea is credited to Gauthier and Pottier (2004). If each binder takes its number from the
//! variables that are free beneath it, and from nothing else, then types are equal up to renaming exactly
//! when their numbered unrollings are equal as plain trees. Here a binder takes the least numbers that are
//! not free beneath it, which keeps the graph finite even when a cycle hands its variable on:
//!
//! | Written | Numbered |
//! |---|---|
//! | `T = <a>(a) -> T` | `T = <0>(0) -> T` |
//! | `U = <a>(a) -> <b>(a) -> U` | `U = <0>(0) -> <1>(0) -> U` |
//! | `P<a> = <b>(a) -> P<b>` | `P0 = <1>(0) -> P1`, `P1 = <0>(1) -> P0` |

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::budget::Budget;
use crate::normalize::{Link, parents};
use crate::{Draft, DraftId, Shape, TypeError, Types, Variable};

/// A copy of what `roots` reach, with canonical numbers for its binders. Free variables keep theirs.
pub(crate) fn renumber(
    types: &Types,
    piece: &[Shape<Link>],
    roots: &[Link],
    budget: &mut Budget,
) -> Result<(Draft, Vec<DraftId>), TypeError> {
    let free = free_in_piece(types, piece);
    let free_in = |link| free_at(types, &free, link);
    let mut copies = Copies::default();
    let roots = roots.iter().map(|&root| copies.of(root, free_in(root).to_vec())).collect();

    let mut done = 0;
    while let Some(((link, images), &id)) = copies.nodes.get_index(done) {
        done += 1;
        let (link, images) = (*link, images.clone());
        let mut shape = match link {
            Link::Local(node) => piece[node as usize].clone(),
            Link::Stored(ty) if images == free_in(link) => {
                let existing = copies.draft.existing(ty);
                copies.draft.alias(id, existing);
                continue;
            }
            Link::Stored(ty) => types.shape(ty).map(Link::Stored),
        };
        let mut renaming: Vec<_> =
            free_in(link).iter().copied().zip(images.iter().copied()).collect();
        match &mut shape {
            Shape::Variable(variable) => *variable = images[0],
            Shape::Signature(signature) => {
                let chosen = least_unused(&signature.generics, &images);
                renaming.extend(signature.generics.iter().copied().zip(chosen.iter().copied()));
                renaming.sort_unstable();
                signature.generics = chosen;
            }
            _ => {}
        }
        budget.spend(shape.children().map(|child| 2 + free_in(child).len()).sum())?;
        let image = |old: &Variable| renaming[renaming.partition_point(|(from, _)| from < old)].1;
        let shape = shape.map(|child| copies.of(child, free_in(child).iter().map(image).collect()));
        copies.draft.define(id, shape);
    }
    Ok((copies.draft, roots))
}

/// New variables for `generics`: of the same kinds, in rising order, and none of them in `taken`.
pub(crate) fn least_unused(generics: &[Variable], taken: &[Variable]) -> Vec<Variable> {
    let mut taken = taken.to_vec();
    taken.sort_unstable();
    let unused = |is_pack| {
        let all = (0..).map(move |number| Variable { number, is_pack });
        all.filter(|variable| taken.binary_search(variable).is_err())
    };
    let mut supplies = [unused(false), unused(true)];
    generics.iter().filter_map(|old| supplies[usize::from(old.is_pack)].next()).collect()
}

/// The free variables of a node, sorted, given those of its children.
pub(crate) fn free_in_node<'a, T: Copy>(
    shape: &Shape<T>,
    of_child: impl FnMut(T) -> &'a [Variable],
) -> Vec<Variable> {
    if let Shape::Variable(variable) = shape {
        return vec![*variable];
    }
    let mut free: Vec<Variable> = shape.children().flat_map(of_child).copied().collect();
    free.sort_unstable();
    free.dedup();
    free.retain(|variable| !binds(shape, variable));
    free
}

/// The free variables of each node, sorted.
pub(crate) fn free_in_piece(types: &Types, piece: &[Shape<Link>]) -> Vec<Vec<Variable>> {
    let outside = |link: Link| link.stored().map_or(&[][..], |ty| types.free_variables(ty));
    let mut free: Vec<_> = piece.iter().map(|shape| free_in_node(shape, outside)).collect();
    let mut pending: Vec<(usize, Variable)> = Vec::new();
    for (node, variables) in free.iter().enumerate() {
        pending.extend(variables.iter().map(|&variable| (node, variable)));
    }
    let parents = if pending.is_empty() { Vec::new() } else { parents(piece) };
    while let Some((node, variable)) = pending.pop() {
        for &parent in parents[node].iter().filter(|&&parent| !binds(&piece[parent], &variable)) {
            if let Err(place) = free[parent].binary_search(&variable) {
                free[parent].insert(place, variable);
                pending.push((parent, variable));
            }
        }
    }
    free
}

/// The free variables at the end of a link, given the result of [`free_in_piece`].
pub(crate) fn free_at<'a>(
    types: &'a Types,
    free: &'a [Vec<Variable>],
    link: Link,
) -> &'a [Variable] {
    match link {
        Link::Local(node) => &free[node as usize],
        Link::Stored(ty) => types.free_variables(ty),
    }
}

fn binds<T>(shape: &Shape<T>, variable: &Variable) -> bool {
    matches!(shape, Shape::Signature(signature) if signature.generics.contains(variable))
}

/// One copy of a node for each choice of numbers for its free variables.
#[derive(Default)]
struct Copies {
    draft: Draft,
    nodes: IndexMap<(Link, Vec<Variable>), DraftId, FxBuildHasher>,
}

impl Copies {
    fn of(&mut self, link: Link, images: Vec<Variable>) -> DraftId {
        *self.nodes.entry((link, images)).or_insert_with(|| self.draft.reserve())
    }
}
