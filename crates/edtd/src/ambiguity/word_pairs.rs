//! The search for a pair of words, one of each of two content models, that match letter by letter.
//!
//! Counters and interleaves make the product of two models huge. So the search goes straight for a
//! final state; if that takes long, smaller models that hold more words may prove that there is no
//! pair, and smaller ones that hold fewer may have one. Only then is the whole product searched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::{Matcher, Op, Regex, StateId};
use tree_core::{Context, HashSet, IndexMap, Label, Limit, LimitError, WorkMeter};

use crate::schema::expansion::{SMALL_BOUND, interleaves, map_ops, sequenced};
use crate::schema::slices::equal_range;
use crate::{Content, Edtd, TypeId};

/// The pairs of states that a search may visit when there are other things to try.
const QUICK_STATES: u64 = 4000;
const WHAT: &str = "comparing two content models";
/// The least that it takes to list a transition, or to look up a pair of them.
const WORK_PER_MOVE: u64 = 3;

/// Counts the work of all the searches that one question takes.
pub(super) fn pair_meter(context: &Context) -> WorkMeter {
    WorkMeter::new("comparing the content models", context)
}

/// Two words of equal length, as pairs of letters.
pub(super) type WordPair = Vec<[TypeId; 2]>;

/// What kind of pair is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// Two accepted words.
    Common,
    /// Two accepted words that differ.
    Different,
    /// Two prefixes of accepted words that differ in their last letter only.
    Competing,
}

pub(super) struct PairSearch<'a> {
    pub(super) schema: &'a Edtd,
    pub(super) goal: Goal,
    /// Whether two different types with one label match. Equal types always do.
    pub(super) related: &'a dyn Fn(TypeId, TypeId) -> bool,
    /// Whether to search the whole product if need be, or give up early.
    pub(super) is_thorough: bool,
    pub(super) meter: &'a WorkMeter,
    pub(super) context: &'a Context,
}

/// A state of the product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ProductState {
    states: [StateId; 2],
    /// Whether the words are equal so far, and the goal needs them to differ.
    must_differ: bool,
}

/// How a state of the product was first reached.
#[derive(Clone, Copy)]
struct Predecessor {
    /// Among the states that were seen.
    index: usize,
    letters: [TypeId; 2],
}

/// A transition of one content model. The order sorts by label.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    label: Label,
    ty: TypeId,
    target: StateId,
}

