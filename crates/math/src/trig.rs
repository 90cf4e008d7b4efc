//! Sine, cosine and tangent.
//!
//! Full precision subtracts a multiple of π, given in three words, and so keeps its digits near
//! every zero for |x| up to 2^20. The relaxed tier measures x in turns and drops the whole ones.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI};

use crate::coefficients::{COS_NARROW, COS_RELAXED, SIN, SIN_NARROW, SIN_RELAXED, TAN_OVER, TAN_RELAXED, TAN_UNDER};
use crate::exp::ROUNDER;
use crate::expression::{Float, Int};
use crate::{Builder, Math};

/// π as a sum of three `f32`s, each the nearest to what the ones before it leave.
const PI_WORDS: [u32; 3] = [0x4049_0fdb, 0xb3bb_bd2e, 0xa777_2ced];

/// The same for unfused arithmetic: the first two are so short that their multiples are exact.
const PI_SHORT_WORDS: [u32; 3] = [0x4049_0000, 0x3a7d_0000, 0x362a_2217];

impl<B: Builder> Math<'_, B> {
    /// The sine and the cosine of an `f32`, for less than the two cost apart. They are as accurate
    /// as those, but need not have the same bits.
    pub fn sin_cos(&self, x: B::Value) -> (B::Value, B::Value) {
        let (sin, cos) = self.float(x).sin_cos();
        (sin.value, cos.value)
    }
}

impl<'m, 'b, B: Builder> Float<'m, 'b, B> {
    pub fn sin(self) -> Self {
        if self.is_relaxed() {
            let turns = self.part_of_period(FRAC_1_PI / 2.0);
            return turns.relaxed_sin(turns * turns);
        }
        let rounded = self.mul_add(FRAC_1_PI, ROUNDER);
        self.minus_pi_times(rounded - ROUNDER, 1.0).sin_of_reduced().negated_if_odd(rounded.bits())
    }

    /// cos x = ±sin(x - (n + ½)π)
    pub fn cos(self) -> Self {
        if self.is_relaxed() {
            let turns = self.part_of_period(FRAC_1_PI / 2.0);
            return (turns * turns).polynomial(COS_RELAXED);
        }
        let n = (self * FRAC_1_PI).floor();
        let parity = (n + (ROUNDER + 1.0)).bits();
        self.minus_pi_times(n + 0.5, 1.0).sin_of_reduced().negated_if_odd(parity)
    }

    fn sin_cos(self) -> (Self, Self) {
        if self.is_relaxed() {
            let turns = self.part_of_period(FRAC_1_PI / 2.0);
            let z = turns * turns;
            return (turns.relaxed_sin(z), z.polynomial(COS_RELAXED));
        }
        let (r, quadrant) = self.quadrant();
        // A huge x is not reduced at all.
        let r = r.within(-1.0, 1.0);
        let z = r * r;
        let sin = r.odd_series(z, SIN_NARROW);
        let cos = z.polynomial(COS_NARROW);
        let is_odd = (quadrant << 31).lt(0);
        let (sin, cos) = (is_odd.select(cos, sin), is_odd.select(-sin, cos));
        let half_turns = quadrant.ushr(1) << 31;
        ((sin.bits() ^ half_turns).as_f32(), (cos.bits() ^ half_turns).as_f32())
    }

    /// A quotient of polynomials, so that -1/tan r in the odd quadrants needs no second division.
    pub fn tan(self) -> Self {
        if self.is_relaxed() {
            let t = self.part_of_period(FRAC_1_PI);
            let z = t * t;
            // Just above ¼, which keeps the result finite at the pole.
            return t * z.polynomial(TAN_RELAXED) / (f64::from(0.25f32.next_up()) - z);
        }
        let (r, quadrant) = self.quadrant();
        // A huge x is not reduced at all.
        let z = (r * r).at_most(1.0);
        let (over, under) = (r.odd_series(z, TAN_OVER), z.polynomial(TAN_UNDER));
        let is_odd = (quadrant << 31).lt(0);
        is_odd.select(-under, over) / is_odd.select(over, under)
    }

    /// x + x·z·p(z)
    pub fn odd_series(self, z: Self, coefficients: &[f32]) -> Self {
        (self * z).mul_add(z.polynomial(coefficients), self)
    }

    /// The clamp holds against rounding near ±1, and against a huge x, which is not reduced at all.
    fn sin_of_reduced(self) -> Self {
        self.odd_series(self * self, SIN).within(-1.0, 1.0)
    }

    fn relaxed_sin(self, square: Self) -> Self {
        self * square.polynomial(SIN_RELAXED)
    }

    fn negated_if_odd(self, n: Int<'m, 'b, B>) -> Self {
        (self.bits() ^ (n << 31)).as_f32()
    }

    /// r in [-π/4, π/4] and the low bits of n, for x = n π/2 + r.
    fn quadrant(self) -> (Self, Int<'m, 'b, B>) {
        let rounded = self.mul_add(FRAC_2_PI, ROUNDER);
        (self.minus_pi_times(rounded - ROUNDER, 0.5), rounded.bits())
    }

    /// x - n · scale · π
    fn minus_pi_times(self, n: Self, scale: f64) -> Self {
        let words = if self.has_fma() { PI_WORDS } else { PI_SHORT_WORDS };
        words.iter().fold(self, |r, &word| n.mul_add(-scale * f64::from(f32::from_bits(word)), r))
    }

    /// x · frequency less the nearest whole number.
    fn part_of_period(self, frequency: f64) -> Self {
        let periods = self * frequency;
        periods - periods.round()
    }
}
