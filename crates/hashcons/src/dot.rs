//! Pictures of trees in Graphviz's language.

use std::fmt;

use tree_core::dot::quote;

use crate::{Store, Tree};

impl<L> Store<L> {
    /// The distinct subtrees of `roots` in Graphviz's language, in time linear in them. `text` gives
    /// what is shown for a label, and an edge shows the position of its child.
    ///
    /// ```
    /// let mut store = hashcons::Store::new();
    /// let leaf = store.leaf('a');
    /// let root = store.node('f', &[leaf, leaf]);
    /// assert!(store.to_dot([root], |label| *label).contains("1 -> 0 [label=1];"));
    /// ```
    pub fn to_dot<T: fmt::Display>(
        &self,
        roots: impl IntoIterator<Item = Tree>,
        text: impl Fn(&L) -> T,
    ) -> String {
        let trees = self.subtrees(roots);
        let picture = fmt::from_fn(|f| {
            writeln!(f, "digraph {{")?;
            for &tree in &trees {
                let label = quote(&text(self.label(tree)).to_string());
                writeln!(f, "  {} [label={label}];", tree.index())?;
                for (position, child) in self.children(tree).iter().enumerate() {
                    writeln!(f, "  {} -> {} [label={position}];", tree.index(), child.index())?;
                }
            }
            writeln!(f, "}}")
        });
        picture.to_string()
    }

    /// The text of [`Store::to_dot`].
    #[deprecated(note = "use `to_dot`")]
    pub fn dot<T: fmt::Display>(
        &self,
        roots: impl IntoIterator<Item = Tree>,
        text: impl Fn(&L) -> T,
    ) -> impl fmt::Display {
        self.to_dot(roots, text)
    }
}
