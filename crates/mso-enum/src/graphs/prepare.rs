//! Chooses how a query goes through a graph.
//!
//! There are three routes: a tree decomposition, a clique-width expression, and a tree
//! decomposition of the incidences. The formula tells how fast its tables grow, which gives each an
//! estimated cost. The first route is always tried, and the others only if it looks dear.

use tree_core::graph::Lists;
use tree_core::{Context, Error, ErrorKind, InputError, Limit, LimitError};

use super::bounds::{Bound, Bounded, Measure};
use super::clique_width::Expression;
use super::graph::{Element, Graph};
use super::incidence::{check_facts, incidence_graph, name_elements, on_incidences};
use super::paths::Family;
use super::program::{Growth, HAS_LOOP, MAX_PORTS, Program};
use super::race::Rival;
use super::run::{GraphRun, Width};
use super::states::compile;
use super::tree_width::{
    Aim, Candidate, Decomposition, Elimination, leanest_sweep, min_degree_order, repays_a_try,
    search,
};
use crate::logic::lower::{Lowered, lower};
use crate::logic::{Query, Structure};

/// A tree decomposition that is estimated at fewer steps is good enough.
const CHEAP: f64 = 1e8;
/// The steps that may go into finding out how wide a hopeless graph is.
const DIAGNOSIS_STEPS: usize = 20_000_000;

/// A checked query that has no decomposition yet.
struct Preparation<'a> {
    query: &'a Query,
    lowered: Lowered,
    growth: Growth,
    context: &'a Context,
}

impl<'a> Preparation<'a> {
    fn new(query: &'a Query, lowered: Lowered, context: &'a Context) -> Result<Self, Error> {
        if lowered.tests.len() > HAS_LOOP.into() {
            let message = format!(
                "on graphs a query tests at most {HAS_LOOP} labels, attributes and bits of weights"
            );
            return Err(InputError::new(message).with_kind(ErrorKind::Unsupported).into());
        }
        if !lowered.facts.is_empty() {
            let message = "a query with `holds` cannot follow a given decomposition";
            return Err(InputError::new(message).with_kind(ErrorKind::Unsupported).into());
        }
        // Only the growth is wanted, so the machine is that of any narrow graph with many edges.
        let (_, growth) = compile(&lowered, &Bound::rest_of(&lowered), 2, Some(1 << 30))?;
        Ok(Self { query, lowered, growth, context })
    }

    fn of(query: &'a Query, context: &'a Context) -> Result<Self, Error> {
        Self::new(query, lower(query, Structure::Graph, context)?, context)
    }

