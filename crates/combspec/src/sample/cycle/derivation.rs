//! From the terms that a member takes in the system to its derivation in the specification.
//!
//! The system merges what has one generating function, so a term may stand for several alternatives
//! of a union, and a class of one size has no series at all. Neither choice affects the size, so
//! both are made freely here, in proportion to the weights.

use std::hint::select_unpredictable;

use rand::Rng;
use tree_core::{Context, IndexSet, LimitError};

use super::arrange::Choices;
use super::piles::below;
use crate::number::Dyadic;
use crate::sample::categorical::Categorical;
use crate::sample::choice::Exact;
use crate::sample::problem::{Problem, check_steps};
use crate::series::{Equation, SeriesId};
use crate::spec::Draft;
use crate::{Class, Tag};

/// A segment has room for this many tags, which are then copied in one instruction.
const SEGMENT_TAGS: usize = 4;
/// An alternative spells out this many nested products, which saves steps without a choice.
const MAX_PRODUCTS: usize = 32;
/// In place of a segment: an alternative that writes nothing.
const NOTHING: u32 = u32::MAX;
/// Room is made for this many steps at once.
const STRETCH: usize = 256;

/// A piece of an alternative: some tags, and then at most one class.
#[derive(Clone, Copy, Debug)]
struct Segment {
    tags: [Tag; SEGMENT_TAGS],
    tag_count: u8,
    /// Otherwise the alternative goes on with the next segment.
    is_last: bool,
    then: Then,
}

/// What follows the tags of a segment.
#[derive(Clone, Copy, Debug)]
enum Then {
    Nothing,
    /// The end of the derivation.
    End,
    /// A class whose outcome is the one at this position.
    Free(u32),
    /// A union of the pivot's series, whose outcomes start at this position, one for each term.
    Pivot(u32),
    /// Another union, whose outcomes start at `first`, one for each term of its series.
    Guided {
        series: SeriesId,
        first: u32,
    },
}

/// The alternatives that one term, or one class without a series, leaves open.
#[derive(Clone, Copy, Debug)]
enum Outcome {
    /// The first segment of the only one.
    One(u32),
    /// Equally likely ones, as a range of [`Deriver::alternatives`].
    Equal { first: u32, count: u32 },
    /// The position of a [`Weighted`].
    Weighted(u32),
}

/// Alternatives with different weights.
#[derive(Clone, Debug)]
struct Weighted {
    law: Categorical,
    weights: Vec<Dyadic>,
    total: Dyadic,
    first_segments: Vec<u32>,
}

/// A specification, laid out for writing derivations fast.
#[derive(Clone, Debug, Default)]
pub(super) struct Deriver {
    segments: Vec<Segment>,
    outcomes: Vec<Outcome>,
    /// The first segments of equally likely alternatives.
    alternatives: Vec<u32>,
    weighted: Vec<Weighted>,
}

impl Deriver {
    /// Linear in the specification. The first segment is that of the start, and the second is the end.
    pub(super) fn new(problem: &Problem, pivot: SeriesId) -> Self {
        let mut layout = Layout {
            problem,
            pivot,
            deriver: Self::default(),
            classes: IndexSet::default(),
            thens: Vec::new(),
        };
        let start = problem.spec.start.expect("a problem has members");
        let then = layout.then(start);
        layout.push_segment(&[], then);
        layout.push_segment(&[], Then::End);
        let mut done = 0;
        while let Some(&class) = layout.classes.get_index(done) {
            layout.fill_outcomes(class, layout.thens[done]);
            done += 1;
        }
        layout.deriver
    }

    /// Replaces `tags` with those of a derivation that makes these `choices`.
    pub(super) fn write<R: Rng + ?Sized>(
        &self,
        choices: Choices,
        tags: &mut Vec<Tag>,
        context: &Context,
        rng: &mut R,
    ) -> Result<(), LimitError> {
        let Choices { of_pivot, mut of_others } = choices;
        let mut of_pivot = of_pivot.into_iter();
        // The tags and the stack are kept longer than what they hold. So a step can always write,
        // and only the lengths depend on its outcome, which the processor could not predict.
        let mut length = 0;
        let mut stack = Vec::new();
        let mut depth = 0;
        let mut current = 0;
        loop {
            check_steps(length + depth, context)?;
            tags.resize(length + STRETCH * SEGMENT_TAGS, Tag::new(0));
            stack.resize(depth + STRETCH, 0);
            let room = &mut tags[..];
            for _ in 0..STRETCH {
                let segment = &self.segments[current as usize];
                room[length..length + SEGMENT_TAGS].copy_from_slice(&segment.tags);
                length += usize::from(segment.tag_count);
                stack[depth] = current + 1;
                depth += usize::from(!segment.is_last);
                let next = match segment.then {
                    Then::Pivot(first) => {
                        self.choose(first + of_pivot.next().expect("each hole has a block"), rng)
                    }
                    Then::Guided { series, first } => {
                        self.choose(first + of_others.next(series), rng)
                    }
                    Then::Free(outcome) => self.choose(outcome, rng),
                    Then::Nothing => NOTHING,
                    Then::End => {
                        tags.truncate(length);
                        return Ok(());
                    }
                };
                // The end is at the bottom of the stack, so that is never empty.
                let goes_up = next == NOTHING;
                current = select_unpredictable(goes_up, stack[depth - 1], next);
                depth -= usize::from(goes_up);
            }
        }
    }

    /// The first segment of a random one of the alternatives.
    #[inline(always)]
    fn choose<R: Rng + ?Sized>(&self, outcome: u32, rng: &mut R) -> u32 {
        match self.outcomes[outcome as usize] {
            Outcome::One(segment) => segment,
            Outcome::Equal { first, count } => {
                self.alternatives[first as usize + below(count.into(), rng) as usize]
            }
            Outcome::Weighted(position) => self.weighted[position as usize].choose(rng),
        }
    }
}

