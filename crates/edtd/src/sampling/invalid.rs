//! Random invalid trees: a valid one is drawn, and then changed by one step.

use rand::Rng;
use tree_core::{Forest, LimitError};

use super::mutate::{Mutator, NearMiss};
use super::sampler::Sampler;
use crate::schema::ids::TypeId;

/// Some hundred changes are tried on each tree, so a schema that survives this many trees very
/// likely allows every small change.
const TREES: usize = 20;

/// An invalid tree from [`Mutator::sample`], with the valid one that it was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidSample {
    /// The tree that was drawn.
    pub original: Forest<TypeId>,
    /// What it became.
    pub near_miss: NearMiss,
}

impl Mutator<'_> {
    /// Draws from `sampler`, which must be one of this mutator's schema, until a tree has a
    /// [near miss](Mutator::near_miss). `None` if 20 trees have none. Each costs a draw and a
    /// search for its near miss.
    ///
    /// ```
    /// use edtd::rand::SeedableRng;
    /// use edtd::rand::rngs::Xoshiro256PlusPlus;
    /// use edtd::tree_core::{Context, Source};
    /// use edtd::{Edtd, Mutator, SampleOptions, Sampler};
    ///
    /// let context = Context::default();
    /// let schema = Edtd::parse(&Source::new("in", "start a \n a -> (a, a)?"), &context)?;
    /// let sampler = Sampler::new(&schema, 7..=7, &SampleOptions::default(), &context)?.unwrap();
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let sample = Mutator::new(&schema, &context).sample(&sampler, &mut rng)?.unwrap();
    /// assert_eq!(sample.original.len(), 7);
    /// let tree = schema.labelled(&sample.near_miss.tree);
    /// assert!(schema.assign_types_by_name(&tree, schema.alphabet(), &context).is_err());
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Sampler::sample`] and [`Mutator::near_miss`].
    pub fn sample<R: Rng + ?Sized>(
        &self,
        sampler: &Sampler,
        rng: &mut R,
    ) -> Result<Option<InvalidSample>, LimitError> {
        for _ in 0..TREES {
            let original = sampler.sample(rng)?;
            if let Some(near_miss) = self.near_miss(&original, rng)? {
                return Ok(Some(InvalidSample { original, near_miss }));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;
    use tree_core::{Context, Source};

    use crate::{Edtd, Mutator, SampleOptions, Sampler};

    #[test]
    fn a_schema_of_all_trees_has_no_invalid_sample() {
        let context = Context::default();
        let schema = Edtd::parse(&Source::new("in", "start a \n a -> a*"), &context).unwrap();
        let sampler = Sampler::new(&schema, 4..=4, &SampleOptions::default(), &context);
        let sampler = sampler.unwrap().unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        assert_eq!(Mutator::new(&schema, &context).sample(&sampler, &mut rng), Ok(None));
    }
}
