//! Vulkan's fixed functions: a rasteriser that draws a whole render pass, tile by tile.
//!
//! ```text
//! Pass: clears and draws, in order
//!   geometry, on all cores    assemble, fetch, shade, project, cull, clip, bin
//!   tiles, on all cores       load or clear; cover, test, shade, blend; resolve; store
//! ```
//!
//! A [`Pipeline`] emits the lane IR around its two shaders, and a [`Helper`] that of a resolve or a
//! [`Blit`]. The host compiles those, and calls them on its own threads through a [`Crew`].

mod abi;
mod blit;
mod command;
mod each;
mod emit;
mod error;
mod external;
mod frame;
mod geometry;
mod host;
mod layout;
mod pass;
mod pipeline;
mod projection;
mod rect;
mod rules;
mod schedule;
mod shared;
pub mod state;
mod texel_bits;
mod tile;
mod upright;

pub use blit::Blit;
pub use command::{Attribute, Draw, Indices, Sources};
pub use emit::Helper;
pub use error::Error;
pub use external::{Fragments, Quad, Vertices};
pub use frame::{Frame, Pixels, Target};
pub use host::{Callee, Crew, Inputs, Program, Runner, Stopped, Work};
pub use pass::Pass;
pub use pipeline::Pipeline;
pub use rect::Rect;
pub use upright::Upright;
