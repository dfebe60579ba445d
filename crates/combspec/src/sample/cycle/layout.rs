//! Builds the [machine](super::derivation) that spells out the derivations of a specification.
//!
//! The system merges what has one generating function, so a term may stand for several alternatives
//! of a union, and a class of one size has no series at all. Neither choice affects the size, so
//! the machine makes both freely, in proportion to the weights.

use std::mem::take;
use std::num::NonZeroU32;

use tree_core::{HashMap, IndexMap};

use super::derivation::{Choice, Deriver, END, START, Step, Weighted};
use crate::number::Dyadic;
use crate::sample::categorical::Categorical;
use crate::sample::problem::Problem;
use crate::sample::segment::factors;
use crate::series::{Equation, SeriesId};
use crate::spec::Draft;
use crate::{Class, Tag};

/// A choice of letters shares its runs with other tags only while there are fewer runs than this.
const MAX_RUNS: usize = 1 << 14;

/// An offset that no step has.
const NEVER: u32 = u32::MAX;

/// The step that writes the run 0, which is empty, and does nothing else.
const IDLE: Step = Step {
    first_run: 0,
    run_count: 1,
    target: END,
    resume: END,
    calls: false,
    returns_at: NEVER,
    pivot_mask: 0,
    choice: None,
};

/// What one step writes: some tags, and perhaps a choice of letters with more tags after it.
#[derive(Default, PartialEq, Eq, Hash)]
struct Output {
    before: Vec<Tag>,
    letters: Option<Class>,
    after: Vec<Tag>,
}

/// The machine for `problem`, cut at `pivot`. Linear in the specification.
pub(super) fn lay_out(problem: &Problem, pivot: SeriesId) -> Deriver {
    let mut layout = Layout {
        problem,
        pivot,
        deriver: Deriver::default(),
        entries: IndexMap::default(),
        letters: HashMap::default(),
        first_runs: HashMap::default(),
    };
    layout.runs(Output::default());
    let end = layout.choosing(END, Choice::End);
    layout.deriver.steps = vec![end, IDLE];
    // The start is called like any class, so that the stack is never empty.
    let entry = layout.entry(problem.spec.start.expect("a problem has members"));
    layout.deriver.steps[START as usize] = Step { calls: true, resume: END, ..entry };
    let mut done = 0;
    while let Some((&class, &entry)) = layout.entries.get_index(done) {
        layout.fill(class, entry);
        done += 1;
    }
    layout.deriver
}

struct Layout<'a> {
    problem: &'a Problem,
    pivot: SeriesId,
    deriver: Deriver,
    /// For each class that has turned up, a step that writes nothing and goes on with it.
    entries: IndexMap<Class, Step>,
    /// For each class that has been looked at, the tags of its alternatives if it is a choice of letters.
    letters: HashMap<Class, Option<Vec<Vec<Tag>>>>,
    first_runs: HashMap<Output, u32>,
}

