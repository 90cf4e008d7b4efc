//! The descriptors and push constants of a run.

use std::ffi::c_void;

use ulpine::{Bindings, Descriptor};

use crate::boundary::{In, Out, UlpineMemory, growable};
use crate::image::{UlpineImage, UlpineSampler};
use crate::result::{Failure, Result, UlpineResult, guard};

/// What runs give their shaders. Accesses beyond a buffer, an image or an array of descriptors read zero
/// or a value inside, and write nothing outside.
pub struct UlpineBindings(pub(crate) Bindings<'static>);

/// A buffer, an image, a sampler, or an image with a sampler. With none of them it fits any binding:
/// reads give zero, and writes are dropped.
#[repr(C)]
pub struct UlpineDescriptor {
    /// The size of this structure.
    struct_size: usize,
    /// A uniform or storage buffer.
    buffer: UlpineMemory,
    /// An image or a texel buffer, or null.
    image: In<UlpineImage>,
    /// A sampler, or null.
    sampler: In<UlpineSampler>,
}

growable!(UlpineDescriptor);

/// Makes bindings with nothing bound.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_bindings_create(bindings: Out<*mut UlpineBindings>) -> UlpineResult {
    bindings.create(|| Ok(UlpineBindings(Bindings::new())))
}

/// Binds a descriptor, or an array of them, in place of whatever was there.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_bind(
    mut bindings: Out<UlpineBindings>,
    set: u32,
    binding: u32,
    descriptors: In<UlpineDescriptor>,
    count: usize,
) -> UlpineResult {
    guard(|| {
        let descriptors: Result<Vec<_>> =
            descriptors.read_array(count)?.iter().map(UlpineDescriptor::convert).collect();
        bindings.get_mut()?.0.bind_array(set, binding, descriptors?);
        Ok(())
    })
}

/// Copies the push constants, from offset 0. Those beyond `size` are zero.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_push_constants(
    mut bindings: Out<UlpineBindings>,
    data: In<c_void>,
    size: usize,
) -> UlpineResult {
    guard(|| {
        bindings.get_mut()?.0.push_constants(data.bytes(size)?);
        Ok(())
    })
}

/// Lets shaders run that use buffer device addresses, which are pointers of this process. Such accesses
/// cannot be checked: the caller vouches for every address that a shader follows.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_allow_device_addresses(mut bindings: Out<UlpineBindings>) -> UlpineResult {
    guard(|| {
        let bindings = &mut bindings.get_mut()?.0;
        // SAFETY: the caller has vouched for the addresses.
        unsafe { bindings.allow_device_addresses() };
        Ok(())
    })
}

/// Frees bindings.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_bindings_destroy(bindings: Out<UlpineBindings>) {
    bindings.destroy();
}

impl UlpineDescriptor {
    fn convert(&self) -> Result<Descriptor<'static>> {
        let buffer = self.buffer.lend()?;
        let image = self.image.optional().map(|image| image.0.clone());
        let sampler = self.sampler.read_optional()?.map(|sampler| sampler.convert()).transpose()?;
        Ok(match (self.buffer.is_null(), image, sampler) {
            (true, None, None) => Descriptor::null(),
            (true, Some(image), None) => image.into(),
            (true, None, Some(sampler)) => sampler.into(),
            (true, Some(image), Some(sampler)) => (image, sampler).into(),
            (false, None, None) => buffer.into(),
            (false, ..) => return Err(Failure::argument("a descriptor has a buffer beside an image or a sampler")),
        })
    }
}
