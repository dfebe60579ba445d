//! Counting, listing and drawing the values of a type.

use std::marker::PhantomData;
use std::ops::RangeBounds;
use std::sync::Arc;

use rand::Rng;
use tree_core::{Context, LimitError, size_range};

use super::catalogue::Catalogue;
use super::describe::{Enumerable, Field};
use crate::{BigUint, Bounded, Law, Lister, SampleMethod, Sampler, Spec, SpecError};

/// From this size on, the tables of the recursive method take longer than many draws by the cycle lemma.
const LINEAR_SIZE: u64 = 2000;

/// All values of `T`, smaller ones first. [`Enumerable`] says what a size is. Needs the feature `derive`.
///
/// No value is built by recursion. Dropping, comparing or printing a very deep one may still overflow the stack.
///
/// ```
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use combspec::{Enumerable, Enumeration};
///
/// #[derive(Debug, PartialEq, Enumerable)]
/// enum Expr {
///     Constant(bool),
///     Not(Box<Expr>),
///     And(Box<Expr>, Box<Expr>),
/// }
///
/// let exprs = Enumeration::<Expr>::new(&Default::default())?;
/// assert_eq!(exprs.count(3)?, 6u32.into());
/// assert_eq!(exprs.nth(.., &1u32.into())?, Some(Expr::Constant(true)));
/// assert_eq!(exprs.list(..=3).count(), 10);
/// let sampler = exprs.sampler(100..=100)?.expect("there are such expressions");
/// let expr = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
/// assert!(matches!(expr, Expr::Not(..) | Expr::And(..)));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Enumeration<T> {
    catalogue: Arc<Catalogue>,
    spec: Spec,
    context: Context,
    values: PhantomData<fn() -> T>,
}

impl<T: Enumerable> Enumeration<T> {
    /// The values of `T`, with the limits of `context` on all later work. It takes a few passes over the constructors.
    ///
    /// # Errors
    ///
    /// If a type contains itself through [free](crate::Constructors::free) constructors alone, so that one size has
    /// infinitely many values. No derived type does.
    pub fn new(context: &Context) -> Result<Self, SpecError> {
        let catalogue = Arc::new(Catalogue::new(Field::of::<T>()));
        let spec = catalogue.spec()?;
        Ok(Self { catalogue, spec, context: context.clone(), values: PhantomData })
    }

    /// The specification, which has one member for each value.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The number of values of `size`, at the cost of [`Spec::count`].
    ///
    /// # Errors
    ///
    /// Those of [`Spec::count`].
    pub fn count(&self, size: u64) -> Result<BigUint, LimitError> {
        self.spec.count(size, &self.context)
    }

    /// Value number `index` of [`Enumeration::list`], or `None` if there are fewer. The cost is that of [`Bounded::nth`].
    ///
    /// # Errors
    ///
    /// Those of [`Bounded::nth`].
    pub fn nth(
        &self,
        sizes: impl RangeBounds<u64>,
        index: &BigUint,
    ) -> Result<Option<T>, LimitError> {
        let member = Bounded::from(&self.spec).nth(size_range(sizes), index, &self.context)?;
        Ok(member.map(|(_, tags)| self.catalogue.value(&tags)))
    }

    /// The values whose size is among `sizes`, which may be endless. Those of one size go by their variants in the order
    /// of declaration. Each takes linear time, and an error of [`Lister::advance`] ends the list.
    pub fn list(
        &self,
        sizes: impl RangeBounds<u64>,
    ) -> impl Iterator<Item = Result<T, LimitError>> {
        let members = Lister::new(&self.spec, size_range(sizes), &self.context);
        members.map(|tags| Ok(self.catalogue.value(&tags?)))
    }

    /// A sampler for the values whose size is among `sizes`, or `None` if there are none. The cost is that of a
    /// [`Sampler`], and so is linear for one large size.
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::new`].
    pub fn sampler(
        &self,
        sizes: impl RangeBounds<u64>,
    ) -> Result<Option<ValueSampler<T>>, LimitError> {
        let sizes = size_range(sizes);
        // A finite type needs no end to the range.
        let sizes = *sizes.start()..=self.spec.max_size().unwrap_or(u64::MAX).min(*sizes.end());
        let is_large = *sizes.start() >= LINEAR_SIZE;
        let method = if is_large { SampleMethod::Linear } else { SampleMethod::Auto };
        let sampler = Law::uniform(&self.spec).with_method(method).sampler(sizes, &self.context)?;
        let catalogue = self.catalogue.clone();
        Ok(sampler.map(|sampler| ValueSampler { catalogue, sampler, values: PhantomData }))
    }
}

/// Draws values of `T`. Those of one size are exactly equally likely. See [`Enumeration`] for an example.
#[derive(Clone, Debug)]
pub struct ValueSampler<T> {
    pub(super) catalogue: Arc<Catalogue>,
    pub(super) sampler: Sampler,
    values: PhantomData<fn() -> T>,
}

impl<T: Enumerable> ValueSampler<T> {
    /// A random value, at the cost of [`Sampler::sample`] and an allocation for each constructor.
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::sample`].
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<T, LimitError> {
        let mut tags = Vec::new();
        self.sampler.sample(rng, &mut tags)?;
        Ok(self.catalogue.value(&tags))
    }
}
