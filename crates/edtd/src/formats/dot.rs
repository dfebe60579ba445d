//! A schema as a Graphviz graph.

use std::fmt;

use tree_core::dot::quote;

use crate::{Edtd, TypeId};

/// The characters of a content model that its box shows. Wider boxes make the graph unreadable.
const SHOWN_CHARACTERS: usize = 120;

impl Edtd {
    /// The schema in the DOT language, in linear time: a box for each type, doubled for start
    /// types, and an arrow to each type that its content model mentions. Long models are cut short.
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*"), &Context::default())?;
    /// assert!(schema.to_dot().contains("t0 -> t0;"));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    pub fn to_dot(&self) -> String {
        fmt::from_fn(|f| self.write_dot(f)).to_string()
    }

    /// Shows [`Edtd::to_dot`].
    #[deprecated(note = "use `to_dot`")]
    pub fn dot(&self) -> impl fmt::Display {
        self.to_dot()
    }

    fn write_dot(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph schema {{\n  rankdir=LR;\n  node [shape=box];")?;
        for ty in self.types() {
            let text = quote(&self.box_text(ty));
            let is_start = self.starts().binary_search(&ty).is_ok();
            let border = if is_start { ", peripheries=2" } else { "" };
            writeln!(f, "  t{} [label={text}{border}];", ty.index())?;
            for child in self.content(ty).types() {
                writeln!(f, "  t{} -> t{};", ty.index(), child.index())?;
            }
        }
        writeln!(f, "}}")
    }

    fn box_text(&self, ty: TypeId) -> String {
        let mut content = self.display_content(ty).to_string();
        if let Some((cut, _)) = content.char_indices().nth(SHOWN_CHARACTERS) {
            content.replace_range(cut.., "…");
        }
        let name = self.type_name(ty);
        let label = self.label_name(ty);
        if name == label {
            format!("{name}\n{content}")
        } else {
            format!("{name} : {label}\n{content}")
        }
    }
}
