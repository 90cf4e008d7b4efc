//! The functions of single components that need no approximation.

use std::f64::consts::PI;

use crate::expression::Float;
use crate::{Builder, Math};

impl<B: Builder> Math<'_, B> {
    /// 1, 0 or -1.
    pub fn sign(&self, x: B::Value) -> B::Value {
        let x = self.float(x);
        x.lt(0.0).select(-1.0, x.gt(0.0).select(1.0, x.constant(0.0))).value
    }

    /// x - ⌊x⌋, but always below 1.
    pub fn fract(&self, x: B::Value) -> B::Value {
        let x = self.float(x);
        let below_one = if x.is_f64() { 1f64.next_down() } else { 1f32.next_down().into() };
        (x - x.floor()).at_most(below_one).value
    }

    /// The fraction and the whole part of x, both with its sign.
    pub fn modf(&self, x: B::Value) -> (B::Value, B::Value) {
        let x = self.float(x);
        let whole = x.trunc();
        let fraction = x.eq(whole).select(0.0, (x - whole).abs());
        (fraction.with_sign_of(x).value, whole.value)
    }

    /// Degrees as radians.
    pub fn radians(&self, degrees: B::Value) -> B::Value {
        (self.float(degrees) * (PI / 180.0)).value
    }

    /// Radians as degrees.
    pub fn degrees(&self, radians: B::Value) -> B::Value {
        (self.float(radians) * (180.0 / PI)).value
    }

    /// The smaller value, skipping a NaN. Of two zeros it is either.
    pub fn min(&self, x: B::Value, y: B::Value) -> B::Value {
        self.float(x).extreme(self.float(y), Float::at_most).value
    }

    /// The larger value, skipping a NaN. Of two zeros it is either.
    pub fn max(&self, x: B::Value, y: B::Value) -> B::Value {
        self.float(x).extreme(self.float(y), Float::at_least).value
    }

    /// `min(max(x, low), high)`
    pub fn clamp(&self, x: B::Value, low: B::Value, high: B::Value) -> B::Value {
        self.min(self.max(x, low), high)
    }

    /// x · (1 - a) + y · a, which is exactly x at a = 0 and exactly y at a = 1.
    pub fn mix(&self, x: B::Value, y: B::Value, a: B::Value) -> B::Value {
        let (x, y, a) = (self.float(x), self.float(y), self.float(a));
        y.mul_add(a, x * (1.0 - a)).value
    }

    /// 0 if x is below the edge, else 1.
    pub fn step(&self, edge: B::Value, x: B::Value) -> B::Value {
        let x = self.float(x);
        x.lt(self.float(edge)).select(0.0, x.constant(1.0)).value
    }

    /// Rises smoothly from 0 at `from` to 1 at `to`, whichever of the two is larger.
    pub fn smooth_step(&self, from: B::Value, to: B::Value, x: B::Value) -> B::Value {
        let (from, to, x) = (self.float(from), self.float(to), self.float(x));
        // The edges are seldom per lane, and then the division is not either.
        let t = ((x - from) * (1.0 / (to - from))).saturate(0.0);
        (t * t * t.mul_add(-2.0, 3.0)).value
    }

    /// a · b + c, fused if the target can.
    pub fn fma(&self, a: B::Value, b: B::Value, c: B::Value) -> B::Value {
        self.float(a).mul_add(self.float(b), self.float(c)).value
    }
}

impl<B: Builder> Float<'_, '_, B> {
    /// Clamps to `low..=1`. A NaN becomes `low`.
    pub fn saturate(self, low: f64) -> Self {
        self.constant(1.0).at_most(self.constant(low).at_least(self))
    }

    /// `pick` skips a NaN in its second operand only, which is enough if the first is a number.
    fn extreme(self, other: Self, pick: fn(Self, Self) -> Self) -> Self {
        let is_number = |x: Self| x.known().is_some_and(|x| !x.is_nan());
        if is_number(other) {
            pick(other, self)
        } else if is_number(self) {
            pick(self, other)
        } else {
            other.eq(other).select(pick(other, self), self)
        }
    }
}
