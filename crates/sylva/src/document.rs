//! Bare trees as text: terms, or XML without attributes.

use std::fmt::Write;

use tree_core::{Alphabet, Event, Forest, xml};

use crate::failure::{Failure, Result};

/// Indentation stops growing here, so that the text stays linear in the tree.
const MAX_INDENT: usize = 40;
const BATCH_BYTES: usize = 64 << 10;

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
        self.stream(tree.events(), alphabet, out, &mut |_| Ok(()))?;
        match (self.format, comment.map(|comment| comment.replace(char::is_control, " "))) {
            (_, None) => {}
            (Format::Term, Some(comment)) => _ = write!(out, " # {comment}"),
            (Format::Xml, Some(comment)) => {
                _ = write!(out, "<!-- {} -->", comment.replace("--", "- -").replace("--", "- -"));
            }
        }
        Ok(())
    }

    /// Appends a forest. Whenever `out` is long, `drain` may empty it.
    pub(crate) fn stream(
        self,
        events: impl Iterator<Item = Event>,
        alphabet: &Alphabet,
        out: &mut String,
        drain: Drain<'_>,
    ) -> Result<()> {
        if self.format == Format::Xml {
            return self.write_xml(events, alphabet, out, drain);
        }
        tree_core::write_term(events, alphabet, |text| {
            out.push_str(text);
            if out.len() > BATCH_BYTES { drain(out) } else { Ok(()) }
        })
    }

    fn write_xml(
        self,
        events: impl Iterator<Item = Event>,
        alphabet: &Alphabet,
        out: &mut String,
        drain: Drain<'_>,
    ) -> Result<()> {
        let break_line = |out: &mut String, depth: usize| {
            if self.pretty {
                out.push('\n');
                out.extend(std::iter::repeat_n("  ", depth.min(MAX_INDENT)));
            }
        };
        let mut open: Vec<(&str, &str)> = Vec::new();
        let mut events = events.peekable();
        while let Some(event) = events.next() {
            if out.len() > BATCH_BYTES {
                drain(out)?;
            }
            let Event::Open(label) = event else {
                let (_, name) = open.pop().expect("events are balanced");
                break_line(out, open.len());
                out.extend(["</", name, ">"]);
                continue;
            };
            let (namespace, name) = check_xml_name(alphabet.name(label))?;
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

/// The namespace and the name of an element. A label `{uri}name` is in that namespace.
pub(crate) fn check_xml_name(label: &str) -> Result<(&str, &str)> {
    let qualified = label.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
    let (namespace, name) = qualified.unwrap_or(("", label));
    if !xml::is_name(name) {
        return Err(Failure::input(format_args!("`{label}` is not an XML name"))
            .with_help("use --format term"));
    }
    Ok((namespace, name))
}
