//! Queries on words, forests and compressed forests.

use mso_enum::{Automaton, Run};
use tree_core::{Alphabet, Forest};

use super::args::Args;
use super::modes::{Printer, no_answer, print_sizes, variable_index};
use super::naming::Naming;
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
    let (run, naming) = run_on_input(args, automaton, kind, session)?;
    if args.count {
        return session.print_number("count", combspec::Decimal::from(run.count(context)?));
    }
    if let Some(name) = &args.by_size {
        let variable = variable_index(name, variables)?;
        return print_sizes(&run.count_by_size(variable, context)?, session);
    }
    let index = run.index(context)?;
    let printer = Printer { args, notation: Notation::new(variables, naming), session };
    let Some((name, goal)) = args.goal() else { return printer.print_from(&index) };
    let variable = variable_index(name, variables)?;
    let answer = index.optimum(variable, goal)?.ok_or_else(no_answer)?;
    let size = answer.values(variable).count();
    printer.print_optimum(&size.to_string(), &answer)
}

/// The run on the input, and what the answers are to call its nodes.
fn run_on_input<'a>(
    args: &Args,
    automaton: &'a Automaton,
    kind: Kind,
    session: &Session,
) -> Result<(Run<'a>, Naming<'a>)> {
    let context = &session.context;
    let path = args.input();
    let naming_of = |forest: &Forest, alphabet: Alphabet| {
        if args.paths { Naming::Paths(Paths::new(forest, alphabet)) } else { Naming::Positions }
    };
    match kind {
        Kind::Xml => {
            let Input { name, reader } = Input::open(path)?;
            let resolver = args.references.resolver(&name, context)?;
            let mut alphabet = Alphabet::new();
            let (run, forest) =
                automaton.on_xml(&name, reader, Some(&resolver), &mut alphabet, context)?;
            Ok((run, naming_of(&forest, alphabet)))
        }
        Kind::Tree => {
            let mut alphabet = Alphabet::new();
            let forest = Forest::parse(&read_source(path, context)?, &mut alphabet)?;
            let run = automaton.on_forest(&forest, &alphabet)?;
            Ok((run, naming_of(&forest, alphabet)))
        }
        Kind::Txt => {
            let source = read_source(path, context)?;
            Ok((automaton.on_word(word_of(&source))?, Naming::Positions))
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
            Ok((automaton.on_grammar(&grammar)?, Naming::Positions))
        }
    }
}
