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
        // The guess for infinity is -infinity.
        self.unless_below_normal(self.guess_inverse_sqrt().at_least(0.0), f64::INFINITY)
    }

    /// 1 / √x for a positive normal `f32`, without a division. It is finite for x = 0.
    ///
    /// The first guess g has g√x in [√3/2, 3√6/8] for every x; a line in g²x corrects it.
    pub fn guess_inverse_sqrt(self) -> Self {
        let guess = (self.pattern(GUESS) - self.bits().ushr(1)).as_f32();
        guess * (self * guess * guess).polynomial(INVERSE_SQRT_RELAXED)
    }
}
