//! Reads an [`ImageDescriptor`], and the components of its texels.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Frame, Type, Value};

use crate::descriptor::ImageDescriptor;
use crate::format::Channel;
use crate::query::level_offset;
use crate::shorthand::Shorthand;
use crate::texel::{self, component_type};
use crate::{Aspect, ImageState, Swizzle};

#[derive(Clone, Copy)]
pub(super) struct Image {
    descriptor: Value,
    /// The address of the [`Sampler`](crate::Sampler) that it is used with.
    pub sampler: Value,
    pub state: ImageState,
    pub frame: Frame,
}

/// One mip level, the same in all lanes.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub extent: [Value; 3],
    /// The address of its first texel, which offsets count from.
    pub address: Value,
    /// The bytes from a texel to the next column, row and slice.
    pub pitch: [Value; 3],
    /// The lanes whose results matter.
    pub lanes: Value,
}

impl Image {
    /// That of a routine's parameters.
    pub fn new(b: &mut Builder, state: ImageState, frame: Frame) -> Self {
        Self::at([b.param(1), b.param(2)], state, frame)
    }

    pub fn at([descriptor, sampler]: [Value; 2], state: ImageState, frame: Frame) -> Self {
        Self { descriptor, sampler, state, frame }
    }

    pub fn level_count(self, b: &mut Builder) -> Value {
        if !self.state.mipmapped {
            return b.u32(1);
        }
        b.field(Type::I32, self.descriptor, offset_of!(ImageDescriptor, level_count))
    }

    pub fn layers(self, b: &mut Builder) -> Value {
        b.field(Type::I32, self.descriptor, offset_of!(ImageDescriptor, layers))
    }

    pub fn samples(self, b: &mut Builder) -> Value {
        b.field(Type::I32, self.descriptor, offset_of!(ImageDescriptor, samples))
    }

    /// The whole cubes among the layers.
    pub fn cubes(self, b: &mut Builder) -> Value {
        let layers = self.layers(b);
        b.alu_imm(Alu::UDiv, layers, 6)
    }

    pub fn base_level(self, b: &mut Builder, lanes: Value) -> Level {
        let zero = b.u32(0);
        self.level(b, zero, lanes)
    }

    /// The level with a uniform index, or else the last.
    pub fn level(self, b: &mut Builder, index: Value, lanes: Value) -> Level {
        let distance = level_offset(b, index);
        let record = b.address(self.descriptor, distance);
        let [width, height, depth, offset, row_pitch, slice_pitch] =
            std::array::from_fn(|word| b.field(Type::I32, record, offset_of!(ImageDescriptor, levels) + 4 * word));
        let base = b.field(Type::I64, self.descriptor, offset_of!(ImageDescriptor, base));
        let pitch = [b.u32(self.state.format.size() as u32), row_pitch, slice_pitch];
        Level { extent: [width, height, depth], address: b.address(base, offset), pitch, lanes }
    }

    /// Runs `body` for each level that one of the `lanes` names, and gives each lane the results from its own.
    /// They nearly always name the same.
    pub fn at_each_level(
        self,
        b: &mut Builder,
        index: Option<Value>,
        lanes: Value,
        types: &[Type],
        body: impl FnOnce(&mut Builder, Level) -> Vec<Value>,
    ) -> Vec<Value> {
        let Some(index) = index.filter(|_| self.state.mipmapped) else {
            let level = self.base_level(b, lanes);
            return body(b, level);
        };
        let start: Vec<Value> = [lanes].into_iter().chain(types.iter().map(|&ty| b.zero(ty))).collect();
        let done = b.begin_block(types);
        let state = b.begin_loop(&start);
        let chosen = b.first(index, state[0]);
        let named = b.ieq(index, chosen);
        let served = b.and(named, state[0]);
        let level = self.level(b, chosen, served);
        let results = body(b, level);
        let mut next = vec![b.and_not(state[0], served)];
        next.extend(results.into_iter().zip(&state[1..]).map(|(new, &old)| b.select(served, new, old)));
        b.leave_unless_any(next[0], done, &next[1..]);
        b.end_loop(&next);
        b.end_block()
    }

    /// The channels that the view shows as red, green, blue and alpha.
    pub fn channels(self) -> [Option<Channel>; 4] {
        let channels = self.state.format.channels();
        match self.state.aspect {
            Aspect::Color if self.state.opaque => [channels[0], channels[1], channels[2], None],
            Aspect::Color => channels,
            Aspect::Depth => [channels[0], None, None, None],
            Aspect::Stencil => [channels[1], None, None, None],
        }
    }

    pub fn component_type(self) -> Type {
        self.channels()[0].map_or(Type::F32, |red| component_type(red.numeric))
    }

    /// A component of a texel, not yet [normalised](Self::normalize).
    pub fn unpack(self, b: &mut Builder, component: usize, words: &[Value]) -> Value {
        match self.channels()[component] {
            Some(channel) => texel::unpack(b, self.state.format, channel, words),
            None => b.unit(self.component_type(), component == 3),
        }
    }

    pub fn normalize(self, b: &mut Builder, component: usize, value: Value) -> Value {
        self.channels()[component].map_or(value, |channel| texel::normalize(b, channel, value))
    }

    pub fn swizzle(self, b: &mut Builder, color: [Value; 4]) -> [Value; 4] {
        self.state.swizzle.map(|source| match source {
            Swizzle::Zero | Swizzle::One => b.unit(b.type_of(color[0]), source == Swizzle::One),
            component => color[component as usize],
        })
    }
}

impl Level {
    /// The offset of a texel, given its column and perhaps row and slice.
    pub fn locate(self, b: &mut Builder, position: &[Value]) -> Value {
        position.iter().zip(self.pitch).rev().fold(b.u32(0), |offset, (&index, pitch)| b.imul_add(index, pitch, offset))
    }
}
