//! The constraints on facets (part 2, 4.1.5 and 4.3).
//!
//! Each facet must suit its type, keep what its base has fixed, and allow no more than the base does.
//! Then all facets in force, inherited ones too, must agree with each other.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use tree_core::{Error, Limit};

use super::builder::{Builder, Patterns};
use super::components::{Simple, Variety};
use super::properties::is_set;
use crate::facet_rules::{
    BOUNDS, DIGITS, FacetValue, LENGTHS, StatedFacets, disagreements, limits_of_built_in,
};
use crate::names::quoted;
use crate::values::{Facet, SimpleType, Value, WhiteSpace};
use crate::xsd::check::symbols::name_in;
use crate::xsd::compile::assertion_facet;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

const OTHERS: [&str; 5] = ["whiteSpace", "explicitTimezone", "pattern", "enumeration", "assertion"];

fn keyword(text: &str, is_fixed: bool) -> FacetValue {
    FacetValue { value: Value::String(text.into()), text: text.into(), is_fixed }
}

/// The facets of a built-in type, or of a list or a union as such.
pub(super) fn built_in_facets(variety: &Variety, values: &SimpleType) -> StatedFacets {
    let mut facets = limits_of_built_in(values);
    let white_space = match values.white_space {
        WhiteSpace::Preserve => "preserve",
        WhiteSpace::Replace => "replace",
        WhiteSpace::Collapse => "collapse",
    };
    facets.insert("whiteSpace", keyword(white_space, false));
    // Only `dateTimeStamp` refuses a time without a zone.
    if matches!(variety, Variety::Atomic("dateTime"))
        && values.value_of("2000-01-01T00:00:00", &()).is_none()
    {
        facets.insert("explicitTimezone", keyword("required", true));
    }
    facets
}

fn is_applicable(name: &str, variety: &Variety) -> bool {
    let is_general = matches!(name, "pattern" | "enumeration" | "assertion");
    let primitive = match variety {
        Variety::Special => return name == "assertion",
        Variety::Union(_) => return is_general,
        Variety::List => "string",
        Variety::Atomic(primitive) => primitive,
    };
    let is_specific = match primitive {
        "boolean" if name == "enumeration" => return false,
        "boolean" => false,
        "string" | "hexBinary" | "base64Binary" | "anyURI" | "QName" | "NOTATION" => {
            LENGTHS.contains(&name)
        }
        "decimal" => BOUNDS.contains(&name) || DIGITS.contains(&name),
        "float" | "double" | "duration" => BOUNDS.contains(&name),
        _ => BOUNDS.contains(&name) || name == "explicitTimezone",
    };
    is_general || is_specific || name == "whiteSpace"
}

/// Whether the facet `name` allows more with the value `new` than with `old`.
fn widens(name: &str, new: &FacetValue, old: &FacetValue) -> bool {
    let order = new.value.compare(&old.value);
    match name {
        "length" => order != Some(Ordering::Equal),
        "minLength" => order == Some(Ordering::Less),
        "maxLength" | "totalDigits" | "fractionDigits" => order == Some(Ordering::Greater),
        "whiteSpace" => matches!(
            (&*new.text, &*old.text),
            ("preserve", "replace") | ("preserve" | "replace", "collapse")
        ),
        "explicitTimezone" => old.text != "optional" && new.text != old.text,
        // A bound has been checked as a value of the base.
        _ => false,
    }
}

fn facet_at<'a>(node: &'a Node<'_>) -> Facet<'a> {
    Facet {
        name: node.kind(),
        value: node.element.attribute("value").unwrap_or_default(),
        namespaces: node,
    }
}

