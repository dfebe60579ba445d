//! `--where`: only the members of a language that satisfy a formula.
//!
//! A formula speaks of a member as it is printed: of the word of a grammar, the term of a
//! specification, and the elements of a document.

use std::path::Path;

use mso_enum::{Automaton, Domain, Query};
use tree_core::automata::ForestDfa;
use tree_core::{Context, Source};
use xml_schemas::Filter;

use super::loaded::Language;
use super::species::not_for_species;
use crate::input::read_source;
use crate::runtime::{Result, Session};

#[derive(Debug, clap::Args)]
pub(crate) struct WhereArgs {
    /// Only the members that satisfy this formula without free variables: an .mso file, or its text
    #[arg(long = "where", value_name = "FORMULA")]
    formula: Option<String>,
}

impl WhereArgs {
    pub(crate) fn is_given(&self) -> bool {
        self.formula.is_some()
    }

    /// The automaton of the formula, if there is one.
    fn compile(&self, domain: Domain, context: &Context) -> Result<Option<Automaton>> {
        let Some(formula) = &self.formula else { return Ok(None) };
        let path = Path::new(formula);
        let is_file = formula == "-" || formula.ends_with(".mso") || path.is_file();
        let source =
            if is_file { read_source(path, context)? } else { Source::new("--where", &**formula) };
        Ok(Some(Query::parse_formula(&source, context)?.compile(domain, context)?))
    }

    /// Applies the formula to `language`. The result is what remains to be done: the filter for the trees of a
    /// schema, or `None` if every member of `language` is now wanted.
    pub(crate) fn apply(
        &self,
        language: &mut Language,
        session: &Session,
    ) -> Result<Option<ForestDfa>> {
        let context = &session.context;
        let Some(automaton) = self.compile(language.domain(), context)? else { return Ok(None) };
        language.warn_of_missing_labels(&automaton, session);
        match language {
            Language::Xml(schema) => {
                let filter = Filter::new(schema, &automaton.to_forest_dfa(context)?, context)?;
                for warning in filter.warnings() {
                    session.warn_of(&warning);
                }
                Ok(Some(filter.automaton()))
            }
            Language::Edtd(_) => Ok(Some(automaton.to_forest_dfa(context)?)),
            Language::Spec(_) | Language::Words(_) | Language::Species(_) => {
                language.narrow(&automaton, context)?;
                Ok(None)
            }
        }
    }

    /// The automaton for a comparison of two schemas. It warns of the names that both lack.
    pub(crate) fn for_versions(
        &self,
        versions: [&Language; 2],
        session: &Session,
    ) -> Result<Option<ForestDfa>> {
        let context = &session.context;
        let Some(automaton) = self.compile(Domain::Forests, context)? else { return Ok(None) };
        let trees = automaton.to_forest_dfa(context)?;
        let mut missing: Vec<&str> = automaton.labels().collect();
        for version in versions {
            if let Language::Xml(schema) = version {
                let widened = schema.with_wildcards_over(automaton.labels(), context)?;
                let filter = Filter::new(&widened, &trees, context)?;
                missing.retain(|name| !filter.has_element(name));
            } else {
                let labels = version.edtd("compare")?.alphabet();
                missing.retain(|name| labels.get(name).is_none());
            }
        }
        for name in missing {
            session.warn(format_args!("neither schema has an element `{name}`"));
        }
        Ok(Some(trees))
    }
}

impl Language {
    /// What a formula sees of a member.
    pub(crate) fn domain(&self) -> Domain {
        if matches!(self, Self::Words(_)) { Domain::Words } else { Domain::Forests }
    }

    /// Keeps the terms of a specification, or the words of a grammar, that `automaton` accepts. A schema stays as
    /// it is, since it takes its filter with each job.
    fn narrow(&mut self, automaton: &Automaton, context: &Context) -> Result<()> {
        match self {
            Self::Spec(file) => {
                *file = file.filtered(&automaton.to_forest_dfa(context)?, context)?
            }
            Self::Words(grammar) => {
                let words = automaton.to_dfa(grammar.letters(), context)?;
                *grammar = grammar.filtered(&words, context)?;
            }
            Self::Species(_) => return Err(not_for_species("--where")),
            Self::Edtd(_) | Self::Xml(_) => {}
        }
        Ok(())
    }

    /// Warns of each label that `automaton` tests and no member has. An XML schema is left to its
    /// [`Filter`], which knows the prefixes.
    pub(crate) fn warn_of_missing_labels(&self, automaton: &Automaton, session: &Session) {
        for name in automaton.labels() {
            let lack = match self {
                Self::Spec(file) if file.alphabet().get(name).is_none() => "label",
                Self::Edtd(edtd) if edtd.alphabet().get(name).is_none() => "label",
                Self::Words(grammar)
                    if !grammar.letters().any(|letter| name.chars().eq([letter])) =>
                {
                    "character"
                }
                _ => continue,
            };
            session
                .warn(format_args!("the language has no {lack} `{name}`, so no test for it holds"));
        }
    }
}
