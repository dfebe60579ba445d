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
    /// No member is larger. `None` if the equations allow ever larger ones.
    size_bound: Option<u64>,
    /// The kinds of the collections that the start uses, with their numbers of parts.
    used: Arc<[Collected]>,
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

/// Upper bounds for a finite class.
#[derive(Clone, Copy)]
struct Extent {
    members: u64,
    size: u64,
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
        let drafted = Arc::new(drafted);
        let mut species = Self { drafted, start, is_labelled, size_bound: None, used: [].into() };
        let used = species.classes(u64::MAX).into_iter().filter_map(|class| {
            match species.rule(class, u64::MAX) {
                Rule::Collection(collected) => Some(collected),
                _ => None,
            }
        });
        species.used = used.collect();
        species.size_bound = species.find_size_bound();
        species
    }

    /// Whether the atoms carry labels.
    pub fn is_labelled(&self) -> bool {
        self.is_labelled
    }

    /// Whether there are finitely many members, in time linear in the equations.
    ///
    /// `None` if that depends on whether a `PSet` finds as many different parts as it needs.
    pub fn is_finite(&self) -> Option<bool> {
        if self.size_bound.is_some() {
            return Some(true);
        }
        let may_lack_parts = |it: &Collected| it.kind == Collection::PSet && it.parts.min > 1;
        if self.used.iter().any(may_lack_parts) { None } else { Some(false) }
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
        self.size_bound.unwrap_or(u64::MAX)
    }

    pub(super) fn has(&self, kind: Collection) -> bool {
        self.used.iter().any(|collected| collected.kind == kind)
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

    fn find_size_bound(&self) -> Option<u64> {
        if !self.fits(self.start, u64::MAX) {
            return Some(0);
        }
        let uses = self.uses(u64::MAX);
        let mut extents = vec![None; self.class_count()];
        for component in uses.components().iter() {
            let class = Class::new(component[0] as usize);
            if !uses.is_cyclic(component) && self.fits(class, u64::MAX) {
                extents[class.index()] = extent(&self.rule(class, u64::MAX), &extents);
            }
        }
        extents[self.start.index()].map(|extent| extent.size)
    }
}

/// The extent of a class from those of its parts. `None` stands for an infinite class.
fn extent(rule: &Rule, extents: &[Option<Extent>]) -> Option<Extent> {
    match *rule {
        Rule::Unit | Rule::Marker(_) => Some(Extent { members: 1, size: 0 }),
        Rule::Atom(_) => Some(Extent { members: 1, size: 1 }),
        Rule::Union(ref alternatives) => {
            let mut whole = Extent { members: 0, size: 0 };
            for alternative in alternatives {
                let part = extents[alternative.index()]?;
                whole.members = whole.members.saturating_add(part.members);
                whole.size = whole.size.max(part.size);
            }
            Some(whole)
        }
        Rule::Product(a, b) => {
            let a = extents[a.index()]?;
            let b = extents[b.index()]?;
            let members = a.members.saturating_mul(b.members);
            Some(Extent { members, size: a.size.saturating_add(b.size) })
        }
        Rule::Collection(Collected { kind, item, parts }) => {
            let item = extents[item.index()]?;
            let power = |base: u64, times: u64| base.saturating_pow(times.min(64) as u32);
            let mut most = parts.max;
            let mut members = u64::MAX;
            if kind == Collection::PSet {
                most = Some(most.unwrap_or(u64::MAX).min(item.members));
                members = power(2, item.members);
            }
            let most = most?;
            members = members.min(power(item.members.saturating_add(1), most));
            Some(Extent { members, size: item.size.saturating_mul(most) })
        }
    }
}
