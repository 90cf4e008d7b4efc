//! Runs the compiled code of each function against a reference in `f64`, and judges it twice: in ULPs
//! against ulpine's own bound, and by the interval method of the Vulkan conformance tests (CTS).
//!
//! The code is compiled from SPIR-V through the public API, as a driver's would be.

mod cts;
mod format;
mod inputs;
mod judge;
mod kernel;
mod plot;
mod reference;
mod screen;
mod subject;
mod sweep;

pub use format::Tier;
pub use judge::Worst;
pub use plot::plot;
pub use subject::Subject;
pub use sweep::{Coverage, Finding, Settings, measure};
