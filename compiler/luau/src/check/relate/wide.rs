//! Written unions of many members, indexed so that no question about one member reads them all.

use std::rc::Rc;

use coil_types::{Literal, Name, Shape};
use rustc_hash::FxHashMap;

use super::Kinds;
use crate::ast::Bytes;
use crate::check::Checker;
use crate::graph::{Origin, Ty};

/// A union of fewer members is searched.
const NARROWEST: usize = 32;

/// What is known of each written union, or `None` for one that is not wide.
pub(in crate::check) type WideUnions = FxHashMap<Ty, Option<Rc<Wide>>>;

/// A wide union, none of whose members can change.
pub(in crate::check) struct Wide {
    pub members: Vec<Ty>,
    pub kinds: Kinds,
    /// For each field that is a string singleton in every member, the members with each string.
    /// `None` stands for the members themselves.
    tags: FxHashMap<Option<Name>, FxHashMap<Bytes, Vec<usize>>>,
}

impl Wide {
    pub(in crate::check) fn is_tagged_by(&self, field: &Name) -> bool {
        self.tags.contains_key(&Some(field.clone()))
    }

    /// The positions of the members whose `field` is `tag`, or that are `tag`. `nil` is never among them.
    pub(in crate::check) fn tagged(&self, field: Option<&Name>, tag: &[u8]) -> Option<&[usize]> {
        self.tags.get(&field.cloned())?.get(tag).map(Vec::as_slice)
    }
}

impl Checker<'_, '_> {
    pub(in crate::check) fn wide(&mut self, ty: Ty) -> Option<Rc<Wide>> {
        let ty = self.view(ty);
        let is_union = matches!(self.graph.shape(ty), Some(Shape::Union(_)));
        if !is_union || self.graph.origin(ty) != Origin::Written {
            return None;
        }
        if let Some(known) = self.wide_unions.get(&ty) {
            return known.clone();
        }
        // A member may lead back here through an intersection.
        self.wide_unions.insert(ty, None);
        let wide = self.index_members(ty).map(Rc::new);
        self.wide_unions.insert(ty, wide.clone());
        wide
    }

    /// The members of `union`, or of a wide one just those with a tag that `value` has.
    pub(in crate::check) fn members_like(&mut self, union: Ty, value: Ty) -> Vec<Ty> {
        let Some(wide) = self.wide(union) else { return self.leaves(union) };
        let properties = self.graph.table(value).into_iter().flat_map(|table| &table.properties);
        let fields = properties.filter_map(|it| Some((Some(&it.name), it.access.read?)));
        let tagged = [(None, value)].into_iter().chain(fields).find_map(|(field, ty)| {
            let Literal::Str(tag) = self.graph.value(ty)? else { return None };
            wide.tagged(field, tag)
        });
        match tagged {
            Some(positions) => positions.iter().map(|&position| wide.members[position]).collect(),
            None => wide.members.clone(),
        }
    }

    fn index_members(&mut self, union: Ty) -> Option<Wide> {
        let members = Some(self.leaves(union)).filter(|members| members.len() >= NARROWEST)?;
        let viewed: Vec<_> = members.iter().map(|&member| self.view(member)).collect();
        if viewed.iter().any(|&ty| self.graph.is_mutable(ty) || self.is_unchecked(ty)) {
            return None;
        }
        let kinds = viewed.iter().fold(Kinds::NONE, |sum, &member| sum.or(self.kinds(member)));
        let first = viewed.iter().find_map(|&member| self.graph.table(member));
        let names = first.into_iter().flat_map(|table| &table.properties);
        let fields: Vec<_> =
            names.map(|property| Some(property.name.clone())).chain([None]).collect();
        let index = |field: Option<Name>| {
            let positions = self.positions_by_tag(&viewed, field.as_ref())?;
            Some((field, positions))
        };
        Some(Wide { members, kinds, tags: fields.into_iter().filter_map(index).collect() })
    }

    fn positions_by_tag(
        &mut self,
        members: &[Ty],
        field: Option<&Name>,
    ) -> Option<FxHashMap<Bytes, Vec<usize>>> {
        let mut positions = FxHashMap::<_, Vec<_>>::default();
        for (position, &member) in members.iter().enumerate().filter(|(_, ty)| **ty != Ty::NIL) {
            let tag = match field {
                Some(name) => self.graph.table(member)?.property(name)?.access.read?,
                None => member,
            };
            let tag = self.view(tag);
            let Some(Shape::Singleton(Literal::Str(tag))) = self.graph.shape(tag) else {
                return None;
            };
            positions.entry(tag.clone()).or_default().push(position);
        }
        Some(positions)
    }
}
