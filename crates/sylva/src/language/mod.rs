//! Languages of any format: how they are read, and which of their members a command is about.

mod derivations;
mod formula;
mod loaded;
mod read;
mod selection;
mod species;
mod words;

pub(crate) use derivations::{Derivations, MISREAD};
pub(crate) use formula::WhereArgs;
pub(crate) use loaded::{Language, needs_schema};
pub(crate) use read::{LanguageArgs, ReadArgs};
pub(crate) use selection::{ShapeArgs, SubsetArgs, XsiTypeArgs, suggest_fixed_order};
pub(crate) use species::{SpeciesWriter, check_whole_species, not_for_species};
