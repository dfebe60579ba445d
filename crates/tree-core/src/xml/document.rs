//! Whole documents in memory: with attributes and text, or as bare element structure.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use super::input::Spot;
use super::place::{File, locate};
use super::{
    Attribute, Event, Name, Options, Place, Reader, Result, XML_NAMESPACE, XMLNS_NAMESPACE, append,
};
use crate::{Alphabet, Forest, ForestBuilder, HashSet, Label, Limit, Location};

/// The elements of a document as a forest of one tree, labelled with their names as written.
/// The forest remembers those names. Linear time.
///
/// ```
/// use tree_core::xml::{Options, read_forest};
///
/// let mut alphabet = tree_core::Alphabet::new();
/// let text = "<a>one<b/><c x='1'><b/></c></a>";
/// let forest = read_forest("in.xml", text.as_bytes(), &Options::default(), &mut alphabet)?;
/// assert_eq!(forest.display(&alphabet).to_string(), "a(b, c(b))");
/// # Ok::<(), tree_core::Error>(())
/// ```
///
/// # Errors
///
/// As [`Reader::next_event`], and if there are more elements than [`Limit::Size`].
pub fn read_forest<'r>(
    name: impl Into<String>,
    input: impl Read + 'r,
    options: &Options<'r>,
    alphabet: &mut Alphabet,
) -> Result<Forest> {
    let mut reader = Reader::new(name, input, options);
    let mut forest = ForestBuilder::new();
    let mut size = 0;
    while let Some(event) = reader.next_event()? {
        match event {
            Event::Start(tag) => {
                size += 1;
                check_size(size, options).map_err(|error| locate(error, || tag.location()))?;
                forest.open(alphabet.intern(tag.name().qualified()));
            }
            Event::End(_) => {
                forest.close();
            }
            _ => {}
        }
    }
    Ok(forest.finish().with_names(alphabet))
}

#[inline]
fn check_size(size: usize, options: &Options) -> Result<()> {
    // Node ids have 32 bits, whatever the limit says.
    let allowed = options.context.limit(Limit::Size).min(u64::from(u32::MAX) - 1);
    if size as u64 > allowed {
        return Err(crate::LimitError::new(Limit::Size, allowed, "the document").into());
    }
    Ok(())
}

/// A [`Name`], by labels of `Document::names`.
#[derive(Clone, Copy)]
struct StoredName {
    qualified: Label,
    local: usize,
    namespace: Label,
}

/// An attribute, whose value is a range of `Document::text`.
#[derive(Clone)]
struct StoredAttribute {
    name: StoredName,
    value: Range<usize>,
    is_defaulted: bool,
}

/// An element. It refers to other elements by their indices in document order.
#[derive(Clone)]
struct StoredElement {
    name: StoredName,
    parent: Option<usize>,
    /// One past the last descendant.
    end: usize,
    /// The nearest element, from this one up, that declares a namespace.
    scope: Option<usize>,
    attributes: Range<usize>,
    /// Its own text in `Document::text`. While it is open, `start` is where that text begins in the
    /// pending text of [`Document::read`].
    text: Range<usize>,
    spot: Spot,
}

/// A read-only document in flat arrays, for files such as schemas and catalogs. It keeps elements,
/// attributes and each element's own text.
///
/// ```
/// use tree_core::xml::{Document, Options};
///
/// let text = "<list xmlns:p='urn:p'>\n <item type='p:t'>one</item>\n</list>";
/// let document = Document::read("in.xml", text.as_bytes(), &Options::default())?;
/// let item = document.root().children().next().unwrap();
/// assert_eq!((item.attribute("type"), item.text()), (Some("p:t"), "one"));
/// assert_eq!(item.lookup_prefix("p"), Some("urn:p"));
/// assert_eq!(item.location().to_string(), "in.xml:2:2");
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Document {
    file: Arc<File>,
    names: Alphabet,
    text: String,
    elements: Vec<StoredElement>,
    attributes: Vec<StoredAttribute>,
}

