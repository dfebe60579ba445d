//! Laws that are fitted to a schema and to sizes: balanced, like examples, and with target shares.
//!
//! A *law* is a probability distribution on the trees of given sizes. A schema is sampled through its
//! translation into a combinatorial specification, where a [`combspec::Law`] weighs the *steps*, the
//! choices in content models, and the [`Tag`]s, which mark the types of nodes. A [`Law`] here only
//! records what is wanted, in terms of types. Fitting puts that in terms of tags in two stages:
//! [`Law::fit_basis`] weighs the steps, and [`Law::fit_targets`] then gives types their *shares*, the
//! fractions of all nodes that they have on average.

use std::ops::RangeInclusive;

use combspec::{Balance, Tag, Target};
use tree_core::{Context, Error, ErrorKind, Forest, IndexMap, LimitError};

use crate::translation::encode::{encode, in_written_order};
use crate::translation::token::open_tags;
use crate::{ContentId, Edtd, TypeId};

/// The shares of the labels under [`Law::like`] are corrected until they are this near to those of the examples, in
/// total variation. The examples are only a sample, so a closer fit would not be worth its time.
const LIKENESS: f64 = 0.03;
/// Above this size the correction is left out, as it is slow. So large a tree has its steps in their proportions.
const LARGEST_CORRECTED: u64 = 20_000;

/// How a [`Sampler`](crate::Sampler) is to weigh trees; [`combspec::Law`] has the formula. The default is uniform.
///
/// Under any other law, a tree of an ambiguous schema is as likely as all its typings together.
///
/// ```
/// use edtd::{Edtd, Law, Sampler};
/// use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// # use edtd::tree_core::{Context, Source};
///
/// // A uniform tree is nearly all `b`, which can nest.
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start r \n r -> a*, b* \n a -> () \n b -> b*"), &context)?;
/// let law = Law::balanced(schema.types().map(|ty| vec![ty]));
/// let sampler = Sampler::fitted(&schema, 90..=110, &law, &Default::default(), &context)?.expect("there are trees");
///
/// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
/// let mut count = 0;
/// for _ in 0..100 {
///     count += sampler.sample(&mut rng)?.labels().iter().filter(|&&ty| schema.type_name(ty) == "a").count();
/// }
/// assert!((3000..7000).contains(&count));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Law {
    basis: Basis,
    rare: Vec<TypeId>,
    targets: Vec<Share>,
}

/// The share of the nodes that some types are to have together.
#[derive(Clone, Debug)]
struct Share {
    types: Vec<TypeId>,
    share: f64,
}

/// What decides the weights of the steps, before any targets.
#[derive(Clone, Debug, Default)]
enum Basis {
    #[default]
    Uniform,
    /// For each name, the types that count as it.
    Balanced(Vec<Vec<TypeId>>),
    /// The examples.
    Like(Vec<Forest<TypeId>>),
}

/// Why [`Sampler::fitted`](crate::Sampler::fitted) gives no sampler; see the example at [`combspec::LawError`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FitError {
    /// A weight is bad, or a limit was reached.
    #[error(transparent)]
    Sampler(#[from] Error),
    /// A target is out of reach, or an example is not valid. It is never [`combspec::LawError::Limit`].
    #[error(transparent)]
    Law(combspec::LawError),
}

impl FitError {
    /// [`ErrorKind::NotAMember`] for an invalid example, [`ErrorKind::NoMember`] for a target that
    /// is out of reach, and else the kind of the sampler's error.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Sampler(error) => error.kind(),
            Self::Law(combspec::LawError::NoMember { .. }) => ErrorKind::NotAMember,
            Self::Law(_) => ErrorKind::NoMember,
        }
    }
}

impl From<FitError> for Error {
    fn from(error: FitError) -> Self {
        match error {
            FitError::Sampler(error) => error,
            FitError::Law(ref cause) => Self::input(error.kind(), cause),
        }
    }
}

impl From<LimitError> for FitError {
    fn from(error: LimitError) -> Self {
        Self::Sampler(error.into())
    }
}

impl From<combspec::LawError> for FitError {
    fn from(error: combspec::LawError) -> Self {
        match error {
            combspec::LawError::Limit(error) => error.into(),
            other => Self::Law(other),
        }
    }
}

/// A schema as it is translated. An interleave with too many orders is translated as a sequence.
pub(super) struct Translated<'a> {
    /// Before its large interleaves were put in fixed order.
    pub(super) whole: &'a Edtd,
    /// After that.
    pub(super) in_order: &'a Edtd,
    /// The content models in which the two differ.
    pub(super) sequenced: &'a [ContentId],
}

impl Law {
    /// Makes all `names` as equally frequent as the schema and the sizes allow. Each is the types that count as one.
    pub fn balanced(names: impl IntoIterator<Item = Vec<TypeId>>) -> Self {
        Self { basis: Basis::Balanced(names.into_iter().collect()), ..Self::default() }
    }

    /// Makes each step of a content model as probable as it is frequent in `examples`, which are valid typed trees.
    /// Weights on the labels then bring their shares near to those in the examples, among trees of those sizes.
    pub fn like(examples: impl IntoIterator<Item = Forest<TypeId>>) -> Self {
        Self { basis: Basis::Like(examples.into_iter().collect()), ..Self::default() }
    }

    /// Has a balanced law use `types` seldom, but for where a name cannot be had without them.
    #[must_use]
    pub fn with_rare(mut self, types: impl IntoIterator<Item = TypeId>) -> Self {
        self.rare.extend(types);
        self
    }

