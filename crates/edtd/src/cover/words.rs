//! Words of one content model that together use given transitions or positions.
//!
//! A *position* is one occurrence of a type in an expression. [`PositionWords`] covers positions by
//! going down the expression, and [`tours`] covers the transitions of an automaton by greedy walks.
//! A type costs the size of its smallest tree. No word has a type whose cost is [`NEVER`].

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use tree_core::IndexMap;
use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};

use crate::analysis::cheapest::Cheapest;
use crate::analysis::cost::{NEVER, costs_to_final};
use crate::schema::expansion::repeated_operand;
use crate::{Content, TypeId};

/// A word takes on more to cover only while it has fewer children than this, so that several words
/// have room in a tree of [`TREE_NODES`](super::planner::TREE_NODES).
pub(super) const WORD_LENGTH: usize = 100;

/// Which alternative of a choice a word takes, among those with unused positions.
#[derive(Clone, Copy)]
pub(super) enum Alternative<'a> {
    First,
    /// By the sum of these weights of types. In a repetition without bound all come, in their order.
    Heaviest(&'a [usize]),
}

/// Writes words of an expression that each take as many unused positions as they can.
pub(super) struct PositionWords<'a> {
    regex: &'a Regex<TypeId>,
    cheapest: Cheapest<'a>,
    /// For each position that is still wanted, how often.
    unused: BTreeMap<usize, usize>,
    max_length: usize,
    alternative: Alternative<'a>,
}

impl<'a> PositionWords<'a> {
    /// `cheapest` is that of `regex`. Of the positions, it uses those that pass `is_wanted`.
    pub(super) fn new(
        regex: &'a Regex<TypeId>,
        cheapest: Cheapest<'a>,
        mut is_wanted: impl FnMut(ExprId, TypeId) -> bool,
        max_length: usize,
        alternative: Alternative<'a>,
    ) -> Self {
        let mut unused = BTreeMap::new();
        for mention in cheapest.mentions() {
            if mention.cost != NEVER && is_wanted(ExprId::new(mention.place), mention.ty) {
                unused.insert(mention.place, 1);
            }
        }
        Self { regex, cheapest, unused, max_length, alternative }
    }

    /// Words that use each of some positions a given number of times.
    pub(super) fn counted(
        regex: &'a Regex<TypeId>,
        cheapest: Cheapest<'a>,
        unused: BTreeMap<usize, usize>,
        max_length: usize,
    ) -> Self {
        Self { regex, cheapest, unused, max_length, alternative: Alternative::First }
    }

    fn has_unused(&self, expr: ExprId) -> bool {
        self.unused.range(self.regex.extent(expr)).next().is_some()
    }

    /// The alternative to take. `is_repeated` says that a repetition without bound is around `choice`.
    fn choose(&self, choice: ExprId, is_repeated: bool) -> Option<ExprId> {
        let regex = self.regex;
        let mut operands = regex.operands(choice);
        if let Alternative::Heaviest(weights) = self.alternative
            && !is_repeated
        {
            let weight = |operand: ExprId| -> usize {
                let unused = regex
                    .positions(operand)
                    .filter(|(at, _)| self.unused.contains_key(&at.index()));
                unused.map(|(_, ty)| weights[ty.index()]).sum()
            };
            return operands.min_by_key(|&operand| Reverse(weight(operand)));
        }
        let (first, _) = self.unused.range(regex.extent(choice)).next()?;
        operands.find(|&operand| regex.extent(operand).contains(first))
    }

    /// Appends a word of `expr` that takes unused positions where it can, and is cheapest elsewhere.
    fn write(&mut self, expr: ExprId, is_repeated: bool, word: &mut Vec<TypeId>) {
        let regex = self.regex;
        if !self.has_unused(expr) {
            return self.cheapest.write_expr(regex, expr, None, None, word);
        }
        match regex.op(expr) {
            Op::Symbol(ty) => {
                match self.unused.get_mut(&expr.index()) {
                    Some(times) if *times > 1 => *times -= 1,
                    _ => {
                        self.unused.remove(&expr.index());
                    }
                }
                word.push(ty);
            }
            Op::Choice => {
                if let Some(operand) = self.choose(expr, is_repeated) {
                    self.write(operand, is_repeated, word);
                }
            }
            Op::Repeat { min, max } => {
                for round in 0..max.unwrap_or(u32::MAX) {
                    let is_wanted = self.has_unused(expr) && word.len() < self.max_length;
                    // One round is always written, so that each word uses some position.
                    if round >= min.max(1) && !is_wanted {
                        break;
                    }
                    self.write(repeated_operand(expr), is_repeated || max.is_none(), word);
                }
            }
            _ => {
                for operand in regex.operands(expr) {
                    self.write(operand, is_repeated, word);
                }
            }
        }
    }
}

