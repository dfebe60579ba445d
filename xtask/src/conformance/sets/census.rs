//! Counting the names in documents and schemas, with an XML parser that is not Sylva's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node, ParsingOptions};

use super::runner::files_in;
use crate::shell::Result;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";
const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Calls `visit` on each element of a file. It is an error if that is not namespace-well-formed.
fn for_each_element(path: &Path, mut visit: impl FnMut(Node<'_, '_>)) -> Result<()> {
    let bytes = std::fs::read(path)?;
    let text = String::from_utf8_lossy(&bytes);
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, options)
        .map_err(|error| format!("{}: {error}", path.display()))?;
    for element in document.descendants().filter(Node::is_element) {
        visit(element);
    }
    Ok(())
}

/// The part of a name after its prefix or its `{namespace}`.
pub(super) fn local(name: &str) -> &str {
    name.trim().rsplit([':', '}']).next().unwrap_or_default()
}

/// The elements of some documents. All names are local ones.
#[derive(Debug, Default)]
pub(super) struct Census {
    pub(super) elements: usize,
    pub(super) by_name: BTreeMap<String, usize>,
    /// Those with `xsi:type`, by their name and that of the type.
    retyped: BTreeMap<(String, String), usize>,
}

impl Census {
    pub(super) fn of(files: &[PathBuf]) -> Result<Self> {
        let mut census = Self::default();
        for file in files {
            for_each_element(file, |element| census.add(element))?;
        }
        Ok(census)
    }

    /// The local name of a document's root, if it can be read.
    pub(super) fn root_of(file: &Path) -> Option<String> {
        let mut root = None;
        let visit = |element: Node<'_, '_>| {
            root.get_or_insert_with(|| element.tag_name().name().to_owned());
        };
        for_each_element(file, visit).ok()?;
        root
    }

    fn add(&mut self, element: Node<'_, '_>) {
        let name = element.tag_name().name();
        self.elements += 1;
        *self.by_name.entry(name.to_owned()).or_default() += 1;
        if let Some(type_name) = element.attribute((XSI, "type")) {
            *self.retyped.entry((name.to_owned(), local(type_name).to_owned())).or_default() += 1;
        }
    }

    fn share(&self, name: &str) -> f64 {
        self.by_name.get(name).map_or(0.0, |&count| count as f64 / self.elements as f64)
    }

    /// The total variation distance between the shares of the names.
    pub(super) fn distance(&self, other: &Self) -> f64 {
        let names: BTreeSet<_> = self.by_name.keys().chain(other.by_name.keys()).collect();
        let gaps = names.into_iter().map(|name| (self.share(name) - other.share(name)).abs());
        gaps.sum::<f64>() / 2.0
    }

    /// The share of the elements that have `xsi:type` although their declared type is not abstract.
    pub(super) fn needless_types(&self, types: &Types) -> f64 {
        let mut needless = 0;
        for ((element, type_name), count) in &self.retyped {
            if !types.is_needed(element, type_name) {
                needless += count;
            }
        }
        needless as f64 / self.elements as f64
    }
}

/// What some XSD files say about elements and types. It goes by local names alone, which can take a needless
/// `xsi:type` for a needed one where two declarations share a name.
#[derive(Debug, Default)]
pub(super) struct Types {
    /// The names of the declared elements that are not abstract.
    pub(super) elements: BTreeSet<String>,
    abstract_types: BTreeSet<String>,
    /// For a type, its bases.
    bases: Relation,
    /// For an element, its declared types.
    declared: Relation,
    /// For an element without a type of its own, the heads of its substitution groups.
    heads: Relation,
}

type Relation = BTreeMap<String, BTreeSet<String>>;

/// All names that `relation` leads to from `start`, which is among them.
fn closure<'r>(relation: &'r Relation, start: &'r str) -> BTreeSet<&'r str> {
    let mut reached = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(name) = pending.pop() {
        if reached.insert(name) {
            pending.extend(relation.get(name).into_iter().flatten().map(String::as_str));
        }
    }
    reached
}

impl Types {
    /// From the XSD files in and below `directory`.
    pub(super) fn below(directory: &Path) -> Result<Self> {
        let mut types = Self::default();
        let mut pending = vec![directory.to_owned()];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(files_in(&path)?);
            } else if path.extension().is_some_and(|extension| extension == "xsd") {
                // Without a file, more types count as needless, never fewer.
                let _ = for_each_element(&path, |node| types.add(node));
            }
        }
        Ok(types)
    }

    fn add(&mut self, node: Node<'_, '_>) {
        let Some(name) = node.attribute("name") else { return };
        let is_abstract = matches!(node.attribute("abstract"), Some("true" | "1"));
        let relate = |relation: &mut Relation, other: &str| {
            relation.entry(name.to_owned()).or_default().insert(local(other).to_owned());
        };
        if node.has_tag_name((XSD, "complexType")) {
            if is_abstract {
                self.abstract_types.insert(name.to_owned());
            }
            let steps = node.children().flat_map(|content| content.children());
            for base in steps.filter_map(|step| step.attribute("base")) {
                relate(&mut self.bases, base);
            }
        } else if node.has_tag_name((XSD, "element")) {
            if !is_abstract {
                self.elements.insert(name.to_owned());
            }
            if let Some(type_name) = node.attribute("type") {
                relate(&mut self.declared, type_name);
            } else if let Some(head) = node.attribute("substitutionGroup") {
                relate(&mut self.heads, head);
            }
        }
    }

    /// Whether `element` is declared with an abstract type from which `type_name` derives.
    fn is_needed(&self, element: &str, type_name: &str) -> bool {
        let ancestors = closure(&self.bases, type_name);
        let owners = closure(&self.heads, element);
        let mut declared =
            owners.into_iter().filter_map(|owner| self.declared.get(owner)).flatten();
        declared.any(|own| self.abstract_types.contains(own) && ancestors.contains(&**own))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn census(document: &str) -> Result<Census> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, document)?;
        Census::of(&[file.path().to_owned()])
    }

    #[test]
    fn the_distance_is_half_the_sum_of_the_gaps() {
        let one = census("<r><a/><a/><b/></r>").unwrap();
        let other = census("<r xmlns:p='urn:p'><p:a/></r>").unwrap();
        assert_eq!(one.distance(&other), 0.25);
        assert!(census("<r><p:a/></r>").is_err());
    }

    #[test]
    fn only_an_abstract_declared_type_needs_xsi_type() {
        let directory = tempfile::tempdir().unwrap();
        let schema = format!(
            "<schema xmlns='{XSD}'> <complexType name='Shape' abstract='true'/>
             <complexType name='Box'><complexContent><extension base='Shape'/></complexContent></complexType>
             <complexType name='Cube'><complexContent><extension base='Box'/></complexContent></complexType>
             <element name='shape' type='Shape'/> <element name='box' type='Box'/>
             <element name='figure' substitutionGroup='shape'/> </schema>"
        );
        std::fs::write(directory.path().join("a.xsd"), schema).unwrap();
        let document = format!(
            "<r xmlns:i='{XSI}'><shape i:type='Cube'/><figure i:type='Box'/><box i:type='Cube'/></r>"
        );
        let types = Types::below(directory.path()).unwrap();
        assert_eq!(census(&document).unwrap().needless_types(&types), 0.25);
    }
}
