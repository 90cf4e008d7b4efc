//! The two ways in which a batch of lanes finds its pixels and its triangles.
//!
//! A block of a span lies in one triangle, whose planes are uniform, and its rows are contiguous in
//! memory. Packed quads each have a place and a triangle of their own. The shader is compiled once;
//! only the code that differs is emitted for both ways, behind a branch that a call never changes.

use std::mem::offset_of;

use rustc_hash::FxHashMap;
use ulpine_ir::{Access, Alu, Builder, Type, Value};

use crate::Result;
use crate::draw::abi::{BatchShape, FILLER, FragmentJob, PackedQuad, Span};
use crate::host::repeat;

/// The batch that the loops of the fragment routine are at.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub job: Value,
    shape: BatchShape,
    /// The first pixel of a block. For packed quads, x is their offset in bytes.
    position: [Value; 2],
}

impl Batch {
    /// Emits the loops over all batches of the job, which has at least one in every span.
    pub fn for_each<T>(
        b: &mut Builder,
        shape: BatchShape,
        body: impl FnOnce(&mut Builder, Self) -> Result<T>,
    ) -> Result<T> {
        let job = b.param(3);
        let [spans, spans_end] = [offset_of!(FragmentJob, spans), offset_of!(FragmentJob, spans_end)]
            .map(|field| b.field(Type::I64, job, field));
        let steps = [shape.block().map_or(0, |[width, _]| width), (shape.quads * size_of::<PackedQuad>()) as i32];
        let (in_spans, [block, quads]) = (in_spans(b, job, shape), steps.map(|step| b.i32(step)));
        let (step, span_size) = (b.select(in_spans, block, quads), b.u64(size_of::<Span>() as u64));
        repeat(b, [spans, spans_end, span_size], |b, span| {
            let [start, end, y] = [offset_of!(Span, start), offset_of!(Span, end), offset_of!(Span, y)]
                .map(|field| b.read(Type::I32, Access::mutable(4).at(field as i32), span));
            repeat(b, [start, end, step], |b, x| body(b, Self { job, shape, position: [x, y] }))
        })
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
            let in_spans = in_spans(b, self.job, self.shape);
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

fn in_spans(b: &mut Builder, job: Value, shape: BatchShape) -> Value {
    let quads = b.field(Type::I64, job, offset_of!(FragmentJob, quads));
    if shape.block().is_some() { b.alu_imm(Alu::IEq, quads, 0) } else { b.bool(false) }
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
    /// One word of one quad, by its offset in the batch.
    Word(usize),
    /// Four words of each quad's planes, by their offset.
    Planes(usize),
}

impl Pixels {
    fn new(batch: Batch, block: Option<[i32; 2]>) -> Self {
        Self { batch, block, known: FxHashMap::default() }
    }

    pub fn job(&self) -> Value {
        self.batch.job
    }

    pub fn is_block(&self) -> bool {
        self.block.is_some()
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

    /// Whether the triangle covers the lane's pixel.
    pub fn covered(&mut self, b: &mut Builder) -> Value {
        if self.is_block() {
            return b.bool(true);
        }
        let coverage = self.of_own_quad(b, offset_of!(PackedQuad, coverage));
        let own = b.per_lane(Type::I32, |lane| 1 << (lane % 4));
        let bit = b.and(coverage, own);
        b.ieq(bit, own)
    }

    /// Whether the lane's quad is not a [`FILLER`].
    pub fn genuine(&mut self, b: &mut Builder) -> Value {
        if self.is_block() {
            return b.bool(true);
        }
        let coverage = self.of_own_quad(b, offset_of!(PackedQuad, coverage));
        b.alu_imm(Alu::SLt, coverage, FILLER)
    }

    /// The word at `offset` in the planes of each lane's triangle.
    pub fn plane(&mut self, b: &mut Builder, ty: Type, offset: usize) -> Value {
        if self.is_block() {
            let planes = b.field(Type::I64, self.job(), offset_of!(FragmentJob, planes));
            return b.field(ty, planes, offset);
        }
        let words = self.read(b, Datum::Planes(offset & !15));
        let word = spread(b, words, offset % 16);
        b.reinterpret(ty, word)
    }

    /// The first pixel of each row that is contiguous in memory, as an x and a y and then so many rows.
    pub fn rows(&mut self, b: &mut Builder) -> (Vec<[Value; 2]>, u32) {
        if let Some([_, height]) = self.block {
            return (vec![self.batch.position], height.cast_unsigned());
        }
        let first = offset_of!(PackedQuad, position);
        let [xs, ys] = [first, first + 4].map(|field| self.of_each_quad(b, field));
        (xs.into_iter().zip(ys).map(Into::into).collect(), 2)
    }

    /// A lane's place when the [rows](Self::rows) are laid end to end.
    pub fn place_of_lane(&self, lane: u32) -> u32 {
        let [x, y] = self.offset_of_lane(lane);
        self.block.map_or(lane, |[width, _]| y * width.cast_unsigned() + x)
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

    fn of_each_quad(&mut self, b: &mut Builder, field: usize) -> Vec<Value> {
        let words = (0..self.batch.shape.quads).map(|quad| quad * size_of::<PackedQuad>() + field);
        words.map(|offset| self.read(b, Datum::Word(offset))).collect()
    }

    fn read(&mut self, b: &mut Builder, datum: Datum) -> Value {
        if let Some(&value) = self.known.get(&datum) {
            return value;
        }
        let [quads, planes] = [offset_of!(FragmentJob, quads), offset_of!(FragmentJob, planes)]
            .map(|field| b.field(Type::I64, self.job(), field));
        let (quads, words) = (b.address(quads, self.batch.position[0]), Access::mutable(4));
        let value = match datum {
            Datum::Quads => b.read_runs(Type::I32, words, &[quads]),
            Datum::Word(offset) => b.read(Type::I32, words.at(offset as i32), quads),
            Datum::Planes(offset) => {
                let offsets = self.of_each_quad(b, offset_of!(PackedQuad, planes));
                let addresses: Vec<_> = offsets.into_iter().map(|at| b.address(planes, at)).collect();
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
