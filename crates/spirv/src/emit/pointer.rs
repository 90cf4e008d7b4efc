//! Pointers, and the instructions that make and compare them.
//!
//! A variable pointer is three plain integers: which resource, which element of its array, and the
//! offset. It holds no address, so that no way of making one up can reach outside the bindings.

use rspirv::spirv::{Decoration, Op, StorageClass};
use ulpine_ir::{Alu, Value};

use super::Emitter;
use super::image::Texel;
use super::local::{Local, Sum};
use super::operand::Operand;
use crate::error::{ensure, invalid};
use crate::module::instruction::{Id, Instruction};
use crate::operation::{Class, Data, number};
use crate::shader::layout::Layout;
use crate::shader::types::{Kind, Type};
use crate::shader::variables::descriptor_count;
use crate::{Descriptor, Result, Scalar};

#[derive(Clone)]
pub(super) struct Pointer<'a> {
    /// The declared type of the pointer itself.
    pub ty: &'a Type,
    /// The type of what is really there, with the decorations that lay it out.
    pub pointee: &'a Type,
    pub place: Place,
}

#[derive(Clone)]
pub(super) enum Place {
    Local(Local),
    /// Part of the input variable of that index among the shader's variables.
    Input(Local, usize),
    /// One image or sampler, or an array of any descriptors from this one on.
    Descriptors(Descriptor),
    Memory(Address),
    Texel(Texel),
}

#[derive(Clone, Copy)]
pub(super) struct Address {
    pub space: Space,
    pub offset: Sum,
    pub layout: Layout,
}

#[derive(Clone, Copy)]
pub(super) enum Space {
    Buffer(Descriptor),
    /// An element of the storage buffer resource whose [`tag`] is known only at run time.
    AnyBuffer {
        tag: Value,
        element: Value,
    },
    Workgroup,
    PushConstants,
    /// The bytes from this `I64` address on.
    Device(Value),
}

/// How a variable pointer names a resource. A null pointer has 0.
pub(super) fn tag(resource: usize) -> u32 {
    resource as u32 + 1
}

impl Pointer<'_> {
    pub fn is_local(&self) -> bool {
        matches!(self.place, Place::Local(_) | Place::Input(..))
    }
}

impl Place {
    pub fn start_of(space: Space, layout: Layout) -> Self {
        Self::Memory(Address { space, offset: Sum::default(), layout })
    }

