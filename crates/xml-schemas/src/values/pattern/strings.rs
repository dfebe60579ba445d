//! Writing strings that match several patterns at once and have an allowed length.

use std::sync::LazyLock;

use regex_syntax::hir::ClassUnicode;
use smallvec::{SmallVec, smallvec};
use tree_core::graph::Lists;
use tree_core::{HashMap, HashSet, IndexMap, IndexSet};

use super::{Pattern, State, class};
use crate::value_rng::ValueRng;

/// How far past the shortest string the lengths go when no maximum is near.
const EXTRA_LENGTH: u64 = 40;
/// The largest maximum length that is written as a boundary value.
const LONGEST_BOUNDARY: u64 = 256;
/// Unrolling ends at this many edges, or at a fiftieth of it once there is a string.
const MAX_EDGES: usize = 4_000_000;

/// One state, or one class, of each pattern.
type Tuple = SmallVec<[u32; 4]>;

/// The characters of a class that are worth writing.
#[derive(Debug)]
struct Palette {
    usual: Vec<char>,
    rare: Vec<char>,
}

impl Palette {
    /// Validators differ in their Unicode versions, so old characters come first.
    fn new(class: &ClassUnicode) -> Option<Self> {
        static FALLBACKS: LazyLock<[Option<ClassUnicode>; 2]> = LazyLock::new(|| {
            // Those taken out have changed their category.
            let stable = r"[[\p{Age=3.0}&&[\xA1-\uFFFD]]--[¦§ª\xAD¶ºʔ\u06DE\u180E]]";
            [stable, r"[\t\n\r\x7F-\uFFFD\u{10000}-\u{10FFFF}]"].map(class::look_up)
        });
        let printable = (' '..='~').chain("éñüÅØΩλЖя".chars());
        let (mut usual, mut rare): (Vec<_>, Vec<_>) = printable
            .filter(|&character| class::contains(class, character))
            .partition(char::is_ascii_alphanumeric);
        if usual.is_empty() {
            usual = std::mem::take(&mut rare);
        }
        if usual.is_empty() {
            usual = FALLBACKS.iter().flatten().find_map(|fallback| {
                let mut common = fallback.clone();
                common.intersect(class);
                let characters = common.iter().flat_map(|range| range.start()..=range.end());
                Some(characters.take(12).collect::<Vec<_>>()).filter(|found| !found.is_empty())
            })?;
        }
        Some(Self { usual, rare })
    }

    fn pick(&self, rng: &mut ValueRng) -> char {
        let is_rare = !self.rare.is_empty() && rng.one_in(12);
        *rng.pick(if is_rare { &self.rare } else { &self.usual })
    }
}

/// The product of the patterns' automata, explored on demand.
struct Product<'a> {
    patterns: &'a [&'a Pattern],
    states: IndexSet<Tuple>,
    /// For each explored state, whether it accepts, and its pairs of target and palette.
    explored: HashMap<u32, (bool, Vec<(u32, u32)>)>,
    palette_of: HashMap<Tuple, Option<u32>>,
    palettes: Vec<Palette>,
}

impl Product<'_> {
    /// The palette of the characters common to `classes`, one of each of the first patterns.
    fn palette(&mut self, classes: &Tuple) -> Option<u32> {
        *self.palette_of.entry(classes.clone()).or_insert_with(|| {
            let mut each = self.patterns.iter().zip(classes).map(|(p, &c)| &p.classes[c as usize]);
            let mut common = each.next()?.clone();
            each.for_each(|class| common.intersect(class));
            self.palettes.push(Palette::new(&common)?);
            Some(self.palettes.len() as u32 - 1)
        })
    }

    fn explore(&mut self, state: u32) -> &(bool, Vec<(u32, u32)>) {
        if !self.explored.contains_key(&state) {
            let mut accepts = true;
            let mut moves = vec![(Tuple::new(), Tuple::new(), 0)];
            for (pattern, from) in self.patterns.iter().zip(self.states[state as usize].clone()) {
                let mut seen = HashSet::default();
                let closure = pattern.close(smallvec![from], |state| seen.insert(state));
                accepts &= closure.contains(&super::ACCEPT);
                for (targets, classes, _) in std::mem::take(&mut moves) {
                    for &reader in &closure {
                        let State::Read { class, next } = pattern.states[reader as usize] else {
                            continue;
                        };
                        let (mut targets, mut classes) = (targets.clone(), classes.clone());
                        targets.push(next);
                        classes.push(class);
                        moves.extend(self.palette(&classes).map(|found| (targets, classes, found)));
                    }
                }
            }
            let number =
                |(targets, _, palette)| (self.states.insert_full(targets).0 as u32, palette);
            let moves = moves.into_iter().map(number).collect();
            self.explored.insert(state, (accepts, moves));
        }
        &self.explored[&state]
    }
}

/// The product unrolled by length. Every node lies on a path from node 0, so a walk backwards from
/// an accepting node never gets stuck and takes constant time a character.
#[derive(Debug)]
pub(in crate::values) struct Strings {
    /// For each node, its pairs of predecessor and palette.
    incoming: Lists<(u32, u32)>,
    /// The accepting nodes of each length that has some, shortest first.
    ends: Lists<u32>,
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
        let mut product = Product {
            patterns,
            states: IndexSet::from_iter([patterns.iter().map(|pattern| pattern.start).collect()]),
            explored: HashMap::default(),
            palette_of: HashMap::default(),
            palettes: Vec::new(),
        };
        let (mut incoming, mut ends) = (Lists::default(), Lists::default());
        let mut layer: IndexMap<u32, Vec<(u32, u32)>> = IndexMap::from_iter([(0, Vec::new())]);
        let (mut length, mut last) = (0, max.unwrap_or(u64::MAX));
        while !layer.is_empty()
            && length <= last
            && incoming.items().len() < if ends.is_empty() { MAX_EDGES } else { MAX_EDGES / 50 }
        {
            let mut accepting = Vec::new();
            for (state, edges) in std::mem::take(&mut layer) {
                let node = incoming.len() as u32;
                incoming.push(edges);
                let (accepts, moves) = product.explore(state);
                accepting.extend((*accepts && length >= min).then_some(node));
                for &(target, palette) in moves {
                    layer.entry(target).or_default().push((node, palette));
                }
            }
            if !accepting.is_empty() {
                if ends.is_empty() && last > LONGEST_BOUNDARY {
                    last = last.min(length + EXTRA_LENGTH);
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
            _ if spread => rng.below(lengths).max(rng.below(lengths)),
            0 => 0,
            1 => lengths - 1,
            2 | 3 => rng.below(lengths),
            _ => rng.below(lengths.min(12)),
        };
        let mut node = *rng.pick(&self.ends[length]);
        let mut reversed = SmallVec::<[char; 64]>::new();
        while node != 0 {
            let &(previous, palette) = rng.pick(&self.incoming[node as usize]);
            reversed.push(self.palettes[palette as usize].pick(rng));
            node = previous;
        }
        out.extend(reversed.iter().rev());
    }
}
