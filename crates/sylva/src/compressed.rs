//! Forests in any format, as grammars.

use std::path::Path;

use edtd::{ValidationError, Validator};
use fslp::{Fslp, Method, TopDag, Tslp};
use tree_core::{Alphabet, Context, Error, Event, Forest, ForestBuilder, Limit, xml};

use crate::failure::{Failure, Result};
use crate::files::FileArgs;
use crate::input::{Input, Kind};
use crate::language::Language;
use crate::session::Session;

#[derive(Debug, clap::Args)]
pub(crate) struct ForestArgs {
    /// The kind of the file: xml, tree, fslp, fslpb, topdag or tslp [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true, hide_possible_values = true)]
    from: Option<Kind>,
    #[command(flatten)]
    files: FileArgs,
}

impl ForestArgs {
    /// The grammar in `path`, or that of the document there by `method`.
    pub(crate) fn load(&self, path: &Path, method: Method, session: &Session) -> Result<Fslp> {
        load(path, self.kind(path), method, &self.files, session)
    }

    pub(crate) fn kind(&self, path: &Path) -> Option<Kind> {
        self.from.or_else(|| Kind::of(path))
    }
}

pub(crate) fn load(
    path: &Path,
    kind: Option<Kind>,
    method: Method,
    files: &FileArgs,
    session: &Session,
) -> Result<Fslp> {
    let (mut input, context, mut alphabet) =
        (Input::open(path)?, &session.context, Alphabet::new());
    let forest = match kind {
        Some(Kind::Fslp) => return Ok(Fslp::parse(&input.source(context)?, context)?),
        Some(Kind::Topdag) => return Ok(TopDag::parse(&input.source(context)?, context)?.to_fslp()),
        Some(Kind::Tslp) => return Ok(Tslp::parse(&input.source(context)?, context)?.to_fslp()),
        Some(Kind::Fslpb) => {
            return Fslp::from_bytes(&input.bytes(context)?, context).map_err(
                |error| match error {
                    Error::Input(error) => {
                        let failure =
                            Failure::input(format_args!("{}: {}", input.name, error.message()));
                        error.help().into_iter().fold(failure, Failure::with_help)
                    }
                    other => other.into(),
                },
            );
        }
        Some(Kind::Tree) => Forest::parse(&input.source(context)?, &mut alphabet)?,
        Some(Kind::Xml) => elements(input, &mut alphabet, files, session)?,
        _ => {
            let failure =
                Failure::input(format_args!("cannot tell what kind of document {} is", input.name));
            return Err(
                failure.with_help("name it with --from xml, tree, fslp, fslpb, topdag or tslp")
            );
        }
    };
    Ok(Fslp::compress(&forest, &alphabet, method))
}

/// The elements, with their names as written. Says what else there was.
fn elements(
    input: Input,
    alphabet: &mut Alphabet,
    files: &FileArgs,
    session: &Session,
) -> Result<Forest> {
    let context = &session.context;
    let resolver = files.resolver(&input.name, context)?;
    let options = xml::Options::new(context)
        .with_namespaces(false)
        .with_resolver(&resolver)
        .with_external_subset(false);
    let (mut reader, mut forest) =
        (xml::Reader::new(&*input.name, input.reader, &options), ForestBuilder::new());
    let mut dropped = [("text", false), ("attributes", false), ("comments or instructions", false)];
    while let Some(event) = reader.next_event()? {
        match event {
            xml::Event::Start(tag) => {
                dropped[1].1 |= tag.attributes().any(|attribute| !attribute.is_defaulted());
                let node = forest.open(alphabet.intern(tag.name().qualified()));
                context.check(Limit::Size, node.index() as u64 + 1, "the document")?;
            }
            xml::Event::End(_) => _ = forest.close(),
            xml::Event::Text(text) => {
                dropped[0].1 = dropped[0].1 || !text.as_str().trim_ascii().is_empty()
            }
            xml::Event::Comment(_) | xml::Event::Instruction { .. } => dropped[2].1 = true,
            _ => {}
        }
    }
    let dropped: Vec<_> = dropped.iter().filter(|kind| kind.1).map(|kind| kind.0).collect();
    if !dropped.is_empty() {
        session.note(format_args!(
            "only the element structure of {} is kept; dropped: {}",
            input.name,
            dropped.join(", ")
        ));
    }
    Ok(forest.finish())
}

