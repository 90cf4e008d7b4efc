//! Parses VkScript.
//!
//! A VkScript has one pipeline, which its commands change as they go. Each dispatch and draw gets
//! a copy of it as it then stands.

mod commands;
mod probes;
mod state;
mod types;
mod vertices;

use std::path::Path;
use std::time::Duration;

use ulpine::Stage;

use crate::buffer::Buffer;
use crate::checks::Tolerances;
use crate::layout::{Layout, format_named};
use crate::problem::{Problem, Result, fail};
use crate::requirements::require;
use crate::script::{BufferId, Pipeline, Script, Shader};
use crate::shaders::{Code, Notation, Origin};
use crate::words::Words;

pub(crate) fn parse(text: &str, path: &Path) -> Result<Script> {
    let mut script = Script::new(path);
    let frame = script.buffers.add_frame()?;
    let mut pipeline = Pipeline::new(1, false);
    pipeline.colors.insert(0, (frame, 0));
    let mut parser = Parser { script, pipeline, frame, tolerances: Tolerances::default(), sizes: Vec::new() };
    let mut sections = sections(text)?;
    // Commands need everything else, wherever it stands.
    sections.sort_by_key(|section| section.title == "test");
    for section in &sections {
        parser.section(section).map_err(|problem| problem.at(section.line))?;
    }
    parser.finish()
}

struct Parser {
    script: Script,
    pipeline: Pipeline,
    frame: BufferId,
    tolerances: Tolerances,
    /// Sizes given in elements, whose type may be named later.
    sizes: Vec<(BufferId, u32)>,
}

struct Section<'a> {
    title: &'a str,
    line: usize,
    body: &'a str,
}

fn sections(text: &str) -> Result<Vec<Section<'_>>> {
    let mut sections: Vec<Section> = Vec::new();
    let (mut start, mut end) = (0, 0);
    for (content, line) in text.split_inclusive('\n').zip(1..) {
        end += content.len();
        // Attributes of GLSL and HLSL, as in `[[flatten]] if (a)`, do not look like this.
        let title = content.strip_prefix('[').and_then(|rest| rest.split_once(']'));
        match (title.filter(|(title, _)| !title.contains(['[', '('])), sections.last_mut()) {
            (Some((title, _)), _) => {
                sections.push(Section { title: title.trim(), line, body: "" });
                start = end;
            }
            (None, Some(section)) => section.body = &text[start..end],
            (None, None) if Words::new(content, line).next().is_none() => {}
            (None, None) => {
                let message = "expected `#!amber` on the first line, or a VkScript `[section]`";
                return Err(Problem::failure(message).at(line));
            }
        }
    }
    if sections.is_empty() {
        fail!("the script is empty");
    }
    Ok(sections)
}

impl Parser {
    fn section(&mut self, section: &Section) -> Result<()> {
        let mut words = Words::new(section.body, section.line + 1);
        match section.title {
            "comment" => Ok(()),
            "require" => words.statements(|words, name| self.requirement(words, name)),
            "indices" => self.indices(&mut words).map_err(|problem| problem.at(words.line())),
            "vertex data" => self.vertex_data(&mut words).map_err(|problem| problem.at(words.line())),
            "test" => words.statements(|words, keyword| self.command(words, keyword)),
            _ => self.shader(section),
        }
    }

    fn requirement(&mut self, words: &mut Words, name: &str) -> Result<()> {
        let mut texel = || format_named(words.word("a format")?).map(Layout::texel);
        match name {
            "framebuffer" => self.script.buffers[self.frame].layout = texel()?,
            "depthstencil" => {
                let buffer = Buffer::new(name, texel()?, Vec::new());
                self.pipeline.depth_stencil = Some(self.script.buffers.add(buffer)?);
            }
            "fbsize" => self.pipeline.frame_size = words.array(Words::positive)?,
            "fence_timeout" => {
                self.script.timeout = Some(Duration::from_millis(words.unsigned()?.into()));
            }
            _ => require(name)?,
        }
        Ok(())
    }

    fn shader(&mut self, section: &Section) -> Result<()> {
        let Section { title, line, body } = *section;
        let unknown = || Problem::failure(format!("unknown section `[{title}]`"));
        let (name, form) = title.split_once(" shader").ok_or_else(unknown)?;
        let stage = stage(name)?.ok_or_else(unknown)?;
        let origin = Origin::Script { line: line + 1 };
        let code = |notation| Code::new(notation, Some(stage), body.into(), origin, None);
        let code = match form.trim() {
            "" => code(Notation::Glsl)?,
            "spirv" => code(Notation::Assembly)?,
            "spirv hex" => code(Notation::Hex)?,
            "passthrough" if stage == Stage::Vertex => Code::passthrough(),
            _ => return Err(unknown()),
        };
        self.pipeline.attach(self.script.shaders.len(), stage);
        self.script.shaders.push(Shader { name: name.into(), line, stage: Some(stage), code });
        Ok(())
    }

    /// Adds a copy of the pipeline with some of its stages.
    fn snapshot(&mut self, line: usize, stages: &[Stage]) -> usize {
        let mut copy = Pipeline { line, is_compute: stages == [Stage::Compute], ..self.pipeline.clone() };
        copy.stages.retain(|attached| stages.contains(&attached.stage));
        self.script.pipelines.push(copy);
        self.script.pipelines.len() - 1
    }

    fn finish(mut self) -> Result<Script> {
        // This one sizes the frame of a script that only probes it.
        self.snapshot(1, &[]);
        for pipeline in &mut self.script.pipelines {
            pipeline.descriptors.clone_from(&self.pipeline.descriptors);
        }
        for (buffer, elements) in self.sizes {
            self.script.buffers[buffer].resize(elements as usize)?;
            self.script.buffers.check_size()?;
        }
        Ok(self.script)
    }
}

fn stage(name: &str) -> Result<Option<Stage>> {
    match name {
        "vertex" => Ok(Some(Stage::Vertex)),
        "fragment" => Ok(Some(Stage::Fragment)),
        "compute" => Ok(Some(Stage::Compute)),
        "geometry" => Err(Problem::lack("geometry shaders")),
        _ if name.starts_with("tessellation") => Err(Problem::lack("tessellation")),
        _ => Ok(None),
    }
}
