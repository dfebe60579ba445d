//! Whether a tree is valid, and with which types.

pub(crate) mod typing;
pub(crate) mod validator;
pub(crate) mod violation;
