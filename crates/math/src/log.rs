//! Logarithms.
//!
//! x = 2^e · (1 + r), with 1 + r in an octave around 1, so that nothing cancels near x = 1:
//! log x = e · log 2 + r · p(r).

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::coefficients::{LOG, LOG_RELAXED, LOG1P, LOG1P_RELAXED, LOG2, LOG2_RELAXED};
use crate::expression::{Float, Int};
use crate::{Builder, Math};

/// One step of the exponent field, as an integer.
const FIELD_STEP: f64 = (1 << 23) as f64;

impl<B: Builder> Math<'_, B> {
    /// ln(e^a + e^b) for `f32`s, which overflows only if the result does.
    pub fn log_add_exp(&self, a: B::Value, b: B::Value) -> B::Value {
        self.float(a).log_add(self.float(b), Float::exp, 1.0).value
    }

    /// log2(2^a + 2^b) for `f32`s, which overflows only if the result does.
    pub fn log2_add_exp2(&self, a: B::Value, b: B::Value) -> B::Value {
        self.float(a).log_add(self.float(b), Float::exp2, LOG2_E).value
    }
}

impl<'m, 'b, B: Builder> Float<'m, 'b, B> {
    pub fn log2(self) -> Self {
        let offset = self.bits() - self.octave_start();
        let r = ((offset & 0x007f_ffff) + self.octave_start()).as_f32() - 1.0;
        let p = r.polynomial(self.tier(LOG2, LOG2_RELAXED));
        self.log_limits(r.mul_add(p, offset.sshr(23).to_f32()))
    }

    pub fn ln(self) -> Self {
        let field = self.octave_field();
        let r = (self.bits() - field).as_f32() - 1.0;
        self.log_limits(r.ln_from_parts(field, 1.0, None))
    }

    /// scale · ln(1 + x) + rest, for a finite x ≥ 0.
    ///
    /// The rounded 1 + x only picks e. Then r = x · 2^-e + (2^-e - 1) has all the digits of x.
    pub fn ln_1p(self, scale: f64, rest: Option<Self>) -> Self {
        let field = (self + 1.0).octave_field();
        // 2^-e may be too small for an f32, but four times it is not.
        let four_scales = (self.pattern(4f32.to_bits().into()) - field).as_f32();
        let r = (self.bits() - field).as_f32() + four_scales.mul_add(0.25, -1.0);
        r.ln_from_parts(field, scale, rest)
    }

    /// The bits of the smallest 1 + r.
    fn octave_start(self) -> u32 {
        self.tier(FRAC_1_SQRT_2 as f32, 0.75).to_bits()
    }

    /// e, in the place of the exponent field.
    fn octave_field(self) -> Int<'m, 'b, B> {
        (self.bits() - self.octave_start()) & 0xff80_0000
    }

    /// scale · (e ln 2 + ln(1 + r)) + rest
    fn ln_from_parts(self, field: Int<'m, 'b, B>, scale: f64, rest: Option<Self>) -> Self {
        let step = scale * LN_2 / FIELD_STEP;
        let whole = match rest {
            Some(rest) => field.to_f32().mul_add(step, rest),
            None => field.to_f32() * step,
        };
        self.mul_add(self.scaled_polynomial(self.tier(LOG, LOG_RELAXED), scale), whole)
    }

    /// `logarithm` if x is a positive normal number, else what IEEE 754 gives.
    fn log_limits(self, logarithm: Self) -> Self {
        let logarithm = self.lt(f64::INFINITY).select(logarithm, self);
        self.unless_below_normal(logarithm, f64::NEG_INFINITY)
    }

    /// NaN if x is negative, `at_zero` if it is zero or subnormal, and otherwise `result`.
    pub fn unless_below_normal(self, result: Self, at_zero: f64) -> Self {
        let result = self.lt(f64::from(f32::MIN_POSITIVE)).select(at_zero, result);
        self.lt(0.0).select(f64::NAN, result)
    }

    /// max(a, b) + scale · ln(1 + exp(-|a - b|))
    fn log_add(self, other: Self, exp: fn(Self) -> Self, scale: f64) -> Self {
        // Equal infinities have no difference.
        let t = exp(-self.eq(other).select(0.0, self - other).abs());
        let p = t.scaled_polynomial(self.tier(LOG1P, LOG1P_RELAXED), scale);
        t.mul_add(p, self.at_least(other))
    }
}
