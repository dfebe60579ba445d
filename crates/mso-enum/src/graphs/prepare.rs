//! Choosing how a query goes through a graph.

use tree_core::graph::Lists;
use tree_core::{Context, Error, InputError, Limit, LimitError};

use super::incidence::{incidence_graph, name_elements, on_incidences};
use super::program::{Growth, HAS_LOOP, MAX_PORTS, Program};
use super::states::compile;
use super::tree_width::{Aim, Elimination, min_degree_order, repays_a_try, search};
use super::{Decomposition, Expression, Graph, GraphRun, Width};
use crate::Query;
use crate::logic::lower::{Lowered, Structure, lower};

/// A tree decomposition that is estimated at fewer steps is good enough.
const CHEAP: f64 = 1e8;
/// The steps that may go into finding out how wide a hopeless graph is.
const CURIOSITY: usize = 20_000_000;

struct Preparation<'a> {
    query: &'a Query,
    lowered: Lowered,
    growth: Growth,
    context: &'a Context,
}

impl<'a> Preparation<'a> {
    fn new(query: &'a Query, lowered: Lowered, context: &'a Context) -> Result<Self, Error> {
        if lowered.tests.len() > HAS_LOOP.into() {
            return Err(InputError::new(format!(
                "on graphs a query tests at most {HAS_LOOP} labels and attributes"
            ))
            .into());
        }
        let (_, growth) =
            compile(&lowered.plan, &lowered.variables, &lowered.tests, 2, Some(1 << 30))?;
        Ok(Self { query, lowered, growth, context })
    }

    fn of(query: &'a Query, context: &'a Context) -> Result<Self, Error> {
        Self::new(query, lower(query, Structure::Graph, context)?, context)
    }

    fn widest(&self) -> usize {
        self.context.limit(Limit::Width).min(MAX_PORTS as u64 - 1) as usize
    }

    /// `program` builds `built`, and names the elements of `graph`.
    fn run<'g>(
        &self,
        graph: &'g Graph,
        built: &Graph,
        program: Program,
        width: Width,
        estimate: f64,
    ) -> Result<GraphRun<'g>, Error> {
        let (Lowered { plan, variables, tests, .. }, edges) =
            (&self.lowered, (!program.has_classes).then(|| built.edge_count()));
        let (machine, _) = compile(plan, variables, tests, program.ports, edges)?;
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
        (elimination, cost): (Elimination, f64),
    ) -> Result<GraphRun<'g>, Error> {
        let program = elimination.program(graph, &self.lowered.tests, self.lowered.uses_edges);
        self.run(graph, graph, program, Width::Tree(elimination.width()), cost)
    }

    /// `graph` has the vertices of the expression, and perhaps loops.
    fn by_classes<'g>(
        &self,
        graph: &'g Graph,
        expression: &Expression,
    ) -> Result<GraphRun<'g>, Error> {
        if expression.width() > self.widest() {
            return Err(self.too_wide(Some(expression.width())).into());
        }
        let program = expression.program(graph, &self.lowered.tests);
        self.run(
            graph,
            graph,
            program,
            Width::Clique(expression.width()),
            expression.cost(&self.growth),
        )
    }

    fn by_incidences<'g>(&self, graph: &'g Graph) -> Result<GraphRun<'g>, Error> {
        let (built, own) = (
            incidence_graph(graph, &self.lowered.tests),
            Self::new(self.query, on_incidences(&self.lowered), self.context)?,
        );
        let neighbours = built.neighbours(self.context)?;
        let (elimination, cost) = search(&neighbours, Aim::Cheap(own.growth), own.widest())
            .ok_or_else(|| own.hopeless(&neighbours))?;
        let mut program = elimination.program(&built, &own.lowered.tests, own.lowered.uses_edges);
        name_elements(&mut program, graph);
        own.run(graph, &built, program, Width::Incidence(elimination.width()), cost)
    }

    fn cheapest<'g>(&self, graph: &'g Graph) -> Result<GraphRun<'g>, Error> {
        let neighbours = graph.neighbours(self.context)?;
        let tree = search(&neighbours, Aim::Cheap(self.growth), self.widest());
        let (widest, cost) = tree
            .as_ref()
            .map_or((self.widest(), f64::INFINITY), |(tree, cost)| (tree.width(), *cost));
        if cost > CHEAP
            && repays_a_try(&neighbours, cost)
            && !self.lowered.uses_edges
            && let Some(expression) = Expression::within(graph, &neighbours, widest)
                .filter(|found| found.cost(&self.growth) < cost)
        {
            return self.by_classes(graph, &expression);
        }
        self.along(graph, tree.ok_or_else(|| self.hopeless(&neighbours))?)
    }

    fn hopeless(&self, neighbours: &Lists<u32>) -> LimitError {
        let widest = (CURIOSITY / neighbours.len().max(1)).isqrt();
        let order =
            (widest > self.widest()).then(|| min_degree_order(neighbours, widest)).flatten();
        self.too_wide(
            order
                .and_then(|order| Elimination::new(neighbours, order, widest))
                .map(|found| found.width()),
        )
    }

    fn too_wide(&self, width: Option<usize>) -> LimitError {
        let (least, per_port) = (
            width.unwrap_or(self.widest() + 1),
            self.growth.vertex_marks.max(2.0) * self.growth.states,
        );
        let (bound, digits) =
            (if width.is_some() { "" } else { " or more" }, (least + 1) as f64 * per_port.log10());
        let help = format!(
            "the decomposition has width {least}{bound}, where a table is estimated at 1e{digits:.0} states"
        );
        LimitError::new(Limit::Width, self.widest() as u64, "a query on this graph").with_help(help)
    }
}

