//! What a schema file has for one version of XSD alone.
//!
//! The `vc:` attributes take elements out of a file, according to the version that reads it (XSD 1.1,
//! part 1, 4.2.2). What is left may have constructs that XSD 1.0 lacks. Unless the user has chosen a
//! version, the first of those makes the schema one of XSD 1.1.

use tree_core::xml::Element;
use tree_core::{ErrorKind, InputError};

use super::grammar::{REFERENCE_ATTRIBUTES, is_built_in_type, is_facet};
use crate::names::XSD;
use crate::values::{Namespaces, SimpleType, Value, tokens};
use crate::version::XsdVersion;

const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";

const ELEMENTS_OF_1_1: [&str; 7] = [
    "assert",
    "assertion",
    "alternative",
    "openContent",
    "defaultOpenContent",
    "override",
    "explicitTimezone",
];

/// The declarations in scope at an element.
struct Scope<'d>(Element<'d>);

impl Namespaces for Scope<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.0.lookup_prefix(prefix)
    }
}

/// Whether a processor of this `version` reads `element`. A malformed condition keeps it in.
pub(super) fn is_included(element: Element<'_>, version: XsdVersion) -> bool {
    meets_conditions(element, version).unwrap_or(true)
}

/// Whether all `vc:` attributes of `element` hold, or what is wrong with one.
pub(super) fn meets_conditions(element: Element<'_>, version: XsdVersion) -> Result<bool, String> {
    let is_type = |local: &str| is_built_in_type(local, version);
    let is_known_facet = |local: &str| {
        is_facet(local) && (version == XsdVersion::V1_1 || !ELEMENTS_OF_1_1.contains(&local))
    };
    let mut are_met = true;
    for attribute in element.attributes() {
        if attribute.name().namespace() != VERSIONING {
            continue;
        }
        let text = attribute.value();
        are_met &= match attribute.name().local() {
            "minVersion" => reaches(version, text)?,
            "maxVersion" => !reaches(version, text)?,
            "typeAvailable" => are_all_known(text, element, is_type)?,
            "typeUnavailable" => !are_all_known(text, element, is_type)?,
            "facetAvailable" => are_all_known(text, element, is_known_facet)?,
            "facetUnavailable" => !are_all_known(text, element, is_known_facet)?,
            _ => true,
        };
    }
    Ok(are_met)
}

/// Whether `version` is at least the decimal number in `text`.
fn reaches(version: XsdVersion, text: &str) -> Result<bool, String> {
    let decimal = SimpleType::builtin("decimal").expect("it is built in");
    match (decimal.value_of(&version.to_string(), &()), decimal.value_of(text, &())) {
        (Some(Value::Decimal(own)), Some(Value::Decimal(asked))) => Ok(own >= asked),
        _ => Err(format!("the version `{text}` is no decimal number")),
    }
}

/// Whether each QName in `text` is in the namespace of XSD, with a local name that `is_known`.
fn are_all_known(
    text: &str,
    element: Element<'_>,
    is_known: impl Fn(&str) -> bool,
) -> Result<bool, String> {
    let scope = Scope(element);
    let mut are_known = true;
    for token in tokens(text) {
        let (uri, local) =
            Value::qname(token, &scope).map_err(|cause| format!("bad name `{token}`: {cause}"))?;
        are_known &= uri == XSD && is_known(local);
    }
    Ok(are_known)
}

