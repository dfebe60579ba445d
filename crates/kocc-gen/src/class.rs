//! What all kinds of automata have in common.

use num_bigint::BigUint;
use rand::Rng;
use tree_core::{Context, Limit, LimitError};

/// A finite set of automata or schemas. See the [crate] for an example.
pub trait Class {
    /// What it is a set of.
    type Member: Member;
    /// What draws its members.
    type Sampler: Sampler<Member = Self::Member>;

    /// The number of members.
    fn count(&self, context: &Context) -> Result<BigUint, LimitError>;

    /// A sampler, or `None` if there is no member.
    fn sampler(&self, context: &Context) -> Result<Option<Self::Sampler>, LimitError>;

    /// Every member once, in a fixed order. Each takes time linear in its size.
    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Self::Member>, LimitError>;
}

/// An automaton or a schema.
pub trait Member {
    /// Whether nothing smaller of its kind has its language. O(n log n) time.
    fn is_minimal(&self) -> bool;

    /// A picture in Graphviz's language. Linear time.
    fn to_dot(&self) -> String;
}

/// Draws members of a [`Class`]. Threads may share it, and a generator in one state gives one member on every
/// platform.
pub trait Sampler: Sync {
    /// What it draws.
    type Member;

    /// One member.
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Self::Member, LimitError>;

    /// Draws until a member `is_wanted`, at most `max_tries` times. Wanted members keep their odds among each other.
    fn sample_where<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        max_tries: u64,
        mut is_wanted: impl FnMut(&Self::Member) -> bool,
    ) -> Result<Draw<Self::Member>, LimitError> {
        for tries in 1..=max_tries {
            let member = self.sample(rng)?;
            if is_wanted(&member) {
                return Ok(Draw { member: Some(member), tries });
            }
        }
        Ok(Draw { member: None, tries: max_tries })
    }
}

/// The outcome of [`Sampler::sample_where`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Draw<M> {
    /// `None` if the tries ran out.
    pub member: Option<M>,
    /// How many were drawn. Its mean is one over the rate of acceptance.
    pub tries: u64,
}

/// Refuses members of so many states and transitions, before anything is sized by those numbers.
pub(crate) fn check_size(
    states: usize,
    letters: usize,
    context: &Context,
) -> Result<(), LimitError> {
    let transitions =
        (states as u64).saturating_add(1).saturating_mul((letters as u64).saturating_add(1));
    context.check(Limit::States, states as u64, "this automaton")?;
    context.check(
        Limit::Memory,
        if transitions < 1 << 31 { 64 * transitions } else { u64::MAX },
        "this automaton",
    )
}

/// Refuses a table that takes so many steps and bytes.
pub(crate) fn check_cost(
    steps: f64,
    bytes: f64,
    what: &str,
    context: &Context,
) -> Result<(), LimitError> {
    context.check(Limit::Work, steps as u64, what)?;
    context.check(Limit::Memory, bytes as u64, what)
}

/// About the words of the number `base` to the power `exponent`, and so the steps of adding to it.
pub(crate) fn words(base: usize, exponent: f64) -> f64 {
    8.0 + exponent * f64::from(usize::BITS - base.leading_zeros()) / 64.0
}
