//! The sections `[vertex data]` and `[indices]`.

use ulpine::draw::InputRate;

use super::Parser;
use super::types::attribute_format;
use crate::buffer::Buffer;
use crate::layout::Layout;
use crate::number::{Number, Scalar};
use crate::problem::Result;
use crate::script::Attribute;
use crate::words::Words;

impl Parser {
    pub(super) fn indices(&mut self, words: &mut Words) -> Result<()> {
        let mut bytes = Vec::new();
        while words.seek() {
            bytes.extend(words.unsigned()?.to_le_bytes());
        }
        let buffer = Buffer::new("indices", Layout::vector(Scalar::Unsigned(4), 1), bytes);
        self.pipeline.indices = Some(self.script.buffers.add(buffer)?);
        Ok(())
    }

    pub(super) fn vertex_data(&mut self, words: &mut Words) -> Result<()> {
        let mut columns = Vec::new();
        words.seek();
        while words.peek().is_some() {
            let (location, name) = words.read("LOCATION/FORMAT", |word| {
                let (location, name) = word.split_once('/')?;
                Some((Number::parse_as::<u32>(location)?, name))
            })?;
            let format = attribute_format(name)?;
            columns.push((location, format, Layout::texel(format), Vec::new()));
        }
        while words.seek() {
            for (.., layout, bytes) in &mut columns {
                let numbers = (0..layout.width()).map(|_| words.number()).collect::<Result<Vec<_>>>()?;
                bytes.extend(layout.encode(numbers.into_iter())?);
            }
            words.finish()?;
        }
        for (location, format, layout, bytes) in columns {
            let buffer = self.script.buffers.add(Buffer::new("vertex data", layout, bytes))?;
            let (stride, rate) = (format.size() as u32, InputRate::Vertex);
            self.pipeline.attributes.insert(location, Attribute { buffer, format, offset: 0, stride, rate });
        }
        Ok(())
    }
}
