//! Random images, and calls of their routines on the interpreter and on the back ends.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fastrand::Rng;
use ulpine_compare_backends::{Backend, machines};
use ulpine_image::{
    Aspect, Format, ImageDescriptor, ImageLayout, Operation, Placement, RoutineKey, Sampler, States, Swizzle, inline,
    inline_size, routine,
};
use ulpine_ir::{Alu, Builder, Frame, Function, Settings, Target, Type, interpret, optimize};

use crate::reference::Color;

pub const LANES: usize = 16;

/// One argument or result in every lane.
pub type Row = [u32; LANES];

pub struct Texture {
    pub layout: ImageLayout,
    pub bytes: Vec<u8>,
    stencil: bool,
    swizzle: [Swizzle; 4],
}

impl Texture {
    /// Random bits, with gaps between rows, slices and levels.
    pub fn random(rng: &mut Rng, mut layout: ImageLayout) -> Self {
        let mut offset = 4;
        for level in 0..layout.levels() {
            let [width, height, depth] = layout.extent(level).map(|size| size as usize);
            let row_pitch = width * layout.format().size() + 4 * rng.usize(..3);
            let slice_pitch = height * row_pitch + 4 * rng.usize(..3);
            layout = layout.with_placement(level, Placement { offset, row_pitch, slice_pitch }).unwrap();
            offset += slice_pitch * depth * (layout.layers() * layout.samples()) as usize;
        }
        let stencil = layout.format().has_stencil() && (!layout.format().has_depth() || rng.bool());
        if stencil {
            layout = layout.with_aspect(Aspect::Stencil).unwrap();
        }
        let bytes = (0..layout.size()).map(|_| rng.u8(..)).collect();
        Self { layout, bytes, stencil, swizzle: [Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A] }
    }

    pub fn plain(rng: &mut Rng, format: Format, extent: [u32; 3], layers: u32, levels: u32) -> Self {
        Self::random(rng, ImageLayout::new(format, extent, layers, levels).unwrap())
    }

    /// Gives every texel the colour that `color` returns.
    pub fn paint(&mut self, mut color: impl FnMut() -> Color) {
        for level in 0..self.layout.levels() {
            let [width, height, depth] = self.layout.extent(level);
            for i in 0..width * height * depth * self.layout.layers() {
                let offset = self.layout.offset(level, [i % width, i / width % height, i / width / height]);
                self.layout.format().encode(color(), &mut self.bytes[offset..]);
            }
        }
    }

    pub fn set_swizzle(&mut self, swizzle: [Swizzle; 4]) {
        self.layout = self.layout.clone().with_swizzle(swizzle);
        self.swizzle = swizzle;
    }

    pub fn texel(&self, level: u32, position: [u32; 3]) -> Color {
        self.decode(&self.bytes[self.layout.offset(level, position)..])
    }

    pub fn decode(&self, bytes: &[u8]) -> Color {
        let format = self.layout.format();
        let color = format.decode(bytes);
        if format.has_stencil() { [color[usize::from(self.stencil)], 0.0, 0.0, 1.0] } else { color }
    }

    pub fn swizzled(&self, [r, g, b, a]: Color) -> Color {
        self.swizzle.map(|source| [r, g, b, a, 0.0, 1.0][source as usize])
    }

    pub fn is_integer(&self) -> bool {
        self.stencil || self.layout.format().numeric().is_integer()
    }

    /// The number that a word of a routine's result stands for.
    pub fn number(&self, word: u32) -> f64 {
        match (self.is_integer(), self.layout.format().numeric().is_signed()) {
            (false, _) => f32::from_bits(word).into(),
            (true, true) => (word as i32).into(),
            (true, false) => word.into(),
        }
    }

    pub fn descriptor(&mut self, writable: bool) -> ImageDescriptor {
        ImageDescriptor::new(&self.layout, self.bytes.as_mut_ptr(), self.bytes.len(), writable).unwrap()
    }

