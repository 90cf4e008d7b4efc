//! Runs AmberScript and VkScript, the test formats of Khronos's conformance suite, through the
//! public API of [`ulpine`].
//!
//! Both parsers make the same `Script`: buffers, pipelines and a list of commands. The engine
//! compiles its shaders and carries the commands out, until a check fails.

mod amberscript;
mod buffer;
mod checks;
mod engine;
mod fixed;
mod junit;
mod layout;
mod number;
mod picture;
mod problem;
mod requirements;
mod script;
mod shaders;
mod suite;
mod vkscript;
mod words;

pub use junit::junit;
pub use picture::Picture;
pub use problem::Problem;
pub use suite::{Counts, Outcome, Runner, Verdict, find_scripts};