impl PairSearch<'_> {
    /// A pair that meets the goal, or `None` if there is none.
    pub(super) fn run(&self, models: [&Content; 2]) -> Result<Option<WordPair>, LimitError> {
        if self.goal == Goal::Common && models.iter().all(|model| model.is_nullable()) {
            return Ok(Some(Vec::new()));
        }
        let [left_types, right_types] =
            models.map(|model| self.schema.sorted_by_label(&model.types()));
        // The labels at which the words can meet the goal, sorted.
        let mut decisive = Vec::new();
        for &(label, ty) in &left_types {
            if self.partners(ty, &right_types).any(|other| other != ty || self.goal == Goal::Common)
            {
                decisive.push(label);
            }
        }
        decisive.dedup();
        if decisive.is_empty() {
            return Ok(None);
        }
        // A type without a partner is in no pair of words.
        let left = models[0].restricted(|ty| self.partners(ty, &right_types).next().is_some());
        let right = models[1].restricted(|ty| self.partners(ty, &left_types).next().is_some());
        let error = match self.explore([&left, &right], self.quick_budget()) {
            Ok(answer) => return Ok(answer),
            Err(error) => error,
        };
        if let (Content::Regex(left), Content::Regex(right)) = (&*left, &*right) {
            if self.is_refuted([left, right], &decisive) {
                return Ok(None);
            }
            if let Some(words) = self.pair_among_fewer_words([left, right], &decisive) {
                return Ok(Some(words));
            }
        }
        if !self.is_thorough {
            return Err(error);
        }
        self.explore([&left, &right], self.context.limit(Limit::States))
    }

    fn quick_budget(&self) -> u64 {
        QUICK_STATES.min(self.context.limit(Limit::States))
    }

    fn matches(&self, a: TypeId, b: TypeId) -> bool {
        a == b || (self.related)(a, b)
    }

    /// The types that match `ty` among `others`, which are sorted by label.
    fn partners(&self, ty: TypeId, others: &[(Label, TypeId)]) -> impl Iterator<Item = TypeId> {
        let same_label = equal_range(others, self.schema.label(ty), |&(label, _)| label);
        same_label.iter().map(|&(_, other)| other).filter(move |&other| self.matches(ty, other))
    }

    /// A quick search after both expressions are simplified by `change`.
    fn explore_changed(
        &self,
        regexes: [&Regex<TypeId>; 2],
        change: impl Fn(&Regex<TypeId>) -> Regex<TypeId>,
    ) -> Result<Option<WordPair>, LimitError> {
        let [left, right] = regexes.map(|regex| Content::from(change(regex)));
        self.explore([&left, &right], self.quick_budget())
    }

    /// Whether cheap necessary conditions show that there is no pair.
    fn is_refuted(&self, regexes: [&Regex<TypeId>; 2], decisive: &[Label]) -> bool {
        let fails_alone = |&label: &Label| self.is_refuted_without(regexes, |other| other != label);
        let is_refuted_by_single_labels = match self.goal {
            // Common words agree in every label, but words that differ need only one label to differ in.
            Goal::Common => lengths_differ(regexes) || decisive.iter().any(fails_alone),
            Goal::Different | Goal::Competing => decisive.iter().all(fails_alone),
        };
        if is_refuted_by_single_labels {
            return true;
        }
        let mut interleaved = HashSet::default();
        for regex in regexes {
            for interleave in interleaves(regex) {
                interleaved
                    .extend(regex.positions(interleave).map(|(_, ty)| self.schema.label(ty)));
            }
        }
        self.is_refuted_without(regexes, |label| {
            interleaved.contains(&label) && !decisive.contains(&label)
        })
    }

    /// Whether there is no pair even when some labels are erased. Matching letters have one label, so
    /// a pair of words is still a pair without them.
    fn is_refuted_without(
        &self,
        regexes: [&Regex<TypeId>; 2],
        is_erased: impl Fn(Label) -> bool,
    ) -> bool {
        // Lifting large bounds only adds words, and makes the search cheaper, so it is tried first.
        for lifts_bounds in [true, false] {
            let project = |_, op| match op {
                Op::Symbol(ty) if is_erased(self.schema.label(ty)) => Op::EmptyWord,
                Op::Repeat { min, max } if lifts_bounds && max.unwrap_or(min) > SMALL_BOUND => {
                    Op::Repeat { min: min.min(1), max: None }
                }
                _ => op,
            };
            if let Ok(None) = self.explore_changed(regexes, |regex| map_ops(regex, project)) {
                return true;
            }
        }
        false
    }

    /// A pair without the optional parts that decide nothing, or else also in the written order.
    fn pair_among_fewer_words(
        &self,
        regexes: [&Regex<TypeId>; 2],
        decisive: &[Label],
    ) -> Option<WordPair> {
        let is_decisive = |(_, ty)| decisive.binary_search(&self.schema.label(ty)).is_ok();
        let prune = |regex: &Regex<TypeId>| {
            map_ops(regex, |expr, op| match op {
                _ if regex.is_nullable(expr) && !regex.positions(expr).any(is_decisive) => {
                    Op::EmptyWord
                }
                Op::Repeat { min, max: Some(max) } => {
                    Op::Repeat { min, max: Some(max.min(min.saturating_add(2))) }
                }
                _ => op,
            })
        };
        if let Ok(Some(words)) = self.explore_changed(regexes, prune) {
            return Some(words);
        }
        self.explore_changed(regexes, |regex| sequenced(&prune(regex), |_| true)).ok()?
    }

    /// Best-first search of up to `budget` states of the product, nearest to the final states first.
    fn explore(&self, models: [&Content; 2], budget: u64) -> Result<Option<WordPair>, LimitError> {
        let mut left = models[0].matcher(self.context)?;
        let mut right = models[1].matcher(self.context)?;
        let start = ProductState {
            states: [left.start(), right.start()],
            must_differ: self.goal != Goal::Common,
        };
        let mut seen = IndexMap::<ProductState, Option<Predecessor>>::default();
        seen.insert(start, None);
        // Whether the words must still differ, the distance to the end, and the index in `seen`.
        let mut heap = BinaryHeap::from([Reverse((false, 0, 0))]);
        let mut left_moves = Vec::new();
        let mut right_moves = Vec::new();
        while let Some(Reverse((_, _, index))) = heap.pop() {
            let (&here, _) = seen.get_index(index).expect("a queued state was seen");
            let [left_state, right_state] = here.states;
            let is_final = left.is_final(left_state) && right.is_final(right_state);
            if !here.must_differ && (is_final || self.goal == Goal::Competing) {
                return Ok(Some(trace(&seen, index)));
            }
            self.list_moves(&mut left, left_state, &mut left_moves);
            self.list_moves(&mut right, right_state, &mut right_moves);
            let mut moves = left_moves.len() + right_moves.len();
            for a in &left_moves {
                for b in equal_range(&right_moves, a.label, |other| other.label) {
                    moves += 1;
                    let must_differ = here.must_differ && a.ty == b.ty;
                    let next = ProductState { states: [a.target, b.target], must_differ };
                    if self.matches(a.ty, b.ty) && !seen.contains_key(&next) {
                        let distance =
                            left.distance(a.target).saturating_add(right.distance(b.target));
                        heap.push(Reverse((must_differ, distance, seen.len())));
                        seen.insert(next, Some(Predecessor { index, letters: [a.ty, b.ty] }));
                    }
                }
            }
            self.meter.add(WORK_PER_MOVE * moves as u64)?;
            if seen.len() as u64 > budget {
                return Err(LimitError::new(Limit::States, budget, WHAT));
            }
            self.context.check(Limit::Memory, (left.memory() + right.memory()) as u64, WHAT)?;
        }
        Ok(None)
    }

    /// Sets `moves` to the transitions from `state`, sorted.
    fn list_moves(&self, matcher: &mut Matcher<'_, TypeId>, state: StateId, moves: &mut Vec<Move>) {
        moves.clear();
        let visit = |ty, target| moves.push(Move { label: self.schema.label(ty), ty, target });
        matcher.moves(state, |_| true, visit);
        moves.sort_unstable();
    }
}

