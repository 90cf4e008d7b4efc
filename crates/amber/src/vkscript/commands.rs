//! The commands of the `[test]` section that fill buffers, clear, dispatch and draw.

use ulpine::Stage;

use super::types::data_type;
use super::{Parser, stage, state};
use crate::buffer::Buffer;
use crate::checks::Tolerances;
use crate::fixed::topology;
use crate::layout::{Layout, Rules};
use crate::number::{Number, Scalar};
use crate::problem::{Problem, Result, fail};
use crate::script::{Action, BufferId, ClearValue, Command, Descriptor, Shape, Vertices};
use crate::words::Words;

impl Parser {
    pub(super) fn command(&mut self, words: &mut Words, keyword: &str) -> Result<()> {
        let line = words.line();
        let action = match keyword {
            _ if words.accept("entrypoint") => return self.entry_point(words, keyword),
            "ssbo" => {
                let buffer = self.bound_buffer(words)?;
                if !words.accept("subdata") {
                    self.sizes.push((buffer, words.unsigned()?));
                    return Ok(());
                }
                self.write(words, buffer, Rules::Std430)?
            }
            "uniform" => self.uniform(words)?,
            "clear" => self.clear(words)?,
            "compute" => {
                let pipeline = self.snapshot(line, &[Stage::Compute]);
                Action::Dispatch { pipeline, groups: words.array(Words::unsigned)? }
            }
            "draw" => {
                let is_rectangle = words.choice(&[("rect", true), ("arrays", false)])?;
                let shape = if is_rectangle { self.rectangle(words)? } else { vertices(words)? };
                Action::Draw { pipeline: self.snapshot(line, &[Stage::Vertex, Stage::Fragment]), shape }
            }
            "probe" => self.probe(words, false)?,
            "relative" => words.expect("probe").and_then(|()| self.probe(words, true))?,
            "tolerance" => return Tolerances::parse(words).map(|all| self.tolerances = all),
            _ => return state::parse(words, keyword, &mut self.pipeline.fixed),
        };
        self.script.commands.push(Command { line, action });
        Ok(())
    }

    fn entry_point(&mut self, words: &mut Words, name: &str) -> Result<()> {
        let stage = stage(name)?;
        match self.pipeline.stages.iter_mut().find(|attached| Some(attached.stage) == stage) {
            Some(attached) => attached.entry_point = words.word("a name")?.into(),
            None => fail!("the script has no {name} shader"),
        }
        Ok(())
    }

    /// Reads `BINDING` or `SET:BINDING`, and gives the buffer there, which is new on first use.
    pub(super) fn bound_buffer(&mut self, words: &mut Words) -> Result<BufferId> {
        let [set, binding] = words.read("BINDING or SET:BINDING", |word| {
            let (set, binding) = word.split_once(':').unwrap_or(("0", word));
            Some([Number::parse_as(set)?, Number::parse_as(binding)?])
        })?;
        let descriptors = self.pipeline.descriptors.entry([set, binding]).or_default();
        if let [Descriptor::Buffer { buffer, .. }] = descriptors[..] {
            return Ok(buffer);
        }
        let buffer = self.script.buffers.add(untyped(format!("{set}:{binding}")))?;
        descriptors.push(Descriptor::Buffer { buffer, offset: 0, range: None });
        Ok(buffer)
    }

    /// A buffer is of bytes until a command names a wider type for it.
    pub(super) fn typed(&mut self, buffer: BufferId, layout: &Layout) {
        if self.script.buffers[buffer].layout.stride == 1 {
            self.script.buffers[buffer].layout = layout.clone();
        }
    }

    fn uniform(&mut self, words: &mut Words) -> Result<Action> {
        if words.accept("ubo") {
            let buffer = self.bound_buffer(words)?;
            return self.write(words, buffer, Rules::Std140);
        }
        let buffer = match self.pipeline.push_constants {
            Some(buffer) => buffer,
            None => self.script.buffers.add(untyped("push constants".into()))?,
        };
        self.pipeline.push_constants = Some(buffer);
        self.write(words, buffer, Rules::Std430)
    }

    fn write(&mut self, words: &mut Words, buffer: BufferId, rules: Rules) -> Result<Action> {
        let layout = data_type(words, rules)?;
        self.typed(buffer, &layout);
        let offset = words.unsigned()? as usize;
        let bytes = layout.encode(whole_vectors(words, &layout)?.into_iter())?;
        Ok(Action::Write { buffer, offset, bytes })
    }

    /// All clears share the first pipeline, and so their values.
    fn clear(&mut self, words: &mut Words) -> Result<Action> {
        if self.script.pipelines.is_empty() {
            self.snapshot(words.line(), &[]);
        }
        let value = match words.next() {
            None => return Ok(Action::Clear { pipeline: 0 }),
            Some("color") => ClearValue::Color(words.array(Words::float)?),
            Some("depth") => ClearValue::Depth(words.float()?),
            Some("stencil") => ClearValue::Stencil(words.byte()?),
            Some(word) => fail!("expected color, depth or stencil, found `{word}`"),
        };
        Ok(Action::SetClear { pipeline: 0, value })
    }

    fn rectangle(&self, words: &mut Words) -> Result<Shape> {
        self.pipeline.check_rectangle()?;
        let in_pixels = words.accept("ortho");
        if words.accept("patch") {
            return Err(Problem::lack("tessellation"));
        }
        let area = words.array(Words::float)?;
        let area = if in_pixels { self.pipeline.clip_space(area) } else { area };
        Ok(Shape::Rectangle { area, cells: None })
    }
}

fn untyped(name: String) -> Buffer {
    Buffer::new(name, Layout::vector(Scalar::Signed(1), 1), Vec::new())
}

/// Reads the rest of the line, as numbers that make up vectors or columns of `layout`.
pub(super) fn whole_vectors(words: &mut Words, layout: &Layout) -> Result<Vec<Number>> {
    let numbers = words.numbers()?;
    if numbers.len() % layout.rows != 0 {
        fail!("expected a multiple of {} numbers, found {}", layout.rows, numbers.len());
    }
    Ok(numbers)
}

fn vertices(words: &mut Words) -> Result<Shape> {
    let indexed = words.accept("indexed");
    let instanced = words.accept("instanced");
    let indexed = indexed || words.accept("indexed");
    let (topology, first, count) = (topology(words)?, words.unsigned()?, words.unsigned()?);
    let instances = if instanced && words.peek().is_some() { words.unsigned()? } else { 1 };
    Ok(Shape::Vertices(Vertices { topology, indexed, first, count, first_instance: 0, instances }))
}
