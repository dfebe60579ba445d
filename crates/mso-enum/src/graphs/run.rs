//! What can be asked of a query and its graph. Each job evaluates the program with a [`Tally`] of
//! its own.

use std::fmt;

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError};

use super::bounds::{Bounded, Measure, Trace};
use super::evaluate::evaluate;
use super::graph::Graph;
use super::paths::{self, Family};
use super::program::Program;
use super::race::{Rival, race};
use super::states::Machine;
use super::tallies::{Best, Counts, Sets, Tally, to_number};
use super::weights::Weights;
use crate::answers::{
    Algebra, Answer, Circuit, Goal, Index, Markings, Ranked, Ranker, Ranks, mark_of,
};
use crate::logic::Variable;

/// A program of fewer instructions has counts of a few hundred bytes, which are all kept.
const DEEP: usize = 10_000;
/// A job that keeps only the live tables gives a trace at most so much memory.
const MAX_TRACE_BYTES: u64 = 1 << 30;

/// The kind of decomposition that a [`GraphRun`] follows, and its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Width {
    /// That of a [`Decomposition`](super::Decomposition).
    Tree(usize),
    /// That of an [`Expression`](super::Expression).
    Clique(usize),
    /// That of a tree decomposition of the [incidences](crate::Query::on_incidences) of a
    /// hypergraph.
    Incidence(usize),
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tree(width) => write!(f, "a tree decomposition of width {width}"),
            Self::Incidence(width) => {
                write!(f, "a tree decomposition of the incidences of width {width}")
            }
            Self::Clique(width) => write!(f, "a clique-width expression of width {width}"),
        }
    }
}

/// A query with its graph; see the [module](super) for an example. [`Graph::element`] tells what
/// the positions of an answer stand for.
///
/// Each job is one pass over the decomposition, which at a fixed width is linear in the graph.
/// No job is refused on its [estimate](Self::estimated_steps): it runs until the work that it has
/// done passes [`Limit::Work`].
#[derive(Clone, Debug)]
pub struct GraphRun<'a> {
    pub(super) graph: &'a Graph,
    pub(super) variables: Vec<Variable>,
    pub(super) program: Program,
    /// That of the whole query, but for a bound of [`Measure::LongWeight`].
    pub(super) machine: Machine,
    pub(super) width: Width,
    pub(super) estimate: f64,
    /// The query once more, if it bounds a weight or a size.
    pub(super) bounded: Option<Bounded>,
    /// Another decomposition, which may be faster for counting.
    pub(super) rival: Option<Rival>,
    /// The answers, if they are sets of paths and cycles.
    pub(super) family: Option<Family>,
}

