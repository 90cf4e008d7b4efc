//! Pictures to and from PNG.

use std::io::{self, Cursor};

use ulpine::Format;

use crate::buffer::checked_size;
use crate::problem::{Problem, Result};

/// An image with eight bits for each of red, green, blue and alpha.
#[derive(Debug)]
pub struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) rgba: Vec<u8>,
}

impl Picture {
    /// Converts texels of any format. Values beyond 0 to 1, or 0 to 255 for integers, are clamped.
    pub(crate) fn from_texels(size: [u32; 2], format: Format, texels: &[u8]) -> Self {
        let shown = match format.numeric() {
            ulpine::Numeric::Srgb => Format::R8G8B8A8_SRGB,
            numeric if numeric.is_integer() => Format::R8G8B8A8_UINT,
            _ => Format::R8G8B8A8_UNORM,
        };
        let convert = |texel| {
            let mut rgba = [0; 4];
            shown.encode(format.decode(texel), &mut rgba);
            rgba[3] = if format.bits()[3] == 0 { u8::MAX } else { rgba[3] };
            rgba
        };
        let texels = texels.chunks_exact(format.size()).take(size[0] as usize * size[1] as usize);
        Self { size, rgba: texels.flat_map(convert).collect() }
    }

    pub(crate) fn from_png(bytes: &[u8]) -> Result<Self> {
        let invalid = |error| Problem::failure(format!("not a valid PNG file: {error}"));
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(invalid)?;
        let (width, height) = reader.info().size();
        let mut samples = vec![0; checked_size([width as usize, height as usize, 4])?];
        let frame = reader.next_frame(&mut samples).map_err(invalid)?;
        let widen = |pixel: &[u8]| match *pixel {
            [r, g, b, a] => [r, g, b, a],
            [r, g, b] => [r, g, b, u8::MAX],
            [grey, a] => [grey, grey, grey, a],
            _ => [pixel[0], pixel[0], pixel[0], u8::MAX],
        };
        let pixels = samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples());
        Ok(Self { size: [frame.width, frame.height], rgba: pixels.flat_map(widen).collect() })
    }

    /// Writes it as a PNG file.
    pub fn write_png(&self, file: impl io::Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(file, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgba);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.rgba)?;
        Ok(writer.finish()?)
    }
}
