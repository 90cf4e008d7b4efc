//! Image formats, and the generator of sampling and texel code.
//!
//! Vulkan binds images after a shader is compiled, so an image instruction is a call. The shader knows
//! its [`Operation`]; the [`ImageDescriptor`] and the [`Sampler`] that it finds bound bring the rest of
//! a [`RoutineKey`], and each key gets a routine of its own.

mod coefficients;
mod descriptor;
mod format;
mod layout;
mod operation;
mod query;
mod routine;
mod sampler;
mod shorthand;
mod states;
pub mod texel;
mod vulkan;

pub use descriptor::{ImageDescriptor, ImageState};
pub use format::{Format, Numeric};
pub use layout::{Aspect, ImageLayout, LayoutError, Placement, Swizzle};
pub use operation::{Access, Argument, Dim, Lod, Offsets, Operation, RoutineKey};
pub use query::query;
pub use routine::{inline, inline_size, registers_per_value, routine};
pub use sampler::{AddressMode, BorderColor, CompareOp, Filter, Reduction, Sampler, SamplerState};
pub use states::States;
