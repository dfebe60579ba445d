//! Reads the query, and passes it on by the kind of the input.

use mso_enum::{Domain, Query};
use tree_core::Source;

use super::args::Args;
use super::{graphs, trees};
use crate::input::{Kind, load_automaton, read_source};
use crate::runtime::{Failure, Result, Session, Status};

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let context = &session.context;
        let kind = self.input_kind()?;
        self.check_flags(kind, session)?;
        let domain = if kind == Kind::Txt { Domain::Words } else { Domain::Forests };
        match (&self.expression, self.files.as_slice()) {
            (Some(text), [_input]) => {
                let query = Query::parse(&Source::new("-e", text.as_str()), context)?;
                if kind.is_graph() {
                    graphs::answer(self, &query, kind, session)?;
                } else {
                    trees::answer(self, &query.compile(domain, context)?, kind, session)?;
                }
            }
            (None, [formula, _input]) if kind.is_graph() => {
                let query = Query::parse(&read_source(formula, context)?, context)?;
                graphs::answer(self, &query, kind, session)?;
            }
            (None, [formula, _input]) => {
                let automaton = load_automaton(formula, domain, context)?;
                trees::answer(self, &automaton, kind, session)?;
            }
            _ => return Err(Failure::input("give one input, and either a formula's file or -e")),
        }
        Ok(Status::Yes)
    }
}
