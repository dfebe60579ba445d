//! Reading the automaton of a query.

use std::path::Path;

use mso_enum::{Automaton, Domain, Query};
use tree_core::Context;

use super::file::read_source;
use super::kind::Kind;
use crate::runtime::Result;

/// The automaton of an `.aut` file, or else of a formula.
pub(crate) fn load_automaton(path: &Path, domain: Domain, context: &Context) -> Result<Automaton> {
    let source = read_source(path, context)?;
    if Kind::of(path) == Some(Kind::Aut) {
        return Ok(Automaton::parse(&source, context)?);
    }
    let query = Query::parse(&source, context)?;
    Ok(query.compile(domain, context)?)
}
