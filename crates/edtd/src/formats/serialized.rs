//! With serde, a schema or a ranked automaton is stored as the text of its file.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tree_core::{Context, Source};

use crate::{Edtd, RankedAutomaton};

/// The text of a `.edtd` file. Needs the feature `serde`.
impl Serialize for Edtd {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Needs the feature `serde`.
impl<'de> Deserialize<'de> for Edtd {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = Source::new("schema", String::deserialize(deserializer)?);
        Self::parse(&source, &Context::default()).map_err(D::Error::custom)
    }
}

/// The text of a Timbuk file. Needs the feature `serde`.
impl Serialize for RankedAutomaton {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Needs the feature `serde`.
impl<'de> Deserialize<'de> for RankedAutomaton {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = Source::new("automaton", String::deserialize(deserializer)?);
        Self::parse_timbuk(&source).map_err(D::Error::custom)
    }
}
