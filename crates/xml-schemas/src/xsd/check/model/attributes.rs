//! Attribute declarations, uses and groups (part 1, 3.2, 3.5 and 3.6).

use std::rc::Rc;

use tree_core::HashSet;

use super::builder::Builder;
use super::components::{AttributeSet, AttributeUse, TypeId};
use super::order::by_dependencies;
use super::properties::{Preset, declared_name, is_set};
use super::wildcard::Wildcard;
use crate::names::{XSI, split};
use crate::xsd::check::symbols::name_in;
use crate::xsd::sources::{Node, NodeKey};
use crate::xsd::symbol_table::Space;

impl AttributeSet<'_> {
    /// Intersects its wildcard with another. The first one says how attributes are processed.
    fn narrow_wildcard(&mut self, other: Rc<Wildcard>) {
        self.wildcard = match &self.wildcard {
            Some(own) => Some(Rc::new(own.intersection(&other))),
            None => Some(other),
        };
    }
}

impl<'s> Builder<'s, '_> {
    pub(super) fn add_attributes(&mut self) {
        for node in self.nodes_of(&["attribute"]) {
            if let Some(attribute) = self.attribute(node) {
                self.model.attributes.insert(node.key(), Rc::new(attribute));
            }
        }
    }

    fn attribute(&self, node: Node<'s>) -> Option<AttributeUse<'s>> {
        let symbols = self.model.symbols;
        let referenced = symbols.target(Space::Attribute, node, "ref");
        let name = name_in(node, "ref").or_else(|| declared_name(node))?;
        let ty = match referenced {
            None if node.get("ref").is_some() && split(&name).0 == XSI => TypeId::ANY_SIMPLE_TYPE,
            None if node.get("ref").is_some() => TypeId::UNKNOWN,
            _ => {
                self.type_of(referenced.unwrap_or(node), "type").unwrap_or(TypeId::ANY_SIMPLE_TYPE)
            }
        };
        let says_inheritable =
            referenced.filter(|_| node.get("inheritable").is_none()).unwrap_or(node);
        Some(AttributeUse {
            node,
            name: name.into(),
            ty,
            is_required: node.get("use") == Some("required"),
            is_inheritable: is_set(says_inheritable, "inheritable"),
            own_preset: Preset::of(node),
            declared_preset: referenced.and_then(Preset::of),
        })
    }

    pub(super) fn add_attribute_groups(&mut self) {
        let mut groups = self.nodes_of(&["attributeGroup"]);
        groups.retain(|node| node.is_global());
        if !self.model.is_1_1 {
            let symbols = self.model.symbols;
            let referenced = |group: Node<'s>| {
                let references = group.children().filter(|child| child.kind() == "attributeGroup");
                references
                    .filter_map(|node| symbols.target(Space::AttributeGroup, node, "ref"))
                    .collect()
            };
            for node in by_dependencies(&groups, referenced).circular {
                self.report.add(node, "src-attribute_group.3", "this attribute group holds itself");
            }
        }
        for group in groups {
            let set = self.attribute_set(group, None);
            self.model.attribute_groups.insert(group.key(), set);
        }
    }

    /// The attributes that `owner` lists, itself or through groups, and those of a `default_group`.
    pub(super) fn attribute_set(
        &mut self,
        owner: Node<'s>,
        default_group: Option<Node<'s>>,
    ) -> AttributeSet<'s> {
        let mut set = AttributeSet::default();
        if let Some(own) = owner.child(&["anyAttribute"]) {
            set.wildcard = Some(Rc::new(self.wildcard(own)));
        }
        let mut visited = HashSet::from_iter([owner.key()]);
        let children = owner.children().filter(|child| child.kind() != "anyAttribute");
        for source in children.chain(default_group) {
            // Two of one name from the same source are the fault of that group, and are reported there.
            let brought = self.flatten(source, &mut visited);
            set.is_incomplete |= brought.is_incomplete;
            if let Some(wildcard) = brought.wildcard {
                set.narrow_wildcard(wildcard);
            }
            for (name, attribute) in brought.uses {
                if set.uses.contains_key(&name) {
                    let is_group = owner.kind() == "attributeGroup";
                    let rule = if is_group { "ag-props-correct.2" } else { "ct-props-correct.4" };
                    self.report.add(
                        source,
                        rule,
                        format!("the attribute `{name}` is listed twice"),
                    );
                } else {
                    set.uses.insert(name, attribute);
                }
            }
        }
        if !self.model.is_1_1
            && set.wildcard.as_ref().is_some_and(|all| !all.is_expressible_in_1_0())
        {
            let message = "XSD 1.0 cannot express the intersection of these attribute wildcards";
            self.report.add(owner, "cos-aw-intersect", message);
        }
        set
    }

    /// What an `attribute` or an `attributeGroup` brings, but for the groups that were `visited` before.
    fn flatten(&self, source: Node<'s>, visited: &mut HashSet<NodeKey>) -> AttributeSet<'s> {
        let mut set = AttributeSet::default();
        let mut pending = vec![source];
        while let Some(node) = pending.pop() {
            if let Some(attribute) = self.model.attributes.get(&node.key())
                && node.get("use") != Some("prohibited")
            {
                set.uses.entry(attribute.name.clone()).or_insert_with(|| attribute.clone());
            }
            if node.kind() != "attributeGroup" {
                continue;
            }
            if !node.is_global() {
                match self.model.symbols.target(Space::AttributeGroup, node, "ref") {
                    Some(group) => pending.push(group),
                    None => set.is_incomplete = true,
                }
            } else if visited.insert(node.key()) {
                if let Some(wildcard) = node.child(&["anyAttribute"]) {
                    set.narrow_wildcard(Rc::new(Wildcard::of(wildcard)));
                }
                let start = pending.len();
                pending.extend(node.children());
                pending[start..].reverse();
            }
        }
        set
    }

    /// The wildcard of an `any` or an `anyAttribute`.
    pub(super) fn wildcard(&mut self, node: Node<'s>) -> Wildcard {
        let wildcard = Wildcard::of(node);
        for name in &wildcard.excluded {
            if !wildcard.admits_namespace(split(name).0) {
                let message =
                    format!("`notQName` has `{name}`, whose namespace is not admitted anyway");
                self.report.add(node, "w-props-correct.4", message);
            }
        }
        wildcard
    }
}
