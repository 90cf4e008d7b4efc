//! Buffers, images, their views, and samplers.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ash::vk::{self, ImageCreateFlags as Create, ImageUsageFlags as Usage};
use ulpine::{AddressMode, Aspect, BorderColor, CompareOp, Filter, Format, ImageLayout, LayoutError, Memory};
use ulpine::{Reduction, Sampler, Swizzle, Threads};

use crate::capabilities::{formats, limits};
use crate::decoded::{Decoded, Watched};
use crate::error::{Error, Result};
use crate::memory::{self, Allocation};

/// A number of bytes, and the memory that gets bound to them later.
pub struct Buffer {
    size: u64,
    memory: OnceLock<Memory<'static>>,
}

impl Buffer {
    pub fn new(size: u64) -> Self {
        Self { size, memory: OnceLock::new() }
    }

    pub fn requirements(&self) -> vk::MemoryRequirements {
        vk::MemoryRequirements { size: self.size, alignment: limits::ALIGNMENT, memory_type_bits: 1 }
    }

    pub fn bind(&self, allocation: &Allocation, offset: u64) -> Result {
        self.bind_memory(allocation.part(offset, vk::WHOLE_SIZE)?)
    }

    /// Takes the start of `memory`.
    pub fn bind_memory(&self, memory: Memory<'static>) -> Result {
        let memory = memory::part(memory, 0, self.size)?;
        self.memory.set(memory).map_err(|_| Error::misuse("memory is bound twice"))
    }

    /// `size` may be `WHOLE_SIZE`.
    pub fn part(&self, offset: u64, size: u64) -> Result<Memory<'static>> {
        let whole = self.memory.get().ok_or_else(|| Error::misuse("a resource has no memory"))?;
        memory::part(*whole, offset, size)
    }

    /// At most `size` bytes, and none if `offset` is beyond the end: what a robust access may reach.
    pub fn clamped(&self, offset: u64, size: u64) -> Memory<'static> {
        memory::clamped(self.memory.get().copied().unwrap_or_default(), offset, size)
    }

    pub fn from(&self, offset: u64) -> Result<Memory<'static>> {
        self.part(offset, vk::WHOLE_SIZE)
    }

    pub fn view(&self, info: &vk::BufferViewCreateInfo) -> Result<View> {
        let (format, memory) = (format(info.format)?, self.part(info.offset, info.range)?);
        let texels = (memory.len() / format.size()).try_into().unwrap_or(u32::MAX);
        Ok(View::new(&ImageLayout::new(format, [texels, 1, 1], 1, 1)?, memory)?)
    }
}

/// An image view or a buffer view.
pub type View = ulpine::Image<'static>;

