//! The trees of a schema in a fixed order: that of the derivations of an unambiguous schema for them.

use std::ops::RangeBounds;

use combspec::{BigUint, Bounded, Lister, Method, Tag};
use tree_core::{Alphabet, Context, Forest, Limit, LimitError, size_range};

use super::count::Unambiguous;
use crate::schema::expansion::{expand, interleave_at_top, interleaves};
use crate::schema::trees::check_alphabet;
use crate::translation::decode::decode;
use crate::translation::encode::encode;
use crate::translation::equations::{is_by_operators, translate};
use crate::translation::token::role;
use crate::{Content, CountOptions, Edtd, TypeId, ValidationError};

/// Lists and numbers the valid trees, smaller ones first and each once. The costs are those of
/// [`combspec::Lister`] and [`combspec::Ranking`], after an ambiguous schema is made unambiguous.
///
/// ```
/// use edtd::{Edtd, Listing};
/// # use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start a \n a -> a*"), &context)?;
/// let listing = Listing::new(&schema, &Default::default(), &context)?;
/// let tree = schema.labelled(&listing.trees(0..=u64::MAX).nth(3).expect("they never end")?);
/// assert_eq!(tree.display(schema.alphabet()).to_string(), "a(a(a))");
/// assert_eq!(listing.rank_in(.., &tree, schema.alphabet())?, Some(3u32.into()));
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Listing {
    original: Edtd,
    /// Unambiguous, and its types are the tags.
    plain: Edtd,
    is_determinized: bool,
    members: Bounded,
    context: Context,
}

impl Listing {
    /// For the trees within the bounds of `options`. The order does not depend on the sizes asked for.
    ///
    /// # Errors
    ///
    /// As [`Edtd::to_spec`].
    pub fn new(
        schema: &Edtd,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let Unambiguous { schema: mut plain, is_determinized } =
            schema.unambiguous(u64::MAX, options, context)?;
        for id in plain.content_ids() {
            let Content::Regex(regex) = plain.model(id) else { continue };
            if is_by_operators(regex) {
                // The order of the list has an all-group by operators only where it is the whole content model.
                if interleaves(regex).next() != interleave_at_top(regex) {
                    let dfa = expand(regex, context)?;
                    plain.replace_content(id, dfa);
                }
            } else if interleaves(regex).next().is_none() {
                // The order is that of the deterministic automaton, however dear it is. Only one that
                // has too many states leaves the model to its nondeterministic automaton.
                match expand(regex, context) {
                    Ok(dfa) => plain.replace_content(id, dfa),
                    Err(error) if error.limit() == Limit::States => {}
                    Err(error) => return Err(error),
                }
            }
        }
        let all = translate(&plain, |ty| ty, u64::MAX, context)?;
        let members = options.required.filter(all, &plain, context)?.bounded(&options.bounds, role);
        Ok(Self {
            original: schema.clone(),
            plain,
            is_determinized,
            members,
            context: context.clone(),
        })
    }

    /// The trees whose size is among `sizes`, which may be endless. An error ends the list.
    pub fn trees(
        &self,
        sizes: impl RangeBounds<u64>,
    ) -> impl Iterator<Item = Result<Forest<TypeId>, LimitError>> {
        let mut lister = Lister::new(self.members.clone(), size_range(sizes), &self.context);
        std::iter::from_fn(move || match lister.advance() {
            Ok(Some(tags)) => Some(self.tree(tags)),
            Ok(None) => None,
            Err(error) => Some(Err(error)),
        })
    }

    /// Tree number `index` of [`Listing::trees`], or `None` if there are fewer. [`Listing::rank_in`] is
    /// its inverse.
    ///
    /// # Errors
    ///
    /// At the limits on size, work and memory.
    pub fn nth(
        &self,
        sizes: impl RangeBounds<u64>,
        index: &BigUint,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        let Some((_, tags)) = self.members.nth(size_range(sizes), index, &self.context)? else {
            return Ok(None);
        };
        Ok(Some(self.tree(&tags)?))
    }

    /// The index of `tree` in [`Listing::trees`] for the same `sizes`, so the inverse of
    /// [`Listing::nth`]; `None` if it is not in that list. Its labels are from `alphabet`, and are
    /// matched by name. It costs [`Listing::rank_by_name`] and a count of the smaller sizes.
    ///
    /// # Errors
    ///
    /// As [`Listing::rank_by_name`].
    pub fn rank_in(
        &self,
        sizes: impl RangeBounds<u64>,
        tree: &Forest,
        alphabet: &Alphabet,
    ) -> Result<Option<BigUint>, LimitError> {
        let sizes = size_range(sizes);
        let size = tree.len() as u64;
        check_alphabet(tree, alphabet)?;
        if !sizes.contains(&size) {
            return Ok(None);
        }
        let Some(mut rank) = self.rank_by_name(tree, alphabet)? else { return Ok(None) };
        if size > *sizes.start() {
            let smaller = *sizes.start()..=size - 1;
            for count in self.members.counts_by(Method::Auto, smaller, &self.context)? {
                rank += count;
            }
        }
        Ok(Some(rank))
    }

    /// As [`Listing::rank_by_name`], with the names that the tree remembers. If it remembers none,
    /// its labels are taken to be of the schema's alphabet.
    ///
    /// # Errors
    ///
    /// At the limits on size, work and memory.
    #[deprecated(note = "use `rank_by_name`, which takes the tree's alphabet, or `rank_in`")]
    pub fn rank(&self, tree: &Forest) -> Result<Option<BigUint>, LimitError> {
        let (tree, alphabet) = tree.with_alphabet_or(self.original.alphabet());
        if tree.check_alphabet(&alphabet).is_err() {
            // A label without a name is none of the schema's.
            return Ok(None);
        }
        self.rank_by_name(&tree, &alphabet)
    }

    /// The index of `tree` among the trees of its size; `None` if it is not one of them. Its labels
    /// are from `alphabet`, and are matched by name.
    ///
    /// # Errors
    ///
    /// If `alphabet` lacks a label of the tree, and at the limits on size, work and memory.
    pub fn rank_by_name(
        &self,
        tree: &Forest,
        alphabet: &Alphabet,
    ) -> Result<Option<BigUint>, LimitError> {
        let typed = match self.plain.assign_types_by_name(tree, alphabet, &self.context) {
            Ok(typed) => typed,
            Err(ValidationError::Limit(error)) => return Err(error),
            Err(ValidationError::Invalid(_)) => return Ok(None),
        };
        let ranking = self.members.ranking(tree.len() as u64, &self.context)?;
        let tags = encode(&self.plain, &typed, &self.context)?;
        Ok(ranking.rank(&tags)?.map(|(_, rank)| rank))
    }

    /// The tree of a derivation, with the caller's types.
    fn tree(&self, tags: &[Tag]) -> Result<Forest<TypeId>, LimitError> {
        let tree = decode(tags);
        if self.is_determinized {
            self.original.retyped(&self.plain, &tree, &self.context)
        } else {
            Ok(tree)
        }
    }
}
