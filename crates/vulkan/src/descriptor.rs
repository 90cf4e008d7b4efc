//! Descriptor sets, and how they become ulpine's bindings.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ash::vk::{self, DescriptorType as Kind};
use ulpine::{Bindings, Descriptor, Memory, Sampler};

use crate::error::{Error, Result};
use crate::resource::View;
use crate::sync::lock;

/// One element of a binding.
#[derive(Clone, Default)]
pub struct Element {
    /// All memory from the descriptor's offset on, since a dynamic offset may move it, and its range.
    pub buffer: Option<(Memory<'static>, usize)>,
    pub view: Option<View>,
    pub sampler: Option<Sampler>,
}

#[derive(Clone)]
pub struct Binding {
    pub kind: Kind,
    pub elements: Vec<Element>,
    pub immutable_samplers: bool,
}

/// A layout is a set in which nothing has been written but the immutable samplers.
pub struct SetLayout(pub BTreeMap<u32, Binding>);

pub struct Set(Mutex<BTreeMap<u32, Binding>>);

/// A binding, and an element of it. Ranges that start there run on into the following bindings.
pub type Position = (u32, u32);

impl Set {
    pub fn new(layout: &SetLayout) -> Self {
        Self(Mutex::new(layout.0.clone()))
    }

    /// `element` gets each one's number, and whether its sampler is fixed by the layout.
    pub fn write(&self, at: Position, count: u32, mut element: impl FnMut(usize, bool) -> Element) {
        let mut bindings = lock(&self.0);
        let places = bindings.range_mut(at.0..).flat_map(|(_, binding)| {
            let fixed = binding.immutable_samplers;
            binding.elements.iter_mut().map(move |place| (place, fixed))
        });
        for (i, (place, fixed)) in places.skip(at.1 as usize).take(count as usize).enumerate() {
            let new = element(i, fixed);
            *place = Element { sampler: if fixed { place.sampler } else { new.sampler }, ..new };
        }
    }

    pub fn read(&self, at: Position, count: u32) -> Vec<Element> {
        let bindings = lock(&self.0);
        let elements = bindings.range(at.0..).flat_map(|(_, binding)| &binding.elements);
        elements.skip(at.1 as usize).take(count as usize).cloned().collect()
    }

    /// Binds everything as set `number`, taking a dynamic offset for each element that needs one.
    pub fn bind(
        &self,
        bindings: &mut Bindings<'static>,
        number: u32,
        offsets: &mut impl Iterator<Item = u32>,
    ) -> Result {
        for (&index, binding) in lock(&self.0).iter() {
            let dynamic = matches!(binding.kind, Kind::UNIFORM_BUFFER_DYNAMIC | Kind::STORAGE_BUFFER_DYNAMIC);
            let descriptors = binding.elements.iter().map(|element| {
                let offset = if dynamic { offsets.next() } else { Some(0) };
                element.descriptor(binding.kind, offset.ok_or_else(|| Error::misuse("too few dynamic offsets"))?)
            });
            bindings.bind_array(number, index, descriptors.collect::<Result<Vec<_>>>()?);
        }
        Ok(())
    }
}

impl Element {
    /// A buffer that `rest` starts with. `range` may be `WHOLE_SIZE`.
    pub fn buffer(rest: Memory<'static>, range: vk::DeviceSize) -> Self {
        Self { buffer: Some((rest, rest.len().min(range as usize))), ..Self::default() }
    }

    fn descriptor(&self, kind: Kind, offset: u32) -> Result<Descriptor<'static>> {
        Ok(match (self.buffer, self.view.clone(), self.sampler) {
            (Some((rest, range)), ..) => crate::memory::part(rest, offset.into(), range as u64)?.into(),
            (None, Some(view), Some(sampler)) => (view, sampler).into(),
            (None, Some(view), None) => view.into(),
            (None, None, Some(sampler)) if kind == Kind::SAMPLER => sampler.into(),
            // Not written, though it may have an immutable sampler.
            (None, None, _) => Descriptor::null(),
        })
    }
}
