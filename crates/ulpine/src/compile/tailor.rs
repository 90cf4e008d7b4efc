//! Compiles a busy shader again, for the formats and samplers that it meets, and for upright triangles.
//!
//! Vulkan binds images after a pipeline is made, so the first routine calls out for every image instruction. The
//! second has the short ones inline. Both give the same bits, so it does not matter when one takes over.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use ulpine_image::States;
use ulpine_ir::Function;
use ulpine_raster::Upright;

use super::Kernel;
use crate::bind::table::Table;
use crate::host::{Imports, Known};
use crate::run::{on_own_stack, with_default_float_mode};
use crate::{Options, Result};

/// A routine is compiled again once it has run this many times as long as it took to compile. So a wasted attempt
/// costs about as much as the time before it, at worst.
const PATIENCE: u64 = 4;

/// The cases that a routine is timed with. Any further ones get no code of their own.
type Variants = [OnceLock<Box<Variant>>; 8];

/// Emits a routine that can stand in for the first wherever the states hold, and the triangle is like that.
type Emit = dyn Fn(&Options, &Known, Option<Upright>) -> Result<(Function, Imports)> + Send + Sync;

pub(crate) struct Tailor {
    emit: Box<Emit>,
    options: Options,
    /// In nanoseconds.
    patience: u64,
    general: Variants,
    upright: Variants,
}

#[derive(Debug, Default)]
struct Variant {
    /// One for each of [`Imports::pairs`].
    states: Vec<States>,
    upright: Option<Upright>,
    /// The nanoseconds that other code has run in its place.
    spent: AtomicU64,
    is_claimed: AtomicBool,
    /// `None` inside if nothing is to be gained, or no equal of the first could be compiled.
    second: OnceLock<Option<(Kernel, Imports)>>,
}

impl Tailor {
    /// For a first routine that has been compiled since `start`.
    pub(crate) fn new(
        options: &Options,
        start: Instant,
        emit: impl Fn(&Options, &Known, Option<Upright>) -> Result<(Function, Imports)> + Send + Sync + 'static,
    ) -> Option<Box<Self>> {
        let patience = if options.tailor_at_once { 0 } else { PATIENCE * nanoseconds_since(start) };
        let (emit, [general, upright]) = (Box::new(emit), Default::default());
        // A checker would report each finding once for each routine.
        options.checker.is_none().then(|| Box::new(Self { emit, options: options.clone(), patience, general, upright }))
    }

    /// Gives `run` the best routine for a table of the `first`. The thread that finds a second due compiles it,
    /// while the others go on with what there is.
    pub(crate) fn choose<T>(
        &self,
        (first, imports): (&Kernel, &Imports),
        table: &Table<'_>,
        upright: Option<Upright>,
        run: impl FnOnce(&Kernel) -> T,
    ) -> T {
        let special = upright.and_then(|_| find(&self.upright, imports, table, upright));
        if let Some(kernel) = special.and_then(|variant| self.second(variant, first, imports)) {
            return run(kernel);
        }
        let general = (!imports.pairs().is_empty()).then(|| find(&self.general, imports, table, None)).flatten();
        let waiting = [special, general].into_iter().flatten().find(|variant| variant.second.get().is_none());
        let kernel = general.and_then(|variant| self.second(variant, first, imports)).unwrap_or(first);
        let Some(waiting) = waiting else { return run(kernel) };
        let start = Instant::now();
        let result = run(kernel);
        waiting.spent.fetch_add(nanoseconds_since(start), Relaxed);
        result
    }

    #[cfg(feature = "testing")]
    pub(crate) fn count(&self) -> usize {
        self.variants().filter_map(|variant| variant.second.get()?.as_ref()).count()
    }

    fn variants(&self) -> impl Iterator<Item = &Variant> {
        self.general.iter().chain(&self.upright).filter_map(|slot| slot.get().map(Box::as_ref))
    }

    /// The variant's own routine, which is compiled now if it is due.
    fn second<'v>(&self, variant: &'v Variant, first: &Kernel, imports: &Imports) -> Option<&'v Kernel> {
        let is_due = !variant.is_claimed.load(Relaxed) && variant.spent.load(Relaxed) >= self.patience;
        if is_due && !variant.is_claimed.swap(true, Relaxed) {
            let known = imports.worth_knowing(&variant.states);
            variant.second.get_or_init(|| self.compile(first, &known, variant.upright));
        }
        variant.second.get()?.as_ref().map(|(kernel, _)| kernel)
    }

    fn compile(&self, first: &Kernel, known: &Known, upright: Option<Upright>) -> Option<(Kernel, Imports)> {
        if known.is_empty() && upright.is_none() {
            return None;
        }
        let compile = || {
            let (function, imports) = (self.emit)(&self.options, known, upright)?;
            let name = format!("tailored:{}", imports.shader().name());
            Ok((Kernel::compile_like(&name, function, &self.options, Some(&first.unrolling))?, imports))
        };
        on_own_stack(|| with_default_float_mode(compile)).ok().filter(|(second, _)| second.unrolling == first.unrolling)
    }
}

/// The variant for this case, which is added if there is room.
fn find<'v>(
    variants: &'v Variants,
    imports: &Imports,
    table: &Table<'_>,
    upright: Option<Upright>,
) -> Option<&'v Variant> {
    let states = || imports.states(table);
    let new = || Box::new(Variant { states: states().collect(), upright, ..Variant::default() });
    let fits = |known: &&Variant| known.upright == upright && states().eq(known.states.iter().copied());
    variants.iter().map(|slot| slot.get_or_init(new).as_ref()).find(fits)
}

impl fmt::Debug for Tailor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.variants()).finish()
    }
}

fn nanoseconds_since(start: Instant) -> u64 {
    start.elapsed().as_nanos() as u64
}
