//! `PIPELINE` and `DERIVE_PIPELINE`, with their shaders and vertex data.

use ulpine::Stage;
use ulpine::draw::InputRate;

use super::types::bytes;
use super::{Parser, on_or_off, shaders, state};
use crate::layout::format_named;
use crate::number::Scalar;
use crate::problem::{Problem, Result, fail};
use crate::script::{Attached, Attribute, Pipeline};
use crate::words::Words;

impl Parser {
    pub(super) fn pipeline(&mut self, words: &mut Words) -> Result<()> {
        if words.accept("ray_tracing") {
            return Err(Problem::lack("ray tracing"));
        }
        let is_compute = words.choice(&[("compute", true), ("graphics", false)])?;
        let name = words.word("a name")?;
        self.pipeline_body(words, name, Pipeline::new(words.line(), is_compute))
    }

    pub(super) fn derived_pipeline(&mut self, words: &mut Words) -> Result<()> {
        let name = words.word("a name")?;
        words.expect("FROM")?;
        let parent = self.script.pipelines[self.pipelines.read(words)?].clone();
        self.pipeline_body(words, name, Pipeline { line: words.line(), ..parent })
    }

    fn pipeline_body(&mut self, words: &mut Words, name: &str, mut pipeline: Pipeline) -> Result<()> {
        self.pipelines.define(name, self.script.pipelines.len())?;
        words.finish()?;
        words.block(|words, keyword| {
            match keyword {
                "ATTACH" => self.attach(words, &mut pipeline)?,
                "SHADER_OPTIMIZATION" => {
                    let attached = self.attached(words, &mut pipeline)?;
                    attached.passes = list(words)?;
                }
                // These options are for the OpenCL compiler alone.
                "COMPILE_OPTIONS" => _ = (self.attached(words, &mut pipeline)?, list(words)?),
                "SUBGROUP" => self.subgroup(words, &mut pipeline)?,
                "BIND" => self.bind(words, &mut pipeline)?,
                "VERTEX_DATA" => self.vertex_data(words, &mut pipeline)?,
                "INDEX_DATA" => pipeline.indices = Some(self.buffers.read(words)?),
                "FRAMEBUFFER_SIZE" => pipeline.frame_size = words.array(Words::positive)?,
                _ => state::parse(words, keyword, &mut pipeline.fixed)?,
            }
            words.finish()
        })?;
        self.script.pipelines.push(pipeline);
        Ok(())
    }

    fn attach(&self, words: &mut Words, pipeline: &mut Pipeline) -> Result<()> {
        let shader = self.shaders.read(words)?;
        let Some(stage) = words.option("TYPE", shaders::stage)?.or(self.script.shaders[shader].stage) else {
            fail!("a `multi` shader needs a TYPE");
        };
        if (stage == Stage::Compute) != pipeline.is_compute {
            fail!("compute shaders, and only those, go in compute pipelines");
        }
        let attached = pipeline.attach(shader, stage);
        if words.accept("ENTRY_POINT") {
            attached.entry_point = words.word("a name")?.into();
        }
        while let Some(id) = words.option("SPECIALIZE", Words::unsigned)? {
            words.expect("AS")?;
            let scalar = words.choice(&[
                ("int32", Scalar::Signed(4)),
                ("uint32", Scalar::Unsigned(4)),
                ("float", Scalar::Float(4)),
            ])?;
            attached.constants.push((id, scalar.encode(words.number()?)? as u32));
        }
        Ok(())
    }

    /// Reads the name of a shader that the pipeline has.
    fn attached<'p>(&self, words: &mut Words, pipeline: &'p mut Pipeline) -> Result<&'p mut Attached> {
        let shader = self.shaders.read(words)?;
        match pipeline.stages.iter_mut().find(|attached| attached.shader == shader) {
            Some(attached) => Ok(attached),
            None => fail!("`{}` is not attached to this pipeline", self.script.shaders[shader].name),
        }
    }

    fn subgroup(&self, words: &mut Words, pipeline: &mut Pipeline) -> Result<()> {
        self.attached(words, pipeline)?;
        words.block(|words, keyword| {
            match keyword {
                // Subgroups are always as full as the workgroup allows, and may always be of one size.
                "FULLY_POPULATED" | "VARYING_SIZE" => _ = on_or_off(words)?,
                "REQUIRED_SIZE" => pipeline.subgroup_size = Some(subgroup_size(words)?),
                _ => fail!("unknown option `{keyword}` of SUBGROUP"),
            }
            Ok(())
        })
    }

    fn vertex_data(&self, words: &mut Words, pipeline: &mut Pipeline) -> Result<()> {
        let buffer = self.buffers.read(words)?;
        let location = words.after("LOCATION", Words::unsigned)?;
        let (mut format, mut stride, mut offset, mut rate) = (None, None, 0, InputRate::Vertex);
        while let Some(keyword) = words.next() {
            match keyword {
                "RATE" => {
                    let rates = [("vertex", InputRate::Vertex), ("instance", InputRate::Instance)];
                    rate = words.choice(&rates)?;
                }
                "FORMAT" => format = Some(format_named(words.word("a format")?)?),
                "OFFSET" => offset = bytes(words)?,
                "STRIDE" => stride = Some(words.positive()?),
                _ => fail!("unknown option `{keyword}` of VERTEX_DATA"),
            }
        }
        let layout = &self.script.buffers[buffer].layout;
        let stride = stride.unwrap_or(format.map_or(layout.stride, |format| format.size()) as u32);
        let Some(format) = format.or(layout.format) else {
            return Err(Problem::lack("vertex attributes of 64 bits, matrices or structs"));
        };
        pipeline.attributes.insert(location, Attribute { buffer, format, offset, stride, rate });
        Ok(())
    }
}

fn subgroup_size(words: &mut Words) -> Result<u32> {
    const SIZES: [u32; 4] = [4, 8, 16, 32];
    if words.accept("MIN") {
        return Ok(SIZES[0]);
    }
    if words.accept("MAX") {
        return Ok(SIZES[SIZES.len() - 1]);
    }
    match words.positive()? {
        size if SIZES.contains(&size) => Ok(size),
        size if size.is_power_of_two() => Err(Problem::lack(format_args!("subgroups of size {size}"))),
        size => fail!("a subgroup size is a power of two, which {size} is not"),
    }
}

fn list(words: &mut Words) -> Result<Vec<String>> {
    let mut all = Vec::new();
    words.block(|_, word| {
        all.push(word.into());
        Ok(())
    })?;
    Ok(all)
}
