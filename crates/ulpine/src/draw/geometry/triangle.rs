//! The triangles that setup leaves for the rasteriser, and their measures.

use wide::f64x4;

use super::projection::{Projected, SUBPIXELS};
use super::{Primitive, ShadedVertices};
use crate::draw::each::{both, three};
use crate::draw::rect::Rect;

/// The weights of a primitive's second and third vertex at each of its vertices.
pub(super) const OWN_WEIGHTS: [[f32; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

/// A vertex of a [`Triangle`].
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Corner {
    pub at: Projected,
    /// Those of the primitive's second and third vertex. In a point they are the point coordinate.
    pub weights: [f32; 2],
}

/// All or a piece of a primitive, ready to be rasterised.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Triangle {
    pub primitive: Primitive,
    pub front_facing: bool,
    pub depth_bias: f32,
    pub(super) bounds: [[u16; 2]; 2],
    /// Where its corners are in [`Triangles::corners`], or [`WHOLE`].
    pub(super) corners: u16,
}

/// The corners of a triangle are its primitive's vertices.
pub(super) const WHOLE: u16 = u16::MAX;

impl Triangle {
    /// The pixels that it may cover: never none, and whole quads unless the scissor cuts them.
    #[inline]
    pub fn bounds(&self) -> Rect {
        let [min, max] = self.bounds;
        Rect { min: both(|axis| min[axis].into()), max: both(|axis| max[axis].into()) }
    }
}

/// Triangles in the order of their primitives.
#[derive(Default)]
pub(in crate::draw) struct Triangles {
    pub(super) list: Vec<Triangle>,
    pub(super) corners: Vec<[Corner; 3]>,
}

impl Triangles {
    pub fn list(&self) -> &[Triangle] {
        &self.list
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.corners.clear();
    }

    #[inline]
    pub fn corners(&self, triangle: &Triangle, vertices: &ShadedVertices) -> [Corner; 3] {
        match triangle.corners {
            WHOLE => own_corners(triangle.primitive, vertices),
            index => self.corners[usize::from(index)],
        }
    }
}

#[inline]
pub(super) fn own_corners(primitive: Primitive, vertices: &ShadedVertices) -> [Corner; 3] {
    let at = |i: usize| vertices.projected[primitive.vertices[i] as usize];
    three(|i| Corner { at: at(i), weights: OWN_WEIGHTS[i] })
}

#[inline]
pub(in crate::draw) fn positions(corners: &[Corner; 3]) -> [[i32; 2]; 3] {
    [corners[0].at.position, corners[1].at.position, corners[2].at.position]
}

/// Twice the area in square subpixels: positive if the corners run clockwise in the picture.
#[inline]
pub(in crate::draw) fn doubled_area([a, b, c]: [[i32; 2]; 3]) -> i64 {
    let from_a = |to: [i32; 2], axis: usize| i64::from(to[axis] - a[axis]);
    from_a(b, 0) * from_a(c, 1) - from_a(b, 1) * from_a(c, 0)
}

/// How four quantities with these values at the corners change from pixel to pixel, along x and along y.
#[inline]
pub(in crate::draw) fn slopes([a, b, c]: [[i32; 2]; 3], [at_a, at_b, at_c]: [f64x4; 3]) -> [f64x4; 2] {
    let scale = f64::from(SUBPIXELS) / doubled_area([a, b, c]) as f64;
    let along = |to_b: i32, to_c: i32| ((at_b - at_a) * f64::from(to_b) + (at_c - at_a) * f64::from(to_c)) * scale;
    [along(c[1] - a[1], a[1] - b[1]), along(a[0] - c[0], b[0] - a[0])]
}
