//! The ids of a batch's invocations.
//!
//! Wherever the workgroup's size allows, an id is built as a uniform value plus a constant for each
//! lane. In that form the optimiser sees that `data[gl_GlobalInvocationID.x]` is one load.

use ulpine_ir::{Alu, Builder, Type, Value};

use super::shape::Shape;

/// `base + offsets[lane]`.
#[derive(Clone)]
pub(super) struct Id {
    base: Value,
    offsets: Vec<u32>,
}

impl Id {
    fn whole(b: &Builder, base: Value) -> Self {
        Self { base, offsets: vec![0; b.lanes() as usize] }
    }

    fn map_offsets(&self, base: Value, offset: impl Fn(u32) -> u32) -> Self {
        Self { base, offsets: self.offsets.iter().copied().map(offset).collect() }
    }

    pub fn value(&self, b: &mut Builder) -> Value {
        let offsets = b.per_lane(Type::I32, |lane| self.offsets[lane as usize]);
        b.iadd(self.base, offsets)
    }

    /// `self * factor + addend`.
    fn mul_add(&self, b: &mut Builder, factor: u32, addend: &Self) -> Self {
        let scaled = b.alu_imm(Alu::IMul, self.base, factor);
        let offsets = self.offsets.iter().zip(&addend.offsets).map(|(a, c)| a * factor + c);
        Self { base: b.iadd(scaled, addend.base), offsets: offsets.collect() }
    }

    /// The quotient and the remainder by `divisor`. The base is a multiple of `span`, and the
    /// offsets are below that; `span` is updated to hold for the quotient.
    fn divide(&self, b: &mut Builder, divisor: u32, span: &mut u32) -> (Self, Self) {
        let by = b.u32(divisor);
        if span.is_multiple_of(divisor) || b.as_constant(self.base) == Some(0) {
            *span = span.div_ceil(divisor);
            let quotient = self.map_offsets(b.udiv(self.base, by), |offset| offset / divisor);
            return (quotient, self.map_offsets(b.u32(0), |offset| offset % divisor));
        }
        // Unless a row holds whole batches, one can cross its end anywhere.
        let rows_hold_batches = divisor.is_multiple_of(std::mem::replace(span, 1));
        let value = self.value(b);
        let dividend = if rows_hold_batches { self.clone() } else { Self::whole(b, value) };
        let (quotient, remainder) = (b.udiv(dividend.base, by), b.urem(dividend.base, by));
        (Self::whole(b, quotient), Self { base: remainder, ..dividend })
    }
}

pub(super) struct Ids {
    pub workgroup: [Id; 3],
    pub local: [Id; 3],
    pub index: Id,
    size: [u32; 3],
}

impl Ids {
    /// For the batch that starts at invocation `start` of `workgroup`.
    pub fn new(b: &mut Builder, shape: Shape, workgroup: [Value; 3], start: Value) -> Self {
        let mut workgroup = workgroup.map(|id| Id::whole(b, id));
        let mut index = Id { base: start, offsets: (0..b.lanes()).collect() };
        if shape.packed > 1 {
            let invocations = shape.invocations();
            workgroup[0] = index.map_offsets(workgroup[0].base, |lane| lane / invocations);
            index = index.map_offsets(start, |lane| lane % invocations);
        }
        let (mut rest, mut span) = (index.clone(), shape.width);
        let local = std::array::from_fn(|axis| {
            let is_last = shape.size[axis + 1..].iter().all(|&size| size == 1);
            if is_last {
                let zero = b.u32(0);
                return std::mem::replace(&mut rest, Id::whole(b, zero));
            }
            let (quotient, remainder) = rest.divide(b, shape.size[axis], &mut span);
            rest = quotient;
            remainder
        });
        Self { workgroup, local, index, size: shape.size }
    }

    pub fn global(&self, b: &mut Builder, axis: usize) -> Id {
        self.workgroup[axis].mul_add(b, self.size[axis], &self.local[axis])
    }
}
