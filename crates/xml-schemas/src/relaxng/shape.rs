//! The attributes and text of an element, where they are independent as in a DTD or an XSD.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::Context;

use super::RelaxNg;
use super::ast::Operator;
use super::name_class::NameClass;
use super::pattern::{Kind, Pattern, PatternId};
use crate::format::Profile;
use crate::names::expand;
use crate::shape::{Attribute, Process, Shape, Text, Wildcard};
use crate::values::{Facet, SimpleType, Variety};

impl RelaxNg {
    /// The names of the element pattern of `ty`, if they are one wildcard of whole namespaces.
    pub(crate) fn element_wildcard(&self, ty: TypeId) -> Option<Wildcard> {
        match self.grammar.element_names(self.elements[ty.index()]) {
            class @ NameClass::Wildcard { .. } => wildcard(class).ok(),
            _ => None,
        }
    }

    /// The shape of an element with this content, widened where a part does not fit one.
    pub(super) fn summary(&self, content: PatternId, context: &Context) -> Profile {
        let patterns = &self.grammar.patterns;
        let (mut attributes, mut shape, mut dependencies) =
            (Vec::new(), Shape::new(Arc::default(), Text::Blank), Vec::new());
        // Each part comes with whether a sequence puts elements beside it.
        let mut pending = vec![(content, false)];
        while let Some((part, is_placed)) = pending.pop() {
            match patterns.get(part) {
                _ if !patterns.has(part, Kind::Attribute) && !patterns.has(part, Kind::String) => {}
                Pattern::Joined(operator @ (Operator::Group | Operator::Interleave), operands) => {
                    let beside = |id| {
                        operands
                            .iter()
                            .any(|&other| other != id && patterns.has(other, Kind::Element))
                    };
                    let placed =
                        |&id| (id, is_placed || *operator == Operator::Group && beside(id));
                    pending.extend(operands.iter().rev().map(placed));
                }
                _ => {
                    if let Err(reason) =
                        self.add_part((part, is_placed), &mut attributes, &mut shape, context)
                    {
                        // Where the part stands matters for text, and for a name that other parts have too.
                        let is_among_children = is_placed && patterns.has(part, Kind::String)
                            || self.shares_names(part, content);
                        dependencies.push((
                            reason,
                            self.signature(if is_among_children { content } else { part }),
                        ));
                        self.add_loosely(part, &mut attributes, &mut shape, context);
                    }
                }
            }
        }
        Profile {
            shape: Shape { attributes: attributes.into(), ..shape },
            constraints: Vec::new(),
            dependencies,
        }
    }

    /// Adds what `part` allows, or tells why no shape has just that.
    fn add_part(
        &self,
        (part, is_placed): (PatternId, bool),
        attributes: &mut Vec<Attribute>,
        shape: &mut Shape,
        context: &Context,
    ) -> Result<(), String> {
        let (patterns, (inner, is_optional)) = (&self.grammar.patterns, self.without_option(part));
        let has = |id, kind| patterns.has(id, kind);
        match patterns.get(inner) {
            Pattern::Attribute(names, value) => {
                let NameClass::Name { namespace, local } = self.grammar.names(*names) else {
                    return Err("one attribute has a choice of names".into());
                };
                let (name, simple) = (expand(namespace, local), self.simple_type(*value, context)?);
                attributes.push(Attribute {
                    name,
                    simple,
                    is_required: !is_optional,
                    preset: None,
                    place: None,
                });
            }
            Pattern::OneOrMore(item) if is_optional => {
                let items = match patterns.get(*item) {
                    Pattern::Joined(Operator::Choice, items) => items.to_vec(),
                    _ => vec![*item],
                };
                for &item in &items {
                    match *patterns.get(item) {
                        Pattern::Attribute(names, PatternId::TEXT)
                            if shape.any_attribute.is_none() =>
                        {
                            shape.any_attribute = Some(wildcard(self.grammar.names(names))?);
                        }
                        Pattern::Text
                            if !is_placed && !items.iter().any(|&i| self.is_sequence(i)) =>
                        {
                            shape.text = Text::Mixed
                        }
                        _ if has(item, Kind::Attribute) || has(item, Kind::String) => {
                            return Err(
                                "attributes or text are repeated along with other things".into()
                            );
                        }
                        _ => {}
                    }
                }
            }
            _ if has(part, Kind::Attribute) => {
                return Err("an attribute depends on other attributes or on the content".into());
            }
            Pattern::Text if !is_placed => shape.text = Text::Mixed,
            _ if is_placed || has(part, Kind::Element) => {
                return Err("text depends on the children".into());
            }
            _ => shape.text = Text::Value(self.simple_type(part, context)?),
        }
        Ok(())
    }

