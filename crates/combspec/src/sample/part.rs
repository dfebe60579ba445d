//! The choice among the recursive method, the Boltzmann sampler and the cycle lemma, by their estimated costs.

use std::cell::LazyCell;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError};

use super::boltzmann::Boltzmann;
use super::choice::Precision;
use super::cycle::{Arranged, CycleSampler};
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

/// The method that suits a problem best.
enum Chosen {
    Tables,
    Boltzmann(Box<Boltzmann>),
    Cycle(Box<CycleSampler>),
}

/// Where a member is once it has been drawn.
pub(super) enum Drawn<'a> {
    /// In the caller's list of tags.
    Tags,
    Arranged(Arranged<'a>),
}

impl Drawn<'_> {
    /// Sees to it that `tags`, which the draw was given, has the member.
    pub(super) fn write_tags<R: Rng + ?Sized>(
        self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<(), LimitError> {
        match self {
            Self::Tags => Ok(()),
            Self::Arranged(member) => member.write_tags(rng, tags),
        }
    }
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
        match self.choose(method)? {
            Chosen::Tables => {
                self.recursive()?;
            }
            Chosen::Boltzmann(boltzmann) => {
                self.check_work(boltzmann.expected_work())?;
                self.boltzmann = Some(*boltzmann);
            }
            Chosen::Cycle(cycle) => {
                self.check_work(cycle.expected_work())?;
                self.cycle = Some(*cycle);
            }
        }
        Ok(())
    }

    fn choose(&self, method: SampleMethod) -> Result<Chosen, LimitError> {
        let problem = &self.problem;
        let first = *problem.indices.start();
        let last = *problem.indices.end();
        let (entries, multiplications) = problem.system.table_cost(last);
        let table_work = table::work(multiplications);
        let is_forced = method == SampleMethod::Linear;
        // Planning the cycle lemma is dear, so it waits until it is asked for. One plan serves the
        // indices within a factor of two.
        let mut cycle =
            LazyCell::new(|| if first >= last / 2 { CycleSampler::new(problem) } else { None });

        // Whether the other methods need no trial, for members with so many chances to end.
        let is_sure_to_win = |ends: f64| {
            let boltzmann_work = WORK_PER_END * ends * last as f64 / ((last - first) as f64 + 1.0);
            is_forced || (table_work > QUICK_WORK && boltzmann_work > SURELY_SLOW * QUICK_WORK)
        };
        if is_sure_to_win(last as f64)
            && let Some(cycle) = cycle.take_if(|it| it.is_linear() && is_sure_to_win(it.ends()))
        {
            return Ok(Chosen::Cycle(Box::new(cycle)));
        }
        if multiplications <= CHEAP_TABLES {
            return Ok(Chosen::Tables);
        }

        let boltzmann = Boltzmann::new(problem)?;
        let has_dear_tables = multiplications > DEAR_TABLES || entries > DEAR_TABLE_ENTRIES;
        let uses_boltzmann =
            has_dear_tables || TYPICAL_SAMPLES * boltzmann.expected_work() < table_work;
        let work = if uses_boltzmann { boltzmann.expected_work() } else { table_work };
        if (is_forced || work > QUICK_WORK)
            && let Some(cycle) = cycle.take_if(|cycle| cycle.expected_work() < work)
        {
            return Ok(Chosen::Cycle(Box::new(cycle)));
        }
        Ok(if uses_boltzmann { Chosen::Boltzmann(Box::new(boltzmann)) } else { Chosen::Tables })
    }

    /// Refuses a method whose samples take this many steps each.
    fn check_work(&self, work: f64) -> Result<(), LimitError> {
        let what = "sampling in so narrow a range of sizes";
        let checked = self.problem.context.check(Limit::Work, work as u64, what);
        checked.map_err(|error| error.with_help("a wider range is much faster"))
    }

    /// Replaces `tags` with those of a random member, and returns its size.
    #[cfg(test)]
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<u64, LimitError> {
        let (size, drawn) = self.draw(rng, tags)?;
        drawn.write_tags(rng, tags)?;
        Ok(size)
    }

    /// Draws by the method that was prepared, and by the tables if that gives up. Returns the size too.
    pub(super) fn draw<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<(u64, Drawn<'_>), LimitError> {
        let Problem { spec, indices, context, .. } = &self.problem;
        if let Some(cycle) = &self.cycle {
            let index = self.random_index(rng);
            if let Some(member) = cycle.sample(&self.problem, index, rng)? {
                return Ok((spec.size_at(index), Drawn::Arranged(member)));
            }
            self.recursive()?.sample(&self.problem, index as usize, rng, tags)?;
            return Ok((spec.size_at(index), Drawn::Tags));
        }
        if let Some(boltzmann) = &self.boltzmann {
            let indices = if boltzmann.aims_exactly() {
                let index = self.random_index(rng);
                index..=index
            } else {
                indices.clone()
            };
            if let Some(index) = boltzmann.sample(indices, rng, tags, context)? {
                return Ok((spec.size_at(index), Drawn::Tags));
            }
        }
        let index = self.random_index(rng);
        self.recursive()?.sample(&self.problem, index as usize, rng, tags)?;
        Ok((spec.size_at(index), Drawn::Tags))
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
