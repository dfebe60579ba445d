//! The figures of `inspect --html`: counts by size, and the shares of the names under two laws.

use edtd::{BigUint, CountOptions, Edtd};
use tree_core::{Context, ErrorKind, HashSet};

use crate::language::Language;
use crate::output::Style;
use crate::runtime::flag_values::Sizes;
use crate::runtime::{Result, Session};
use crate::sampling::{Basis, Trials};

/// A part that fails does not take the others with it, so each has a result of its own.
pub(super) struct Profile {
    pub(super) sizes: Sizes,
    pub(super) counts: Result<Counts>,
    /// The element names that some document has, in the order of the frequencies of the trials.
    pub(super) names: Vec<String>,
    pub(super) uniform: Result<Trials>,
    pub(super) balanced: Result<Trials>,
}

pub(super) struct Counts {
    /// The number of structures of each of the profile's sizes.
    pub(super) by_size: Vec<BigUint>,
    /// Whether an interleave was counted in its written order alone.
    pub(super) are_lower_bounds: bool,
}

impl Profile {
    /// Without `sizes`, it takes those at which `sample` draws. An empty language has no profile.
    pub(super) fn of(
        language: &Language,
        sizes: Option<Sizes>,
        session: &Session,
    ) -> Result<Option<Self>> {
        let edtd = language.edtd("--html")?;
        let Some(smallest) = edtd.smallest_size() else { return Ok(None) };
        let sizes = sizes.unwrap_or_else(|| tree_core::default_sizes(smallest).into());
        let writer = language.writer(Style::XML, session)?;
        let useless: HashSet<_> = edtd.useless_types().into_iter().collect();
        let mut types_by_name = language.types_by_name();
        types_by_name.retain(|types| types.iter().any(|ty| !useless.contains(ty)));
        let mut names = Vec::new();
        for types in &types_by_name {
            names.push(language.name_of(types[0])?.to_owned());
        }
        let trials =
            |basis| Trials::run(language, writer.as_ref(), &basis, sizes, &types_by_name, session);
        Ok(Some(Self {
            sizes,
            counts: count(edtd, sizes, &session.context),
            names,
            uniform: trials(Basis::Uniform { is_chosen: true }),
            balanced: trials(Basis::Balanced),
        }))
    }
}

fn count(edtd: &Edtd, sizes: Sizes, context: &Context) -> Result<Counts> {
    match edtd.counts_in(sizes.range(), &CountOptions::default(), context) {
        Ok(by_size) => Ok(Counts { by_size, are_lower_bounds: false }),
        Err(error) if error.kind() == ErrorKind::Interleave => {
            let in_written_order = CountOptions::default().with_fixed_order(true);
            let by_size = edtd.counts_in(sizes.range(), &in_written_order, context)?;
            Ok(Counts { by_size, are_lower_bounds: true })
        }
        Err(error) => Err(error.into()),
    }
}