impl Weighted {
    #[inline(never)]
    fn choose<R: Rng + ?Sized>(&self, rng: &mut R) -> u32 {
        let exact = || Exact { weights: self.weights.clone(), total: self.total.clone() };
        self.first_segments[self.law.draw(&exact, rng).expect("the weights make up the total")]
    }
}

/// Builds a [`Deriver`], class by class as they turn up.
struct Layout<'a> {
    problem: &'a Problem,
    pivot: SeriesId,
    deriver: Deriver,
    classes: IndexSet<Class>,
    /// Beside `classes`.
    thens: Vec<Then>,
}

impl Layout<'_> {
    /// How a segment goes on with `class`. At its first use this makes room for its outcomes.
    fn then(&mut self, class: Class) -> Then {
        let (number, is_new) = self.classes.insert_full(class);
        if is_new {
            let Problem { spec, system, .. } = self.problem;
            let series = system.class(class).series;
            let first = self.deriver.outcomes.len() as u32;
            let is_union = matches!(spec.rule(class).shape, Draft::Union(_));
            let (then, count) = match &system.series[series.index()].equation {
                Equation::Sum(terms) if is_union && series == self.pivot => {
                    (Then::Pivot(first), terms.len())
                }
                Equation::Sum(terms) if is_union => (Then::Guided { series, first }, terms.len()),
                _ => (Then::Free(first), 1),
            };
            self.deriver.outcomes.extend(std::iter::repeat_n(Outcome::One(NOTHING), count));
            self.thens.push(then);
        }
        self.thens[number]
    }

    fn fill_outcomes(&mut self, class: Class, then: Then) {
        let Problem { spec, system, .. } = self.problem;
        let alternatives = match &spec.rule(class).shape {
            Draft::Union(alternatives) => alternatives,
            _ => std::slice::from_ref(&class),
        };
        match then {
            Then::Nothing | Then::End => {}
            Then::Free(outcome) => {
                self.deriver.outcomes[outcome as usize] = self.outcome(alternatives)
            }
            Then::Pivot(first) | Then::Guided { first, .. } => {
                let series = system.class(class).series;
                let Equation::Sum(terms) = &system.series[series.index()].equation else { return };
                let mut by_term = vec![Vec::new(); terms.len()];
                for &alternative in alternatives {
                    let key = (spec.shift(class, alternative), system.class(alternative).series);
                    let term = terms.binary_search_by_key(&key, |term| (term.shift, term.series));
                    by_term[term.expect("each alternative is part of a term")].push(alternative);
                }
                for (alternatives, outcome) in by_term.iter().zip(first as usize..) {
                    self.deriver.outcomes[outcome] = self.outcome(alternatives);
                }
            }
        }
    }

    /// The choice among `alternatives`, whose generating functions differ only by a factor.
    fn outcome(&mut self, alternatives: &[Class]) -> Outcome {
        let first_segments: Vec<u32> = alternatives.iter().map(|&one| self.spell(one)).collect();
        if let [only] = first_segments[..] {
            return Outcome::One(only);
        }
        let factor = |&alternative: &Class| self.problem.system.class(alternative).factor.clone();
        let weights: Vec<Dyadic> = alternatives.iter().map(factor).collect();
        let is_like_first = |w: &Dyadic| w.is_at_most(&weights[0]) && weights[0].is_at_most(w);
        if weights.iter().all(is_like_first) {
            let first = self.deriver.alternatives.len() as u32;
            self.deriver.alternatives.extend(first_segments);
            return Outcome::Equal { first, count: weights.len() as u32 };
        }
        let mut total = Dyadic::default();
        for weight in &weights {
            total += weight;
        }
        let shares = weights.iter().map(|weight| (weight.rounded() / total.rounded()).to_f64());
        let law = Categorical::new(shares, self.problem.precision);
        self.deriver.weighted.push(Weighted { law, weights, total, first_segments });
        Outcome::Weighted(self.deriver.weighted.len() as u32 - 1)
    }

    /// Adds the segments of `alternative`, and returns the first, or [`NOTHING`].
    fn spell(&mut self, alternative: Class) -> u32 {
        let first = self.deriver.segments.len();
        let mut tags = Vec::new();
        let mut pending = vec![alternative];
        let mut products = 0;
        while let Some(factor) = pending.pop() {
            match self.problem.spec.rule(factor).shape {
                Draft::Unit => {}
                Draft::Atom(tag) | Draft::Marker(tag) => {
                    if tags.len() == SEGMENT_TAGS {
                        self.push_segment(&tags, Then::Nothing);
                        tags.clear();
                    }
                    tags.push(tag);
                }
                Draft::Product(left, right, _) if products < MAX_PRODUCTS => {
                    products += 1;
                    pending.extend([right, left]);
                }
                _ => {
                    let then = self.then(factor);
                    self.push_segment(&tags, then);
                    tags.clear();
                }
            }
        }
        if !tags.is_empty() {
            self.push_segment(&tags, Then::Nothing);
        }
        let Some(last) = self.deriver.segments[first..].last_mut() else { return NOTHING };
        last.is_last = true;
        first as u32
    }

    fn push_segment(&mut self, tags: &[Tag], then: Then) {
        let mut padded = [Tag::new(0); SEGMENT_TAGS];
        padded[..tags.len()].copy_from_slice(tags);
        let segment = Segment { tags: padded, tag_count: tags.len() as u8, is_last: false, then };
        self.deriver.segments.push(segment);
    }
}
