//! `.fslpb` files, from the bytes upwards.
//!
//! - [`container`] has the header and the checksum around the coded bits.
//! - [`arithmetic`] codes a bit with a given probability, and [`predictor`] finds that probability.
//! - [`model`] breaks a symbol into bits, and chooses their contexts from the [`history`].
//! - [`symbols`] turns a grammar into symbols and back.
//!
//! Every constant and every context in these modules is a part of version 1 of the format.

mod arithmetic;
mod container;
mod history;
mod model;
mod predictor;
mod symbols;
