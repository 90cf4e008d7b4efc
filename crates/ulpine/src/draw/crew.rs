//! Runs the rasteriser's work on [`Threads`], and calls the routines that it asks for.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use ulpine_raster::{Callee, Frame, Helper, Runner, Sources, Stopped, Upright, Work};

use super::routine::Compiled;
use super::{DrawState, GraphicsRoutine};
use crate::bind::table::Table;
use crate::compile::{Kernel, Recent};
use crate::run::{Worker, with_default_float_mode};
use crate::{Bindings, Cancellation, Error, Options, Result, Threads};

/// A routine, and the tables of its vertex and fragment shader with all that those point into.
#[derive(Debug)]
pub(super) struct Bound<'a> {
    pub routine: GraphicsRoutine,
    tables: [Option<Table<'a>>; 2],
    _bindings: Bindings<'a>,
}

impl<'a> Bound<'a> {
    pub fn new(routine: &GraphicsRoutine, bindings: &Bindings<'a>) -> Result<Self> {
        let table = |stage: usize| routine.0.imports[stage].as_ref().map(|imports| imports.bind(bindings)).transpose();
        // SAFETY: only the lifetime changes. A table points into what the clones of its routine and of its
        // bindings share, which none of them changes or frees while another is alive.
        let tables =
            unsafe { std::mem::transmute::<[Option<Table<'_>>; 2], [Option<Table<'a>>; 2]>([table(0)?, table(1)?]) };
        Ok(Self { routine: routine.clone(), tables, _bindings: bindings.clone() })
    }

    /// Gives `call` the routine of the first or the second stage, and the address of its table.
    fn run<T>(&self, stage: usize, upright: Option<Upright>, call: impl FnOnce(&Kernel, u64) -> T) -> T {
        let Compiled { kernels, imports, tailor, .. } = &*self.routine.0;
        let kernel = kernels[stage].as_ref().expect("the pipeline has emitted this stage");
        match (&self.tables[stage], &imports[stage], tailor) {
            (Some(table), Some(imports), Some(tailor)) if stage == 1 => {
                tailor.choose((kernel, imports), table, upright, |kernel| call(kernel, table.address()))
            }
            (table, ..) => call(kernel, table.as_ref().map_or(0, Table::address)),
        }
    }

    /// Checks a draw with it against a frame, as [`ulpine_raster::Draw::new`] does.
    pub fn draw(
        &self,
        handle: usize,
        frame: &Frame<'_>,
        state: &DrawState,
        sources: Sources<'a>,
        vertices: Option<Range<u32>>,
    ) -> Result<ulpine_raster::Draw<'a>> {
        let pipeline = &self.routine.0.pipeline;
        Ok(with_default_float_mode(|| ulpine_raster::Draw::new(handle, pipeline, frame, state, sources, vertices))?)
    }
}

/// Finds, and on first use compiles, the routines of resolves and blits. Their results depend on no option.
pub(super) fn helpers(wanted: impl IntoIterator<Item = Helper>) -> Result<Vec<Arc<Kernel>>> {
    static KEPT: LazyLock<Recent<Helper, Arc<Kernel>>> = LazyLock::new(|| Recent::new(256));
    let compile = |helper: Helper| {
        let options = Options { lanes: Some(16), ..Options::new() };
        Kernel::compile(&format!("{helper:?}"), helper.emit(options.builder(None)?), &options).map(Arc::new)
    };
    wanted.into_iter().map(|helper| KEPT.get_or_make(helper, || with_default_float_mode(|| compile(helper)))).collect()
}

/// What a [`Callee`] can name.
#[derive(Clone, Copy)]
pub(super) struct Routines<'a> {
    /// By handle.
    pub draws: &'a [Bound<'a>],
    pub helpers: &'a [Arc<Kernel>],
    pub cancellation: Option<&'a Cancellation>,
}

impl Routines<'_> {
    /// Lends `work` the calling thread.
    pub fn here<T>(self, work: impl FnOnce(&mut dyn Runner) -> Result<T, Stopped>) -> Result<T> {
        static NEVER: LazyLock<Cancellation> = LazyLock::new(Cancellation::new);
        Worker::with(|worker| {
            let cancellation = self.cancellation.unwrap_or(&NEVER);
            let mut hand = Hand { routines: self, cancellation, worker, failure: None };
            let result = work(&mut hand);
            result.map_err(|Stopped| hand.failure.expect("only a runner stops the work"))
        })
    }

    /// Lends `work` these threads.
    pub fn on(self, threads: &Threads, work: impl FnOnce(&Crew<'_>) -> Result<(), Stopped>) -> Result<()> {
        let crew = Crew { routines: self, threads, failure: OnceLock::new() };
        _ = with_default_float_mode(|| work(&crew));
        crew.failure.into_inner().map_or_else(|| self.cancellation.map_or(Ok(()), Cancellation::check), Err)
    }
}

pub(super) struct Crew<'a> {
    routines: Routines<'a>,
    threads: &'a Threads,
    failure: OnceLock<Error>,
}

impl ulpine_raster::Crew for Crew<'_> {
    fn share(&self, most: usize, work: &Work<'_>) -> Result<(), Stopped> {
        self.threads.broadcast(most, |_| {
            if let Err(error) = self.routines.here(work) {
                _ = self.failure.set(error);
            }
        });
        self.failure.get().map_or(Ok(()), |_| Err(Stopped))
    }
}

struct Hand<'a> {
    routines: Routines<'a>,
    cancellation: &'a Cancellation,
    worker: &'a mut Worker,
    failure: Option<Error>,
}

impl Hand<'_> {
    fn keep(&mut self, result: Result<()>) -> Result<(), Stopped> {
        result.map_err(|error| {
            self.failure = Some(error);
            Stopped
        })
    }
}

impl Runner for Hand<'_> {
    unsafe fn call(&mut self, callee: Callee, job: u64) -> Result<(), Stopped> {
        let (Routines { draws, helpers, .. }, flag) = (self.routines, self.cancellation.address());
        // SAFETY: each routine takes a flag and the table that it comes with; the caller vouches for the job.
        let mut call = |kernel: &Kernel, table| unsafe { self.worker.call(kernel, flag, table, job) };
        let result = match callee {
            Callee::Vertex(handle) => draws[handle].run(0, None, call),
            Callee::Fragment(handle, upright) => draws[handle].run(1, upright, call),
            Callee::Helper(index) => call(&helpers[index], 0),
        };
        self.keep(result)?;
        self.check()
    }

    fn check(&mut self) -> Result<(), Stopped> {
        self.keep(self.cancellation.check())
    }
}
