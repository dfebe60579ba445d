//! Why a reference gives no file, and what the user is told.

use tree_core::{Error, InputError, Location};

use super::location::is_remote;

/// Why a reference gave no file.
#[derive(Debug)]
pub(crate) enum Unavailable {
    /// Nothing is at this location, or it is remote.
    Missing(Missing),
    /// The file is there, and may not be read.
    OutOfBounds(InputError),
    /// The file or a catalog is broken.
    Failed(Error),
}

impl From<InputError> for Unavailable {
    fn from(error: InputError) -> Self {
        Self::Failed(error.into())
    }
}

impl From<Error> for Unavailable {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Unavailable> for Error {
    fn from(unavailable: Unavailable) -> Self {
        match unavailable {
            Unavailable::Missing(missing) => missing.error().into(),
            Unavailable::OutOfBounds(error) => error.into(),
            Unavailable::Failed(error) => error,
        }
    }
}

/// The location of a file that is remote or not there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Missing(pub(crate) String);

impl Missing {
    pub(crate) fn is_remote(&self) -> bool {
        is_remote(&self.0)
    }

    pub(crate) fn error(&self) -> InputError {
        let location = &self.0;
        if !self.is_remote() {
            return InputError::new(format!("cannot find the file {location}")).with_help(
                "put it there, or map it in an XML catalog and pass that with --catalog",
            );
        }
        InputError::new(format!("{location} is remote, and nothing is read from the network"))
            .with_help(format!(
                "save a copy, and pass --catalog with a file that holds <catalog xmlns=\"\
                 urn:oasis:names:tc:entity:xmlns:xml:catalog\"><system systemId=\"{location}\" \
                 uri=\"COPY\"/></catalog>"
            ))
    }
}

/// What to do about files that a schema lacks.
pub(crate) const MISSING_HELP: &str = "save copies in a directory and pass that with \
    --schema-path, or map them in an XML catalog and pass that with --catalog";

/// One error for all the files that a schema lacks, in the words of each of the `lacking`.
pub(crate) fn missing_files(lacking: &[String], place: Option<&Location>) -> InputError {
    let message = match lacking {
        [only] => only.clone(),
        all => format!("{} files are missing:\n  {}", all.len(), all.join("\n  ")),
    };
    let error = InputError::new(message).with_help(MISSING_HELP);
    match place {
        Some(place) => error.at(place.clone()),
        None => error,
    }
}
