//! `sylva inspect`.

use std::path::PathBuf;

use combspec::Spec;
use edtd::{Class, Edtd, TypeId};
use serde_json::{Map, Value, json};
use tree_core::IndexSet;

use crate::failure::{Result, Status};
use crate::language::{Language, ReadArgs};
use crate::session::Session;

/// Names that a line of text lists before it says how many more there are.
const LISTED: usize = 10;
/// A smallest document is shown up to this size.
const SHOWN_NODES: u64 = 100_000;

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
  sylva inspect atom.rnc --json")]
pub(crate) struct Args {
    /// A schema (.edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype) or a .spec; - for stdin
    schema: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.read.load(&self.schema, session)?;
        language.print_notes(session);
        let (facts, status) = match &language {
            Language::Words(grammar) => (of_spec(grammar.spec()), Status::Yes),
            Language::Spec(file) => (of_spec(file.spec()), Status::Yes),
            schema => of_schema(schema.edtd("inspect")?, session)?,
        };
        status.after(session.print_line(if session.json {
            facts.to_string()
        } else {
            in_words(&facts)
        }))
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

/// A class whose test reaches a limit is null, and the other facts still stand.
fn of_schema(edtd: &Edtd, session: &Session) -> Result<(Value, Status)> {
    let roots: IndexSet<_> = edtd.starts().iter().map(|&ty| edtd.label_name(ty)).collect();
    let name = |ty: TypeId| edtd.type_name(ty);
    let mut facts = json!({
        "types": edtd.type_count(),
        "labels": edtd.alphabet().len(),
        "roots": Vec::from_iter(roots),
        "unreachable_types": Vec::from_iter(edtd.useless_types().into_iter().map(name)),
        "empty": edtd.is_empty(),
        "finite": edtd.is_finite(),
    });
    let (mut reasons, mut status) = (Map::new(), Status::Yes);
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
    let size = edtd.smallest_size();
    let tree = match size {
        Some(..=SHOWN_NODES) => edtd.smallest_tree(&session.context)?,
        _ => None,
    };
    facts["smallest_size"] = match size {
        Some(least) if least == u64::MAX - 1 => format!("{least} or more").into(),
        exact => exact.into(),
    };
    facts["smallest"] =
        tree.map(|tree| edtd.labelled(&tree).display(edtd.alphabet()).to_string()).into();
    Ok((facts, status))
}

fn in_words(facts: &Value) -> String {
    let line = |(key, value): (&String, &Value)| {
        let text = match value {
            Value::Null | Value::Object(_) => return None,
            Value::Bool(true) => "yes".to_owned(),
            Value::Bool(false) => match facts["reasons"][key].as_str() {
                Some(reason) => format!("no ({reason})"),
                None => "no".to_owned(),
            },
            Value::Number(number) => number.to_string(),
            Value::String(text) => text.clone(),
            Value::Array(names) if names.is_empty() => "none".to_owned(),
            Value::Array(names) => {
                let listed: Vec<_> = names.iter().take(LISTED).filter_map(Value::as_str).collect();
                match names.len() - listed.len() {
                    0 => listed.join(", "),
                    more => format!("{} and {more} more", listed.join(", ")),
                }
            }
        };
        Some(format!("{}: {text}", key.replace('_', " ")))
    };
    facts.as_object().into_iter().flatten().filter_map(line).collect::<Vec<_>>().join("\n")
}
