//! Numbering the members of a range of sizes, smaller ones first.

use std::ops::RangeBounds;

use tree_core::{Context, Limit, LimitError, size_range};

use super::parse;
use crate::{BigUint, Bounded, Method, Ranking, Tag};

impl Bounded {
    /// The member with this index among those whose size is among `sizes`, and its size, or `None` if there
    /// are fewer. The range may be endless: the cost is about that of a [`Ranking`] for the size found.
    ///
    /// # Errors
    ///
    /// Those of [`Bounded::counts_by`] and [`Ranking::nth`].
    pub fn nth(
        &self,
        sizes: impl RangeBounds<u64>,
        index: &BigUint,
        context: &Context,
    ) -> Result<Option<(u64, Vec<Tag>)>, LimitError> {
        let sizes = size_range(sizes);
        let mut index = index.clone();
        let mut from = *sizes.start();
        while let Some(first) = self.first_size_in(from..=*sizes.end(), context)? {
            // Batches grow by half, so all of them cost a constant times as much as the last.
            let step = (first / 2).max(16).min(context.limit(Limit::Size).saturating_sub(first));
            let last = first.saturating_add(step).min(*sizes.end());
            let counts = self.counts_by(Method::Auto, first..=last, context)?;
            for (count, size) in counts.into_iter().zip(first..) {
                if index < count {
                    let tags = self.ranking(size, context)?.nth(size, &index)?;
                    return Ok(tags.map(|tags| (size, tags)));
                }
                index -= count;
            }
            from = last + 1;
        }
        Ok(None)
    }

    /// The inverse of [`Bounded::nth`]: the index of the member with these tags among those whose size is among
    /// `sizes`, or `None` if it is not one of them. It costs a [`Ranking`] for its size, and [`Ranking::rank`].
    ///
    /// # Errors
    ///
    /// Those of [`Bounded::counts_by`] and [`Ranking::rank`].
    ///
    /// ```
    /// use combspec::tree_core::{Context, Source};
    /// use combspec::{Bounded, Grammar};
    ///
    /// let context = Context::default();
    /// let bits = Grammar::from_regex(&Source::new("regex", "[01]*"), &context)?;
    /// let words = Bounded::from(bits.spec());
    /// let (_, tags) = words.nth(1.., &6u32.into(), &context)?.expect("there is no end to them");
    /// assert_eq!(bits.word(&tags), "000");
    /// assert_eq!(words.rank(1.., &tags, &context)?, Some(6u32.into()));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn rank(
        &self,
        sizes: impl RangeBounds<u64>,
        tags: &[Tag],
        context: &Context,
    ) -> Result<Option<BigUint>, LimitError> {
        let sizes = size_range(sizes);
        let Some(derivation) = parse(self.spec(), tags, |tag| vec![tag], context)? else {
            return Ok(None);
        };
        let size = derivation.size(self.spec());
        if !sizes.contains(&size) {
            return Ok(None);
        }
        let Some((size, within_size)) = self.ranking(size, context)?.rank(tags)? else {
            return Ok(None);
        };
        // A tag that is both an atom and a marker can give the same tags a second size.
        if !sizes.contains(&size) {
            return Ok(None);
        }
        let smaller = self.counts_by(Method::Auto, *sizes.start()..size, context)?;
        Ok(Some(smaller.into_iter().sum::<BigUint>() + within_size))
    }

    /// The number of members of all sizes, or `None` if there are infinitely many. It takes one operation on counts
    /// for each equation.
    ///
    /// ```
    /// use combspec::tree_core::{Context, Source};
    /// use combspec::{Bounded, Grammar};
    ///
    /// let context = Context::default();
    /// let codes = Grammar::from_pattern(&Source::new("in", "[0-9]{1,3}"), &context)?;
    /// assert_eq!(Bounded::from(codes.spec()).total_count(&context)?, Some(1110u32.into()));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Spec::restricted`](crate::Spec::restricted) and [`Dag::index`](crate::Dag::index). Bounds that
    /// follow the size are an [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn total_count(&self, context: &Context) -> Result<Option<BigUint>, LimitError> {
        if !self.has_constant_bounds() {
            return Err(LimitError::invalid_argument("a total count takes only constant bounds"));
        }
        let spec = self.spec_at(u64::MAX, context)?;
        if spec.min_size().is_none() {
            return Ok(Some(BigUint::ZERO));
        }
        let Some(members) = spec.to_dag()? else { return Ok(None) };
        Ok(Some(members.dag().index(context)?.count(members.root()).clone()))
    }

    /// A ranking that is right for the members of `size`.
    ///
    /// # Errors
    ///
    /// Those of [`Spec::restricted`](crate::Spec::restricted) and [`Ranking::new`].
    pub fn ranking(&self, size: u64, context: &Context) -> Result<Ranking, LimitError> {
        Ranking::new(&*self.spec_at(size, context)?, size, context)
    }
}
