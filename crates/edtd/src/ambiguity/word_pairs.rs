//! The search for a pair of words, one of each of two content models, that match letter by letter.
//!
//! Counters and interleaves make the product of two models huge. So the search goes straight for a
//! final state; if that takes long, smaller models that hold more words may prove that there is no
//! pair, and smaller ones that hold fewer may have one. Only then is the whole product searched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::{Op, Regex, StateId};
use tree_core::{Context, HashSet, IndexMap, Label, Limit, LimitError};

use crate::schema::expansion::{SMALL_BOUND, interleaves, map_ops, sequenced};
use crate::{Content, Edtd, TypeId};

/// The pairs of states that a search may visit when there are other things to try.
const QUICK_STATES: u64 = 4000;

/// Two words of equal length.
pub(crate) type Words = Vec<[TypeId; 2]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Two accepted words.
    Common,
    /// Two accepted words that differ.
    Different,
    /// Two prefixes of accepted words that differ in their last letter only.
    Competing,
}

pub(crate) struct Search<'a> {
    pub(crate) schema: &'a Edtd,
    pub(crate) goal: Goal,
    /// Whether two different types with one label match. Equal types always do.
    pub(crate) related: &'a dyn Fn(TypeId, TypeId) -> bool,
    /// Whether to search the whole product if need be, or give up early.
    pub(crate) thorough: bool,
    pub(crate) context: &'a Context,
}

