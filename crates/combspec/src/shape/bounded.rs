//! A specification under bounds that may change with the size.

use std::ops::{RangeBounds, RangeInclusive};
use std::sync::Arc;

use num_bigint::BigUint;
use tree_core::{Context, HashMap, Limit, LimitError, WorkMeter, size_range};

use crate::series::size_search_meter;
use crate::spec::Draft;
use crate::{Condition, Decimal, Method, Role, Shape, SizeFunction, Spec, Tag};

/// How far a bound that depends on the size is followed in search of its next change.
const LONGEST_PIECE: u64 = 1 << 16;
/// Steps to evaluate the bounds at one size, and to write one equation of a restricted specification.
const WORK_PER_SIZE: u64 = 10;
const WORK_PER_EQUATION: u64 = 200;

/// A [`Shape`] for each size. The default has no bounds.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bounds {
    height: Option<SizeFunction>,
    width: Option<SizeFunction>,
    strahler: Option<SizeFunction>,
}

impl Bounds {
    /// Bounds the height.
    #[must_use]
    pub fn with_max_height(self, height: impl Into<SizeFunction>) -> Self {
        Self { height: Some(height.into()), ..self }
    }

    /// Bounds the width.
    #[must_use]
    pub fn with_max_width(self, width: impl Into<SizeFunction>) -> Self {
        Self { width: Some(width.into()), ..self }
    }

    /// Bounds the Strahler number.
    #[must_use]
    pub fn with_max_strahler(self, strahler: impl Into<SizeFunction>) -> Self {
        Self { strahler: Some(strahler.into()), ..self }
    }

    /// Whether there is no bound.
    pub fn is_none(&self) -> bool {
        self.functions().next().is_none()
    }

    /// Whether no bound depends on the size.
    pub fn is_constant(&self) -> bool {
        self.functions().all(SizeFunction::is_constant)
    }

    /// The bounds for members of `size`.
    pub fn at(&self, size: u64) -> Shape {
        let at = |bound: &Option<SizeFunction>| bound.as_ref().map(|bound| bound.at(size));
        Shape { height: at(&self.height), width: at(&self.width), strahler: at(&self.strahler) }
    }

    fn functions(&self) -> impl Iterator<Item = &SizeFunction> {
        [&self.height, &self.width, &self.strahler].into_iter().flatten()
    }
}

/// The members of a [`Spec`] whose trees are within [`Bounds`]. [`Sampler`](crate::Sampler) and
/// [`Lister`](crate::Lister) take one too.
///
/// Each run of sizes with the same bounds costs as much as its [restricted](Spec::restricted) specification.
/// Where the size is the number of nodes, a bound that no tree of that size can pass costs nothing.
///
/// ```
/// use combspec::{Bounds, Method, SizeFunction, SpecFile};
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let file = SpecFile::parse(&Source::new("f", "B = 1 + B * Z * B"), &context)?;
/// let bounds = Bounds::default().with_max_height("log2(n + 1)".parse::<SizeFunction>()?);
/// let perfect = file.spec().clone().bounded(&bounds, |tag| file.role(tag));
/// assert_eq!(perfect.counts_by(Method::Auto, 6..=8, &context)?, [0u32, 1, 0].map(Into::into));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bounded {
    spec: Arc<Spec>,
    bounds: Bounds,
    roles: HashMap<Tag, Role>,
    /// Whether every node is an atom, so that the size bounds the shape.
    size_counts_nodes: bool,
}

/// A run of sizes, and a specification that is right for them.
pub(crate) type Piece = (RangeInclusive<u64>, Arc<Spec>);

impl Spec {
    /// This specification under `bounds`, in linear time.
    pub fn bounded(self, bounds: &Bounds, role: impl Fn(Tag) -> Role) -> Bounded {
        let mut roles = HashMap::default();
        let mut size_counts_nodes = true;
        if !bounds.is_none() {
            for rule in &self.rules {
                let Some(tag) = rule.shape.tag() else { continue };
                let role = role(tag);
                roles.insert(tag, role);
                if role != Role::Other && matches!(rule.shape, Draft::Marker(_)) {
                    size_counts_nodes = false;
                }
            }
        }
        Bounded { spec: Arc::new(self), bounds: bounds.clone(), roles, size_counts_nodes }
    }
}

/// Without bounds.
impl From<Spec> for Bounded {
    fn from(spec: Spec) -> Self {
        spec.bounded(&Bounds::default(), |_| Role::Other)
    }
}

/// Without bounds.
impl From<&Spec> for Bounded {
    fn from(spec: &Spec) -> Self {
        spec.clone().into()
    }
}

impl Bounded {
    /// The numbers of members of each of `sizes`.
    ///
    /// # Errors
    ///
    /// Those of [`Spec::restricted`] and [`Spec::counts_by`].
    pub fn counts_by(
        &self,
        method: Method,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        self.by_pieces(size_range(sizes), context, |spec, run| spec.counts_by(method, run, context))
    }

