//! The global components that are compiled, and the errors for names that stand for none or for two.

use tree_core::{HashSet, InputError};

use crate::files::{MISSING_HELP, missing_files};
use crate::names::{XSD, split, suggest};
use crate::xsd::sources::{Node, Redefinition, Sources, TopLevel};
use crate::xsd::symbol_table::{Space, SymbolTable, is_built_in_type};

/// The symbol table of a schema.
pub(in crate::xsd) struct Globals<'s> {
    sources: &'s Sources,
    table: SymbolTable<'s>,
}

impl<'s> Globals<'s> {
    /// The table of the `top_level` elements of the `sources`.
    pub(in crate::xsd) fn new(
        sources: &'s Sources,
        top_level: &TopLevel<'s>,
        warnings: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        if let Some(reference) = top_level.needed_reference {
            return Err(missing_files(&sources.missing(), Some(&reference.element.location())));
        }
        let mut globals = Self { sources, table: SymbolTable::default() };
        globals.add_declarations(&top_level.nodes, warnings)?;
        globals.apply_redefinitions(&top_level.redefinitions)?;
        Ok(globals)
    }

    fn add_declarations(
        &mut self,
        top_level: &[Node<'s>],
        warnings: &mut Vec<InputError>,
    ) -> Result<(), InputError> {
        let mut warned_units = HashSet::default();
        for &node in top_level {
            // A notation is no more than its name, which the compiler looks up itself.
            let Some(space) = Space::of(node).filter(|&space| space != Space::Notation) else {
                continue;
            };
            let name = node.declared_name()?;
            if space == Space::Type && is_built_in_type(&name, node.version()) {
                continue;
            }
            let Some(earlier) = self.table.declare((space, name.clone()), node) else { continue };
            // As in the check, what only a second import brings comes last.
            let is_late = |node| self.sources.is_from_second_import(node);
            let (first, node) =
                if is_late(earlier) && !is_late(node) { (node, earlier) } else { (earlier, node) };
            self.table.prefer((space, name.clone()), first);
            let noun = space.noun();
            let place = first.element.location();
            let error = node.error(format!("the {noun} `{name}` is already declared at {place}"));
            if first.unit() == node.unit() {
                return Err(error);
            }
            // Bundles of schemas often hold two copies of one file. One warning for each will do.
            if warned_units.insert(node.unit()) {
                warnings.push(error.with_help("of two declarations, the first counts"));
            }
        }
        Ok(())
    }

    fn apply_redefinitions(&mut self, all: &[Redefinition<'s>]) -> Result<(), InputError> {
        for &Redefinition { component, .. } in all {
            let Some(space) = Space::of(component) else { continue };
            let name = component.declared_name()?;
            // There must be an original.
            self.find(space, &name, component)?;
            self.table.redefine((space, name), component);
        }
        Ok(())
    }

    /// Each name with the component that it stands for.
    pub(in crate::xsd) fn all(&self) -> impl Iterator<Item = (Space, &str, Node<'s>)> {
        self.table.all()
    }

    /// Whether `node` is the component that its name stands for, and not one that was redefined.
    pub(in crate::xsd) fn is_current(&self, name: &str, node: Node<'s>) -> bool {
        let current = Space::of(node).and_then(|space| self.table.get(space, name));
        current.is_some_and(|current| current.key() == node.key())
    }

    /// What `from` means by `name`.
    pub(in crate::xsd) fn find(
        &self,
        space: Space,
        name: &str,
        from: Node<'s>,
    ) -> Result<Node<'s>, InputError> {
        self.table.find(space, name, from).ok_or_else(|| self.undeclared(space, name, from))
    }

    /// The error for a name that stands for nothing.
    fn undeclared(&self, space: Space, name: &str, from: Node<'s>) -> InputError {
        if let Err(missing) = self.sources.require_namespace(split(name).0) {
            return missing;
        }
        let error = from.error(format!("the {} `{name}` is not declared", space.noun()));
        match self.likely_remedy(space, name) {
            Some(help) => error.with_help(help),
            None => error,
        }
    }

    /// Help for an undeclared name: a missing file, a missing import, or a similar name.
    fn likely_remedy(&self, space: Space, name: &str) -> Option<String> {
        let (uri, _) = split(name);
        if uri == XSD {
            return None;
        }
        let missing = self.sources.missing();
        if !missing.is_empty() {
            return Some(format!("{}; {MISSING_HELP}", missing.join("; ")));
        }
        let known: Vec<_> =
            self.all().filter(|&(own, ..)| own == space).map(|(_, name, _)| name).collect();
        if known.is_empty() {
            return None;
        }
        if !uri.is_empty() && self.sources.roots().all(|root| root.target() != uri) {
            return Some("no file has that namespace: import one that does".to_owned());
        }
        Some(suggest(name, known.into_iter()))
    }
}
