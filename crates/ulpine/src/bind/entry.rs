//! A descriptor as a routine reads it: two words, checked against the resource that it is bound to.
//!
//! | entry of | first word | second word |
//! |---|---|---|
//! | a buffer | address | bytes |
//! | an image or sampler | `&ImageDescriptor` | `&Sampler` |
//! | an array | address of its elements' entries | their count; a null element follows them |

use std::sync::LazyLock;

use ulpine_image::ImageDescriptor;

use super::descriptor::Contents;
use crate::run::address;
use crate::{Descriptor, Error, Memory, Resource, ResourceKind, Result, Sampler};

pub(super) type Entry = [u64; 2];

/// The most bytes of a buffer that a shader can reach: `maxStorageBufferRange`.
pub const MAX_BUFFER_BYTES: usize = i32::MAX as usize;

static NULL_IMAGE: ImageDescriptor = ImageDescriptor::NULL;
static DEFAULT_SAMPLER: LazyLock<Sampler> = LazyLock::new(Sampler::default);

pub(super) fn is_buffer(kind: ResourceKind) -> bool {
    matches!(kind, ResourceKind::UniformBuffer | ResourceKind::StorageBuffer)
}

/// No descriptor is a null one.
pub(super) fn entry(resource: &Resource, descriptor: Option<&Descriptor<'_>>) -> Result<Entry> {
    use ResourceKind as Kind;
    let wants_buffer = is_buffer(resource.kind);
    let wants_image = !wants_buffer && resource.kind != Kind::Sampler;
    let wants_sampler = matches!(resource.kind, Kind::Sampler | Kind::CombinedImageSampler);
    let usable = |memory: Memory<'_>| {
        if resource.written && !memory.is_writable() {
            return Err(fault(resource, "writes to it, while its memory is read-only"));
        }
        Ok(())
    };
    let buffer = |memory: Memory<'_>| [memory.address(), memory.len().min(MAX_BUFFER_BYTES) as u64];
    let (image, sampler) = match descriptor.map_or(&Contents::Null, |descriptor| &descriptor.0) {
        Contents::Null if wants_buffer => return Ok(buffer(Memory::default())),
        Contents::Buffer(memory) if wants_buffer => return usable(*memory).map(|()| buffer(*memory)),
        Contents::Bytes(bytes) if wants_buffer => {
            return usable(Memory::read_only(bytes)).map(|()| buffer(Memory::read_only(bytes)));
        }
        Contents::Null => (None, None),
        Contents::Combined(image, sampler) if !wants_buffer => (Some(image), Some(sampler)),
        Contents::Image(image) if wants_image && !wants_sampler => (Some(image), None),
        Contents::Sampler(sampler) if wants_sampler && !wants_image => (None, Some(sampler)),
        Contents::Buffer(_) | Contents::Bytes(_) => return Err(fault(resource, "a buffer is bound there")),
        Contents::Image(_) => return Err(fault(resource, "an image alone is bound there")),
        Contents::Sampler(_) => return Err(fault(resource, "a sampler alone is bound there")),
        Contents::Combined(..) => return Err(fault(resource, "an image is bound there")),
    };
    image.map_or(Ok(()), |image| usable(image.memory()))?;
    let image = image.map_or(&NULL_IMAGE, |image| image.descriptor());
    Ok([address(image), address(sampler.unwrap_or(&DEFAULT_SAMPLER))])
}

pub(super) fn fault(resource: &Resource, problem: &str) -> Error {
    let Resource { name, set, binding, kind, .. } = resource;
    let name = if name.is_empty() { String::new() } else { format!(" {name:?}") };
    Error::argument(format!("the shader uses {kind:?}{name} at {set}:{binding}, but {problem}"))
}
