//! Reads and writes a batch's texels of one target.
//!
//! Texels of whole words move as contiguous runs, and are sorted into lanes by permutes. Only smaller
//! ones are gathered and scattered.

use std::mem::offset_of;

use ulpine_image::texel;
use ulpine_ir::{Access, Alu, Builder, Type, Value};

use super::batch::Pixels;
use crate::Format;
use crate::draw::abi::{FragmentJob, Surface};

/// One target of the fragment routine.
#[derive(Clone, Copy)]
pub(super) struct Texels {
    pub surface: usize,
    pub format: Format,
    /// Whether lanes outside the mask may write back what is stored, which beats a masked write.
    /// They may unless a filler quad would then undo the work of the quad that it copies.
    pub may_rewrite: bool,
}

impl Texels {
    pub fn words(self) -> usize {
        self.format.size().div_ceil(4)
    }

    pub fn load(self, b: &mut Builder, pixels: &mut Pixels) -> Vec<Value> {
        if !self.format.size().is_multiple_of(4) {
            let (base, offset) = self.lane_addresses(b, pixels);
            return texel::load(b, self.format, |b, access| b.gather(Type::I32, access, base, offset));
        }
        let (rows, words) = (self.row_addresses(b, pixels), self.words() as u32);
        let length = b.lanes() / rows.len() as u32;
        let runs: Vec<_> = (0..words).map(|run| b.read_runs(Type::I32, run_access(run, length), &rows)).collect();
        let source = |word: u32, lane: u32| {
            let place = pixels.place_of_lane(lane);
            let in_row = place % length * words + word;
            (in_row / length, place - place % length + in_row % length)
        };
        (0..words).map(|word| rearrange(b, &runs, |lane| source(word, lane))).collect()
    }

    /// Writes `words` in the lanes of `mask`. `stored` is what [`load`](Self::load) gave, if it ran.
    pub fn store(self, b: &mut Builder, pixels: &mut Pixels, mask: Value, words: &[Value], stored: Option<&[Value]>) {
        if !self.format.size().is_multiple_of(4) {
            let (base, offset) = self.lane_addresses(b, pixels);
            return texel::store(b, self.format, words, |b, access, value| {
                b.scatter(mask, access, base, offset, value);
            });
        }
        if !self.may_rewrite || b.as_constant(mask).is_some() {
            return self.write_runs(b, pixels, mask, words);
        }
        let stored = stored.map_or_else(|| self.load(b, pixels), <[Value]>::to_vec);
        let merged: Vec<_> = words.iter().zip(stored).map(|(&new, old)| b.select(mask, new, old)).collect();
        let all = b.bool(true);
        self.write_runs(b, pixels, all, &merged);
    }

    fn write_runs(self, b: &mut Builder, pixels: &mut Pixels, mask: Value, words: &[Value]) {
        let (rows, count) = (self.row_addresses(b, pixels), words.len() as u32);
        let length = b.lanes() / rows.len() as u32;
        let mut lanes: Vec<_> = (0..b.lanes()).collect();
        lanes.sort_by_key(|&lane| pixels.place_of_lane(lane));
        for run in 0..count {
            let source = |lane: u32| {
                let in_row = run * length + lane % length;
                (in_row % count, lanes[(lane - lane % length + in_row / count) as usize])
            };
            let (mask, value) = (b.permute(mask, |lane| source(lane).1), rearrange(b, words, source));
            b.write_runs(mask, run_access(run, length), &rows, value);
        }
    }

    fn base_and_pitch(self, b: &mut Builder, pixels: &Pixels) -> [Value; 2] {
        let surface = offset_of!(FragmentJob, surfaces) + self.surface * size_of::<Surface>();
        [offset_of!(Surface, base), offset_of!(Surface, pitch)]
            .map(|field| b.field(Type::I64, pixels.job(), surface + field))
    }

    fn row_addresses(self, b: &mut Builder, pixels: &mut Pixels) -> Vec<Value> {
        let ([base, pitch], (starts, height)) = (self.base_and_pitch(b, pixels), pixels.rows(b));
        let mut rows = Vec::new();
        for start in starts {
            let [x, y] = start.map(|coordinate| b.zext(coordinate));
            let (across, down) = (b.alu_imm(Alu::IMul, x, self.format.size() as i64), b.imul(y, pitch));
            let row = b.iadd(base, down);
            rows.push(b.iadd(row, across));
            for _ in 1..height {
                rows.push(b.iadd(rows[rows.len() - 1], pitch));
            }
        }
        rows
    }

    /// A base and each lane's offset from it, which fits in 31 bits as every image does.
    fn lane_addresses(self, b: &mut Builder, pixels: &mut Pixels) -> (Value, Value) {
        let [base, pitch] = self.base_and_pitch(b, pixels);
        let ([x, y], pitch) = ([0, 1].map(|axis| pixels.coordinate(b, axis)), b.narrow(pitch));
        let (across, down) = (b.alu_imm(Alu::IMul, x, self.format.size() as i64), b.imul(y, pitch));
        (base, b.iadd(down, across))
    }
}

/// The `run`th run of `length` words in a row.
fn run_access(run: u32, length: u32) -> Access {
    Access::mutable(4).at((4 * run * length).cast_signed())
}

/// Gives each lane the word that `source` names by an index into `values` and a lane.
fn rearrange(b: &mut Builder, values: &[Value], source: impl Fn(u32) -> (u32, u32)) -> Value {
    let lanes = b.lanes();
    let first = b.permute(values[0], |lane| source(lane).1);
    (1..).zip(&values[1..]).fold(first, |so_far, (index, &value)| {
        b.permute2(so_far, value, |lane| match source(lane) {
            (from, at) if from == index => lanes + at,
            _ => lane,
        })
    })
}
