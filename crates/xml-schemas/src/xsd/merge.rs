//! Writes an XSD again, with one file for each namespace.
//!
//! Every global component is copied as its author wrote it, so type names, derivations, substitution
//! groups, wildcards and keys all keep their meaning. Only what belongs to a source file changes:
//! its namespace declarations and defaults move onto its components, a chameleon include's references
//! get the namespace that it was included into, and what a `redefine` replaces gets a new name.

use tree_core::xml::Element;
use tree_core::{HashSet, IndexMap, InputError};

use super::compile::globals::Globals;
use super::components::{NameTest, SimpleAlias};
use super::grammar::REFERENCE_ATTRIBUTES;
use super::schema::Xsd;
use super::sources::{Node, NodeKey};
use super::symbol_table::Space;
use super::versioning;
use crate::markup::{ExportFile, FileNames, Markup};
use crate::names::{XSD, split};
use crate::values::tokens;

/// Attributes by their qualified names.
type Attributes = IndexMap<String, String>;

/// What the sources have in one namespace.
#[derive(Default)]
struct Namespace<'s> {
    /// The `schema` element of each file.
    schemas: Vec<Node<'s>>,
    components: Vec<Node<'s>>,
}

impl Xsd {
    /// The files, of which the first is called `main`. Linear in the sources.
    pub(crate) fn merged_files(&self, main: &str) -> Result<Vec<ExportFile>, InputError> {
        for schema in self.sources.roots() {
            versioning::check_is_copyable(schema.element, self.version())?;
        }
        // So there is no override.
        let top_level = self.sources.top_level_as_written();
        let globals = Globals::new(&self.sources, &top_level, &mut Vec::new())?;
        let mut namespaces = IndexMap::<&str, Namespace<'_>>::default();
        let mut notations = HashSet::default();
        for schema in self.sources.roots() {
            let namespace = namespaces.entry(schema.target()).or_default();
            namespace.schemas.push(schema);
            for node in schema.children().filter(|node| node.kind() == "notation") {
                if notations.insert(node.declared_name()?) {
                    namespace.components.push(node);
                }
            }
        }
        for (_, _, node) in globals.all() {
            namespaces[node.target()].components.push(node);
        }
        let main_target = namespaces.first().map_or("", |(target, _)| *target);
        namespaces.retain(|&target, own| target == main_target || !own.components.is_empty());

        let names = FileNames::new(main, namespaces.keys().copied());
        let mut texts = Vec::new();
        for namespace in namespaces.values() {
            texts.push(Merger::new(&globals, namespace).write(&namespace.components, &names)?);
        }
        Ok(names.with_texts(texts))
    }

    /// The simple types that only give a name to another one, each with that one.
    pub(crate) fn simple_aliases(&self) -> &[SimpleAlias] {
        &self.components.simple_aliases
    }

    /// The global elements that the choice of a root rules out, which no XSD file can do.
    pub(crate) fn other_roots(&self) -> Vec<&str> {
        let Some(root) = self.root else { return Vec::new() };
        let mut names = Vec::new();
        for (name, &element) in &self.components.global_elements {
            if element != root && !self.components.element(element).is_abstract {
                names.push(name.as_str());
            }
        }
        names
    }

    /// An element name that can match in two places of one content model. Such a schema is read
    /// with a warning, but a copy of it would be no XSD.
    pub(crate) fn ambiguous_child(&self) -> Option<&str> {
        let components = &self.components;
        let mut definitions = components.definitions.iter();
        match definitions.find_map(|definition| components.ambiguous_term(&definition.children))? {
            NameTest::Name(name) => Some(components.name_text(name)),
            NameTest::Any(_) => Some("xs:any"),
        }
    }
}

/// Writes the file of one namespace.
struct Merger<'s> {
    globals: &'s Globals<'s>,
    /// The `schema` element of the namespace's first file.
    first: Node<'s>,
    /// The qualified name of the new `schema` element.
    root_name: String,
    /// The namespace declarations of the new `schema` element.
    declarations: Attributes,
    /// A prefix for the target namespace that no source declares.
    own_prefix: String,
    /// The local names of the components.
    taken_names: HashSet<String>,
    /// The components that were redefined and are built on, each with its new name.
    originals: IndexMap<NodeKey, (Node<'s>, String)>,
    used_namespaces: HashSet<String>,
    body: Markup,
}

