//! What a user can choose when a schema is loaded.

use std::path::PathBuf;
use std::sync::Arc;

use tree_core::{Context, xml};

use crate::files::{Access, FileLog, Files, join, local_path};
use crate::version::XsdVersion;

/// How to load a [`Schema`](crate::Schema). The default has no catalogs and allows every root.
///
/// ```
/// let options = xml_schemas::Options::default().with_root("book").with_catalog("catalog.xml");
/// ```
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Options {
    pub(crate) root: Option<String>,
    pub(crate) catalogs: Vec<PathBuf>,
    pub(crate) allowed: Vec<PathBuf>,
    pub(crate) schema_path: Vec<PathBuf>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) xsd_version: Option<XsdVersion>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) ignores_assertions: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) further_schemas: Vec<PathBuf>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) warns_of_violations: bool,
    #[cfg_attr(feature = "serde", serde(skip))]
    file_log: Option<FileLog>,
}

impl Options {
    /// Allows only the root element `name`, written `local` or `{uri}local`. In a WSDL it may also
    /// be an operation, or `portType/operation`, which stands for the element of its request.
    #[must_use]
    pub fn with_root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Adds an XML catalog after those so far. It is read only if a reference needs it.
    #[must_use]
    pub fn with_catalog(mut self, path: impl Into<PathBuf>) -> Self {
        self.catalogs.push(path.into());
        self
    }

    /// The path of a catalog that is named as in `XML_CATALOG_FILES`: by a path, or by a `file:` URI of this
    /// machine. `None` for any other URI.
    ///
    /// ```
    /// let path = xml_schemas::Options::catalog_path("file:///my%20schemas/catalog.xml");
    /// assert_eq!(path.unwrap(), std::path::Path::new("/my schemas/catalog.xml"));
    /// ```
    pub fn catalog_path(entry: &str) -> Option<PathBuf> {
        if entry.starts_with("file:") { local_path(&join("", entry)) } else { local_path(entry) }
    }

    /// Lets references reach all files below `directory`. Without that they reach the referring
    /// file's own tree and what the catalogs map, and a schema reaches other schemas by relative paths.
    #[must_use]
    pub fn with_allowed_path(mut self, directory: impl Into<PathBuf>) -> Self {
        self.allowed.push(directory.into());
        self
    }

    /// Adds a directory in which a schema's remote or missing files are looked up: an import by its
    /// target namespace and then its file name, any other file by its name. The directory is searched
    /// with all below it, in time linear in its XSD files, and only if a file is missing. Loading
    /// fails if it cannot be read then.
    ///
    /// ```
    /// let options = xml_schemas::Options::default().with_schema_path("vendor/schemas");
    /// ```
    #[must_use]
    pub fn with_schema_path(mut self, directory: impl Into<PathBuf>) -> Self {
        self.schema_path.push(directory.into());
        self
    }

    /// Reads an XSD by this `version` of the standard. Without it the version is 1.0, unless the schema
    /// uses a construct of 1.1. With 1.1, an [`Export`](crate::Export) of a schema of any kind to XSD
    /// may also repeat the members of an `xs:all`.
    ///
    /// ```
    /// use xml_schemas::{Kind, Options, Schema, XsdVersion};
    ///
    /// let xsd = b"<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a' type='double'/></schema>";
    /// let context = Default::default();
    /// let options = Options::default().with_xsd_version(XsdVersion::V1_1);
    /// let schema = Schema::parse("a.xsd", xsd, Kind::Xsd, &options, &context)?;
    /// assert!(schema.validate("a.xml", &b"<a>+INF</a>"[..], &context)?.is_empty());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_xsd_version(mut self, version: XsdVersion) -> Self {
        self.xsd_version = Some(version);
        self
    }

    /// Whether to load an XSD as if it had no `assert` and no `assertion`, with a warning if it has.
    /// That serves where they are out of reach: their XPath is not supported, or no sample meets them.
    ///
    /// ```
    /// let options = xml_schemas::Options::default().with_ignored_assertions(true);
    /// ```
    #[must_use]
    pub fn with_ignored_assertions(mut self, are_ignored: bool) -> Self {
        self.ignores_assertions = are_ignored;
        self
    }

    /// Adds an XSD or WSDL file whose components join those of the schema, as if it were imported.
    /// They are then known to wildcards and to `xsi:type`. Loading fails if the schema is no XSD or WSDL.
    ///
    /// ```
    /// let options = xml_schemas::Options::default().with_further_schema("signature.xsd");
    /// ```
    #[must_use]
    pub fn with_further_schema(mut self, path: impl Into<PathBuf>) -> Self {
        self.further_schemas.push(path.into());
        self
    }

    /// Whether loading also checks the schema as [`Schema::check`](crate::Schema::check) does. If that finds anything, one
    /// of the [warnings](crate::Schema::warnings) says so. The files are read only once for both.
    ///
    /// ```
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let xsd = b"<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a' id='1'/></schema>";
    /// let options = Options::default().with_conformance_warning(true);
    /// let schema = Schema::parse("a.xsd", xsd, Kind::Xsd, &options, &Default::default())?;
    /// assert_eq!(schema.warnings()[0].message(), "found `1` in `id`, expected a name without a colon");
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_conformance_warning(mut self, is_wanted: bool) -> Self {
        self.warns_of_violations = is_wanted;
        self
    }

    /// Records in `log` the files that a schema refers to, and later those that its documents refer to.
    /// The log is not serialised.
    ///
    /// ```
    /// use xml_schemas::{FileLog, Kind, Options, Schema};
    ///
    /// let log = FileLog::default();
    /// let options = Options::default().with_file_log(log.clone());
    /// let dtd = b"<!ELEMENT a EMPTY><!ENTITY manifest SYSTEM 'Cargo.toml'>";
    /// Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &Default::default())?;
    /// assert!(log.paths()[0].ends_with("Cargo.toml"));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_file_log(mut self, log: FileLog) -> Self {
        self.file_log = Some(log);
        self
    }

    /// Finds the entities and the DTD of the document at the path `name`: in its own tree, in the
    /// allowed directories, and through the catalogs.
    ///
    /// ```
    /// use xml_schemas::tree_core::xml::{self, Document};
    ///
    /// let files = xml_schemas::Options::default().resolver("in.xml", &Default::default());
    /// let text = br#"<!DOCTYPE a SYSTEM "https://example.org/a.dtd"><a/>"#;
    /// let error = Document::read("in.xml", &text[..], &xml::Options::default().with_resolver(&files)).unwrap_err();
    /// assert!(error.to_string().contains("nothing is read from the network"));
    /// ```
    pub fn resolver(&self, name: &str, context: &Context) -> impl xml::Resolver + use<> {
        Files::new(name, self.access(), context)
    }

    pub(crate) fn access(&self) -> Arc<Access> {
        Arc::new(Access::new(&self.catalogs, &self.allowed, self.file_log.clone()))
    }
}
