//! `SHADER` and `VIRTUAL_FILE`.

use std::path::{Component, Path};

use ulpine::Stage;

use super::Parser;
use crate::problem::{Problem, Result, fail};
use crate::script::Shader;
use crate::shaders::{Code, Notation, Origin};
use crate::words::Words;

impl Parser {
    pub(super) fn virtual_file(&mut self, words: &mut Words) -> Result<()> {
        let path = virtual_path(words)?;
        if self.script.virtual_files.contains_key(&path) {
            fail!("there is already a virtual file called `{path}`");
        }
        self.script.virtual_files.insert(path, words.text_block()?.into());
        Ok(())
    }

    pub(super) fn shader(&mut self, words: &mut Words) -> Result<()> {
        let line = words.line();
        let stage = if words.accept("multi") { None } else { Some(stage(words)?) };
        let name = words.word("a name")?;
        self.shaders.define(name, self.script.shaders.len())?;
        let code = if stage == Some(Stage::Vertex) && words.accept("PASSTHROUGH") {
            Code::passthrough()
        } else {
            self.code(words, stage)?
        };
        self.script.shaders.push(Shader { name: name.into(), line, stage, code });
        Ok(())
    }

    fn code(&self, words: &mut Words, stage: Option<Stage>) -> Result<Code> {
        if words.accept("OPENCL-C") {
            return Err(Problem::lack("OpenCL C"));
        }
        let notation = words.choice(&[
            ("GLSL", Some(Notation::Glsl)),
            ("HLSL", Some(Notation::Hlsl)),
            ("SPIRV-ASM", Some(Notation::Assembly)),
            ("SPIRV-HEX", Some(Notation::Hex)),
            ("SPIRV-BIN", None),
        ])?;
        let environment = words.option("TARGET_ENV", |words| words.word("a target environment"))?;
        let Some(notation) = notation else {
            let file = words.after("FILE", |words| words.word("a file name"))?;
            return Ok(Code::Binary(self.script.read(file)?));
        };
        let (text, origin) = if words.accept("FILE") {
            let file = words.word("a file name")?;
            (ulpine_source::decode(&self.script.read(file)?), Origin::File(file.into()))
        } else if words.accept("VIRTUAL_FILE") {
            let path = virtual_path(words)?;
            let Some(text) = self.script.virtual_files.get(&path) else {
                fail!("there is no virtual file called `{path}`");
            };
            (text.clone(), Origin::VirtualFile(path))
        } else {
            let line = words.line() + 1;
            (words.text_block()?.into(), Origin::Script { line })
        };
        Code::new(notation, stage, text, origin, environment)
    }
}

pub(super) fn stage(words: &mut Words) -> Result<Stage> {
    match words.peek().unwrap_or_default() {
        "geometry" => Err(Problem::lack("geometry shaders")),
        "tessellation_control" | "tessellation_evaluation" => Err(Problem::lack("tessellation")),
        "ray_generation" | "any_hit" | "closest_hit" | "miss" | "intersection" | "callable" => {
            Err(Problem::lack("ray tracing"))
        }
        _ => words.choice(&[("vertex", Stage::Vertex), ("fragment", Stage::Fragment), ("compute", Stage::Compute)]),
    }
}

/// Virtual files are written to a temporary folder for the compiler, and must stay inside it.
fn virtual_path(words: &mut Words) -> Result<String> {
    words.read("a relative path without `..`", |word| {
        let path = word.replace('\\', "/").trim_start_matches("./").to_owned();
        let is_inside = Path::new(&path).components().all(|it| matches!(it, Component::Normal(_)));
        (is_inside && !path.is_empty()).then_some(path)
    })
}
