//! Cube maps: the face that a direction points at, and footprints that reach over its edges.

use ulpine_ir::{Alu, Builder, Value};

use super::footprint::{Footprint, Ruler, Tap};
use super::image::Level;
use super::sample::Sampling;
use crate::shorthand::Shorthand;
use crate::{AddressMode, Filter};

/// A face for each lane.
#[derive(Clone, Copy)]
pub(super) struct Face {
    /// The direction that chose it.
    direction: [Value; 3],
    along_y: Value,
    along_z: Value,
    negative: Value,
}

impl Face {
    /// In a tie z wins over y, and y over x.
    pub fn of(b: &mut Builder, direction: [Value; 3]) -> Self {
        let [x, y, z] = direction.map(|component| b.fabs(component));
        let (larger, y_wins) = (b.fmax(x, y), b.fle(x, y));
        let along_z = b.fle(larger, z);
        let along_y = b.and_not(y_wins, along_z);
        let mut face = Self { direction, along_y, along_z, negative: along_z };
        let major = face.by_axis(b, direction);
        face.negative = b.float_imm(Alu::FLt, major, 0.0);
        face
    }

    /// Where its direction meets it, from 0 to 1.
    pub fn position(self, b: &mut Builder) -> [Value; 2] {
        let [s, t, distance] = self.project(b, self.direction);
        [s, t].map(|across| {
            let ratio = b.fdiv(across, distance);
            b.affine(ratio, 0.5, 0.5)
        })
    }

    /// The derivative of the position, given that of the direction.
    pub fn derivative(self, b: &mut Builder, change: [Value; 3]) -> [Value; 2] {
        let (at, change, half) = (self.project(b, self.direction), self.project(b, change), b.f32(0.5));
        let (scale, approach) = (b.fdiv(half, at[2]), b.fneg(change[2]));
        [0, 1].map(|axis| {
            let ratio = b.fdiv(at[axis], at[2]);
            let relative = b.mul_add(ratio, approach, change[axis]);
            b.fmul(relative, scale)
        })
    }

    fn index(self, b: &mut Builder) -> Value {
        let pairs = [0, 2, 4].map(|index| b.u32(index));
        let positive = self.by_axis(b, pairs);
        let negative = b.alu_imm(Alu::IAdd, positive, 1);
        b.select(self.negative, negative, positive)
    }

    /// A vector's components along the face's s and t axes and its normal.
    fn project(self, b: &mut Builder, vector: [Value; 3]) -> [Value; 3] {
        let [x, y, _] = vector;
        let [signed_x, signed_y, signed_z] = vector.map(|component| self.signed(b, component));
        let (minus_y, minus_signed_z) = (b.fneg(y), b.fneg(signed_z));
        [[minus_signed_z, x, signed_x], [minus_y, signed_z, minus_y], [signed_x, signed_y, signed_z]]
            .map(|choices| self.by_axis(b, choices))
    }

    /// The reverse of [`Face::project`].
    fn unproject(self, b: &mut Builder, vector: [Value; 3]) -> [Value; 3] {
        let [s, t, _] = vector;
        let [signed_s, signed_t, major] = vector.map(|component| self.signed(b, component));
        let (minus_t, minus_signed_s) = (b.fneg(t), b.fneg(signed_s));
        [[major, s, signed_s], [minus_t, major, minus_t], [minus_signed_s, signed_t, major]]
            .map(|choices| self.by_axis(b, choices))
    }

    fn signed(self, b: &mut Builder, value: Value) -> Value {
        let negated = b.fneg(value);
        b.select(self.negative, negated, value)
    }

    fn by_axis(self, b: &mut Builder, [x, y, z]: [Value; 3]) -> Value {
        let x_or_y = b.select(self.along_y, y, x);
        b.select(self.along_z, z, x_or_y)
    }

