//! The regions that every stage puts around a shader.
//!
//! A shader that fails leaves regions of its own open, so nothing is emitted after an error.

use ulpine_ir::{Builder, Value};

use crate::Result;

/// Emits `body` for the lanes of `mask`. In the others its values are unspecified.
pub(crate) fn only_in<T>(b: &mut Builder, mask: Value, body: impl FnOnce(&mut Builder) -> Result<T>) -> Result<T> {
    let (idle, done) = (b.not(mask), b.begin_block(&[]));
    b.jump_if(idle, done, &[]);
    let result = body(b)?;
    b.end_block();
    Ok(result)
}

/// Emits `body` for `start`, which is below `end`, and for each further `step` that is.
pub(crate) fn repeat<T>(
    b: &mut Builder,
    [start, end, step]: [Value; 3],
    body: impl FnOnce(&mut Builder, Value) -> Result<T>,
) -> Result<T> {
    let done = b.begin_block(&[]);
    let counter = b.begin_loop(&[start])[0];
    let result = body(b, counter)?;
    let next = b.iadd(counter, step);
    let finished = b.ule(end, next);
    b.jump_if(finished, done, &[]);
    b.end_loop(&[next]);
    b.end_block();
    Ok(result)
}
