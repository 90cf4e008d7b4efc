//! Calls the fragment routine.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use super::canvas::Canvas;
use crate::abi::{FragmentJob, Plane, Span, address_of};
use crate::host::Flow;
use crate::{Callee, Draw, Frame, Runner, Upright};

/// A thread's way into the fragment routine of a draw, on one tile.
pub(super) struct Caller<'a> {
    draw: &'a Draw<'a>,
    frame: &'a Frame<'a>,
    runner: &'a mut dyn Runner,
    pub job: &'a mut FragmentJob,
}

impl<'a> Caller<'a> {
    pub fn new(
        draw: &'a Draw<'a>,
        frame: &'a Frame<'a>,
        canvas: &'a mut Canvas,
        job: &'a mut FragmentJob,
        runner: &'a mut dyn Runner,
    ) -> Self {
        job.constants = draw.constants();
        canvas.lend(frame, &mut job.surfaces);
        if draw.sources.passed.is_some() {
            job.passed.fill(0);
        }
        Self { draw, frame, runner, job }
    }

    /// Takes the fields of a [`FragmentJob`] that change from call to call.
    pub fn call(&mut self, spans: &[Span], quads: u64, planes: u64, upright: Option<Upright>) -> Flow {
        let Self { draw, frame, runner, job } = self;
        let (spans, first) = (spans.as_ptr_range(), job.surfaces);
        (job.spans, job.spans_end) = (address_of(spans.start), address_of(spans.end));
        (job.quads, job.planes) = (quads, planes);
        for sample in (0..if draw.pipeline.per_sample { draw.pipeline.state.samples } else { 1 }).rev() {
            job.sample = sample;
            for target in frame.attachments.iter().filter(|_| draw.pipeline.per_sample) {
                let offset = target.stack.of(sample as usize).start * size_of::<Plane>();
                job.surfaces[target.index] = first[target.index] + offset as u64;
            }
            // SAFETY: the draw was admitted to the frame, so the canvas has the planes that the routine uses,
            // and every span and quad has its place in those.
            unsafe { runner.call(Callee::Fragment(draw.handle, upright), address_of(std::ptr::from_mut(*job)))? };
        }
        if let Some(total) = draw.sources.passed {
            let counts = std::mem::replace(&mut job.passed, [0; _]);
            total.fetch_add(counts.into_iter().map(u64::from).sum(), Relaxed);
        }
        Ok(())
    }
}
