//! The commands that do something: `RUN`, `CLEAR`, `COPY`, `EXPECT` and `REPEAT`.

use ulpine::draw::InputRate;

use super::Parser;
use crate::checks::{Check, Metric, Pixels, Relation, Tolerances, Values};
use crate::fixed::topology;
use crate::number::Number;
use crate::problem::{Result, fail};
use crate::script::{Action, Attribute, BufferId, ClearValue, Command, Pipeline, Shape, Vertices};
use crate::words::{Table, Words};

const RELATIONS: &Table<Relation> = &[
    ("EQ", Relation::Equal),
    ("NE", Relation::NotEqual),
    ("LT", Relation::Less),
    ("LE", Relation::LessOrEqual),
    ("GT", Relation::Greater),
    ("GE", Relation::GreaterOrEqual),
];

impl Parser {
    pub(super) fn command(&self, words: &mut Words, keyword: &str) -> Result<Command> {
        let line = words.line();
        let action = match keyword {
            "RUN" => self.run(words)?,
            "CLEAR" => Action::Clear { pipeline: self.graphics_pipeline(words)? },
            "CLEAR_COLOR" | "CLEAR_DEPTH" | "CLEAR_STENCIL" => {
                let pipeline = self.graphics_pipeline(words)?;
                Action::SetClear { pipeline, value: clear_value(words, keyword)? }
            }
            "COPY" => self.copy(words)?,
            "EXPECT" => {
                let buffer = self.buffers.read(words)?;
                Action::Check { buffer, check: self.check(words, buffer)? }
            }
            "REPEAT" => self.repeat(words)?,
            _ => fail!("unknown command `{keyword}`"),
        };
        Ok(Command { line, action })
    }

    fn graphics_pipeline(&self, words: &mut Words) -> Result<usize> {
        let pipeline = self.pipelines.read(words)?;
        if self.script.pipelines[pipeline].is_compute {
            fail!("this command needs a graphics pipeline");
        }
        Ok(pipeline)
    }

    fn repeat(&self, words: &mut Words) -> Result<Action> {
        let (count, mut body) = (words.positive()?, Vec::new());
        words.block(|words, keyword| {
            if keyword == "REPEAT" {
                fail!("REPEAT cannot be nested");
            }
            body.push(self.command(words, keyword)?);
            words.finish()
        })?;
        Ok(Action::Repeat { count, body })
    }

    fn copy(&self, words: &mut Words) -> Result<Action> {
        let from = self.buffers.read(words)?;
        words.expect("TO")?;
        Ok(Action::Copy { from, to: self.buffers.read(words)? })
    }

    fn run(&self, words: &mut Words) -> Result<Action> {
        words.accept("TIMED_EXECUTION");
        let pipeline = self.pipelines.read(words)?;
        let state = &self.script.pipelines[pipeline];
        if state.is_compute {
            return Ok(Action::Dispatch { pipeline, groups: words.array(Words::unsigned)? });
        }
        let shape = match words.word("DRAW_RECT, DRAW_GRID or DRAW_ARRAY")? {
            kind @ ("DRAW_RECT" | "DRAW_GRID") => {
                state.check_rectangle()?;
                let [x, y] = words.after("POS", |words| words.array(Words::float))?;
                let [width, height] = words.after("SIZE", |words| words.array(Words::float))?;
                let cells = || words.after("CELLS", |words| words.array(Words::positive));
                let cells = (kind == "DRAW_GRID").then(cells).transpose()?;
                Shape::Rectangle { area: state.clip_space([x, y, width, height]), cells }
            }
            "DRAW_ARRAY" => Shape::Vertices(self.vertices(words, state)?),
            word => fail!("expected DRAW_RECT, DRAW_GRID or DRAW_ARRAY, found `{word}`"),
        };
        Ok(Action::Draw { pipeline, shape })
    }

