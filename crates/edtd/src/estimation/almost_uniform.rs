//! Almost uniform trees of a very ambiguous schema, traced back through the tables of an estimate.
//!
//! Each tree comes from tables of its own, so trees are independent. Tables give every tree a random weight
//! whose mean is near 1, and a tree is traced with the probability of its weight over their sum, which is the
//! estimate. That departs from the uniform law in two ways.
//!
//! 1. The estimate varies. This moves the law by at most half its mean relative error, in total variation.
//! 2. A tree can take two of its forests from one cell. With m samples there, the two are the same sample
//!    about once in m times, which is too often if the cell has more forests than that.
//!
//! Both vanish as the samples grow. Trial runs measure them, and choose the samples so that each stays
//! within half the tolerance. That is evidence, and no proof.

use combspec::Bounds;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::automata::ForestDfa;
use tree_core::{Context, Forest, HashMap, Label, LimitError};

use super::constraint::Demands;
use super::grammar::{Automaton, Grammar};
use super::tables::{Plan, Tables};
use super::unions::{FIRST_SAMPLES, REPETITIONS, Spread, more_samples};
use crate::{Edtd, TypeId};

/// The trees that each trial run traces.
const TRIAL_TREES: usize = 8;

/// Draws trees of any one size.
#[derive(Debug)]
pub(crate) struct AlmostUniform {
    automaton: Automaton,
    bounds: Bounds,
    /// A tree has a label from each of these sets.
    required: Vec<Vec<Label>>,
    /// For each size, the samples of a cell. The last entry also serves all larger sizes.
    samples: Vec<usize>,
}

/// What one trial run has seen.
struct Trial {
    log_count: f64,
    /// For each size, how many pairs of forests that are from one cell its trees have in all.
    pairs: Vec<u64>,
}

impl AlmostUniform {
    /// A sampler for the trimmed `schema`, which is yet to be [calibrated](Self::calibrate). Types that share
    /// a tree have the same `weight`. It draws only the trees that all `filters` accept.
    pub(crate) fn new(
        schema: &Edtd,
        weight: impl Fn(TypeId) -> f64,
        bounds: Bounds,
        required: Vec<Vec<Label>>,
        filters: &[ForestDfa],
        context: &Context,
    ) -> Result<Self, LimitError> {
        let mut automata = Vec::new();
        for content in schema.contents() {
            automata.push(content.to_dfa(context)?);
        }
        let mut automaton = Automaton::new(schema, &automata, weight);
        for filter in filters {
            automaton = automaton.filtered(filter, schema.alphabet(), context)?;
        }
        Ok(Self { automaton, bounds, required, samples: vec![FIRST_SAMPLES] })
    }

    /// Chooses the samples by trial runs at `size`, which some tree has.
    pub(crate) fn calibrate(
        &mut self,
        size: usize,
        tolerance: f64,
        context: &Context,
    ) -> Result<(), LimitError> {
        let allowed = tolerance / 2.0;
        let grammar = self.grammar(size, context)?;
        let mut least = FIRST_SAMPLES;
        let trials = loop {
            let plan =
                Plan { grammar: &grammar, samples: vec![least; size + 1], keeps_draws: true };
            plan.check_cost(REPETITIONS as u64, context)?;
            let trials = context.map(REPETITIONS, || (), |(), number| trial(&plan, number));
            let logs: Vec<_> = trials.iter().map(|trial| trial.log_count).collect();
            let deviation = Spread::of(&logs).deviation;
            if deviation <= allowed {
                break trials;
            }
            least = more_samples(least, deviation / allowed);
        };

        // With p(s) pairs in a tree and m(s) samples at each size, Σ p(s) / m(s) pairs are one sample. The
        // fewest samples that keep this within bounds are in proportion to √p(s).
        let mut sqrt_pairs_by_size = Vec::new();
        for forest_size in 0..=size {
            let pairs: u64 = trials.iter().map(|trial| trial.pairs[forest_size]).sum();
            let pairs_per_tree = pairs as f64 / (REPETITIONS * TRIAL_TREES) as f64;
            sqrt_pairs_by_size.push(pairs_per_tree.sqrt());
        }
        // With m(s) = factor · √p(s), the sum is Σ √p(s) / factor, which is just what is allowed.
        let factor = sqrt_pairs_by_size.iter().sum::<f64>() / allowed;
        let mut samples = Vec::new();
        for sqrt_pairs in sqrt_pairs_by_size {
            samples.push(least.max((sqrt_pairs * factor) as usize));
        }
        let plan = Plan { grammar: &grammar, samples, keeps_draws: true };
        plan.check_cost(1, context)?;
        self.samples = plan.samples;
        Ok(())
    }

    /// A tree with `size` nodes, of which there is one. Its types only tell the labels.
    pub(crate) fn sample<R: Rng + ?Sized>(
        &self,
        size: usize,
        rng: &mut R,
        context: &Context,
    ) -> Result<Forest<TypeId>, LimitError> {
        let grammar = self.grammar(size, context)?;
        let mut samples = self.samples.clone();
        samples.resize(size + 1, self.samples[self.samples.len() - 1]);
        let plan = Plan { grammar: &grammar, samples, keeps_draws: true };
        plan.check_cost(1, context)?;
        let tables = Tables::new(&plan, ChaCha8Rng::seed_from_u64(rng.next_u64()));
        Ok(tables.trace(rng, |_, _| {}))
    }

    fn grammar(&self, size: usize, context: &Context) -> Result<Grammar<'_>, LimitError> {
        let shape = self.bounds.at(size as u64).binding(size as u64);
        Grammar::new(&self.automaton, &Demands { shape, required: &self.required }, context)
    }
}

/// Trials have seeds of their own, so a sampler does not depend on the caller's generator.
fn trial(plan: &Plan<'_>, number: usize) -> Trial {
    let mut rng = ChaCha8Rng::seed_from_u64(number as u64);
    let tables = Tables::new(plan, ChaCha8Rng::from_rng(&mut rng));
    let mut pairs = vec![0; plan.samples.len()];
    for _ in 0..TRIAL_TREES {
        let mut visits = HashMap::default();
        tables.trace(&mut rng, |goal, size| {
            let earlier = visits.entry((goal, size)).or_insert(0);
            pairs[size] += *earlier;
            *earlier += 1;
        });
    }
    Trial { log_count: tables.log_count(), pairs }
}
