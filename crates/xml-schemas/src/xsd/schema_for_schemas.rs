//! The schema for schemas (part 1, appendix A): the attributes and children of each element.
//!
//! Each content model there is a sequence of choices, so it is written here as a list of [`Slot`]s.
//! A name that ends in `'` exists only in XSD 1.1.

/// Names with a space between each two.
#[derive(Clone, Copy)]
pub(super) struct Names(&'static str);

impl Names {
    /// Those that the version has.
    pub(super) fn iter(self, is_1_1: bool) -> impl Iterator<Item = &'static str> {
        self.0.split_ascii_whitespace().filter_map(move |word| match word.strip_suffix('\'') {
            Some(name) => is_1_1.then_some(name),
            None => Some(word),
        })
    }

    pub(super) fn contains(self, name: &str, is_1_1: bool) -> bool {
        self.iter(is_1_1).any(|own| own == name)
    }
}

/// A place in the order of an element's children.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) names: Names,
    pub(super) is_required: bool,
    pub(super) may_repeat: bool,
}

const fn one(names: &'static str) -> Slot {
    Slot { names: Names(names), is_required: true, may_repeat: false }
}

const fn optional(names: &'static str) -> Slot {
    Slot { is_required: false, ..one(names) }
}

const fn one_or_more(names: &'static str) -> Slot {
    Slot { may_repeat: true, ..one(names) }
}

const fn any_number(names: &'static str) -> Slot {
    Slot { may_repeat: true, ..optional(names) }
}

const ANNOTATION: Slot = optional("annotation");
const SIMPLE_TYPE: Slot = optional("simpleType");
const TYPE: Slot = optional("simpleType complexType");
const OPEN_CONTENT: Slot = optional("openContent'");
const PARTICLE: Slot = optional("group all choice sequence");
const ATTRIBUTES: Slot = any_number("attribute attributeGroup");
const ANY_ATTRIBUTE: Slot = optional("anyAttribute");
const ASSERTS: Slot = any_number("assert'");
pub(super) const FACETS: Slot = any_number(
    "enumeration pattern minExclusive minInclusive maxExclusive maxInclusive totalDigits \
     fractionDigits length minLength maxLength whiteSpace assertion' explicitTimezone'",
);

const ONLY_ANNOTATION: &[Slot] = &[ANNOTATION];
const IN_SCHEMA: &[Slot] = &[
    any_number("include import redefine override' annotation"),
    optional("defaultOpenContent'"),
    any_number("simpleType complexType element attribute group attributeGroup notation annotation"),
];
const IN_REDEFINE: &[Slot] =
    &[any_number("annotation simpleType complexType group attributeGroup")];
const IN_OVERRIDE: &[Slot] = &[any_number(
    "annotation simpleType complexType group attributeGroup element attribute notation",
)];
const IN_ANNOTATION: &[Slot] = &[any_number("appinfo documentation")];
const IN_ELEMENT: &[Slot] =
    &[ANNOTATION, TYPE, any_number("alternative'"), any_number("unique key keyref")];
const IN_SIMPLE_TYPE: &[Slot] = &[ANNOTATION, one("restriction list union")];
const IN_UNION: &[Slot] = &[ANNOTATION, any_number("simpleType")];
const IN_DERIVED_TYPE: &[Slot] = &[ANNOTATION, one("simpleContent complexContent")];
const IN_CONTENT: &[Slot] = &[ANNOTATION, one("restriction extension")];
const IN_COMPLEX_TYPE: &[Slot] =
    &[ANNOTATION, OPEN_CONTENT, PARTICLE, ATTRIBUTES, ANY_ATTRIBUTE, ASSERTS];
