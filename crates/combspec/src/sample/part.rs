//! The choice between the recursive method and the Boltzmann sampler, by their estimated costs.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError};

use super::boltzmann::Boltzmann;
use super::choice::Precision;
use super::problem::Problem;
use super::recursive::Recursive;
use super::table;
use crate::series::Support;
use crate::series::System;
use crate::{Spec, Tag};

/// Tables of up to this many multiplications take a blink, and are always built.
const CHEAP_TABLES: f64 = 5e7;
/// Tables beyond these are built only when the Boltzmann sampler gets nowhere.
const DEAR_TABLES: f64 = 1e11;
const DEAR_TABLE_ENTRIES: f64 = 4e7;
/// Set-up is weighed against the cost of this many samples.
const TYPICAL_SAMPLES: f64 = 10.0;

/// The sampler for one specification and one run of sizes.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) problem: Problem,
    pub(super) support: Support,
    pub(super) boltzmann: Option<Boltzmann>,
    pub(super) recursive: OnceLock<Result<Recursive, LimitError>>,
}

impl Part {
    /// Prepares the cheaper method. `None` if no member has one of `sizes`.
    pub(super) fn new(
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

    /// Draws by the Boltzmann sampler if there is one, and by the tables if there is none or it gives up.
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<u64, LimitError> {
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

    /// The problem without forbidden tags and oversized members, and with neither method set up.
    pub(super) fn unprepared(
        spec: &Spec,
        sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let allowed = spec.without(|tag| weight(tag) == 0.0);
        let spec = allowed.up_to(*sizes.end()).into_owned();
        let Some(indices) = spec.indices(&sizes) else { return Ok(None) };
        let system = System::new(&spec, weight, context)?;
        let support = Support::new(&system, *indices.end(), context)?;
        let Some(first) = support.first_in(indices.clone()) else { return Ok(None) };
        let indices = first..=*indices.end();
        let context = context.clone();
        let problem = Problem { spec, system, indices, precision: Precision::FULL, context };
        Ok(Some(Self { problem, support, boltzmann: None, recursive: OnceLock::new() }))
    }

    /// The tables of the recursive method, which are built at their first use.
    pub(super) fn recursive(&self) -> Result<&Recursive, LimitError> {
        let built = self.recursive.get_or_init(|| Recursive::new(&self.problem, &self.support));
        built.as_ref().map_err(Clone::clone)
    }

    /// Uniform among the indices that have members.
    pub(super) fn random_index<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let mut draws = std::iter::repeat_with(|| rng.random_range(self.problem.indices.clone()));
        let found = draws.find_map(|index| self.support.first_in(index..=index));
        found.unwrap_or(*self.problem.indices.start())
    }
}
