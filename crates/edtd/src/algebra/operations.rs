//! The set operations on schemas.

use tree_core::automata::Regex;
use tree_core::{Context, Forest, Limit, LimitError};

use super::intersection::product;
use super::stepwise::{is_included_by_antichains, tree_outside_by_antichains};
use super::witness::{has_witness, smallest_witness};
use crate::ambiguity::determinize::determinize_where;
use crate::ambiguity::merge::{merge_alike, merge_equivalent};
use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::{Edtd, EdtdBuilder, TypeId};

/// Before antichains are tried, a difference gets so many states. That is enough for two versions of a
/// real schema, which it compares only where they differ.
const FIRST_STATES: u64 = 4096;
/// Antichains get a few seconds before the difference is tried in full.
const ANTICHAIN_WORK: u64 = 5_000_000_000;

/// The set operations. For single-type schemas they all take polynomial time.
///
/// ```
/// # use edtd::tree_core::{Context, Source};
/// let context = Context::default();
/// let parse = |text| edtd::Edtd::parse(&Source::new("in", text), &context);
/// let any = parse("start a \n a -> a*")?;
/// let binary = parse("start a \n a -> (a, a)?")?;
/// assert_eq!(binary.tree_outside(&any, &context)?, None);
/// assert!(binary.is_included_in(&any, &context)?);
/// let witness = any.tree_outside(&binary, &context)?.expect("not every tree is binary");
/// assert_eq!(any.labelled(&witness).display(any.alphabet()).to_string(), "a(a)");
/// assert!(any.difference(&binary, &context)?.union(&binary).is_equivalent(&any, &context)?);
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
impl Edtd {
    /// The trees of both. Only pairs of types that meet are built. Equal counters and interleaves stay as
    /// they are, and two interleaves are intersected operand by operand; the rest goes through automata.
    /// The result is unambiguous if both are, and single-type if both are.
    ///
    /// # Errors
    ///
    /// If the pairs of types, or a product of content models, pass the limit on states or on memory.
    pub fn intersection(&self, other: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
        product(&self.trimmed(), &other.trimmed(), context)
    }

    /// The trees of either, in linear time. The types of `self` keep their ids and those of `other` follow.
    /// A tree of both has a typing from each, so for counts |S| + |T| − |S ∩ T| is cheaper.
    #[must_use]
    pub fn union(&self, other: &Edtd) -> Edtd {
        let mut builder = EdtdBuilder::new();
        for schema in [self, other] {
            let new_types: Vec<_> =
                schema.types().map(|ty| builder.add_type_like(schema, ty)).collect();
            for (content, owners) in schema.contents().zip(schema.owners().iter()) {
                let content = builder.add_content(content.renamed(|ty| new_types[ty.index()]));
                for ty in owners {
                    builder.set_content(new_types[ty.index()], content);
                }
            }
            for ty in schema.starts() {
                builder.add_start(new_types[ty.index()]);
            }
        }
        builder.build()
    }

    /// The trees that `other` lacks, as an unambiguous schema. This determinises where the two overlap,
    /// which for ambiguous schemas can take exponentially many states.
    ///
    /// # Errors
    ///
    /// If that passes the limit on states, work or memory, or has to expand too large an interleave.
    pub fn difference(&self, other: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
        // Two versions of one schema have most types in common, and those need no determinising.
        let both = merge_alike(&self.union(other).trimmed(), context)?;
        let merged_starts = |schema: &Edtd, first_id: usize| -> Vec<TypeId> {
            schema.starts().iter().map(|ty| both.new_types[first_id + ty.index()]).collect()
        };
        let own = merged_starts(self, 0);
        let others = merged_starts(other, self.type_count());
        if own.iter().all(|ty| others.contains(ty)) {
            return Ok(EdtdBuilder::new().build());
        }
        let is_wanted = |fitting: &[TypeId]| {
            fitting.iter().any(|ty| own.contains(ty))
                && !fitting.iter().any(|ty| others.contains(ty))
        };
        let overlaps = Overlaps::new(&both.schema, Doubt::Overlap, context)?;
        Ok(determinize_where(&both.schema, &overlaps, &is_wanted, context)?.schema.reduced())
    }

    /// The other trees over the schema's alphabet, at the cost of a [difference](Edtd::difference).
    ///
    /// # Errors
    ///
    /// As [`Edtd::difference`].
    pub fn complement(&self, context: &Context) -> Result<Edtd, LimitError> {
        self.all_trees().difference(self, context)
    }

    /// A smallest tree over the schema's alphabet that is not valid; `None` means that the schema is
    /// universal. The cost is that of [`Edtd::tree_outside`].
    ///
    /// # Errors
    ///
    /// As [`Edtd::tree_outside`].
    pub fn rejected_tree(&self, context: &Context) -> Result<Option<Forest>, LimitError> {
        let all = self.all_trees();
        Ok(all.tree_outside(self, context)?.map(|tree| all.labelled(&tree)))
    }

