//! One view of specifications and grammars, whose members `combspec` gives as lists of tags.

use combspec::{Bounded, Bounds, Grammar, HasTag, Tag};
use tree_core::{Context, Pieces, TermWriter};

use super::loaded::Language;
use crate::output::{Format, Style};
use crate::runtime::{Failure, Result};

/// A language whose members are derivations, and not typed trees.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Derivations<'a> {
    Terms(&'a combspec::SpecFile),
    Words(&'a Grammar),
}

impl<'a> Derivations<'a> {
    /// `None` for a schema.
    pub(crate) fn of(language: &'a Language) -> Option<Self> {
        match language {
            Language::Spec(file) => Some(Self::Terms(file)),
            Language::Words(grammar) => Some(Self::Words(grammar)),
            Language::Edtd(_) | Language::Xml(_) => None,
        }
    }

    /// The members whose shapes are within `bounds`.
    pub(crate) fn bounded(self, bounds: &Bounds) -> Result<Bounded> {
        match self {
            Self::Terms(file) => Ok(file.spec().clone().bounded(bounds, |tag| file.role(tag))),
            Self::Words(grammar) if grammar.is_regular() && !bounds.is_none() => {
                Err(Failure::input(
                    "the words of a regular expression or an automaton have no shape to bound",
                ))
            }
            Self::Words(grammar) => {
                Ok(grammar.spec().clone().bounded(bounds, |tag| grammar.role(tag)))
            }
        }
    }

    /// The label or terminal that `--weight` calls `tag` by.
    pub(crate) fn name(self, tag: Tag) -> Option<&'a str> {
        match self {
            Self::Terms(file) => file.label(tag).map(|label| file.alphabet().name(label)),
            Self::Words(grammar) => grammar.terminal(tag),
        }
    }

    /// The tags of the label or terminal `name`.
    pub(crate) fn tags_of(self, name: &str) -> Result<Vec<Tag>> {
        let tags = match self {
            Self::Terms(file) => file.alphabet().get(name).map(|_| file.tags_of(name)),
            Self::Words(grammar) => grammar.tag_of(name).map(|tag| vec![tag]),
        };
        tags.ok_or_else(|| Failure::input(format_args!("the language has no `{name}`")))
    }

    /// The tags of each label or terminal.
    pub(crate) fn tags_by_name(self) -> Vec<Vec<Tag>> {
        let names: Vec<&str> = match self {
            Self::Terms(file) => file.alphabet().iter().map(|(_, name)| name).collect(),
            Self::Words(grammar) => grammar.terminals().collect(),
        };
        names.into_iter().flat_map(|name| self.tags_of(name)).collect()
    }

    /// Those of `members` that have each of `names`.
    pub(crate) fn requiring(
        self,
        mut members: Bounded,
        names: &[String],
        context: &Context,
    ) -> Result<Bounded> {
        for name in names {
            members = members.filtered(&HasTag::new(self.tags_of(name)?), context)?;
        }
        Ok(members)
    }

    /// The writer of members in `style`.
    pub(crate) fn writer(self, style: Style) -> Result<MemberWriter<'a>> {
        match (self, style.format) {
            (Self::Terms(file), Format::Term) => Ok(MemberWriter::Term(file.term_writer())),
            (Self::Terms(file), Format::Xml) => Ok(MemberWriter::Xml(file, style)),
            (Self::Words(grammar), Format::Term) => Ok(MemberWriter::Word(grammar.pieces())),
            (Self::Words(_), Format::Xml) => Err(Failure::input("words cannot be written as XML")),
        }
    }
}

/// Turns the tags of members into text.
pub(crate) enum MemberWriter<'a> {
    Term(TermWriter),
    Xml(&'a combspec::SpecFile, Style),
    Word(Pieces),
}

impl MemberWriter<'_> {
    /// Appends a member, without a final newline.
    pub(crate) fn write(&self, tags: &[Tag], out: &mut String) -> Result<()> {
        let numbers = tags.iter().map(|tag| tag.index());
        match self {
            Self::Term(writer) => writer.write(numbers, out),
            Self::Xml(file, style) => {
                style.write(&file.unnamed_term(tags), file.alphabet(), out)?
            }
            Self::Word(pieces) => pieces.append(numbers, out),
        }
        Ok(())
    }
}