/// The words that lead to the state with this index.
fn trace(seen: &IndexMap<ProductState, Option<Predecessor>>, mut index: usize) -> WordPair {
    let mut words = Vec::new();
    while let Some(predecessor) = seen[index] {
        words.push(predecessor.letters);
        index = predecessor.index;
    }
    words.reverse();
    words
}

/// Whether every word of one expression is shorter than every word of the other.
fn lengths_differ(regexes: [&Regex<TypeId>; 2]) -> bool {
    let [a, b] = regexes.map(lengths);
    a.longest < b.shortest || b.longest < a.shortest
}

/// The lengths of an expression's words. `u64::MAX` stands for no bound.
struct Lengths {
    shortest: u64,
    longest: u64,
}

fn lengths(regex: &Regex<TypeId>) -> Lengths {
    regex.fold(|expr, operands: Vec<Lengths>| {
        let shortest = operands.iter().map(|operand| operand.shortest);
        let longest = operands.iter().map(|operand| operand.longest);
        match regex.op(expr) {
            Op::Symbol(_) => Lengths { shortest: 1, longest: 1 },
            Op::Choice => Lengths {
                shortest: shortest.min().unwrap_or(u64::MAX),
                longest: longest.max().unwrap_or(0),
            },
            Op::Repeat { min, max } => Lengths {
                shortest: operands[0].shortest.saturating_mul(min.into()),
                longest: operands[0].longest.saturating_mul(max.map_or(u64::MAX, u64::from)),
            },
            _ => Lengths {
                shortest: shortest.fold(0, u64::saturating_add),
                longest: longest.fold(0, u64::saturating_add),
            },
        }
    })
}
