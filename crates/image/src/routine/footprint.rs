//! The texels of one level that a filter reads.

use ulpine_ir::{Alu, Builder, Value};

use super::access::Offsets;
use super::cube::Face;
use super::image::{Image, Level};
use super::ruler::{Grid, Ruler, Span};
use super::sampling::Sampling;
use crate::AddressMode;
use crate::shorthand::Shorthand;

/// One texel of a footprint.
pub(super) struct Tap {
    /// Always those of a texel of the image.
    pub words: Vec<Value>,
    /// Whether it stands in for a texel that does not exist: a border's, or one off a cube's corner.
    pub missing: Value,
}

/// A box away from the edges. One offset serves all its rows, and the two texels of each are side by side.
pub(super) struct Interior {
    pub offsets: Offsets,
    /// The addresses that the offsets count from.
    pub rows: Vec<Value>,
}

impl Interior {
    pub fn taps(&self, b: &mut Builder) -> Vec<Tap> {
        let missing = b.bool(false);
        self.rows.iter().flat_map(|&row| self.offsets.pair(b, row)).map(|words| Tap { words, missing }).collect()
    }
}

/// A box of two texels along each axis, of which a filter may read only the first.
pub(super) struct Footprint {
    image: Image,
    level: Level,
    spans: Vec<Span>,
    /// The layer; of a cube, that of its first face.
    layer: Value,
    face: Option<Face>,
    /// Whether the box goes on over the face's edges.
    seamless: bool,
}

impl Footprint {
    pub fn new(
        b: &mut Builder,
        sampling: &Sampling,
        grid: Grid,
        level: Level,
        position: &[Value],
        offset: &[Value],
    ) -> Self {
        let Sampling { image, sampler, layer, face, .. } = *sampling;
        let seamless = sampling.is_seamless_cube();
        let span = |(axis, &coordinate): (usize, &Value)| {
            let (mode, coordinate) = match seamless {
                true => (AddressMode::ClampToEdge, b.clamp(coordinate, 0.0, 1.0)),
                false => (sampler.address[axis], coordinate),
            };
            let ruler = Ruler { mode, size: level.extent[axis], unnormalized: sampler.unnormalized && face.is_none() };
            ruler.span(b, grid, coordinate, offset.get(axis).copied())
        };
        Self { image, level, spans: position.iter().enumerate().map(span).collect(), layer, face, seamless }
    }

    /// For each axis, the weight of the box's far side.
    pub fn weights(&self) -> Vec<Value> {
        self.spans.iter().filter_map(|span| span.weight).collect()
    }

    pub fn first_tap(&self, b: &mut Builder) -> Tap {
        let texel: Vec<_> = self.spans.iter().map(|span| span.first_texel(b)).collect();
        self.tap(b, self.face, &texel)
    }

    /// The colour from `inside` if the box is within the level in all lanes that matter, of which there must be
    /// some. Otherwise, that from `anywhere`, in whose taps the column changes fastest.
    pub fn combine(
        &self,
        b: &mut Builder,
        inside: impl FnOnce(&mut Builder, &Interior) -> [Value; 4],
        anywhere: impl FnOnce(&mut Builder, &[Tap]) -> [Value; 4],
    ) -> [Value; 4] {
        let at_edge = self.spans.iter().fold(b.bool(false), |at_edge, span| b.or(at_edge, span.reaches_out));
        let at_edge = b.and(self.level.lanes, at_edge);
        let some_at_edge = b.any(at_edge);
        let all_inside = b.not(some_at_edge);
        let color = b.if_else(
            all_inside,
            &[self.image.component_type(); 4],
            |b| {
                let interior = self.interior(b);
                inside(b, &interior).to_vec()
            },
            |b| {
                let taps = if self.seamless { self.cube_taps(b) } else { self.wrapped_taps(b) };
                anywhere(b, &taps).to_vec()
            },
        );
        std::array::from_fn(|i| color[i])
    }

    fn interior(&self, b: &mut Builder) -> Interior {
        let first: Vec<Value> = self.spans.iter().map(|span| span.first).collect();
        let (offset, zero) = (self.locate(b, self.face, &first), b.u32(0));
        // One box inside the level shows that there is room for another at its start.
        let offset = b.select(self.level.lanes, offset, zero);
        let mut rows = vec![self.level.address];
        for &pitch in &self.level.pitch[1..self.spans.len()] {
            rows.extend(rows.clone().into_iter().map(|row| b.address(row, pitch)));
        }
        Interior { offsets: Offsets::new(b, self.image, offset, 2), rows }
    }

    fn wrapped_taps(&self, b: &mut Builder) -> Vec<Tap> {
        let axes: Vec<_> = self.spans.iter().map(|span| span.texels(b)).collect();
        let tap = |corner: usize| {
            let texel: Vec<_> = axes.iter().enumerate().map(|(axis, pair)| pair[corner >> axis & 1]).collect();
            self.tap(b, self.face, &texel)
        };
        (0..1 << axes.len()).map(tap).collect()
    }

    fn cube_taps(&self, b: &mut Builder) -> Vec<Tap> {
        let (size, face) = (self.level.extent[0], self.face.expect("a cube has faces"));
        let tap = |corner: u32| {
            let texel = [0, 1].map(|axis| b.alu_imm(Alu::IAdd, self.spans[axis].first, corner >> axis & 1));
            let [beside, below] = texel.map(|index| b.ule(size, index));
            let (face, texel) = face.unfold(b, texel, size);
            let texel = [0, 1].map(|axis| self.spans[axis].ruler.wrap(b, texel[axis]));
            Tap { missing: b.and(beside, below), ..self.tap(b, Some(face), &texel) }
        };
        (0..4).map(tap).collect()
    }

    /// Reads a texel, given for each axis its index and whether the border replaces it.
    fn tap(&self, b: &mut Builder, face: Option<Face>, texel: &[(Value, Value)]) -> Tap {
        let indices: Vec<Value> = texel.iter().map(|axis| axis.0).collect();
        let offset = self.locate(b, face, &indices);
        let words = Offsets::new(b, self.image, offset, 1).texel(b, self.level.address);
        Tap { words, missing: texel.iter().fold(b.bool(false), |missing, axis| b.or(missing, axis.1)) }
    }

    fn locate(&self, b: &mut Builder, face: Option<Face>, indices: &[Value]) -> Value {
        let slice = face.map_or(self.layer, |face| {
            let (index, layers) = (face.index(b), self.image.layers(b));
            let (slice, last) = (b.iadd(self.layer, index), b.alu_imm(Alu::ISub, layers, 1));
            b.umin(slice, last)
        });
        let within = self.level.locate(b, indices);
        b.imul_add(slice, self.level.pitch[2], within)
    }
}
