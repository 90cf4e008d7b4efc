//! Reads the texels of a footprint and blends them.
//!
//! It goes one component at a time, which keeps few values alive beside the packed words.

use ulpine_ir::{Builder, Type, Value};

use super::footprint::{Footprint, Tap};
use super::image::Level;
use super::sample::Sampling;
use crate::shorthand::Shorthand;
use crate::{Argument, BorderColor, Filter, Numeric, texel};

impl Sampling<'_> {
    /// The colour at a position in one level, not yet [finished](Self::finish).
    pub fn filter(&self, b: &mut Builder, filter: Filter, level: Level, position: &[Value]) -> [Value; 4] {
        let Footprint { taps, weights } =
            self.footprint(b, filter, level, position, self.arguments.all(Argument::Offset));
        let words = self.load(b, &taps);
        std::array::from_fn(|component| {
            let mut values = self.contributions(b, &taps, &words, component);
            for &weight in &weights {
                values = values.chunks(2).map(|pair| b.lerp(pair[0], pair[1], weight)).collect();
            }
            values[0]
        })
    }

    /// The colour of each tap, not yet [finished](Self::finish).
    pub fn texels(&self, b: &mut Builder, taps: &[Tap]) -> Vec<[Value; 4]> {
        let words = self.load(b, taps);
        let components = [0, 1, 2, 3].map(|component| self.contributions(b, taps, &words, component));
        (0..taps.len()).map(|tap| components.each_ref().map(|values| values[tap])).collect()
    }

    /// The steps that are the same before and after blending, and cheaper after.
    pub fn finish(&self, b: &mut Builder, color: [Value; 4]) -> [Value; 4] {
        let color = std::array::from_fn(|component| match self.reference(component) {
            Some(_) => color[component],
            None => self.image.normalize(b, component, color[component]),
        });
        self.image.swizzle(b, color)
    }

    fn load(&self, b: &mut Builder, taps: &[Tap]) -> Vec<Vec<Value>> {
        self.image.load_pairs(b, &taps.iter().map(|tap| tap.offset).collect::<Vec<_>>())
    }

    /// One component of each tap: its texel's or the border's, compared with the reference if there is one.
    fn contributions(&self, b: &mut Builder, taps: &[Tap], words: &[Vec<Value>], component: usize) -> Vec<Value> {
        let contribution = |(tap, words): (&Tap, &Vec<Value>)| {
            let mut value = self.image.unpack(b, component, words);
            if let (None, Some(border)) = (self.face, self.border(b, component)) {
                value = b.select(tap.missing, border, value);
            }
            self.reference(component).map_or(value, |reference| self.compare(b, reference, value))
        };
        let values: Vec<Value> = taps.iter().zip(words).map(contribution).collect();
        match values[..].try_into() {
            Ok(square) if self.face.is_some() && self.image.component_type() == Type::F32 => {
                self.fill_corner(b, taps, square).to_vec()
            }
            _ => values,
        }
    }

    /// What a component is compared with.
    fn reference(&self, component: usize) -> Option<Value> {
        self.arguments.get(Argument::Reference).filter(|_| component == 0 && self.image.component_type() == Type::F32)
    }

    /// The border replaces only the components that the format has.
    fn border(&self, b: &mut Builder, component: usize) -> Option<Value> {
        let channel = self.image.channels()[component]?;
        let full = match self.sampler.border {
            BorderColor::TransparentBlack => false,
            BorderColor::OpaqueBlack => component == 3,
            BorderColor::OpaqueWhite => true,
        };
        Some(match self.image.component_type() {
            Type::F32 if full => b.f32(channel.scale()),
            ty => b.unit(ty, full),
        })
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
