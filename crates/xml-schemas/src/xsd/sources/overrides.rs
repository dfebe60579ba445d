//! `xs:override` (XSD 1.1, part 1, 4.2.5).
//!
//! An override includes a file, but puts its own children in the place of that file's components of
//! the same kinds and names, also of those in a `redefine`. It reaches on through the includes and
//! overrides of that file. A child that replaces nothing is ignored.

use std::collections::BTreeMap;

use tree_core::{Context, Error, HashMap, HashSet, IndexMap, Limit};

use super::node::UnitId;
use super::{Node, NodeKey, Sources};

/// The overriding components, by their kind and local name.
type Replacements<'s> = BTreeMap<(&'s str, &'s str), Node<'s>>;

/// Nodes in order, each once.
type Nodes<'s> = IndexMap<NodeKey, Node<'s>>;

/// The kind and the local name of what `node` declares. A simple type does not override a complex one.
fn symbol(node: Node<'_>) -> Option<(&str, &str)> {
    Some((node.kind(), node.get("name")?))
}

/// A component in a `redefine`.
#[derive(Clone, Copy)]
pub(in crate::xsd) struct Redefinition<'s> {
    pub(in crate::xsd) redefine: Node<'s>,
    pub(in crate::xsd) component: Node<'s>,
}

/// What the files declare and redefine.
pub(in crate::xsd) struct TopLevel<'s> {
    /// The children of all `schema` elements.
    pub(in crate::xsd) nodes: Vec<Node<'s>>,
    /// Those of a file come after those of the files that it includes or redefines.
    pub(in crate::xsd) redefinitions: Vec<Redefinition<'s>>,
    /// A reference to a missing file in which a component would be redefined, or might be overridden.
    pub(in crate::xsd) needed_reference: Option<Node<'s>>,
}

/// What the overrides have made of the files so far.
#[derive(Default)]
struct Overridden<'s> {
    nodes: Nodes<'s>,
    /// The components of each `redefine`.
    redefined: HashMap<NodeKey, Nodes<'s>>,
    /// The overriding components that have replaced something.
    used: HashSet<NodeKey>,
}

impl<'s> Overridden<'s> {
    /// Adds `own`, a child of a `schema`, or what replaces it.
    fn add(&mut self, own: Node<'s>, replacements: &Replacements<'s>) {
        let node = self.replace(own, replacements);
        self.nodes.entry(node.key()).or_insert(node);
        if own.kind() != "redefine" {
            return;
        }
        for child in own.children() {
            let component = self.replace(child, replacements);
            self.redefined.entry(own.key()).or_default().insert(component.key(), component);
        }
    }

    fn replace(&mut self, own: Node<'s>, replacements: &Replacements<'s>) -> Node<'s> {
        let Some(replacement) = symbol(own).and_then(|symbol| replacements.get(&symbol)) else {
            return own;
        };
        self.used.insert(replacement.key());
        replacement.moved_into(own)
    }
}

impl Sources {
    /// The components of all files, with overrides applied.
    pub(in crate::xsd) fn top_level(&self, context: &Context) -> Result<TopLevel<'_>, Error> {
        let mut top_level = self.top_level_as_written();
        if top_level.nodes.iter().all(|node| node.kind() != "override") {
            return Ok(top_level);
        }
        // A file may be reached with several sets of replacements, and counts once for each.
        let mut visits: Vec<_> =
            self.starting_units().map(|unit| (unit, Replacements::new())).collect();
        let mut visited = HashSet::default();
        let mut overridden = Overridden::default();
        // The references to missing files, each with the replacements that were meant for it.
        let mut dead_ends = Vec::new();
        let mut next = 0;
        while let Some((unit, replacements)) = visits.get(next).cloned() {
            next += 1;
            let keys: Vec<_> = replacements.values().map(|node| node.key()).collect();
            if !visited.insert((unit, keys)) {
                continue;
            }
            context.check(Limit::States, visits.len() as u64, "applying the overrides")?;
            for own in self.root(unit).children() {
                overridden.add(own, &replacements);
                let beyond = replacements_beyond(own, &replacements)?;
                match self.linked(own) {
                    // It would bring back what is overridden on the first way to its file.
                    Some(_) if self.needless_imports.contains(&own.key()) => {}
                    Some(schema) => visits.push((schema.unit(), beyond)),
                    None if beyond.is_empty() => {}
                    None => dead_ends.push((own, beyond)),
                }
            }
        }

        // What has replaced a component cannot replace another in a missing file, or two would have one name.
        for (reference, replacements) in dead_ends {
            if replacements.values().any(|node| !overridden.used.contains(&node.key())) {
                top_level.needed_reference.get_or_insert(reference);
            }
        }
        top_level.nodes = overridden.nodes.into_values().collect();
        top_level.redefinitions.clear();
        for redefine in self.redefines() {
            let components = overridden.redefined.remove(&redefine.key()).unwrap_or_default();
            for component in components.into_values() {
                top_level.redefinitions.push(Redefinition { redefine, component });
            }
        }
        Ok(top_level)
    }

    /// As [`Self::top_level`], but without a look at overrides.
    pub(in crate::xsd) fn top_level_as_written(&self) -> TopLevel<'_> {
        let mut redefinitions = Vec::new();
        let mut needed_reference = None;
        for redefine in self.redefines() {
            for component in redefine.children() {
                redefinitions.push(Redefinition { redefine, component });
                if self.linked(redefine).is_none() {
                    needed_reference.get_or_insert(redefine);
                }
            }
        }
        let nodes = self.roots().flat_map(Node::children).collect();
        TopLevel { nodes, redefinitions, needed_reference }
    }

    /// The `redefine` elements, in the order in which they apply.
    fn redefines(&self) -> impl Iterator<Item = Node<'_>> {
        let children = self.roots_in_postorder().into_iter().flat_map(Node::children);
        children.filter(|child| child.kind() == "redefine")
    }

    /// The units that count as they stand, whatever refers to them: those that the user named.
    fn starting_units(&self) -> impl Iterator<Item = UnitId> {
        let linked: HashSet<_> = self.links.iter().flatten().map(|link| link.to).collect();
        self.unit_ids()
            .filter(move |unit| self.first_units.contains(unit) || !linked.contains(unit))
    }
}

/// The replacements for the file that `reference` leads to, where the `outer` ones hold for its own.
fn replacements_beyond<'s>(
    reference: Node<'s>,
    outer: &Replacements<'s>,
) -> Result<Replacements<'s>, Error> {
    let mut replacements = Replacements::new();
    if !matches!(reference.kind(), "include" | "override") {
        return Ok(replacements);
    }
    for child in reference.children() {
        let Some(symbol) = symbol(child) else { continue };
        if replacements.insert(symbol, child).is_some() {
            return Err(child.error(format!("this overrides `{}` a second time", symbol.1)).into());
        }
    }
    replacements.extend(outer);
    Ok(replacements)
}
