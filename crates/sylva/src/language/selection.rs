//! The flags that narrow a language to some of its members: by shape, by the nodes that they must
//! have, by a formula, and by where they may have `xsi:type`.

use combspec::{Bounds, SizeFunction};
use edtd::CountOptions;
use tree_core::automata::ForestDfa;
use tree_core::{ErrorKind, LimitError};

use super::formula::WhereArgs;
use super::loaded::Language;
use crate::runtime::{Failure, Result};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Shape (a number, or a function of the size such as 2*log2(n))")]
pub(crate) struct ShapeArgs {
    /// The most edges from the root to a leaf
    #[arg(long, value_name = "H")]
    max_height: Option<SizeFunction>,
    /// The most children of a node
    #[arg(long, value_name = "W")]
    max_width: Option<SizeFunction>,
    /// The largest Strahler number
    #[arg(long, value_name = "M")]
    max_strahler: Option<SizeFunction>,
}

impl ShapeArgs {
    /// The options that count or list the trees within these bounds.
    pub(crate) fn counting(&self, fixed_order: bool) -> CountOptions {
        CountOptions::default().with_bounds(self.bounds()).with_fixed_order(fixed_order)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::default();
        if let Some(height) = &self.max_height {
            bounds = bounds.with_max_height(height.clone());
        }
        if let Some(width) = &self.max_width {
            bounds = bounds.with_max_width(width.clone());
        }
        if let Some(strahler) = &self.max_strahler {
            bounds = bounds.with_max_strahler(strahler.clone());
        }
        bounds
    }
}

/// The failure for `error`. If a large interleave caused it, it names the flag that gets round that.
pub(crate) fn suggest_fixed_order(error: LimitError) -> Failure {
    if error.kind() == ErrorKind::Interleave {
        Failure::from(error).with_help("--fixed-order takes the written order only")
    } else {
        error.into()
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Which members")]
pub(crate) struct SubsetArgs {
    /// Only the members that have a node NAME
    #[arg(long, value_name = "NAME")]
    pub(crate) require: Vec<String>,
    #[command(flatten)]
    pub(crate) formula: WhereArgs,
    #[command(flatten)]
    pub(crate) xsi_type: XsiTypeArgs,
}

impl SubsetArgs {
    /// `options`, for only the trees of `language` that have the required nodes and pass `filter`.
    pub(crate) fn requiring(
        &self,
        mut options: CountOptions,
        language: &Language,
        filter: Option<&ForestDfa>,
    ) -> Result<CountOptions> {
        if let Some(automaton) = filter {
            options = options.with_filter(automaton.clone());
        }
        for name in &self.require {
            options = options.with_required(language.labels_called(name)?);
        }
        Ok(options)
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct XsiTypeArgs {
    /// Where the elements of an XSD may have xsi:type
    #[arg(long, value_name = "WHERE", default_value = "all")]
    xsi_type: XsiType,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum XsiType {
    /// Only where the declared type is abstract
    Needed,
    /// Wherever a named complex type derives from the declared one
    All,
}

impl XsiTypeArgs {
    /// Narrows an XSD as the flag says. Any other language stays as it is.
    pub(crate) fn apply(&self, language: Language) -> Language {
        match (self.xsi_type, language) {
            (XsiType::Needed, Language::Xml(schema)) => {
                Language::Xml(schema.with_needed_xsi_types())
            }
            (_, language) => language,
        }
    }
}
