//! Writing strings that match several patterns at once and have an allowed length.
//!
//! The product of the patterns' automata is unrolled into layers, one for each length. A string is a
//! random walk from an accepting node back to the start, with a character for each edge.

use std::sync::LazyLock;

use regex_syntax::hir::ClassUnicode;
use smallvec::{SmallVec, smallvec};
use tree_core::graph::Lists;
use tree_core::{HashMap, IndexMap, IndexSet};

use super::{ACCEPT, Pattern, State, StateId, class};
use crate::value_rng::ValueRng;

/// How far past the shortest string the lengths go when no maximum is near.
const EXTRA_LENGTH: u64 = 40;
/// The largest maximum length that is written as a boundary value.
const LONGEST_BOUNDARY: u64 = 256;
/// Unrolling ends at this many edges, which bounds its memory.
const MAX_EDGES: usize = 4_000_000;
/// Once there is a string it ends at this many, as more would only add lengths.
const ENOUGH_EDGES: usize = MAX_EDGES / 50;
/// How many lengths are usual, from the shortest on.
const USUAL_LENGTHS: usize = 12;
/// One character in this many is a sign or lies beyond ASCII, where its class has such.
const RARE_ODDS: usize = 12;
/// How many characters are taken from a class that has no familiar one.
const FALLBACK_CHARACTERS: usize = 12;

tree_core::id_type! {
    /// A state of a [`Product`].
    struct ProductState;
}

tree_core::id_type! {
    /// A state of a [`Product`] after some number of characters.
    struct Node;
}

tree_core::id_type! {
    /// A [`Palette`] of a product.
    struct PaletteId;
}

/// The start, before any character.
const START: Node = Node::new(0);

/// One state of each pattern.
type StateTuple = SmallVec<[StateId; 4]>;
/// The index of one class of each pattern.
type ClassTuple = SmallVec<[u32; 4]>;

/// The characters of a class that are worth writing.
#[derive(Debug)]
struct Palette {
    /// Never empty; ASCII letters and digits if the class has any.
    usual: Vec<char>,
    rare: Vec<char>,
}

impl Palette {
    /// `None` if the class has no character that XML can hold.
    fn new(class: &ClassUnicode) -> Option<Self> {
        let printable = (' '..='~').chain("éñüÅØΩλЖя".chars());
        let (mut usual, mut rare): (Vec<_>, Vec<_>) = printable
            .filter(|&character| class::contains(class, character))
            .partition(char::is_ascii_alphanumeric);
        if usual.is_empty() {
            usual = std::mem::take(&mut rare);
        }
        if usual.is_empty() {
            usual = unfamiliar_characters(class)?;
        }
        Some(Self { usual, rare })
    }

    fn pick(&self, rng: &mut ValueRng) -> char {
        let is_rare = !self.rare.is_empty() && rng.one_in(RARE_ODDS);
        *rng.pick(if is_rare { &self.rare } else { &self.usual })
    }
}

/// Some characters of `class`. Validators differ in their Unicode versions, so old ones come first.
fn unfamiliar_characters(class: &ClassUnicode) -> Option<Vec<char>> {
    static FALLBACKS: LazyLock<[Option<ClassUnicode>; 2]> = LazyLock::new(|| {
        // Those taken out have changed their category.
        let stable = r"[[\p{Age=3.0}&&[\xA1-\uFFFD]]--[¦§ª\xAD¶ºʔ\u06DE\u180E]]";
        let any = r"[\t\n\r\x7F-\uFFFD\u{10000}-\u{10FFFF}]";
        [stable, any].map(class::look_up)
    });
    for fallback in FALLBACKS.iter().flatten() {
        let mut common = fallback.clone();
        common.intersect(class);
        let characters = common.iter().flat_map(|range| range.start()..=range.end());
        let found: Vec<char> = characters.take(FALLBACK_CHARACTERS).collect();
        if !found.is_empty() {
            return Some(found);
        }
    }
    None
}

/// A transition of the product, which reads a character of `palette`.
struct Transition {
    target: ProductState,
    palette: PaletteId,
}

/// What is known of a state of the product.
struct Explored {
    accepts: bool,
    transitions: Vec<Transition>,
}

/// A transition of each of the first so many patterns, on characters that they have in common.
#[derive(Clone, Default)]
struct JointMove {
    targets: StateTuple,
    classes: ClassTuple,
}

/// The product of the patterns' automata, explored on demand.
struct Product<'a> {
    patterns: &'a [&'a Pattern],
    states: IndexSet<StateTuple>,
    explored: HashMap<ProductState, Explored>,
    palette_of: HashMap<ClassTuple, Option<PaletteId>>,
    palettes: Vec<Palette>,
}

impl<'a> Product<'a> {
    const START: ProductState = ProductState::new(0);

