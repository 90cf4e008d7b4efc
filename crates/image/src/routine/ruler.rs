//! From a coordinate to the texels along one axis: scaling, offsets, weights and address modes.

use ulpine_ir::{Alu, Builder, Value};

use crate::AddressMode;
use crate::shorthand::Shorthand;

/// Positions are held within this, where they still convert to integers.
const FAR: f32 = (1 << 30) as f32;

/// The bits of a position's fraction that can be relied on: Vulkan's `subTexelPrecisionBits`.
pub(super) const FRACTION_BITS: u32 = 8;
const STEPS: f32 = (1 << FRACTION_BITS) as f32;

/// How a position falls among the texels.
///
/// Both kinds of weight are zero within half a step of a texel's centre, so an image drawn at its own size
/// reads one texel a pixel, whatever the rounding errors of its coordinates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grid {
    /// In one texel.
    Nearest,
    /// Between two centres, with no weight.
    Between,
    /// Between two centres, with an `F32` weight for the second.
    Fraction,
    /// The same, with an `I32` weight that counts steps.
    Steps,
}

/// One axis of a level.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    pub mode: AddressMode,
    pub size: Value,
    pub unnormalized: bool,
}

/// Where a filter starts along one axis.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub ruler: Ruler,
    /// The first texel. Under a repeating mode it is within the first period, or one step outside.
    pub first: Value,
    pub weight: Option<Value>,
    /// Whether the second texel may lie outside the level, or the first.
    pub reaches_out: Value,
    /// Set if the first texel is [wrapped](Ruler::wrap) already: whether the border replaces it.
    missing: Option<Value>,
}

impl Span {
    /// The first texel, [wrapped](Ruler::wrap).
    pub fn first_texel(self, b: &mut Builder) -> (Value, Value) {
        self.missing.map_or_else(|| self.ruler.wrap(b, self.first), |missing| (self.first, missing))
    }

    /// The first texel and the second, each [wrapped](Ruler::wrap).
    pub fn texels(self, b: &mut Builder) -> [(Value, Value); 2] {
        let first = self.first_texel(b);
        if self.ruler.mode != AddressMode::Repeat {
            let next = b.alu_imm(Alu::IAdd, self.first, 1);
            return [first, self.ruler.wrap(b, next)];
        }
        let (next, zero) = (b.alu_imm(Alu::IAdd, first.0, 1), b.u32(0));
        let wraps = b.ieq(next, self.ruler.size);
        [first, (b.select(wraps, zero, next), first.1)]
    }
}

impl Ruler {
    pub fn span(self, b: &mut Builder, grid: Grid, mut coordinate: Value, offset: Option<Value>) -> Span {
        let (size, one) = (b.i_to_f32(self.size), b.f32(1.0));
        let mut shift = b.f32(if grid == Grid::Nearest { 0.0 } else { -0.5 });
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
            let period = b.f32(period);
            let rest = remainder(b, coordinate, period);
            coordinate = b.float_imm(Alu::FMax, rest, 0.0);
        }
        let unit = if grid == Grid::Steps { STEPS } else { 1.0 };
        let [scale, shift] =
            [if self.unnormalized { one } else { size }, shift].map(|x| b.float_imm(Alu::FMul, x, unit));
        let mut position = b.mul_add(coordinate, scale, shift);
        match (grid, self.mode) {
            (Grid::Steps, AddressMode::ClampToEdge) => return self.span_within(b, position),
            (Grid::Nearest, AddressMode::ClampToEdge | AddressMode::ClampToBorder) => {
                return self.nearest_within(b, position);
            }
            _ => {}
        }
        let bounded = reduced.is_some() && offset.is_none();
        if !bounded {
            position = b.clamp(position, -FAR, FAR);
        }
        let (mut first, weight) = split(b, grid, position);
        if let Some(period) = period.filter(|_| !bounded) {
            let (whole, period) = (b.i_to_f32(first), b.float_imm(Alu::FMul, size, period));
            let rest = remainder(b, whole, period);
            first = b.f_to_i(rest);
        }
        let last = b.alu_imm(Alu::ISub, self.size, 1);
        let limited = b.umin(first, last);
        Span { ruler: self, first, weight, reaches_out: b.ieq(limited, last), missing: None }
    }

    /// Beyond an edge, both texels would be the one at the edge. Giving that one all the weight has the same bits where
    /// sums are exact, and keeps both inside.
    fn span_within(self, b: &mut Builder, position: Value) -> Span {
        let [last, last_but_one] = [1, 2].map(|back| b.alu_imm(Alu::ISub, self.size, back));
        let end = b.alu_imm(Alu::Shl, last, FRACTION_BITS);
        let (raised, end) = (b.float_imm(Alu::FMax, position, 0.0), b.i_to_f32(end));
        let position = b.fmin(raised, end);
        let steps = b.round_even(position);
        let steps = b.f_to_i(steps);
        let whole = b.alu_imm(Alu::UShr, steps, FRACTION_BITS);
        let first = b.umin(whole, last_but_one);
        let start = b.alu_imm(Alu::Shl, first, FRACTION_BITS);
        Span {
            ruler: self,
            first,
            weight: Some(b.isub(steps, start)),
            reaches_out: b.alu_imm(Alu::IEq, last, 0),
            missing: None,
        }
    }

    /// Clamps the position while it is a float, which also makes it safe to convert.
    fn nearest_within(self, b: &mut Builder, position: Value) -> Span {
        let has_border = self.mode == AddressMode::ClampToBorder;
        let (last, position) =
            (b.alu_imm(Alu::ISub, self.size, 1), if has_border { b.floor(position) } else { position });
        let (raised, last) = (b.float_imm(Alu::FMax, position, 0.0), b.i_to_f32(last));
        let clamped = b.fmin(raised, last);
        let unmoved = if has_border { b.feq(clamped, position) } else { b.bool(true) };
        Span {
            ruler: self,
            first: b.f_to_i(clamped),
            weight: None,
            reaches_out: b.bool(false),
            missing: Some(b.not(unmoved)),
        }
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

fn remainder(b: &mut Builder, value: Value, period: Value) -> Value {
    let periods = b.fdiv(value, period);
    let periods = b.floor(periods);
    let whole = b.fmul(periods, period);
    b.fsub(value, whole)
}

/// A position's texel and weight.
fn split(b: &mut Builder, grid: Grid, position: Value) -> (Value, Option<Value>) {
    match grid {
        Grid::Nearest | Grid::Between => {
            let whole = b.floor(position);
            (b.f_to_i(whole), None)
        }
        Grid::Fraction => {
            let (slack, zero) = (b.f32(0.5 / STEPS), b.f32(0.0));
            let raised = b.fadd(position, slack);
            let whole = b.floor(raised);
            let fraction = b.fsub(position, whole);
            let counts = b.flt(slack, fraction);
            (b.f_to_i(whole), Some(b.select(counts, fraction, zero)))
        }
        Grid::Steps => {
            let steps = b.round_even(position);
            let steps = b.f_to_i(steps);
            (b.alu_imm(Alu::SShr, steps, FRACTION_BITS), Some(b.alu_imm(Alu::And, steps, (1 << FRACTION_BITS) - 1)))
        }
    }
}
