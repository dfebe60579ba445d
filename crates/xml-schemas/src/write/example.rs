//! One document for a person to read: the fullest that is still usable, or the smallest.

use edtd::{CountOptions, Listing, Planner, Search, TypeId};
use rand::Rng;
use tree_core::{Context, Error, ErrorKind, Forest, HashSet, LimitError};

use super::wishes::Wishes;
use super::{Draft, Item, Slot, State, Unmet, Wish, Writer};
use crate::value_rng::ValueRng;
use crate::{Schema, Values};

/// With more optional attributes than this, each is shown once and not for each type that has it.
const MAX_ATTRIBUTES: usize = 1500;

/// Why there is no example, though the schema may have a valid document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ExampleError {
    /// No document was found that meets the keys and references.
    #[error(transparent)]
    NotFound(#[from] Unmet),
    /// A limit was passed, or no writer can be made for the schema.
    #[error(transparent)]
    Other(#[from] Error),
}

impl ExampleError {
    /// What went wrong. It is [`ErrorKind::NoMember`] for [`ExampleError::NotFound`].
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::NotFound(unmet) => unmet.kind(),
            Self::Other(error) => error.kind(),
        }
    }
}

impl From<LimitError> for ExampleError {
    fn from(error: LimitError) -> Self {
        Self::Other(error.into())
    }
}

impl From<ExampleError> for Error {
    fn from(error: ExampleError) -> Self {
        match error {
            ExampleError::NotFound(unmet) => unmet.into(),
            ExampleError::Other(error) => error,
        }
    }
}

