//! Joins the two triangles of an upright rectangle, which is what user interfaces and sprites are made of.
//!
//! A rectangle has no edges to test, and no quads that are shaded twice along its diagonal. It is drawn as
//! its first triangle, whose planes reach over all of its bounds.

use wide::{f32x4, u32x4};

use super::triangle::Triangle;
use super::vertices::Records;
use crate::each::{both, three};
use crate::projection::SUBPIXELS;
use crate::{Draw, Rect};

/// The rectangle that two consecutive triangles make, if its inputs follow from those of the first alone.
pub(super) fn join(draw: &Draw<'_>, records: &Records, [first, second]: [&Triangle; 2]) -> Option<Triangle> {
    let are_halves = first.id % 2 == 0 && second.id == first.id + 1 && first.bounds == second.bounds;
    if !are_halves || !first.is_whole() || !second.is_whole() || first.front_facing != second.front_facing {
        return None;
    }
    let vertices = [first, second].map(|triangle| three(|i| records.from(triangle.records[i])));
    let [a, b, c] = three(|i| vertices[0][i][0]);
    let (low, high) = (a.fast_min(b).fast_min(c), a.fast_max(b).fast_max(c));
    // Bit 0 of a corner's number is set on the right and bit 1 at the bottom. All have one depth and one w.
    let (mut corners, mut taken) = ([vertices[0][0]; 4], [0; 2]);
    for (half, vertex) in (0..2).flat_map(|half| vertices[half].map(|vertex| (half, vertex))) {
        let [is_low, is_high] = [low, high].map(|side| vertex[0].simd_eq(side).to_bitmask());
        if (is_low | is_high) & 0b11 != 0b11 || is_low & is_high != 0b1100 {
            return None;
        }
        let (corner, words) = (is_high as usize & 0b11, 1 + draw.pipeline.layout.groups());
        if taken[0] >> corner & 1 == 1 && (1..words).any(|word| same(corners[corner][word], vertex[word]) != 0b1111) {
            return None;
        }
        (corners[corner], taken[half]) = (vertex, taken[half] | 1 << corner);
    }
    let follows_one_axis = |(word, flat): (usize, &u32)| {
        let same_at = |[a, b]: [usize; 2]| same(corners[a][word], corners[b][word]);
        same_at([0, 1]) & same_at([2, 3]) | same_at([0, 2]) & same_at([1, 3]) == 0b1111
            && same(vertices[0][0][word], vertices[1][0][word]) & flat == *flat
    };
    let share_a_diagonal = matches!(taken[0] & taken[1], 0b0110 | 0b1001) && taken[0] | taken[1] == 0b1111;
    let sides = [low, high].map(|side| side.fast_trunc_int().to_array());
    let cuts_no_pixel = sides.iter().all(|side| (side[0] | side[1]) % SUBPIXELS == 0);
    let [min, max] = sides.map(|side| both(|axis| (side[axis] + SUBPIXELS / 2 - 1).div_euclid(SUBPIXELS)));
    let pixels = Rect { min, max }.intersection(first.bounds());
    let is_exact = (draw.rules.sample_reach() == 0 || cuts_no_pixel) && !pixels.is_empty();
    if !share_a_diagonal || !is_exact || !(1..).zip(&draw.pipeline.layout.flat).all(follows_one_axis) {
        return None;
    }
    let mut rectangle = Triangle { is_rectangle: true, ..first.with_bounds(pixels) };
    // With the right angle first it is upright, unless that vertex would bring other flat inputs.
    let is_off_diagonal = |vertex: &[f32x4]| taken[1] >> (vertex[0].simd_eq(high).to_bitmask() & 0b11) & 1 == 0;
    let may_lead = |vertex: &[f32x4]| {
        (1..)
            .zip(&draw.pipeline.layout.flat)
            .all(|(word, &flat)| same(vertices[0][0][word], vertex[word]) & flat == flat)
    };
    let leader = vertices[0].into_iter().position(|vertex| is_off_diagonal(vertex) && may_lead(vertex));
    rectangle.records.rotate_left(leader.unwrap_or(0));
    Some(rectangle)
}

/// A bit for each word that is the same.
fn same(a: f32x4, b: f32x4) -> u32 {
    u32x4::simd_eq(a.to_bits(), b.to_bits()).to_bitmask()
}
