//! Reads types: the declarations together, since they may be recursive, and the rest one by one.

use coil_source::Diagnostic;
use coil_types::{Draft, DraftId, Shape, TypeId, Types};

use crate::text::Parsed;
use crate::text::names::Scope;
use crate::text::syntax::{Name, Type, TypeNode};

type Declared = (Scope<TypeId>, Vec<(String, TypeId)>);

/// The declarations as they are written, with a node for each of them and then for each of `others`.
pub(in crate::text) fn written(
    declarations: &[(Name, Type)],
    others: &[Type],
) -> Parsed<(Draft, Vec<DraftId>)> {
    let (mut draft, mut positions) = (Draft::new(), Scope::new("type"));
    let bodies = || declarations.iter().map(|(_, ty)| ty).chain(others);
    let ids: Vec<DraftId> = bodies().map(|_| draft.reserve()).collect();
    for (position, (name, _)) in declarations.iter().enumerate() {
        positions.declare(name, position)?;
        draft.name(ids[position], name.text.as_str());
    }
    refuse_bare_cycles(declarations, &positions)?;
    for (ty, &id) in bodies().zip(&ids) {
        let body = build(ty, |name| Ok(ids[positions.get(name)?]), |shape| draft.add(shape))?;
        draft.alias(id, body);
    }
    Ok((draft, ids))
}

pub(super) fn declare(declarations: &[(Name, Type)], types: &mut Types) -> Parsed<Declared> {
    let (draft, ids) = written(declarations, &[])?;
    let normalized = types
        .normalize(draft)
        .map_err(|error| Diagnostic::error(declarations[0].0.span, error.to_string()))?;
    let (mut scope, mut names) = (Scope::new("type"), vec![]);
    for ((name, _), id) in declarations.iter().zip(ids) {
        scope.declare(name, normalized[id])?;
        names.push((name.text.clone(), normalized[id]));
    }
    Ok((scope, names))
}

pub(in crate::text) fn intern(
    ty: &Type,
    scope: &Scope<TypeId>,
    types: &mut Types,
) -> Parsed<TypeId> {
    build(ty, |name| scope.get(name), |shape| types.intern(shape))
}

fn build<T: Copy>(
    ty: &Type,
    named: impl Fn(&Name) -> Parsed<T>,
    mut add: impl FnMut(Shape<T>) -> T,
) -> Parsed<T> {
    let mut built: Vec<T> = vec![];
    for node in &ty.0 {
        built.push(match node {
            TypeNode::Named(name) => named(name)?,
            TypeNode::Shape(shape) => add(shape.map(|child| built[child])),
        });
    }
    Ok(built[built.len() - 1])
}

/// `type A = B` and `type B = A` describe no type.
fn refuse_bare_cycles(declarations: &[(Name, Type)], positions: &Scope<usize>) -> Parsed<()> {
    let mut reached_from = vec![None; declarations.len()];
    for start in 0..declarations.len() {
        let mut at = start;
        while let (name, ty) = &declarations[at]
            && let [TypeNode::Named(next)] = &ty.0[..]
        {
            match reached_from[at].replace(start) {
                None => at = positions.get(next)?,
                Some(earlier) if earlier != start => break,
                Some(_) => {
                    let message = format!("the type `{}` is only a name for itself", name.text);
                    return Err(Diagnostic::error(name.span, message));
                }
            }
        }
    }
    Ok(())
}
