//! Building a specification in code.

use std::ops::{RangeBounds, RangeInclusive};

use tree_core::{ErrorKind, HashMap, IndexMap, size_range};

use super::collection::{Collected, Collection, Parts};
use super::extent::remove_empty_sets;
use super::normal_form::min_sizes;
use super::{Class, Draft, Link, Spec, Tag, normalize};

/// Builds a [`Spec`]. Equal expressions are shared. Each method takes time linear in its arguments.
///
/// ```
/// use combspec::{SpecBuilder, Tag};
///
/// // Binary trees by inner nodes: B = 1 + Z * B * B.
/// let mut builder = SpecBuilder::new();
/// let tree = builder.declare("B");
/// let leaf = builder.marker(Tag::new(0));
/// let node = builder.atom(Tag::new(1));
/// let inner = builder.product([node, tree, tree]);
/// let either = builder.union([leaf, inner]);
/// builder.define(tree, either);
/// let spec = builder.build(tree)?;
/// assert_eq!(spec.count(5, &Default::default())?, 42u32.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SpecBuilder {
    drafts: Vec<Draft>,
    shared: HashMap<Draft, Class>,
    declared: HashMap<Class, Declaration>,
    /// The first class that was given to [`define`](Self::define) without being declared.
    undeclared: Option<Class>,
    /// The draft of a collection is the sequence of its parts. The two are well-founded together.
    collections: IndexMap<Class, Collected>,
}

/// The checked equations of a builder that may have collections.
#[derive(Debug)]
pub(crate) struct Drafted {
    pub(crate) drafts: Vec<Draft>,
    pub(crate) collections: IndexMap<Class, Collected>,
    /// The specification in which each collection is a sequence.
    pub(crate) ordered: Spec,
    /// For each class, the size of its smallest members in that specification.
    pub(crate) min_sizes: Vec<Option<u64>>,
    /// No member of the start is larger. `None` if there are infinitely many.
    pub(crate) size_bound: Option<u64>,
}

/// A class from [`SpecBuilder::declare`], and how often it has been defined.
#[derive(Clone, Debug)]
struct Declaration {
    name: String,
    definitions: u32,
}

impl SpecBuilder {
    /// A builder without classes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of classes so far, for a caller that keeps to a limit.
    pub fn class_count(&self) -> usize {
        self.drafts.len()
    }

    /// A class to [`define`](Self::define) later, so that equations can be recursive. The name
    /// appears in errors only and may be empty.
    pub fn declare(&mut self, name: impl Into<String>) -> Class {
        let class = Class::new(self.drafts.len());
        self.drafts.push(Draft::Union(Box::new([])));
        self.declared.insert(class, Declaration { name: name.into(), definitions: 0 });
        class
    }

    /// Gives a declared class its equation. If `class` does not come from [`declare`](Self::declare),
    /// [`build`](Self::build) fails.
    pub fn define(&mut self, class: Class, body: Class) {
        let Some(declaration) = self.declared.get_mut(&class) else {
            self.undeclared.get_or_insert(class);
            return;
        };
        declaration.definitions += 1;
        self.drafts[class.index()] = Draft::Union(Box::new([body]));
    }

    /// The class with one member, of size 0 and without a tag.
    pub fn unit(&mut self) -> Class {
        self.share(Draft::Unit)
    }

    /// The class with one member of size 1.
    pub fn atom(&mut self, tag: Tag) -> Class {
        self.share(Draft::Atom(tag))
    }

    /// The class with one member of size 0 that still shows in samples, such as a closing bracket.
    pub fn marker(&mut self, tag: Tag) -> Class {
        self.share(Draft::Marker(tag))
    }

    /// The disjoint union: an alternative given twice counts twice. Of nothing, the empty class.
    pub fn union(&mut self, alternatives: impl IntoIterator<Item = Class>) -> Class {
        let alternatives: Box<[Class]> = alternatives.into_iter().collect();
        match *alternatives {
            [only] => only,
            _ => self.share(Draft::Union(alternatives)),
        }
    }

    /// Tuples with one member of each factor. Of nothing, the [`unit`](Self::unit).
    pub fn product(&mut self, factors: impl IntoIterator<Item = Class>) -> Class {
        let mut factors: Vec<Class> = factors.into_iter().collect();
        let mut product = factors.pop().unwrap_or_else(|| self.unit());
        let mut link = Link::Last;
        for &factor in factors.iter().rev() {
            product = self.share(Draft::Product(factor, product, link));
            link = Link::Rest;
        }
        product
    }

