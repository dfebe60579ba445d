//! "Content type restricts" of XSD 1.1, where the base is an `all`.
//!
//! The automaton of an `all` has a state for each set of its members. But an `all` only counts
//! children. So if no two members compete for a name, it is enough to compare the least and the most
//! children that the restriction gives to each member of the base with that member's bounds.

use std::collections::BTreeSet;

use super::{Language, Leaf, RULE, binding_fault};
use crate::xsd::check::constraints::particle_restriction::Fault;
use crate::xsd::check::model::{Compositor, Occurs, Term};

/// An element or a wildcard of a content model.
struct Member<'m, 's> {
    occurs: Occurs,
    /// The names of the alphabet that it matches, each with the leaf that does.
    names: Vec<(String, Leaf<'m, 's>)>,
}

impl<'m, 's> Member<'m, 's> {
    fn leaf_for(&self, name: &str) -> Option<Leaf<'m, 's>> {
        self.names.iter().find(|(own, _)| own == name).map(|&(_, leaf)| leaf)
    }
}

/// A content model whose members occur independently of each other, and share no name.
pub(super) struct Members<'m, 's> {
    language: &'m Language<'m, 's>,
    members: Vec<Member<'m, 's>>,
}

impl<'m, 's> Members<'m, 's> {
    /// `None` unless `language` is such a model, and has only groups with these `compositors`.
    pub(super) fn of(
        language: &'m Language<'m, 's>,
        compositors: &[Compositor],
        alphabet: &BTreeSet<String>,
    ) -> Option<Self> {
        let model = language.model;
        let admitted_by = |wildcard| {
            let names = alphabet.iter().filter(|name| language.admits(wildcard, name));
            names.map(|name| (name.clone(), Leaf::Wildcard(wildcard))).collect()
        };
        let top = &language.content.particle;
        let mut members = Vec::new();
        let mut pending = vec![top];
        while let Some(particle) = pending.pop() {
            let occurs = particle.occurs;
            let names = match &particle.term {
                Term::Unknown => return None,
                Term::Group(group) => {
                    let is_top = std::ptr::eq(particle, top);
                    let is_once = occurs == Occurs::ONCE || (is_top && occurs.max == 1);
                    if !is_once || !compositors.contains(&group.compositor) {
                        return None;
                    }
                    pending.extend(group.particles.iter().rev());
                    continue;
                }
                _ if occurs.max == 0 => continue,
                Term::Wildcard(wildcard) => admitted_by(wildcard),
                Term::Element(head) => {
                    let ids = std::iter::once(head).chain(&model.element(*head).substitutes);
                    let elements = ids.map(|&id| model.element(id));
                    elements.map(|element| (element.name.clone(), Leaf::Element(element))).collect()
                }
            };
            members.push(Member { occurs, names });
        }
        if let Some(open) = &language.content.open {
            // Neither of these two is independent of the other members.
            if open.is_suffix || top.occurs.min == 0 {
                return None;
            }
            members.push(Member { occurs: Occurs::ANY, names: admitted_by(&open.wildcard) });
        }
        let mut seen = BTreeSet::new();
        for member in &members {
            if member.names.is_empty() || !member.names.iter().all(|(name, _)| seen.insert(name)) {
                return None;
            }
        }
        Some(Self { language, members })
    }

    /// Why these members do not restrict those of the `all` that is `base`.
    pub(super) fn fault(&self, base: &Self) -> Option<Fault> {
        for (name, leaf) in self.members.iter().flat_map(|member| &member.names) {
            let Some(base_leaf) = base.members.iter().find_map(|other| other.leaf_for(name)) else {
                let message = format!("it allows `{name}`, which the base does not");
                return Some(Fault::new(RULE, message));
            };
            if let Some(fault) = binding_fault(self.language.model, name, *leaf, base_leaf) {
                return Some(Fault { rule: RULE, ..fault });
            }
        }
        if self.is_emptiable() && !base.is_emptiable() {
            return Some(Fault::new(RULE, "it may end after (), where the base may not"));
        }
        if self.members.is_empty() {
            return None;
        }
        for member in &base.members {
            let given = self.children_given_to(member);
            let excess = if given.min < member.occurs.min {
                "fewer"
            } else if given.max > member.occurs.max {
                "more"
            } else {
                continue;
            };
            let (name, _) = &member.names[0];
            return Some(Fault::new(RULE, format!("it allows {excess} `{name}` than the base")));
        }
        None
    }

    fn is_emptiable(&self) -> bool {
        self.language.content.particle.is_emptiable()
    }

    /// How many children `taker` can get of an element that has at least one.
    fn children_given_to(&self, taker: &Member<'m, 's>) -> Occurs {
        let mut given = Occurs { min: 0, max: 0 };
        let mut takes_every_child = true;
        for Member { occurs, names } in &self.members {
            let taken = names.iter().filter(|(name, _)| taker.leaf_for(name).is_some()).count();
            if taken > 0 {
                given.max = given.max.saturating_add(occurs.max);
            }
            if taken == names.len() {
                given.min = given.min.saturating_add(occurs.min);
            } else {
                takes_every_child = false;
            }
        }
        if takes_every_child {
            given.min = given.min.max(1);
        }
        given
    }
}