    /// The face and texel next to this face's edge, for a texel one step beyond it. Others stay as they are.
    ///
    /// Counted in half texels from the cube's centre, such a texel is farther out than the face itself, so
    /// as a direction it picks the neighbouring face, and keeps its place along the edge.
    fn unfold(self, b: &mut Builder, texel: [Value; 2], size: Value) -> (Self, [Value; 2]) {
        let last = b.alu_imm(Alu::ISub, size, 1);
        let [s, t] = texel.map(|index| {
            let doubled = b.iadd(index, index);
            let centered = b.isub(doubled, last);
            b.i_to_f32(centered)
        });
        let distance = b.i_to_f32(size);
        let direction = self.unproject(b, [s, t, distance]);
        let face = Self::of(b, direction);
        let [s, t, _] = face.project(b, direction);
        let texel = [s, t].map(|centered| {
            let centered = b.f_to_i(centered);
            let doubled = b.iadd(centered, last);
            b.alu_imm(Alu::SShr, doubled, 1)
        });
        (face, texel)
    }
}

impl Sampling<'_> {
    pub fn cube_footprint(
        &self,
        b: &mut Builder,
        face: Face,
        filter: Filter,
        level: Level,
        position: &[Value],
    ) -> Footprint {
        let rulers =
            [0, 1].map(|axis| Ruler { mode: AddressMode::ClampToEdge, size: level.extent[axis], unnormalized: false });
        let [(column, across), (row, down)] = [0, 1].map(|axis| {
            let on_face = b.clamp(position[axis], 0.0, 1.0);
            rulers[axis].first_texel(b, filter, on_face, None)
        });
        let locate = |b: &mut Builder, face: Face, texel: [Value; 2]| {
            let [column, row] = [0, 1].map(|axis| rulers[axis].wrap(b, texel[axis]).0);
            let (index, layers) = (face.index(b), self.image.layers(b));
            let (slice, last) = (b.iadd(self.layer, index), b.alu_imm(Alu::ISub, layers, 1));
            let slice = b.umin(slice, last);
            level.locate(b, &[column, row, slice])
        };
        let (Some(across), Some(down)) = (across, down) else {
            let tap = Tap { offset: locate(b, face, [column, row]), missing: b.bool(false) };
            return Footprint { taps: vec![tap], weights: Vec::new() };
        };

        let size = level.extent[0];
        let texels = [0, 1, 2, 3]
            .map(|corner| [b.alu_imm(Alu::IAdd, column, corner & 1), b.alu_imm(Alu::IAdd, row, corner >> 1)]);
        let beyond = texels.map(|texel| texel.map(|index| b.ule(size, index)));
        let some_beyond = [beyond[0], beyond[3]].concat().into_iter().fold(b.bool(false), |any, one| b.or(any, one));
        let some_beyond = b.and(self.image.active, some_beyond);
        let offsets = texels.map(|texel| locate(b, face, texel));
        let offsets = b.if_any(some_beyond, offsets, |b| {
            texels.map(|texel| {
                let (face, texel) = face.unfold(b, texel, size);
                locate(b, face, texel)
            })
        });
        let taps = offsets.into_iter().zip(beyond).map(|(offset, [x, y])| Tap { offset, missing: b.and(x, y) });
        Footprint { taps: taps.collect(), weights: vec![across, down] }
    }

    /// Replaces the texel off a cube's corner, where only three meet, by the mean of those.
    pub fn fill_corner(&self, b: &mut Builder, taps: &[Tap], values: [Value; 4]) -> [Value; 4] {
        let some_missing = taps.iter().fold(b.bool(false), |any, tap| b.or(any, tap.missing));
        let some_missing = b.and(self.image.active, some_missing);
        b.if_any(some_missing, values, |b| {
            let (half, third) = (b.f32(0.5), b.f32(1.0 / 3.0));
            std::array::from_fn(|tap| {
                let [own, beside, below, opposite] = [0, 1, 2, 3].map(|other| values[tap ^ other]);
                let mean = b.lerp(beside, below, half);
                let mean = b.lerp(mean, opposite, third);
                b.select(taps[tap].missing, mean, own)
            })
        })
    }
}
