//! What `sylva sample` draws with: the flags of laws and values, and a sampler for each kind of language.

mod derivations;
mod draw;
mod law;
mod request;
mod species;
mod trees;
mod trials;
mod values;

pub(crate) use draw::prepare_draw;
pub(crate) use law::{Basis, LawArgs};
pub(crate) use request::Request;
pub(crate) use trials::Trials;
pub(crate) use values::{ValueArgs, ValueFileArgs};
