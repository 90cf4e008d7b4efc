//! Sets up what the fragment routine interpolates over a triangle.

use wide::{f32x4, f64x4};

use crate::draw::abi::{Planes, Varyings, address_of};
use crate::draw::each::{both, four, three};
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
        let [a, b, c] = three(|i| vertices.record(triangle.primitive.vertices[i]));
        let (offset, start) = (self.bytes(), self.used);
        self.used += PLANE_WORDS + 3 * (a.len() - 1);
        if self.used > self.words.len() {
            self.words.resize(self.used, f32x4::ZERO);
        }
        let (header, varyings) = self.words[start..self.used].split_at_mut(PLANE_WORDS);
        let planes = planes(triangle, corners, [b[0].as_array()[3], c[0].as_array()[3]]);
        header.copy_from_slice(&bytemuck::cast::<_, [f32x4; PLANE_WORDS]>(planes));
        let groups: &mut [Varyings] = varyings.as_chunks_mut().0;
        for (group, ((&a, &b), &c)) in groups.iter_mut().zip(a[1..].iter().zip(&b[1..]).zip(&c[1..])) {
            *group = [a, b - a, c - a];
        }
        offset as u32
    }
}

#[inline(always)]
fn planes(triangle: &Triangle, corners: &[Corner; 3], w: [f32; 2]) -> Planes {
    let [first, second, third] = three(|i| corners[i].at.inverse_w);
    let perspective = (first != second) | (first != third);
    let values = three(|i| {
        let Corner { at, weights } = corners[i];
        let q = if perspective { at.inverse_w } else { 1.0 };
        [weights[0] * q, weights[1] * q, q, at.depth]
    });
    let widen = |values: [f32; 4]| f64x4::from_array(four(|i| values[i].into()));
    let narrow = |values: f64x4| four(|i| values.as_array()[i] as f32);
    let exact = slopes(positions(corners), three(|i| widen(values[i])));
    let rounded = both(|axis| narrow(exact[axis]));
    let error = |axis: usize, i: usize| (exact[axis].as_array()[i] - f64::from(rounded[axis][i])) as f32;
    let ([second, third, q, depth], scale) = (values[0], if perspective { 1.0 } else { first });
    Planes {
        origin: both(|axis| (corners[0].at.position[axis] - SUBPIXELS / 2) as f32 / SUBPIXELS as f32),
        primitive_id: triangle.primitive.id,
        front_facing: triangle.front_facing.into(),
        at_origin: [second, third, q, depth + triangle.depth_bias],
        slopes: rounded,
        slope_errors: [[error(0, 0), error(0, 1)], [error(1, 0), error(1, 1)]],
        scale,
        linear_scales: [w[0] * scale, w[1] * scale],
        perspective: perspective.into(),
    }
}
