//! Values that the user supplies: lists under keys, and the texts of example documents.

mod document;
#[cfg(feature = "json")]
mod json;
mod key;

use std::io::Read;
use std::sync::Arc;

pub(crate) use document::read_elements;
pub(crate) use key::{Key, is_meant};
use tree_core::xml::is_xml_char;
use tree_core::{Context, Error, IndexMap, InputError, Limit, Source, Span};

use crate::Schema;

/// The bytes that one kept text takes besides its characters.
const BYTES_PER_TEXT: u64 = 128;

/// Pairs of prefix and namespace.
type Scope = Arc<Vec<(String, String)>>;

/// Texts for a [`Writer`](crate::Writer) to draw attribute values and element text from; see
/// [`Writer::with_values`](crate::Writer::with_values).
///
/// A key names the text of an element (`city`), an attribute (`@currency`), or either of them below
/// given parents (`address/city`, `price/@unit`). A name is a local name, `{uri}local`, or the
/// prefixed name that samples have. Where several keys apply, the one with the longest path wins.
///
/// ```
/// let mut values = xml_schemas::Values::default();
/// values.insert("city", ["Oslo", "Lima"])?;
/// values.insert("price/@unit", ["kg"])?;
/// assert!(values.insert("city", ["Pune"]).is_err());
/// # Ok::<(), xml_schemas::tree_core::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// The lists that the user wrote.
    pub(crate) listed: IndexMap<Key, List>,
    /// The texts of documents, under their exact names, with and without the parent.
    pub(crate) kept: IndexMap<Key, List>,
    kept_bytes: u64,
    /// The file that the spans are in.
    source: Option<Arc<Source>>,
}

/// The texts under one key.
#[derive(Clone, Debug, Default)]
pub(crate) struct List {
    pub(crate) texts: IndexMap<String, Occurrences>,
    /// Where the key stands.
    pub(crate) span: Option<Span>,
}

/// How often and where one text of a list was given.
#[derive(Clone, Debug)]
pub(crate) struct Occurrences {
    pub(crate) count: usize,
    /// Where it first stands in a file of values.
    pub(crate) span: Option<Span>,
    /// The namespace declarations around it, where it first stands in a document.
    pub(crate) scope: Option<Scope>,
}

impl List {
    /// Tells whether the text is new.
    fn add(&mut self, text: &str, span: Option<Span>, scope: Option<&Scope>) -> bool {
        if let Some(known) = self.texts.get_mut(text) {
            known.count += 1;
            return false;
        }
        self.texts.insert(text.to_owned(), Occurrences { count: 1, span, scope: scope.cloned() });
        true
    }
}

impl Values {
    /// Adds the list of `texts` under `key`. A text that is given twice is drawn twice as often.
    /// Linear time.
    ///
    /// # Errors
    ///
    /// If the key is malformed or has a list already, if there is no text, or if a text has a
    /// character that XML cannot hold.
    pub fn insert(
        &mut self,
        key: &str,
        texts: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<(), InputError> {
        let texts = texts.into_iter().map(|text| (text.into(), None));
        self.insert_at(key, None, texts.collect())
    }

    /// As [`Values::insert`], with the places of the key and the texts in the file of values.
    fn insert_at(
        &mut self,
        key: &str,
        span: Option<Span>,
        texts: Vec<(String, Option<Span>)>,
    ) -> Result<(), InputError> {
        let key = Key::parse(key).map_err(|cause| {
            let error = self.error(span, format!("bad key `{key}`: {cause}"));
            error.with_help(
                "write `element`, `@attribute`, `parent/element` or `element/@attribute`",
            )
        })?;
        if self.listed.contains_key(&key) {
            return Err(self.error(span, format!("the key `{key}` is given twice")));
        }
        if texts.is_empty() {
            return Err(self.error(span, format!("the list for `{key}` is empty")));
        }
        let mut list = List { texts: IndexMap::default(), span };
        for (text, span) in texts {
            if let Some(character) = text.chars().find(|&character| !is_xml_char(character)) {
                let code = u32::from(character);
                let message =
                    format!("a value for `{key}` has U+{code:04X}, which XML cannot hold");
                return Err(self.error(span, message));
            }
            list.add(&text, span, None);
        }
        self.listed.insert(key, list);
        Ok(())
    }

    /// Adds the text and the attribute values of a document of `schema`, each under the names of
    /// its element and that element's parent. They are drawn as often as they occur, wherever the
    /// type at hand accepts them and no list of [`Values::insert`] applies. `name` is as for
    /// [`Schema::parse`]. Linear time; the document is not validated.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema, Values};
    /// let context = Default::default();
    /// let schema = Schema::parse("a.dtd", b"<!ELEMENT a (#PCDATA)>", Kind::Dtd, &Default::default(), &context)?;
    /// let mut values = Values::default();
    /// values.add_document(&schema, "a.xml", &b"<a>kept</a>"[..], &context)?;
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the document is not well-formed, or the distinct texts pass the limit on memory.
    pub fn add_document(
        &mut self,
        schema: &Schema,
        name: &str,
        input: impl Read,
        context: &Context,
    ) -> Result<(), Error> {
        read_elements(schema, name, input, context, |element, parent| {
            let attributes = element.attributes.iter().map(|(name, text)| (Some(name), text));
            let texts = element.texts.iter().map(|text| (None, text));
            for (attribute, text) in attributes.chain(texts) {
                let mut key =
                    Key { elements: vec![element.name.clone()], attribute: attribute.cloned() };
                self.keep(key.clone(), text, &element.scope);
                if let Some(parent) = parent {
                    key.elements.insert(0, parent.to_owned());
                    self.keep(key, text, &element.scope);
                }
            }
            Ok(context.check(Limit::Memory, self.kept_bytes, "keeping the examples' values")?)
        })
    }

    /// Adds one text of a document, and counts its memory if it is new.
    fn keep(&mut self, key: Key, text: &str, scope: &Scope) {
        if self.kept.entry(key).or_default().add(text, None, Some(scope)) {
            self.kept_bytes += BYTES_PER_TEXT + text.len() as u64;
        }
    }

    /// An error that points into the file of values, if there is one.
    pub(crate) fn error(&self, span: Option<Span>, message: String) -> InputError {
        match (&self.source, span) {
            (Some(source), Some(span)) => source.error(span, message),
            _ => InputError::new(message),
        }
    }
}