    /// The place of what a resource variable has of type `pointee` from descriptor `first` on.
    pub fn in_resource(first: Descriptor, pointee: &Type) -> Self {
        match pointee.kind {
            Kind::Struct(_) => Self::start_of(Space::Buffer(first), Layout::Explicit),
            _ => Self::Descriptors(first),
        }
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn pointer_to_data(&mut self, pointer: Pointer<'a>) -> Result<Data<'a>> {
        let Pointer { ty, place, .. } = pointer;
        let misuse = || invalid!("a value of {ty} cannot be used here");
        let (space, offset) = match place {
            Place::Memory(Address { space, offset, .. }) => (space, offset),
            Place::Descriptors(first) if self.is_blocks(pointer.pointee) => (Space::Buffer(first), Sum::default()),
            _ => return Err(misuse()),
        };
        let b = &mut *self.b;
        let offset = offset.value(b);
        let scalars = match space {
            Space::Buffer(buffer) => vec![b.u32(tag(buffer.resource)), buffer.element, offset],
            Space::AnyBuffer { tag, element } => vec![tag, element, offset],
            Space::Workgroup => vec![b.u32(tag(0)), b.u32(0), offset],
            Space::Device(base) => vec![b.address(base, offset)],
            Space::PushConstants => return Err(misuse()),
        };
        Data::new(b, ty, scalars)
    }

    pub(super) fn data_to_pointer(&mut self, data: &Data<'a>) -> Result<Pointer<'a>> {
        let (class, pointee) = self.shader.globals.types.pointee(data.ty)?;
        let at = |offset| Sum { variable: Some(offset), constant: 0 };
        let (space, offset, layout) = match (class, &data.scalars[..]) {
            (StorageClass::Workgroup, &[_, _, offset]) => (Space::Workgroup, at(offset), self.shader.workgroup_layout),
            (_, &[tag, element, offset]) => (Space::AnyBuffer { tag, element }, at(offset), Layout::Explicit),
            _ => (Space::Device(data.scalars[0]), Sum::default(), Layout::Explicit),
        };
        Ok(Pointer { ty: data.ty, pointee, place: Place::Memory(Address { space, offset, layout }) })
    }

    pub(super) fn access_chain(&mut self, inst: Instruction) -> Result<()> {
        let mut pointer = self.pointer(inst.first::<1>()?[0])?;
        let mut indices = inst.rest(1);
        if matches!(inst.op, Op::PtrAccessChain | Op::InBoundsPtrAccessChain) {
            pointer = self.sibling(pointer, inst.first::<2>()?[1])?;
            indices = inst.rest(2);
        }
        for &index in indices {
            pointer = self.part(pointer, index)?;
        }
        self.define_pointer(inst, pointer)
    }

    /// Gives a pointer the result type of `inst`, if that has the same storage class and pointee.
    fn define_pointer(&mut self, inst: Instruction, pointer: Pointer<'a>) -> Result<()> {
        let (ty, types) = (self.result_type(inst)?, &self.shader.globals.types);
        let (class, pointee) = types.pointee(ty)?;
        pointer.pointee.expect(pointee)?;
        ensure!(class == types.pointee(pointer.ty)?.0, "the storage class differs from the base's");
        self.define(inst, Operand::Pointer(Pointer { ty, ..pointer }))
    }

    /// The bytes between the objects that `pointer` may step over.
    fn pointer_stride(pointer: &Pointer, layout: Layout) -> u32 {
        match pointer.ty.kind {
            Kind::Pointer { stride: Some(stride), .. } if layout != Layout::Packed => stride,
            _ => pointer.pointee.bytes(layout),
        }
    }

    /// The object `steps` places further in the array that `pointer` points into.
    fn sibling(&mut self, mut pointer: Pointer<'a>, steps: Id) -> Result<Pointer<'a>> {
        if self.shader.globals.integer(steps) == Ok(0) {
            return Ok(pointer);
        }
        let Place::Memory(address) = pointer.place else {
            return Err(invalid!("{} cannot step through an array", pointer.ty));
        };
        let stride = Self::pointer_stride(&pointer, address.layout);
        pointer.place = Place::Memory(self.step_over(address, steps, pointer.pointee, stride)?);
        Ok(pointer)
    }

    /// Whether `ty` is a buffer's block, or an array of those.
    fn is_blocks(&self, ty: &Type) -> bool {
        self.shader.module.decorations.has(ty.without_arrays().id, Decoration::Block)
    }

    /// Goes past `count` objects of type `ty`. Blocks in an array are descriptors, not neighbours in memory.
    fn step_over(&mut self, mut address: Address, count: Id, ty: &Type, stride: u32) -> Result<Address> {
        match &mut address.space {
            Space::Buffer(Descriptor { element, .. }) | Space::AnyBuffer { element, .. } if self.is_blocks(ty) => {
                *element = self.later_element(*element, count, ty)?;
                Ok(address)
            }
            _ => self.advance(address, count, stride),
        }
    }

    /// The element of a resource that follows `count` objects of type `ty`, from the `first` on.
    fn later_element(&mut self, first: Value, count: Id, ty: &Type) -> Result<Value> {
        let count = self.index(count)?;
        let before = self.b.alu_imm(Alu::IMul, count, descriptor_count(ty)?.unwrap_or(1));
        Ok(self.b.iadd(first, before))
    }

    fn advance(&mut self, address: Address, index: Id, stride: u32) -> Result<Address> {
        if let Space::Device(base) = address.space {
            let index = self.data(index)?.index(self.b, Scalar::Uint(64))?;
            let distance = self.b.alu_imm(Alu::IMul, index, stride);
            return Ok(Address { space: Space::Device(self.b.iadd(base, distance)), ..address });
        }
        let index = self.index(index)?;
        Ok(Address { offset: address.offset.plus_product(self.b, index, stride), ..address })
    }

    pub(super) fn part(&mut self, pointer: Pointer<'a>, index: Id) -> Result<Pointer<'a>> {
        let whole = pointer.pointee;
        if let Kind::Struct(members) = &whole.kind {
            let number = self.shader.globals.integer(index)?;
            let member = members.get(number as usize).ok_or_else(|| invalid!("{whole} has no part {number}"))?;
            let place = match pointer.place {
                Place::Local(local) => Place::Local(local.member(member)),
                Place::Input(local, variable) => Place::Input(local.member(member), variable),
                Place::Memory(address) => {
                    let (offset, layout) = member.place(address.layout);
                    Place::Memory(Address { offset: address.offset.plus(offset), layout, ..address })
                }
                other => other,
            };
            return Ok(Pointer { pointee: &member.ty, place, ..pointer });
        }
        let (pointee, length) = whole.elements().ok_or_else(|| invalid!("{whole} has no parts"))?;
        let at = self.index(index)?;
        let place = match pointer.place {
            Place::Local(local) => Place::Local(local.element(self.b, whole, length, at)),
            Place::Input(local, variable) => Place::Input(local.element(self.b, whole, length, at), variable),
            Place::Memory(address) => {
                Place::Memory(self.step_over(address, index, pointee, whole.stride(address.layout))?)
            }
            Place::Descriptors(first) => {
                let element = self.later_element(first.element, index, pointee)?;
                Place::in_resource(Descriptor { element, ..first }, pointee)
            }
            other => other,
        };
        Ok(Pointer { pointee, place, ..pointer })
    }

    pub(super) fn array_length(&mut self, inst: Instruction) -> Result<()> {
        let [structure, number] = inst.first()?;
        let pointer = self.pointer(structure)?;
        let (Kind::Struct(members), Place::Memory(address)) = (&pointer.pointee.kind, pointer.place) else {
            return Err(invalid!("expected a pointer to a buffer, found {}", pointer.ty));
        };
        let member = members.get(number as usize).filter(|m| matches!(m.ty.elements(), Some((_, 0))));
        let member = member.ok_or_else(|| invalid!("member {number} is not an unsized array"))?;
        let size = self.memory(address.space, false)?.size;
        let b = &mut *self.b;
        let start = address.offset.plus(member.offset).value(b);
        let end = b.umax(size, start);
        let bytes = b.isub(end, start);
        let length = b.alu_imm(Alu::UDiv, bytes, member.ty.stride(member.layout).max(1));
        self.define_integer(inst, length)
    }

    pub(super) fn compare_pointers(&mut self, inst: Instruction) -> Result<()> {
        let [left, right] = inst.first()?;
        let (pointer, x, y) = (self.pointer(left)?, self.data(left)?, self.data(right)?);
        y.ty.expect(x.ty)?;
        let b = &mut *self.b;
        if let (Op::PtrDiff, Place::Memory(address)) = (inst.op, &pointer.place) {
            let last = x.scalars.len() - 1;
            let bytes = b.isub(x.scalars[last], y.scalars[last]);
            let stride = b.constant(b.type_of(bytes), Self::pointer_stride(&pointer, address.layout).into());
            let elements = b.sdiv(bytes, stride);
            return self.define_integer(inst, elements);
        }
        let same = x.zip(&y, |x, y| b.ieq(x, y));
        let same = number::fold(b, Alu::And, &same);
        let result = if inst.op == Op::PtrEqual { same } else { b.not(same) };
        self.define_scalars(inst, vec![result])
    }

    /// Makes a signed `I32` or `I64` the result of `inst`, at whatever width that declares.
    pub(super) fn define_integer(&mut self, inst: Instruction, value: Value) -> Result<()> {
        let to = Class::Integer.expect(self.result_type(inst)?.components()?.0)?;
        let from = Scalar::Int(self.b.type_of(value).bits() as u8);
        let value = number::resize(self.b, true, from, to, value);
        self.define_scalars(inst, vec![value])
    }
}
