//! Carries out the commands of a script.

mod clear;
mod draw;
mod programs;
mod resources;

use std::mem;
use std::time::Duration;

use ulpine::{Cancellation, Dispatch, Threads};

use self::clear::ClearValues;
use self::programs::Programs;
use self::resources::Resources;
use crate::problem::Result;
use crate::script::{Action, Buffers, Command, Script};
use crate::suite::Runner;

pub(crate) fn run(mut script: Script, runner: &Runner) -> Result<()> {
    script.size_images()?;
    let buffers = mem::take(&mut script.buffers);
    let mut engine = Engine {
        programs: Programs::new(&script, &runner.options)?,
        clears: vec![ClearValues::default(); script.pipelines.len()],
        timeout: script.timeout.unwrap_or(runner.timeout),
        threads: &runner.threads,
        script: &script,
        buffers,
    };
    engine.run(&script.commands)
}

struct Engine<'a> {
    script: &'a Script,
    buffers: Buffers,
    programs: Programs,
    /// Of each pipeline.
    clears: Vec<ClearValues>,
    threads: &'a Threads,
    timeout: Duration,
}

impl Engine<'_> {
    fn run(&mut self, commands: &[Command]) -> Result<()> {
        commands.iter().try_for_each(|it| self.perform(&it.action).map_err(|problem| problem.at(it.line)))
    }

    fn perform(&mut self, action: &Action) -> Result<()> {
        match *action {
            Action::Dispatch { pipeline, groups } => self.dispatch(pipeline, groups),
            Action::Draw { pipeline, shape } => self.draw(pipeline, shape),
            Action::SetClear { pipeline, value } => {
                self.clears[pipeline].set(value);
                Ok(())
            }
            Action::Clear { pipeline } => {
                self.clears[pipeline].apply(&self.script.pipelines[pipeline], &mut self.buffers)
            }
            Action::Write { buffer, offset, ref bytes } => {
                self.buffers[buffer].write(offset, bytes)?;
                self.buffers.check_size()
            }
            Action::Copy { from, to } => self.buffers.copy(from, to),
            Action::Check { buffer, ref check } => check.run(&self.buffers[buffer], &self.buffers),
            Action::Repeat { count, ref body } => (0..count).try_for_each(|_| self.run(body)),
        }
    }

    fn dispatch(&mut self, index: usize, groups: [u32; 3]) -> Result<()> {
        let routine = self.programs.compute(index)?;
        let bindings = Resources::new(&mut self.buffers).bindings(&self.script.pipelines[index])?;
        let dispatch = Dispatch::new(&routine, &bindings, groups)?;
        Ok(Cancellation::within(self.timeout, |stop| dispatch.cancellation(stop).run(self.threads))?)
    }
}
