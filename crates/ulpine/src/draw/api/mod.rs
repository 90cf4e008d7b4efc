//! The public types of a draw.

mod command;
mod enums;
mod external;
mod pipeline;
mod routine;
mod state;
mod targets;

pub use command::Draw;
pub use enums::{
    BlendFactor, BlendOp, CullMode, FrontFace, IndexType, InputRate, LogicOp, PolygonMode, StencilOp, Topology,
};
pub use external::{Fragments, Quad, Vertices};
pub use pipeline::{Blend, ColorTarget, DepthStencil, PipelineState, StencilTest};
pub use routine::GraphicsRoutine;
pub(crate) use routine::build_alone;
pub use state::{DrawState, StencilValues, Viewport};
pub use targets::Targets;
pub(super) use targets::{Attachment, Frame};
