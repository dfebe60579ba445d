//! `sylva stat`: figures of a forest and its grammar, and of its labels or of one node.
//!
//! A figure of the forest can pass 2^64, so JSON has it as a string.

use std::path::PathBuf;

use fslp::{BigUint, Cursor, Fslp, Method};
use serde_json::{Map, Value, json};
use tree_core::lexer::quote;

use crate::input::ForestArgs;
use crate::runtime::{Failure, Result, Session, Status};

/// Measure a compressed forest without expanding it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  sylva stat catalogue.fslpb --node 1000000")]
pub(crate) struct Args {
    /// An .fslpb, .fslp, .topdag, .tslp, .xml or .tree file; - for stdin
    file: PathBuf,
    /// Describe the node at this preorder index, from 0
    #[arg(long, value_name = "I")]
    node: Option<BigUint>,
    #[command(flatten)]
    read: ForestArgs,
}

/// A figure under its name. It is null where there is none, such as the parent of a root.
type Fact = (&'static str, Value);

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let grammar = self.read.load(&self.file, Method::Dag, session)?;
        let mut facts = vec![
            ("nodes", json!(grammar.size().to_string())),
            ("height", json!(grammar.height().map(|height| height.to_string()))),
            ("edges", json!(grammar.edges())),
            ("depth", json!(grammar.depth())),
        ];
        let mut labels = Map::new();
        match &self.node {
            Some(index) => facts.extend(node_facts(&grammar, index)?),
            None => labels = label_counts(&grammar),
        }
        if session.json {
            if self.node.is_none() {
                facts.push(("labels", labels.into()));
            }
            session.print_line(Value::from_iter(facts))?;
            return Ok(Status::Yes);
        }
        for (name, value) in &facts {
            if !value.is_null() {
                session.print_line(format_args!("{name}: {}", unquoted(value)))?;
            }
        }
        for (name, count) in &labels {
            session.print_line(format_args!("  {}\t{}", quote(name), unquoted(count)))?;
        }
        Ok(Status::Yes)
    }
}

fn node_facts(grammar: &Fslp, index: &BigUint) -> Result<Vec<Fact>> {
    let navigator = grammar.navigator();
    let Some(node) = navigator.node(index) else {
        return Err(Failure::no(format_args!("there is no node number {index}")));
    };
    let index_of = |node: Option<Cursor<'_>>| json!(node.map(|node| node.index().to_string()));
    Ok(vec![
        ("label", json!(grammar.alphabet().name(node.label()))),
        ("subtree", json!(node.size().to_string())),
        ("parent", index_of(node.parent())),
        ("first_child", index_of(node.first_child())),
        ("next_sibling", index_of(node.next_sibling())),
    ])
}

/// How many nodes have each label that occurs.
fn label_counts(grammar: &Fslp) -> Map<String, Value> {
    let mut counts = Map::new();
    for ((_, name), count) in grammar.alphabet().iter().zip(grammar.label_counts()) {
        if count != BigUint::ZERO {
            counts.insert(name.to_owned(), count.to_string().into());
        }
    }
    counts
}

fn unquoted(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
