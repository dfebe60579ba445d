//! What only a DTD sees: its general entities, and namespace declarations.
//!
//! The model has no such things, so the proof says nothing of them. Here the declarations themselves are
//! compared, and each difference comes with some documents that may show it.

use std::path::Path;

use tree_core::xml::{self, EntityDecl, EntityValue};
use tree_core::{HashSet, IndexMap};

use super::ChangeRule;
use super::findings::{Finding, Search, Words};
use super::proof::{Item, Level, Proof};
use super::walk::Sites;
use super::witness::Declarations;
use crate::Schema;
use crate::model::{FormId, IMPOSSIBLE, Model, NameSet, Site};
use crate::names::listing;
use crate::values::{Role, Strings};

/// The most elements, nearest the root, in which an entity is tried. Each is a document to validate twice.
const MAX_HOSTS: usize = 64;
/// The most entities of one finding that are tried. One witness is enough for all of them.
const MAX_TRIED_ENTITIES: usize = 3;
/// The entities that every document has without a declaration.
const PREDEFINED: [&str; 5] = ["lt", "gt", "amp", "apos", "quot"];

/// The differences in markup that affect documents of the `own` schema.
pub(super) fn findings(
    proof: &mut Proof<'_>,
    [own, other]: [&Schema; 2],
    words: Words,
) -> Vec<Finding> {
    if proof.model.cost(proof.model.form(proof.own.start).pattern) == IMPOSSIBLE {
        return Vec::new();
    }
    let mut findings = Vec::new();
    let smallest = vec![Level {
        type_name: None,
        word: [Item::Rest(proof.model.form(proof.own.start).pattern)].into(),
    }];
    let finding = |message, declarations| Finding {
        rule: ChangeRule::Markup,
        message,
        summary: None,
        symptom: None,
        path: "/".to_owned(),
        sites: Sites::default(),
        cause: None,
        search: Search::Candidates(vec![(smallest.clone(), declarations)]),
    };
    let Words { own: mine, other: theirs, .. } = words;
    match (own.format().declarations(), other.format().declarations()) {
        (None, None) => {}
        (None, Some(_)) => {
            let message = format!(
                "the {mine} schema allows any namespace declaration, and comments in empty elements, and the {theirs} one is a DTD"
            );
            findings.push(finding(message, Declarations::Superfluous));
        }
        (Some(own), other) => {
            findings.extend(entities(proof, own, other, words));
            if other.is_none() && has_namespaces(own) {
                let message = format!(
                    "the {mine} schema is a DTD, so its documents need not declare the namespaces that it suggests"
                );
                findings.push(finding(message, Declarations::Omitted));
            }
        }
    }
    findings
}

/// Whether a DTD has `xmlns`, or a name with another prefix than `xml`.
fn has_namespaces(dtd: &xml::Declarations) -> bool {
    let is_special =
        |name: &str| name == "xmlns" || name.strip_prefix("xml:").unwrap_or(name).contains(':');
    let mut elements = dtd.elements().iter();
    elements.any(|element| {
        is_special(&element.name) || dtd.attributes(&element.name).any(|own| is_special(&own.name))
    })
}

/// The entities that the other version lacks or has otherwise, grouped by the file that declares them.
fn entities(
    proof: &mut Proof<'_>,
    own: &xml::Declarations,
    other: Option<&xml::Declarations>,
    words: Words,
) -> Vec<Finding> {
    let slots = &proof.model.slots[proof.own.slots.clone()];
    let names_entities = slots.iter().any(|slot| slot.strings.may_have(Role::Entity));
    let mut groups = IndexMap::<(ChangeRule, &str), Vec<&EntityDecl>>::default();
    for entity in own.entities().filter(|entity| !PREDEFINED.contains(&&*entity.name)) {
        let is_unparsed =
            |entity: &EntityDecl| matches!(entity.value, EntityValue::Unparsed { .. });
        let rule = match other.and_then(|other| other.entity(&entity.name)) {
            _ if is_unparsed(entity) && !names_entities => continue,
            None => ChangeRule::EntityRemoved,
            Some(theirs) if is_unparsed(entity) && is_unparsed(theirs) => continue,
            Some(theirs) if name_one_file(entity, theirs) => continue,
            Some(theirs)
                if are_alike(
                    proof.model,
                    proof.own.slots.clone(),
                    &entity.value,
                    &theirs.value,
                ) =>
            {
                continue;
            }
            Some(_) => ChangeRule::EntityChanged,
        };
        groups.entry((rule, entity.place.file())).or_default().push(entity);
    }
    let hosts = if groups.is_empty() { Vec::new() } else { hosts(proof) };
    let Words { own: mine, other: theirs, .. } = words;
    let mut findings = Vec::new();
    for ((rule, _), entities) in groups {
        let names = listing(entities.iter().map(|entity| &entity.name));
        let how = if rule == ChangeRule::EntityRemoved {
            "does not declare"
        } else {
            "gives another text or takes from another file"
        };
        let first = entities[0];
        let counterpart = other.and_then(|other| other.entity(&first.name));
        let mut candidates = Vec::new();
        for entity in entities.iter().take(MAX_TRIED_ENTITIES) {
            candidates.extend(
                uses(proof.model, &hosts, entity).map(|levels| (levels, Declarations::OfDtd)),
            );
        }
        findings.push(Finding {
            rule,
            message: format!(
                "{mine} documents may use the entity {names}, which the {theirs} schema {how}"
            ),
            summary: None,
            symptom: None,
            path: format!("&{};", first.name),
            sites: Sites {
                own: Some(Site::Xml(first.place.clone())),
                other: counterpart.map(|entity| Site::Xml(entity.place.clone())),
            },
            cause: None,
            search: Search::Candidates(candidates),
        });
    }
    findings
}

