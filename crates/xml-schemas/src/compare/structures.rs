//! How the element structures of two versions relate, and how similar they are.
//!
//! A verdict rests on this only under bounds or a filter, through [`Structures::drop_unshown`].

use edtd::{Edtd, Relation, Similarity, TypeId, Validator};
use tree_core::{Context, Error, Forest, Limit, LimitError};

use super::change::Change;
use super::changes::Difference;
use super::side::Side;
use super::witness::Witness;
use super::{CompareOptions, Documents, Scope, Version, changes};
use crate::names::split;
use crate::schema::Schema;

/// What [`Scope::Affordable`] lets the relation and the similarity take, which is meant to be a second or two.
const AFFORDABLE_STATES: u64 = 60_000;
const AFFORDABLE_MEMORY: u64 = 400 << 20;
const AFFORDABLE_WORK: u64 = 1_000_000_000;
/// The structures of two versions that are the same are counted only up to this many types.
const AFFORDABLE_SAME_TYPES: usize = 200;

/// An element structure, written as a term in two ways.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) with_namespaces: String,
    pub(super) with_local_names: String,
}

/// What is known of the element structures of both versions.
#[derive(Clone, Debug)]
pub(super) struct Structures {
    pub(super) relation: Result<Relation, LimitError>,
    /// By [`Documents`]: a structure that only that version has.
    pub(super) terms: [Option<Term>; 2],
    /// The same, typed by that version.
    pub(super) trees: [Option<Forest<TypeId>>; 2],
    pub(super) similarity: Result<Vec<Similarity>, LimitError>,
}

