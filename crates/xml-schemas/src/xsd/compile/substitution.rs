//! Substitution groups (part 1, 3.3.6).
//!
//! Where a content model has a global element, the head, a document may have any element that names
//! it in `substitutionGroup`, directly or through others. Each head is replaced by the choice of
//! those, so no later stage needs to know of substitution.

use tree_core::automata::{ExprId, Regex};
use tree_core::{Error, HashMap, IndexSet, InputError, Limit};

use super::compiler::Compiler;
use super::properties::methods;
use crate::shape::Wildcard;
use crate::version::XsdVersion;
use crate::xsd::components::{Components, Definition, ElementId, Methods, NameTest, Term};
use crate::xsd::sources::Node;

/// For each head, the other elements that may stand in its place.
#[derive(Default)]
struct SubstitutionGroups(HashMap<ElementId, Vec<ElementId>>);

impl SubstitutionGroups {
    fn members(&self, head: ElementId) -> &[ElementId] {
        self.0.get(&head).map_or(&[], |members| members)
    }

    /// An upper bound on the positions of [`Self::expand`], found without making them.
    fn expanded_size(&self, children: &Regex<Term>) -> u64 {
        let mut size = 0;
        for (_, term) in children.positions(ExprId::ROOT) {
            size += 1;
            if let Term::Element(head) = term {
                size += self.members(head).len() as u64;
            }
        }
        size
    }

    /// The content model of `definition`, with each element replaced by those of its group that can take a child.
    fn expand(&self, definition: &Definition, components: &Components) -> Regex<Term> {
        let wildcards = rival_wildcards(definition, components);
        // No child is valid by an abstract declaration, but in XSD 1.1 that still keeps it from a wildcard.
        let takes_children = |&member: &ElementId| {
            !components.element(member).is_abstract
                || wildcards.iter().any(|wildcard| wildcard.admits_name(components.name(member)))
        };
        definition.children.substitute(|term| {
            let Term::Element(head) = term else { return Regex::symbol(term) };
            let group = self.members(head).iter().copied().chain([head]);
            let members = group.filter(takes_children);
            Regex::choice(members.map(|member| Regex::symbol(Term::Element(member))))
        })
    }
}

/// The wildcards of `definition` that may compete with its declarations, which only XSD 1.1 allows.
fn rival_wildcards<'c>(
    definition: &'c Definition,
    components: &'c Components,
) -> Vec<&'c Wildcard> {
    let mut wildcards = Vec::new();
    if components.version == XsdVersion::V1_0 {
        return wildcards;
    }
    if let Some(open) = &definition.open_content {
        wildcards.push(&open.wildcard);
    }
    for (_, term) in definition.children.positions(ExprId::ROOT) {
        if let Term::Any(wildcard) = term {
            wildcards.push(components.wildcard(wildcard));
        }
    }
    wildcards
}

impl Compiler<'_> {
    /// Puts in each head's place its group, and warns of the content models that are then not
    /// deterministic.
    pub(super) fn expand_substitution_groups(
        &mut self,
        warnings: &mut Vec<InputError>,
    ) -> Result<(), Error> {
        let groups = self.substitution_groups()?;
        for index in 0..self.out.definitions.len() {
            let Some(node) = self.type_sources[index].node() else { continue };
            let definition = &self.out.definitions[index];
            let size = groups.expanded_size(&definition.children);
            self.check_limit(Limit::States, size, "a content model", node)?;
            let expanded = groups.expand(definition, &self.out);
            warnings.extend(determinism_warning(&expanded, &self.out, node));
            self.count_copy(&expanded, node)?;
            self.out.definitions[index].children = expanded;
        }
        Ok(())
    }

    fn substitution_groups(&self) -> Result<SubstitutionGroups, InputError> {
        let mut groups = SubstitutionGroups::default();
        for &member in self.out.global_elements.values() {
            let own_heads = &self.element_sources[member.index()].heads;
            for &head in own_heads {
                self.check_affiliation(member, head)?;
            }
            let mut heads = IndexSet::from_iter(own_heads.iter().copied());
            let mut next = 0;
            while let Some(&head) = heads.get_index(next) {
                if may_substitute(&self.out, member, head) {
                    groups.0.entry(head).or_default().push(member);
                }
                heads.extend(&self.element_sources[head.index()].heads);
                next += 1;
            }
        }
        Ok(groups)
    }

    /// Checks that `member` may name `head`: its type must derive from that of the head, in no way
    /// that the head's `final` rules out.
    fn check_affiliation(&self, member: ElementId, head: ElementId) -> Result<(), InputError> {
        let out = &self.out;
        let finals = methods(self.element_sources[head.index()].node, "final")?;
        match out.derivation(out.element(member).definition, out.element(head).definition) {
            Some(derivation) if !derivation.used.meets(finals) => Ok(()),
            _ => Err(self.element_sources[member.index()].node.error(format!(
                "the type of this element cannot stand in for that of `{}`",
                out.name(head)
            ))),
        }
    }
}

/// Whether no `block`, of `head` or of a type on the way, keeps `member` from taking its place.
fn may_substitute(components: &Components, member: ElementId, head: ElementId) -> bool {
    let member = components.element(member);
    let head = components.element(head);
    let Some(derivation) = components.derivation(member.definition, head.definition) else {
        return false;
    };
    let blocked = head.blocked.with(derivation.blocked);
    !head.blocked.meets(Methods::SUBSTITUTION) && !derivation.used.meets(blocked)
}

/// The warning for the type at `node`, if its `children` are not deterministic.
fn determinism_warning(
    children: &Regex<Term>,
    components: &Components,
    node: Node<'_>,
) -> Option<InputError> {
    let child = match components.ambiguous_term(children)? {
        NameTest::Name(name) => format!("`{}`", components.name_text(name)),
        NameTest::Any(_) => "a wildcard".to_owned(),
    };
    let message =
        format!("this content model is not deterministic: {child} can match in two places");
    Some(node.error(message).with_kind(tree_core::ErrorKind::Ambiguity))
}
