//! `sylva inspect`: facts about a language. They are gathered as JSON, and the text is made from that.

mod page;
mod profile;

use std::path::{Path, PathBuf};

use combspec::{Spec, Species};
use edtd::{Class, Edtd};
use serde_json::{Map, Value, json};
use tree_core::{Context, IndexSet};

use self::page::Page;
use self::profile::Profile;
use crate::language::{Language, ReadArgs};
use crate::output::{check_free, write_named};
use crate::runtime::flag_values::Sizes;
use crate::runtime::{Result, Session, Status};

/// Names that a line of text lists before it says how many more there are.
const LISTED: usize = 10;
/// A smallest document is shown up to this size.
const SHOWN_NODES: u64 = 100_000;
/// What [`Edtd::smallest_size`] gives for this size and for any greater one.
const SATURATED_SIZE: u64 = u64::MAX - 1;

/// Each class with the key of its fact.
const CLASSES: [(Class, &str); 4] = [
    (Class::SingleType, "single_type"),
    (Class::RestrainedCompetition, "restrained_competition"),
    (Class::BottomUpDeterministic, "bottom_up_deterministic"),
    (Class::Unambiguous, "unambiguous"),
];

/// Show a schema's types, its classes with the reason for each no, and its smallest document
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva inspect docbookx.dtd --root article
  sylva inspect pom.xsd --html pom.html --size 50..100
  sylva inspect atom.rnc --json")]
pub(crate) struct Args {
    /// A schema (.edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype), a .spec or a grammar; - for stdin
    schema: PathBuf,
    /// For a schema, also write one web page, with the counts by size and each element's share under the uniform and the balanced law
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// The sizes that the page is about, N or A..B [default: S..2S+40 for the smallest size S]
    #[arg(long, value_name = "N", requires = "html")]
    size: Option<Sizes>,
    /// Replace the page if it exists
    #[arg(long, requires = "html")]
    force: bool,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        if self.html.is_some() {
            session.keep_warnings();
        }
        let language = self.read.load(&self.schema, session)?;
        language.print_notes(session);
        if let Some(path) = &self.html {
            check_free(path, self.force)?;
        }
        let (facts, mut status) = match &language {
            Language::Words(grammar) => (of_spec(grammar.spec()), Status::Yes),
            Language::Spec(file) => (of_spec(file.spec()), Status::Yes),
            Language::Species(file) => (of_species(file.species(), &session.context)?, Status::Yes),
            schema => of_schema(schema.edtd("inspect")?, session)?,
        };
        if let Some(path) = &self.html {
            status = status.max(self.write_page(path, &language, &facts, session)?);
        }
        if session.json {
            return status.after(session.print_line(facts));
        }
        let mut text = String::new();
        for (name, value) in in_words(&facts) {
            text += &format!("{name}: {value}\n");
        }
        status.after(session.print(&text))
    }

    /// A part that fails is reported and sets the status, and the page has the other parts.
    fn write_page(
        &self,
        path: &Path,
        language: &Language,
        facts: &Value,
        session: &Session,
    ) -> Result<Status> {
        let profile = Profile::of(language, self.size, session)?;
        let page = Page {
            title: &self.schema.to_string_lossy(),
            facts: &in_words(facts),
            notes: language.notes(),
            warnings: &session.take_warnings(),
            profile: profile.as_ref(),
        };
        write_named(path, page.to_string(), self.force)?;

        let mut status = Status::Yes;
        if let Some(Profile { counts, uniform, balanced, .. }) = profile {
            let mut failures: Vec<_> =
                [counts.err(), uniform.err(), balanced.err()].into_iter().flatten().collect();
            failures.dedup_by(|one, other| one.message() == other.message());
            for failure in &failures {
                status = status.max(session.report(failure));
            }
        }
        Ok(status)
    }
}

fn of_spec(spec: &Spec) -> Value {
    json!({
        "equations": spec.rule_count(),
        "empty": spec.min_size().is_none(),
        "finite": spec.is_finite(),
        "smallest_size": spec.min_size(),
    })
}

fn of_species(species: &Species, context: &Context) -> Result<Value> {
    let smallest_size = species.first_size_in(.., context)?;
    Ok(json!({
        "equations": species.rule_count(),
        "labelled": species.is_labelled(),
        "empty": smallest_size.is_none(),
        "finite": species.is_finite(),
        "smallest_size": smallest_size,
    }))
}

/// A class whose test reaches a limit is null, and the other facts still stand.
fn of_schema(edtd: &Edtd, session: &Session) -> Result<(Value, Status)> {
    let roots: IndexSet<_> = edtd.starts().iter().map(|&ty| edtd.label_name(ty)).collect();
    let unreachable = edtd.useless_types().into_iter().map(|ty| edtd.type_name(ty));
    let mut facts = json!({
        "types": edtd.type_count(),
        "labels": edtd.alphabet().len(),
        "roots": Vec::from_iter(roots),
        "unreachable_types": Vec::from_iter(unreachable),
        "empty": edtd.is_empty(),
        "finite": edtd.is_finite(),
    });
    let mut reasons = Map::new();
    let mut status = Status::Yes;
    for (class, key) in CLASSES {
        facts[key] = match edtd.check(class, &session.context) {
            Ok(None) => true.into(),
            Ok(Some(counterexample)) => {
                reasons.insert(key.to_owned(), counterexample.to_string().into());
                false.into()
            }
            Err(error) => {
                status = session.report(&error.into());
                Value::Null
            }
        };
    }
    facts["reasons"] = reasons.into();
    facts["smallest_size"] = match edtd.smallest_size() {
        Some(SATURATED_SIZE) => format!("{SATURATED_SIZE} or more").into(),
        exact => exact.into(),
    };
    facts["smallest"] = smallest_term(edtd, &session.context)?.into();
    Ok((facts, status))
}

/// A smallest tree, if there is one that is small enough to show.
fn smallest_term(edtd: &Edtd, context: &Context) -> Result<Option<String>> {
    if edtd.smallest_size().is_none_or(|size| size > SHOWN_NODES) {
        return Ok(None);
    }
    let tree = edtd.smallest_tree(context)?;
    Ok(tree.map(|tree| edtd.labelled(&tree).display(edtd.alphabet()).to_string()))
}

/// The name and the value of each fact that is known. The reason for a no is a part of its value.
fn in_words(facts: &Value) -> Vec<(String, String)> {
    let mut lines = Vec::new();
    for (key, value) in facts.as_object().expect("the facts are an object") {
        let text = match value {
            Value::Null | Value::Object(_) => continue,
            Value::Bool(true) => "yes".to_owned(),
            Value::Bool(false) => match facts["reasons"][key].as_str() {
                Some(reason) => format!("no ({reason})"),
                None => "no".to_owned(),
            },
            Value::Number(number) => number.to_string(),
            Value::String(text) => text.clone(),
            Value::Array(names) => list_names(names),
        };
        lines.push((key.replace('_', " "), text));
    }
    lines
}

fn list_names(names: &[Value]) -> String {
    if names.is_empty() {
        return "none".to_owned();
    }
    let listed: Vec<_> = names.iter().take(LISTED).filter_map(Value::as_str).collect();
    match names.len() - listed.len() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}
