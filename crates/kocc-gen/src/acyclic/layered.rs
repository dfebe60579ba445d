//! The sampler of De Felice and Nicaud, which builds an automaton one layer of sources at a time.
//!
//! Without its sources an acyclic automaton is a smaller one, whose own sources are called
//! *secondary*. Each of those has a transition from a source. So the recursive method draws the
//! number of secondary sources, then the transitions of the sources, and goes on with the rest.

use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::{BigRng010, BigUint};
use num_integer::binomial;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};
use tree_core::{Context, Limit, LimitError};

use super::formulas::{alpha, alphas, gammas, gammas_onto};
use crate::counting::cost::check_size;
use crate::counting::odometer::{Odometer, outcomes};
use crate::dfa::Target;
use crate::{Class, Dfa, Sampler};

/// How many more widths are tabled when one is missing. A pass repeats work that its widths share,
/// and most layers are narrow, so a few at a time is cheapest.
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
/// # Ok::<(), kocc_gen::tree_core::LimitError>(())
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
            || (self.letters == 0 && self.sources < self.states)
    }

    /// The positions in the table of the transitions of `states`.
    fn places(&self, states: &[usize]) -> Vec<usize> {
        let row = |&state: &usize| state * self.letters..(state + 1) * self.letters;
        states.iter().flat_map(row).collect()
    }

    fn choose_member(&self, choices: &mut Odometer) -> Dfa {
        let mut targets = vec![Target::UNDEFINED; self.states * self.letters];
        let mut rest: Vec<_> = (0..self.states).collect();
        let mut layer = take_subset(&mut rest, self.sources, choices);
        while !rest.is_empty() {
            let places = self.places(&layer);
            let width = 1 + choices.choose(places.len().min(rest.len()));
            layer = take_subset(&mut rest, width, choices);
            // The states of the new layer that no transition from the old one enters yet.
            let mut uncovered = layer.clone();
            for (done, &place) in places.iter().enumerate() {
                let target = if uncovered.len() == places.len() - done {
                    Some(uncovered[choices.choose(uncovered.len())])
                } else {
                    // The last option is no state.
                    let option = choices.choose(layer.len() + rest.len() + 1);
                    layer.iter().chain(&rest).nth(option).copied()
                };
                if let Some(state) = target {
                    uncovered.retain(|&other| other != state);
                    targets[place] = Target::to(state);
                }
            }
        }
        let dfa = Dfa::of_table(self.states, self.letters, targets);
        dfa.with_chosen_finals(self.has_finals, choices)
    }
}

/// Chooses `size` of `states`, and moves them to the result.
fn take_subset(states: &mut Vec<usize>, size: usize, choices: &mut Odometer) -> Vec<usize> {
    let all = std::mem::take(states);
    let mut taken = Vec::with_capacity(size);
    for (position, &state) in all.iter().enumerate() {
        let wanted = size - taken.len();
        let needs_all = wanted == all.len() - position;
        if needs_all || (wanted > 0 && choices.choose(2) == 0) {
            taken.push(state);
        } else {
            states.push(state);
        }
    }
    taken
}

impl Class for LabelledAcyclicDfas {
    type Member = Dfa;
    type Sampler = LayeredSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        let tables = alpha(self.letters, self.states, self.sources, context)?;
        Ok(if self.has_finals { tables << self.states } else { tables })
    }

    fn sampler(&self, context: &Context) -> Result<Option<LayeredSampler>, LimitError> {
        if self.is_empty() {
            return Ok(None);
        }
        let total = alpha(self.letters, self.states, self.sources, context)?;
        let context = context.clone();
        Ok(Some(LayeredSampler { class: *self, context, total, passes: Arc::default() }))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Dfa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| self.choose_member(choices)))
    }
}

/// α by states, and then by [`WIDTHS_A_PASS`] consecutive numbers of sources.
type Pass = Vec<Vec<BigUint>>;

/// Draws from [`LabelledAcyclicDfas`], with exact integers throughout. Its clones share the tables
/// that it computes on the way.
#[derive(Clone, Debug)]
pub struct LayeredSampler {
    class: LabelledAcyclicDfas,
    context: Context,
    /// The number of tables in the class.
    total: BigUint,
    passes: Arc<Mutex<Vec<Pass>>>,
}