impl Structures {
    pub(super) fn of_versions(
        versions: [Version<'_>; 2],
        are_same: bool,
        options: &CompareOptions,
        context: &Context,
    ) -> Result<Self, Error> {
        let types = versions[0].edtd().type_count();
        if are_same && options.scope == Scope::Affordable && types > AFFORDABLE_SAME_TYPES {
            let limit = LimitError::new(
                Limit::States,
                AFFORDABLE_SAME_TYPES as u64,
                "counting the structures",
            );
            return Ok(Self { relation: Ok(Relation::Equal), ..Self::unknown(limit) });
        }
        match Side::both(versions, options, context) {
            Ok(sides) => Ok(Self::new(&sides, options, context)),
            Err(Error::Limit(limit)) => Ok(Self::unknown(limit)),
            Err(error) => Err(error),
        }
    }

    pub(super) fn new(sides: &[Side; 2], options: &CompareOptions, context: &Context) -> Self {
        let mut modest = context.clone();
        for (limit, most) in [
            (Limit::States, AFFORDABLE_STATES),
            (Limit::Memory, AFFORDABLE_MEMORY),
            (Limit::Work, AFFORDABLE_WORK),
        ] {
            modest = modest.with_limit(limit, context.limit(limit).min(most));
        }
        let limits = if options.scope == Scope::Affordable { &modest } else { context };
        match edtd::Comparison::new(
            &sides[0].edtd,
            &sides[1].edtd,
            options.max_size,
            &options.counting,
            limits,
        ) {
            Ok(comparison) => Self {
                relation: Ok(comparison.relation()),
                terms: terms(sides, [comparison.only_first(), comparison.only_second()]),
                trees: [comparison.only_first().cloned(), comparison.only_second().cloned()],
                similarity: comparison.similarity(limits),
            },
            Err(limit) if options.counting.bounds().is_none() && options.filter.is_none() => {
                Self::by_simulation(sides, limit, context)
            }
            Err(limit) => Self::unknown(limit),
        }
    }

    /// Drops the changes in children that no document within the bounds and the filter shows.
    ///
    /// That needs two proofs: that no such structure of any size is lost, and that those changes hide no other
    /// fault. If no lost structure was found but a proof is missing, the changes become undecided. A change
    /// always stays as it is if its witness `is_within` the bounds and the filter.
    pub(super) fn drop_unshown(
        &self,
        difference: &mut Difference,
        options: &CompareOptions,
        is_within: impl Fn(Documents, &Witness) -> bool,
    ) {
        if !difference.is_structure_exact || self.relation.is_err() {
            return;
        }
        // Bounds that follow the size are searched only up to some size.
        let has_all_sizes = options.counting.bounds().is_constant();
        for documents in Documents::BOTH {
            if self.trees[documents as usize].is_some() {
                continue;
            }
            let is_of_children =
                |change: &Change| change.documents == documents && change.rule.is_structural();
            let is_shown = |change: &Change| {
                change.witness.as_ref().is_some_and(|witness| is_within(documents, witness))
            };
            // Such a witness shows that the structures miss a loss, so they prove nothing of the other changes.
            let is_refuted =
                difference.changes.iter().any(|change| is_of_children(change) && is_shown(change));
            if has_all_sizes && !is_refuted && !difference.may_hide_faults[documents as usize] {
                difference.changes.retain(|change| !is_of_children(change));
                continue;
            }
            for change in &mut difference.changes {
                if !is_of_children(change) || is_shown(change) {
                    continue;
                }
                change.witness = None;
                change.message += "; no structure that was compared shows it, but other documents may break by it";
            }
        }
    }

    fn unknown(limit: LimitError) -> Self {
        Self {
            relation: Err(limit.clone()),
            terms: [None, None],
            trees: [None, None],
            similarity: Err(limit),
        }
    }

    /// Where automata are too large, the proof of the verdicts can still tell inclusion. Its witnesses are small, but
    /// may not be the smallest.
    fn by_simulation(sides: &[Side; 2], limit: LimitError, context: &Context) -> Self {
        let Ok(changes) = changes::of_structures(sides, false, context) else {
            return Self::unknown(limit);
        };
        let trees = Documents::BOTH.map(|documents| changes::smallest_tree(&changes, documents));
        let is_within =
            Documents::BOTH.map(|own| changes.iter().all(|change| change.documents != own));
        let relation = match (is_within, trees.map(|tree| tree.is_some())) {
            ([true, true], _) => Ok(Relation::Equal),
            ([true, _], [_, true]) => Ok(Relation::Subset),
            ([_, true], [true, _]) => Ok(Relation::Superset),
            (_, [true, true]) if share_a_smallest_tree(sides, context) => Ok(Relation::Overlap),
            _ => Err(limit.clone()),
        };
        Self {
            relation,
            terms: terms(sides, trees),
            trees: trees.map(|tree| tree.cloned()),
            similarity: Err(limit),
        }
    }
}

/// Whether `witness` is known to be within the shape bounds. `schema` is its version, unless that is a bare structure.
pub(super) fn keeps_bounds(
    witness: &Witness,
    schema: Option<&Schema>,
    options: &CompareOptions,
    context: &Context,
) -> bool {
    if let Some(tree) = &witness.tree {
        return has_bounded_shape(tree, options);
    }
    let Some(schema) = schema else { return false };
    match schema.structure("witness", witness.text.as_bytes(), context) {
        Ok(Some(tree)) => has_bounded_shape(&tree, options),
        _ => false,
    }
}

/// Whether `tree` is within the bounds. One on the Strahler number counts only if all trees of that size meet it.
fn has_bounded_shape<L: Copy>(tree: &Forest<L>, options: &CompareOptions) -> bool {
    let size = tree.len() as u64;
    let shape = options.counting.bounds().at(size).binding(size);
    let height = tree.height().unwrap_or(0) as u64;
    shape.max_height().is_none_or(|most| height <= most)
        && shape.max_width().is_none_or(|most| tree.width() as u64 <= most)
        && shape.max_strahler().is_none()
}

/// Whether a smallest tree of one side is valid for the other, which proves that they overlap.
fn share_a_smallest_tree(sides: &[Side; 2], context: &Context) -> bool {
    [(0, 1), (1, 0)].into_iter().any(|(own, other)| {
        let own = &sides[own].edtd;
        let Ok(Some(tree)) = own.smallest_tree(context) else { return false };
        Validator::new(&sides[other].edtd, context)
            .validate(&own.labelled(&tree), own.alphabet())
            .is_ok()
    })
}

fn terms(sides: &[Side; 2], trees: [Option<&Forest<TypeId>>; 2]) -> [Option<Term>; 2] {
    [0, 1].map(|at| {
        let tree = trees[at]?;
        let whole = &sides[at].own_edtd;
        let local = whole.relabelled(|name| split(name).1.into());
        let written = |edtd: &Edtd| edtd.labelled(tree).display(edtd.alphabet()).to_string();
        Some(Term { with_namespaces: written(whole), with_local_names: written(&local) })
    })
}
