//! Keeps the routines that were used last.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashlink::LruCache;

use crate::draw::{GraphicsRoutine, PipelineState};
use crate::{ComputeRoutine, Options, Result, Shader};

/// A bounded cache of routines, keyed by the module's contents, the entry point, the
/// specialisation, the pipeline state and the options. It can be shared between threads.
///
/// A routine's code is freed once the cache has evicted it and the last handle is dropped.
#[derive(Debug)]
pub struct Cache {
    compute: Recent<(Shader, Options), ComputeRoutine>,
    graphics: Recent<(Shader, Option<Shader>, PipelineState, Options), GraphicsRoutine>,
}

impl Cache {
    /// A cache that keeps the `capacity` most recently used routines of each kind.
    pub fn new(capacity: usize) -> Self {
        Self { compute: Recent::new(capacity), graphics: Recent::new(capacity) }
    }

    /// [`ComputeRoutine::compile`], unless the cache has the result.
    pub fn compute(&self, shader: &Shader, options: &Options) -> Result<ComputeRoutine> {
        let key = (shader.clone(), options.clone());
        self.compute.get_or_make(key, || ComputeRoutine::compile(shader, options))
    }

    /// [`GraphicsRoutine::compile`], unless the cache has the result.
    pub fn graphics(
        &self,
        vertex: &Shader,
        fragment: Option<&Shader>,
        state: &PipelineState,
        options: &Options,
    ) -> Result<GraphicsRoutine> {
        let key = (vertex.clone(), fragment.cloned(), state.clone(), options.clone());
        self.graphics.get_or_make(key, || GraphicsRoutine::compile(vertex, fragment, state, options))
    }

    /// What [`compute`](Self::compute) would return without compiling.
    pub fn find_compute(&self, shader: &Shader, options: &Options) -> Option<ComputeRoutine> {
        self.compute.get(&(shader.clone(), options.clone()))
    }

    /// What [`graphics`](Self::graphics) would return without compiling.
    pub fn find_graphics(
        &self,
        vertex: &Shader,
        fragment: Option<&Shader>,
        state: &PipelineState,
        options: &Options,
    ) -> Option<GraphicsRoutine> {
        self.graphics.get(&(vertex.clone(), fragment.cloned(), state.clone(), options.clone()))
    }
}

/// A thread-safe map that forgets its least recently used entry when full.
#[derive(Debug)]
pub(crate) struct Recent<K, V>(Mutex<LruCache<K, V>>);

impl<K: Hash + Eq, V: Clone> Recent<K, V> {
    pub(crate) fn new(capacity: usize) -> Self {
        Self(Mutex::new(LruCache::new(capacity)))
    }

    fn get(&self, key: &K) -> Option<V> {
        self.lock().get(key).cloned()
    }

    /// `make` runs outside the lock, so that threads compile in parallel. Two that miss the same
    /// key at once both make it.
    pub(crate) fn get_or_make(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        if let Some(value) = self.get(&key) {
            return Ok(value);
        }
        let value = make()?;
        self.lock().insert(key, value.clone());
        Ok(value)
    }

    fn lock(&self) -> MutexGuard<'_, LruCache<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::Recent;

    #[test]
    fn the_least_recently_used_entry_goes() {
        let recent = Recent::new(2);
        let get = |key: char, fresh: u32| recent.get_or_make(key, || Ok(fresh)).unwrap();
        assert_eq!([get('a', 1), get('b', 2), get('a', 3), get('c', 4)], [1, 2, 1, 4]);
        assert_eq!([get('a', 5), get('b', 6)], [1, 6]);
    }
}
