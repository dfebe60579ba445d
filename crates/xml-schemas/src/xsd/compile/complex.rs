//! Complex type definitions (part 1, 3.4.2).
//!
//! Every complex type is an extension or a restriction of a base. An extension appends its children
//! to those of the base, and a restriction states all its children anew. Both inherit attributes.
//! It is not checked that a restriction allows no more than its base does.

use std::sync::Arc;

use tree_core::automata::Regex;
use tree_core::{Error, IndexMap, InputError};

use super::compiler::{AttributeSet, Compiler};
use super::particles::{PARTICLES, is_explicitly_empty};
use super::properties::{Occurrences, methods};
use super::wildcards::open_content;
use crate::shape::{Attribute, Text, Wildcard};
use crate::version::XsdVersion;
use crate::xsd::components::{ANY_TYPE, Base, Definition, Methods, Term};
use crate::xsd::sources::Node;

/// What an element of a type may hold between its tags.
struct ContentType {
    text: Text,
    children: Regex<Term>,
    /// As [`Definition::all_group`].
    all_group: Option<Regex<Term>>,
}

impl ContentType {
    fn without_children(text: Text) -> Self {
        Self { text, children: Regex::empty_word(), all_group: None }
    }
}

impl<'s> Compiler<'s> {
    /// The definition of the `complexType` at `node`, without its name.
    pub(super) fn complex_type(&mut self, node: Node<'s>) -> Result<Definition, Error> {
        let wrapper = node.child(&["simpleContent", "complexContent"]);
        // `step` is the element whose children are the particle and the attributes.
        let (step, base) = match wrapper {
            Some(wrapper) => self.derivation_step(wrapper)?,
            // The short form restricts `xs:anyType`.
            None => (node, Base { definition: ANY_TYPE, method: Methods::RESTRICTION }),
        };
        let inherited = self.base_definition(base.definition, base.method, step)?.clone();
        let is_extension = base.method == Methods::EXTENSION;

        let mut content = if wrapper.is_some_and(|wrapper| wrapper.kind() == "simpleContent") {
            self.simple_content(step, &inherited, is_extension)?
        } else {
            let own = self.own_content(step, is_mixed(node, wrapper)?)?;
            if is_extension {
                extended_content(&inherited, own, step)?
            } else {
                own.unwrap_or(ContentType::without_children(Text::Empty))
            }
        };
        self.count_copy(&content.children, node)?;
        let inherited_open_content = inherited.open_content.filter(|_| is_extension);
        let open_content = open_content(step, &content.text, inherited_open_content)?;
        if open_content.is_some() && matches!(content.text, Text::Empty) {
            content.text = Text::Blank;
        }

        let mut own_attributes = self.attribute_set(step)?;
        self.add_default_attributes(node, &mut own_attributes)?;
        let mut any_attribute = own_attributes.wildcard.take();
        if is_extension {
            any_attribute = extended_wildcard(inherited.any_attribute, any_attribute);
            // Only a restriction can take an attribute away.
            own_attributes.prohibited.clear();
        }
        Ok(Definition {
            is_abstract: node.is_set("abstract")?,
            blocked: methods(node, "block")?,
            attributes: all_attributes(&inherited.attributes, own_attributes),
            any_attribute,
            children: content.children,
            open_content,
            all_group: content.all_group,
            assertions: [inherited.assertions, self.assertions(step)?].concat(),
            ..Definition::new(content.text, Some(base))
        })
    }

    /// The `restriction` or `extension` in `wrapper`, with the base that it names.
    fn derivation_step(&mut self, wrapper: Node<'s>) -> Result<(Node<'s>, Base), InputError> {
        let Some(step) = wrapper.children().next() else {
            return Err(wrapper.error("this needs a `restriction` or an `extension`"));
        };
        let definition = self.named_type(&step.required_reference("base")?, step)?;
        let method = Methods::named(step.kind()).unwrap_or_default();
        Ok((step, Base { definition, method }))
    }

