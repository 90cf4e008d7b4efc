//! Which outputs of the vertex shader are kept, and where.

use ulpine_spirv::{BuiltIn, Interface, Interpolation, Varying};

/// One scalar that a vertex shader may write. It is zero if the shader does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// A location and a component.
    Location(u32, u32),
    /// A built-in and an index into it.
    BuiltIn(BuiltIn, u32),
}

/// The outputs that later stages need; all others are never computed.
#[derive(Clone, Debug)]
pub(crate) struct VertexLayout {
    /// What the fragment routine interpolates.
    pub varyings: Vec<Slot>,
    /// For each group of four varyings, a bit for each that is flat.
    pub flat: Vec<u32>,
    /// The fragment routine drops the fragments where one of these is negative.
    pub clip_distances: u32,
    pub cull_distances: u32,
    pub point_size: bool,
    pub layer: bool,
}

impl VertexLayout {
    pub fn new(vertex: Option<&Interface>, wanted: &[Varying], fragment: Option<&Interface>) -> Self {
        let written = |wanted| {
            let mut outputs = vertex.iter().flat_map(|vertex| &vertex.built_in_outputs);
            outputs.find(|(built_in, _)| *built_in == wanted).map_or(0, |&(_, count)| count)
        };
        let (clip_distances, cull_distances) = (written(BuiltIn::ClipDistance), written(BuiltIn::CullDistance));
        let mut varyings: Vec<_> = wanted.iter().map(|input| Slot::Location(input.location, input.component)).collect();
        varyings.extend(elements(BuiltIn::ClipDistance, clip_distances));
        if fragment.is_some_and(|it| it.built_in_inputs.contains(&BuiltIn::CullDistance)) {
            varyings.extend(elements(BuiltIn::CullDistance, cull_distances));
        }
        let mut flat = vec![0; varyings.len().div_ceil(4)];
        for (index, _) in wanted.iter().enumerate().filter(|(_, input)| input.interpolation == Interpolation::Flat) {
            flat[index / 4] |= 1 << (index % 4);
        }
        let point_size = written(BuiltIn::PointSize) > 0;
        Self { varyings, flat, clip_distances, cull_distances, point_size, layer: written(BuiltIn::Layer) > 0 }
    }

    /// The varyings are stored and interpolated in this many groups of four.
    pub fn groups(&self) -> usize {
        self.flat.len()
    }

    /// The number of [rows](Self::rows).
    pub fn row_count(&self) -> usize {
        4 + 4 * self.groups() + 2 + (self.clip_distances + self.cull_distances) as usize
    }

    /// What each output row of the vertex routine holds: the position, the groups of varyings, the
    /// point size, the layer, and the distances.
    pub fn rows(&self) -> impl Iterator<Item = Option<Slot>> {
        let varyings = (0..4 * self.groups()).map(|index| self.varyings.get(index).copied());
        let point_size = self.point_size.then_some(Slot::BuiltIn(BuiltIn::PointSize, 0));
        let layer = self.layer.then_some(Slot::BuiltIn(BuiltIn::Layer, 0));
        let distances = elements(BuiltIn::ClipDistance, self.clip_distances)
            .chain(elements(BuiltIn::CullDistance, self.cull_distances));
        let position = elements(BuiltIn::Position, 4).map(Some);
        position.chain(varyings).chain([point_size, layer]).chain(distances.map(Some))
    }
}

fn elements(built_in: BuiltIn, count: u32) -> impl Iterator<Item = Slot> {
    (0..count).map(move |index| Slot::BuiltIn(built_in, index))
}
