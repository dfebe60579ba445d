//! Regular conditions on members, given as tree automata.

use std::hash::Hash;

use crate::Tag;

/// A deterministic tree automaton on derivations, for [`Spec::filtered`](crate::Spec::filtered).
///
/// A product whose first factor is a lone tag is a node with that tag, and its second factor spells the children.
/// Any other tag is a node without children. Places are handed down from node to children, and summaries come up.
///
/// ```
/// use combspec::{Condition, Grammar, Tag};
/// use combspec::tree_core::{Context, Source};
///
/// /// The tag comes an even number of times.
/// struct Even(Tag);
///
/// impl Condition for Even {
///     type Place = ();
///     type Summary = bool;
///
///     fn concerns(&self, tag: Tag) -> bool { tag == self.0 }
///     fn top(&self) {}
///     fn below(&self, _: &(), _: Tag) {}
///     fn node(&self, _: &(), tag: Tag, odd: &bool) -> Option<bool> { Some(odd ^ (tag == self.0)) }
///     fn join(&self, left: &bool, right: &bool) -> Option<bool> { Some(left ^ right) }
///     fn accepts(&self, odd: &bool) -> bool { !odd }
/// }
///
/// let context = Context::default();
/// let words = Grammar::from_regex(&Source::new("in", "(a|b)*"), &context)?;
/// let even = words.spec().filtered(&Even(words.tag_of("a").unwrap()), &context)?;
/// assert_eq!(even.count(10, &context)?, 512u32.into());
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
pub trait Condition {
    /// What a forest needs to know of its ancestors.
    type Place: Clone + Eq + Hash;
    /// What the ancestors need to know of a forest. The default is that of the empty forest.
    type Summary: Clone + Default + Eq + Hash;

    /// Whether `tag` matters. A forest without such tags must have the default summary at every place.
    fn concerns(&self, tag: Tag) -> bool;

    /// The place of a whole member.
    fn top(&self) -> Self::Place;

    /// The place of the children of a node with `tag` at `place`.
    fn below(&self, place: &Self::Place, tag: Tag) -> Self::Place;

    /// The summary of a node with `tag` at `place`, or `None` if no member may have it with such children.
    fn node(
        &self,
        place: &Self::Place,
        tag: Tag,
        children: &Self::Summary,
    ) -> Option<Self::Summary>;

    /// The summary of two forests side by side, or `None` if no member may have both.
    fn join(&self, left: &Self::Summary, right: &Self::Summary) -> Option<Self::Summary>;

    /// Whether a whole member may have this summary.
    fn accepts(&self, summary: &Self::Summary) -> bool;
}

/// The [`Condition`] that a member has one of some tags; see the example at [`Law`](crate::Law).
#[derive(Clone, Debug)]
pub struct HasTag {
    /// Sorted.
    tags: Vec<Tag>,
}

impl HasTag {
    /// A member must have one of `tags` at least once. Filtering by it at most triples a specification.
    pub fn new(tags: impl IntoIterator<Item = Tag>) -> Self {
        let mut tags: Vec<_> = tags.into_iter().collect();
        tags.sort_unstable();
        Self { tags }
    }
}

impl Condition for HasTag {
    type Place = ();
    type Summary = bool;

    fn concerns(&self, tag: Tag) -> bool {
        self.tags.binary_search(&tag).is_ok()
    }

    fn top(&self) {}

    fn below(&self, _: &(), _: Tag) {}

    fn node(&self, _: &(), tag: Tag, children: &bool) -> Option<bool> {
        Some(*children || self.concerns(tag))
    }

    fn join(&self, left: &bool, right: &bool) -> Option<bool> {
        Some(*left || *right)
    }

    fn accepts(&self, summary: &bool) -> bool {
        *summary
    }
}
