//! Compiles a busy shader again, for the formats and samplers that it meets.
//!
//! Vulkan binds those after a pipeline is made, so the first routine calls out for every image instruction. The
//! second has the short ones inline. Both give the same bits, so it does not matter when one takes over.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use ulpine_image::States;
use ulpine_ir::Function;

use super::Kernel;
use crate::bind::table::Table;
use crate::host::{Imports, Known};
use crate::run::{on_own_stack, with_default_float_mode};
use crate::{Options, Result};

/// A routine is compiled again once it has run this many times as long as it took to compile. So a wasted attempt
/// costs about as much as the time before it, at worst.
const PATIENCE: u64 = 4;
/// How many sets of states a routine is timed with. Any further ones keep the first routine.
const VARIANTS: usize = 8;

/// Emits a routine that can stand in for the first wherever the states hold.
type Emit = dyn Fn(&Options, &Known) -> Result<(Function, Imports)> + Send + Sync;

pub(crate) struct Tailor {
    emit: Box<Emit>,
    options: Options,
    /// In nanoseconds.
    patience: u64,
    variants: [OnceLock<Variant>; VARIANTS],
}

#[derive(Debug, Default)]
struct Variant {
    /// One for each of [`Imports::pairs`].
    states: Vec<States>,
    /// The nanoseconds that the first routine has run with them.
    spent: AtomicU64,
    is_claimed: AtomicBool,
    /// `None` inside if nothing is to be gained, or no equal of the first could be compiled.
    second: OnceLock<Option<(Kernel, Imports)>>,
}

impl Tailor {
    /// For a first routine that has been compiled since `start`, if it can gain.
    pub(crate) fn new(
        imports: &Imports,
        options: &Options,
        start: Instant,
        emit: impl Fn(&Options, &Known) -> Result<(Function, Imports)> + Send + Sync + 'static,
    ) -> Option<Box<Self>> {
        let patience = if options.tailor_at_once { 0 } else { PATIENCE * nanoseconds_since(start) };
        // A checker would report each finding once for each routine.
        let can_gain = !imports.pairs().is_empty() && options.checker.is_none();
        can_gain.then(|| {
            Box::new(Self { emit: Box::new(emit), options: options.clone(), patience, variants: Default::default() })
        })
    }

    /// Gives `run` the best routine for a table of the `first`. The thread that finds the second due compiles it,
    /// while the others go on with the first.
    pub(crate) fn choose<T>(
        &self,
        first: &Kernel,
        imports: &Imports,
        table: &Table<'_>,
        run: impl FnOnce(&Kernel) -> T,
    ) -> T {
        let Some(variant) = self.variant(imports, table) else { return run(first) };
        let is_due = !variant.is_claimed.load(Relaxed) && variant.spent.load(Relaxed) >= self.patience;
        if is_due && !variant.is_claimed.swap(true, Relaxed) {
            variant.second.get_or_init(|| self.compile(first, &imports.worth_knowing(&variant.states)));
        }
        if let Some(second) = variant.second.get() {
            return run(second.as_ref().map_or(first, |(kernel, _)| kernel));
        }
        let start = Instant::now();
        let result = run(first);
        variant.spent.fetch_add(nanoseconds_since(start), Relaxed);
        result
    }

    #[cfg(feature = "testing")]
    pub(crate) fn count(&self) -> usize {
        self.variants.iter().filter_map(|slot| slot.get()?.second.get()?.as_ref()).count()
    }

    fn variant(&self, imports: &Imports, table: &Table<'_>) -> Option<&Variant> {
        let states = || imports.states(table);
        let new = || Variant { states: states().collect(), ..Variant::default() };
        self.variants.iter().map(|slot| slot.get_or_init(new)).find(|known| states().eq(known.states.iter().copied()))
    }

    fn compile(&self, first: &Kernel, known: &Known) -> Option<(Kernel, Imports)> {
        if known.is_empty() {
            return None;
        }
        let compile = || {
            let (function, imports) = (self.emit)(&self.options, known)?;
            let name = format!("tailored:{}", imports.shader().name());
            Ok((Kernel::compile_like(&name, function, &self.options, Some(&first.unrolling))?, imports))
        };
        on_own_stack(|| with_default_float_mode(compile)).ok().filter(|(second, _)| second.unrolling == first.unrolling)
    }
}

impl fmt::Debug for Tailor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.variants.iter().filter_map(OnceLock::get)).finish()
    }
}

fn nanoseconds_since(start: Instant) -> u64 {
    start.elapsed().as_nanos() as u64
}
