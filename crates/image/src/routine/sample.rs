//! The operations that take a sampler, from the operands down to one position in one mip level.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Type, Value};

use super::cube::Face;
use super::lod::Stretch;
use super::{Arguments, Image};
use crate::shorthand::Shorthand;
use crate::{Argument, Dim, Filter, Lod, RoutineKey, Sampler, SamplerState};

/// What all steps of a sample share.
pub(super) struct Sampling<'a> {
    pub image: Image,
    pub sampler: SamplerState,
    pub dim: Dim,
    pub arguments: &'a Arguments,
    /// A coordinate for each axis; of a cube, within its face.
    pub position: Vec<Value>,
    pub face: Option<Face>,
    /// The layer; of a cube, that of its first face.
    pub layer: Value,
}

impl<'a> Sampling<'a> {
    pub fn new(b: &mut Builder, key: RoutineKey, image: Image, arguments: &'a Arguments) -> Self {
        let dim = key.operation.dim;
        let (coordinates, layer) = arguments.all(Argument::Coordinate).split_at(dim.coordinates());
        let face = (dim == Dim::Cube).then(|| Face::of(b, [coordinates[0], coordinates[1], coordinates[2]]));
        let position = face.map_or_else(|| coordinates.to_vec(), |face| face.position(b).to_vec());
        let layer = match layer.first() {
            Some(&layer) if dim != Dim::D3 => select_layer(b, image, dim, layer),
            _ => b.u32(0),
        };
        let mut sampler = key.sampler;
        if image.component_type() != Type::F32 {
            (sampler.magnify, sampler.minify, sampler.mipmap) = Default::default();
            sampler.anisotropic = false;
        }
        Self { image, sampler, dim, arguments, position, face, layer }
    }

    pub fn sample(&self, b: &mut Builder, source: Lod) -> [Value; 4] {
        let SamplerState { magnify, minify, .. } = self.sampler;
        let (lod, stretch) = self.biased_lod(b, source);
        let lod = self.clamp_lod(b, lod);
        let minified = |b: &mut Builder| match &stretch {
            Some(stretch) => self.along(b, stretch, |b, position| self.mipmapped(b, lod, position)),
            None => self.mipmapped(b, lod, &self.position),
        };
        let color = if magnify == minify {
            minified(b)
        } else {
            let shrinks = b.float_imm(Alu::FLe, lod, 0.0);
            let shrinks = b.not(shrinks);
            let (some_shrink, some_grow) = (b.and(self.image.active, shrinks), b.and_not(self.image.active, shrinks));
            let nothing = [b.zero(Type::F32); 4];
            let small = b.if_any(some_shrink, nothing, minified);
            b.if_any(some_grow, small, |b| {
                let level = self.image.base_level(b);
                let large = self.filter(b, magnify, level, &self.position);
                std::array::from_fn(|i| b.select(shrinks, small[i], large[i]))
            })
        };
        self.finish(b, color)
    }

    pub fn gather(&self, b: &mut Builder, component: usize) -> [Value; 4] {
        let (level, offsets) = (self.image.base_level(b), self.arguments.all(Argument::Offset));
        let texels = |b: &mut Builder, offset| {
            let footprint = self.footprint(b, Filter::Linear, level, &self.position, offset);
            self.texels(b, &footprint.taps)
        };
        let chosen = if offsets.len() > self.dim.axes() {
            std::array::from_fn(|i| texels(b, &offsets[i * self.dim.axes()..][..self.dim.axes()])[0])
        } else {
            let square = texels(b, offsets);
            [2, 3, 1, 0].map(|corner| square[corner % square.len()])
        };
        chosen.map(|texel| self.finish(b, texel)[component])
    }

    pub fn query_lod(&self, b: &mut Builder) -> [Value; 2] {
        let (lod, _) = self.biased_lod(b, Lod::Implicit);
        let clamped = self.clamp_lod(b, lod);
        [self.level_of(b, clamped), lod]
    }

    /// A float field of the [`Sampler`].
    pub fn setting(&self, b: &mut Builder, offset: usize) -> Value {
        let sampler = b.param(2);
        b.field(Type::F32, sampler, offset)
    }

