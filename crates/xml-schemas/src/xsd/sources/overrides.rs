//! `xs:override` (XSD 1.1, part 1, 4.2.5).
//!
//! An override includes a file, but puts its own children in the place of that file's components of
//! the same names. It reaches on through the includes and overrides of that file. A child that
//! replaces nothing is ignored.

use std::collections::BTreeMap;

use tree_core::{Context, Error, HashSet, IndexMap, Limit};

use super::node::UnitId;
use super::{Node, Sources};

/// The overriding components, by their symbol space and local name.
type Replacements<'s> = BTreeMap<(&'s str, &'s str), Node<'s>>;

/// The symbol space and the local name of what `node` declares.
fn symbol(node: Node<'_>) -> Option<(&str, &str)> {
    let space = match node.kind() {
        "simpleType" | "complexType" => "type",
        kind => kind,
    };
    Some((space, node.get("name")?))
}

impl Sources {
    /// The children of all `schema` elements, with overrides applied.
    pub(in crate::xsd) fn top_level(&self, context: &Context) -> Result<Vec<Node<'_>>, Error> {
        let written: Vec<_> = self.roots().flat_map(Node::children).collect();
        if written.iter().all(|node| node.kind() != "override") {
            return Ok(written);
        }
        // A file may be reached with several sets of replacements, and counts once for each.
        let mut visits: Vec<_> =
            self.starting_units().map(|unit| (unit, Replacements::new())).collect();
        let mut visited = HashSet::default();
        let mut nodes = IndexMap::default();
        let mut next = 0;
        while let Some((unit, replacements)) = visits.get(next).cloned() {
            next += 1;
            let keys: Vec<_> = replacements.values().map(|node| node.key()).collect();
            if !visited.insert((unit, keys)) {
                continue;
            }
            context.check(Limit::States, visits.len() as u64, "applying the overrides")?;
            let root = self.root(unit);
            for own in root.children() {
                let replacement = symbol(own).and_then(|symbol| replacements.get(&symbol));
                let node = replacement.map_or(own, |node| node.moved_into(root));
                nodes.entry(node.key()).or_insert(node);
                for link in self.links[unit.index()].iter().filter(|link| link.via == own.key()) {
                    visits.push((link.to, replacements_beyond(own, &replacements)?));
                }
            }
        }
        Ok(nodes.into_values().collect())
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
