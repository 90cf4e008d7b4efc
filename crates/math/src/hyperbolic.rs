//! The hyperbolic functions and their inverses.
//!
//! The textbook formulas cancel near zero and overflow long before the result does. These work on
//! |x| through e^x - 1 and ln(1 + x), and do neither.

use std::f64::consts::LN_2;

use crate::Builder;
use crate::coefficients::{TANH_OVER_RELAXED, TANH_UNDER_RELAXED};
use crate::expression::Float;

/// sinh and cosh are infinite from a little below this on.
const OVERFLOW: f64 = 89.5;

impl<B: Builder> Float<'_, '_, B> {
    /// With q = e^x - 1, sinh x = (q + q / (q + 1)) / 2.
    pub fn sinh(self) -> Self {
        let quarter = self.abs().at_most(OVERFLOW).quarter_expm1(!self.is_relaxed());
        quarter.mul_add(2.0, quarter / quarter.mul_add(2.0, 0.5)).with_sign_of(self)
    }

    pub fn cosh(self) -> Self {
        let half = self.abs().at_most(OVERFLOW).scaled_exp(-1.0);
        half + 0.25 / half
    }

    /// With q = e^2x - 1, tanh x = q / (q + 2), which rounds to exactly 1 once q absorbs the 2.
    pub fn tanh(self) -> Self {
        if self.is_relaxed() {
            // Past the end of the fit this is a line through the origin, which soon meets the clamp.
            let z = (self * self).at_most(16.0);
            let over = self * z.polynomial(TANH_OVER_RELAXED);
            return (over / z.polynomial(TANH_UNDER_RELAXED)).within(-1.0, 1.0);
        }
        let a = self.abs().at_most(10.0);
        let quarter = (a + a).quarter_expm1(false);
        (quarter / (quarter + 0.5)).with_sign_of(self)
    }

    /// asinh x = ln(1 + x + x² / (1 + √(1 + x²)))
    pub fn asinh(self) -> Self {
        let a = self.abs();
        let root = a.mul_add(a, 1.0).sqrt();
        // Where x² overflows the quotient is 0, not 1; so the sum lacks a factor of two.
        let sum = a.mul_add(a / (root + 1.0), a);
        let result = sum.ln_1p(1.0, Some(root.ln_2_if_infinite()));
        a.lt(f64::INFINITY).select(result, a).with_sign_of(self)
    }

    /// acosh x = ln(1 + (x - 1) + √(x² - 1))
    pub fn acosh(self) -> Self {
        let t = self - 1.0;
        let square = if self.has_fma() { self.mul_add(self, -1.0) } else { t * (self + 1.0) };
        let root = square.sqrt();
        let sum = root.lt(f64::INFINITY).select(t + root, self);
        let result = sum.ln_1p(1.0, Some(root.ln_2_if_infinite()));
        self.lt(1.0).select(f64::NAN, self.lt(f64::INFINITY).select(result, self))
    }

    /// atanh x = ln(1 + 2x / (1 - x)) / 2
    pub fn atanh(self) -> Self {
        let a = self.abs();
        let result = (a / a.mul_add(-0.5, 0.5)).ln_1p(0.5, None);
        let limit = a.eq(1.0).select(f64::INFINITY, a.constant(f64::NAN));
        a.lt(1.0).select(result, limit).with_sign_of(self)
    }

    fn ln_2_if_infinite(self) -> Self {
        self.lt(f64::INFINITY).select(0.0, self.constant(LN_2))
    }
}
