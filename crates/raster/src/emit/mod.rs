//! The lane IR around a vertex shader and around a fragment shader, and that of resolves and blits.

mod advanced_blend;
mod batch;
mod color;
mod convert;
mod depth_stencil;
mod fragment;
mod fragment_inputs;
mod interpolate;
mod resolve;
mod samples;
mod surface;
mod vertex;

use ulpine_image::Format;
use ulpine_ir::{Builder, Function};
use ulpine_spirv::Interface;

use crate::abi::BatchShape;
use crate::{Pipeline, Program, Stopped, Upright};
pub(crate) use convert::Conversion;

impl Pipeline {
    /// Emits the vertex routine around a shader, whose subgroups have `subgroup_size` lanes.
    pub fn emit_vertex(
        &mut self,
        mut b: Builder,
        subgroup_size: u32,
        interface: &Interface,
        program: &mut Program<'_>,
    ) -> Result<Function, Stopped> {
        b.make_cancellable();
        self.vertex_lanes = Some(b.lanes() as usize);
        vertex::emit(&mut b, self, subgroup_size, interface, program)?;
        Ok(b.finish())
    }

    /// Emits the fragment routine, around a shader if there is one. With `upright`, it draws only such triangles' spans.
    pub fn emit_fragment(
        &mut self,
        mut b: Builder,
        subgroup_size: u32,
        shader: Option<(&Interface, &mut Program<'_>)>,
        upright: Option<Upright>,
    ) -> Result<Function, Stopped> {
        b.make_cancellable();
        let used = if self.uses.subgroups { subgroup_size } else { b.lanes() };
        self.shape = BatchShape { quads: b.lanes() as usize / 4, used_quads: used as usize / 4 };
        // Interpolation is emitted in two forms, which no rewrite may round differently.
        b.set_exact(true);
        fragment::emit(&mut b, self, shader, upright)?;
        Ok(b.finish())
    }
}

/// A routine without a shader. Equal helpers have equal code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Helper(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Resolve(Format),
    Convert(Conversion),
}

impl Helper {
    pub(crate) fn resolve(format: Format) -> Self {
        Self(Kind::Resolve(format))
    }

    pub(crate) fn convert(conversion: Conversion) -> Self {
        Self(Kind::Convert(conversion))
    }

    /// Emits its code.
    pub fn emit(self, mut b: Builder) -> Function {
        b.set_exact(true);
        match self.0 {
            Kind::Resolve(format) => resolve::emit(&mut b, format),
            Kind::Convert(conversion) => conversion.emit(&mut b),
        }
        b.finish()
    }
}
