//! Clears of images, outside a rendering.

use ash::vk::{self, ImageAspectFlags as Aspects};

use super::texels::{Texels, Triple, aspect_bytes};
use crate::error::Result;
use crate::rendering::{ClearValue, aspects_of};
use crate::resource::{Stored, span};

pub fn range(image: &Stored, range: &vk::ImageSubresourceRange, value: ClearValue) -> Result {
    let (layout, _) = image;
    let layers = span(range.base_array_layer, range.layer_count, layout.layers());
    for level in span(range.base_mip_level, range.level_count, layout.levels()) {
        let [width, height, depth] = layout.extent(level);
        let extent = [width, height, depth * layers.len() as u32];
        fill(image, level, [[0, 0, layers.start], extent], range.aspect_mask, value)?;
    }
    Ok(())
}

fn fill(image: &Stored, level: u32, [origin, extent]: [Triple; 2], aspects: Aspects, value: ClearValue) -> Result {
    let (format, samples) = (image.0.format(), image.0.samples());
    let aspects = aspects & aspects_of(format);
    if aspects.is_empty() {
        return Ok(());
    }
    let mut texel = [0; 16];
    format.encode(value.components(format), &mut texel);
    let in_slices = |[x, y, layer]: Triple| [x, y, layer * samples];
    Texels::in_image(image, level, in_slices(origin), aspects)?
        .fill(in_slices(extent), &texel[aspect_bytes(format, aspects)])
}
