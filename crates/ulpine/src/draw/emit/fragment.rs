//! The fragment routine: everything that happens to a batch of fragments, in Vulkan's order.

use std::mem::offset_of;

use ulpine_ir::{Access, Alu, Builder, Function, Label, Type, Value};
use ulpine_spirv::{BuiltIn, Outputs, Uses};

use super::batch::{Batch, Pixels};
use super::color::Merge;
use super::depth_stencil::{Tested, clamp_depth};
use super::fragment_inputs::{Input, Inputs};
use super::interpolate::Interpolator;
use super::texels::Texels;
use crate::draw::abi::{BatchShape, DEPTH_STENCIL, FragmentJob};
use crate::draw::layout::VertexLayout;
use crate::draw::{DepthStencil, PipelineState, StencilTest};
use crate::host::Imports;
use crate::{Format, Options, Result, Shader, host};

/// What decides the code of a fragment routine.
pub(in crate::draw) struct FragmentStage<'a> {
    pub shader: Option<&'a Shader>,
    pub state: &'a PipelineState,
    pub layout: &'a VertexLayout,
    pub options: &'a Options,
}

/// When depth and stencil are tested.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    /// Before the shader, and written then.
    Early,
    /// Before it, to skip what is hidden, and again with the writes once it has chosen its fragments.
    Twice,
    /// After it.
    Late,
}

/// The lanes that still have a fragment.
#[derive(Clone, Copy)]
struct Mask {
    lanes: Value,
    /// What `lanes` is in a block, where it is often a constant.
    in_block: Value,
}

impl Mask {
    fn of(self, pixels: &Pixels) -> Value {
        if pixels.is_block() { self.in_block } else { self.lanes }
    }

    fn and(self, b: &mut Builder, other: Value) -> Self {
        Self { lanes: b.and(self.lanes, other), in_block: b.and(self.in_block, other) }
    }
}