    /// The content of a type with `simpleContent`: the values of its base, or of the `simpleType`
    /// in `step`, with the facets in `step`.
    fn simple_content(
        &mut self,
        step: Node<'s>,
        base: &Definition,
        is_extension: bool,
    ) -> Result<ContentType, Error> {
        let values = match (step.child(&["simpleType"]), &base.text) {
            (Some(own), Text::Value(_) | Text::Mixed) => {
                let own = self.reserve_type(own);
                self.values_of(own, Methods::NONE, step)?
            }
            // A complex type can extend a simple one, but not restrict it.
            (None, Text::Value(values)) if is_extension || !base.is_simple => values.clone(),
            _ => {
                let message = format!("this base has no simple content for {}", step.kind());
                return Err(step.error(message).into());
            }
        };
        let values = self.with_facets(&values, step)?;
        Ok(ContentType::without_children(Text::Value(values)))
    }

    /// The complex content that `step` states itself, or `None` if it states none. The standard
    /// calls it the effective content.
    fn own_content(
        &mut self,
        step: Node<'s>,
        is_mixed: bool,
    ) -> Result<Option<ContentType>, Error> {
        let text = if is_mixed { Text::Mixed } else { Text::Blank };
        let particle = match step.child(PARTICLES) {
            Some(particle) if !is_explicitly_empty(particle)? => particle,
            _ if is_mixed => return Ok(Some(ContentType::without_children(text))),
            _ => return Ok(None),
        };
        let children = self.particle(particle)?;
        let all_group = match self.out.version {
            XsdVersion::V1_0 => None,
            XsdVersion::V1_1 => self.all_group(particle)?,
        };
        Ok(Some(ContentType { text, children, all_group }))
    }
}

/// Whether a `complexType` has mixed content. Its `complexContent`, the `wrapper`, overrides it.
fn is_mixed(complex_type: Node<'_>, wrapper: Option<Node<'_>>) -> Result<bool, InputError> {
    let inner = match wrapper {
        Some(wrapper) => wrapper.flag("mixed")?,
        None => None,
    };
    let outer = complex_type.flag("mixed")?;
    Ok(inner.or(outer).unwrap_or(false))
}

/// The content of `base`, followed by the `own` content of the extension `step`.
fn extended_content(
    base: &Definition,
    own: Option<ContentType>,
    step: Node<'_>,
) -> Result<ContentType, InputError> {
    if base.is_simple {
        return Err(step.error("complex content needs a complex base"));
    }
    let with_base_children = |text| ContentType {
        text,
        children: base.children.clone(),
        all_group: base.all_group.clone(),
    };
    let Some(own) = own else { return Ok(with_base_children(base.text.clone())) };
    match base.text {
        Text::Empty => Ok(own),
        Text::Value(_) => {
            Err(step.error("a type with simple content cannot be extended with elements"))
        }
        Text::Blank | Text::Mixed => {
            match (&base.all_group, own.all_group, step.child(PARTICLES)) {
                // In XSD 1.1 two `all` groups become one.
                (Some(first), Some(second), Some(particle)) => {
                    let joined = Regex::interleave([first.clone(), second]);
                    let Occurrences { min, max } = Occurrences::of(particle)?;
                    let children = joined.clone().repeat(min, max);
                    Ok(ContentType { text: own.text, children, all_group: Some(joined) })
                }
                (_, _, None) => Ok(with_base_children(own.text)),
                _ => {
                    let children = Regex::sequence([base.children.clone(), own.children]);
                    Ok(ContentType { text: own.text, children, all_group: None })
                }
            }
        }
    }
}

/// The attribute wildcard of an extension admits what either of the two admits.
fn extended_wildcard(inherited: Option<Wildcard>, own: Option<Wildcard>) -> Option<Wildcard> {
    match (own, inherited) {
        (Some(own), Some(inherited)) => Some(own.union(&inherited)),
        (own, inherited) => own.or(inherited),
    }
}

/// The `inherited` attributes that are not prohibited, and the `own` ones. An own one takes the
/// place of an inherited one with its name.
fn all_attributes(inherited: &[Attribute], own: AttributeSet) -> Arc<[Attribute]> {
    let mut by_name = IndexMap::default();
    for attribute in inherited {
        if !own.prohibited.contains(&attribute.name) {
            by_name.insert(attribute.name.clone(), attribute.clone());
        }
    }
    for (name, attribute_use) in own.uses {
        by_name.insert(name, attribute_use.attribute);
    }
    by_name.into_values().collect()
}
