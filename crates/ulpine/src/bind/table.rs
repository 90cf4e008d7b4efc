//! The table in which a routine finds its resources: built and checked once a run.
//!
//! It is a list of 16-byte entries: the push constants, one entry for each resource of the shader's
//! interface, then the elements of its arrays.
//!
//! | entry of | first word | second word |
//! |---|---|---|
//! | a buffer | address | bytes |
//! | an image or sampler | `&ImageDescriptor` | `&Sampler` |
//! | an array | byte offset of its elements | their count; a null element follows them |

use std::marker::PhantomData;
use std::sync::LazyLock;

use ulpine_image::ImageDescriptor;
use ulpine_spirv::Interface;

use super::descriptor::Contents;
use crate::run::address;
use crate::{Bindings, Descriptor, Error, Memory, Resource, ResourceKind, Result, Sampler};

type Entry = [u64; 2];

pub(crate) const ENTRY_BYTES: u32 = size_of::<Entry>() as u32;

/// The most bytes of a buffer that a shader can reach: `maxStorageBufferRange`.
pub const MAX_BUFFER_BYTES: usize = i32::MAX as usize;

/// Where the entry of the interface's resource number `resource` lies.
pub(crate) fn entry_offset(interface: &Interface, resource: usize) -> u32 {
    interface.push_constant_bytes.next_multiple_of(ENTRY_BYTES) + resource as u32 * ENTRY_BYTES
}

/// Whether the resource's entry leads to elements rather than being the descriptor itself.
pub(crate) fn is_array(resource: &Resource) -> bool {
    resource.count != Some(1)
}

/// One shader's view of some [`Bindings`], which it points into.
#[derive(Debug)]
pub(crate) struct Table<'a> {
    entries: Vec<Entry>,
    bindings: PhantomData<&'a Bindings<'a>>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(interface: &Interface, bindings: &'a Bindings<'a>) -> Result<Self> {
        if interface.uses.device_addresses && !bindings.device_addresses {
            return Err(Error::unsupported(
                "not supported: running a shader with buffer device addresses \
                 (PhysicalStorageBufferAddresses), which cannot be checked, unless the host has \
                 called the unsafe `Bindings::allow_device_addresses`",
            ));
        }
        let mut entries = push_constants(interface, bindings)?;
        let first = entries.len();
        entries.resize(first + interface.resources.len(), [0; 2]);
        for (index, resource) in (first..).zip(&interface.resources) {
            let given = (bindings.descriptors.get(&(resource.set, resource.binding)))
                .ok_or_else(|| fault(resource, "nothing is bound there"))?;
            entries[index] = if is_array(resource) {
                append_elements(&mut entries, resource, given)?
            } else {
                entry(resource, given.first().unwrap_or(&NULL))?
            };
        }
        Ok(Self { entries, bindings: PhantomData })
    }

    /// The second argument of a shader's routine.
    pub(crate) fn address(&self) -> u64 {
        address(&self.entries[..])
    }
}

static NULL: Descriptor<'_> = Descriptor::null();
static NULL_IMAGE: ImageDescriptor = ImageDescriptor::NULL;
static DEFAULT_SAMPLER: LazyLock<Sampler> = LazyLock::new(Sampler::default);

fn push_constants(interface: &Interface, bindings: &Bindings<'_>) -> Result<Vec<Entry>> {
    let size = interface.push_constant_bytes;
    let mut bytes = match &bindings.push_constants {
        _ if size == 0 => return Ok(Vec::new()),
        Some(bytes) => bytes.clone(),
        None => {
            return Err(Error::argument(format!("the shader uses {size} bytes of push constants, but none are given")));
        }
    };
    bytes.resize(entry_offset(interface, 0) as usize, 0);
    let (words, _) = bytes.as_chunks::<8>();
    Ok(words.as_chunks::<2>().0.iter().map(|pair| pair.map(u64::from_ne_bytes)).collect())
}

fn append_elements(entries: &mut Vec<Entry>, resource: &Resource, given: &[Descriptor<'_>]) -> Result<Entry> {
    let most = resource.count.unwrap_or(ulpine_spirv::limits::DESCRIPTORS.max);
    let given = &given[..given.len().min(most as usize)];
    let array = [size_of_val(&entries[..]) as u64, given.len() as u64];
    for descriptor in given.iter().chain([&NULL]) {
        entries.push(entry(resource, descriptor)?);
    }
    if size_of_val(&entries[..]) > i32::MAX as usize {
        return Err(fault(resource, "with it the shader has too many descriptors"));
    }
    Ok(array)
}

fn entry(resource: &Resource, descriptor: &Descriptor<'_>) -> Result<Entry> {
    use ResourceKind as Kind;
    let wants_buffer = matches!(resource.kind, Kind::UniformBuffer | Kind::StorageBuffer);
    let wants_image = !wants_buffer && resource.kind != Kind::Sampler;
    let wants_sampler = matches!(resource.kind, Kind::Sampler | Kind::CombinedImageSampler);
    let usable = |memory: Memory<'_>| {
        if resource.written && !memory.is_writable() {
            return Err(fault(resource, "writes to it, while its memory is read-only"));
        }
        Ok(())
    };
    let buffer = |memory: Memory<'_>| [memory.address(), memory.len().min(MAX_BUFFER_BYTES) as u64];
    let (image, sampler) = match &descriptor.0 {
        Contents::Null if wants_buffer => return Ok(buffer(Memory::default())),
        Contents::Buffer(memory) if wants_buffer => return usable(*memory).map(|()| buffer(*memory)),
        Contents::Null => (None, None),
        Contents::Combined(image, sampler) if !wants_buffer => (Some(image), Some(sampler)),
        Contents::Image(image) if wants_image && !wants_sampler => (Some(image), None),
        Contents::Sampler(sampler) if wants_sampler && !wants_image => (None, Some(sampler)),
        Contents::Buffer(_) => return Err(fault(resource, "a buffer is bound there")),
        Contents::Image(_) => return Err(fault(resource, "an image alone is bound there")),
        Contents::Sampler(_) => return Err(fault(resource, "a sampler alone is bound there")),
        Contents::Combined(..) => return Err(fault(resource, "an image is bound there")),
    };
    image.map_or(Ok(()), |image| usable(image.memory()))?;
    let image = image.map_or(&NULL_IMAGE, |image| image.descriptor());
    Ok([address(image), address(sampler.unwrap_or(&DEFAULT_SAMPLER))])
}

fn fault(resource: &Resource, problem: &str) -> Error {
    let Resource { name, set, binding, kind, .. } = resource;
    let name = if name.is_empty() { String::new() } else { format!(" {name:?}") };
    Error::argument(format!("the shader uses {kind:?}{name} at {set}:{binding}, but {problem}"))
}
