#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! A [`Class`] is counted and listed, and gives a [`Sampler`] that is set up once.
//!
//! | class | member |
//! |---|---|
//! | [`Dfas`], [`AcyclicDfas`], [`LabelledAcyclicDfas`] | [`Dfa`] |
//! | [`Koas`] | [`Koa`] |
//! | [`Schemas`] | [`Schema`] |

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
pub use num_traits::ToPrimitive;
pub use schema::{Law, Schema, SchemaSampler, Schemas};
pub use tree_core::automata::StateId;
pub use {edtd, rand, tree_core};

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