const IN_OPEN_CONTENT: &[Slot] = &[ANNOTATION, optional("any")];
const IN_DEFAULT_OPEN_CONTENT: &[Slot] = &[ANNOTATION, one("any")];
const IN_NAMED_GROUP: &[Slot] = &[ANNOTATION, one("all choice sequence")];
const IN_ALL: &[Slot] = &[ANNOTATION, any_number("element any' group'")];
const IN_MODEL_GROUP: &[Slot] = &[ANNOTATION, any_number("element group choice sequence any")];
const IN_CONSTRAINT: &[Slot] = &[ANNOTATION, one("selector"), one_or_more("field")];

/// What one element of a schema file may have, besides `id` and attributes of other namespaces.
pub(super) struct Rule {
    pub(super) required: Names,
    pub(super) optional: Names,
    pub(super) children: &'static [Slot],
}

/// What tells apart the declarations of one name in the schema for schemas.
pub(super) struct Position<'a> {
    pub(super) parent: &'a str,
    /// Whether its parent is a `group` with a name.
    pub(super) is_in_named_group: bool,
    /// Whether it has a `simpleContent` or a `complexContent`.
    pub(super) is_derived: bool,
    /// Whether it has `ref`, in XSD 1.1.
    pub(super) may_be_reference: bool,
}

impl Rule {
    /// The rule by which a schema is loaded. It allows more than [`Self::of`] where the meaning stays clear.
    pub(super) fn lenient(name: &str, parent: &str) -> Option<Self> {
        const IN_ANY_ORDER: &[Slot] = &[any_number(
            "include import redefine override defaultOpenContent simpleType complexType group \
             attributeGroup element attribute notation",
        )];
        const IN_ANY_COMPLEX_TYPE: &[Slot] = &[
            optional("simpleContent complexContent openContent"),
            PARTICLE,
            ATTRIBUTES,
            ANY_ATTRIBUTE,
            ASSERTS,
        ];
        let position = Position {
            parent,
            is_in_named_group: false,
            is_derived: false,
            may_be_reference: false,
        };
        let mut rule = Self::of(name, &position)?;
        match name {
            "schema" => rule.children = IN_ANY_ORDER,
            "complexType" => rule.children = IN_ANY_COMPLEX_TYPE,
            "unique" | "key" | "keyref" => rule.optional = Names("ref"),
            "enumeration" | "pattern" => rule.optional = Names("fixed"),
            _ => {}
        }
        Some(rule)
    }

