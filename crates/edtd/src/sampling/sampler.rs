//! Exact sampling, under the uniform law or a fitted one.

use std::ops::{RangeBounds, RangeInclusive};
use std::sync::Arc;

use combspec::{Bounds, Spec, Tag};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{
    Context, Error, ErrorKind, Forest, HashMap, InputError, Limit, LimitError, size_range,
};

use crate::ambiguity::determinize::determinize;
use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::rules::RuleSet;
use crate::sampling::law::Translated;
use crate::schema::model::{NO_CONTENT, pairs};
use crate::translation::decode::{Shuffler, decode, pick};
use crate::translation::equations::{Token, role, translate};
use crate::translation::required::Required;
use crate::{ContentId, Edtd, FitError, Law, Rule, TypeId, ValidationError};

/// Before rejection is tried, determinisation gets one part in this many of its limits.
const FIRST_SHARE: u64 = 32;
/// Rejection is used if this many trial draws are kept before the trials or their nodes run out.
const TRIALS_KEPT: u32 = 3;
const TRIALS: u32 = 600;
const TRIAL_NODES: usize = 3_000_000;
/// What a node of a tree that breaks a rule counts for towards the limit on work. It is far more than the node costs,
/// since so many vain draws for one sample show that rejection is hopeless.
const WORK_PER_REJECTED_NODE: u64 = 100_000;
/// Rejection is never given up before this many draws.
const LEAST_DRAWS: u64 = 64;
/// A balanced law gets a supplement while its trees lack more than one name in `NEGLIGIBLE_PART`.
const NEGLIGIBLE_PART: usize = 25;
const MAX_SUPPLEMENTS: usize = 3;
/// The first sampler of a balanced law is taken this many times as often as each supplement.
const FIRST_TURNS: usize = 3;

/// How to sample. The default is uniform among the valid trees of each size, or an error.
#[derive(Clone, Debug, Default)]
pub struct SampleOptions {
    weights: Vec<(TypeId, f64)>,
    typings_allowed: bool,
    bounds: Bounds,
    required: Required,
    rules: Arc<RuleSet>,
}

impl SampleOptions {
    /// Sets the weight of a type, which is 1 otherwise. Among the trees of one size, each has a
    /// probability proportional to the product of its nodes' weights, so 0 forbids the type. In an
    /// ambiguous schema, types that share a tree need the same weight, or 0.
    #[must_use]
    pub fn with_weight(mut self, ty: TypeId, weight: f64) -> Self {
        self.weights.push((ty, weight));
        self
    }

    /// Draws only the trees within `bounds`.
    #[must_use]
    pub fn with_bounds(mut self, bounds: Bounds) -> Self {
        self.bounds = bounds;
        self
    }

    /// Draws only the trees that have a node with one of `labels`. Each call adds one such demand, and can triple
    /// the equations.
    #[must_use]
    pub fn with_required(mut self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.required.add(labels);
        self
    }

    /// Draws only the trees that meet all `rules`. The schema is intersected with those that trial draws often break,
    /// and a tree that breaks another is drawn again. So thousands of rules cost little if few of them matter.
    #[must_use]
    pub fn with_rules(mut self, rules: impl IntoIterator<Item = Rule>) -> Self {
        self.rules = Arc::new(RuleSet::new(rules.into_iter().collect()));
        self
    }

    /// Lets the sampler be uniform over typings when a schema is too ambiguous for anything better.
    /// See [`Sampler::is_over_typings`].
    #[must_use]
    pub fn with_typings_allowed(mut self, allowed: bool) -> Self {
        self.typings_allowed = allowed;
        self
    }

    /// Refuses weights and rules for types that `schema` lacks.
    pub(super) fn check_types(&self, schema: &Edtd) -> Result<(), LimitError> {
        schema.check_types(self.weights.iter().map(|&(ty, _)| ty))?;
        schema.check_types(self.rules.rules().iter().flat_map(Rule::mentioned_types))
    }