impl<'s> Builder<'s, '_> {
    /// `base`, restricted by the facets among the children of `step`.
    pub(super) fn restrict(&mut self, base: &Simple, step: Node<'s>) -> Result<Simple, Error> {
        let mut derived = base.clone();
        // The facets with one value that this step has.
        let mut own = BTreeMap::new();
        let mut sound = Vec::new();
        let mut patterns = Vec::new();
        let mut assertions = Vec::new();
        for node in step.children() {
            let mut names = LENGTHS.iter().chain(&DIGITS).chain(&BOUNDS).chain(&OTHERS);
            let Some(&name) = names.find(|&&name| name == node.kind()) else { continue };
            derived.is_restricted = true;
            if !is_applicable(name, &base.variety) {
                self.report.add(
                    node,
                    "cos-applicable-facets",
                    format!("the base type has no facet `{name}`"),
                );
                continue;
            }
            if name == "assertion" {
                assertions.push(node);
                continue;
            }
            let Some(text) = node.element.attribute("value") else { continue };
            match name {
                "pattern" => patterns.push(node),
                "enumeration" => {
                    derived.has_enumeration = true;
                    if self.check_enumerated(node, text, base) {
                        sound.push(node);
                    }
                }
                _ if own.contains_key(name) => {
                    self.report.add(
                        node,
                        "src-single-facet-value",
                        format!("this is a second `{name}`"),
                    );
                }
                _ => {
                    let Some(value) = self.facet_value(node, name, base) else { continue };
                    own.insert(name, node);
                    sound.push(node);
                    Rc::make_mut(&mut derived.facets).insert(name, value);
                }
            }
        }
        if !own.is_empty() {
            let in_force = Rc::make_mut(&mut derived.facets);
            for found in disagreements(in_force, &base.facets, &|name| own.contains_key(name)) {
                self.report.add(own[found.facet], &found.rule, found.message);
            }
        }
        if let Some(values) = &mut derived.values {
            let facets: Vec<_> = sound.iter().map(facet_at).collect();
            // Facets that contradict each other have been reported, and are left out.
            if !facets.is_empty()
                && let Ok(restricted) = values.restrict(&facets, self.context)
            {
                *values = Arc::new(restricted);
            }
            if self.patterns == Patterns::Compile && !patterns.is_empty() {
                self.apply_patterns(values, &patterns)?;
            }
            if self.patterns == Patterns::Compile {
                self.apply_assertions(values, &assertions);
            }
        }
        Ok(derived)
    }

    /// Says whether the enumerated value is to be part of the type.
    fn check_enumerated(&mut self, node: Node<'s>, text: &str, base: &Simple) -> bool {
        const RULE: &str = "enumeration-valid-restriction";
        if matches!(base.variety, Variety::Atomic("NOTATION"))
            && let Some(name) = name_in(node, "value")
            && self.model.symbols.global(Space::Notation, &name).is_none()
        {
            self.report.add(node, RULE, format!("the notation `{name}` is not declared"));
        }
        let Some(values) = base.values.as_ref().filter(|_| self.patterns == Patterns::Compile)
        else {
            return false;
        };
        let Err(cause) = values.parse(text, &node) else { return true };
        self.report.add(
            node,
            RULE,
            format!("{} is no value of the base type: {cause}", quoted(text)),
        );
        false
    }

    /// The value of the facet `name` at `node`, if `base` allows it.
    fn facet_value(
        &mut self,
        node: Node<'s>,
        name: &'static str,
        base: &Simple,
    ) -> Option<FacetValue> {
        let rule = format!("{name}-valid-restriction");
        let text = node.get("value")?;
        let is_fixed = is_set(node, "fixed");
        let inherited = base.facets.get(name);
        let new = match name {
            "whiteSpace" | "explicitTimezone" => keyword(text, is_fixed),
            _ if BOUNDS.contains(&name) => match self.bound(text, name, base)? {
                Ok(value) => FacetValue { value, text: text.into(), is_fixed },
                Err(cause) => {
                    self.report.add(
                        node,
                        &rule,
                        format!("{} is no value of the base type: {cause}", quoted(text)),
                    );
                    return None;
                }
            },
            _ => FacetValue::count(text, is_fixed)?,
        };
        let Some(old) = inherited else { return Some(new) };
        if old.is_fixed && new.value != old.value {
            self.report.add(node, &rule, format!("the base type fixes `{name}` at {}", old.text));
            return None;
        }
        if widens(name, &new, old) {
            self.report.add(
                node,
                &rule,
                format!("`{name}` {text} does not restrict the {} of the base type", old.text),
            );
            return None;
        }
        Some(FacetValue { is_fixed: is_fixed || old.is_fixed, ..new })
    }

    /// The value of a bound, which must be one of `base`, or why it is none.
    fn bound(&self, text: &str, name: &str, base: &Simple) -> Option<Result<Value, String>> {
        // An exclusive bound is no value of its own type, and may still be repeated.
        if let Variety::Atomic(primitive) = base.variety
            && let Some(inherited) = base.facets.get(name)
            && let Some(value) =
                SimpleType::builtin_in(primitive, self.report.version)?.value_of(text, &())
            && value == inherited.value
        {
            return Some(Ok(value));
        }
        Some(base.values.as_ref()?.parse(text, &()))
    }

    /// Restricts `values` by the `assertions` of one step.
    fn apply_assertions(&self, values: &mut Arc<SimpleType>, assertions: &[Node<'s>]) {
        for &node in assertions {
            // A test that cannot be read is an unknown part, and lets every value pass.
            if let Ok(facet) = assertion_facet(node, self.context) {
                Arc::make_mut(values).facets.assertions.push(Arc::new(facet));
            }
        }
    }

    /// Restricts `values` by the `patterns` of one step, and reports those that cannot be read.
    fn apply_patterns(
        &mut self,
        values: &mut Arc<SimpleType>,
        patterns: &[Node<'s>],
    ) -> Result<(), Error> {
        let facets: Vec<_> = patterns.iter().map(facet_at).collect();
        if let Ok(restricted) = values.restrict(&facets, self.context) {
            *values = Arc::new(restricted);
            return Ok(());
        }
        for (facet, &node) in facets.into_iter().zip(patterns) {
            match values.restrict(&[facet], self.context) {
                Err(Error::Input(error)) => self.report.add(node, "regex", error.message()),
                // A pattern that is only too large for its automaton is well-formed.
                Err(Error::Limit(error)) if error.limit() != Limit::States => {
                    return Err(error.at(node.element.location()).into());
                }
                _ => {}
            }
        }
        Ok(())
    }
}
