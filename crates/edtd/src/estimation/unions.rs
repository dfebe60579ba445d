//! Karp and Luby's estimate of a union, applied size by size as Gore and others do for grammars.
//!
//! The forests that take a content model from a state to its end are a union over the state's transitions.
//! For each state and size this keeps an estimate and some samples. All that matters of a sample is its
//! *profile*, the set of states that accept it, which tells in how many parts of the union a new forest lies.

use combspec::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{HashMap, IndexSet, Label, Limit, LimitError};

use super::problem::{Problem, scaled};

/// Independent repetitions, whose spread is the evidence.
const REPETITIONS: usize = 8;
/// The samples for each state and size in the first round. Later rounds take more.
const FIRST_SAMPLES: usize = 32;
/// The golden ratio less 1. Its multiples spread evenly modulo 1.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;

pub(super) fn estimate(problem: &Problem<'_>) -> Result<BigUint, LimitError> {
    let automaton = Automaton::new(problem);
    // All errors are those of logarithms.
    let tolerance = problem.epsilon.ln_1p();
    // Student's quantile for 7 degrees of freedom is below this for every two-sided risk.
    let quantile = (7.0 * (problem.delta.powf(-2.0 / 7.0) - 1.0)).sqrt();
    let mut samples = FIRST_SAMPLES;
    let mut first_stream = 0;
    loop {
        check_cost(problem, automaton.finals.len() as u64, samples as u64)?;
        let repeat = |_: &mut (), repetition: usize| {
            // The other estimator has used the streams of the seed itself.
            let mut rng = ChaCha8Rng::seed_from_u64(!problem.seed);
            rng.set_stream(first_stream + repetition as u64);
            Tables::new(&automaton, samples, rng).log_count(problem.size as usize)
        };
        let logs = problem.context.map(REPETITIONS, || (), repeat);
        let mean = logs.iter().sum::<f64>() / REPETITIONS as f64;
        let squares: f64 = logs.iter().map(|log| (log - mean).powi(2)).sum();
        let deviation = (squares / (REPETITIONS - 1) as f64).sqrt();
        // The bias falls with the variance of one repetition, so that must be small as well.
        let error = quantile * deviation / (REPETITIONS as f64).sqrt() + deviation * deviation;
        if error <= tolerance / 2.0 {
            return Ok(scaled(&1u32.into(), mean * std::f64::consts::LOG2_E));
        }
        // The error falls with the square root of the samples.
        samples *= ((2.0 * error / tolerance).powi(2) as usize).clamp(2, 8);
        first_stream += REPETITIONS as u64;
    }
}

/// Refuses a round that would pass the limit on work or on memory.
fn check_cost(problem: &Problem<'_>, states: u64, samples: u64) -> Result<(), LimitError> {
    let cells = states.saturating_mul(problem.size);
    // A cell draws its samples, and looks at each way to split its size.
    let work_per_cell = (100 * samples + 4 * problem.size) * REPETITIONS as u64;
    problem.context.check(
        Limit::Work,
        cells.saturating_mul(work_per_cell),
        "so precise an estimate",
    )?;
    // Each sample can bring a new profile, with a bit for each state.
    let bytes_per_cell = samples * (40 + states / 8);
    problem.context.check(Limit::Memory, cells.saturating_mul(bytes_per_cell), "the estimate")
}

/// A forest from the state `from` can be a node with `label`, whose children are a forest from `below`,
/// followed by a forest from `rest`.
#[derive(Clone, Copy)]
struct Rule {
    from: StateId,
    label: Label,
    below: StateId,
    rest: StateId,
}

/// The states before and after the root.
const BEFORE_ROOT: StateId = StateId::new(0);
const AFTER_ROOT: StateId = StateId::new(1);

/// The states of all content models in one numbering, after the two that read the root.
struct Automaton {
    /// The states from which a forest can be empty.
    finals: Vec<bool>,
    rules_by_state: Lists<Rule>,
    rules_by_label: Lists<Rule>,
}

