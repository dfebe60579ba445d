//! The alternatives of a union, as the recursive method chooses among them.
//!
//! Alternatives with one generating function are grouped. One weighted choice picks the group, and a
//! uniform one the alternative, so a union of a thousand letters costs no more than one of two.

use std::cmp::Ordering;

use tree_core::IndexMap;

use super::table::Table;
use crate::Class;
use crate::number::Dyadic;
use crate::sample::problem::Problem;
use crate::series::Powers;
use crate::series::Term;

/// Alternatives with one generating function, which are therefore equally likely.
#[derive(Clone, Debug)]
pub(super) struct Group {
    /// The sum of the alternatives' terms.
    pub(super) term: Term,
    /// What turns the entry of the term's series into a share of the union's entry.
    pub(super) multiplier: f64,
    pub(super) alternatives: Vec<Class>,
}

/// The groups of `union`, the likeliest first, so that a search through them ends early.
pub(super) fn groups(
    Problem { spec, system, .. }: &Problem,
    union: Class,
    table: &Table,
    powers: &mut Powers,
) -> Vec<Group> {
    let mut groups = IndexMap::<_, Group>::default();
    for alternative in spec.rule(union).shape.parts() {
        let term = system.term(spec, union, alternative);
        let mut factor = Vec::new();
        term.factor.write_key(&mut factor);
        let group = groups.entry((term.series, term.shift, factor)).or_insert_with(|| Group {
            term: Term { factor: Dyadic::default(), ..term },
            multiplier: 0.0,
            alternatives: Vec::new(),
        });
        group.term.factor += &term.factor;
        group.alternatives.push(alternative);
    }
    let whole = system.class(union);
    let mut groups: Vec<Group> = groups.into_values().collect();
    for group in &mut groups {
        let multiplier = powers.multiplier(&group.term) / whole.factor.rounded();
        group.multiplier = table.rescale(multiplier, group.term.series, whole.series);
    }
    groups.sort_by(|a, b| b.multiplier.partial_cmp(&a.multiplier).unwrap_or(Ordering::Equal));
    groups
}
