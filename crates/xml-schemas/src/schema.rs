//! One schema type for every format.
//!
//! A [`Schema`] is an EDTD together with a [`Format`], which has all that the EDTD does not show. This
//! module chooses the reader for a [`Kind`], and passes each question on to the format.

use std::any::Any;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::{Context, Error, ErrorKind, Forest, IndexMap, IndexSet, InputError, xml};

use crate::dtd::OwnDoctype;
use crate::files::{self, Catalogs, File, Files, Language};
use crate::format::{Format, Loader, TypeOrigin};
use crate::hints::read_hints;
use crate::names::{FOREIGN, element_of, expand, is_called, split, suggest};
use crate::relaxng::{self, RelaxNg, Syntax};
use crate::schema_violation::{Checking, SchemaViolation, Violations, point_to_check};
use crate::structure::StructureReader;
use crate::validate::{Report, Violation};
use crate::version::XsdVersion;
use crate::xsd::{Start, Xsd};
use crate::{Writer, dtd, wsdl, xsd};

/// A schema language.
///
/// ```
/// use xml_schemas::Kind;
///
/// assert_eq!(Kind::from_extension("XSD"), Some(Kind::Xsd));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Kind {
    /// A DTD file.
    Dtd,
    /// The DTD of a document: its internal subset and the file that its doctype names.
    Doctype,
    /// XML Schema 1.0 or 1.1.
    Xsd,
    /// RELAX NG in the XML syntax.
    RelaxNg,
    /// RELAX NG in the compact syntax.
    RelaxNgCompact,
    /// WSDL 1.1, read as its inline and imported schemas. The result has the kind [`Kind::Xsd`].
    Wsdl,
}

impl Kind {
    pub(crate) fn is_dtd(self) -> bool {
        matches!(self, Self::Dtd | Self::Doctype)
    }

    /// The kind of the files that end in `.extension`, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        match &*extension.to_ascii_lowercase() {
            "dtd" => Some(Self::Dtd),
            "xml" => Some(Self::Doctype),
            "xsd" => Some(Self::Xsd),
            "rng" => Some(Self::RelaxNg),
            "rnc" => Some(Self::RelaxNgCompact),
            "wsdl" => Some(Self::Wsdl),
            _ => None,
        }
    }

    fn of_path(path: &Path) -> Option<Self> {
        Self::from_extension(path.extension()?.to_str()?)
    }
}

/// How to load a [`Schema`]. The default has no catalogs and allows every root.
///
/// ```
/// let options = xml_schemas::Options::default().with_root("book").with_catalog("catalog.xml");
/// ```
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Options {
    root: Option<String>,
    catalogs: Vec<PathBuf>,
    allowed: Vec<PathBuf>,
    schema_path: Vec<PathBuf>,
    #[cfg_attr(feature = "serde", serde(default))]
    xsd_version: Option<XsdVersion>,
    #[cfg_attr(feature = "serde", serde(default))]
    ignores_assertions: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    further_schemas: Vec<PathBuf>,
    #[cfg_attr(feature = "serde", serde(default))]
    warns_of_violations: bool,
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

    /// Whether loading also checks the schema as [`Schema::check`] does. If that finds anything, one
    /// of the [warnings](Schema::warnings) says so. The files are read only once for both.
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

    /// The schemas in the files of [`Self::with_further_schema`].
    fn read_further_schemas(&self, loader: &mut Loader<'_>) -> Result<Vec<Start>, Error> {
        let mut starts = Vec::new();
        for path in &self.further_schemas {
            if Kind::of_path(path) == Some(Kind::Wsdl) {
                let file = loader.files.open_chosen(path, Language::Wsdl)?;
                starts.extend(wsdl::schemas_in(file, loader)?);
            } else {
                starts.push(Start::File(loader.files.open_chosen(path, Language::Xsd)?));
            }
        }
        Ok(starts)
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
        self.files_of_document(name, context)
    }

    fn files_of_document(&self, name: &str, context: &Context) -> Files {
        Files::new(name, Arc::new(Catalogs::new(self.catalogs.clone())), &self.allowed, context)
    }
}

/// An XML schema: its element structure as an [`Edtd`], and the attributes, values and
/// constraints that make whole documents valid. Cloning takes constant time.
///
/// ```
/// use tree_core::Context;
/// use xml_schemas::{Kind, Options, Schema};
///
/// let dtd = "<!ELEMENT list (item+)> <!ELEMENT item EMPTY> <!ATTLIST item id ID #REQUIRED>";
/// let (options, context) = (Options::default().with_root("list"), Context::default());
/// let schema = Schema::parse("list.dtd", dtd.as_bytes(), Kind::Dtd, &options, &context)?;
/// let violations = schema.validate("in.xml", &b"<list><item/></list>"[..], &context)?;
/// assert_eq!(
///     violations[0].to_string(),
///     "in.xml:1:7: found `item` without `id`, expected that attribute",
/// );
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schema(Arc<Loaded>);