impl Query {
    /// Whether some variable holds edges, which an [`Expression`] cannot serve. Linear time.
    pub fn uses_edges(&self, context: &Context) -> Result<bool, Error> {
        Ok(lower(self, Structure::Graph, context)?.uses_edges)
    }

    /// On a graph, along the decomposition that is estimated to be cheapest for this query. That comes from the
    /// heuristics of [`Decomposition::find`], on a dense graph from [`Expression::find`], or on a hypergraph
    /// [from its incidences](Self::on_incidences).
    pub fn on_graph<'g>(&self, graph: &'g Graph, context: &Context) -> Result<GraphRun<'g>, Error> {
        let preparation = Preparation::of(self, context)?;
        let largest = graph.edges().map(|edge| graph.ends(edge).len()).max().unwrap_or(0);
        if largest > MAX_PORTS {
            return preparation.by_incidences(graph);
        }
        match preparation.cheapest(graph) {
            Ok(run) if largest > 2 && run.estimate > CHEAP => Ok(preparation
                .by_incidences(graph)
                .ok()
                .filter(|other| other.estimate < run.estimate)
                .unwrap_or(run)),
            Err(_) if largest > 2 => preparation.by_incidences(graph),
            found => found,
        }
    }

    /// On a hypergraph, along a decomposition of the graph that joins each hyperedge to its vertices. There a large
    /// hyperedge adds little to the width, but `adj` and `connected` are slower. It is an error if `graph` is directed.
    pub fn on_incidences<'g>(
        &self,
        graph: &'g Graph,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        if graph.is_directed() {
            return Err(InputError::new("a hypergraph has no directions").into());
        }
        Preparation::of(self, context)?.by_incidences(graph)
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
            (Preparation::of(self, context)?, graph.neighbours(context)?);
        let elimination =
            Elimination::new(&neighbours, decomposition.order(), preparation.widest());
        let elimination =
            elimination.ok_or_else(|| preparation.too_wide(Some(decomposition.width())))?;
        let cost = elimination.cost(&neighbours, &preparation.growth);
        preparation.along(graph, (elimination, cost))
    }

    /// On the graph of an expression, which is never built (Corollary 2). It is an error if the query
    /// [uses edges](Self::uses_edges).
    pub fn on_expression<'g>(
        &self,
        expression: &'g Expression,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        let preparation = Preparation::of(self, context)?;
        if preparation.lowered.uses_edges {
            let error =
                InputError::new("a query on a clique-width expression has no variables for edges");
            return Err(error.with_help("evaluate the expression, and query its graph").into());
        }
        preparation.by_classes(expression.vertices(), expression)
    }
}
