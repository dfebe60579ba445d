//! The namespaces of the names in a DTD.
//!
//! A DTD can only suggest them, through the defaults of its `xmlns` and `xmlns:p` attributes. Here a
//! prefix has one namespace in the whole DTD, and an element one default namespace. Where the DTD has
//! several or none, one is chosen, and the callers say so.

use edtd::{Edtd, TypeId};
use tree_core::{HashMap, HashSet, IndexSet};

use crate::names::{XML, expand};
use crate::shape::{Attribute, Shape};

/// Whether an attribute of a DTD is `xmlns` or `xmlns:p`.
pub(super) fn is_declaration(attribute: &Attribute) -> bool {
    attribute.name == "xmlns" || attribute.name.starts_with("xmlns:")
}

/// The default of an element's `xmlns`.
fn default_namespace(shape: &Shape) -> Option<&str> {
    let xmlns = shape.attributes.iter().find(|attribute| attribute.name == "xmlns")?;
    Some(&xmlns.preset.as_ref()?.text)
}

/// The namespaces that a DTD gives its prefixes and its elements.
#[derive(Default)]
pub(crate) struct DtdNamespaces<'a> {
    /// By prefix.
    uris: HashMap<&'a str, &'a str>,
    /// The prefixes that different elements give different namespaces.
    rebound: HashSet<&'a str>,
    /// For each element, its own default namespace or the one that it inherits on a shortest path.
    defaults: HashMap<String, &'a str>,
    /// The elements that inherit different ones on different paths.
    pub(crate) unsettled: IndexSet<String>,
}

impl<'a> DtdNamespaces<'a> {
    pub(crate) fn of(edtd: &Edtd, shapes: &'a [Shape]) -> Self {
        let mut namespaces = Self::default();
        namespaces.bind_prefixes(edtd, shapes);
        namespaces.inherit_defaults(edtd, shapes);
        namespaces
    }

    fn bind_prefixes(&mut self, edtd: &Edtd, shapes: &'a [Shape]) {
        // The last binding of a prefix counts, so the roots come once more at the end.
        let roots = edtd.starts().iter().map(|ty| &shapes[ty.index()]);
        for shape in shapes.iter().chain(roots) {
            for attribute in shape.attributes.iter() {
                if let Some(prefix) = attribute.name.strip_prefix("xmlns:")
                    && let Some(preset) = &attribute.preset
                {
                    self.bind(prefix, &preset.text);
                }
            }
        }
        self.bind("xml", XML);
    }

    fn bind(&mut self, prefix: &'a str, uri: &'a str) {
        if self.uris.insert(prefix, uri).is_some_and(|earlier| earlier != uri) {
            self.rebound.insert(prefix);
        }
    }

    /// Searches breadth first through the pairs of an element and a default namespace that it can have.
    fn inherit_defaults(&mut self, edtd: &Edtd, shapes: &'a [Shape]) {
        let namespace_of =
            |ty: TypeId, inherited| default_namespace(&shapes[ty.index()]).unwrap_or(inherited);
        let mut reached = IndexSet::default();
        for &root in edtd.starts() {
            reached.insert((root, namespace_of(root, "")));
        }
        let mut next = 0;
        while let Some(&(ty, uri)) = reached.get_index(next) {
            for child in edtd.content(ty).types() {
                reached.insert((child, namespace_of(child, uri)));
            }
            let name = edtd.label_name(ty);
            let first_uri = *self.defaults.entry(name.to_owned()).or_insert(uri);
            if first_uri != uri {
                self.unsettled.insert(name.to_owned());
            }
            next += 1;
        }
    }

    /// For each namespace, the alphabetically first of the prefixes that stand for it.
    pub(crate) fn prefixes(&self) -> HashMap<String, String> {
        let mut bindings = Vec::from_iter(&self.uris);
        bindings.sort_unstable();
        let mut prefixes = HashMap::default();
        for (&prefix, &uri) in bindings {
            prefixes.entry(uri.to_owned()).or_insert_with(|| prefix.to_owned());
        }
        prefixes
    }

    /// A note for each prefix of an element and its attributes whose namespace the DTD leaves open.
    pub(crate) fn guesses(&self, element: &str, shape: &Shape) -> Vec<String> {
        let attributes = shape.attributes.iter().map(|attribute| attribute.name.as_str());
        let mut notes = Vec::new();
        for name in attributes.chain([element]) {
            let Some((prefix, _)) = name.split_once(':') else { continue };
            match self.uris.get(prefix) {
                None if prefix != "xmlns" => notes.push(format!(
                    "the prefix `{prefix}` has no namespace by default, and is written in \
                     `urn:example:{prefix}`"
                )),
                Some(uri) if self.rebound.contains(prefix) => notes.push(format!(
                    "the prefix `{prefix}` has several namespaces, and is written in `{uri}`"
                )),
                _ => {}
            }
        }
        notes
    }

    /// The expanded name of the element that is written `name`.
    pub(crate) fn element_name(&self, name: &str) -> String {
        self.expanded(name, self.defaults.get(name).copied().unwrap_or_default())
    }

    /// `shape` with expanded names for its attributes, and without those that declare namespaces.
    pub(crate) fn resolve_attributes(&self, shape: &Shape) -> Shape {
        let mut attributes = Vec::new();
        for attribute in shape.attributes.iter() {
            if !is_declaration(attribute) {
                let name = self.expanded(&attribute.name, "");
                attributes.push(Attribute { name, ..attribute.clone() });
            }
        }
        Shape { attributes: attributes.into(), ..shape.clone() }
    }

    /// `default` is the namespace of a name without a prefix.
    fn expanded(&self, name: &str, default: &str) -> String {
        let Some((prefix, local)) = name.split_once(':') else { return expand(default, name) };
        match self.uris.get(prefix) {
            Some(uri) => expand(uri, local),
            None => expand(&format!("urn:example:{prefix}"), local),
        }
    }
}
