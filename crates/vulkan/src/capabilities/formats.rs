//! What each format can be used for.

use ash::vk::{self, FormatFeatureFlags2 as Can, ImageCreateFlags as Create, ImageUsageFlags as Usage};
use ulpine::{Format, ImageLayout, Numeric};

use super::limits::{MAX_3D_EXTENT, MAX_ARRAY_BYTES, SAMPLE_COUNTS};
use crate::error::Result;

/// What an image of this format can do, in either tiling, and what a buffer can.
pub fn features(format: vk::Format) -> (Can, Can) {
    let Some(format) = Format::from_vk(format.as_raw() as u32) else { return Default::default() };
    let numeric = format.numeric();
    if matches!(numeric, Numeric::Uscaled | Numeric::Sscaled) {
        return (Can::empty(), Can::VERTEX_BUFFER);
    }
    let mut image = Can::SAMPLED_IMAGE | Can::TRANSFER_SRC | Can::TRANSFER_DST | Can::BLIT_SRC | Can::BLIT_DST;
    image |= Can::HOST_IMAGE_TRANSFER_EXT;
    if !numeric.is_integer() {
        image |= Can::SAMPLED_IMAGE_FILTER_LINEAR | Can::SAMPLED_IMAGE_FILTER_MINMAX;
    }
    if format.is_compressed() {
        return (image & !Can::BLIT_DST, Can::empty());
    }
    if format.has_depth() {
        image |= Can::SAMPLED_IMAGE_DEPTH_COMPARISON;
    }
    if format.has_depth() || format.has_stencil() {
        return (image | Can::DEPTH_STENCIL_ATTACHMENT, Can::empty());
    }
    // A write of one component would change the others, through their shared exponent.
    if format == Format::E5B9G9R9_UFLOAT_PACK32 {
        return (image & !Can::BLIT_DST, Can::UNIFORM_TEXEL_BUFFER);
    }

    image |= Can::COLOR_ATTACHMENT;
    // Vulkan clamps SNORM's blend factors and Khronos's test suite expects them unclamped, so no result suits both.
    if !numeric.is_integer() && numeric != Numeric::Snorm {
        image |= Can::COLOR_ATTACHMENT_BLEND;
    }
    let mut buffer = Can::UNIFORM_TEXEL_BUFFER;
    // Khronos's test suite expects sRGB vertices undecoded, against the specification.
    if numeric != Numeric::Srgb {
        buffer |= Can::VERTEX_BUFFER;
    }
    // It also stores values that do not fit a signed 2-bit alpha, and expects others back.
    if numeric != Numeric::Srgb && ![Format::A2B10G10R10_SINT_PACK32, Format::A2R10G10B10_SINT_PACK32].contains(&format)
    {
        let unformatted = Can::STORAGE_READ_WITHOUT_FORMAT | Can::STORAGE_WRITE_WITHOUT_FORMAT;
        image |= Can::STORAGE_IMAGE | unformatted;
        buffer |= Can::STORAGE_TEXEL_BUFFER | unformatted;
    }
    if [Format::R32_UINT, Format::R32_SINT, Format::R32_SFLOAT].contains(&format) {
        image |= Can::STORAGE_IMAGE_ATOMIC;
        buffer |= Can::STORAGE_TEXEL_BUFFER_ATOMIC;
    }
    (image, buffer)
}

fn is_compressed(format: vk::Format) -> bool {
    Format::from_vk(format.as_raw() as u32).is_some_and(Format::is_compressed)
}

/// The largest image of a kind, if there can be one.
pub fn image_properties(info: &vk::PhysicalDeviceImageFormatInfo2) -> Result<vk::ImageFormatProperties> {
    let vk::PhysicalDeviceImageFormatInfo2 { format, ty: kind, tiling, usage, flags, .. } = *info;
    let (can, _) = features(format);
    let attachment = Can::COLOR_ATTACHMENT | Can::DEPTH_STENCIL_ATTACHMENT;
    let needs = [
        (Usage::TRANSFER_SRC, Can::TRANSFER_SRC),
        (Usage::TRANSFER_DST, Can::TRANSFER_DST),
        (Usage::HOST_TRANSFER_EXT, Can::HOST_IMAGE_TRANSFER_EXT),
        (Usage::SAMPLED, Can::SAMPLED_IMAGE),
        (Usage::STORAGE, Can::STORAGE_IMAGE),
        (Usage::COLOR_ATTACHMENT, Can::COLOR_ATTACHMENT),
        (Usage::DEPTH_STENCIL_ATTACHMENT, Can::DEPTH_STENCIL_ATTACHMENT),
        (Usage::INPUT_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT, attachment),
    ];
    let is_color = !can.is_empty() && !can.contains(Can::DEPTH_STENCIL_ATTACHMENT);
    let is_flat = kind == vk::ImageType::TYPE_2D && !flags.contains(Create::CUBE_COMPATIBLE);
    let has_samples = is_flat && tiling == vk::ImageTiling::OPTIMAL && can.intersects(attachment);
    // With extended usage, it is enough that the format of some view can.
    let has_plain_views = !is_compressed(format) || flags.contains(Create::BLOCK_TEXEL_VIEW_COMPATIBLE);
    let through_views = is_color && has_plain_views && flags.contains(Create::EXTENDED_USAGE);
    let can = if through_views { can | Can::STORAGE_IMAGE | Can::COLOR_ATTACHMENT } else { can };
    let usable =
        needs.iter().filter(|(_, need)| can.intersects(*need)).fold(Usage::empty(), |all, (usage, _)| all | *usage);
    let known = Create::MUTABLE_FORMAT
        | Create::CUBE_COMPATIBLE
        | Create::ALIAS
        | Create::SPLIT_INSTANCE_BIND_REGIONS
        | Create::BLOCK_TEXEL_VIEW_COMPATIBLE
        | Create::TYPE_2D_ARRAY_COMPATIBLE
        | Create::EXTENDED_USAGE;
    let tiled = [vk::ImageTiling::OPTIMAL, vk::ImageTiling::LINEAR].contains(&tiling);
    // A row of blocks is mostly padding, so it is optional, and other drivers refuse it too.
    let has_shape = kind != vk::ImageType::TYPE_1D || !is_compressed(format);
    if can.is_empty() || !has_shape || !usable.contains(usage) || !known.contains(flags) || !tiled {
        return Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED.into());
    }

    let (side, layers) = (ImageLayout::MAX_EXTENT, ImageLayout::MAX_LAYERS);
    let ([width, height, depth], max_array_layers) = match kind {
        vk::ImageType::TYPE_1D => ([side, 1, 1], layers),
        vk::ImageType::TYPE_2D => ([side, side, 1], layers),
        _ => ([MAX_3D_EXTENT; 3], 1),
    };
    let is_array = max_array_layers > 1 && !is_compressed(format);
    Ok(vk::ImageFormatProperties {
        max_extent: vk::Extent3D { width, height, depth },
        max_mip_levels: width.ilog2() + 1,
        max_array_layers,
        sample_counts: if has_samples { SAMPLE_COUNTS } else { vk::SampleCountFlags::TYPE_1 },
        max_resource_size: if is_array { MAX_ARRAY_BYTES } else { ImageLayout::MAX_SPAN as u64 },
    })
}
