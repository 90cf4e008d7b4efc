//! Builds the routine around a compute shader: its loops over workgroups and batches.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Entry, Function, Memory, Type, Value};
use ulpine_spirv::BuiltIn;

use super::fibers;
use super::ids::Ids;
use super::shape::Shape;
use crate::host::{self, Imports, Known};
use crate::{Options, Result, Shader, Stage};

/// The third argument of the routine: some workgroups that are neighbours along x.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Row {
    /// The size of the whole dispatch.
    pub groups: [u32; 3],
    /// The id of the first workgroup.
    pub first: [u32; 3],
    /// The x beyond the last workgroup. With fibers, only the first is run.
    pub end: u32,
    /// With fibers, the one batch to run, and else how many a workgroup has. Were that a constant,
    /// their loop could be unrolled, and which zeros are dropped would depend on the lanes.
    pub batch: u32,
    /// With fibers, the argument of [`fibers::barrier`].
    pub fiber: u64,
    /// The address of workgroup memory.
    pub shared: u64,
}

pub(crate) fn build(shader: &Shader, options: &Options, known: &Known) -> Result<(Function, Shape, Imports)> {
    shader.require_stage(Stage::Compute)?;
    let mut builder = options.builder(Some(shader))?;
    let b = &mut builder;
    b.make_cancellable();
    let shape = Shape::new(shader.interface(), b.lanes(), options.subgroup_size);
    let [first, y, z] = [0, 1, 2].map(|axis| row_word(b, offset_of!(Row, first), axis));
    let end = row_word(b, offset_of!(Row, end), 0);
    let given_batch = row_word(b, offset_of!(Row, batch), 0);

    let batch = |b: &mut Builder, x: Value, number: Value| {
        // The mask changes nothing, but bounds the ids, so that workgroup memory needs no checks.
        let number = b.alu_imm(Alu::And, number, shape.batches.next_power_of_two() - 1);
        let start = b.alu_imm(Alu::IMul, number, shape.width);
        let ids = Ids::new(b, shape, [x, y, z], start);
        let occupied = occupied_lanes(b, shape, &ids, end);
        let mut stage = Compute { ids, shape, workgroup_bytes: shader.workgroup_bytes() };
        b.try_when(occupied, |b| host::emit(b, shader, options, known, &mut stage)).map(|(_, imports)| imports)
    };
    let [zero, one, packed] = [0, 1, shape.packed].map(|number| b.u32(number));
    let imports = if shape.fibers {
        batch(b, first, given_batch)?
    } else {
        b.repeat([first, end, packed], |b, x| match shape.batches {
            1 => batch(b, x, zero),
            _ => b.repeat([zero, given_batch, one], |b, number| batch(b, x, number)),
        })?
    };
    Ok((builder.finish(), shape, imports))
}

/// The lanes that hold an invocation. It is the constant true if the workgroup fills its batches.
fn occupied_lanes(b: &mut Builder, shape: Shape, ids: &Ids, end: Value) -> Value {
    let invocations = shape.invocations();
    let most = shape.width.min(invocations * shape.packed);
    let always = b.per_lane(Type::Bool, |lane| (lane < most).into());
    let (id, limit) = match shape {
        Shape { packed: 2.., .. } => (ids.workgroup[0].value(b), end),
        Shape { batches: 2.., width, .. } if !invocations.is_multiple_of(width) => {
            (ids.index.value(b), b.u32(invocations))
        }
        _ => return always,
    };
    let within = b.slt(id, limit);
    b.and(always, within)
}

fn row_word(b: &mut Builder, field: usize, index: usize) -> Value {
    let row = b.param(3);
    b.field(Type::I32, row, field + index * size_of::<u32>())
}

fn row_address(b: &mut Builder, field: usize) -> Value {
    let row = b.param(3);
    b.field(Type::I64, row, field)
}

struct Compute {
    ids: Ids,
    shape: Shape,
    workgroup_bytes: u32,
}

impl host::Stage for Compute {
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, component: u32) -> Value {
        let axis = component as usize;
        match built_in {
            BuiltIn::NumWorkgroups => row_word(b, offset_of!(Row, groups), axis),
            BuiltIn::WorkgroupId => self.ids.workgroup[axis].value(b),
            BuiltIn::LocalInvocationId => self.ids.local[axis].value(b),
            BuiltIn::GlobalInvocationId => self.ids.global(b, axis).value(b),
            BuiltIn::LocalInvocationIndex => self.ids.index.value(b),
            _ => unreachable!("the front end refuses {built_in:?} in a compute shader"),
        }
    }

    fn workgroup_memory(&mut self, b: &mut Builder) -> Memory {
        Memory { base: row_address(b, offset_of!(Row, shared)), size: b.u32(self.workgroup_bytes) }
    }

    fn barrier(&mut self, b: &mut Builder) {
        if self.shape.fibers {
            let barrier = b.u64(fibers::barrier as Entry as usize as u64);
            let fiber = row_address(b, offset_of!(Row, fiber));
            b.call_scalar(barrier, &[fiber]);
        }
    }
}
