//! Documents that together use every element, attribute and content-model transition, or every item.
//!
//! A [`Checklist`] tracks the element structure, and [`Missing`] the attributes and values. [`build`]
//! writes most documents from planned trees. [`leftovers`] searches for each thing that is left, or
//! proves that keys rule it out. [`mod@unreachable`] explains what the content models never reach.

mod anchors;
mod build;
mod grafts;
mod leftovers;
mod missing;
mod plain;
mod unreachable;

use build::Builder;
use edtd::{Checklist, CoverLevel, Planner};
use leftovers::Leftovers;
use missing::Missing;
use rand::Rng;
use tree_core::{Error, HashSet};

use super::{Prepared, Writer};
use crate::value_rng::ValueRng;

/// How many things of one sort a [`Cover`] uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Tally {
    /// Those that its documents use.
    pub covered: usize,
    /// Those that the content models reach.
    pub total: usize,
    /// Those of the total that keys or references keep out of every document.
    #[cfg_attr(feature = "serde", serde(default))]
    pub impossible: usize,
}

impl Tally {
    fn new(total: usize, missed: usize, impossible: usize) -> Self {
        Self { covered: total - missed - impossible, total, impossible }
    }
}

/// The result of [`Writer::cover`] and [`Writer::cover_at`]; see the examples there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cover {
    documents: Vec<String>,
    elements: Tally,
    attributes: Tally,
    transitions: Tally,
    children: Tally,
    omissions: Tally,
    values: Tally,
    unreachable: Unreachable,
    missed: Vec<String>,
}

/// What no document can have. It is stored as pairs, so every name that is read has its reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(from = "Vec<(String, String)>", into = "Vec<(String, String)>")
)]
struct Unreachable {
    names: Vec<String>,
    reasons: Vec<String>,
}

impl From<Vec<(String, String)>> for Unreachable {
    fn from(pairs: Vec<(String, String)>) -> Self {
        let (names, reasons) = pairs.into_iter().unzip();
        Self { names, reasons }
    }
}

impl From<Unreachable> for Vec<(String, String)> {
    fn from(unreachable: Unreachable) -> Self {
        unreachable.names.into_iter().zip(unreachable.reasons).collect()
    }
}

impl Cover {
    /// The valid documents.
    pub fn documents(&self) -> &[String] {
        &self.documents
    }

    /// The same documents, without copying them.
    pub fn into_documents(self) -> Vec<String> {
        self.documents
    }

    /// Element types: a name counts once for each declaration and `xsi:type` that it can have.
    pub fn elements(&self) -> Tally {
        self.elements
    }

    /// Pairs of an element type and one of its attributes.
    pub fn attributes(&self) -> Tally {
        self.attributes
    }

    /// Transitions, as [`edtd::Edtd::cover`] counts them. A cover of items counts none.
    pub fn transitions(&self) -> Tally {
        self.transitions
    }

    /// In a cover of items: each child of each element type, and the absence of each optional one.
    pub fn children(&self) -> Tally {
        self.children
    }

    /// In a cover of items: the absence of each optional attribute of each element type.
    pub fn omissions(&self) -> Tally {
        self.omissions
    }

    /// In a cover of items: the enumerated values of each attribute and text. An enumeration of more
    /// than 16 values counts once for each attribute or element name that has it, and a needless
    /// `xsi:type` does not make one count again.
    pub fn values(&self) -> Tally {
        self.values
    }

    /// What no document can have: declared elements, attributes as `element/@attribute`, and then what
    /// keys rule out, such as `list/item after item` or `item without @id`.
    pub fn unreachable(&self) -> &[String] {
        &self.unreachable.names
    }

    /// For each of [`Cover::unreachable`], why, as a sentence without its full stop.
    pub fn reasons(&self) -> &[String] {
        &self.unreachable.reasons
    }

    /// What is in none of the documents although it is not proved impossible, each with what stood in the way.
    pub fn missed(&self) -> &[String] {
        &self.missed
    }
}

