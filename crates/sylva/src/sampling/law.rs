//! The flags that choose the law of the samples, and the examples that `--like` names.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use combspec::SampleMethod;
use edtd::{Edtd, Law, ValidationError};
use tree_core::{Context, Forest, Source};
use xml_schemas::{Examples, Schema};

use crate::input::{Input, Kind};
use crate::language::{Language, needs_schema};
use crate::runtime::flag_values::{Sizes, Target};
use crate::runtime::{Failure, Result, Session};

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
    /// How to draw; within one size the law is the same, but a seed gives other samples
    #[arg(long, default_value = "auto")]
    pub(crate) method: Method,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Method {
    /// Tables or a Boltzmann sampler where those take about a second at most, and else as `linear`
    Auto,
    /// The cycle lemma, in linear time, wherever it applies: to one size or a narrow range
    Linear,
}

impl From<Method> for SampleMethod {
    fn from(method: Method) -> Self {
        match method {
            Method::Auto => Self::Auto,
            Method::Linear => Self::Linear,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Named {
    /// All members of one size are equally likely
    Uniform,
    /// Fitted to make all names about equally frequent
    Balanced,
}

/// The law before weights and targets.
#[derive(Debug)]
pub(crate) enum Basis {
    Uniform {
        /// Whether the user asked for it by name.
        is_chosen: bool,
    },
    Balanced,
    Like(Likeness),
}

/// A law that is learnt from examples.
#[derive(Debug)]
pub(crate) struct Likeness {
    pub(super) law: Law,
    pub(super) examples: Vec<Example>,
    /// The sizes to draw at without `--size`.
    pub(super) sizes: Sizes,
}

/// A file of `--like`.
#[derive(Debug)]
pub(super) struct Example {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

impl LawArgs {
    /// The law that the flags choose. Examples can widen the wildcards of `language`.
    pub(crate) fn basis(&self, language: &mut Language, session: &Session) -> Result<Basis> {
        if self.like.is_empty() {
            return Ok(match self.law {
                Some(Named::Balanced) => Basis::Balanced,
                Some(Named::Uniform) => Basis::Uniform { is_chosen: true },
                None => Basis::Uniform { is_chosen: false },
            });
        }
        let context = &session.context;
        let likeness = match language {
            Language::Xml(schema) => {
                let examples = self.read_examples(Kind::Xml, context)?;
                Likeness::of_documents(schema, examples, context)?
            }
            Language::Edtd(edtd) => {
                let examples = self.read_examples(Kind::Tree, context)?;
                Likeness::of_trees(edtd, examples, context)?
            }
            Language::Spec(_) | Language::Words(_) | Language::Species(_) => {
                return Err(needs_schema("--like"));
            }
        };
        Ok(Basis::Like(likeness))
    }

    /// The files named, and those of this `kind` in the folders named.
    fn read_examples(&self, kind: Kind, context: &Context) -> Result<Vec<Example>> {
        let mut examples = Vec::new();
        for path in &self.like {
            let files = if path.is_dir() { files_below(path, kind)? } else { vec![path.clone()] };
            for file in files {
                let mut input = Input::open(&file)?;
                let bytes = input.bytes(context)?;
                examples.push(Example { name: input.name, bytes });
            }
        }
        Ok(examples)
    }
}

impl Likeness {
    fn new(law: Law, examples: Vec<Example>, example_sizes: RangeInclusive<u64>) -> Self {
        Self { law, examples, sizes: tree_core::sizes_like(example_sizes).into() }
    }

    /// Replaces `schema` by one whose wildcards admit the names in the `documents`.
    fn of_documents(
        schema: &mut Schema,
        documents: Vec<Example>,
        context: &Context,
    ) -> Result<Self> {
        let mut examples = Examples::new(schema);
        for document in &documents {
            examples.add(&document.name, &document.bytes, context)?;
        }
        let sizes = examples.sizes().unwrap_or(1..=1);
        let (widened, law) = examples.law(context)?;
        *schema = widened;
        Ok(Self::new(law, documents, sizes))
    }

    fn of_trees(edtd: &Edtd, examples: Vec<Example>, context: &Context) -> Result<Self> {
        let mut trees = Vec::new();
        let mut smallest = u64::MAX;
        let mut largest = 0;
        for Example { name, bytes } in &examples {
            let source = Source::from_bytes(name, bytes.clone())?;
            let mut alphabet = edtd.alphabet().clone();
            let tree = Forest::parse(&source, &mut alphabet)?;
            smallest = smallest.min(tree.len() as u64);
            largest = largest.max(tree.len() as u64);
            match edtd.assign_types_by_name(&tree, &alphabet, context) {
                Ok(typed) => trees.push(typed),
                Err(ValidationError::Limit(limit)) => return Err(limit.into()),
                Err(ValidationError::Invalid(_)) => {
                    let message = format!("the example {name} is not valid");
                    return Err(Failure::input(message).with_help("`sylva validate` says why"));
                }
            }
        }
        Ok(Self::new(Law::like(trees), examples, smallest..=largest))
    }
}

/// The files of `kind` below `folder`, in the order of their paths; if it has none, all its files.
/// Hidden ones are left out.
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
