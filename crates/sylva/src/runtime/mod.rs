//! What every command runs in: the global flags, limits, messages and exit statuses.

mod failure;
pub(crate) mod flag_values;
mod global_args;
mod memory;
mod progress;
mod session;
mod signals;

pub(crate) use failure::{Failure, Result, Status};
pub(crate) use global_args::GlobalArgs;
pub(crate) use session::Session;
pub(crate) use signals::CriticalSection;
