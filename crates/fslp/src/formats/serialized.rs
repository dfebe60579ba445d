//! Grammars in serde. Each is stored as its text, so reading one makes all the checks of its parser.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tree_core::{Context, Source};

use crate::{Fslp, Sslp, TopDag, Tslp};

macro_rules! serialize_as_text {
    ($grammar:ty) => {
        /// Writes the text format. Labels keep their names, but may come back with other numbers. Needs the feature `serde`.
        impl Serialize for $grammar {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        /// Parses the text format, within the default limits. Needs the feature `serde`.
        impl<'de> Deserialize<'de> for $grammar {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let source = Source::new("grammar", String::deserialize(deserializer)?);
                Self::parse(&source, &Context::default()).map_err(Error::custom)
            }
        }
    };
}

serialize_as_text!(Fslp);
serialize_as_text!(TopDag);
serialize_as_text!(Tslp);

/// Writes the string's grammar. Needs the feature `serde`.
impl Serialize for Sslp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.grammar().serialize(serializer)
    }
}

/// Reads a grammar whose nodes are all leaves. Needs the feature `serde`.
impl<'de> Deserialize<'de> for Sslp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let grammar = Fslp::deserialize(deserializer)?;
        Self::new(&grammar).ok_or_else(|| Error::custom("a letter of the string has children"))
    }
}
