//! Render passes and framebuffers.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use ulpine::Format;
use ulpine::draw::Targets;

use crate::error::{Error, Result};
use crate::execute::clear::{self, ClearValue};
use crate::resource::{View, span};

pub struct RenderPass {
    pub attachments: Vec<Attachment>,
    pub subpasses: Vec<Subpass>,
}

pub struct Attachment {
    pub format: Format,
    /// The aspects whose load operation is to clear.
    pub cleared: Aspects,
}

/// Attachments are given by their index in the pass.
pub struct Subpass {
    /// By location.
    pub colors: Vec<Option<usize>>,
    pub depth_stencil: Option<usize>,
    pub inputs: Vec<Option<usize>>,
    /// Zero without multiview.
    pub view_mask: u32,
}

pub struct Framebuffer {
    pub views: Vec<View>,
    pub extent: [u32; 2],
    pub layers: u32,
}

impl RenderPass {
    pub fn subpass(&self, number: usize) -> Result<&Subpass> {
        let missing = || Error::misuse(format!("the render pass has no subpass {number}"));
        self.subpasses.get(number).ok_or_else(missing)
    }
}

impl Subpass {
    /// The locations that have a colour attachment, each with its index.
    pub fn color_targets(&self) -> impl Iterator<Item = (u32, usize)> {
        (0..).zip(&self.colors).filter_map(|(location, index)| Some((location, (*index)?)))
    }

    fn uses(&self, index: usize) -> bool {
        self.colors.iter().chain(&self.inputs).chain([&self.depth_stencil]).any(|&used| used == Some(index))
    }

    /// The layers that a command affects: the views, or without multiview these.
    pub fn layers(&self, otherwise: std::ops::Range<u32>) -> Vec<u32> {
        match self.view_mask {
            0 => otherwise.collect(),
            mask => (0..u32::BITS).filter(|view| mask >> view & 1 != 0).collect(),
        }
    }
}

/// A render pass that has begun.
pub struct Rendering {
    pass: Arc<RenderPass>,
    framebuffer: Arc<Framebuffer>,
    area: vk::Rect2D,
    values: Vec<ClearValue>,
    subpass: usize,
}

impl Rendering {
    /// Attachments are drawn to in place, so beginning is only clearing, and ending is nothing.
    pub fn begin(
        pass: Arc<RenderPass>,
        framebuffer: Arc<Framebuffer>,
        area: vk::Rect2D,
        values: &[ClearValue],
    ) -> Result<Self> {
        if framebuffer.views.len() != pass.attachments.len() {
            return Err(Error::misuse("the framebuffer does not fit the render pass"));
        }
        let rendering = Self { pass, framebuffer, area, values: values.to_vec(), subpass: 0 };
        rendering.load()?;
        Ok(rendering)
    }

    pub fn next_subpass(&mut self) -> Result {
        self.subpass += 1;
        self.load()
    }

    /// Clears the layers that this subpass is the first to use. Until now, their memory may have been
    /// another attachment's.
    fn load(&self) -> Result {
        let (current, earlier) = (self.subpass()?, &self.pass.subpasses[..self.subpass]);
        for (index, (attachment, &value)) in self.pass.attachments.iter().zip(&self.values).enumerate() {
            let used = |by: &Subpass| if by.uses(index) { by.layers(0..self.framebuffer.layers) } else { Vec::new() };
            let loaded: Vec<u32> = earlier.iter().flat_map(used).collect();
            for layer in used(current).into_iter().filter(|layer| !loaded.contains(layer)) {
                clear::rectangle(&self.framebuffer.views[index], layer, self.area, attachment.cleared, value)?;
            }
        }
        Ok(())
    }

    pub fn subpass(&self) -> Result<&Subpass> {
        self.pass.subpass(self.subpass)
    }

    pub fn clear(&self, what: &vk::ClearAttachment, value: ClearValue, area: &vk::ClearRect) -> Result {
        let subpass = self.subpass()?;
        let index = match what.aspect_mask {
            Aspects::COLOR => subpass.colors.get(what.color_attachment as usize).copied().flatten(),
            _ => subpass.depth_stencil,
        };
        let Some(view) = index.map(|index| &self.framebuffer.views[index]) else { return Ok(()) };
        let layers = subpass.layers(span(area.base_array_layer, area.layer_count, self.framebuffer.layers));
        layers.into_iter().try_for_each(|layer| clear::rectangle(view, layer, area.rect, what.aspect_mask, value))
    }

    pub fn targets(&self, layer: u32) -> Result<Targets<'static>> {
        let image = |index: usize| -> Result<View> {
            let view = &self.framebuffer.views[index];
            match layer {
                0 => Ok(view.clone()),
                _ => Ok(View::new(&view.layout().select(0..1, layer..layer + 1)?, view.memory())?),
            }
        };
        let mut targets = Targets::new(self.framebuffer.extent);
        for (location, index) in self.subpass()?.color_targets() {
            targets = targets.color(location, &image(index)?);
        }
        if let Some(index) = self.subpass()?.depth_stencil {
            targets = targets.depth_stencil(&image(index)?);
        }
        Ok(targets)
    }
}
