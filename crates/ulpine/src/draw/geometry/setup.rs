//! Culls and clips primitives, and expands points and lines, leaving triangles on the screen.

use smallvec::SmallVec;

use super::clip::{self, ClipVertex};
use super::projection::{Projected, SUBPIXELS, outcode};
use super::triangle::{OWN_WEIGHTS, WHOLE, own_corners};
use super::{Corner, Primitive, Rules, ShadedVertices, Triangle, Triangles, doubled_area, positions};
use crate::draw::each::{both, three};
use crate::draw::rect::Rect;
use crate::draw::{DrawState, PolygonMode, Topology};

/// Adds the triangles of primitives to a list.
pub(in crate::draw) struct Setup<'a> {
    pub rules: &'a Rules,
    pub vertices: &'a ShadedVertices,
    pub triangles: &'a mut Triangles,
}

impl Setup<'_> {
    #[inline]
    pub fn primitive(&mut self, primitive: Primitive) {
        let [a, b, c] = three(|i| self.vertices.outcodes[primitive.vertices[i] as usize]);
        if (a & b & c & self.rules.invisible) | ((a | b | c) & outcode::INVALID) != 0 {
            return;
        }
        let bounds = [[0; 2]; 2];
        let like = Triangle { primitive, front_facing: true, depth_bias: 0.0, bounds, corners: WHOLE };
        match self.rules.state.topology {
            Topology::PointList => self.point(like),
            Topology::LineList | Topology::LineStrip => self.line(like),
            _ if (a | b | c) & self.rules.must_clip != 0 => self.clipped_triangle(like),
            _ => self.whole_triangle(like),
        }
    }

    #[inline(always)]
    fn whole_triangle(&mut self, mut triangle: Triangle) {
        let corners = own_corners(triangle.primitive, self.vertices);
        let area = doubled_area(positions(&corners));
        let Some(front_facing) = self.rules.facing(area) else { return };
        triangle.front_facing = front_facing;
        if self.rules.state.depth_bias.is_some() {
            triangle.depth_bias = self.rules.depth_bias(&corners);
        }
        if self.rules.state.polygon_mode != PolygonMode::Fill {
            self.outline(triangle, &corners);
        } else if area != 0 {
            self.push(triangle, &corners, self.rules.viewport);
        }
    }

    #[inline(never)]
    fn clipped_triangle(&mut self, mut like: Triangle) {
        let planes = self.rules.planes(clip::guard_planes(&self.rules.projection));
        let polygon = clip::triangle(self.clip_vertices(like.primitive), &planes);
        let corners: Option<SmallVec<[Corner; 9]>> = polygon.into_iter().map(|vertex| self.corner(vertex)).collect();
        let Some(mut corners) = corners.filter(|corners| corners.len() >= 3) else { return };
        // Interpolation starts at the first corner, and 1/w keeps its digits best from its least.
        let inverse_w = |index: &usize| corners[*index].at.inverse_w;
        let farthest = (0..corners.len()).min_by(|a, b| inverse_w(a).total_cmp(&inverse_w(b)));
        corners.rotate_left(farthest.unwrap_or(0));
        let fan = corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]);
        let area_of = |piece: &[Corner; 3]| doubled_area(positions(piece));
        let area: i64 = fan.clone().map(|piece| area_of(&piece)).sum();
        let Some(front_facing) = self.rules.facing(area) else { return };
        let largest = fan.clone().max_by_key(|piece| area_of(piece).abs());
        like.front_facing = front_facing;
        like.depth_bias = largest.map_or(0.0, |piece| self.rules.depth_bias(&piece));
        if self.rules.state.polygon_mode != PolygonMode::Fill {
            return self.outline(like, &corners);
        }
        // Rounding can turn a sliver over.
        for piece in fan.filter(|piece| area_of(piece).signum() * area.signum() > 0) {
            self.push_piece(like, piece, self.rules.viewport);
        }
    }

    #[inline(never)]
    fn outline(&mut self, like: Triangle, corners: &[Corner]) {
        for (&corner, &next) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if self.rules.state.polygon_mode == PolygonMode::Line {
                self.parallelogram(like, [corner, next], self.rules.viewport);
            } else {
                let vertex = OWN_WEIGHTS.iter().position(|&weights| weights == corner.weights);
                let vertex = like.primitive.vertices[vertex.unwrap_or(0)];
                let square = self.square(corner.at, vertex).map(|at| Corner { at, ..corner });
                self.quadrilateral(like, square, self.rules.viewport);
            }
        }
    }

    #[inline(never)]
    fn point(&mut self, like: Triangle) {
        let vertex = like.primitive.vertices[0];
        let Some(at) = self.rules.projection.project_clipped(self.vertices.position(vertex)) else {
            return;
        };
        let (square, coordinates) = (self.square(at, vertex), SQUARE.map(|at| at.map(f32::from)));
        let corners = std::array::from_fn(|i| Corner { at: square[i], weights: coordinates[i] });
        self.quadrilateral(like, corners, self.rules.scissor);
    }

    #[inline(never)]
    fn line(&mut self, like: Triangle) {
        let [a, b, _] = self.clip_vertices(like.primitive);
        let ends = clip::line([a, b], &self.rules.planes(clip::SIDE_PLANES));
        if let Some([Some(a), Some(b)]) = ends.map(|ends| ends.map(|end| self.corner(end))) {
            self.parallelogram(like, [a, b], self.rules.scissor);
        }
    }

    /// A line, widened along the axis on which it moves least.
    fn parallelogram(&mut self, like: Triangle, [a, b]: [Corner; 2], bounds: Rect) {
        let length = both(|axis| a.at.position[axis].abs_diff(b.at.position[axis]));
        let minor = usize::from(length[0] >= length[1]);
        let half = half_width(self.rules.state.line_width);
        let corners = [(a, -half), (b, -half), (b, half), (a, half)].map(|(mut corner, shift)| {
            corner.at.position[minor] += shift;
            corner
        });
        self.quadrilateral(like, corners, bounds);
    }

    fn square(&self, centre: Projected, vertex: u32) -> [Projected; 4] {
        let half = half_width(self.vertices.point_sizes.get(vertex as usize).map_or(1.0, |&it| it));
        SQUARE.map(|side| {
            let position = both(|axis| centre.position[axis] + (2 * i32::from(side[axis]) - 1) * half);
            Projected { position, ..centre }
        })
    }

    fn quadrilateral(&mut self, like: Triangle, [a, b, c, d]: [Corner; 4], bounds: Rect) {
        if doubled_area(positions(&[a, b, c])) != 0 {
            self.push_piece(like, [a, b, c], bounds);
            self.push_piece(like, [a, c, d], bounds);
        }
    }

    fn clip_vertices(&self, primitive: Primitive) -> [ClipVertex; 3] {
        let position = |i: usize| self.vertices.position(primitive.vertices[i]);
        three(|i| ClipVertex::new(position(i), OWN_WEIGHTS[i]))
    }

    fn corner(&self, vertex: ClipVertex) -> Option<Corner> {
        let at = self.rules.projection.project_clipped(vertex.position())?;
        Some(Corner { at, weights: vertex.weights() })
    }

    fn push_piece(&mut self, like: Triangle, corners: [Corner; 3], bounds: Rect) {
        self.push(Triangle { corners: self.triangles.corners.len() as u16, ..like }, &corners, bounds);
        self.triangles.corners.push(corners);
    }

    #[inline(always)]
    fn push(&mut self, triangle: Triangle, corners: &[Corner; 3], bounds: Rect) {
        let [a, b, c] = positions(corners);
        let pixel = |position: i32| position >> DrawState::SUBPIXEL_BITS;
        let centres = Rect {
            min: both(|axis| pixel(a[axis].min(b[axis]).min(c[axis]) + SUBPIXELS / 2 - 1)),
            max: both(|axis| pixel(a[axis].max(b[axis]).max(c[axis]) + SUBPIXELS / 2)),
        };
        if !centres.intersection(bounds).is_empty() {
            let quads =
                Rect { min: both(|axis| centres.min[axis] & !1), max: both(|axis| (centres.max[axis] + 1) & !1) };
            let Rect { min, max } = quads.intersection(bounds);
            let bounds = [both(|axis| min[axis] as u16), both(|axis| max[axis] as u16)];
            self.triangles.list.push(Triangle { bounds, ..triangle });
        }
    }
}

/// The corners of the unit square, in order around it.
const SQUARE: [[u8; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];

/// Half of a point's size or a line's width, in subpixels.
fn half_width(width: f32) -> i32 {
    let width = if width >= 1.0 { width.min(DrawState::MAX_WIDTH) } else { 1.0 };
    (width * (SUBPIXELS / 2) as f32 + 0.5) as i32
}
