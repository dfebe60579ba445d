//! Particles and model groups, which become regular expressions (part 1, 3.7 to 3.9).
//!
//! A particle is an element, a wildcard or a group, with bounds on how often it occurs. The bounds
//! stay counters and `all` stays an interleave, so an expression is no larger than its source once
//! the references to groups are replaced by copies.

use tree_core::automata::Regex;
use tree_core::{Error, InputError};

use super::compiler::Compiler;
use super::properties::Occurrences;
use super::wildcards::wildcard;
use crate::shape::Wildcard;
use crate::xsd::components::{Term, WildcardId};
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

/// The elements that can be the whole content model of a type or of a named group.
pub(super) const PARTICLES: &[&str] = &["group", "all", "choice", "sequence"];

/// Whether a content model is written so as to hold nothing, which also rules out white space
/// (part 1, 3.4.2, rule 2.1 for complex content).
pub(super) fn is_explicitly_empty(particle: Node<'_>) -> Result<bool, InputError> {
    let occurrences = Occurrences::of(particle)?;
    if occurrences.is_never() {
        return Ok(true);
    }
    let is_childless = particle.children().next().is_none();
    Ok(match particle.kind() {
        "group" => false,
        // A required choice among nothing cannot be met at all.
        "choice" => is_childless && occurrences.min == 0,
        _ => is_childless,
    })
}

impl<'s> Compiler<'s> {
    /// The content of the global `group` at `node`.
    pub(super) fn model_group(&mut self, node: Node<'s>) -> Result<Regex<Term>, Error> {
        if let Some(known) = self.model_groups.get(&node.key()) {
            return Ok(known.clone());
        }
        let body = node.child(PARTICLES).ok_or_else(|| node.error("this `group` is empty"))?;
        let regex = self.without_cycles(node, |this| this.particle(body))?;
        self.model_groups.insert(node.key(), regex.clone());
        Ok(regex)
    }

    /// The expression for the particle at `node`, with its bounds.
    pub(super) fn particle(&mut self, node: Node<'s>) -> Result<Regex<Term>, Error> {
        let occurrences = Occurrences::of(node)?;
        let once = match node.kind() {
            "any" => Regex::symbol(self.wildcard_term(wildcard(node)?)),
            "element" => Regex::symbol(self.element_term(node)?),
            "group" => self.group_reference(node)?,
            "all" => Regex::interleave(self.child_particles(node)?),
            "choice" => Regex::choice(self.child_particles(node)?),
            _ => Regex::sequence(self.child_particles(node)?),
        };
        Ok(once.repeat(occurrences.min, occurrences.max))
    }

    /// The `all` that the particle at `node` is or refers to, without its `minOccurs`.
    pub(super) fn all_group(&mut self, node: Node<'s>) -> Result<Option<Regex<Term>>, Error> {
        let mut body = Some(node);
        if node.kind() == "group" {
            let name = node.required_reference("ref")?;
            body = self.globals.find(Space::Group, &name, node)?.child(PARTICLES);
        }
        match body {
            Some(all) if all.kind() == "all" => {
                Ok(Some(Regex::interleave(self.child_particles(all)?)))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn wildcard_term(&mut self, wildcard: Wildcard) -> Term {
        let (index, _) = self.out.wildcards.insert_full(wildcard);
        Term::Any(WildcardId::new(index))
    }

    /// The declaration that the local `element` at `node` is or refers to.
    fn element_term(&mut self, node: Node<'s>) -> Result<Term, Error> {
        let declaration = match node.reference("ref")? {
            Some(name) => self.globals.find(Space::Element, &name, node)?,
            None => node,
        };
        Ok(Term::Element(self.element(declaration)?))
    }

    /// A copy of the group that `node` refers to.
    fn group_reference(&mut self, node: Node<'s>) -> Result<Regex<Term>, Error> {
        let name = node.required_reference("ref")?;
        let group = self.globals.find(Space::Group, &name, node)?;
        let regex = self.model_group(group)?;
        self.count_copy(&regex, node)?;
        Ok(regex)
    }

    /// The particles in an `all`, a `choice` or a `sequence`.
    fn child_particles(&mut self, node: Node<'s>) -> Result<Vec<Regex<Term>>, Error> {
        let mut particles = Vec::new();
        for child in node.children() {
            let particle = self.without_cycles(child, |this| this.particle(child))?;
            // A particle that may not occur is none at all, so it is no empty branch of a choice.
            if !Occurrences::of(child)?.is_never() {
                particles.push(particle);
            }
        }
        Ok(particles)
    }
}
