//! The fragment routine: everything that happens to a batch of fragments, in Vulkan's order.

use std::mem::offset_of;

use ulpine_ir::{Access, Alu, Builder, Label, Type, Value};
use ulpine_spirv::{BuiltIn, Interface, Outputs};

use super::batch::{Batch, Pixels};
use super::color::Merge;
use super::depth_stencil::{Facing, Tested};
use super::fragment_inputs::{Input, Inputs};
use super::interpolate::Interpolator;
use super::samples::Masks;
use super::surface::Surface;
use crate::abi::{DEPTH_STENCIL, FragmentJob};
use crate::host::Flow;
use crate::pipeline::Timing;
use crate::{Pipeline, Program, Upright};

pub(super) fn emit(
    b: &mut Builder,
    pipeline: &Pipeline,
    shader: Option<(&Interface, &mut Program<'_>)>,
    upright: Option<Upright>,
) -> Flow {
    Batch::for_each(b, pipeline, upright, |b, batch| {
        let done = b.begin_block(&[]);
        Stage { pipeline, batch, done }.emit(b, shader)?;
        b.end_block();
        Ok(())
    })
}

struct Stage<'a> {
    pipeline: &'a Pipeline,
    batch: Batch,
    /// Where a batch goes that has no fragment left.
    done: Label,
}

/// What the rasteriser knows of a batch. Whatever is not needed is never computed.
struct Rasterized {
    covered: Masks,
    /// Of each sample.
    depths: Vec<Value>,
    /// As an [`Interpolator`] takes it.
    centre: [Value; 2],
    front: Value,
}

