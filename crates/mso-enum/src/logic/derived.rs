//! What the relations without a definition mean in the structure that a transduction defines.
//!
//! A structure is given by a few *basic* relations, and all others follow from those: a leaf is a
//! node without a child. Taking `leaf` over from the source would be wrong once children have been
//! dropped. So each derived relation has a formula here, which speaks of the defined structure and
//! is translated like the query itself. Which relations are basic depends on which are defined.

use tree_core::{Context, Source};

use super::formula::{Formula, Query};
use super::relation::{CHILD_IF_ANY, Comparison, Relation};
use super::variable::Variable;

/// In the formulas below, the order in which siblings stand. It is only asked of siblings.
const SIBLING_ORDER: &str = "sibling order";

/// The formula of a degree is linear in its bound, so past this the atom is refused.
const MAX_DEGREE: u32 = 1 << 12;

/// What an atom without a definition stands for.
pub(super) enum Meaning {
    /// This relation of the source, on the same variables.
    Source(Relation),
    /// This query on the defined structure.
    Derived(Query),
}

/// What the meanings depend on.
pub(super) struct Signature<'a> {
    /// The relations that have a definition.
    pub(super) defined: Vec<&'a Relation>,
    /// Whether the domain is known to be all of the source.
    pub(super) keeps_all_nodes: bool,
}

fn derived(text: &str) -> Meaning {
    let source = Source::new("the definition of a derived relation", text);
    let query = Query::parse(&source, &Context::default());
    Meaning::Derived(query.expect("the formulas of this module are well formed"))
}

/// The body of the transitive closure of `step`, from `x` to `y`: each set that has the successors
/// of `x` and of its own members has `y`.
fn closure(step: &str) -> String {
    format!(
        "forall Z. (forall u. {step}(x, u) -> u in Z) and (forall u, v. u in Z and {step}(u, v) -> v in Z) -> y in Z"
    )
}

impl Signature<'_> {
    fn defines(&self, relation: Relation) -> bool {
        self.defined.contains(&&relation)
    }

    fn defines_forest(&self) -> bool {
        self.defines(Relation::Child)
            || self.defines(Relation::Descendant)
            || self.defines(Relation::FirstChild)
    }

    fn defines_word(&self) -> bool {
        self.defines(Relation::Before) || self.defines(Relation::Successor)
    }

    fn changes_order(&self) -> bool {
        !self.keeps_all_nodes
            || self.defines_forest()
            || self.defines(Relation::NextSibling)
            || self.defines_word()
    }

    /// Whether the edges are other than those of the source.
    fn defines_graph(&self) -> bool {
        self.defines(Relation::Adjacent)
            || self.defines(Relation::Arc)
            || self.defines(Relation::Incident)
    }

    /// The meaning of `relation`, which has no definition. `is_on_edges` tells whether its first
    /// argument holds edges.
    pub(super) fn meaning(&self, relation: &Relation, is_on_edges: bool) -> Meaning {
        let changed = self.ordered(relation).or_else(|| self.of_graph(relation, is_on_edges));
        changed.unwrap_or_else(|| Meaning::Source(relation.clone()))
    }

    /// The meaning of a relation of words or forests, unless it is the source's.
    fn ordered(&self, relation: &Relation) -> Option<Meaning> {
        if !self.changes_order() {
            return None;
        }
        let meaning = match relation {
            Relation::Child if self.defines(Relation::Descendant) => derived(
                "query(x, y) = descendant(x, y) and not exists z. descendant(x, z) and descendant(z, y)",
            ),
            Relation::Child if self.defines(Relation::FirstChild) => derived(&format!(
                "pred later(x, y) = {};
                 query(x, y) = exists z. first_child(x, z) and (z = y or later(z, y))",
                closure("next_sibling")
            )),
            Relation::Named(name) if name == CHILD_IF_ANY && self.defines_forest() => derived("query(x, y) = child(x, y)"),
            // An order that is defined by itself owes nothing to the source's children.
            Relation::Named(name) if name == CHILD_IF_ANY && self.defines_word() => derived("query(x, y) = false"),
            Relation::Root => derived("query(x) = not exists y. child(y, x)"),
            Relation::Leaf => derived("query(x) = not exists y. child(x, y)"),
            Relation::Descendant => derived(&format!("query(x, y) = {}", closure("child"))),
            Relation::FirstChild => derived(&format!(
                "query(x, y) = child(x, y) and not exists z. child(x, z) and {SIBLING_ORDER:?}(z, y)"
            )),
            // A forest that is given by its first children needs this relation as a basic one.
            Relation::NextSibling if self.has_source_siblings() => return None,
            Relation::NextSibling => derived(&format!(
                "pred later(x, y) = {SIBLING_ORDER:?}(x, y) and forall p. child(p, x) <-> child(p, y);
                 query(x, y) = later(x, y) and not exists z. later(x, z) and later(z, y)"
            )),
            Relation::Before if self.defines(Relation::Successor) => derived(&format!("query(x, y) = {}", closure("succ"))),
            // Document order. The letters of a word are siblings without children.
            Relation::Before => derived(&format!(
                "pred above(x, y) = {};
                 pred later(x, y) = {SIBLING_ORDER:?}(x, y)
                     and forall p. {CHILD_IF_ANY:?}(p, x) <-> {CHILD_IF_ANY:?}(p, y);
                 query(x, y) = above(x, y)
                     or exists u. (u = x or above(u, x)) and exists v. later(u, v) and (v = y or above(v, y))",
                closure(&format!("{CHILD_IF_ANY:?}"))
            )),
            Relation::Successor => derived("query(x, y) = x < y and not exists z. x < z and z < y"),
            Relation::Named(name) if name == SIBLING_ORDER => self.sibling_order(),
            _ => return None,
        };
        Some(meaning)
    }

    fn has_source_siblings(&self) -> bool {
        self.defines(Relation::FirstChild)
            && !self.defines(Relation::Child)
            && !self.defines(Relation::Descendant)
    }

    fn sibling_order(&self) -> Meaning {
        if self.defines(Relation::NextSibling) || self.has_source_siblings() {
            derived(&format!("query(x, y) = {}", closure("next_sibling")))
        } else if self.defines(Relation::Before) || self.defines(Relation::Successor) {
            derived("query(x, y) = x < y")
        } else {
            Meaning::Source(Relation::Before)
        }
    }

    /// The meaning of a relation of graphs, unless it is the source's.
    fn of_graph(&self, relation: &Relation, is_on_edges: bool) -> Option<Meaning> {
        let has_own_ends = self.defines(Relation::Incident);
        // Even without a definition, a hyperedge can lose some of its ends.
        let changes_ends = has_own_ends || !self.keeps_all_nodes;
        let meaning = match relation {
            Relation::Adjacent if self.defines(Relation::Arc) => derived("query(x, y) = arc(x, y) or arc(y, x)"),
            Relation::Adjacent if has_own_ends => derived(
                "query(x, y) = exists e: edge. inc(e, x) and inc(e, y) and (x != y or forall z. inc(e, z) -> z = x)",
            ),
            Relation::Arc if self.defines_graph() => derived("query(x, y) = adj(x, y)"),
            // A set is connected if no cut has members on both sides and no edge across.
            Relation::Connected if !is_on_edges && self.defines_graph() => derived(
                "query(X) = not exists S. S sub X and (exists u. u in S) and (exists u. u in X and not u in S)
                     and forall u, v. u in S and v in X and adj(u, v) -> v in S",
            ),
            Relation::Connected if is_on_edges && changes_ends => derived(
                "pred inside(e: edge, S) = exists u. inc(e, u) and u in S;
                 pred outside(e: edge, S) = exists u. inc(e, u) and not u in S;
                 query(F: edges) = not exists S. (exists e: edge. e in F and inside(e, S))
                     and (exists e: edge. e in F and outside(e, S))
                     and not exists e: edge. e in F and inside(e, S) and outside(e, S)",
            ),
            // Ends that are defined by `inc` have no order.
            Relation::Source | Relation::Target if has_own_ends => derived("query(e: edge, v) = inc(e, v)"),
            Relation::Named(name) if has_own_ends && is_on_edges && (name == "source" || name == "target") => {
                derived("query(e: edge, v) = inc(e, v)")
            }
            Relation::Acyclic if changes_ends => acyclic(),
            Relation::Named(name) if name == HAS_NO_LOOP && has_own_ends => derived(
                "query(F: edges) = forall e: edge. e in F -> exists u, v. u != v and inc(e, u) and inc(e, v)",
            ),
            Relation::Named(name) if name == HAS_NO_LOOP => Meaning::Source(Relation::Acyclic),
            Relation::Degree(comparison, bound) if has_own_ends => degree(*comparison, *bound),
            _ => return None,
        };
        Some(meaning)
    }
}

