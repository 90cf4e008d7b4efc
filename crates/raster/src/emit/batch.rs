//! The two ways in which a batch of lanes finds its pixels and its triangles.
//!
//! A block of a span lies in one triangle, whose planes are uniform. Packed quads each have a place and a
//! triangle of their own. The shader is compiled once; only coverage and interpolation are emitted for
//! both ways, behind a branch that a call never changes.

use std::mem::offset_of;

use rustc_hash::FxHashMap;
use ulpine_ir::{Access, Alu, Builder, Type, Value};

use super::samples::{Masks, Samples};
use crate::abi::{BatchShape, FragmentJob, PackedQuad, ROW_QUADS, Span};
use crate::host::Flow;
use crate::rect::TILE;
use crate::{Pipeline, Upright};

/// The batch that the loops of the fragment routine are at.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub job: Value,
    pub samples: Samples,
    shape: BatchShape,
    upright: Option<Upright>,
    /// The first pixel of a block. For packed quads, x is their offset in bytes.
    position: [Value; 2],
    /// The [`Span::row`], and the halves of the [`Span::mask`].
    row: Value,
    mask: [Value; 2],
}

impl Batch {
    /// Emits the loops over all batches of the job, which has at least one in every span.
    pub fn for_each(
        b: &mut Builder,
        pipeline: &Pipeline,
        upright: Option<Upright>,
        body: impl FnOnce(&mut Builder, Self) -> Flow,
    ) -> Flow {
        let (job, shape) = (b.param(3), pipeline.shape);
        let [spans, spans_end] = [offset_of!(FragmentJob, spans), offset_of!(FragmentJob, spans_end)]
            .map(|field| b.field(Type::I64, job, field));
        let steps = [shape.block().map_or(0, |[width, _]| width), (shape.quads * size_of::<PackedQuad>()) as i32];
        let (in_spans, [block, quads]) = (in_spans(b, job, shape, upright), steps.map(|step| b.i32(step)));
        let (step, span_size) = (b.select(in_spans, block, quads), b.u64(size_of::<Span>() as u64));
        let samples = Samples::new(b, pipeline, job);
        b.repeat([spans, spans_end, span_size], |b, span| {
            let mut field = |at: usize| b.read(Type::I32, Access::mutable(4).at(at as i32), span);
            let [start, end, y, row] =
                [offset_of!(Span, start), offset_of!(Span, end), offset_of!(Span, y), offset_of!(Span, row)]
                    .map(&mut field);
            let mask = [0, 4].map(|half| field(offset_of!(Span, mask) + half));
            b.repeat([start, end, step], |b, x| {
                body(b, Self { job, samples, shape, upright, position: [x, y], row, mask })
            })
        })
    }

    /// Where each run of lanes is in the plane at `plane`. If it may be packed quads, a block passes for those, by a table.
    pub fn addresses(self, b: &mut Builder, plane: Value) -> Vec<Value> {
        let column = b.alu_imm(Alu::And, self.position[0], TILE[0] - 1);
        let across = b.alu_imm(Alu::Shl, column, 3);
        let block = b.iadd(self.row, across);
        let in_block = |quad: usize| 16 * (quad / 4 * ROW_QUADS + quad % 4) as u32;
        if self.upright.is_some() {
            let start = b.address(plane, block);
            return (0..self.shape.quads).step_by(4).map(|quad| b.alu_imm(Alu::IAdd, start, in_block(quad))).collect();
        }
        let (in_spans, zero, place) =
            (in_spans(b, self.job, self.shape, None), b.u32(0), offset_of!(PackedQuad, place));
        let words =
            (0..4 * self.shape.quads).map(|word| if word % 4 == place / 4 { in_block(word / 4) << 16 } else { 0 });
        let (in_block, packed) = (b.data(&words.collect::<Vec<_>>()), self.quads(b));
        let quads = b.select(in_spans, in_block, packed);
        let block = b.select(in_spans, block, zero);
        let start = b.address(plane, block);
        let address = |quad: usize| {
            let offset =
                b.read(Type::I32, Access::mutable(2).at((quad * size_of::<PackedQuad>() + place) as i32), quads);
            b.address(start, offset)
        };
        (0..self.shape.quads).map(address).collect()
    }

    /// The address of its packed quads.
    fn quads(self, b: &mut Builder) -> Value {
        let all = b.field(Type::I64, self.job, offset_of!(FragmentJob, quads));
        b.address(all, self.position[0])
    }

    /// Emits `body` for a block and for packed quads, and merges its results.
    pub fn either_way(
        self,
        b: &mut Builder,
        types: &[Type],
        mut body: impl FnMut(&mut Builder, &mut Pixels) -> Vec<Value>,
    ) -> Vec<Value> {
        let merge = b.begin_block(types);
        if let Some(block) = self.shape.block() {
            let in_spans = in_spans(b, self.job, self.shape, self.upright);
            b.begin_if(in_spans);
            let results = body(b, &mut Pixels::new(self, Some(block)));
            b.jump(merge, &results);
            b.end_if();
        }
        let results = body(b, &mut Pixels::new(self, None));
        b.jump(merge, &results);
        b.end_block()
    }
}

