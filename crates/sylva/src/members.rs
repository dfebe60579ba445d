//! What `count`, `sample`, `list` and `rank` share: which language, and which of its members.

use std::path::{Path, PathBuf};

use combspec::{Bounded, Bounds, Grammar, HasTag, SizeFunction, Tag};
use edtd::CountOptions;
use tree_core::{Context, Source};

use crate::document::{Format, Style};
use crate::failure::{Failure, Result};
use crate::language::{Language, ReadArgs};
use crate::session::Session;

#[derive(Debug, clap::Args)]
pub(crate) struct LanguageArgs {
    /// A schema (.edtd, .dtd, .xsd, .rng, .rnc, .timbuk, or an .xml with a doctype), a .spec or a .cfg; - for stdin
    #[arg(value_name = "LANG", required_unless_present = "regex")]
    pub(crate) path: Option<PathBuf>,
    /// The words of a regular expression over characters, in place of LANG
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) regex: Option<String>,
    #[command(flatten)]
    pub(crate) read: ReadArgs,
}

impl LanguageArgs {
    /// Reads the language, and says what its members are where that may surprise.
    pub(crate) fn load(&self, session: &Session) -> Result<Language> {
        self.load_from(self.path.as_deref(), session)
    }

    pub(crate) fn load_from(&self, path: Option<&Path>, session: &Session) -> Result<Language> {
        let language = match (path, &self.regex) {
            (Some(path), None) => self.read.load(path, session)?,
            (None, Some(regex)) => {
                return Ok(Language::Words(Grammar::from_regex(
                    &Source::new("--regex", &**regex),
                    &session.context,
                )?));
            }
            _ => return Err(Failure::input("give either LANG or --regex")),
        };
        language.print_notes(session);
        if let Language::Words(grammar) = &language {
            session.note("the members of a grammar are its derivations, one for each word if it is unambiguous");
            // A search that meets a limit has only found nothing.
            if let Ok(Some(word)) = grammar.ambiguous_word(&session.context) {
                session
                    .warn(format_args!("the grammar is ambiguous: {word:?} has two derivations"));
            }
        }
        Ok(language)
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Shape (a number, or a function of the size such as 2*log2(n))")]
pub(crate) struct ShapeArgs {
    /// The most edges from the root to a leaf
    #[arg(long, value_name = "H")]
    max_height: Option<SizeFunction>,
    /// The most children of a node
    #[arg(long, value_name = "W")]
    max_width: Option<SizeFunction>,
    /// The largest Strahler number
    #[arg(long, value_name = "M")]
    max_strahler: Option<SizeFunction>,
}

impl ShapeArgs {
    pub(crate) fn counting(&self, fixed_order: bool) -> CountOptions {
        CountOptions::default().with_bounds(self.bounds()).with_fixed_order(fixed_order)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let bounds =
            self.max_height.clone().into_iter().fold(Bounds::default(), Bounds::with_max_height);
        let bounds = self.max_width.clone().into_iter().fold(bounds, Bounds::with_max_width);
        self.max_strahler.clone().into_iter().fold(bounds, Bounds::with_max_strahler)
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Which members")]
pub(crate) struct SubsetArgs {
    /// Only the members that have a node NAME
    #[arg(long, value_name = "NAME")]
    pub(crate) require: Vec<String>,
    #[command(flatten)]
    pub(crate) xsi_type: XsiTypeArgs,
}

impl SubsetArgs {
    /// `options`, for only the trees of `language` that have the required nodes.
    pub(crate) fn requiring(
        &self,
        mut options: CountOptions,
        language: &Language,
    ) -> Result<CountOptions> {
        for name in &self.require {
            options = options.with_required(language.labels_called(name)?);
        }
        Ok(options)
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct XsiTypeArgs {
    /// Where the elements of an XSD may have xsi:type
    #[arg(long, value_name = "WHERE", default_value = "all")]
    xsi_type: XsiType,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum XsiType {
    /// Only where the declared type is abstract
    Needed,
    /// Wherever a named complex type derives from the declared one
    All,
}

impl XsiTypeArgs {
    pub(crate) fn apply(&self, language: Language) -> Language {
        match (self.xsi_type, language) {
            (XsiType::Needed, Language::Xml(schema)) => {
                Language::Xml(schema.with_needed_xsi_types())
            }
            (_, language) => language,
        }
    }
}

/// A language whose members are derivations, and not typed trees.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Derivations<'a> {
    Terms(&'a combspec::SpecFile),
    Words(&'a Grammar),
}

impl<'a> Derivations<'a> {
    pub(crate) fn of(language: &'a Language) -> Option<Self> {
        match language {
            Language::Spec(file) => Some(Self::Terms(file)),
            Language::Words(grammar) => Some(Self::Words(grammar)),
            Language::Edtd(_) | Language::Xml(_) => None,
        }
    }

    pub(crate) fn bounded(self, bounds: &Bounds) -> Result<Bounded> {
        match self {
            Self::Terms(file) => Ok(file.spec().clone().bounded(bounds, |tag| file.role(tag))),
            Self::Words(grammar) if grammar.is_regular() && !bounds.is_none() => {
                Err(Failure::input("the words of a regular expression have no shape to bound"))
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

    /// Appends a member, without a final newline.
    pub(crate) fn write(self, tags: &[Tag], style: Style, out: &mut String) -> Result<()> {
        match self {
            Self::Terms(file) => style.write(&file.term(tags), file.alphabet(), None, out),
            Self::Words(_) if style.format == Format::Xml => {
                Err(Failure::input("words cannot be written as XML"))
            }
            Self::Words(grammar) => {
                out.extend(tags.iter().filter_map(|&tag| grammar.terminal(tag)));
                Ok(())
            }
        }
    }
}
