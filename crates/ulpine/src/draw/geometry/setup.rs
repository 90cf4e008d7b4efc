//! Culls and clips primitives, and expands points and lines, leaving triangles on the screen.

use smallvec::SmallVec;
use wide::f64x4;

use super::ShadedVertices;
use super::assembly::Primitive;
use super::clip::{self, ClipVertex, Plane};
use super::projection::{Projected, Projection, SUBPIXELS, outcode};
use crate::draw::each::{both, three};
use crate::draw::rect::Rect;
use crate::draw::{CullMode, DrawState, FrontFace, PolygonMode, Topology, Viewport};
use crate::{Format, Numeric};

/// The weights of a primitive's second and third vertex at each of its vertices.
const OWN_WEIGHTS: [[f32; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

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
    bounds: [[u16; 2]; 2],
    /// Where its corners are in [`Triangles::corners`], or [`WHOLE`].
    corners: u16,
}

/// The corners of a triangle are its primitive's vertices.
const WHOLE: u16 = u16::MAX;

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
    list: Vec<Triangle>,
    corners: Vec<[Corner; 3]>,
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

/// What setup needs of a draw's state.
#[derive(Clone, Debug)]
pub(in crate::draw) struct Rules {
    state: DrawState,
    pub(super) projection: Projection,
    /// The scissor within the frame, which bounds points and lines.
    scissor: Rect,
    /// The viewport within that, which bounds triangles.
    viewport: Rect,
    /// A primitive is invisible if all its vertices share one of these outcodes.
    invisible: u32,
    /// A triangle must be clipped if a vertex has one of these.
    must_clip: u32,
    depth_format: Option<Format>,
}

impl Rules {
    pub fn new(state: &DrawState, frame: Rect, depth_format: Option<Format>) -> Self {
        let whole = Viewport::new([0.0; 2], frame.size().map(|size| size as f32));
        let projection = Projection::new(state.viewport.unwrap_or(whole));
        let scissor = Rect::new(state.scissor.0, state.scissor.1).intersection(frame);
        let depth = if state.depth_clamp { 0 } else { outcode::DEPTH };
        Self {
            state: *state,
            projection,
            scissor,
            viewport: projection.pixels().intersection(scissor),
            invisible: outcode::SIDES | depth | outcode::DISTANCES,
            must_clip: outcode::FAR_OUT | depth,
            depth_format,
        }
    }

    /// For a host's rasteriser, which has decided for itself what is visible.
    pub fn without_culling(&self) -> Self {
        let everywhere = Rect { min: [0; 2], max: [u16::MAX.into(); 2] };
        let state = self.state.cull_mode(CullMode::None);
        Self { state, scissor: everywhere, viewport: everywhere, ..self.clone() }
    }

    fn planes(&self, sides: [Plane; 4]) -> SmallVec<[Plane; 6]> {
        let depth = if self.state.depth_clamp { &[] } else { &clip::DEPTH_PLANES[..] };
        depth.iter().copied().chain(sides).collect()
    }

    /// Whether a polygon of this signed area faces the front, unless it is culled.
    #[inline]
    fn facing(&self, area: i64) -> Option<bool> {
        let front = (area < 0) == (self.state.front_face == FrontFace::CounterClockwise);
        let face = if front { CullMode::Front } else { CullMode::Back };
        (self.state.cull_mode as u32 & face as u32 == 0).then_some(front)
    }

    fn depth_bias(&self, corners: &[Corner; 3]) -> f32 {
        let (Some(bias), Some(format)) = (self.state.depth_bias, self.depth_format) else {
            return 0.0;
        };
        let depths = corners.map(|corner| corner.at.depth);
        let [along_x, along_y] = slopes(positions(corners), depths.map(|depth| f64x4::splat(depth.into())));
        let steepest = along_x.abs().max(along_y.abs()).to_array()[0] as f32;
        let step = match format.numeric() {
            Numeric::Sfloat => {
                let deepest = depths.into_iter().fold(0.0, |most, depth| depth.abs().max(most));
                f32::from_bits(deepest.to_bits() & f32::INFINITY.to_bits()) * f32::EPSILON
            }
            // One step of 24 bits can be lost in an `f32`; Vulkan allows two.
            _ => (1.0 / ((1 << format.bits()[0]) - 1) as f32).max(f32::EPSILON),
        };
        let slope = if steepest.is_finite() { steepest * bias.slope } else { 0.0 };
        match slope + step * bias.constant {
            offset if bias.clamp > 0.0 => offset.min(bias.clamp),
            offset if bias.clamp < 0.0 => offset.max(bias.clamp),
            offset => offset,
        }
    }
}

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

#[inline]
fn own_corners(primitive: Primitive, vertices: &ShadedVertices) -> [Corner; 3] {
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