impl FragmentStage<'_> {
    pub fn emit(&self) -> Result<(Function, BatchShape, Option<Imports>)> {
        let mut b = self.options.builder(self.shader)?;
        b.make_cancellable();
        let used = if self.uses().subgroups { self.options.subgroup_size } else { b.lanes() };
        let shape = BatchShape { quads: b.lanes() as usize / 4, used_quads: used as usize / 4 };
        // The code around the shader is emitted in two forms, which no rewrite may round differently.
        b.set_exact(true);
        let imports = Batch::for_each(&mut b, shape, |b, batch| {
            let done = b.begin_block(&[]);
            let imports = self.batch(b, batch, done)?;
            b.end_block();
            Ok(imports)
        })?;
        Ok((b.finish(), shape, imports))
    }

    fn batch(&self, b: &mut Builder, batch: Batch, done: Label) -> Result<Option<Imports>> {
        let inputs = self.shader.map_or(vec![], |shader| Input::all(shader.interface(), self.layout));
        let (mut mask, values) = self.before_shader(b, batch, &inputs, done);
        let counts_early = self.shader.is_some_and(|shader| shader.interface().early_fragment_tests);
        if counts_early {
            count(b, batch, mask);
        }
        let Some(shader) = self.shader else {
            count(b, batch, mask);
            return Ok(None);
        };
        let inputs = Inputs { batch, layout: self.layout, inputs: &inputs, values: &values, mask: mask.lanes };
        let (outputs, imports) = self.shade(b, shader, inputs)?;
        let kept = self.kept(b, shader, &outputs);
        mask = mask.and(b, kept);
        if let Some((state, Timing::Twice | Timing::Late)) = self.tests() {
            mask = self.late_tests(b, batch, &state, mask, &outputs);
        }
        if !counts_early {
            count(b, batch, mask);
        }
        self.write_colors(b, batch, mask, shader, &outputs);
        Ok(Some(imports))
    }

    /// Finds the fragments, leaves for `done` if all are hidden, and computes the shader's inputs.
    fn before_shader(&self, b: &mut Builder, batch: Batch, inputs: &[Input], done: Label) -> (Mask, Vec<Value>) {
        let types: Vec<_> = inputs.iter().map(|input| input.ty).chain([Type::Bool]).collect();
        let mut constant_in_block = None;
        let mut values = batch.either_way(b, &types, |b, pixels| {
            let mut at = Interpolator::new(b, pixels, None);
            let mut mask = self.covered(b, pixels, &mut at);
            if let Some((state, timing @ (Timing::Early | Timing::Twice))) = self.tests() {
                let depth = at.depth(b, pixels);
                mask = self.test(b, pixels, &state, [mask, depth], timing == Timing::Early);
                let some = b.any(mask);
                let none = b.not(some);
                b.jump_if(none, done, &[]);
            }
            if pixels.is_block() {
                constant_in_block = b.as_constant(mask).map(|_| mask);
            }
            inputs.iter().map(|input| input.emit(b, pixels, &mut at, self.layout)).chain([mask]).collect()
        });
        let lanes = values.remove(inputs.len());
        (Mask { lanes, in_block: constant_in_block.unwrap_or(lanes) }, values)
    }

    fn covered(&self, b: &mut Builder, pixels: &mut Pixels, at: &mut Interpolator) -> Value {
        let mut mask = pixels.covered(b);
        if !self.may_repeat() {
            let genuine = pixels.genuine(b);
            mask = b.and(mask, genuine);
        }
        (0..self.layout.clip_distances).fold(mask, |mask, index| {
            let distance = Input::built_in(BuiltIn::ClipDistance, index, Type::F32);
            let (distance, zero) = (distance.emit(b, pixels, at, self.layout), b.f32(0.0));
            let clipped = b.flt(distance, zero);
            b.and_not(mask, clipped)
        })
    }

    fn shade(&self, b: &mut Builder, shader: &Shader, mut inputs: Inputs<'_>) -> Result<(Outputs, Imports)> {
        let running = match self.uses().subgroups {
            true => inputs.batch.either_way(b, &[Type::Bool], |b, pixels| vec![pixels.genuine(b)])[0],
            false => b.bool(true),
        };
        b.set_exact(false);
        let outputs = host::only_in(b, running, |b| host::emit(b, shader, self.options, &mut inputs));
        b.set_exact(true);
        outputs
    }

    /// The lanes whose fragment the shader has not dropped.
    fn kept(&self, b: &mut Builder, shader: &Shader, outputs: &Outputs) -> Value {
        let mut kept = outputs.alive;
        if let Some(&[samples, ..]) = outputs.built_in(BuiltIn::SampleMask) {
            let sample = b.alu_imm(Alu::And, samples, 1);
            let covered = b.alu_imm(Alu::IEq, sample, 1);
            kept = b.and(kept, covered);
        }
        if let Some(alpha) = output(shader, outputs, [0, 0, 3]).filter(|_| self.state.alpha_to_coverage) {
            let (alpha, half) = (b.reinterpret(Type::F32, alpha), b.f32(0.5));
            let covered = b.fle(half, alpha);
            kept = b.and(kept, covered);
        }
        kept
    }

    fn late_tests(&self, b: &mut Builder, batch: Batch, state: &DepthStencil, mask: Mask, outputs: &Outputs) -> Mask {
        let lanes = batch.either_way(b, &[Type::Bool], |b, pixels| {
            let depth = match outputs.built_in(BuiltIn::FragDepth) {
                Some(&[depth]) => depth,
                _ => Interpolator::new(b, pixels, None).depth(b, pixels),
            };
            vec![self.test(b, pixels, state, [mask.of(pixels), depth], true)]
        })[0];
        Mask { lanes, in_block: lanes }
    }

    /// Returns the lanes that pass.
    fn test(
        &self,
        b: &mut Builder,
        pixels: &mut Pixels,
        state: &DepthStencil,
        [mask, depth]: [Value; 2],
        write: bool,
    ) -> Value {
        let (texels, depth) = (self.texels(DEPTH_STENCIL, state.format), clamp_depth(b, pixels.job(), depth));
        let tested = Tested::new(b, pixels, state, texels, mask, depth);
        if write && state.is_written() {
            tested.write(b, pixels, texels);
        }
        tested.passed
    }

    fn write_colors(&self, b: &mut Builder, batch: Batch, mask: Mask, shader: &Shader, outputs: &Outputs) {
        let mut writes = Vec::new();
        for (&location, target) in &self.state.colors {
            let merge = Merge::new(target, self.state.logic_op);
            if !merge.writes() || shader.outputs().iter().all(|output| output.location != location) {
                continue;
            }
            let texels = self.texels(location as usize, target.format);
            let types = vec![Type::I32; texels.words()];
            let stored = merge.reads().then(|| batch.either_way(b, &types, |b, pixels| texels.load(b, pixels)));
            let integer = target.format.numeric().is_integer();
            let (zero, one) = (b.u32(0), if integer { b.u32(1) } else { b.f32(1.0) });
            let sources = [0, 1].map(|index| {
                let mut color = [0, 1, 2, 3].map(|i| output(shader, outputs, [location, index, i]));
                color[3] = color[3].filter(|_| integer || !self.state.alpha_to_one).or(Some(one));
                color.map(|component| component.unwrap_or(zero))
            });
            writes.push((texels, merge.emit(b, batch.job, sources, stored.as_deref()), stored));
        }
        batch.either_way(b, &[], |b, pixels| {
            for (texels, words, stored) in &writes {
                texels.store(b, pixels, mask.of(pixels), words, stored.as_deref());
            }
            vec![]
        });
    }

    /// The tests, if there are any, and the earliest time for them that no one can tell from Vulkan's.
    fn tests(&self) -> Option<(DepthStencil, Timing)> {
        let state = self
            .state
            .depth_stencil
            .filter(|state| state.depth_test.is_some() || state.bounds_test || state.stencil_test.is_some())?;
        let Some(interface) = self.shader.map(Shader::interface) else { return Some((state, Timing::Early)) };
        let writes = |wanted| interface.built_in_outputs.iter().any(|&(built_in, _)| built_in == wanted);
        let drops = interface.uses.discard || writes(BuiltIn::SampleMask) || self.state.alpha_to_coverage;
        let timing = match () {
            () if interface.early_fragment_tests => Timing::Early,
            () if interface.uses.side_effects || writes(BuiltIn::FragDepth) => Timing::Late,
            () if !drops || !state.is_written() => Timing::Early,
            () if state.stencil_test.into_iter().flatten().any(StencilTest::writes) => Timing::Late,
            () => Timing::Twice,
        };
        Some((state, timing))
    }

    fn uses(&self) -> Uses {
        self.shader.map(|shader| shader.interface().uses).unwrap_or_default()
    }

    /// Whether a filler quad can be shaded like the quad that it copies, and come to the same result.
    fn may_repeat(&self) -> bool {
        !self.uses().side_effects && !self.uses().subgroups
    }

    fn texels(&self, surface: usize, format: Format) -> Texels {
        Texels { surface, format, may_rewrite: self.may_repeat() }
    }
}

/// What the shader has written at a location, an index and a component.
fn output(shader: &Shader, outputs: &Outputs, wanted: [u32; 3]) -> Option<Value> {
    let index = shader.outputs().iter().position(|it| [it.location, it.index, it.component] == wanted);
    index.map(|index| outputs.varyings[index])
}

/// Adds the fragments to those that have passed, if the draw counts them.
fn count(b: &mut Builder, batch: Batch, mask: Mask) {
    let counting = b.field(Type::I32, batch.job, offset_of!(FragmentJob, counting));
    let counting = b.alu_imm(Alu::IEq, counting, 1);
    b.when(counting, |b| {
        let genuine = batch.either_way(b, &[Type::Bool], |b, pixels| vec![pixels.genuine(b)])[0];
        let (counted, one, zero) = (b.and(mask.lanes, genuine), b.u32(1), b.u32(0));
        let counts = Access::mutable(4).at(offset_of!(FragmentJob, passed) as i32);
        let (before, added) = (b.read_runs(Type::I32, counts, &[batch.job]), b.select(counted, one, zero));
        let (after, all) = (b.iadd(before, added), b.bool(true));
        b.write_runs(all, counts, &[batch.job], after);
    });
}