    /// Adds each attribute in `part` as an optional one, and any text if it has some.
    fn add_loosely(
        &self,
        part: PatternId,
        attributes: &mut Vec<Attribute>,
        shape: &mut Shape,
        context: &Context,
    ) {
        match self.grammar.patterns.get(part) {
            Pattern::Joined(_, operands) => operands
                .iter()
                .for_each(|&operand| self.add_loosely(operand, attributes, shape, context)),
            Pattern::OneOrMore(inner) => self.add_loosely(*inner, attributes, shape, context),
            Pattern::Text | Pattern::Data { .. } | Pattern::List(_) => shape.text = Text::Mixed,
            Pattern::Attribute(names, value) => {
                let simple = self
                    .simple_type(*value, context)
                    .unwrap_or_else(|_| Arc::new(SimpleType::string()));
                for name in self.grammar.names(*names).samples() {
                    match attributes.iter_mut().find(|known| known.name == name) {
                        Some(known) => {
                            known.simple = Arc::new(SimpleType::union(vec![
                                known.simple.clone(),
                                simple.clone(),
                            ]))
                        }
                        None => attributes.push(Attribute {
                            name,
                            simple: simple.clone(),
                            is_required: false,
                            preset: None,
                            place: None,
                        }),
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether an element of `part` could also match elsewhere in `content`.
    fn shares_names(&self, part: PatternId, content: PatternId) -> bool {
        let own = self.child_names(part);
        let is_shared = |names: &&NameClass| own.iter().any(|own| own.overlaps(names));
        !own.is_empty()
            && self.child_names(content).into_iter().filter(is_shared).count() > own.len()
    }

    /// Those of each element pattern in `id`, as often as it is written.
    fn child_names(&self, id: PatternId) -> Vec<&NameClass> {
        match self.grammar.patterns.get(id) {
            Pattern::Element(element) => vec![self.grammar.element_names(*element)],
            Pattern::OneOrMore(inner) => self.child_names(*inner),
            Pattern::Joined(_, operands) => {
                operands.iter().flat_map(|&operand| self.child_names(operand)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn is_sequence(&self, id: PatternId) -> bool {
        matches!(self.grammar.patterns.get(id), Pattern::Joined(..))
    }

    /// The `p` of `p?`, and whether it was one.
    fn without_option(&self, id: PatternId) -> (PatternId, bool) {
        match self.grammar.patterns.get(id) {
            Pattern::Joined(Operator::Choice, choices) => match choices[..] {
                [inner, PatternId::EMPTY] | [PatternId::EMPTY, inner] => (inner, true),
                _ => (id, false),
            },
            _ => (id, false),
        }
    }

    fn simple_type(&self, id: PatternId, context: &Context) -> Result<Arc<SimpleType>, String> {
        let restricted = |base: SimpleType, name, value| {
            base.restrict(&[Facet { name, value, namespaces: &() }], context)
                .map_err(|error| error.to_string())
        };
        Ok(Arc::new(match *self.grammar.patterns.get(id) {
            Pattern::Text => SimpleType::string(),
            Pattern::Empty => restricted(SimpleType::string(), "pattern", "\\s*")?,
            Pattern::Data { data, except: PatternId::NOT_ALLOWED } => {
                return Ok(self.grammar.datatypes[data.index()].clone());
            }
            Pattern::Joined(Operator::Choice, ref choices) => SimpleType::union(
                choices
                    .iter()
                    .map(|&id| self.simple_type(id, context))
                    .collect::<Result<_, _>>()?,
            ),
            Pattern::List(items) => {
                let (items, is_optional) = self.without_option(items);
                let Pattern::OneOrMore(item) = *self.grammar.patterns.get(items) else {
                    return Err("a list has items of several kinds".into());
                };
                let item = self.simple_type(item, context)?;
                if has_list(&item) {
                    return Err("a list has lists as its items".into());
                }
                let list = SimpleType::list(item);
                if is_optional { list } else { restricted(list, "minLength", "1")? }
            }
            _ => return Err("a value has an exception or several parts".into()),
        }))
    }
}

fn has_list(simple: &SimpleType) -> bool {
    match &simple.variety {
        Variety::Atomic(_) => false,
        Variety::List(_) => true,
        Variety::Union(members) => members.iter().any(|member| has_list(member)),
    }
}

/// The namespaces that `class` has whole, if it has nothing else.
fn wildcard(class: &NameClass) -> Result<Wildcard, String> {
    let whole = |class: &NameClass| match class {
        NameClass::Wildcard { namespace: Some(uri), except } if except.is_empty() => {
            Ok(uri.clone())
        }
        _ => Err("an attribute wildcard lists single names".to_owned()),
    };
    let (is_negated, listed) = match class {
        NameClass::Wildcard { namespace: None, except } => (true, &except[..]),
        _ => (false, std::slice::from_ref(class)),
    };
    let uris =
        listed.iter().flat_map(NameClass::alternatives).map(whole).collect::<Result<_, _>>()?;
    Ok(Wildcard { is_negated, uris, process: Process::Skip })
}
