//! The flags that say which files a schema or a document may refer to, and how an XSD is read.

use std::path::PathBuf;

use tree_core::{Context, xml};

use super::file::Input;
use crate::runtime::{Failure, Result};

/// Where packages of schemas register them, as libxml2 expects. It is always the last catalog.
const SYSTEM_CATALOG: &str = "/etc/xml/catalog";

#[derive(Debug, clap::Args)]
pub(crate) struct FileArgs {
    /// An XML catalog that maps identifiers to local files [default: $XML_CATALOG_FILES]
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// A further directory from which schemas and documents may include files
    #[arg(long, value_name = "DIR")]
    allow_path: Vec<PathBuf>,
    /// A directory in which a schema's remote or missing imports are looked up, by target namespace and then by file name
    #[arg(long, value_name = "DIR")]
    schema_path: Vec<PathBuf>,
    /// The version by which an XSD is read, and in which convert may write [default: 1.0, unless the schema uses a construct of 1.1]
    #[arg(long, value_name = "1.0|1.1")]
    xsd_version: Option<xml_schemas::XsdVersion>,
    /// Load an XSD without its assertions, with a warning
    #[arg(long)]
    ignore_assertions: bool,
}

impl FileArgs {
    /// One of these flags that the user gave, if there is any.
    pub(crate) fn given_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--catalog", !self.catalog.is_empty()),
            ("--allow-path", !self.allow_path.is_empty()),
            ("--schema-path", !self.schema_path.is_empty()),
            ("--xsd-version", self.xsd_version.is_some()),
            ("--ignore-assertions", self.ignore_assertions),
        ];
        flags.into_iter().find(|&(_, is_given)| is_given).map(|(flag, _)| flag)
    }

    /// What the flags and the environment allow. A catalog or a schema path that a flag names must exist.
    pub(crate) fn options(&self) -> Result<xml_schemas::Options> {
        let mut options =
            xml_schemas::Options::default().with_ignored_assertions(self.ignore_assertions);
        options = options.with_file_log(Input::protected());
        if let Some(version) = self.xsd_version {
            options = options.with_xsd_version(version);
        }
        for catalog in &self.catalog {
            catalog.metadata().map_err(|error| Failure::io("read", catalog.display(), &error))?;
            Input::protect(catalog);
            options = options.with_catalog(catalog);
        }
        for catalog in self.implicit_catalogs() {
            Input::protect(&catalog);
            options = options.with_catalog(catalog);
        }
        for directory in &self.schema_path {
            if let Err(error) = directory.read_dir() {
                return Err(Failure::io("read", directory.display(), &error));
            }
            options = options.with_schema_path(directory);
        }
        for directory in &self.allow_path {
            options = options.with_allowed_path(directory);
        }
        Ok(options)
    }

    /// The catalogs that exist of `$XML_CATALOG_FILES`, which `--catalog` overrides, and of the system.
    fn implicit_catalogs(&self) -> Vec<PathBuf> {
        let mut listed = String::new();
        if self.catalog.is_empty() {
            listed = std::env::var("XML_CATALOG_FILES").unwrap_or_default();
        }
        let mut catalogs = Vec::new();
        for entry in listed.split_whitespace().chain([SYSTEM_CATALOG]) {
            catalogs
                .extend(xml_schemas::Options::catalog_path(entry).filter(|path| path.is_file()));
        }
        catalogs
    }

    /// What finds the external entities of the document called `name`.
    pub(crate) fn resolver(
        &self,
        name: &str,
        context: &Context,
    ) -> Result<impl xml::Resolver + use<>> {
        Ok(self.options()?.resolver(name, context))
    }
}