/// Whether two declarations are the same and stand in one folder.
fn name_one_file(own: &EntityDecl, other: &EntityDecl) -> bool {
    let [own_folder, other_folder] =
        [own, other].map(|entity| Path::new(entity.place.file()).parent());
    own.value == other.value && own_folder == other_folder
}

/// Whether a document that is valid with the `own` text of an entity is so with the `other`. Text that has a
/// character of no name and no fixed value can stand only where any text can.
fn are_alike(
    model: &Model,
    slots: std::ops::Range<usize>,
    own: &EntityValue,
    other: &EntityValue,
) -> bool {
    let (EntityValue::Internal(own), EntityValue::Internal(other)) = (own, other) else {
        // Files of one name beside two DTDs can differ, and neither is read here.
        return false;
    };
    let is_plain = |text: &str| !text.contains(['<', '&', ']', '>']);
    let is_in_no_value = |character: char| {
        let is_of_names = character.is_whitespace()
            || xml::is_ncname(&format!("a{character}"))
            || character == ':';
        let is_in_fixed = |strings: &Strings| match strings {
            Strings::Simple(simple) => simple
                .facets
                .enumeration
                .iter()
                .any(|listed| listed.values().any(|text| text.contains(character))),
            _ => false,
        };
        !is_of_names && !model.slots[slots.clone()].iter().any(|slot| is_in_fixed(&slot.strings))
    };
    own == other || is_plain(own) && is_plain(other) && own.chars().any(is_in_no_value)
}

/// The forms nearest the root, each with the levels above it.
fn hosts(proof: &mut Proof<'_>) -> Vec<(FormId, Vec<Level>)> {
    let model = &mut *proof.model;
    let mut hosts = vec![(proof.own.start, Vec::new())];
    let mut seen = HashSet::default();
    let mut at = 0;
    while hosts.len() < MAX_HOSTS
        && let Some((form, above)) = hosts.get(at).cloned()
    {
        let pattern = model.live(model.form(form).pattern);
        for child in model.children(pattern) {
            let (Some(name), Some(element)) = (child.name(), child.element) else { continue };
            let forms = model.possible_forms(model.element(element).typing);
            let is_new = seen.insert(element);
            if is_new && let Some(&(_, below)) = forms.first() {
                let word = [Item::With { pattern, name, hole: Some(element), count: 1 }].into();
                let mut levels = above.clone();
                levels.push(Level { type_name: None, word });
                hosts.push((below, levels));
            }
        }
        at += 1;
    }
    // The first stands above the root, and is no element.
    hosts.split_off(1)
}

/// Documents that use `entity`: first as content, then in attributes.
fn uses(
    model: &Model,
    hosts: &[(FormId, Vec<Level>)],
    entity: &EntityDecl,
) -> impl Iterator<Item = Vec<Level>> {
    let name = entity.name.to_string();
    let mut in_content = Vec::new();
    let mut in_attributes = Vec::new();
    for (form, above) in hosts {
        let pattern = model.form(*form).pattern;
        let levels = |item| {
            let last = Level { type_name: None, word: [item, Item::Rest(pattern)].into() };
            above.iter().cloned().chain([last]).collect::<Vec<_>>()
        };
        in_content.push(levels(Item::Entity { attribute: None, name: name.clone() }));
        for (_, names, slot) in model.attributes(pattern) {
            let NameSet::One(attribute) = names else { continue };
            in_attributes.push(levels(match entity.value {
                EntityValue::Unparsed { .. } => {
                    Item::Attribute { name: attribute, slot, value: Some(name.clone()) }
                }
                _ => Item::Entity { attribute: Some(attribute), name: name.clone() },
            }));
        }
    }
    in_content.into_iter().chain(in_attributes.into_iter().take(4 * MAX_HOSTS))
}