/// What the clones of a schema share.
#[derive(Clone, Debug)]
struct Loaded {
    kind: Kind,
    edtd: Edtd,
    format: Arc<dyn Format>,
    /// Whether `edtd` is without the types that have a needless `xsi:type`.
    has_only_needed_types: bool,
    /// The version of XSD that the user asked for, whatever the kind.
    asked_xsd_version: Option<XsdVersion>,
    warnings: Vec<InputError>,
    notes: Vec<String>,
    /// These two are kept for the entities of documents.
    catalogs: Arc<Catalogs>,
    allowed: Vec<PathBuf>,
    referenced_files: Vec<PathBuf>,
    /// For an XSD that is of version 1.0 only by default.
    input: Option<Arc<Input>>,
}

/// What [`Schema::parse`] was given.
#[derive(Debug)]
struct Input {
    name: String,
    bytes: Vec<u8>,
    kind: Kind,
    options: Options,
}

impl Schema {
    /// Reads the schema at `path`, whose extension tells its [`Kind`]. Cost as [`Schema::parse`].
    ///
    /// # Errors
    ///
    /// If the file cannot be read or has no schema's extension, and as [`Schema::parse`].
    pub fn load(
        path: impl AsRef<Path>,
        options: &Options,
        context: &Context,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let Some(kind) = Kind::of_path(path) else {
            return Err(
                InputError::new(format!("{} has no schema's extension", path.display())).into()
            );
        };
        let file = files::read(path)?;
        Self::parse(&file.name, &file.bytes, kind, options, context)
    }

    /// Reads a schema from `bytes`. Errors call it `name`, and its references are relative to that
    /// path. Time is about linear in the files, once entities and groups are expanded.
    ///
    /// # Errors
    ///
    /// If the schema breaks the rules of its language, lacks the chosen root, or needs a file that is
    /// missing or out of bounds. The kind is [`ErrorKind::Unsupported`] for XPath that is not evaluated,
    /// and for a construct of XSD 1.1 where version 1.0 was asked for. It is a
    /// limit if entities, groups or nesting grow beyond what `context` allows.
    pub fn parse(
        name: &str,
        bytes: &[u8],
        kind: Kind,
        options: &Options,
        context: &Context,
    ) -> Result<Self, Error> {
        if !options.further_schemas.is_empty() && !matches!(kind, Kind::Xsd | Kind::Wsdl) {
            let error = InputError::new("further schemas can join only an XSD or a WSDL");
            return Err(error.with_kind(ErrorKind::InvalidArgument).into());
        }
        let file = || File { name: name.to_owned(), bytes: bytes.to_vec() };
        let mut schema = Self::build(name, kind, options, context, |loader| match kind {
            Kind::Dtd => dtd::load(name, bytes, loader),
            Kind::Doctype => dtd::load_doctype(name, bytes, loader),
            Kind::Xsd => {
                let mut starts = vec![Start::File(file())];
                starts.extend(options.read_further_schemas(loader)?);
                xsd::load(starts, None, loader)
            }
            Kind::Wsdl => wsdl::load(file(), options.read_further_schemas(loader)?, loader),
            Kind::RelaxNg => relaxng::load(name, bytes, Syntax::Xml, loader),
            Kind::RelaxNgCompact => relaxng::load(name, bytes, Syntax::Compact, loader),
        })?;
        if options.xsd_version.is_none() && schema.xsd_version() == Some(XsdVersion::V1_0) {
            let input =
                Input { name: name.into(), bytes: bytes.into(), kind, options: options.clone() };
            Arc::make_mut(&mut schema.0).input = Some(Arc::new(input));
        }
        Ok(schema)
    }

