//! What a back end hands back.

use std::any::Any;
use std::fmt;

/// How every routine, and everything that a routine calls, is entered.
///
/// `scratch` is private to the call and starts with a [`Frame`](crate::Frame). In a
/// [cancellable](crate::Builder::make_cancellable) routine `a` is the address of an `AtomicU32`.
pub type Entry = unsafe extern "C" fn(scratch: *mut u8, a: u64, b: u64, c: u64);

/// Machine code. Dropping it frees the memory that it lives in.
pub struct Code {
    /// Its first instruction; valid as long as this lives.
    pub entry: Entry,
    /// Its length in bytes.
    pub size: usize,
    /// The bytes of stack that a call needs, not counting what it calls.
    pub stack_size: usize,
    /// Whatever keeps the code mapped.
    pub memory: Box<dyn Any + Send + Sync>,
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes of code at {:p}", self.size, self.entry)
    }
}
