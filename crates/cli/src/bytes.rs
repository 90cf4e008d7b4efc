//! The memory that the command lends to shaders.

use std::ops::{Deref, DerefMut};

use crate::failure::{Failure, Result};

const CACHE_LINE: usize = 64;

/// Bytes that start on a cache line, as a driver's would, and whose pages have been touched, so
/// that a timed run does not pay for mapping them.
pub struct Bytes {
    padded: Vec<u8>,
    start: usize,
}

impl Bytes {
    pub fn zeros(len: usize) -> Result<Self> {
        let mut padded = Vec::<u8>::new();
        (padded.try_reserve_exact(len.saturating_add(CACHE_LINE)))
            .map_err(|_| Failure::failed(format!("cannot allocate {len} bytes")))?;
        let start = padded.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        padded.resize(start + len, 0);
        Ok(Self { padded, start })
    }

    pub fn copy_of(bytes: &[u8]) -> Result<Self> {
        let mut copy = Self::zeros(bytes.len())?;
        copy.copy_from_slice(bytes);
        Ok(copy)
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.padded[self.start..]
    }
}

impl DerefMut for Bytes {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.padded[self.start..]
    }
}
