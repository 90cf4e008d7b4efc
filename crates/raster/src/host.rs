//! What the rasteriser needs of its host: shaders as lane IR, and threads that call compiled code.
#![allow(unsafe_code)]

use ulpine_ir::{Builder, Value};
use ulpine_spirv::{BuiltIn, Outputs, Point, Subpass, Varying};

use crate::Upright;

/// The host has ended the work, and knows why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

pub(crate) type Flow<T = ()> = Result<T, Stopped>;

/// Emits a shader's body for one batch of lanes.
pub type Program<'a> = dyn FnMut(&mut Builder, &mut dyn Inputs) -> Result<Outputs, Stopped> + 'a;

/// The part of [`ulpine_spirv::Host`] that the fixed functions answer.
pub trait Inputs {
    /// One scalar of a built-in input.
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, component: u32) -> Value;

    /// Entry `index` of the interface's inputs, at `point` or else where it is declared to be taken.
    fn input(&mut self, b: &mut Builder, index: usize, input: &Varying, point: Option<Point>) -> Value;

    /// As [`ulpine_spirv::Host::attachment`].
    fn attachment(&mut self, _: &mut Builder, _: Subpass) -> Option<(Value, [Value; 4])> {
        None
    }
}

/// Names a compiled routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// The vertex routine of the draw that has this handle.
    Vertex(usize),
    /// Its fragment routine. If the job is the spans of an upright triangle, a routine for that will do as well.
    Fragment(usize, Option<Upright>),
    /// The [`Helper`](crate::Helper) at this index among those that the work has listed.
    Helper(usize),
}

/// One thread, ready to call routines. They take a cancel flag, a table of resources and a job.
pub trait Runner {
    /// Calls a routine with the address of its job.
    ///
    /// # Safety
    ///
    /// The job must be of the routine's kind, and its addresses valid for all that it asks for.
    unsafe fn call(&mut self, callee: Callee, job: u64) -> Result<(), Stopped>;

    /// Fails if the work has been cancelled.
    fn check(&mut self) -> Result<(), Stopped>;
}

/// Takes tasks from a shared queue until that is empty.
pub type Work<'a> = dyn Fn(&mut dyn Runner) -> Result<(), Stopped> + Sync + 'a;

/// The threads that share some work.
pub trait Crew {
    /// Calls `work` on this thread and on up to `most - 1` others, and waits for them.
    fn share(&self, most: usize, work: &Work<'_>) -> Result<(), Stopped>;
}
