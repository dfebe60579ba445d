//! A query on one graph.

use std::fmt;

use num_bigint::BigUint;
use tree_core::graph::Lists;
use tree_core::{Context, Error, IndexSet, InputError, Limit, LimitError};

use super::evaluate::evaluate;
use super::program::{Growth, HAS_LOOP, MAX_PORTS, Program};
use super::states::{Machine, compile};
use super::tallies::{Best, Counts, Sets, Tally, to_number};
use super::tree_width::{Aim, Elimination, search};
use super::{Decomposition, Expression, Graph, Weights};
use crate::answers::{Algebra, Circuit, Marks, Outcome, Ranker, Ranks};
use crate::logic::lower::{Lowered, Structure, lower};
use crate::{Answer, Goal, Index, Query, Test, Variable};

/// A tree decomposition that is estimated at fewer steps is good enough.
const CHEAP: f64 = 1e8;

/// The kind of decomposition that a [`GraphRun`] follows, and its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Width {
    /// That of a [`Decomposition`].
    Tree(usize),
    /// That of an [`Expression`].
    Clique(usize),
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tree(width) => write!(f, "a tree decomposition of width {width}"),
            Self::Clique(width) => write!(f, "a clique-width expression of width {width}"),
        }
    }
}

/// A query with its graph; see the [module](super) for an example. [`Graph::element`] tells what the positions of
/// an answer stand for.
///
/// Each job is one pass over the decomposition, which at a fixed width is linear in the graph. Where the
/// [estimate](Self::estimated_steps) is past [`Limit::Work`], a job gives up once a table passes [`Limit::States`].
#[derive(Clone, Debug)]
pub struct GraphRun<'a> {
    graph: &'a Graph,
    variables: Vec<Variable>,
    program: Program,
    machine: Machine,
    width: Width,
    estimate: f64,
}

struct Preparation<'a> {
    query: &'a Query,
    lowered: Lowered,
    growth: Growth,
}

impl<'a> Preparation<'a> {
    fn new(query: &'a Query, context: &Context) -> Result<Self, Error> {
        let lowered = lower(query, Structure::Graph, context)?;
        if lowered.tests.len() > HAS_LOOP.into() {
            return Err(InputError::new(format!(
                "on graphs a query tests at most {HAS_LOOP} labels and attributes"
            ))
            .into());
        }
        let (_, growth) =
            compile(&lowered.plan, &lowered.variables, &lowered.tests, 2, Some(1 << 30))?;
        Ok(Self { query, lowered, growth })
    }

    fn tests(&self) -> &IndexSet<Test> {
        &self.lowered.tests
    }

    fn run<'g>(
        &self,
        graph: &'g Graph,
        program: Program,
        width: Width,
        estimate: f64,
    ) -> Result<GraphRun<'g>, Error> {
        let edges = (!program.has_classes).then(|| graph.edge_count());
        let (machine, _) = compile(
            &self.lowered.plan,
            &self.lowered.variables,
            self.tests(),
            program.ports,
            edges,
        )?;
        Ok(GraphRun {
            graph,
            variables: self.query.variables.clone(),
            program,
            machine,
            width,
            estimate,
        })
    }

    fn along<'g>(
        &self,
        graph: &'g Graph,
        elimination: &Elimination,
        neighbours: &Lists<u32>,
    ) -> Result<GraphRun<'g>, Error> {
        let program = elimination.program(graph, self.tests(), self.lowered.uses_edges);
        self.run(
            graph,
            program,
            Width::Tree(elimination.width()),
            elimination.cost(neighbours, &self.growth),
        )
    }

    fn by_classes<'g>(
        &self,
        graph: &'g Graph,
        expression: &Expression,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        let width = Width::Clique(expression.width());
        let program = expression
            .program(self.tests())
            .ok_or_else(|| self.hopeless(width, MAX_PORTS, context))?;
        self.run(graph, program, width, expression.cost(&self.growth))
    }

    fn hopeless(&self, what: impl fmt::Display, widest: usize, context: &Context) -> LimitError {
        let states = self.growth.vertex_marks.max(2.0) * self.growth.states;
        let help = format!(
            "a table could have {:.0e} states; no limit allows a width over {widest}",
            states.powi(widest as i32 + 1)
        );
        LimitError::new(
            Limit::States,
            context.limit(Limit::States),
            format_args!("a query on {what}"),
        )
        .with_help(help)
    }
}

impl Query {
    /// Whether some variable holds edges, which an [`Expression`] cannot serve. Linear time.
    pub fn uses_edges(&self, context: &Context) -> Result<bool, Error> {
        Ok(lower(self, Structure::Graph, context)?.uses_edges)
    }

