//! The element structures of one version, with its names brought in line with the other's.
//!
//! An EDTD has made-up names for its wildcards, so two cannot be compared as they are. Here each
//! wildcard stands for all names that either version mentions, and for one unmentioned name in each
//! namespace. No version tells the other names from that one, so nothing is lost.

use edtd::Edtd;
use tree_core::automata::ForestDfa;
use tree_core::{Context, Error, IndexSet};

use super::options::{CompareOptions, Version};
use crate::dtd::DtdNamespaces;
use crate::names::{element_of, expand, split};
use crate::schema::{Kind, Schema};

/// One version, ready for a comparison of structures.
pub(super) struct Side {
    /// With its wildcards over the names of both.
    pub(super) schema: Option<Schema>,
    /// Its structures with the names that are compared.
    pub(super) edtd: Edtd,
    /// The same with its own names.
    pub(super) own_edtd: Edtd,
}

/// Pairs of a namespace and the one that it is taken to be.
type NamespaceMap = [(String, String)];

fn translate_uri<'a>(uri: &'a str, map: &'a NamespaceMap) -> &'a str {
    map.iter().find(|(from, _)| from == uri).map_or(uri, |(_, to)| to)
}

fn translate_name(name: &str, map: &NamespaceMap) -> String {
    let (uri, local) = split(name);
    expand(translate_uri(uri, map), local)
}

impl Side {
    /// The old side and the new. Both have the namespaces of the new version.
    pub(super) fn both(
        [old, new]: [Version<'_>; 2],
        options: &CompareOptions,
        context: &Context,
    ) -> Result<[Side; 2], Error> {
        let to_new = &options.namespaces;
        let to_old: Vec<_> = to_new.iter().map(|(old, new)| (new.clone(), old.clone())).collect();
        let mut old_side = Self::new(old, new, &to_old, options, context)?;
        let mut new_side = Self::new(new, old, to_new, options, context)?;
        old_side.rename(to_new, options);
        new_side.rename(&[], options);
        Ok([old_side, new_side])
    }

    /// The side of `own`. `to_own` maps the namespaces of `other` to its own.
    fn new(
        own: Version<'_>,
        other: Version<'_>,
        to_own: &NamespaceMap,
        options: &CompareOptions,
        context: &Context,
    ) -> Result<Self, Error> {
        let schema = match own {
            Version::Schema(schema) => schema,
            Version::Structure(edtd) => {
                return Ok(Self { schema: None, edtd: edtd.clone(), own_edtd: edtd.clone() });
            }
        };
        let mut names = IndexSet::from_iter(mentioned_names(own));
        for name in mentioned_names(other) {
            names.insert(translate_name(&name, to_own));
        }
        let tested: Vec<_> = options.filter.iter().flat_map(ForestDfa::names).collect();
        let widened = schema.widened(names, &tested, context)?;
        Ok(Self {
            edtd: labelled_for(&widened, other.kind()),
            own_edtd: widened.edtd().clone(),
            schema: Some(widened),
        })
    }

    /// Moves the compared names to other namespaces, or drops those.
    fn rename(&mut self, map: &NamespaceMap, options: &CompareOptions) {
        self.edtd = self.edtd.relabelled(|name| {
            if options.ignore_namespaces { split(name).1.into() } else { translate_name(name, map) }
        });
    }
}

fn mentioned_names(version: Version<'_>) -> Vec<String> {
    match version {
        Version::Schema(schema) => schema.format().mentioned_names(schema.edtd()),
        Version::Structure(edtd) => {
            edtd.alphabet().iter().map(|(_, name)| name.to_owned()).collect()
        }
    }
}

/// The structures of `schema`, with the labels that a version of the kind `other` would have.
fn labelled_for(schema: &Schema, other: Option<Kind>) -> Edtd {
    let edtd = schema.edtd();
    // Two DTDs are compared as written; beside another format, prefixes need their namespaces.
    if schema.kind().is_dtd() && other.is_some_and(|kind| !kind.is_dtd()) {
        let namespaces = DtdNamespaces::of(edtd, schema.format().shapes().unwrap_or_default());
        return edtd.relabelled(|label| namespaces.element_name(label));
    }
    // To other formats `xsi:type` is an attribute, and no part of a name.
    if schema.kind() == Kind::Xsd && other.is_some_and(|kind| kind != Kind::Xsd) {
        return edtd.relabelled(|label| element_of(label).into());
    }
    edtd.clone()
}

/// The namespace of a root of each version, if their roots have none in common.
pub(super) fn namespace_hint(
    [old, new]: [Version<'_>; 2],
    options: &CompareOptions,
) -> Option<(String, String)> {
    let old_uris = root_namespaces(old, new, &options.namespaces);
    let new_uris = root_namespaces(new, old, &[]);
    if options.ignore_namespaces || old_uris.iter().any(|uri| new_uris.contains(uri)) {
        return None;
    }
    Some((old_uris.first()?.clone(), new_uris.first()?.clone()))
}

/// The namespace of each root of `own`, as it is compared with `other`.
fn root_namespaces(own: Version<'_>, other: Version<'_>, map: &NamespaceMap) -> Vec<String> {
    let edtd = match own {
        Version::Schema(schema) if schema.kind().is_dtd() => &labelled_for(schema, other.kind()),
        _ => own.edtd(),
    };
    let uris = edtd.starts().iter().map(|&root| split(edtd.label_name(root)).0);
    uris.map(|uri| translate_uri(uri, map).to_owned()).collect()
}
