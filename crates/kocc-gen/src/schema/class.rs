//! Counting and listing [`Schemas`], and setting up their sampler.
//!
//! The content models of each size of alphabet are counted first. They are then the weights of the
//! rows of the schema's automaton, which the [`Tables`] add up.

use num_bigint::BigUint;
use tree_core::{Context, LimitError};

use super::definition::Schema;
use super::parameters::Schemas;
use super::sample::SchemaSampler;
use super::tables::Tables;
use crate::counting::cost::{check_cost, check_size, words};
use crate::counting::odometer::{Odometer, outcomes};
use crate::dfa::Target;
use crate::koa::{choose_koa, counts_by_states};
use crate::{Class, Dfa};

/// Past so many words, a product of long numbers is taken to cost no more for each word, since
/// multiplication is then faster than quadratic.
const MAX_QUADRATIC_WORDS: f64 = 200.0;

impl Class for Schemas {
    type Member = Schema;
    type Sampler = SchemaSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        let weights: Vec<BigUint> =
            self.model_counts(context)?.iter().map(|counts| counts.iter().sum()).collect();
        // Each row multiplies a count by its targets and its models. The mean count has half the rows.
        let model_words = weights[self.max_children].bits() as f64 / 64.0;
        let row_words = words(self.states, self.letters as f64) + model_words;
        let count_words = self.states as f64 * row_words / 2.0;
        let steps = self.table_products() * count_words * row_words.min(MAX_QUADRATIC_WORDS) / 4.0;
        let bytes = 4.0 * self.table_cells() * count_words;
        check_cost(steps, bytes, "counting these schemas", context)?;
        Ok(Tables::<BigUint>::new(self, &weights).total())
    }

    fn sampler(&self, context: &Context) -> Result<Option<SchemaSampler>, LimitError> {
        if self.is_empty() {
            return Ok(None);
        }
        // A rounded number takes 16 bytes, and its product about 10 steps.
        let steps = 10.0 * self.table_products();
        let bytes = 16.0 * self.table_cells();
        check_cost(steps, bytes, "the table of these schemas", context)?;
        Ok(Some(SchemaSampler::new(*self, self.model_counts(context)?, context)))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Schema>, LimitError> {
        self.check_size(context)?;
        Ok(outcomes(!self.is_empty(), |choices| self.choose_member(choices)))
    }
}

impl Schemas {
    /// Refuses a class whose automata, or whose content models together, are too large.
    fn check_size(&self, context: &Context) -> Result<(), LimitError> {
        check_size(self.states, self.letters, context)?;
        let model_states = self.max_children.saturating_mul(self.k);
        let letters_of_all_models = self.max_children.saturating_mul(self.states);
        check_size(model_states, letters_of_all_models, context)
    }

    /// The content models by their letters, and then by their states.
    fn model_counts(&self, context: &Context) -> Result<Vec<Vec<BigUint>>, LimitError> {
        self.check_size(context)?;
        let mut counts = Vec::new();
        // The largest goes first, since it is the one that a limit would refuse.
        for letters in (0..=self.max_children).rev() {
            counts.push(counts_by_states(letters, self.k, letters * self.k, context)?);
        }
        counts.reverse();
        Ok(counts)
    }

    /// About the numbers that the [`Tables`] hold.
    fn table_cells(&self) -> f64 {
        let states = self.states as f64;
        let row_lengths = (self.max_children + 1) as f64;
        states * (states / 2.0 + row_lengths)
    }

    /// About the products that fill them. The first row is not bounded, and has a term of its own.
    fn table_products(&self) -> f64 {
        let states = self.states as f64;
        let letters = self.letters as f64;
        let row_lengths = (self.max_children + 1) as f64;
        states * row_lengths * (states / 2.0 + 2.0 * row_lengths) + letters * letters.min(states)
    }

    fn choose_member(&self, choices: &mut Odometer) -> Schema {
        let mut named = 1;
        let mut targets = Vec::new();
        let mut models = Vec::new();
        for row in 0..self.states {
            let letters = self.choose_row(row, &mut named, &mut targets, choices);
            if row > 0 {
                let spare_states = choices.choose(letters * self.k - letters + 1);
                models.push(choose_koa(letters + spare_states, letters, self.k, choices));
            }
        }
        Schema { dfa: Dfa::of_table(self.states, self.letters, targets), models }
    }

    /// Adds the targets of `row`, and returns how many are defined. `named` counts the states that
    /// have appeared, the initial one included. Only options that can be completed are offered.
    fn choose_row(
        &self,
        row: usize,
        named: &mut usize,
        targets: &mut Vec<Target>,
        choices: &mut Odometer,
    ) -> usize {
        // When this row ends the next must have its state. If no other row may have transitions,
        // all must.
        let needed = if self.max_children == 0 { self.states } else { self.states.min(row + 2) };
        let mut defined = 0;
        for later_letters in (0..self.letters).rev() {
            let room = self.max_transitions(row) - defined;
            let lacking = needed.saturating_sub(*named);
            // The options in order: no transition, each old state but the initial one, a new state.
            let can_wait = lacking <= later_letters;
            let undefined_options = usize::from(can_wait);
            let old_options = if can_wait && room > lacking { *named - 1 } else { 0 };
            let new_options = usize::from(room > 0 && *named < self.states);
            let choice = choices.choose(undefined_options + old_options + new_options);
            if choice < undefined_options {
                targets.push(Target::UNDEFINED);
                continue;
            }
            defined += 1;
            if choice < undefined_options + old_options {
                targets.push(Target::to(1 + choice - undefined_options));
            } else {
                targets.push(Target::to(*named));
                *named += 1;
            }
        }
        defined
    }
}
