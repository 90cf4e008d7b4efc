//! Polynomial coefficients, lowest degree first. Written by `sollya/regenerate --write`.

#![allow(clippy::approx_constant, clippy::excessive_precision)]

/// The linear value of an sRGB code from 11 to 255, within 3.3e-5 of it, and above 1 at 255.
pub const SRGB_TO_LINEAR: &[f32] = &[
    8.47305055e-04,
    1.39548865e-04,
    7.41078384e-06,
    5.29969597e-08,
    -2.09806617e-10,
    8.31459630e-13,
    -2.00984041e-15,
    2.08490543e-18,
];
