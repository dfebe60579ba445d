//! The versions of XML Schema.

use std::fmt;
use std::str::FromStr;

use tree_core::{ErrorKind, InputError};

/// A version of XML Schema.
///
/// ```
/// use xml_schemas::XsdVersion;
///
/// assert_eq!("1.1".parse(), Ok(XsdVersion::V1_1));
/// assert_eq!(XsdVersion::V1_0.to_string(), "1.0");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum XsdVersion {
    /// XSD 1.0, second edition.
    #[default]
    V1_0,
    /// XSD 1.1, which adds assertions, type alternatives, open content and more.
    V1_1,
}

impl fmt::Display for XsdVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::V1_0 => "1.0",
            Self::V1_1 => "1.1",
        })
    }
}

impl FromStr for XsdVersion {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        match text {
            "1.0" => Ok(Self::V1_0),
            "1.1" => Ok(Self::V1_1),
            _ => Err(InputError::new(format!("found `{text}`, expected `1.0` or `1.1`"))
                .with_kind(ErrorKind::InvalidArgument)),
        }
    }
}
