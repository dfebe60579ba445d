//! The files of an XSD with several namespaces: their names, and the imports that join them.

use tree_core::{HashSet, IndexMap};

use super::writer::Markup;
use crate::names::XML;

/// A file that the main file of an [`Export`](crate::Export) imports, and that must stand beside it.
///
/// See [`Export::xsd_files`](crate::Export::xsd_files) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ExportFile {
    name: String,
    namespace: String,
    text: String,
}

impl ExportFile {
    /// The name by which the other files import it. It has no directory.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its target namespace, which is empty if it has none.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// What the file holds.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The name of the file of each namespace. The main file is the first.
pub(crate) struct FileNames(IndexMap<String, String>);

impl FileNames {
    /// The first of the `namespaces` gets the name `main`, and the others get names derived from it.
    pub(crate) fn new<'n>(main: &str, namespaces: impl IntoIterator<Item = &'n str>) -> Self {
        let stem = main.rsplit_once('.').map_or(main, |(stem, _)| stem);
        let mut names = IndexMap::default();
        let mut taken = HashSet::default();
        for namespace in namespaces {
            if names.is_empty() {
                names.insert(namespace.to_owned(), main.to_owned());
                continue;
            }
            let word = word_for(namespace);
            let mut suffix = word.clone();
            let mut number = 1;
            while !taken.insert(suffix.clone()) {
                number += 1;
                suffix = format!("{word}-{number}");
            }
            names.insert(namespace.to_owned(), format!("{stem}-{suffix}.xsd"));
        }
        Self(names)
    }

    /// Writes the imports of the file of `own`, as elements called `import`. The main file imports
    /// all others, so that their global declarations count. Another one imports what it `uses`.
    pub(crate) fn write_imports(
        &self,
        own: &str,
        uses: &HashSet<String>,
        import: &str,
        out: &mut Markup,
    ) {
        let is_main = self.0.get_index_of(own) == Some(0);
        for (namespace, name) in &self.0 {
            if namespace == own || !(is_main || uses.contains(namespace)) {
                continue;
            }
            let location = relative_reference(name);
            if namespace.is_empty() {
                out.leaf(import, &[("schemaLocation", &location)]);
            } else {
                out.leaf(import, &[("namespace", namespace), ("schemaLocation", &location)]);
            }
        }
    }

    /// Pairs the names with the `texts`, which are in the same order.
    pub(crate) fn with_texts(self, texts: Vec<String>) -> Vec<ExportFile> {
        let pairs = self.0.into_iter().zip(texts);
        pairs.map(|((namespace, name), text)| ExportFile { name, namespace, text }).collect()
    }
}

/// The last word of a namespace, in lower case since some file systems ignore case.
fn word_for(namespace: &str) -> String {
    const MAX_LENGTH: usize = 48;
    match namespace {
        "" => return "local".into(),
        XML => return "xml".into(),
        _ => {}
    }
    let mut segments = namespace.rsplit(['/', ':', '#']);
    let word = segments.find(|segment| segment.starts_with(|c: char| c.is_ascii_alphabetic()));
    let word = word.unwrap_or("namespace").trim_end_matches(".xsd");
    let portable = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' };
    word.chars().take(MAX_LENGTH).map(portable).collect()
}

/// A file name as a URI reference.
fn relative_reference(name: &str) -> String {
    let mut reference = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            reference.push(char::from(byte));
        } else {
            reference.push_str(&format!("%{byte:02X}"));
        }
    }
    reference
}
