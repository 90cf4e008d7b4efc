//! The lane IR around a vertex shader and around a fragment shader.

mod batch;
mod color;
mod depth_stencil;
mod fragment;
mod fragment_inputs;
mod interpolate;
mod texels;
mod vertex;

pub(super) use fragment::FragmentStage;
pub(super) use vertex::VertexStage;