    /// The rule for an element called `name`, if XSD has one.
    pub(super) fn of(name: &str, position: &Position<'_>) -> Option<Self> {
        let rule = |required, optional, children| {
            Some(Self { required: Names(required), optional: Names(optional), children })
        };
        let is_global = matches!(position.parent, "schema" | "redefine" | "override");
        let in_complex_type = if position.is_derived { IN_DERIVED_TYPE } else { IN_COMPLEX_TYPE };
        let in_model_group = if name == "all" { IN_ALL } else { IN_MODEL_GROUP };
        match (name, position.parent) {
            ("schema", "") => rule(
                "",
                "targetNamespace version finalDefault blockDefault attributeFormDefault \
                 elementFormDefault defaultAttributes' xpathDefaultNamespace'",
                IN_SCHEMA,
            ),
            ("annotation", _) => rule("", "", IN_ANNOTATION),
            ("appinfo" | "documentation", _) => rule("", "source", &[]),
            ("include", _) => rule("schemaLocation", "", ONLY_ANNOTATION),
            ("import", _) => rule("", "namespace schemaLocation", ONLY_ANNOTATION),
            ("redefine", _) => rule("schemaLocation", "", IN_REDEFINE),
            ("override", _) => rule("schemaLocation", "", IN_OVERRIDE),
            ("notation", _) => rule("name", "public system", ONLY_ANNOTATION),

            ("element", _) if is_global => rule(
                "name",
                "type substitutionGroup default fixed nillable abstract final block",
                IN_ELEMENT,
            ),
            ("element", _) => rule(
                "",
                "name ref type minOccurs maxOccurs default fixed nillable block form \
                 targetNamespace'",
                IN_ELEMENT,
            ),
            ("alternative", _) => rule("", "test type xpathDefaultNamespace", &[ANNOTATION, TYPE]),
            ("attribute", _) if is_global => {
                rule("name", "type default fixed inheritable'", &[ANNOTATION, SIMPLE_TYPE])
            }
            ("attribute", _) => rule(
                "",
                "name ref type use default fixed form targetNamespace' inheritable'",
                &[ANNOTATION, SIMPLE_TYPE],
            ),

            ("complexType", _) if is_global => {
                rule("name", "mixed abstract final block defaultAttributesApply'", in_complex_type)
            }
            ("complexType", _) => rule("", "mixed defaultAttributesApply'", in_complex_type),
            ("simpleContent", _) => rule("", "", IN_CONTENT),
            ("complexContent", _) => rule("", "mixed", IN_CONTENT),
            ("restriction" | "extension", "complexContent") => rule("base", "", IN_COMPLEX_TYPE),
            ("restriction", "simpleContent") => rule(
                "base",
                "",
                &[ANNOTATION, SIMPLE_TYPE, FACETS, ATTRIBUTES, ANY_ATTRIBUTE, ASSERTS],
            ),
            ("extension", _) => rule("base", "", &[ANNOTATION, ATTRIBUTES, ANY_ATTRIBUTE, ASSERTS]),
            ("openContent", _) => rule("", "mode", IN_OPEN_CONTENT),
            ("defaultOpenContent", _) => rule("", "mode appliesToEmpty", IN_DEFAULT_OPEN_CONTENT),
            ("assert" | "assertion", _) => rule("", "test xpathDefaultNamespace", ONLY_ANNOTATION),

            ("simpleType", _) if is_global => rule("name", "final", IN_SIMPLE_TYPE),
            ("simpleType", _) => rule("", "", IN_SIMPLE_TYPE),
            ("restriction", _) => rule("", "base", &[ANNOTATION, SIMPLE_TYPE, FACETS]),
            ("list", _) => rule("", "itemType", &[ANNOTATION, SIMPLE_TYPE]),
            ("union", _) => rule("", "memberTypes", IN_UNION),
            ("enumeration" | "pattern", _) => rule("value", "", ONLY_ANNOTATION),

            ("group", _) if is_global => rule("name", "", IN_NAMED_GROUP),
            ("group", _) => rule("ref", "minOccurs maxOccurs", ONLY_ANNOTATION),
            ("attributeGroup", _) if is_global => {
                rule("name", "", &[ANNOTATION, ATTRIBUTES, ANY_ATTRIBUTE])
            }
            ("attributeGroup", _) => rule("ref", "", ONLY_ANNOTATION),
            ("all" | "choice" | "sequence", _) if position.is_in_named_group => {
                rule("", "", in_model_group)
            }
            ("all" | "choice" | "sequence", _) => rule("", "minOccurs maxOccurs", in_model_group),
            ("anyAttribute", _) | ("any", "openContent" | "defaultOpenContent") => {
                rule("", "namespace processContents notNamespace' notQName'", ONLY_ANNOTATION)
            }
            ("any", _) => rule(
                "",
                "namespace processContents minOccurs maxOccurs notNamespace' notQName'",
                ONLY_ANNOTATION,
            ),

            ("unique" | "key" | "keyref", _) if position.may_be_reference => {
                rule("ref", "", ONLY_ANNOTATION)
            }
            ("unique" | "key", _) => rule("name", "", IN_CONSTRAINT),
            ("keyref", _) => rule("name refer", "", IN_CONSTRAINT),
            ("selector" | "field", _) => rule("xpath", "xpathDefaultNamespace'", ONLY_ANNOTATION),

            _ if FACETS.names.contains(name, true) => rule("value", "fixed", ONLY_ANNOTATION),
            _ => None,
        }
    }
}
