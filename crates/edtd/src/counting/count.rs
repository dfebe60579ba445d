//! Exact counting.

use std::ops::RangeBounds;

use combspec::{BigUint, Bounds, Method, Spec};
use tree_core::{Context, Limit, LimitError, size_range};

use crate::Edtd;
use crate::ambiguity::determinize::determinize;
use crate::ambiguity::merge::alike;
use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::translation::equations::{role, translate};
use crate::translation::required::Required;

/// How to count. The default counts all valid trees by the fastest method.
#[derive(Clone, Debug, Default)]
pub struct CountOptions {
    pub(crate) bounds: Bounds,
    pub(crate) required: Required,
    fixed_order: bool,
    method: Method,
}

impl CountOptions {
    /// Counts only the trees in which the operands of each large interleave come in their written
    /// order. All-groups and small interleaves still count in every order.
    #[must_use]
    pub fn with_fixed_order(mut self, fixed_order: bool) -> Self {
        self.fixed_order = fixed_order;
        self
    }

    /// Counts only the trees within `bounds`.
    #[must_use]
    pub fn with_bounds(mut self, bounds: Bounds) -> Self {
        self.bounds = bounds;
        self
    }

    /// Counts only the trees that have a node with one of `labels`. Each call adds one such demand, and can
    /// triple the equations.
    #[must_use]
    pub fn with_required(mut self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.required.add(labels);
        self
    }

    /// The bounds on the trees that are counted.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Chooses the algorithm.
    #[must_use]
    pub fn with_method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }
}

/// These count distinct trees, however many typings each has. An ambiguous schema is first made
/// unambiguous, which can take exponentially many states and stops at [`Limit::States`]. The cost is
/// then that of the [`Method`], with about one equation for each state of a content model.
///
/// ```
/// # use tree_core::{Context, Source};
/// let text = "start r \n r -> (x | y)* \n x : a -> () \n y : a -> y?";
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
/// let counts = schema.counts(4, &Default::default(), &context)?;
/// assert_eq!(counts, [0u32, 1, 1, 2, 4].map(Into::into));
/// # Ok::<(), tree_core::Error>(())
/// ```
impl Edtd {
    /// The number of valid trees with `size` nodes.
    pub fn count(
        &self,
        size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<BigUint, LimitError> {
        Ok(self.counts_in(size..=size, options, context)?.pop().unwrap_or_default())
    }

    /// The numbers of valid trees of the sizes `0..=max_size`.
    pub fn counts(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        self.counts_in(0..=max_size, options, context)
    }

    /// The numbers of valid trees of each of `sizes`.
    pub fn counts_in(
        &self,
        sizes: impl RangeBounds<u64>,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let sizes = size_range(sizes);
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        self.to_spec(*sizes.end(), options, context)?.bounded(&options.bounds, role).counts_by(
            options.method,
            sizes,
            context,
        )
    }

    /// A specification with one member for each valid tree of up to `max_size` nodes, of that size.
    /// Its larger members may differ from the trees; `u64::MAX` makes it exact at all sizes.
    pub fn to_spec(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        let (plain, _) = self.unambiguous(max_size, options, context)?;
        let all = translate(&plain, |ty| ty, max_size, context)?;
        options.required.filter(all, &plain, context)
    }

    /// Trimmed, and with the trees that are counted up to `max_size`.
    pub(crate) fn prepared(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Edtd {
        let schema = self.up_to(max_size);
        if options.fixed_order { schema.in_fixed_order(context).0 } else { schema }
    }

    /// As `prepared`, with one typing for each tree. The flag is set if the types have other ids.
    pub(crate) fn unambiguous(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<(Edtd, bool), LimitError> {
        let schema = self.prepared(max_size, options, context);
        if !Overlaps::new(&schema, Doubt::Overlap, context)?.is_ambiguous() {
            return Ok((schema, false));
        }
        let (merged, _) = alike(&schema, context)?;
        Ok((
            determinize(&merged, &Overlaps::new(&merged, Doubt::Overlap, context)?, context)?.0,
            true,
        ))
    }

    /// The least of `sizes` that a valid tree has. Ambiguity and interleaves cost nothing here.
    pub fn first_size_in(
        &self,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let sizes = size_range(sizes);
        let schema = self.up_to(*sizes.end()).in_fixed_order(context).0;
        translate(&schema, |ty| ty, *sizes.end(), context)?.first_size_in(sizes, context)
    }
}
