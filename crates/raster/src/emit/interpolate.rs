//! Evaluates a triangle's planes and varyings in each lane.
//!
//! Blocks and packed quads do the same arithmetic, so a pixel's bits do not depend on which of them
//! it is drawn in. The terms in y come first, since along a span they do not change.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Type, Value};
use ulpine_spirv::{Interpolation, Varying};

use super::batch::Pixels;
use super::samples::Offset;
use crate::Upright;
use crate::abi::{Planes, Varyings};

const Q: usize = 2;
const DEPTH: usize = 3;

/// The type of a varying's value.
pub(super) fn type_of(varying: &Varying) -> Type {
    if varying.is_float() { Type::F32 } else { Type::I32 }
}

/// A point in each lane's pixel.
pub(super) struct Interpolator {
    pub offset: Offset,
    /// Its x and y less those of the planes' origin.
    distance: [Value; 2],
    perspective_weights: Option<[Value; 2]>,
}

impl Interpolator {
    /// From the planes' origin to the centre of each lane's pixel.
    pub fn centre(b: &mut Builder, pixels: &mut Pixels) -> [Value; 2] {
        [0, 1].map(|axis| {
            let origin = pixels.plane(b, Type::F32, offset_of!(Planes, origin) + 4 * axis);
            let coordinate = pixels.coordinate(b, axis);
            let coordinate = b.i_to_f32(coordinate);
            b.fsub(coordinate, origin)
        })
    }

    pub fn new(b: &mut Builder, centre: [Value; 2], offset: Offset) -> Self {
        let distance = offset.map_or(centre, |offset| [0, 1].map(|axis| b.fadd(centre[axis], offset[axis])));
        Self { offset, distance, perspective_weights: None }
    }

    pub fn depth(&self, b: &mut Builder, pixels: &mut Pixels) -> Value {
        self.evaluate(b, pixels, DEPTH)
    }

    pub fn inverse_w(&self, b: &mut Builder, pixels: &mut Pixels) -> Value {
        let (q, scale) = (self.evaluate(b, pixels, Q), pixels.plane(b, Type::F32, offset_of!(Planes, scale)));
        b.fmul(q, scale)
    }

    /// The weights of the second and the third vertex, in clip space.
    pub fn perspective_weights(&mut self, b: &mut Builder, pixels: &mut Pixels) -> [Value; 2] {
        if let Some(weights) = self.perspective_weights {
            return weights;
        }
        let scaled = [0, 1].map(|vertex| self.evaluate(b, pixels, vertex));
        // Without perspective q is exactly 1, so skipping the division changes no bit.
        let needed = if pixels.upright().is_some() {
            b.bool(false)
        } else if pixels.is_block() {
            let perspective = pixels.plane(b, Type::I32, offset_of!(Planes, perspective));
            b.alu_imm(Alu::IEq, perspective, 1)
        } else {
            b.bool(true)
        };
        let divide = |b: &mut Builder| {
            let (one, q) = (b.f32(1.0), self.evaluate(b, pixels, Q));
            let w = b.fdiv(one, q);
            scaled.map(|weight| b.fmul(weight, w)).to_vec()
        };
        let weights = b.if_else(needed, &[Type::F32; 2], divide, |_| scaled.to_vec());
        *self.perspective_weights.insert([weights[0], weights[1]])
    }

    /// The varying with this index in the [`VertexLayout`](crate::layout::VertexLayout).
    pub fn varying(
        &mut self,
        b: &mut Builder,
        pixels: &mut Pixels,
        index: usize,
        ty: Type,
        how: Interpolation,
    ) -> Value {
        let first = size_of::<Planes>() + index / 4 * size_of::<Varyings>() + index % 4 * 4;
        let weights = match how {
            Interpolation::Flat => return pixels.plane(b, ty, first),
            Interpolation::Perspective => self.perspective_weights(b, pixels),
            Interpolation::Linear => [0, 1].map(|vertex| {
                let scale = pixels.plane(b, Type::F32, offset_of!(Planes, linear_scales) + 4 * vertex);
                let scaled = self.evaluate(b, pixels, vertex);
                b.fmul(scaled, scale)
            }),
        };
        let (upright, mut sum) = (self.upright(pixels), pixels.plane(b, Type::F32, first));
        for vertex in [1, 0].into_iter().filter(|&vertex| upright.is_none_or(|it| it.changes(index, vertex))) {
            let step = pixels.plane(b, Type::F32, first + 16 * (vertex + 1));
            sum = b.mul_add(weights[vertex], step, sum);
        }
        sum
    }

    /// An offset may be infinite, and then its product with zero counts.
    fn upright(&self, pixels: &Pixels) -> Option<Upright> {
        pixels.upright().filter(|_| self.offset.is_none())
    }

    /// One of the four quantities of the [`Planes`].
    fn evaluate(&self, b: &mut Builder, pixels: &mut Pixels, quantity: usize) -> Value {
        let mut sum = pixels.plane(b, Type::F32, offset_of!(Planes, at_origin) + 4 * quantity);
        let sole_axis = self.upright(pixels).and_then(|upright| upright.axes.get(quantity).copied());
        for axis in [1, 0].into_iter().filter(|&axis| sole_axis.is_none_or(|sole| sole == axis)) {
            let error = offset_of!(Planes, slope_errors) + 8 * axis;
            let slope = offset_of!(Planes, slopes) + 16 * axis;
            // Only a fused sum can keep the error's digits.
            let error = (quantity < Q && b.target().fma).then_some(error);
            for factors in error.into_iter().chain([slope]) {
                let factor = pixels.plane(b, Type::F32, factors + 4 * quantity);
                sum = b.mul_add(self.distance[axis], factor, sum);
            }
        }
        sum
    }
}