    /// Sequences of any length, the empty one included. `item` must have no member of size 0.
    pub fn seq(&mut self, item: Class) -> Class {
        let sequence = self.declare("");
        let alternatives = [self.unit(), self.product([item, sequence])];
        let body = self.union(alternatives);
        self.define(sequence, body);
        sequence
    }

    /// Sequences whose number of items is among `parts`. Without a largest number, `item` must have no member of
    /// size 0. It takes O(log b) classes for bounds up to b.
    ///
    /// ```
    /// use combspec::{SpecBuilder, Tag};
    ///
    /// let mut builder = SpecBuilder::new();
    /// let z = builder.atom(Tag::new(0));
    /// let few = builder.seq_within(z, 2..=5);
    /// let spec = builder.build(few)?;
    /// assert_eq!((spec.min_size(), spec.max_size()), (Some(2), Some(5)));
    /// # Ok::<(), combspec::SpecError>(())
    /// ```
    pub fn seq_within(&mut self, item: Class, parts: impl RangeBounds<u64>) -> Class {
        self.sequences(item, size_range(parts))
    }

    /// The collections of one kind whose parts are members of `item`, and whose number of parts is among `parts`.
    ///
    /// Only [`build_species`](Self::build_species) and [`build_labelled`](Self::build_labelled) take these; see
    /// [`Species`](crate::Species) for an example. `item` may have members of size 0 only if it is unlabelled and
    /// `parts` has an end.
    pub fn collection(
        &mut self,
        kind: Collection,
        item: Class,
        parts: impl RangeBounds<u64>,
    ) -> Class {
        let mut parts = Parts::of(&size_range(parts));
        if kind == Collection::Cyc {
            parts.min = parts.min.max(1);
        }
        let class = self.declare("");
        let ordered = self.sequences(item, parts.range());
        self.define(class, ordered);
        self.collections.insert(class, Collected { kind, item, parts });
        class
    }

    fn sequences(&mut self, item: Class, parts: RangeInclusive<u64>) -> Class {
        if parts.is_empty() {
            return self.union([]);
        }
        let Parts { min, max } = Parts::of(&parts);
        let mut factors = Vec::new();
        // The least number of items, by repeated squaring.
        let mut square = item;
        for bit in 0..u64::BITS - min.leading_zeros() {
            if bit > 0 {
                square = self.product([square, square]);
            }
            if min >> bit & 1 == 1 {
                factors.push(square);
            }
        }
        match max {
            None => factors.push(self.seq(item)),
            Some(max) if max > min => factors.push(self.at_most(item, max - min)),
            Some(_) => {}
        }
        self.product(factors)
    }

    /// Sequences of up to `most >= 1` items. The depth of the recursion is at most twice the bits of `most`.
    fn at_most(&mut self, item: Class, most: u64) -> Class {
        let unit = self.unit();
        if most.is_multiple_of(2) {
            let rest = self.at_most(item, most - 1);
            let some = self.product([item, rest]);
            return self.union([unit, some]);
        }
        // Each length up to 2k + 1 is, in one way, 0 or 1 plus up to k pairs.
        let optional = self.union([unit, item]);
        if most == 1 {
            return optional;
        }
        let pair = self.product([item, item]);
        let pairs = self.at_most(pair, most / 2);
        self.product([optional, pairs])
    }

    /// Checks the specification of `start` and brings it into normal form, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// If a declared class has no definition or several, a class is defined without being declared or is
    /// not this builder's, some size would have infinitely many members, or there is a
    /// [collection](Self::collection).
    pub fn build(self, start: Class) -> Result<Spec, SpecError> {
        if let Some((&class, collected)) = self.collections.first() {
            return Err(SpecError { class, cause: Cause::NeedsSpecies(collected.kind) });
        }
        self.check_definitions(start)?;
        normalize(&self.drafts, start).map_err(|cycle| self.ill_founded(&cycle))
    }

    /// As [`build`](Self::build), with collections.
    pub(crate) fn into_drafted(
        mut self,
        start: Class,
        is_labelled: bool,
    ) -> Result<Drafted, SpecError> {
        self.check_definitions(start)?;
        let extents = remove_empty_sets(&mut self.drafts, &self.collections);
        let min_sizes = min_sizes(&self.drafts);
        for (&class, &Collected { kind, item, parts }) in &self.collections {
            let cause = match kind {
                Collection::MSet | Collection::PSet if is_labelled => Cause::Labelled(kind),
                Collection::Set if !is_labelled => Cause::Unlabelled,
                _ if min_sizes[item.index()] != Some(0) => continue,
                _ if is_labelled => Cause::PartWithoutLabel(kind),
                _ if parts.max.is_none() => Cause::EmptyPart(kind),
                _ => continue,
            };
            return Err(SpecError { class, cause });
        }
        let ordered = normalize(&self.drafts, start).map_err(|cycle| self.ill_founded(&cycle))?;
        let size_bound = extents[start.index()].map(|extent| extent.size);
        Ok(Drafted {
            drafts: self.drafts,
            collections: self.collections,
            ordered,
            min_sizes,
            size_bound,
        })
    }

