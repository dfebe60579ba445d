//! The choice among the recursive method, the Boltzmann sampler and the cycle lemma, by their estimated costs.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError};

use super::boltzmann::Boltzmann;
use super::choice::Precision;
use super::cycle::CycleSampler;
use super::method::SampleMethod;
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
/// A request of up to this many steps, which is a second or two, keeps its method under
/// [`SampleMethod::Auto`]. People cite seeds, so this must not be lowered.
const QUICK_WORK: f64 = 6e9;
/// The Boltzmann sampler takes about this many steps for each unit of the index and each chance to
/// end, divided by the width of the range.
const WORK_PER_END: f64 = 40.0;
/// Its trial runs are spared where that rough rule makes it this many times too slow.
const SURELY_SLOW: f64 = 100.0;

/// The sampler for one specification and one run of sizes.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) problem: Problem,
    pub(super) support: Support,
    pub(super) cycle: Option<CycleSampler>,
    pub(super) boltzmann: Option<Boltzmann>,
    pub(super) recursive: OnceLock<Result<Recursive, LimitError>>,
}

impl Part {
    /// Prepares the best method that `method` allows. `None` if no member has one of `sizes`.
    pub(super) fn new(
        spec: &Spec,
        sizes: RangeInclusive<u64>,
        weight: impl Fn(Tag) -> f64,
        method: SampleMethod,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let Some(mut part) = Self::unprepared(spec, sizes, weight, context)? else {
            return Ok(None);
        };
        part.prepare(method)?;
        Ok(Some(part))
    }

    fn prepare(&mut self, method: SampleMethod) -> Result<(), LimitError> {
        let problem = &self.problem;
        let first = *problem.indices.start();
        let last = *problem.indices.end();
        let (entries, multiplications) = problem.system.table_cost(last);
        let has_cheap_tables = multiplications <= CHEAP_TABLES;
        // One tuning of the cycle lemma serves the indices within a factor of two.
        let new_cycle = || if first >= last / 2 { CycleSampler::new(problem) } else { None };

        let table_work = table::work(multiplications);
        let width = (last - first) as f64 + 1.0;
        let is_slow = |ends: f64| {
            table_work > QUICK_WORK
                && WORK_PER_END * ends * last as f64 / width > SURELY_SLOW * QUICK_WORK
        };
        let is_forced = method == SampleMethod::Linear;
        let is_planned_first = is_forced || is_slow(last as f64);
        let mut cycle = if is_planned_first { new_cycle() } else { None };
        if cycle
            .as_ref()
            .is_some_and(|cycle| cycle.is_linear() && (is_forced || is_slow(cycle.ends())))
        {
            return self.use_cycle(cycle);
        }
        if has_cheap_tables {
            return self.recursive().map(|_| ());
        }

        let boltzmann = Boltzmann::new(problem)?;
        let has_dear_tables = multiplications > DEAR_TABLES || entries > DEAR_TABLE_ENTRIES;
        let uses_boltzmann =
            has_dear_tables || TYPICAL_SAMPLES * boltzmann.expected_work() < table_work;
        let work = if uses_boltzmann { boltzmann.expected_work() } else { table_work };
        let may_switch = is_forced || work > QUICK_WORK;
        if may_switch && !is_planned_first {
            cycle = new_cycle();
        }
        if may_switch && cycle.as_ref().is_some_and(|cycle| cycle.expected_work() < work) {
            return self.use_cycle(cycle);
        }
        if !uses_boltzmann {
            return self.recursive().map(|_| ());
        }
        self.check_work(work)?;
        self.boltzmann = Some(boltzmann);
        Ok(())
    }

    fn use_cycle(&mut self, cycle: Option<CycleSampler>) -> Result<(), LimitError> {
        self.check_work(cycle.as_ref().map_or(0.0, CycleSampler::expected_work))?;
        self.cycle = cycle;
        Ok(())
    }

    /// Refuses a method whose samples take this many steps each.
    fn check_work(&self, work: f64) -> Result<(), LimitError> {
        let what = "sampling in so narrow a range of sizes";
        let checked = self.problem.context.check(Limit::Work, work as u64, what);
        checked.map_err(|error| error.with_help("a wider range is much faster"))
    }

    /// Draws by the method that was prepared, and by the tables if that gives up.
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<u64, LimitError> {
        let Problem { spec, indices, context, .. } = &self.problem;
        if let Some(cycle) = &self.cycle {
            let index = self.random_index(rng);
            if !cycle.sample(&self.problem, index, rng, tags)? {
                self.recursive()?.sample(&self.problem, index as usize, rng, tags)?;
            }
            return Ok(spec.size_at(index));
        }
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

    /// The problem without forbidden tags and oversized members, and with no method set up.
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
        Ok(Some(Self {
            problem,
            support,
            cycle: None,
            boltzmann: None,
            recursive: OnceLock::new(),
        }))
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
