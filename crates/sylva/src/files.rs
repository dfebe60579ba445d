//! The flags that say which files a schema or a document may refer to.

use std::path::{Path, PathBuf};

use tree_core::{Context, xml};

use crate::failure::{Failure, Result};
use crate::input::Input;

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
}

impl FileArgs {
    pub(crate) fn options(&self) -> Result<xml_schemas::Options> {
        let mut options = xml_schemas::Options::default();
        for catalog in &self.catalog {
            catalog.metadata().map_err(|error| Failure::io("read", catalog.display(), &error))?;
            Input::protect(catalog);
            options = options.with_catalog(catalog);
        }
        let listed = std::env::var("XML_CATALOG_FILES").ok().filter(|_| self.catalog.is_empty());
        for entry in listed.iter().flat_map(|list| list.split_whitespace()).chain([SYSTEM_CATALOG])
        {
            let path = Path::new(entry.strip_prefix("file://").unwrap_or(entry));
            if path.is_file() {
                options = options.with_catalog(path);
            }
        }
        for directory in &self.schema_path {
            let listing = directory.read_dir();
            listing.map_err(|error| Failure::io("read", directory.display(), &error))?;
            options = options.with_schema_path(directory);
        }
        Ok(self.allow_path.iter().fold(options, xml_schemas::Options::with_allowed_path))
    }

    /// For the references of the document called `name`.
    pub(crate) fn resolver(
        &self,
        name: &str,
        context: &Context,
    ) -> Result<impl xml::Resolver + use<>> {
        Ok(self.options()?.resolver(name, context))
    }
}
