//! The constraints that relate complete components to each other.

mod attribution;
mod consistency;
mod declarations;
mod identity;
mod inclusion;
mod particle_restriction;
mod passes;
mod redefinitions;
mod restriction;

pub(super) use passes::check;
