//! One schema type for every format.
//!
//! A [`Schema`] is an EDTD together with a [`Format`], which has all that the EDTD does not show. This
//! module passes each question on to the format. It knows none of the formats, which [`crate::load`] chooses among.

mod documents;
mod kind;
mod lookup;
mod options;

use std::sync::Arc;

use edtd::{Edtd, TypeId};
pub use kind::Kind;
pub use options::Options;
use tree_core::{Context, Error, IndexMap, IndexSet, InputError};

use crate::Writer;
use crate::files::Access;
use crate::format::{Format, TypeOrigin};
use crate::names::{distinct_namespaces, expand, split};
use crate::version::XsdVersion;

/// An XML schema: its element structure as an [`Edtd`], and the attributes, values and
/// constraints that make whole documents valid. Cloning takes constant time.
///
/// ```
/// use tree_core::Context;
/// use xml_schemas::{Kind, Options, Schema};
///
/// let dtd = "<!ELEMENT list (item+)> <!ELEMENT item EMPTY> <!ATTLIST item id ID #REQUIRED>";
/// let options = Options::default().with_root("list");
/// let context = Context::default();
/// let schema = Schema::parse("list.dtd", dtd.as_bytes(), Kind::Dtd, &options, &context)?;
/// let violations = schema.validate("in.xml", &b"<list><item/></list>"[..], &context)?;
/// assert_eq!(
///     violations[0].to_string(),
///     "in.xml:1:7: found `item` without `id`, expected that attribute",
/// );
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schema(pub(crate) Arc<Loaded>);

/// What the clones of a schema share.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub(crate) kind: Kind,
    pub(crate) edtd: Edtd,
    pub(crate) format: Arc<dyn Format>,
    /// Whether `edtd` is without the types that have a needless `xsi:type`.
    pub(crate) has_only_needed_types: bool,
    /// The version of XSD that the user asked for, whatever the kind.
    pub(crate) asked_xsd_version: Option<XsdVersion>,
    pub(crate) warnings: Vec<InputError>,
    pub(crate) notes: Vec<String>,
    /// It is kept for the entities of documents.
    pub(crate) access: Arc<Access>,
    /// For an XSD that is of version 1.0 only by default.
    pub(crate) input: Option<Arc<Input>>,
}

/// What [`Schema::parse`] was given.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    pub(crate) kind: Kind,
    pub(crate) options: Options,
}

impl Schema {
    /// The language that it was written in. That of the schemas in a WSDL is [`Kind::Xsd`].
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// The version by which it was read, if it is an XSD.
    ///
    /// ```
    /// use xml_schemas::{Kind, Schema, XsdVersion};
    ///
    /// let xsd = b"<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a' type='dateTimeStamp'/></schema>";
    /// let schema = Schema::parse("a.xsd", xsd, Kind::Xsd, &Default::default(), &Default::default())?;
    /// assert_eq!(schema.xsd_version(), Some(XsdVersion::V1_1));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn xsd_version(&self) -> Option<XsdVersion> {
        self.format().xsd_version()
    }

    /// The element structures. A label is `{uri}local` or `local`, followed by `@Type` for an
    /// element with `xsi:type`; in a DTD it is the name as written.
    pub fn edtd(&self) -> &Edtd {
        &self.0.edtd
    }

    /// Faults of the schema that leave its meaning clear.
    pub fn warnings(&self) -> &[InputError] {
        &self.0.warnings
    }

    /// Where [`Schema::edtd`] has fewer trees than the schema allows, as it has for wildcards.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// With each wildcard standing for all `names` that it admits, and with these `prefixes` by namespace.
    pub(crate) fn over(
        &self,
        names: &IndexSet<String>,
        prefixes: Option<&IndexMap<String, String>>,
        context: &Context,
    ) -> Result<Self, Error> {
        let Some((edtd, format)) = self.format().over(names, prefixes, context)? else {
            return Ok(self.clone());
        };
        let widened = Self(Arc::new(Loaded {
            kind: self.kind(),
            edtd,
            format: format.into(),
            has_only_needed_types: false,
            asked_xsd_version: self.0.asked_xsd_version,
            warnings: Vec::new(),
            notes: Vec::new(),
            access: self.0.access.clone(),
            input: None,
        }));
        Ok(if self.0.has_only_needed_types { widened.with_needed_xsi_types() } else { widened })
    }

    /// The same schema, whose [structures](Schema::edtd) have `xsi:type` only where the declared type is abstract.
    /// The type ids stay, and it validates as before. Linear in the schema.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema};
    /// let xsd = br#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
    ///   <element name="a" type="t:Base"/> <complexType name="Base"/>
    ///   <complexType name="More"><complexContent><extension base="t:Base"/></complexContent></complexType>
    /// </schema>"#;
    /// let context = Default::default();
    /// let schema = Schema::parse("in", xsd, Kind::Xsd, &Default::default(), &context)?;
    /// assert_eq!(schema.edtd().starts().len(), 2);
    /// assert_eq!(schema.with_needed_xsi_types().edtd().starts().len(), 1);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_needed_xsi_types(&self) -> Self {
        let is_needless = |&ty: &TypeId| self.format().type_origin(ty) == TypeOrigin::Retyped;
        let needless: Vec<_> = self.edtd().types().filter(is_needless).collect();
        let mut loaded = Loaded::clone(&self.0);
        loaded.has_only_needed_types = true;
        if !needless.is_empty() {
            loaded.edtd = loaded.edtd.without(needless);
        }
        Self(Arc::new(loaded))
    }

    /// As [`Schema::edtd`], but a wildcard stands for each of `names` that it admits, so it is exact for trees with
    /// those labels. A name without a `{uri}` is taken in every namespace. Time as for loading, for each name.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema};
    /// let context = Default::default();
    /// let schema = Schema::parse("in", b"element r { element * { empty } }", Kind::RelaxNgCompact, &Default::default(), &context)?;
    /// assert!(schema.edtd_over(["a"], &context)?.alphabet().get("a").is_some());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the types for all the names pass the limit on states or memory.
    pub fn edtd_over<'n>(
        &self,
        names: impl IntoIterator<Item = &'n str>,
        context: &Context,
    ) -> Result<Edtd, Error> {
        let mentioned = self.format().mentioned_names(self.edtd());
        let uris = distinct_namespaces(&mentioned);
        let mut all = IndexSet::default();
        for name in names {
            if let ("", local) = split(name) {
                all.extend(uris.iter().map(|uri| expand(uri, local)));
            } else {
                all.insert(name.to_owned());
            }
        }
        Ok(self.over(&all, None, context)?.edtd().clone())
    }

    /// The version of XSD whose constructs an export may use.
    pub(crate) fn version_for_export(&self) -> XsdVersion {
        self.0.asked_xsd_version.or(self.xsd_version()).unwrap_or_default()
    }

    pub(crate) fn format(&self) -> &dyn Format {
        &*self.0.format
    }

    /// Prepares to write documents, in time about linear in the schema.
    ///
    /// # Errors
    ///
    /// If working out what the schema's documents need passes a limit.
    pub fn writer(&self, context: &Context) -> Result<Writer, Error> {
        Writer::new(self.clone(), context)
    }
}