    fn clamp_lod(&self, b: &mut Builder, lod: Value) -> Value {
        let (min, max) = (self.setting(b, offset_of!(Sampler, min_lod)), self.setting(b, offset_of!(Sampler, max_lod)));
        let min = self.arguments.get(Argument::MinLod).map_or(min, |operand| b.fmax(operand, min));
        let raised = b.fmax(lod, min);
        b.fmin(raised, max)
    }

    /// The level to read, as a float whose fraction is the weight of the next.
    fn level_of(&self, b: &mut Builder, lod: Value) -> Value {
        if !self.image.state.mipmapped {
            return b.f32(0.0);
        }
        let count = self.image.level_count(b);
        let last = b.alu_imm(Alu::ISub, count, 1);
        let (raised, last) = (b.float_imm(Alu::FMax, lod, 0.0), b.i_to_f32(last));
        let level = b.fmin(raised, last);
        if self.sampler.mipmap == Filter::Linear {
            return level;
        }
        let raised = b.float_imm(Alu::FAdd, level, 0.5);
        let above = b.ceil(raised);
        b.float_imm(Alu::FSub, above, 1.0)
    }

    fn mipmapped(&self, b: &mut Builder, lod: Value, position: &[Value]) -> [Value; 4] {
        let at = |b: &mut Builder, index, likely| {
            let level = self.image.level_near(b, index, likely);
            self.filter(b, self.sampler.minify, level, position)
        };
        let level = self.level_of(b, lod);
        let index = b.f_to_i(level);
        let lowest = self.image.lowest_level(b, index);
        let fine = at(b, index, lowest);
        if self.sampler.mipmap == Filter::Nearest || !self.image.state.mipmapped {
            return fine;
        }
        let whole = b.floor(level);
        let (weight, between) = (b.fsub(level, whole), b.flt(whole, level));
        let needs_next = b.and(self.image.active, between);
        b.if_any(needs_next, fine, |b| {
            let [next, likely] = [index, lowest].map(|level| b.alu_imm(Alu::IAdd, level, 1));
            let coarse = at(b, next, likely);
            // A lane's result must not depend on whether its neighbours led here.
            std::array::from_fn(|i| blend_where(b, between, fine[i], coarse[i], weight))
        })
    }

    /// The mean of evenly spaced samples along the longer axis of the pixel's footprint.
    fn along(
        &self,
        b: &mut Builder,
        stretch: &Stretch,
        sample: impl Fn(&mut Builder, &[Value]) -> [Value; 4],
    ) -> [Value; 4] {
        let (zero, one) = (b.f32(0.0), b.f32(1.0));
        let gaps = b.fadd(stretch.samples, one);
        let done = b.begin_block(&[Type::F32; 4]);
        let state = b.begin_loop(&[zero, zero, zero, zero, one]);
        let (mean, turn) = (&state[..4], state[4]);
        let wanted = b.fle(turn, stretch.samples);
        let waiting = b.and(self.image.active, wanted);
        b.leave_unless_any(waiting, done, mean);
        let share = b.fdiv(turn, gaps);
        let distance = b.float_imm(Alu::FSub, share, 0.5);
        let position: Vec<Value> =
            stretch.axis.iter().zip(&self.position).map(|(&step, &center)| b.mul_add(step, distance, center)).collect();
        let (color, weight) = (sample(b, &position), b.fdiv(one, turn));
        let mut next: Vec<Value> = (0..4).map(|i| blend_where(b, wanted, mean[i], color[i], weight)).collect();
        next.push(b.fadd(turn, one));
        b.end_loop(&next);
        let mean = b.end_block();
        std::array::from_fn(|i| mean[i])
    }
}

fn blend_where(b: &mut Builder, mask: Value, from: Value, to: Value, weight: Value) -> Value {
    let blended = b.lerp(from, to, weight);
    b.select(mask, blended, from)
}

fn select_layer(b: &mut Builder, image: Image, dim: Dim, coordinate: Value) -> Value {
    let (count, faces) = if dim == Dim::Cube { (image.cubes(b), 6) } else { (image.layers(b), 1) };
    let last = b.alu_imm(Alu::ISub, count, 1);
    let clamped = b.clamp(coordinate, 0.0, crate::ImageLayout::MAX_LAYERS as f32);
    let nearest = b.round_even(clamped);
    let index = b.f_to_i(nearest);
    let index = b.umin(index, last);
    b.alu_imm(Alu::IMul, index, faces)
}