    fn new(patterns: &'a [&'a Pattern]) -> Self {
        let start = patterns.iter().map(|pattern| pattern.start).collect();
        Self {
            patterns,
            states: IndexSet::from_iter([start]),
            explored: HashMap::default(),
            palette_of: HashMap::default(),
            palettes: Vec::new(),
        }
    }

    /// The palette of the characters common to `classes`, one of each of the first patterns.
    fn palette(&mut self, classes: &ClassTuple) -> Option<PaletteId> {
        *self.palette_of.entry(classes.clone()).or_insert_with(|| {
            let pairs = self.patterns.iter().zip(classes);
            let mut each = pairs.map(|(pattern, &class)| &pattern.classes[class as usize]);
            let mut common = each.next()?.clone();
            for class in each {
                common.intersect(class);
            }
            self.palettes.push(Palette::new(&common)?);
            Some(PaletteId::new(self.palettes.len() - 1))
        })
    }

    fn explore(&mut self, state: ProductState) -> &Explored {
        if !self.explored.contains_key(&state) {
            let explored = self.work_out(state);
            self.explored.insert(state, explored);
        }
        &self.explored[&state]
    }

    /// Combines the moves of the patterns one by one, which drops those without a common character early.
    fn work_out(&mut self, state: ProductState) -> Explored {
        let mut accepts = true;
        let mut moves = vec![JointMove::default()];
        for (pattern, from) in self.patterns.iter().zip(self.states[state.index()].clone()) {
            let closure = pattern.closure(smallvec![from]);
            accepts &= closure.contains(&ACCEPT);
            for shorter in std::mem::take(&mut moves) {
                for reader in &closure {
                    let State::Read { class, next } = pattern.states[reader.index()] else {
                        continue;
                    };
                    let mut joint = shorter.clone();
                    joint.targets.push(next);
                    joint.classes.push(class);
                    if self.palette(&joint.classes).is_some() {
                        moves.push(joint);
                    }
                }
            }
        }
        let mut transitions = Vec::new();
        for joint in moves {
            if let Some(palette) = self.palette(&joint.classes) {
                let (target, _) = self.states.insert_full(joint.targets);
                transitions.push(Transition { target: ProductState::new(target), palette });
            }
        }
        Explored { accepts, transitions }
    }
}

/// An edge into a node, which reads a character of `palette`.
#[derive(Clone, Copy, Debug)]
struct Edge {
    source: Node,
    palette: PaletteId,
}

/// The product unrolled by length. Every node lies on a path from the start, so a walk backwards from
/// an accepting node never gets stuck and takes constant time a character.
#[derive(Debug)]
pub(in crate::values) struct Strings {
    /// By node.
    incoming: Lists<Edge>,
    /// The accepting nodes of each length that has some, shortest first.
    ends: Lists<Node>,
    palettes: Vec<Palette>,
}

impl Strings {
    /// `None` if no string of `min..=max` characters matches all `patterns`, or none turns up
    /// within [`MAX_EDGES`].
    pub(in crate::values) fn new(
        patterns: &[&Pattern],
        min: u64,
        max: Option<u64>,
    ) -> Option<Self> {
        let mut product = Product::new(patterns);
        let mut incoming = Lists::default();
        let mut ends = Lists::default();
        // The states after `length` characters, each with the edges that lead to it.
        let mut layer: IndexMap<ProductState, Vec<Edge>> =
            IndexMap::from_iter([(Product::START, Vec::new())]);
        let mut length = 0;
        let mut longest = max.unwrap_or(u64::MAX);
        while !layer.is_empty() && length <= longest {
            let max_edges = if ends.is_empty() { MAX_EDGES } else { ENOUGH_EDGES };
            if incoming.items().len() >= max_edges {
                break;
            }
            let mut accepting = Vec::new();
            for (state, edges) in std::mem::take(&mut layer) {
                let node = Node::new(incoming.len());
                incoming.push(edges);
                let explored = product.explore(state);
                if explored.accepts && length >= min {
                    accepting.push(node);
                }
                for &Transition { target, palette } in &explored.transitions {
                    layer.entry(target).or_default().push(Edge { source: node, palette });
                }
            }
            if !accepting.is_empty() {
                if ends.is_empty() && longest > LONGEST_BOUNDARY {
                    longest = longest.min(length + EXTRA_LENGTH);
                }
                ends.push(accepting);
            }
            // A shortest match repeats no state after the minimum length.
            if ends.is_empty() && length > min.saturating_add(product.states.len() as u64) {
                break;
            }
            length += 1;
        }
        (!ends.is_empty()).then_some(Self { incoming, ends, palettes: product.palettes })
    }

    /// Short strings are usual and the extreme lengths frequent, unless `spread` asks for variety.
    pub(in crate::values) fn write(&self, rng: &mut ValueRng, spread: bool, out: &mut String) {
        let lengths = self.ends.len();
        let length = match rng.below(16) {
            // Longer strings are more, so the greater of two lengths repeats less.
            _ if spread => rng.below(lengths).max(rng.below(lengths)),
            0 => 0,
            1 => lengths - 1,
            2 | 3 => rng.below(lengths),
            _ => rng.below(lengths.min(USUAL_LENGTHS)),
        };
        let mut node = *rng.pick(&self.ends[length]);
        let mut reversed = SmallVec::<[char; 64]>::new();
        while node != START {
            let edge = rng.pick(&self.incoming[node.index()]);
            reversed.push(self.palettes[edge.palette.index()].pick(rng));
            node = edge.source;
        }
        out.extend(reversed.iter().rev());
    }
}
