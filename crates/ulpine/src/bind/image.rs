//! An image layout joined with the memory that holds its texels.

use std::sync::Arc;

use ulpine_image::ImageDescriptor;

use crate::{ImageLayout, Memory, Result};

/// A texture, storage image, texel buffer or attachment in the host's memory, like a
/// `VkImageView`. Clones are cheap and show the same texels.
///
/// ```
/// use ulpine::{Format, Image, ImageLayout, Memory};
///
/// let layout = ImageLayout::new(Format::R8G8B8A8_UNORM, [4, 4, 1], 1, 3)?;
/// let texels = vec![0; layout.size()];
/// assert!(Image::new(&layout, Memory::read_only(&texels)).is_ok());
/// assert!(Image::new(&layout, Memory::read_only(&texels[1..])).is_err());
/// # Ok::<(), ulpine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Image<'a> {
    memory: Memory<'a>,
    shape: Arc<(ImageDescriptor, ImageLayout)>,
}

impl<'a> Image<'a> {
    /// Fails unless every texel of `layout` lies inside `memory`.
    pub fn new(layout: &ImageLayout, memory: Memory<'a>) -> Result<Self> {
        let descriptor = ImageDescriptor::new(layout, memory.as_ptr(), memory.len(), memory.is_writable())?;
        Ok(Self { memory, shape: Arc::new((descriptor, layout.clone())) })
    }

    /// Its format, size and arrangement.
    pub fn layout(&self) -> &ImageLayout {
        &self.shape.1
    }

    /// The memory that the layout's offsets count from.
    pub fn memory(&self) -> Memory<'a> {
        self.memory
    }

    pub(crate) fn descriptor(&self) -> &ImageDescriptor {
        &self.shape.0
    }
}