/// The file of a grammar in a compressed format.
pub(crate) fn encode(grammar: &Fslp, kind: Kind, context: &Context) -> Result<Vec<u8>> {
    Ok(match kind {
        Kind::Fslpb => grammar.to_bytes(),
        Kind::Tslp => grammar.to_tslp().to_string().into(),
        Kind::Topdag => {
            let no = || {
                Failure::no("a top dag is one tree of two nodes or more, and this forest is not")
            };
            grammar.to_top_dag(context)?.ok_or_else(no)?.to_string().into()
        }
        _ => grammar.to_string().into(),
    })
}

fn local_part(name: &str) -> &str {
    name.rsplit(':').next().filter(|_| !name.starts_with('{')).unwrap_or(name)
}

/// Whether a name as written can stand for `label`. Its namespace and its `xsi:type` are not stored.
fn fits(name: &str, label: &str, has_typed_labels: bool) -> bool {
    let (name_part, label_part) =
        match label.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            Some((_, rest)) => (local_part(name), rest),
            None => (name, label),
        };
    label == name
        || label_part == name_part
        || has_typed_labels && label_part.split('@').next() == Some(name_part)
}

/// The one label of `alphabet` that a name as written stands for, or else that name.
pub(crate) fn label_of<'a>(name: &'a str, alphabet: &'a Alphabet) -> Result<&'a str> {
    let labels = Vec::from_iter(
        alphabet.iter().map(|(_, label)| label).filter(|label| fits(name, label, false)),
    );
    match labels.len() {
        0 | 1 => Ok(labels.first().copied().unwrap_or(name)),
        _ => Err(Failure::input(format_args!(
            "`{name}` is in several namespaces of the schema, and a compressed file keeps none"
        ))),
    }
}

/// What is wrong with the structure, if anything. A forest is walked only to name its fault, or if a content
/// model is too large for an automaton.
pub(crate) fn violation(
    grammar: &Fslp,
    language: &Language,
    context: &Context,
) -> Result<Option<String>> {
    let names = || grammar.alphabet().iter().map(|(_, name)| name);
    let edtd = &*language.edtd_over(names().map(local_part), context)?;
    let types_of = |name| {
        Vec::from_iter(
            edtd.types().filter(|&ty| fits(name, edtd.label_name(ty), language.has_typed_labels())),
        )
    };
    let types: Vec<_> = names().map(types_of).collect();
    let is_small = grammar.size() <= context.limit(Limit::Size).into();
    let labelled = grammar
        .alphabet()
        .iter()
        .flat_map(|(label, _)| types[label.index()].iter().map(move |&ty| (label, ty)));
    match edtd.to_automaton(labelled, context) {
        Ok(automaton) if grammar.is_accepted_by(&automaton, context)? => return Ok(None),
        Ok(_) if !is_small => {
            return Ok(Some("the structure is not valid, and too large to say where".to_owned()));
        }
        Err(limit) if !is_small => return Err(limit.into()),
        _ => {}
    }
    let mut validator = Validator::new(edtd, context);
    let walked = grammar.events().try_for_each(|event| match event {
        Event::Open(label) if types[label.index()].is_empty() => {
            validator.open_name(grammar.alphabet().name(label))
        }
        Event::Open(label) => validator.open_types(&types[label.index()]),
        Event::Close => validator.close().map(drop),
    });
    match walked.and_then(|()| validator.finish()) {
        Ok(()) => Ok(None),
        Err(ValidationError::Invalid(violation)) => {
            Ok(Some(format!("node {}: {violation}", violation.node)))
        }
        Err(ValidationError::Limit(limit)) => Err(limit.into()),
    }
}