    /// On a graph, along the decomposition that is estimated to be cheapest for this query. That is one of the
    /// heuristics of [`Decomposition::find`], or on a dense graph that of [`Expression::find`].
    pub fn on_graph<'g>(&self, graph: &'g Graph, context: &Context) -> Result<GraphRun<'g>, Error> {
        let (preparation, neighbours) =
            (Preparation::new(self, context)?, graph.neighbours(context)?);
        let tree = search(&neighbours, Aim::Cheap(preparation.growth), MAX_PORTS - 1);
        let cost = tree.as_ref().map_or(f64::INFINITY, |tree| tree.1);
        let is_plain =
            || graph.edges().all(|edge| matches!(graph.ends(edge), [from, to] if from != to));
        if cost > CHEAP && !preparation.lowered.uses_edges && is_plain() {
            let widest = tree.as_ref().map_or(MAX_PORTS, |tree| tree.0.width());
            let expression = Expression::within(graph, &neighbours, widest);
            if let Some(expression) =
                expression.filter(|found| found.cost(&preparation.growth) < cost)
            {
                return preparation.by_classes(graph, &expression, context);
            }
        }
        let too_wide = || {
            preparation.hopeless(
                "this graph, for which no narrow decomposition was found,",
                MAX_PORTS - 1,
                context,
            )
        };
        preparation.along(graph, &tree.ok_or_else(too_wide)?.0, &neighbours)
    }

    /// On a graph, along this decomposition of it (Corollary 3).
    pub fn on_decomposition<'g>(
        &self,
        graph: &'g Graph,
        decomposition: &Decomposition,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        decomposition.check(graph)?;
        let (preparation, neighbours) =
            (Preparation::new(self, context)?, graph.neighbours(context)?);
        let elimination = Elimination::new(&neighbours, decomposition.order(), MAX_PORTS - 1);
        let too_wide =
            || preparation.hopeless(Width::Tree(decomposition.width()), MAX_PORTS - 1, context);
        preparation.along(graph, &elimination.ok_or_else(too_wide)?, &neighbours)
    }

    /// On the graph of an expression, which is never built (Corollary 2). It is an error if the query
    /// [uses edges](Self::uses_edges).
    pub fn on_expression<'g>(
        &self,
        expression: &'g Expression,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        let preparation = Preparation::new(self, context)?;
        if preparation.lowered.uses_edges {
            let error =
                InputError::new("a query on a clique-width expression has no variables for edges");
            return Err(error.with_help("evaluate the expression, and query its graph").into());
        }
        preparation.by_classes(expression.vertices(), expression, context)
    }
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

    /// A rough estimate of the nanoseconds that a job takes. On sparse graphs it is often far too high.
    pub fn estimated_steps(&self) -> f64 {
        self.estimate
    }

    fn evaluate<T: Tally>(
        &self,
        tally: &mut T,
        context: &Context,
    ) -> Result<Option<T::Column>, LimitError> {
        let is_on_trial = self.estimate > context.limit(Limit::Work) as f64;
        evaluate(&self.program, &self.machine, is_on_trial, tally, context).map_err(|error| {
            error.with_help(format!(
                "on {} it is estimated at {:.0e} steps",
                self.width, self.estimate
            ))
        })
    }

    fn sets<A: Algebra>(
        &self,
        algebra: &mut A,
        wanted: &Answer,
        context: &Context,
    ) -> Result<Outcome<A::Set>, LimitError> {
        let column = self.evaluate(&mut Sets { algebra, graph: self.graph, wanted }, context)?;
        algebra.check(context)?;
        Ok(column.and_then(|mut column| column.pop()).unwrap_or((false, None)))
    }

    /// The number of answers. Only the live tables are kept.
    pub fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        let column = self.evaluate(&mut Counts::default(), context)?;
        Ok(column.map_or(BigUint::ZERO, |column| to_number(column.first())))
    }

    /// The numbers of answers in which the variable with this index has 0, 1, 2… elements, up to the last that is
    /// not zero. It costs a count on numbers that are longer by the factor of that size.
    pub fn count_by_size(
        &self,
        variable: usize,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let words = self.count(context)?.bits().div_ceil(64).max(1) as usize;
        let column = self.evaluate(&mut Counts { set: mark(variable), words }, context)?;
        Ok(column.iter().flat_map(|column| column.first().chunks(words)).map(to_number).collect())
    }

    /// The least or the greatest weight of the variable with this index, in the units of `weights`, and an answer
    /// that has it. Only the live tables are kept, with the best marking of each state.
    pub fn optimum(
        &self,
        variable: usize,
        goal: Goal,
        weights: &Weights,
        context: &Context,
    ) -> Result<Option<(i128, Answer)>, LimitError> {
        let mut best = Best::new(self.graph, weights, mark(variable), goal);
        Ok(self.evaluate(&mut best, context)?.map(|column| best.answer(&column[0])))
    }

    /// The index of the answers, which holds every transition of every table.
    pub fn index(&self, context: &Context) -> Result<Index<'_>, LimitError> {
        let mut circuit = Circuit::default();
        let outcome = self.sets(&mut circuit, &Answer::default(), context)?;
        Ok(Index::new(self, circuit, outcome, None, context))
    }
}

impl Ranker for GraphRun<'_> {
    fn ranked(
        &self,
        answer: &Answer,
        ranks: &mut Ranks,
        context: &Context,
    ) -> Result<Outcome<<Ranks as Algebra>::Set>, LimitError> {
        self.sets(ranks, answer, context)
    }
}

fn mark(variable: usize) -> Marks {
    (1 as Marks).unbounded_shl(variable.min(64) as u32)
}
