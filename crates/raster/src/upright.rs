//! Tells which inputs of a triangle change along one axis of the screen alone.
//!
//! Filters, user interfaces and video draw upright rectangles, and much of what their shaders do follows from only
//! u or only v. A routine that knows this does the work on y once a row, and that on x once for the rows of a block.

use crate::abi::{Planes, Varyings};

/// How many groups of varyings are looked at. Any further ones count as changing along both axes.
const GROUPS: usize = 16;

/// A triangle without perspective, whose sides from the first vertex follow the axes.
///
/// A routine for it leaves out the terms that are zero, and gives the bits of the general one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Upright {
    /// That along which the weight of the second vertex changes, and that of the third.
    pub(crate) axes: [usize; 2],
    /// For each of those two vertices, a bit for each varying that it has in common with the first.
    unchanged: [u64; 2],
}

impl Upright {
    /// Takes a bit for each `flat` varying of each group.
    pub(crate) fn of(planes: &Planes, varyings: &[Varyings], flat: &[u32]) -> Option<Self> {
        let is_level =
            |vertex: usize, axis: usize| planes.slopes[axis][vertex] == 0.0 && planes.slope_errors[axis][vertex] == 0.0;
        let axes = [[0, 1], [1, 0]].into_iter().find(|axes| is_level(0, axes[1]) && is_level(1, axes[0]));
        if planes.perspective != 0 || planes.at_origin[..2].iter().any(|weight| weight.to_bits() != 0) {
            return None;
        }
        let mut upright = Self { axes: axes?, unchanged: [0; 2] };
        for (group, (&[first, second, third], flat)) in varyings.iter().zip(flat).take(GROUPS).enumerate() {
            // Adding a zero changes only -0, which may stand at the first vertex or come of an underflow.
            let negative_zero = first.to_bits().simd_eq(wide::u32x4::splat(1 << 31)).to_bitmask();
            let zero = [second, third].map(|step| step.simd_eq(0.0).to_bitmask());
            let large = [second, third].map(|step| step.abs().simd_gt(1e-20).to_bitmask());
            for vertex in 0..2 {
                let unchanged = zero[vertex] & (zero[1 - vertex] | large[1 - vertex]) & !negative_zero & !flat;
                upright.unchanged[vertex] |= u64::from(unchanged) << (4 * group);
            }
        }
        Some(upright)
    }

    /// Whether the second `vertex` (0) or the third (1) adds anything to a varying.
    pub(crate) fn changes(self, varying: usize, vertex: usize) -> bool {
        varying >= 4 * GROUPS || self.unchanged[vertex] >> varying & 1 == 0
    }
}
