//! Sets up what the fragment routine interpolates over a triangle.

use wide::f32x4;

use crate::draw::abi::{Planes, Varyings, address_of};
use crate::draw::geometry::{Corner, SUBPIXELS, ShadedVertices, Triangle, positions, slopes};

/// The [`Planes`] and [`Varyings`] of the triangles whose fragments are waiting.
#[derive(Default)]
pub(super) struct PlaneStore {
    /// Only ever grows, so that adding a triangle does not first clear its place.
    words: Vec<f32x4>,
    used: usize,
}

const PLANE_WORDS: usize = size_of::<Planes>() / size_of::<f32x4>();

impl PlaneStore {
    pub fn address(&self) -> u64 {
        address_of(self.words.as_ptr())
    }

    pub fn bytes(&self) -> usize {
        self.used * size_of::<f32x4>()
    }

    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// Returns the triangle's offset in bytes.
    #[inline]
    pub fn push(&mut self, triangle: &Triangle, corners: &[Corner; 3], vertices: &ShadedVertices) -> u32 {
        let [a, b, c] = triangle.primitive.vertices.map(|vertex| vertices.record(vertex));
        let (offset, start) = (self.bytes(), self.used);
        self.used += PLANE_WORDS + 3 * (a.len() - 1);
        if self.used > self.words.len() {
            self.words.resize(self.used, f32x4::ZERO);
        }
        let (header, varyings) = self.words[start..self.used].split_at_mut(PLANE_WORDS);
        let planes = planes(triangle, corners, [b[0], c[0]].map(|position| position.to_array()[3]));
        header.copy_from_slice(&bytemuck::cast::<_, [f32x4; PLANE_WORDS]>(planes));
        let groups: &mut [Varyings] = varyings.as_chunks_mut().0;
        for (group, ((&a, &b), &c)) in groups.iter_mut().zip(a[1..].iter().zip(&b[1..]).zip(&c[1..])) {
            *group = [a, b - a, c - a];
        }
        offset as u32
    }
}

#[inline]
fn planes(triangle: &Triangle, corners: &[Corner; 3], w: [f32; 2]) -> Planes {
    let [first, second, third] = corners.map(|corner| corner.at.inverse_w);
    let perspective = (first != second) | (first != third);
    let values = corners.map(|Corner { at, weights }| {
        let q = if perspective { at.inverse_w } else { 1.0 };
        [weights[0] * q, weights[1] * q, q, at.depth].map(f64::from)
    });
    let exact = slopes(positions(corners), values);
    let error = |slope: f64| (slope - f64::from(slope as f32)) as f32;
    let mut at_origin = values[0].map(|value| value as f32);
    at_origin[3] += triangle.depth_bias;
    let scale = if perspective { 1.0 } else { first };
    Planes {
        origin: corners[0].at.position.map(|at| (at - SUBPIXELS / 2) as f32 / SUBPIXELS as f32),
        primitive_id: triangle.primitive.id,
        front_facing: triangle.front_facing.into(),
        at_origin,
        slopes: exact.map(|along| along.map(|slope| slope as f32)),
        slope_errors: exact.map(|along| [error(along[0]), error(along[1])]),
        scale,
        linear_scales: w.map(|w| w * scale),
        perspective: perspective.into(),
    }
}
