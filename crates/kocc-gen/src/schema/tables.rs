//! Counting the automata of schemas row by row, each row weighed by the content models it can have.
//!
//! In the canonical numbering a state is *named* when it first appears as a target, which must be
//! before its own row. The defined targets of a row are a restricted growth string. So the ways to
//! go on depend only on how many rows are done and how many states are named.

use num_bigint::BigUint;

use super::parameters::Schemas;
use crate::counting::growth::Growths;
use crate::counting::weight::{Weight, binomials, products, sum};

#[derive(Clone, Debug)]
pub(super) struct Tables<W> {
    class: Schemas,
    /// By its number of transitions, the sets of letters that the first row can have.
    first_row_shapes: Vec<W>,
    /// The same for any other row, times the weight of its content models.
    other_row_shapes: Vec<W>,
    /// The rows, by how many states are named before them, and then by how many they add.
    rows: Vec<Vec<W>>,
    /// The ways to finish, by how many rows are done, and then by how many named states lack theirs.
    completions: Vec<Vec<W>>,
}

impl<W: Weight> Tables<W> {
    /// `weights` has what a row counts for, by the number of its transitions.
    pub(super) fn new(class: &Schemas, weights: &[BigUint]) -> Self {
        let states = class.states;
        let letter_sets = binomials(class.letters);
        let weighted = letter_sets.iter().zip(weights).map(|(sets, weight)| sets * weight);
        let mut tables = Self {
            class: *class,
            first_row_shapes: letter_sets.iter().map(W::of_exact).collect(),
            other_row_shapes: weighted.map(|shapes| W::of_exact(&shapes)).collect(),
            // The initial state is always named, so there is no row for none.
            rows: vec![Vec::new()],
            completions: vec![Vec::new(); states + 1],
        };
        for named in 1..=states {
            let strings = tables.strings(named);
            let mut by_new_states = Vec::new();
            for new in 0..strings.counts[0].len() {
                by_new_states.push(sum(tables.by_transitions(named, new, &strings)));
            }
            tables.rows.push(by_new_states);
        }
        tables.completions[states] = vec![W::of(1)];
        for done in (0..states).rev() {
            // If no named state lacks its row, the others are not accessible.
            let mut by_lacking = vec![W::of(0)];
            let most_named = if done == 0 { 1 } else { states };
            for named in done + 1..=most_named {
                by_lacking.push(sum(tables.by_new_states(done, named)));
            }
            tables.completions[done] = by_lacking;
        }
        tables
    }

    /// The weight of all automata.
    pub(super) fn total(&self) -> W {
        self.completions[0][1].clone()
    }

    /// The strings of targets that a row can have, once so many states are `named`. That is 1 only
    /// before the first row. The initial state is never a target.
    pub(super) fn strings(&self, named: usize) -> Growths<W> {
        let max_length = self.class.max_transitions(named - 1);
        let max_new = max_length.min(self.class.states - named);
        Growths::new(named - 1, max_length, max_new)
    }

    /// The rows that name so many `new` states, by their number of transitions.
    pub(super) fn by_transitions(&self, named: usize, new: usize, strings: &Growths<W>) -> Vec<W> {
        let shapes = if named == 1 { &self.first_row_shapes } else { &self.other_row_shapes };
        products(shapes, strings.counts.iter().map(|of_length| &of_length[new]))
    }

    /// The ways to finish, by the number of states that the next row names.
    pub(super) fn by_new_states(&self, done: usize, named: usize) -> Vec<W> {
        let lacking_after_row = named - done - 1;
        products(&self.rows[named], &self.completions[done + 1][lacking_after_row..])
    }
}
