//! The public face of [`Files`], for the references in a document.

use std::path::PathBuf;

use tree_core::Error;
use tree_core::xml::{Resolver, Resource};

use super::resolver::Files;

/// Finds the entities and the DTD of one document. [`Options::resolver`](crate::Options::resolver) makes one.
#[derive(Debug)]
pub struct DocumentResolver(pub(crate) Files);

impl DocumentResolver {
    /// The catalogs that were consulted so far, with those that other catalogs led to. O(n log n) in their number.
    ///
    /// ```
    /// let resolver = xml_schemas::Options::default().resolver("in.xml", &Default::default());
    /// assert!(resolver.catalogs_read().is_empty());
    /// ```
    pub fn catalogs_read(&self) -> Vec<PathBuf> {
        self.0.catalogs_read()
    }
}

impl Resolver for DocumentResolver {
    fn resolve(&self, public: Option<&str>, system: &str, base: &str) -> Result<Resource, Error> {
        self.0.resolve(public, system, base)
    }
}
