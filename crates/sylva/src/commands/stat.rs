//! `sylva stat`.

use std::path::PathBuf;

use fslp::{BigUint, Cursor, Method};
use serde_json::{Map, Value, json};
use tree_core::lexer::quote;

use crate::compressed::ForestArgs;
use crate::failure::{Failure, Result, Status};
use crate::session::Session;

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
        if let Some(index) = &self.node {
            let navigator = grammar.navigator();
            let node = navigator
                .node(index)
                .ok_or_else(|| Failure::no(format_args!("there is no node number {index}")))?;
            let at = |node: Option<Cursor<'_>>| json!(node.map(|node| node.index().to_string()));
            facts.extend([
                ("label", json!(grammar.alphabet().name(node.label()))),
                ("subtree", json!(node.size().to_string())),
                ("parent", at(node.parent())),
                ("first_child", at(node.first_child())),
                ("next_sibling", at(node.next_sibling())),
            ]);
        } else {
            let counts = grammar
                .alphabet()
                .iter()
                .zip(grammar.label_counts())
                .filter(|(_, count)| *count != BigUint::ZERO);
            labels.extend(
                counts.map(|((_, name), count)| (name.to_owned(), count.to_string().into())),
            );
        }
        if session.json {
            facts.extend(self.node.is_none().then(|| ("labels", labels.into())));
            return session.print_line(Value::from_iter(facts)).map(|()| Status::Yes);
        }
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        facts.iter().filter(|fact| !fact.1.is_null()).try_for_each(|(name, value)| {
            session.print_line(format_args!("{name}: {}", plain(value)))
        })?;
        labels.iter().try_for_each(|(name, count)| {
            session.print_line(format_args!("  {}\t{}", quote(name), plain(count)))
        })?;
        Ok(Status::Yes)
    }
}
