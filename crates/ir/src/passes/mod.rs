//! The passes, and the order in which they run.
//!
//! Folding, simplification and value numbering are not among them: the [`Builder`](crate::Builder) does
//! those whenever a pass copies the function.

mod addresses;
mod arrays;
mod cancel;
mod cells;
mod copies;
mod dead_code;
mod extremes;
mod hoist;
mod indices;
mod legalize;
mod math;
mod memory;
mod predicate;
mod rare;
mod rewrite;
mod schedule;
mod sink;
mod ssa;
mod tabulate;
mod unroll;
mod zeros;

pub use unroll::Unrolling;

use crate::{Function, Op, verify, verify_final};

/// What the optimiser may do.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Allows `x + 0` to become `x` and `x * 0` to become 0, where instructions are not exact, and either zero to
    /// be the minimum of both.
    pub drop_zeros: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { drop_zeros: true }
    }
}

/// How often unrolling may feed promotion to registers, and the reverse.
const ROUNDS: usize = 4;
/// How many calls deep an array is passed on without being copied.
const COPIES_OF_COPIES: usize = 8;

/// Brings a function to the final form.
pub fn optimize(function: Function, settings: Settings) -> Function {
    optimize_like(function, settings, None).0
}

/// [`optimize`], which also tells which loops it has unrolled, and tries to unroll those that `model` names.
///
/// Unrolling makes constants, and so decides which zeros are dropped. Two forms of one shader give the same bits
/// only if they agree in it.
pub fn optimize_like(function: Function, settings: Settings, model: Option<&Unrolling>) -> (Function, Unrolling) {
    let (mut p, mut unrolling) = (Pipeline::new(function), Unrolling::default());

    for _ in 0..COPIES_OF_COPIES {
        if !p.run("copies", copies::run) {
            break;
        }
    }

    // Find every constant, since what follows chooses its code by them.
    p.run("ssa", ssa::run);
    for _ in 0..ROUNDS {
        if !(p.run("unroll", |function| unroll::run(function, &mut unrolling, model)) | p.run("ssa", ssa::run)) {
            break;
        }
    }
    if p.run("arrays", arrays::run) {
        p.run("ssa", ssa::run);
    }

    if settings.drop_zeros {
        p.run("zeros", zeros::run);
        p.run("extremes", extremes::run);
    }
    p.run("lower math", math::lower);
    p.run("legalize", legalize::run);

    // Turn what each invocation does into what a vector of them does.
    p.run("addresses", addresses::run);
    p.run("indices", indices::run);
    p.run("predicate", predicate::run);
    p.run("ssa", ssa::run);
    p.run("memory", memory::run);
    p.run("hoist", hoist::run);
    if p.run("cells", cells::run) {
        p.run("hoist", hoist::run);
    }
    p.run("tabulate", tabulate::run);
    p.run("rare", rare::run);
    p.run("cancel", cancel::run);
    p.run("sink", sink::run);
    p.run("schedule", schedule::run);

    if cfg!(debug_assertions) {
        p.check("all passes", verify_final);
    }
    (p.function, unrolling)
}

/// Lowers the transcendental functions and does nothing else, so that the interpreter can run a
/// function from [`Builder::verbatim`](crate::Builder::verbatim) as it was written.
pub fn lower_only(function: Function) -> Function {
    math::lower(&function).unwrap_or(function)
}

struct Pipeline {
    function: Function,
}

impl Pipeline {
    fn new(mut function: Function) -> Self {
        function.verbatim = false;
        let pipeline = Pipeline { function };
        pipeline.inspect("the builder");
        pipeline
    }

    /// Runs a pass, which gives `None` if it finds nothing to do, and sweeps up. Returns whether it changed anything.
    fn run(&mut self, name: &str, pass: impl FnOnce(&Function) -> Option<Function>) -> bool {
        let Some(changed) = pass(&self.function) else { return false };
        self.function = changed;
        dead_code::run(&mut self.function);
        self.inspect(name);
        true
    }

    /// In debug builds: verifies, and prints the function if `ULPINE_PASSES` is set.
    fn inspect(&self, culprit: &str) {
        if cfg!(debug_assertions) {
            if std::env::var_os("ULPINE_PASSES").is_some() {
                eprintln!("after {culprit}: {}", self.function);
            }
            self.check(culprit, verify);
        }
    }

    fn check(&self, culprit: &str, verifier: fn(&Function) -> Result<(), String>) {
        if let Err(complaint) = verifier(&self.function) {
            panic!("broken IR after {culprit}: {complaint}\n{}", self.function);
        }
    }
}

/// Roughly how many vector instructions an operation comes to.
fn cost(op: Op) -> usize {
    use crate::Alu;
    match op {
        Op::Block | Op::End | Op::Phi | Op::Jump(_) | Op::Active | Op::Var(_) | Op::Alu(Alu::Bitcast | Alu::Rarely) => {
            0
        }
        Op::Alu(Alu::FDiv | Alu::Sqrt) | Op::Load(_) | Op::Store(_) => 4,
        Op::Math(..) | Op::Alu(Alu::UDiv) | Op::Gather(_) | Op::Scatter(_) => 16,
        Op::Call => 32,
        _ => 1,
    }
}
