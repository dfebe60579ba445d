//! Bare trees as text: terms, or XML without attributes.

use tree_core::xml::{ElementWriter, ExpandedName};
use tree_core::{Alphabet, Event, Forest, InputError};

use super::lines::BATCH_BYTES;
use crate::runtime::{Failure, Result};

/// Is given the text so far whenever that is long, and may print and empty it.
type Drain<'a> = &'a mut dyn FnMut(&mut String) -> Result<()>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Term,
    Xml,
}

#[derive(Debug, clap::Args)]
pub(crate) struct StyleArgs {
    /// How to write members [default: xml for DTD, XSD and RELAX NG, else term]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Indent XML, where that does not change its meaning
    #[arg(long)]
    pretty: bool,
}

/// How trees are written, once the defaults are filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) format: Format,
    pub(crate) pretty: bool,
}

impl StyleArgs {
    pub(crate) fn resolve(&self, is_xml_schema: bool) -> Result<Style> {
        let default = if is_xml_schema || self.pretty { Format::Xml } else { Format::Term };
        let format = self.format.unwrap_or(default);
        if self.pretty && format == Format::Term {
            return Err(Failure::input("--pretty needs --format xml"));
        }
        Ok(Style { format, pretty: self.pretty })
    }
}

impl Style {
    /// XML on one line.
    pub(crate) const XML: Self = Self { format: Format::Xml, pretty: false };

    pub(crate) fn extension(self) -> &'static str {
        match self.format {
            Format::Term => "tree",
            Format::Xml => "xml",
        }
    }

    /// Appends `tree`, without a final newline.
    pub(crate) fn write(self, tree: &Forest, alphabet: &Alphabet, out: &mut String) -> Result<()> {
        self.stream(tree.events(), alphabet, out, &mut |_| Ok(()))
    }

    /// Appends a comment to the tree that was just written, on the same line.
    pub(crate) fn write_comment(self, comment: &str, out: &mut String) {
        let comment = comment.replace(char::is_control, " ");
        match self.format {
            Format::Term => out.push_str(&format!(" # {comment}")),
            Format::Xml => {
                // XML forbids `--` in a comment. One pass leaves it in `---`, and two leave none.
                let comment = comment.replace("--", "- -").replace("--", "- -");
                out.push_str(&format!("<!-- {comment} -->"));
            }
        }
    }

    /// Appends a forest. Whenever `out` is long, `drain` may empty it.
    pub(crate) fn stream(
        self,
        events: impl Iterator<Item = Event>,
        alphabet: &Alphabet,
        out: &mut String,
        drain: Drain<'_>,
    ) -> Result<()> {
        match self.format {
            Format::Term => tree_core::write_term(events, alphabet, |text| {
                out.push_str(text);
                if out.len() > BATCH_BYTES { drain(out) } else { Ok(()) }
            }),
            Format::Xml => {
                let mut writer = ElementWriter::new(alphabet).with_indentation(self.pretty);
                for event in events {
                    if out.len() > BATCH_BYTES {
                        drain(out)?;
                    }
                    writer.write(event, out).map_err(suggest_terms)?;
                }
                Ok(())
            }
        }
    }
}

/// The name of the element that `label` is written as.
pub(crate) fn xml_name(label: &str) -> Result<ExpandedName<'_>> {
    ExpandedName::of_element(label).map_err(suggest_terms)
}

fn suggest_terms(not_a_name: InputError) -> Failure {
    Failure::from(not_a_name).with_help("use --format term")
}
