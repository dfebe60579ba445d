//! The equations of terminals, classes of characters, and automata over such classes.
//!
//! A large class is the trie of the UTF-8 of its characters, with equal subtries shared. The first byte is an atom and
//! the others are markers, so a character has size 1. `\w` takes about a thousand equations in this way, once for
//! all its uses. All its members have one size, so for counting it is a plain number: an atom with a weight.
//! UTF-8 sorts as code points do, so the members are still listed in lexicographic order.

use std::ops::RangeInclusive;

use tree_core::automata::{StateId, Unambiguous};
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use super::chars::{CharSet, Minterm, Minterms};
use super::symbols::{Symbol, Symbols};
use crate::{Class, SpecBuilder};

/// Each character of a class up to this size is a terminal of its own, which weights and targets can name.
pub(super) const SMALL_CLASS: u32 = 256;
/// A continuation byte has these high bits, and so many bits of the code point.
const CONTINUATION: u8 = 0x80;
const BITS_PER_BYTE: u32 = 6;
/// About what an equation takes in the builder and in the normal form.
const BYTES_PER_EQUATION: u64 = 200;

/// The characters whose UTF-8 has one length.
struct Encoding {
    codes: RangeInclusive<u32>,
    /// The high bits of the first byte.
    prefix: u8,
    continuations: u32,
}

const ENCODINGS: [Encoding; 3] = [
    Encoding { codes: 0x80..=0x7FF, prefix: 0xC0, continuations: 1 },
    Encoding { codes: 0x800..=0xFFFF, prefix: 0xE0, continuations: 2 },
    Encoding { codes: 0x1_0000..=0x10_FFFF, prefix: 0xF0, continuations: 3 },
];

/// Sorted ranges of the bits of code points that are still to be written.
type Ranges = Vec<RangeInclusive<u32>>;

/// A [`SpecBuilder`] whose tags are symbols.
pub(super) struct WordBuilder<'a> {
    pub(super) equations: SpecBuilder,
    pub(super) symbols: Symbols,
    /// The characters that are terminals wherever they occur.
    named: CharSet,
    /// All the others.
    unnamed: CharSet,
    classes: HashMap<CharSet, Class>,
    /// By the number of bytes and their ranges.
    continuations: HashMap<(u32, Ranges), Class>,
    context: &'a Context,
}

