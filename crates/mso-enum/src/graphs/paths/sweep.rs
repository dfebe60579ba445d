//! Takes the steps of a sweep, on all threads and within the caches.
//!
//! A step changes the degrees of a few slots only. So over a *phase* of several steps some slots
//! are *quiet*, and states that differ in the degrees there never meet. The states are split into
//! *shards* by those degrees, and each shard goes through the whole phase on its own.

use std::sync::atomic::{AtomicU64, Ordering};

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError};

use super::family::Family;
use super::level::{Count, Entry, Level};
use super::mates::{Mates, Outcome, Transitions, slots};
use super::steps::{Slots, Step, Steps};
use crate::graphs::tallies::to_number;

/// About how many nanoseconds one state takes in one step.
pub(super) const STEPS_A_STATE: u64 = 20;
/// A shard of about so many states stays in the second-level cache.
const SHARD_STATES: usize = 1 << 10;
/// The limit on work is checked, and progress is reported, at least every so many steps.
const MAX_PHASE: usize = 32;
/// An entry is in its old shard and in its new one, and each vector may be half empty.
const COPIES: u64 = 4;
/// A [`Level`] numbers its states in 32 bits.
const MAX_STATES: u64 = 1 << 30;
/// Memory is checked whenever so many states have taken a step.
const BATCH: usize = 1 << 12;

/// Why a sweep has no result.
enum Stop {
    /// The counts need more words.
    Overflow,
    Limit(LimitError),
}

/// The number of sets in `family`, unless its states or its counts are too long.
pub(super) fn count(
    family: &Family,
    steps: &Steps,
    context: &Context,
) -> Result<Option<BigUint>, LimitError> {
    let sweep = Sweep { family, steps: &steps.steps, context };
    let size = if family.sizes.is_some() { family.largest_size() } else { 0 };
    let result = if steps.slots <= u64::SLOTS && size <= u64::MAX_SIZE {
        sweep.count::<u64>()
    } else if size <= u128::MAX_SIZE {
        sweep.count::<u128>()
    } else {
        return Ok(None);
    };
    match result {
        Ok(count) => Ok(Some(count)),
        Err(Stop::Overflow) => Ok(None),
        Err(Stop::Limit(error)) => Err(error),
    }
}

struct Sweep<'a> {
    family: &'a Family,
    steps: &'a [Step],
    context: &'a Context,
}

/// Some steps in a row, and slots of the frontier that none of them touches.
struct Phase<'a> {
    steps: &'a [Step],
    quiet: Slots,
}

impl<'a> Phase<'a> {
    /// The longest start of `steps` that leaves enough of `frontier` quiet to split so many states.
    fn new(steps: &'a [Step], frontier: Slots, states: usize) -> Self {
        let wanted = (states / SHARD_STATES).max(1).ilog2().min(2 * frontier.count_ones() / 3);
        let mut quiet = frontier & !steps[0].touched();
        let mut length = 1;
        // Few states are not split, and so take one step at a time until they are many.
        while wanted > 0 && length < steps.len().min(MAX_PHASE) {
            let still_quiet = quiet & !steps[length].touched();
            if still_quiet.count_ones() < wanted {
                break;
            }
            quiet = still_quiet;
            length += 1;
        }
        while quiet.count_ones() > wanted {
            quiet &= quiet - 1;
        }
        Self { steps: &steps[..length], quiet }
    }

    fn shard_count(&self) -> usize {
        1 << self.quiet.count_ones()
    }

    /// Splits the states of some `parts` by the quiet slots at which a path ends.
    fn split<M: Mates, const WORDS: usize>(
        &self,
        parts: &[Vec<Entry<M, WORDS>>],
    ) -> Vec<Vec<Entry<M, WORDS>>> {
        let mut shards = vec![Vec::new(); self.shard_count()];
        for entry in parts.iter().flatten() {
            let mut shard = 0;
            for slot in slots(self.quiet) {
                shard = 2 * shard + usize::from(entry.state.degree(slot) == 1);
            }
            shards[shard].push(*entry);
        }
        shards
    }
}

/// What a phase makes of a shard.
struct Advanced<M, const WORDS: usize> {
    entries: Vec<Entry<M, WORDS>>,
    /// The answers that were finished on the way.
    answers: Count<WORDS>,
    work: u64,
}

