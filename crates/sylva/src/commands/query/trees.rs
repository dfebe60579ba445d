//! Queries on words, forests and compressed forests.

use mso_enum::{Automaton, Run};
use tree_core::{Alphabet, Forest};

use super::args::Args;
use super::modes::{Elements, Printer, no_answer, print_sizes, variable_index};
use super::naming::Naming;
use super::node_weights::{Labels, NodeWeights};
use super::notation::Notation;
use super::paths::Paths;
use crate::input::{Input, Kind, load_forest, read_source, word_of};
use crate::runtime::{Result, Session};

/// Runs `automaton` on the input, and prints what `args` ask for.
pub(super) fn answer(
    args: &Args,
    automaton: &Automaton,
    kind: Kind,
    session: &Session,
) -> Result<()> {
    let context = &session.context;
    let variables = automaton.variables();
    args.check_weights(false)?;
    let Prepared { run, naming, labels } = run_on_input(args, automaton, kind, session)?;
    if args.count {
        return session.print_number("count", combspec::Decimal::from(run.count(context)?));
    }
    if let Some(name) = &args.by_size {
        let variable = variable_index(name, variables)?;
        return print_sizes(&run.count_by_size(variable, context)?, session);
    }
    let index = run.index(context)?;
    let printer = Printer { args, notation: Notation::new(variables, naming), session };
    // One optimum by size can be found without writing out a compressed input.
    if let Some((name, goal)) = args.goal()
        && args.limit.unwrap_or(1) == 1
        && args.weights.is_none()
    {
        let variable = variable_index(name, variables)?;
        let answer = index.optimum(variable, goal)?.ok_or_else(no_answer)?;
        let size = answer.values(variable).count();
        return printer.print_optimum(&size.to_string(), &answer);
    }
    let weights = match (&args.weights, &labels) {
        (Some(path), Some(labels)) => {
            NodeWeights::load(path, args.weight_column.as_deref(), labels, session)?
        }
        _ => NodeWeights::default(),
    };
    let elements = Elements {
        positions: &|_| labels.as_ref().map(|labels| 0..labels.of_nodes.len() as u64),
        weight: &|position| weights.of(position),
        scale: &weights.scale,
    };
    printer.print_from(&index, &elements)
}

struct Prepared<'a> {
    run: Run<'a>,
    /// What the answers are to call the nodes.
    naming: Naming<'a>,
    /// If the mode needs them, and the input is not compressed.
    labels: Option<Labels>,
}

fn run_on_input<'a>(
    args: &Args,
    automaton: &'a Automaton,
    kind: Kind,
    session: &Session,
) -> Result<Prepared<'a>> {
    let context = &session.context;
    let path = args.input();
    let needs_labels = args.weights.is_some() || args.marginals.is_some();
    let on_forest = |run, forest: &Forest, alphabet: Alphabet| {
        let labels = needs_labels.then(|| Labels {
            alphabet: alphabet.clone(),
            of_nodes: forest.labels().to_vec(),
            has_prefixes: kind == Kind::Xml,
        });
        let naming = if args.paths {
            Naming::Paths(Paths::new(forest, alphabet))
        } else {
            Naming::Positions
        };
        Prepared { run, naming, labels }
    };
    match kind {
        Kind::Xml => {
            let Input { name, reader } = Input::open(path)?;
            let resolver = args.references.resolver(&name, context)?;
            let mut alphabet = Alphabet::new();
            let (run, forest) =
                automaton.on_xml(&name, reader, Some(&resolver), &mut alphabet, context)?;
            Ok(on_forest(run, &forest, alphabet))
        }
        Kind::Tree => {
            let mut alphabet = Alphabet::new();
            let forest = Forest::parse(&read_source(path, context)?, &mut alphabet)?;
            let run = automaton.on_forest(&forest, &alphabet)?;
            Ok(on_forest(run, &forest, alphabet))
        }
        Kind::Txt => {
            let source = read_source(path, context)?;
            let word = word_of(&source);
            let labels = needs_labels.then(|| Labels::of_word(word));
            Ok(Prepared { run: automaton.on_word(word)?, naming: Naming::Positions, labels })
        }
        _ => {
            let grammar =
                load_forest(path, Some(kind), fslp::Method::Dag, &args.references, session)?;
            let mut names = grammar.alphabet().iter().map(|(_, name)| name);
            if let Some(name) = names.find(|name| name.contains(':')) {
                session.warn(format_args!(
                    "a name in a compressed file, such as `{name}`, matches only as written"
                ));
            }
            let run = automaton.on_grammar(&grammar)?;
            Ok(Prepared { run, naming: Naming::Positions, labels: None })
        }
    }
}