    /// The run of a query with `holds`, which only the incidences of a structure can answer.
    fn on_facts<'g>(
        query: &'a Query,
        lowered: Lowered,
        structure: &'g Graph,
        context: &'a Context,
    ) -> Result<GraphRun<'g>, Error> {
        check_facts(&lowered, structure)?;
        // The translated query gets a growth of its own.
        Self { query, lowered, growth: Growth::TYPICAL, context }.by_incidences(structure)
    }

    /// The greatest width that is allowed.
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
        let lowered = &self.lowered;
        let edges = if program.has_classes { None } else { Some(built.edge_count()) };
        let mut bounded = None;
        if let Some((bound, others)) = Bound::split(lowered, program.ports) {
            let (relaxed, _) = compile(lowered, &others, program.ports, edges)?;
            bounded = Some(Bounded { bound, relaxed });
        }
        let machine = match &bounded {
            Some(Bounded { bound, relaxed }) if bound.measure == Measure::LongWeight => {
                relaxed.clone()
            }
            _ => compile(lowered, &lowered.plan.conjuncts(), program.ports, edges)?.0,
        };
        let variables = self.query.variables.clone();
        Ok(GraphRun {
            graph,
            variables,
            program,
            machine,
            width,
            estimate,
            bounded,
            rival: None,
            family: None,
        })
    }

    fn along<'g>(
        &self,
        graph: &'g Graph,
        Candidate { elimination, cost }: Candidate,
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
        let incidences = incidence_graph(graph, &self.lowered.tests);
        let translated = Self::new(self.query, on_incidences(&self.lowered), self.context)?;
        let neighbours = incidences.neighbours(self.context)?;
        let Candidate { elimination, cost } =
            search(&neighbours, Aim::Cheap(translated.growth), translated.widest())
                .ok_or_else(|| translated.hopeless(&neighbours))?;
        let Lowered { tests, uses_edges, .. } = &translated.lowered;
        let mut program = elimination.program(&incidences, tests, *uses_edges);
        name_elements(&mut program, graph);
        translated.run(graph, &incidences, program, Width::Incidence(elimination.width()), cost)
    }

    /// Along a tree decomposition, or an expression if that is cheaper.
    fn cheapest<'g>(&self, graph: &'g Graph) -> Result<GraphRun<'g>, Error> {
        let neighbours = graph.neighbours(self.context)?;
        let tree = search(&neighbours, Aim::Cheap(self.growth), self.widest());
        let cost = tree.as_ref().map_or(f64::INFINITY, |tree| tree.cost);
        let widest = tree.as_ref().map_or(self.widest(), |tree| tree.elimination.width());
        let mut hereditary = None;
        if cost > CHEAP && repays_a_try(&neighbours, cost) && !self.lowered.uses_edges {
            hereditary = Expression::of_distance_hereditary(graph, &neighbours)
                .and_then(|expression| self.by_classes(graph, &expression).ok());
            if let Some(expression) = Expression::within(graph, &neighbours, widest)
                && expression.cost(&self.growth) < cost
            {
                let run = self.by_classes(graph, &expression)?;
                let narrower = hereditary.filter(|other| other.estimate < run.estimate);
                return Ok(GraphRun { rival: narrower.map(into_rival), ..run });
            }
        }
        let Some(tree) = tree else {
            return hereditary.ok_or_else(|| self.hopeless(&neighbours).into());
        };
        let rival = match hereditary.filter(|run| run.estimate < cost) {
            Some(run) => Some(into_rival(run)),
            None => self.sweep(graph, &neighbours, &tree)?.map(into_rival),
        };
        let family = Family::recognise(&self.lowered, graph, &neighbours);
        Ok(GraphRun { rival, family, ..self.along(graph, tree)? })
    }

    /// A sweep that is about as narrow as `tree`, if the query is dear enough to try both.
    fn sweep<'g>(
        &self,
        graph: &'g Graph,
        neighbours: &Lists<u32>,
        tree: &Candidate,
    ) -> Result<Option<GraphRun<'g>>, Error> {
        if tree.cost <= CHEAP || !repays_a_try(neighbours, tree.cost) {
            return Ok(None);
        }
        let widest = self.widest().min(tree.elimination.width() + 1);
        let sweep = leanest_sweep(neighbours, widest)
            .filter(|sweep| sweep.vertices != tree.elimination.order)
            .and_then(|sweep| Elimination::new(neighbours, sweep.vertices, widest));
        let Some(elimination) = sweep else { return Ok(None) };
        self.along(graph, Candidate { elimination, cost: tree.cost }).map(Some)
    }

    /// The error for a graph that is too wide, with its width if that is quick to find.
    fn hopeless(&self, neighbours: &Lists<u32>) -> LimitError {
        // An order takes quadratic time in the width for each vertex.
        let widest = (DIAGNOSIS_STEPS / neighbours.len().max(1)).isqrt();
        if widest > self.widest()
            && let Some(order) = min_degree_order(neighbours, widest)
            && let Some(elimination) = Elimination::new(neighbours, order, widest)
        {
            return self.too_wide(Some(elimination.width()));
        }
        self.too_wide(None)
    }

    fn too_wide(&self, width: Option<usize>) -> LimitError {
        let least = width.unwrap_or(self.widest() + 1);
        let bound = if width.is_some() { "" } else { " or more" };
        let states_per_port = self.growth.vertex_marks.max(2.0) * self.growth.states;
        let digits = (least + 1) as f64 * states_per_port.log10();
        let help = format!(
            "the decomposition has width {least}{bound}, where a table is estimated at 1e{digits:.0} states"
        );
        LimitError::new(Limit::Width, self.widest() as u64, "a query on this graph").with_help(help)
    }
}

fn into_rival(run: GraphRun<'_>) -> Rival {
    Rival { program: run.program, machine: run.machine }
}

impl Query {
    /// Whether some variable holds edges, which an [`Expression`] cannot serve. Linear time.
    ///
    /// # Errors
    ///
    /// If a variable is unbound or has the wrong sort, if an atom is not about graphs, or if the
    /// formula passes [`Limit::Nesting`] or [`Limit::States`].
    pub fn uses_edges(&self, context: &Context) -> Result<bool, Error> {
        Ok(lower(self, Structure::Graph, context)?.uses_edges)
    }

