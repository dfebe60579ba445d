//! The result of a comparison: the changes, and the verdicts that follow from them.

use edtd::{RankedAutomaton, Relation, Similarity};
use tree_core::{Context, Error, LimitError};

use super::automata;
use super::change::Change;
use super::changes::{self, Difference};
use super::filtered::Filtered;
use super::options::{CompareOptions, Documents, Scope, Version};
use super::rule::ChangeRule;
use super::side::{self, Side};
use super::structures::{Structures, Term, keeps_bounds};
use super::witness::Witness;

/// Whether all documents of one version are valid under the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Verdict {
    /// They are, by a proof.
    Compatible,
    /// Some are not, and there is a witness that both validators have checked. Of two ranked automata, one that
    /// is too large to write is only proved to exist.
    Incompatible,
    /// None was found that is not, but some change could not be decided.
    Undecided,
}

/// Why a [`Comparison`] has no similarity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoSimilarity<'a> {
    /// Only the verdicts were asked for.
    NotAsked,
    /// Counting reached this limit.
    Limit(&'a LimitError),
}

/// Two versions of a schema compared. [`Display`](std::fmt::Display) gives the verdicts and the changes in words.
///
/// The time is about linear in the two schemas, plus a search of each pair of content models that differ.
/// The relation and the similarity cost an [`edtd::Comparison`].
///
/// ```
/// use tree_core::Context;
/// use xml_schemas::{ChangeRule, Comparison, Documents, Kind, Schema, Verdict, Version};
///
/// let context = Context::default();
/// let parse = |dtd: &str| Schema::parse("a.dtd", dtd.as_bytes(), Kind::Dtd, &Default::default(), &context);
/// let old = parse("<!ELEMENT a EMPTY> <!ATTLIST a k (x | y) #REQUIRED>")?;
/// let new = parse("<!ELEMENT a EMPTY> <!ATTLIST a k (x) #REQUIRED>")?;
/// let comparison = Comparison::new(Version::Schema(&old), Version::Schema(&new), &Default::default(), &context)?;
/// assert_eq!(comparison.verdict(Documents::Old), Verdict::Incompatible);
/// assert_eq!(comparison.verdict(Documents::New), Verdict::Compatible);
///
/// let change = &comparison.changes()[0];
/// assert_eq!((change.rule(), change.path()), (ChangeRule::ValueNarrowed, "/a/@k"));
/// assert!(change.witness().is_some_and(|document| document.contains(r#"<a k="y"/>"#)));
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    changes: Vec<Change>,
    value_changes: Vec<ValueChange>,
    /// `None` if they were not asked for.
    pub(super) structures: Option<Structures>,
    namespace_hint: Option<(String, String)>,
}

/// A [`Change`] in an attribute or in text, in a few words. See [`Comparison`] for an example of the whole.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ValueChange {
    path: String,
    description: String,
    breaks: Documents,
    is_decided: bool,
}

impl ValueChange {
    /// A shortest path of local names to the place, such as `/order/item/@price`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What changed from the old version to the new, in words.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whose documents it affects.
    pub fn breaks(&self) -> Documents {
        self.breaks
    }

    /// Whether some of them are certainly invalid. If not, that could not be decided.
    pub fn is_decided(&self) -> bool {
        self.is_decided
    }

    /// One for each place of `change`, if it is in an attribute or in text.
    fn of(change: &Change) -> impl Iterator<Item = Self> {
        let paths = std::iter::once(&change.path).chain(&change.other_paths);
        paths.filter_map(|path| {
            Some(Self {
                path: path.clone(),
                description: change.summary.clone()?,
                breaks: change.documents,
                is_decided: change.is_decided(),
            })
        })
    }
}