/// The part of an automaton that is still to be drawn.
struct Rest {
    states: usize,
    sources: usize,
    /// The number of such automata: α of the other two fields.
    count: BigUint,
}

impl LayeredSampler {
    /// α from the tables, which grow as far as it needs.
    fn alpha(&self, states: usize, sources: usize) -> Result<BigUint, LimitError> {
        let class = &self.class;
        // A pass is pushed whole, so the tables are sound even if another thread has panicked.
        let mut passes = self.passes.lock().unwrap_or_else(PoisonError::into_inner);
        while passes.len() * WIDTHS_A_PASS < sources {
            let first = passes.len() * WIDTHS_A_PASS + 1;
            let widths = first..first + WIDTHS_A_PASS;
            // The mean entry has half the bits of the total.
            let bytes = widths.end as u64 * class.states as u64 * self.total.bits() / 16;
            self.context.check(Limit::Memory, bytes, "the table of these automata")?;
            let most_states = class.states - class.sources;
            passes.push(alphas(class.letters, 0, most_states, widths, &self.context)?);
        }
        let pass = &passes[(sources - 1) / WIDTHS_A_PASS];
        Ok(pass[states][(sources - 1) % WIDTHS_A_PASS].clone())
    }

    /// What is left of `rest` without its sources. Its own sources are drawn by equation (4).
    fn without_sources<R: Rng + ?Sized>(
        &self,
        rest: &Rest,
        rng: &mut R,
    ) -> Result<Rest, LimitError> {
        let states = rest.states - rest.sources;
        // Which states are the sources is settled already.
        let source_sets = binomial(BigUint::from(rest.states), BigUint::from(rest.sources));
        let mut point = rng.random_biguint_below(&(&rest.count / source_sets));
        let transitions = self.class.letters * rest.sources;
        for (sources, links) in gammas_onto(transitions, states).enumerate().skip(1) {
            let count = self.alpha(states, sources)?;
            let weight = links * &count;
            if point < weight {
                return Ok(Rest { states, sources, count });
            }
            point -= weight;
        }
        unreachable!("the weights add up to the total")
    }

    /// Draws the transitions at `places`, so that each state of `secondary` gets at least one. The
    /// states of `others` may get some too.
    fn link<R: Rng + ?Sized>(
        &self,
        places: &[usize],
        secondary: &[usize],
        others: &[usize],
        targets: &mut [Target],
        rng: &mut R,
    ) -> Result<(), LimitError> {
        let counts = gammas(places.len(), secondary.len(), others.len(), &self.context)?;
        // The secondary sources whose last incoming transition is still to come.
        let mut open = secondary.to_vec();
        for (done, &place) in places.iter().enumerate() {
            let left = places.len() - done;
            // Equation (5): is this the last transition into one of them?
            let is_last = !open.is_empty() && {
                let point = rng.random_biguint_below(&counts[left][open.len()]);
                point < &counts[left - 1][open.len() - 1] * open.len()
            };
            let target = if is_last {
                let position = rng.random_range(0..=open.len() as u32 - 1);
                Some(open.swap_remove(position as usize))
            } else {
                // The last option is no state.
                let option = rng.random_range(0..=(others.len() + open.len()) as u32);
                others.iter().chain(&open).nth(option as usize).copied()
            };
            targets[place] = target.map_or(Target::UNDEFINED, Target::to);
        }
        Ok(())
    }
}

impl Sampler for LayeredSampler {
    type Member = Dfa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Dfa, LimitError> {
        let LabelledAcyclicDfas { states, letters, sources, has_finals } = self.class;
        // One shuffle chooses the states of all layers, which take them from the end.
        let mut order: Vec<_> = (0..states).collect();
        order.shuffle(rng);
        let mut targets = vec![Target::UNDEFINED; states * letters];
        let mut rest = Rest { states, sources, count: self.total.clone() };
        while rest.states > rest.sources {
            let next = self.without_sources(&rest, rng)?;
            let places = self.class.places(&order[next.states..rest.states]);
            let (others, secondary) = order[..next.states].split_at(next.states - next.sources);
            self.link(&places, secondary, others, &mut targets, rng)?;
            rest = next;
        }
        Ok(Dfa::of_table(states, letters, targets).with_random_finals(has_finals, rng))
    }
}