impl GraphRun<'_> {
    /// The free variables, in order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The decomposition that it follows.
    pub fn width(&self) -> Width {
        self.width
    }

    /// A rough estimate of the nanoseconds that a job takes. On sparse graphs it is often far too
    /// high.
    pub fn estimated_steps(&self) -> f64 {
        self.estimate
    }

    /// The query as a bound on a weight and the rest, if it has one. A bound on a size serves counts
    /// alone, since pruning by it would change the order of the answers.
    fn bounded_by_weight(&self) -> Option<&Bounded> {
        self.bounded.as_ref().filter(|bounded| bounded.bound.measure != Measure::Size)
    }

    /// The trace that prunes by `bounded`, unless it is too large for a job that keeps only the live
    /// tables and the automaton can do without it.
    fn small_trace<'a>(
        &'a self,
        bounded: Option<&'a Bounded>,
        context: &Context,
    ) -> Result<Option<Trace<'a>>, LimitError> {
        let Some(bounded) = bounded else { return Ok(None) };
        let is_optional = bounded.bound.measure != Measure::LongWeight;
        let mut context = context.clone();
        if is_optional {
            // The replay needs room beside it.
            let bytes = MAX_TRACE_BYTES.min(context.limit(Limit::Memory) / 2);
            context = context.with_limit(Limit::Memory, bytes);
        }
        match bounded.trace(&self.program, self.graph, &context) {
            Ok(trace) => Ok(Some(trace)),
            Err(error) if is_optional && error.limit() == Limit::Memory => Ok(None),
            Err(error) => Err(self.explain(error)),
        }
    }

    /// The column of all answers, by a replay of `trace` if there is one.
    fn evaluate<T: Tally>(
        &self,
        trace: Option<Trace<'_>>,
        tally: &mut T,
        context: &Context,
    ) -> Result<Option<T::Column>, LimitError> {
        let result = match trace {
            Some(trace) => trace.replay(tally, context),
            None => evaluate(&self.program, &self.machine, tally, context),
        };
        result.map_err(|error| self.explain(error))
    }

    /// Adds the width and the estimate to the error of a job.
    fn explain(&self, error: LimitError) -> LimitError {
        error.with_help(format!("on {} it is estimated at {:.0e} steps", self.width, self.estimate))
    }

    /// As [`Self::evaluate`], along whichever decomposition turns out to be faster.
    fn counts(
        &self,
        mut counts: Counts,
        context: &Context,
    ) -> Result<Option<<Counts as Tally>::Column>, LimitError> {
        match (self.small_trace(self.bounded.as_ref(), context)?, &self.rival) {
            (None, Some(rival)) => race(&self.program, &self.machine, rival, &mut counts, context)
                .map_err(|error| self.explain(error)),
            (trace, _) => self.evaluate(trace, &mut counts, context),
        }
    }

    fn sets<A: Algebra>(
        &self,
        algebra: &mut A,
        wanted: &Answer,
        context: &Context,
    ) -> Result<Markings<A::Set>, LimitError> {
        let mut trace = None;
        if let Some(bounded) = self.bounded_by_weight() {
            let traced = bounded.trace(&self.program, self.graph, context);
            trace = Some(traced.map_err(|error| self.explain(error))?);
        }
        let mut sets = Sets { algebra, graph: self.graph, wanted };
        let column = self.evaluate(trace, &mut sets, context)?;
        algebra.check(context)?;
        Ok(column.and_then(|mut column| column.pop()).unwrap_or(Markings::NONE))
    }

    /// The number of answers. Only the live tables are kept. After
    /// [`Query::on_graph`](crate::Query::on_graph) it may take a faster way than the decomposition,
    /// and counts paths and cycles on all threads of `context`.
    ///
    /// # Errors
    ///
    /// Past [`Limit::Work`], [`Limit::Memory`], or [`Limit::States`] in a quantifier.
    pub fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        if let Some(family) = &self.family
            && let Some(count) = paths::count(family, context).map_err(|e| self.explain(e))?
        {
            return Ok(count);
        }
        let column = self.counts(Counts::default(), context)?;
        Ok(column.map_or(BigUint::ZERO, |column| to_number(column.first())))
    }

    /// The numbers of answers in which the variable with this index has 0, 1, 2… elements, up to
    /// the last that is not zero. It costs a count on numbers that are longer by the factor of that
    /// size.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such
    /// variable, and else as [`GraphRun::count`].
    pub fn count_by_size(
        &self,
        variable: usize,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let set = mark_of(variable, self.variables.len())?;
        // No coefficient is larger than the number of all answers.
        let words = self.count(context)?.bits().div_ceil(64).max(1) as usize;
        let Some((largest, _)) = self.optimum(variable, Goal::Max, &Weights::default(), context)?
        else {
            return Ok(Vec::new());
        };
        // On average a number has half of the coefficients that it has in the end.
        let coefficients = self.program.instructions.len() as u64 * largest as u64;
        context.check(
            Limit::Work,
            coefficients.saturating_mul(words as u64) / 2,
            "counting by size",
        )?;
        let column = self.counts(Counts { set, words }, context)?;
        Ok(column.iter().flat_map(|column| column.first().chunks(words)).map(to_number).collect())
    }

    /// The least or the greatest weight of the variable with this index, in the units of `weights`,
    /// and an answer that has it. Only the live tables are kept, with the best marking of each
    /// state.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such
    /// variable, or if `weights` has an element that the graph lacks. Else as [`GraphRun::count`].
    pub fn optimum(
        &self,
        variable: usize,
        goal: Goal,
        weights: &Weights,
        context: &Context,
    ) -> Result<Option<(i128, Answer)>, LimitError> {
        let set = mark_of(variable, self.variables.len())?;
        if !weights.fit(self.graph) {
            return Err(LimitError::invalid_argument(
                "an element with a weight is not in the graph",
            ));
        }
        let mut best = Best::new(self.graph, weights, set, goal);
        let trace = self.small_trace(self.bounded_by_weight(), context)?;
        Ok(self.evaluate(trace, &mut best, context)?.map(|column| best.answer(&column[0])))
    }

    /// The index of the answers, which holds every transition of every table.
    ///
    /// # Errors
    ///
    /// As [`GraphRun::count`].
    pub fn index(&self, context: &Context) -> Result<Index<'_>, LimitError> {
        let mut circuit = Circuit::default();
        let outcome = self.sets(&mut circuit, &Answer::default(), context)?;
        let mut index = Index::new(self, circuit, outcome, None, context);
        index.is_deep = self.program.instructions.len() >= DEEP;
        Ok(index)
    }
}

impl Ranker for GraphRun<'_> {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn ranked(
        &self,
        answer: &Answer,
        ranks: &mut Ranks,
        context: &Context,
    ) -> Result<Markings<Ranked>, LimitError> {
        self.sets(ranks, answer, context)
    }
}
