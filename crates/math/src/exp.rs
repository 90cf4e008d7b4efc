//! Exponentials.
//!
//! 2^x = 2^⌊x⌋ · 2^f with f in [0, 1]: the first factor is built in the exponent field, the second
//! is a polynomial. Clamping x so that the field ends at 0 or 255 gives zero and infinity for free.
//! Rounding x down, not to nearest, is what keeps results finite all the way up to 2^128.

use std::f64::consts::{LN_2, LOG2_E};

use crate::Builder;
use crate::coefficients::{EXP2, EXP2_RELAXED, EXPM1, EXPM1_RELAXED};
use crate::expression::Float;

/// Adding this to a small `f32` rounds it to a whole number, and leaves that in the low bits.
pub(crate) const ROUNDER: f64 = (3 << 22) as f64;

const BIAS: f64 = 127.0;

/// The first of two words of log2(e). It errs low, so that x times it never overflows early.
const LOG2_E_HIGH: f64 = (LOG2_E as f32).next_down() as f64;

/// What an `f32` leaves of ln 2.
const LN_2_LOW: f64 = LN_2 - LN_2 as f32 as f64;

impl<B: Builder> Float<'_, '_, B> {
    pub fn exp2(self) -> Self {
        self.within(-127.0, 128.0).scaled_exp2(0.0)
    }

    pub fn exp(self) -> Self {
        self.within(-88.0, 89.0).scaled_exp(0.0)
    }

    /// 2^(x + shift), where x + shift is in [-127, 129).
    fn scaled_exp2(self, shift: f64) -> Self {
        let whole = self.floor();
        (self - whole).exp2_of_fraction() * (whole + (ROUNDER + BIAS + shift)).exponent_field()
    }

    /// e^x · 2^shift, where that is in [2^-127, 2^129).
    pub fn scaled_exp(self, shift: f64) -> Self {
        if self.is_relaxed() || !self.has_fma() {
            // Rounding the product costs |x| ULP, which Vulkan allows.
            return (self * LOG2_E).scaled_exp2(shift);
        }
        let minus_whole = (self * -LOG2_E_HIGH).ceil();
        let fraction = self.mul_add(LOG2_E - LOG2_E_HIGH, self.mul_add(LOG2_E_HIGH, minus_whole));
        fraction.exp2_of_fraction() * ((ROUNDER + BIAS + shift) - minus_whole).exponent_field()
    }

    fn exp2_of_fraction(self) -> Self {
        self.polynomial(self.tier(EXP2, EXP2_RELAXED))
    }

    /// The power of two whose exponent field is this value's low bits.
    fn exponent_field(self) -> Self {
        (self.bits() << 23).as_f32()
    }

    /// (e^x - 1) / 4 for x in [0, 89.5]; the quarter keeps it finite there.
    ///
    /// With x = n ln 2 + r, e^x - 1 = 2^n (e^r - 1) + (2^n - 1), which does not cancel near 0.
    /// Unless `wide`, one word of ln 2 is used, at a relative error of x · 3e-9.
    pub fn quarter_expm1(self, wide: bool) -> Self {
        let offset = ROUNDER + BIAS - 2.0;
        let rounded = self.mul_add(LOG2_E, offset);
        let n = rounded - offset;
        let mut r = n.mul_add(-LN_2, self);
        if wide {
            r = n.mul_add(-LN_2_LOW, r);
        }
        let expm1 = (r * r).mul_add(r.polynomial(self.tier(EXPM1, EXPM1_RELAXED)), r);
        let scale = rounded.exponent_field();
        scale.mul_add(expm1, scale - 0.25)
    }
}
