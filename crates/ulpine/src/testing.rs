//! Options for ulpine's own tests, behind the cargo feature `testing`. They are not stable API.

use crate::Options;

/// Which form of a routine the lane IR's interpreter runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interpret {
    /// As the front end emitted it, before any pass.
    Unoptimized,
    /// As a back end would get it.
    Optimized,
}

impl Options {
    /// Runs routines on the interpreter instead of compiling them.
    pub fn interpret(self, form: Interpret) -> Self {
        Self { interpret: Some(form), ..self }
    }

    /// Whether the optimiser may drop `x + 0` and `x * 0`. Without that it changes no bit.
    pub fn drop_zeros(self, drop_zeros: bool) -> Self {
        Self { drop_zeros, ..self }
    }

    /// Tailors a routine to its images and triangles as soon as it meets them, instead of once it has been busy.
    pub fn tailor_at_once(self) -> Self {
        Self { tailor_at_once: true, ..self }
    }

    /// Sets the lanes of a batch, a power of two, where the back end and subgroups allow.
    pub fn lanes(self, lanes: u32) -> Self {
        Self { lanes: Some(lanes), ..self }
    }
}
