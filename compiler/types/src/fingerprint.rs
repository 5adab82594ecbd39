//! Fingerprints, and the bytes that they hash.
//!
//! A type on no cycle hashes its constructor and its children's fingerprints. A cyclic component hashes
//! its members in canonical order, with a rank for each edge that stays inside; a member then hashes
//! that and its own rank. Changing anything here changes every saved layout.

use std::fmt;

use smallvec::SmallVec;

use crate::{Access, Literal, Pack, Shape, Tail, Variable};

/// A hash of a type that is the same in every run, module and table. It prints as 32 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fingerprint(u128);

/// How a child is written in the encoding of its parent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Child {
    /// Left out.
    Masked,
    /// The member of the same component with this rank.
    Rank(u32),
    Outside(Fingerprint),
}

impl Fingerprint {
    /// Of a type on no cycle, from its encoding.
    pub(crate) fn of_node(encoding: &[u8]) -> Self {
        let hash = blake3::hash(encoding);
        Self(u128::from_be_bytes(*hash.as_bytes().first_chunk().expect("a hash has 32 bytes")))
    }

    pub(crate) fn of_member(component: &blake3::Hash, rank: u32) -> Self {
        // No encoding of a shape starts with this byte.
        let mut bytes = [u8::MAX; 37];
        bytes[1..33].copy_from_slice(component.as_bytes());
        bytes[33..].copy_from_slice(&rank.to_le_bytes());
        Self::of_node(&bytes)
    }

    pub(crate) fn low_bits(self) -> u32 {
        self.0 as u32
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Appends a shape and its children. No encoding is a prefix of another.
pub(crate) fn encode<T: Copy>(shape: &Shape<T>, child: impl FnMut(T) -> Child, out: &mut Vec<u8>) {
    encode_label(shape, out);
    let mut children: SmallVec<[Child; 8]> = shape.children().map(child).collect();
    if shape.is_set() {
        children.sort_unstable();
    }
    for child in children {
        match child {
            Child::Masked => out.push(0),
            Child::Rank(rank) => {
                out.push(1);
                out.extend_from_slice(&rank.to_le_bytes());
            }
            Child::Outside(fingerprint) => {
                out.push(2);
                out.extend_from_slice(&fingerprint.0.to_be_bytes());
            }
        }
    }
}

/// Appends everything about a shape but its children.
pub(crate) fn encode_label<T>(shape: &Shape<T>, out: &mut Vec<u8>) {
    let out = &mut Encoder(out);
    match shape {
        Shape::Bool => out.tag(0),
        Shape::Int(int) => out.tag(1).tag(int.bits() as u8).tag(int.is_signed().into()),
        Shape::F32 => out.tag(2),
        Shape::F64 => out.tag(3),
        Shape::Str => out.tag(4),
        Shape::List(_) => out.tag(5),
        Shape::Record(fields) => out.tag(6).each(fields, |out, field| out.name(&field.name)),
        Shape::Tuple(items) => out.tag(7).number(items.len()),
        Shape::Tagged(variants) => {
            out.tag(8).each(variants, |out, v| out.name(&v.name).number(v.payload.len()))
        }
        Shape::Function { params, .. } => out.tag(9).number(params.len()),
        Shape::Box(_) => out.tag(10),
        Shape::Ref(fields) => out.tag(11).each(fields, |out, field| out.name(&field.name)),
        Shape::Nominal { name, args, .. } => out.tag(12).name(name).number(args.len()),
        Shape::Never => out.tag(13),
        Shape::Unknown => out.tag(14),
        Shape::Any => out.tag(15),
        Shape::Singleton(Literal::Nil) => out.tag(16),
        Shape::Singleton(Literal::Bool(value)) => out.tag(17).tag((*value).into()),
        Shape::Singleton(Literal::Str(bytes)) => out.tag(18).bytes(bytes),
        Shape::Primitive(name) => out.tag(19).name(name),
        Shape::Union(members) => out.tag(20).number(members.len()),
        Shape::Intersection(members) => out.tag(21).number(members.len()),
        Shape::Negation(_) => out.tag(22),
        Shape::Table(table) => out
            .tag(23)
            .each(&table.properties, |out, p| out.name(&p.name).access(&p.access))
            .each(table.indexer.as_slice(), |out, indexer| out.access(&indexer.access))
            .tag(table.metatable.is_some().into()),
        Shape::Signature(signature) => out
            .tag(24)
            .each(&signature.generics, Encoder::variable)
            .pack(&signature.params)
            .pack(&signature.results),
        Shape::Pack(pack) => out.tag(25).pack(pack),
        Shape::Variable(variable) => out.tag(26).variable(variable),
        Shape::Opaque { name, args } => out.tag(27).name(name).number(args.len()),
        Shape::Application { function, args } => out.tag(28).name(function).number(args.len()),
    };
}

struct Encoder<'a>(&'a mut Vec<u8>);

impl Encoder<'_> {
    fn tag(&mut self, tag: u8) -> &mut Self {
        self.0.push(tag);
        self
    }

    fn number(&mut self, number: usize) -> &mut Self {
        self.0.extend_from_slice(&(number as u32).to_le_bytes());
        self
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.number(bytes.len()).0.extend_from_slice(bytes);
        self
    }

    fn name(&mut self, name: &str) -> &mut Self {
        self.bytes(name.as_bytes())
    }

    fn variable(&mut self, variable: &Variable) -> &mut Self {
        self.tag(variable.is_pack.into()).number(variable.number as usize)
    }

    fn access<T>(&mut self, access: &Access<T>) -> &mut Self {
        self.tag(access.read.is_some().into()).tag(access.write.is_some().into())
    }

    fn pack<T>(&mut self, pack: &Pack<T>) -> &mut Self {
        self.number(pack.items.len()).tag(match pack.tail {
            Tail::Closed => 0,
            Tail::Repeat(_) => 1,
            Tail::Spread(_) => 2,
        })
    }

    fn each<T>(
        &mut self,
        items: &[T],
        item: for<'e> fn(&'e mut Self, &T) -> &'e mut Self,
    ) -> &mut Self {
        items.iter().fold(self.number(items.len()), item)
    }
}
