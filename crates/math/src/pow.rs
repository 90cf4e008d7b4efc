//! Powers: x^y = 2^(y · log2 |x|), or multiplications if y is a suitable constant.

use crate::expression::Float;
use crate::{Builder, Math};

/// A chain of so many multiplications takes as long as the relaxed logarithm and exponential, measured
/// at 128, 256 and 512 bits on Zen 5. At full precision those take as long as 24.
const BREAK_EVEN: u32 = 16;

impl<B: Builder> Math<'_, B> {
    /// x to a constant power that is a multiple of ½, by squaring and multiplying. It follows
    /// [`Function::Pow`](crate::Function::Pow) for a negative x, and is exact if the result is.
    ///
    /// Returns `None`, having emitted nothing, if the general function is the cheaper way.
    pub fn constant_power(&self, x: B::Value, exponent: f32) -> Option<B::Value> {
        let size = exponent.abs();
        let whole = size as u32;
        let has_half = size.fract() == 0.5;
        let multiplications = whole.checked_ilog2().map_or(0, |n| n + whole.count_ones() - 1);
        if (size.fract() != 0.0 && !has_half) || multiplications > BREAK_EVEN {
            return None;
        }
        let x = self.float(x);
        let power = match has_half {
            true => {
                let x = x.abs();
                let root = x.sqrt();
                x.whole_power(whole).map_or(root, |power| power * root)
            }
            false => x.whole_power(whole).unwrap_or_else(|| x.constant(1.0)),
        };
        Some(if exponent < 0.0 { 1.0 / power } else { power }.value)
    }
}

impl<B: Builder> Float<'_, '_, B> {
    pub fn pow(self, y: Self) -> Self {
        let base = self.abs();
        let mut power = base.power_exponent(y).exp2();
        // Powers of two are exact already.
        let is_exact = base.known().is_some_and(|base| base.to_bits() << 12 == 0);
        if !self.is_relaxed() && !is_exact {
            // A whole power of a whole number is whole; int(pow(7, 3)) must not be 342.
            let is_whole = base.floor().eq(base) & y.abs().floor().eq(y);
            power = is_whole.select(power.round(), power);
        }
        let half = y.abs() * 0.5;
        let sign_if_odd = (half - half.floor()).eq(0.5).select(-0.0, y.constant(0.0));
        (power.bits() | (self.sign_bit() & sign_if_odd.bits())).as_f32()
    }

    /// y · log2 x, where a zero factor wins over an infinite one.
    fn power_exponent(self, y: Self) -> Self {
        let product = y * self.log2();
        let is_plain = |factor: f64| factor.is_finite() && factor != 0.0;
        if y.known().is_some_and(is_plain) || self.known().is_some_and(|x| is_plain(x.log2())) {
            return product;
        }
        (self.eq(1.0) | y.eq(0.0)).select(0.0, product)
    }

    /// x^n, or `None` for n = 0. The order is that of the usual loop over the bits of n.
    fn whole_power(self, n: u32) -> Option<Self> {
        let (mut square, mut power) = (self, None);
        for bit in 0..=n.checked_ilog2()? {
            if bit > 0 {
                square = square * square;
            }
            if n >> bit & 1 == 1 {
                power = Some(power.map_or(square, |power: Self| power * square));
            }
        }
        power
    }
}
