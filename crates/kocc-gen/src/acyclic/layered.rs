//! The sampler of De Felice and Nicaud, which builds an automaton one layer of sources at a time.

use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::{BigRng010, BigUint};
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use super::formulas::{alpha, alphas, gammas, gammas_onto};
use crate::class::check_size;
use crate::dfa::UNDEFINED;
use crate::odometer::{Odometer, outcomes};
use crate::weight::binomials;
use crate::{Class, Dfa, Sampler};

/// How many more widths are tabled when one is missing.
const WIDTHS_A_PASS: usize = 5;

/// The acyclic automata on the states 0 to n − 1 in which just so many states, the sources, have no incoming
/// transition. Isomorphic ones count apart, and state 0 is like any other.
///
/// Counting takes O(n²) operations on long numbers. The sampler is lazy: a first sample of width w takes O(n²·w), and a
/// later one O(n·w²). With one source, [`AcyclicDfas`](crate::AcyclicDfas) has the same law up to isomorphism, and is
/// far faster.
///
/// ```
/// use kocc_gen::{Class, LabelledAcyclicDfas, Sampler};
/// use kocc_gen::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let sampler = LabelledAcyclicDfas::new(30, 2, 4).sampler(&Default::default())?.expect("there are some");
/// assert!(sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?.width() >= Some(4));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LabelledAcyclicDfas {
    states: usize,
    letters: usize,
    sources: usize,
    has_finals: bool,
}

impl LabelledAcyclicDfas {
    /// Those without final states.
    pub fn new(states: usize, letters: usize, sources: usize) -> Self {
        Self { states, letters, sources, has_finals: false }
    }

    /// With every set of final states.
    #[must_use]
    pub fn with_finals(self) -> Self {
        Self { has_finals: true, ..self }
    }

    fn is_empty(&self) -> bool {
        !(1..=self.states).contains(&self.sources)
            || self.letters == 0 && self.sources < self.states
    }

    fn choose_member(&self, choices: &mut Odometer) -> Dfa {
        let (mut targets, mut rest) =
            (vec![UNDEFINED; self.states * self.letters], Vec::from_iter(0..self.states));
        // A subset of `rest`, which loses it.
        let take = |rest: &mut Vec<usize>, mut wanted: usize, choices: &mut Odometer| {
            let mut left = rest.len();
            let is_taken = |_: &mut usize| {
                let is_taken = wanted == left || wanted > 0 && choices.choose(2) == 0;
                (wanted, left) = (wanted - usize::from(is_taken), left - 1);
                is_taken
            };
            Vec::from_iter(rest.extract_if(.., is_taken))
        };
        let mut layer = take(&mut rest, self.sources, choices);
        while !rest.is_empty() {
            let places: Vec<_> = layer
                .iter()
                .flat_map(|state| state * self.letters..(state + 1) * self.letters)
                .collect();
            let size = 1 + choices.choose(places.len().min(rest.len()));
            layer = take(&mut rest, size, choices);
            let mut uncovered = layer.clone();
            for (done, &place) in places.iter().enumerate() {
                let target = if uncovered.len() == places.len() - done {
                    Some(uncovered[choices.choose(uncovered.len())])
                } else {
                    layer
                        .iter()
                        .chain(&rest)
                        .nth(choices.choose(layer.len() + rest.len() + 1))
                        .copied()
                };
                uncovered.retain(|&state| Some(state) != target);
                targets[place] = target.map_or(UNDEFINED, |state| state as u32);
            }
        }
        Dfa {
            finals: self.has_finals.then(|| choices.flags(self.states)),
            ..Dfa::of_table(self.states, self.letters, targets)
        }
    }
}

impl Class for LabelledAcyclicDfas {
    type Member = Dfa;
    type Sampler = LayeredSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        let count = if self.is_empty() {
            BigUint::ZERO
        } else {
            alpha(self.letters, self.states, self.sources, context)?
        };
        Ok(count << if self.has_finals { self.states } else { 0 })
    }

    fn sampler(&self, context: &Context) -> Result<Option<LayeredSampler>, LimitError> {
        let total = Self { has_finals: false, ..*self }.count(context)?;
        Ok((!self.is_empty()).then(|| LayeredSampler {
            class: *self,
            context: context.clone(),
            total,
            passes: Arc::default(),
        }))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Dfa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| self.choose_member(choices)))
    }
}

