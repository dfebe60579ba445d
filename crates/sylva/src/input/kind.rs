//! The kinds of files, which `--from` or an extension names.

use std::path::Path;

use clap::ValueEnum;
use combspec::Notation;

/// A kind of file, named as its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    Edtd,
    Dtd,
    Xsd,
    Rng,
    Rnc,
    Wsdl,
    Spec,
    Cfg,
    Abnf,
    Ebnf,
    G4,
    #[value(alias = "tmb")]
    Timbuk,
    Json,
    Xml,
    Tree,
    Fslp,
    Fslpb,
    Topdag,
    Tslp,
    Txt,
    Mso,
    Aut,
    #[value(aliases = ["hgr", "dimacs", "col"])]
    Gr,
    #[value(aliases = ["edgelist", "el", "csv", "tsv"])]
    Edges,
    #[value(alias = "gv")]
    Dot,
    Cw,
    Graphml,
    Gml,
    #[value(alias = "graph6")]
    G6,
    Facts,
}

impl Kind {
    /// The kind that the extension of `path` names, in any letter case.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        Self::from_str(extension, true).ok()
    }

    /// How the file is written, if it holds a context-free grammar.
    pub(crate) fn notation(self) -> Option<Notation> {
        match self {
            Self::Cfg => Some(Notation::Cfg),
            Self::Abnf => Some(Notation::Abnf),
            Self::Ebnf => Some(Notation::Ebnf),
            Self::G4 => Some(Notation::Antlr),
            _ => None,
        }
    }

    /// Whether the file holds a forest, plain or compressed.
    pub(crate) fn is_document(self) -> bool {
        matches!(self, Self::Xml | Self::Tree) || self.is_compressed()
    }

    pub(crate) fn is_graph(self) -> bool {
        matches!(
            self,
            Self::Gr
                | Self::Edges
                | Self::Dot
                | Self::Cw
                | Self::Graphml
                | Self::Gml
                | Self::G6
                | Self::Facts
        )
    }

    pub(crate) fn is_compressed(self) -> bool {
        matches!(self, Self::Fslp | Self::Fslpb | Self::Topdag | Self::Tslp)
    }
}
