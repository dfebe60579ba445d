//! Choosing the namespace prefixes of a schema's documents.
//!
//! Every document declares all of them on its root. So the spelling of a name is the same
//! everywhere, and can be prepared once.

use std::sync::Arc;

use edtd::Edtd;
use tree_core::{IndexMap, IndexSet};

use crate::names::{FOREIGN, XML, XSD, XSI, split};
use crate::values::{SimpleType, declare_prefixes};

/// The names that documents use, from which their namespace declarations follow.
#[derive(Debug, Default)]
pub(crate) struct Usage {
    /// Namespaces of element names and QName values, which may be the default one.
    uris: IndexSet<String>,
    /// Namespaces of attribute names, which need a prefix.
    attribute_uris: IndexSet<String>,
    /// The types whose patterns may ask for prefixes, by address.
    patterned_qnames: IndexMap<usize, Arc<SimpleType>>,
}

impl Usage {
    /// Starts with the element names of `edtd`, those of its roots first.
    pub(crate) fn new(edtd: &Edtd) -> Self {
        let mut usage = Self::default();
        for ty in edtd.starts().iter().copied().chain(edtd.types()) {
            usage.add_qname(edtd.label_name(ty));
        }
        usage
    }

    /// Adds the name of an element, or a name that occurs as a value.
    pub(crate) fn add_qname(&mut self, name: &str) {
        let (uri, _) = split(name);
        self.uris.insert(uri.into());
    }

    pub(crate) fn add_attribute(&mut self, name: &str) {
        let (uri, _) = split(name);
        self.attribute_uris.insert(uri.into());
    }

    /// Adds what the QNames among the values of `simple` need.
    pub(crate) fn add_values(&mut self, simple: &Arc<SimpleType>) {
        let mut uris = Vec::new();
        simple.collect_namespaces(&mut uris);
        self.uris.extend(uris);
        if simple.restricts_prefixes() {
            self.patterned_qnames.insert(Arc::as_ptr(simple).addr(), simple.clone());
        }
    }

    /// The pairs of prefix and namespace to declare. `hints` has the schema's own prefixes by namespace.
    pub(super) fn prefixes(&self, hints: &IndexMap<String, String>) -> Vec<(String, String)> {
        let default = self.default_namespace();
        let mut declared = Vec::new();
        if let Some(uri) = default {
            declared.push((String::new(), uri.clone()));
        }
        let others = self.uris.iter().filter(|&uri| Some(uri) != default);
        let prefixed: IndexSet<&String> = others.chain(&self.attribute_uris).collect();
        for uri in prefixed {
            // The prefix `xml` needs no declaration.
            if !uri.is_empty() && uri != XML {
                declared.push((free_prefix(uri, hints, &declared), uri.clone()));
            }
        }
        for simple in self.patterned_qnames.values() {
            declare_prefixes(simple, &mut declared);
        }
        declared
    }

    /// The root's namespace, unless some name has none: that could not be written under a default.
    fn default_namespace(&self) -> Option<&String> {
        if self.uris.contains("") {
            return None;
        }
        self.uris.first().filter(|&uri| uri != XML)
    }
}

/// A prefix for `uri` that is not yet `declared`: the customary one, the schema's own, or a numbered one.
fn free_prefix(
    uri: &str,
    hints: &IndexMap<String, String>,
    declared: &[(String, String)],
) -> String {
    let is_free = |prefix: &str| declared.iter().all(|(taken, _)| taken != prefix);
    let customary = match uri {
        XSI => Some("xsi"),
        XSD => Some("xs"),
        FOREIGN => Some("any"),
        _ => None,
    };
    let hinted = hints.get(uri).map(String::as_str);
    if let Some(prefix) = [customary, hinted].into_iter().flatten().find(|prefix| is_free(prefix)) {
        return prefix.to_owned();
    }
    let mut numbered = (1..).map(|number: u64| format!("ns{number}"));
    numbered.find(|prefix| is_free(prefix)).expect("only finitely many prefixes are taken")
}