    /// The schema that the document at `path` names for itself: the DTD of its doctype if that
    /// declares elements, and else the local files of its `xsi:schemaLocation` and
    /// `xsi:noNamespaceSchemaLocation`. [Further schemas](Options::with_further_schema) go before
    /// both. The document is streamed once for its hints; the rest costs as [`Schema::parse`].
    ///
    /// ```no_run
    /// use xml_schemas::Schema;
    ///
    /// let context = Default::default();
    /// let schema = Schema::of_document("order.xml", &Default::default(), &context)?;
    /// let violations = schema.validate("order.xml", std::fs::File::open("order.xml")?, &context)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the document cannot be read or names no schema, and as [`Schema::parse`].
    pub fn of_document(
        path: impl AsRef<Path>,
        options: &Options,
        context: &Context,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = &*path.to_string_lossy();
        let resolver = options.files_of_document(name, context);
        let reading = xml::Options::new(context).with_resolver(&resolver);
        let doctype = OwnDoctype::read(name, files::open(path)?, &reading);
        let has_further = !options.further_schemas.is_empty();
        let hints = if !has_further && doctype.as_ref().is_ok_and(OwnDoctype::declares_elements) {
            Ok(Vec::new())
        } else {
            read_hints(name, files::open(path)?, &reading.with_external_subset_if_available())
        };
        let hints = match hints {
            // A document with a doctype need not be namespace-well-formed.
            Err(_) if !has_further && doctype.is_ok() => Vec::new(),
            hints => hints?,
        };
        if hints.is_empty() && !has_further {
            let doctype = doctype?;
            let load = |loader: &mut Loader<'_>| doctype.clone().load(loader);
            let mut schema = Self::build(name, Kind::Doctype, options, context, load)?;
            Arc::make_mut(&mut schema.0).referenced_files = resolver.paths_read();
            return Ok(schema);
        }
        Self::build(name, Kind::Xsd, options, context, |loader| {
            let mut starts = options.read_further_schemas(loader)?;
            starts.extend(hints.iter().cloned().map(Start::Hint));
            xsd::load(starts, None, loader)
        })
    }

