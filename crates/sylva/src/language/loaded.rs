//! A language once it is read, and the questions that the commands ask of any kind of them.

use std::borrow::Cow;

use combspec::{Grammar, SpecFile, SpeciesFile};
use edtd::{Edtd, TypeId};
use tree_core::{Context, IndexSet};
use xml_schemas::{Schema, Writer};

use crate::output::{Format, Records, Style};
use crate::runtime::{Failure, Result, Session};

/// The members of the first two kinds are derivations. The last two are schemas, of typed trees.
#[derive(Debug)]
pub(crate) enum Language {
    /// A combinatorial specification.
    Spec(SpecFile),
    /// A context-free grammar or a regular expression.
    Words(Grammar),
    /// A specification with sets, cycles or labels.
    Species(SpeciesFile),
    /// An EDTD or a tree automaton, which has elements alone.
    Edtd(Edtd),
    /// A DTD, an XSD or a RELAX NG schema.
    Xml(Schema),
}

impl Language {
    pub(crate) fn is_xml_schema(&self) -> bool {
        matches!(self, Self::Xml(_))
    }

    /// How its members are kept apart when they are written in `style`.
    pub(crate) fn records(&self, style: Style) -> Records {
        match self {
            Self::Words(grammar) => Records::of_words(grammar.has_line_breaks()),
            _ => Records::new(style.extension()),
        }
    }

    /// The element structure. Where there is none, the failure says that `what` needs a schema.
    pub(crate) fn edtd(&self, what: &str) -> Result<&Edtd> {
        match self {
            Self::Spec(_) | Self::Words(_) | Self::Species(_) => Err(needs_schema(what)),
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
            // A schema with a wildcard has a note about it. Without one, the structure is exact.
            Self::Xml(schema) if !schema.notes().is_empty() => {
                Ok(Cow::Owned(schema.edtd_over(names, context)?))
            }
            _ => self.edtd("validate").map(Cow::Borrowed),
        }
    }

    /// The writer of whole documents, if the language has them and `style` asks for them.
    pub(crate) fn writer(&self, style: Style, session: &Session) -> Result<Option<Writer>> {
        let Self::Xml(schema) = self else { return Ok(None) };
        if style.format != Format::Xml {
            return Ok(None);
        }
        let writer = schema.writer(&session.context)?.with_pretty(style.pretty);
        for warning in writer.warnings() {
            session.warn(warning);
        }
        Ok(Some(writer))
    }

    /// Where the trees that are counted and drawn are not all that the schema allows.
    pub(crate) fn notes(&self) -> &[String] {
        match self {
            Self::Xml(schema) => schema.notes(),
            _ => &[],
        }
    }

    pub(crate) fn print_notes(&self, session: &Session) {
        for note in self.notes() {
            session.note(note);
        }
    }

    /// The element name or the label of the nodes of the type `ty`.
    pub(crate) fn name_of(&self, ty: TypeId) -> Result<&str> {
        match self {
            Self::Xml(schema) => Ok(schema.element_name(ty)),
            _ => Ok(self.edtd("naming a type")?.label_name(ty)),
        }
    }

    /// The types with the label `name`, or else the one that has this name.
    pub(crate) fn types_called(&self, name: &str) -> Result<Vec<TypeId>> {
        match self {
            Self::Xml(schema) => Ok(schema.types_called(name)?),
            _ => Ok(self.edtd("naming a type")?.types_called(name)?),
        }
    }

    /// The labels of the nodes that `name` means, as for [`Language::types_called`].
    pub(crate) fn labels_called(&self, name: &str) -> Result<Vec<&str>> {
        let edtd = self.edtd("naming a label")?;
        let types = self.types_called(name)?;
        let labels: IndexSet<&str> = types.iter().map(|&ty| edtd.label_name(ty)).collect();
        let with_those_labels = edtd.types().filter(|&ty| labels.contains(edtd.label_name(ty)));
        // A label cannot stand for only some of its types.
        if with_those_labels.count() != types.len() {
            let message = format!("`{name}` is a type, and other types have the same element name");
            return Err(Failure::input(message).with_help("name an element"));
        }
        Ok(labels.into_iter().collect())
    }

    /// For each element name or label of a schema, its types.
    pub(crate) fn types_by_name(&self) -> Vec<Vec<TypeId>> {
        match self {
            Self::Spec(_) | Self::Words(_) | Self::Species(_) => Vec::new(),
            Self::Xml(schema) => schema.types_by_name(),
            Self::Edtd(edtd) => edtd.types_by_name(),
        }
    }
}

pub(crate) fn needs_schema(what: &str) -> Failure {
    Failure::input(format_args!("{what} needs a schema, not a specification or a grammar"))
}
