//! The flags that say how to read a language, and the language once it is read.

use std::borrow::Cow;
use std::path::Path;

use combspec::{Grammar, SpecFile};
use edtd::{Edtd, RankedAutomaton, TypeId};
use tree_core::{Context, IndexSet};
use xml_schemas::Schema;

use crate::failure::{Failure, Result};
use crate::files::FileArgs;
use crate::input::{Input, Kind};
use crate::session::Session;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading the schema")]
pub(crate) struct ReadArgs {
    /// The root element, as a local name or {uri}name [default: every root that is allowed]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// The kind of the file [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    from: Vec<Kind>,
    #[command(flatten)]
    pub(crate) files: FileArgs,
}

#[derive(Debug)]
pub(crate) enum Language {
    Spec(SpecFile),
    Words(Grammar),
    Edtd(Edtd),
    Xml(Schema),
}

impl ReadArgs {
    /// Reads the language in `path`, and prints its reader's warnings.
    pub(crate) fn load(&self, path: &Path, session: &Session) -> Result<Language> {
        let context = &session.context;
        let mut input = Input::open(path)?;
        let kind = match self.language_kind(path) {
            Some(Kind::Spec | Kind::Cfg) if self.root.is_some() => {
                let failure = Failure::input("a specification or grammar has no root to choose");
                return Err(failure.with_help("its first equation is the start"));
            }
            Some(Kind::Spec) => {
                return Ok(Language::Spec(SpecFile::parse(&input.source(context)?, context)?));
            }
            Some(Kind::Edtd) => return self.rooted(Edtd::parse(&input.source(context)?, context)?),
            Some(Kind::Cfg) => {
                return Ok(Language::Words(Grammar::parse(&input.source(context)?, context)?));
            }
            Some(Kind::Timbuk) => {
                return self
                    .rooted(RankedAutomaton::parse_timbuk(&input.source(context)?)?.to_edtd());
            }
            Some(Kind::Dtd) => xml_schemas::Kind::Dtd,
            Some(Kind::Xml) => xml_schemas::Kind::Doctype,
            Some(Kind::Xsd) => xml_schemas::Kind::Xsd,
            Some(Kind::Rng) => xml_schemas::Kind::RelaxNg,
            Some(Kind::Rnc) => xml_schemas::Kind::RelaxNgCompact,
            _ => {
                let message = format!("cannot tell what kind of schema {} is", input.name);
                let help = "name it with --from edtd, dtd, xsd, rng, rnc, timbuk, spec, cfg or xml";
                return Err(Failure::input(message).with_help(help));
            }
        };
        let bytes = input.bytes(context)?;
        let schema = Schema::parse(&input.name, &bytes, kind, &self.options()?, context)?;
        schema.warnings().iter().for_each(|warning| session.warn_of(warning));
        schema.referenced_files().iter().for_each(|path| Input::protect(path));
        Ok(Language::Xml(schema))
    }

    /// The kind of the document in `path`, if `--from` or its extension tells.
    pub(crate) fn document_kind(&self, path: &Path) -> Option<Kind> {
        self.from.iter().copied().rev().chain(Kind::of(path)).find(|kind| kind.is_document())
    }

    /// `--from xml` is about the documents, unless nothing else says what the schema is.
    fn language_kind(&self, path: &Path) -> Option<Kind> {
        let named = self.from.iter().copied().rfind(|kind| !kind.is_document());
        named.or_else(|| Kind::of(path)).or_else(|| self.from.last().copied())
    }

    fn rooted(&self, edtd: Edtd) -> Result<Language> {
        let Some(root) = &self.root else { return Ok(Language::Edtd(edtd)) };
        let unknown = || Failure::input(format_args!("the schema has no root `{root}`"));
        edtd.with_root(root).map(Language::Edtd).ok_or_else(unknown)
    }

    fn options(&self) -> Result<xml_schemas::Options> {
        Ok(self.root.iter().fold(self.files.options()?, xml_schemas::Options::with_root))
    }
}

impl Language {
    /// The element structure, for `what` needs a schema.
    pub(crate) fn edtd(&self, what: &str) -> Result<&Edtd> {
        match self {
            Self::Spec(_) | Self::Words(_) => Err(needs_schema(what)),
            Self::Edtd(edtd) => Ok(edtd),
            Self::Xml(schema) => Ok(schema.edtd()),
        }
    }

    /// The element structure, with wildcards that are exact for trees of these `names`.
    pub(crate) fn edtd_over<'n>(
        &self,
        names: impl IntoIterator<Item = &'n str>,
        context: &Context,
    ) -> Result<Cow<'_, Edtd>> {
        match self {
            Self::Xml(schema) if !schema.notes().is_empty() => {
                Ok(Cow::Owned(schema.edtd_over(names, context)?))
            }
            _ => self.edtd("validate").map(Cow::Borrowed),
        }
    }

    /// Whether a label may end in `@Type`.
    pub(crate) fn has_typed_labels(&self) -> bool {
        matches!(self, Self::Xml(schema) if schema.kind() == xml_schemas::Kind::Xsd)
    }

    /// Says where the trees that are counted and drawn are not all that the schema allows.
    pub(crate) fn print_notes(&self, session: &Session) {
        if let Self::Xml(schema) = self {
            schema.notes().iter().for_each(|note| session.note(note));
        }
    }

    /// The types with the label `name`, or else the one that has this name.
    pub(crate) fn types_called(&self, name: &str) -> Result<Vec<TypeId>> {
        if let Self::Xml(schema) = self {
            return Ok(schema.types_called(name)?);
        }
        let edtd = self.edtd("naming a type")?;
        let labelled: Vec<_> = edtd.types().filter(|&ty| edtd.label_name(ty) == name).collect();
        match edtd.type_named(name) {
            _ if !labelled.is_empty() => Ok(labelled),
            Some(ty) => Ok(vec![ty]),
            None => Err(Failure::input(format_args!("the schema has no label or type `{name}`"))),
        }
    }

    /// The labels of the nodes that `name` means, as for [`Language::types_called`].
    pub(crate) fn labels_called(&self, name: &str) -> Result<Vec<&str>> {
        let edtd = self.edtd("naming a label")?;
        let types = self.types_called(name)?;
        let labels: IndexSet<&str> = types.iter().map(|&ty| edtd.label_name(ty)).collect();
        let with_those_labels = edtd.types().filter(|&ty| labels.contains(edtd.label_name(ty)));
        if with_those_labels.count() != types.len() {
            let message = format!("`{name}` is a type, and other types have the same element name");
            return Err(Failure::input(message).with_help("name an element"));
        }
        Ok(labels.into_iter().collect())
    }

    /// For each element name or label of a schema, its types.
    pub(crate) fn types_by_name(&self) -> Vec<Vec<TypeId>> {
        match self {
            Self::Spec(_) | Self::Words(_) => Vec::new(),
            Self::Xml(schema) => schema.types_by_name(),
            Self::Edtd(edtd) => {
                let mut by_label = vec![Vec::new(); edtd.alphabet().len()];
                for ty in edtd.types() {
                    by_label[edtd.label(ty).index()].push(ty);
                }
                by_label
            }
        }
    }
}

pub(crate) fn needs_schema(what: &str) -> Failure {
    Failure::input(format_args!("{what} needs a schema, not a specification"))
}
