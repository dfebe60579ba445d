//! An enumeration as a strategy of `proptest`.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::RangeBounds;

use proptest::strategy::{BoxedStrategy, NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use tree_core::{LimitError, size_range};

use super::describe::Enumerable;
use super::enumeration::{Enumeration, ValueSampler};
use super::shrink::Shrinker;

impl<T: Enumerable + Debug> Enumeration<T> {
    /// A strategy that draws as [`Enumeration::sampler`] does, and shrinks to smaller values whose size is still among
    /// `sizes`. A step of shrinking takes about linear time. Needs the feature `proptest`.
    ///
    /// ```
    /// use combspec::Enumeration;
    /// use proptest::test_runner::{TestError, TestRunner};
    ///
    /// let lists = Enumeration::<Vec<u8>>::new(&Default::default())?.strategy(0..=30)?;
    /// let outcome = TestRunner::deterministic().run(&lists, |list| {
    ///     proptest::prop_assert!(list.is_sorted());
    ///     Ok(())
    /// });
    /// assert!(matches!(outcome, Err(TestError::Fail(_, list)) if list == [1, 0]));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Enumeration::sampler`]. `sizes` without a value are an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn strategy(&self, sizes: impl RangeBounds<u64>) -> Result<BoxedStrategy<T>, LimitError> {
        let sizes = size_range(sizes);
        let Some(sampler) = self.sampler(sizes.clone())? else {
            return Err(LimitError::invalid_argument("no value has one of these sizes"));
        };
        Ok(Values { sampler, min_size: *sizes.start() }.boxed())
    }
}

#[derive(Debug)]
struct Values<T> {
    sampler: ValueSampler<T>,
    min_size: u64,
}

impl<T: Enumerable + Debug> Strategy for Values<T> {
    type Tree = Shrinking<T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        // Only a seed passes between the two, as `proptest` may use another version of `rand`.
        let seed = proptest::num::u64::ANY.new_tree(runner)?.current();
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut tags = Vec::new();
        let ValueSampler { catalogue, sampler, .. } = &self.sampler;
        sampler.sample(&mut rng, &mut tags).map_err(|error| error.to_string())?;
        Ok(Shrinking(Shrinker::new(catalogue.clone(), tags, self.min_size), PhantomData))
    }
}

struct Shrinking<T>(Shrinker, PhantomData<fn() -> T>);

impl<T: Enumerable + Debug> ValueTree for Shrinking<T> {
    type Value = T;

    fn current(&self) -> T {
        self.0.catalogue.value(self.0.current())
    }

    fn simplify(&mut self) -> bool {
        self.0.after_failure()
    }

    fn complicate(&mut self) -> bool {
        self.0.after_success()
    }
}