/// Texels in memory. Unlike a view, they may span more than shaders can reach.
pub type Stored = (ImageLayout, Memory<'static>);

/// Both tilings are linear.
pub struct Image {
    pub layout: ImageLayout,
    pub storage: Buffer,
    /// Of a compressed image.
    decoded: Option<Arc<Decoded>>,
    /// Whether its blocks can change other than by a copy command.
    is_watched: bool,
}

impl Image {
    pub fn new(info: &vk::ImageCreateInfo) -> Result<Self> {
        let kind = vk::PhysicalDeviceImageFormatInfo2::default().format(info.format).ty(info.image_type);
        let largest = formats::image_properties(&kind.tiling(info.tiling).usage(info.usage).flags(info.flags))?;
        if !largest.sample_counts.contains(info.samples) {
            return Err(Error::lacking(format!("such an image with {} samples", info.samples.as_raw())));
        }
        let vk::Extent3D { width, height, depth } = info.extent;
        let format = format(info.format)?;
        let layout = ImageLayout::new(format, [width, height, depth], info.array_layers, info.mip_levels)?;
        let layout = layout.with_samples(info.samples.as_raw())?;
        if layout.size().max(layout.decoded().size()) as u64 > largest.max_resource_size {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.into());
        }
        let decode = || Decoded::new(&layout, info.flags.contains(Create::MUTABLE_FORMAT)).map(Arc::new);
        let decoded = format.is_compressed().then(decode).transpose()?;
        let is_watched = info.tiling == vk::ImageTiling::LINEAR
            || info.flags.contains(Create::ALIAS)
            || info.usage.intersects(Usage::STORAGE | Usage::COLOR_ATTACHMENT);
        Ok(Self { storage: Buffer::new(layout.size() as u64), layout, decoded, is_watched })
    }

    pub fn bind(&self, allocation: Arc<Allocation>, offset: u64, watched: &Watched) -> Result {
        self.storage.bind(&allocation, offset)?;
        if let Some(decoded) = self.decoded.as_ref().filter(|_| self.is_watched) {
            watched.add(decoded, self.storage.from(0)?, allocation);
        }
        Ok(())
    }

    /// All texels; of a compressed image, the decoded ones.
    pub fn whole(&self) -> Result<Stored> {
        self.texels(self.layout.format(), 0)
    }

    /// One level as it is stored: a compressed block is one texel.
    pub fn stored(&self, level: u32) -> Result<Stored> {
        let layout = match self.decoded {
            Some(_) => self.layout.select_blocks(level)?,
            None => self.layout.select(level..level.saturating_add(1), 0..self.layout.layers())?,
        };
        Ok((layout, self.storage.from(0)?))
    }

    /// To be called after a copy into these columns, rows and slices.
    pub fn note_written(&self, level: u32, region: &[Range<u32>; 3], threads: &Threads) -> Result {
        let decoded = self.decoded.as_ref().filter(|_| !self.is_watched);
        decoded.map_or(Ok(()), |decoded| decoded.refresh(self.storage.from(0)?, level, region, threads))
    }

    /// What views in this format show. An uncompressed view of blocks has only the one `level`.
    fn texels(&self, format: Format, level: u32) -> Result<Stored> {
        let stored = match &self.decoded {
            Some(decoded) if format.is_compressed() => return decoded.texels(format),
            Some(_) => self.layout.select_blocks(level)?,
            None => self.layout.clone(),
        };
        Ok((stored.with_format(format)?, self.storage.from(0)?))
    }

    pub fn layers(&self, part: &vk::ImageSubresourceLayers) -> Range<u32> {
        span(part.base_array_layer, part.layer_count, self.layout.layers())
    }

    pub fn view(&self, info: &vk::ImageViewCreateInfo) -> Result<View> {
        let range = &info.subresource_range;
        let format = format(info.format)?;
        let (all, memory) = self.texels(format, range.base_mip_level)?;
        let shows_blocks = self.decoded.is_some() && !format.is_compressed();
        let levels = if shows_blocks { 0..1 } else { span(range.base_mip_level, range.level_count, all.levels()) };
        // A flat view of a 3D image takes its planes as layers.
        let layers = match info.view_type {
            vk::ImageViewType::TYPE_3D => 0..1,
            _ => span(range.base_array_layer, range.layer_count, slices(&all, levels.start)),
        };
        let mut layout = all.select(levels, layers)?;
        if range.aspect_mask == vk::ImageAspectFlags::STENCIL {
            layout = layout.with_aspect(Aspect::Stencil)?;
        }
        let vk::ComponentMapping { r, g, b, a } = info.components;
        let swizzle = Swizzle::from_vk([r, g, b, a].map(|source| source.as_raw() as u32));
        let swizzle = swizzle.ok_or_else(|| Error::misuse("a component mapping names no component"))?;
        if let Err(error @ LayoutError::OutOfRange { .. }) = layout.check_memory(memory.len()) {
            return Err(Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, format!("in a view, {error}")));
        }
        Ok(View::new(&layout.with_swizzle(swizzle), memory)?)
    }

    pub fn subresource_layout(&self, which: &vk::ImageSubresource) -> vk::SubresourceLayout {
        let level = which.mip_level.min(self.layout.levels() - 1);
        let placement = self.layout.placement(level);
        let slice_pitch = placement.slice_pitch as u64;
        vk::SubresourceLayout {
            offset: self.layout.offset(level, [0, 0, which.array_layer]) as u64,
            size: slice_pitch * u64::from(self.layout.extent(level)[2]),
            row_pitch: placement.row_pitch as u64,
            array_pitch: slice_pitch,
            depth_pitch: slice_pitch,
        }
    }
}