impl<'a> WordBuilder<'a> {
    /// For a grammar whose classes and single characters are `sets`.
    pub(super) fn new<'s>(sets: impl Iterator<Item = &'s CharSet>, context: &'a Context) -> Self {
        let small = CharSet::union(sets.filter(|set| set.len() <= SMALL_CLASS));
        let named = CharSet::union([&small, &CharSet::ascii()]);
        Self {
            equations: SpecBuilder::new(),
            symbols: Symbols::default(),
            unnamed: named.complement(),
            named,
            classes: HashMap::default(),
            continuations: HashMap::default(),
            context,
        }
    }

    pub(super) fn atom(&mut self, symbol: Symbol) -> Class {
        self.equations.atom(self.symbols.intern(symbol))
    }

    pub(super) fn marker(&mut self, symbol: Symbol) -> Class {
        self.equations.marker(self.symbols.intern(symbol))
    }

    /// Refuses equations that no longer fit.
    pub(super) fn check_room(&self) -> Result<(), LimitError> {
        let bytes = BYTES_PER_EQUATION * self.equations.class_count() as u64;
        self.context.check(Limit::Memory, bytes, "the equations of the grammar")
    }

    /// Any one character of `set`, in the order of their code points.
    pub(super) fn any_of(&mut self, set: &CharSet) -> Class {
        if let Some(&class) = self.classes.get(set) {
            return class;
        }
        let unnamed = set.intersection(&self.unnamed);
        let mut ranges = unnamed.ranges().peekable();
        let mut alternatives = Vec::new();
        for letter in set.intersection(&self.named).chars() {
            let mut before = Ranges::new();
            while let Some(range) = ranges.next_if(|range| *range.start() < letter.into()) {
                before.push(range);
            }
            self.add_tries(&before, &mut alternatives);
            alternatives.push(self.atom(Symbol::Terminal(letter.to_string())));
        }
        self.add_tries(&Ranges::from_iter(ranges), &mut alternatives);
        if unnamed.len() > 0 {
            self.symbols.in_bytes = CharSet::union([&self.symbols.in_bytes, &unnamed]);
        }
        let class = self.equations.union(alternatives);
        self.classes.insert(set.clone(), class);
        class
    }

    /// Adds alternatives for the characters in `ranges`, none of which is ASCII.
    fn add_tries(&mut self, ranges: &Ranges, alternatives: &mut Vec<Class>) {
        for Encoding { codes, prefix, continuations } in ENCODINGS {
            let clip = |range: &RangeInclusive<u32>| {
                *range.start().max(codes.start())..=*range.end().min(codes.end())
            };
            let own: Ranges = ranges.iter().map(clip).filter(|range| !range.is_empty()).collect();
            self.add_branches(&own, prefix, continuations, alternatives);
        }
    }

    /// Adds the branches for a byte with the high bits `prefix`, which `rest` bytes follow.
    fn add_branches(&mut self, ranges: &Ranges, prefix: u8, rest: u32, out: &mut Vec<Class>) {
        let branches = split_at_bit(ranges, rest * BITS_PER_BYTE);
        // Neighbouring bytes with the same continuations share a branch.
        for run in branches.chunk_by(|(_, a), (_, b)| a == b) {
            let mut bytes = Vec::new();
            for (bits, _) in run {
                let byte = Symbol::Byte(prefix | bits);
                bytes.push(if prefix == CONTINUATION {
                    self.marker(byte)
                } else {
                    self.atom(byte)
                });
            }
            if rest == 0 {
                out.append(&mut bytes);
                continue;
            }
            let (_, low_bits) = &run[0];
            let factors = [self.equations.union(bytes), self.continuation(low_bits, rest)];
            out.push(self.equations.product(factors));
        }
    }

    /// The sequences of `length` continuation bytes whose bits are in `ranges`.
    fn continuation(&mut self, ranges: &Ranges, length: u32) -> Class {
        let key = (length, ranges.clone());
        if let Some(&class) = self.continuations.get(&key) {
            return class;
        }
        let mut alternatives = Vec::new();
        self.add_branches(ranges, CONTINUATION, length - 1, &mut alternatives);
        let class = self.equations.union(alternatives);
        self.continuations.insert(key, class);
        class
    }

    /// The words of `automaton` other than the empty one. `narrow` says which characters of a class to keep.
    pub(super) fn nonempty_words(
        &mut self,
        automaton: &Unambiguous<Minterm>,
        minterms: &Minterms,
        narrow: &dyn Fn(&CharSet) -> CharSet,
    ) -> Result<Class, LimitError> {
        let is_deterministic = matches!(automaton, Unambiguous::Deterministic(_));
        let classes: Vec<_> = automaton.states().map(|_| self.equations.declare("")).collect();
        // The states of a counter differ only in their targets, so they share the work on characters.
        let mut runs_by_shape = HashMap::<Vec<(Minterm, usize)>, Vec<(Class, usize)>>::default();
        let mut first_steps = Vec::new();
        for state in automaton.states() {
            let mut targets = IndexSet::default();
            let mut shape = Vec::new();
            for &(minterm, target) in automaton.transitions(state) {
                shape.push((minterm, targets.insert_full(target).0));
            }
            let runs = runs_by_shape.entry(shape).or_insert_with_key(|shape| {
                let runs = runs(shape, minterms, is_deterministic);
                runs.iter().map(|(set, target)| (self.any_of(&narrow(set)), *target)).collect()
            });
            let mut steps = Vec::new();
            for &(letter, target) in runs.iter() {
                steps.push(self.equations.product([letter, classes[targets[target].index()]]));
            }
            if state == StateId::START {
                first_steps.clone_from(&steps);
            }
            if automaton.is_final(state) {
                steps.insert(0, self.equations.unit());
            }
            let body = self.equations.union(steps);
            self.equations.define(classes[state.index()], body);
            self.check_room()?;
        }
        Ok(self.equations.union(first_steps))
    }
}

/// For each value of the bits from `bit` on, the ranges of the bits below it.
fn split_at_bit(ranges: &Ranges, bit: u32) -> Vec<(u8, Ranges)> {
    let mask = (1 << bit) - 1;
    let mut branches: Vec<(u8, Ranges)> = Vec::new();
    for range in ranges {
        for high in range.start() >> bit..=range.end() >> bit {
            let first = (high << bit).max(*range.start());
            let last = (high << bit | mask).min(*range.end());
            let low = first & mask..=last & mask;
            match branches.last_mut() {
                Some((previous, lows)) if u32::from(*previous) == high => lows.push(low),
                _ => branches.push((high as u8, vec![low])),
            }
        }
    }
    branches
}

/// The characters of `transitions` in sets that have one target each. With `keeps_order`, only neighbours share a
/// set, so that the words of a deterministic automaton are in lexicographic order.
fn runs(
    transitions: &[(Minterm, usize)],
    minterms: &Minterms,
    keeps_order: bool,
) -> Vec<(CharSet, usize)> {
    let mut ranges = Vec::new();
    for &(minterm, target) in transitions {
        ranges.extend(minterms.set(minterm).ranges().map(|range| (range, target)));
    }
    if keeps_order {
        ranges.sort_by_key(|(range, _)| *range.start());
    } else {
        ranges.sort_by_key(|&(_, target)| target);
    }
    let mut runs = Vec::new();
    for run in ranges.chunk_by(|(_, a), (_, b)| a == b) {
        let (_, target) = run[0];
        runs.push((CharSet::new(run.iter().map(|(range, _)| range.clone())), target));
    }
    runs
}