impl Document {
    /// Reads `input`, which errors call `name`. Linear time.
    ///
    /// # Errors
    ///
    /// As [`Reader::next_event`], and if there are more elements than [`Limit::Size`].
    pub fn read<'r>(
        name: impl Into<String>,
        input: impl Read + 'r,
        options: &Options<'r>,
    ) -> Result<Self> {
        let mut reader = Reader::new(name, input, options);
        reader.keeps_text = true;
        let mut document = Self::empty(File::new("", ""));
        // The text of the open elements so far, outermost first.
        let mut pending = String::new();
        let mut current = None;
        while let Some(event) = reader.next_event()? {
            match (event, current) {
                (Event::Start(tag), parent) => {
                    let index = document.elements.len();
                    check_size(index + 1, options)
                        .map_err(|error| locate(error, || tag.location()))?;
                    document.open(tag, parent, pending.len());
                    current = Some(index);
                }
                (Event::Text(text), _) => pending.push_str(text.as_str()),
                (Event::End(_), Some(index)) => {
                    let end = document.elements.len();
                    let element = &mut document.elements[index];
                    let start = element.text.start;
                    element.text = append(&mut document.text, &pending[start..]);
                    element.end = end;
                    pending.truncate(start);
                    current = element.parent;
                }
                _ => {}
            }
        }
        document.file = File::new(&reader.input.name, &reader.input.window);
        Ok(document)
    }

    /// A document that has no root yet.
    fn empty(file: Arc<File>) -> Self {
        Self {
            file,
            names: Alphabet::new(),
            text: String::new(),
            elements: Vec::new(),
            attributes: Vec::new(),
        }
    }

    fn add_attribute(&mut self, attribute: Attribute) {
        let name = self.store(attribute.name());
        let value = append(&mut self.text, attribute.value());
        let is_defaulted = attribute.is_defaulted();
        self.attributes.push(StoredAttribute { name, value, is_defaulted });
    }

    /// Adds the element that `tag` starts, with its attributes.
    fn open(&mut self, tag: super::StartTag, parent: Option<usize>, text_start: usize) {
        let first = self.attributes.len();
        let mut scope = parent.and_then(|parent| self.elements[parent].scope);
        for attribute in tag.attributes() {
            if attribute.is_namespace_declaration() {
                scope = Some(self.elements.len());
            }
            self.add_attribute(attribute);
        }
        let name = self.store(tag.name());
        self.elements.push(StoredElement {
            name,
            parent,
            end: 0,
            scope,
            attributes: first..self.attributes.len(),
            text: text_start..text_start,
            spot: tag.input.spot(tag.input.start),
        });
    }

    fn store(&mut self, name: Name) -> StoredName {
        StoredName {
            qualified: self.names.intern(name.qualified()),
            local: name.qualified().len() - name.local().len(),
            namespace: self.names.intern(name.namespace()),
        }
    }

    fn load(&self, name: StoredName) -> Name<'_> {
        Name::new(self.names.name(name.qualified), name.local, self.names.name(name.namespace))
    }

    /// The name that errors call this document by.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    /// The root element.
    pub fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }

    /// The element with this [`Element::index`], if there is one.
    pub fn element(&self, index: usize) -> Option<Element<'_>> {
        (index < self.elements.len()).then_some(Element { document: self, index })
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("name", &self.name()).finish_non_exhaustive()
    }
}

/// An element of a [`Document`]. Methods take constant time unless they say otherwise.
#[derive(Clone, Copy)]
pub struct Element<'d> {
    document: &'d Document,
    index: usize,
}

