//! A pool of command buffers or descriptor sets: it only owns them, and never runs out.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::sync::lock;

pub struct Pool<T>(Mutex<HashMap<u64, Arc<T>>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// Returns the member's address, which is its handle.
    pub fn add(&self, member: T) -> u64 {
        let member = Arc::new(member);
        let address = Arc::as_ptr(&member).expose_provenance() as u64;
        lock(&self.0).insert(address, member);
        address
    }

    pub fn remove(&self, address: u64) {
        lock(&self.0).remove(&address);
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    pub fn for_each(&self, visit: impl Fn(&T)) {
        lock(&self.0).values().for_each(|member| visit(member));
    }
}
