//! Whether a new version of a schema breaks old documents, and how different it is.

mod html;
mod pairs;
mod side;
mod values;
mod words;

use edtd::{CountOptions, Edtd, Relation, Similarity};
use tree_core::{Context, Error, LimitError};

use crate::Schema;
pub use pairs::ValueChange;
use side::Side;

/// One of the two versions.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Version<'a> {
    /// A schema with attributes and values.
    Schema(&'a Schema),
    /// Element structure alone. Then values are not compared.
    Structure(&'a Edtd),
}

/// Whose documents are checked against the other version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Documents {
    /// Those of the old version, against the new.
    Old,
    /// Those of the new version, against the old.
    New,
}

/// Whether all documents of one version are valid under the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// They are.
    Compatible,
    /// Some are not.
    Incompatible,
    /// None was found that is not, but some change could not be decided.
    Undecided,
}

/// How to compare. The default matches names exactly, and counts trees of up to 50 elements.
#[derive(Clone, Debug)]
pub struct CompareOptions {
    namespaces: Vec<(String, String)>,
    ignore_namespaces: bool,
    max_size: u64,
    counting: CountOptions,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self {
            namespaces: Vec::new(),
            ignore_namespaces: false,
            max_size: 50,
            counting: CountOptions::default(),
        }
    }
}

impl CompareOptions {
    /// Takes the namespace `old` of the old version to be the namespace `new`.
    #[must_use]
    pub fn with_namespace(mut self, old: impl Into<String>, new: impl Into<String>) -> Self {
        self.namespaces.push((old.into(), new.into()));
        self
    }

    /// Matches names by their local parts alone.
    #[must_use]
    pub fn with_ignore_namespaces(self, ignore_namespaces: bool) -> Self {
        Self { ignore_namespaces, ..self }
    }

    /// Sets the size up to which trees count for the similarity.
    #[must_use]
    pub fn with_max_size(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }

    /// Sets how trees are counted. Its bounds also restrict the relation and the witnesses.
    #[must_use]
    pub fn with_counting(self, counting: CountOptions) -> Self {
        Self { counting, ..self }
    }
}

/// Two versions of a schema compared. [`Display`](std::fmt::Display) gives the verdict in words.
///
/// Element structures are compared exactly, at the cost of an [`edtd::Comparison`]; a wildcard stands for
/// all names that either version mentions, and one more for each namespace. Attributes and text are compared
/// once for each pair of types that a path of names leads to.
///
/// ```
/// use tree_core::Context;
/// use xml_schemas::{Comparison, Documents, Kind, Schema, Verdict, Version};
///
/// let context = Context::default();
/// let parse = |dtd: &str| Schema::parse("a.dtd", dtd.as_bytes(), Kind::Dtd, &Default::default(), &context);
/// let old = parse("<!ELEMENT a EMPTY> <!ATTLIST a k (x | y) #REQUIRED>")?;
/// let new = parse("<!ELEMENT a EMPTY> <!ATTLIST a k (x) #REQUIRED>")?;
/// let comparison = Comparison::new(Version::Schema(&old), Version::Schema(&new), &Default::default(), &context)?;
/// assert_eq!(comparison.verdict(Documents::Old), Verdict::Incompatible);
/// assert!(comparison.witness(Documents::Old).is_some_and(|document| document.contains(r#"<a k="y"/>"#)));
/// assert_eq!(comparison.verdict(Documents::New), Verdict::Compatible);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    relation: Relation,
    /// By [`Documents`].
    findings: [Finding; 2],
    changes: Vec<ValueChange>,
    similarity: Result<Vec<Similarity>, LimitError>,
    namespace_hint: Option<(String, String)>,
}

/// What only one version has.
#[derive(Clone, Debug, Default)]
struct Finding {
    /// A smallest structure, with whole names and with local ones.
    terms: Option<[String; 2]>,
    document: Option<String>,
    /// What the other version says of the document.
    objection: Option<String>,
}

impl Comparison {
    /// Compares the versions. A limit that only the similarity reaches is no error here.
    pub fn new(
        old: Version<'_>,
        new: Version<'_>,
        options: &CompareOptions,
        context: &Context,
    ) -> Result<Self, Error> {
        let sides = Side::both([old, new], options, context)?;
        let structure = edtd::Comparison::new(
            &sides[0].edtd,
            &sides[1].edtd,
            options.max_size,
            &options.counting,
            context,
        )?;
        let trimmed = sides.each_ref().map(|side| side.edtd.trimmed());
        let (mut findings, mut changes) = (<[Finding; 2]>::default(), Vec::new());
        for (documents, tree) in
            [(Documents::Old, structure.only_first()), (Documents::New, structure.only_second())]
        {
            let (own, other) = (&sides[documents as usize], &sides[1 - documents as usize]);
            let edtds = [&trimmed[documents as usize], &trimmed[1 - documents as usize]];
            let found = pairs::changes(own, other, edtds, documents, tree.is_none(), context);
            findings[documents as usize] = own.finding(other, tree, &found, context)?;
            changes.extend(found);
        }
        let namespace_hint =
            match sides.each_ref().map(Side::root_namespaces).each_ref().map(|uris| &uris[..]) {
                [old @ [first, ..], new @ [second, ..]]
                    if !old.iter().any(|uri| new.contains(uri)) =>
                {
                    Some((first.clone(), second.clone()))
                }
                _ => None,
            };
        Ok(Self {
            relation: structure.relation(),
            findings,
            changes,
            similarity: structure.similarity(context),
            namespace_hint,
        })
    }

    /// The relation of the old element structures to the new, at all sizes.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether all these documents are valid under the other version.
    pub fn verdict(&self, documents: Documents) -> Verdict {
        let finding = &self.findings[documents as usize];
        let changes = || self.changes.iter().filter(|change| change.breaks() == documents);
        if finding.terms.is_some()
            || finding.document.is_some()
            || changes().any(ValueChange::is_decided)
        {
            Verdict::Incompatible
        } else if changes().next().is_some() {
            Verdict::Undecided
        } else {
            Verdict::Compatible
        }
    }

    /// A smallest element structure that only these documents have, as a term.
    pub fn only(&self, documents: Documents) -> Option<&str> {
        self.findings[documents as usize].terms.as_ref().map(|[whole, _]| &**whole)
    }

    /// One of these documents that the other version rejects: for its structure if that can be, else for an
    /// attribute or text. `None` if none was found that can be made valid.
    pub fn witness(&self, documents: Documents) -> Option<&str> {
        self.findings[documents as usize].document.as_deref()
    }

    /// The differences in attributes and text, first those that affect old documents.
    pub fn value_changes(&self) -> &[ValueChange] {
        &self.changes
    }

    /// The similarity up to each size from 0, or the limit that counting reached.
    pub fn similarity(&self) -> Result<&[Similarity], &LimitError> {
        self.similarity.as_deref()
    }

    /// The namespaces of the old and the new roots, if they have none in common.
    pub fn namespace_hint(&self) -> Option<(&str, &str)> {
        self.namespace_hint.as_ref().map(|(old, new)| (&**old, &**new))
    }
}