    /// Calls a routine in all lanes.
    pub fn run(&mut self, operation: Operation, sampler: &Sampler, arguments: &[Row]) -> Vec<Row> {
        call(operation, &self.descriptor(true), sampler, [u32::MAX; LANES], arguments)
    }
}

/// Calls a routine, whose descriptor's memory must be alive, on the interpreter and on a back end and a width
/// that its key picks. They must agree, and so must the operation inline.
#[allow(unsafe_code)]
pub fn call(
    operation: Operation,
    image: &ImageDescriptor,
    sampler: &Sampler,
    active: Row,
    arguments: &[Row],
) -> Vec<Row> {
    #[repr(C, align(64))]
    struct Scratch([Row; Frame::ROWS as usize]);

    assert_eq!(arguments.len(), operation.argument_count());
    let key = States::of(image, sampler).key(operation);
    let (image, sampler) = (std::ptr::from_ref(image) as u64, std::ptr::from_ref(sampler) as u64);
    let run = |entry: &dyn Fn(*mut u8)| {
        let mut scratch = Scratch([active; Frame::ROWS as usize]);
        scratch.0[Operation::ARGUMENT_ROW as usize..][..arguments.len()].copy_from_slice(arguments);
        entry((&raw mut scratch).cast());
        scratch.0[Operation::RESULT_ROW as usize..][..operation.result_count()].to_vec()
    };
    let backends: Vec<_> = machines().filter(|machine| machine.1 <= LANES as u32).collect();
    let (backend, lanes) =
        pick(&mut Rng::with_seed(BuildHasherDefault::<DefaultHasher>::new().hash_one(key)), &backends);
    let function = optimize(routine(key, backend.target(lanes), Frame { lanes: LANES as u32 }), Settings::default());
    let code = backend.compile(&function).unwrap();
    // SAFETY: the routine was made for these descriptors, and needs only a frame.
    let (interpreted, compiled) = unsafe {
        (
            run(&|frame| interpret(&function, frame, image, sampler, 0)),
            run(&|frame| (code.entry)(frame, image, sampler, 0)),
        )
    };
    let inlined = inline_size(key).map(|_| {
        let widest = optimize(shader_with(key, Backend::WIDEST.target(Target::MAX_LANES)), Settings::default());
        assert!(Backend::WIDEST.disassemble(&widest).contains("ret"));
        let code =
            backend.compile(&optimize(shader_with(key, backend.target(LANES as u32)), Settings::default())).unwrap();
        // SAFETY: as above.
        run(&|frame| unsafe { (code.entry)(frame, image, sampler, 0) })
    });
    for (way, results) in [("called", &compiled), ("inline", inlined.as_ref().unwrap_or(&compiled))] {
        for (expected, actual) in interpreted.iter().zip(results) {
            let agree = (0..LANES).all(|lane| active[lane] == 0 || same(expected[lane], actual[lane]));
            assert!(agree, "{backend:?} gives {actual:x?} {way}, not {expected:x?}, for {key:?}");
        }
    }
    compiled
}

/// A function that is called like the routine, and has the operation inline under a diverging branch.
fn shader_with(key: RoutineKey, target: Target) -> Function {
    let mut b = Builder::new(target);
    let (mask, descriptors) = (b.read_frame(0, &[Type::I32])[0], [b.param(1), b.param(2)]);
    let arguments = b.read_frame(Operation::ARGUMENT_ROW, &vec![Type::I32; key.operation.argument_count()]);
    let active = b.alu_imm(Alu::SLt, mask, 0);
    b.when(active, |b| {
        let results = inline(b, key, descriptors, &arguments, Type::I32);
        b.write_frame(Operation::RESULT_ROW, &results);
    });
    b.finish()
}

/// Whether two results are equal but for a NaN's payload.
pub fn same(a: u32, b: u32) -> bool {
    a == b || f32::from_bits(a).is_nan() && f32::from_bits(b).is_nan()
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Turns each lane's words into rows.
pub fn rows(lanes: &[Vec<u32>]) -> Vec<Row> {
    (0..lanes[0].len()).map(|row| std::array::from_fn(|lane| lanes[lane][row])).collect()
}
