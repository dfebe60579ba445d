//! From the terms that a member takes in the system to its derivation in the specification.
//!
//! The system merges what has one generating function, so a term may stand for several alternatives
//! of a union, and a class of one size has no series at all. Neither choice affects the size, so
//! both are made freely here, in proportion to the weights.

use std::hint::select_unpredictable;

use rand::Rng;
use tree_core::{Context, HashMap, IndexSet, LimitError};

use super::arrange::Choices;
use super::piles::below;
use crate::number::Dyadic;
use crate::sample::categorical::Categorical;
use crate::sample::choice::Exact;
use crate::sample::problem::{Problem, check_steps};
use crate::sample::segment::{NOTHING, SEGMENT_TAGS, Segment, spell};
use crate::series::{Equation, SeriesId};
use crate::spec::Draft;
use crate::{Class, Tag};

/// Room is made for this many steps at once.
const STRETCH: usize = 128;

/// What follows the tags of a segment: perhaps a letter, and then a class.
#[derive(Clone, Copy, Debug)]
struct Next {
    letters: Option<Letters>,
    then: Then,
}

/// Equally likely alternatives that are nothing but a few tags, as consecutive segments. Text is
/// mostly such choices, so they are made within the step of the segment before them.
#[derive(Clone, Copy, Debug)]
struct Letters {
    first: u32,
    count: u32,
}

/// The class that a segment goes on with.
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
    segments: Vec<Segment<Next>>,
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
            letters: HashMap::default(),
        };
        let start = problem.spec.start.expect("a problem has members");
        let then = layout.then(start);
        for then in [then, Then::End] {
            layout.deriver.segments.push(Segment::new(&[], Next { letters: None, then }));
        }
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
            tags.resize(length + STRETCH * 2 * SEGMENT_TAGS, Tag::new(0));
            stack.resize(depth + STRETCH, 0);
            let room = &mut tags[..];
            for _ in 0..STRETCH {
                let segment = &self.segments[current as usize];
                length = segment.write(room, length);
                if let Some(Letters { first, count }) = segment.then.letters {
                    let letter = first as usize + below(count.into(), rng) as usize;
                    length = self.segments[letter].write(room, length);
                }
                stack[depth] = current + 1;
                depth += usize::from(!segment.is_last);
                let next = match segment.then.then {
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
    /// For each class that has been looked at, whether it is a choice of letters.
    letters: HashMap<Class, Option<Letters>>,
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
        if self.are_equally_likely(alternatives) {
            let first = self.deriver.alternatives.len() as u32;
            self.deriver.alternatives.extend(first_segments);
            return Outcome::Equal { first, count: alternatives.len() as u32 };
        }
        let factor = |&alternative: &Class| self.problem.system.class(alternative).factor.clone();
        let weights: Vec<Dyadic> = alternatives.iter().map(factor).collect();
        let mut total = Dyadic::default();
        for weight in &weights {
            total += weight;
        }
        let shares = weights.iter().map(|weight| (weight.rounded() / total.rounded()).to_f64());
        let law = Categorical::new(shares, self.problem.precision);
        self.deriver.weighted.push(Weighted { law, weights, total, first_segments });
        Outcome::Weighted(self.deriver.weighted.len() as u32 - 1)
    }

    fn are_equally_likely(&self, alternatives: &[Class]) -> bool {
        let factor = |&alternative: &Class| &self.problem.system.class(alternative).factor;
        let first = factor(&alternatives[0]);
        alternatives
            .iter()
            .map(factor)
            .all(|other| other.is_at_most(first) && first.is_at_most(other))
    }

    /// Adds the segments of `alternative`, and returns the first, or [`NOTHING`].
    fn spell(&mut self, alternative: Class) -> u32 {
        let mut segments: Vec<Segment<Next>> = Vec::new();
        for segment in spell(&self.problem.spec, alternative, |_, _| false) {
            if let Some(letters) = segment.then.and_then(|class| self.letters(class)) {
                segments.push(segment.with(Next { letters: Some(letters), then: Then::Nothing }));
                continue;
            }
            let then = segment.then.map_or(Then::Nothing, |class| self.then(class));
            match segments.last_mut() {
                // A class right after a letter joins its segment.
                Some(last) if matches!(last.then.then, Then::Nothing) && segment.has_no_tags() => {
                    last.then.then = then;
                    last.is_last = segment.is_last;
                }
                _ => segments.push(segment.with(Next { letters: None, then })),
            }
        }
        if segments.is_empty() {
            return NOTHING;
        }
        let first = self.deriver.segments.len() as u32;
        self.deriver.segments.extend(segments);
        first
    }

    /// The alternatives of `class`, if it is a choice of letters.
    fn letters(&mut self, class: Class) -> Option<Letters> {
        if let Some(&known) = self.letters.get(&class) {
            return known;
        }
        let letters = self.letter_segments(class).map(|segments| {
            let first = self.deriver.segments.len() as u32;
            let count = segments.len() as u32;
            self.deriver.segments.extend(segments);
            Letters { first, count }
        });
        self.letters.insert(class, letters);
        letters
    }

    fn letter_segments(&self, class: Class) -> Option<Vec<Segment<Next>>> {
        let Problem { spec, system, .. } = self.problem;
        let Draft::Union(alternatives) = &spec.rule(class).shape else { return None };
        if system.class(class).series != SeriesId::ONE || !self.are_equally_likely(alternatives) {
            return None;
        }
        let mut segments = Vec::new();
        for &alternative in alternatives {
            match spell(spec, alternative, |_, _| false)[..] {
                [only] if only.then.is_none() => {
                    segments.push(only.with(Next { letters: None, then: Then::Nothing }));
                }
                _ => return None,
            }
        }
        Some(segments)
    }
}
