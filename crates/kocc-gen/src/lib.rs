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

mod acyclic;
mod class;
mod counting;
mod dfa;
mod dot;
mod koa;
mod letter;
mod member;
mod members;
#[cfg(feature = "json")]
mod read;
mod schema;
#[cfg(feature = "serde")]
mod serialized;

pub use acyclic::{AcyclicDfas, AcyclicSampler, LabelledAcyclicDfas, LayeredSampler, formulas};
pub use class::{Class, Draw, Sampler};
pub use dfa::{Dfa, DfaSampler, Dfas};
pub use koa::{BadEncoding, Inadmissible, Koa, KoaSampler, Koas};
pub use letter::Letter;
pub use member::Member;
pub use num_bigint::BigUint;
pub use num_traits::ToPrimitive;
#[cfg(feature = "json")]
pub use read::Generated;
pub use schema::{Law, Schema, SchemaSampler, Schemas};
pub use tree_core::automata::StateId;
pub use {edtd, rand, tree_core};
