//! Primitive assembly: which vertices each primitive has, and which of them are shared.

use std::ops::Range;

use super::VertexId;
use crate::draw::{DrawState, IndexType, Topology};
use crate::{Error, Memory, Result};

/// An index buffer.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Indices<'a> {
    pub memory: Memory<'a>,
    pub kind: IndexType,
    pub vertex_offset: i32,
}

impl Indices<'_> {
    fn size(self) -> usize {
        match self.kind {
            IndexType::U8 => 1,
            IndexType::U16 => 2,
            IndexType::U32 => 4,
        }
    }

    #[inline]
    fn get(self, position: u32) -> u32 {
        let position = position as usize;
        match self.kind {
            IndexType::U8 => self.memory.word::<1>(position),
            IndexType::U16 => self.memory.word::<2>(2 * position),
            IndexType::U32 => self.memory.word::<4>(4 * position),
        }
    }

    fn restart(self) -> u32 {
        u32::MAX >> (32 - 8 * self.size())
    }
}

/// The primitives of a draw, numbered through all instances so that any can be found at once.
pub(in crate::draw) struct Assembly<'a> {
    topology: Topology,
    indices: Option<Indices<'a>>,
    first_vertex: u32,
    strips: Vec<Strip>,
    per_instance: u32,
    instances: Range<u32>,
}

/// The vertices between two restarts, if they make any primitive.
struct Strip {
    start: u32,
    primitives: Range<u32>,
}

impl<'a> Assembly<'a> {
    pub fn new(
        state: &DrawState,
        indices: Option<Indices<'a>>,
        vertices: Range<u32>,
        instances: Range<u32>,
    ) -> Result<Self> {
        let (topology, first_vertex) = (state.topology, vertices.start);
        let mut assembly = Self { topology, indices, first_vertex, strips: vec![], per_instance: 0, instances };
        let mut start = vertices.start;
        if let Some(indices) = indices.filter(|_| !vertices.is_empty()) {
            let available = indices.memory.len() / indices.size();
            if vertices.end as usize > available {
                return Err(Error::argument(format!(
                    "the draw reads indices {vertices:?}, but the index buffer has {available}"
                )));
            }
            if state.primitive_restart {
                for end in vertices.clone().filter(|&at| indices.get(at) == indices.restart()) {
                    assembly.add_strip(start..end);
                    start = end + 1;
                }
            }
        }
        assembly.add_strip(start..vertices.end);
        Ok(assembly)
    }

    /// The number of primitives in all instances.
    pub fn count(&self) -> u64 {
        u64::from(self.per_instance) * self.instances.len() as u64
    }

    /// The `BaseVertex` built-in.
    pub fn base_vertex(&self) -> u32 {
        self.indices.map_or(self.first_vertex, |indices| indices.vertex_offset.cast_unsigned())
    }

    fn add_strip(&mut self, vertices: Range<u32>) {
        let length = vertices.len() as u32;
        let count = match self.topology {
            Topology::PointList => length,
            Topology::LineList => length / 2,
            Topology::LineStrip => length.saturating_sub(1),
            Topology::TriangleList => length / 3,
            Topology::TriangleStrip | Topology::TriangleFan => length.saturating_sub(2),
        };
        if count > 0 {
            let primitives = self.per_instance..self.per_instance + count;
            self.per_instance = primitives.end;
            self.strips.push(Strip { start: vertices.start, primitives });
        }
    }

    /// Where in its strip the vertices of the `i`th primitive are, the provoking one first.
    /// Points and lines repeat their last.
    fn positions(&self, i: u32) -> [u32; 3] {
        match self.topology {
            Topology::PointList => [i; 3],
            Topology::LineList => [2 * i, 2 * i + 1, 2 * i + 1],
            Topology::LineStrip => [i, i + 1, i + 1],
            Topology::TriangleList => [3 * i, 3 * i + 1, 3 * i + 2],
            Topology::TriangleStrip => [i, i + 1 + i % 2, i + 2 - i % 2],
            Topology::TriangleFan => [i + 1, i + 2, 0],
        }
    }

    #[inline]
    fn vertex_index(&self, position: u32) -> u32 {
        self.indices.map_or(position, |it| it.get(position).wrapping_add_signed(it.vertex_offset))
    }
}

/// A point, a line or a triangle.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Primitive {
    /// Indices into the shaded vertices.
    pub vertices: [u32; 3],
    pub id: u32,
}

/// Some primitives, and the vertices that must be shaded for them.
#[derive(Default)]
pub(super) struct Primitives {
    list: Vec<Primitive>,
    /// Has room for every use of a vertex, so that adding one takes no branch.
    vertices: Vec<VertexId>,
    vertex_count: usize,
    /// By the low bits of a vertex index, where in `vertices` it was put last.
    recent: Vec<u16>,
}

const RECENT: usize = 4096;

impl Primitives {
    pub fn list(&self) -> &[Primitive] {
        &self.list
    }

    pub fn vertices(&self) -> &[VertexId] {
        &self.vertices[..self.vertex_count]
    }

    pub fn assemble(&mut self, assembly: &Assembly<'_>, mut range: Range<u64>) {
        self.list.clear();
        self.vertex_count = 0;
        self.recent.resize(RECENT, 0);
        let uses = 3 * (range.end - range.start) as usize;
        self.vertices.resize(uses.max(self.vertices.len()), VertexId::default());
        let per_instance = u64::from(assembly.per_instance);
        while !range.is_empty() {
            let instance = assembly.instances.start + (range.start / per_instance) as u32;
            let first = (range.start % per_instance) as u32;
            let strip = assembly.strips.partition_point(|strip| strip.primitives.end <= first);
            let strip = &assembly.strips[strip];
            let count = u64::from(strip.primitives.end - first).min(range.end - range.start);
            for id in first..first + count as u32 {
                let [a, b, c] = assembly.positions(id - strip.primitives.start);
                let mut add = |position| {
                    let index = assembly.vertex_index(strip.start + position);
                    self.find_or_add(VertexId { index, instance })
                };
                let vertices = [add(a), add(b), add(c)];
                self.list.push(Primitive { vertices, id });
            }
            range.start += count;
        }
    }

    #[inline]
    fn find_or_add(&mut self, vertex: VertexId) -> u32 {
        let recent = &mut self.recent[vertex.index as usize % RECENT];
        let (guess, count) = (usize::from(*recent), self.vertex_count);
        self.vertices[count] = vertex;
        let guess = guess.min(count);
        let place = std::hint::select_unpredictable(self.vertices[guess] == vertex, guess, count);
        self.vertex_count += usize::from(place == count);
        *recent = place as u16;
        place as u32
    }
}
