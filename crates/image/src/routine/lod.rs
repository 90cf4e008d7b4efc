//! The level of detail: how many texels a pixel covers, as a logarithm.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Value};
use ulpine_math::{Function, Precision};

use super::sample::Sampling;
use crate::shorthand::Shorthand;
use crate::{Argument, Lod, Sampler};

/// A computed level of detail is a multiple of one over this. Without that, rounding errors would make
/// an image drawn at its own size read a second level.
const STEPS: f32 = 256.0;

/// How an anisotropic sampler covers a long footprint.
pub(super) struct Stretch {
    /// A whole number of at least one.
    pub samples: Value,
    /// The derivative of the position along the footprint's longer side.
    pub axis: Vec<Value>,
}

impl Sampling<'_> {
    /// The specification's λ′, which is not yet clamped.
    pub fn biased_lod(&self, b: &mut Builder, source: Lod) -> (Value, Option<Stretch>) {
        let mut bias = self.setting(b, offset_of!(Sampler, lod_bias));
        match (source, self.arguments.get(Argument::Lod)) {
            (Lod::Explicit, Some(lod)) => return (b.fadd(lod, bias), None),
            (_, Some(operand)) => {
                let sum = b.fadd(bias, operand);
                bias = b.clamp(sum, -Sampler::MAX_LOD_BIAS, Sampler::MAX_LOD_BIAS);
            }
            _ => {}
        }
        let gradient = self.gradient(b, source);
        let [along_x, along_y] = gradient.each_ref().map(|derivative| self.squared_length(b, derivative));
        let (squared_scale, stretch) = if self.sampler.anisotropic {
            let (squared_scale, stretch) = self.stretch(b, &gradient, along_x, along_y);
            (squared_scale, Some(stretch))
        } else {
            (b.fmax(along_x, along_y), None)
        };
        let twice = b.math(Function::Log2, Precision::Relaxed, &[squared_scale]);
        let steps = b.float_imm(Alu::FMul, twice, STEPS / 2.0);
        let (steps, step) = (b.round_even(steps), b.f32(STEPS.recip()));
        (b.mul_add(steps, step, bias), stretch)
    }

    /// The derivatives of the position along x and along y. Implicit ones are alike throughout a quad.
    fn gradient(&self, b: &mut Builder, source: Lod) -> [Vec<Value>; 2] {
        let count = self.dim.coordinates();
        [0, 1].map(|direction| {
            let derivative: Vec<Value> = if source == Lod::Gradient {
                self.arguments.all(Argument::Gradient)[direction * count..][..count].to_vec()
            } else {
                let difference = |&coordinate: &Value| {
                    let near = b.permute(coordinate, |lane| lane & !3);
                    let far = b.permute(coordinate, |lane| lane & !3 | 1 << direction);
                    b.fsub(far, near)
                };
                self.arguments.all(Argument::Coordinate)[..count].iter().map(difference).collect()
            };
            match self.face {
                Some(face) => face.derivative(b, [derivative[0], derivative[1], derivative[2]]).to_vec(),
                None => derivative,
            }
        })
    }

    /// In texels of the base level.
    fn squared_length(&self, b: &mut Builder, derivative: &[Value]) -> Value {
        let extent = self.image.base_level(b).extent;
        let mut sum = None;
        for (&change, size) in derivative.iter().zip(extent) {
            let size = b.i_to_f32(size);
            let texels = b.fmul(change, size);
            sum = Some(match sum {
                Some(sum) => b.mul_add(texels, texels, sum),
                None => b.fmul(texels, texels),
            });
        }
        sum.expect("an image has an axis")
    }

    /// Shares the longer side among several samples, and gives the squared scale of each.
    fn stretch(&self, b: &mut Builder, gradient: &[Vec<Value>; 2], along_x: Value, along_y: Value) -> (Value, Stretch) {
        let (long, short) = (b.fmax(along_x, along_y), b.fmin(along_x, along_y));
        let limit = self.setting(b, offset_of!(Sampler, max_anisotropy));
        let (squared_ratio, squared_limit) = (b.fdiv(long, short), b.fmul(limit, limit));
        let squared_ratio = b.float_imm(Alu::FMax, squared_ratio, 1.0);
        let squared_ratio = b.fmin(squared_ratio, squared_limit);
        let ratio = b.sqrt(squared_ratio);
        // The slack keeps a footprint that is square but for rounding at one sample.
        let ratio = b.float_imm(Alu::FSub, ratio, STEPS.recip());
        let x_is_longer = b.flt(along_y, along_x);
        let axis = gradient[0].iter().zip(&gradient[1]).map(|(&x, &y)| b.select(x_is_longer, x, y)).collect();
        (b.fdiv(long, squared_ratio), Stretch { samples: b.ceil(ratio), axis })
    }
}
