//! The images that a draw writes.

use crate::draw::abi::DEPTH_STENCIL;
use crate::draw::rect::Rect;
use crate::{Error, Format, Image, ImageLayout, Memory, Result};

use super::PipelineState;

/// The images that a draw writes, like a `VkFramebuffer`. Of each, the first level and layer is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct Targets<'a> {
    extent: [u32; 2],
    colors: Vec<(u32, Image<'a>)>,
    depth_stencil: Option<Image<'a>>,
}

impl<'a> Targets<'a> {
    /// A frame of this width and height, without images yet. No image may be smaller.
    pub fn new(extent: [u32; 2]) -> Self {
        Self { extent, colors: Vec::new(), depth_stencil: None }
    }

    /// Sets the image of the colour target at `location`.
    pub fn color(mut self, location: u32, image: &Image<'a>) -> Self {
        self.colors.retain(|&(taken, _)| taken != location);
        self.colors.push((location, image.clone()));
        self
    }

    /// Sets the image of the depth and stencil target.
    pub fn depth_stencil(self, image: &Image<'a>) -> Self {
        Self { depth_stencil: Some(image.clone()), ..self }
    }

    /// Finds and checks the image of each target that a routine was compiled for.
    pub(in crate::draw) fn resolve(&self, state: &PipelineState) -> Result<Frame<'a>> {
        let ([width, height], most) = (self.extent, ImageLayout::MAX_EXTENT);
        if width > most || height > most {
            let message = format!("a frame of {width}x{height}: the most is {most}x{most}");
            return Err(Error::unsupported(message));
        }
        let mut attachments = Vec::new();
        for (&location, target) in &state.colors {
            let image = self.colors.iter().find(|&&(at, _)| at == location).map(|(_, image)| image);
            let attachment = self.attach(location as usize, image, target.format, true);
            let name = |problem| Error::argument(format!("colour target {location} {problem}"));
            attachments.push(attachment.map_err(name)?);
        }
        if let Some(target) = state.depth_stencil {
            let image = self.depth_stencil.as_ref();
            let attachment = self.attach(DEPTH_STENCIL, image, target.format, target.is_written());
            let name = |problem| Error::argument(format!("the depth and stencil target {problem}"));
            attachments.push(attachment.map_err(name)?);
        }
        Ok(Frame { pixels: Rect::new([0; 2], self.extent), attachments })
    }

    fn attach(
        &self,
        index: usize,
        image: Option<&Image<'a>>,
        format: Format,
        written: bool,
    ) -> Result<Attachment<'a>, String> {
        let image = image.ok_or("has no image")?;
        let (layout, memory) = (image.layout(), image.memory());
        let ([width, height, _], [frame_width, frame_height]) = (layout.extent(0), self.extent);
        if layout.format() != format {
            return Err(format!("was compiled for {format}, but its image is {}", layout.format()));
        }
        if width < frame_width || height < frame_height {
            return Err(format!("is {width}x{height}, in a frame of {frame_width}x{frame_height}"));
        }
        if layout.samples() > 1 {
            return Err("has several samples a pixel, which cannot be drawn".into());
        }
        if written && !memory.is_writable() {
            return Err("is in read-only memory".into());
        }
        let placement = layout.placement(0);
        let memory = memory.slice(placement.offset..).map_err(|error| error.to_string())?;
        Ok(Attachment { index, memory, pitch: placement.row_pitch, texel: format.size(), written })
    }
}

/// [`Targets`] that have been checked against a routine.
#[derive(Clone, Debug)]
pub(in crate::draw) struct Frame<'a> {
    pub pixels: Rect,
    pub attachments: Vec<Attachment<'a>>,
}

/// The memory of a target, which has a texel for every pixel of the frame.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Attachment<'a> {
    /// Its place among the routine's surfaces.
    pub index: usize,
    pub memory: Memory<'a>,
    pub pitch: usize,
    pub texel: usize,
    pub written: bool,
}
