//! Drawing k-occurrence automata.
//!
//! The column of a letter is a string in which its states first appear in order. Without rule (A2) the columns are
//! independent, but for the sum of their states. So they are drawn so, until they make a connected automaton.

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use super::automaton::Koa;
use crate::counting::cost::{check_cost, check_size};
use crate::counting::growth::Growths;
use crate::counting::weight::{Roundings, Weight, products, sum, unit_row};
use crate::dfa::Target;
use crate::{Dfa, Sampler};

/// The parameters of a class that is not empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dimensions {
    pub(super) states: usize,
    pub(super) letters: usize,
    pub(super) k: usize,
}

/// The counts of tables without rule (A2). A letter's states beyond its first are its *spare* ones.
#[derive(Clone, Debug)]
struct Tables<W> {
    columns: Growths<W>,
    /// The ways to fill columns, by their number, and then by their spare states together.
    fillings: Vec<Vec<W>>,
}

impl<W: Weight> Tables<W> {
    fn new(Dimensions { states, letters, k }: Dimensions) -> Self {
        let all_spare = states - letters;
        let columns = Growths::new(0, states + 1, k);
        let mut tables = Self { columns, fillings: vec![unit_row(all_spare + 1)] };
        for columns in 1..=letters {
            let row = (0..=all_spare).map(|spare| sum(tables.by_last_column(columns, spare)));
            tables.fillings.push(row.collect());
        }
        tables
    }

    /// Those fillings, by the spare states of the last column.
    fn by_last_column(&self, columns: usize, spare: usize) -> Vec<W> {
        let whole_columns = self.columns.counts.last().expect("there is a row for length 0");
        let others = &self.fillings[columns - 1][..=spare];
        products(&whole_columns[1..], others.iter().rev())
    }
}

/// Draws from [`Koas`](crate::Koas).
#[derive(Clone, Debug)]
pub struct KoaSampler {
    dimensions: Dimensions,
    tables: Tables<Wide>,
    roundings: Roundings,
}

impl KoaSampler {
    pub(super) fn new(dimensions: Dimensions, context: &Context) -> Result<Self, LimitError> {
        let Dimensions { states, letters, k } = dimensions;
        check_size(states, letters, context)?;
        // A rounded number takes 16 bytes, and its product about 10 steps.
        let cells = (states + 2) as f64 * (letters + k + 1) as f64;
        let filling_products = (letters * k) as f64 * (states - letters + 1) as f64;
        let steps = 10.0 * filling_products + 30.0 * cells;
        check_cost(steps, 16.0 * cells, "the table of these automata", context)?;
        // Each column brings two roundings for each of its rows, and those of a sum of k terms.
        let roundings = Roundings(2.0 * (letters + 1) as f64 * (2 * states + k + 4) as f64);
        Ok(Self { dimensions, tables: Tables::new(dimensions), roundings })
    }

    /// Fills `table` with uniform columns, whose states are numbered from 1 column by column.
    /// Returns how many states each row is the first to name.
    fn draw_columns<R: Rng + ?Sized>(&self, table: &mut [u32], rng: &mut R) -> Vec<usize> {
        let Dimensions { states, letters, .. } = self.dimensions;
        let rows = states + 1;
        let mut named_by_row = vec![0; rows];
        let mut spare = states - letters;
        let mut first_state = 1;
        for letter in (0..letters).rev() {
            let rounded = self.tables.by_last_column(letter + 1, spare);
            let exact =
                || Tables::<BigUint>::new(self.dimensions).by_last_column(letter + 1, spare);
            let own_spare = self.roundings.choose(&rounded, exact, rng);
            let column = self.tables.columns.sample(rows, 1 + own_spare, self.roundings, rng);
            let mut named = 0;
            for (row, state) in column.into_iter().enumerate() {
                table[row * letters + letter] = first_state + state;
                if state == named {
                    named += 1;
                    named_by_row[row] += 1;
                }
            }
            spare -= own_spare;
            first_state += named;
        }
        named_by_row
    }
}

/// Rule (A2): after each row but the last, a state that has been named is waiting for its own.
fn is_connected(named_by_row: &[usize]) -> bool {
    let mut named = 0;
    for (row, new) in named_by_row[..named_by_row.len() - 1].iter().enumerate() {
        named += new;
        if named <= row {
            return false;
        }
    }
    true
}

/// The targets of `table`, renumbered from 1 in the order of their first appearance. That is the
/// order in which the states have their rows.
fn in_order_of_appearance(table: &[u32], states: usize) -> Vec<Target> {
    let mut numbers = vec![Target::UNDEFINED; states + 1];
    let mut named = 0;
    let mut targets = Vec::with_capacity(table.len());
    for &state in table {
        let number = &mut numbers[state as usize];
        if *number == Target::UNDEFINED {
            named += 1;
            *number = Target::to(named);
        }
        targets.push(*number);
    }
    targets
}

impl Sampler for KoaSampler {
    type Member = Koa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Koa, LimitError> {
        let Dimensions { states, letters, .. } = self.dimensions;
        let rows = states + 1;
        let mut table = vec![0; rows * letters];
        loop {
            let named_by_row = self.draw_columns(&mut table, rng);
            if is_connected(&named_by_row) {
                break;
            }
        }
        let dfa = Dfa::of_table(rows, letters, in_order_of_appearance(&table, states));
        Ok(Koa::of_table(&dfa.with_finals(|_| rng.random())))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn exact_numbers_give_the_same_samples() {
        let fast =
            KoaSampler::new(Dimensions { states: 11, letters: 5, k: 3 }, &Context::default())
                .unwrap();
        let slow = KoaSampler { roundings: Roundings::TOO_MANY, ..fast.clone() };
        for seed in 0..10 {
            let [a, b] =
                [&fast, &slow].map(|sampler| sampler.sample(&mut ChaCha8Rng::seed_from_u64(seed)));
            assert_eq!(a, b);
        }
    }
}
