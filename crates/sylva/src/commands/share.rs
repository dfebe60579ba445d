//! `sylva share`.

use std::path::PathBuf;

use hashcons::TreeFile;
use serde_json::json;
use tree_core::IndexMap;

use crate::failure::{Result, Status};
use crate::input::Input;
use crate::session::Session;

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
    #[arg(long, value_parser = ["rt"], hide = true)]
    from: Option<String>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let file = TreeFile::parse(&Input::open(&self.file)?.source(&session.context)?)?;
        let text = match self.dot {
            true => file
                .store()
                .dot(file.variables().map(|(_, tree)| tree), |&label| file.alphabet().name(label))
                .to_string(),
            false => file.to_string(),
        };
        if !session.json {
            return session.print(&text).map(|()| Status::Yes);
        }
        let mut classes = IndexMap::<_, Vec<_>>::default();
        file.variables().for_each(|(name, tree)| classes.entry(tree).or_default().push(name));
        let report = json!({ "nodes": file.store().len(), "classes": Vec::from_iter(classes.values()), "text": text });
        session.print_line(report).map(|()| Status::Yes)
    }
}
