//! What an image and a sampler bring to the choice of a routine.

use std::mem::offset_of;

use ulpine_ir::{Builder, Type, Value};

use crate::{ImageDescriptor, ImageState, Operation, RoutineKey, Sampler, SamplerState};

/// The part of a [`RoutineKey`] that is known only once descriptors are bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct States {
    /// Of the image.
    pub image: ImageState,
    /// Of the sampler.
    pub sampler: SamplerState,
}

impl States {
    /// Those of an image and a sampler.
    #[inline]
    pub fn of(image: &ImageDescriptor, sampler: &Sampler) -> Self {
        Self { image: image.state, sampler: sampler.state }
    }

    /// The routine that does an operation with them.
    pub fn key(self, operation: Operation) -> RoutineKey {
        let sampler = if operation.uses_sampler() { self.sampler } else { SamplerState::default() };
        RoutineKey { operation, image: self.image, sampler }
    }

    /// Emits whether an [`ImageDescriptor`] and a [`Sampler`] have the `states`. All three are given by address.
    pub fn emit_comparison(b: &mut Builder, states: Value, image: Value, sampler: Value) -> Value {
        let parts = [
            (image, offset_of!(ImageDescriptor, state), offset_of!(Self, image), size_of::<ImageState>()),
            (sampler, offset_of!(Sampler, state), offset_of!(Self, sampler), size_of::<SamplerState>()),
        ];
        let mut difference = b.u64(0);
        for (bound, in_bound, in_states, size) in parts {
            // The last word overlaps the one before it.
            for word in (0..size).step_by(8).map(|word| word.min(size - 8)) {
                let (one, other) =
                    (b.field(Type::I64, bound, in_bound + word), b.field(Type::I64, states, in_states + word));
                let unlike = b.xor(one, other);
                difference = b.or(difference, unlike);
            }
        }
        let none = b.u64(0);
        b.ieq(difference, none)
    }
}
