//! The inverse square root.

use crate::coefficients::INVERSE_SQRT_RELAXED;
use crate::expression::Float;
use crate::{Builder, Math};

/// Half an `f32`'s bits, taken from this, are a first guess at its inverse square root.
const GUESS: u64 = 0x5f1f_ffff;

impl<B: Builder> Math<'_, B> {
    /// 1 / √x. Unlike [`Function::InverseSqrt`](crate::Function::InverseSqrt), it takes `f64` too.
    pub fn inverse_sqrt(&self, x: B::Value) -> B::Value {
        self.float(x).inverse_sqrt().value
    }
}

impl<B: Builder> Float<'_, '_, B> {
    pub fn inverse_sqrt(self) -> Self {
        if !self.is_relaxed() || self.is_f64() {
            return 1.0 / self.sqrt();
        }
        // The guess g has g²x in [3/4, 27/32] for every normal x; a line in that corrects it.
        let guess = (self.pattern(GUESS) - self.bits().ushr(1)).as_f32();
        let corrected = guess * (self * guess * guess).polynomial(INVERSE_SQRT_RELAXED);
        // For an infinite x that is -infinity.
        self.unless_below_normal(corrected.at_least(0.0), f64::INFINITY).with_sign_of(self)
    }
}
