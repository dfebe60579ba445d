//! A witness as a tree, and as XML in the names of either version.
//!
//! The versions may be compared under a renaming of namespaces. So a [`Document`] holds the names of
//! the [model](crate::model), and each version's [`Naming`] spells them when it is written.
//! Namespace declarations are added only then, in one of several styles ([`Declarations`]).

use tree_core::xml::escape_attribute;
use tree_core::{Event, IndexMap, IndexSet};

use crate::model::{Absence, ElementId, FormId, Model, NameId, NameKind, Naming, Origin, SlotId};
use crate::names::{XML, XSI, expand, split};

/// Deeper elements are indented no further, which keeps the text linear.
const MAX_INDENT: usize = 40;

/// The value of an attribute, or a piece of an element's text.
#[derive(Debug)]
pub(super) enum Text {
    /// The slot that it is for, if any, and its characters, which are `None` until they are chosen.
    Value(Option<SlotId>, Option<String>),
    /// A reference to this entity.
    Entity(String),
}

impl Text {
    /// Whether it equals a fixed or default value only when both are rounded to a `float`.
    fn is_rounded_preset(&self, model: &Model) -> bool {
        let Self::Value(Some(slot), Some(text)) = self else { return false };
        let Absence::Default(preset) = &model.slot(*slot).absence else { return false };
        let (Ok(own), Ok(preset)) = (text.trim().parse::<f64>(), preset.trim().parse::<f64>())
        else {
            return false;
        };
        own != preset && own as f32 == preset as f32
    }

    fn write(&self, out: &mut String) {
        match self {
            Self::Value(_, value) => {
                out.push_str(&escape_attribute(value.as_deref().unwrap_or_default()))
            }
            Self::Entity(name) => out.extend(["&", name, ";"]),
        }
    }
}

#[derive(Debug)]
pub(super) struct Attribute {
    pub(super) name: NameId,
    pub(super) value: Text,
}

/// One thing in the content of an element.
#[derive(Debug)]
pub(super) enum Part {
    /// By its position among the nodes.
    Element(usize),
    Text(Text),
}

/// An element, with what its own version checks it by.
#[derive(Debug)]
pub(super) struct Node {
    pub(super) name: NameId,
    pub(super) element: Option<ElementId>,
    pub(super) form: Option<FormId>,
    /// Its `xsi:type`.
    pub(super) type_name: Option<NameId>,
    pub(super) attributes: Vec<Attribute>,
    pub(super) content: Vec<Part>,
}

impl Node {
    pub(super) fn new(name: NameId, element: Option<ElementId>) -> Self {
        Self {
            name,
            element,
            form: None,
            type_name: None,
            attributes: Vec::new(),
            content: Vec::new(),
        }
    }

    /// Whether it has nothing but empty texts, and so is written as `<name/>`.
    fn is_empty(&self) -> bool {
        let is_empty_text =
            |part: &Part| matches!(part, Part::Text(Text::Value(_, Some(text))) if text.is_empty());
        self.content.iter().all(is_empty_text)
    }

    /// The values of its attributes, and then its own text.
    fn texts(&self) -> impl Iterator<Item = &Text> {
        let content = self.content.iter().filter_map(|part| match part {
            Part::Text(text) => Some(text),
            Part::Element(_) => None,
        });
        self.attributes.iter().map(|attribute| &attribute.value).chain(content)
    }
}

/// Node 0 stands above the root.
#[derive(Debug)]
pub(crate) struct Document {
    pub(super) nodes: Vec<Node>,
}

/// How a document declares its namespaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Declarations {
    /// On the root, with its own namespace as the default if that can be.
    Default,
    /// On the root, each with a prefix.
    Prefixed,
    /// As `Default`, and one that nothing uses.
    Superfluous,
    /// Names are those of a DTD, with the declarations that it gives their elements.
    OfDtd,
    /// Names are those of a DTD, and nothing is declared.
    Omitted,
}

/// Spells the names of one document.
struct Speller<'a> {
    model: &'a Model,
    naming: &'a Naming,
    /// The prefix of each namespace, if names have namespaces. The default one has the empty prefix.
    prefixes: Option<IndexMap<String, String>>,
}

impl Speller<'_> {
    fn name(&self, kind: NameKind, name: NameId) -> String {
        self.qualified(kind, &self.naming.written(kind, name, &self.model.names))
    }

    /// The expanded `name` with the prefix of its namespace. An attribute cannot use the default one.
    fn qualified(&self, kind: NameKind, name: &str) -> String {
        let (namespace, local) = split(name);
        let Some(prefixes) = &self.prefixes else { return local.to_owned() };
        let is_default =
            kind != NameKind::Attribute && prefixes.get("").is_some_and(|own| own == namespace);
        match prefixes.iter().find(|(prefix, own)| !prefix.is_empty() && *own == namespace) {
            _ if namespace == XML => format!("xml:{local}"),
            Some((prefix, _)) if !is_default => format!("{prefix}:{local}"),
            _ => local.to_owned(),
        }
    }
}

