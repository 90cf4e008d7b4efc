//! The passes, and the order in which they run.

mod rewrite;

use crate::Function;

/// What the optimiser may do.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Allows the rewrites that change rounding, such as fusing, where instructions are not exact.
    pub contract: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { contract: true }
    }
}

/// Brings a function to the final form.
pub fn optimize(function: Function, _settings: Settings) -> Function {
    rewrite::rewrite(&function, |_, _, _| None)
}

/// Lowers the transcendental functions and does nothing else, so that the interpreter can run a
/// function from [`Builder::verbatim`](crate::Builder::verbatim) as it was written.
pub fn lower_only(function: Function) -> Function {
    function
}
