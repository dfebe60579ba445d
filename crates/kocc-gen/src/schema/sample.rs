//! Drawing schemas.

use std::sync::OnceLock;

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use super::tables::Tables;
use super::{Law, Schema, Schemas};
use crate::dfa::UNDEFINED;
use crate::weight::{Roundings, Weight};
use crate::{Dfa, Koa, KoaSampler, Koas, Sampler};

/// The content models of one alphabet, by their states.
#[derive(Clone, Debug)]
struct Models {
    counts: Vec<BigUint>,
    rounded: Vec<Wide>,
    samplers: Vec<OnceLock<Result<KoaSampler, LimitError>>>,
}

/// Draws from [`Schemas`], by their [`Law`].
#[derive(Clone, Debug)]
pub struct SchemaSampler {
    class: Schemas,
    context: Context,
    /// By letters.
    models: Vec<Models>,
    weights: Vec<BigUint>,
    tables: Tables<Wide>,
    roundings: Roundings,
}

impl SchemaSampler {
    pub(super) fn new(class: Schemas, model_counts: Vec<Vec<BigUint>>, context: &Context) -> Self {
        let weight = |counts: &Vec<BigUint>| {
            if class.law == Law::Uniform { counts.iter().sum() } else { BigUint::of(1) }
        };
        let weights: Vec<_> = model_counts.iter().map(weight).collect();
        let models = model_counts.into_iter().map(|counts| Models {
            rounded: counts.iter().map(Wide::of_exact).collect(),
            samplers: vec![OnceLock::new(); counts.len()],
            counts,
        });
        let roundings = Roundings(2.0 * (class.states + 1) as f64 * (4 * class.letters + 8) as f64);
        Self {
            class,
            context: context.clone(),
            models: models.collect(),
            tables: Tables::new(&class, &weights),
            weights,
            roundings,
        }
    }

    fn model<R: Rng + ?Sized>(&self, letters: usize, rng: &mut R) -> Result<Koa, LimitError> {
        let models = &self.models[letters];
        let states = self.roundings.choose(&models.rounded, || models.counts.clone(), rng);
        let sampler = models.samplers[states].get_or_init(|| {
            KoaSampler::new(Koas::new(states, letters, self.class.k), &self.context)
        });
        sampler.as_ref().map_err(Clone::clone)?.sample(rng)
    }
}

impl Sampler for SchemaSampler {
    type Member = Schema;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Schema, LimitError> {
        let Schemas { states, letters, .. } = self.class;
        let exact = std::cell::LazyCell::new(|| Tables::<BigUint>::new(&self.class, &self.weights));
        let (mut seen, mut targets, mut models) =
            (1, Vec::with_capacity(states * letters), Vec::new());
        for row in 0..states {
            let new = self.roundings.choose(
                &self.tables.by_new_states(row, seen),
                || exact.by_new_states(row, seen),
                rng,
            );
            let (strings, exactly) = (self.tables.strings(seen), || {
                exact.by_transitions(seen, new, &exact.strings(seen))
            });
            let transitions = self.roundings.choose(
                &self.tables.by_transitions(seen, new, &strings),
                exactly,
                rng,
            );
            let mut children = strings.sample(transitions, new, self.roundings, rng).into_iter();
            for left in (1..=letters as u32).rev() {
                let is_defined = (rng.random_range(0..left) as usize) < children.len();
                targets.push(
                    is_defined
                        .then(|| children.next())
                        .flatten()
                        .map_or(UNDEFINED, |child| child + 1),
                );
            }
            models.extend((row > 0).then(|| self.model(transitions, rng)).transpose()?);
            seen += new;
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