impl Comparison {
    /// Compares the versions. If one is of XSD 1.1, and the other of 1.0 only by default, the files of the
    /// other are read again as XSD 1.1.
    ///
    /// # Errors
    ///
    /// If the verdicts reach a limit, or under [`Scope::Everything`] the relation does. A limit that only the
    /// similarity reaches is no error here. With a [filter](CompareOptions::with_filter), also the errors of
    /// [`Filter::new`](crate::Filter::new) and [`Schema::with_wildcards_over`](crate::Schema::with_wildcards_over), and
    /// an invalid argument if it tells apart elements that are compared as one.
    /// It also fails if an XSD lacks a file that it includes, or a remote one that it imports.
    pub fn new(
        old: Version<'_>,
        new: Version<'_>,
        options: &CompareOptions,
        context: &Context,
    ) -> Result<Self, Error> {
        // A verdict is about all documents, so it needs all declarations.
        for version in [old, new] {
            if let Version::Schema(schema) = version {
                schema.format().require_all_files()?;
            }
        }
        if let (Version::Schema(first), Version::Schema(second)) = (old, new) {
            if let Some(first) = first.in_version_of(second, context)? {
                return Self::new(Version::Schema(&first), new, options, context);
            }
            if let Some(second) = second.in_version_of(first, context)? {
                return Self::new(old, Version::Schema(&second), options, context);
            }
        }
        let is_bounded = !options.counting.bounds().is_none();
        let wants_structures = options.scope != Scope::Verdicts || is_bounded;
        let mut sides = None;
        let mut difference = match (old, new) {
            (Version::Schema(old), Version::Schema(new)) => {
                changes::of_schemas([old, new], options, context)?
            }
            _ => {
                let sides = sides.insert(Side::both([old, new], options, context)?);
                Difference::of_structures(changes::of_structures(sides, true, context)?)
            }
        };
        let mut structures = None;
        if let Some(automaton) = &options.filter {
            let sides = match sides {
                Some(sides) => sides,
                None => Side::both([old, new], options, context)?,
            };
            let filtered = Filtered::new(&sides, automaton, options, context)?;
            let found = filtered.narrow(&mut difference)?;
            if wants_structures {
                structures = Some(found);
            }
        } else if wants_structures {
            let found = match sides {
                Some(sides) => Structures::new(&sides, options, context),
                None => Structures::of_versions(
                    [old, new],
                    difference.are_elements_same,
                    options,
                    context,
                )?,
            };
            if is_bounded {
                found.drop_unshown(&mut difference, options, |documents, witness| {
                    let schema = match [old, new][documents as usize] {
                        Version::Schema(schema) => Some(schema),
                        Version::Structure(_) => None,
                    };
                    keeps_bounds(witness, schema, options, context)
                });
            }
            structures = Some(found);
        }
        if options.scope == Scope::Everything
            && let Some(Structures { relation: Err(limit), .. }) = &structures
        {
            return Err(limit.clone().into());
        }
        let changes = difference.changes;
        Ok(Self {
            value_changes: changes.iter().flat_map(ValueChange::of).collect(),
            changes,
            structures,
            namespace_hint: side::namespace_hint([old, new], options),
        })
    }

    /// The verdicts on two ranked automata, at the cost of [`RankedAutomaton::tree_outside`] both ways. There is
    /// no relation and no similarity. An incompatible direction has only one change, with a smallest witness,
    /// so [`Comparison::verdict_allowing`] says nothing about the changes that are not listed.
    ///
    /// ```
    /// use xml_schemas::edtd::RankedAutomaton;
    /// use xml_schemas::{Comparison, Documents, Verdict};
    ///
    /// let mut old = RankedAutomaton::new();
    /// old.add_rule("zero", [], "number");
    /// old.add_final("number");
    /// let mut new = old.clone();
    /// new.add_rule("succ", ["number"], "number");
    /// let comparison = Comparison::of_automata(&old, &new, &Default::default())?;
    /// assert_eq!(comparison.verdict(Documents::Old), Verdict::Compatible);
    /// assert_eq!(comparison.witness(Documents::New), Some("<succ><zero/></succ>"));
    /// # Ok::<(), xml_schemas::tree_core::LimitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`RankedAutomaton::is_included_in`]. A witness that passes a limit is left out, and the verdict stands.
    pub fn of_automata(
        old: &RankedAutomaton,
        new: &RankedAutomaton,
        context: &Context,
    ) -> Result<Self, LimitError> {
        Ok(Self {
            changes: automata::changes([old, new], context)?,
            value_changes: Vec::new(),
            structures: None,
            namespace_hint: None,
        })
    }

