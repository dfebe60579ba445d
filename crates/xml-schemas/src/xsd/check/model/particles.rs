//! Particles and model groups (part 1, 3.7 to 3.9).

use std::rc::Rc;

use tree_core::{Error, Limit};

use super::builder::Builder;
use super::components::{Compositor, Group, Particle, Term};
use super::order::by_dependencies;
use super::properties::Occurs;
use crate::xsd::check::symbols::Symbols;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

pub(super) const ALL_LIMITED: &str = "cos-all-limited";
const MODEL_GROUPS: [&str; 3] = ["sequence", "choice", "all"];

impl<'s> Particle<'s> {
    /// Its term, if that is an `all` group.
    pub(super) fn all_group(&self) -> Option<&Group<'s>> {
        match &self.term {
            Term::Group(group) if group.compositor == Compositor::All => Some(group),
            _ => None,
        }
    }
}

/// The named groups that `group` refers to, outside its element declarations.
fn referenced_groups<'s>(symbols: &Symbols<'s>, group: Node<'s>) -> Vec<Node<'s>> {
    let mut groups = Vec::new();
    let mut pending: Vec<_> = group.children().collect();
    while let Some(node) = pending.pop() {
        if node.kind() == "group" {
            groups.extend(symbols.target(Space::Group, node, "ref"));
        } else if MODEL_GROUPS.contains(&node.kind()) {
            pending.extend(node.children());
        }
    }
    groups
}

impl<'s> Builder<'s, '_> {
    pub(super) fn add_named_groups(&mut self) -> Result<(), Error> {
        let symbols = self.model.symbols;
        let mut groups = self.nodes_of(&["group"]);
        groups.retain(|node| node.is_global());
        let order = by_dependencies(&groups, |group| referenced_groups(symbols, group));
        for node in order.circular {
            self.report.add(node, "mg-props-correct.2", "this group holds itself");
        }
        for node in order.sorted {
            if let Some(written) = node.child(&MODEL_GROUPS) {
                let group = self.model_group(written)?;
                self.model.groups.insert(node.key(), group);
            }
        }
        Ok(())
    }

    /// The particle at `node`. There is none if it may not occur, or if `node` is something else.
    pub(super) fn particle(&mut self, node: Node<'s>) -> Result<Option<Particle<'s>>, Error> {
        let symbols = self.model.symbols;
        let term = match node.kind() {
            "element" => {
                let declaration = symbols.target(Space::Element, node, "ref").unwrap_or(node);
                self.model
                    .element_ids
                    .get(&declaration.key())
                    .map_or(Term::Unknown, |&id| Term::Element(id))
            }
            "any" => Term::Wildcard(Rc::new(self.wildcard(node))),
            "group" => {
                let named = symbols.target(Space::Group, node, "ref");
                let group = named.and_then(|named| self.model.groups.get(&named.key()));
                group.map_or(Term::Unknown, |group| Term::Group(group.clone()))
            }
            "sequence" | "choice" | "all" => Term::Group(self.model_group(node)?),
            _ => return Ok(None),
        };
        let occurs = Occurs::of(node);
        if occurs.max == 0 {
            return Ok(None);
        }
        Ok(Some(Particle { node: Some(node), occurs, term }))
    }

    fn model_group(&mut self, node: Node<'s>) -> Result<Rc<Group<'s>>, Error> {
        let compositor = match node.kind() {
            "sequence" => Compositor::Sequence,
            "choice" => Compositor::Choice,
            _ => Compositor::All,
        };
        let mut particles = Vec::new();
        for child in node.children() {
            let Some(particle) = self.particle(child)? else { continue };
            // Any other group in the wrong place is against the schema for schemas.
            if child.kind() == "group" && !matches!(particle.term, Term::Unknown) {
                match (compositor, particle.all_group()) {
                    (Compositor::All, Some(inner)) => {
                        particles.extend(inner.particles.iter().cloned());
                        self.check_limit(
                            Limit::States,
                            particles.len() as u64,
                            "a content model",
                            node,
                        )?;
                        continue;
                    }
                    (Compositor::All, None) => {
                        self.report.add(child, ALL_LIMITED, "a group in an `all` must be an `all`");
                    }
                    (_, Some(_)) => {
                        let message =
                            format!("an `all` group cannot be part of a `{}`", node.kind());
                        self.report.add(child, ALL_LIMITED, message);
                    }
                    (_, None) => {}
                }
            }
            particles.push(particle);
        }
        self.group(compositor, particles, node)
    }

    /// A group that `node` makes, if it is within the limits.
    pub(super) fn group(
        &self,
        compositor: Compositor,
        particles: Vec<Particle<'s>>,
        node: Node<'s>,
    ) -> Result<Rc<Group<'s>>, Error> {
        let group = Group::new(compositor, particles);
        self.check_limit(Limit::Nesting, group.depth, "a content model", node)?;
        self.check_limit(Limit::States, group.size, "a content model", node)?;
        Ok(Rc::new(group))
    }
}
