//! Reads a [`Schema`], or checks one, with the reader of its [`Kind`].

use std::path::Path;
use std::sync::Arc;

use edtd::Edtd;
use tree_core::{Context, Error, ErrorKind, InputError, xml};

use crate::dtd::OwnDoctype;
use crate::files::{self, Access, File, Files, Language};
use crate::format::{Format, Loader};
use crate::hints::read_hints;
use crate::relaxng::{self, Syntax};
use crate::schema::{Input, Kind, Loaded, Options, Schema};
use crate::schema_violation::{Checking, SchemaViolation, Violations, point_to_check};
use crate::version::XsdVersion;
use crate::xsd::Start;
use crate::{dtd, wsdl, xsd};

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
                starts.extend(read_further_schemas(options, loader)?);
                xsd::load(starts, None, loader)
            }
            Kind::Wsdl => wsdl::load(file(), read_further_schemas(options, loader)?, loader),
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
        let resolver = options.resolver(name, context);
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
            return Self::build(name, Kind::Doctype, options, context, load);
        }
        Self::build(name, Kind::Xsd, options, context, |loader| {
            let mut starts = read_further_schemas(options, loader)?;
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
                starts.extend(read_further_schemas(options, loader)?);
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
            access: reading.access,
            input: None,
        })))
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
}

/// The schemas in the files of [`Options::with_further_schema`].
fn read_further_schemas(options: &Options, loader: &mut Loader<'_>) -> Result<Vec<Start>, Error> {
    let mut starts = Vec::new();
    for path in &options.further_schemas {
        if Kind::of_path(path) == Some(Kind::Wsdl) {
            let file = loader.files.open_chosen(path, Language::Wsdl)?;
            starts.extend(wsdl::schemas_in(file, loader)?);
        } else {
            starts.push(Start::File(loader.files.open_chosen(path, Language::Xsd)?));
        }
    }
    Ok(starts)
}

/// What one run of a format's reader has found.
struct Reading<T> {
    result: T,
    warnings: Vec<InputError>,
    notes: Vec<String>,
    violations: Vec<SchemaViolation>,
    access: Arc<Access>,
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
        let access = options.access();
        let mut files = Files::new(name, access.clone(), context);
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
            access,
        })
    }
}
