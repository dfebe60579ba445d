//! The options for a document that is read for its content, and not validated by its doctype.

use super::options::{Options, Resolver};
use crate::Context;

impl<'a> Options<'a> {
    /// Reads external entities through `resolver`, but the DTD that a doctype names only if an
    /// entity needs it. So a document whose DTD is on the web or missing can still be read.
    ///
    /// ```
    /// use tree_core::xml::{Document, Options, Resolver, Resource};
    /// use tree_core::{Context, Error, InputError};
    ///
    /// struct LocalOnly;
    /// impl Resolver for LocalOnly {
    ///     fn resolve(&self, _: Option<&str>, system: &str, _: &str) -> Result<Resource, Error> {
    ///         match system {
    ///             "local.dtd" => Ok(Resource::new(system, "<!ENTITY hi 'hello'>")),
    ///             _ => Err(InputError::new("no such file").into()),
    ///         }
    ///     }
    /// }
    /// let options = Options::for_document(&LocalOnly, &Context::default());
    /// let read = |text: &'static str| Document::read("in.xml", text.as_bytes(), &options);
    /// assert_eq!(read("<!DOCTYPE a SYSTEM 'missing.dtd'><a>hi</a>")?.root().text(), "hi");
    /// assert_eq!(read("<!DOCTYPE a SYSTEM 'local.dtd'><a>&hi;</a>")?.root().text(), "hello");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn for_document(resolver: &'a dyn Resolver, context: &Context) -> Self {
        Self::new(context).with_resolver(resolver).with_external_subset(false)
    }
}
