//! The inverse trigonometric functions. All keep their relative accuracy near a zero result.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::coefficients::{ACOS, ACOS_RELAXED, ARC, ARC_NARROW, ARC_RELAXED, ATAN, ATAN_RELAXED};
use crate::expression::Float;
use crate::{Builder, Math};

impl<B: Builder> Math<'_, B> {
    /// The inverse sine and the inverse cosine of an `f32`, for less than the two cost apart. They
    /// are as accurate as those, but need not have the same bits.
    pub fn asin_acos(&self, x: B::Value) -> (B::Value, B::Value) {
        let (asin, acos) = self.float(x).asin_acos();
        (asin.value, acos.value)
    }
}

impl<B: Builder> Float<'_, '_, B> {
    /// An angle over its sine is a smooth function of its cosine, so one piece covers [-1, 1].
    pub fn asin(self) -> Self {
        let sin = self.within(-1.0, 1.0);
        sin.arc(sin.cathetus(), ARC)
    }

    /// acos |x| = √(1 - |x|) · p(|x|)
    pub fn acos(self) -> Self {
        let a = self.abs().at_most(1.0);
        self.reflect_acos((1.0 - a).sqrt() * a.polynomial(self.tier(ACOS, ACOS_RELAXED)))
    }

    fn asin_acos(self) -> (Self, Self) {
        if self.is_relaxed() {
            let x = self.within(-1.0, 1.0);
            let other = x.cathetus();
            return (x.arc(other, ARC), self.reflect_acos(other.arc(x.abs(), ARC)));
        }
        // The smaller of the two angles is computed; the other is its complement.
        let a = self.abs().at_most(1.0);
        let other = a.cathetus();
        let angle = a.at_most(other).arc(a.at_least(other), ARC_NARROW);
        let (is_flat, complement) = (a.lt(other), FRAC_PI_2 - angle);
        let asin = is_flat.select(angle, complement).with_sign_of(self);
        (asin, self.reflect_acos(is_flat.select(complement, angle)))
    }

    /// atan x = π/2 - atan(1/x) for x > 1.
    pub fn atan(self) -> Self {
        let a = self.abs();
        let angle = a.at_most(1.0 / a).atan_of_reduced();
        a.gt(1.0).select(FRAC_PI_2 - angle, angle).with_sign_of(self)
    }

    pub fn atan2(self, x: Self) -> Self {
        let (rise, run) = (self.abs(), x.abs());
        // In this order, a NaN in either argument reaches the quotient.
        let (small, large) = (rise.at_most(run), run.at_least(rise));
        // Two zeros have the slope 0, and two infinities the slope 1.
        let large = large.at_least(f64::from(f32::from_bits(1)));
        let angle = small.eq(large).select(1.0, small / large).atan_of_reduced();
        let angle = rise.gt(run).select(FRAC_PI_2 - angle, angle);
        x.bits().lt(0).select(PI - angle, angle).with_sign_of(self)
    }

    /// atan x for x in [0, 1].
    fn atan_of_reduced(self) -> Self {
        match self.is_relaxed() {
            true => self * self.polynomial(ATAN_RELAXED),
            false => self.odd_series(self * self, ATAN),
        }
    }

    /// √(1 - x²)
    fn cathetus(self) -> Self {
        match self.has_fma() {
            true => (-self).mul_add(self, 1.0).sqrt(),
            false => ((1.0 - self) * (self + 1.0)).sqrt(),
        }
    }

    /// The angle with this sine and a cosine that is not negative.
    fn arc(self, cos: Self, full_coefficients: &[f32]) -> Self {
        match self.is_relaxed() {
            true => self * cos.polynomial(ARC_RELAXED),
            false => self.odd_series(1.0 - cos, full_coefficients),
        }
    }

    /// acos x, from acos |x|.
    fn reflect_acos(self, angle: Self) -> Self {
        self.lt(0.0).select(PI - angle, angle)
    }
}
