//! Blends or gathers the texels of one level.
//!
//! It goes one component at a time, which keeps few values alive beside the packed words.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Type, Value};

use super::footprint::{Footprint, Interior, Tap};
use super::image::Level;
use super::ruler::Grid;
use super::sampling::Sampling;
use super::{bytes, cube, floats};
use crate::format::Channel;
use crate::shorthand::Shorthand;
use crate::{Argument, Filter, Numeric, Sampler, texel};

impl Sampling<'_> {
    /// The colour at a position in one level, not yet swizzled.
    pub fn filter(&self, b: &mut Builder, filter: Filter, level: Level, position: &[Value]) -> [Value; 4] {
        let grid = match filter {
            Filter::Nearest => Grid::Nearest,
            Filter::Linear if bytes::can_blend(self) => Grid::Steps,
            Filter::Linear => Grid::Fraction,
        };
        let footprint = Footprint::new(b, self, grid, level, position, self.arguments.all(Argument::Offset));
        let weights = footprint.weights();
        let centered = is_centered(b, &weights);
        let blending = b.and_not(level.lanes, centered);
        let blend = |b: &mut Builder, taps: &[Tap]| match grid {
            Grid::Steps => bytes::blend(b, self, taps, &weights),
            _ => [0, 1, 2, 3].map(|component| {
                let values = self.contributions(b, taps, component);
                let value = self.reduce_box(b, values, &weights);
                self.normalize(b, component, value)
            }),
        };
        let inside = |b: &mut Builder, interior: &Interior| {
            if floats::can_blend(self) {
                return floats::blend(b, self, interior, &weights);
            }
            let taps = interior.taps(b);
            blend(b, &taps)
        };
        let first_texel = |b: &mut Builder| {
            let tap = [footprint.first_tap(b)];
            [0, 1, 2, 3].map(|component| self.components(b, &tap, component)[0])
        };
        if grid == Grid::Nearest {
            return first_texel(b);
        }
        let some_blend = b.any(blending);
        let blended = |b: &mut Builder| footprint.combine(b, inside, blend).to_vec();
        let unblended = |b: &mut Builder| if self.is_plain() { first_texel(b) } else { [b.f32(0.0); 4] }.to_vec();
        let color = b.if_else(some_blend, &[Type::F32; 4], blended, unblended);
        // An infinite neighbour would make a NaN of a texel that is read alone if all lanes are centred.
        let spoilt = if self.is_plain() { b.bool(false) } else { b.and(level.lanes, centered) };
        b.if_any(spoilt, std::array::from_fn(|i| color[i]), |b| {
            let alone = first_texel(b);
            std::array::from_fn(|i| b.select(centered, alone[i], color[i]))
        })
    }

    /// Some lane must be `active`.
    pub fn gather(&self, b: &mut Builder, component: usize, active: Value) -> [Value; 4] {
        let (level, offsets) = (self.image.base_level(b, active), self.arguments.all(Argument::Offset));
        let footprint = |b: &mut Builder, offset| Footprint::new(b, self, Grid::Between, level, &self.position, offset);
        let chosen = |b: &mut Builder, taps: &[Tap]| {
            let colors = [0, 1, 2, 3].map(|component| self.components(b, taps, component));
            let swizzled = |tap: usize| self.image.swizzle(b, colors.each_ref().map(|values| values[tap]))[component];
            (0..taps.len()).map(swizzled).collect::<Vec<_>>()
        };
        let axes = self.position.len();
        if offsets.len() > axes {
            return std::array::from_fn(|i| {
                let tap = footprint(b, &offsets[i * axes..][..axes]).first_tap(b);
                chosen(b, &[tap])[0]
            });
        }
        let corners = |b: &mut Builder, taps: &[Tap]| {
            let square = chosen(b, taps);
            [2, 3, 1, 0].map(|corner| square[corner % square.len()])
        };
        let inside = |b: &mut Builder, interior: &Interior| {
            let taps = interior.taps(b);
            corners(b, &taps)
        };
        footprint(b, offsets).combine(b, inside, corners)
    }

    fn components(&self, b: &mut Builder, taps: &[Tap], component: usize) -> Vec<Value> {
        self.contributions(b, taps, component).into_iter().map(|value| self.normalize(b, component, value)).collect()
    }

    /// The step that is the same before and after blending, and cheaper after.
    fn normalize(&self, b: &mut Builder, component: usize, value: Value) -> Value {
        if self.reference(component).is_some() { value } else { self.image.normalize(b, component, value) }
    }

    /// One component of each tap: its texel's or the border's, compared with the reference if there is one.
    fn contributions(&self, b: &mut Builder, taps: &[Tap], component: usize) -> Vec<Value> {
        let contribution = |tap: &Tap| {
            let missing = if self.is_seamless_cube() { b.bool(false) } else { tap.missing };
            let value = if let Some(border) = self.border_word(b) {
                let word = b.select(missing, border, tap.words[0]);
                self.image.unpack(b, component, &[word])
            } else {
                let value = self.image.unpack(b, component, &tap.words);
                self.border(b, component).map_or(value, |border| b.select(missing, border, value))
            };
            self.reference(component).map_or(value, |reference| self.compare(b, reference, value))
        };
        let values: Vec<Value> = taps.iter().map(contribution).collect();
        match values[..].try_into() {
            Ok(square) if self.is_seamless_cube() && self.image.component_type() == Type::F32 => {
                cube::fill_corner(b, std::array::from_fn(|tap| taps[tap].missing), square).to_vec()
            }
            _ => values,
        }
    }

    /// What a component is compared with.
    fn reference(&self, component: usize) -> Option<Value> {
        self.arguments.get(Argument::Reference).filter(|_| component == 0 && self.image.component_type() == Type::F32)
    }

    /// The border as a texel of one word, if it is one. It then replaces all components at once.
    pub fn border_word(&self, b: &mut Builder) -> Option<Value> {
        let bits = |(component, channel): (usize, Option<Channel>)| match channel {
            Some(channel) if channel.numeric != Numeric::Unorm || channel.offset >= 32 => None,
            Some(channel) if self.sampler.border.is_full(component) => Some(channel.mask() << channel.offset),
            _ => Some(0),
        };
        let word: Option<u32> = self.image.channels().into_iter().enumerate().map(bits).sum();
        word.filter(|_| !self.sampler.custom_border).map(|word| b.u32(word))
    }

    /// The border replaces only the components that the format has.
    fn border(&self, b: &mut Builder, component: usize) -> Option<Value> {
        let (channel, ty) = (self.image.channels()[component]?, self.image.component_type());
        let value = match self.sampler.custom_border {
            true => self.setting(b, ty, offset_of!(Sampler, custom_border) + 4 * component),
            false => b.unit(ty, self.sampler.border.is_full(component)),
        };
        let value = texel::clamp(b, channel, value);
        Some(if ty == Type::F32 { b.float_imm(Alu::FMul, value, channel.scale()) } else { value })
    }

    fn compare(&self, b: &mut Builder, mut reference: Value, unpacked: Value) -> Value {
        if self.image.state.format.numeric() == Numeric::Unorm {
            reference = b.clamp(reference, 0.0, 1.0);
        }
        let depth = self.image.normalize(b, 0, unpacked);
        let passes = texel::compare(b, self.sampler.compare, reference, depth);
        let (zero, one) = (b.f32(0.0), b.f32(1.0));
        b.select(passes, one, zero)
    }
}

/// Whether all weights are zero.
fn is_centered(b: &mut Builder, weights: &[Value]) -> Value {
    let any_weight = weights.iter().fold(b.u32(0), |bits, &weight| {
        let weight = b.to_bits(weight);
        b.or(bits, weight)
    });
    b.alu_imm(Alu::IEq, any_weight, 0)
}
