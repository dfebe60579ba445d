//! The files that a validator lacks if it reads only one import for each namespace.

use tree_core::{HashSet, InputError};

use super::{Node, Sources};

impl Sources {
    /// Walks the files depth first, as Xerces and libxml2 do. Those read only the first file that is
    /// imported for a namespace, which the standard allows (part 1, 4.2.3).
    pub(super) fn find_second_imports(&mut self, warnings: &mut Vec<InputError>) {
        let first_units = self.first_units.iter().copied();
        let mut reached: HashSet<_> = first_units.clone().collect();
        let mut namespaces: HashSet<_> =
            first_units.clone().map(|unit| self.target(unit)).collect();
        let mut skipped = Vec::new();
        let mut pending: Vec<_> =
            first_units.flat_map(|unit| &self.links[unit.index()]).rev().collect();
        while let Some(link) = pending.pop() {
            if link.is_import && !namespaces.insert(self.target(link.to)) {
                skipped.push(link);
            } else if reached.insert(link.to) {
                pending.extend(self.links[link.to.index()].iter().rev());
            }
        }
        if let Some(link) = skipped.iter().find(|link| !reached.contains(&link.to)) {
            let namespace = self.target(link.to);
            let warning = InputError::new(format!(
                "this imports a second file for the namespace `{namespace}`, which some validators ignore"
            ));
            let help = "import one file that includes the others";
            warnings.push(warning.at(link.place.clone()).with_help(help));
        }
        let needless = skipped.iter().filter(|link| reached.contains(&link.to));
        self.needless_imports = needless.map(|link| link.via).collect();
        self.second_imports = self.unit_ids().filter(|unit| !reached.contains(unit)).collect();
    }

    /// Whether only a second import of a namespace leads to the file of `node`.
    pub(in crate::xsd) fn is_from_second_import(&self, node: Node<'_>) -> bool {
        self.second_imports.contains(&node.unit())
    }
}
