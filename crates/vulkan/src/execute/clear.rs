//! Clears of images and attachments.

use ash::vk::{self, ImageAspectFlags as Aspects};
use ulpine::{Format, Numeric};

use super::texels::{Texels, Triple, aspect_bytes};
use crate::error::Result;
use crate::resource::{View, span};

/// The bits of a `VkClearValue`: a colour, or depth and stencil. The format says how to read them.
#[derive(Clone, Copy, Default)]
pub struct ClearValue(pub [u32; 4]);

impl ClearValue {
    fn components(self, format: Format) -> [f64; 4] {
        let float = |bits| f64::from(f32::from_bits(bits));
        if format.has_depth() || format.has_stencil() {
            return [float(self.0[0]), f64::from(self.0[1] as u8), 0.0, 0.0];
        }
        self.0.map(|bits| match format.numeric() {
            Numeric::Uint => f64::from(bits),
            Numeric::Sint => f64::from(bits as i32),
            _ => float(bits),
        })
    }
}

pub fn range(image: &View, range: &vk::ImageSubresourceRange, value: ClearValue) -> Result {
    let layout = image.layout();
    let layers = span(range.base_array_layer, range.layer_count, layout.layers());
    for level in span(range.base_mip_level, range.level_count, layout.levels()) {
        let [width, height, depth] = layout.extent(level);
        let extent = [width, height, depth * layers.len() as u32];
        fill(image, level, [[0, 0, layers.start], extent], range.aspect_mask, value)?;
    }
    Ok(())
}

pub fn rectangle(view: &View, layer: u32, area: vk::Rect2D, aspects: Aspects, value: ClearValue) -> Result {
    let origin = [area.offset.x as u32, area.offset.y as u32, layer];
    fill(view, 0, [origin, [area.extent.width, area.extent.height, 1]], aspects, value)
}

fn fill(image: &View, level: u32, [origin, extent]: [Triple; 2], aspects: Aspects, value: ClearValue) -> Result {
    let format = image.layout().format();
    let aspects = aspects & aspects_of(format);
    if aspects.is_empty() {
        return Ok(());
    }
    let mut texel = [0; 16];
    format.encode(value.components(format), &mut texel);
    Texels::in_image(image, level, origin, aspects)?.fill(extent, &texel[aspect_bytes(format, aspects)])
}

fn aspects_of(format: Format) -> Aspects {
    match (format.has_depth(), format.has_stencil()) {
        (false, false) => Aspects::COLOR,
        (true, false) => Aspects::DEPTH,
        (false, true) => Aspects::STENCIL,
        (true, true) => Aspects::DEPTH | Aspects::STENCIL,
    }
}

impl From<vk::ClearDepthStencilValue> for ClearValue {
    fn from(value: vk::ClearDepthStencilValue) -> Self {
        Self([value.depth.to_bits(), value.stencil, 0, 0])
    }
}
