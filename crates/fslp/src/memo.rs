//! Recursion on demand, without the stack.

use std::hash::Hash;

use tree_core::HashMap;

/// The values that are known. The dependencies between keys must have no cycle.
pub(crate) struct Memo<K, V>(HashMap<K, V>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<K: Copy + Eq + Hash, V> Memo<K, V> {
    /// The value of `key`, or else the key as what is missing.
    pub(crate) fn need(&self, key: K) -> Result<&V, K> {
        self.0.get(&key).ok_or(key)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The value of `goal`. `step` gives a key's value, or a key that it lacks, and is then asked again.
    pub(crate) fn solve(&mut self, goal: K, mut step: impl FnMut(K, &Self) -> Result<V, K>) -> &V {
        let mut waiting = Vec::from_iter(self.need(goal).err());
        while let Some(&key) = waiting.last() {
            match step(key, self) {
                Ok(value) => _ = (self.0.insert(key, value), waiting.pop()),
                Err(missing) => waiting.push(missing),
            }
        }
        &self.0[&goal]
    }
}
