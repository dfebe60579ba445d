//! The smallest word or tree on which an automaton accepts some marking.
//!
//! The search is Knuth's generalisation of Dijkstra's algorithm. States are settled in the order of
//! the smallest forests that reach them, and each is then combined with those settled before it. On
//! words, where nothing is below a letter, that is a breadth-first search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::{Alphabet, Context, Event, Forest, ForestBuilder, Label, Limit, LimitError};

use crate::automaton::Automaton;
use crate::automaton::diagram::Diagram;
use crate::automaton::letters::Class;
use crate::automaton::machine::{Sources, State};
use crate::logic::Domain;

/// The label of the nodes that have none of the query's.
const OTHER_LABEL: &str = "other";
/// Sizes stop growing here, so that they stay below [`UNREACHED`].
const LARGEST_SIZE: u64 = u64::MAX / 4;
const UNREACHED: u64 = u64::MAX;

/// The first node of a forest, and the states of the two forests that hang from it.
#[derive(Clone, Copy)]
struct FirstNode {
    /// The number of its label among the automaton's letters.
    label: usize,
    sources: Sources,
}

struct Search<'a> {
    automaton: &'a Automaton,
    /// The classes that nodes may have.
    classes: Vec<Class>,
    /// By state: the fewest nodes that are known to reach it.
    sizes: Vec<u64>,
    /// By state: how that forest begins. The start state has the empty one.
    first_nodes: Vec<Option<FirstNode>>,
    /// By fork: the least size with which its leaves were reached. Transitions share forks.
    fork_sizes: Vec<u64>,
    waiting: BinaryHeap<Reverse<(u64, State)>>,
    settled: Vec<State>,
}

impl<'a> Search<'a> {
    /// `is_usable` tells whether a node can have a label.
    fn new(automaton: &'a Automaton, is_usable: impl Fn(&str) -> bool) -> Self {
        // The first class that fits is taken, so a node has a named label only where it matters.
        let mut classes = vec![Class::of_label(automaton.letters.labels.len())];
        for name in automaton.labels().filter(|name| is_usable(name)) {
            classes.push(automaton.letters.class(name));
        }
        let mut sizes = vec![UNREACHED; automaton.state_count()];
        sizes[State::START.index()] = 0;
        Self {
            automaton,
            classes,
            sizes,
            first_nodes: vec![None; automaton.state_count()],
            fork_sizes: vec![UNREACHED; automaton.machine.diagrams.len()],
            waiting: BinaryHeap::from([Reverse((0, State::START))]),
            settled: Vec::new(),
        }
    }

    /// The next state in the order of their smallest forests.
    fn settle(&mut self) -> Option<State> {
        let state = loop {
            let Reverse((size, state)) = self.waiting.pop()?;
            if size == self.sizes[state.index()] {
                break state;
            }
        };
        self.settled.push(state);
        if self.automaton.domain() == Domain::Words {
            self.relax(Sources { below: State::START, beside: state });
            return Some(state);
        }
        for position in 0..self.settled.len() {
            let other = self.settled[position];
            self.relax(Sources { below: state, beside: other });
            self.relax(Sources { below: other, beside: state });
        }
        Some(state)
    }

    /// Tries each node on top of the smallest forests of `sources`.
    fn relax(&mut self, sources: Sources) {
        let size = 1 + self.sizes[sources.below.index()] + self.sizes[sources.beside.index()];
        for position in 0..self.classes.len() {
            let class = &self.classes[position];
            let node = FirstNode { label: class.label, sources };
            self.reach(self.automaton.transition(class, sources), size.min(LARGEST_SIZE), node);
        }
    }

    /// Offers a forest of `size` nodes to each leaf of `diagram`. It recurses once for a variable.
    fn reach(&mut self, diagram: Diagram, size: u64, node: FirstNode) {
        if let Some(target) = diagram.value().map(State) {
            if size < self.sizes[target.index()] {
                self.sizes[target.index()] = size;
                self.first_nodes[target.index()] = Some(node);
                self.waiting.push(Reverse((size, target)));
            }
        } else if size < self.fork_sizes[diagram.index()] {
            self.fork_sizes[diagram.index()] = size;
            let diagrams = &self.automaton.machine.diagrams;
            for branch in diagrams.branches(diagram, diagrams.top(diagram)) {
                self.reach(branch, size, node);
            }
        }
    }

    /// The root of a smallest accepted tree. Nothing is beside it.
    fn accepted_root(&mut self) -> Option<FirstNode> {
        let machine = &self.automaton.machine;
        let can_accept = machine.diagrams.reaching(|state| machine.accepts(State(state)));
        loop {
            let sources = Sources { below: self.settle()?, beside: State::START };
            for class in &self.classes {
                if can_accept(self.automaton.transition(class, sources)) {
                    return Some(FirstNode { label: class.label, sources });
                }
            }
        }
    }
}

/// A smallest tree, which remembers its names.
pub(super) fn smallest_tree(
    automaton: &Automaton,
    context: &Context,
) -> Result<Option<Forest>, LimitError> {
    let mut search = Search::new(automaton, |_| true);
    let Some(root) = search.accepted_root() else { return Ok(None) };
    let size = 1 + search.sizes[root.sources.below.index()];
    let allowed = context.limit(Limit::Size).min(u64::from(u32::MAX) - 1);
    if size > allowed {
        return Err(LimitError::new(Limit::Size, allowed, "the smallest tree"));
    }

    let mut tree = ForestBuilder::new();
    let mut pending = vec![Event::Open(Some(root))];
    while let Some(event) = pending.pop() {
        match event {
            Event::Open(Some(FirstNode { label, sources })) => {
                tree.open(Label::new(label));
                pending.push(Event::Open(search.first_nodes[sources.beside.index()]));
                pending.push(Event::Close);
                pending.push(Event::Open(search.first_nodes[sources.below.index()]));
            }
            Event::Open(None) => {}
            Event::Close => {
                tree.close();
            }
        }
    }
    let mut alphabet = Alphabet::from_iter(automaton.labels());
    let mut other = OTHER_LABEL.to_owned();
    let mut number = 1;
    while alphabet.get(&other).is_some() {
        number += 1;
        other = format!("{OTHER_LABEL}{number}");
    }
    alphabet.intern(&other);
    Ok(Some(tree.finish().with_names(&alphabet)))
}

/// A shortest word. It is shorter than the automaton has states.
pub(super) fn smallest_word(automaton: &Automaton) -> Option<String> {
    let mut search = Search::new(automaton, |name| name.chars().count() == 1);
    let mut state = search.settle()?;
    while !automaton.machine.accepts(state) {
        state = search.settle()?;
    }
    let labels = &automaton.letters.labels;
    let other = ('a'..=char::MAX).map(String::from).find(|letter| !labels.contains(letter))?;
    // What is beside a letter is what comes before it.
    let mut backwards = Vec::new();
    while let Some(FirstNode { label, sources }) = search.first_nodes[state.index()] {
        backwards.push(labels.get_index(label).unwrap_or(&other).as_str());
        state = sources.beside;
    }
    Some(backwards.into_iter().rev().collect())
}
