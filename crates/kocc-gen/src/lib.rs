//! Exactly uniform random automata and schemas, after De Felice and Nicaud, *Random Generation of Deterministic
//! Acyclic Automata Using the Recursive Method*, and section 6 of Antonopoulos, Geerts, Martens and Neven,
//! *Generating, Sampling and Counting Subclasses of Regular Tree Languages*.
//!
//! | [`Class`] | member |
//! |---|---|
//! | [`Dfas`], [`AcyclicDfas`], [`LabelledAcyclicDfas`] | [`Dfa`] |
//! | [`Koas`] | [`Koa`] |
//! | [`Schemas`] | [`Schema`] |
//!
//! A class is counted and listed, and gives a [`Sampler`] that is set up once.
//!
//! ```
//! use kocc_gen::{Class, Dfas, Member, Sampler};
//! use rand::SeedableRng;
//!
//! let (context, mut rng) = (tree_core::Context::default(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
//! assert_eq!(Dfas::new(5, 2).complete().count(&context)?, 160_675u32.into());
//!
//! let sampler = Dfas::new(100, 2).with_finals().sampler(&context)?.expect("there are some");
//! let draw = sampler.sample_where(&mut rng, 1000, |dfa| dfa.is_minimal())?;
//! assert_eq!(draw.member.expect("most are minimal").state_count(), 100);
//! # Ok::<(), tree_core::LimitError>(())
//! ```

mod accessible;
mod acyclic;
mod class;
mod dfa;
mod dot;
mod growth;
mod koa;
mod odometer;
mod schema;
#[cfg(feature = "serde")]
mod serialized;
mod weight;

pub use accessible::{DfaSampler, Dfas};
pub use acyclic::{AcyclicDfas, AcyclicSampler, LabelledAcyclicDfas, LayeredSampler, formulas};
pub use class::{Class, Draw, Member, Sampler};
pub use dfa::Dfa;
pub use koa::{BadEncoding, Inadmissible, Koa, KoaSampler, Koas};
pub use num_bigint::BigUint;
pub use schema::{Law, Schema, SchemaSampler, Schemas};
pub use tree_core::automata::StateId;

tree_core::id_type! {
    /// A letter. They are numbered from 0, and shown as `a` to `z`, `aa`, `ab`, …
    ///
    /// ```
    /// assert_eq!([0, 25, 26].map(|index| kocc_gen::Letter::new(index).to_string()), ["a", "z", "aa"]);
    /// ```
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Letter;
}

impl std::fmt::Display for Letter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let rests = std::iter::successors(Some(self.index()), |rest| (rest / 26).checked_sub(1));
        Vec::from_iter(rests)
            .iter()
            .rev()
            .try_for_each(|rest| write!(f, "{}", (b'a' + (rest % 26) as u8) as char))
    }
}
