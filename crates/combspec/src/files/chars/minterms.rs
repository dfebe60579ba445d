//! Minterms: the largest sets of characters that none of some given sets divides.
//!
//! An automaton over minterms has a few letters where one over characters would have a million.

use tree_core::automata::Regex;
use tree_core::{Context, HashMap, IndexSet, LimitError, WorkMeter};

use super::set::CharSet;

/// Elementary steps to look an interval up in a hash table.
const WORK_PER_INTERVAL: u64 = 20;

tree_core::id_type! {
    /// Characters that lie in the same ones of the given sets.
    pub(crate) struct Minterm;
}

/// A partition of all characters. The minterms are numbered in the order of their first characters.
#[derive(Clone, Debug)]
pub(crate) struct Minterms {
    /// Where each interval starts. The intervals cover all code points, and no given set divides one.
    starts: Vec<u32>,
    /// By interval.
    owners: Vec<Minterm>,
    /// By minterm.
    sets: Vec<CharSet>,
}

impl Minterms {
    pub(crate) fn new<'a>(
        sets: impl IntoIterator<Item = &'a CharSet>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let sets = IndexSet::from_iter(sets);
        let mut starts = vec![0];
        for range in sets.iter().flat_map(|set| set.ranges()) {
            starts.extend([*range.start(), range.end() + 1]);
        }
        starts.sort_unstable();
        starts.dedup();

        // Each set splits every block into its part inside, which gets a new number, and the rest.
        let meter = WorkMeter::new("telling the classes of characters apart", context);
        let mut blocks = vec![0; starts.len()];
        let mut block_count = 1;
        for set in sets {
            let mut renamed = HashMap::default();
            for interval in intervals(&starts, set) {
                meter.add(WORK_PER_INTERVAL)?;
                let fresh = block_count + renamed.len();
                blocks[interval] = *renamed.entry(blocks[interval]).or_insert(fresh);
            }
            block_count += renamed.len();
        }

        let mut numbers = IndexSet::default();
        let mut owners = Vec::new();
        let mut ranges = Vec::new();
        for (interval, block) in blocks.into_iter().enumerate() {
            let (number, _) = numbers.insert_full(block);
            owners.push(Minterm::new(number));
            ranges.resize(numbers.len(), Vec::new());
            let last = starts.get(interval + 1).map_or(u32::MAX, |next| next - 1);
            ranges[number].push(starts[interval]..=last);
        }
        Ok(Self { starts, owners, sets: ranges.into_iter().map(CharSet::new).collect() })
    }

    /// The characters of each minterm. That of the surrogates alone has none.
    pub(crate) fn sets(&self) -> &[CharSet] {
        &self.sets
    }

    pub(crate) fn set(&self, minterm: Minterm) -> &CharSet {
        &self.sets[minterm.index()]
    }

    pub(crate) fn of(&self, letter: char) -> Minterm {
        self.owners[self.starts.partition_point(|&start| start <= letter.into()) - 1]
    }

    /// The minterms whose union is `set`, which is one of the given sets. They are sorted.
    pub(crate) fn inside(&self, set: &CharSet) -> Vec<Minterm> {
        let mut inside: Vec<_> = intervals(&self.starts, set).map(|at| self.owners[at]).collect();
        inside.sort_unstable();
        inside.dedup();
        inside
    }

    /// The expression for any one character of `set`, which is one of the given sets.
    pub(crate) fn any_of(&self, set: &CharSet) -> Regex<Minterm> {
        Regex::choice(self.inside(set).into_iter().map(Regex::symbol))
    }
}

/// The positions of the intervals that start in `set`.
fn intervals(starts: &[u32], set: &CharSet) -> impl Iterator<Item = usize> {
    set.ranges().flat_map(|range| {
        let first = starts.partition_point(|start| start < range.start());
        first..starts.partition_point(|start| start <= range.end())
    })
}