/// The layers of an array, or the planes of a 3D image.
fn slices(layout: &ImageLayout, level: u32) -> u32 {
    layout.layers() * layout.extent(level)[2]
}

/// A range of levels or layers, whose count may be "all that remain".
pub fn span(first: u32, count: u32, total: u32) -> Range<u32> {
    first..first.saturating_add(count).min(total)
}

pub fn format(format: vk::Format) -> Result<Format> {
    let lacking = || Error::new(vk::Result::ERROR_FORMAT_NOT_SUPPORTED, format!("{format:?} is not supported"));
    Format::from_vk(format.as_raw() as u32).ok_or_else(lacking)
}

/// The variant with this number, of those listed in Vulkan's order.
fn variant<T: Copy>(all: &[T], number: i32, what: &str) -> Result<T> {
    all.get(number as usize).copied().ok_or_else(|| Error::lacking(format!("{what} {number}")))
}

pub fn compare_op(op: vk::CompareOp) -> Result<CompareOp> {
    use CompareOp::*;
    let all = [Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always];
    variant(&all, op.as_raw(), "comparison")
}

/// `custom_border` has the bits of the colour in the chain, if there is one.
pub fn sampler(
    info: &vk::SamplerCreateInfo,
    reduction: vk::SamplerReductionMode,
    custom_border: Option<[u32; 4]>,
) -> Result<Sampler> {
    use {AddressMode::*, BorderColor::*};
    let filter = |number| variant(&[Filter::Nearest, Filter::Linear], number, "filter");
    let modes = [Repeat, MirroredRepeat, ClampToEdge, ClampToBorder, MirrorClampToEdge];
    let [u, v, w] = [info.address_mode_u, info.address_mode_v, info.address_mode_w]
        .map(|mode| variant(&modes, mode.as_raw(), "address mode"));
    let address = [u?, v?, w?];
    let mut sampler = Sampler::new()
        .filter(filter(info.mag_filter.as_raw())?, filter(info.min_filter.as_raw())?)
        .mipmap(filter(info.mipmap_mode.as_raw())?)
        .address(address)
        .reduction(variant(
            &[Reduction::WeightedAverage, Reduction::Min, Reduction::Max],
            reduction.as_raw(),
            "reduction",
        )?)
        .seamless_cubes(!info.flags.contains(vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT))
        .unnormalized(info.unnormalized_coordinates != 0)
        .lod_bias(info.mip_lod_bias)
        .lod_range(info.min_lod, info.max_lod);
    if address.contains(&ClampToBorder) {
        // Each colour comes as floats and then as integers; the image's format decides for us.
        let colors = [TransparentBlack, OpaqueBlack, OpaqueWhite];
        sampler = match (info.border_color, custom_border) {
            (vk::BorderColor::FLOAT_CUSTOM_EXT | vk::BorderColor::INT_CUSTOM_EXT, Some(bits)) => {
                sampler.custom_border(bits)
            }
            (color, _) => sampler.border(variant(&colors, color.as_raw() / 2, "border colour")?),
        };
    }
    if info.compare_enable != 0 {
        sampler = sampler.compare(compare_op(info.compare_op)?);
    }
    Ok(if info.anisotropy_enable != 0 { sampler.anisotropy(info.max_anisotropy) } else { sampler })
}
