//! A species, and what its equations say without any counting.

use std::sync::Arc;

use tree_core::graph::Lists;

use crate::spec::{Collected, Draft, Drafted, Parts};
use crate::{Class, Collection, Spec, SpecBuilder, SpecError, Tag};

/// A well-founded specification that may have [collections](SpecBuilder::collection) and labels. Cloning is cheap.
///
/// Two members are the same if they differ only in the order of the parts of a set, or by a rotation of a cycle. In a
/// labelled species the atoms of a member of size n carry the labels 1 to n, each once.
///
/// ```
/// use combspec::{Collection, SpecBuilder, Tag};
///
/// // Unordered rooted trees: T = Z * MSet(T).
/// let mut builder = SpecBuilder::new();
/// let tree = builder.declare("T");
/// let root = builder.atom(Tag::new(0));
/// let children = builder.collection(Collection::MSet, tree, ..);
/// let body = builder.product([root, children]);
/// builder.define(tree, body);
/// let trees = builder.build_species(tree)?;
/// assert_eq!(trees.count(10, &Default::default())?, 719u32.into());
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Species {
    drafted: Arc<Drafted>,
    start: Class,
    is_labelled: bool,
    /// The kinds of the collections that the start uses.
    kinds: Vec<Collection>,
}

/// The right-hand side of a class, for the members up to some size.
pub(super) enum Rule {
    Unit,
    Atom(Tag),
    Marker(Tag),
    /// Only the alternatives that have such members.
    Union(Vec<Class>),
    Product(Class, Class),
    /// It can have a part. A bound that no such member can pass is left out.
    Collection(Collected),
}

impl Rule {
    pub(super) fn parts(&self) -> Vec<Class> {
        match self {
            Self::Unit | Self::Atom(_) | Self::Marker(_) => Vec::new(),
            Self::Union(alternatives) => alternatives.clone(),
            Self::Product(a, b) => vec![*a, *b],
            Self::Collection(collected) => vec![collected.item],
        }
    }
}

impl SpecBuilder {
    /// Checks the unlabelled species of `start`, in O(n log n) time. See [`Species`] for an example.
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build), except that it takes collections. [`Collection::Set`] is an error, as is
    /// a collection of any number of parts that can have size 0.
    pub fn build_species(self, start: Class) -> Result<Species, SpecError> {
        Ok(Species::new(self.into_drafted(start, false)?, start, false))
    }

    /// Checks the labelled species of `start`, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build), except that it takes collections. [`Collection::MSet`] and
    /// [`Collection::PSet`] are errors, as is a collection whose parts can have size 0.
    ///
    /// ```
    /// use combspec::{Collection, SpecBuilder, Tag};
    ///
    /// let mut builder = SpecBuilder::new();
    /// let z = builder.atom(Tag::new(0));
    /// let cycle = builder.collection(Collection::Cyc, z, 2..);
    /// let derangement = builder.collection(Collection::Set, cycle, ..);
    /// let derangements = builder.build_labelled(derangement)?;
    /// assert_eq!(derangements.count(5, &Default::default())?, 44u32.into());
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn build_labelled(self, start: Class) -> Result<Species, SpecError> {
        Ok(Species::new(self.into_drafted(start, true)?, start, true))
    }
}

impl Species {
    fn new(drafted: Drafted, start: Class, is_labelled: bool) -> Self {
        let mut species =
            Self { drafted: Arc::new(drafted), start, is_labelled, kinds: Vec::new() };
        for class in species.classes(u64::MAX) {
            if let Rule::Collection(Collected { kind, .. }) = species.rule(class, u64::MAX)
                && !species.has(kind)
            {
                species.kinds.push(kind);
            }
        }
        species
    }

    /// Whether the atoms carry labels.
    pub fn is_labelled(&self) -> bool {
        self.is_labelled
    }

    /// Whether there are finitely many members. Constant time.
    pub fn is_finite(&self) -> bool {
        self.drafted.size_bound.is_some()
    }

    /// The number of classes that the start uses, which takes time linear in the equations.
    pub fn rule_count(&self) -> usize {
        self.classes(u64::MAX).len()
    }

    pub(super) fn start(&self) -> Class {
        self.start
    }

    /// The specification in which each collection is a sequence. It has members of the same sizes, or with a `PSet`
    /// perhaps of more.
    pub(crate) fn ordered(&self) -> &Spec {
        &self.drafted.ordered
    }

    /// No member is larger.
    pub(super) fn size_bound(&self) -> u64 {
        self.drafted.size_bound.unwrap_or(u64::MAX)
    }

    pub(super) fn has(&self, kind: Collection) -> bool {
        self.kinds.contains(&kind)
    }

    /// The number of classes, used or not.
    pub(super) fn class_count(&self) -> usize {
        self.drafted.drafts.len()
    }

    /// No member of `class` is smaller, and without a `PSet` one has this size. `u64::MAX` if it has none.
    pub(super) fn min_size(&self, class: Class) -> u64 {
        self.drafted.min_sizes[class.index()].unwrap_or(u64::MAX)
    }

    fn fits(&self, class: Class, max_size: u64) -> bool {
        self.drafted.min_sizes[class.index()].is_some_and(|size| size <= max_size)
    }

    /// The equation of a `class` that has members up to `max_size`, as far as it matters to those.
    pub(super) fn rule(&self, class: Class, max_size: u64) -> Rule {
        if let Some(&Collected { kind, item, parts }) = self.drafted.collections.get(&class) {
            if parts.max == Some(0) || !self.fits(item, max_size) {
                return Rule::Unit;
            }
            let room = max_size.checked_div(self.min_size(item));
            // Past twice the least number, a table without the largest is the smaller one.
            let is_idle = |max: u64| room.is_some_and(|room| max >= room) && max > 2 * parts.min;
            let max = parts.max.filter(|&max| max_size == u64::MAX || !is_idle(max));
            return Rule::Collection(Collected { kind, item, parts: Parts { max, ..parts } });
        }
        match &self.drafted.drafts[class.index()] {
            Draft::Unit => Rule::Unit,
            Draft::Atom(tag) => Rule::Atom(*tag),
            Draft::Marker(tag) => Rule::Marker(*tag),
            Draft::Union(all) => {
                Rule::Union(all.iter().copied().filter(|&it| self.fits(it, max_size)).collect())
            }
            Draft::Product(a, b, _) => Rule::Product(*a, *b),
        }
    }

    /// The classes that members up to `max_size` may use, in ascending order.
    pub(super) fn classes(&self, max_size: u64) -> Vec<Class> {
        if !self.fits(self.start, max_size) {
            return Vec::new();
        }
        let is_used = self.uses(max_size).reachable([self.start.index() as u32]);
        (0..self.class_count()).filter(|&class| is_used[class]).map(Class::new).collect()
    }

    /// For each class, the parts of its [rule](Self::rule).
    fn uses(&self, max_size: u64) -> Lists<u32> {
        let mut uses = Lists::default();
        for class in (0..self.class_count()).map(Class::new) {
            let has_members = self.fits(class, max_size);
            let parts = if has_members { self.rule(class, max_size).parts() } else { Vec::new() };
            uses.push(parts.into_iter().map(|part| part.index() as u32));
        }
        uses
    }
}
