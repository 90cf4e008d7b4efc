//! Generates the routine for a [`RoutineKey`].
//!
//! Routines have no diverging branches. They compute all lanes, with addresses that are valid whatever the
//! operands, and consult the mask only to write, and to leave out work that no active lane needs.

mod cube;
mod direct;
mod filter;
mod footprint;
mod image;
mod lod;
mod sample;

use ulpine_ir::{Builder, Function, Target, Type, Value};

use crate::descriptor::Memory;
use crate::{Access, Argument, Operation, RoutineKey};
use image::Image;
use sample::Sampling;

/// The routine for `key`, not yet optimised.
///
/// Its parameters 1 and 2 are the addresses of an [`ImageDescriptor`](crate::ImageDescriptor) and of a
/// [`Sampler`](crate::Sampler) with the key's states. Of the scratch memory it uses only the frame.
pub fn routine(key: RoutineKey, target: Target) -> Function {
    let mut b = Builder::new(target);
    let active = b.read_frame(0, &[Type::Bool])[0];
    let arguments = Arguments::read(&mut b, key.operation);
    let image = Image { descriptor: b.param(1), state: key.image, active };
    let mut results = if key.image.memory == Memory::Absent {
        vec![b.u32(0); key.operation.result_count()]
    } else {
        perform(&mut b, key, image, &arguments)
    };
    for (index, result) in results.iter_mut().enumerate() {
        if key.operation.unused >> index & 1 != 0 {
            *result = b.u32(0);
        }
    }
    b.write_frame(1, &results);
    b.finish()
}

fn perform(b: &mut Builder, key: RoutineKey, image: Image, arguments: &Arguments) -> Vec<Value> {
    let operation = key.operation;
    let sampling = |b: &mut Builder| Sampling::new(b, key, image, arguments);
    match operation.access {
        Access::Sample { lod, .. } => sampling(b).sample(b, lod)[..operation.result_count()].to_vec(),
        Access::Gather { component, .. } => sampling(b).gather(b, usize::from(component % 4)).to_vec(),
        Access::QueryLod => sampling(b).query_lod(b).to_vec(),
        Access::Read { .. } => direct::read(b, image, operation, arguments).to_vec(),
        Access::Write { .. } => {
            direct::write(b, image, operation, arguments);
            Vec::new()
        }
        Access::TexelAddress { .. } => direct::address(b, image, operation, arguments),
        Access::QuerySize { .. } => direct::size(b, image, operation, arguments),
        Access::QueryLevels => vec![image.level_count(b)],
        Access::QuerySamples => vec![image.samples(b)],
    }
}

/// The operands found in the frame.
struct Arguments(Vec<(Argument, Vec<Value>)>);

impl Arguments {
    fn read(b: &mut Builder, operation: Operation) -> Self {
        let mut row = 1;
        let read = |(argument, components): (Argument, usize)| {
            let ty = match argument {
                Argument::Coordinate if operation.uses_sampler() => Type::F32,
                Argument::Reference | Argument::Lod | Argument::Gradient | Argument::MinLod => Type::F32,
                _ => Type::I32,
            };
            let values = b.read_frame(row, &vec![ty; components]);
            row += components as u32;
            (argument, values)
        };
        Self(operation.arguments().map(read).collect())
    }

    /// The components of an operand; none if it is absent.
    fn all(&self, argument: Argument) -> &[Value] {
        self.0.iter().find(|entry| entry.0 == argument).map_or(&[], |entry| &entry.1)
    }

    fn get(&self, argument: Argument) -> Option<Value> {
        self.all(argument).first().copied()
    }
}