/// The elements of a file that `version` reads, in document order, without annotations.
fn included_elements(root: Element<'_>, version: XsdVersion) -> Vec<Element<'_>> {
    let mut included = Vec::new();
    let mut pending = vec![root];
    while let Some(element) = pending.pop() {
        if element.name().is(XSD, "annotation") || !is_included(element, version) {
            continue;
        }
        included.push(element);
        let first_child = pending.len();
        pending.extend(element.children());
        pending[first_child..].reverse();
    }
    included
}

/// Checks that `version` can read the file. XSD 1.0 cannot read a construct of XSD 1.1, which is an
/// error of the kind [`ErrorKind::Unsupported`]. XSD 1.1 cannot read a malformed `vc:` attribute.
pub(super) fn check(root: Element<'_>, version: XsdVersion) -> Result<(), InputError> {
    for element in included_elements(root, version) {
        if version == XsdVersion::V1_1 {
            meets_conditions(element, version)
                .map_err(|cause| InputError::new(cause).at(element.location()))?;
        } else if let Some(construct) = construct_of_1_1(element) {
            return Err(needs_1_1(&construct, element));
        }
    }
    Ok(())
}

/// Checks that a file is not meant for XSD 1.1 alone, so that XSD 1.0 would find it empty.
pub(super) fn check_is_for_1_0(root: Element<'_>) -> Result<(), InputError> {
    if !is_included(root, XsdVersion::V1_0) && is_included(root, XsdVersion::V1_1) {
        return Err(needs_1_1("this whole file", root));
    }
    Ok(())
}

/// Checks that what `version` reads of a file can be copied into one of XSD 1.0.
pub(super) fn check_is_copyable(root: Element<'_>, version: XsdVersion) -> Result<(), InputError> {
    match included_elements(root, version).into_iter().find_map(construct_of_1_1) {
        Some(construct) => Err(InputError::new(format!("only XSD 1.1 can express {construct}"))),
        None => Ok(()),
    }
}

fn needs_1_1(construct: &str, element: Element<'_>) -> InputError {
    InputError::new(format!("{construct} belongs to XSD 1.1, and the schema is read as XSD 1.0"))
        .with_kind(ErrorKind::Unsupported)
        .at(element.location())
}

/// What `element` itself has that only XSD 1.1 allows, in words.
fn construct_of_1_1(element: Element<'_>) -> Option<String> {
    if element.name().namespace() != XSD {
        return None;
    }
    let kind = element.name().local();
    let parent = element.parent().map_or("", |parent| parent.name().local());
    if ELEMENTS_OF_1_1.contains(&kind) || (parent == "all" && matches!(kind, "any" | "group")) {
        return Some(format!("`{}` in `{parent}`", element.name()));
    }
    if let Some(name) =
        attributes_of_1_1(kind, parent).iter().find(|name| element.attribute(name).is_some())
    {
        return Some(format!("the attribute `{name}` of `{kind}`"));
    }
    if parent == "all" && element.attribute("maxOccurs").is_some_and(is_more_than_one) {
        return Some("a repeated element in `all`".into());
    }
    if element.attribute("substitutionGroup").is_some_and(|heads| tokens(heads).count() > 1) {
        return Some("a second substitution group".into());
    }
    type_of_1_1(element).map(|local| format!("the type `{local}`"))
}

/// The attributes that XSD 1.1 adds to an element of this `kind`.
fn attributes_of_1_1(kind: &str, parent: &str) -> &'static [&'static str] {
    match (kind, parent) {
        ("schema", _) => &["defaultAttributes", "xpathDefaultNamespace"],
        ("any" | "anyAttribute", _) => &["notNamespace", "notQName"],
        ("complexType", _) => &["defaultAttributesApply"],
        ("attribute", "schema") => &["inheritable"],
        ("attribute", _) => &["inheritable", "targetNamespace"],
        ("element", "schema") => &[],
        ("element", _) => &["targetNamespace"],
        ("unique" | "key" | "keyref", _) => &["ref"],
        ("selector" | "field", _) => &["xpathDefaultNamespace"],
        _ => &[],
    }
}

fn is_more_than_one(max_occurs: &str) -> bool {
    let text = max_occurs.trim();
    text == "unbounded" || text.parse::<u128>().is_ok_and(|count| count > 1)
}

/// The local name of a type that `element` refers to, and that is built in only since XSD 1.1.
fn type_of_1_1(element: Element<'_>) -> Option<String> {
    // A schema for schemas may define such a type itself.
    if element.document().root().attribute("targetNamespace") == Some(XSD) {
        return None;
    }
    let scope = Scope(element);
    for attribute in REFERENCE_ATTRIBUTES {
        for token in tokens(element.attribute(attribute).unwrap_or_default()) {
            if let Ok((XSD, local)) = Value::qname(token, &scope)
                && SimpleType::is_new_in_1_1(local)
            {
                return Some(local.to_owned());
            }
        }
    }
    None
}
