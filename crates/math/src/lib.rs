//! GLSL.std.450 as inline vector code, for any code generator.

/// How many digits a result owes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// Within 3.5 ULP.
    Full,
    /// The cheapest sequence that is good enough for `mediump`.
    Relaxed,
}

/// A transcendental function of 32-bit floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// 2 to the power x.
    Exp2,
}
