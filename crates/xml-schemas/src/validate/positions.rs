//! Places in a document, in a form that is small enough to keep millions of them.

use tree_core::{IndexSet, Location};

/// A place whose file is known to a [`Positions`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    file: usize,
    line: u64,
    column: u64,
}

/// The names of the files that positions are in: the document and its external entities.
#[derive(Debug, Default)]
pub(crate) struct Positions {
    files: IndexSet<String>,
}

impl Positions {
    pub(crate) fn store(&mut self, location: &Location) -> Position {
        let file = match self.files.get_index_of(location.file()) {
            Some(known) => known,
            None => self.files.insert_full(location.file().to_owned()).0,
        };
        Position { file, line: location.line(), column: location.column() }
    }

    pub(crate) fn location(&self, position: Position) -> Location {
        Location::new(&self.files[position.file], position.line, position.column)
    }
}