    /// The least of `sizes` at which `schema` has a tree with the required labels and no type of weight 0. Bounds
    /// and rules are not looked at. The cost is that of [`Edtd::first_size_in`].
    ///
    /// # Errors
    ///
    /// At the limits on states, work and memory.
    pub fn first_size_in(
        &self,
        schema: &Edtd,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let sizes = size_range(sizes);
        self.check_types(schema)?;
        // The last weight of a type counts.
        let weights: HashMap<TypeId, f64> = self.weights.iter().copied().collect();
        let allowed = schema.restricted(|ty| weights.get(&ty) != Some(&0.0));
        if self.required.is_empty() {
            return match allowed.smallest_size() {
                Some(smallest) if !sizes.contains(&smallest) => {
                    allowed.first_size_in(sizes, context)
                }
                smallest => Ok(smallest),
            };
        }
        let in_order = allowed.up_to(*sizes.end()).in_fixed_order(context).0;
        let typings = translate(&in_order, |ty| ty, *sizes.end(), context)?;
        let members = self.required.filter(typings, schema, context)?;
        match members.min_size() {
            Some(smallest) if !sizes.contains(&smallest) => members.first_size_in(sizes, context),
            smallest => Ok(smallest),
        }
    }
}

/// What a derivation is, and how it becomes a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    /// A typed tree of an unambiguous schema, or of any schema under a fitted law.
    Direct,
    /// A tree of the determinised schema, which still needs its types.
    Determinized,
    /// One of a tree's k typings, kept if it is the first: with probability 1/k.
    Rejection,
    /// One of a tree's typings, always kept.
    Typings,
}

/// Draws valid, typed trees with sizes in a range. Trees of one size are exactly equally likely,
/// unless [`Sampler::fixed_order_types`] or [`Sampler::is_over_typings`] says otherwise.
///
/// The costs and the spread of sizes are those of [`combspec::Sampler`]. A sample depends on the
/// schema, the range, the options, the limits and the generator alone. Threads may share a sampler.
///
/// ```
/// use edtd::{Edtd, SampleOptions, Sampler};
/// # use rand::SeedableRng;
/// # use tree_core::{Context, Source};
///
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start a \n a -> (a | b)* \n b -> ()"), &context)?;
/// let b = schema.type_named("b").unwrap();
/// let options = SampleOptions::default().with_weight(b, 0.0);
/// let sampler = Sampler::new(&schema, 90..=110, &options, &context)?.expect("there are trees");
/// let tree = sampler.sample(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1))?;
/// assert!((90..=110).contains(&tree.len()) && !tree.labels().contains(&b));
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    derivations: Arc<combspec::Sampler>,
    /// Further samplers of a balanced law, for the names that the rules starve in the first.
    supplements: Vec<Arc<combspec::Sampler>>,
    strategy: Strategy,
    /// The schema that is drawn from: trimmed, and in fixed order where need be.
    schema: Edtd,
    shuffler: Option<Shuffler>,
    fixed_order_types: Vec<TypeId>,
    rules: Arc<RuleSet>,
    largest_size: u64,
    context: Context,
}

/// What every strategy starts from.
struct Setup<'a> {
    sizes: RangeInclusive<u64>,
    options: &'a SampleOptions,
    context: &'a Context,
    /// By type.
    weights: Vec<f64>,
    /// The translation is right up to this size.
    max_size: u64,
    /// Trimmed.
    whole: Edtd,
    /// The same, with the `sequenced` content models in fixed order.
    schema: Edtd,
    sequenced: Vec<ContentId>,
}

