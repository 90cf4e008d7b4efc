//! The inputs and built-ins of a fragment shader, all computed before it starts.

use std::mem::offset_of;

use ulpine_ir::{Builder, Type, Value};
use ulpine_spirv::{BuiltIn, Interface};

use super::batch::{Batch, Pixels};
use super::interpolate::{Interpolator, type_of};
use crate::draw::abi::{FragmentJob, Planes};
use crate::draw::layout::{Slot, VertexLayout};
use crate::{Interpolation, Varying, host};

/// A scalar that depends on the fragment's place or its triangle.
#[derive(Clone, Copy)]
pub(super) struct Input {
    slot: Slot,
    pub ty: Type,
    how: Interpolation,
}

impl Input {
    /// Those that a shader may ask for.
    pub fn all(interface: &Interface, layout: &VertexLayout) -> Vec<Self> {
        let located = interface.inputs.iter().map(|input| Self {
            slot: Slot::Location(input.location, input.component),
            ty: type_of(input),
            how: input.interpolation,
        });
        let built_ins = interface.built_in_inputs.iter().flat_map(|&built_in| {
            let (count, ty) = match built_in {
                BuiltIn::FragCoord => (4, Type::F32),
                BuiltIn::PointCoord => (2, Type::F32),
                BuiltIn::ClipDistance => (layout.clip_distances, Type::F32),
                BuiltIn::CullDistance => (layout.cull_distances, Type::F32),
                BuiltIn::FrontFacing => (1, Type::Bool),
                BuiltIn::PrimitiveId => (1, Type::I32),
                _ => (0, Type::I32),
            };
            (0..count).map(move |index| Self::built_in(built_in, index, ty))
        });
        located.chain(built_ins).collect()
    }

    pub fn built_in(built_in: BuiltIn, index: u32, ty: Type) -> Self {
        Self { slot: Slot::BuiltIn(built_in, index), ty, how: Interpolation::Perspective }
    }

    pub fn emit(self, b: &mut Builder, pixels: &mut Pixels, at: &mut Interpolator, layout: &VertexLayout) -> Value {
        match self.slot {
            Slot::BuiltIn(BuiltIn::FragCoord, axis @ 0..2) => {
                let (coordinate, half) = (pixels.coordinate(b, axis as usize), b.f32(0.5));
                let coordinate = b.i_to_f32(coordinate);
                b.fadd(coordinate, half)
            }
            Slot::BuiltIn(BuiltIn::FragCoord, 2) => at.depth(b, pixels),
            Slot::BuiltIn(BuiltIn::FragCoord, _) => at.inverse_w(b, pixels),
            Slot::BuiltIn(BuiltIn::PointCoord, axis) => at.perspective_weights(b, pixels)[axis as usize],
            Slot::BuiltIn(BuiltIn::FrontFacing, _) => super::depth_stencil::front_facing(b, pixels),
            Slot::BuiltIn(BuiltIn::PrimitiveId, _) => pixels.plane(b, Type::I32, offset_of!(Planes, primitive_id)),
            slot => {
                let index = layout.varyings.iter().position(|&linked| linked == slot);
                at.varying(b, pixels, index.expect("every input is linked"), self.ty, self.how)
            }
        }
    }
}

/// Answers the shader's questions.
pub(super) struct Inputs<'a> {
    pub batch: Batch,
    pub layout: &'a VertexLayout,
    pub inputs: &'a [Input],
    pub values: &'a [Value],
    /// The lanes that have a fragment, rather than just helping.
    pub mask: Value,
}

impl host::Stage for Inputs<'_> {
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, component: u32) -> Value {
        let slot = Slot::BuiltIn(built_in, component);
        if let Some(index) = self.inputs.iter().position(|input| input.slot == slot) {
            return self.values[index];
        }
        match built_in {
            BuiltIn::HelperInvocation => b.not(self.mask),
            BuiltIn::ViewIndex => b.field(Type::I32, self.batch.job, offset_of!(FragmentJob, view_index)),
            BuiltIn::ClipDistance | BuiltIn::CullDistance => b.f32(0.0),
            _ => b.u32(0),
        }
    }

    fn input(&mut self, _: &mut Builder, index: usize, _: &Varying) -> Value {
        self.values[index]
    }

    fn input_at(&mut self, b: &mut Builder, index: usize, _: &Varying, offset: [Value; 2]) -> Value {
        let input = self.inputs[index];
        let interpolate = |b: &mut Builder, pixels: &mut Pixels| {
            let mut at = Interpolator::new(b, pixels, Some(offset));
            vec![input.emit(b, pixels, &mut at, self.layout)]
        };
        b.exactly(|b| self.batch.either_way(b, &[input.ty], interpolate))[0]
    }
}
