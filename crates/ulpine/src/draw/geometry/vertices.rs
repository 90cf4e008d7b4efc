//! Runs the vertex routine, and turns its rows into a record for each vertex.
#![allow(unsafe_code)]

use wide::{f32x4, u32x4};

use super::projection::{Projected, Projection, outcode};
use crate::Result;
use crate::draw::Draw;
use crate::draw::abi::{INDEX_ROWS, MAX_LANES, Row, VERTEX_RUN, VertexJob, address_of};
use crate::draw::each::four;
use crate::draw::layout::{Slot, VertexLayout};
use crate::run::Worker;

/// One invocation of the vertex shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::draw) struct VertexId {
    pub index: u32,
    pub instance: u32,
}

/// The results of the vertex shader. Each list is padded to a multiple of four vertices.
#[derive(Default)]
pub(in crate::draw) struct ShadedVertices {
    /// For each vertex, its position in clip space and then its groups of varyings.
    records: Vec<f32x4>,
    stride: usize,
    pub(super) projected: Vec<Projected>,
    pub(super) outcodes: Vec<u32>,
    /// Empty if the shader writes none.
    pub(super) point_sizes: Vec<f32>,
    inputs: Vec<Row>,
    outputs: Vec<Row>,
}

impl ShadedVertices {
    /// The position in clip space, followed by the groups of varyings.
    #[inline]
    pub fn record(&self, vertex: u32) -> &[f32x4] {
        &self.records[vertex as usize * self.stride..][..self.stride]
    }

    pub fn position(&self, vertex: u32) -> [f32; 4] {
        self.record(vertex)[0].to_array()
    }

    pub fn shade(
        &mut self,
        draw: &Draw<'_>,
        vertices: &[VertexId],
        base_vertex: u32,
        worker: &mut Worker,
    ) -> Result<()> {
        let layout = &draw.routine.layout;
        self.reset(draw);
        for run in vertices.chunks(VERTEX_RUN) {
            if let (Some((kernel, _)), Some(table)) = (&draw.routine.vertex, &draw.tables[0]) {
                self.fetch(draw, run);
                let job = VertexJob {
                    inputs: address_of(self.inputs.as_ptr()),
                    outputs: address_of(self.outputs.as_mut_ptr()),
                    count: run.len() as u32,
                    base_vertex,
                    base_instance: draw.instances.start,
                    draw_index: draw.draw_index,
                    view_index: draw.state.view_index,
                };
                // SAFETY: the routine takes a flag, this table and a job. `reset` has made the rows that
                // its attributes and layout ask for, and they are longer than a run.
                unsafe { worker.call(kernel, draw.cancellation.address(), table.address(), address_of(&job))? };
                draw.cancellation.check()?;
            } else {
                self.place_full_frame(layout, run);
            }
            self.collect(layout, &draw.rules.projection, run.len());
        }
        Ok(())
    }

    fn reset(&mut self, draw: &Draw<'_>) {
        let layout = &draw.routine.layout;
        let words = draw.routine.attributes.iter().map(|(_, format)| format.size().div_ceil(4));
        let blank = Row([0; _]);
        self.inputs.resize(INDEX_ROWS + words.sum::<usize>(), blank.clone());
        self.outputs.resize(layout.rows().count(), blank);
        self.stride = 1 + layout.groups();
        self.records.clear();
        self.projected.clear();
        self.outcodes.clear();
        self.point_sizes.clear();
    }

    fn fetch(&mut self, draw: &Draw<'_>, run: &[VertexId]) {
        for (lane, vertex) in run.iter().enumerate() {
            (self.inputs[0].0[lane], self.inputs[1].0[lane]) = (vertex.index, vertex.instance);
        }
        let mut first = INDEX_ROWS;
        for ((_, format), attribute) in draw.routine.attributes.iter().zip(&draw.attributes) {
            if let Some(attribute) = attribute {
                attribute.fetch(format.size(), run, &mut self.inputs[first..]);
            }
            first += format.size().div_ceil(4);
        }
        // Spare lanes repeat a real vertex, so that no loop in the shader runs on stale data.
        for Row(words) in &mut self.inputs {
            let last = words[run.len() - 1];
            words[run.len()..run.len().next_multiple_of(MAX_LANES)].fill(last);
        }
    }

    /// Stands in for a vertex shader that covers the frame with one triangle.
    fn place_full_frame(&mut self, layout: &VertexLayout, run: &[VertexId]) {
        for (lane, vertex) in run.iter().enumerate() {
            let uv = [vertex.index & 1, (vertex.index >> 1) & 1].map(|bit| 2.0 * bit as f32);
            let position = [2.0 * uv[0] - 1.0, 2.0 * uv[1] - 1.0, 0.0, 1.0];
            for (index, (slot, Row(words))) in layout.rows().zip(&mut self.outputs).enumerate() {
                let value = match slot {
                    _ if index < 4 => position[index],
                    Some(Slot::Location(0, component)) => [uv[0], uv[1], 0.0, 1.0][component as usize],
                    _ => 0.0,
                };
                words[lane] = value.to_bits();
            }
        }
    }

    fn collect(&mut self, layout: &VertexLayout, projection: &Projection, count: usize) {
        let (groups, rest) = self.outputs.split_at(4 * self.stride);
        let (groups, point_sizes, distances) = (groups.as_chunks().0, &rest[0], &rest[1..]);
        let start = self.records.len();
        self.records.resize(start + count.next_multiple_of(4) * self.stride, f32x4::ZERO);
        for (column, records) in self.records[start..].chunks_exact_mut(4 * self.stride).enumerate() {
            let load = |Row(words): &Row| f32x4::from_bits(u32x4::from_array(words.as_chunks().0[column]));
            let load_group = |rows: &[Row; 4]| four(|component| load(&rows[component]));
            for (group, rows) in groups.iter().enumerate() {
                for (vertex, values) in f32x4::transpose(load_group(rows)).iter().enumerate() {
                    records[vertex * self.stride + group] = *values;
                }
            }
            let (projected, mut codes) = projection.project(load_group(&groups[0]));
            for (bit, row) in distances.iter().enumerate() {
                codes |= load(row).simd_lt(0.0).to_bits() & u32x4::splat(outcode::DISTANCE << bit);
            }
            self.projected.extend_from_slice(&projected);
            self.outcodes.extend_from_slice(codes.as_array());
            if layout.point_size {
                self.point_sizes.extend_from_slice(load(point_sizes).as_array());
            }
        }
    }
}
