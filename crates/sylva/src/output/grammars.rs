//! Forest grammars as the bytes of a file.

use fslp::Fslp;
use tree_core::Context;

use crate::input::Kind;
use crate::runtime::{Failure, Result};

/// The file of `grammar` in the compressed format `kind`.
pub(crate) fn encode_grammar(grammar: &Fslp, kind: Kind, context: &Context) -> Result<Vec<u8>> {
    match kind {
        Kind::Fslpb => Ok(grammar.to_bytes()),
        Kind::Tslp => Ok(grammar.to_tslp().to_string().into_bytes()),
        Kind::Topdag => match grammar.to_top_dag(context)? {
            Some(top_dag) => Ok(top_dag.to_string().into_bytes()),
            None => Err(Failure::no(
                "a top dag is one tree of two nodes or more, and this forest is not",
            )),
        },
        _ => Ok(grammar.to_string().into_bytes()),
    }
}
