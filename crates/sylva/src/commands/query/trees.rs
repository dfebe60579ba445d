//! Queries on words, forests and compressed forests.

use std::path::Path;

use mso_enum::{Automaton, Run};
use tree_core::{Alphabet, Forest};

use super::Args;
use super::answers::{Naming, Notation, Paths};
use super::modes::{no_answer, print_number, print_sizes, variable};
use crate::compressed;
use crate::failure::{Result, Status};
use crate::input::{Input, Kind, word_of};
use crate::session::Session;

impl Args {
    pub(super) fn on_tree(
        &self,
        automaton: &Automaton,
        path: &Path,
        kind: Option<Kind>,
        session: &Session,
    ) -> Result<Status> {
        let (context, variables) = (&session.context, automaton.variables());
        let (run, paths) = self.read(automaton, path, kind, session)?;
        if self.count {
            return print_number("count", run.count(context)?, session);
        }
        if let Some(name) = &self.by_size {
            return print_sizes(&run.count_by_size(variable(name, variables)?, context)?, session);
        }
        let (index, notation) = (
            run.index(context)?,
            Notation::new(variables, paths.map_or(Naming::Positions, Naming::Paths)),
        );
        let Some((name, goal)) = self.goal() else {
            return self.answer(&index, &notation, session);
        };
        let variable = variable(name, variables)?;
        let answer = index.optimum(variable, goal)?.ok_or_else(no_answer)?;
        self.print_optimum(
            &answer.values(variable).count().to_string(),
            &answer,
            &notation,
            session,
        )
    }

    fn read<'a>(
        &self,
        automaton: &'a Automaton,
        path: &Path,
        kind: Option<Kind>,
        session: &Session,
    ) -> Result<(Run<'a>, Option<Paths>)> {
        let (context, mut alphabet) = (&session.context, Alphabet::new());
        let (run, forest) = match kind {
            Some(Kind::Xml) => {
                let input = Input::open(path)?;
                let resolver = self.references.resolver(&input.name, context)?;
                automaton.on_xml(
                    &input.name,
                    input.reader,
                    Some(&resolver),
                    &mut alphabet,
                    context,
                )?
            }
            Some(Kind::Tree) => {
                let forest = Forest::parse(&Input::open(path)?.source(context)?, &mut alphabet)?;
                (automaton.on_forest(&forest, &alphabet)?, forest)
            }

            Some(Kind::Txt) => {
                let source = Input::open(path)?.source(context)?;
                return Ok((automaton.on_word(word_of(&source))?, None));
            }
            _ => {
                let grammar =
                    compressed::load(path, kind, fslp::Method::Dag, &self.references, session)?;
                if let Some((_, name)) =
                    grammar.alphabet().iter().find(|(_, name)| name.contains(':'))
                {
                    session.warn(format_args!(
                        "a name in a compressed file, such as `{name}`, matches only as written"
                    ));
                }
                return Ok((automaton.on_grammar(&grammar)?, None));
            }
        };
        Ok((run, self.paths.then(|| Paths::new(&forest, alphabet))))
    }
}
