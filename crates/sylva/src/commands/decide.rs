//! `sylva decide`: whether a formula holds of some, or of all, trees, words or members of a language.

use std::path::{Path, PathBuf};

use combspec::{Lister, Spec, Tag};
use edtd::SampleOptions;
use mso_enum::{Automaton, Decision, Domain, Query};
use serde_json::{Value, json};
use tree_core::{Alphabet, Context, Forest, Source};
use xml_schemas::Filter;

use crate::input::read_source;
use crate::language::{Language, ReadArgs, not_for_species};
use crate::runtime::{Failure, Result, Session, Status};

/// Tell whether a formula is satisfiable or valid, with a smallest example and counterexample
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Exit status 0 means that the formula is satisfiable.

Examples:
  sylva decide property.mso --schema docbookx.dtd --root article
  sylva decide -e 'forall x. leaf(x) or exists y. first_child(x, y)'
  sylva decide --words -e 'exists x, y. succ(x, y) and label(y, \"a\")'")]
pub(crate) struct Args {
    /// The .mso file; - for stdin
    #[arg(value_name = "FORMULA.mso", required_unless_present = "expression")]
    path: Option<PathBuf>,
    /// The formula itself, in place of its file
    #[arg(short, long, value_name = "FORMULA", conflicts_with = "path")]
    expression: Option<String>,
    /// Decide over all words, and not over all trees
    #[arg(long)]
    words: bool,
    /// Decide over the members of a schema, a .spec or a grammar
    #[arg(long, value_name = "LANG")]
    schema: Option<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let context = &session.context;
        if self.schema.is_none()
            && let Some(flag) = self.read.given_flag()
        {
            return Err(Failure::input(format!("{flag} needs --schema")));
        }
        let source = match (&self.path, &self.expression) {
            (Some(path), _) => read_source(path, context)?,
            (None, text) => Source::new("-e", text.as_deref().unwrap_or_default()),
        };
        let query = Query::parse_formula(&source, context)?;
        let (decision, domain) = match &self.schema {
            Some(path) => self.decide_over(path, &query, session)?,
            None if self.words => {
                warn_of_long_letters(&query, session)?;
                (query.decide_words(context)?, Domain::Words)
            }
            None => {
                let Decision { example, counterexample } = query.decide_trees(context)?;
                let example = example.as_ref().map(term);
                let counterexample = counterexample.as_ref().map(term);
                (Decision { example, counterexample }, Domain::Forests)
            }
        };
        let printed = if session.json {
            session.print_line(json!({
                "satisfiable": decision.is_satisfiable(),
                "valid": decision.is_valid(),
                "example": decision.example,
                "counterexample": decision.counterexample,
            }))
        } else {
            session.print(&report(&decision, domain))
        };
        Status::of(decision.is_satisfiable()).after(printed)
    }

    /// Decides over the members of the language in `path`, and tells what those are.
    fn decide_over(
        &self,
        path: &Path,
        query: &Query,
        session: &Session,
    ) -> Result<(Decision<String>, Domain)> {
        let context = &session.context;
        let mut language = self.read.load(path, session)?;
        let domain = language.domain();
        if self.words && domain != Domain::Words {
            return Err(Failure::input("--words needs a grammar as its --schema, or none"));
        }
        let holds = query.closed().compile(domain, context)?;
        let fails = query.negated().closed().compile(domain, context)?;
        language.warn_of_missing_labels(&holds, session);
        if let Language::Xml(schema) = &mut language {
            *schema = schema.with_wildcards_over(holds.labels(), context)?;
            for warning in Filter::new(schema, &holds.to_forest_dfa(context)?, context)?.warnings()
            {
                session.warn_of(&warning);
            }
        }
        let example = smallest_member(&language, &holds, context)?;
        let counterexample = smallest_member(&language, &fails, context)?;
        Ok((Decision { example, counterexample }, domain))
    }
}

/// Warns of each label in `query` that cannot be a letter of a word.
fn warn_of_long_letters(query: &Query, session: &Session) -> Result<()> {
    let automaton = query.closed().compile(Domain::Words, &session.context)?;
    for name in automaton.labels().filter(|name| name.chars().count() != 1) {
        session.warn(format_args!("a letter is one character, so no test for `{name}` holds"));
    }
    Ok(())
}

/// A smallest member of `language` that `automaton` accepts, as a term or a word.
fn smallest_member(
    language: &Language,
    automaton: &Automaton,
    context: &Context,
) -> Result<Option<String>> {
    Ok(match language {
        Language::Spec(file) => {
            let file = file.filtered(&automaton.to_forest_dfa(context)?, context)?;
            first_member(file.spec(), context)?.map(|tags| term(&file.term(&tags)))
        }
        Language::Words(grammar) => {
            let words = automaton.to_dfa(grammar.letters(), context)?;
            let grammar = grammar.filtered(&words, context)?;
            first_member(grammar.spec(), context)?.map(|tags| grammar.word(&tags))
        }
        Language::Species(_) => return Err(not_for_species("decide")),
        Language::Edtd(edtd) => {
            let options = SampleOptions::default().with_filter(automaton.to_forest_dfa(context)?);
            options.smallest_tree(edtd, context)?.map(|tree| term(&edtd.labelled(&tree)))
        }
        Language::Xml(schema) => {
            let filter = Filter::new(schema, &automaton.to_forest_dfa(context)?, context)?;
            filter.smallest_structure(context)?.as_ref().map(term)
        }
    })
}

fn first_member(spec: &Spec, context: &Context) -> Result<Option<Vec<Tag>>> {
    Ok(Lister::new(spec, .., context).next().transpose()?)
}

/// The text of a tree that remembers its names.
fn term(tree: &Forest) -> String {
    let unnamed = Alphabet::new();
    let (tree, alphabet) = tree.with_alphabet_or(&unnamed);
    tree.display(&alphabet).to_string()
}

/// Both verdicts, and what shows them.
fn report(decision: &Decision<String>, domain: Domain) -> String {
    let answer = |is_yes| if is_yes { "yes" } else { "no" };
    let mut text = format!("satisfiable: {}\n", answer(decision.is_satisfiable()));
    text += &format!("valid: {}\n", answer(decision.is_valid()));
    for (heading, member) in
        [("example", &decision.example), ("counterexample", &decision.counterexample)]
    {
        match member {
            // The quotes show an empty word.
            Some(word) if domain == Domain::Words => {
                text += &format!("{heading}: {}\n", Value::from(&**word))
            }
            Some(term) => text += &format!("{heading}: {term}\n"),
            None => {}
        }
    }
    text
}
