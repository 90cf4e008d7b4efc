//! `probe` and `relative probe`.

use super::Parser;
use super::commands::whole_vectors;
use super::types::data_type;
use crate::checks::{Check, Pixels, Relation, Tolerances, Values};
use crate::layout::Rules;
use crate::problem::{Result, fail};
use crate::script::Action;
use crate::words::{Table, Words};

/// Each relation, and whether the tolerances apply to it.
const RELATIONS: &Table<(Relation, bool)> = &[
    ("==", (Relation::Equal, false)),
    ("~=", (Relation::Equal, true)),
    ("!=", (Relation::NotEqual, false)),
    ("<", (Relation::Less, false)),
    ("<=", (Relation::LessOrEqual, false)),
    (">", (Relation::Greater, false)),
    (">=", (Relation::GreaterOrEqual, false)),
];

impl Parser {
    pub(super) fn probe(&mut self, words: &mut Words, is_relative: bool) -> Result<Action> {
        if words.accept("ssbo") {
            return self.probe_buffer(words);
        }
        let is_all = words.accept("all");
        let is_rectangle = !is_all && words.accept("rect");
        let channels = words.choice(&[("rgb", 3), ("rgba", 4)])?;
        let [[x, y], [width, height]] = if is_all {
            [[0, 0], self.pipeline.frame_size]
        } else {
            let corner = self.pixels(words, is_relative)?;
            [corner, if is_rectangle { self.pixels(words, is_relative)? } else { [1, 1] }]
        };
        let color = (0..channels).map(|_| words.float().map(f64::from)).collect::<Result<_>>()?;
        let tolerances = self.tolerances.clone();
        let pixels = Pixels { area: [x, y, width, height], color, unit: 1.0, tolerances };
        Ok(Action::Check { buffer: self.frame, check: Check::Pixels(pixels) })
    }

    /// Reads a position or a size, in pixels or as a fraction of the frame.
    fn pixels(&self, words: &mut Words, is_relative: bool) -> Result<[u32; 2]> {
        let [x, y] = words.array(Words::float)?;
        if !(x >= 0.0 && y >= 0.0) {
            fail!("({x}, {y}) is outside the frame");
        }
        let [across, down] = if is_relative { self.pipeline.frame_size } else { [1, 1] };
        Ok([(x * across as f32) as u32, (y * down as f32) as u32])
    }

    fn probe_buffer(&mut self, words: &mut Words) -> Result<Action> {
        let layout = data_type(words, Rules::Std430)?;
        let buffer = self.bound_buffer(words)?;
        self.typed(buffer, &layout);
        let offset = words.unsigned()? as usize;
        let (relation, is_fuzzy) = words.choice(RELATIONS)?;
        let tolerances = if is_fuzzy { self.tolerances.clone() } else { Tolerances::default() };
        let expected = whole_vectors(words, &layout)?;
        let values = Values { layout, offset, relation, expected, tolerances };
        Ok(Action::Check { buffer, check: Check::Values(values) })
    }
}
