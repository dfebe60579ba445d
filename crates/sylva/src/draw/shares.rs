//! Whether targets still hold among the structures that can be made valid.
//!
//! Weights are fitted before any value is written. A structure that then fails its keys is drawn
//! again, which favours the names that help to meet them.

use edtd::{Sampler, TypeId};
use rand_chacha::ChaCha8Rng;
use tree_core::{Forest, HashSet};
use xml_schemas::Writer;

use crate::failure::Result;
use crate::language::Language;
use crate::session::Session;
use crate::values::Target;

/// Trial structures have this many nodes in all.
const TRIAL_NODES: usize = 50_000;
/// A structure that fails is dear, so the trials also end after this many.
const MAX_REFUSALS: usize = 100;
/// A share is off if it misses its target by this part of the target…
const TOLERANCE: f64 = 0.05;
/// …and by this many standard errors of the trials.
const STANDARD_ERRORS: f64 = 3.0;

pub(super) fn warn_of_missed_targets(
    targets: &[Target],
    language: &Language,
    sampler: &Sampler,
    writer: &Writer,
    rng: &mut ChaCha8Rng,
    session: &Session,
) -> Result<()> {
    if targets.is_empty() || !writer.has_constraints() {
        return Ok(());
    }
    let mut accepted = Vec::new();
    let mut refusals = 0;
    let mut nodes = 0;
    while nodes < TRIAL_NODES && refusals < MAX_REFUSALS {
        let tree = sampler.sample(rng)?;
        nodes += tree.len();
        match writer.write(&tree, rng, &mut String::new()) {
            Ok(()) => accepted.push(tree),
            Err(_) => refusals += 1,
        }
    }
    if refusals == 0 || accepted.is_empty() {
        return Ok(());
    }
    for Target { name, share: wanted } in targets {
        let types = language.types_called(name)?.into_iter().collect();
        let Estimate { share, standard_error } = Estimate::new(&accepted, &types);
        let miss = (share - wanted).abs();
        if miss > TOLERANCE * wanted && miss > STANDARD_ERRORS * standard_error {
            session.warn(format_args!(
                "the target is missed: `{name}` makes up about {share:.3} of the nodes, not {wanted}, \
                 because structures that cannot meet the keys and references are drawn again"
            ));
        }
    }
    Ok(())
}

/// The share of some types among the nodes of some trees, as a ratio estimate.
struct Estimate {
    share: f64,
    standard_error: f64,
}

impl Estimate {
    fn new(trees: &[Forest<TypeId>], types: &HashSet<TypeId>) -> Self {
        let count = |tree: &Forest<TypeId>| {
            tree.labels().iter().filter(|ty| types.contains(*ty)).count() as f64
        };
        let nodes: f64 = trees.iter().map(|tree| tree.len() as f64).sum();
        let share = trees.iter().map(count).sum::<f64>() / nodes;
        let mut squares = 0.0;
        for tree in trees {
            let residual = count(tree) - share * tree.len() as f64;
            squares += residual * residual;
        }
        Self { share, standard_error: f64::sqrt(squares) / nodes }
    }
}
