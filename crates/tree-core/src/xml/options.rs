//! What a caller lets the reader do.

use std::fmt;

use super::Declarations;
use crate::{Context, Error};

/// The bytes of an external entity or DTD.
#[derive(Clone, Debug)]
pub struct Resource {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
}

impl Resource {
    /// Errors call the resource `name`, and it is the base of the system ids declared in it.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }
}

/// The only way by which external entities and DTDs are read.
///
/// ```
/// use tree_core::xml::{Document, Options, Resolver, Resource};
///
/// struct Greeting;
/// impl Resolver for Greeting {
///     fn resolve(&self, _: Option<&str>, system: &str, _: &str) -> Result<Resource, tree_core::Error> {
///         Ok(Resource::new(system, "<!ENTITY hi 'hello'>"))
///     }
/// }
/// let text = "<!DOCTYPE a SYSTEM 'a.dtd'><a>&hi;</a>";
/// let options = Options::default().with_resolver(&Greeting);
/// assert_eq!(Document::read("in.xml", text.as_bytes(), &options)?.root().text(), "hello");
/// # Ok::<(), tree_core::Error>(())
/// ```
pub trait Resolver {
    /// Fetches what the ids stand for. `base` is the name of the file that declared them. An error
    /// without a place gets that of the reference.
    ///
    /// # Errors
    ///
    /// If the resource cannot be found or read, or may not be.
    fn resolve(&self, public: Option<&str>, system: &str, base: &str) -> Result<Resource, Error>;

    /// Is told of each DTD and parsed entity that the file `base` names by a system id, whether it will be
    /// fetched or not. By default it does nothing.
    fn notice(&self, _system: &str, _base: &str) {}
}

/// When the DTD that a doctype names is read.
#[derive(Clone, Copy)]
pub(super) enum ExternalSubset {
    /// At once, and it is an error if that fails.
    Required,
    /// At once if the resolver gives it, and else as on demand.
    IfAvailable,
    /// Once an entity turns out to be undeclared.
    OnDemand,
}

/// How to read. The default has the default limits, processes namespaces and reads nothing
/// external.
#[derive(Clone)]
pub struct Options<'a> {
    pub(super) context: Context,
    pub(super) namespaces: bool,
    pub(super) external_subset: ExternalSubset,
    pub(super) resolver: Option<&'a dyn Resolver>,
    pub(super) fallback: Option<&'a Declarations>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self::new(&Context::default())
    }
}

impl<'a> Options<'a> {
    /// The default options, under the `EntityBytes` and `Nesting` limits of `context`.
    pub fn new(context: &Context) -> Self {
        let context = context.clone();
        Self {
            context,
            namespaces: true,
            external_subset: ExternalSubset::Required,
            resolver: None,
            fallback: None,
        }
    }

    /// Whether to process namespaces. If not, a colon is a letter like any other: no name has a
    /// prefix or a namespace, and `xmlns` is an ordinary attribute.
    #[must_use]
    pub fn with_namespaces(mut self, namespaces: bool) -> Self {
        self.namespaces = namespaces;
        self
    }

    /// Reads external entities, and the DTD that a doctype names, through `resolver`.
    #[must_use]
    pub fn with_resolver(mut self, resolver: &'a dyn Resolver) -> Self {
        self.resolver = Some(resolver);
        self
    }

    /// Whether the resolver is also asked for the DTD that a doctype names, as it is by default. If not,
    /// that DTD is read only once an entity turns out to be undeclared, and only for its entities.
    #[must_use]
    pub fn with_external_subset(mut self, external_subset: bool) -> Self {
        self.external_subset =
            if external_subset { ExternalSubset::Required } else { ExternalSubset::OnDemand };
        self
    }

    /// Asks the resolver for the DTD that a doctype names, but goes on without it if the resolver
    /// refuses. That refusal is an error only once an entity turns out to be undeclared.
    #[must_use]
    pub fn with_external_subset_if_available(mut self) -> Self {
        self.external_subset = ExternalSubset::IfAvailable;
        self
    }

    /// Takes the general entities, attribute types and defaults that a document does not declare
    /// from `declarations`.
    #[must_use]
    pub fn with_fallback(mut self, declarations: &'a Declarations) -> Self {
        self.fallback = Some(declarations);
        self
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("namespaces", &self.namespaces).finish_non_exhaustive()
    }
}
