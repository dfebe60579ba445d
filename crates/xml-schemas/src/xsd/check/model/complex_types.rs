//! Complex type definitions (part 1, 3.4.2), with the constraints on extending them.

use std::rc::Rc;

use tree_core::Error;

use super::builder::Builder;
use super::components::{
    AttributeSet, Complex, Compositor, Content, ElementContent, Group, Kind, OpenContent, Particle,
    Term, Type, TypeId,
};
use super::particles::ALL_LIMITED;
use super::properties::{Occurs, is_set};
use super::wildcard::Wildcard;
use crate::xsd::check::symbols::name_in;
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

/// A sequence of `particles` that are no groups.
fn flat_sequence<'s>(node: Option<Node<'s>>, particles: Vec<Particle<'s>>) -> Particle<'s> {
    let group = Group::new(Compositor::Sequence, particles);
    Particle { node, occurs: Occurs::ONCE, term: Term::Group(Rc::new(group)) }
}

/// Content with no declared children.
fn childless(node: Node<'_>, is_mixed: bool) -> ElementContent<'_> {
    ElementContent { particle: flat_sequence(Some(node), Vec::new()), is_mixed, open: None }
}

impl<'s> Builder<'s, '_> {
    pub(super) fn add_any_type(&mut self) {
        let wildcard = Rc::new(Wildcard::anything());
        let any =
            Particle { node: None, occurs: Occurs::ANY, term: Term::Wildcard(wildcard.clone()) };
        let content =
            ElementContent { particle: flat_sequence(None, vec![any]), is_mixed: true, open: None };
        let attributes = AttributeSet { wildcard: Some(wildcard), ..AttributeSet::default() };
        let kind =
            Kind::Complex(Rc::new(Complex { content: Content::Elements(content), attributes }));
        let id = self.add_type(Type {
            name: Some("anyType"),
            kind,
            ..Type::restricting(TypeId::ANY_TYPE)
        });
        self.built_in_types.insert("anyType", id);
    }

    /// Gives `ty`, which `node` defines, its base, its content and its attributes.
    pub(super) fn complete_complex_type(
        &mut self,
        node: Node<'s>,
        ty: &mut Type<'s>,
    ) -> Result<(), Error> {
        let holder = node.child(&["simpleContent", "complexContent"]);
        // A type that names no base restricts `anyType`, and is its own step of derivation.
        let mut step = node;
        ty.base = TypeId::ANY_TYPE;
        if let Some(holder) = holder {
            let Some(written) = holder.child(&["restriction", "extension"]) else { return Ok(()) };
            step = written;
            ty.base =
                name_in(step, "base").map_or(TypeId::UNKNOWN, |name| self.type_named(&name, step));
        }
        let is_extension = step.kind() == "extension";
        if is_extension {
            ty.method = Methods::EXTENSION;
        }
        let base = self.model.ty(ty.base).clone();
        if base.finals.meets(ty.method) {
            let rule =
                if is_extension { "cos-ct-extends.1.1" } else { "derivation-ok-restriction.1" };
            self.report.add(step, rule, format!("{} is final for {}", base.title(), step.kind()));
        }

        let mut attributes = self.attribute_set(step, self.default_attributes(node));
        let content = match holder {
            Some(holder) if holder.kind() == "simpleContent" => {
                self.simple_content(step, ty.base)?
            }
            _ => {
                let says_mixed =
                    holder.filter(|holder| holder.get("mixed").is_some()).unwrap_or(node);
                self.complex_content(step, &base, is_set(says_mixed, "mixed"))?
            }
        };
        match &base.kind {
            Kind::Complex(base) if is_extension => {
                self.extend_attributes(step, &mut attributes, &base.attributes)
            }
            Kind::Complex(base) => self.inherit_attributes(step, &mut attributes, &base.attributes),
            Kind::Simple(_) | Kind::Unknown => {}
        }
        if let Some(content) = content {
            ty.kind = Kind::Complex(Rc::new(Complex { content, attributes }));
        }
        Ok(())
    }

    /// The attribute group that XSD 1.1 adds to the type at `node`.
    fn default_attributes(&self, node: Node<'s>) -> Option<Node<'s>> {
        if matches!(node.get("defaultAttributesApply"), Some("false" | "0")) {
            return None;
        }
        self.model.symbols.target(Space::AttributeGroup, node.schema(), "defaultAttributes")
    }

    fn extend_attributes(
        &mut self,
        step: Node<'s>,
        own: &mut AttributeSet<'s>,
        base: &AttributeSet<'s>,
    ) {
        own.is_incomplete |= base.is_incomplete;
        for (name, inherited) in &base.uses {
            if let Some(attribute) = own.uses.insert(name.clone(), inherited.clone())
                && !Rc::ptr_eq(&attribute, inherited)
            {
                let message = format!("the base type already has the attribute `{name}`");
                self.report.add(step, "ct-props-correct.4", message);
            }
        }
        let Some(inherited) = &base.wildcard else { return };
        let union =
            own.wildcard.as_ref().map_or(inherited.clone(), |own| Rc::new(own.union(inherited)));
        if !self.model.is_1_1 && !union.is_expressible_in_1_0() {
            let message =
                "XSD 1.0 cannot express the union of this attribute wildcard and that of the base";
            self.report.add(step, "cos-aw-union", message);
        }
        own.wildcard = Some(union);
    }

    /// A restriction keeps the attributes of its base that it does not mention.
    fn inherit_attributes(
        &self,
        step: Node<'s>,
        own: &mut AttributeSet<'s>,
        base: &AttributeSet<'s>,
    ) {
        own.is_incomplete |= base.is_incomplete;
        let prohibitions = step.children().filter(|child| child.get("use") == Some("prohibited"));
        let prohibited: Vec<_> =
            prohibitions.filter_map(|node| self.model.attributes.get(&node.key())).collect();
        for (name, inherited) in &base.uses {
            if !prohibited.iter().any(|attribute| attribute.name == *name) {
                own.uses.entry(name.clone()).or_insert_with(|| inherited.clone());
            }
        }
    }

    /// The content that a `step` in `simpleContent` gives, if its base allows one.
    fn simple_content(
        &mut self,
        step: Node<'s>,
        base: TypeId,
    ) -> Result<Option<Content<'s>>, Error> {
        let is_extension = step.kind() == "extension";
        let written = step.child(&["simpleType"]).map(|node| self.type_at(node));
        let text_type = match &self.model.ty(base).kind {
            Kind::Unknown => return Ok(None),
            Kind::Simple(_) if is_extension => Ok(base),
            Kind::Simple(_) => Err("is a simple type, which a complex type can only extend"),
            Kind::Complex(complex) => match &complex.content {
                Content::Simple(inherited) => Ok(written.unwrap_or(*inherited)),
                Content::Elements(content)
                    if !is_extension && content.is_mixed && content.particle.is_emptiable() =>
                {
                    written.ok_or("is mixed, so this restriction needs a `simpleType`")
                }
                _ => Err("has no simple content"),
            },
        };
        let text_type = match text_type {
            Ok(text_type) => text_type,
            Err(cause) => {
                self.report.add(
                    step,
                    "src-ct.2",
                    format!("{} {cause}", self.model.ty(base).title()),
                );
                return Ok(None);
            }
        };
        if is_extension {
            return Ok(Some(Content::Simple(text_type)));
        }
        if self.model.is_1_1 && text_type == TypeId::ANY_SIMPLE_TYPE {
            self.report.add(step, "cos-st-restricts.1", "`anySimpleType` is too general for this");
        }
        let Some(simple) = self.model.ty(text_type).simple().cloned() else { return Ok(None) };
        let kind = Kind::Simple(self.restrict(&simple, step)?);
        Ok(Some(Content::Simple(self.add_type(Type { kind, ..Type::restricting(text_type) }))))
    }

    /// The content that any other `step` gives, if its base allows one.
    fn complex_content(
        &mut self,
        step: Node<'s>,
        base: &Type<'s>,
        is_mixed: bool,
    ) -> Result<Option<Content<'s>>, Error> {
        let own = match self.explicit_particle(step)? {
            Some(particle) => Some(ElementContent { particle, is_mixed, open: None }),
            None if is_mixed => Some(childless(step, true)),
            None => None,
        };
        let Kind::Complex(complex) = &base.kind else {
            if base.simple().is_some() {
                let message =
                    format!("{} is a simple type, which has no complex content", base.title());
                self.report.add(step, "src-ct.1", message);
            }
            return Ok(None);
        };
        let inherited = if step.kind() == "extension" { &complex.content } else { &Content::Empty };
        let explicit = match (inherited, own) {
            (inherited, None) => inherited.clone(),
            (Content::Empty, Some(own)) => Content::Elements(own),
            (Content::Elements(inherited), Some(own)) => {
                Content::Elements(self.extend_content(step, inherited, own)?)
            }
            (Content::Simple(_), Some(_)) => {
                let message = format!(
                    "{} has simple content, to which no children can be added",
                    base.title()
                );
                self.report.add(step, "cos-ct-extends.1.4", message);
                return Ok(None);
            }
        };
        Ok(Some(self.with_open_content(step, explicit)))
    }

    /// The particle among the children of `step`, unless it is written as empty.
    fn explicit_particle(&mut self, step: Node<'s>) -> Result<Option<Particle<'s>>, Error> {
        let Some(node) = step.child(&["group", "all", "choice", "sequence"]) else {
            return Ok(None);
        };
        let Some(particle) = self.particle(node)? else { return Ok(None) };
        if node.kind() == "group" && particle.all_group().is_some() && particle.occurs.max > 1 {
            self.report.add(node, ALL_LIMITED, "an `all` group cannot be repeated");
        }
        let is_empty = match node.kind() {
            "group" => false,
            "choice" => node.children().next().is_none() && particle.occurs.min == 0,
            _ => node.children().next().is_none(),
        };
        Ok(if is_empty { None } else { Some(particle) })
    }

    fn extend_content(
        &mut self,
        step: Node<'s>,
        inherited: &ElementContent<'s>,
        own: ElementContent<'s>,
    ) -> Result<ElementContent<'s>, Error> {
        if own.is_mixed != inherited.is_mixed {
            let message = "an extension must be mixed if its base is, and only then";
            self.report.add(step, "cos-ct-extends.1.4.3.2.2.1", message);
        }
        let adds_nothing = own.particle.node.is_some_and(|node| node.key() == step.key());
        let mut occurs = Occurs::ONCE;
        let group = match (inherited.particle.all_group(), own.particle.all_group()) {
            _ if adds_nothing => return Ok(inherited.clone()),
            (Some(first), Some(second)) if self.model.is_1_1 => {
                occurs = own.particle.occurs;
                if occurs.min != inherited.particle.occurs.min {
                    let message =
                        "`minOccurs` differs from that of the `all` group in the base type";
                    self.report.add(step, "cos-particle-extend.3.1", message);
                }
                self.group(
                    Compositor::All,
                    [&first.particles[..], &second.particles].concat(),
                    step,
                )?
            }
            (first, second) => {
                if first.is_some() || second.is_some() {
                    self.report.add(
                        step,
                        ALL_LIMITED,
                        "this extension puts an `all` group into a sequence",
                    );
                }
                self.group(
                    Compositor::Sequence,
                    vec![inherited.particle.clone(), own.particle],
                    step,
                )?
            }
        };
        let particle = Particle { node: Some(step), occurs, term: Term::Group(group) };
        Ok(ElementContent { particle, is_mixed: own.is_mixed, open: inherited.open.clone() })
    }

    /// `content`, with the open content that `step` or its file asks for.
    fn with_open_content(&mut self, step: Node<'s>, content: Content<'s>) -> Content<'s> {
        if !self.model.is_1_1 {
            return content;
        }
        let default = step.default_open_content();
        let default = default
            .filter(|&node| !matches!(content, Content::Empty) || is_set(node, "appliesToEmpty"));
        let Some(written) = step.child(&["openContent"]).or(default) else { return content };
        let Some(any) = written.child(&["any"]) else { return content };
        let mut elements = match content {
            Content::Empty => childless(step, false),
            Content::Elements(elements) => elements,
            Content::Simple(_) => return content,
        };
        let is_suffix = written.get("mode") == Some("suffix");
        let mut wildcard = self.wildcard(any);
        if let Some(inherited) = &elements.open {
            wildcard = wildcard.union(&inherited.wildcard);
            if is_suffix && !inherited.is_suffix {
                let message = "an extension cannot turn interleaved open content into a suffix";
                self.report.add(step, "cos-ct-extends.1.4.3.2.2.3", message);
            }
        }
        elements.open = Some(OpenContent { is_suffix, wildcard: Rc::new(wildcard) });
        Content::Elements(elements)
    }
}
