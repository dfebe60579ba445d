//! Drawing k-occurrence automata.
//!
//! The column of a letter is a string in which its states first appear in order. Without rule (A2) the columns are
//! independent, but for the sum of their states. So they are drawn so, until they make a connected automaton.

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use super::{Koa, Koas};
use crate::class::{check_cost, check_size};
use crate::growth::Growths;
use crate::weight::{Roundings, Weight};
use crate::{Dfa, Sampler};

#[derive(Clone, Debug)]
struct Tables<W> {
    columns: Growths<W>,
    /// By letters, and then by their states beyond one each: the ways to fill their columns.
    fillings: Vec<Vec<W>>,
}

impl<W: Weight> Tables<W> {
    fn new(Koas { states, letters, k }: Koas) -> Self {
        let none = (0..=states - letters).map(|spare| W::of((spare == 0).into())).collect();
        let mut tables = Self { columns: Growths::new(0, states + 1, k), fillings: vec![none] };
        for letters in 1..=letters {
            let total = |spare| {
                tables
                    .by_last_column(letters, spare)
                    .into_iter()
                    .fold(W::of(0), |sum, weight| sum + weight)
            };
            tables.fillings.push((0..tables.fillings[0].len()).map(total).collect());
        }
        tables
    }

    /// Those fillings, by the spare states of the last letter.
    fn by_last_column(&self, letters: usize, spare: usize) -> Vec<W> {
        let (columns, others) = (
            &self.columns.counts[self.columns.counts.len() - 1][1..],
            &self.fillings[letters - 1][..=spare],
        );
        columns
            .iter()
            .zip(others.iter().rev())
            .map(|(own, others)| own.clone() * others.clone())
            .collect()
    }
}

/// Draws from [`Koas`].
#[derive(Clone, Debug)]
pub struct KoaSampler {
    class: Koas,
    tables: Tables<Wide>,
    roundings: Roundings,
}

impl KoaSampler {
    pub(crate) fn new(class: Koas, context: &Context) -> Result<Self, LimitError> {
        let Koas { states, letters, k } = class;
        check_size(states, letters, context)?;
        let cells = (states + 2) as f64 * (letters + k + 1) as f64;
        let steps = 10.0 * (letters * k) as f64 * (states - letters + 1) as f64 + 30.0 * cells;
        check_cost(steps, 16.0 * cells, "the table of these automata", context)?;
        let roundings = Roundings(2.0 * (letters + 1) as f64 * (2 * states + k + 4) as f64);
        Ok(Self { class, tables: Tables::new(class), roundings })
    }
}

impl Sampler for KoaSampler {
    type Member = Koa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Koa, LimitError> {
        let (Koas { states, letters, .. }, rows) = (self.class, self.class.states + 1);
        let mut targets = vec![0; rows * letters];
        loop {
            let (mut spare, mut named) = (states - letters, 0);
            // How many states each row is the first to name.
            let mut news = vec![0; rows];
            for letter in (0..letters).rev() {
                let exact = || Tables::<BigUint>::new(self.class).by_last_column(letter + 1, spare);
                let own = 1 + self.roundings.choose(
                    &self.tables.by_last_column(letter + 1, spare),
                    exact,
                    rng,
                );
                let mut seen = 0;
                for (row, state) in self
                    .tables
                    .columns
                    .sample(rows, own, self.roundings, rng)
                    .into_iter()
                    .enumerate()
                {
                    targets[row * letters + letter] = 1 + named + state;
                    news[row] += usize::from(state == seen);
                    seen = seen.max(state + 1);
                }
                (spare, named) = (spare + 1 - own, named + own as u32);
            }
            // Rule (A2): after each row but the last, a state that has been named is waiting for its own.
            let mut seen = 0;
            if news[..states].iter().enumerate().all(|(row, new)| {
                seen += new;
                seen > row
            }) {
                break;
            }
        }
        // The rows are those of the canonical numbering, which is the order of first appearance.
        let (mut numbers, mut next) = (vec![0; rows], 0);
        for target in &mut targets {
            let number = &mut numbers[*target as usize];
            if *number == 0 {
                next += 1;
                *number = next;
            }
            *target = *number;
        }
        Ok(Koa::of_table(&Dfa::of_table(rows, letters, targets).with_finals(|_| rng.random())))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn exact_numbers_give_the_same_samples() {
        let fast = KoaSampler::new(Koas::new(11, 5, 3), &Context::default()).unwrap();
        let slow = KoaSampler { roundings: Roundings::TOO_MANY, ..fast.clone() };
        for seed in 0..10 {
            let [a, b] =
                [&fast, &slow].map(|sampler| sampler.sample(&mut ChaCha8Rng::seed_from_u64(seed)));
            assert_eq!(a, b);
        }
    }
}
