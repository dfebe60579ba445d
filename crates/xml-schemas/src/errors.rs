//! Gives errors their places in a schema's files.

use tree_core::{Error, Location};

/// `error` at `location`, whichever kind it is.
pub(crate) fn placed(error: Error, location: Location) -> Error {
    match error {
        Error::Input(error) => error.at(location).into(),
        Error::Limit(error) => error.at(location).into(),
    }
}
