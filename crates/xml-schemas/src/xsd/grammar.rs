//! What may stand where in a schema file, so that nothing is dropped in silence.
//!
//! This is the part of the "schema for schemas" that says which attributes and children an element
//! may have. Whether the required ones are there, and what their values mean, is found when the
//! schema is compiled. The rules are those of XSD 1.1, which allow all that XSD 1.0 does.

use tree_core::xml::Element;
use tree_core::{Context, Error, InputError, Limit};

use crate::names::{XSD, listing};
use crate::values::{SimpleType, is_blank};
use crate::version::XsdVersion;

/// The attributes that hold names of components.
pub(super) const REFERENCE_ATTRIBUTES: [&str; 7] =
    ["ref", "type", "base", "itemType", "memberTypes", "substitutionGroup", "refer"];

/// Names with a space between each two.
#[derive(Clone, Copy)]
struct Words(&'static str);

impl Words {
    fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split(' ')
    }

    fn contains(self, name: &str) -> bool {
        self.iter().any(|word| word == name)
    }
}

const FACETS: &str = "minExclusive minInclusive maxExclusive maxInclusive totalDigits \
    fractionDigits length minLength maxLength enumeration whiteSpace pattern assertion \
    explicitTimezone";

/// A place in the order of an element's children, with the names that may stand there.
#[derive(Clone, Copy)]
enum Slot {
    AtMostOne(&'static str),
    AnyNumber(&'static str),
}

impl Slot {
    fn names(self) -> Words {
        match self {
            Self::AtMostOne(names) | Self::AnyNumber(names) => Words(names),
        }
    }
}

/// What one element of a schema file may have. `id` and `annotation` are allowed everywhere.
struct Rule {
    attributes: Words,
    children: &'static [Slot],
}

impl Rule {
    /// The rule for an element called `name` in one called `parent`.
    fn of(name: &str, parent: &str) -> Self {
        use Slot::{AnyNumber, AtMostOne};
        const PARTICLE: Slot = AtMostOne("group all choice sequence");
        const ATTRIBUTES: Slot = AnyNumber("attribute attributeGroup");
        const ANY_ATTRIBUTE: Slot = AtMostOne("anyAttribute");
        const OPEN_CONTENT: Slot = AtMostOne("openContent");
        const ASSERTS: Slot = AnyNumber("assert");
        const TYPE: Slot = AtMostOne("simpleType complexType");
        const SIMPLE_TYPE: Slot = AtMostOne("simpleType");
        const DERIVATION: Slot = AtMostOne("restriction extension");
        const IN_ELEMENT: &[Slot] =
            &[TYPE, AnyNumber("alternative"), AnyNumber("unique key keyref")];
        const TOP_LEVEL: Slot = AnyNumber(
            "include import redefine override defaultOpenContent simpleType complexType group \
             attributeGroup element attribute notation",
        );
        const OVERRIDING: Slot =
            AnyNumber("simpleType complexType group attributeGroup element attribute notation");
        const IN_COMPLEX_TYPE: &[Slot] = &[
            AtMostOne("simpleContent complexContent openContent"),
            PARTICLE,
            ATTRIBUTES,
            ANY_ATTRIBUTE,
            ASSERTS,
        ];
        const IN_SIMPLE_TYPE: &[Slot] = &[AtMostOne("restriction list union")];
        const IN_CONSTRAINT: &[Slot] = &[AtMostOne("selector"), AnyNumber("field")];

        let rule = |attributes, children| Self { attributes: Words(attributes), children };
        let is_global = matches!(parent, "schema" | "redefine" | "override");
        match (name, parent) {
            ("schema", _) => rule(
                "targetNamespace version finalDefault blockDefault attributeFormDefault \
                 elementFormDefault defaultAttributes xpathDefaultNamespace",
                &[TOP_LEVEL],
            ),
            ("include", _) => rule("schemaLocation", &[]),
            ("import", _) => rule("namespace schemaLocation", &[]),
            ("redefine", _) => {
                rule("schemaLocation", &[AnyNumber("simpleType complexType group attributeGroup")])
            }
            ("override", _) => rule("schemaLocation", &[OVERRIDING]),
            ("notation", _) => rule("name public system", &[]),

            ("element", _) if is_global => rule(
                "name type substitutionGroup default fixed nillable abstract final block",
                IN_ELEMENT,
            ),
            ("element", _) => rule(
                "name ref type minOccurs maxOccurs default fixed nillable block form targetNamespace",
                IN_ELEMENT,
            ),
            ("alternative", _) => rule("test type xpathDefaultNamespace", &[TYPE]),
            ("attribute", _) if is_global => {
                rule("name type default fixed inheritable", &[SIMPLE_TYPE])
            }
            ("attribute", _) => rule(
                "name ref type use default fixed form targetNamespace inheritable",
                &[SIMPLE_TYPE],
            ),

            ("complexType", _) if is_global => {
                rule("name mixed abstract final block defaultAttributesApply", IN_COMPLEX_TYPE)
            }
            ("complexType", _) => rule("mixed defaultAttributesApply", IN_COMPLEX_TYPE),
            ("openContent", _) => rule("mode", &[AtMostOne("any")]),
            ("defaultOpenContent", _) => rule("mode appliesToEmpty", &[AtMostOne("any")]),
            ("assert" | "assertion", _) => rule("test xpathDefaultNamespace", &[]),
            ("simpleContent", _) => rule("", &[DERIVATION]),
            ("complexContent", _) => rule("mixed", &[DERIVATION]),
            ("restriction" | "extension", "complexContent") => {
                rule("base", &[OPEN_CONTENT, PARTICLE, ATTRIBUTES, ANY_ATTRIBUTE, ASSERTS])
            }
            ("restriction", "simpleContent") => {
                rule("base", &[SIMPLE_TYPE, AnyNumber(FACETS), ATTRIBUTES, ANY_ATTRIBUTE, ASSERTS])
            }
            ("extension", _) => rule("base", &[ATTRIBUTES, ANY_ATTRIBUTE, ASSERTS]),

            ("simpleType", _) if is_global => rule("name final", IN_SIMPLE_TYPE),
            ("simpleType", _) => rule("", IN_SIMPLE_TYPE),
            ("restriction", _) => rule("base", &[SIMPLE_TYPE, AnyNumber(FACETS)]),
            ("list", _) => rule("itemType", &[SIMPLE_TYPE]),
            ("union", _) => rule("memberTypes", &[AnyNumber("simpleType")]),

            ("group", _) if is_global => rule("name", &[AtMostOne("all choice sequence")]),
            ("group", _) => rule("ref minOccurs maxOccurs", &[]),
            ("attributeGroup", _) if is_global => rule("name", &[ATTRIBUTES, ANY_ATTRIBUTE]),
            ("attributeGroup", _) => rule("ref", &[]),
            ("all", _) => rule("minOccurs maxOccurs", &[AnyNumber("element any group")]),
            ("choice" | "sequence", _) => {
                rule("minOccurs maxOccurs", &[AnyNumber("element group choice sequence any")])
            }
            ("any", "openContent" | "defaultOpenContent") | ("anyAttribute", _) => {
                rule("namespace notNamespace notQName processContents", &[])
            }
            ("any", _) => {
                rule("namespace notNamespace notQName processContents minOccurs maxOccurs", &[])
            }

            ("unique" | "key", _) => rule("name ref", IN_CONSTRAINT),
            ("keyref", _) => rule("name ref refer", IN_CONSTRAINT),
            ("selector" | "field", _) => rule("xpath xpathDefaultNamespace", &[]),

            // The parent's rule has let it in, so it is a facet.
            _ => rule("value fixed", &[]),
        }
    }
}

/// Whether a type of the XSD namespace with this local name needs no definition.
pub(super) fn is_built_in_type(local: &str, version: XsdVersion) -> bool {
    let is_new = version == XsdVersion::V1_1 && SimpleType::is_new_in_1_1(local);
    local == "anyType" || is_new || SimpleType::builtin(local).is_some()
}

pub(super) fn is_facet(name: &str) -> bool {
    Words(FACETS).contains(name)
}

/// Checks the elements and attributes of one file, as far as they are `included`. It also bounds the
/// depth, so that later walks may recurse.
pub(super) fn check(
    root: Element<'_>,
    is_included: impl Fn(Element<'_>) -> bool,
    context: &Context,
) -> Result<(), Error> {
    if !root.name().is(XSD, "schema") {
        let message = format!("expected the element `schema` in the namespace {XSD}");
        return Err(InputError::new(message).at(root.location()).into());
    }
    if !is_included(root) {
        return Ok(());
    }
    let mut pending = vec![(root, 0)];
    while let Some((element, depth)) = pending.pop() {
        context
            .check(Limit::Nesting, depth, "the schema")
            .map_err(|error| error.at(element.location()))?;
        let name = element.name().local();
        let parent_name = element.parent().map_or("", |parent| parent.name().local());
        let rule = Rule::of(name, parent_name);
        check_attributes(element, rule.attributes)?;
        if !is_blank(element.text()) {
            let error = InputError::new(format!("`{name}` cannot hold text"));
            return Err(error.at(element.location()).into());
        }
        let mut children: Vec<_> = element.children().collect();
        children.retain(|&child| !child.name().is(XSD, "annotation") && is_included(child));
        check_order(name, &children, rule.children)?;
        for child in children.into_iter().rev() {
            pending.push((child, depth + 1));
        }
    }
    Ok(())
}

/// Checks that `element` has no attributes but the `allowed` ones, and those of other namespaces.
fn check_attributes(element: Element<'_>, allowed: Words) -> Result<(), InputError> {
    let name = element.name().local();
    for attribute in element.attributes() {
        let local = attribute.name().local();
        if !attribute.name().namespace().is_empty() || local == "id" || allowed.contains(local) {
            continue;
        }
        let error = InputError::new(format!("this `{name}` cannot have the attribute `{local}`"));
        return Err(error.at(element.location()));
    }
    Ok(())
}

/// Checks that the `children` of an element called `parent` fill the `slots` in order.
fn check_order(parent: &str, children: &[Element<'_>], slots: &[Slot]) -> Result<(), InputError> {
    let mut open_slots = slots;
    for &child in children {
        // No slot has the name `?`, so an element of another namespace fits nowhere.
        let kind = if child.name().namespace() == XSD { child.name().local() } else { "?" };
        let Some(position) = open_slots.iter().position(|slot| slot.names().contains(kind)) else {
            return Err(misplaced(child, parent, open_slots).at(child.location()));
        };
        // These two hold the attributes of their type, so nothing follows them.
        let is_last = matches!(kind, "simpleContent" | "complexContent");
        open_slots = match open_slots[position] {
            _ if is_last => &[],
            Slot::AnyNumber(_) => &open_slots[position..],
            Slot::AtMostOne(_) => &open_slots[position + 1..],
        };
    }
    Ok(())
}

/// The error for a `child` that fits none of the `open_slots`.
fn misplaced(child: Element<'_>, parent: &str, open_slots: &[Slot]) -> InputError {
    let allowed = listing(open_slots.iter().flat_map(|slot| slot.names().iter()));
    InputError::new(format!("found `{}` in `{parent}`, expected {allowed}", child.name()))
}
