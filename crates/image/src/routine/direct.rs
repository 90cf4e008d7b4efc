//! The operations that take integer coordinates and no sampler.

use ulpine_ir::{Builder, Type, Value};

use super::access::Offsets;
use super::frame::Arguments;
use super::image::{Image, Level};
use crate::descriptor::Memory;
use crate::shorthand::Shorthand;
use crate::{Argument, Dim, Operation, texel};

/// A texel outside the image reads as one whose bits are all zero.
pub(super) fn read(
    b: &mut Builder,
    image: Image,
    operation: Operation,
    arguments: &Arguments,
    active: Value,
) -> Vec<Value> {
    let types = vec![Type::I32; image.state.format.size().div_ceil(4)];
    let words = image.at_each_level(b, arguments.get(Argument::Level), active, &types, |b, level| {
        let (offset, inside) = locate(b, image, level, operation, arguments);
        let (words, zero) = (Offsets::new(b, image, offset, 1).texel_in_row(b, level.address), b.u32(0));
        words.into_iter().map(|word| b.select(inside, word, zero)).collect()
    });
    let color = std::array::from_fn(|component| {
        let unpacked = image.unpack(b, component, &words);
        image.normalize(b, component, unpacked)
    });
    image.swizzle(b, color).to_vec()
}

pub(super) fn write(b: &mut Builder, image: Image, operation: Operation, arguments: &Arguments, active: Value) {
    if image.state.memory < Memory::Write {
        return;
    }
    let (format, level) = (image.state.format, image.base_level(b, active));
    let (offset, inside) = locate(b, image, level, operation, arguments);
    let mask = b.and(active, inside);
    let words = texel::encode(b, format, std::array::from_fn(|i| arguments.all(Argument::Texel)[i]));
    Offsets::new(b, image, offset, 1).write(b, mask, level.address, &words);
}

pub(super) fn address(
    b: &mut Builder,
    image: Image,
    operation: Operation,
    arguments: &Arguments,
    active: Value,
) -> Vec<Value> {
    let level = image.base_level(b, active);
    let (offset, inside) = locate(b, image, level, operation, arguments);
    let address = b.address(level.address, offset);
    let (word, nothing) = (b.u32(if image.state.memory == Memory::Atomic { 4 } else { 0 }), b.u32(0));
    let usable = b.and(active, inside);
    [b.split_words(address), vec![b.select(usable, word, nothing)]].concat()
}

/// The offset of a texel, and whether the level has it. If not, the offset is that of another.
fn locate(b: &mut Builder, image: Image, level: Level, operation: Operation, arguments: &Arguments) -> (Value, Value) {
    let zero = b.u32(0);
    let (within_layer, layer) = arguments.all(Argument::Coordinate).split_at(operation.dim.axes());
    let mut position = [zero; 3];
    position[..within_layer.len()].copy_from_slice(within_layer);

    let mut limits: Vec<(Value, Value)> = within_layer.iter().copied().zip(level.extent).collect();
    limits.extend(arguments.get(Argument::Level).map(|index| (index, image.level_count(b))));
    // A volume's slices are its planes. Should a shader call one arrayed, nothing is added to them.
    if operation.dim != Dim::D3 {
        let (layer, sample, samples) = (layer.first().copied(), arguments.get(Argument::Sample), image.samples(b));
        limits.extend(layer.map(|layer| (layer, image.layers(b))));
        limits.extend(sample.map(|sample| (sample, samples)));
        position[2] = b.imul_add(layer.unwrap_or(zero), samples, sample.unwrap_or(zero));
    }
    let inside = limits.into_iter().fold(b.bool(true), |inside, (index, limit)| {
        let below = b.ult(index, limit);
        b.and(inside, below)
    });
    let offset = level.locate(b, &position);
    (b.select(inside, offset, zero), inside)
}
