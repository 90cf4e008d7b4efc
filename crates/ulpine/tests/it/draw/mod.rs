//! Draws through the public API, and what the tests of it share.

mod blits;
mod external;
mod fragments;
mod interpolation;
mod mistakes;
mod output;
mod passes;
mod rasterization;
mod samples;
mod textures;
mod upright;
mod vertices;

use std::sync::LazyLock;

use ulpine::draw::{ColorTarget, Draw, DrawCall, DrawState, GraphicsRoutine, InputRate, Pass, PipelineState, Targets};
use ulpine::{Bindings, Format, Image, ImageLayout, Memory, Module, Options, Shader, Specialization, Threads};
use ulpine_source::{Language, Source, Stage};

const FLOATS: Format = Format::R32G32B32A32_SFLOAT;

/// A position in clip space, and a value for location 0.
type Vertex = [[f32; 4]; 2];

static PASS_ON: LazyLock<Shader> = LazyLock::new(|| vertex_shader("", ""));
static SHOW: LazyLock<Shader> = LazyLock::new(|| fragment_shader("", "color = value;"));

fn glsl(stage: Stage, text: &str) -> Shader {
    let spirv = Source::new(Language::Glsl(stage), text).compile();
    let module = Module::from_bytes(&spirv.unwrap_or_else(|error| panic!("{error}"))).unwrap();
    module.shader(None, None, &Specialization::new()).unwrap()
}

/// Passes a [`Vertex`] on, and then runs `body`.
fn vertex_shader(declarations: &str, body: &str) -> Shader {
    let source = format!(
        "#version 460
        {declarations}
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 given;
        layout(location = 0) out vec4 value;
        void main() {{ gl_Position = position; value = given; {body} }}"
    );
    glsl(Stage::Vertex, &source)
}

pub fn fragment_shader(declarations: &str, body: &str) -> Shader {
    let source = format!(
        "#version 460
        {declarations}
        layout(location = 0) in vec4 value;
        layout(location = 0) out vec4 color;
        void main() {{ {body} }}"
    );
    glsl(Stage::Fragment, &source)
}

/// The attributes of a [`Vertex`], and one target.
fn pipeline(target: ColorTarget) -> PipelineState {
    PipelineState::new().attribute(0, FLOATS).attribute(1, FLOATS).color(0, target)
}

fn compile(vertex: &Shader, fragment: &Shader, state: &PipelineState) -> GraphicsRoutine {
    GraphicsRoutine::compile(vertex, Some(fragment), state, &Options::new()).unwrap()
}

fn each_backend_in_turn() -> impl Iterator<Item = Options> {
    crate::support::backends().collect::<Vec<_>>().into_iter().cycle()
}

/// Compiles for a target of floats.
fn plain(vertex: &Shader, fragment: &Shader) -> GraphicsRoutine {
    compile(vertex, fragment, &pipeline(ColorTarget::new(FLOATS)))
}

/// An image with gaps between its rows, which nothing may touch.
#[derive(Clone, PartialEq)]
struct Picture {
    layout: ImageLayout,
    bytes: Vec<u8>,
}

impl Picture {
    const GAP: u8 = 0xa5;

    fn new(format: Format, [width, height]: [u32; 2], texel: [f64; 4]) -> Self {
        let row_pitch = (width as usize + 3) * format.size();
        let placement = ulpine::Placement { offset: row_pitch, row_pitch, slice_pitch: 0 };
        let layout = ImageLayout::new(format, [width, height, 1], 1, 1).unwrap();
        let layout = layout.with_placement(0, placement).unwrap();
        let mut picture = Self { bytes: vec![Self::GAP; layout.size() + 2 * row_pitch], layout };
        let mut encoded = vec![0; format.size()];
        format.encode(texel, &mut encoded);
        for [x, y] in picture.pixels() {
            let at = picture.layout.offset(0, [x, y, 0]);
            picture.bytes[at..][..format.size()].copy_from_slice(&encoded);
        }
        picture
    }

    fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.layout.extent(0);
        [width, height]
    }

    fn pixels(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [width, height] = self.size();
        (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
    }

    fn at(&self, [x, y]: [u32; 2]) -> [f64; 4] {
        let format = self.layout.format();
        format.decode(&self.bytes[self.layout.offset(0, [x, y, 0])..][..format.size()])
    }

    fn image(&mut self) -> Image<'_> {
        Image::new(&self.layout, Memory::new(&mut self.bytes)).unwrap()
    }

    fn assert_gaps_untouched(&self) {
        let mut gaps = self.bytes.clone();
        for y in 0..self.size()[1] {
            let [start, end] = [0, self.size()[0]].map(|x| self.layout.offset(0, [x, y, 0]));
            gaps[start..end].fill(Self::GAP);
        }
        assert!(gaps.iter().all(|&byte| byte == Self::GAP), "a draw wrote outside its target");
    }

    /// Each pixel's first component as a digit, or a dot for zero.
    fn digits(&self) -> Vec<String> {
        let digit = |pixel| match self.at(pixel)[0] {
            0.0 => '.',
            value => char::from_digit(value.round() as u32, 10).unwrap_or('?'),
        };
        let [width, height] = self.size();
        (0..height).map(|y| (0..width).map(|x| digit([x, y])).collect()).collect()
    }

    #[track_caller]
    fn assert_near(&self, tolerance: f64, expected: impl Fn([u32; 2]) -> [f64; 4]) {
        for pixel in self.pixels() {
            let (actual, expected, format) = (self.at(pixel), expected(pixel), self.layout.format());
            let near = (0..4).all(|i| (actual[i] - expected[i]).abs() <= tolerance);
            assert!(near, "{format} at {pixel:?} is {actual:?}, not {expected:?}");
        }
    }
}