impl Writer {
    /// A few small documents that together use every reachable element, attribute and
    /// content-model transition. The time is near the size of the result.
    ///
    /// ```
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let dtd = b"<!ELEMENT a (b | c)> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY>
    ///     <!ATTLIST c to IDREF #IMPLIED> <!ATTLIST a id ID #IMPLIED>";
    /// let options = Options::default().with_root("a");
    /// let context = Default::default();
    /// let writer = Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &context)?.writer(&context)?;
    /// let cover = writer.cover(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
    /// assert_eq!((cover.documents().len(), cover.attributes().covered), (2, 2));
    /// assert_eq!(cover.unreachable(), ["d"]);
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Writer::cover_at`].
    pub fn cover<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Cover, Error> {
        self.cover_at(CoverLevel::Transitions, rng)
    }

    /// As [`Writer::cover`], at the given level. A cover of items has every element, attribute and
    /// enumerated value, and each optional one both present and absent. It is much the smaller.
    ///
    /// ```
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::edtd::CoverLevel;
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let dtd = b"<!ELEMENT a (b?, c?)> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ATTLIST a on (yes) #IMPLIED>";
    /// let options = Options::default().with_root("a");
    /// let context = Default::default();
    /// let writer = Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &context)?.writer(&context)?;
    /// let cover = writer.cover_at(CoverLevel::Items, &mut Xoshiro256PlusPlus::seed_from_u64(1))?;
    /// assert_eq!(cover.documents(), [r#"<a on="yes"><b/><c/></a>"#, "<a/>"]);
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a content model is nested too deeply, or a document would pass the limit on size.
    pub fn cover_at<R: Rng + ?Sized>(
        &self,
        level: CoverLevel,
        rng: &mut R,
    ) -> Result<Cover, Error> {
        let Prepared { edtd, vocabulary, filler, context, .. } = &*self.prepared;
        let inventory = filler.inventory();
        let enumerations = match level {
            CoverLevel::Items => inventory.enumerations(vocabulary),
            _ => Vec::new(),
        };
        let checklist = Checklist::new(edtd, level, context)?;
        let planner = Planner::new(edtd, self.rules(), context);
        let useful: Vec<_> = checklist.useful_types().collect();
        let missing = Missing::new(self, level, &useful, &enumerations, &planner);
        let all = missing.counts();
        let mut builder = Builder {
            writer: self,
            level,
            inventory,
            conditions: &self.conditions(),
            planner,
            checklist,
            missing,
            rng: ValueRng::new(rng.next_u64()),
            documents: Vec::new(),
            anchors: HashSet::default(),
        };
        let mut leftovers = Leftovers::default();
        builder.refute_items(&mut leftovers);
        builder.run_rounds()?;
        builder.settle(&mut leftovers)?;

        let Builder { checklist, missing, documents, .. } = builder;
        let used = useful.iter().filter(|&&ty| checklist.is_used(ty)).count();
        let steps = Tally {
            covered: checklist.step_count() - checklist.missing().len(),
            total: checklist.step_count(),
            impossible: leftovers.impossible_steps,
        };
        let missed = missing.counts();
        let impossible = leftovers.impossible_items;
        let mut unreachable = self.unreachable(&useful);
        for (name, reason) in leftovers.impossible {
            unreachable.entry(name).or_insert(reason);
        }
        Ok(Cover {
            documents,
            elements: Tally {
                covered: used,
                total: useful.len(),
                impossible: leftovers.impossible_types.len(),
            },
            attributes: Tally::new(all.attributes, missed.attributes, impossible.attributes),
            transitions: if level == CoverLevel::Transitions { steps } else { Tally::default() },
            children: if level == CoverLevel::Items { steps } else { Tally::default() },
            omissions: Tally::new(all.omissions, missed.omissions, impossible.omissions),
            values: Tally::new(all.values, missed.values, impossible.values),
            unreachable: Vec::from_iter(unreachable).into(),
            missed: leftovers.missed.into_iter().collect(),
        })
    }
}
