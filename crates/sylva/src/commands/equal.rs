//! `sylva equal`.

use std::path::PathBuf;

use fslp::{BigUint, Fslp, Laws, Method};
use serde_json::json;

use crate::compressed::ForestArgs;
use crate::failure::{Result, Status};
use crate::session::Session;

/// Tell whether two forests are equal, without expanding them
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva equal before.xml after.xml --unordered
  sylva equal left.fslp right.fslp --assoc plus,times --comm plus")]
pub(crate) struct Args {
    /// An .xml, .tree, .fslpb, .fslp, .topdag or .tslp file; - for stdin
    a: PathBuf,
    /// Another, of any of those kinds
    b: PathBuf,
    /// Labels for which a(x, a(y, z)) is a(x, y, z)
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    assoc: Vec<String>,
    /// Labels whose children have no order
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    comm: Vec<String>,
    /// No node's children have an order
    #[arg(long)]
    unordered: bool,
    #[command(flatten)]
    read: ForestArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let (a, b) = (
            self.read.load(&self.a, Method::Dag, session)?,
            self.read.load(&self.b, Method::Dag, session)?,
        );
        let is_unused =
            |name: &&String| [&a, &b].iter().all(|grammar| grammar.alphabet().get(name).is_none());
        self.assoc
            .iter()
            .chain(&self.comm)
            .filter(is_unused)
            .for_each(|name| session.warn(format_args!("neither forest has the label `{name}`")));
        let laws = self
            .assoc
            .iter()
            .fold(Laws::default().with_unordered(self.unordered), Laws::with_associative);
        let laws = self.comm.iter().fold(laws, Laws::with_commutative);
        let (is_equal, index) = if laws == Laws::default() {
            let index = a.first_difference(&b, &session.context)?;
            (index.is_none(), index)
        } else {
            (a.equals_modulo(&b, &laws, &session.context)?, None)
        };
        let printed = match index {
            _ if session.json => session.print_line(json!({ "equal": is_equal, "first_difference": index.map(|index| index.to_string()) })),
            Some(index) => session.print_line(format_args!("different at node {index}: {}, against {}", describe(&a, &index), describe(&b, &index))),
            None => session.print_line(if is_equal { "equal" } else { "different" }),
        };
        Status::of(is_equal).after(printed)
    }
}

fn describe(grammar: &Fslp, index: &BigUint) -> String {
    let navigator = grammar.navigator();
    let Some(node) = navigator.node(index) else { return "the end".to_owned() };
    let place = node
        .parent()
        .map_or("as a root".to_owned(), |parent| format!("below node {}", parent.index()));
    format!("`{}` {place}", grammar.alphabet().name(node.label()))
}
