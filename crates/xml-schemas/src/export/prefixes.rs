//! The namespaces of the names in a DTD.

use edtd::{Edtd, TypeId};
use tree_core::{HashMap, HashSet, IndexSet};

use crate::names::{XML, expand};
use crate::shape::{Attribute, Shape};

/// The namespaces that a DTD gives its prefixes, through the defaults of `xmlns` attributes.
pub(crate) struct Prefixes<'a> {
    uris: HashMap<&'a str, &'a str>,
    /// For each element, its own default namespace or the one that it inherits on a shortest path.
    defaults: HashMap<String, &'a str>,
    /// The elements that inherit different ones on different paths.
    pub(crate) unsettled: IndexSet<String>,
    /// The prefixes that different elements give different namespaces.
    rebound: HashSet<&'a str>,
}

impl<'a> Prefixes<'a> {
    pub(crate) fn of(edtd: &Edtd, shapes: &'a [Shape]) -> Self {
        let roots = edtd.starts().iter().map(|ty| &shapes[ty.index()]);
        let attributes = shapes.iter().chain(roots).flat_map(|shape| shape.attributes.iter());
        let prefixed = attributes.filter_map(|attribute| {
            Some((attribute.name.strip_prefix("xmlns:")?, &*attribute.preset.as_ref()?.text))
        });
        let own = |ty: TypeId, inherited| {
            (ty, Self::default_namespace(&shapes[ty.index()]).unwrap_or(inherited))
        };
        let mut found = IndexSet::from_iter(edtd.starts().iter().map(|&ty| own(ty, "")));
        let (mut defaults, mut unsettled, mut next) = (HashMap::default(), IndexSet::default(), 0);
        while let Some(&(ty, uri)) = found.get_index(next) {
            found.extend(edtd.content(ty).types().into_iter().map(|child| own(child, uri)));
            if *defaults.entry(edtd.label_name(ty).to_owned()).or_insert(uri) != uri {
                unsettled.insert(edtd.label_name(ty).to_owned());
            }
            next += 1;
        }
        let mut uris = HashMap::default();
        let mut rebound = HashSet::default();
        for (prefix, uri) in prefixed.chain([("xml", XML)]) {
            if uris.insert(prefix, uri).is_some_and(|other| other != uri) {
                rebound.insert(prefix);
            }
        }
        Self { uris, defaults, unsettled, rebound }
    }

    /// For each namespace, the first in order of the prefixes that stand for it.
    pub(super) fn by_namespace(&self) -> HashMap<String, String> {
        let mut pairs = Vec::from_iter(&self.uris);
        pairs.sort_unstable();
        pairs.into_iter().rev().map(|(&prefix, &uri)| (uri.into(), prefix.into())).collect()
    }

    /// A note for each prefix of an element and its attributes whose namespace the DTD leaves open.
    pub(super) fn guesses(&self, name: &str, shape: &Shape) -> Vec<String> {
        let attributes = shape.attributes.iter().map(|attribute| attribute.name.as_str());
        let mut notes = Vec::new();
        for (prefix, _) in attributes.chain([name]).filter_map(|name| name.split_once(':')) {
            match self.uris.get(prefix) {
                None if prefix != "xmlns" => notes.push(format!(
                    "the prefix `{prefix}` has no namespace by default, and is written in `urn:example:{prefix}`"
                )),
                Some(uri) if self.rebound.contains(prefix) => notes.push(format!(
                    "the prefix `{prefix}` has several namespaces, and is written in `{uri}`"
                )),
                _ => {}
            }
        }
        notes
    }

    fn default_namespace(shape: &Shape) -> Option<&str> {
        Some(
            &shape
                .attributes
                .iter()
                .find(|attribute| attribute.name == "xmlns")?
                .preset
                .as_ref()?
                .text,
        )
    }

    pub(crate) fn resolve(&self, name: &str, shape: &Shape) -> (String, Shape) {
        let expanded = |name: &str, default: &str| match name.split_once(':') {
            Some((prefix, local)) => match self.uris.get(prefix) {
                Some(uri) => expand(uri, local),
                None => expand(&format!("urn:example:{prefix}"), local),
            },
            None => expand(default, name),
        };
        let kept = shape
            .attributes
            .iter()
            .filter(|attribute| attribute.name.split(':').next() != Some("xmlns"));
        let attributes = kept.map(|attribute| Attribute {
            name: expanded(&attribute.name, ""),
            ..attribute.clone()
        });
        let default = self.defaults.get(name).copied().unwrap_or_default();
        (expanded(name, default), Shape { attributes: attributes.collect(), ..shape.clone() })
    }
}