    /// An unambiguous schema for the same trees. It differs only where types overlap, and can be exponential.
    /// [`Edtd::bottom_up_determinized`] gives a deterministic one.
    ///
    /// # Errors
    ///
    /// As [`Edtd::difference`].
    pub fn determinized(&self, context: &Context) -> Result<Edtd, LimitError> {
        self.difference(&EdtdBuilder::new().build(), context)
    }

    /// A smallest tree that `other` lacks, typed by `self`; `None` means inclusion. If `other` is
    /// single-type, content models are compared in pairs and without expanding equal counters or any
    /// all-group. Otherwise this takes a [difference](Edtd::difference) if that is small, and else
    /// searches by antichains, which determinise nothing.
    ///
    /// # Errors
    ///
    /// As [`Edtd::difference`], and if the tree passes the limit on size.
    pub fn tree_outside(
        &self,
        other: &Edtd,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        let merged = merge_alike(&other.trimmed(), context)?.schema;
        if merged.is_single_type() {
            return smallest_witness(&self.trimmed(), &merged, context);
        }
        self.smallest_in_difference(other, &at_most(context, Limit::States, FIRST_STATES))
            .or_else(|_| {
                tree_outside_by_antichains(
                    self,
                    &merged,
                    &at_most(context, Limit::Work, ANTICHAIN_WORK),
                )
            })
            .or_else(|_| self.smallest_in_difference(other, context))
    }

    fn smallest_in_difference(
        &self,
        other: &Edtd,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        let rest = self.difference(other, context)?;
        let Some(tree) = rest.smallest_tree(context)? else { return Ok(None) };
        Ok(Some(self.retyped(&rest, &tree, context)?))
    }

    /// Whether `other` has all its trees. It searches as [`Edtd::tree_outside`] does, but builds no witness,
    /// which can be exponentially large.
    ///
    /// # Errors
    ///
    /// As [`Edtd::difference`].
    pub fn is_included_in(&self, other: &Edtd, context: &Context) -> Result<bool, LimitError> {
        let merged = merge_alike(&other.trimmed(), context)?.schema;
        if merged.is_single_type() {
            match has_witness(&self.trimmed(), &merged, context) {
                Ok(is_found) => return Ok(!is_found),
                // The children of one node are too large already. The ways below do not mind that.
                Err(error) if error.limit() == Limit::Size => {}
                Err(error) => return Err(error),
            }
        }
        if let Ok(rest) = self.difference(other, &at_most(context, Limit::States, FIRST_STATES)) {
            return Ok(rest.is_empty());
        }
        let modest = at_most(context, Limit::Work, ANTICHAIN_WORK);
        if let Ok(is_included) = is_included_by_antichains(self, &merged, &modest) {
            return Ok(is_included);
        }
        Ok(self.difference(other, context)?.is_empty())
    }

    /// Whether both have the same trees, by two calls of [`Edtd::is_included_in`].
    ///
    /// # Errors
    ///
    /// As [`Edtd::is_included_in`].
    pub fn is_equivalent(&self, other: &Edtd, context: &Context) -> Result<bool, LimitError> {
        Ok(self.is_included_in(other, context)? && other.is_included_in(self, context)?)
    }

    /// The single-type schema with the fewest types for the same trees, or `None` if this one is not
    /// single-type. It takes O(m log m) time in the size of the content models' automata. A content model
    /// whose automaton would have thousands of states is compared as written, up to the order of operands.
    ///
    /// # Errors
    ///
    /// If a content model's automaton passes the limit on states or on memory.
    pub fn minimized(&self, context: &Context) -> Result<Option<Edtd>, LimitError> {
        let schema = self.reduced();
        if !schema.is_single_type() {
            return Ok(None);
        }
        Ok(Some(merge_equivalent(&schema, context)?))
    }

    /// The same types, under the same ids, with each label renamed. Linear in the number of types.
    #[must_use]
    pub fn relabelled(&self, rename: impl Fn(&str) -> String) -> Edtd {
        let mut builder = EdtdBuilder::new();
        let contents: Vec<_> =
            self.contents().map(|content| builder.add_content(content.clone())).collect();
        for ty in self.types() {
            builder.add_type(self.type_name(ty), &rename(self.label_name(ty)));
            builder.set_content(ty, contents[self.content_id(ty).index()]);
        }
        builder.build().with_starts(self.starts().iter().copied())
    }

    /// The schema of all trees over this one's alphabet, whose labels keep their numbers.
    fn all_trees(&self) -> Edtd {
        let mut builder = EdtdBuilder::new();
        let types: Vec<_> =
            self.alphabet().iter().map(|(_, name)| builder.add_type(name, name)).collect();
        let any_child = Regex::choice(types.iter().copied().map(Regex::symbol));
        let anything = builder.add_content(any_child.star());
        for ty in types {
            builder.set_content(ty, anything);
            builder.add_start(ty);
        }
        builder.build()
    }

    /// Whether a trimmed schema is single-type.
    fn is_single_type(&self) -> bool {
        self.contents().all(|content| self.competing(&content.types()).is_empty())
            && self.competing(self.starts()).is_empty()
    }
}

/// `context`, with `limit` lowered to `most` if it is higher.
fn at_most(context: &Context, limit: Limit, most: u64) -> Context {
    context.clone().with_limit(limit, context.limit(limit).min(most))
}