impl Search<'_> {
    pub(crate) fn run(&self, models: [&Content; 2]) -> Result<Option<Words>, LimitError> {
        if self.goal == Goal::Common && models.iter().all(|model| model.is_nullable()) {
            return Ok(Some(Vec::new()));
        }
        let by_label = models.map(|model| {
            let mut types: Vec<_> =
                model.types().iter().map(|&t| (self.schema.label(t), t)).collect();
            types.sort_unstable();
            types
        });
        let partners = |ty: TypeId, side: usize| {
            let (label, others) = (self.schema.label(ty), &by_label[1 - side]);
            let from = others.partition_point(|other| other.0 < label);
            let alike = others[from..].iter().take_while(move |other| other.0 == label);
            alike.map(|other| other.1).filter(move |&other| self.matches(ty, other))
        };
        // The labels that can make the difference.
        let decisive = |&&(_, ty): &&(Label, TypeId)| {
            partners(ty, 0).any(|other| other != ty || self.goal == Goal::Common)
        };
        let mut labels: Vec<_> = by_label[0].iter().filter(decisive).map(|entry| entry.0).collect();
        labels.dedup();
        if labels.is_empty() {
            return Ok(None);
        }
        let [left, right] =
            [0, 1].map(|side| models[side].restricted(|ty| partners(ty, side).next().is_some()));
        let quick = QUICK_STATES.min(self.context.limit(Limit::States));
        let first_try = self.explore([&left, &right], quick);
        if let (Err(_), Content::Regex(a), Content::Regex(b)) = (&first_try, &*left, &*right)
            && let Some(answer) = self.approximate([a, b], &labels, quick)
        {
            return Ok(answer);
        }
        match first_try {
            Err(_) if self.thorough => {
                self.explore([&left, &right], self.context.limit(Limit::States))
            }
            settled => settled,
        }
    }

    fn matches(&self, a: TypeId, b: TypeId) -> bool {
        a == b || (self.related)(a, b)
    }

    fn approximate(
        &self,
        regexes: [&Regex<TypeId>; 2],
        labels: &[Label],
        budget: u64,
    ) -> Option<Option<Words>> {
        let attempt = |change: &dyn Fn(&Regex<TypeId>) -> Regex<TypeId>| {
            let [left, right] = regexes.map(|regex| Content::from(change(regex)));
            self.explore([&left, &right], budget).ok()
        };
        // More words: with labels erased, and first with large bounds lifted too.
        let ruled_out = |erased: &dyn Fn(Label) -> bool| {
            [true, false].into_iter().any(|lift| {
                let project = |_, op| match op {
                    Op::Symbol(ty) if erased(self.schema.label(ty)) => Op::EmptyWord,
                    Op::Repeat { min, max } if lift && max.unwrap_or(min) > SMALL_BOUND => {
                        Op::Repeat { min: min.min(1), max: None }
                    }
                    _ => op,
                };
                attempt(&|regex| map_ops(regex, project)) == Some(None)
            })
        };
        let alone = |&label: &Label| ruled_out(&|other| other != label);
        let interleaved = regexes
            .into_iter()
            .flat_map(|regex| interleaves(regex).flat_map(|expr| regex.positions(expr)));
        let interleaved: HashSet<_> = interleaved.map(|(_, ty)| self.schema.label(ty)).collect();
        let impossible =
            match self.goal {
                Goal::Common => lengths_differ(regexes) || labels.iter().any(alone),
                _ => labels.iter().all(alone),
            } || ruled_out(&|label| interleaved.contains(&label) && !labels.contains(&label));
        if impossible {
            return Some(None);
        }
        // Fewer words: without the optional parts that decide nothing, or in the written order.
        let lean = |regex: &Regex<TypeId>| {
            let decides = |(_, ty)| labels.binary_search(&self.schema.label(ty)).is_ok();
            map_ops(regex, |expr, op| match op {
                _ if regex.is_nullable(expr) && !regex.positions(expr).any(decides) => {
                    Op::EmptyWord
                }
                Op::Repeat { min, max: Some(max) } => {
                    Op::Repeat { min, max: Some(max.min(min.saturating_add(2))) }
                }
                _ => op,
            })
        };
        let in_order = || attempt(&|regex| sequenced(&lean(regex), |_| true)).flatten();
        attempt(&lean).flatten().or_else(in_order).map(Some)
    }

    /// Best-first search of the product, nearest to the final states first.
    fn explore(&self, models: [&Content; 2], budget: u64) -> Result<Option<Words>, LimitError> {
        let mut matchers = [models[0].matcher(self.context)?, models[1].matcher(self.context)?];
        let start = ([matchers[0].start(), matchers[1].start()], self.goal != Goal::Common);
        // Two states and whether the words must still differ; the entry and letters that led there.
        let mut seen: IndexMap<_, Option<(usize, [TypeId; 2])>> =
            [(start, None)].into_iter().collect();
        let mut heap = BinaryHeap::from([Reverse((false, 0, 0))]);
        let mut moves: [Vec<(Label, TypeId, StateId)>; 2] = Default::default();
        while let Some(Reverse((_, _, index))) = heap.pop() {
            let (&(states, must_differ), _) = seen.get_index(index).expect("a queued entry");
            let both_final = matchers[0].is_final(states[0]) && matchers[1].is_final(states[1]);
            if !must_differ && (both_final || self.goal == Goal::Competing) {
                let back = std::iter::successors(seen[index], |&(before, _)| seen[before]);
                let mut words: Words = back.map(|(_, letters)| letters).collect();
                words.reverse();
                return Ok(Some(words));
            }
            for ((matcher, moves), state) in matchers.iter_mut().zip(&mut moves).zip(states) {
                moves.clear();
                matcher.moves(
                    state,
                    |_| true,
                    |ty, to| moves.push((self.schema.label(ty), ty, to)),
                );
                moves.sort_unstable();
            }
            for &(label, a, p) in &moves[0] {
                let from = moves[1].partition_point(|other| other.0 < label);
                let alike = moves[1][from..].iter().take_while(|other| other.0 == label);
                for &(_, b, q) in alike.filter(|other| self.matches(a, other.1)) {
                    let key = ([p, q], must_differ && a == b);
                    if !seen.contains_key(&key) {
                        let distance =
                            matchers[0].distance(p).saturating_add(matchers[1].distance(q));
                        heap.push(Reverse((key.1, distance, seen.len())));
                        seen.insert(key, Some((index, [a, b])));
                    }
                }
            }
            let what = "comparing two content models";
            if seen.len() as u64 > budget {
                return Err(LimitError::new(Limit::States, budget, what));
            }
            let bytes = matchers[0].memory() + matchers[1].memory();
            self.context.check(Limit::Memory, bytes as u64, what)?;
        }
        Ok(None)
    }
}

/// Whether every word of one expression is shorter than every word of the other.
fn lengths_differ(regexes: [&Regex<TypeId>; 2]) -> bool {
    let [a, b] = regexes.map(|regex| {
        regex.fold(|expr, parts: Vec<[u64; 2]>| {
            let parts = parts.into_iter();
            match regex.op(expr) {
                Op::Symbol(_) => [1, 1],
                Op::Choice => parts.fold([u64::MAX, 0], |a, b| [a[0].min(b[0]), a[1].max(b[1])]),
                Op::Repeat { min, max } => {
                    let rounds = [min.into(), max.map_or(u64::MAX, u64::from)];
                    parts.fold(rounds, |a, b| [0, 1].map(|end| a[end].saturating_mul(b[end])))
                }
                _ => parts.fold([0, 0], |a, b| [0, 1].map(|end| a[end].saturating_add(b[end]))),
            }
        })
    });
    a[1] < b[0] || b[1] < a[0]
}