impl<'s> Merger<'s> {
    fn new(globals: &'s Globals<'s>, namespace: &Namespace<'s>) -> Self {
        let first = namespace.schemas[0];
        let mut declarations = declarations_on(first.element);
        let mut taken_declarations = HashSet::default();
        for schema in &namespace.schemas {
            for (name, uri) in declarations_on(schema.element) {
                if name != "xmlns" {
                    declarations.entry(name).or_insert(uri);
                }
            }
            for element in schema.element.subtree() {
                taken_declarations.extend(declarations_on(element).into_keys());
            }
        }
        let mut root_name = first.element.name().qualified().to_owned();
        // libxml2 misreads a QName without a prefix below `xmlns=""`. So the new file has a default
        // namespace only if all its sources have one.
        let lacks_default =
            |schema: &Node<'_>| schema.element.lookup_prefix("").is_none_or(str::is_empty);
        if namespace.schemas.iter().any(lacks_default) {
            declarations.shift_remove("xmlns");
            if !root_name.contains(':') {
                let declaration = fresh_name("xmlns:xs", &mut taken_declarations);
                root_name = format!("{}:schema", declaration.trim_start_matches("xmlns:"));
                declarations.insert(declaration, XSD.into());
            }
        }
        let own_declaration = fresh_name("xmlns:tns", &mut taken_declarations);
        let names = namespace.components.iter().filter_map(|node| node.get("name"));
        Self {
            globals,
            first,
            root_name,
            declarations,
            own_prefix: own_declaration.trim_start_matches("xmlns:").to_owned(),
            taken_names: names.map(str::to_owned).collect(),
            originals: IndexMap::default(),
            used_namespaces: HashSet::default(),
            body: Markup::below_root(),
        }
    }

