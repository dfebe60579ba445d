//! The schema languages.

use std::path::Path;

/// A schema language.
///
/// ```
/// use xml_schemas::Kind;
///
/// assert_eq!(Kind::from_extension("XSD"), Some(Kind::Xsd));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Kind {
    /// A DTD file.
    Dtd,
    /// The DTD of a document: its internal subset and the file that its doctype names.
    Doctype,
    /// XML Schema 1.0 or 1.1.
    Xsd,
    /// RELAX NG in the XML syntax.
    RelaxNg,
    /// RELAX NG in the compact syntax.
    RelaxNgCompact,
    /// WSDL 1.1, read as its inline and imported schemas. The result has the kind [`Kind::Xsd`].
    Wsdl,
}

impl Kind {
    pub(crate) fn is_dtd(self) -> bool {
        matches!(self, Self::Dtd | Self::Doctype)
    }

    /// The kind of the files that end in `.extension`, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        match &*extension.to_ascii_lowercase() {
            "dtd" => Some(Self::Dtd),
            "xml" => Some(Self::Doctype),
            "xsd" => Some(Self::Xsd),
            "rng" => Some(Self::RelaxNg),
            "rnc" => Some(Self::RelaxNgCompact),
            "wsdl" => Some(Self::Wsdl),
            _ => None,
        }
    }

    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::from_extension(path.extension()?.to_str()?)
    }
}
