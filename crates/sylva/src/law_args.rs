//! The flags that choose the law of the samples.

use std::path::{Path, PathBuf};

use edtd::{Edtd, Law, ValidationError};
use tree_core::Forest;
use xml_schemas::{Examples, Schema};

use crate::failure::{Failure, Result};
use crate::input::{Input, Kind};
use crate::language::{Language, needs_schema};
use crate::session::Session;
use crate::values::{Sizes, Target};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Law")]
pub(crate) struct LawArgs {
    /// How likely each member is [default: uniform]
    #[arg(long, conflicts_with = "like")]
    law: Option<Named>,
    /// Shape the samples like this valid document, or like those in this folder
    #[arg(long, value_name = "PATH")]
    like: Vec<PathBuf>,
    /// Make NAME this share of the nodes on average, as in table=0.05
    #[arg(long, value_name = "NAME=SHARE")]
    pub(crate) target: Vec<Target>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Named {
    /// All members of one size are equally likely
    Uniform,
    /// All names are as equally frequent as the language and the sizes allow
    Balanced,
}

/// The law before weights and targets.
#[derive(Debug)]
pub(crate) enum Basis {
    /// With whether the user asked for it by name.
    Uniform {
        is_chosen: bool,
    },
    Balanced,
    Like(Likeness),
}

#[derive(Debug)]
pub(crate) struct Likeness {
    pub(crate) law: Law,
    pub(crate) examples: Vec<Example>,
    /// The sizes of the examples, and a tenth more on each side.
    pub(crate) sizes: Sizes,
}

#[derive(Debug)]
pub(crate) struct Example {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl LawArgs {
    /// Examples can widen the wildcards of `language`.
    pub(crate) fn basis(&self, language: &mut Language, session: &Session) -> Result<Basis> {
        if self.like.is_empty() {
            return Ok(match self.law {
                Some(Named::Balanced) => Basis::Balanced,
                named => Basis::Uniform { is_chosen: named.is_some() },
            });
        }
        let (law, examples, sizes) = match language {
            Language::Xml(schema) => {
                let examples = self.read_examples(Kind::Xml, session)?;
                let (law, sizes) = like_documents(schema, &examples, session)?;
                (law, examples, sizes)
            }
            Language::Edtd(edtd) => {
                let examples = self.read_examples(Kind::Tree, session)?;
                let (law, sizes) = like_trees(edtd, &examples, session)?;
                (law, examples, sizes)
            }
            Language::Spec(_) | Language::Words(_) => return Err(needs_schema("--like")),
        };
        let first = sizes.first - sizes.first / 10;
        let sizes = Sizes { first, last: sizes.last + sizes.last / 10 };
        Ok(Basis::Like(Likeness { law, examples, sizes }))
    }

    /// The files named, and those of this `kind` in the folders named.
    fn read_examples(&self, kind: Kind, session: &Session) -> Result<Vec<Example>> {
        let mut examples = Vec::new();
        for path in &self.like {
            let files = if path.is_dir() { files_below(path, kind)? } else { vec![path.clone()] };
            for file in files {
                let mut input = Input::open(&file)?;
                examples.push(Example { bytes: input.bytes(&session.context)?, name: input.name });
            }
        }
        Ok(examples)
    }
}

/// The files of `kind` below `folder`, in the order of their paths; if it has none, all its files. Hidden ones are left out.
fn files_below(folder: &Path, kind: Kind) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![folder.to_owned()];
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Failure::io("read", folder.display(), &error);
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            // A link to a folder is not followed, as it could lead round in a circle.
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    let is_of_kind = |file: &PathBuf| Kind::of(file) == Some(kind);
    if files.iter().any(is_of_kind) {
        files.retain(is_of_kind);
    }
    if files.is_empty() {
        return Err(Failure::input(format_args!("{} has no documents", folder.display())));
    }
    files.sort();
    Ok(files)
}

fn like_documents(
    schema: &mut Schema,
    documents: &[Example],
    session: &Session,
) -> Result<(Law, Sizes)> {
    let mut examples = Examples::new(schema);
    for document in documents {
        examples.add(&document.name, &document.bytes, &session.context)?;
    }
    let sizes = examples.sizes().unwrap_or(1..=1);
    let (widened, law) = examples.law(&session.context)?;
    *schema = widened;
    Ok((law, Sizes { first: *sizes.start(), last: *sizes.end() }))
}

fn like_trees(edtd: &Edtd, examples: &[Example], session: &Session) -> Result<(Law, Sizes)> {
    let mut trees = Vec::new();
    let mut sizes = Sizes { first: u64::MAX, last: 0 };
    for Example { name, bytes } in examples {
        let source = tree_core::Source::from_bytes(name, bytes.clone())?;
        let mut alphabet = edtd.alphabet().clone();
        let tree = Forest::parse(&source, &mut alphabet)?;
        sizes.first = sizes.first.min(tree.len() as u64);
        sizes.last = sizes.last.max(tree.len() as u64);
        trees.push(edtd.assign_types(&tree, &session.context).map_err(|error| {
            match error {
                ValidationError::Limit(limit) => Failure::from(limit),
                ValidationError::Invalid(_) => {
                    Failure::input(format_args!("the example {name} is not valid"))
                        .with_help("`sylva validate` says why")
                }
            }
        })?);
    }
    Ok((Law::like(trees), sizes))
}