    fn write(mut self, components: &[Node<'s>], names: &FileNames) -> Result<String, InputError> {
        for &component in components {
            self.copy(component)?;
        }
        // An original may itself be a redefinition, and so add another.
        let mut next = 0;
        while let Some((_, &(original, _))) = self.originals.get_index(next) {
            self.copy(original)?;
            next += 1;
        }

        let target = self.first.target();
        let mut header = self.declarations;
        if !target.is_empty() {
            header.insert("targetNamespace".into(), target.into());
        }
        for default in ["elementFormDefault", "attributeFormDefault"] {
            if let Some(form) = self.first.get(default) {
                header.insert(default.into(), form.into());
            }
        }
        let schema = &self.root_name;
        let import = format!("{}import", schema.strip_suffix("schema").unwrap_or_default());
        let mut out = Markup::default();
        out.open(schema, &borrowed(&header));
        names.write_imports(target, &self.used_namespaces, &import, &mut out);
        out.append(self.body);
        Ok(out.finish())
    }

    /// Copies an element with all below it but annotations.
    fn copy(&mut self, node: Node<'s>) -> Result<(), InputError> {
        let mut attributes = Attributes::default();
        for attribute in node.element.attributes() {
            let name = attribute.name();
            // An `id` is unique only within its file.
            let is_dropped = !name.namespace().is_empty() || name.local() == "id";
            if is_dropped || attribute.is_namespace_declaration() {
                continue;
            }
            let value = if REFERENCE_ATTRIBUTES.contains(&name.local()) {
                self.references(node, name.local())?
            } else {
                attribute.value().to_owned()
            };
            attributes.insert(name.local().into(), value);
        }
        if let Some((_, name)) = self.originals.get(&node.key()) {
            attributes.insert("name".into(), name.clone());
            // No document could name it in `xsi:type` before.
            if node.kind() == "complexType" {
                attributes.insert("abstract".into(), "true".into());
            }
        }
        self.add_file_defaults(node, &mut attributes);
        // Xerces reads local elements and keyrefs last, without what their global component declares.
        if node.is_global() || matches!(node.kind(), "element" | "keyref") {
            attributes.extend(self.declarations_for_component(node));
        }
        if !node.is_global() {
            attributes.extend(declarations_on(node.element));
        }

        self.body.open(node.element.name().qualified(), &borrowed(&attributes));
        for child in node.children() {
            self.copy(child)?;
        }
        self.body.close();
        Ok(())
    }

    /// The names in an attribute, as the new file must spell them.
    fn references(&mut self, node: Node<'s>, attribute: &str) -> Result<String, InputError> {
        let spellings = tokens(node.get(attribute).unwrap_or_default());
        let mut written = Vec::new();
        for (spelling, name) in spellings.zip(node.references(attribute)?) {
            let (uri, local) = split(&name);
            self.used_namespaces.insert(uri.to_owned());
            let local = self.name_of_original(node, attribute, &name).unwrap_or(local.into());
            let default_namespace = node.element.lookup_prefix("").unwrap_or_default();
            written.push(match spelling.split_once(':') {
                Some((prefix, _)) => format!("{prefix}:{local}"),
                None if uri == default_namespace => local,
                // The file is a chameleon.
                None => {
                    self.declarations.insert(format!("xmlns:{}", self.own_prefix), uri.into());
                    format!("{}:{local}", self.own_prefix)
                }
            });
        }
        Ok(written.join(" "))
    }

    /// The new name of what `from` refers to, if that is a component which a redefinition replaced.
    fn name_of_original(&mut self, from: Node<'s>, attribute: &str, name: &str) -> Option<String> {
        let space = match (attribute, from.kind()) {
            ("ref", "group") => Space::Group,
            ("ref", "attributeGroup") => Space::AttributeGroup,
            ("type" | "base" | "itemType" | "memberTypes", _) => Space::Type,
            _ => return None,
        };
        let (uri, local) = split(name);
        if uri == XSD {
            return None;
        }
        let found = self.globals.find(space, name, from).ok()?;
        if self.globals.is_current(name, found) {
            return None;
        }
        let (_, new_name) = self.originals.entry(found.key()).or_insert_with(|| {
            (found, fresh_name(&format!("{local}.original"), &mut self.taken_names))
        });
        Some(new_name.clone())
    }

    /// Spells out what a declaration takes from its file. `finalDefault` bears on no document.
    fn add_file_defaults(&self, node: Node<'s>, attributes: &mut Attributes) {
        if node.get("name").is_none() {
            return;
        }
        let kind = node.kind();
        if matches!(kind, "element" | "attribute") && !node.is_global() {
            let default = format!("{kind}FormDefault");
            let form = node.schema().get(&default).unwrap_or("unqualified");
            if form != self.first.get(&default).unwrap_or("unqualified") {
                attributes.entry("form".into()).or_insert_with(|| form.into());
            }
        }
        if matches!(kind, "element" | "complexType") {
            let methods = tokens(node.schema().get("blockDefault").unwrap_or_default());
            let methods: Vec<_> =
                methods.filter(|&method| kind == "element" || method != "substitution").collect();
            if !methods.is_empty() {
                attributes.entry("block".into()).or_insert_with(|| methods.join(" "));
            }
        }
    }

    /// The declarations that are in scope at a component and that the new file lacks. QNames in
    /// values and in the paths of keys keep their meaning by them.
    fn declarations_for_component(&self, node: Node<'s>) -> Attributes {
        let mut in_scope = Attributes::default();
        for element in std::iter::successors(Some(node.element), |element| element.parent()) {
            for (name, uri) in declarations_on(element) {
                in_scope.entry(name).or_insert(uri);
            }
        }
        in_scope.entry("xmlns".into()).or_default();
        in_scope.retain(|name, uri| self.declarations.get(name).map_or("", String::as_str) != uri);
        in_scope
    }
}

/// The `xmlns` attributes of an element.
fn declarations_on(element: Element<'_>) -> Attributes {
    let declarations = element.attributes().filter(|own| own.is_namespace_declaration());
    declarations.map(|own| (own.name().qualified().into(), own.value().into())).collect()
}

/// `stem`, with a number if it is taken. The result is taken from then on.
fn fresh_name(stem: &str, taken: &mut HashSet<String>) -> String {
    let mut name = stem.to_owned();
    let mut number = 1;
    while !taken.insert(name.clone()) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name
}

fn borrowed(attributes: &Attributes) -> Vec<(&str, &str)> {
    attributes.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}
