//! Render passes and framebuffers, and the commands that go through them.

use ash::vk::{self, ImageAspectFlags as Aspects};

use super::handle::{Handle, constructors};
use super::pointers::{array, find};
use crate::error::{Error, Result};
use crate::execute::clear::ClearValue;
use crate::pass::{Attachment, Framebuffer, RenderPass, Rendering, Subpass};
use crate::resource;

constructors! {
    fn create(info: RenderPassCreateInfo) -> RenderPass { render_pass(info) }
    fn create_framebuffer(info: FramebufferCreateInfo) -> Framebuffer {
        let views = array(info.p_attachments, info.attachment_count);
        let views = views.iter().map(|view| view.get().clone()).collect();
        Ok(Framebuffer { views, extent: [info.width, info.height], layers: info.layers })
    }
}

unsafe fn render_pass(info: &vk::RenderPassCreateInfo) -> Result<RenderPass> {
    let multiview = find::<vk::RenderPassMultiviewCreateInfo>(info);
    let masks = multiview.map_or(&[][..], |views| array(views.p_view_masks, views.subpass_count));
    let index = |reference: &vk::AttachmentReference| {
        (reference.attachment < info.attachment_count).then_some(reference.attachment as usize)
    };
    let subpass = |(i, given): (usize, &vk::SubpassDescription)| Subpass {
        colors: array(given.p_color_attachments, given.color_attachment_count).iter().map(index).collect(),
        depth_stencil: given.p_depth_stencil_attachment.as_ref().and_then(index),
        inputs: array(given.p_input_attachments, given.input_attachment_count).iter().map(index).collect(),
        view_mask: masks.get(i).copied().unwrap_or(0),
    };
    let attachments = array(info.p_attachments, info.attachment_count).iter().map(attachment);
    Ok(RenderPass {
        attachments: attachments.collect::<Result<_>>()?,
        subpasses: array(info.p_subpasses, info.subpass_count).iter().enumerate().map(subpass).collect(),
    })
}

fn attachment(given: &vk::AttachmentDescription) -> Result<Attachment> {
    if given.samples != vk::SampleCountFlags::TYPE_1 {
        return Err(Error::lacking("multisampling"));
    }
    let cleared = |op, aspects| if op == vk::AttachmentLoadOp::CLEAR { aspects } else { Aspects::empty() };
    // Whole texels are cleared far faster than their depth alone.
    let stencil_op = match given.stencil_load_op {
        vk::AttachmentLoadOp::DONT_CARE => given.load_op,
        op => op,
    };
    Ok(Attachment {
        format: resource::format(given.format)?,
        cleared: cleared(given.load_op, Aspects::COLOR | Aspects::DEPTH) | cleared(stencil_op, Aspects::STENCIL),
    })
}

pub unsafe extern "system" fn granularity(_: vk::Device, _: vk::RenderPass, out: *mut vk::Extent2D) {
    out.write(vk::Extent2D { width: 1, height: 1 });
}

/// A depth and stencil value leaves the second half of the union unset.
unsafe fn clear_value(value: &vk::ClearValue, is_color: bool) -> ClearValue {
    if is_color { ClearValue(value.color.uint32) } else { value.depth_stencil.into() }
}

pub unsafe extern "system" fn begin(
    buffer: vk::CommandBuffer,
    info: *const vk::RenderPassBeginInfo,
    _: vk::SubpassContents,
) {
    let info = &*info;
    let (pass, framebuffer, area) = (info.render_pass.share(), info.framebuffer.share(), info.render_area);
    let value = |(given, attachment): (&vk::ClearValue, &Attachment)| match attachment.cleared.is_empty() {
        true => ClearValue::default(),
        false => clear_value(given, !attachment.format.has_depth() && !attachment.format.has_stencil()),
    };
    let given = array(info.p_clear_values, info.clear_value_count);
    let values: Vec<_> = given.iter().zip(&pass.attachments).map(value).collect();
    buffer.get().record(move |state| {
        state.rendering = Some(Rendering::begin(pass.clone(), framebuffer.clone(), area, &values)?);
        Ok(())
    });
}

pub unsafe extern "system" fn next_subpass(buffer: vk::CommandBuffer, _: vk::SubpassContents) {
    buffer.get().record(|state| state.rendering()?.next_subpass());
}

pub unsafe extern "system" fn end(buffer: vk::CommandBuffer) {
    buffer.get().set(|state| state.rendering = None);
}

pub unsafe extern "system" fn clear_attachments(
    buffer: vk::CommandBuffer,
    count: u32,
    attachments: *const vk::ClearAttachment,
    area_count: u32,
    areas: *const vk::ClearRect,
) {
    for &what in array(attachments, count) {
        let value = clear_value(&what.clear_value, what.aspect_mask == Aspects::COLOR);
        for &area in array(areas, area_count) {
            buffer.get().record(move |state| state.rendering()?.clear(&what, value, &area));
        }
    }
}