impl Layout<'_> {
    /// The step that goes on with `class`. At its first use this makes room for the steps that it may lead to.
    fn entry(&mut self, class: Class) -> Step {
        if let Some(&known) = self.entries.get(&class) {
            return known;
        }
        let entry = match self.terms(class) {
            Some((series, by_term)) => {
                let target = self.reserve(by_term.len());
                let mut entry = if series == self.pivot {
                    Step { target, pivot_mask: u16::MAX, ..IDLE }
                } else {
                    self.choosing(target, Choice::Term(series))
                };
                // An alternative that is nothing at all, as at the end of a sequence, takes no step.
                let is_unit = |&class: &Class| self.problem.spec.rule(class).shape == Draft::Unit;
                let is_nothing = |of_term: &Vec<Class>| of_term.iter().all(is_unit);
                entry.returns_at =
                    by_term.iter().position(is_nothing).map_or(NEVER, |at| at as u32);
                entry
            }
            None => self.free_choice(&self.alternatives(class)),
        };
        self.entries.insert(class, entry);
        entry
    }

    /// The series of `class`, and its alternatives for each term, if it is a union whose choice the member has made.
    fn terms(&self, class: Class) -> Option<(SeriesId, Vec<Vec<Class>>)> {
        let Problem { spec, system, .. } = self.problem;
        let series = system.class(class).series;
        let Draft::Union(alternatives) = &spec.rule(class).shape else { return None };
        let Equation::Sum(terms) = &system.series[series.index()].equation else { return None };
        let mut by_term = vec![Vec::new(); terms.len()];
        for &alternative in alternatives {
            let key = (spec.shift(class, alternative), system.class(alternative).series);
            let term = terms.binary_search_by_key(&key, |term| (term.shift, term.series));
            by_term[term.expect("each alternative is part of a term")].push(alternative);
        }
        Some((series, by_term))
    }

    /// A step that finds its offset by `choice`.
    fn choosing(&mut self, target: u32, choice: Choice) -> Step {
        self.deriver.choices.push(choice);
        Step { target, choice: NonZeroU32::new(self.deriver.choices.len() as u32), ..IDLE }
    }

    fn alternatives(&self, class: Class) -> Vec<Class> {
        match &self.problem.spec.rule(class).shape {
            Draft::Union(alternatives) => alternatives.to_vec(),
            _ => vec![class],
        }
    }

    /// Makes room for `count` steps, and returns the first.
    fn reserve(&mut self, count: usize) -> u32 {
        let first = self.deriver.steps.len();
        self.deriver.steps.resize(first + count, IDLE);
        first as u32
    }

    /// Builds the steps that `entry` has made room for.
    fn fill(&mut self, class: Class, entry: Step) {
        let Some((_, by_term)) = self.terms(class) else {
            return self.spell_each(&self.alternatives(class), entry.target);
        };
        for (alternatives, place) in by_term.iter().zip(entry.target..) {
            if alternatives.len() == 1 {
                self.spell_each(alternatives, place);
            } else {
                let choice = self.free_choice(alternatives);
                self.deriver.steps[place as usize] = choice;
                self.spell_each(alternatives, choice.target);
            }
        }
    }

    /// The step that chooses among `alternatives`, whose generating functions differ only by a factor.
    /// It makes room for their first steps.
    fn free_choice(&mut self, alternatives: &[Class]) -> Step {
        let target = self.reserve(alternatives.len());
        if alternatives.len() <= 1 {
            return Step { target, ..IDLE };
        }
        if self.are_equally_likely(alternatives) {
            return self.choosing(target, Choice::Uniform(alternatives.len() as u32));
        }
        let factor = |&alternative: &Class| self.problem.system.class(alternative).factor.clone();
        let weights: Vec<Dyadic> = alternatives.iter().map(factor).collect();
        let mut total = Dyadic::default();
        for weight in &weights {
            total += weight;
        }
        let shares = weights.iter().map(|weight| (weight.rounded() / total.rounded()).to_f64());
        let law = Categorical::new(shares, self.problem.precision);
        self.choosing(target, Choice::Weighted(Box::new(Weighted { law, weights, total })))
    }

    fn are_equally_likely(&self, alternatives: &[Class]) -> bool {
        let factor = |&alternative: &Class| &self.problem.system.class(alternative).factor;
        let first = factor(&alternatives[0]);
        alternatives
            .iter()
            .map(factor)
            .all(|other| other.is_at_most(first) && first.is_at_most(other))
    }

    /// Builds the steps of `alternatives`, with their first steps side by side from `first_place` on.
    fn spell_each(&mut self, alternatives: &[Class], first_place: u32) {
        for (&alternative, mut place) in alternatives.iter().zip(first_place..) {
            let stretches = self.stretches(alternative);
            let last = stretches.len() - 1;
            for (position, (output, then)) in stretches.into_iter().enumerate() {
                let mut step = then.map_or(IDLE, |class| self.entry(class));
                (step.first_run, step.run_count) = self.runs(output);
                let following = if position < last { self.reserve(1) } else { END };
                match (then, position < last) {
                    (Some(_), true) => step = Step { calls: true, resume: following, ..step },
                    // The class returns to the caller of this one.
                    (Some(_), false) => {}
                    (None, true) => step.target = following,
                    (None, false) => step.returns_at = 0,
                }
                self.deriver.steps[place as usize] = step;
                place = following;
            }
        }
    }

    /// The factors of `alternative` as at least one step: what each writes, and the class that follows.
    fn stretches(&mut self, alternative: Class) -> Vec<(Output, Option<Class>)> {
        let spec = &self.problem.spec;
        let is_full = self.deriver.runs.len() > MAX_RUNS;
        let mut stretches = Vec::new();
        let mut open = Output::default();
        for factor in factors(spec, alternative, |_, _| false) {
            if let Some(tag) = spec.rule(factor).shape.tag() {
                let tags = if open.letters.is_some() { &mut open.after } else { &mut open.before };
                tags.push(tag);
            } else if !self.is_letters(factor) {
                stretches.push((take(&mut open), Some(factor)));
            } else {
                if open.letters.is_some() || (is_full && !open.before.is_empty()) {
                    stretches.push((take(&mut open), None));
                }
                open.letters = Some(factor);
                if is_full {
                    stretches.push((take(&mut open), None));
                }
            }
        }
        if stretches.is_empty() || open != Output::default() {
            stretches.push((open, None));
        }
        stretches
    }

    /// The first and the number of the runs of `output`, one for each letter.
    fn runs(&mut self, output: Output) -> (u32, u32) {
        let nothing = [Vec::new()];
        let letters = output.letters.and_then(|class| self.letters[&class].as_deref());
        let letters = letters.unwrap_or(&nothing);
        let runs = &mut self.deriver.runs;
        let first = self.first_runs.entry(output).or_insert_with_key(|output| {
            for letter in letters {
                runs.push(output.before.iter().chain(letter).chain(&output.after).copied());
            }
            (runs.len() - letters.len()) as u32
        });
        (*first, letters.len() as u32)
    }

    /// Whether `class` is a *choice of letters*: of equally likely alternatives that are nothing but tags.
    fn is_letters(&mut self, class: Class) -> bool {
        if !self.letters.contains_key(&class) {
            self.letters.insert(class, self.letter_tags(class));
        }
        self.letters[&class].is_some()
    }

    fn letter_tags(&self, class: Class) -> Option<Vec<Vec<Tag>>> {
        let Problem { spec, system, .. } = self.problem;
        let Draft::Union(alternatives) = &spec.rule(class).shape else { return None };
        if system.class(class).series != SeriesId::ONE || !self.are_equally_likely(alternatives) {
            return None;
        }
        let tags_of = |&alternative: &Class| {
            let factors = factors(spec, alternative, |_, _| false);
            factors.into_iter().map(|factor| spec.rule(factor).shape.tag()).collect()
        };
        alternatives.iter().map(tags_of).collect()
    }
}
