//! Exact sampling, under the uniform law or a fitted one.
//!
//! `combspec` draws typed trees. For an ambiguous schema that favours the trees with many typings, so the
//! sampler tries in turn: a cheap determinisation, rejection of all typings but one, and a full one.
//! Before the last, it settles for an almost uniform law if the options allow that.

use std::ops::RangeBounds;
use std::sync::Arc;

use rand::Rng;
use tree_core::{Context, Error, ErrorKind, Forest, Limit, LimitError, WorkMeter, size_range};

use super::enforce::sampler_under_rules;
use super::random::{pick, trial_rng};
use super::setup::Setup;
use super::shuffle::Shuffler;
use crate::ambiguity::determinize::{Determinized, determinize};
use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::estimation::almost_uniform::AlmostUniform;
use crate::rules::set::RuleSet;
use crate::schema::ids::NO_CONTENT;
use crate::translation::decode::decode;
use crate::translation::equations::translate;
use crate::translation::token::Token;
use crate::{Edtd, FitError, Law, SampleOptions, TypeId, ValidationError};

/// Before rejection is tried, determinisation gets one part in this many of its limits.
const FIRST_SHARE: u64 = 32;
/// Rejection is used if this many trial draws are kept before the trials or their nodes run out.
const TRIALS_KEPT: u32 = 3;
const TRIALS: u32 = 600;
const TRIAL_NODES: usize = 3_000_000;
/// An almost uniform law is calibrated at the largest size of this many trial draws.
const SIZE_TRIALS: u32 = 8;
/// What a node of a tree that breaks a rule counts for towards the limit on work. It is far more than the node costs,
/// since so many vain draws for one sample show that rejection is hopeless.
const WORK_PER_REJECTED_NODE: u64 = 100_000;
/// What it takes to draw a node, and to find that its tree has an earlier typing.
const WORK_PER_RETYPED_NODE: u64 = 200;
/// Rejection is never given up before this many draws.
const LEAST_DRAWS: u64 = 64;
/// A balanced law gets a supplement while its trees lack more than one name in `NEGLIGIBLE_PART`.
const NEGLIGIBLE_PART: usize = 25;
const MAX_SUPPLEMENTS: usize = 3;
/// The first sampler of a balanced law is taken this many times as often as each supplement.
const FIRST_TURNS: usize = 3;

/// What a derivation is, and how it becomes a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    /// A typed tree of an unambiguous schema, or of any schema under a fitted law.
    Direct,
    /// A tree of the determinised schema, which still needs its types.
    Determinized,
    /// One of a tree's k typings, kept if it is the first: with probability 1/k.
    Rejection,
    /// Only a size, at which a tree is traced through the tables of an estimate.
    Approximate,
    /// One of a tree's typings, always kept.
    Typings,
}

/// Draws valid, typed trees with sizes in a range. Trees of one size are exactly equally likely,
/// unless [`Sampler::fixed_order_types`], [`Sampler::is_approximate`] or [`Sampler::is_over_typings`] says otherwise.
///
/// The costs and the spread of sizes are those of [`combspec::Sampler`]. A sample depends on the
/// schema, the range, the options, the limits and the generator alone. Threads may share a sampler.
///
/// ```
/// use edtd::{Edtd, SampleOptions, Sampler};
/// use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// # use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start a \n a -> (a | b)* \n b -> ()"), &context)?;
/// let b = schema.type_named("b").unwrap();
/// let options = SampleOptions::default().with_weight(b, 0.0);
/// let sampler = Sampler::new(&schema, 90..=110, &options, &context)?.expect("there are trees");
/// let tree = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
/// assert!((90..=110).contains(&tree.len()) && !tree.labels().contains(&b));
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    derivations: Arc<combspec::Sampler>,
    /// Further samplers of a balanced law, for the names that the rules starve in the first.
    supplements: Vec<Arc<combspec::Sampler>>,
    strategy: Strategy,
    /// Set under [`Strategy::Approximate`] alone.
    almost_uniform: Option<Arc<AlmostUniform>>,
    /// The schema that is drawn from: trimmed, and in fixed order where need be.
    schema: Edtd,
    /// The schema as the caller gave it.
    given: Edtd,
    /// Whether a derivation may permute children that it has written.
    may_swap: bool,
    shuffler: Option<Shuffler>,
    fixed_order_types: Vec<TypeId>,
    rules: Arc<RuleSet>,
    largest_size: u64,
    context: Context,
}

