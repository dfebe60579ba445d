//! Writing trees and skeletons as `.rt` and `.sets` files.
//!
//! Each root has a line, and so has each other subtree with children that is used twice. Every
//! cycle has such a subtree, so the terms are finite. They are written without recursion.

use std::fmt;

use tree_core::lexer::quote;
use tree_core::{HashMap, HashSet, IndexMap};

use super::parse::Dialect;
use crate::{Store, Tree};

/// What is left to write of a term.
enum Pending {
    Subtree(Tree),
    Text(&'static str),
}

/// Writes the lines for the named `roots`. `label_name` gives no name for a choice between sets.
pub(super) fn write_lines<'a, L>(
    f: &mut fmt::Formatter<'_>,
    dialect: Dialect,
    store: &Store<L>,
    roots: &[(&str, Tree)],
    label_name: impl Fn(&L) -> Option<&'a str>,
) -> fmt::Result {
    // A tree that several roots have goes by the first of their names.
    let mut names = IndexMap::default();
    for &(name, tree) in roots {
        names.entry(tree).or_insert_with(|| quote(name).into_owned());
    }
    let root_count = names.len();
    name_shared_subtrees(store, roots, &mut names);

    let sign = dialect.sign();
    let writer = Writer { store, names: &names, label_name };
    for &(name, tree) in roots {
        let name = quote(name);
        write!(f, "{name} {sign} ")?;
        if names[&tree] == name {
            writer.write_term(f, tree)?;
        } else {
            write!(f, "${}", names[&tree])?;
        }
        writeln!(f)?;
    }
    for (&tree, name) in names.iter().skip(root_count) {
        write!(f, "{name} {sign} ")?;
        writer.write_term(f, tree)?;
        writeln!(f)?;
    }
    Ok(())
}

/// Gives the names `t1`, `t2`, … to the subtrees with children that are used twice and have none.
fn name_shared_subtrees<L>(
    store: &Store<L>,
    roots: &[(&str, Tree)],
    names: &mut IndexMap<Tree, String>,
) {
    let taken: HashSet<_> = roots.iter().map(|&(name, _)| name).collect();
    let candidates = (1u64..).map(|number| format!("t{number}"));
    let mut fresh = candidates.filter(|name| !taken.contains(name.as_str()));
    let mut uses = HashMap::<Tree, usize>::default();
    for parent in store.subtrees(roots.iter().map(|&(_, tree)| tree)) {
        for &child in store.children(parent) {
            let count = uses.entry(child).or_default();
            *count += 1;
            if *count == 2 && !store.children(child).is_empty() {
                names.entry(child).or_insert_with(|| fresh.next().expect("the numbers go on"));
            }
        }
    }
}

struct Writer<'s, L, F> {
    store: &'s Store<L>,
    /// Quoted where that is needed.
    names: &'s IndexMap<Tree, String>,
    label_name: F,
}

impl<'a, L, F: Fn(&L) -> Option<&'a str>> Writer<'_, L, F> {
    /// Writes `root` down to its named subtrees. A leaf is written out even if it has a name.
    fn write_term(&self, f: &mut fmt::Formatter<'_>, root: Tree) -> fmt::Result {
        let mut pending = Vec::new();
        self.begin_node(f, root, &mut pending)?;
        while let Some(next) = pending.pop() {
            match next {
                Pending::Text(text) => f.write_str(text)?,
                Pending::Subtree(tree) => match self.names.get(&tree) {
                    Some(name) if !self.store.children(tree).is_empty() => write!(f, "${name}")?,
                    _ => self.begin_node(f, tree, &mut pending)?,
                },
            }
        }
        Ok(())
    }

    /// Writes what comes before the children of `tree`, and puts the rest on `pending`.
    fn begin_node(
        &self,
        f: &mut fmt::Formatter<'_>,
        tree: Tree,
        pending: &mut Vec<Pending>,
    ) -> fmt::Result {
        let children = self.store.children(tree);
        let label = (self.label_name)(self.store.label(tree));
        match label {
            Some(label) if children.is_empty() => f.write_str(&quote(label))?,
            Some(label) => {
                write!(f, "{}(", quote(label))?;
                pending.push(Pending::Text(")"));
            }
            None if children.is_empty() => f.write_str("()")?,
            None => {}
        }
        let separator = if label.is_some() { ", " } else { " | " };
        for (position, &child) in children.iter().enumerate().rev() {
            pending.push(Pending::Subtree(child));
            if position > 0 {
                pending.push(Pending::Text(separator));
            }
        }
        Ok(())
    }
}
