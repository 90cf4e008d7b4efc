//! Normalised floats, packed into a 32-bit word with the first component in the lowest bits.

use crate::{Builder, Math};

/// A way to pack `f32`s into a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Packing {
    /// Four bytes for [0, 1].
    Unorm4x8,
    /// Four signed bytes for [-1, 1].
    Snorm4x8,
    /// Two 16-bit fields for [0, 1].
    Unorm2x16,
    /// Two signed 16-bit fields for [-1, 1].
    Snorm2x16,
}

impl Packing {
    fn width(self) -> u32 {
        if matches!(self, Self::Unorm4x8 | Self::Snorm4x8) { 8 } else { 16 }
    }

    fn is_signed(self) -> bool {
        matches!(self, Self::Snorm4x8 | Self::Snorm2x16)
    }

    fn mask(self) -> u32 {
        (1 << self.width()) - 1
    }

    /// The code of 1.
    fn one(self) -> f64 {
        (self.mask() >> u32::from(self.is_signed())).into()
    }

    fn shifts(self) -> impl Iterator<Item = u32> {
        (0..32).step_by(self.width() as usize)
    }
}

impl<B: Builder> Math<'_, B> {
    /// Clamps the components, rounds them to the nearest code and packs them. A NaN becomes 0.
    ///
    /// # Panics
    /// If there is no component.
    pub fn pack(&self, packing: Packing, components: &[B::Value]) -> B::Value {
        let fields = self.floats(components).into_iter().zip(packing.shifts()).map(|(x, shift)| {
            let x = match packing.is_signed() {
                true => x.eq(x).select(x.saturate(-1.0), x.constant(0.0)),
                false => x.saturate(0.0),
            };
            ((x * packing.one()).round().to_int() & packing.mask()) << shift
        });
        fields.reduce(|word, field| word | field).expect("a vector has components").value
    }

    /// The components of a packed word.
    pub fn unpack(&self, packing: Packing, word: B::Value) -> Vec<B::Value> {
        let (word, rest) = (self.int(word), 32 - packing.width());
        let component = |shift: u32| match packing.is_signed() {
            true => ((word << (rest - shift)).sshr(rest).to_f32() / packing.one()).at_least(-1.0),
            false => (word.ushr(shift) & packing.mask()).to_f32() / packing.one(),
        };
        packing.shifts().map(|shift| component(shift).value).collect()
    }
}
