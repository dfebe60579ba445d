//! Karp and Luby's estimate of a union, applied size by size as Gore and others do for grammars.
//!
//! The forests of a goal are a union over its productions. For each goal and size a *cell* keeps an estimate
//! and some samples. All that matters of a sample is its *profile*, the set of states that accept it, which
//! tells in how many parts of the union a new forest lies. A cell that also keeps how its samples were
//! made lets a whole tree be traced back.

use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;
use tree_core::automata::StateId;
use tree_core::{Context, Event, Forest, HashMap, IndexSet, Label, Limit, LimitError};

use super::grammar::{GoalId, Grammar, Production, Rule, START};
use crate::TypeId;

/// The golden ratio less 1. Its multiples spread evenly modulo 1.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;

/// About the elementary steps to draw a sample and find its profile.
const WORK_PER_SAMPLE: u64 = 100;
/// The same to weigh one way of splitting a size between the children and the rest.
const WORK_PER_SPLIT: u64 = 4;
/// About what a sample and the entry of its profile take, without the profile's bits.
const SAMPLE_BYTES: u64 = 40;

/// What to build.
pub(super) struct Plan<'a> {
    pub(super) grammar: &'a Grammar<'a>,
    /// For each size up to that of the tree, the samples of each cell.
    pub(super) samples: Vec<usize>,
    /// Whether trees are to be [traced](Tables::trace).
    pub(super) keeps_draws: bool,
}

impl Plan<'_> {
    /// Refuses it if so many `repetitions` would pass the limit on work, or one that on memory.
    pub(super) fn check_cost(&self, repetitions: u64, context: &Context) -> Result<(), LimitError> {
        let goals = self.grammar.goal_count() as u64;
        let size = self.samples.len() as u64 - 1;
        let samples = self.samples[1..].iter().fold(0u64, |sum, &n| sum.saturating_add(n as u64));
        // A cell draws its samples, and looks at each way to split its size.
        let drawing = samples.saturating_mul(WORK_PER_SAMPLE);
        let splitting = WORK_PER_SPLIT * size * size;
        let work_per_goal = drawing.saturating_add(splitting);
        let work = work_per_goal.saturating_mul(goals * repetitions);
        context.check(Limit::Work, work, "so precise an estimate")?;
        // Each sample can bring a new profile, with a bit for each state.
        let profile_bytes = self.grammar.automaton.finals.len() as u64 / u64::from(u8::BITS);
        let mut bytes_per_sample = SAMPLE_BYTES + profile_bytes;
        if self.keeps_draws {
            bytes_per_sample += size_of::<Draw<'_>>() as u64;
        }
        let bytes = samples.saturating_mul(goals * bytes_per_sample);
        context.check(Limit::Memory, bytes, "the estimate")
    }
}

/// The set of states that accept a forest, as bits.
#[derive(PartialEq, Eq, Hash)]
struct Profile(Box<[u64]>);

impl Profile {
    fn empty(state_count: usize) -> Self {
        Self(vec![0; state_count.div_ceil(64)].into())
    }

    fn contains(&self, state: StateId) -> bool {
        (self.0[state.index() / 64] >> (state.index() % 64)) & 1 == 1
    }

    /// Inserts `state` if `is_member`. It does not branch, as the outcome is hard to predict.
    fn insert_if(&mut self, state: StateId, is_member: bool) {
        self.0[state.index() / 64] |= u64::from(is_member) << (state.index() % 64);
    }
}

tree_core::id_type! {
    /// An index into [`Tables::profiles`].
    struct ProfileId;
}

/// The forests of one size in one goal.
struct Cell<'a> {
    /// The natural logarithm of their estimated number.
    log_count: f64,
    /// Their profiles, each with the share of the forests that have it or an earlier one.
    cumulative: Vec<(f64, ProfileId)>,
    /// Sorted by profile. Empty unless the plan keeps them.
    draws: Vec<Draw<'a>>,
}

impl Cell<'_> {
    /// Each profile with its own share.
    fn shares(&self) -> impl Iterator<Item = (f64, ProfileId)> {
        let mut before = 0.0;
        self.cumulative.iter().map(move |&(so_far, profile)| {
            let share = so_far - before;
            before = so_far;
            (share, profile)
        })
    }

    /// The profile at a point between 0 and 1.
    fn quantile(&self, point: f64) -> ProfileId {
        let index = self.cumulative.partition_point(|&(so_far, _)| so_far <= point);
        self.cumulative[index.min(self.cumulative.len() - 1)].1
    }
}

/// One part of a cell's union: the forests by one production in which the first node has so many descendants.
struct Part<'a> {
    production: &'a Production,
    below_size: usize,
    rest_size: usize,
    log_count: f64,
}

