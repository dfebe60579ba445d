//! The caller's say in how members are drawn.

/// How a [`Sampler`](crate::Sampler) draws. Among the members of one size the law is the same with
/// each, but a seed gives other samples.
///
/// ```
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use combspec::tree_core::{Context, Source};
/// use combspec::{Law, SampleMethod, SpecFile};
///
/// let context = Context::default();
/// let plane = SpecFile::parse(&Source::new("in", "T = Z * Seq(T)"), &context)?;
/// let law = Law::uniform(plane.spec()).with_method(SampleMethod::Linear);
/// let sampler = law.sampler(50_000..=50_000, &context)?.expect("there are trees");
/// let size = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut Vec::new())?;
/// assert_eq!(size, 50_000);
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SampleMethod {
    /// Tables or a Boltzmann sampler wherever those take up to about a second, and else as `Linear`.
    #[default]
    Auto,
    /// The cycle lemma, which takes linear time for one exact size, and needs no tables.
    ///
    /// It does not apply to finitely many members, nor to a range whose largest size is more than
    /// twice its smallest. There the other methods are fast, and are used. They are also used in the
    /// rare specifications where it would take thousands of tries, and they are cheaper.
    Linear,
}
