//! Whether a tree is valid, and with which types.

mod frames;
pub(crate) mod typing;
pub(crate) mod validator;
pub(crate) mod violation;
