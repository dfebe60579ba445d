//! Queries on graphs, along a tree decomposition or a clique-width expression.

use std::collections::BTreeSet;

use mso_enum::Query;
use mso_enum::graphs::{Decomposition, Element, Expression, Graph, Weights};

use super::args::{Args, Format};
use super::modes::{Elements, Printer, no_answer, print_sizes, variable_index};
use super::naming::{ElementNames, Naming};
use super::notation::Notation;
use crate::input::{Kind, LoadedGraph, read_source};
use crate::runtime::{Result, Session};

/// Runs `query` on the input, and prints what `args` ask for.
pub(super) fn answer(args: &Args, query: &Query, kind: Kind, session: &Session) -> Result<()> {
    let context = &session.context;
    args.check_weights(query.uses_weights())?;
    // A formula with weights can be checked only once they are read, which takes the graph.
    let uses_edges = query.uses_weights() || query.uses_edges(context)?;
    match args.graph.load(args.input(), Some(kind), session)? {
        // An expression cannot name edges. If the query does not either, only a picture needs them.
        LoadedGraph::Expression(expression) if !uses_edges && args.td.is_none() => {
            if args.format == Format::Dot {
                answer_on(args, query, &expression.graph(context)?, Some(&expression), session)
            } else {
                answer_on(args, query, expression.vertices(), Some(&expression), session)
            }
        }
        loaded => answer_on(args, query, &loaded.into_graph(session)?, None, session),
    }
}

/// The run follows `expression` if there is one, and the graph as it is `written` then only names the vertices.
fn answer_on(
    args: &Args,
    query: &Query,
    written: &Graph,
    expression: Option<&Expression>,
    session: &Session,
) -> Result<()> {
    let context = &session.context;
    let mut weights = load_weights(args, written, session)?;
    let simplified = args.graph.simplified(written);
    if simplified.is_some() {
        weights = weights.simplified(written);
    }
    let graph = simplified.as_ref().unwrap_or(written);
    let mut query = query.clone();
    if query.uses_weights() {
        query = query.with_weights(&weights, graph);
    }
    if args.weights.is_some() {
        warn_of_missing_weights(
            &weighed_elements(args, &query, graph, session)?,
            &weights,
            session,
        );
    }
    let run = match (expression, &args.td) {
        (Some(expression), _) => query.on_expression(expression, context)?,
        (None, Some(path)) => {
            let decomposition = Decomposition::parse(&read_source(path, context)?, graph)?;
            query.on_decomposition(graph, &decomposition, context)?
        }
        (None, None) => query.on_graph(graph, context)?,
    };
    let mut extent = format!("{} vertices", graph.vertex_count());
    if expression.is_none() {
        extent += &format!(" and {} edges", graph.edge_count());
    }
    session.note(format_args!("{extent}; following {}", run.width()));

    let variables = run.variables();
    if args.count {
        return session.print_number("count", combspec::Decimal::from(run.count(context)?));
    }
    if let Some(name) = &args.by_size {
        let variable = variable_index(name, variables)?;
        return print_sizes(&run.count_by_size(variable, context)?, session);
    }
    let naming = match args.format {
        Format::Dot => Naming::Drawing(graph),
        Format::Json => Naming::Elements(ElementNames::new(graph, variables)),
    };
    let printer = Printer { args, notation: Notation::new(variables, naming), session };
    // One optimum needs no index.
    if let Some((name, goal)) = args.goal()
        && args.limit.unwrap_or(1) == 1
    {
        let best = run.optimum(variable_index(name, variables)?, goal, &weights, context)?;
        let (weight, answer) = best.ok_or_else(no_answer)?;
        return printer.print_optimum(&weights.to_decimal(weight), &answer);
    }
    let units = weights.by_position(graph);
    let first_edge = graph.vertex_count() as u64;
    let elements = Elements {
        positions: &|variable| {
            Some(if variable.is_edge() { first_edge..units.len() as u64 } else { 0..first_edge })
        },
        weight: &|position| units[position as usize],
        scale: &weights,
    };
    printer.print_from(&run.index(context)?, &elements)
}

fn load_weights(args: &Args, graph: &Graph, session: &Session) -> Result<Weights> {
    let Some(path) = &args.weights else { return Ok(Weights::default()) };
    let kind = if path == args.input() { Some(args.input_kind()?) } else { Kind::of(path) };
    args.graph.load_weights(path, kind, args.weight_column.as_deref(), graph, session)
}

/// The elements whose weights the formula or the mode looks at.
fn weighed_elements(
    args: &Args,
    query: &Query,
    graph: &Graph,
    session: &Session,
) -> Result<BTreeSet<Element>> {
    let mut elements = BTreeSet::from_iter(query.weighed_elements(graph, &session.context)?);
    if let Some(name) = args.weighed_variable() {
        let variables = query.variables();
        if variables[variable_index(name, variables)?].is_edge() {
            elements.extend(graph.edges().map(Element::Edge));
        } else {
            elements.extend(graph.vertices().map(Element::Vertex));
        }
    }
    Ok(elements)
}

/// A weight of 1 for what the file lacks may be meant, but it also hides a row that is misread.
fn warn_of_missing_weights(weighed: &BTreeSet<Element>, weights: &Weights, session: &Session) {
    for (sort, is_edge) in [("vertices", false), ("edges", true)] {
        let of_sort = || weighed.iter().filter(|at| matches!(at, Element::Edge(_)) == is_edge);
        let missing = of_sort().filter(|&&element| !weights.is_given(element)).count();
        if missing > 0 {
            let all = of_sort().count();
            session.warn(format_args!(
                "--weights lacks {missing} of the {all} {sort}, and each of those weighs 1"
            ));
        }
    }
}
