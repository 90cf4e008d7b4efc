//! Whether a shader writes memory that it also reads as another buffer.

use std::ops::Range;

use ulpine_spirv::Interface;

use super::descriptor::Contents;
use super::entry::is_buffer;
use crate::{Bindings, Descriptor, Resource};

/// More pairs of descriptors than this are not compared, and count as overlapping.
const MOST_PAIRS: usize = 1024;

/// Whether the shader alone shows that it may: two of its variables have one binding, or it writes through
/// device addresses.
pub(crate) fn is_likely(interface: &Interface) -> bool {
    let shares_a_binding =
        |(read, written): (&Resource, &Resource)| (read.set, read.binding) == (written.set, written.binding);
    (interface.uses.device_addresses && interface.uses.side_effects) || pairs(interface).any(shares_a_binding)
}

pub(crate) fn in_bindings(interface: &Interface, bindings: &Bindings<'_>) -> bool {
    let bound = |resource: &Resource| {
        let array = bindings.sets.get(resource.set).and_then(|set| set.array(resource.binding));
        let all = array.map_or(&[][..], |array| array.descriptors());
        &all[..all.len().min(resource.count.map_or(usize::MAX, |count| count as usize))]
    };
    let mut compared = 0usize;
    pairs(interface).any(|(read, written)| {
        let (read, written) = (bound(read), bound(written));
        compared = compared.saturating_add(read.len().saturating_mul(written.len()));
        let meet = |a: &Range<u64>, b: Range<u64>| a.start.max(b.start) < a.end.min(b.end);
        compared > MOST_PAIRS || read.iter().map(addresses).any(|a| written.iter().any(|b| meet(&a, addresses(b))))
    })
}

/// Each buffer that is only read, with each resource that is written.
fn pairs(interface: &Interface) -> impl Iterator<Item = (&Resource, &Resource)> {
    let read = interface.resources.iter().filter(move |resource| is_buffer(resource.kind) && !resource.written);
    read.flat_map(|read| interface.resources.iter().filter(|it| it.written).map(move |written| (read, written)))
}

fn addresses(descriptor: &Descriptor<'_>) -> Range<u64> {
    let memory = match &descriptor.0 {
        Contents::Buffer(memory) => *memory,
        Contents::Image(image) | Contents::Combined(image, _) => image.memory(),
        _ => return 0..0,
    };
    memory.address()..memory.address() + memory.len() as u64
}
