//! Counting the automata of schemas row by row, each row weighed by the content models that it can have.

use num_bigint::BigUint;

use super::Schemas;
use crate::growth::Growths;
use crate::weight::{Weight, binomials};

#[derive(Clone, Debug)]
pub(super) struct Tables<W> {
    class: Schemas,
    /// By the number of its transitions, the letters and models that a row can have: the first row, and any other.
    shapes: [Vec<W>; 2],
    /// By how many states have been named, and then by how many those of the next row add.
    rows: Vec<Vec<W>>,
    /// By how many rows are done, and then by how many named states still lack theirs.
    completions: Vec<Vec<W>>,
}

impl<W: Weight> Tables<W> {
    /// `weights` has what a row counts for, by the number of its transitions.
    pub(super) fn new(class: &Schemas, weights: &[BigUint]) -> Self {
        let (states, choices) = (class.states, binomials(class.letters));
        let others = choices
            .iter()
            .zip(weights)
            .map(|(choices, weight)| W::of_exact(&(choices * weight)))
            .collect();
        let shapes = [choices.iter().map(W::of_exact).collect(), others];
        let mut tables = Self {
            class: *class,
            shapes,
            rows: vec![Vec::new()],
            completions: vec![Vec::new(); states + 1],
        };
        for seen in 1..=states {
            let strings = tables.strings(seen);
            let row = (0..strings.counts[0].len())
                .map(|new| sum(tables.by_transitions(seen, new, &strings)));
            tables.rows.push(row.collect());
        }
        tables.completions[states] = vec![W::of(1)];
        for done in (0..states).rev() {
            let open = (done + 1..=if done == 0 { 1 } else { states })
                .map(|seen| sum(tables.by_new_states(done, seen)));
            tables.completions[done] = [W::of(0)].into_iter().chain(open).collect();
        }
        tables
    }

    pub(super) fn total(&self) -> W {
        self.completions[0][1].clone()
    }

    /// The targets of a row, once `seen` states are named. Only before the first row is that 1.
    pub(super) fn strings(&self, seen: usize) -> Growths<W> {
        let length = self.class.max_transitions(seen - 1);
        Growths::new(seen - 1, length, length.min(self.class.states - seen))
    }

    /// The rows that name so many `new` states, by their transitions.
    pub(super) fn by_transitions(&self, seen: usize, new: usize, strings: &Growths<W>) -> Vec<W> {
        let shapes = self.shapes[usize::from(seen > 1)].iter();
        shapes
            .zip(&strings.counts)
            .map(|(shapes, strings)| shapes.clone() * strings[new].clone())
            .collect()
    }

    /// The ways to go on, by the states that the next row adds.
    pub(super) fn by_new_states(&self, done: usize, seen: usize) -> Vec<W> {
        let rests = &self.completions[done + 1][seen - done - 1..];
        self.rows[seen]
            .iter()
            .zip(rests)
            .map(|(rows, rests)| rows.clone() * rests.clone())
            .collect()
    }
}

fn sum<W: Weight>(terms: Vec<W>) -> W {
    terms.into_iter().fold(W::of(0), |sum, term| sum + term)
}
