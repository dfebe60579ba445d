//! Samples in which an answer is as likely as the product of the weights of its nodes.
//!
//! The *mass* of a gate is the sum of those products over its markings. A sample takes each branch
//! of a union in proportion to its mass. Masses are exact fractions, so the law is exact too.

use num_bigint::{BigRng010, BigUint};
use num_traits::{Pow, Zero};
use rand::Rng;
use tree_core::{Limit, LimitError};

use super::answer::Answer;
use super::index::Index;
use super::marks::mark_of;
use super::unfolded::{Gate, GateId, Unfolded};

/// The number `digits` · 10^−`places`.
#[derive(Clone, Debug)]
struct Mass {
    digits: BigUint,
    places: u64,
}

impl Mass {
    /// Without the zeros at its end, which would lengthen every product.
    fn new(mut digits: u128, mut places: u64) -> Self {
        while places > 0 && digits.is_multiple_of(10) {
            digits /= 10;
            places -= 1;
        }
        Self { digits: digits.into(), places }
    }

    /// Its digits when it is written with at least as many `places` as it has.
    fn digits_with(&self, places: u64) -> BigUint {
        &self.digits * Pow::pow(BigUint::from(10u32), places - self.places)
    }

    fn plus(&self, other: &Self) -> Self {
        let places = self.places.max(other.places);
        Self { digits: self.digits_with(places) + other.digits_with(places), places }
    }

    fn times(&self, other: &Self) -> Self {
        Self { digits: &self.digits * &other.digits, places: self.places + other.places }
    }
}

/// Draws the answers of a query by their weights. See [`Index::weighted`].
#[derive(Clone, Debug)]
pub struct WeightedAnswers {
    circuit: Unfolded,
    /// By gate.
    masses: Vec<Mass>,
}

impl Index<'_> {
    /// A sampler for which an answer is as likely as the product of the weights of the nodes that
    /// the variable with this index holds. `weight` is asked with a node's position, and gives units
    /// of 10^−`decimals`. It takes an operation on long numbers for each vertex of the index, which
    /// for a compressed input is first written out.
    ///
    /// ```
    /// use mso_enum::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use mso_enum::tree_core::{Context, Source};
    /// use mso_enum::{Answer, Domain, Query};
    ///
    /// let context = Context::default();
    /// let query = Query::parse(&Source::new("in", "query(x) = true"), &context)?;
    /// let automaton = query.compile(Domain::Words, &context)?;
    /// let run = automaton.on_word("abc")?;
    /// let sampler = run.index(&context)?.weighted(0, 0, |node| [0, 0, 4][node as usize])?;
    /// let sample = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1));
    /// assert_eq!(sample, Some(Answer::new([(0, 2u64.into())])));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such variable
    /// or a node that it can hold has a negative weight, and past [`Limit::Memory`] or
    /// [`Limit::Size`].
    pub fn weighted(
        &self,
        variable: usize,
        decimals: u32,
        weight: impl Fn(u64) -> i128,
    ) -> Result<WeightedAnswers, LimitError> {
        let mark = mark_of(variable, self.variables().len())?;
        let circuit = Unfolded::of(self)?;
        let mut masses = Vec::<Mass>::with_capacity(circuit.gates.len());
        let mut bytes = 0;
        for gate in &circuit.gates {
            let mass = match *gate {
                Gate::Node { position, marks } if marks & mark != 0 => {
                    let Ok(units) = u128::try_from(weight(position)) else {
                        let message = "the weights of samples must not be negative";
                        return Err(LimitError::invalid_argument(message));
                    };
                    Mass::new(units, decimals.into())
                }
                Gate::Empty | Gate::Node { .. } => Mass::new(1, 0),
                Gate::Product([a, b]) => masses[a.index()].times(&masses[b.index()]),
                Gate::Union([a, b]) => masses[a.index()].plus(&masses[b.index()]),
            };
            // A sum may write out the places, each of which takes less than half a byte.
            bytes += (mass.digits.bits() / 8).max(mass.places / 2);
            self.context.check(Limit::Memory, bytes, "weighing the answers")?;
            masses.push(mass);
        }
        Ok(WeightedAnswers { circuit, masses })
    }
}

impl WeightedAnswers {
    /// A random answer, unless none has a positive weight. It draws one long number for each union
    /// that the answer meets.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Option<Answer> {
        if self.masses.last()?.digits.is_zero() {
            return None;
        }
        Some(self.circuit.answer(|branches| self.choose(branches, rng)))
    }

    /// A sample meets only gates of positive mass, so one of the branches has some.
    fn choose<R: Rng + ?Sized>(&self, [first, second]: [GateId; 2], rng: &mut R) -> GateId {
        let first_mass = &self.masses[first.index()];
        let both = first_mass.plus(&self.masses[second.index()]);
        let point = rng.random_biguint_below(&both.digits);
        if point < first_mass.digits_with(both.places) { first } else { second }
    }
}