impl Iterator for PositionWords<'_> {
    type Item = Vec<TypeId>;

    fn next(&mut self) -> Option<Vec<TypeId>> {
        if self.unused.is_empty() {
            return None;
        }
        let mut word = Vec::new();
        self.write(ExprId::ROOT, false, &mut word);
        Some(word)
    }
}

/// Accepted words that together take the transitions that pass `is_wanted`, which is given their
/// indices in [`Dfa::edges`]. Each word goes on to the nearest unused transition.
pub(super) fn tours(
    dfa: &Dfa<TypeId>,
    costs: &[u64],
    mut is_wanted: impl FnMut(usize, TypeId) -> bool,
    max_length: usize,
) -> Vec<Vec<TypeId>> {
    let to_final = costs_to_final(dfa, costs);
    // For each state, the wanted transitions that no word has taken yet.
    let mut unused = Vec::new();
    // For each state, its cheapest transition to each target.
    let mut shortcuts = Vec::new();
    let mut index = 0;
    for state in dfa.states() {
        let mut possible = Vec::new();
        let mut wanted = Vec::new();
        for &(ty, to) in dfa.transitions(state) {
            if costs[ty.index()] != NEVER && to_final[to.index()] != NEVER {
                possible.push((ty, to));
                if is_wanted(index, ty) {
                    wanted.push((ty, to));
                }
            }
            index += 1;
        }
        possible.sort_by_key(|&(ty, to)| (to, costs[ty.index()]));
        possible.dedup_by_key(|&mut (_, to)| to);
        shortcuts.push(possible);
        // Taken from the end: loops first, then the nearest targets.
        wanted.sort_by_key(|&(ty, to)| (to, costs[ty.index()]));
        wanted.reverse();
        wanted.sort_by_key(|&(_, to)| to == state);
        unused.push(wanted);
    }
    let content = Content::Dfa(dfa.clone());
    let cheapest = Cheapest::new(&content, costs);
    let mut words = Vec::new();
    loop {
        let mut word = Vec::new();
        let mut state = StateId::START;
        // A state's last unused transition is taken even past the length, which saves a word.
        while word.len() < max_length || unused[state.index()].len() == 1 {
            let has_unused = |state: StateId| !unused[state.index()].is_empty();
            let Some(reached) = walk(state, &shortcuts, has_unused, &mut word) else { break };
            let (ty, next) = unused[reached.index()].pop().expect("the walk found one");
            word.push(ty);
            state = next;
        }
        if word.is_empty() {
            return words;
        }
        cheapest.write_ending(dfa, state, &mut word);
        words.push(word);
    }
}

/// Appends a shortest path from `from` to a state that passes `is_goal`, and returns that state.
pub(super) fn walk(
    from: StateId,
    transitions: &[impl AsRef<[(TypeId, StateId)]>],
    is_goal: impl Fn(StateId) -> bool,
    word: &mut Vec<TypeId>,
) -> Option<StateId> {
    if is_goal(from) {
        return Some(from);
    }
    // For each state that was reached, the index of the one before it and the type between them.
    let mut arrivals: IndexMap<StateId, Option<(usize, TypeId)>> = IndexMap::default();
    arrivals.insert(from, None);
    for index in 0.. {
        let (&state, _) = arrivals.get_index(index)?;
        for &(ty, to) in transitions[state.index()].as_ref() {
            if !is_goal(to) {
                arrivals.entry(to).or_insert(Some((index, ty)));
                continue;
            }
            let start = word.len();
            let mut arrival = Some((index, ty));
            while let Some((before, ty)) = arrival {
                word.push(ty);
                arrival = arrivals[before];
            }
            word[start..].reverse();
            return Some(to);
        }
    }
    None
}

/// Words that together have the children that pass `is_wanted`, each at its first mention.
pub(super) fn words_with_children(
    content: &Content,
    costs: &[u64],
    is_wanted: impl Fn(TypeId) -> bool,
    max_length: usize,
) -> Vec<Vec<TypeId>> {
    let mut seen = BTreeSet::new();
    let mut is_new = |ty| is_wanted(ty) && seen.insert(ty);
    match content {
        Content::Dfa(dfa) => tours(dfa, costs, |_, ty| is_new(ty), max_length),
        Content::Regex(regex) => {
            let cheapest = Cheapest::new(content, costs);
            let is_wanted = |_, ty| is_new(ty);
            PositionWords::new(regex, cheapest, is_wanted, max_length, Alternative::First).collect()
        }
    }
}

/// A cheapest word without `child`, if there is one.
pub(super) fn word_without(content: &Content, costs: &[u64], child: TypeId) -> Option<Vec<TypeId>> {
    let rest = content.restricted(|ty| ty != child);
    let cheapest = Cheapest::new(&rest, costs);
    (cheapest.cost() != NEVER).then(|| cheapest.word(None))
}