    /// Every violation of its own standard in the schema that [`Schema::parse`] would read, by file and
    /// place. The root in `options` plays no part.
    ///
    /// Time is about linear in the files, once groups are expanded. Each restriction of a content model
    /// adds the product of the two sizes; in XSD 1.1 it may add the product of the two automata.
    ///
    /// ```
    /// use xml_schemas::{Kind, Schema};
    ///
    /// let xsd = b"<schema xmlns='http://www.w3.org/2001/XMLSchema'>
    ///     <element name='a' type='int' default='many'/>
    ///     <element name='b' type='nothing'/>
    /// </schema>";
    /// let violations = Schema::check("a.xsd", xsd, Kind::Xsd, &Default::default(), &Default::default())?;
    /// let rules: Vec<_> = violations.iter().map(|violation| violation.rule()).collect();
    /// assert_eq!(rules, ["e-props-correct.2", "src-resolve"]);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it cannot be read as a schema at all: a file is not well-formed, has another root, or is needed
    /// and missing. It is a limit if entities, groups or nesting grow beyond what `context` allows.
    pub fn check(
        name: &str,
        bytes: &[u8],
        kind: Kind,
        options: &Options,
        context: &Context,
    ) -> Result<Vec<SchemaViolation>, Error> {
        let file = || File { name: name.to_owned(), bytes: bytes.to_vec() };
        let check = |loader: &mut Loader<'_>| match kind {
            Kind::Dtd => dtd::check(name, bytes, loader),
            Kind::Doctype => OwnDoctype::read(name, bytes, &loader.xml_options())?.check(loader),
            Kind::Xsd | Kind::Wsdl => {
                let mut starts = match kind {
                    Kind::Wsdl => wsdl::schemas_in(file(), loader)?,
                    _ => vec![Start::File(file())],
                };
                starts.extend(options.read_further_schemas(loader)?);
                xsd::check(starts, loader)
            }
            Kind::RelaxNg => relaxng::check(name, bytes, Syntax::Xml, loader),
            Kind::RelaxNgCompact => relaxng::check(name, bytes, Syntax::Compact, loader),
        };
        Ok(Reading::run(name, kind, options, Checking::Only, context, check)?.violations)
    }

    /// The schema that the reader `load` makes of the file called `name`.
    fn build(
        name: &str,
        kind: Kind,
        options: &Options,
        context: &Context,
        load: impl Fn(&mut Loader<'_>) -> Result<(Edtd, Box<dyn Format>), Error>,
    ) -> Result<Self, Error> {
        let checking =
            if options.warns_of_violations { Checking::WhileLoading } else { Checking::Off };
        let mut reading = Reading::run(name, kind, options, checking, context, load)?;
        point_to_check(&reading.violations, &mut reading.warnings);
        let (edtd, format) = reading.result;
        Ok(Self(Arc::new(Loaded {
            kind: if kind == Kind::Wsdl { Kind::Xsd } else { kind },
            edtd,
            format: format.into(),
            has_only_needed_types: false,
            asked_xsd_version: options.xsd_version,
            warnings: reading.warnings,
            notes: reading.notes,
            catalogs: reading.catalogs,
            allowed: options.allowed.clone(),
            referenced_files: reading.referenced_files,
            input: None,
        })))
    }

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
        Xsd::of(self).map(Xsd::version)
    }

    /// The element structures. A label is `{uri}local` or `local`, followed by `@Type` for an
    /// element with `xsi:type`; in a DTD it is the name as written.
    pub fn edtd(&self) -> &Edtd {
        &self.0.edtd
    }

    /// The files that its includes, imports and entities led to, in the order in which they were read.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema};
    /// let schema = Schema::parse("in", b"<!ELEMENT a EMPTY>", Kind::Dtd, &Default::default(), &Default::default())?;
    /// assert!(schema.referenced_files().is_empty());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn referenced_files(&self) -> &[PathBuf] {
        &self.0.referenced_files
    }

    /// Faults of the schema that leave its meaning clear.
    pub fn warnings(&self) -> &[InputError] {
        &self.0.warnings
    }

    /// Where [`Schema::edtd`] has fewer trees than the schema allows, as it has for wildcards.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The same schema read as XSD 1.1, if it is of version 1.0 only by default and `other` is of 1.1.
    /// Whoever has documents of both reads both with one processor.
    pub(crate) fn in_version_of(
        &self,
        other: &Self,
        context: &Context,
    ) -> Result<Option<Self>, Error> {
        let (Some(input), Some(XsdVersion::V1_1)) = (&self.0.input, other.xsd_version()) else {
            return Ok(None);
        };
        let options = input.options.clone().with_xsd_version(XsdVersion::V1_1);
        let again = Self::parse(&input.name, &input.bytes, input.kind, &options, context)?;
        Ok(Some(if self.0.has_only_needed_types { again.with_needed_xsi_types() } else { again }))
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
            catalogs: self.0.catalogs.clone(),
            allowed: self.0.allowed.clone(),
            referenced_files: self.0.referenced_files.clone(),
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
        let uris: IndexSet<_> =
            mentioned.iter().map(|name| split(name).0).chain([FOREIGN, ""]).collect();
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

    /// The element structure of a document in the labels of [`Schema::edtd`], or `None` if it has an element
    /// without one. It is not validated. The forest remembers the names of its labels. Linear time.
    ///
    /// # Errors
    ///
    /// If the document is not well-formed, needs a file that cannot be read, or passes a limit.
    pub fn structure(
        &self,
        name: &str,
        input: impl Read,
        context: &Context,
    ) -> Result<Option<Forest>, Error> {
        let files = self.files_of_document(name, context);
        let has_namespaces = !self.kind().is_dtd();
        let options =
            xml::Options::new(context).with_resolver(&files).with_namespaces(has_namespaces);
        let mut reader = xml::Reader::new(name, input, &options);
        let mut structure = StructureReader::new(has_namespaces);
        while let Some(event) = reader.next_event()? {
            structure.read(event, context)?;
        }
        let forest = structure.finish().labelled(self.edtd());
        Ok(forest.map(|forest| forest.with_names(self.edtd().alphabet())))
    }

    /// Hands each event of a document to `visit`. It is read as for [`Schema::validate`].
    pub(crate) fn read_document(
        &self,
        name: &str,
        input: impl Read,
        context: &Context,
        mut visit: impl FnMut(xml::Event<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let files = self.files_of_document(name, context);
        let options = self.document_options(&files, context);
        let mut options = options.with_namespaces(!self.kind().is_dtd());
        if let Some(declarations) = self.format().declarations() {
            options = options.with_fallback(declarations);
        }
        let mut reader = xml::Reader::new(name, input, &options);
        while let Some(event) = reader.next_event()? {
            visit(event)?;
        }
        Ok(())
    }

    /// A DTD takes the place of the external subset of a document. Under any other schema that
    /// subset supplies entities and defaults, if it is a local file that may be read.
    fn document_options<'f>(&self, files: &'f Files, context: &Context) -> xml::Options<'f> {
        let options = xml::Options::for_document(files, context);
        if self.kind().is_dtd() { options } else { options.with_external_subset_if_available() }
    }

    /// What finds the entities of the document called `name`.
    fn files_of_document(&self, name: &str, context: &Context) -> Files {
        Files::new(name, self.0.catalogs.clone(), &self.0.allowed, context)
    }

    /// The version of XSD whose constructs an export may use.
    pub(crate) fn version_for_export(&self) -> XsdVersion {
        self.0.asked_xsd_version.or(self.xsd_version()).unwrap_or_default()
    }

    pub(crate) fn format(&self) -> &dyn Format {
        &*self.0.format
    }

    /// The types that a user means by `name`: those with that label or element name, or if there
    /// are none, those of that XSD type. `@Type` means the type alone. The namespace may be left
    /// out. Linear in the types.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if no type is called so. Its help suggests a name.
    pub fn types_called(&self, name: &str) -> Result<Vec<TypeId>, InputError> {
        let (name, senses) = match name.strip_prefix('@') {
            Some(type_name) => (type_name, &[NameSense::XsdType][..]),
            None => (name, &[NameSense::Element, NameSense::Label, NameSense::XsdType][..]),
        };
        let mut known = IndexSet::default();
        for &sense in senses {
            let mut found = Vec::new();
            for ty in self.edtd().types() {
                let Some(own) = self.name_of(ty, sense) else { continue };
                if is_called(own, name) {
                    found.push(ty);
                }
                known.insert(own);
            }
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let error =
            InputError::new(format!("the schema's documents have no element or type `{name}`"));
        Err(error
            .with_kind(ErrorKind::InvalidArgument)
            .with_help(suggest(name, known.iter().copied())))
    }

    fn name_of(&self, ty: TypeId, sense: NameSense) -> Option<&str> {
        let label = self.edtd().label_name(ty);
        match sense {
            NameSense::Element => Some(element_of(label)),
            NameSense::Label => Some(label),
            NameSense::XsdType => self.format().shapes()?[ty.index()].type_name.as_deref(),
        }
    }

    /// The violations in one document, in the order found; the first 100 at most. A document that
    /// is not well-formed is an error. `name` is as for [`Schema::parse`].
    ///
    /// It streams: time is linear in the document, and memory in its depth, IDs and keys.
    ///
    /// # Errors
    ///
    /// If the document is not well-formed, needs an entity that cannot be read, or passes a limit.
    /// The limit has the kind [`ErrorKind::Ambiguity`] if a content model is in too many states at once.
    pub fn validate(
        &self,
        name: &str,
        mut input: impl Read,
        context: &Context,
    ) -> Result<Vec<Violation>, Error> {
        let files = self.files_of_document(name, context);
        let options = self.document_options(&files, context);
        let mut report = Report::default();
        self.format().validate(name, &mut input, options, context, &mut report)?;
        Ok(report.into_violations())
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

/// What one run of a format's reader has found.
struct Reading<T> {
    result: T,
    warnings: Vec<InputError>,
    notes: Vec<String>,
    violations: Vec<SchemaViolation>,
    catalogs: Arc<Catalogs>,
    referenced_files: Vec<PathBuf>,
}

impl<T> Reading<T> {
    /// Runs `read` for the file called `name`, and keeps its messages to what may be shown.
    fn run(
        name: &str,
        kind: Kind,
        options: &Options,
        checking: Checking,
        context: &Context,
        read: impl Fn(&mut Loader<'_>) -> Result<T, Error>,
    ) -> Result<Self, Error> {
        let catalogs = Arc::new(Catalogs::new(options.catalogs.clone()));
        let mut files = Files::new(name, catalogs.clone(), &options.allowed, context);
        // A doctype is part of a document, and may read no more than that.
        if kind != Kind::Doctype {
            files = files.for_schema(&options.schema_path);
        }
        let files = &files;
        let mut loader = Loader {
            files,
            context,
            root: options.root.as_deref(),
            xsd_version: options.xsd_version,
            ignores_assertions: options.ignores_assertions,
            warnings: Vec::new(),
            notes: Vec::new(),
            violations: Violations::new(checking),
        };
        let result = match read(&mut loader) {
            Ok(result) => result,
            Err(error) => {
                // A second reading only serves to find all missing files, so its result is of no use.
                let error = files.all_missing(error, || drop(read(&mut loader)));
                return Err(files.censor(error));
            }
        };
        let censor = |message| files.censor_warning(message);
        Ok(Self {
            result,
            warnings: loader.warnings.into_iter().map(censor).collect(),
            notes: loader.notes,
            violations: loader.violations.into_sorted(name, censor),
            catalogs,
            referenced_files: files.paths_read(),
        })
    }
}

/// The names by which a user may mean a type of the EDTD.
#[derive(Clone, Copy)]
enum NameSense {
    Element,
    Label,
    XsdType,
}

impl Xsd {
    /// The XSD behind `schema`, if it is one.
    pub(crate) fn of(schema: &Schema) -> Option<&Self> {
        (schema.format() as &dyn Any).downcast_ref()
    }
}

impl RelaxNg {
    /// The grammar behind `schema`, if it is in RELAX NG.
    pub(crate) fn of(schema: &Schema) -> Option<&Self> {
        (schema.format() as &dyn Any).downcast_ref()
    }
}
