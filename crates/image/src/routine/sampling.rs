//! What all steps of an operation with a sampler share.

use ulpine_ir::{Alu, Builder, Type, Value};

use super::cube::Face;
use super::frame::Arguments;
use super::image::Image;
use crate::shorthand::Shorthand;
use crate::{Argument, Dim, ImageLayout, Numeric, Reduction, RoutineKey, SamplerState};

pub(super) struct Sampling<'a> {
    pub key: RoutineKey,
    pub image: Image,
    pub sampler: SamplerState,
    pub arguments: &'a Arguments,
    /// A coordinate for each axis; of a cube, within its face.
    pub position: Vec<Value>,
    pub face: Option<Face>,
    /// The layer; of a cube, that of its first face.
    pub layer: Value,
}

impl<'a> Sampling<'a> {
    pub fn new(b: &mut Builder, key: RoutineKey, image: Image, arguments: &'a Arguments) -> Self {
        let dim = key.operation.dim;
        let (coordinates, layer) = arguments.all(Argument::Coordinate).split_at(dim.coordinates());
        let face = (dim == Dim::Cube).then(|| Face::of(b, [coordinates[0], coordinates[1], coordinates[2]]));
        let position = face.map_or_else(|| coordinates.to_vec(), |face| face.position(b).to_vec());
        let layer = match layer.first() {
            Some(&layer) if dim != Dim::D3 => select_layer(b, image, dim, layer),
            _ => b.u32(0),
        };
        Self { key, image, sampler: key.sampler, arguments, position, face, layer }
    }

    /// A field of the [`Sampler`](crate::Sampler).
    pub fn setting(&self, b: &mut Builder, ty: Type, offset: usize) -> Value {
        b.field(ty, self.image.sampler, offset)
    }

    pub fn is_seamless_cube(&self) -> bool {
        self.face.is_some() && !self.sampler.separate_faces
    }

    /// Whether all texels are finite, and none is a negative zero, so that a weight of 0 or 1 needs no select.
    pub fn is_plain(&self) -> bool {
        let is_float = matches!(self.image.state.format.numeric(), Numeric::Sfloat | Numeric::Ufloat);
        let is_compared = self.arguments.get(Argument::Reference).is_some() && self.image.state.format.has_depth();
        (!is_float || is_compared)
            && !self.sampler.custom_border
            && self.sampler.reduction == Reduction::WeightedAverage
    }

    /// Combines two floats, of which the second has this weight, below 1.
    pub fn reduce(&self, b: &mut Builder, from: Value, to: Value, weight: Value) -> Value {
        let both = match self.sampler.reduction {
            Reduction::WeightedAverage => return b.lerp(from, to, weight),
            Reduction::Min => b.fmin(from, to),
            Reduction::Max => b.fmax(from, to),
        };
        let ignored = b.float_imm(Alu::FEq, weight, 0.0);
        b.select(ignored, from, both)
    }

    /// Combines the corners of a box, along each axis by its weight.
    pub fn reduce_box(&self, b: &mut Builder, mut values: Vec<Value>, weights: &[Value]) -> Value {
        for &weight in weights {
            values = values.chunks(2).map(|pair| self.reduce(b, pair[0], pair[1], weight)).collect();
        }
        values[0]
    }

    /// [`Sampling::reduce`] in some lanes, and `from` in the others.
    pub fn reduce_where(&self, b: &mut Builder, lanes: Value, from: Value, to: Value, weight: Value) -> Value {
        if self.is_plain() {
            let zero = b.f32(0.0);
            let weight = b.select(lanes, weight, zero);
            return b.lerp(from, to, weight);
        }
        let both = self.reduce(b, from, to, weight);
        b.select(lanes, both, from)
    }
}

fn select_layer(b: &mut Builder, image: Image, dim: Dim, coordinate: Value) -> Value {
    let (count, faces) = if dim == Dim::Cube { (image.cubes(b), 6) } else { (image.layers(b), 1) };
    let last = b.alu_imm(Alu::ISub, count, 1);
    let clamped = b.clamp(coordinate, 0.0, ImageLayout::MAX_LAYERS as f32);
    let nearest = b.round_even(clamped);
    let index = b.f_to_i(nearest);
    let index = b.umin(index, last);
    b.alu_imm(Alu::IMul, index, faces)
}
