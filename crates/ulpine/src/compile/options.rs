//! The choices that change what code is generated.

use std::fmt;

use crate::Checker;

/// Which tier the extended instructions (`exp`, `pow`, `sin`, ...) are lowered at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// Each instruction follows its own `RelaxedPrecision` decoration.
    #[default]
    Shader,
    /// Full precision everywhere.
    High,
    /// The relaxed tier everywhere.
    Relaxed,
    /// Every function within 1 ULP, at any angle: a reference to compare a GPU with.
    Accurate,
    /// As [`Shader`](Self::Shader), with each `RelaxedPrecision` float rounded to 16 bits, as on a phone.
    Half,
}

impl Precision {
    /// Each with its name on the command line and in `ULPINE_PRECISION`.
    pub const NAMED: &[(&str, Precision)] = &[
        ("shader", Self::Shader),
        ("high", Self::High),
        ("relaxed", Self::Relaxed),
        ("accurate", Self::Accurate),
        ("half", Self::Half),
    ];
}

/// What turns the lane IR into machine code. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The widest that the CPU has.
    #[default]
    Auto,
    /// Cranelift: 128-bit vectors, on x86-64 with SSE4.2 and on AArch64.
    Cranelift,
    /// 256-bit vectors, on x86-64 with AVX2 and FMA. Needs the cargo feature `x86`.
    Avx2,
    /// 512-bit vectors, on x86-64 with AVX-512. Needs the cargo feature `x86`.
    Avx512,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Cranelift => "cranelift",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        })
    }
}

/// How to compile. The defaults suit a driver.
///
/// ```
/// use ulpine::{Options, Precision};
///
/// let options = Options::new().precision(Precision::High).subgroup_size(32);
/// assert_ne!(options, Options::default());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Options {
    pub(crate) precision: Precision,
    pub(crate) backend: Backend,
    pub(crate) subgroup_size: u32,
    pub(crate) triple: Option<String>,
    pub(crate) perf_map: bool,
    pub(crate) checker: Option<Checker>,
    pub(crate) drop_zeros: bool,
    /// Whether no memory that the shader writes is also bound as a buffer that it only reads.
    pub(crate) disjoint: bool,
    pub(crate) lanes: Option<u32>,
    /// Whether a routine is [tailored](super::Tailor) before its first run.
    pub(crate) tailor_at_once: bool,
    #[cfg(feature = "testing")]
    pub(crate) interpret: Option<crate::testing::Interpret>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            precision: Precision::Shader,
            backend: Backend::Auto,
            subgroup_size: 16,
            triple: None,
            perf_map: false,
            checker: None,
            drop_zeros: true,
            disjoint: false,
            lanes: None,
            tailor_at_once: false,
            #[cfg(feature = "testing")]
            interpret: None,
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides the shader's `RelaxedPrecision` decorations, or follows them (the default).
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Makes routines tell `checker` where they rely on something undefined. They run slower, with the same results.
    pub fn check(self, checker: &Checker) -> Self {
        Self { checker: Some(checker.clone()), ..self }
    }

    /// The checker that was given, if any.
    pub fn checker(&self) -> Option<&Checker> {
        self.checker.as_ref()
    }

    /// Chooses the back end. Compiling fails if the CPU cannot run its code.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Sets the invocations in a subgroup: 4, 8, 16 (the default) or 32, on any back end.
    /// Compiling fails for other sizes.
    pub fn subgroup_size(self, subgroup_size: u32) -> Self {
        Self { subgroup_size, ..self }
    }

    /// Generates code for another machine, such as `aarch64-unknown-linux-gnu`. Such code can be
    /// [listed](crate::Listing) but not run.
    pub fn target_triple(self, triple: &str) -> Self {
        Self { triple: Some(triple.to_owned()), ..self }
    }

    /// Names each routine in `/tmp/perf-PID.map`, where Linux's `perf` looks for JIT code.
    pub fn perf_map(self, perf_map: bool) -> Self {
        Self { perf_map, ..self }
    }
}
