//! Specifications with sets, cycles or labels. Their members are neither derivations nor typed trees.

use combspec::{Bounds, Member, SpeciesFile};
use tree_core::TermWriter;

use crate::output::{Format, Style};
use crate::runtime::{Failure, Result};

/// The failure for a flag that has no meaning here, or no method.
pub(crate) fn not_for_species(what: &str) -> Failure {
    let message = format!("{what} does not work with sets, cycles or labels");
    Failure::input(message).with_help("it takes a specification with only sums, products and `Seq`")
}

/// Refuses the flags that narrow the members of other languages.
pub(crate) fn check_whole_species(bounds: &Bounds, required: &[String]) -> Result<()> {
    if !bounds.is_none() {
        return Err(not_for_species("a bound on the shape"));
    }
    if !required.is_empty() {
        return Err(not_for_species("--require"));
    }
    Ok(())
}

/// Turns members into text.
pub(crate) struct SpeciesWriter<'a> {
    file: &'a SpeciesFile,
    style: Style,
    /// The quick way, where it applies.
    terms: Option<TermWriter>,
}

impl<'a> SpeciesWriter<'a> {
    pub(crate) fn new(file: &'a SpeciesFile, style: Style) -> Self {
        Self { file, style, terms: file.term_writer().filter(|_| style.format == Format::Term) }
    }

    /// Appends a member, without a final newline.
    pub(crate) fn write(&self, member: &Member, out: &mut String) -> Result<()> {
        if let Some(terms) = &self.terms {
            terms.write(member.tags().iter().map(|tag| tag.index()), out);
            return Ok(());
        }
        let (term, alphabet) = self.file.term(member);
        self.style.write(&term, &alphabet, out)
    }
}
