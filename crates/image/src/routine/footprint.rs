//! Which texels of a level a filter reads, and with what weights: scaling, offsets and address modes.

use ulpine_ir::{Alu, Builder, Value};

use super::image::Level;
use super::sample::Sampling;
use crate::shorthand::Shorthand;
use crate::{AddressMode, Filter};

/// Texel coordinates are held within this, where they still convert to integers.
const FAR: f32 = (1 << 30) as f32;

/// One texel to read.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    /// Always that of a texel of the image.
    pub offset: Value,
    /// Whether it stands in for a texel that does not exist: a border's, or one off a cube's corner.
    pub missing: Value,
}

pub(super) struct Footprint {
    /// One tap, or a box of two along each axis, with the column changing fastest.
    pub taps: Vec<Tap>,
    /// For each axis of a box, the weight of its far side.
    pub weights: Vec<Value>,
}

/// The texels that a filter reads along one axis.
struct Span {
    /// Each one's index, and whether it is a border texel.
    texels: Vec<(Value, Value)>,
    weight: Option<Value>,
}

impl Sampling<'_> {
    pub fn footprint(
        &self,
        b: &mut Builder,
        filter: Filter,
        level: Level,
        position: &[Value],
        offset: &[Value],
    ) -> Footprint {
        if let Some(face) = self.face {
            return self.cube_footprint(b, face, filter, level, position);
        }
        let start = b.imul_add(self.layer, level.pitch[2], level.offset);
        let mut footprint =
            Footprint { taps: vec![Tap { offset: start, missing: b.bool(false) }], weights: Vec::new() };
        for (axis, &coordinate) in position.iter().enumerate().rev() {
            let mode = self.sampler.address[axis];
            let ruler = Ruler { mode, size: level.extent[axis], unnormalized: self.sampler.unnormalized };
            let span = ruler.span(b, filter, coordinate, offset.get(axis).copied());
            footprint.extend(b, &span, level.pitch[axis]);
        }
        footprint
    }
}

impl Footprint {
    /// Adds an axis that changes faster than those before.
    fn extend(&mut self, b: &mut Builder, span: &Span, pitch: Value) {
        let pairs = self.taps.iter().flat_map(|tap| span.texels.iter().map(move |texel| (tap, texel)));
        let taps = pairs.map(|(tap, &(index, outside))| Tap {
            offset: b.imul_add(index, pitch, tap.offset),
            missing: b.or(tap.missing, outside),
        });
        self.taps = taps.collect();
        self.weights.splice(0..0, span.weight);
    }
}

/// One axis of a level.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    pub mode: AddressMode,
    pub size: Value,
    pub unnormalized: bool,
}

impl Ruler {
    fn span(self, b: &mut Builder, filter: Filter, coordinate: Value, offset: Option<Value>) -> Span {
        let (first, weight) = self.first_texel(b, filter, coordinate, offset);
        let mut texels = vec![self.wrap(b, first)];
        if filter == Filter::Linear {
            texels.push(if self.mode == AddressMode::Repeat {
                let (next, zero) = (b.alu_imm(Alu::IAdd, texels[0].0, 1), b.u32(0));
                let wraps = b.ieq(next, self.size);
                (b.select(wraps, zero, next), b.bool(false))
            } else {
                let next = b.alu_imm(Alu::IAdd, first, 1);
                self.wrap(b, next)
            });
        }
        Span { texels, weight }
    }

    /// The index of the first texel read, and a linear filter's weight for the second. Under a repeating
    /// mode the index is within the first period, or one step outside.
    pub fn first_texel(
        self,
        b: &mut Builder,
        filter: Filter,
        mut coordinate: Value,
        offset: Option<Value>,
    ) -> (Value, Option<Value>) {
        let (size, one) = (b.i_to_f32(self.size), b.f32(1.0));
        let mut shift = b.f32(if filter == Filter::Linear { -0.5 } else { 0.0 });
        if let Some(offset) = offset {
            let offset = b.i_to_f32(offset);
            shift = b.fadd(offset, shift);
        }
        let period = match self.mode {
            AddressMode::Repeat => Some(1.0),
            AddressMode::MirroredRepeat => Some(2.0),
            _ => None,
        };
        // Dropping whole periods first needs no division, and keeps the digits that matter.
        let reduced = period.filter(|_| !self.unnormalized);
        if let Some(period) = reduced {
            let periods = b.float_imm(Alu::FMul, coordinate, 1.0 / period);
            let (whole, period) = (b.floor(periods), b.f32(-period));
            let rest = b.mul_add(whole, period, coordinate);
            coordinate = b.float_imm(Alu::FMax, rest, 0.0);
        }
        let mut texels = b.mul_add(coordinate, if self.unnormalized { one } else { size }, shift);
        let bounded = reduced.is_some() && offset.is_none();
        if !bounded {
            texels = b.clamp(texels, -FAR, FAR);
        }
        let mut whole = b.floor(texels);
        let weight = (filter == Filter::Linear).then(|| b.fsub(texels, whole));
        if let Some(period) = period.filter(|_| !bounded) {
            let period = b.float_imm(Alu::FMul, size, period);
            let periods = b.fdiv(whole, period);
            let (periods, back) = (b.floor(periods), b.fneg(period));
            whole = b.mul_add(periods, back, whole);
        }
        (b.f_to_i(whole), weight)
    }

    /// A valid index for any integer, and whether the border colour replaces its texel.
    pub fn wrap(self, b: &mut Builder, index: Value) -> (Value, Value) {
        let mirror = |b: &mut Builder, index| {
            let sign = b.alu_imm(Alu::SShr, index, 31);
            b.xor(index, sign)
        };
        let last = b.alu_imm(Alu::ISub, self.size, 1);
        let wrapped = match self.mode {
            // The unsigned minimum below takes -1 to the last texel.
            AddressMode::Repeat | AddressMode::ClampToBorder => index,
            AddressMode::ClampToEdge => b.alu_imm(Alu::SMax, index, 0),
            AddressMode::MirrorClampToEdge => mirror(b, index),
            AddressMode::MirroredRepeat => {
                let end = b.iadd(last, self.size);
                let backward = b.isub(end, index);
                let (forward, backward) = (mirror(b, index), mirror(b, backward));
                b.umin(forward, backward)
            }
        };
        let outside = if self.mode == AddressMode::ClampToBorder { b.ult(last, index) } else { b.bool(false) };
        (b.umin(wrapped, last), outside)
    }
}
