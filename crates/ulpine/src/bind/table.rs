//! The table in which a routine finds its resources: built and checked once a run.
//!
//! It is a list of 16-byte entries: the push constants, then one for each resource of the shader's
//! interface.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ptr::with_exposed_provenance;

use ulpine_image::States;
use ulpine_spirv::Interface;

use super::entry::{Entry, fault, is_buffer};
use crate::run::address;
use crate::{Bindings, Error, Resource, Result};

pub(crate) const ENTRY_BYTES: u32 = size_of::<Entry>() as u32;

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
        entries.reserve_exact(interface.resources.len());
        for resource in &interface.resources {
            let given = bindings.sets.get(resource.set).and_then(|set| set.array(resource.binding));
            let given = given.ok_or_else(|| fault(resource, "nothing is bound there"))?;
            entries.push(if is_array(resource) {
                given.array_entry(resource)?
            } else {
                given.first_entry(resource)?
            });
        }
        Ok(Self { entries, bindings: PhantomData })
    }

    /// Those of an image and a sampler, given as single resources of the interface that the table was made for.
    pub(crate) fn states(&self, interface: &Interface, resources: [usize; 2]) -> States {
        let [image, sampler] = resources.map(|resource| {
            assert!(!is_buffer(interface.resources[resource].kind) && !is_array(&interface.resources[resource]));
            self.entries[(entry_offset(interface, resource) / ENTRY_BYTES) as usize]
        });
        // SAFETY: such entries hold these addresses, which the bindings keep alive.
        unsafe {
            States::of(&*with_exposed_provenance(image[0] as usize), &*with_exposed_provenance(sampler[1] as usize))
        }
    }

    /// The second argument of a shader's routine.
    pub(crate) fn address(&self) -> u64 {
        address(&self.entries[..])
    }
}

fn push_constants(interface: &Interface, bindings: &Bindings<'_>) -> Result<Vec<Entry>> {
    let size = interface.push_constant_bytes;
    let mut bytes = match &bindings.push_constants {
        _ if size == 0 => return Ok(Vec::new()),
        Some(bytes) => bytes.to_vec(),
        None => {
            return Err(Error::argument(format!("the shader uses {size} bytes of push constants, but none are given")));
        }
    };
    bytes.resize(entry_offset(interface, 0) as usize, 0);
    let (words, _) = bytes.as_chunks::<8>();
    Ok(words.as_chunks::<2>().0.iter().map(|pair| pair.map(u64::from_ne_bytes)).collect())
}