    /// The relation of the old element structures to the new, at all sizes.
    ///
    /// # Panics
    ///
    /// If it is not [known](Comparison::known_relation), which needs another scope than [`Scope::Everything`].
    pub fn relation(&self) -> Relation {
        self.known_relation().expect("the relation was not worked out")
    }

    /// The relation, or `None` if the [`Scope`] left it out.
    pub fn known_relation(&self) -> Option<Relation> {
        self.structures.as_ref()?.relation.clone().ok()
    }

    /// Whether all these documents are valid under the other version.
    pub fn verdict(&self, documents: Documents) -> Verdict {
        self.verdict_allowing(documents, &[])
    }

    /// The verdict without the changes of the `allowed` rules. Linear in the changes.
    pub fn verdict_allowing(&self, documents: Documents, allowed: &[ChangeRule]) -> Verdict {
        let mut verdict = Verdict::Compatible;
        for change in self.changes_for(documents).filter(|change| !allowed.contains(&change.rule)) {
            if change.is_decided() {
                return Verdict::Incompatible;
            }
            verdict = Verdict::Undecided;
        }
        verdict
    }

    /// Every change, first those that affect old documents, and of each kind those nearest the root first.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    pub(super) fn changes_for(&self, documents: Documents) -> impl Iterator<Item = &Change> {
        self.changes.iter().filter(move |change| change.documents == documents)
    }

    /// A smallest element structure that only these documents have, as a term. Where automata would be too large, it is
    /// small but may not be the smallest.
    pub fn only(&self, documents: Documents) -> Option<&str> {
        self.term(documents).map(|term| term.with_namespaces.as_str())
    }

    pub(super) fn term(&self, documents: Documents) -> Option<&Term> {
        self.structures.as_ref()?.terms[documents as usize].as_ref()
    }

    /// One of these documents that the other version rejects: the plainest witness of any change.
    pub fn witness(&self, documents: Documents) -> Option<&str> {
        self.plainest_witness(documents).map(|witness| &*witness.text)
    }

    pub(super) fn plainest_witness(&self, documents: Documents) -> Option<&Witness> {
        let confirmed = self
            .changes_for(documents)
            .filter_map(|change| Some((change.rule, change.witness.as_ref()?)));
        // These rules are often waived, so any other says more.
        let is_technical = |rule| matches!(rule, ChangeRule::Markup | ChangeRule::XsiType);
        confirmed
            .min_by_key(|&(rule, witness)| (is_technical(rule), witness.rank))
            .map(|(_, witness)| witness)
    }

    /// The differences in attributes and text, first those that affect old documents. [`Comparison::changes`] has
    /// these and all others.
    pub fn value_changes(&self) -> &[ValueChange] {
        &self.value_changes
    }

    /// The similarity up to each size from 0.
    ///
    /// # Errors
    ///
    /// If counting reached a limit.
    ///
    /// # Panics
    ///
    /// If only the verdicts were asked for. [`Comparison::known_similarity`] tells that instead.
    pub fn similarity(&self) -> Result<&[Similarity], &LimitError> {
        let structures = self.structures.as_ref().expect("the similarity was not asked for");
        structures.similarity.as_deref()
    }

    /// The similarity up to each size from 0, under any [`Scope`].
    ///
    /// # Errors
    ///
    /// If it was not asked for, or counting reached a limit.
    pub fn known_similarity(&self) -> Result<&[Similarity], NoSimilarity<'_>> {
        let structures = self.structures.as_ref().ok_or(NoSimilarity::NotAsked)?;
        structures.similarity.as_deref().map_err(NoSimilarity::Limit)
    }

    /// The namespaces of the old and the new roots, if they have none in common.
    pub fn namespace_hint(&self) -> Option<(&str, &str)> {
        self.namespace_hint.as_ref().map(|(old, new)| (&**old, &**new))
    }
}
