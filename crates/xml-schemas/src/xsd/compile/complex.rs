//! Complex type definitions and their content models.

use tree_core::automata::Regex;
use tree_core::{Error, IndexMap, InputError};

use super::globals::Space;
use super::{Compiler, methods, wildcard};
use crate::shape::Text;
use crate::xsd::components::{ANY_TYPE, Definition, Methods, Term};
use crate::xsd::grammar::unsupported;
use crate::xsd::sources::Node;

const PARTICLES: &[&str] = &["group", "all", "choice", "sequence"];

/// `minOccurs` and `maxOccurs`. No document reaches an upper bound beyond 32 bits.
fn occurrences(node: Node<'_>) -> Result<(u32, Option<u32>), InputError> {
    let read = |attribute| match node.get(attribute).unwrap_or("1") {
        "unbounded" if attribute == "maxOccurs" => Ok(None),
        text => match text.strip_prefix('+').unwrap_or(text) {
            digits if !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()) => {
                Ok(digits.parse().ok())
            }
            _ => Err(node.error(format!("found `{text}` in `{attribute}`, expected a count"))),
        },
    };
    let (min, max) = (read("minOccurs")?.unwrap_or(u32::MAX), read("maxOccurs")?);
    if max.is_some_and(|max| max < min && max > 0) {
        return Err(node.error("`minOccurs` is greater than `maxOccurs`"));
    }
    Ok(if max == Some(0) { (0, max) } else { (min, max) })
}

/// Whether a particle is written so as to hold nothing, which also rules out white space.
fn is_void(particle: Node<'_>) -> Result<bool, InputError> {
    let (min, max) = occurrences(particle)?;
    let is_childless = particle.kind() != "group" && particle.children().next().is_none();
    Ok(max == Some(0) || is_childless && (particle.kind() != "choice" || min == 0))
}

impl<'s> Compiler<'s> {
    pub(super) fn complex_type(&mut self, node: Node<'s>) -> Result<Definition, Error> {
        let content = node.child(&["simpleContent", "complexContent"]);
        let (step, base_id, method) = match content {
            None => (node, ANY_TYPE, Methods::RESTRICTION),
            Some(content) => {
                let lacking = || content.error("this needs a `restriction` or an `extension`");
                let step = content.children().next().ok_or_else(lacking)?;
                step.require("base")?;
                let base = self.named_type(&step.reference("base")?.unwrap_or_default(), step)?;
                (step, base, Methods::named(step.kind()).unwrap_or_default())
            }
        };
        let base = self.build_on(base_id, method, step)?.clone();
        let extends = method == Methods::EXTENSION;
        let (text, children) = match content {
            Some(content) if content.kind() == "simpleContent" => {
                (self.simple_content(step, &base, extends)?, Regex::empty_word())
            }
            _ => {
                let is_mixed = content
                    .map(|own| own.flag("mixed"))
                    .transpose()?
                    .flatten()
                    .or(node.flag("mixed")?);
                self.complex_content(step, is_mixed == Some(true), extends.then_some(&base))?
            }
        };
        self.charge(&children, node)?;
        let own = self.attribute_set(step)?;
        let kept =
            base.attributes.iter().filter(|kept| extends || !own.prohibited.contains(&kept.name));
        let mut attributes: IndexMap<_, _> =
            kept.map(|kept| (kept.name.clone(), kept.clone())).collect();
        attributes.extend(own.uses.into_iter().map(|(name, (attribute, _))| (name, attribute)));
        let any_attribute = match (own.wildcard, base.any_attribute.filter(|_| extends)) {
            (Some(own), Some(inherited)) => Some(own.combine(&inherited, |a, b| a || b)),
            (own, inherited) => own.or(inherited),
        };
        Ok(Definition {
            is_abstract: node.flag("abstract")? == Some(true),
            blocked: methods(node, "block")?,
            attributes: attributes.into_values().collect(),
            any_attribute,
            children,
            ..Definition::new(text, Some((base_id, method)))
        })
    }

    fn simple_content(
        &mut self,
        step: Node<'s>,
        base: &Definition,
        extends: bool,
    ) -> Result<Text, Error> {
        let values = match (step.child(&["simpleType"]), &base.text) {
            (Some(own), Text::Value(_) | Text::Mixed) => {
                let own = self.reserve(own);
                self.simple(own, Methods::NONE, step)?
            }
            (None, Text::Value(values)) if extends || !base.is_simple => values.clone(),
            _ => {
                return Err(step
                    .error(format!("this base has no simple content for {}", step.kind()))
                    .into());
            }
        };
        Ok(Text::Value(self.restrict(&values, step)?))
    }

    fn complex_content(
        &mut self,
        step: Node<'s>,
        is_mixed: bool,
        extended: Option<&Definition>,
    ) -> Result<(Text, Regex<Term>), Error> {
        let text = if is_mixed { Text::Mixed } else { Text::Blank };
        let own = match step.child(PARTICLES) {
            Some(particle) if !is_void(particle)? => Some(self.particle(particle)?),
            _ => is_mixed.then(Regex::empty_word),
        };
        match (own, extended) {
            (_, Some(base)) if base.is_simple => {
                Err(step.error("complex content needs a complex base").into())
            }
            (None, Some(base)) => Ok((base.text.clone(), base.children.clone())),
            (None, None) => Ok((Text::Empty, Regex::empty_word())),
            (Some(own), None | Some(Definition { text: Text::Empty, .. })) => Ok((text, own)),
            (Some(_), Some(Definition { text: Text::Value(_), .. })) => Err(step
                .error("a type with simple content cannot be extended with elements")
                .into()),
            (Some(own), Some(base)) => Ok((text, Regex::sequence([base.children.clone(), own]))),
        }
    }

    pub(super) fn group(&mut self, node: Node<'s>) -> Result<Regex<Term>, Error> {
        if !self.groups.contains_key(&node.key()) {
            let body = node.child(PARTICLES).ok_or_else(|| node.error("this `group` is empty"))?;
            let regex = self.guarded(node, |this| this.particle(body))?;
            self.groups.insert(node.key(), regex);
        }
        Ok(self.groups[&node.key()].clone())
    }

    fn particle(&mut self, node: Node<'s>) -> Result<Regex<Term>, Error> {
        let (min, max) = occurrences(node)?;
        if max.is_none_or(|max| max > 1)
            && node.parent().is_some_and(|parent| parent.kind() == "all")
        {
            return Err(unsupported("a repeated element in `all`")
                .at(node.element.location())
                .into());
        }
        let once = match (node.kind(), node.reference("ref")?) {
            ("any", _) => Regex::symbol(self.wildcard_term(wildcard(node)?)),
            ("element", Some(name)) => Regex::symbol(Term::Element(
                self.element(self.globals.find(Space::Element, &name, node)?)?,
            )),
            ("element", None) => Regex::symbol(Term::Element(self.element(node)?)),
            ("group", name) => {
                node.require("ref")?;
                let group = self.group(self.globals.find(
                    Space::Group,
                    &name.unwrap_or_default(),
                    node,
                )?)?;
                self.charge(&group, node)?;
                group
            }
            (kind, _) => {
                let mut parts = Vec::new();
                for child in node.children() {
                    let part = self.guarded(child, |this| this.particle(child))?;
                    // A particle that may not occur is none at all, so it is no empty branch.
                    parts.extend((occurrences(child)?.1 != Some(0)).then_some(part));
                }
                match kind {
                    "all" => Regex::interleave(parts),
                    "choice" => Regex::choice(parts),
                    _ => Regex::sequence(parts),
                }
            }
        };
        Ok(once.repeat(min, max))
    }
}
