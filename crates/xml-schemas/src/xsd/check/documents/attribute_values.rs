//! The types that the schema for schemas gives to attributes.

use tree_core::xml::{Element, is_ncname};

use crate::names::listing;
use crate::values::{Namespaces, SimpleType, Value, tokens};

/// The prefixes in scope at an element.
struct Scope<'d>(Element<'d>);

impl Namespaces for Scope<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.0.lookup_prefix(prefix)
    }
}

/// Checks values, with the built-in types that it needs at hand.
pub(super) struct AttributeValues {
    is_1_1: bool,
    uri: SimpleType,
    language: SimpleType,
    count: SimpleType,
}

/// What a wrong value should have been.
type Expected = String;

fn require(holds: bool, expected: &str) -> Result<(), Expected> {
    if holds { Ok(()) } else { Err(expected.to_owned()) }
}

fn keyword(text: &str, keywords: &[&str]) -> Result<(), Expected> {
    if keywords.contains(&text) { Ok(()) } else { Err(listing(keywords)) }
}

/// `#all`, or a list of some of the `methods`.
fn method_set(text: &str, methods: &[&str]) -> Result<(), Expected> {
    if text == "#all" || tokens(text).all(|token| methods.contains(&token)) {
        return Ok(());
    }
    Err(format!("`#all`, or a list of {}", listing(methods)))
}

fn qualified_name(text: &str, element: Element<'_>) -> Result<(), Expected> {
    match Value::qname(text, &Scope(element)) {
        Ok(_) => Ok(()),
        Err(cause) => Err(format!("a qualified name: {cause}")),
    }
}

impl AttributeValues {
    pub(super) fn new(is_1_1: bool) -> Self {
        let built_in = |name| SimpleType::builtin(name).expect("it is built in");
        Self {
            is_1_1,
            uri: built_in("anyURI"),
            language: built_in("language"),
            count: built_in("nonNegativeInteger"),
        }
    }

    /// Checks the value of the attribute `name`, which `element` may have.
    pub(super) fn check(
        &self,
        element: Element<'_>,
        name: &str,
        text: &str,
    ) -> Result<(), Expected> {
        let text = text.trim_matches(tree_core::xml::is_whitespace);
        let kind = element.name().local();
        match (name, kind) {
            ("id" | "name", _) => require(is_ncname(text), "a name without a colon"),
            ("memberTypes", _) => tokens(text).try_for_each(|name| qualified_name(name, element)),
            ("substitutionGroup", _) if self.is_1_1 => {
                tokens(text).try_for_each(|name| qualified_name(name, element))
            }
            ("type" | "ref" | "base" | "itemType" | "refer", _)
            | ("substitutionGroup" | "defaultAttributes", _) => qualified_name(text, element),
            ("minOccurs", _) => require(self.is_count(text), "a count"),
            ("maxOccurs", _) => {
                require(text == "unbounded" || self.is_count(text), "a count or `unbounded`")
            }
            ("fixed", "element" | "attribute") => Ok(()),
            ("fixed" | "mixed" | "abstract" | "nillable" | "inheritable", _)
            | ("defaultAttributesApply" | "appliesToEmpty", _) => {
                keyword(text, &["true", "false", "1", "0"])
            }
            ("form" | "elementFormDefault" | "attributeFormDefault", _) => {
                keyword(text, &["qualified", "unqualified"])
            }
            ("use", _) => keyword(text, &["optional", "required", "prohibited"]),
            ("processContents", _) => keyword(text, &["strict", "lax", "skip"]),
            ("mode", "openContent") => keyword(text, &["none", "interleave", "suffix"]),
            ("mode", _) => keyword(text, &["interleave", "suffix"]),

            ("block", "element") | ("blockDefault", _) => {
                method_set(text, &["extension", "restriction", "substitution"])
            }
            ("final", "simpleType") if !self.is_1_1 => {
                method_set(text, &["restriction", "list", "union"])
            }
            ("final", "simpleType") | ("finalDefault", _) => {
                method_set(text, &["extension", "restriction", "list", "union"])
            }
            ("block" | "final", _) => method_set(text, &["extension", "restriction"]),

            ("namespace", "any" | "anyAttribute") if matches!(text, "##any" | "##other") => Ok(()),
            ("namespace", "any" | "anyAttribute") => self.namespace_list(text),
            ("notNamespace", _) if text.is_empty() => Err("at least one namespace".into()),
            ("notNamespace", _) => self.namespace_list(text),
            ("notQName", _) => tokens(text).try_for_each(|token| match (token, kind) {
                ("##defined", _) | ("##definedSibling", "any") => Ok(()),
                _ => qualified_name(token, element),
            }),
            ("namespace" | "targetNamespace" | "schemaLocation" | "source" | "system", _) => {
                require(self.is_uri(text), "a URI")
            }

            ("value", "length" | "minLength" | "maxLength" | "fractionDigits") => {
                require(self.is_count(text), "a count")
            }
            ("value", "totalDigits") => {
                require(self.is_count(text) && !is_zero(text), "a positive count")
            }
            ("value", "whiteSpace") => keyword(text, &["preserve", "replace", "collapse"]),
            ("value", "explicitTimezone") => keyword(text, &["optional", "required", "prohibited"]),
            _ => Ok(()),
        }
    }

    /// Checks the value of `xml:lang`.
    pub(super) fn check_language(&self, text: &str) -> Result<(), Expected> {
        require(self.language.value_of(text, &()).is_some(), "a language tag")
    }

    /// XSD 1.1 takes any string for a URI.
    fn is_uri(&self, text: &str) -> bool {
        self.is_1_1 || self.uri.value_of(text, &()).is_some()
    }

    fn is_count(&self, text: &str) -> bool {
        matches!(text, "0" | "1") || self.count.value_of(text, &()).is_some()
    }

    fn namespace_list(&self, text: &str) -> Result<(), Expected> {
        let is_namespace = |token: &str| match token {
            "##targetNamespace" | "##local" => true,
            _ => !token.starts_with("##") && self.is_uri(token),
        };
        require(tokens(text).all(is_namespace), "a list of URIs, `##targetNamespace` or `##local`")
    }
}

/// Whether a count is zero.
fn is_zero(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '0']).is_empty()
}