impl<'a> Setup<'a> {
    /// The translation is to have all trees up to `example_size` too, whatever their weights.
    fn new(
        schema: &Edtd,
        sizes: RangeInclusive<u64>,
        example_size: u64,
        options: &'a SampleOptions,
        context: &'a Context,
    ) -> Result<Self, Error> {
        options.check_types(schema)?;
        let weights = weight_table(schema, options)?;
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let max_size = example_size.max(*sizes.end());
        let is_kept = |ty: TypeId| example_size > 0 || weights[ty.index()] > 0.0;
        let whole = schema.restricted(is_kept).up_to(max_size);
        let (schema, sequenced) = whole.in_fixed_order(context);
        Ok(Self { sizes, options, context, weights, max_size, whole, schema, sequenced })
    }

    /// The specification of the typed trees.
    fn typings(&self) -> Result<Spec, LimitError> {
        translate(&self.schema, |ty| ty, self.max_size, self.context)
    }

    fn weight(&self, tag: Tag) -> f64 {
        match Token::of(tag) {
            Token::Open(ty) => self.weights[ty.index()],
            _ => 1.0,
        }
    }

    fn uniform(&self, spec: Spec) -> combspec::Law {
        combspec::Law::uniform(spec.bounded(&self.options.bounds, role))
    }

    fn with_required(&self, mut law: combspec::Law) -> Result<combspec::Law, LimitError> {
        for condition in self.options.required.conditions(&self.schema) {
            law = law.filtered(&condition, self.context)?;
        }
        Ok(law)
    }

    fn fitted(&self, law: &Law) -> Result<Option<Sampler>, FitError> {
        let translated =
            Translated { whole: &self.whole, in_order: &self.schema, sequenced: &self.sequenced };
        let uniform = self.uniform(self.typings()?);
        let weight = |tag| self.weight(tag);
        let fitted = law.fit_basis(uniform, weight, &translated, &self.sizes, self.context)?;
        let fitted = law.fit_targets(self.with_required(fitted)?, &self.sizes, self.context)?;
        Ok(self.sampler(fitted, Strategy::Direct)?)
    }

    /// The sampler of `spec` under the weights of the types alone.
    fn weighted(&self, spec: Spec, strategy: Strategy) -> Result<Option<Sampler>, LimitError> {
        let law = self.uniform(spec).with_weights(|tag| self.weight(tag));
        self.sampler(self.with_required(law)?, strategy)
    }

    fn sampler(
        &self,
        law: combspec::Law,
        strategy: Strategy,
    ) -> Result<Option<Sampler>, LimitError> {
        let rules = &self.options.rules;
        // Under the other strategies the tags are not yet the types that the rules speak of.
        let derivations = match strategy {
            Strategy::Direct => rules.intersected(law, &self.sizes, self.context)?,
            _ => law.sampler(self.sizes.clone(), self.context)?,
        };
        let Some(derivations) = derivations else { return Ok(None) };
        let sequenced = &self.sequenced;
        let is_sequenced =
            |&ty: &TypeId| sequenced.binary_search(&self.schema.content_id(ty)).is_ok();
        Ok(Some(Sampler {
            derivations: Arc::new(derivations),
            supplements: Vec::new(),
            strategy,
            schema: self.schema.clone(),
            shuffler: (!sequenced.is_empty()).then(|| Shuffler::new(self.whole.clone(), sequenced)),
            fixed_order_types: self.schema.types().filter(is_sequenced).collect(),
            rules: rules.clone(),
            largest_size: *self.sizes.end(),
            context: self.context.clone(),
        }))
    }
}