    /// The elements of `graph` that the formula's `weight` atoms may add up: its vertices, its
    /// edges, both or none. Linear time.
    ///
    /// ```
    /// use mso_enum::graphs::{Graph, Weights};
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let graph = Graph::parse_edge_list(&Source::new("in", "a b"), false)?;
    /// let query = mso_enum::Query::parse(&Source::new("in", "query(X) = weight(X) <= 4"), &context)?;
    /// let query = query.with_weights(&Weights::default(), &graph);
    /// assert_eq!(query.weighed_elements(&graph, &context)?.len(), 2);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Query::uses_edges`], and if the formula has `weight` but the query has no weights.
    pub fn weighed_elements(
        &self,
        graph: &Graph,
        context: &Context,
    ) -> Result<Vec<Element>, Error> {
        let weighed = lower(self, Structure::Graph, context)?.weighed;
        let mut elements = Vec::new();
        if weighed.iter().any(|slot| !slot.is_edge) {
            elements.extend(graph.vertices().map(Element::Vertex));
        }
        if weighed.iter().any(|slot| slot.is_edge) {
            elements.extend(graph.edges().map(Element::Edge));
        }
        Ok(elements)
    }

    /// On a graph, along the decomposition that is estimated to be cheapest for this query. That
    /// comes from the heuristics of [`Decomposition::find`], on a dense graph from
    /// [`Expression::find`], or on a hypergraph [from its incidences](Self::on_incidences).
    ///
    /// # Errors
    ///
    /// As [`Query::uses_edges`]; if the query has more than 63 tests, or 64 variables at once; and
    /// if no decomposition within [`Limit::Width`] and [`Limit::Memory`] is found.
    pub fn on_graph<'g>(&self, graph: &'g Graph, context: &Context) -> Result<GraphRun<'g>, Error> {
        let lowered = lower(self, Structure::Graph, context)?;
        if !lowered.facts.is_empty() {
            return Preparation::on_facts(self, lowered, graph, context);
        }
        let preparation = Preparation::new(self, lowered, context)?;
        let largest_edge = graph.edges().map(|edge| graph.ends(edge).len()).max().unwrap_or(0);
        if largest_edge <= 2 {
            return preparation.cheapest(graph);
        }
        if largest_edge > MAX_PORTS {
            return preparation.by_incidences(graph);
        }
        let Ok(direct) = preparation.cheapest(graph) else {
            return preparation.by_incidences(graph);
        };
        if direct.estimate > CHEAP
            && let Ok(other) = preparation.by_incidences(graph)
            && other.estimate < direct.estimate
        {
            return Ok(other);
        }
        Ok(direct)
    }

    /// On a hypergraph, along a decomposition of the graph that joins each hyperedge to its
    /// vertices. There a large hyperedge adds little to the width, but `adj` and `connected` are
    /// slower.
    ///
    /// # Errors
    ///
    /// If `graph` is directed, and else as [`Query::on_graph`].
    pub fn on_incidences<'g>(
        &self,
        graph: &'g Graph,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        if graph.is_directed() {
            return Err(InputError::new("a hypergraph has no directions").into());
        }
        let lowered = lower(self, Structure::Graph, context)?;
        if !lowered.facts.is_empty() {
            return Preparation::on_facts(self, lowered, graph, context);
        }
        Preparation::new(self, lowered, context)?.by_incidences(graph)
    }

    /// On a graph, along this decomposition of it (Corollary 3).
    ///
    /// # Errors
    ///
    /// If `decomposition` is not one of `graph`, and else as [`Query::on_graph`].
    pub fn on_decomposition<'g>(
        &self,
        graph: &'g Graph,
        decomposition: &Decomposition,
        context: &Context,
    ) -> Result<GraphRun<'g>, Error> {
        decomposition.check(graph)?;
        let preparation = Preparation::of(self, context)?;
        let neighbours = graph.neighbours(context)?;
        let elimination =
            Elimination::new(&neighbours, decomposition.order(), preparation.widest())
                .ok_or_else(|| preparation.too_wide(Some(decomposition.width())))?;
        let cost = elimination.cost(&neighbours, &preparation.growth);
        preparation.along(graph, Candidate { elimination, cost })
    }

    /// On the graph of an expression, which is never built (Corollary 2).
    ///
    /// # Errors
    ///
    /// If the query [uses edges](Self::uses_edges), and else as [`Query::on_graph`].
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
