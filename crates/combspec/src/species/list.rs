//! The members of a species in the order of their ranks.

use std::ops::RangeBounds;

use num_bigint::BigUint;
use tree_core::{Context, LimitError, size_range};

use super::definition::Species;
use super::member::Member;
use super::rank::SpeciesRanking;

/// Tables for the sizes up to this one cost next to nothing.
const FIRST_TABLES: u64 = 16;

/// Lists the members of a [`Species`] in canonical form: smaller ones first, and those of one size in the order of a
/// [`SpeciesRanking`], at its cost for each. It ends after an error.
///
/// ```
/// use combspec::tree_core::{Context, Source};
/// use combspec::{SpeciesFile, SpeciesLister};
///
/// let context = Context::default();
/// let file = SpeciesFile::parse(&Source::new("f", "S = PSet(Z[a] + Z[b] + Z[c])"), &context)?;
/// assert_eq!(SpeciesLister::new(file.species(), .., &context).count(), 8);
///
/// let mut lister = SpeciesLister::new(file.species(), .., &context);
/// lister.skip_members(&7u32.into());
/// assert_eq!(lister.next().expect("one is left")?.size(), 3);
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpeciesLister {
    species: Species,
    /// The next member is number `index` among those from this size on. `None` after the last.
    size: Option<u64>,
    index: BigUint,
    last_size: u64,
    /// With the largest size that it has.
    ranking: Option<(u64, SpeciesRanking)>,
    context: Context,
}

impl SpeciesLister {
    /// For the members whose size is among `sizes`. All work is left for later.
    pub fn new(species: &Species, sizes: impl RangeBounds<u64>, context: &Context) -> Self {
        let (first_size, last_size) = size_range(sizes).into_inner();
        Self {
            species: species.clone(),
            size: Some(first_size),
            index: BigUint::ZERO,
            last_size,
            ranking: None,
            context: context.clone(),
        }
    }

    /// Leaves out the next `count` members without making them.
    pub fn skip_members(&mut self, count: &BigUint) {
        self.index += count;
    }

    fn advance(&mut self) -> Result<Option<Member>, LimitError> {
        let Some(mut size) = self.size.take() else { return Ok(None) };
        while size <= self.last_size {
            let Some((_, ranking)) = self.ranking.as_ref().filter(|(covered, _)| size <= *covered)
            else {
                let sizes = size..=self.last_size;
                let Some(next) = self.species.first_size_in(sizes, &self.context)? else { break };
                size = next;
                let covered = self.last_size.min(size.saturating_add(size / 2).max(FIRST_TABLES));
                self.ranking =
                    Some((covered, SpeciesRanking::new(&self.species, covered, &self.context)?));
                continue;
            };
            if let Some(member) = ranking.nth(size, &self.index)? {
                self.size = Some(size);
                self.index += 1u32;
                return Ok(Some(member));
            }
            self.index -= ranking.count(size);
            size += 1;
        }
        Ok(None)
    }
}

/// The errors are those of [`SpeciesRanking::new`] and [`SpeciesRanking::nth`].
impl Iterator for SpeciesLister {
    type Item = Result<Member, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}
