//! Queries on graphs.

use std::path::Path;

use mso_enum::Query;
use mso_enum::graphs::{Decomposition, Element, Weights};

use super::answers::{Naming, Notation};
use super::modes::{no_answer, print_number, print_sizes, variable};
use super::{Args, Format};
use crate::failure::{Result, Status};
use crate::graphs::Loaded;
use crate::input::{Input, Kind};
use crate::session::Session;

impl Args {
    pub(super) fn on_graph(
        &self,
        query: &Query,
        path: &Path,
        kind: Option<Kind>,
        session: &Session,
    ) -> Result<Status> {
        let context = &session.context;
        let source = |path| Input::open(path)?.source(context);
        let (is_drawn, uses_edges) = (self.format == Format::Dot, query.uses_edges(context)?);
        let (built, expression) = match self.graph.load(path, kind, session)? {
            Loaded::Expression(given) if !uses_edges && self.td.is_none() => {
                (is_drawn.then(|| given.graph(context)).transpose()?, Some(given))
            }
            other => (Some(other.into_graph(session)?), None),
        };
        let graph = built
            .as_ref()
            .or(expression.as_ref().map(|given| given.vertices()))
            .expect("one was loaded");
        let weights = match &self.weights {
            Some(path) => Weights::parse(&source(path)?, graph)?,
            None => Weights::default(),
        };
        let run = match (&expression, &self.td) {
            (Some(expression), _) => query.on_expression(expression, context)?,
            (_, Some(path)) => query.on_decomposition(
                graph,
                &Decomposition::parse(&source(path)?, graph)?,
                context,
            )?,
            _ => query.on_graph(graph, context)?,
        };
        let edges = if expression.is_some() {
            String::new()
        } else {
            format!(" and {} edges", graph.edge_count())
        };
        session.note(format_args!(
            "{} vertices{edges}; following {}",
            graph.vertex_count(),
            run.width()
        ));
        if self.count {
            return print_number("count", run.count(context)?, session);
        }
        if let Some(name) = &self.by_size {
            return print_sizes(
                &run.count_by_size(variable(name, run.variables())?, context)?,
                session,
            );
        }
        let naming = if is_drawn {
            Naming::Drawing(graph)
        } else {
            Naming::of_graph(graph, run.variables())
        };
        let notation = Notation::new(run.variables(), naming);
        let Some((name, goal)) = self.goal() else {
            return self.answer(&run.index(context)?, &notation, session);
        };
        let variable = variable(name, run.variables())?;
        let (sort, is_weighed) = match run.variables()[variable].is_edge() {
            true => ("edge", graph.edges().any(|edge| weights.is_given(Element::Edge(edge)))),
            false => {
                ("vertex", graph.vertices().any(|vertex| weights.is_given(Element::Vertex(vertex))))
            }
        };
        if self.weights.is_some() && !is_weighed {
            session
                .warn(format_args!("--weights has no {sort}, so each member of `{name}` weighs 1"));
        }
        let (weight, answer) =
            run.optimum(variable, goal, &weights, context)?.ok_or_else(no_answer)?;
        self.print_optimum(&weights.to_decimal(weight), &answer, &notation, session)
    }
}
