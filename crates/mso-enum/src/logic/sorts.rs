//! Which relations a structure has, and the sorts of their arguments.

use tree_core::InputError;

use super::lower::{Slot, Structure};
use super::{Origin, Relation, Variable};
use crate::Domain;

/// Whether it is a set, and whether it holds edges.
type Sort = (bool, bool);

const NODE: Sort = (false, false);

pub(super) fn check_atom(
    relation: &Relation,
    slots: &[Slot],
    structure: Structure,
    origin: &Origin,
) -> Result<(), InputError> {
    use Relation::*;
    let (is_set, is_edge) = slots.first().map_or(NODE, |slot| (slot.is_set, slot.is_edge));
    let (one, set, edges) = ((false, is_edge), (true, is_edge), (true, true));
    let is_graph = structure == Structure::Graph;
    let refuse = |message: &str| Err(origin.error(message));
    let sorts: &[Sort] = match relation {
        Named(name) => return refuse(&format!("there is no predicate `{name}`")),
        Remainder(0, _) => return refuse("the modulus must not be 0"),
        Equal => &[(is_set, is_edge); 2],
        Member => &[one, set],
        Subset => &[set, set],
        Cardinality(..) | Remainder(..) => &[set],
        Test(_) => &[one],
        Adjacent | Arc if is_graph => &[NODE; 2],
        Incident if is_graph => &[(false, true), NODE],
        Connected if is_graph => &[set],
        Acyclic if is_graph => &[edges],
        Degree(..) if is_graph => &[NODE, edges],
        _ if is_graph => {
            return refuse("this is about words or trees; graphs have `adj`, `arc` and `inc`");
        }
        Adjacent | Arc | Incident | Connected | Acyclic | Degree(..) => {
            return refuse("this is about graphs, and the input is a word or a forest");
        }
        Before => &[NODE; 2],
        Successor if structure == Structure::Ordered(Domain::Words) => &[NODE; 2],
        Successor => {
            return refuse("`succ` is about words; trees have `next_sibling`, `child` and `<`");
        }
        _ if structure == Structure::Ordered(Domain::Words) => {
            return refuse("this is about trees; words have `succ` and `<`");
        }
        Root | Leaf => &[NODE],
        _ => &[NODE; 2],
    };
    check(slots, sorts, origin)
}

/// A parameter that is not said to hold edges takes the sort of its argument.
pub(super) fn check_call(
    parameters: &[Variable],
    slots: &[Slot],
    origin: &Origin,
) -> Result<(), InputError> {
    let sort = |(at, parameter): (usize, &Variable)| {
        (parameter.is_set(), parameter.is_edge() || slots.get(at).is_some_and(|slot| slot.is_edge))
    };
    check(slots, &Vec::from_iter(parameters.iter().enumerate().map(sort)), origin)
}

fn check(slots: &[Slot], sorts: &[Sort], origin: &Origin) -> Result<(), InputError> {
    if slots.iter().map(|slot| (slot.is_set, slot.is_edge)).eq(sorts.iter().copied()) {
        return Ok(());
    }
    let has_edges = sorts.iter().any(|sort| sort.1) || slots.iter().any(|slot| slot.is_edge);
    let describe = |sort: &Sort| match (sort, has_edges) {
        ((false, _), false) => "a node",
        ((true, _), false) => "a set",
        ((false, false), true) => "a vertex",
        ((true, false), true) => "a set of vertices",
        ((false, true), true) => "an edge",
        ((true, true), true) => "a set of edges",
    };
    let wanted =
        if sorts.is_empty() { vec!["no variable"] } else { sorts.iter().map(describe).collect() };
    let help = if has_edges {
        "edges are declared as `e: edge` and `F: edges`"
    } else {
        "the name of a set begins with a capital"
    };
    Err(origin.error(format!("this takes {}", wanted.join(" and "))).with_help(help))
}
