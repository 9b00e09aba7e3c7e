//! A cache of decoded values that is bounded in bytes.

use std::hash::Hash;
use std::sync::Arc;

use foldhash::fast::RandomState;
use quick_cache::sync::DefaultLifecycle;
use quick_cache::{OptionsBuilder, Weighter};

use crate::base::error::Result;

/// The cache's own bookkeeping for one entry, with the allocator's.
const ENTRY_BYTES: usize = 128;
/// A value must fit in one shard, and a hub's subsequence may take tens of megabytes.
const SHARD_BYTES: usize = 256 << 20;

pub trait Weigh {
    fn bytes(&self) -> usize;
}

impl<T> Weigh for [T] {
    fn bytes(&self) -> usize {
        size_of_val(self)
    }
}

#[derive(Clone)]
struct ByBytes;

impl<K, V: Weigh + ?Sized> Weighter<K, Arc<V>> for ByBytes {
    fn weight(&self, _: &K, value: &Arc<V>) -> u64 {
        (value.bytes() + ENTRY_BYTES) as u64
    }
}

pub struct Cache<K, V: ?Sized>(quick_cache::sync::Cache<K, Arc<V>, ByBytes, RandomState>);

impl<K: Eq + Hash + Clone, V: Weigh + ?Sized> Cache<K, V> {
    pub fn new(bytes: usize) -> Self {
        let (items, capacity) = (bytes / 4096 + 1, bytes as u64 + 1);
        let (hasher, lifecycle) = (RandomState::default(), DefaultLifecycle::default());
        let mut options = OptionsBuilder::new();
        options.shards(bytes / SHARD_BYTES + 1).estimated_items_capacity(items).weight_capacity(capacity);
        Self(match options.build() {
            Ok(options) => quick_cache::sync::Cache::with_options(options, ByBytes, hasher, lifecycle),
            Err(_) => quick_cache::sync::Cache::with(items, capacity, ByBytes, hasher, lifecycle),
        })
    }

    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        self.0.get(key)
    }

    pub fn insert(&self, key: K, value: impl Into<Arc<V>>) -> Arc<V> {
        let value = value.into();
        self.0.insert(key, value.clone());
        value
    }

    pub fn get_or_read<T: Into<Arc<V>>>(&self, key: K, read: impl FnOnce() -> Result<T>) -> Result<Arc<V>> {
        match self.get(&key) {
            Some(value) => Ok(value),
            None => Ok(self.insert(key, read()?)),
        }
    }
}
