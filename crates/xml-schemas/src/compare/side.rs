//! The element structures of one version, with its names brought in line with the other's.

use edtd::{Edtd, TypeId};
use tree_core::{Context, Error, IndexSet};

use super::{CompareOptions, Version};
use crate::export::Prefixes;
use crate::names::{FOREIGN, element_of, expand, split};
use crate::{Kind, Schema};

pub(super) struct Side {
    /// With its wildcards over the names of both.
    pub(super) schema: Option<Schema>,
    /// Its structures with the names that are compared, and with its own.
    pub(super) edtd: Edtd,
    pub(super) own_edtd: Edtd,
}

fn translate(uri: &str, pairs: &[(String, String)]) -> String {
    pairs.iter().find(|(from, _)| from == uri).map_or(uri, |(_, to)| to).to_owned()
}

impl Side {
    pub(super) fn both(
        versions: [Version<'_>; 2],
        options: &CompareOptions,
        context: &Context,
    ) -> Result<[Side; 2], Error> {
        let backwards =
            options.namespaces.iter().map(|(old, new)| (new.clone(), old.clone())).collect();
        let pairs = [options.namespaces.clone(), backwards];
        let mentioned = versions.map(|version| match version {
            Version::Schema(schema) => schema.format().mentioned_names(schema.edtd()),
            Version::Structure(edtd) => {
                edtd.alphabet().iter().map(|(_, name)| name.to_owned()).collect()
            }
        });
        let kinds = versions.map(|version| {
            if let Version::Schema(schema) = version { Some(schema.kind()) } else { None }
        });
        let side = |at: usize| {
            let (schema, own_edtd) = match versions[at] {
                Version::Schema(schema) => {
                    let foreign = mentioned[1 - at].iter().map(|name| {
                        expand(&translate(split(name).0, &pairs[1 - at]), split(name).1)
                    });
                    let exact = schema.over(
                        &with_fresh_names(mentioned[at].iter().cloned().chain(foreign).collect()),
                        context,
                    )?;
                    (Some(exact.clone()), exact.edtd().clone())
                }
                Version::Structure(edtd) => (None, edtd.clone()),
            };
            let moves = if at == 0 { &pairs[0][..] } else { &[] };
            let compared = |name: &str| {
                let (uri, local) = split(name);
                if options.ignore_namespaces {
                    local.to_owned()
                } else {
                    expand(&translate(uri, moves), local)
                }
            };
            let edtd = match &schema {
                Some(schema) => with_namespaces(schema, kinds[1 - at]).relabelled(compared),
                None => own_edtd.relabelled(compared),
            };
            Ok::<_, Error>(Side { schema, edtd, own_edtd })
        };
        Ok([side(0)?, side(1)?])
    }
}

/// The structures of `schema`, with the labels that a version of the kind `other` would have.
fn with_namespaces(schema: &Schema, other: Option<Kind>) -> Edtd {
    let edtd = schema.edtd();
    let shapes = schema.format().shapes().unwrap_or_default();
    // Two DTDs are compared as written; beside another format, prefixes need their namespaces.
    if schema.kind().is_dtd() && other.is_some_and(|kind| !kind.is_dtd()) {
        let prefixes = Prefixes::of(edtd, shapes);
        let resolved = |ty: TypeId| prefixes.resolve(edtd.label_name(ty), &shapes[ty.index()]).0;
        return edtd.relabelled(|label| edtd.type_named(label).map_or(label.into(), resolved));
    }
    // To other formats `xsi:type` is an attribute, and no part of a name.
    if schema.kind() == Kind::Xsd && other.is_some_and(|kind| kind != Kind::Xsd) {
        return edtd.relabelled(|label| element_of(label).into());
    }
    edtd.clone()
}

/// The namespace of a root of each version, if their roots have none in common.
pub(super) fn namespace_hint(
    versions: [Version<'_>; 2],
    options: &CompareOptions,
) -> Option<(String, String)> {
    let namespaces = |at: usize| -> Vec<String> {
        let other =
            if let Version::Schema(other) = versions[1 - at] { Some(other.kind()) } else { None };
        let edtd = match versions[at] {
            Version::Schema(schema) if schema.kind().is_dtd() => &with_namespaces(schema, other),
            Version::Schema(schema) => schema.edtd(),
            Version::Structure(edtd) => edtd,
        };
        let moves = if at == 0 { &options.namespaces[..] } else { &[] };
        edtd.starts().iter().map(|&ty| translate(split(edtd.label_name(ty)).0, moves)).collect()
    };
    let old = namespaces(0);
    let new = namespaces(1);
    let is_shared = options.ignore_namespaces || old.iter().any(|uri| new.contains(uri));
    Some((old.first()?.clone(), new.first()?.clone())).filter(|_| !is_shared)
}

/// Replaces the names without a local part by one unmentioned name for each namespace.
fn with_fresh_names(mut names: IndexSet<String>) -> IndexSet<String> {
    let uris: IndexSet<_> =
        names.iter().map(|name| split(name).0).chain([FOREIGN, ""]).map(str::to_owned).collect();
    names.retain(|name| !split(name).1.is_empty());
    let locals: IndexSet<_> =
        names.iter().map(|name| split(element_of(name)).1.to_owned()).collect();
    let fresh = ["any".to_owned()]
        .into_iter()
        .chain((2..).map(|number| format!("any{number}")))
        .find(|local| !locals.contains(local));
    let fresh = uris.iter().map(|uri| expand(uri, fresh.as_deref().unwrap_or_default()));
    // A witness takes the first of equally small elements, and a made-up one needs no attributes.
    fresh.chain(names).collect()
}
