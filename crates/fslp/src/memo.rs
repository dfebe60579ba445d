//! Memoised recursion that keeps its stack on the heap, since a grammar may be millions of rules deep.
//!
//! A step that needs the value of another key asks for it with [`Memo::need`] and `?`. If the value
//! is not known yet, the step stops, and is run again from its beginning once it is. So whatever a
//! step does before its last `need` must be harmless to repeat.

use std::hash::Hash;

use tree_core::{Context, HashMap, Limit, LimitError};

/// The least that a step takes, which looks up a few keys and stores one.
const WORK_PER_STEP: u64 = 30;

/// Why a step gives no value.
pub(crate) enum Stop<K> {
    /// It needs the value of this key first.
    Needs(K),
    /// The whole computation is given up.
    Limit(LimitError),
}

impl<K> From<LimitError> for Stop<K> {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

/// The values that are known. The dependencies between keys must have no cycle.
pub(crate) struct Memo<K, V> {
    values: HashMap<K, V>,
    /// The work for all goals so far.
    work: u64,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self { values: HashMap::default(), work: 0 }
    }
}

impl<K: Copy + Eq + Hash, V> Memo<K, V> {
    /// The value of `key`, or else a request for it.
    pub(crate) fn need(&self, key: K) -> Result<&V, Stop<K>> {
        self.values.get(&key).ok_or(Stop::Needs(key))
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// The value of `goal`, where `step` computes the value of a key from those that are known.
    pub(crate) fn solve(
        &mut self,
        goal: K,
        context: &Context,
        mut step: impl FnMut(K, &Self) -> Result<V, Stop<K>>,
    ) -> Result<&V, LimitError> {
        let mut waiting = Vec::new();
        if !self.values.contains_key(&goal) {
            waiting.push(goal);
        }
        while let Some(&key) = waiting.last() {
            self.work += WORK_PER_STEP;
            context.check(Limit::Work, self.work, "this job on a grammar")?;
            match step(key, self) {
                Ok(value) => {
                    self.values.insert(key, value);
                    waiting.pop();
                }
                Err(Stop::Needs(missing)) => waiting.push(missing),
                Err(Stop::Limit(error)) => return Err(error),
            }
        }
        Ok(&self.values[&goal])
    }
}
