//! Bare trees as text: terms, or XML without attributes.

use std::fmt::Write;

use tree_core::{Alphabet, Event, Forest, xml};

use crate::failure::{Failure, Result};

/// Indentation stops growing here, so that the text stays linear in the tree.
const MAX_INDENT: usize = 40;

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) format: Format,
    pub(crate) pretty: bool,
}

impl StyleArgs {
    pub(crate) fn resolve(&self, is_xml_schema: bool) -> Result<Style> {
        let default = if is_xml_schema || self.pretty { Format::Xml } else { Format::Term };
        match self.format.unwrap_or(default) {
            Format::Term if self.pretty => Err(Failure::input("--pretty needs --format xml")),
            format => Ok(Style { format, pretty: self.pretty }),
        }
    }
}

impl Style {
    pub(crate) fn extension(self) -> &'static str {
        match self.format {
            Format::Term => "tree",
            Format::Xml => "xml",
        }
    }

    /// Appends `tree` and a comment about it, without a final newline.
    pub(crate) fn write(
        self,
        tree: &Forest,
        alphabet: &Alphabet,
        comment: Option<&str>,
        out: &mut String,
    ) -> Result<()> {
        match self.format {
            Format::Term => _ = write!(out, "{}", tree.display(alphabet)),
            Format::Xml => self.write_xml(tree, alphabet, out)?,
        }
        match (self.format, comment.map(|comment| comment.replace(char::is_control, " "))) {
            (_, None) => {}
            (Format::Term, Some(comment)) => _ = write!(out, " # {comment}"),
            (Format::Xml, Some(comment)) => {
                _ = write!(out, "<!-- {} -->", comment.replace("--", "- -").replace("--", "- -"));
            }
        }
        Ok(())
    }

    /// A label `{uri}name` becomes an element in that namespace.
    fn write_xml(self, tree: &Forest, alphabet: &Alphabet, out: &mut String) -> Result<()> {
        let break_line = |out: &mut String, depth: usize| {
            if self.pretty {
                out.push('\n');
                out.extend(std::iter::repeat_n("  ", depth.min(MAX_INDENT)));
            }
        };
        let mut open: Vec<(&str, &str)> = Vec::new();
        let mut events = tree.events().peekable();
        while let Some(event) = events.next() {
            let Event::Open(label) = event else {
                let (_, name) = open.pop().expect("events are balanced");
                break_line(out, open.len());
                out.extend(["</", name, ">"]);
                continue;
            };
            let label = alphabet.name(label);
            let qualified = label.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
            let (namespace, name) = qualified.unwrap_or(("", label));
            if !xml::is_name(name) {
                let failure = Failure::input(format_args!("`{label}` is not an XML name"));
                return Err(failure.with_help("use --format term"));
            }
            if !open.is_empty() {
                break_line(out, open.len());
            }
            out.extend(["<", name]);
            if namespace != open.last().map_or("", |parent| parent.0) {
                _ = write!(out, " xmlns=\"{}\"", xml::escape_attribute(namespace));
            }
            if events.next_if(|next| !matches!(next, Event::Open(_))).is_some() {
                out.push_str("/>");
            } else {
                out.push('>');
                open.push((namespace, name));
            }
        }
        Ok(())
    }
}