/// In [`acyclic`], that the one edge of a set is no loop.
const HAS_NO_LOOP: &str = "has no loop";

/// A cycle is a loop, or a set of edges of which each shares two of its ends with the others.
fn acyclic() -> Meaning {
    derived(&format!(
        "pred shared(u, C: edges) = degree(u, C) >= 2;
         query(F: edges) = (forall C: edges. C sub F and card(C) = 1 -> {HAS_NO_LOOP:?}(C))
             and not exists C: edges. C sub F and card(C) >= 1 and forall e: edge. e in C ->
                 exists u. inc(e, u) and shared(u, C) and exists v. u != v and inc(e, v) and shared(v, C)"
    ))
}

/// The degree of `x` in `F` is the size of the set `A` of its edges there, plus that of the set `L`
/// of the loops among them.
fn degree(comparison: Comparison, bound: u32) -> Meaning {
    if bound > MAX_DEGREE {
        let name = format!("degree past {MAX_DEGREE} under a definition of inc");
        return Meaning::Source(Relation::Named(name));
    }
    let has = |set, size| Formula::atom(Relation::Cardinality(Comparison::AtLeast, size), [set]);
    let at_least = |degree: u32| {
        let with_loops = |loops| Formula::all([has("L", loops), has("A", degree - loops)]);
        Formula::any((0..=degree / 2).map(with_loops))
    };
    let compares = match comparison {
        Comparison::AtLeast => at_least(bound),
        Comparison::AtMost => !at_least(bound + 1),
        Comparison::Exactly => Formula::all([at_least(bound), !at_least(bound + 1)]),
    };
    let has_edge = |set| Formula::atom(Relation::Member, ["e", set]);
    let has_end = |end| Formula::atom(Relation::Incident, ["e", end]);
    let is_loop =
        Formula::forall("y", has_end("y").implies(Formula::atom(Relation::Equal, ["x", "y"])));
    let members = Formula::all([
        has_edge("A").iff(Formula::all([has_edge("F"), has_end("x")])),
        has_edge("L").iff(Formula::all([has_edge("A"), is_loop])),
    ]);
    let body = Formula::all([Formula::forall(Variable::of_edges("e"), members), compares]);
    let formula =
        Formula::exists(Variable::of_edges("A"), Formula::exists(Variable::of_edges("L"), body));
    Meaning::Derived(Query::new([Variable::from("x"), Variable::of_edges("F")], formula))
}
