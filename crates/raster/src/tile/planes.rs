//! Sets up what the fragment routine interpolates over a triangle.

use wide::{f32x4, f64x4};

use crate::Upright;
use crate::abi::{Planes, Varyings, address_of};
use crate::each::{both, four, three};
use crate::geometry::{Corners, Records, Triangle, exact_slopes};
use crate::projection::SUBPIXELS;
use crate::rules::Rules;

/// Waiting quads are drawn before their planes outgrow the first-level cache.
const ENOUGH_BYTES: usize = 16 << 10;

/// Up to this size in subpixels, the slopes of a triangle lose nothing that shows when computed in `f32`.
const SMALL: i32 = 16 * SUBPIXELS;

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

    #[inline]
    pub fn is_ripe(&self) -> bool {
        self.used * size_of::<f32x4>() > ENOUGH_BYTES
    }

    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// Adds a triangle with so many groups of varyings, and returns its offset in bytes.
    #[inline(always)]
    pub fn push(&mut self, planes: Planes, triangle: &Triangle, records: &Records, groups: usize) -> u16 {
        let start = self.used;
        self.used += PLANE_WORDS + 3 * groups;
        if self.used > self.words.len() {
            self.words.resize(self.used, f32x4::ZERO);
        }
        let (header, varyings) = self.words[start..self.used].split_at_mut(PLANE_WORDS);
        header.copy_from_slice(&bytemuck::cast::<_, [f32x4; PLANE_WORDS]>(planes));
        let ([a, b, c], varyings): (_, &mut [Varyings]) =
            (three(|i| &records.from(triangle.records[i])[1..][..groups]), varyings.as_chunks_mut().0);
        for (group, ((&a, &b), &c)) in varyings.iter_mut().zip(a.iter().zip(b).zip(c)) {
            *group = [a, b - a, c - a];
        }
        (start * size_of::<f32x4>()) as u16
    }

    /// What is special in the triangle at `offset`, if it is upright.
    pub fn upright(&self, offset: u16, flat: &[u32]) -> Option<Upright> {
        let (header, varyings) = self.words[usize::from(offset) / size_of::<f32x4>()..].split_at(PLANE_WORDS);
        Upright::of(bytemuck::from_bytes(bytemuck::cast_slice(header)), varyings.as_chunks().0, flat)
    }
}

/// Depth comes out the same with and without varyings, as a depth prepass needs.
#[inline(always)]
pub(super) fn planes(triangle: &Triangle, corners: &Corners, rules: &Rules, has_weights: bool) -> Planes {
    let q = three(|i| f32x4::splat(corners.at[i].inverse_w()));
    let varies = q[0].simd_ne(q[1]) | q[0].simd_ne(q[2]);
    let (perspective, is_depth) = (varies.any(), f32x4::from_array([0.0, 0.0, 0.0, 1.0]).simd_ne(0.0));
    let values = three(|i| {
        let [second, third] = corners.weights[i];
        let scaled = varies.select(q[i], f32x4::ONE) * f32x4::from_array([second, third, 1.0, 0.0]);
        is_depth.select(f32x4::splat(corners.at[i].depth()), scaled)
    });
    let [to_b, to_c] = both(|i| corners.at[i + 1].0 - corners.at[0].0);
    let is_small = to_b.abs().fast_max(to_c.abs()).simd_le(SMALL as f32).to_bitmask() & 0b11 == 0b11;
    let [[b_x, b_y], [c_x, c_y]] = both(|i| both(|axis| f32x4::splat([to_b, to_c][i].as_array()[axis])));
    let ([at_b, at_c], scale) = (both(|i| values[i + 1] - values[0]), SUBPIXELS as f32 / (b_x * c_y - b_y * c_x));
    let quick = [(at_b * c_y - at_c * b_y) * scale, (at_c * b_x - at_b * c_x) * scale];
    let [slopes, errors] = match is_small && (perspective || !has_weights) {
        true => [quick, [f32x4::ZERO; 2]],
        false => careful_slopes(corners.positions(), values, is_small.then_some(quick)),
    };
    let (scale, mut at_origin) = (varies.select(f32x4::ONE, q[0]).as_array()[0], values[0].to_array());
    let linear_scales = match corners.inherited {
        Some(inherited) => both(|i| inherited.w[i] * scale),
        None => both(|i| scale / corners.at[i + 1].inverse_w()),
    };
    let own_bias = || rules.depth_bias(three(|i| corners.at[i].depth()), both(|axis| slopes[axis].as_array()[3]));
    at_origin[3] += corners.inherited.map_or_else(own_bias, |inherited| inherited.depth_bias);
    Planes {
        origin: both(|axis| corners.at[0].0.as_array()[axis] / SUBPIXELS as f32 - 0.5),
        primitive_id: triangle.id,
        front_facing: triangle.front_facing.into(),
        at_origin,
        slopes: both(|axis| slopes[axis].to_array()),
        slope_errors: both(|axis| both(|i| errors[axis].as_array()[i])),
        scale,
        linear_scales,
        perspective: perspective.into(),
    }
}

/// The slopes, unless they are `given`, and what they lack.
#[inline(never)]
fn careful_slopes(positions: [[i32; 2]; 3], values: [f32x4; 3], given: Option<[f32x4; 2]>) -> [[f32x4; 2]; 2] {
    let widen = |values: f32x4| f64x4::from_array(four(|i| values.as_array()[i].into()));
    let narrow = |values: f64x4| f32x4::from_array(four(|i| values.as_array()[i] as f32));
    let exact = exact_slopes(positions, three(|i| widen(values[i])));
    let rounded = given.unwrap_or(both(|axis| narrow(exact[axis])));
    [rounded, both(|axis| narrow(exact[axis] - widen(rounded[axis])))]
}
