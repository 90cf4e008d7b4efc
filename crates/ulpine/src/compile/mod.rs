//! From lane IR to callable code: the options, the choice of back end, and the cache.

mod cache;
mod kernel;
mod machine;
mod options;
mod perf_map;
mod report;
mod tailor;

pub use cache::Cache;
pub(crate) use cache::Recent;
pub(crate) use kernel::Kernel;
pub use options::{Backend, Options, Precision};
pub use report::{Listing, Report};
pub(crate) use tailor::Tailor;