impl Sampler {
    /// A sampler for the trees whose size is among `sizes`, or `None` if there are none.
    ///
    /// # Errors
    ///
    /// If a weight is negative, not finite, or unequal where it must be equal, or a weight or a rule
    /// names a type that the schema lacks. If the range ends past [`Limit::Size`] or not at all. At the
    /// limits on states, work and memory, where the kind tells if
    /// [ambiguity](tree_core::ErrorKind::Ambiguity) is to blame.
    pub fn new(
        schema: &Edtd,
        sizes: impl RangeBounds<u64>,
        options: &SampleOptions,
        context: &Context,
    ) -> Result<Option<Self>, Error> {
        Self::uniform(&Setup::new(schema, size_range(sizes), 0, options, context)?)
    }

    /// As [`Sampler::new`], under `law`; see the example at [`Law`]. The weights of `options` apply on top of it.
    /// The cost is that of the methods of [`combspec::Law`].
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::new`]. If the law names a type that the schema lacks, a target is negative,
    /// not finite or out of reach, or an example is not valid.
    pub fn fitted(
        schema: &Edtd,
        sizes: impl RangeBounds<u64>,
        law: &Law,
        options: &SampleOptions,
        context: &Context,
    ) -> Result<Option<Self>, FitError> {
        law.check(schema)?;
        let setup = Setup::new(schema, size_range(sizes), law.example_size(), options, context)?;
        if law.is_uniform() {
            return Ok(Self::uniform(&setup)?);
        }
        let Some(mut sampler) = Self::of_law(&setup, setup.fitted_law(law)?, Strategy::Direct)?
        else {
            return Ok(None);
        };
        // The fit does not see the rules, which can take a whole branch out of it.
        if let Some(names) = law.names_to_balance()
            && !options.rules.is_empty()
        {
            sampler.add_supplements(&setup, law, names)?;
        }
        Ok(Some(sampler))
    }

    /// Chooses the first strategy that works.
    fn uniform(setup: &Setup<'_>) -> Result<Option<Self>, Error> {
        let context = setup.context;
        // Rejection needs no overlaps, so it is not yet an error if they pass a limit.
        let overlaps = Overlaps::new(&setup.schema, Doubt::Overlap, context);
        if let Ok(overlaps) = &overlaps {
            if !overlaps.is_ambiguous() {
                return Ok(Self::of_typings(setup, Strategy::Direct)?);
            }
            setup.check_equal_weights(overlaps)?;
            let mut first_limits = context.clone();
            for limit in [Limit::States, Limit::Memory] {
                first_limits = first_limits.with_limit(limit, context.limit(limit) / FIRST_SHARE);
            }
            if let Ok(sampler) = Self::determinized(setup, overlaps, &first_limits) {
                return Ok(sampler);
            }
        }
        let Some(mut sampler) = Self::of_typings(setup, Strategy::Rejection)? else {
            return Ok(None);
        };
        if sampler.rejection_gets_through() {
            return Ok(Some(sampler));
        }
        // If the estimates pass a limit, the other ways remain.
        if let Some(tolerance) = setup.options.tolerance
            && let Ok(almost_uniform) = sampler.calibrated(setup, tolerance)
        {
            sampler.strategy = Strategy::Approximate;
            sampler.almost_uniform = Some(Arc::new(almost_uniform));
            return Ok(Some(sampler));
        }
        if setup.options.typings_allowed {
            sampler.strategy = Strategy::Typings;
            return Ok(Some(sampler));
        }
        let last_resort =
            overlaps.and_then(|overlaps| Self::determinized(setup, &overlaps, context));
        let help = "its trees have too many typings to be drawn uniformly in another way";
        Ok(last_resort.map_err(|error| error.with_help(help))?)
    }

    /// An almost uniform law at the sizes that this sampler draws.
    fn calibrated(&self, setup: &Setup<'_>, tolerance: f64) -> Result<AlmostUniform, LimitError> {
        let mut almost_uniform = setup.almost_uniform()?;
        let mut rng = trial_rng();
        let mut size = 0;
        for _ in 0..SIZE_TRIALS {
            size = size.max(self.draw(&mut rng)?.len());
        }
        almost_uniform.calibrate(size, tolerance, setup.context)?;
        Ok(almost_uniform)
    }

    fn of_typings(setup: &Setup<'_>, strategy: Strategy) -> Result<Option<Self>, LimitError> {
        Self::of_law(setup, setup.weighted_law(setup.typings()?)?, strategy)
    }

    /// `limits` applies to the determinisation alone.
    fn determinized(
        setup: &Setup<'_>,
        overlaps: &Overlaps<'_>,
        limits: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let Determinized { schema, origins } = determinize(&setup.schema, overlaps, limits)?;
        let spec = translate(&schema, |ty| origins[ty.index()], setup.max_size, setup.context)?;
        Self::of_law(setup, setup.weighted_law(spec)?, Strategy::Determinized)
    }

    fn of_law(
        setup: &Setup<'_>,
        law: combspec::Law,
        strategy: Strategy,
    ) -> Result<Option<Self>, LimitError> {
        let Setup { sizes, options, context, schema, sequenced, .. } = setup;
        let may_swap = law.tags().any(Token::is_swap);
        // Under the other strategies the tags are not yet the types that the rules speak of.
        let derivations = match strategy {
            Strategy::Direct => sampler_under_rules(&options.rules, law, sizes, context)?,
            _ => law.sampler(sizes.clone(), context)?,
        };
        let Some(derivations) = derivations else { return Ok(None) };
        let mut shuffler = None;
        if !sequenced.is_empty() {
            shuffler = Some(Shuffler::new(setup.whole.clone(), sequenced));
        }
        let is_sequenced = |&ty: &TypeId| sequenced.binary_search(&schema.content_id(ty)).is_ok();
        Ok(Some(Self {
            derivations: Arc::new(derivations),
            supplements: Vec::new(),
            strategy,
            almost_uniform: None,
            schema: schema.clone(),
            given: setup.given.clone(),
            may_swap,
            shuffler,
            fixed_order_types: schema.types().filter(is_sequenced).collect(),
            rules: options.rules.clone(),
            largest_size: *sizes.end(),
            context: Context::clone(context),
        }))
    }

    /// Balances `law` again over those of its `names` that trial draws lack, while that finds some.
    fn add_supplements(
        &mut self,
        setup: &Setup<'_>,
        law: &Law,
        names: &[Vec<TypeId>],
    ) -> Result<(), FitError> {
        let mut missed = self.missed(names).unwrap_or_default();
        while self.supplements.len() < MAX_SUPPLEMENTS
            && missed.len() > names.len() / NEGLIGIBLE_PART
        {
            let narrower = setup.fitted_law(&law.for_names(missed.clone()))?;
            let Some(supplement) = Self::of_law(setup, narrower, Strategy::Direct)? else { break };
            match supplement.missed(&missed) {
                Some(still) if still.len() < missed.len() => missed = still,
                _ => break,
            }
            self.supplements.push(supplement.derivations);
        }
        Ok(())
    }

    /// Whether it was made for `schema` or a clone of it, so that its trees are surely valid there.
    /// Linear in the types.
    pub fn is_for(&self, schema: &Edtd) -> bool {
        self.given.is_clone_of(schema)
    }

    pub(super) fn given(&self) -> &Edtd {
        &self.given
    }

    /// The sampler of the derivations, if each of them spells a sample as it stands.
    pub(super) fn plain_derivations(&self) -> Option<Arc<combspec::Sampler>> {
        let is_plain = matches!(self.strategy, Strategy::Direct | Strategy::Typings)
            && self.supplements.is_empty()
            && self.shuffler.is_none()
            && self.rules.is_empty()
            && !self.may_swap;
        is_plain.then(|| self.derivations.clone())
    }

    /// The types with an interleave too large for an automaton. Their children are drawn in the
    /// written order and then shuffled, so the trees are valid but not uniform.
    pub fn fixed_order_types(&self) -> &[TypeId] {
        &self.fixed_order_types
    }

    /// Whether the trees of one size are only almost equally likely. This happens only
    /// [if allowed](SampleOptions::with_tolerance).
    pub fn is_approximate(&self) -> bool {
        self.strategy == Strategy::Approximate
    }

    /// Whether typings are equally likely instead of trees, so that a tree is as likely as it has
    /// typings. This happens only [if allowed](SampleOptions::with_typings_allowed).
    pub fn is_over_typings(&self) -> bool {
        self.strategy == Strategy::Typings
    }

    /// The share of the reachable `names` that trial draws of 100,000 nodes have. Each name is a list of types.
    /// `None` if the trees are too large or too dear to tell, a draw fails, or a type is foreign.
    pub fn reach(&self, names: &[Vec<TypeId>]) -> Option<f64> {
        self.schema.check_types(names.iter().flatten().copied()).ok()?;
        let reachable = names.iter().filter(|types| self.is_reachable(types)).count();
        let missed = self.missed(names)?.len();
        if reachable == 0 {
            return None;
        }
        Some((reachable - missed) as f64 / reachable as f64)
    }

    fn is_reachable(&self, types: &[TypeId]) -> bool {
        types.iter().any(|&ty| self.schema.content_id(ty) != NO_CONTENT)
    }

    /// The reachable `names` that the trial draws of [`Sampler::reach`] lack.
    fn missed(&self, names: &[Vec<TypeId>]) -> Option<Vec<Vec<TypeId>>> {
        const NODES: usize = 100_000;
        const LEAST_TREES: usize = 50;
        if self.largest_size > (NODES / LEAST_TREES) as u64 || self.is_approximate() {
            return None;
        }
        let mut rng = trial_rng();
        let mut is_seen = vec![false; self.schema.type_count()];
        let mut nodes = 0;
        while nodes < NODES {
            let tree = self.sample(&mut rng).ok()?;
            nodes += tree.len();
            for ty in tree.labels() {
                is_seen[ty.index()] = true;
            }
        }
        let mut missed = names.to_vec();
        missed.retain(|types| {
            self.is_reachable(types) && !types.iter().any(|ty| is_seen[ty.index()])
        });
        Some(missed)
    }

    /// A random valid tree. If it has several typings, any of them can come.
    ///
    /// # Errors
    ///
    /// At the limit on memory, and at that on work if hardly any tree meets the rules or is kept for its typing.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Forest<TypeId>, LimitError> {
        let mut draws = 0;
        let mut work = 0u64;
        loop {
            let tree = self.sample_any(rng)?;
            if self.rules.is_empty() || self.rules.broken(&tree).next().is_none() {
                return Ok(tree);
            }
            draws += 1;
            work = work.saturating_add(WORK_PER_REJECTED_NODE * tree.len() as u64);
            if draws >= LEAST_DRAWS {
                self.context.check(
                    Limit::Work,
                    work,
                    "drawing a tree that meets all constraints",
                )?;
            }
        }
    }

    /// A valid tree, which may break rules.
    fn sample_any<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Forest<TypeId>, LimitError> {
        let mut tree = self.draw(rng)?;
        let meter = WorkMeter::new("drawing a tree of so ambiguous a schema", &self.context);
        while self.strategy == Strategy::Rejection && !self.is_first_typing(&tree)? {
            let counted = meter.add(WORK_PER_RETYPED_NODE * tree.len() as u64);
            counted.map_err(|error| error.with_kind(ErrorKind::Ambiguity))?;
            tree = self.draw(rng)?;
        }
        if let Some(almost_uniform) = &self.almost_uniform {
            tree = almost_uniform.sample(tree.len(), rng, &self.context)?;
        }
        if !matches!(self.strategy, Strategy::Direct | Strategy::Typings) {
            tree = self.retyped(&tree, &mut |count| pick(rng, count))?;
        }
        Ok(match &self.shuffler {
            Some(shuffler) => shuffler.shuffle(&tree, rng, &self.context),
            None => tree,
        })
    }

    /// The tree of one derivation.
    fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Forest<TypeId>, LimitError> {
        let mut tags = Vec::new();
        let mut derivations = &self.derivations;
        if !self.supplements.is_empty() {
            let turn = pick(rng, FIRST_TURNS + self.supplements.len());
            derivations = self.supplements.get(turn).unwrap_or(derivations);
        }
        derivations.sample(rng, &mut tags)?;
        Ok(decode(&tags))
    }

    /// The same labels with the typing that `pick` chooses.
    fn retyped(
        &self,
        tree: &Forest<TypeId>,
        pick: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Forest<TypeId>, LimitError> {
        let labelled = self.schema.labelled_without_names(tree);
        let typed = self.schema.choose_types(&labelled, &self.context, pick);
        typed.map_err(ValidationError::expect_limit)
    }

    fn is_first_typing(&self, tree: &Forest<TypeId>) -> Result<bool, LimitError> {
        Ok(self.retyped(tree, &mut |_| 0)? == *tree)
    }

    /// Whether trial draws are kept often enough.
    fn rejection_gets_through(&self) -> bool {
        let mut rng = trial_rng();
        let mut kept = 0;
        let mut nodes = 0;
        for trial in 1..=TRIALS {
            let Ok(tree) = self.draw(&mut rng) else { return false };
            if self.is_first_typing(&tree) == Ok(true) {
                kept += 1;
            }
            nodes += tree.len();
            // However large the trees are, there are enough trials for some to be kept.
            if kept == TRIALS_KEPT || (nodes > TRIAL_NODES && trial > 2 * TRIALS_KEPT) {
                break;
            }
        }
        kept == TRIALS_KEPT
    }
}