impl Sampler {
    /// A sampler for the trees whose size is among `sizes`, or `None` if there are none. Weights
    /// that are negative, not finite, or unequal where they must be equal are an input error.
    pub fn new(
        schema: &Edtd,
        sizes: impl RangeBounds<u64>,
        options: &SampleOptions,
        context: &Context,
    ) -> Result<Option<Self>, Error> {
        let sizes = size_range(sizes);
        let setup = Setup::new(schema, sizes, 0, options, context)?;
        let schema = &setup.schema;
        let overlaps = Overlaps::new(schema, Doubt::Overlap, context);
        if let Ok(overlaps) = &overlaps {
            if !overlaps.is_ambiguous() {
                return Ok(setup.weighted(setup.typings()?, Strategy::Direct)?);
            }
            check_equal_weights(schema, overlaps, &setup.weights)?;
        }
        let determinized = |limits: &Context| {
            let overlaps = overlaps.as_ref().map_err(Clone::clone)?;
            let (plain, origins) = determinize(schema, overlaps, limits)?;
            let spec = translate(&plain, |ty| origins[ty.index()], setup.max_size, context)?;
            setup.weighted(spec, Strategy::Determinized)
        };
        let share =
            |limits: Context, limit| limits.with_limit(limit, context.limit(limit) / FIRST_SHARE);
        let first_limits = [Limit::States, Limit::Memory].into_iter().fold(context.clone(), share);
        if let Ok(sampler) = determinized(&first_limits) {
            return Ok(sampler);
        }
        let Some(mut sampler) = setup.weighted(setup.typings()?, Strategy::Rejection)? else {
            return Ok(None);
        };
        if !sampler.rejection_gets_through() {
            if !options.typings_allowed {
                let help = "its trees have too many typings to be drawn uniformly in another way";
                return Ok(determinized(context).map_err(|error| error.with_help(help))?);
            }
            sampler.strategy = Strategy::Typings;
        }
        Ok(Some(sampler))
    }