    /// As [`Bounded::counts_by`], for counts that are to be printed. See [`Spec::decimal_counts`] for an example.
    ///
    /// # Errors
    ///
    /// Those of [`Spec::restricted`] and [`Spec::decimal_counts`].
    pub fn decimal_counts(
        &self,
        method: Method,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Vec<Decimal>, LimitError> {
        let count = |spec: &Spec, run| spec.decimal_counts(method, run, context);
        self.by_pieces(size_range(sizes), context, count)
    }

    /// Joins what `count` gives for each run of `sizes` with the same bounds.
    fn by_pieces<C>(
        &self,
        mut sizes: RangeInclusive<u64>,
        context: &Context,
        count: impl Fn(&Spec, RangeInclusive<u64>) -> Result<Vec<C>, LimitError>,
    ) -> Result<Vec<C>, LimitError> {
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let mut counts = Vec::new();
        let meter = WorkMeter::new("counting under bounds that follow the size", context);
        while let Some((run, spec)) = self.next_piece(&mut sizes, context)? {
            // A single run is held to the limit by the count itself.
            if !sizes.is_empty() {
                // Each run starts again from size 0, and a coefficient takes a step at least.
                let coefficients = run.end().min(&spec.max_size().unwrap_or(u64::MAX)) + 1;
                let count_work = coefficients.saturating_mul(spec.rules.len() as u64);
                meter.add(self.piece_work(&run, &spec).saturating_add(count_work))?;
            }
            counts.append(&mut count(&spec, run)?);
        }
        Ok(counts)
    }

    /// The least of `sizes` that a member has.
    ///
    /// # Errors
    ///
    /// Those of [`Spec::restricted`] and [`Spec::first_size_in`], and [`Limit::Size`] if the bounds follow the size.
    pub fn first_size_in(
        &self,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let mut sizes = size_range(sizes);
        let meter = size_search_meter(context);
        while let Some((run, spec)) = self.next_piece(&mut sizes, context)? {
            if let Some(size) = spec.search_size(&run, &meter, context)? {
                return Ok(Some(size));
            }
            meter.add(self.piece_work(&run, &spec))?;
        }
        Ok(None)
    }

    /// Only the members that meet `condition`. The cost is that of [`Spec::filtered`].
    ///
    /// # Errors
    ///
    /// Those of [`Spec::filtered`].
    pub fn filtered(
        &self,
        condition: &impl Condition,
        context: &Context,
    ) -> Result<Self, LimitError> {
        Ok(self.with_spec(Arc::new(self.spec.filtered(condition, context)?)))
    }

    /// The members of any shape.
    pub(crate) fn spec(&self) -> &Arc<Spec> {
        &self.spec
    }

    pub(crate) fn is_unbounded(&self) -> bool {
        self.bounds.is_none()
    }

    pub(crate) fn has_constant_bounds(&self) -> bool {
        self.bounds.is_constant()
    }

    /// The same bounds on `spec`. The tags that it adds are no nodes.
    pub(crate) fn with_spec(&self, spec: Arc<Spec>) -> Self {
        Self { spec, ..self.clone() }
    }

    /// Takes the first run of `sizes` off it.
    pub(crate) fn next_piece(
        &self,
        sizes: &mut RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<Piece>, LimitError> {
        let Some(first) = sizes.next() else { return Ok(None) };
        let shape = self.shape(first);
        let is_past_all =
            self.spec.is_finite() && self.spec.max_size().is_none_or(|max| max < first);
        let mut last = *sizes.end();
        // A constant bound that binds at `first` binds at all larger sizes.
        let is_settled = self.bounds.is_constant() && shape == self.bounds.at(first);
        if !is_past_all && !is_settled {
            context.check(Limit::Size, first, "the search for a member within the bounds")?;
            let same = (first..=last.min(first.saturating_add(LONGEST_PIECE)))
                .take_while(|&size| self.shape(size) == shape);
            last = same.last().unwrap_or(first);
        }
        // Stepping past `last` cannot overflow, as `last + 1` could.
        *sizes = last..=*sizes.end();
        sizes.next();
        Ok(Some((first..=last, self.with_shape(shape, context)?)))
    }

    /// About the steps that [`Bounded::next_piece`] took for this piece.
    pub(crate) fn piece_work(&self, run: &RangeInclusive<u64>, spec: &Spec) -> u64 {
        if self.bounds.is_none() {
            return 0;
        }
        let sizes_tried = (run.end() - run.start()).min(LONGEST_PIECE) + 1;
        WORK_PER_SIZE * sizes_tried + WORK_PER_EQUATION * spec.rules.len() as u64
    }

    /// The bounds that bind at `size`.
    fn shape(&self, size: u64) -> Shape {
        if self.size_counts_nodes {
            self.bounds.at(size).binding(size)
        } else {
            self.bounds.at(size)
        }
    }

    /// A specification that is right for the members of `size`.
    pub(crate) fn spec_at(&self, size: u64, context: &Context) -> Result<Arc<Spec>, LimitError> {
        self.with_shape(self.shape(size), context)
    }

    fn with_shape(&self, shape: Shape, context: &Context) -> Result<Arc<Spec>, LimitError> {
        if shape == Shape::default() {
            return Ok(self.spec.clone());
        }
        let role = |tag| self.roles.get(&tag).copied().unwrap_or(Role::Other);
        self.spec.restricted(&shape, role, context).map(Arc::new)
    }
}
