//! The caller's frame, a group of lanes at a time.

use ulpine_ir::{Access, Alu, Builder, Frame, Type, Value};

use crate::{Argument, Operation};

/// The first row of the results, and of the arguments.
pub(super) const RESULTS: u32 = Operation::RESULT_ROW;
pub(super) const ARGUMENTS: u32 = Operation::ARGUMENT_ROW;
/// The first of the rows, beyond any argument, where a level of detail waits for its sample.
pub(super) const DETAIL: u32 = Frame::ROWS - 8;
/// The row through which offsets go from a vector to general registers.
pub(super) const OFFSETS: u32 = Frame::ROWS - 1;

/// As many consecutive lanes of the caller as the routine has.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub frame: Frame,
    /// The address of its first lane in row 0.
    address: Value,
}

impl Group {
    pub fn nth(b: &mut Builder, frame: Frame, index: u32) -> Self {
        let scratch = b.param(0);
        Self { frame, address: b.alu_imm(Alu::IAdd, scratch, 4 * index * b.lanes()) }
    }

    pub fn all(b: &mut Builder, frame: Frame) -> Vec<Self> {
        (0..frame.lanes / b.lanes()).map(|index| Self::nth(b, frame, index)).collect()
    }

    pub fn for_each(b: &mut Builder, frame: Frame, body: impl FnOnce(&mut Builder, Self)) {
        let (first, count) = (Self::nth(b, frame, 0), frame.lanes / b.lanes());
        if count == 1 {
            return body(b, first);
        }
        let (end, done) = (Self::nth(b, frame, count), b.begin_block(&[]));
        let address = b.begin_loop(&[first.address])[0];
        body(b, Self { frame, address });
        let next = b.alu_imm(Alu::IAdd, address, 4 * b.lanes());
        let finished = b.ieq(next, end.address);
        b.jump_if(finished, done, &[]);
        b.end_loop(&[next]);
        b.end_block();
    }

    pub fn active(self, b: &mut Builder) -> Value {
        let mask = self.read(b, 0, Type::I32);
        b.alu_imm(Alu::SLt, mask, 0)
    }

    pub fn read(self, b: &mut Builder, row: u32, ty: Type) -> Value {
        b.read_runs(ty, self.row(row), &[self.address])
    }

    /// One lane of a row, as a uniform `I32`.
    pub fn read_lane(self, b: &mut Builder, row: u32, lane: u32) -> Value {
        b.read(Type::I32, self.row(row).at(4 * lane as i32), self.address)
    }

    pub fn write(self, b: &mut Builder, first_row: u32, values: &[Value]) {
        let everywhere = b.bool(true);
        for (row, &value) in (first_row..).zip(values) {
            b.write_runs(everywhere, self.row(row), &[self.address], value);
        }
    }

    /// Takes as many of `values` as the operation has results.
    pub fn write_results(self, b: &mut Builder, operation: Operation, values: &[Value]) {
        let result = |index: usize| if operation.unused >> index & 1 == 0 { values[index] } else { b.u32(0) };
        let results: Vec<Value> = (0..operation.result_count()).map(result).collect();
        self.write(b, RESULTS, &results);
    }

    fn row(self, row: u32) -> Access {
        Access::mutable(4).at(self.frame.row_offset(row) as i32)
    }
}

/// The operands of an instruction, each with its components.
pub(super) struct Arguments(pub Vec<(Argument, Vec<Value>)>);

impl Arguments {
    pub fn read(b: &mut Builder, operation: Operation, group: Group) -> Self {
        Self::from_fn(operation, |index, ty| group.read(b, ARGUMENTS + index as u32, ty))
    }

    /// From the values that a call would pass.
    pub fn of(b: &mut Builder, operation: Operation, values: &[Value]) -> Self {
        Self::from_fn(
            operation,
            |index, ty| if b.type_of(values[index]) == ty { values[index] } else { b.bitcast(values[index]) },
        )
    }

    fn from_fn(operation: Operation, mut component: impl FnMut(usize, Type) -> Value) -> Self {
        let mut indices = 0..;
        let argument = |(argument, components): (Argument, usize)| {
            let ty = match argument {
                Argument::Coordinate if operation.uses_sampler() => Type::F32,
                Argument::Reference | Argument::Lod | Argument::Gradient | Argument::MinLod => Type::F32,
                _ => Type::I32,
            };
            (argument, indices.by_ref().take(components).map(|index| component(index, ty)).collect())
        };
        Self(operation.arguments().map(argument).collect())
    }

    /// The components of an operand; none if it is absent.
    pub fn all(&self, argument: Argument) -> &[Value] {
        self.0.iter().find(|entry| entry.0 == argument).map_or(&[], |entry| &entry.1)
    }

    pub fn get(&self, argument: Argument) -> Option<Value> {
        self.all(argument).first().copied()
    }
}
