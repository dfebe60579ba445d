//! Gives errors their places in a schema's files.

use tree_core::{Error, Location};

/// `error` at `location`, whichever kind it is.
pub(crate) fn placed(error: Error, location: Location) -> Error {
    match error {
        Error::Input(error) => error.at(location).into(),
        Error::Limit(error) => error.at(location).into(),
    }
}

/// `error` at the `place` of a reference, unless it has a place of its own in another file.
pub(crate) fn placed_unless_located(error: Error, place: &Location) -> Error {
    match error {
        Error::Input(error) if error.location().is_none() => error.at(place.clone()).into(),
        other => other,
    }
}