/// α by states, and then by some widths.
type Pass = Vec<Vec<BigUint>>;

/// Draws from [`LabelledAcyclicDfas`], with exact integers throughout.
#[derive(Clone, Debug)]
pub struct LayeredSampler {
    class: LabelledAcyclicDfas,
    context: Context,
    total: BigUint,
    passes: Arc<Mutex<Vec<Pass>>>,
}

impl LayeredSampler {
    fn alpha(&self, states: usize, sources: usize) -> Result<BigUint, LimitError> {
        let (mut passes, class) =
            (self.passes.lock().unwrap_or_else(PoisonError::into_inner), &self.class);
        while passes.len() * WIDTHS_A_PASS < sources {
            let first = passes.len() * WIDTHS_A_PASS + 1;
            let bytes =
                (first + WIDTHS_A_PASS) as u64 * class.states as u64 * self.total.bits() / 16;
            self.context.check(tree_core::Limit::Memory, bytes, "the table of these automata")?;
            passes.push(alphas(
                class.letters,
                0,
                class.states - class.sources,
                first..first + WIDTHS_A_PASS,
                &self.context,
            )?);
        }
        Ok(passes[(sources - 1) / WIDTHS_A_PASS][states][(sources - 1) % WIDTHS_A_PASS].clone())
    }

    /// The number of secondary sources by equation (4), and α of the automata that are left without the sources.
    fn next_layer<R: Rng + ?Sized>(
        &self,
        states: usize,
        sources: usize,
        total: &BigUint,
        rng: &mut R,
    ) -> Result<(usize, BigUint), LimitError> {
        let mut point = rng.random_biguint_below(&(total / binomials(states).swap_remove(sources)));
        for (secondary, links) in
            gammas_onto(self.class.letters * sources, states - sources).enumerate().skip(1)
        {
            let rest = self.alpha(states - sources, secondary)?;
            let weight = links * &rest;
            if point < weight {
                return Ok((secondary, rest));
            }
            point -= weight;
        }
        unreachable!("the weights add up to the total")
    }
}

impl Sampler for LayeredSampler {
    type Member = Dfa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Dfa, LimitError> {
        let LabelledAcyclicDfas { states, letters, mut sources, has_finals } = self.class;
        // The layers take their labels from the end.
        let (mut labels, mut targets) =
            (Vec::from_iter(0..states as u32), vec![UNDEFINED; states * letters]);
        labels.shuffle(rng);
        let (mut left, mut total) = (states, self.total.clone());
        while left > sources {
            let secondary;
            (secondary, total) = self.next_layer(left, sources, &total, rng)?;
            left -= sources;
            let (others, mut uncovered) = (left - secondary, secondary);
            let counts = gammas(letters * sources, secondary, others, &self.context)?;
            let mut values = labels[others..left].to_vec();
            let places = labels[left..left + sources]
                .iter()
                .flat_map(|&state| state as usize * letters..(state as usize + 1) * letters);
            for (place, later) in places.zip((0..letters * sources).rev()) {
                // Equation (5): is this the last transition into a secondary source?
                targets[place] = if uncovered > 0
                    && rng.random_biguint_below(&counts[later + 1][uncovered])
                        < &counts[later][uncovered - 1] * uncovered
                {
                    uncovered -= 1;
                    values.swap_remove(rng.random_range(0..=uncovered as u32) as usize)
                } else {
                    let choice = rng.random_range(0..=(others + uncovered) as u32) as usize;
                    if choice < others {
                        labels[choice]
                    } else {
                        values.get(choice - others).copied().unwrap_or(UNDEFINED)
                    }
                };
            }
            sources = secondary;
        }
        Ok(Dfa::of_table(states, letters, targets).with_random_finals(has_finals, rng))
    }
}
