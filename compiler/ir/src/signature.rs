//! The type rule of every operation. The verifier checks against it, and the parser infers from it.

use coil_types::{Int, Shape, TypeId, Types, Variant};
use smallvec::{SmallVec, smallvec};

use crate::scalar::Kind;
use crate::text::describe;
use crate::{Binary, FunctionId, Memory, Op, Program, Sequence, Unary};

/// What an operation takes and gives.
pub(crate) struct Signature {
    pub params: SmallVec<[Wanted; 4]>,
    pub result: Wanted,
}

/// A type that a rule asks for, which the table may not hold yet.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wanted {
    Type(TypeId),
    Bool,
    Int(Int),
    Str,
    Unit,
}

/// What is known of one instruction. These few facts decide all its other types.
pub(crate) struct Rule<'a> {
    pub program: &'a Program,
    pub types: &'a Types,
    /// How many operands it has.
    pub count: usize,
    /// The type of its first operand; for `Memory::Fill`, of its second.
    pub subject: Option<TypeId>,
    pub result: Option<TypeId>,
}

const U64: Wanted = Wanted::Int(Int::U64);

impl Wanted {
    pub(crate) fn accepts(self, ty: TypeId, types: &Types) -> bool {
        match self {
            Self::Type(wanted) => wanted == ty,
            _ => *types.shape(ty) == self.shape(types),
        }
    }

    pub(crate) fn intern(self, types: &mut Types) -> TypeId {
        match self {
            Self::Type(ty) => ty,
            _ => types.intern(self.shape(types)),
        }
    }

    pub(crate) fn shape(self, types: &Types) -> Shape<TypeId> {
        match self {
            Self::Type(ty) => types.shape(ty).clone(),
            Self::Bool => Shape::Bool,
            Self::Int(int) => Shape::Int(int),
            Self::Str => Shape::Str,
            Self::Unit => Shape::Record(vec![]),
        }
    }
}

/// Whether a type is `Str` or `List U8`.
pub(crate) fn is_bytes(ty: TypeId, types: &Types) -> bool {
    match *types.shape(ty) {
        Shape::List(item) => *types.shape(item) == Shape::Int(Int::U8),
        ref shape => *shape == Shape::Str,
    }
}

fn takes(params: &[Wanted], result: Wanted) -> Result<Signature, String> {
    Ok(Signature { params: params.into(), result })
}

fn takes_types(params: impl IntoIterator<Item = TypeId>, result: TypeId) -> Signature {
    Signature {
        params: params.into_iter().map(Wanted::Type).collect(),
        result: Wanted::Type(result),
    }
}