    fn vertices(&self, words: &mut Words, pipeline: &Pipeline) -> Result<Vertices> {
        let topology = words.after("AS", topology)?;
        let (mut indexed, mut first, mut count) = (false, 0, None);
        let (mut first_instance, mut instances) = (0, 1);
        while let Some(keyword) = words.next() {
            match keyword {
                "INDEXED" => indexed = true,
                "START_IDX" => first = words.unsigned()?,
                "COUNT" => count = Some(words.positive()?),
                "START_INSTANCE" => first_instance = words.unsigned()?,
                "INSTANCE_COUNT" => instances = words.positive()?,
                _ => fail!("unknown option `{keyword}` of DRAW_ARRAY"),
            }
        }
        let count = match (count, self.vertex_count(pipeline, indexed)) {
            (Some(count), _) => count,
            (None, Some(all)) if first < all => all - first,
            (None, Some(all)) => fail!("START_IDX is {first}, but there are only {all} vertices"),
            (None, None) => fail!("without vertex or index data, DRAW_ARRAY needs a COUNT"),
        };
        Ok(Vertices { topology, indexed, first, count, first_instance, instances })
    }

    /// How many indices there are, or how many vertices the first attribute has.
    fn vertex_count(&self, pipeline: &Pipeline, indexed: bool) -> Option<u32> {
        if indexed {
            return Some(self.script.buffers[pipeline.indices?].elements() as u32);
        }
        let is_per_vertex = |it: &&Attribute| it.rate == InputRate::Vertex;
        let attribute = pipeline.attributes.values().find(is_per_vertex)?;
        let bytes = self.script.buffers[attribute.buffer].bytes().len();
        let spare = bytes.checked_sub(attribute.offset + attribute.format.size());
        Some(spare.map_or(0, |spare| spare as u32 / attribute.stride + 1))
    }

    fn check(&self, words: &mut Words, buffer: BufferId) -> Result<Check> {
        let limit = |words: &mut Words| words.after("TOLERANCE", Words::number).map(Number::to_f64);
        Ok(match words.word("IDX or a comparison of buffers")? {
            "EQ_BUFFER" => Check::Buffer(self.buffers.read(words)?, Metric::Equal),
            "RMSE_BUFFER" => Check::Buffer(self.buffers.read(words)?, Metric::RootMeanSquare(limit(words)?)),
            "EQ_HISTOGRAM_EMD_BUFFER" => {
                Check::Buffer(self.buffers.read(words)?, Metric::HistogramDistance(limit(words)?))
            }
            "IDX" => match (words.unsigned()?, words.peek().and_then(Number::parse)) {
                (x, Some(_)) => Check::Pixels(pixels(words, x)?),
                (offset, None) => Check::Values(self.values(words, buffer, offset as usize)?),
            },
            word => fail!("expected IDX or a comparison of buffers, found `{word}`"),
        })
    }

    fn values(&self, words: &mut Words, buffer: BufferId, offset: usize) -> Result<Values> {
        let tolerances = words.option("TOLERANCE", Tolerances::parse)?;
        let relation = words.choice(if tolerances.is_some() { &RELATIONS[..1] } else { RELATIONS })?;
        let (layout, tolerances) = (self.script.buffers[buffer].layout.clone(), tolerances.unwrap_or_default());
        Ok(Values { layout, offset, relation, expected: words.numbers()?, tolerances })
    }
}

fn pixels(words: &mut Words, x: u32) -> Result<Pixels> {
    let y = words.unsigned()?;
    let [width, height] = words.after("SIZE", |words| words.array(Words::positive))?;
    let channels = words.choice(&[("EQ_RGB", 3), ("EQ_RGBA", 4)])?;
    let color = (0..channels).map(|_| words.byte().map(f64::from)).collect::<Result<_>>()?;
    let tolerances = words.option("TOLERANCE", Tolerances::parse)?.unwrap_or_default();
    Ok(Pixels { area: [x, y, width, height], color, unit: 255.0, tolerances })
}

fn clear_value(words: &mut Words, keyword: &str) -> Result<ClearValue> {
    Ok(match keyword {
        "CLEAR_DEPTH" => ClearValue::Depth(words.float()?),
        "CLEAR_STENCIL" => ClearValue::Stencil(words.byte()?),
        _ => ClearValue::Color(words.array(Words::byte)?.map(|value| f32::from(value) / 255.0)),
    })
}
