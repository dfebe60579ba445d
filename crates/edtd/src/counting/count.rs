//! Exact counting. An unambiguous schema has one typing for each tree, so counting the derivations of
//! its translation counts trees.

use std::ops::RangeBounds;

use combspec::{Asymptotic, BigUint, Bounded, Bounds, Decimal, Method, Spec};
use tree_core::automata::ForestDfa;
use tree_core::{Context, Error, Limit, LimitError, size_range};

use crate::Edtd;
use crate::ambiguity::determinize::determinize;
use crate::ambiguity::merge::merge_alike;
use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::translation::equations::translate;
use crate::translation::required::{LargeInterleave, Required};
use crate::translation::token::role;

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

    /// Counts only the trees that `automaton` accepts. Labels match by name. Each call adds one such filter, which
    /// multiplies the equations by up to the square of its states, or more where content models have large counters.
    /// An interleave is expanded if the filter tells its orders apart.
    ///
    /// ```
    /// # use edtd::tree_core::automata::{ForestDfa, StateId};
    /// # use edtd::tree_core::{Alphabet, Context, Source};
    /// // The state is the parity of the number of nodes with the label `a`.
    /// let context = Context::default();
    /// let step = |label: Option<_>, below: StateId, beside: StateId| {
    ///     StateId::new((usize::from(label.is_some()) + below.index() + beside.index()) % 2)
    /// };
    /// let even = ForestDfa::new(&Alphabet::from_iter(["a"]), vec![true, false], step, &context)?;
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start r \n r -> (a | b)* \n a -> () \n b -> ()"), &context)?;
    /// assert_eq!(schema.count(11, &edtd::CountOptions::default().with_filter(even), &context)?, 512u32.into());
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_filter(mut self, automaton: ForestDfa) -> Self {
        self.required.add_automaton(automaton);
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

/// A trimmed schema with one typing for each tree that is counted.
pub(crate) struct Unambiguous {
    pub(crate) schema: Edtd,
    /// Whether its types have other ids than those of the original.
    pub(crate) is_determinized: bool,
}

/// These count distinct trees, however many typings each has. An ambiguous schema is first made
/// unambiguous, which can take exponentially many states and stops at [`Limit::States`]. The cost is
/// then that of the [`Method`], with about one equation for each state of a content model.
///
/// ```
/// # use edtd::tree_core::{Context, Source};
/// let text = "start r \n r -> (x | y)* \n x : a -> () \n y : a -> y?";
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
/// let counts = schema.counts(4, &Default::default(), &context)?;
/// assert_eq!(counts, [0u32, 1, 1, 2, 4].map(Into::into));
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
impl Edtd {
    /// The number of valid trees with `size` nodes.
    ///
    /// # Errors
    ///
    /// As [`Edtd::counts_in`].
    pub fn count(
        &self,
        size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<BigUint, LimitError> {
        Ok(self.counts_in(size..=size, options, context)?.pop().unwrap_or_default())
    }

    /// The numbers of valid trees of the sizes `0..=max_size`.
    ///
    /// # Errors
    ///
    /// As [`Edtd::counts_in`].
    pub fn counts(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        self.counts_in(0..=max_size, options, context)
    }

    /// The numbers of valid trees of each of `sizes`.
    ///
    /// # Errors
    ///
    /// As [`Edtd::to_spec`], if the range ends past [`Limit::Size`] or not at all, and if counting
    /// passes the limit on work or on memory.
    pub fn counts_in(
        &self,
        sizes: impl RangeBounds<u64>,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let sizes = size_range(sizes);
        self.counted(*sizes.end(), options, context)?.counts_by(options.method, sizes, context)
    }

    /// As [`Edtd::counts_in`], for counts that are to be printed. See [`Spec::decimal_counts`] for the gain.
    ///
    /// # Errors
    ///
    /// As [`Edtd::counts_in`].
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*"), &context)?;
    /// let counts = schema.decimal_counts(10..=12, &Default::default(), &context)?;
    /// assert_eq!(counts[0].to_string(), "4862");
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    pub fn decimal_counts(
        &self,
        sizes: impl RangeBounds<u64>,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Vec<Decimal>, LimitError> {
        let sizes = size_range(sizes);
        self.counted(*sizes.end(), options, context)?.decimal_counts(options.method, sizes, context)
    }

    /// How the number of trees grows with their size, or `None` if there are finitely many. The cost is that of
    /// [`Edtd::to_spec`] and [`Bounded::asymptotic`].
    ///
    /// # Errors
    ///
    /// Those of these two.
    ///
    /// ```
    /// use edtd::tree_core::{Context, Source};
    /// use edtd::{CountOptions, Edtd};
    ///
    /// let context = Context::default();
    /// let plane = Edtd::parse(&Source::new("in", "start a \n a -> a*"), &context)?;
    /// let law = plane.asymptotic(&CountOptions::default(), &context)?.expect("there is no largest tree");
    /// assert_eq!((law.growth, law.exponent), (4.0, -1.5));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    pub fn asymptotic(
        &self,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Option<Asymptotic>, Error> {
        self.to_spec(u64::MAX, options, context)?.bounded(&options.bounds, role).asymptotic(context)
    }

    /// A specification of the trees that are counted, within the bounds and up to `max_size`.
    fn counted(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Bounded, LimitError> {
        context.check(Limit::Size, max_size, "the size asked for")?;
        Ok(self.to_spec(max_size, options, context)?.bounded(&options.bounds, role))
    }

    /// A specification with one member for each valid tree of up to `max_size` nodes, of that size.
    /// Its larger members may differ from the trees; `u64::MAX` makes it exact at all sizes.
    ///
    /// # Errors
    ///
    /// At the limits on states, work and memory. The kind tells if
    /// [ambiguity](tree_core::ErrorKind::Ambiguity) or an [interleave](tree_core::ErrorKind::Interleave) is to blame.
    pub fn to_spec(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        let schema = self.unambiguous(max_size, options, context)?.schema;
        let all = translate(&schema, |ty| ty, max_size, context)?;
        options.required.filter(all, &schema, context)
    }

    /// The least of `sizes` that a valid tree has. Ambiguity and interleaves cost nothing here.
    ///
    /// # Errors
    ///
    /// If a content model's automaton, or the search, passes the limit on states, work or memory.
    pub fn first_size_in(
        &self,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let sizes = size_range(sizes);
        // Neither the order of children nor a second typing changes which sizes there are.
        let schema = self.up_to(*sizes.end()).in_fixed_order(context).schema;
        translate(&schema, |ty| ty, *sizes.end(), context)?.first_size_in(sizes, context)
    }

    /// Trimmed, and with the trees that are counted up to `max_size`.
    pub(crate) fn prepared(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Edtd, LimitError> {
        let mut schema = self.up_to(max_size);
        let mut large = LargeInterleave::Refused;
        if options.fixed_order {
            schema = schema.in_fixed_order(context).schema;
            large = LargeInterleave::InWrittenOrder;
        }
        options.required.with_visible_order(schema, large, context)
    }

    /// As [`Edtd::prepared`], with one typing for each tree.
    pub(crate) fn unambiguous(
        &self,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Unambiguous, LimitError> {
        let schema = self.prepared(max_size, options, context)?;
        if !Overlaps::new(&schema, Doubt::Overlap, context)?.is_ambiguous() {
            return Ok(Unambiguous { schema, is_determinized: false });
        }
        let merged = merge_alike(&schema, context)?.schema;
        let overlaps = Overlaps::new(&merged, Doubt::Overlap, context)?;
        let schema = determinize(&merged, &overlaps, context)?.schema;
        Ok(Unambiguous { schema, is_determinized: true })
    }
}
