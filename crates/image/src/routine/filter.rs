//! Reads the texels of a footprint and blends them.

use ulpine_ir::{Builder, Type, Value};

use super::footprint::Footprint;
use super::image::Level;
use super::sample::Sampling;
use crate::shorthand::Shorthand;
use crate::{Argument, BorderColor, Filter, Numeric, texel};

impl Sampling<'_> {
    /// The colour at a position in one level, not yet [finished](Self::finish).
    pub fn filter(&self, b: &mut Builder, filter: Filter, level: Level, position: &[Value]) -> [Value; 4] {
        let footprint = self.footprint(b, filter, level, position, self.arguments.all(Argument::Offset));
        let mut colors = self.texels(b, &footprint);
        for &weight in &footprint.weights {
            colors =
                colors.chunks(2).map(|pair| std::array::from_fn(|i| b.lerp(pair[0][i], pair[1][i], weight))).collect();
        }
        colors[0]
    }

    /// What each tap contributes: its texel or the border, compared with the reference if there is one.
    pub fn texels(&self, b: &mut Builder, footprint: &Footprint) -> Vec<[Value; 4]> {
        let taps = &footprint.taps;
        let words = self.image.load_pairs(b, &taps.iter().map(|tap| tap.offset).collect::<Vec<_>>());
        let mut texels = Vec::new();
        for (tap, words) in taps.iter().zip(words) {
            let mut texel = self.image.unpack(b, &words);
            if self.face.is_none() {
                texel = self.border_where(b, tap.missing, texel);
            }
            texels.push(match self.reference() {
                Some(reference) => self.compare(b, reference, texel),
                None => texel,
            });
        }
        if self.face.is_some() && taps.len() > 1 && self.image.component_type() == Type::F32 {
            self.fill_corner(b, taps, &mut texels);
        }
        texels
    }

    /// The steps that are the same before and after blending, and cheaper after.
    pub fn finish(&self, b: &mut Builder, color: [Value; 4]) -> [Value; 4] {
        let color = if self.reference().is_some() { color } else { self.image.normalize(b, color) };
        self.image.swizzle(b, color)
    }

    fn reference(&self) -> Option<Value> {
        self.arguments.get(Argument::Reference).filter(|_| self.image.component_type() == Type::F32)
    }

    fn border_where(&self, b: &mut Builder, outside: Value, texel: [Value; 4]) -> [Value; 4] {
        std::array::from_fn(|component| {
            let Some(channel) = self.image.channels()[component] else { return texel[component] };
            let full = match self.sampler.border {
                BorderColor::TransparentBlack => false,
                BorderColor::OpaqueBlack => component == 3,
                BorderColor::OpaqueWhite => true,
            };
            let border = match self.image.component_type() {
                Type::F32 if full => b.f32(channel.scale()),
                ty => b.unit(ty, full),
            };
            b.select(outside, border, texel[component])
        })
    }

    fn compare(&self, b: &mut Builder, mut reference: Value, texel: [Value; 4]) -> [Value; 4] {
        if self.image.state.format.numeric() == Numeric::Unorm {
            reference = b.clamp(reference, 0.0, 1.0);
        }
        let depth = self.image.normalize(b, texel)[0];
        let passes = texel::compare(b, self.sampler.compare, reference, depth);
        let (zero, one) = (b.f32(0.0), b.f32(1.0));
        [b.select(passes, one, zero), zero, zero, one]
    }
}
