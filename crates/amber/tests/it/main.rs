//! Tests of the script runner, and the project's own scripts.

mod checks;
mod encodings;
mod layouts;
mod malformed;
mod project;
mod reports;
mod shaders;
mod skips;

use std::path::Path;

use ulpine_amber::{Runner, Verdict};

fn run(script: impl AsRef<[u8]>) -> Verdict {
    Runner::default().run_bytes(script.as_ref(), Path::new("test.amber"))
}

/// The verdict in one line, such as `failed 3: the message`.
fn verdict(script: impl AsRef<[u8]>) -> String {
    let verdict = run(script);
    match verdict.problem() {
        Some(problem) => format!("{} {}: {}", verdict.name(), problem.line.unwrap_or(0), problem.message),
        None => verdict.name().into(),
    }
}

/// The verdict on these lines of AmberScript, counted from 2.
fn amber(lines: &str) -> String {
    verdict(format!("#!amber\n{lines}"))
}

#[track_caller]
fn assert_starts(verdict: String, start: &str) {
    assert!(verdict.starts_with(start), "`{verdict}` does not start with `{start}`");
}