impl Schema {
    /// One indented, valid document with every optional element and attribute that can stand together,
    /// or `None` if there is no valid document (but see [`Writer::rule_caveat`]).
    /// It has plausible values, and `xsi:type` only where that is needed.
    ///
    /// Each element type is shown in full once and is as small as possible elsewhere, which cuts recursion
    /// short. A large schema is cut off as [`Planner::example`] says, which also has the cost.
    ///
    /// ```
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let dtd = b"<!ELEMENT a (b?, a?)> <!ELEMENT b EMPTY> <!ATTLIST b on (yes) #IMPLIED>";
    /// let options = Options::default().with_root("a");
    /// let context = Default::default();
    /// let schema = Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &context)?;
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// assert!(schema.example(&mut rng, &context)?.unwrap().ends_with("<a>\n  <b on=\"yes\"/>\n  <a/>\n</a>"));
    /// assert!(schema.minimal_example(&mut rng, &context)?.unwrap().ends_with("\n<a/>"));
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the document would pass a limit, or no values were found that meet its keys.
    pub fn example<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        context: &Context,
    ) -> Result<Option<String>, ExampleError> {
        self.example_of(Extent::Full, &Values::default(), rng, context)
    }

    /// As [`Schema::example`], but a valid document with the fewest elements, and without optional
    /// attributes or text but for those that keys need. The time is near the size of the schema.
    ///
    /// # Errors
    ///
    /// If the document would pass a limit, or no values were found that meet its keys.
    pub fn minimal_example<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        context: &Context,
    ) -> Result<Option<String>, ExampleError> {
        self.example_of(Extent::Minimal, &Values::default(), rng, context)
    }

    /// As [`Schema::example`], or with `minimal` as [`Schema::minimal_example`], but it draws from
    /// `values` wherever they fit. [`Writer::with_values`] tells of those that fit nowhere.
    ///
    /// ```
    /// # use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// # use xml_schemas::{Kind, Schema, Values};
    /// # let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let context = Default::default();
    /// let schema = Schema::parse("a.dtd", b"<!ELEMENT a (#PCDATA)>", Kind::Dtd, &Default::default(), &context)?;
    /// let mut values = Values::default();
    /// values.insert("a", ["mine"])?;
    /// assert!(schema.example_with_values(&values, false, &mut rng, &context)?.unwrap().ends_with("<a>mine</a>"));
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Schema::example`].
    pub fn example_with_values<R: Rng + ?Sized>(
        &self,
        values: &Values,
        minimal: bool,
        rng: &mut R,
        context: &Context,
    ) -> Result<Option<String>, ExampleError> {
        let extent = if minimal { Extent::Minimal } else { Extent::Full };
        self.example_of(extent, values, rng, context)
    }

    fn example_of<R: Rng + ?Sized>(
        &self,
        extent: Extent,
        values: &Values,
        rng: &mut R,
        context: &Context,
    ) -> Result<Option<String>, ExampleError> {
        let mut value_rng = ValueRng::new(rng.next_u64());
        // A declared type may have no valid element while one derived from it does.
        for schema in [&self.with_needed_xsi_types(), self] {
            let writer = schema.writer(context)?.with_pretty(true).with_plausible_values(true);
            let writer = writer.with_fitting_values(values);
            if let Some(document) = writer.example(extent, &mut value_rng)? {
                return Ok(Some(document));
            }
        }
        Ok(None)
    }
}

/// How much of what is optional an example shows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Full,
    Minimal,
}

impl Writer {
    fn example(
        &self,
        extent: Extent,
        value_rng: &mut ValueRng,
    ) -> Result<Option<String>, ExampleError> {
        let context = &self.prepared.context;
        // This gives the limit on size its own error.
        if self.edtd().smallest_tree(context)?.is_none() {
            return Ok(None);
        }
        let mut planner = Planner::new(self.edtd(), self.rules(), context);
        if extent == Extent::Full
            && let Some(tree) = planner.example()?
            && let Some(document) = self.write_full(tree, &mut planner, value_rng)
        {
            return Ok(Some(document));
        }
        // The smallest structure also stands in where keys rule out the full one.
        match planner.smallest_tree() {
            Search::Found { tree, .. } => match self.write_example(&tree, extent, value_rng) {
                Ok(document) => Ok(Some(document)),
                Err(unmet) => {
                    let next = self.write_next_smallest(tree.len() as u64, extent, value_rng);
                    next.map(Some).ok_or(ExampleError::NotFound(unmet))
                }
            },
            Search::Impossible(_) => Ok(None),
            Search::Undecided => {
                let cause = "the search for a structure that meets the keys ran out of work";
                Err(Unmet::new(cause).into())
            }
        }
    }

    /// A document on one of the first structures from `size` on. The rules do not see every need of a structure.
    fn write_next_smallest(
        &self,
        size: u64,
        extent: Extent,
        value_rng: &mut ValueRng,
    ) -> Option<String> {
        // These keep a hopeless search short.
        const FURTHER_SIZES: u64 = 12;
        const STRUCTURES: usize = 100;
        let listing =
            Listing::new(self.edtd(), &CountOptions::default(), &self.prepared.context).ok()?;
        for tree in listing.trees(size..=size + FURTHER_SIZES).take(STRUCTURES) {
            if let Ok(document) = self.write_example(&tree.ok()?, extent, value_rng) {
                return Some(document);
            }
        }
        None
    }

    /// A document on `tree` with all attributes, after adding the keys that its references need.
    fn write_full(
        &self,
        tree: Forest<TypeId>,
        planner: &mut Planner<'_>,
        value_rng: &mut ValueRng,
    ) -> Option<String> {
        let conditions = self.conditions();
        let mut items = Vec::new();
        for (&ty, wish) in tree.labels().iter().zip(self.full_wishes(&tree)) {
            items.extend(wish.with.into_iter().map(|attribute| (ty, Item::With(attribute))));
        }
        let rules = conditions.rules_for(items);
        let tree = planner.repair(tree, &rules)?;
        self.write_example(&tree, Extent::Full, value_rng).ok()
    }

    /// A full example falls back on no optional attributes if its constraints cannot be met with all.
    fn write_example(
        &self,
        tree: &Forest<TypeId>,
        extent: Extent,
        value_rng: &mut ValueRng,
    ) -> Result<String, Unmet> {
        let bare = vec![Wish::default(); tree.len()];
        let full = if extent == Extent::Full { self.full_wishes(tree) } else { Vec::new() };
        let mut attempt =
            |exact| self.draft(tree, Wishes { exact, ..Wishes::default() }, value_rng);
        let mut draft = match extent {
            Extent::Full => attempt(&full).or_else(|_| attempt(&bare))?,
            Extent::Minimal => attempt(&bare)?,
        };
        let mut document = String::new();
        self.emit(&draft, &mut document);
        lay_out(&mut draft, extent);
        // An assertion may see the text that the layout adds or drops.
        if self.verify(&draft).is_ok() {
            document.clear();
            self.emit(&draft, &mut document);
        }
        Ok(document)
    }

    /// All attributes for the fullest element of each type. The others get only one that carries their value.
    fn full_wishes(&self, tree: &Forest<TypeId>) -> Vec<Wish<'static>> {
        let elements = &self.prepared.vocabulary.elements;
        // The largest node of each type, in document order.
        let mut nodes: Vec<_> = tree.nodes().collect();
        nodes.sort_by_key(|&node| (tree.label(node), std::cmp::Reverse(tree.size(node))));
        nodes.dedup_by_key(|node| tree.label(*node));
        nodes.sort_unstable();
        let offered = |node| &elements[tree.label(node).index()].attributes;
        let is_crowded =
            nodes.iter().map(|&node| offered(node).len()).sum::<usize>() > MAX_ATTRIBUTES;

        let mut wishes = vec![Wish::default(); tree.len()];
        let mut shown = HashSet::default();
        for node in nodes {
            let is_wanted = |&attribute: &_| shown.insert(attribute) || !is_crowded;
            wishes[node.index()].with = offered(node).iter().copied().filter(is_wanted).collect();
        }
        for (wish, ty) in wishes.iter_mut().zip(tree.labels()) {
            wish.with.extend(elements[ty.index()].carrier);
        }
        wishes
    }
}

/// Lets mixed content be indented too, where white space does no harm to validity. A minimal example
/// loses the text that it does not need.
fn lay_out(draft: &mut Draft<'_>, extent: Extent) {
    for node in draft.tree.nodes().filter(|&node| draft.tree.size(node) > 1) {
        draft.is_mixed[node.index()] = false;
    }
    for field in &mut draft.fields {
        let is_free_text = matches!(field.slot, Slot::Text(_)) && field.is_optional();
        if is_free_text && extent == Extent::Minimal {
            field.state = State::Dropped;
        }
    }
}
