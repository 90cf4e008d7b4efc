//! Reads an [`ImageDescriptor`], and the texels behind it.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Type, Value};

use crate::descriptor::{self, ImageDescriptor};
use crate::format::Channel;
use crate::layout::LEVEL_SLOTS;
use crate::shorthand::Shorthand;
use crate::texel::{self, component_type};
use crate::{Aspect, ImageState, Swizzle};

#[derive(Clone, Copy)]
pub(super) struct Image {
    pub descriptor: Value,
    pub state: ImageState,
    /// The lanes whose results matter.
    pub active: Value,
}

/// A [`descriptor::Level`] for each lane.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub extent: [Value; 3],
    pub offset: Value,
    /// The bytes from a texel to the next column, row and slice.
    pub pitch: [Value; 3],
}

const LEVEL_WORDS: usize = 6;

impl Image {
    pub fn base(self, b: &mut Builder) -> Value {
        b.field(Type::I64, self.descriptor, offset_of!(ImageDescriptor, base))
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

    pub fn base_level(self, b: &mut Builder) -> Level {
        let zero = b.u32(0);
        self.level(b, zero)
    }

    /// The level that each active lane names, or the last one. Other lanes get some level.
    pub fn level(self, b: &mut Builder, index: Value) -> Level {
        let likely = if b.as_constant(index).is_some() { index } else { b.first(index, self.active) };
        self.level_near(b, index, likely)
    }

    /// The same, and fastest if all lanes name the uniform `likely`.
    pub fn level_near(self, b: &mut Builder, index: Value, likely: Value) -> Level {
        let words = if !self.state.mipmapped || b.as_constant(index) == Some(0) {
            let zero = b.u32(0);
            self.read_level(b, zero).to_vec()
        } else {
            self.read_levels(b, index, likely)
        };
        let size = b.u32(self.state.format.size() as u32);
        Level { extent: [words[0], words[1], words[2]], offset: words[3], pitch: [size, words[4], words[5]] }
    }

    /// The lowest level that an active lane names.
    ///
    /// Taking it from a lane would make the texels' addresses wait for the level of detail. As the
    /// outcome of a branch it is predicted instead, and both are computed at once.
    pub fn lowest_level(self, b: &mut Builder, index: Value) -> Value {
        let start = b.u32(0);
        if !self.state.mipmapped {
            return start;
        }
        let found = b.begin_block(&[Type::I32]);
        let level = b.begin_loop(&[start])[0];
        let reached = b.sle(index, level);
        let reached = b.and(self.active, reached);
        let reached = b.any(reached);
        b.jump_if(reached, found, &[level]);
        let (last, next) = (b.alu_imm(Alu::IEq, level, LEVEL_SLOTS as u32), b.alu_imm(Alu::IAdd, level, 1));
        b.jump_if(last, found, &[level]);
        b.end_loop(&[next]);
        b.end_block()[0]
    }

    /// Lanes nearly always share one level or two, so a turn for each further level beats gathering.
    fn read_levels(self, b: &mut Builder, index: Value, likely: Value) -> Vec<Value> {
        let serve = |b: &mut Builder, chosen, waiting| {
            let served = b.ieq(index, chosen);
            (self.read_level(b, chosen), served, b.and_not(waiting, served))
        };
        let (words, _, waiting) = serve(b, likely, self.active);
        let done = b.begin_block(&[Type::I32; LEVEL_WORDS]);
        let state = b.begin_loop(&[&words[..], &[waiting]].concat());
        let (words, waiting) = (&state[..LEVEL_WORDS], state[LEVEL_WORDS]);
        b.leave_unless_any(waiting, done, words);
        let chosen = b.first(index, waiting);
        let (new_words, served, waiting) = serve(b, chosen, waiting);
        let mut next: Vec<Value> = new_words.iter().zip(words).map(|(&new, &old)| b.select(served, new, old)).collect();
        next.push(waiting);
        b.end_loop(&next);
        b.end_block()
    }

    fn read_level(self, b: &mut Builder, index: Value) -> [Value; LEVEL_WORDS] {
        let slot = b.alu_imm(Alu::UMin, index, LEVEL_SLOTS as u32 - 1);
        let offset = b.alu_imm(Alu::IMul, slot, size_of::<descriptor::Level>() as u32);
        let address = b.address(self.descriptor, offset);
        std::array::from_fn(|word| b.field(Type::I32, address, offset_of!(ImageDescriptor, levels) + 4 * word))
    }

    /// The words of the texel at each lane's offset.
    pub fn load(self, b: &mut Builder, offset: Value) -> Vec<Value> {
        self.load_bytes(b, offset, self.state.format.size())
    }

    /// The words of several texels, which come in pairs that are mostly side by side.
    ///
    /// A gather costs by the element, whatever its size, so one that takes a whole pair costs about half.
    pub fn load_pairs(self, b: &mut Builder, offsets: &[Value]) -> Vec<Vec<Value>> {
        let size = self.state.format.size();
        if offsets.len() == 1 || !matches!(size, 1 | 2 | 4) {
            return offsets.iter().map(|&offset| self.load(b, offset)).collect();
        }
        let together = offsets.chunks(2).fold(b.bool(true), |together, pair| {
            let after = b.alu_imm(Alu::IAdd, pair[0], size as u32);
            let adjacent = b.ieq(after, pair[1]);
            b.and(together, adjacent)
        });
        // One pair shows that the image has room for the other lanes to read theirs at offset zero.
        let apart = b.and_not(self.active, together);
        let (some_together, some_apart) = (b.any(together), b.any(apart));
        let as_pairs = b.and_not(some_together, some_apart);
        let load_pair = |b: &mut Builder, offset| {
            let zero = b.u32(0);
            let offset = b.select(together, offset, zero);
            match self.load_bytes(b, offset, 2 * size)[..] {
                [both] => vec![both, b.alu_imm(Alu::UShr, both, 8 * size as u32)],
                ref words => words.to_vec(),
            }
        };
        let words = b.if_else(
            as_pairs,
            &vec![Type::I32; offsets.len()],
            |b| offsets.chunks(2).flat_map(|pair| load_pair(b, pair[0])).collect(),
            |b| offsets.iter().flat_map(|&offset| self.load(b, offset)).collect(),
        );
        words.into_iter().map(|word| vec![word]).collect()
    }

    fn load_bytes(self, b: &mut Builder, offset: Value, size: usize) -> Vec<Value> {
        let base = self.base(b);
        texel::assemble(b, size, 8, |b, access| {
            b.gather(if access.bytes == 8 { Type::I64 } else { Type::I32 }, access, base, offset)
        })
    }

    /// The channels that the view shows as red, green, blue and alpha.
    pub fn channels(self) -> [Option<Channel>; 4] {
        let channels = self.state.format.channels();
        match self.state.aspect {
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
        position
            .iter()
            .zip(self.pitch)
            .rev()
            .fold(self.offset, |offset, (&index, pitch)| b.imul_add(index, pitch, offset))
    }
}
