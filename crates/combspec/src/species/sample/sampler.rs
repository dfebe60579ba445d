//! The public sampler, which chooses between ranks and the Boltzmann sampler.

use std::ops::{RangeBounds, RangeInclusive};
use std::sync::OnceLock;

use num_bigint::BigUint;
use num_traits::Zero;
use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError, size_range};

use super::boltzmann::Boltzmann;
use crate::Collection;
use crate::species::definition::Species;
use crate::species::member::Member;
use crate::species::rank::SpeciesRanking;

/// Up to this size, the tables of a ranking take about a millisecond.
const SMALL: u64 = 100;

/// Draws members of a [`Species`] with sizes in a range, in canonical form. Members of one size are exactly
/// equally likely.
///
/// For sizes up to n, it uses one of two methods:
///
/// - A Boltzmann sampler: O(n² / w) expected time a sample for a range of width w, and less for classes such as
///   partitions. That is linear for a range like n ± 10%.
/// - The member with a random rank, at the cost of a [`SpeciesRanking`]. Every size that has members is then equally
///   likely. It serves small sizes, a species with a `PSet`, and sizes that the first method seldom hits.
///
/// A sample depends on the species, the range and the generator, and not on the platform or the threads. Threads may
/// share a sampler.
///
/// ```
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use combspec::tree_core::{Context, Source};
/// use combspec::{SpeciesFile, SpeciesSampler};
///
/// let context = Context::default();
/// let file = SpeciesFile::parse(&Source::new("f", "T = Z * MSet(T)"), &context)?;
/// let sampler = SpeciesSampler::new(file.species(), 900..=1100, &context)?.expect("there are trees");
/// let tree = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
/// assert!((900..=1100).contains(&tree.size()));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpeciesSampler {
    species: Species,
    sizes: RangeInclusive<u64>,
    boltzmann: Option<Boltzmann>,
    /// Beside a Boltzmann sampler, it is made only if that gives up.
    ranks: OnceLock<Result<Ranks, LimitError>>,
    context: Context,
}

/// What draws a member by its rank.
#[derive(Clone, Debug)]
struct Ranks {
    ranking: SpeciesRanking,
    /// Those that have members.
    sizes: Vec<u64>,
}

impl SpeciesSampler {
    /// A sampler for members whose size is among `sizes`, or `None` if there are none.
    ///
    /// # Errors
    ///
    /// At [`Limit::Size`], [`Limit::States`], [`Limit::Work`] or [`Limit::Memory`].
    pub fn new(
        species: &Species,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        Self::in_range(species, size_range(sizes), context)
    }

    fn in_range(
        species: &Species,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let last = species.size_bound().min(*sizes.end());
        context.check(Limit::Size, last, "the size asked for")?;
        let Some(first) = species.ordered().first_size_in(*sizes.start()..=last, context)? else {
            return Ok(None);
        };
        let mut sampler = Self {
            species: species.clone(),
            sizes: first..=last,
            boltzmann: None,
            ranks: OnceLock::new(),
            context: context.clone(),
        };
        // A rank among unlabelled cycles is dear, and so is worth it only to make the sizes equally likely.
        let has_necklaces = species.has(Collection::Cyc) && !species.is_labelled();
        let is_small = last <= SMALL && !(has_necklaces && first == last);
        if !is_small && !species.has(Collection::PSet) {
            sampler.boltzmann = Some(Boltzmann::new(species, first..=last, context)?);
        } else if sampler.ranks()?.sizes.is_empty() {
            return Ok(None);
        }
        Ok(Some(sampler))
    }

    /// A random member.
    ///
    /// # Errors
    ///
    /// At [`Limit::Work`] or [`Limit::Memory`].
    pub fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> Result<Member, LimitError> {
        self.sample_with(&mut rng)
    }

    fn sample_with(&self, rng: &mut dyn Rng) -> Result<Member, LimitError> {
        if let Some(boltzmann) = &self.boltzmann
            && let Some(member) = boltzmann.sample(rng, &self.context)?
        {
            return Ok(member);
        }
        let Ranks { ranking, sizes } = self.ranks()?;
        let size = sizes[rng.random_range(0..sizes.len() as u64) as usize];
        let index = random_below(&ranking.count(size), rng);
        Ok(ranking.nth(size, &index)?.expect("the index is below the count"))
    }

    fn ranks(&self) -> Result<&Ranks, LimitError> {
        let ranks = self.ranks.get_or_init(|| {
            let ranking = SpeciesRanking::new(&self.species, *self.sizes.end(), &self.context)?;
            let sizes = self.sizes.clone().filter(|&size| !ranking.count(size).is_zero()).collect();
            Ok(Ranks { ranking, sizes })
        });
        ranks.as_ref().map_err(LimitError::clone)
    }
}

/// A uniform number below a positive `bound`.
fn random_below(bound: &BigUint, rng: &mut dyn Rng) -> BigUint {
    let words = bound.bits().div_ceil(32);
    loop {
        let number = BigUint::new((0..words).map(|_| rng.next_u32()).collect());
        let number = number >> (32 * words - bound.bits());
        if number < *bound {
            return number;
        }
    }
}