/// A sample of a part, which counts for `weight` draws.
struct Sample {
    weight: f64,
    below: ProfileId,
    rest: ProfileId,
}

/// A sample of a cell, and how it was made.
struct Draw<'a> {
    profile: ProfileId,
    weight: f64,
    production: &'a Production,
    below_size: usize,
    below: ProfileId,
    rest: ProfileId,
}

/// What is left to write of a tree that is being traced.
enum Pending {
    /// A forest of this cell, with this profile if one is given.
    Forest {
        goal: GoalId,
        size: usize,
        profile: Option<ProfileId>,
    },
    Close,
}

/// One repetition of the estimate.
pub(super) struct Tables<'a> {
    plan: &'a Plan<'a>,
    rng: ChaCha8Rng,
    /// By goal, then size.
    cells: Vec<Vec<Cell<'a>>>,
    profiles: IndexSet<Profile>,
    /// The results of [`Tables::join`] for the current size.
    joined: HashMap<(Label, ProfileId, ProfileId), ProfileId>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, rng: ChaCha8Rng) -> Self {
        let finals = &plan.grammar.automaton.finals;
        let mut of_empty_forest = Profile::empty(finals.len());
        for (state, &is_final) in finals.iter().enumerate() {
            of_empty_forest.insert_if(StateId::new(state), is_final);
        }
        let mut cells = Vec::new();
        for &is_nullable in &plan.grammar.nullable {
            let log_count = if is_nullable { 0.0 } else { f64::NEG_INFINITY };
            let cumulative = vec![(1.0, ProfileId::new(0))];
            cells.push(vec![Cell { log_count, cumulative, draws: Vec::new() }]);
        }
        let profiles = IndexSet::from_iter([of_empty_forest]);
        let mut tables = Self { plan, rng, cells, profiles, joined: HashMap::default() };
        for size in 1..plan.samples.len() {
            for goal in 0..plan.grammar.goal_count() {
                let cell = tables.next_cell(GoalId::new(goal), size);
                tables.cells[goal].push(cell);
            }
            tables.joined.clear();
        }
        tables
    }

    /// The natural logarithm of the number of trees. It is infinite just if there is none.
    pub(super) fn log_count(&self) -> f64 {
        self.cells[START.index()][self.plan.samples.len() - 1].log_count
    }

    /// A tree, as likely as its share of the estimate, and with types that only tell the labels. `visit`
    /// gets the goal and the size of each cell that it takes a draw from. There must be a tree, and the
    /// plan must keep draws.
    pub(super) fn trace<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        mut visit: impl FnMut(GoalId, usize),
    ) -> Forest<TypeId> {
        let size = self.plan.samples.len() - 1;
        let mut events = Vec::new();
        let mut pending = vec![Pending::Forest { goal: START, size, profile: None }];
        while let Some(next) = pending.pop() {
            let Pending::Forest { goal, size, profile } = next else {
                events.push(Event::Close);
                continue;
            };
            if size == 0 {
                continue;
            }
            visit(goal, size);
            let mut draws = &self.cells[goal.index()][size].draws[..];
            // The draw above has used the profile alone, so any forest that has it will do.
            if let Some(profile) = profile {
                draws = &draws[draws.partition_point(|draw| draw.profile < profile)..];
                draws = &draws[..draws.partition_point(|draw| draw.profile == profile)];
            }
            let &Draw { production, below_size, below, rest, .. } = choose(draws, rng);
            let rest_size = size - 1 - below_size;
            events.push(Event::Open(production.rule.ty));
            pending.extend([
                Pending::Forest { goal: production.rest, size: rest_size, profile: Some(rest) },
                Pending::Close,
                Pending::Forest { goal: production.below, size: below_size, profile: Some(below) },
            ]);
        }
        events.into_iter().collect()
    }

    /// Estimates a cell from those of smaller sizes.
    fn next_cell(&mut self, goal: GoalId, size: usize) -> Cell<'a> {
        let parts = self.parts(goal, size);
        // Counts are taken relative to the largest, which keeps them within the range of `f64`.
        let largest = parts.iter().map(|part| part.log_count).fold(f64::NEG_INFINITY, f64::max);
        let counts: Vec<_> = parts.iter().map(|part| libm::exp(part.log_count - largest)).collect();
        let draws_per_count = self.plan.samples[size] as f64 / counts.iter().sum::<f64>();

        let mut carry = self.rng.random::<f64>();
        let mut samples = Vec::new();
        let mut draws = Vec::new();
        for (part, count) in parts.iter().zip(counts) {
            let &Part { production, below_size, .. } = part;
            self.sample_part(part, count * draws_per_count, &mut carry, &mut samples);
            for sample in samples.drain(..) {
                // A forest that lies in k parts is found k times, so each find counts for 1/k.
                let weight = sample.weight / self.parts_with(&production.rule, &sample) as f64;
                let Sample { below, rest, .. } = sample;
                let profile = self.join(production.rule.label, below, rest);
                draws.push(Draw { profile, weight, production, below_size, below, rest });
            }
        }

        draws.sort_by_key(|draw| draw.profile);
        let total = total_weight(&draws);
        let mut cumulative = Vec::new();
        let mut so_far = 0.0;
        for same in draws.chunk_by(|a, b| a.profile == b.profile) {
            so_far += total_weight(same);
            cumulative.push((so_far / total, same[0].profile));
        }
        let mut log_count = f64::NEG_INFINITY;
        if total > 0.0 {
            log_count = largest + libm::log(total / draws_per_count);
        }
        if !self.plan.keeps_draws {
            draws = Vec::new();
        }
        Cell { log_count, cumulative, draws }
    }

    /// The parts of a cell that are not empty.
    fn parts(&self, goal: GoalId, size: usize) -> Vec<Part<'a>> {
        let mut parts = Vec::new();
        for production in &self.plan.grammar.productions[goal.index()] {
            let below = &self.cells[production.below.index()];
            let rest = &self.cells[production.rest.index()];
            for (below_size, below) in below[..size].iter().enumerate() {
                let rest_size = size - 1 - below_size;
                let log_count =
                    below.log_count + rest[rest_size].log_count + production.rule.log_weight;
                if log_count.is_finite() {
                    parts.push(Part { production, below_size, rest_size, log_count });
                }
            }
        }
        parts
    }

    /// Appends samples of `part` that weigh `share` draws on average. This is systematic sampling: what
    /// rounding leaves of a draw is passed on to the next part in `carry`.
    fn sample_part(
        &mut self,
        part: &Part<'_>,
        share: f64,
        carry: &mut f64,
        samples: &mut Vec<Sample>,
    ) {
        let below = &self.cells[part.production.below.index()][part.below_size];
        let rest = &self.cells[part.production.rest.index()][part.rest_size];
        // With draws enough for every pair of profiles, each gets its exact weight instead.
        if (below.cumulative.len() * rest.cumulative.len()) as f64 <= share {
            for (below_share, below) in below.shares() {
                for (rest_share, rest) in rest.shares() {
                    samples.push(Sample { weight: share * below_share * rest_share, below, rest });
                }
            }
            return;
        }
        let count = (*carry + share).floor();
        *carry += share - count;
        // A randomly shifted lattice spreads the pairs evenly.
        let [below_shift, rest_shift]: [f64; 2] = self.rng.random();
        for index in (0..count as u32).map(f64::from) {
            samples.push(Sample {
                weight: 1.0,
                below: below.quantile((index + below_shift) / count),
                rest: rest.quantile((index * GOLDEN_STEP + rest_shift).fract()),
            });
        }
    }

    /// How many rules of the same state have the forest that `rule` made of `sample`. Each of them has
    /// it in exactly one production, as the splits of a constraint do not overlap.
    fn parts_with(&self, rule: &Rule, sample: &Sample) -> usize {
        let below = &self.profiles[sample.below.index()];
        let rest = &self.profiles[sample.rest.index()];
        let others = self.plan.grammar.automaton.rules_by_state[rule.from.index()].iter();
        others
            .filter(|other| {
                other.label == rule.label
                    && below.contains(other.below)
                    && rest.contains(other.rest)
            })
            .count()
    }

    /// The profile of a node over a forest with the profile `below`, followed by one with `rest`.
    fn join(&mut self, label: Label, below: ProfileId, rest: ProfileId) -> ProfileId {
        *self.joined.entry((label, below, rest)).or_insert_with(|| {
            let below = &self.profiles[below.index()];
            let rest = &self.profiles[rest.index()];
            let mut profile = Profile::empty(self.plan.grammar.automaton.finals.len());
            for rule in &self.plan.grammar.automaton.rules_by_label[label.index()] {
                profile.insert_if(rule.from, below.contains(rule.below) & rest.contains(rule.rest));
            }
            ProfileId::new(self.profiles.insert_full(profile).0)
        })
    }
}

fn total_weight(draws: &[Draw<'_>]) -> f64 {
    draws.iter().map(|draw| draw.weight).sum()
}

/// One of `draws`, by their weights.
fn choose<'d, 'a, R: Rng + ?Sized>(draws: &'d [Draw<'a>], rng: &mut R) -> &'d Draw<'a> {
    let mut point = rng.random::<f64>() * total_weight(draws);
    for draw in draws {
        point -= draw.weight;
        if point < 0.0 {
            return draw;
        }
    }
    // Rounding has left a little.
    &draws[draws.len() - 1]
}
