//! The types of a specialised module, with the measures that translation needs of each.

use std::fmt;
use std::sync::Arc;

use rspirv::spirv::{Decoration, Dim, Op, StorageClass};
use rustc_hash::FxHashMap;
use ulpine_ir as ir;

use super::layout::{Extent, Layout};
use crate::error::{ensure, invalid, unsupported};
use crate::module::decorations::Decorations;
use crate::module::instruction::{Id, Instruction, enumerant};
use crate::{Result, Scalar, limits};

impl Scalar {
    /// The width in bits. A bool counts as 32.
    pub fn bits(self) -> u32 {
        match self {
            Self::Bool => 32,
            Self::Int(bits) | Self::Uint(bits) | Self::Float(bits) => bits.into(),
        }
    }

    pub(crate) fn bytes(self) -> u32 {
        self.bits() / 8
    }

    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Int(_) | Self::Uint(_))
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// The same type but for its sign, which only instructions give a meaning.
    pub(crate) fn unsigned(self) -> Self {
        if let Self::Int(bits) = self { Self::Uint(bits) } else { self }
    }

    /// What holds it in the IR. Narrow integers are zero-extended; an f16 is an f32 of equal value.
    pub(crate) fn ir(self) -> ir::Type {
        match self.unsigned() {
            Self::Bool => ir::Type::Bool,
            Self::Float(64) => ir::Type::F64,
            Self::Float(_) => ir::Type::F32,
            Self::Uint(64) => ir::Type::I64,
            _ => ir::Type::I32,
        }
    }

    pub(crate) fn declared_by(inst: Instruction) -> Result<Self> {
        match (inst.op, inst.operands) {
            (Op::TypeBool, _) => Ok(Self::Bool),
            (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), 0]) => Ok(Self::Uint(bits as u8)),
            (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), 1]) => Ok(Self::Int(bits as u8)),
            (Op::TypeFloat, &[bits @ (16 | 32 | 64)]) => Ok(Self::Float(bits as u8)),
            _ => Err(invalid!("%{} is not a valid scalar type", inst.result)),
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Int(bits) => write!(f, "i{bits}"),
            Self::Uint(bits) => write!(f, "u{bits}"),
            Self::Float(bits) => write!(f, "f{bits}"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Type {
    pub id: Id,
    pub kind: Kind,
    /// Equal for types whose values are interchangeable: all but signs and decorations agree.
    shape: u32,
    /// Whether a value of it is just a list of scalars.
    pub is_plain: bool,
    /// The length of that list.
    pub scalars: u32,
    /// The IR variables that a variable of it takes: its scalars, counting each array's once.
    pub leaves: u32,
    /// The nodes of its fully expanded tree, which bounds the work of walking it.
    pub parts: u32,
    depth: u32,
    pub extent: Extent,
}

#[derive(Debug)]
pub(crate) enum Kind {
    /// `void`, or the type of a function.
    Nothing,
    Scalar(Scalar),
    Vector(Arc<Type>, u32),
    Matrix(Arc<Type>, u32),
    Array {
        element: Arc<Type>,
        length: Option<u32>,
        stride: Option<u32>,
    },
    Struct(Vec<Member>),
    /// The pointee is named by id, as it may be declared later.
    Pointer {
        class: StorageClass,
        pointee: Id,
        stride: Option<u32>,
    },
    Image(Image),
    Sampler,
    SampledImage(Image),
}

#[derive(Debug)]
pub(crate) struct Member {
    pub ty: Arc<Type>,
    /// The scalars and the leaves of the members before it.
    pub first_scalar: u32,
    pub first_leaf: u32,
    pub packed_offset: u32,
    pub offset: u32,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Image {
    pub dim: Dim,
    pub arrayed: bool,
    pub is_multisampled: bool,
    pub is_storage: bool,
}

/// The scalars of a variable pointer: what it points into, the array element, and the offset.
pub(crate) const POINTER_SCALARS: usize = 3;

impl Type {
    pub fn matches(&self, other: &Self) -> bool {
        self.shape == other.shape
    }

    /// Fails unless a value of this type can stand where `expected` is needed.
    pub fn expect(&self, expected: &Self) -> Result<()> {
        ensure!(self.matches(expected), "expected {expected}, found {self}");
        Ok(())
    }

    /// The component type and count of a scalar or vector.
    pub fn components(&self) -> Result<(Scalar, usize)> {
        match &self.kind {
            Kind::Scalar(scalar) => Ok((*scalar, 1)),
            Kind::Vector(component, count) => Ok((component.components()?.0, *count as usize)),
            _ => Err(invalid!("expected a scalar or a vector, found {self}")),
        }
    }

    /// The component type, the columns and the rows of a scalar, vector or matrix.
    pub fn dimensions(&self) -> Result<(Scalar, usize, usize)> {
        let (column, columns) = match &self.kind {
            Kind::Matrix(column, columns) => (&**column, *columns as usize),
            _ => (self, 1),
        };
        column.components().map(|(scalar, rows)| (scalar, columns, rows))
    }

    /// The element type and the length of a vector, matrix or array. An unsized one has length 0.
    pub fn elements(&self) -> Option<(&Self, u32)> {
        self.kind.elements()
    }

    /// What is left under all levels of arrays.
    pub fn without_arrays(&self) -> &Self {
        match &self.kind {
            Kind::Array { element, .. } => element.without_arrays(),
            _ => self,
        }
    }

    /// Member or element `index`, and the scalars before it.
    pub fn part(&self, index: u32) -> Result<(&Self, u32)> {
        let part = match &self.kind {
            Kind::Struct(members) => members.get(index as usize).map(|m| (&*m.ty, m.first_scalar)),
            _ => (self.elements().filter(|&(_, length)| index < length))
                .map(|(element, _)| (element, index.saturating_mul(element.scalars))),
        };
        part.ok_or_else(|| invalid!("{self} has no part {index}"))
    }

    /// The scalars of a type that is plain and has no parts.
    pub fn own_scalars(&self) -> &[Scalar] {
        match &self.kind {
            Kind::Scalar(scalar) => std::slice::from_ref(scalar),
            Kind::Pointer { class: StorageClass::PhysicalStorageBuffer, .. } => &[Scalar::Uint(64)],
            Kind::Pointer { .. } if self.is_plain => &[Scalar::Uint(32); POINTER_SCALARS],
            _ => &[],
        }
    }

    /// Fails unless values of this type are lists of scalars, and short enough.
    pub fn expect_plain(&self) -> Result<()> {
        ensure!(self.is_plain, "a value of {self} cannot be used here");
        limits::VALUE_PARTS.check(self.parts.into()).map(drop)
    }

    /// The type of each scalar of a value.
    pub fn scalar_types(&self) -> Result<smallvec::SmallVec<[Scalar; 16]>> {
        self.expect_plain()?;
        let mut scalars = smallvec::SmallVec::new();
        self.walk(Layout::Packed, 0, &mut |scalar, _| scalars.push(scalar));
        Ok(scalars)
    }
}

impl Kind {
    pub fn elements(&self) -> Option<(&Type, u32)> {
        match self {
            Self::Vector(element, length) | Self::Matrix(element, length) => Some((element, *length)),
            Self::Array { element, length, .. } => Some((element, length.unwrap_or(0))),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Scalar(scalar) => write!(f, "{scalar}"),
            Kind::Vector(component, count) => write!(f, "a vector of {count} {component}"),
            Kind::Matrix(..) => write!(f, "matrix type %{}", self.id),
            Kind::Array { .. } => write!(f, "array type %{}", self.id),
            Kind::Struct(_) => write!(f, "structure type %{}", self.id),
            Kind::Pointer { class, .. } => write!(f, "{class:?} pointer type %{}", self.id),
            _ => write!(f, "type %{}", self.id),
        }
    }
}

/// The types declared so far.
#[derive(Debug, Default)]
pub(crate) struct Types {
    by_id: FxHashMap<Id, Arc<Type>>,
    shapes: FxHashMap<Vec<u32>, u32>,
}

impl Types {
    pub fn get(&self, id: Id) -> Result<&Arc<Type>> {
        self.by_id.get(&id).ok_or_else(|| invalid!("%{id} is not a type declared before its use"))
    }

    /// The storage class and the pointee of a pointer type.
    pub fn pointee(&self, pointer: &Type) -> Result<(StorageClass, &Type)> {
        match pointer.kind {
            Kind::Pointer { class, pointee, .. } => Ok((class, self.get(pointee)?)),
            _ => Err(invalid!("expected a pointer, found {pointer}")),
        }
    }

    /// Adds the type that `inst` declares. `length` is that of an `OpTypeArray`.
    pub fn declare(&mut self, inst: Instruction, length: Option<u32>, decorations: &Decorations) -> Result<()> {
        let id = if inst.op == Op::TypeForwardPointer { inst.first::<1>()?[0] } else { inst.result };
        let kind = self.kind(inst, length, decorations)?;
        let key = self.shape_key(&kind)?;
        let next = self.shapes.len() as u32;
        let shape = *self.shapes.entry(key).or_insert(next);
        let ty = measure(id, kind, shape);
        limits::TYPE_NESTING.check(ty.depth.into())?;
        let earlier = self.by_id.insert(id, Arc::new(ty));
        ensure!(earlier.is_none_or(|ty| ty.shape == shape), "%{id} is declared as two types");
        Ok(())
    }

    fn kind(&self, inst: Instruction, length: Option<u32>, d: &Decorations) -> Result<Kind> {
        let stride = d.get(inst.result, Decoration::ArrayStride);
        Ok(match (inst.op, inst.operands) {
            (Op::TypeVoid | Op::TypeFunction, _) => Kind::Nothing,
            (Op::TypeBool | Op::TypeInt | Op::TypeFloat, _) => Kind::Scalar(Scalar::declared_by(inst)?),
            (Op::TypeVector, &[component, count]) => {
                let component = self.get(component)?;
                let valid = matches!((&component.kind, count), (Kind::Scalar(_), 2..=4));
                ensure!(valid, "a vector must have 2 to 4 scalars");
                Kind::Vector(component.clone(), count)
            }
            (Op::TypeMatrix, &[column, count]) => {
                let column = self.get(column)?;
                let valid = matches!((column.components()?, count), ((Scalar::Float(_), 2..), 2..=4));
                ensure!(valid, "a matrix must have 2 to 4 vectors of floats");
                Kind::Matrix(column.clone(), count)
            }
            (Op::TypeArray | Op::TypeRuntimeArray, &[element, ..]) => {
                Kind::Array { element: self.get(element)?.clone(), length, stride }
            }
            (Op::TypeStruct, ids) => {
                let members = ids.iter().map(|&id| self.get(id)).collect::<Result<Vec<_>>>()?;
                Kind::Struct(super::layout::place_members(inst.result, &members, d))
            }
            (Op::TypePointer, &[class, pointee]) | (Op::TypeForwardPointer, &[pointee, class]) => {
                let class = enumerant(class, StorageClass::from_u32)?;
                Kind::Pointer { class, pointee, stride }
            }
            (Op::TypeImage, &[_, dim, _depth, arrayed, multisampled, sampled, ..]) => {
                let dim = enumerant(dim, Dim::from_u32)?;
                Kind::Image(Image {
                    dim,
                    arrayed: arrayed != 0,
                    is_multisampled: multisampled != 0,
                    is_storage: sampled == 2,
                })
            }
            (Op::TypeSampler, _) => Kind::Sampler,
            (Op::TypeSampledImage, &[image]) => match self.get(image)?.kind {
                Kind::Image(image) => Kind::SampledImage(image),
                _ => return Err(invalid!("%{image} is not an image type")),
            },
            (op, _) => return Err(unsupported!("Op{op:?}")),
        })
    }

    fn shape_key(&self, kind: &Kind) -> Result<Vec<u32>> {
        Ok(match kind {
            Kind::Nothing => vec![0],
            Kind::Scalar(scalar) => vec![1, scalar.ir() as u32, scalar.bits()],
            Kind::Vector(component, count) => vec![2, component.shape, *count],
            Kind::Matrix(column, count) => vec![3, column.shape, *count],
            Kind::Array { element, length, .. } => vec![4, element.shape, length.unwrap_or(0)],
            Kind::Struct(members) => [5].into_iter().chain(members.iter().map(|m| m.ty.shape)).collect(),
            Kind::Pointer { class: StorageClass::PhysicalStorageBuffer, .. } => vec![6],
            Kind::Pointer { class, pointee, .. } => vec![7, *class as u32, self.get(*pointee)?.shape],
            Kind::Image(image) => vec![8, image.dim as u32, image.arrayed.into()],
            Kind::SampledImage(image) => vec![9, image.dim as u32, image.arrayed.into()],
            Kind::Sampler => vec![10],
        })
    }
}

/// Counts saturate: a huge type is harmless until a value or a variable has it.
fn measure(id: Id, kind: Kind, shape: u32) -> Type {
    use StorageClass::{PhysicalStorageBuffer, StorageBuffer, Workgroup};
    let extent = Extent::of(&kind);
    let (mut is_plain, mut scalars, mut leaves, mut parts, mut depth) = (true, 0u32, 0u32, 1u32, 1);
    let mut add = |part: &Type, count: u32, leaf_count: u32| {
        is_plain &= part.is_plain && count > 0;
        scalars = scalars.saturating_add(part.scalars.saturating_mul(count));
        leaves = leaves.saturating_add(part.leaves.saturating_mul(leaf_count));
        parts = parts.saturating_add(part.parts.saturating_mul(count));
        depth = depth.max(part.depth + 1);
    };
    match &kind {
        Kind::Vector(component, count) => add(component, *count, *count),
        Kind::Matrix(column, count) => add(column, *count, 1),
        Kind::Array { element, length, .. } => add(element, length.unwrap_or(0), 1),
        Kind::Struct(members) => members.iter().for_each(|member| add(&member.ty, 1, 1)),
        Kind::Scalar(_) | Kind::Pointer { class: PhysicalStorageBuffer, .. } => {
            (scalars, leaves) = (1, 1);
        }
        Kind::Pointer { class: StorageBuffer | Workgroup, .. } => {
            (scalars, leaves) = (POINTER_SCALARS as u32, POINTER_SCALARS as u32);
        }
        _ => is_plain = false,
    }
    Type { id, kind, shape, is_plain, scalars, leaves, parts, depth, extent }
}
