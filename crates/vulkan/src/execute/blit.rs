//! Blits and resolves.

use ash::vk::{self, ImageAspectFlags as Aspects};
use ulpine::draw::Blit;
use ulpine::{Aspect, Filter};

use crate::context::Context;
use crate::error::Result;
use crate::resource::{Image, View};

pub fn blit(context: &Context, from: &Image, to: &Image, region: &vk::ImageBlit2, filter: vk::Filter) -> Result {
    let (source, source_box) = side(from, &region.src_subresource, region.src_offsets)?;
    let (target, target_box) = side(to, &region.dst_subresource, region.dst_offsets)?;
    let filter = if filter == vk::Filter::LINEAR { Filter::Linear } else { Filter::Nearest };
    let blit = Blit::new(&source, &target).boxes(source_box, target_box).filter(filter);
    let blit = match region.dst_subresource.aspect_mask {
        Aspects::DEPTH => blit.aspect(Aspect::Depth),
        Aspects::STENCIL => blit.aspect(Aspect::Stencil),
        _ => blit,
    };
    Ok(blit.run(&context.threads)?)
}

pub fn resolve(context: &Context, from: &Image, to: &Image, region: &vk::ImageResolve2) -> Result {
    let vk::Extent3D { width, height, depth } = region.extent;
    let corners = |at: vk::Offset3D| {
        [at, vk::Offset3D { x: at.x + width as i32, y: at.y + height as i32, z: at.z + depth as i32 }]
    };
    let source =
        vk::ImageBlit2::default().src_subresource(region.src_subresource).src_offsets(corners(region.src_offset));
    let both = source.dst_subresource(region.dst_subresource).dst_offsets(corners(region.dst_offset));
    blit(context, from, to, &both, vk::Filter::NEAREST)
}

/// Some layers of one level, and a box in them. Layers go on the third axis too, where they map one to one.
fn side(image: &Image, part: &vk::ImageSubresourceLayers, corners: [vk::Offset3D; 2]) -> Result<(View, [[u32; 3]; 2])> {
    let (whole, memory) = image.whole()?;
    let level = whole.select(part.mip_level..part.mip_level + 1, image.layers(part))?;
    let corner = |at: vk::Offset3D| [at.x as u32, at.y as u32, at.z as u32 * level.layers()];
    Ok((View::new(&level, memory)?, corners.map(corner)))
}
