//! The public sampler: a mixture of samplers, one for each component of a law and each run of sizes.

use std::ops::{RangeBounds, RangeInclusive};

use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError, WorkMeter, size_range};

use super::Branching;
use super::method::SampleMethod;
use super::part::{Drawn, Part};
use crate::number::check_non_negative;
use crate::{Bounded, Tag};

/// Draws members of a [`Spec`](crate::Spec) with sizes in a range. Members of one size are exactly equally likely.
///
/// For m equations and sizes up to n, it uses one of three methods:
///
/// - The recursive method: O(m n²) floating-point operations once, then O(n log n) a sample. Every
///   size that has members is equally likely.
/// - A Boltzmann sampler with early rejection: no tables, and O(n² / w) expected time a sample for a
///   range of width w. For one size of a non-recursive or linear specification it is nearer to O(n).
/// - The cycle lemma: O(n) expected time a sample, even for one exact size. It is taken where the
///   other two would be slow, or on request: see [`SampleMethod`].
///
/// A sample depends on the specification, the weights, the range and the generator, and not on the
/// platform or the threads. Threads may share a sampler.
///
/// ```
/// use combspec::{Sampler, SpecBuilder, Tag};
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let mut builder = SpecBuilder::new();
/// let letters = [0, 1].map(|letter| builder.atom(Tag::new(letter)));
/// let letter = builder.union(letters);
/// let word = builder.seq(letter);
/// let spec = builder.build(word)?;
///
/// let sampler = Sampler::new(&spec, 900..=1100, &Default::default())?.expect("there are words");
/// let mut tags = Vec::new();
/// let size = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut tags)?;
/// assert!((900..=1100).contains(&size) && tags.len() as u64 == size);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    /// One for each component of the law and run of sizes with the same bounds. Each is as likely as its share
    /// times its number of sizes, and comes with the total of that over itself and those before.
    parts: Vec<(u64, Source)>,
    /// The tags from this one on mark the steps of a law.
    first_marker: Option<Tag>,
}

/// What draws the members of one part.
#[derive(Clone, Debug)]
enum Source {
    Weighted(Box<Part>),
    Branching(Box<Branching>),
}

impl Sampler {
    /// A sampler for members whose size is among `sizes`, or `None` if there are none.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    /// With bounds, also those of [`Spec::restricted`](crate::Spec::restricted).
    pub fn new(
        members: impl Into<Bounded>,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let sizes = size_range(sizes);
        Self::with_weights(members, sizes, |_| 1.0, context)
    }

    /// Among members of one size, each has a probability exactly proportional to the product of the
    /// weights of its tags. A weight of 0 forbids a tag.
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::new`]. A weight that is negative, infinite or NaN is an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn with_weights(
        members: impl Into<Bounded>,
        sizes: impl RangeBounds<u64>,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let sizes = size_range(sizes);
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let members = members.into();
        for tag in members.spec().tags() {
            check_non_negative(weight(tag), "a weight")?;
        }
        let mut sampler = Self::without_parts(None);
        sampler.add_weighted(1, &members, sizes, weight, SampleMethod::Auto, context)?;
        Ok(sampler.if_any())
    }

    /// Replaces `tags` with those of a random member, from left to right, and returns its size.
    ///
    /// # Errors
    ///
    /// If the member passes [`Limit::Memory`], or the Boltzmann sampler gives up and the tables that replace it
    /// pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<u64, LimitError> {
        let (size, drawn) = self.draw(self.random_part(rng), rng, tags)?;
        if let Drawn::Arranged(_) = drawn {
            drawn.write_tags(rng, tags)?;
            self.remove_markers(tags);
        }
        Ok(size)
    }

    /// The position of a random part.
    pub(super) fn random_part<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        let point = match &self.parts[..] {
            // Only two or more parts need a random number.
            [_, .., (covered, _)] => rng.random_range(0..*covered),
            _ => 0,
        };
        self.parts.partition_point(|(covered, _)| *covered <= point)
    }

    /// A member of the part at this position, with its size.
    pub(super) fn draw<R: Rng + ?Sized>(
        &self,
        part: usize,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<(u64, Drawn<'_>), LimitError> {
        match &self.parts[part].1 {
            Source::Branching(branching) => Ok((branching.sample(rng, tags)?, Drawn::Tags)),
            Source::Weighted(part) => {
                let drawn = part.draw(rng, tags)?;
                self.remove_markers(tags);
                Ok(drawn)
            }
        }
    }

    fn remove_markers(&self, tags: &mut Vec<Tag>) {
        if let Some(first_marker) = self.first_marker {
            tags.retain(|&tag| tag < first_marker);
        }
    }

    /// For each part, the runs in which it spells out arranged members, as the indices of their tags.
    pub(super) fn runs(&self) -> Vec<Vec<Vec<usize>>> {
        let mut by_part = vec![Vec::new(); self.parts.len()];
        for (runs, (_, source)) in by_part.iter_mut().zip(&self.parts) {
            let Source::Weighted(part) = source else { continue };
            for run in part.cycle.iter().flat_map(|cycle| cycle.runs().iter()) {
                let mut tags = run.to_vec();
                self.remove_markers(&mut tags);
                runs.push(tags.into_iter().map(Tag::index).collect());
            }
        }
        by_part
    }

    /// A sampler to add parts to. It must not draw before [`Sampler::if_any`] has passed it.
    pub(crate) fn without_parts(first_marker: Option<Tag>) -> Self {
        Self { parts: Vec::new(), first_marker }
    }

    pub(crate) fn if_any(self) -> Option<Self> {
        (!self.parts.is_empty()).then_some(self)
    }

    /// Adds a part for each run of `sizes` that has the same bounds and has members.
    pub(crate) fn add_weighted(
        &mut self,
        share: u64,
        members: &Bounded,
        mut sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        method: SampleMethod,
        context: &Context,
    ) -> Result<(), LimitError> {
        let meter = WorkMeter::new("sampling under bounds that follow the size", context);
        while let Some((run, spec)) = members.next_piece(&mut sizes, context)? {
            if let Some(part) = Part::new(&spec, run.clone(), &weight, method, context)? {
                self.add(share, &run, Source::Weighted(Box::new(part)));
            }
            meter.add(members.piece_work(&run, &spec))?;
        }
        Ok(())
    }

    pub(crate) fn add_branching(
        &mut self,
        share: u64,
        branching: Branching,
        sizes: &RangeInclusive<u64>,
    ) {
        self.add(share, sizes, Source::Branching(Box::new(branching)));
    }

    /// Adds a part, with odds of its share times its number of sizes.
    fn add(&mut self, share: u64, sizes: &RangeInclusive<u64>, source: Source) {
        let before = self.parts.last().map_or(0, |(covered, _)| *covered);
        let odds = (sizes.end() - sizes.start()).saturating_add(1).saturating_mul(share);
        self.parts.push((before.saturating_add(odds), source));
    }
}