    fn check_definitions(&self, start: Class) -> Result<(), SpecError> {
        if let Some(class) = self.undeclared {
            return Err(SpecError { class, cause: Cause::Undeclared });
        }
        let items = self.collections.values().map(|collected| collected.item);
        let mut used = self.drafts.iter().flat_map(Draft::parts).chain(items).chain([start]);
        if let Some(class) = used.find(|class| class.index() >= self.drafts.len()) {
            return Err(SpecError { class, cause: Cause::Foreign });
        }
        let misdefined = self.declared.iter().filter(|(_, declared)| declared.definitions != 1);
        if let Some((&class, declared)) = misdefined.min_by_key(|&(class, _)| class) {
            let cause = Cause::Definitions(declared.name.clone(), declared.definitions);
            return Err(SpecError { class, cause });
        }
        Ok(())
    }

    /// Blames the first class of `cycle` that has a name, or else its first sequence.
    fn ill_founded(&self, cycle: &[Class]) -> SpecError {
        let declared = cycle.iter().filter_map(|class| self.declared.get_key_value(class));
        match declared.min_by_key(|&(class, declaration)| (declaration.name.is_empty(), class)) {
            Some((&class, declaration)) => {
                SpecError { class, cause: Cause::IllFounded(declaration.name.clone()) }
            }
            // Any other class is made after its parts, unless one of them is from another builder.
            None => SpecError { class: cycle[0], cause: Cause::Foreign },
        }
    }

    /// The class with this equation, which is new only if there is none yet.
    fn share(&mut self, draft: Draft) -> Class {
        *self.shared.entry(draft).or_insert_with_key(|draft| {
            self.drafts.push(draft.clone());
            Class::new(self.drafts.len() - 1)
        })
    }
}

/// Why a [`SpecBuilder`]'s equations are no specification.
///
/// ```
/// let mut builder = combspec::SpecBuilder::new();
/// let unit = builder.unit();
/// let endless = builder.seq(unit);
/// assert_eq!(builder.build(endless).unwrap_err().class(), endless);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct SpecError {
    class: Class,
    cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("{} has {} definitions, not one", described(.0), .1)]
    Definitions(String, u32),
    #[error(
        "{} is not well-founded: it can repeat without gaining an atom, so one size has \
         infinitely many members", described(.0)
    )]
    IllFounded(String),
    #[error("a class is defined without being declared")]
    Undeclared,
    #[error("a class is from another builder")]
    Foreign,
    #[error("`{}` makes a species, which is not a plain specification", .0.name())]
    NeedsSpecies(Collection),
    #[error("`{}` is for unlabelled classes; a labelled one has `Set`", .0.name())]
    Labelled(Collection),
    #[error("`Set` is for labelled classes; an unlabelled one has `MSet` and `PSet`")]
    Unlabelled,
    #[error("each part of a labelled `{}` needs an atom, and this one can have size 0", .0.name())]
    PartWithoutLabel(Collection),
    #[error(
        "this `{}` is not well-founded: a part can have size 0, and the number of parts has no bound",
        .0.name()
    )]
    EmptyPart(Collection),
}

/// How a message names a declared class. Only sequences have no name.
fn described(name: &str) -> String {
    if name.is_empty() { "a sequence".to_owned() } else { format!("`{name}`") }
}

impl SpecError {
    /// The declared class or sequence at fault.
    pub fn class(&self) -> Class {
        self.class
    }

    /// [`ErrorKind::BadInput`] for faulty equations, and [`ErrorKind::InvalidArgument`] for a class
    /// that is not declared or not from this builder. A collection in a plain specification is
    /// [`ErrorKind::Unsupported`].
    pub fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::Undeclared | Cause::Foreign => ErrorKind::InvalidArgument,
            Cause::NeedsSpecies(_) => ErrorKind::Unsupported,
            _ => ErrorKind::BadInput,
        }
    }
}

impl From<SpecError> for tree_core::Error {
    fn from(error: SpecError) -> Self {
        Self::input(error.kind(), error)
    }
}
