//! The operations on tree automata that `sylva convert` applies before it writes.

use std::path::Path;

use edtd::{Edtd, RankedAutomaton};
use tree_core::ErrorKind;

use crate::language::{Language, ReadArgs};
use crate::runtime::{Failure, Result, Session};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Operations on the tree automaton")]
pub(super) struct AutomatonArgs {
    /// Take the other trees: over the ranked alphabet if FILE or the result is Timbuk, and else over the labels
    #[arg(long)]
    complement: bool,
    /// Make it bottom-up deterministic
    #[arg(long)]
    determinize: bool,
    /// Make it the minimal bottom-up deterministic one, which is the same for equal languages
    #[arg(long)]
    minimize: bool,
}

impl AutomatonArgs {
    pub(super) fn is_given(&self) -> bool {
        self.complement || self.determinize || self.minimize
    }

    /// The language in `path` after the operations, which leave only its element structure.
    pub(super) fn load(&self, path: &Path, read: &ReadArgs, session: &Session) -> Result<Language> {
        if !self.is_given() {
            return read.load(path, session);
        }
        let context = &session.context;
        let mut edtd = if !self.complement {
            load_structure(path, read, session)?
        } else if read.is_timbuk(path) {
            load_as_ranked(path, read, session)?.complement(context)?.to_edtd()
        } else {
            load_structure(path, read, session)?.complement(context)?
        };
        if self.minimize {
            edtd = edtd.bottom_up_minimized(context)?;
        } else if self.determinize {
            edtd = edtd.bottom_up_determinized(context)?;
        }
        Ok(Language::Edtd(edtd))
    }

    /// The same as a ranked automaton.
    pub(super) fn load_ranked(
        &self,
        path: &Path,
        read: &ReadArgs,
        session: &Session,
    ) -> Result<RankedAutomaton> {
        let context = &session.context;
        let mut automaton = load_as_ranked(path, read, session)?;
        if self.complement {
            automaton = automaton.complement(context)?;
        }
        if self.minimize {
            automaton = automaton.minimized(context)?;
        } else if self.determinize {
            automaton = automaton.determinized(context)?;
        }
        Ok(automaton)
    }
}

fn load_structure(path: &Path, read: &ReadArgs, session: &Session) -> Result<Edtd> {
    let language = read.load(path, session)?;
    language.print_notes(session);
    if language.is_xml_schema() {
        session.note("a tree automaton has the elements alone, without attributes and text");
    }
    Ok(language.edtd("convert")?.clone())
}

/// A schema whose nodes can have any number of children is a clean no.
fn load_as_ranked(path: &Path, read: &ReadArgs, session: &Session) -> Result<RankedAutomaton> {
    if read.is_timbuk(path) {
        return read.load_ranked(path, session);
    }
    let edtd = load_structure(path, read, session)?;
    RankedAutomaton::from_edtd(&edtd, &session.context).map_err(|error| match error.kind() {
        ErrorKind::Unsupported => {
            Failure::no(error).with_help("--to edtd writes an unranked automaton")
        }
        _ => error.into(),
    })
}
