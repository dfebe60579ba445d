//! Which relations a structure has, and the sorts of their arguments.

use tree_core::InputError;

use super::formula::Origin;
use super::plan::Slot;
use super::relation::Relation;
use super::structure::{Domain, Structure};
use super::variable::Variable;

/// What a variable ranges over.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sort {
    is_set: bool,
    is_edge: bool,
}

const NODE: Sort = Sort { is_set: false, is_edge: false };
const EDGE: Sort = Sort { is_set: false, is_edge: true };
const EDGES: Sort = Sort { is_set: true, is_edge: true };

impl Sort {
    fn of(slot: &Slot) -> Self {
        Self { is_set: slot.is_set, is_edge: slot.is_edge }
    }

    /// Its name in a message, which speaks of vertices only where it also speaks of edges.
    fn description(self, mentions_edges: bool) -> &'static str {
        match self {
            NODE if !mentions_edges => "a node",
            _ if !mentions_edges => "a set",
            NODE => "a vertex",
            EDGE => "an edge",
            EDGES => "a set of edges",
            _ => "a set of vertices",
        }
    }
}

/// Checks that `structure` has `relation`, and that it applies to `slots`.
pub(super) fn check_atom(
    relation: &Relation,
    slots: &[Slot],
    structure: Structure,
    origin: &Origin,
) -> Result<(), InputError> {
    use Relation::*;
    // Some relations apply to vertices and to edges alike. The first argument decides.
    let first = slots.first().map_or(NODE, Sort::of);
    let element = Sort { is_set: false, ..first };
    let set = Sort { is_set: true, ..first };
    let is_graph = structure == Structure::Graph;
    let is_word = structure == Structure::Ordered(Domain::Words);
    let refuse = |message: &str| Err(origin.error(message));
    let sorts: &[Sort] = match relation {
        Named(name) => return refuse(&format!("there is no predicate `{name}`")),
        Remainder(0, _) => return refuse("the modulus must not be 0"),

        Equal => &[first, first],
        Member => &[element, set],
        Subset => &[set, set],
        Cardinality(..) | Remainder(..) => &[set],
        Test(_) => &[element],

        Adjacent | Arc | Incident | Connected | Acyclic | Degree(..) | Source | Target
        | Weight(..) | Sum(_) | Holds(_)
            if !is_graph =>
        {
            return refuse("this is about graphs, and the input is a word or a forest");
        }
        Adjacent | Arc => &[NODE, NODE],
        Incident | Source | Target => &[EDGE, NODE],
        Connected | Weight(..) | Sum(_) => &[set],
        Holds(_) => &vec![NODE; slots.len().max(1)],
        Acyclic => &[EDGES],
        Degree(..) => &[NODE, EDGES],

        _ if is_graph => {
            return refuse("this is about words or trees; graphs have `adj`, `arc` and `inc`");
        }
        Successor if !is_word => {
            return refuse("`succ` is about words; trees have `next_sibling`, `child` and `<`");
        }
        Before | Successor => &[NODE, NODE],

        _ if is_word => return refuse("this is about trees; words have `succ` and `<`"),
        Root | Leaf => &[NODE],
        Child | FirstChild | NextSibling | Descendant => &[NODE, NODE],
    };
    check(slots, sorts, origin)
}

/// Checks the arguments of a predicate. A parameter that is not declared to hold edges holds
/// whichever its argument does.
pub(super) fn check_call(
    parameters: &[Variable],
    slots: &[Slot],
    origin: &Origin,
) -> Result<(), InputError> {
    let mut sorts = Vec::new();
    for (index, parameter) in parameters.iter().enumerate() {
        let is_given_edges = slots.get(index).is_some_and(|slot| slot.is_edge);
        sorts.push(Sort {
            is_set: parameter.is_set(),
            is_edge: parameter.is_edge() || is_given_edges,
        });
    }
    check(slots, &sorts, origin)
}

fn check(slots: &[Slot], sorts: &[Sort], origin: &Origin) -> Result<(), InputError> {
    if slots.iter().map(Sort::of).eq(sorts.iter().copied()) {
        return Ok(());
    }
    let mentions_edges =
        sorts.iter().any(|sort| sort.is_edge) || slots.iter().any(|slot| slot.is_edge);
    let mut wanted: Vec<_> = sorts.iter().map(|sort| sort.description(mentions_edges)).collect();
    if wanted.is_empty() {
        wanted.push("no variable");
    }
    let help = if mentions_edges {
        "edges are declared as `e: edge` and `F: edges`"
    } else {
        "the name of a set begins with a capital"
    };
    Err(origin.error(format!("this takes {}", wanted.join(" and "))).with_help(help))
}
