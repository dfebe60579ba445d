//! Exactly uniform sampling.
//!
//! Both methods steer by floating-point numbers `w` that satisfy `w >= Φ(w)` exactly. A step takes
//! each option with probability (its weight) / `w`, and starts over with what is left. Along a
//! derivation these fractions cancel, so rounding changes how often a draw starts over and nothing else.

mod boltzmann;
pub(crate) mod choice;
mod options;
mod recursive;
mod table;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError};

use crate::support::Support;
use crate::system::System;
use crate::{Bounded, Spec, Tag};
use boltzmann::Boltzmann;
pub(crate) use boltzmann::Branching;
use choice::Precision;
use recursive::Recursive;

/// Tables of up to this many multiplications take a blink, and are always built.
const CHEAP_TABLES: f64 = 5e7;
/// Tables beyond these are built only when the Boltzmann sampler gets nowhere.
const DEAR_TABLES: f64 = 1e11;
const DEAR_TABLE_ENTRIES: f64 = 4e7;
/// Set-up is weighed against the cost of this many samples.
const TYPICAL_SAMPLES: f64 = 10.0;

/// Draws members of a [`Spec`] with sizes in a range. Members of one size are exactly equally likely.
///
/// For m equations and sizes up to n, it uses the cheaper of two methods:
///
/// - The recursive method: O(m n²) floating-point operations once, then O(n log n) a sample. Every
///   size that has members is equally likely.
/// - A Boltzmann sampler with early rejection: no tables, and O(n² / w) expected time a sample for a
///   range of width w. For one size of a non-recursive or linear specification it is nearer to O(n).
///
/// A sample depends on the specification, the weights, the range and the generator, and not on the
/// platform or the threads. Threads may share a sampler.
///
/// ```
/// use combspec::{Sampler, SpecBuilder, Tag};
/// use rand::SeedableRng;
///
/// let mut builder = SpecBuilder::new();
/// let letters = [0, 1].map(|letter| builder.atom(Tag::new(letter)));
/// let letter = builder.union(letters);
/// let word = builder.seq(letter);
/// let spec = builder.build(word)?;
///
/// let sampler = Sampler::new(&spec, 900..=1100, &Default::default())?.expect("there are words");
/// let mut tags = Vec::new();
/// let size = sampler.sample(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), &mut tags)?;
/// assert!((900..=1100).contains(&size) && tags.len() as u64 == size);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sampler {
    /// One for each component of the law and run of sizes with the same bounds. Each is as likely as its share
    /// times its number of sizes, and comes with the total of that over itself and those before.
    parts: Vec<(u64, Source)>,
    /// The tags from this one on mark the steps of a law.
    first_marker: Option<Tag>,
}

#[derive(Debug)]
enum Source {
    Weighted(Box<Part>),
    Branching(Box<Branching>),
}

#[derive(Debug)]
struct Part {
    problem: Problem,
    support: Support,
    boltzmann: Option<Boltzmann>,
    recursive: OnceLock<Result<Recursive, LimitError>>,
}

/// What both methods are built from.
#[derive(Debug)]
struct Problem {
    spec: Spec,
    system: System,
    /// The first has members.
    indices: RangeInclusive<u64>,
    precision: Precision,
    context: Context,
}

impl Sampler {
    /// A sampler for members whose size is among `sizes`, or `None` if there are none.
    pub fn new(
        members: impl Into<Bounded>,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        Self::with_weights(members, sizes, |_| 1.0, context)
    }

    /// Among members of one size, each has a probability exactly proportional to the product of the
    /// weights of its tags. A weight of 0 forbids a tag.
    ///
    /// # Panics
    ///
    /// If a weight is negative or not finite.
    pub fn with_weights(
        members: impl Into<Bounded>,
        sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let mut sampler = Self::without_parts(None);
        sampler.add_weighted(1, &members.into(), sizes, weight, context)?;
        Ok(sampler.if_any())
    }

    /// Replaces `tags` with those of a random member, from left to right, and returns its size.
    pub fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<u64, LimitError> {
        let point = match &self.parts[..] {
            [_, .., (covered, _)] => rng.random_range(0..*covered),
            _ => 0,
        };
        let chosen = self.parts.partition_point(|(covered, _)| *covered <= point);
        match &self.parts[chosen].1 {
            Source::Branching(branching) => branching.sample(rng, tags),
            Source::Weighted(part) => {
                let size = part.sample(rng, tags)?;
                if let Some(first_marker) = self.first_marker {
                    tags.retain(|&tag| tag < first_marker);
                }
                Ok(size)
            }
        }
    }

