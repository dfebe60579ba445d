//! The attributes and text of an element, where they are independent as in a DTD or an XSD.
//!
//! In RELAX NG an attribute or a text may depend on other attributes and on the children, and a
//! [`Shape`] cannot say that. So the content is taken apart at its groups and interleaves. A part
//! that a shape can hold exactly is added to it. Any other is added loosely, so that the shape allows
//! more than the pattern does, and is listed as a dependency.

use std::collections::BTreeSet;
use std::sync::Arc;

use edtd::TypeId;
use tree_core::Context;

use super::ast::Operator;
use super::grammar::Grammar;
use super::name_class::NameClass;
use super::pattern::{Kind, Pattern, PatternId};
use super::schema::RelaxNg;
use crate::format::Profile;
use crate::names::expand;
use crate::shape::{Attribute, Process, Shape, Text, Wildcard};
use crate::values::{Facet, SimpleType, Variety};

/// A piece of an element's content that has attributes or text, and is no group or interleave.
#[derive(Clone, Copy)]
struct Part {
    pattern: PatternId,
    /// Whether a group puts elements before or after it.
    is_among_children: bool,
}

impl RelaxNg {
    /// The names of the element pattern of `ty`, if they are one wildcard of whole namespaces.
    pub(crate) fn element_wildcard(&self, ty: TypeId) -> Option<Wildcard> {
        match self.names_of(ty) {
            class @ NameClass::Wildcard { .. } => whole_namespaces(class),
            _ => None,
        }
    }

    /// The shape of an element with this content, widened where a part does not fit one.
    pub(super) fn profile_of(&self, content: PatternId, context: &Context) -> Profile {
        let grammar = &*self.grammar;
        let mut builder = ShapeBuilder {
            grammar,
            context,
            attributes: Vec::new(),
            any_attribute: None,
            text: Text::Blank,
        };
        let mut dependencies = Vec::new();
        for part in parts(grammar, content) {
            let Err(reason) = builder.add_exactly(part) else { continue };
            // Where the part stands matters for text, and for a name that other parts have too.
            let has_placed_text =
                part.is_among_children && grammar.patterns.has(part.pattern, Kind::String);
            let place_matters = has_placed_text || shares_names(grammar, part.pattern, content);
            let compared = if place_matters { content } else { part.pattern };
            dependencies.push((reason, self.signature(compared)));
            builder.add_loosely(part.pattern);
        }
        let mut shape = Shape::new(builder.attributes.into(), builder.text);
        shape.any_attribute = builder.any_attribute;
        Profile { shape, constraints: Vec::new(), dependencies }
    }
}

/// The parts of `content`, in order.
fn parts(grammar: &Grammar, content: PatternId) -> Vec<Part> {
    let patterns = &grammar.patterns;
    let mut parts = Vec::new();
    let mut pending = vec![Part { pattern: content, is_among_children: false }];
    while let Some(part) = pending.pop() {
        if !patterns.has_attributes_or_text(part.pattern) {
            continue;
        }
        let Pattern::Joined(operator @ (Operator::Group | Operator::Interleave), operands) =
            patterns.get(part.pattern)
        else {
            parts.push(part);
            continue;
        };
        for &operand in operands.iter().rev() {
            let is_sibling_with_elements =
                |&other: &PatternId| other != operand && patterns.has(other, Kind::Element);
            let is_among_children = part.is_among_children
                || (*operator == Operator::Group && operands.iter().any(is_sibling_with_elements));
            pending.push(Part { pattern: operand, is_among_children });
        }
    }
    parts
}

/// A shape in the making.
struct ShapeBuilder<'a> {
    grammar: &'a Grammar,
    context: &'a Context,
    attributes: Vec<Attribute>,
    any_attribute: Option<Wildcard>,
    text: Text,
}

