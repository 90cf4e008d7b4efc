//! The operations that take integer coordinates and no sampler.

use ulpine_ir::{Builder, Value};

use super::{Arguments, Image};
use crate::descriptor::Memory;
use crate::shorthand::Shorthand;
use crate::{Argument, Dim, Operation, texel};

/// A texel outside the image reads as one whose bits are all zero.
pub(super) fn read(b: &mut Builder, image: Image, operation: Operation, arguments: &Arguments) -> [Value; 4] {
    let (offset, inside) = locate(b, image, operation, arguments);
    let zero = b.u32(0);
    let words: Vec<Value> = image.load(b, offset).into_iter().map(|word| b.select(inside, word, zero)).collect();
    let color = std::array::from_fn(|component| {
        let unpacked = image.unpack(b, component, &words);
        image.normalize(b, component, unpacked)
    });
    image.swizzle(b, color)
}

pub(super) fn write(b: &mut Builder, image: Image, operation: Operation, arguments: &Arguments) {
    if image.state.memory < Memory::Write {
        return;
    }
    let (offset, inside) = locate(b, image, operation, arguments);
    let (base, mask) = (image.base(b), b.and(image.active, inside));
    let words = texel::encode(b, image.state.format, std::array::from_fn(|i| arguments.all(Argument::Texel)[i]));
    texel::store(b, image.state.format, &words, |b, access, value| b.scatter(mask, access, base, offset, value));
}

pub(super) fn address(b: &mut Builder, image: Image, operation: Operation, arguments: &Arguments) -> Vec<Value> {
    let (offset, inside) = locate(b, image, operation, arguments);
    let base = image.base(b);
    let address = b.address(base, offset);
    let (word, nothing) = (b.u32(if image.state.memory == Memory::Atomic { 4 } else { 0 }), b.u32(0));
    let usable = b.and(image.active, inside);
    [b.split_words(address), vec![b.select(usable, word, nothing)]].concat()
}

pub(super) fn size(b: &mut Builder, image: Image, operation: Operation, arguments: &Arguments) -> Vec<Value> {
    let index = arguments.get(Argument::Level).unwrap_or_else(|| b.u32(0));
    let mut sizes = image.level(b, index).extent[..operation.dim.axes()].to_vec();
    if operation.arrayed {
        sizes.push(if operation.dim == Dim::Cube { image.cubes(b) } else { image.layers(b) });
    }
    sizes
}

/// The offset of a texel, and whether the image has it. If not, the offset is that of another.
fn locate(b: &mut Builder, image: Image, operation: Operation, arguments: &Arguments) -> (Value, Value) {
    let zero = b.u32(0);
    let (within_layer, layer) = arguments.all(Argument::Coordinate).split_at(operation.dim.axes());
    let index = arguments.get(Argument::Level).unwrap_or(zero);
    let level = image.level(b, index);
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
