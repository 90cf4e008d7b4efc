//! The queue: a thread that takes submissions in order, and finishes each command before the next.
//! Barriers and layout transitions therefore have nothing to do.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use ash::vk;

use crate::device::{Context, LoaderData};
use crate::error::{Error, Result, contain};
use crate::execute::{CommandBuffer, Executor};
use crate::sync::{Semaphore, Signal};

/// Sampling routines are compiled on this thread, at their first use.
const STACK_BYTES: usize = 16 << 20;

pub enum Step {
    Wait(Arc<Semaphore>, u64),
    Execute(Arc<CommandBuffer>),
    Signal(Arc<Semaphore>, u64),
    Fence(Arc<Signal>),
}

#[repr(C)]
pub struct Queue {
    loader: LoaderData,
    context: Arc<Context>,
    worker: Option<(Sender<Vec<Step>>, JoinHandle<()>)>,
}

impl Queue {
    pub fn start(context: Arc<Context>) -> Result<Self> {
        let (sender, submissions) = mpsc::channel::<Vec<Step>>();
        let shared = Arc::clone(&context);
        let work = move || {
            let mut steps = submissions.into_iter().flatten();
            if let Err(error) = steps.try_for_each(|step| contain(|| step.take(&shared))) {
                let _ = error.report();
                shared.monitor.lose_device();
            }
        };
        let thread = thread::Builder::new().name("ulpine-queue".into()).stack_size(STACK_BYTES);
        let thread = thread.spawn(work).map_err(|error| Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, error))?;
        Ok(Self { loader: LoaderData::default(), context, worker: Some((sender, thread)) })
    }

    pub fn submit(&self, steps: Vec<Step>) -> Result {
        self.context.monitor.check()?;
        let sent = self.worker.as_ref().and_then(|(sender, _)| sender.send(steps).ok());
        Ok(sent.ok_or(vk::Result::ERROR_DEVICE_LOST)?)
    }

    pub fn wait_idle(&self) -> Result {
        let fence = Arc::new(Signal::default());
        self.submit(vec![Step::Fence(Arc::clone(&fence))])?;
        self.context.monitor.wait(u64::MAX, || fence.is_set())
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // A wait that nobody will satisfy any more must not keep the thread alive.
        self.context.monitor.lose_device();
        if let Some((sender, thread)) = self.worker.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl Step {
    fn take(self, context: &Context) -> Result {
        let monitor = &context.monitor;
        match self {
            Self::Wait(semaphore, value) => {
                let reached = || semaphore.0.as_ref().is_none_or(|timeline| timeline.value() >= value);
                monitor.wait(u64::MAX, reached)?;
            }
            Self::Execute(commands) => commands.execute(&mut Executor::new(context))?,
            Self::Signal(semaphore, value) => semaphore.0.iter().for_each(|timeline| monitor.set(timeline, value)),
            Self::Fence(fence) => monitor.set(&fence, 1),
        }
        Ok(())
    }
}
