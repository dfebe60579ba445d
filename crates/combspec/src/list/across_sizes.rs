//! Numbering the members of a range of sizes, smaller ones first.

use std::ops::RangeInclusive;

use tree_core::{Context, Limit, LimitError};

use crate::{BigUint, Bounded, Method, Ranking, Tag};

impl Bounded {
    /// The member with this index among those whose size is among `sizes`, and its size, or `None` if there
    /// are fewer. The range may be endless: the cost is about that of a [`Ranking`] for the size found.
    pub fn nth(
        &self,
        sizes: RangeInclusive<u64>,
        index: &BigUint,
        context: &Context,
    ) -> Result<Option<(u64, Vec<Tag>)>, LimitError> {
        let (mut index, mut from) = (index.clone(), *sizes.start());
        while let Some(first) = self.first_size_in(from..=*sizes.end(), context)? {
            let step = (first / 2).max(16).min(context.limit(Limit::Size).saturating_sub(first));
            let last = first.saturating_add(step).min(*sizes.end());
            for (count, size) in
                self.counts_by(Method::Auto, first..=last, context)?.into_iter().zip(first..)
            {
                if index < count {
                    return Ok(self
                        .ranking(size, context)?
                        .nth(size, &index)?
                        .map(|tags| (size, tags)));
                }
                index -= count;
            }
            from = last + 1;
        }
        Ok(None)
    }

    /// A ranking that is right for the members of `size`.
    pub fn ranking(&self, size: u64, context: &Context) -> Result<Ranking, LimitError> {
        Ranking::new(&*self.spec_at(size, context)?, size, context)
    }
}
