//! Generates the routine for a [`RoutineKey`].
//!
//! A routine may have fewer lanes than its caller, and then goes through the caller's a [`Group`] at a time.
//! With one or two registers to a value it spills little and compiles quickly, and the few lanes of a group mostly
//! agree on the shortcuts that it tests for. No shortcut changes a bit of any lane's result.
//!
//! Routines have no diverging branches. They compute all lanes of a group, with addresses that are valid
//! whatever the operands, and consult the mask only to write, and to leave out work that no active lane needs.

mod access;
mod bytes;
mod cube;
mod direct;
mod filter;
mod floats;
mod footprint;
mod frame;
mod image;
mod inline;
mod lod;
mod ruler;
mod sample;
mod sampling;

use ulpine_ir::{Builder, Frame, Function, Target, Value};

use crate::descriptor::Memory;
use crate::{Access, Argument, Aspect, Filter, Lod, RoutineKey, query};
use frame::{Arguments, Group};
use image::Image;
pub use inline::{inline, inline_size};
use sampling::Sampling;

/// The routine for `key`, not yet optimised, for a caller with this `frame` and at least the lanes of `target`.
///
/// Its parameters 1 and 2 are the addresses of an [`ImageDescriptor`](crate::ImageDescriptor) and of a
/// [`Sampler`](crate::Sampler) with the key's states. Of the scratch memory it uses only the frame.
pub fn routine(key: RoutineKey, target: Target, frame: Frame) -> Function {
    let (mut b, key) = (Builder::new(target), without_needless_filters(key));
    let (operation, is_absent) = (key.operation, key.image.memory == Memory::Absent);
    if matches!(operation.access, Access::Sample { .. }) && !is_absent {
        sample::sample(&mut b, key, frame);
        return b.finish();
    }
    Group::for_each(&mut b, frame, |b, group| {
        let active = group.active(b);
        // The caller takes a texel's address in every lane.
        let wanted = if matches!(operation.access, Access::TexelAddress { .. }) { b.bool(true) } else { b.any(active) };
        b.when(wanted, |b| {
            let results = if is_absent { vec![b.u32(0); 4] } else { perform(b, key, group, active) };
            group.write_results(b, operation, &results);
        });
    });
    b.finish()
}

/// How many vector registers to a value suit the routine for `key`. More of them hide latency, until they spill.
pub fn registers_per_value(key: RoutineKey) -> u32 {
    let (format, sampler) = (key.image.format, key.sampler);
    let is_heavy = format.size() > 8 || key.operation.dim.coordinates() > 2;
    if is_heavy && [sampler.magnify, sampler.minify].contains(&Filter::Linear) { 1 } else { 2 }
}

/// Integers are never blended, and an explicit level of detail has no direction to be stretched in.
fn without_needless_filters(mut key: RoutineKey) -> RoutineKey {
    let sampler = &mut key.sampler;
    if key.image.aspect == Aspect::Stencil || key.image.format.numeric().is_integer() {
        (sampler.magnify, sampler.minify, sampler.mipmap, sampler.anisotropic) = Default::default();
    }
    sampler.anisotropic &= !matches!(key.operation.access, Access::Sample { lod: Lod::Explicit, .. });
    key
}

fn perform(b: &mut Builder, key: RoutineKey, group: Group, active: Value) -> Vec<Value> {
    let (operation, image) = (key.operation, Image::new(b, key.image, group.frame));
    let arguments = &Arguments::read(b, operation, group);
    let sampling = |b: &mut Builder| Sampling::new(b, key, image, arguments);
    match operation.access {
        Access::Sample { .. } => unreachable!("a sample goes through the groups by itself"),
        Access::Gather { component, .. } => sampling(b).gather(b, usize::from(component % 4), active).to_vec(),
        Access::QueryLod => sampling(b).query_lod(b).to_vec(),
        Access::Read { .. } => direct::read(b, image, operation, arguments, active),
        Access::Write { .. } => {
            direct::write(b, image, operation, arguments, active);
            Vec::new()
        }
        Access::TexelAddress { .. } => direct::address(b, image, operation, arguments, active),
        Access::QuerySize { .. } | Access::QueryLevels | Access::QuerySamples => {
            let descriptor = b.param(1);
            query(b, operation, descriptor, arguments.all(Argument::Level)).expect("it is a query")
        }
    }
}