impl ShapeBuilder<'_> {
    /// Adds what `part` allows, or tells why no shape has just that.
    fn add_exactly(&mut self, part: Part) -> Result<(), String> {
        let patterns = &self.grammar.patterns;
        let optional = inside_optional(self.grammar, part.pattern);
        match *patterns.get(optional.unwrap_or(part.pattern)) {
            Pattern::Attribute(names, value) => {
                let NameClass::Name { namespace, local } = self.grammar.names(names) else {
                    return Err("one attribute has a choice of names".into());
                };
                let simple = self.simple_type(value)?;
                let mut attribute = Attribute::optional(expand(namespace, local), simple);
                attribute.is_required = optional.is_none();
                self.attributes.push(attribute);
            }
            Pattern::OneOrMore(item) if optional.is_some() => self.add_zero_or_more(item, part)?,
            _ if patterns.has(part.pattern, Kind::Attribute) => {
                return Err("an attribute depends on other attributes or on the content".into());
            }
            Pattern::Text if !part.is_among_children => self.text = Text::Mixed,
            _ if part.is_among_children || patterns.has(part.pattern, Kind::Element) => {
                return Err("text depends on the children".into());
            }
            _ => self.text = Text::Value(self.simple_type(part.pattern)?),
        }
        Ok(())
    }

    /// Adds the `part` that is `item*`. It fits if it is a choice of an attribute wildcard, of text
    /// that may stand anywhere, and of elements.
    fn add_zero_or_more(&mut self, item: PatternId, part: Part) -> Result<(), String> {
        let patterns = &self.grammar.patterns;
        let choices = match patterns.get(item) {
            Pattern::Joined(Operator::Choice, choices) => &choices[..],
            _ => &[item],
        };
        // Text cannot stand between the children of a group that is one of the choices.
        let has_group = choices.iter().any(|&id| matches!(patterns.get(id), Pattern::Joined(..)));
        for &choice in choices {
            match *patterns.get(choice) {
                Pattern::Attribute(names, PatternId::TEXT) if self.any_attribute.is_none() => {
                    let Some(wildcard) = whole_namespaces(self.grammar.names(names)) else {
                        return Err("an attribute wildcard lists single names".into());
                    };
                    self.any_attribute = Some(wildcard);
                }
                Pattern::Text if !part.is_among_children && !has_group => self.text = Text::Mixed,
                _ if patterns.has_attributes_or_text(choice) => {
                    return Err("attributes or text are repeated along with other things".into());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds each attribute in the pattern as an optional one, and any text if it has some.
    fn add_loosely(&mut self, id: PatternId) {
        let grammar = self.grammar;
        match grammar.patterns.get(id) {
            Pattern::Joined(_, operands) => {
                for &operand in operands.iter() {
                    self.add_loosely(operand);
                }
            }
            Pattern::OneOrMore(inner) => self.add_loosely(*inner),
            Pattern::Text | Pattern::Data { .. } | Pattern::List(_) => self.text = Text::Mixed,
            Pattern::Attribute(names, value) => {
                let simple =
                    self.simple_type(*value).unwrap_or_else(|_| Arc::new(SimpleType::string()));
                for name in grammar.names(*names).samples() {
                    self.allow_values(name, simple.clone());
                }
            }
            Pattern::NotAllowed | Pattern::Empty | Pattern::Element(_) => {}
        }
    }

    /// Lets the attribute `name` have the values of `simple`, besides any that it has already.
    fn allow_values(&mut self, name: String, simple: Arc<SimpleType>) {
        if let Some(known) = self.attributes.iter_mut().find(|known| known.name == name) {
            known.simple = Arc::new(SimpleType::union(vec![known.simple.clone(), simple]));
        } else {
            self.attributes.push(Attribute::optional(name, simple));
        }
    }

    /// The simple type of just the strings that match the pattern, or why there is none.
    fn simple_type(&self, id: PatternId) -> Result<Arc<SimpleType>, String> {
        let simple = match *self.grammar.patterns.get(id) {
            Pattern::Data { data, except: PatternId::NOT_ALLOWED } => {
                return Ok(self.grammar.datatypes[data.index()].clone());
            }
            Pattern::Text => SimpleType::string(),
            Pattern::Empty => self.restricted(&SimpleType::string(), "pattern", "\\s*")?,
            Pattern::Joined(Operator::Choice, ref choices) => {
                let mut members = Vec::new();
                for &choice in choices.iter() {
                    members.push(self.simple_type(choice)?);
                }
                SimpleType::union(members)
            }
            Pattern::List(items) => self.list_type(items)?,
            _ => return Err("a value has an exception or several parts".into()),
        };
        Ok(Arc::new(simple))
    }

    /// The type of a `list` around `items`, if those are `item+` or `item*`.
    fn list_type(&self, items: PatternId) -> Result<SimpleType, String> {
        let optional = inside_optional(self.grammar, items);
        let Pattern::OneOrMore(item) = *self.grammar.patterns.get(optional.unwrap_or(items)) else {
            return Err("a list has items of several kinds".into());
        };
        let item = self.simple_type(item)?;
        if has_list(&item) {
            return Err("a list has lists as its items".into());
        }
        let list = SimpleType::list(item);
        if optional.is_some() { Ok(list) } else { self.restricted(&list, "minLength", "1") }
    }

    fn restricted(&self, base: &SimpleType, name: &str, value: &str) -> Result<SimpleType, String> {
        let facet = Facet { name, value, namespaces: &() };
        base.restrict(&[facet], self.context).map_err(|error| error.to_string())
    }
}

/// The `p` of a pattern that is `p?`.
fn inside_optional(grammar: &Grammar, id: PatternId) -> Option<PatternId> {
    let Pattern::Joined(Operator::Choice, choices) = grammar.patterns.get(id) else { return None };
    match choices[..] {
        [inner, PatternId::EMPTY] | [PatternId::EMPTY, inner] => Some(inner),
        _ => None,
    }
}

/// Whether an element of `part` could also match elsewhere in `content`.
fn shares_names(grammar: &Grammar, part: PatternId, content: PatternId) -> bool {
    let own = child_names(grammar, part);
    if own.is_empty() {
        return false;
    }
    let mut overlapping = child_names(grammar, content);
    overlapping.retain(|names| own.iter().any(|own| own.overlaps(names)));
    // The part is in the content, and each of its own classes overlaps itself.
    overlapping.len() > own.len()
}

/// The name class of each element pattern in `id`, as often as it is written.
fn child_names(grammar: &Grammar, id: PatternId) -> Vec<&NameClass> {
    match grammar.patterns.get(id) {
        Pattern::Element(element) => vec![grammar.element_names(*element)],
        Pattern::OneOrMore(inner) => child_names(grammar, *inner),
        Pattern::Joined(_, operands) => {
            operands.iter().flat_map(|&operand| child_names(grammar, operand)).collect()
        }
        _ => Vec::new(),
    }
}

fn has_list(simple: &SimpleType) -> bool {
    match &simple.variety {
        Variety::Atomic(_) => false,
        Variety::List(_) => true,
        Variety::Union(members) => members.iter().any(|member| has_list(member)),
    }
}

/// `class` as a wildcard, if it has each namespace either whole or not at all.
fn whole_namespaces(class: &NameClass) -> Option<Wildcard> {
    let (is_negated, listed) = match class {
        NameClass::Wildcard { namespace: None, except } => (true, &except[..]),
        _ => (false, std::slice::from_ref(class)),
    };
    let mut uris = BTreeSet::new();
    for alternative in listed.iter().flat_map(NameClass::alternatives) {
        match alternative {
            NameClass::Wildcard { namespace: Some(uri), except } if except.is_empty() => {
                uris.insert(uri.clone());
            }
            _ => return None,
        }
    }
    Some(Wildcard::new(is_negated, uris, Process::Skip))
}
