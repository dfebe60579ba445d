//! What all classes of automata have in common: they are counted, drawn from and listed.

use num_bigint::BigUint;
use rand::Rng;
use tree_core::{Context, LimitError};

use crate::Member;

/// A finite set of automata or schemas. See the [crate] for an example.
pub trait Class {
    /// What it is a set of.
    type Member: Member;
    /// What draws its members.
    type Sampler: Sampler<Member = Self::Member>;

    /// The number of members.
    ///
    /// # Errors
    ///
    /// If a member would pass the limit [`States`](tree_core::Limit::States), or the count
    /// [`Work`](tree_core::Limit::Work) or [`Memory`](tree_core::Limit::Memory).
    fn count(&self, context: &Context) -> Result<BigUint, LimitError>;

    /// A sampler, or `None` if there is no member.
    ///
    /// # Errors
    ///
    /// If a member would pass the limit [`States`](tree_core::Limit::States), or the sampler's
    /// tables [`Work`](tree_core::Limit::Work) or [`Memory`](tree_core::Limit::Memory).
    fn sampler(&self, context: &Context) -> Result<Option<Self::Sampler>, LimitError>;

    /// Every member once, in a fixed order. Each takes time linear in its size.
    ///
    /// # Errors
    ///
    /// If a member would pass the limit [`States`](tree_core::Limit::States) or
    /// [`Memory`](tree_core::Limit::Memory).
    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Self::Member>, LimitError>;
}

/// Draws members of a [`Class`]. Threads may share it, and a generator in one state gives one member on every
/// platform.
pub trait Sampler: Sync {
    /// What it draws.
    type Member;

    /// One member.
    ///
    /// # Errors
    ///
    /// Some samplers compute tables or exact counts only when a draw needs them. They fail if that
    /// would pass the limits with which they were set up.
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Self::Member, LimitError>;

    /// Draws until a member `is_wanted`, at most `max_tries` times. Wanted members keep their odds among each other.
    ///
    /// # Errors
    ///
    /// As [`Sampler::sample`]. Running out of tries is no error.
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
