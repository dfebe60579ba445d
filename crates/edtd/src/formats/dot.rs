//! A schema as a Graphviz graph.

use std::fmt;

use tree_core::dot::quote;

use crate::Edtd;

/// Characters of a content model that its box shows.
const SHOWN: usize = 120;

impl Edtd {
    /// Shows the schema in the DOT language, in linear time: a box for each type, doubled for start
    /// types, and an arrow to each type that its content model mentions. Long models are cut short.
    ///
    /// ```
    /// # use tree_core::{Context, Source};
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*"), &Context::default())?;
    /// assert!(schema.dot().to_string().contains("t0 -> t0;"));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn dot(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            writeln!(f, "digraph schema {{\n  rankdir=LR;\n  node [shape=box];")?;
            for ty in self.types() {
                let (name, label) = (self.type_name(ty), self.label_name(ty));
                let mut content = self.display_content(ty).to_string();
                if let Some((cut, _)) = content.char_indices().nth(SHOWN) {
                    content.replace_range(cut.., "…");
                }
                let head =
                    if name == label { name.to_owned() } else { format!("{name} : {label}") };
                let text = quote(&format!("{head}\n{content}"));
                let border = self.starts().binary_search(&ty).map_or("", |_| ", peripheries=2");
                writeln!(f, "  t{} [label={text}{border}];", ty.index())?;
                for child in self.content(ty).types() {
                    writeln!(f, "  t{} -> t{};", ty.index(), child.index())?;
                }
            }
            writeln!(f, "}}")
        })
    }
}
