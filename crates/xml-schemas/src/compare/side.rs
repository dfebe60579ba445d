//! One version, with its names brought in line with the other's, and its witness documents.

use edtd::{Edtd, TypeId};
use tree_core::xml::escape_attribute;
use tree_core::{Context, Error, Forest, IndexSet};

use super::{CompareOptions, Finding, ValueChange, Version};
use crate::export::Prefixes;
use crate::format::Profile;
use crate::names::{FOREIGN, XML, element_of, expand, split};
use crate::shape::{Attribute, Shape};
use crate::{Kind, Schema};

/// Value changes that are tried for a witness, and documents written for each.
const CHANGES_TRIED: usize = 40;
const DOCUMENTS_TRIED: u64 = 24;

pub(super) struct Side {
    /// With its wildcards over the names of both.
    schema: Option<Schema>,
    /// The same types with the names that are compared.
    pub(super) edtd: Edtd,
    own_edtd: Edtd,
    /// By type, with the names that are compared; empty for a bare structure.
    pub(super) profiles: Vec<Profile>,
    /// Pairs of an own namespace and the other version's for it.
    namespaces: Vec<(String, String)>,
    ignore_namespaces: bool,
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
            let (namespaces, ignore_namespaces) = (pairs[at].clone(), options.ignore_namespaces);
            let mut side = Side {
                schema,
                edtd: own_edtd.clone(),
                own_edtd,
                profiles: Vec::new(),
                namespaces,
                ignore_namespaces,
            };
            side.rename(at == 0, kinds[1 - at], context);
            Ok::<_, Error>(side)
        };
        Ok([side(0)?, side(1)?])
    }

    fn rename(&mut self, is_old: bool, other: Option<Kind>, context: &Context) {
        let pairs = if is_old { &self.namespaces[..] } else { &[] };
        let uri =
            |uri: &str| if self.ignore_namespaces { String::new() } else { translate(uri, pairs) };
        let name = |name: &str| expand(&uri(split(name).0), split(name).1);
        let Some(schema) = &self.schema else { return self.edtd = self.own_edtd.relabelled(name) };
        let (edtd, shapes) = (&self.own_edtd, schema.format().shapes().unwrap_or_default());
        // Two DTDs are compared as written; beside another format, prefixes need their namespaces.
        let prefixes = (schema.kind().is_dtd() && other.is_some_and(|kind| !kind.is_dtd()))
            .then(|| Prefixes::of(edtd, shapes));
        // To other formats `xsi:type` is an attribute, and no part of a name.
        let spells_types =
            schema.kind() == Kind::Xsd && other.is_some_and(|kind| kind != Kind::Xsd);
        let resolved =
            |ty: TypeId| Some(prefixes.as_ref()?.resolve(edtd.label_name(ty), &shapes[ty.index()]));
        let profile = |ty| {
            let mut profile = schema.format().profile(ty, context);
            if prefixes
                .as_ref()
                .is_some_and(|prefixes| prefixes.unsettled.contains(edtd.label_name(ty)))
            {
                profile
                    .dependencies
                    .push(("the namespace depends on the ancestors".into(), "xmlns".into()));
            }
            let shape = &mut profile.shape;
            resolved(ty).into_iter().for_each(|(_, resolved)| *shape = resolved);
            if spells_types {
                shape.attributes =
                    shape.attributes.iter().cloned().chain(shape.type_attribute()).collect();
            }
            if self.ignore_namespaces || !pairs.is_empty() {
                rename_attributes(shape, uri, self.ignore_namespaces);
                for (_, key) in profile.constraints.iter_mut().chain(&mut profile.dependencies) {
                    *key =
                        pairs.iter().fold(key.clone(), |key, (old, new)| key.replace(&**old, new));
                }
            }
            profile
        };
        self.profiles = edtd.types().map(profile).collect();
        self.edtd = edtd.relabelled(|label| {
            let own = if spells_types { element_of(label) } else { label };
            name(&edtd.type_named(label).and_then(resolved).map_or(own.into(), |(name, _)| name))
        });
    }

    /// As they are compared.
    pub(super) fn root_namespaces(&self) -> Vec<String> {
        IndexSet::from_iter(
            self.edtd.starts().iter().map(|&ty| split(self.edtd.label_name(ty)).0.to_owned()),
        )
        .into_iter()
        .collect()
    }

    /// `tree` is a structure that `other` lacks.
    pub(super) fn finding(
        &self,
        other: &Side,
        tree: Option<&Forest<TypeId>>,
        changes: &[ValueChange],
        context: &Context,
    ) -> Result<Finding, Error> {
        let term = |edtd: &Edtd, tree| edtd.labelled(tree).display(edtd.alphabet()).to_string();
        let terms = tree.map(|tree| {
            [
                term(&self.own_edtd, tree),
                term(&self.own_edtd.relabelled(|name| split(name).1.into()), tree),
            ]
        });
        let mut finding = Finding { terms, ..Finding::default() };
        let Some(schema) = self.schema.as_ref().filter(|_| tree.is_some() || !changes.is_empty())
        else {
            return Ok(finding);
        };
        let writer = schema.writer(context)?.with_pretty(true);
        let mut try_on = |tree: &Forest<TypeId>, change: Option<&ValueChange>| {
            (0..DOCUMENTS_TRIED).any(|seed| {
                let Some(document) = writer.write_edited(tree, change.map(ValueChange::edit), seed)
                else {
                    return false;
                };
                let is_valid = change.is_none()
                    || schema
                        .validate("witness", document.as_bytes(), context)
                        .is_ok_and(|v| v.is_empty());
                let objection = self.objection(other, &document, context);
                let is_witness = is_valid
                    && objection
                        .as_ref()
                        .map_or(change.is_none_or(ValueChange::is_decided), Option::is_some);
                if is_witness {
                    (finding.document, finding.objection) = (Some(document), objection.flatten());
                }
                is_witness
            })
        };
        if !tree.is_some_and(|tree| try_on(tree, None)) {
            let mut tried: Vec<_> = changes.iter().collect();
            tried.sort_by_key(|change| !change.is_decided());
            tried.truncate(CHANGES_TRIED);
            for change in tried {
                if writer
                    .edtd()
                    .smallest_tree_with(change.edit().ty, context)?
                    .is_some_and(|tree| try_on(&tree, Some(change)))
                {
                    break;
                }
            }
        }
        Ok(finding)
    }

    /// The first violation that `other` finds in a document of this version; `None` if it cannot be asked.
    fn objection(&self, other: &Side, document: &str, context: &Context) -> Option<Option<String>> {
        let changes_to_none =
            self.namespaces.iter().any(|(own, others)| own.is_empty() || others.is_empty());
        let schema =
            other.schema.as_ref().filter(|_| !self.ignore_namespaces && !changes_to_none)?;
        let declared = |uri| format!("=\"{}\"", escape_attribute(uri));
        let moved = self.namespaces.iter().fold(document.to_owned(), |text, (own, others)| {
            text.replace(&declared(own), &declared(others))
        });
        Some(
            schema
                .validate("witness", moved.as_bytes(), context)
                .ok()?
                .first()
                .map(crate::Violation::message),
        )
    }
}

/// An attribute without a prefix has no namespace in either version, and `xml:` is the same in both.
fn rename_attributes(shape: &mut Shape, uri: impl Fn(&str) -> String, ignores_namespaces: bool) {
    let uri = |own: &str| if ["", XML].contains(&own) { own.to_owned() } else { uri(own) };
    let names = Vec::from_iter(
        shape.attributes.iter().map(|own| expand(&uri(split(&own.name).0), split(&own.name).1)),
    );
    let renamed = |(own, name): (&Attribute, &String)| {
        let is_unique = names.iter().filter(|&other| other == name).count() == 1;
        Attribute { name: if is_unique { name } else { &own.name }.clone(), ..own.clone() }
    };
    shape.attributes = shape.attributes.iter().zip(&names).map(renamed).collect();
    let Some(any) = &mut shape.any_attribute else { return };
    if !ignores_namespaces {
        any.uris = any.uris.iter().map(|own| uri(own)).collect();
    } else if any.is_negated || any.uris.iter().any(|own| !own.is_empty()) {
        (any.uris, any.is_negated) =
            ((!any.admits("")).then(String::new).into_iter().collect(), true);
    }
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
