//! The named components of a schema, and what references to them mean (part 1, 3.15.3 and 4.2).

use tree_core::{Context, Error, HashSet, xml};

use super::report::Report;
use crate::names::{XSD, XSI, expand, split};
use crate::values::{Value, tokens};
use crate::version::XsdVersion;
use crate::xsd::sources::{Node, Redefinition, Sources};
use crate::xsd::symbol_table::{Space, SymbolTable, is_built_in_type, symbol_of};
use crate::xsd::versioning::is_included;

/// The attributes of `node` that can name components, each with their space.
fn reference_attributes(node: Node<'_>) -> &'static [(&'static str, Space)] {
    match node.kind() {
        "element" => {
            &[("ref", Space::Element), ("type", Space::Type), ("substitutionGroup", Space::Element)]
        }
        "attribute" => &[("ref", Space::Attribute), ("type", Space::Type)],
        "alternative" => &[("type", Space::Type)],
        "restriction" | "extension" => &[("base", Space::Type)],
        "list" => &[("itemType", Space::Type)],
        "union" => &[("memberTypes", Space::Type)],
        "group" => &[("ref", Space::Group)],
        "attributeGroup" => &[("ref", Space::AttributeGroup)],
        "key" | "keyref" | "unique" => &[("ref", Space::Constraint), ("refer", Space::Constraint)],
        "schema" => &[("defaultAttributes", Space::AttributeGroup)],
        _ => &[],
    }
}

/// The expanded name that `text` stands for at `node`.
fn expanded_name(text: &str, node: Node<'_>) -> Option<String> {
    let (uri, local) = Value::qname(text, &node).ok()?;
    Some(expand(node.adopted_namespace(uri), local))
}

/// The name in an attribute, if it is there and well-formed.
pub(super) fn name_in(node: Node<'_>, attribute: &str) -> Option<String> {
    expanded_name(node.get(attribute)?, node)
}

/// The well-formed names in an attribute that holds a list.
pub(super) fn names_in(node: Node<'_>, attribute: &str) -> Vec<String> {
    let texts = tokens(node.get(attribute).unwrap_or_default());
    texts.filter_map(|text| expanded_name(text, node)).collect()
}

/// `node` and all below it, in the order of the file.
pub(super) fn subtree(node: Node<'_>) -> Vec<Node<'_>> {
    let mut nodes = Vec::new();
    let mut pending = vec![node];
    while let Some(next) = pending.pop() {
        nodes.push(next);
        let start = pending.len();
        pending.extend(next.children().filter(|child| child.element.name().namespace() == XSD));
        pending[start..].reverse();
    }
    nodes
}

/// The symbol table of a schema.
pub(super) struct Symbols<'s> {
    sources: &'s Sources,
    table: SymbolTable<'s>,
    /// The nodes of all components, with the redefined ones and without the overridden ones.
    pub(super) nodes: Vec<Node<'s>>,
}

impl<'s> Symbols<'s> {
    /// Reports names that are declared twice, and references that lead nowhere.
    pub(super) fn new(
        sources: &'s Sources,
        context: &Context,
        report: &mut Report,
    ) -> Result<Self, Error> {
        let mut symbols = Self { sources, table: SymbolTable::default(), nodes: Vec::new() };
        let top_level = sources.top_level(context)?;
        let mut declarations = top_level.nodes;
        declarations
            .retain(|&node| Space::of(node).is_some_and(|space| space != Space::Constraint));
        // A processor may ignore a second import of a namespace, so what only those bring comes last.
        declarations.sort_by_key(|&node| sources.is_from_second_import(node));
        for node in declarations {
            if symbols.declare(node, report) {
                symbols.nodes.extend(subtree(node));
            }
        }
        for Redefinition { redefine, component } in top_level.redefinitions {
            symbols.redefine(redefine, component, report);
            symbols.nodes.extend(subtree(component));
        }
        for node in symbols.nodes.clone() {
            if Space::of(node) == Some(Space::Constraint) {
                symbols.declare(node, report);
            }
        }
        for node in symbols.nodes.iter().copied().chain(sources.included_roots()) {
            symbols.check_references(node, report)?;
        }
        Ok(symbols)
    }

    /// Enters `node` under its name, and says whether it is part of the schema.
    fn declare(&mut self, node: Node<'s>, report: &mut Report) -> bool {
        let Some((space, name)) = symbol_of(node) else { return true };
        if space == Space::Type && is_built_in_type(&name, report.version) {
            return false;
        }
        let Some(first) = self.table.declare((space, name), node) else { return true };
        if self.sources.is_from_second_import(node) && first.unit() != node.unit() {
            return false;
        }
        report_second_declaration(node, first, report);
        true
    }

    fn redefine(&mut self, redefine: Node<'s>, component: Node<'s>, report: &mut Report) {
        let Some(symbol) = symbol_of(component) else { return };
        let (space, name) = symbol.clone();
        let original = self.table.redefine(symbol, component);
        let Some(redefined) = self.sources.linked(redefine) else { return };
        if self.includes(redefined, redefine) {
            report.add(redefine, "src-redefine.2", "the redefined file includes this one");
        }
        match original {
            Some(original) if !self.includes(redefined, original) => {
                report_second_declaration(component, original, report);
            }
            Some(original) if original.kind() == component.kind() => {}
            _ => {
                let rule = match space {
                    Space::Group => "src-redefine.6.2.1",
                    Space::AttributeGroup => "src-redefine.7.2.1",
                    _ => "src-redefine.5",
                };
                let kind = component.kind();
                report.add(
                    component,
                    rule,
                    format!("the redefined file has no `{kind}` called `{name}`"),
                );
            }
        }
    }

    /// Whether `node` is in the file of `schema`, or in one that it includes in any number of steps.
    fn includes(&self, schema: Node<'s>, node: Node<'s>) -> bool {
        let file = node.schema().element.document().name();
        let mut visited = HashSet::default();
        let mut pending = vec![schema];
        while let Some(next) = pending.pop() {
            if next.element.document().name() == file {
                return true;
            }
            if visited.insert(next.unit()) {
                let inclusions = next.children().filter(|child| child.kind() != "import");
                pending.extend(inclusions.filter_map(|child| self.sources.linked(child)));
            }
        }
        false
    }

    /// It is an error, and no violation, if a file is missing that may have what `node` refers to.
    fn check_references(&self, node: Node<'s>, report: &mut Report) -> Result<(), Error> {
        for &(attribute, space) in reference_attributes(node) {
            for name in names_in(node, attribute) {
                let (uri, _) = split(&name);
                let noun = space.noun();
                if !self.is_visible(uri, node) {
                    let message = format!("this file does not import the namespace of `{name}`");
                    report.add(node, "src-resolve.4", message);
                } else if self.find(space, &name, node).is_none()
                    && !is_built_in(space, &name, report.version)
                {
                    self.sources.require_namespace(uri)?;
                    report.add(node, "src-resolve", format!("the {noun} `{name}` is not declared"));
                }
            }
        }
        Ok(())
    }

    /// Whether `node` may refer to components of the namespace `uri`.
    fn is_visible(&self, uri: &str, node: Node<'s>) -> bool {
        let imports = |schema: xml::Element<'s>| {
            let mut imports = schema.children().filter(|&child| {
                child.name().is(XSD, "import") && is_included(child, node.version())
            });
            imports.any(|import| import.attribute("namespace").unwrap_or_default().trim() == uri)
        };
        // An overriding component has the imports of its own file, and of the one that it moves into.
        let schemas = [node.element.document().root(), node.schema().element];
        [node.target(), XSD, XSI].contains(&uri) || schemas.into_iter().any(imports)
    }

    /// What `from` means by `name`.
    pub(super) fn find(&self, space: Space, name: &str, from: Node<'s>) -> Option<Node<'s>> {
        self.table.find(space, name, from)
    }

    /// The component that an attribute of `node` names.
    pub(super) fn target(&self, space: Space, node: Node<'s>, attribute: &str) -> Option<Node<'s>> {
        self.find(space, &name_in(node, attribute)?, node)
    }

    /// The global component with this name.
    pub(super) fn global(&self, space: Space, name: &str) -> Option<Node<'s>> {
        self.table.get(space, name)
    }

    /// The component that `node` redefines.
    pub(super) fn original(&self, node: Node<'s>) -> Option<Node<'s>> {
        self.table.original(node)
    }
}

fn report_second_declaration(node: Node<'_>, first: Node<'_>, report: &mut Report) {
    let Some((space, name)) = symbol_of(node) else { return };
    let place = first.element.location();
    let message = format!("the {} `{name}` is already declared at {place}", space.noun());
    report.add(node, "sch-props-correct.2", message);
}

fn is_built_in(space: Space, name: &str, version: XsdVersion) -> bool {
    let (uri, local) = split(name);
    match space {
        Space::Type => is_built_in_type(name, version),
        Space::Attribute => crate::names::is_xsi_attribute(uri, local),
        _ => false,
    }
}
