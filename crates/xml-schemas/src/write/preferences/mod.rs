//! What a writer prefers to its generators: the user's values, plausible ones, and optional
//! attributes at the rates of examples.
//!
//! Without any preference a draft takes nothing from its rng here, so each seed keeps its sample.

mod attributes;
mod bind;
mod draw;
mod given;
mod plausible;

use std::sync::Arc;

use attributes::AttributeRates;
pub(crate) use draw::Preferred;
use given::Given;
use plausible::Plausible;
use tree_core::{Error, InputError};

use super::Writer;
use crate::Values;

/// The preferences of one writer.
#[derive(Clone, Debug, Default)]
pub(super) struct Preferences {
    given: Option<Arc<Given>>,
    plausible: Option<Arc<Plausible>>,
    rates: Option<Arc<AttributeRates>>,
}

impl Writer {
    /// Whether to write values that look like real data. A name such as `email`, `city` or `Ccy`
    /// then gets a value of that kind wherever its type allows one. Other values are mostly
    /// ordinary rather than extreme, and `xsi:nil` and made-up attributes are rare.
    ///
    /// Each name and type is looked at once, when it is first written.
    ///
    /// ```
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::tree_core::{Context, Event::Open};
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let context = Context::default();
    /// let dtd = b"<!ELEMENT email (#PCDATA)>";
    /// let schema = Schema::parse("a.dtd", dtd, Kind::Dtd, &Options::default(), &context)?;
    /// let writer = schema.writer(&context)?.with_plausible_values(true);
    /// let tree = [Open(writer.edtd().starts()[0])].into_iter().collect();
    /// let mut document = String::new();
    /// writer.write(&tree, &mut Xoshiro256PlusPlus::seed_from_u64(1), &mut document)?;
    /// assert!(document.contains("@example."));
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_plausible_values(mut self, plausible: bool) -> Self {
        let tables = || Arc::new(Plausible::new(&self.prepared.schema, &self.prepared.vocabulary));
        self.preferences.plausible = plausible.then(tables);
        self
    }

    /// Draws attribute values and text from `values`, in place of any that were set before. Where
    /// an ID or a key must differ from all of them, a value is generated.
    ///
    /// A key may name several declarations, and each takes the values that its own type accepts.
    /// [`Writer::value_warnings`] names those that accept none. Time is that of checking each listed
    /// value against each declaration that its key names.
    ///
    /// ```
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::tree_core::{Context, Event::Open};
    /// use xml_schemas::{Kind, Options, Schema, Values};
    ///
    /// let context = Context::default();
    /// let dtd = b"<!ELEMENT firm (#PCDATA)>";
    /// let schema = Schema::parse("a.dtd", dtd, Kind::Dtd, &Options::default(), &context)?;
    /// let mut values = Values::default();
    /// values.insert("firm", ["Ash & Elm"])?;
    /// let writer = schema.writer(&context)?.with_values(&values)?;
    /// let tree = [Open(writer.edtd().starts()[0])].into_iter().collect();
    /// let mut document = String::new();
    /// writer.write(&tree, &mut Xoshiro256PlusPlus::seed_from_u64(1), &mut document)?;
    /// assert_eq!(document, "<firm>Ash &amp; Elm</firm>");
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a key names no text or attribute of the schema, or if all that it names refuse one of its
    /// values. The values of documents are never an error.
    pub fn with_values(mut self, values: &Values) -> Result<Self, InputError> {
        let (given, errors) = bind::bind(values, &self.prepared.schema, &self.prepared.vocabulary);
        if let Some(error) = errors.into_iter().next() {
            return Err(error);
        }
        self.preferences.given = Some(Arc::new(given));
        Ok(self)
    }

    /// As [`Writer::with_values`], but it passes over the keys and values that fit nowhere.
    pub(super) fn with_fitting_values(mut self, values: &Values) -> Self {
        let (given, _) = bind::bind(values, &self.prepared.schema, &self.prepared.vocabulary);
        self.preferences.given = Some(Arc::new(given));
        self
    }

    /// The keys of [`Writer::with_values`] whose values cannot be used everywhere that they name.
    pub fn value_warnings(&self) -> &[InputError] {
        self.preferences.given.as_ref().map_or(&[], |given| &given.warnings)
    }

    /// Writes each optional attribute about as often as its element has it in the `documents`,
    /// each given by its name and its bytes. No value is copied. Time is linear in the documents.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema};
    /// let context = Default::default();
    /// let dtd = b"<!ELEMENT a EMPTY> <!ATTLIST a usual CDATA #IMPLIED rare CDATA #IMPLIED>";
    /// let schema = Schema::parse("a.dtd", dtd, Kind::Dtd, &Default::default(), &context)?;
    /// let writer = schema.writer(&context)?.with_attributes_like([("a.xml", "<a usual='1'/>")])?;
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a document is not well-formed. They are not validated.
    pub fn with_attributes_like(
        mut self,
        documents: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
    ) -> Result<Self, Error> {
        let rates = AttributeRates::count(&self.prepared, documents)?;
        self.preferences.rates = Some(Arc::new(rates));
        Ok(self)
    }
}
