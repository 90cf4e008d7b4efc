//! Facts about a function, kept in side tables.

mod regions;
mod uniformity;

pub use regions::Regions;
pub use uniformity::Uniformity;
