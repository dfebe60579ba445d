//! What may stand where in a schema file, so that nothing is dropped in silence.

use tree_core::xml::Element;
use tree_core::{Context, Error, InputError, Limit};

use crate::names::{XSD, listing};
use crate::values::{SimpleType, is_blank};

const FACETS: &str = "minExclusive minInclusive maxExclusive maxInclusive totalDigits \
    fractionDigits length minLength maxLength enumeration whiteSpace pattern";

const ELEMENTS_OF_1_1: &str =
    "assert assertion alternative openContent defaultOpenContent override explicitTimezone";
const ATTRIBUTES_OF_1_1: &str = "notNamespace notQName defaultAttributes defaultAttributesApply \
    inheritable xpathDefaultNamespace targetNamespace";
pub(super) const TYPES_OF_1_1: &str =
    "anyAtomicType dateTimeStamp dayTimeDuration yearMonthDuration error";

/// The attributes of an element but `id`, and the places for its children but `annotation`, in
/// order. A place takes one child, or with a `*` any number.
fn rule(name: &str, parent: &str) -> (&'static str, &'static [&'static str]) {
    const PARTICLE: &str = "group all choice sequence";
    const ATTRIBUTES: &str = "* attribute attributeGroup";
    const TYPES: &str = "simpleType complexType";
    const CONSTRAINTS: &str = "* unique key keyref";
    let is_global = matches!(parent, "schema" | "redefine");
    match (name, parent) {
        ("schema", _) => (
            "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault",
            &[
                "* include import redefine simpleType complexType group attributeGroup element attribute notation",
            ],
        ),
        ("include", _) => ("schemaLocation", &[]),
        ("import", _) => ("namespace schemaLocation", &[]),
        ("redefine", _) => ("schemaLocation", &["* simpleType complexType group attributeGroup"]),
        ("notation", _) => ("name public system", &[]),
        ("element", "schema") => (
            "name type substitutionGroup default fixed nillable abstract final block",
            &[TYPES, CONSTRAINTS],
        ),
        ("element", _) => (
            "name ref type minOccurs maxOccurs default fixed nillable block form",
            &[TYPES, CONSTRAINTS],
        ),
        ("attribute", "schema") => ("name type default fixed", &["simpleType"]),
        ("attribute", _) => ("name ref type use default fixed form", &["simpleType"]),
        ("complexType", _) => (
            if is_global { "name mixed abstract final block" } else { "mixed" },
            &["simpleContent complexContent group all choice sequence", ATTRIBUTES, "anyAttribute"],
        ),
        ("simpleContent", _) => ("", &["restriction extension"]),
        ("complexContent", _) => ("mixed", &["restriction extension"]),
        ("restriction" | "extension", "complexContent") => {
            ("base", &[PARTICLE, ATTRIBUTES, "anyAttribute"])
        }
        ("restriction", "simpleContent") => {
            ("base", &["simpleType", FACETS, ATTRIBUTES, "anyAttribute"])
        }
        ("restriction", _) => ("base", &["simpleType", FACETS]),
        ("extension", _) => ("base", &[ATTRIBUTES, "anyAttribute"]),
        ("simpleType", _) => {
            (if is_global { "name final" } else { "" }, &["restriction list union"])
        }
        ("list", _) => ("itemType", &["simpleType"]),
        ("union", _) => ("memberTypes", &["* simpleType"]),
        ("group", _) if is_global => ("name", &["all choice sequence"]),
        ("group", _) => ("ref minOccurs maxOccurs", &[]),
        ("attributeGroup", _) if is_global => ("name", &[ATTRIBUTES, "anyAttribute"]),
        ("attributeGroup", _) => ("ref", &[]),
        ("all", _) => ("minOccurs maxOccurs", &["* element"]),
        ("choice" | "sequence", _) => {
            ("minOccurs maxOccurs", &["* element group choice sequence any"])
        }
        ("any", _) => ("namespace processContents minOccurs maxOccurs", &[]),
        ("anyAttribute", _) => ("namespace processContents", &[]),
        ("unique" | "key", _) => ("name", &["selector", "* field"]),
        ("keyref", _) => ("name refer", &["selector", "* field"]),
        ("selector" | "field", _) => ("xpath", &[]),
        _ => ("value fixed", &[]),
    }
}

pub(super) fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

/// Whether a type of the XSD namespace with this local name needs no definition.
pub(super) fn is_built_in_type(local: &str) -> bool {
    local == "anyType" || SimpleType::builtin(local).is_some()
}

pub(super) fn is_facet(name: &str) -> bool {
    lists(FACETS, name)
}

pub(super) fn unsupported(what: impl std::fmt::Display) -> InputError {
    InputError::new(format!("{what} belongs to XSD 1.1, which is not supported"))
}

/// Checks the elements and attributes of one file, and bounds its depth.
pub(super) fn check(root: Element<'_>, context: &Context) -> Result<(), Error> {
    if !root.name().is(XSD, "schema") {
        let message = format!("expected the element `schema` in the namespace {XSD}");
        return Err(InputError::new(message).at(root.location()).into());
    }
    let mut pending = vec![(root, "", 0)];
    while let Some((element, parent, depth)) = pending.pop() {
        context.check(Limit::Nesting, depth, "the schema").map_err(|e| e.at(element.location()))?;
        let name = element.name().local();
        let (attributes, mut places) = rule(name, parent);
        let fail = |at: Element<'_>, error: InputError| Err(error.at(at.location()).into());
        let own = element.attributes().filter(|attribute| attribute.name().namespace().is_empty());
        let mut own = own.map(|attribute| attribute.name().local());
        if let Some(extra) = own.find(|&own| own != "id" && !lists(attributes, own)) {
            return fail(
                element,
                match lists(ATTRIBUTES_OF_1_1, extra) {
                    true => unsupported(format_args!("the attribute `{extra}` of `{name}`")),
                    false => InputError::new(format!(
                        "this `{name}` cannot have the attribute `{extra}`"
                    )),
                },
            );
        }
        if !is_blank(element.text()) {
            return fail(element, InputError::new(format!("`{name}` cannot hold text")));
        }
        let first = pending.len();
        for child in element.children().filter(|child| !child.name().is(XSD, "annotation")) {
            let kind = if child.name().namespace() == XSD { child.name().local() } else { "?" };
            let Some(at) = places.iter().position(|place| lists(place, kind)) else {
                if lists(ELEMENTS_OF_1_1, kind) || name == "all" && matches!(kind, "any" | "group")
                {
                    return fail(
                        child,
                        unsupported(format_args!("`{}` in `{name}`", child.name())),
                    );
                }
                let allowed =
                    places.iter().flat_map(|place| place.split(' ')).filter(|&word| word != "*");
                let message =
                    format!("found `{}` in `{name}`, expected {}", child.name(), listing(allowed));
                return fail(child, InputError::new(message));
            };
            places = match kind {
                "simpleContent" | "complexContent" => &[],
                _ if places[at].starts_with('*') || is_facet(kind) => &places[at..],
                _ => &places[at + 1..],
            };
            pending.push((child, name, depth + 1));
        }
        pending[first..].reverse();
    }
    Ok(())
}
