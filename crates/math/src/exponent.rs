//! Taking a float's exponent off and putting one on, subnormal numbers included.

use crate::expression::Float;
use crate::{Builder, Math};

/// The fields of a float.
#[derive(Clone, Copy)]
struct Format {
    fraction_bits: u32,
    bias: i32,
}

impl Format {
    fn of<B: Builder>(x: Float<B>) -> Self {
        match x.is_f64() {
            true => Self { fraction_bits: 52, bias: 1023 },
            false => Self { fraction_bits: 23, bias: 127 },
        }
    }

    /// The power of two from which on the last bit counts 1.
    fn units(self) -> f64 {
        (1u64 << self.fraction_bits) as f64
    }

    fn min_normal(self) -> f64 {
        f64::from_bits(((1024 - self.bias) as u64) << 52)
    }

    fn exponent_mask(self) -> u64 {
        (2 * self.bias as u64 + 1) << self.fraction_bits
    }

    /// 2^n for a whole n that is the exponent of a normal number.
    fn power_of_two<'m, 'b, B: Builder>(self, n: Float<'m, 'b, B>) -> Float<'m, 'b, B> {
        ((n + (self.units() + f64::from(self.bias))).bits() << self.fraction_bits).bits_as(n)
    }
}

impl<B: Builder> Math<'_, B> {
    /// The significand in [½, 1), with the sign of x, and the exponent as an `I32`. Zeros,
    /// infinities and NaNs come back as they are, with the exponent 0.
    pub fn frexp(&self, x: B::Value) -> (B::Value, B::Value) {
        let x = self.float(x);
        let (format, size) = (Format::of(x), x.abs());
        let is_subnormal = size.lt(format.min_normal());
        let normal = is_subnormal.select(x * format.units(), x).bits();
        let field = normal & x.pattern(format.exponent_mask());
        let significand = ((normal ^ field) | x.constant(0.5).bits()).bits_as(x);

        let units = x.constant(format.units());
        let offset = format.units() + f64::from(format.bias - 1);
        let offset = is_subnormal.select(offset + f64::from(format.fraction_bits), x.constant(offset));
        let exponent = (field.ushr(format.fraction_bits) | units.bits()).bits_as(x) - offset;

        let has_exponent = size.gt(0.0) & size.lt(f64::INFINITY);
        let exponent = has_exponent.select(exponent, x.constant(0.0));
        (has_exponent.select(significand, x).value, exponent.to_int().value)
    }

    /// x · 2^exponent, for any `I32` exponent.
    pub fn ldexp(&self, x: B::Value, exponent: B::Value) -> B::Value {
        let x = self.float(x);
        let format = Format::of(x);
        // Three normal factors reach from any number to zero or infinity. The most extreme
        // comes last, so that a subnormal result is rounded only once.
        let step = f64::from(format.bias - 1);
        let n = self.int(exponent).convert_like(x);
        let last = n.within(-step, step);
        let middle = (n - last).within(-step, step);
        let first = (n - last - middle).within(-step, step);
        [first, middle, last].into_iter().fold(x, |x, n| x * format.power_of_two(n)).value
    }
}
