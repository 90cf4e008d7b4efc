//! Calls the fragment routine.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use super::staging;
use crate::Result;
use crate::bind::table::Table;
use crate::draw::Draw;
use crate::draw::abi::{FragmentJob, Span, address_of};
use crate::run::Worker;

/// A thread's way into the fragment routine of a draw.
pub(super) struct Caller<'a> {
    draw: &'a Draw<'a>,
    worker: &'a mut Worker,
    pub job: FragmentJob,
}

impl<'a> Caller<'a> {
    pub fn new(draw: &'a Draw<'a>, worker: &'a mut Worker) -> Self {
        let state = &draw.state;
        let [near, far] = state.viewport.filter(|_| state.depth_clamp).map_or([0.0, 1.0], |it| it.depth);
        let mut job = FragmentJob {
            spans: 0,
            spans_end: 0,
            quads: 0,
            planes: 0,
            surfaces: Default::default(),
            blend_constants: state.blend_constants,
            depth_clamp: [near.min(far).max(0.0), near.max(far).min(1.0)],
            depth_bounds: state.depth_bounds,
            stencil: state.stencil.map(|it| [it.reference, it.compare_mask, it.write_mask].map(u32::from)),
            view_index: state.view_index,
            counting: draw.passed.is_some().into(),
            passed: [0; _],
        };
        staging::point_at_targets(&draw.frame, &mut job);
        Self { draw, worker, job }
    }

    /// Takes the fields of a [`FragmentJob`] that change from call to call.
    pub fn call(&mut self, spans: &[Span], quads: u64, planes: u64) -> Result<()> {
        let Self { draw, worker, job } = self;
        let spans = spans.as_ptr_range();
        (job.spans, job.spans_end) = (address_of(spans.start), address_of(spans.end));
        (job.quads, job.planes) = (quads, planes);
        let (flag, table) = (draw.cancellation.address(), draw.tables[1].as_ref().map_or(0, Table::address));
        // SAFETY: the routine takes a flag, this table and a job. The rasteriser keeps to the frame, which
        // every target has been checked against, and stages the quads that reach beyond it.
        unsafe { worker.call(&draw.routine.fragment.0, flag, table, address_of(std::ptr::from_mut(job)))? };
        draw.cancellation.check()
    }

    /// Hands on the count of fragments that have passed, before it can overflow.
    pub fn report_passed(&mut self) {
        if let Some(total) = self.draw.passed {
            let counts = std::mem::replace(&mut self.job.passed, [0; _]);
            total.fetch_add(counts.into_iter().map(u64::from).sum(), Relaxed);
        }
    }
}
