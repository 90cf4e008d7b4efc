//! Short operations as part of the shader, once their states are known.
//!
//! That saves the call, through which every vector goes to memory, and lets samples that lie in one row or column
//! share the work on that coordinate. The results have the routine's bits.

use ulpine_ir::{Alu, Builder, Frame, Type, Value};

use super::frame::Arguments;
use super::image::Image;
use super::sampling::Sampling;
use super::{direct, lod, without_needless_filters};
use crate::descriptor::Memory;
use crate::{Access, Dim, Filter, RoutineKey};

/// How much [`inline`] adds to a shader, in nearest samples, if it can do the operation faster than a call.
pub fn inline_size(key: RoutineKey) -> Option<usize> {
    let key = without_needless_filters(key);
    let size = match key.operation.access {
        Access::Sample { .. } if lod::chooses_levels(key) || key.sampler.anisotropic => return None,
        Access::Sample { .. } if key.sampler.minify == Filter::Nearest => 1,
        Access::Sample { .. } => 2 << key.operation.dim.axes(),
        Access::Read { level, .. } if !(level && key.image.mipmapped) => 2,
        Access::Write { .. } => 4,
        _ => return None,
    };
    (key.image.memory != Memory::Absent && key.operation.dim != Dim::Cube).then_some(size)
}

/// The results of an operation that has an [`inline_size`], as words of type `ty`, given the addresses of an
/// [`ImageDescriptor`](crate::ImageDescriptor) and of a [`Sampler`](crate::Sampler) with the key's states.
pub fn inline(b: &mut Builder, key: RoutineKey, descriptors: [Value; 2], arguments: &[Value], ty: Type) -> Vec<Value> {
    let (key, active, was_exact) = (without_needless_filters(key), b.active(), b.set_exact(false));
    let image = Image::at(descriptors, key.image, Frame { lanes: b.lanes() });
    let arguments = Arguments::of(b, key.operation, arguments);
    let color = match key.operation.access {
        Access::Read { .. } => direct::read(b, image, key.operation, &arguments, active),
        Access::Write { .. } => {
            direct::write(b, image, key.operation, &arguments, active);
            Vec::new()
        }
        _ => {
            let (sampling, level) = (Sampling::new(b, key, image, &arguments), image.base_level(b, active));
            let color = sampling.filter(b, key.sampler.minify, level, &sampling.position);
            image.swizzle(b, color).to_vec()
        }
    };
    b.set_exact(was_exact);
    let result = |&component: &Value| {
        let component = conceal(b, image, component);
        if b.type_of(component) == ty { component } else { b.bitcast(component) }
    };
    color[..key.operation.result_count()].iter().map(result).collect()
}

/// Hides that a component is constant, or which bits of an integer are. The optimiser might otherwise find a zero,
/// and drop a product with it that it keeps after a call.
fn conceal(b: &mut Builder, image: Image, component: Value) -> Value {
    if b.type_of(component) == Type::F32 && b.as_constant(component).is_none() {
        return component;
    }
    let (bits, samples) = (b.to_bits(component), image.samples(b));
    let zero = b.alu_imm(Alu::UShr, samples, 31);
    b.or(bits, zero)
}