impl Document {
    pub(crate) fn element_count(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Its elements and attributes.
    pub(crate) fn size(&self) -> usize {
        self.nodes[1..].iter().map(|node| 1 + node.attributes.len()).sum()
    }

    /// Whether it has an `xsi:type`, on which validators differ most.
    pub(crate) fn is_retyped(&self) -> bool {
        self.nodes.iter().any(|node| node.type_name.is_some())
    }

    /// Whether most other validators would reject it, valid as it is.
    pub(crate) fn is_disputed(&self, model: &Model) -> bool {
        self.has_disputed_wildcard(model)
            || self.nodes.iter().flat_map(Node::texts).any(|text| text.is_rounded_preset(model))
    }

    /// Validators differ on an undeclared element that a strict wildcard admits for its `xsi:type`, above all if a
    /// schema has its name or an `xsi:nil` is near.
    fn has_disputed_wildcard(&self, model: &Model) -> bool {
        let nil = model.names.find(&expand(XSI, "nil"));
        let has_nil =
            self.nodes.iter().flat_map(|node| &node.attributes).any(|own| Some(own.name) == nil);
        self.nodes.iter().any(|node| {
            let is_strict =
                node.element.is_some_and(|element| model.element(element).origin == Origin::Strict);
            is_strict && (has_nil || !model.names.is_fresh(node.name))
        })
    }

    /// Each value that has a slot.
    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = (SlotId, &mut Option<String>)> {
        let texts = self.nodes.iter_mut().flat_map(|node| {
            let content = node.content.iter_mut().filter_map(|part| match part {
                Part::Text(text) => Some(text),
                Part::Element(_) => None,
            });
            node.attributes.iter_mut().map(|attribute| &mut attribute.value).chain(content)
        });
        texts.filter_map(|text| match text {
            Text::Value(slot, value) => Some(((*slot)?, value)),
            Text::Entity(_) => None,
        })
    }

    /// The elements in document order, each with its name.
    pub(super) fn events(&self) -> Vec<Event<(NameId, ElementId)>> {
        let mut events = Vec::new();
        let mut open = vec![self.nodes[0].content.iter()];
        while let Some(parts) = open.last_mut() {
            match parts.next() {
                Some(&Part::Element(child)) => {
                    let node = &self.nodes[child];
                    events.extend(node.element.map(|element| Event::Open((node.name, element))));
                    open.push(node.content.iter());
                }
                Some(Part::Text(_)) => {}
                None => {
                    open.pop();
                    if !open.is_empty() {
                        events.push(Event::Close);
                    }
                }
            }
        }
        events
    }

    /// The namespaces that it needs declared, by prefix. `known` has a prefix for each that a value may use.
    fn prefixes(
        &self,
        model: &Model,
        naming: &Naming,
        known: &[(String, String)],
        style: Declarations,
    ) -> IndexMap<String, String> {
        let namespace = |kind, name| split(&naming.written(kind, name, &model.names)).0.to_owned();
        let mut of_elements = IndexSet::default();
        let mut of_attributes = IndexSet::default();
        let mut prefixes = IndexMap::default();
        for node in &self.nodes[1..] {
            of_elements.insert(namespace(NameKind::Element, node.name));
            of_attributes
                .extend(node.attributes.iter().map(|own| namespace(NameKind::Attribute, own.name)));
            if let Some(name) = node.type_name {
                of_elements.insert(namespace(NameKind::Type, name));
                of_attributes.insert(XSI.to_owned());
            }
            for text in node.texts() {
                let Text::Value(_, Some(value)) = text else { continue };
                for token in value.split_whitespace() {
                    let prefix = token.split_once(':').map(|(prefix, _)| prefix);
                    prefixes.extend(known.iter().find(|(own, _)| Some(&**own) == prefix).cloned());
                }
            }
        }
        // The root's namespace can be the default only if no element or type is in no namespace.
        if style != Declarations::Prefixed && !of_elements.contains("") && of_elements[0] != XML {
            prefixes.extend(of_elements.shift_remove_index(0).map(|root| (String::new(), root)));
        }
        if style == Declarations::Superfluous {
            prefixes.insert("unused".to_owned(), "urn:example:unused".to_owned());
        }
        for namespace in
            of_elements.into_iter().chain(of_attributes).filter(|own| !own.is_empty() && own != XML)
        {
            let is_declared =
                prefixes.iter().any(|(prefix, own)| !prefix.is_empty() && *own == namespace);
            let usual =
                known.iter().find(|(_, own)| *own == namespace).map(|(prefix, _)| prefix.clone());
            if !is_declared {
                prefixes
                    .insert(usual.unwrap_or_else(|| format!("other{}", prefixes.len())), namespace);
            }
        }
        prefixes
    }

    /// The indented document, in the names of the version that has `naming`.
    pub(super) fn to_xml(
        &self,
        model: &Model,
        naming: &Naming,
        known: &[(String, String)],
        style: Declarations,
    ) -> String {
        let is_dtd = matches!(style, Declarations::OfDtd | Declarations::Omitted);
        let prefixes = (!is_dtd).then(|| self.prefixes(model, naming, known, style));
        let speller = Speller { model, naming, prefixes };
        // Under a DTD, the `xmlns` attributes that no open element has declared yet.
        let mut lacking = if style == Declarations::OfDtd {
            self.dtd_prefixes(&speller)
        } else {
            IndexSet::default()
        };
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>".to_owned();
        // Each open element with its parts that are left, whether it is indented, and the declarations that it has.
        let mut open = vec![(0, self.nodes[0].content.iter(), true, Vec::new())];
        loop {
            let depth = open.len();
            let Some((at, parts, is_indented, declared)) = open.last_mut() else { return out };
            let is_indented = *is_indented;
            let new_line = |out: &mut String, depth: usize| {
                if is_indented {
                    out.push_str(&format!("\n{:1$}", "", 2 * depth.min(MAX_INDENT)));
                }
            };
            match parts.next() {
                Some(Part::Text(text)) => text.write(&mut out),
                Some(&Part::Element(child)) => {
                    let node = &self.nodes[child];
                    new_line(&mut out, depth - 1);
                    let declared =
                        self.write_start(node, &speller, depth == 1, &mut lacking, &mut out);
                    if node.is_empty() {
                        out.push_str("/>");
                        lacking.extend(declared);
                    } else {
                        out.push('>');
                        let has_text =
                            node.content.iter().any(|part| matches!(part, Part::Text(_)));
                        open.push((child, node.content.iter(), is_indented && !has_text, declared));
                    }
                }
                None if *at == 0 => return out,
                None => {
                    new_line(&mut out, depth - 2);
                    out.push_str(&format!(
                        "</{}>",
                        speller.name(NameKind::Element, self.nodes[*at].name)
                    ));
                    lacking.extend(std::mem::take(declared));
                    open.pop();
                }
            }
        }
    }

    /// The attributes that would declare the prefixes of its names, and the default namespace.
    fn dtd_prefixes(&self, speller: &Speller<'_>) -> IndexSet<String> {
        let mut attributes = IndexSet::from_iter(["xmlns".to_owned()]);
        for node in &self.nodes[1..] {
            let names =
                node.attributes.iter().map(|own| speller.name(NameKind::Attribute, own.name));
            for name in names.chain([speller.name(NameKind::Element, node.name)]) {
                attributes
                    .extend(name.split_once(':').map(|(prefix, _)| format!("xmlns:{prefix}")));
            }
        }
        attributes
    }

    /// Writes a start tag up to its end. It takes from `lacking` the declarations that a DTD lets it have, and returns them.
    fn write_start(
        &self,
        node: &Node,
        speller: &Speller<'_>,
        is_root: bool,
        lacking: &mut IndexSet<String>,
        out: &mut String,
    ) -> Vec<String> {
        out.push_str(&format!("<{}", speller.name(NameKind::Element, node.name)));
        let names: Vec<_> =
            node.attributes.iter().map(|own| speller.name(NameKind::Attribute, own.name)).collect();
        if is_root {
            for (prefix, namespace) in speller.prefixes.iter().flatten() {
                let colon = if prefix.is_empty() { "" } else { ":" };
                out.push_str(&format!(" xmlns{colon}{prefix}=\"{}\"", escape_attribute(namespace)));
            }
        }
        let mut declared = Vec::new();
        for (name, namespace) in
            node.form.iter().flat_map(|&form| &speller.model.form(form).declarations)
        {
            if !names.contains(name) && lacking.swap_remove(name) {
                out.push_str(&format!(" {name}=\"{}\"", escape_attribute(namespace)));
                declared.push(name.clone());
            }
        }
        if let Some(type_name) = node.type_name {
            let attribute = speller.qualified(NameKind::Attribute, &expand(XSI, "type"));
            out.push_str(&format!(" {attribute}=\"{}\"", speller.name(NameKind::Type, type_name)));
        }
        for (name, attribute) in names.iter().zip(&node.attributes) {
            out.push_str(&format!(" {name}=\""));
            attribute.value.write(out);
            out.push('"');
        }
        declared
    }
}