    /// As [`Sampler::new`], under `law`; see the example at [`Law`]. The weights of `options` apply on top of it.
    /// The cost is that of the methods of [`combspec::Law`].
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::new`], a target that is out of reach, and an example that is not valid.
    pub fn fitted(
        schema: &Edtd,
        sizes: impl RangeBounds<u64>,
        law: &Law,
        options: &SampleOptions,
        context: &Context,
    ) -> Result<Option<Self>, FitError> {
        let sizes = size_range(sizes);
        law.check(schema)?;
        if law.is_uniform() {
            return Ok(Self::new(schema, sizes, options, context)?);
        }
        let setup = Setup::new(schema, sizes, law.example_size(), options, context)?;
        let Some(mut sampler) = setup.fitted(law)? else { return Ok(None) };
        // The fit does not see the rules, which can take a whole branch out of it.
        let Some(names) = law.names_to_balance().filter(|_| !options.rules.is_empty()) else {
            return Ok(Some(sampler));
        };
        let mut missed = sampler.missed(names).unwrap_or_default();
        while sampler.supplements.len() < MAX_SUPPLEMENTS
            && missed.len() > names.len() / NEGLIGIBLE_PART
        {
            let Some(supplement) = setup.fitted(&law.for_names(missed.clone()))? else { break };
            match supplement.missed(&missed) {
                Some(still) if still.len() < missed.len() => missed = still,
                _ => break,
            }
            sampler.supplements.push(supplement.derivations);
        }
        Ok(Some(sampler))
    }

    /// The types with an interleave too large for an automaton. Their children are drawn in the
    /// written order and then shuffled, so the trees are valid but not uniform.
    pub fn fixed_order_types(&self) -> &[TypeId] {
        &self.fixed_order_types
    }

    /// Whether typings are equally likely instead of trees, so that a tree is as likely as it has
    /// typings. This happens only [if allowed](SampleOptions::with_typings_allowed).
    pub fn is_over_typings(&self) -> bool {
        self.strategy == Strategy::Typings
    }

    /// The share of the reachable `names` that trial draws of 100,000 nodes have. Each name is a list of types.
    /// `None` if the trees are too large to tell, or a draw fails.
    pub fn reach(&self, names: &[Vec<TypeId>]) -> Option<f64> {
        self.schema.check_types(names.iter().flatten().copied()).ok()?;
        let reachable = names.iter().filter(|types| self.is_reachable(types)).count();
        let missed = self.missed(names)?.len();
        (reachable > 0).then(|| (reachable - missed) as f64 / reachable as f64)
    }

    fn is_reachable(&self, types: &[TypeId]) -> bool {
        types.iter().any(|&ty| self.schema.content_id(ty) != NO_CONTENT)
    }

    /// The reachable `names` that the trial draws of [`Sampler::reach`] lack.
    fn missed(&self, names: &[Vec<TypeId>]) -> Option<Vec<Vec<TypeId>>> {
        const NODES: usize = 100_000;
        const LEAST_TREES: usize = 50;
        if self.largest_size > (NODES / LEAST_TREES) as u64 {
            return None;
        }
        let mut rng = ChaCha8Rng::seed_from_u64(0);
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
    /// At the limit on memory, and at that on work if hardly any tree meets the rules.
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
        while self.strategy == Strategy::Rejection && !self.is_first_typing(&tree)? {
            tree = self.draw(rng)?;
        }
        if matches!(self.strategy, Strategy::Determinized | Strategy::Rejection) {
            tree = self.retyped(&tree, &mut |count| pick(rng, count))?;
        }
        Ok(match &self.shuffler {
            Some(shuffler) => shuffler.shuffle(&tree, rng, &self.context),
            None => tree,
        })
    }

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

    fn retyped(
        &self,
        tree: &Forest<TypeId>,
        pick: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Forest<TypeId>, LimitError> {
        let typed = self.schema.choose_types(
            &self.schema.labelled_without_names(tree),
            &self.context,
            pick,
        );
        typed.map_err(|error| match error {
            ValidationError::Limit(error) => error,
            ValidationError::Invalid(violation) => unreachable!("a sample is valid: {violation}"),
        })
    }

    fn is_first_typing(&self, tree: &Forest<TypeId>) -> Result<bool, LimitError> {
        Ok(self.retyped(tree, &mut |_| 0)? == *tree)
    }

    /// The trials have a generator of their own, so the strategy never depends on the caller's.
    fn rejection_gets_through(&self) -> bool {
        let (mut rng, mut kept, mut nodes) = (ChaCha8Rng::seed_from_u64(0), 0, 0);
        for trial in 1..=TRIALS {
            let Ok(tree) = self.draw(&mut rng) else { return false };
            kept += u32::from(self.is_first_typing(&tree) == Ok(true));
            nodes += tree.len();
            if kept == TRIALS_KEPT || (nodes > TRIAL_NODES && trial > 2 * TRIALS_KEPT) {
                break;
            }
        }
        kept == TRIALS_KEPT
    }
}

fn weight_table(schema: &Edtd, options: &SampleOptions) -> Result<Vec<f64>, InputError> {
    let mut weights = vec![1.0; schema.type_count()];
    for &(ty, weight) in &options.weights {
        if !(weight.is_finite() && weight >= 0.0) {
            let name = schema.type_name(ty);
            let message =
                format!("the weight of `{name}` is {weight}, not a finite number from 0 up");
            return Err(InputError::new(message).with_kind(ErrorKind::InvalidArgument));
        }
        weights[ty.index()] = weight;
    }
    Ok(weights)
}

/// A tree's weight must not depend on its typing.
fn check_equal_weights(
    schema: &Edtd,
    overlaps: &Overlaps<'_>,
    weights: &[f64],
) -> Result<(), InputError> {
    let useful: Vec<_> = schema.types().filter(|&ty| schema.content_id(ty) != NO_CONTENT).collect();
    let differ = |[a, b]: [TypeId; 2]| weights[a.index()] != weights[b.index()];
    for rivals in schema.rivals(&useful) {
        if rivals.iter().any(|&ty| differ([rivals[0], ty]))
            && let Some(pair) =
                pairs(&rivals).find(|&[a, b]| differ([a, b]) && overlaps.overlap(a, b))
        {
            let [a, b] = pair.map(|ty| schema.type_name(ty));
            let message =
                format!("`{a}` and `{b}` have different weights, but a node can have either type");
            return Err(InputError::new(message)
                .with_kind(ErrorKind::InvalidArgument)
                .with_help("give them the same weight, or one of them 0"));
        }
    }
    Ok(())
}
