//! Parses AmberScript.

mod buffers;
mod commands;
mod descriptors;
mod pipelines;
mod samplers;
mod shaders;
mod state;
mod types;

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use ulpine::Sampler;

use crate::problem::{Problem, Result, fail};
use crate::requirements::require;
use crate::script::{BufferId, Script};
use crate::words::Words;

pub(crate) fn parse(text: &str, path: &Path) -> Result<Script> {
    let mut parser = Parser {
        script: Script::new(path),
        shaders: Names::new("shader"),
        structs: Names::new("struct"),
        buffers: Names::new("buffer"),
        samplers: Names::new("sampler"),
        pipelines: Names::new("pipeline"),
    };
    Words::new(text, 1).statements(|words, keyword| parser.statement(words, keyword))?;
    parser.add_default_frames()?;
    Ok(parser.script)
}

struct Parser {
    script: Script,
    shaders: Names<usize>,
    structs: Names<types::Struct>,
    buffers: Names<BufferId>,
    samplers: Names<Sampler>,
    pipelines: Names<usize>,
}

impl Parser {
    fn statement(&mut self, words: &mut Words, keyword: &str) -> Result<()> {
        match keyword {
            "DEVICE_FEATURE" | "DEVICE_PROPERTY" | "DEVICE_EXTENSION" | "INSTANCE_EXTENSION" => {
                require(words.word("a name")?)
            }
            "SET" => {
                words.expect("ENGINE_DATA")?;
                let milliseconds = words.after("fence_timeout_ms", Words::unsigned)?;
                self.script.timeout = Some(Duration::from_millis(milliseconds.into()));
                Ok(())
            }
            "VIRTUAL_FILE" => self.virtual_file(words),
            "SHADER" => self.shader(words),
            "STRUCT" => self.structure(words),
            "BUFFER" => self.buffer(words),
            "IMAGE" => self.image(words),
            "SAMPLER" => self.samplers.define(words.word("a name")?, samplers::parse(words)?),
            "PIPELINE" => self.pipeline(words),
            "DERIVE_PIPELINE" => self.derived_pipeline(words),
            "ACCELERATION_STRUCTURE" => Err(Problem::lack("ray tracing")),
            _ => {
                let command = self.command(words, keyword)?;
                self.script.commands.push(command);
                Ok(())
            }
        }
    }

    /// A pipeline without a colour target draws into the buffer called `framebuffer`, or a new one.
    /// Even a compute pipeline gives that buffer its size, if nothing else does.
    fn add_default_frames(&mut self) -> Result<()> {
        let Script { pipelines, buffers, .. } = &mut self.script;
        let named = self.buffers.find("framebuffer").copied();
        for pipeline in pipelines.iter_mut().filter(|it| it.colors.is_empty() && !it.is_compute) {
            pipeline.colors.insert(0, (named.map_or_else(|| buffers.add_frame(), Ok)?, 0));
        }
        match (named, pipelines.last()) {
            (Some(id), Some(last)) if buffers[id].bytes().is_empty() => {
                buffers[id].reshape([last.frame_size[0], last.frame_size[1], 1])
            }
            _ => Ok(()),
        }
    }
}

/// The declared things of one kind.
struct Names<T> {
    kind: &'static str,
    values: HashMap<String, T>,
}

impl<T> Names<T> {
    fn new(kind: &'static str) -> Self {
        Self { kind, values: HashMap::new() }
    }

    fn define(&mut self, name: &str, value: T) -> Result<()> {
        if self.values.insert(name.into(), value).is_some() {
            fail!("there is already a {} called `{name}`", self.kind);
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<&T> {
        self.values.get(name)
    }

    /// Reads the name of one.
    fn read(&self, words: &mut Words) -> Result<T>
    where
        T: Copy,
    {
        words.read(&format!("the name of a {}", self.kind), |name| self.find(name).copied())
    }
}

fn on_or_off(words: &mut Words) -> Result<bool> {
    words.choice(&[("on", true), ("off", false)])
}