/// Targets, and the bindings and threads to draw into them with.
struct Scene<'a> {
    color: Picture,
    depth: Option<Picture>,
    bindings: Bindings<'a>,
    threads: Threads,
}

impl Scene<'_> {
    fn new(size: [u32; 2]) -> Self {
        Self::of(Picture::new(FLOATS, size, [0.0; 4]))
    }

    fn of(color: Picture) -> Self {
        Self { color, depth: None, bindings: Bindings::new(), threads: Threads::caller() }
    }

    fn with_depth(self, format: Format, depth: f64, stencil: f64) -> Self {
        Self { depth: Some(Picture::new(format, self.color.size(), [depth, stencil, 0.0, 0.0])), ..self }
    }

    /// A vertex at a place in pixels.
    fn vertex(&self, place: [f32; 2], depth: f32, value: [f32; 4]) -> Vertex {
        let [x, y] = [0, 1].map(|axis| 2.0 * place[axis] / self.color.size()[axis] as f32 - 1.0);
        [[x, y, depth, 1.0], value]
    }

    fn targets(&mut self) -> Targets<'_> {
        targets(&mut self.color, &mut self.depth)
    }

    fn draw(&mut self, routine: &GraphicsRoutine, state: DrawState, vertices: &[Vertex]) {
        self.with_draw(routine, state, vertices, |draw, threads| {
            draw.run(0..vertices.len() as u32, threads).unwrap();
        });
    }

    fn with_draw(
        &mut self,
        routine: &GraphicsRoutine,
        state: DrawState,
        vertices: &[Vertex],
        run: impl FnOnce(Draw<'_>, &Threads),
    ) {
        let memory = Memory::read_only(bytemuck::cast_slice(vertices));
        let targets = targets(&mut self.color, &mut self.depth);
        let draw = Draw::new(routine, &self.bindings, &targets, &state).unwrap();
        let values = memory.slice(memory.len().min(16)..).unwrap();
        let draw = draw.attribute(0, memory, 32, InputRate::Vertex).attribute(1, values, 32, InputRate::Vertex);
        run(draw, &self.threads);
        self.depth.iter().chain([&self.color]).for_each(Picture::assert_gaps_untouched);
    }
}

fn targets<'a>(color: &'a mut Picture, depth: &'a mut Option<Picture>) -> Targets<'a> {
    let targets = Targets::new(color.size()).color(0, &color.image());
    depth.iter_mut().fold(targets, |targets, depth| targets.depth_stencil(&depth.image()))
}

fn call<'a>(routine: &GraphicsRoutine, state: DrawState, vertices: &'a [Vertex]) -> DrawCall<'a> {
    let bytes: &[u8] = bytemuck::cast_slice(vertices);
    (0..2).fold(DrawCall::new(routine, &Bindings::new(), &state).unwrap(), |call, location| {
        call.attribute(location, Memory::read_only(&bytes[16 * location as usize..]), 32, InputRate::Vertex)
    })
}

fn add_draw<'a>(pass: &mut Pass<'a>, routine: &GraphicsRoutine, state: DrawState, vertices: &'a [Vertex]) {
    pass.draw(call(routine, state, vertices), 0..vertices.len() as u32).unwrap();
}

/// One clockwise triangle over the whole frame.
fn whole_frame(depth: f32, value: [f32; 4]) -> [Vertex; 3] {
    [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].map(|[x, y]| [[x, y, depth, 1.0], value])
}

/// Overlapping triangles in perspective, mostly small, of which some need clipping.
fn clutter(count: usize) -> Vec<Vertex> {
    let mut random = fastrand::Rng::with_seed(5);
    let mut signed = move || 2.0 * random.f32() - 1.0;
    let triangle = |index: usize| {
        let (centre, reach) = ([signed(), signed()], if index.is_multiple_of(50) { 1.5 } else { 0.06 });
        [(); 3].map(|()| {
            let ([x, y], w) = (centre.map(|at| at + reach * signed()), 1.5 + signed());
            [[x * w, y * w, (0.5 + 0.55 * signed()) * w, w], [(); 4].map(|()| signed().abs())]
        })
    };
    (0..count).flat_map(triangle).collect()
}