    /// Has `types` make up `share` of the nodes on average.
    #[must_use]
    pub fn with_target(mut self, types: impl IntoIterator<Item = TypeId>, share: f64) -> Self {
        self.targets.push(Share { types: types.into_iter().collect(), share });
        self
    }

    /// Refuses a type that `schema` lacks, and a share that is no number from 0 up.
    pub(super) fn check(&self, schema: &Edtd) -> Result<(), Error> {
        let mut types = self.rare.clone();
        if let Basis::Balanced(names) = &self.basis {
            types.extend(names.iter().flatten());
        }
        for Share { types: own, share } in &self.targets {
            if !(share.is_finite() && *share >= 0.0) {
                let message = format!("a target's share is {share}, not a finite number from 0 up");
                return Err(Error::input(ErrorKind::InvalidArgument, message));
            }
            types.extend(own);
        }
        Ok(schema.check_types(types)?)
    }

    pub(super) fn is_uniform(&self) -> bool {
        matches!(self.basis, Basis::Uniform) && self.targets.is_empty()
    }

    /// Its names, if it is balanced and has no targets.
    pub(super) fn names_to_balance(&self) -> Option<&[Vec<TypeId>]> {
        match &self.basis {
            Basis::Balanced(names) if self.targets.is_empty() => Some(names),
            _ => None,
        }
    }

    /// The same law, balanced over other `names`.
    pub(super) fn for_names(&self, names: Vec<Vec<TypeId>>) -> Self {
        Self { rare: self.rare.clone(), ..Self::balanced(names) }
    }

    /// The size of the largest example, or 0.
    pub(super) fn example_size(&self) -> u64 {
        let Basis::Like(examples) = &self.basis else { return 0 };
        examples.iter().map(|example| example.len() as u64).max().unwrap_or(0)
    }

    /// The steps of the law. `weight` applies on top of them.
    pub(super) fn fit_basis(
        &self,
        uniform: combspec::Law,
        weight: impl Fn(Tag) -> f64,
        schema: &Translated<'_>,
        sizes: &RangeInclusive<u64>,
        context: &Context,
    ) -> Result<combspec::Law, FitError> {
        Ok(match &self.basis {
            Basis::Uniform => uniform.with_weights(weight),
            Basis::Balanced(names) => {
                let names = names.iter().map(|types| open_tags(types.iter().copied()));
                let balance = Balance::new(names).with_rare(open_tags(self.rare.iter().copied()));
                uniform.with_weights(weight).balanced(&balance, sizes.clone(), context)?
            }
            Basis::Like(examples) => like(uniform, examples, schema, context)?.with_weights(weight),
        })
    }

    /// `law` with weights that give the targets their shares.
    pub(super) fn fit_targets(
        &self,
        law: combspec::Law,
        sizes: &RangeInclusive<u64>,
        context: &Context,
    ) -> Result<combspec::Law, FitError> {
        if self.targets.is_empty() {
            return Ok(law);
        }
        let target = |own: &Share| Target::new(open_tags(own.types.iter().copied()), own.share);
        let targets: Vec<_> = self.targets.iter().map(target).collect();
        Ok(law.with_targets(&targets, sizes.clone(), context)?)
    }
}

/// The law whose steps are as probable as they are frequent in `examples`.
fn like(
    uniform: combspec::Law,
    examples: &[Forest<TypeId>],
    schema: &Translated<'_>,
    context: &Context,
) -> Result<combspec::Law, FitError> {
    let mut derivations = Vec::with_capacity(examples.len());
    for (position, example) in examples.iter().enumerate() {
        let no_member = || combspec::LawError::NoMember { example: position };
        if !schema.whole.is_typing(example, context)? {
            return Err(no_member().into());
        }
        // The specification knows only the fixed order, so the example's children are put in it.
        let sorted = in_written_order(schema.whole, schema.sequenced, example, context)?;
        if !schema.sequenced.is_empty() && !schema.in_order.is_typing(&sorted, context)? {
            return Err(no_member().into());
        }
        derivations.push(encode(schema.in_order, &sorted, context)?);
    }
    correct_shares(uniform.like(&derivations, context)?, examples, schema.whole, context)
}

/// Weighs the labels so that they have about their shares in `examples`. Among trees of just the
/// examples' size, the frequencies of the steps can give other shares than over all sizes.
fn correct_shares(
    law: combspec::Law,
    examples: &[Forest<TypeId>],
    schema: &Edtd,
    context: &Context,
) -> Result<combspec::Law, FitError> {
    let nodes: usize = examples.iter().map(Forest::len).sum();
    let smallest = examples.iter().map(Forest::len).min().unwrap_or(0);
    let largest = examples.iter().map(Forest::len).max().unwrap_or(0);
    let sizes = smallest as u64..=largest as u64;
    if nodes == 0 || *sizes.end() > LARGEST_CORRECTED {
        return Ok(law);
    }
    // For each label, its types in the examples and the number of its nodes.
    let mut by_label = IndexMap::<_, (Vec<TypeId>, usize)>::default();
    for &ty in examples.iter().flat_map(Forest::labels) {
        let (types, count) = by_label.entry(schema.label(ty)).or_default();
        if !types.contains(&ty) {
            types.push(ty);
        }
        *count += 1;
    }
    let target = |(types, count)| Target::new(open_tags(types), count as f64 / nodes as f64);
    let targets: Vec<_> = by_label.into_values().map(target).collect();
    Ok(law.near_targets(&targets, LIKENESS, sizes, context)?)
}