impl Rule<'_> {
    /// The signature of `op`, or why it can have none. Every handle must name something.
    pub(crate) fn signature(&self, op: &Op) -> Result<Signature, String> {
        let program = self.program;
        match *op {
            Op::Scalar(value) => {
                self.check_scalar(self.result()?, value)?;
                Ok(takes_types([], self.result()?))
            }
            Op::Constant(id) => Ok(takes_types([], program.constants[id].ty)),
            Op::Unary(_)
            | Op::Arithmetic(..)
            | Op::Overflows(_)
            | Op::Binary(_)
            | Op::Compare(_) => self.on_scalars(op),
            Op::Equal => takes(&[Wanted::Type(self.subject()?); 2], Wanted::Bool),
            Op::Convert | Op::Reinterpret => self.conversion(op),
            Op::Record => match self.types.shape(self.result()?) {
                Shape::Record(fields) => {
                    Ok(takes_types(fields.iter().map(|f| f.ty), self.result()?))
                }
                Shape::Tuple(items) => Ok(takes_types(items.iter().copied(), self.result()?)),
                _ => Err(self.not_a(self.result()?, "a record or a tuple")),
            },
            Op::Field(position) => {
                let field = match self.types.shape(self.subject()?) {
                    Shape::Record(fields) => fields.get(position as usize).map(|field| field.ty),
                    Shape::Tuple(items) => items.get(position as usize).copied(),
                    _ => return Err(self.not_a(self.subject()?, "a record or a tuple")),
                };
                Ok(takes_types(self.subject, self.found(field, position)?))
            }
            Op::Variant(number) => {
                let payload = &self.variant(self.result()?, number)?.payload;
                Ok(takes_types(payload.iter().copied(), self.result()?))
            }
            Op::Payload { variant, field } => {
                let payload = &self.variant(self.subject()?, variant)?.payload;
                Ok(takes_types(
                    self.subject,
                    self.found(payload.get(field as usize).copied(), field)?,
                ))
            }
            Op::Tag => match self.types.shape(self.subject()?) {
                Shape::Tagged(_) => takes(&[Wanted::Type(self.subject()?)], Wanted::Int(Int::U32)),
                _ => Err(self.not_a(self.subject()?, "a union")),
            },
            Op::Cell => match self.types.shape(self.result()?) {
                Shape::Ref(fields) => Ok(takes_types(fields.iter().map(|f| f.ty), self.result()?)),
                Shape::Box(content) => Ok(takes_types([*content], self.result()?)),
                _ => Err(self.not_a(self.result()?, "a Ref or a Box")),
            },
            Op::Load(at) | Op::Take(at) | Op::Store(at) | Op::Put(at) => self.on_cell(op, at),
            Op::Address => takes(&[Wanted::Type(self.subject()?)], U64),
            Op::Identity => match self.types.shape(self.subject()?) {
                Shape::Ref(_) | Shape::Function { .. } => {
                    takes(&[Wanted::Type(self.subject()?)], U64)
                }
                _ => Err(self.not_a(self.subject()?, "a Ref or a function")),
            },
            Op::LoadGlobal(id) => Ok(takes_types([], program.globals[id].ty)),
            Op::StoreGlobal(id) => takes(&[Wanted::Type(program.globals[id].ty)], Wanted::Unit),
            Op::Sequence(op) => self.on_sequence(op),
            Op::Call(id) => {
                let callee = &program.functions[id];
                Ok(takes_types(callee.params().iter().map(|&p| callee.values[p]), callee.result))
            }
            Op::Closure(id) => self.closure(id),
            Op::CallClosure => match self.types.shape(self.subject()?) {
                Shape::Function { params, result } => {
                    Ok(takes_types(self.subject.iter().chain(params).copied(), *result))
                }
                _ => Err(self.not_a(self.subject()?, "a function")),
            },
            Op::CallExtern(id) => {
                let callee = &program.externs[id];
                Ok(takes_types(callee.params.iter().copied(), callee.result))
            }
            Op::Memory(ref op) => self.on_memory(op),
        }
    }

    /// Whether `value` is the way to write a scalar of type `ty`.
    pub(crate) fn check_scalar(&self, ty: TypeId, value: i128) -> Result<(), String> {
        match Kind::of(self.types.shape(ty)) {
            Some(kind) if kind.wrap(value) == value => Ok(()),
            Some(_) => Err(format!("{value} is out of range for `{}`", self.name(ty))),
            None => Err(self.not_a(ty, "a number or a Bool")),
        }
    }

    pub(crate) fn variant(&self, union: TypeId, number: u32) -> Result<&Variant<TypeId>, String> {
        let Shape::Tagged(variants) = self.types.shape(union) else {
            return Err(self.not_a(union, "a union"));
        };
        let missing = || format!("`{}` has no variant {number}", self.name(union));
        variants.get(number as usize).ok_or_else(missing)
    }

    pub(crate) fn name(&self, ty: TypeId) -> String {
        describe(self.types.shape(ty), self.program, self.types)
    }

    pub(crate) fn not_a(&self, ty: TypeId, kind: &str) -> String {
        format!("expected {kind}, found `{}`", self.name(ty))
    }

    fn subject(&self) -> Result<TypeId, String> {
        self.subject.ok_or_else(|| "an operand is missing".into())
    }

    fn result(&self) -> Result<TypeId, String> {
        self.result.ok_or_else(|| "the type of the result must be written".into())
    }

    fn found(&self, field: Option<TypeId>, position: u32) -> Result<TypeId, String> {
        let subject = self.subject()?;
        field.ok_or_else(|| format!("`{}` has no field {position} here", self.name(subject)))
    }

    fn on_scalars(&self, op: &Op) -> Result<Signature, String> {
        let ty = self.subject()?;
        let kind = Kind::of(self.types.shape(ty));
        let (int, float) = (matches!(kind, Some(Kind::Int(_))), kind.is_some_and(Kind::is_float));
        let (allowed, wanted) = match op {
            Op::Unary(Unary::Not) | Op::Binary(Binary::And | Binary::Or | Binary::Xor) => {
                (int || kind == Some(Kind::Bool), "an integer or a Bool")
            }
            Op::Binary(Binary::MulHigh) => (kind == Some(Kind::Int(Int::U64)), "`U64`"),
            Op::Arithmetic(..) | Op::Binary(Binary::Div) => (int || float, "a number"),
            Op::Unary(Unary::LeadingZeros | Unary::TrailingZeros | Unary::CountOnes)
            | Op::Overflows(_)
            | Op::Binary(_) => (int, "an integer"),
            Op::Unary(_) => (float, "a float"),
            _ => (kind.is_some(), "a number or a Bool"),
        };
        match op {
            _ if !allowed => Err(self.not_a(ty, wanted)),
            Op::Unary(_) => Ok(takes_types([ty], ty)),
            Op::Overflows(_) | Op::Compare(_) => takes(&[Wanted::Type(ty); 2], Wanted::Bool),
            _ => Ok(takes_types([ty, ty], ty)),
        }
    }

    fn conversion(&self, op: &Op) -> Result<Signature, String> {
        let (from, to) = (self.subject()?, self.result()?);
        let allowed = match (Kind::of(self.types.shape(from)), Kind::of(self.types.shape(to)), op) {
            (Some(a), Some(b), Op::Convert) => {
                let wide = a.bits().max(b.bits()) == 128;
                b != Kind::Bool && !(wide && (a.is_float() || b.is_float()))
            }
            (Some(a), Some(b), _) => a.bits() == b.bits() && a.is_float() != b.is_float(),
            (_, _, Op::Convert) => false,
            _ => from != to && is_bytes(from, self.types) && is_bytes(to, self.types),
        };
        if !allowed {
            return Err(format!("this cannot turn `{}` into `{}`", self.name(from), self.name(to)));
        }
        Ok(takes_types([from], to))
    }

    fn on_cell(&self, op: &Op, position: u32) -> Result<Signature, String> {
        let cell = self.subject()?;
        let field = match (self.types.shape(cell), op) {
            (Shape::Ref(fields), _) => fields.get(position as usize).map(|field| field.ty),
            (Shape::Box(content), Op::Load(_)) => (position == 0).then_some(*content),
            (_, Op::Load(_)) => return Err(self.not_a(cell, "a Ref or a Box")),
            _ => return Err(self.not_a(cell, "a Ref")),
        };
        let field = self.found(field, position)?;
        match op {
            Op::Load(_) | Op::Take(_) => Ok(takes_types([cell], field)),
            _ => takes(&[Wanted::Type(cell), Wanted::Type(field)], Wanted::Unit),
        }
    }

    fn on_sequence(&self, op: Sequence) -> Result<Signature, String> {
        let ty = if op == Sequence::New { self.result()? } else { self.subject()? };
        let item = match *self.types.shape(ty) {
            Shape::List(item) => Wanted::Type(item),
            Shape::Str => Wanted::Int(Int::U8),
            _ => return Err(self.not_a(ty, "a List or a Str")),
        };
        let all = Wanted::Type(ty);
        match op {
            Sequence::New => Ok(Signature { params: smallvec![item; self.count], result: all }),
            Sequence::Len => takes(&[all], U64),
            Sequence::Get | Sequence::Take => takes(&[all, U64], item),
            Sequence::Set | Sequence::Put => takes(&[all, U64, item], all),
            Sequence::Swap | Sequence::Slice => takes(&[all, U64, U64], all),
            Sequence::Append => takes(&[all, item], all),
            Sequence::Concat => takes(&[all, all], all),
            Sequence::Reserve => takes(&[all, U64], all),
        }
    }

    fn closure(&self, id: FunctionId) -> Result<Signature, String> {
        let (callee, ty) = (&self.program.functions[id], self.result()?);
        let Shape::Function { params, result } = self.types.shape(ty) else {
            return Err(self.not_a(ty, "a function"));
        };
        let all = callee.param_types();
        match all.strip_suffix(params.as_slice()) {
            Some(captures) if *result == callee.result => {
                Ok(takes_types(captures.iter().copied(), ty))
            }
            _ => Err(format!("no closure over `{}` has type `{}`", callee.name, self.name(ty))),
        }
    }

    fn on_memory(&self, op: &Memory) -> Result<Signature, String> {
        let of_variant = |number: Option<u32>, result| {
            number.map(|number| self.variant(self.subject()?, number)).transpose()?;
            takes(&[Wanted::Type(self.subject()?)], result)
        };
        match *op {
            Memory::Trim => of_variant(None, Wanted::Unit),
            Memory::Retain(variant) | Memory::Release(variant) => of_variant(variant, Wanted::Unit),
            Memory::IsUnique(variant) => of_variant(Some(variant), Wanted::Bool),
            Memory::ReleaseShared(variant) => of_variant(Some(variant), Wanted::Unit),
            Memory::Token(variant)
            | Memory::Duplicate(variant)
            | Memory::SlotAddress { variant, .. } => of_variant(Some(variant), U64),
            Memory::Free { .. } => takes(&[U64], Wanted::Unit),
            Memory::Reuse { variant, .. } => {
                let mut signature = self.signature(&Op::Variant(variant))?;
                signature.params.insert(0, U64);
                Ok(signature)
            }
            Memory::Hole => Ok(takes_types([], self.result()?)),
            Memory::Local | Memory::Allocate { .. } => takes(&[], U64),
            Memory::Fill => takes(&[U64, Wanted::Type(self.subject()?)], Wanted::Unit),
            Memory::Read => takes(&[U64], Wanted::Type(self.result()?)),
        }
    }
}