impl<'d> Element<'d> {
    fn stored(self) -> &'d StoredElement {
        &self.document.elements[self.index]
    }

    fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    /// The document that it is in.
    pub fn document(self) -> &'d Document {
        self.document
    }

    /// Its number in document order, from 0.
    pub fn index(self) -> usize {
        self.index
    }

    /// Its name.
    pub fn name(self) -> Name<'d> {
        self.document.load(self.stored().name)
    }

    /// Its attributes, namespace declarations included.
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'d>> + Clone {
        let document = self.document;
        document.attributes[self.stored().attributes.clone()].iter().map(|stored| {
            let value = &document.text[stored.value.clone()];
            Attribute::new(document.load(stored.name), value, stored.is_defaulted)
        })
    }

    /// The value of the attribute `local` in no namespace. Linear in the attributes.
    pub fn attribute(self, local: &str) -> Option<&'d str> {
        self.attribute_in("", local)
    }

    /// The value of the attribute `local` in `namespace`. Linear in the attributes.
    pub fn attribute_in(self, namespace: &str, local: &str) -> Option<&'d str> {
        self.attributes().find(|found| found.name().is(namespace, local)).map(Attribute::value)
    }

    /// The text directly in it, joined; not that of its children.
    pub fn text(self) -> &'d str {
        &self.document.text[self.stored().text.clone()]
    }

    /// The element around it.
    pub fn parent(self) -> Option<Self> {
        self.stored().parent.map(|index| self.at(index))
    }

    /// Its child elements.
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let inside = move |index| (index < self.stored().end).then(|| self.at(index));
        std::iter::successors(inside(self.index + 1), move |child| inside(child.stored().end))
    }

    /// The element itself and all below it, in document order.
    pub fn subtree(self) -> impl ExactSizeIterator<Item = Self> + Clone {
        (self.index..self.stored().end).map(move |index| self.at(index))
    }

    /// The namespace of `prefix` here. The empty prefix gives the default namespace, which is `""`
    /// if there is none. Linear in the attributes of the ancestors that declare namespaces.
    pub fn lookup_prefix(self, prefix: &str) -> Option<&'d str> {
        let local = match prefix {
            "xml" => return Some(XML_NAMESPACE),
            "xmlns" => return Some(XMLNS_NAMESPACE),
            "" => "xmlns",
            _ => prefix,
        };
        let mut scope = self.stored().scope;
        while let Some(index) = scope {
            let element = self.at(index);
            if let Some(namespace) = element.attribute_in(XMLNS_NAMESPACE, local) {
                return Some(namespace);
            }
            scope = element.parent().and_then(|parent| parent.stored().scope);
        }
        if prefix.is_empty() { Some("") } else { None }
    }

    /// A copy of its subtree as a document of its own, such as a schema inside another file. The new
    /// root declares every namespace that is in scope here, and places stay those in the file.
    /// Linear in the subtree and in the attributes of the ancestors.
    ///
    /// ```
    /// use tree_core::xml::{Document, Options};
    ///
    /// let text = "<outer xmlns:p='urn:p'>\n<inner><leaf/></inner></outer>";
    /// let whole = Document::read("in.xml", text.as_bytes(), &Options::default())?;
    /// let part = whole.root().children().next().unwrap().to_document();
    /// let leaf = part.root().children().next().unwrap();
    /// assert!(part.root().parent().is_none());
    /// assert_eq!(leaf.lookup_prefix("p"), Some("urn:p"));
    /// assert_eq!(leaf.location().to_string(), "in.xml:2:8");
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn to_document(self) -> Document {
        let mut copy = Document::empty(Arc::clone(&self.document.file));
        let renumbered = |index: usize| index.checked_sub(self.index);
        for element in self.subtree() {
            let first = copy.attributes.len();
            for attribute in element.attributes() {
                copy.add_attribute(attribute);
            }
            if element.index == self.index {
                for declaration in self.inherited_declarations() {
                    copy.add_attribute(declaration);
                }
            }
            let stored = element.stored();
            let name = copy.store(element.name());
            let text = append(&mut copy.text, element.text());
            copy.elements.push(StoredElement {
                name,
                parent: stored.parent.and_then(renumbered),
                end: stored.end - self.index,
                // What was declared further out is now declared on the root.
                scope: Some(stored.scope.and_then(renumbered).unwrap_or(0)),
                attributes: first..copy.attributes.len(),
                text,
                spot: stored.spot.clone(),
            });
        }
        copy
    }

    /// The namespace declarations of its ancestors that are in force at it.
    fn inherited_declarations(self) -> Vec<Attribute<'d>> {
        let mut declared = HashSet::default();
        let mut inherited = Vec::new();
        for element in std::iter::successors(Some(self), |element| element.parent()) {
            for attribute in element.attributes().filter(|own| own.is_namespace_declaration()) {
                if declared.insert(attribute.name().qualified()) && element.index != self.index {
                    inherited.push(attribute);
                }
            }
        }
        inherited
    }

    /// Where its start tag is, in a form that outlives the document.
    pub fn place(self) -> Place {
        match &self.stored().spot {
            Spot::Window(offset) => self.document.file.place(*offset),
            Spot::External(place) => place.clone(),
        }
    }

    /// Where its start tag is. See [`Place::location`] for the cost.
    pub fn location(self) -> Location {
        self.place().location()
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}> at {}", self.name(), self.location())
    }
}
