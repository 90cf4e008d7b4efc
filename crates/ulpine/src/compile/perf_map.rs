//! Tells Linux's `perf` the names of generated code.

use std::fs::OpenOptions;
use std::io::Write;

/// Appends a line to this process's map. Profiling is an aid, so a failure is ignored.
pub(super) fn record(name: &str, start: usize, len: usize) {
    let line = format!("{start:x} {len:x} {name}\n");
    let path = format!("/tmp/perf-{}.map", std::process::id());
    if let Ok(mut file) = OpenOptions::new().create(true).append(true).open(path) {
        _ = file.write_all(line.as_bytes());
    }
}
