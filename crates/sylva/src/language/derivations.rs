//! One view of specifications and grammars, whose members `combspec` gives as lists of tags.

use std::sync::Once;

use combspec::{Balance, Bounded, Bounds, Grammar, HasTag, Tag, WordWriter};
use rand::Rng;
use tree_core::{Context, Pieces};

use super::loaded::Language;
use crate::output::{Format, Style};
use crate::runtime::{Failure, Result, Session};

pub(crate) const MISREAD: &str =
    "some members were given a text that the lexer does not read back as their tokens";

/// A language whose members are derivations, and not typed trees.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Derivations<'a> {
    Terms(&'a combspec::SpecFile),
    Words(&'a Grammar),
}

impl<'a> Derivations<'a> {
    /// `None` for a schema or a species.
    pub(crate) fn of(language: &'a Language) -> Option<Self> {
        match language {
            Language::Spec(file) => Some(Self::Terms(file)),
            Language::Words(grammar) => Some(Self::Words(grammar)),
            Language::Species(_) | Language::Edtd(_) | Language::Xml(_) => None,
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

    /// The tags of the label, terminal or rule `name`.
    pub(crate) fn tags_of(self, name: &str) -> Result<Vec<Tag>> {
        match self {
            Self::Terms(file) if file.alphabet().get(name).is_some() => Ok(file.tags_of(name)),
            Self::Terms(_) => Err(Failure::input(format_args!("the language has no `{name}`"))),
            Self::Words(grammar) => Ok(vec![grammar.tag_called(name)?]),
        }
    }

    /// What `--law balanced` makes equally frequent.
    pub(crate) fn balance(self) -> Balance {
        match self {
            Self::Terms(file) => {
                Balance::new(file.alphabet().iter().map(|(_, name)| file.tags_of(name)))
            }
            Self::Words(grammar) => grammar.balance(),
        }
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
    pub(crate) fn writer(self, style: Style, session: &'a Session) -> Result<MemberWriter<'a>> {
        match (self, style.format) {
            (Self::Terms(file), Format::Term) => Ok(MemberWriter::Term(file.term_writer().into())),
            (Self::Terms(file), Format::Xml) => Ok(MemberWriter::Xml(file, style)),
            (Self::Words(grammar), Format::Term) => {
                Ok(MemberWriter::Word { writer: grammar.writer(), warning: Once::new(), session })
            }
            (Self::Words(_), Format::Xml) => Err(Failure::input("words cannot be written as XML")),
        }
    }
}

/// Turns the tags of members into text.
pub(crate) enum MemberWriter<'a> {
    Term(Pieces),
    Xml(&'a combspec::SpecFile, Style),
    Word { writer: WordWriter<'a>, warning: Once, session: &'a Session },
}

impl MemberWriter<'_> {
    /// The text of each tag, if a member is nothing but those.
    pub(crate) fn pieces(&self) -> Option<&Pieces> {
        match self {
            Self::Term(pieces) => Some(pieces),
            Self::Xml(..) => None,
            Self::Word { writer, .. } => writer.pieces(),
        }
    }

    /// Appends a member, without a final newline. With `rng`, tokens get random texts.
    pub(crate) fn write(
        &self,
        tags: &[Tag],
        rng: Option<&mut dyn Rng>,
        out: &mut String,
    ) -> Result<()> {
        match self {
            Self::Term(pieces) => pieces.append(tags.iter().map(|tag| tag.index()), out),
            Self::Xml(file, style) => {
                style.write(&file.unnamed_term(tags), file.alphabet(), out)?
            }
            Self::Word { writer, warning, session } => {
                if !writer.write(tags, rng, out) {
                    warning.call_once(|| session.warn(MISREAD));
                }
            }
        }
        Ok(())
    }
}
