//! The vertex routine: decodes rows of attributes, runs the shader, and writes rows of outputs.

use std::mem::offset_of;

use ulpine_image::{Format, texel};
use ulpine_ir::{Access, Alu, Builder, Type, Value};
use ulpine_spirv::{BuiltIn, Interface, Outputs, Point, Varying};

use crate::abi::{INDEX_ROWS, Row, VertexJob};
use crate::host::{self, Flow};
use crate::layout::{Slot, VertexLayout};
use crate::{Pipeline, Program};

pub(super) fn emit(
    b: &mut Builder,
    pipeline: &Pipeline,
    subgroup_size: u32,
    shader: &Interface,
    program: &mut Program<'_>,
) -> Flow {
    let (job, uses) = (b.param(3), shader.uses);
    let step = if uses.subgroups { subgroup_size } else { b.lanes() };
    let count = b.field(Type::I32, job, offset_of!(VertexJob, count));
    let (start, step) = (b.u32(0), b.u32(step));
    b.repeat([start, count, step], |b, first| {
        let (left, lane) = (b.isub(count, first), b.lane_index());
        let used = b.umin(left, step);
        // Spare lanes repeat a vertex, which does no harm unless the shader can tell.
        let genuine = b.ult(lane, used);
        let running = if uses.subgroups || uses.side_effects { genuine } else { b.bool(true) };
        let mut inputs = Inputs { attributes: &pipeline.attributes, job, first, genuine };
        let outputs = b.try_when(running, |b| program(b, &mut inputs))?;
        store(b, &pipeline.layout, shader, &inputs, &outputs);
        Ok(())
    })
}

fn store(b: &mut Builder, layout: &VertexLayout, shader: &Interface, inputs: &Inputs<'_>, outputs: &Outputs) {
    let (address, all) = (inputs.column(b, offset_of!(VertexJob, outputs)), b.bool(true));
    for (row, slot) in layout.rows().enumerate() {
        let Some(slot) = slot else { continue };
        let value = match slot {
            Slot::Location(location, component) => (shader.outputs.iter())
                .position(|output| (output.location, output.component) == (location, component))
                .map(|index| outputs.varyings[index]),
            Slot::BuiltIn(built_in, index) => {
                outputs.built_in(built_in).and_then(|values| values.get(index as usize).copied())
            }
        };
        let value = value.unwrap_or_else(|| b.u32(0));
        b.write_runs(all, in_row(row), &[address], value);
    }
}

/// The inputs of the batch that starts with vertex `first` of the run.
struct Inputs<'a> {
    attributes: &'a [(u32, Format)],
    job: Value,
    first: Value,
    genuine: Value,
}

impl Inputs<'_> {
    /// Where the batch starts in the first of the rows that a field of the job points at.
    fn column(&self, b: &mut Builder, field: usize) -> Value {
        let (rows, offset) = (b.field(Type::I64, self.job, field), b.alu_imm(Alu::Shl, self.first, 2));
        b.address(rows, offset)
    }

    fn row(&self, b: &mut Builder, row: usize) -> Value {
        let address = self.column(b, offset_of!(VertexJob, inputs));
        b.read_runs(Type::I32, Access { invariant: true, ..in_row(row) }, &[address])
    }
}

impl host::Inputs for Inputs<'_> {
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, _: u32) -> Value {
        let field = match built_in {
            BuiltIn::VertexIndex => return self.row(b, 0),
            BuiltIn::InstanceIndex => return self.row(b, 1),
            // No shader has this here, but the checker must not count a vertex again in the spare lanes.
            BuiltIn::HelperInvocation => return b.not(self.genuine),
            BuiltIn::BaseVertex => offset_of!(VertexJob, base_vertex),
            BuiltIn::BaseInstance => offset_of!(VertexJob, base_instance),
            BuiltIn::DrawIndex => offset_of!(VertexJob, draw_index),
            BuiltIn::ViewIndex => offset_of!(VertexJob, view_index),
            _ => return b.u32(0),
        };
        b.field(Type::I32, self.job, field)
    }

    fn input(&mut self, b: &mut Builder, _: usize, input: &Varying, _: Option<Point>) -> Value {
        let ty = super::interpolate::type_of(input);
        let mut first = INDEX_ROWS;
        for &(location, format) in self.attributes {
            let rows = first..first + format.size().div_ceil(4);
            first = rows.end;
            if location == input.location {
                let words: Vec<_> = rows.map(|row| self.row(b, row)).collect();
                let value = texel::decode(b, format, &words)[input.component as usize];
                return b.reinterpret(ty, value);
            }
        }
        b.zero(ty)
    }
}

fn in_row(row: usize) -> Access {
    Access::mutable(4).at((row * size_of::<Row>()) as i32)
}
