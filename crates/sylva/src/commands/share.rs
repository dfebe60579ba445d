//! `sylva share`: equations of regular trees, with one node for each distinct subtree.

use std::path::PathBuf;

use hashcons::TreeFile;
use serde_json::json;
use tree_core::IndexMap;

use crate::input::read_source;
use crate::runtime::{Result, Session, Status};

/// Print the smallest equations for regular trees
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  echo 'x = cons(one, cons(one, $x))' | sylva share -")]
pub(crate) struct Args {
    /// Lines `NAME = TERM`, where $NAME may be cyclic; - for stdin
    #[arg(value_name = "FILE.rt")]
    file: PathBuf,
    /// Draw the trees in Graphviz's language
    #[arg(long)]
    dot: bool,
    // There is one format. The flag is taken because scripts give it to every command that reads `-`.
    #[arg(long, value_parser = ["rt"], hide = true)]
    from: Option<String>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let file = TreeFile::parse(&read_source(&self.file, &session.context)?)?;
        let text = if self.dot {
            let trees = file.variables().map(|(_, tree)| tree);
            file.store().to_dot(trees, |&label| file.alphabet().name(label))
        } else {
            file.to_string()
        };
        if session.json {
            let classes = equal_variables(&file);
            let nodes = file.store().len();
            session.print_line(json!({ "nodes": nodes, "classes": classes, "text": text }))?;
        } else {
            session.print(&text)?;
        }
        Ok(Status::Yes)
    }
}

/// The variables, grouped by the tree that they unfold to. Equal trees have the same handle.
fn equal_variables(file: &TreeFile) -> Vec<Vec<&str>> {
    let mut by_tree = IndexMap::<_, Vec<_>>::default();
    for (name, tree) in file.variables() {
        by_tree.entry(tree).or_default().push(name);
    }
    by_tree.into_values().collect()
}