impl Sweep<'_> {
    /// Most counts are short, and short ones are faster. So it starts again if they overflow.
    fn count<M: Mates>(&self) -> Result<BigUint, Stop> {
        let by_length = [
            Self::count_in_words::<M, 2>,
            Self::count_in_words::<M, 4>,
            Self::count_in_words::<M, 16>,
            Self::count_in_words::<M, 64>,
        ];
        for count in by_length {
            let result = count(self);
            if !matches!(result, Err(Stop::Overflow)) {
                return result;
            }
        }
        Err(Stop::Overflow)
    }

    fn count_in_words<M: Mates, const WORDS: usize>(&self) -> Result<BigUint, Stop> {
        let task = self.context.task("querying", self.steps.len() as u64);
        let mut parts = vec![vec![Entry { state: M::default(), count: Count::<WORDS>::new(1) }]];
        let mut answers = BigUint::ZERO;
        let mut work = 0;
        let mut frontier = 0;
        let mut rest = self.steps;
        while !rest.is_empty() {
            let phase = Phase::new(rest, frontier, parts.iter().map(Vec::len).sum());
            // Each thread splits a group of the parts, so a shard comes in several pieces.
            let groups = Vec::from_iter(parts.chunks(parts.len().div_ceil(self.context.threads())));
            let splits = self.context.map(groups.len(), || (), |(), at| phase.split(groups[at]));
            parts.clear();
            let finished = AtomicU64::new(0);
            let results = self.context.map(phase.shard_count(), Level::default, |level, shard| {
                let pieces = Vec::from_iter(splits.iter().map(|shards| &*shards[shard]));
                self.advance(pieces.concat(), phase.steps, level, &finished)
            });
            for result in results {
                let advanced = result?;
                answers += to_number(&advanced.answers.0);
                work += advanced.work;
                parts.push(advanced.entries);
            }
            self.context.check(Limit::Work, work, "this query").map_err(Stop::Limit)?;
            frontier = phase.steps[phase.steps.len() - 1].frontier;
            rest = &rest[phase.steps.len()..];
            task.advance(phase.steps.len() as u64);
        }
        // Of a connected family, only the empty set gets this far.
        for entry in parts.iter().flatten() {
            if self.family.allows_size(entry.state.size()) {
                answers += to_number(&entry.count.0);
            }
        }
        Ok(answers)
    }

    /// Takes the `entries` of a shard through `steps`. `finished` counts the states of the shards
    /// that are through.
    fn advance<M: Mates, const WORDS: usize>(
        &self,
        mut entries: Vec<Entry<M, WORDS>>,
        steps: &[Step],
        level: &mut Level<M, WORDS>,
        finished: &AtomicU64,
    ) -> Result<Advanced<M, WORDS>, Stop> {
        let mut answers = Count::new(0);
        let mut work = 0;
        let mut has_overflowed = false;
        for step in steps {
            let transitions = Transitions { family: self.family, step };
            work += STEPS_A_STATE * entries.len() as u64;
            level.reset(entries.len());
            for batch in entries.chunks(BATCH) {
                for Entry { state, count } in batch {
                    transitions.for_each(*state, |outcome| {
                        has_overflowed |= match outcome {
                            Outcome::State(next) => level.add(next, count),
                            Outcome::Answer => answers.add(count),
                        };
                    });
                }
                let states = finished.load(Ordering::Relaxed) + level.entries.len() as u64;
                self.check_memory(states, size_of::<Entry<M, WORDS>>())?;
            }
            if has_overflowed {
                return Err(Stop::Overflow);
            }
            std::mem::swap(&mut entries, &mut level.entries);
        }
        entries.shrink_to_fit();
        finished.fetch_add(entries.len() as u64, Ordering::Relaxed);
        Ok(Advanced { entries, answers, work })
    }

    fn check_memory(&self, states: u64, entry_bytes: usize) -> Result<(), Stop> {
        let bytes =
            if states < MAX_STATES { COPIES * states * entry_bytes as u64 } else { u64::MAX };
        self.context.check(Limit::Memory, bytes, "this query").map_err(Stop::Limit)
    }
}