impl Stage<'_> {
    fn emit(&self, b: &mut Builder, shader: Option<(&Interface, &mut Program<'_>)>) -> Flow {
        let timing = self.pipeline.tests.map(|(_, timing)| timing);
        let found = self.rasterize(b);
        let mut alive = found.covered.clone();
        if let Some(Timing::Early | Timing::Twice) = timing {
            alive = self.test(b, &alive, &found, None, timing == Some(Timing::Early));
        }
        let Some((shader, program)) = shader else {
            self.count(b, &alive);
            return Ok(());
        };
        if matches!(timing, Some(Timing::Early | Timing::Twice)) || self.pipeline.per_sample {
            let lanes = alive.any(b);
            let some = b.any(lanes);
            let none = b.not(some);
            b.jump_if(none, self.done, &[]);
        }
        if shader.early_fragment_tests {
            self.count(b, &alive);
        }
        let outputs = self.shade(b, shader, program, &found, &alive)?;
        let kept = self.kept(b, shader, &outputs);
        alive = alive.and(b, &kept);
        if let Some(Timing::Twice | Timing::Late) = timing {
            alive = self.test(b, &alive, &found, Some(&outputs), true);
        }
        if !shader.early_fragment_tests {
            self.count(b, &alive);
        }
        self.write_colors(b, &alive, shader, &outputs);
        Ok(())
    }

    fn rasterize(&self, b: &mut Builder) -> Rasterized {
        let (samples, layout, count) = (self.batch.samples, &self.pipeline.layout, self.batch.samples.count() as usize);
        let types = [vec![Type::Bool; count + 1], vec![Type::F32; count + 2]].concat();
        let values = self.batch.either_way(b, &types, |b, pixels| {
            let (Masks(mut covered), centre, mut depths) = (pixels.covered(b), Interpolator::centre(b, pixels), vec![]);
            for (number, covered) in samples.numbers(b).into_iter().zip(&mut covered) {
                let offset = samples.offset(b, number);
                let mut at = Interpolator::new(b, centre, offset);
                depths.push(at.depth(b, pixels));
                for index in 0..layout.clip_distances {
                    let distance = Input::built_in(BuiltIn::ClipDistance, index, Type::F32);
                    let (distance, zero) = (distance.emit(b, pixels, &mut at, layout), b.f32(0.0));
                    let clipped = b.flt(distance, zero);
                    *covered = b.and_not(*covered, clipped);
                }
            }
            let mut anywhere = Interpolator::new(b, centre, None);
            let front = Input::built_in(BuiltIn::FrontFacing, 0, Type::Bool).emit(b, pixels, &mut anywhere, layout);
            [covered, vec![front], depths, centre.to_vec()].concat()
        });
        let ((covered, rest), allowed) = (values.split_at(count), b.u32(self.pipeline.state.sample_mask));
        let allowed = samples.named_by(b, allowed);
        let (covered, centre) = (Masks(covered.to_vec()).and(b, &allowed), [rest[count + 1], rest[count + 2]]);
        Rasterized { covered, depths: rest[1..=count].to_vec(), centre, front: rest[0] }
    }

    fn shade(
        &self,
        b: &mut Builder,
        shader: &Interface,
        program: &mut Program<'_>,
        found: &Rasterized,
        alive: &Masks,
    ) -> Flow<Outputs> {
        let (batch, layout) = (self.batch, &self.pipeline.layout);
        let inputs = Input::all(shader, layout);
        let offsets = [batch.samples.own_offset(b), batch.samples.centroid(b, &found.covered)];
        let types: Vec<_> = inputs.iter().map(|input| input.ty).collect();
        let values = batch.either_way(b, &types, |b, pixels| {
            // Along a span y does not change, which would not show in a value that both ways have made.
            let centre = if pixels.is_block() { Interpolator::centre(b, pixels) } else { found.centre };
            let mut points = offsets.map(|offset| Interpolator::new(b, centre, offset));
            let point = |input: &Input| usize::from(input.at_centroid && offsets[0] != offsets[1]);
            inputs.iter().map(|input| input.emit(b, pixels, &mut points[point(input)], layout)).collect()
        });
        let genuine = |b: &mut Builder, pixels: &mut Pixels| vec![pixels.genuine(b)];
        let running = if shader.uses.subgroups { batch.either_way(b, &[Type::Bool], genuine)[0] } else { b.bool(true) };
        let mut inputs =
            Inputs { batch, pipeline: self.pipeline, inputs: &inputs, values: &values, covered: &found.covered, alive };
        b.set_exact(false);
        let outputs = b.try_when(running, |b| program(b, &mut inputs));
        b.set_exact(true);
        outputs
    }

    /// The samples that the shader has not dropped.
    fn kept(&self, b: &mut Builder, shader: &Interface, outputs: &Outputs) -> Masks {
        let samples = self.batch.samples;
        let mut kept = samples.masks(b, |_, _| outputs.alive);
        if let Some(&[bits, ..]) = outputs.built_in(BuiltIn::SampleMask) {
            kept = samples.named_by(b, bits).and(b, &kept);
        }
        if let Some(alpha) = output(shader, outputs, [0, 0, 3]).filter(|_| self.pipeline.state.alpha_to_coverage) {
            let alpha = b.reinterpret(Type::F32, alpha);
            kept = samples.covered_by(b, alpha).and(b, &kept);
        }
        kept
    }

    /// Returns the samples that pass.
    fn test(
        &self,
        b: &mut Builder,
        masks: &Masks,
        found: &Rasterized,
        outputs: Option<&Outputs>,
        write: bool,
    ) -> Masks {
        let Some((state, _)) = &self.pipeline.tests else { return masks.clone() };
        let given = |built_in| outputs.and_then(|outputs| outputs.built_in(built_in)).map(|values| values[0]);
        let facing = Facing { front: found.front, reference: given(BuiltIn::FragStencilRef) };
        let surface = Surface::new(b, self.batch, DEPTH_STENCIL, state.format);
        let test = |(sample, (&mask, &depth)): (usize, (&Value, &Value))| {
            let stored = surface.load(b, sample);
            let tested = Tested::new(b, state, &stored, [mask, given(BuiltIn::FragDepth).unwrap_or(depth)], facing);
            if write && state.is_written() {
                surface.store(b, sample, tested.changed, &tested.updated, &stored);
            }
            tested.passed
        };
        Masks(masks.0.iter().zip(&found.depths).enumerate().map(test).collect())
    }

    fn write_colors(&self, b: &mut Builder, masks: &Masks, shader: &Interface, outputs: &Outputs) {
        let state = &self.pipeline.state;
        for (&location, target) in
            state.colors.iter().filter(|&(location, _)| self.pipeline.written >> location & 1 == 1)
        {
            let integer = target.format.numeric().is_integer();
            let (zero, one) = (b.u32(0), if integer { b.u32(1) } else { b.f32(1.0) });
            let sources = [0, 1].map(|index| {
                let mut color = [0, 1, 2, 3].map(|i| output(shader, outputs, [location, index, i]));
                color[3] = color[3].filter(|_| integer || !state.alpha_to_one).or(Some(one));
                color.map(|component| component.unwrap_or(zero))
            });
            let surface = Surface::new(b, self.batch, location as usize, target.format);
            Merge::new(target, state.logic_op, sources).write(b, &surface, masks);
        }
    }

    /// Adds the samples to those that have passed, if the draw counts them.
    fn count(&self, b: &mut Builder, masks: &Masks) {
        let job = self.batch.job;
        let counting = b.field(Type::I32, job, offset_of!(FragmentJob, constants.counting));
        let counting = b.alu_imm(Alu::IEq, counting, 1);
        b.when(counting, |b| {
            let (counts, all) = (Access::mutable(4).at(offset_of!(FragmentJob, passed) as i32), b.bool(true));
            let after = masks.0.iter().fold(b.read_runs(Type::I32, counts, &[job]), |before, &mask| {
                let minus_one = b.split_words(mask)[0];
                b.isub(before, minus_one)
            });
            b.write_runs(all, counts, &[job], after);
        });
    }
}

/// What the shader has written at a location, an index and a component.
fn output(shader: &Interface, outputs: &Outputs, wanted: [u32; 3]) -> Option<Value> {
    let index = shader.outputs.iter().position(|it| [it.location, it.index, it.component] == wanted);
    index.map(|index| outputs.varyings[index])
}
