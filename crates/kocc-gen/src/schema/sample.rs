//! Drawing schemas by the recursive method, one row of the automaton at a time.
//!
//! The [`Tables`] give the odds of how many new states a row names, and then of how many transitions
//! it has. Given those, its targets, their letters and its content model are each uniform. The two
//! [`Law`]s differ only in the weight that the tables give to a row.

use std::cell::LazyCell;
use std::sync::OnceLock;

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use super::definition::Schema;
use super::parameters::{Law, Schemas};
use super::tables::Tables;
use crate::counting::weight::{Roundings, Weight};
use crate::dfa::Target;
use crate::{Dfa, Koa, KoaSampler, Koas, Sampler};

/// The content models of one alphabet, by their states.
#[derive(Clone, Debug)]
struct Models {
    counts: Vec<BigUint>,
    rounded: Vec<Wide>,
    /// Each is set up when it is first needed, since most sizes are too rare to be drawn.
    samplers: Vec<OnceLock<Result<KoaSampler, LimitError>>>,
}

/// Draws from [`Schemas`], by their [`Law`].
#[derive(Clone, Debug)]
pub struct SchemaSampler {
    class: Schemas,
    context: Context,
    /// By letters.
    models: Vec<Models>,
    /// What a row counts for, by the number of its transitions.
    weights: Vec<BigUint>,
    tables: Tables<Wide>,
    roundings: Roundings,
}

impl SchemaSampler {
    /// `model_counts` has the content models by their letters, and then by their states.
    pub(super) fn new(class: Schemas, model_counts: Vec<Vec<BigUint>>, context: &Context) -> Self {
        let mut weights = Vec::new();
        let mut models = Vec::new();
        for counts in model_counts {
            weights.push(match class.law {
                Law::Uniform => counts.iter().sum(),
                Law::TwoStage => BigUint::of(1),
            });
            let rounded = counts.iter().map(Wide::of_exact).collect();
            let samplers = vec![OnceLock::new(); counts.len()];
            models.push(Models { counts, rounded, samplers });
        }
        let tables = Tables::new(&class, &weights);
        // Each row brings two roundings for each letter in its string, and those of two sums.
        let roundings = Roundings(2.0 * (class.states + 1) as f64 * (4 * class.letters + 8) as f64);
        Self { class, context: context.clone(), models, weights, tables, roundings }
    }

    /// A uniform content model, of any size, with so many letters.
    fn draw_model<R: Rng + ?Sized>(&self, letters: usize, rng: &mut R) -> Result<Koa, LimitError> {
        let models = &self.models[letters];
        let states = self.roundings.choose(&models.rounded, || models.counts.clone(), rng);
        let class = Koas::new(states, letters, self.class.k);
        match models.samplers[states].get_or_init(|| class.new_sampler(&self.context)) {
            Ok(sampler) => sampler.sample(rng),
            Err(error) => Err(error.clone()),
        }
    }

    /// Adds a row in which a uniform set of letters leads to `children`, in order. Those are
    /// numbered without the initial state.
    fn spread<R: Rng + ?Sized>(&self, children: &[u32], targets: &mut Vec<Target>, rng: &mut R) {
        let mut placed = 0;
        for letters_left in (1..=self.class.letters as u32).rev() {
            // Selection sampling: a letter is taken with the share of those left that are needed.
            if (rng.random_range(0..letters_left) as usize) < children.len() - placed {
                targets.push(Target::to(children[placed] as usize + 1));
                placed += 1;
            } else {
                targets.push(Target::UNDEFINED);
            }
        }
    }
}

impl Sampler for SchemaSampler {
    type Member = Schema;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Schema, LimitError> {
        let Schemas { states, letters, .. } = self.class;
        let exact_tables = LazyCell::new(|| Tables::<BigUint>::new(&self.class, &self.weights));
        let mut named = 1;
        let mut targets = Vec::with_capacity(states * letters);
        let mut models = Vec::new();
        for row in 0..states {
            let rounded = self.tables.by_new_states(row, named);
            let exact = || exact_tables.by_new_states(row, named);
            let new = self.roundings.choose(&rounded, exact, rng);

            let strings = self.tables.strings(named);
            let rounded = self.tables.by_transitions(named, new, &strings);
            let exact = || exact_tables.by_transitions(named, new, &exact_tables.strings(named));
            let transitions = self.roundings.choose(&rounded, exact, rng);

            let children = strings.sample(transitions, new, self.roundings, rng);
            self.spread(&children, &mut targets, rng);
            if row > 0 {
                models.push(self.draw_model(transitions, rng)?);
            }
            named += new;
        }
        Ok(Schema { dfa: Dfa::of_table(states, letters, targets), models })
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Class;

    #[test]
    fn exact_numbers_give_the_same_samples() {
        for law in [Law::Uniform, Law::TwoStage] {
            let fast = Schemas::new(7, 4, 2)
                .with_max_children(3)
                .with_law(law)
                .sampler(&Context::default())
                .unwrap()
                .unwrap();
            let slow = SchemaSampler { roundings: Roundings::TOO_MANY, ..fast.clone() };
            for seed in 0..10 {
                let [a, b] = [&fast, &slow]
                    .map(|sampler| sampler.sample(&mut ChaCha8Rng::seed_from_u64(seed)));
                assert_eq!(a, b);
            }
        }
    }
}
