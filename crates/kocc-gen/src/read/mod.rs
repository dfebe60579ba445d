//! Reading what has been generated, in any of its forms, as a language. Needs the feature `json`.

mod generated;
mod picture;

pub use generated::Generated;