impl Automaton {
    fn new(Problem { schema, automata, .. }: &Problem<'_>) -> Self {
        let mut finals = vec![false, true];
        // For each content model, the number of its first state.
        let mut offsets = Vec::new();
        for dfa in automata {
            offsets.push(finals.len());
            finals.extend(dfa.states().map(|state| dfa.is_final(state)));
        }
        let rule = |from, ty, rest| {
            let below = StateId::new(offsets[schema.content_id(ty).index()]);
            Rule { from, label: schema.label(ty), below, rest }
        };
        let mut rules: Vec<_> =
            schema.starts().iter().map(|&ty| rule(BEFORE_ROOT, ty, AFTER_ROOT)).collect();
        for (dfa, &offset) in automata.iter().zip(&offsets) {
            let shifted = |state: StateId| StateId::new(offset + state.index());
            rules.extend(dfa.edges().map(|(from, ty, to)| rule(shifted(from), ty, shifted(to))));
        }
        let by_state = rules.iter().map(|&rule| (rule.from.index(), rule));
        let by_label = rules.iter().map(|&rule| (rule.label.index(), rule));
        Self {
            rules_by_state: Lists::from_pairs(finals.len(), by_state),
            rules_by_label: Lists::from_pairs(schema.alphabet().len(), by_label),
            finals,
        }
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

/// The forests of one size from one state.
struct Cell {
    /// The natural logarithm of their estimated number.
    log_count: f64,
    /// Their profiles, each with the share of the forests that have it or an earlier one.
    cumulative: Vec<(f64, ProfileId)>,
}

impl Cell {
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

/// One part of a cell's union: the forests by one rule in which the first node has so many descendants.
struct Part {
    rule: Rule,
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

/// One repetition of the estimate.
struct Tables<'a> {
    automaton: &'a Automaton,
    /// For each cell.
    samples: usize,
    rng: ChaCha8Rng,
    /// By state, then size.
    cells: Vec<Vec<Cell>>,
    profiles: IndexSet<Profile>,
    /// The results of [`Tables::join`] for the current size.
    joined: HashMap<(Label, ProfileId, ProfileId), ProfileId>,
}

impl<'a> Tables<'a> {
    /// The tables for size 0, where the one forest is the empty one.
    fn new(automaton: &'a Automaton, samples: usize, rng: ChaCha8Rng) -> Self {
        let mut of_empty_forest = Profile::empty(automaton.finals.len());
        let mut cells = Vec::new();
        for (state, &is_final) in automaton.finals.iter().enumerate() {
            of_empty_forest.insert_if(StateId::new(state), is_final);
            let log_count = if is_final { 0.0 } else { f64::NEG_INFINITY };
            cells.push(vec![Cell { log_count, cumulative: vec![(1.0, ProfileId::new(0))] }]);
        }
        let profiles = IndexSet::from_iter([of_empty_forest]);
        Self { automaton, samples, rng, cells, profiles, joined: HashMap::default() }
    }

    /// The natural logarithm of the number of trees.
    fn log_count(mut self, size: usize) -> f64 {
        for size in 1..=size {
            for state in 0..self.cells.len() {
                let cell = self.next_cell(StateId::new(state), size);
                self.cells[state].push(cell);
            }
            self.joined.clear();
        }
        self.cells[BEFORE_ROOT.index()][size].log_count
    }

    /// Estimates a cell from those of smaller sizes.
    fn next_cell(&mut self, state: StateId, size: usize) -> Cell {
        let parts = self.parts(state, size);
        // Counts are taken relative to the largest, which keeps them within the range of `f64`.
        let largest = parts.iter().map(|part| part.log_count).fold(f64::NEG_INFINITY, f64::max);
        let relative_count = |part: &Part| (part.log_count - largest).exp();
        let draws_per_count = self.samples as f64 / parts.iter().map(relative_count).sum::<f64>();

        let mut carry = self.rng.random::<f64>();
        let mut samples = Vec::new();
        let mut draws = Vec::new();
        for part in &parts {
            self.sample_part(
                part,
                relative_count(part) * draws_per_count,
                &mut carry,
                &mut samples,
            );
            for sample in samples.drain(..) {
                // A forest that lies in k parts is found k times, so each find counts for 1/k.
                let weight = sample.weight / self.parts_with(&part.rule, &sample) as f64;
                draws.push((weight, self.join(part.rule.label, sample.below, sample.rest)));
            }
        }

        draws.sort_by_key(|&(_, profile)| profile);
        let total: f64 = draws.iter().map(|(weight, _)| weight).sum();
        let mut cumulative = Vec::new();
        let mut so_far = 0.0;
        for same in draws.chunk_by(|(_, a), (_, b)| a == b) {
            let (_, profile) = same[0];
            so_far += same.iter().map(|(weight, _)| weight).sum::<f64>();
            cumulative.push((so_far / total, profile));
        }
        let log_count =
            if total > 0.0 { largest + (total / draws_per_count).ln() } else { f64::NEG_INFINITY };
        Cell { log_count, cumulative }
    }

    /// The parts of a cell that are not empty.
    fn parts(&self, state: StateId, size: usize) -> Vec<Part> {
        let mut parts = Vec::new();
        for &rule in &self.automaton.rules_by_state[state.index()] {
            let below = &self.cells[rule.below.index()];
            let rest = &self.cells[rule.rest.index()];
            for (below_size, below) in below[..size].iter().enumerate() {
                let rest_size = size - 1 - below_size;
                let log_count = below.log_count + rest[rest_size].log_count;
                if log_count.is_finite() {
                    parts.push(Part { rule, below_size, rest_size, log_count });
                }
            }
        }
        parts
    }

    /// Appends samples of `part` that weigh `share` draws on average. This is systematic sampling: what
    /// rounding leaves of a draw is passed on to the next part in `carry`.
    fn sample_part(&mut self, part: &Part, share: f64, carry: &mut f64, samples: &mut Vec<Sample>) {
        let below = &self.cells[part.rule.below.index()][part.below_size];
        let rest = &self.cells[part.rule.rest.index()][part.rest_size];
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

    /// How many rules of the same state have the forest that `rule` made of `sample`.
    fn parts_with(&self, rule: &Rule, sample: &Sample) -> usize {
        let below = &self.profiles[sample.below.index()];
        let rest = &self.profiles[sample.rest.index()];
        let others = self.automaton.rules_by_state[rule.from.index()].iter();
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
            let mut profile = Profile::empty(self.automaton.finals.len());
            for rule in &self.automaton.rules_by_label[label.index()] {
                profile.insert_if(rule.from, below.contains(rule.below) & rest.contains(rule.rest));
            }
            ProfileId::new(self.profiles.insert_full(profile).0)
        })
    }
}
