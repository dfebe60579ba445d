//! `sylva equal`: whether two forests are the same, perhaps up to associativity and commutativity.

use std::path::PathBuf;

use fslp::{BigUint, Fslp, Laws, Method};
use serde_json::json;

use crate::input::ForestArgs;
use crate::runtime::{Result, Session, Status};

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
        let a = self.read.load(&self.a, Method::Dag, session)?;
        let b = self.read.load(&self.b, Method::Dag, session)?;
        for name in self.assoc.iter().chain(&self.comm) {
            if a.alphabet().get(name).is_none() && b.alphabet().get(name).is_none() {
                session.warn(format_args!("neither forest has the label `{name}`"));
            }
        }

        // Laws move nodes about, so only without them is there a first node that differs.
        let laws = self.laws();
        let mut first_difference = None;
        let is_equal = if laws == Laws::default() {
            first_difference = a.first_difference(&b, &session.context)?;
            first_difference.is_none()
        } else {
            a.equals_modulo(&b, &laws, &session.context)?
        };

        let line = if session.json {
            let index = first_difference.map(|index| index.to_string());
            json!({ "equal": is_equal, "first_difference": index }).to_string()
        } else if let Some(index) = first_difference {
            let in_a = describe(&a, &index);
            let in_b = describe(&b, &index);
            format!("different at node {index}: {in_a}, against {in_b}")
        } else if is_equal {
            "equal".to_owned()
        } else {
            "different".to_owned()
        };
        Status::of(is_equal).after(session.print_line(line))
    }

    fn laws(&self) -> Laws {
        let mut laws = Laws::default().with_unordered(self.unordered);
        for name in &self.assoc {
            laws = laws.with_associative(name);
        }
        for name in &self.comm {
            laws = laws.with_commutative(name);
        }
        laws
    }
}

/// The label and the parent of the node at the preorder `index`, in words.
fn describe(grammar: &Fslp, index: &BigUint) -> String {
    let navigator = grammar.navigator();
    let Some(node) = navigator.node(index) else { return "the end".to_owned() };
    let label = grammar.alphabet().name(node.label());
    match node.parent() {
        Some(parent) => format!("`{label}` below node {}", parent.index()),
        None => format!("`{label}` as a root"),
    }
}
