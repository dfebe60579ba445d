//! Reading a forest of any format as a grammar. A plain forest is compressed on the way.

use std::path::Path;

use fslp::{Fslp, Method, TopDag, Tslp};
use tree_core::{Alphabet, Context, Error, Forest, ForestBuilder, Limit, xml};

use super::file::Input;
use super::kind::Kind;
use super::references::FileArgs;
use crate::runtime::{Failure, Result, Session};

#[derive(Debug, clap::Args)]
pub(crate) struct ForestArgs {
    /// The kind of the file: xml, tree, fslp, fslpb, topdag or tslp [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    from: Option<Kind>,
    #[command(flatten)]
    files: FileArgs,
}

impl ForestArgs {
    /// As [`load_forest`], for the kind that the flags or the extension give.
    pub(crate) fn load(&self, path: &Path, method: Method, session: &Session) -> Result<Fslp> {
        load_forest(path, self.kind(path), method, &self.files, session)
    }

    pub(crate) fn kind(&self, path: &Path) -> Option<Kind> {
        self.from.or_else(|| Kind::of(path))
    }
}

/// The grammar in `path`, or that which `method` makes of the plain forest there.
pub(crate) fn load_forest(
    path: &Path,
    kind: Option<Kind>,
    method: Method,
    files: &FileArgs,
    session: &Session,
) -> Result<Fslp> {
    let context = &session.context;
    let input = Input::open(path)?;
    let grammar = match kind {
        Some(Kind::Fslp) => Fslp::parse(&input.source(context)?, context)?,
        Some(Kind::Topdag) => TopDag::parse(&input.source(context)?, context)?.to_fslp(),
        Some(Kind::Tslp) => Tslp::parse(&input.source(context)?, context)?.to_fslp(),
        Some(Kind::Fslpb) => read_binary(input, context)?,
        Some(Kind::Tree) => {
            let mut alphabet = Alphabet::new();
            let forest = Forest::parse(&input.source(context)?, &mut alphabet)?;
            Fslp::compress(&forest, &alphabet, method)
        }
        Some(Kind::Xml) => {
            let mut alphabet = Alphabet::new();
            let forest = read_elements(input, &mut alphabet, files, session)?;
            Fslp::compress(&forest, &alphabet, method)
        }
        _ => {
            let message = format!("cannot tell what kind of document {} is", input.name);
            let help = "name it with --from xml, tree, fslp, fslpb, topdag or tslp";
            return Err(Failure::input(message).with_help(help));
        }
    };
    Ok(grammar)
}

fn read_binary(mut input: Input, context: &Context) -> Result<Fslp> {
    let bytes = input.bytes(context)?;
    match Fslp::from_bytes(&bytes, context) {
        Ok(grammar) => Ok(grammar),
        // An error in bytes has no place, so its message must name the file.
        Err(Error::Input(error)) => {
            let message = format!("{}: {}", input.name, error.message());
            Err(Failure::input(message).with_help_lines(error.help()))
        }
        Err(Error::Limit(limit)) => Err(limit.into()),
    }
}

/// The elements, with their names as written. A note says what else there was.
fn read_elements(
    input: Input,
    alphabet: &mut Alphabet,
    files: &FileArgs,
    session: &Session,
) -> Result<Forest> {
    let context = &session.context;
    let resolver = files.resolver(&input.name, context)?;
    let options = xml::Options::for_document(&resolver, context).with_namespaces(false);
    let mut reader = xml::Reader::new(&*input.name, input.reader, &options);
    let mut forest = ForestBuilder::new();
    let mut dropped = Dropped::default();
    while let Some(event) = reader.next_event()? {
        match event {
            xml::Event::Start(tag) => {
                dropped.attributes |= tag.attributes().any(|attribute| !attribute.is_defaulted());
                let node = forest.open(alphabet.intern(tag.name().qualified()));
                context.check(Limit::Size, node.index() as u64 + 1, "the document")?;
            }
            xml::Event::End(_) => {
                forest.close();
            }
            xml::Event::Text(text) if !dropped.text => {
                dropped.text = !text.as_str().trim_ascii().is_empty();
            }
            xml::Event::Comment(_) | xml::Event::Instruction { .. } => dropped.comments = true,
            _ => {}
        }
    }
    dropped.note(&input.name, session);
    Ok(forest.finish())
}

/// What a document has besides its elements.
#[derive(Debug, Default)]
struct Dropped {
    /// Text other than white space.
    text: bool,
    /// Attributes that are written, and not supplied by a DTD.
    attributes: bool,
    /// Comments or processing instructions.
    comments: bool,
}

impl Dropped {
    fn note(&self, document: &str, session: &Session) {
        let mut names = Vec::new();
        if self.text {
            names.push("text");
        }
        if self.attributes {
            names.push("attributes");
        }
        if self.comments {
            names.push("comments or instructions");
        }
        if !names.is_empty() {
            let names = names.join(", ");
            session.note(format_args!(
                "only the element structure of {document} is kept; dropped: {names}"
            ));
        }
    }
}