fn in_spans(b: &mut Builder, job: Value, shape: BatchShape, upright: Option<Upright>) -> Value {
    let quads = b.field(Type::I64, job, offset_of!(FragmentJob, quads));
    if shape.block().is_some() && upright.is_none() { b.alu_imm(Alu::IEq, quads, 0) } else { b.bool(upright.is_some()) }
}

/// A batch in one of its two forms.
pub(super) struct Pixels {
    batch: Batch,
    /// The width and height of a block; none for packed quads.
    block: Option<[i32; 2]>,
    /// What has been read for packed quads. Those reads must stay in their branch, so they are not
    /// marked invariant, and the builder does not merge them.
    known: FxHashMap<Datum, Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Datum {
    /// All words of all quads.
    Quads,
    /// The address of the planes of one quad.
    Start(usize),
    /// Four words of each quad's planes, by their offset.
    Planes(usize),
}

impl Pixels {
    fn new(batch: Batch, block: Option<[i32; 2]>) -> Self {
        Self { batch, block, known: FxHashMap::default() }
    }

    pub fn is_block(&self) -> bool {
        self.block.is_some()
    }

    pub fn upright(&self) -> Option<Upright> {
        self.batch.upright
    }

    /// Each lane's x or y, an `I32`.
    pub fn coordinate(&mut self, b: &mut Builder, axis: usize) -> Value {
        let start = match self.block {
            Some(_) => self.batch.position[axis],
            None => self.of_own_quad(b, offset_of!(PackedQuad, position) + 4 * axis),
        };
        let offset = b.per_lane(Type::I32, |lane| self.offset_of_lane(lane)[axis]);
        b.iadd(start, offset)
    }

    /// The samples that the triangle covers.
    pub fn covered(&mut self, b: &mut Builder) -> Masks {
        let has = |b: &mut Builder, bits: Value, own: Value| {
            let bit = b.and(bits, own);
            b.ieq(bit, own)
        };
        if self.is_block() {
            let [low, high] = self.batch.mask;
            let upper = if b.lanes() > 32 { b.per_lane(Type::Bool, |lane| lane / 32) } else { b.bool(false) };
            let (half, own) = (b.select(upper, high, low), b.per_lane(Type::I32, |lane| 1 << (lane % 32)));
            return self.batch.samples.masks(b, |b, _| has(b, half, own));
        }
        let coverage = self.of_own_quad(b, offset_of!(PackedQuad, coverage));
        self.batch.samples.masks(b, |b, number| {
            let (shift, own) = (b.alu_imm(Alu::Shl, number, 2), b.per_lane(Type::I32, |lane| 1 << (lane % 4)));
            let nibble = b.ushr(coverage, shift);
            has(b, nibble, own)
        })
    }

    /// Whether the lane's quad does more than fill up the batch.
    pub fn genuine(&mut self, b: &mut Builder) -> Value {
        if self.is_block() {
            return b.bool(true);
        }
        let (coverage, zero) = (self.of_own_quad(b, offset_of!(PackedQuad, coverage)), b.u32(0));
        b.slt(zero, coverage)
    }

    /// The word at `offset` in the planes of each lane's triangle.
    pub fn plane(&mut self, b: &mut Builder, ty: Type, offset: usize) -> Value {
        if self.is_block() {
            let planes = b.field(Type::I64, self.batch.job, offset_of!(FragmentJob, planes));
            return b.field(ty, planes, offset);
        }
        let words = self.read(b, Datum::Planes(offset & !15));
        let word = spread(b, words, offset % 16);
        b.reinterpret(ty, word)
    }

    /// From the first pixel of the block, or of the lane's quad.
    fn offset_of_lane(&self, lane: u32) -> [u32; 2] {
        let (quad, across) = self.block.map_or((0, 1), |[width, _]| (lane / 4, width.cast_unsigned() / 2));
        [quad % across * 2 + lane % 2, quad / across * 2 + lane / 2 % 2]
    }

    fn of_own_quad(&mut self, b: &mut Builder, field: usize) -> Value {
        let words = self.read(b, Datum::Quads);
        spread(b, words, field)
    }

    fn read(&mut self, b: &mut Builder, datum: Datum) -> Value {
        if let Some(&value) = self.known.get(&datum) {
            return value;
        }
        let (quads, words) = (self.batch.quads(b), Access::mutable(4));
        let value = match datum {
            Datum::Quads => b.read_runs(Type::I32, words, &[quads]),
            Datum::Start(quad) => {
                let field =
                    Access::mutable(2).at((quad * size_of::<PackedQuad>() + offset_of!(PackedQuad, planes)) as i32);
                let planes = b.field(Type::I64, self.batch.job, offset_of!(FragmentJob, planes));
                let offset = b.read(Type::I32, field, quads);
                b.address(planes, offset)
            }
            Datum::Planes(offset) => {
                let addresses: Vec<_> =
                    (0..self.batch.shape.quads).map(|quad| self.read(b, Datum::Start(quad))).collect();
                b.read_runs(Type::F32, words.at(offset as i32), &addresses)
            }
        };
        self.known.insert(datum, value);
        value
    }
}

/// Of the four words that a quad's lanes hold, gives all of them the one at this offset.
fn spread(b: &mut Builder, words: Value, offset: usize) -> Value {
    b.permute(words, |lane| lane & !3 | (offset as u32 / 4))
}
