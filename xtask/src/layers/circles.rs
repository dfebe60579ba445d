//! Circles of imports between sibling modules.
//!
//! An import counts for the two children of the innermost module that holds both its ends, so a
//! folder answers for all that is in it. Imports between a module and its ancestors do not count.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::modules::Modules;

/// For each module, by its full name, the siblings that it imports from.
type Graph = BTreeMap<String, BTreeSet<String>>;

/// A shortest circle through each module that is on one, each once, as `a -> b -> a`.
pub(super) fn circles(modules: &Modules) -> BTreeSet<String> {
    let graph = sibling_graph(modules);
    let mut circles = BTreeSet::new();
    for module in graph.keys() {
        let Some(mut circle) = shortest_circle(&graph, module) else { continue };
        // Starting at its least module, a circle has one spelling.
        let least = (0..circle.len()).min_by_key(|&index| circle[index]).unwrap_or(0);
        circle.rotate_left(least);
        circle.push(circle[0]);
        circles.insert(circle.join(" -> "));
    }
    circles
}

fn sibling_graph(modules: &Modules) -> Graph {
    let mut graph = Graph::new();
    for (importer, definer) in modules.dependencies() {
        if let Some(fork) = importer.iter().zip(&definer).position(|(a, b)| a != b) {
            let siblings = graph.entry(importer[..=fork].join("::")).or_default();
            siblings.insert(definer[..=fork].join("::"));
        }
    }
    graph
}

/// A breadth-first search from `start` back to it.
fn shortest_circle<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut paths = VecDeque::from([vec![start]]);
    while let Some(path) = paths.pop_front() {
        let Some(successors) = graph.get(path[path.len() - 1]) else { continue };
        for next in successors {
            if next == start {
                return Some(path);
            }
            if seen.insert(next) {
                let mut longer = path.clone();
                longer.push(next);
                paths.push_back(longer);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circles_in(source: &str) -> Vec<String> {
        let mut modules = Modules::default();
        modules.add(Vec::new(), &syn::parse_file(source).unwrap().items, "".as_ref()).unwrap();
        circles(&modules).into_iter().collect()
    }

    #[test]
    fn a_circle_is_found_through_reexports_and_folders() {
        let source = "pub use a::A as Renamed;
            mod a { pub use inner::A; mod inner { use crate::b::{self, B}; } }
            mod b { use super::c::*; }
            mod c { use crate::Renamed; }";
        assert_eq!(circles_in(source), ["a -> b -> c -> a"]);
        let nested = "mod p { mod a { use super::b::B; } mod b { use crate::p::a::A; } }";
        assert_eq!(circles_in(nested), ["p::a -> p::b -> p::a"]);
    }

    #[test]
    fn parents_tests_and_other_crates_make_no_circle() {
        let source = "pub use a::A; pub use other::a::Foreign; struct Own;
            mod a { use crate::b::B; }
            mod b { use crate::{Own, Foreign}; use a::X; #[cfg(test)] mod tests { use crate::A; } }";
        assert!(circles_in(source).is_empty());
    }
}