    pub(crate) fn without_parts(first_marker: Option<Tag>) -> Self {
        Self { parts: Vec::new(), first_marker }
    }

    pub(crate) fn if_any(self) -> Option<Self> {
        (!self.parts.is_empty()).then_some(self)
    }

    pub(crate) fn add_weighted(
        &mut self,
        share: u64,
        members: &Bounded,
        mut sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<(), LimitError> {
        while let Some((run, spec)) = members.next_piece(&mut sizes, context)? {
            if let Some(part) = Part::new(&spec, run.clone(), &weight, context)? {
                self.add(share, &run, Source::Weighted(Box::new(part)));
            }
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

    fn add(&mut self, share: u64, sizes: &RangeInclusive<u64>, source: Source) {
        let before = self.parts.last().map_or(0, |(covered, _)| *covered);
        let odds = (sizes.end() - sizes.start()).saturating_add(1).saturating_mul(share);
        self.parts.push((before.saturating_add(odds), source));
    }
}

impl Part {
    fn new(
        spec: &Spec,
        sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let Some(mut sampler) = Self::unprepared(spec, sizes, weight, context)? else {
            return Ok(None);
        };
        let problem = &sampler.problem;
        let (entries, multiplications) = problem.system.table_cost(*problem.indices.end());
        if multiplications > CHEAP_TABLES {
            let boltzmann = Boltzmann::new(problem)?;
            let dear = multiplications > DEAR_TABLES || entries > DEAR_TABLE_ENTRIES;
            if dear || TYPICAL_SAMPLES * boltzmann.expected_work() < table::work(multiplications) {
                let what = "sampling in so narrow a range of sizes";
                let checked = context.check(Limit::Work, boltzmann.expected_work() as u64, what);
                checked.map_err(|error| error.with_help("a wider range is much faster"))?;
                sampler.boltzmann = Some(boltzmann);
                return Ok(Some(sampler));
            }
        }
        sampler.recursive()?;
        Ok(Some(sampler))
    }

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R, tags: &mut Vec<Tag>) -> Result<u64, LimitError> {
        let Problem { spec, indices, context, .. } = &self.problem;
        if let Some(boltzmann) = &self.boltzmann {
            let indices = if boltzmann.aims_exactly() {
                let index = self.random_index(rng);
                index..=index
            } else {
                indices.clone()
            };
            if let Some(index) = boltzmann.sample(indices, rng, tags, context)? {
                return Ok(spec.size_at(index));
            }
        }
        let index = self.random_index(rng);
        self.recursive()?.sample(&self.problem, index as usize, rng, tags)?;
        Ok(spec.size_at(index))
    }

    fn unprepared(
        spec: &Spec,
        sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let allowed = spec.without(|tag| {
            assert!(
                (0.0..f64::INFINITY).contains(&weight(tag)),
                "a weight must be finite and >= 0"
            );
            weight(tag) == 0.0
        });
        let spec = allowed.up_to(*sizes.end()).into_owned();
        let Some(indices) = spec.indices(&sizes) else { return Ok(None) };
        let system = System::new(&spec, weight, context)?;
        let support = Support::new(&system, *indices.end(), context)?;
        let Some(first) = support.first_in(indices.clone()) else { return Ok(None) };
        let (indices, context) = (first..=*indices.end(), context.clone());
        let problem = Problem { spec, system, indices, precision: Precision::FULL, context };
        Ok(Some(Self { problem, support, boltzmann: None, recursive: OnceLock::new() }))
    }

    fn recursive(&self) -> Result<&Recursive, LimitError> {
        let built = self.recursive.get_or_init(|| Recursive::new(&self.problem, &self.support));
        built.as_ref().map_err(Clone::clone)
    }

    /// Uniform among the indices that have members.
    fn random_index<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let mut draws = std::iter::repeat_with(|| rng.random_range(self.problem.indices.clone()));
        let found = draws.find_map(|index| self.support.first_in(index..=index));
        found.unwrap_or(*self.problem.indices.start())
    }
}

/// Refuses a derivation of this many steps. Markers have no size, so a small member can be long.
fn check_steps(steps: usize, context: &Context) -> Result<(), LimitError> {
    context.check(Limit::Memory, 4 * steps as u64, "one sample")
}
