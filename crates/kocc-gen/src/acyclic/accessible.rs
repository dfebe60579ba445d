//! Accessible acyclic automata, as words.
//!
//! A depth-first search writes the automaton in postfix order. A transition that it does not follow is a *leaf*: it is
//! undefined, or leads to one of the m states that are finished. A state takes the last k items as its transitions.
//! So the beginnings with i leaves and m states number r(i, m) = (m + 1)·r(i − 1, m) + r(i, m − 1), as long as their
//! *height* i − (k − 1)·m, the number of items that wait, is positive.

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use crate::class::{check_cost, check_size, words};

use crate::odometer::outcomes;
use crate::weight::{Roundings, Weight};
use crate::{Class, Dfa, Sampler};

/// The accessible acyclic automata with so many states and letters, up to isomorphism.
///
/// With n states and k letters, counting takes k·n²/2 operations on long numbers, and setting up a sampler as many on
/// floats. A sample then takes linear time.
///
/// ```
/// use kocc_gen::{AcyclicDfas, Class, Sampler};
/// use kocc_gen::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let context = tree_core::Context::default();
/// assert_eq!(AcyclicDfas::new(4, 2).count(&context)?, 127u32.into());
/// let sampler = AcyclicDfas::new(300, 2).with_finals().sampler(&context)?.expect("there are some");
/// assert!(sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?.word_count().is_some());
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AcyclicDfas {
    states: usize,
    letters: usize,
    has_finals: bool,
}

#[derive(Clone, Copy, Debug)]
enum Item {
    /// A finished state, or `u32::MAX` for none.
    Leaf(u32),
    State,
}

impl AcyclicDfas {
    /// Those without final states.
    pub fn new(states: usize, letters: usize) -> Self {
        Self { states, letters, has_finals: false }
    }

    /// With every set of final states.
    #[must_use]
    pub fn with_finals(self) -> Self {
        Self { has_finals: true, ..self }
    }

    fn is_empty(&self) -> bool {
        self.states == 0 || self.letters == 0 && self.states > 1
    }

    /// By how much a state lowers the height. Without letters, the one state is read as having one that is undefined.
    fn descent(&self) -> usize {
        self.letters.saturating_sub(1)
    }

    fn leaves(&self) -> usize {
        self.descent() * self.states + 1
    }

    /// Calls `visit` for m = 1, 2… `states`, on r(i, m − 1) and r(i, m) for each i up to `leaves` at which the height is
    /// positive, and gives the last.
    fn sweep<W: Weight>(
        &self,
        leaves: usize,
        states: usize,
        mut visit: impl FnMut(usize, &W, &W),
    ) -> W {
        let mut counts = vec![W::of(1); leaves + 1];
        for finished in 1..=states {
            let mut count = W::of(0);
            for (below, before) in counts[self.descent() * finished + 1..].iter_mut().enumerate() {
                count.scale_and_add(finished + 1, before);
                visit(below, before, &count);
                before.clone_from(&count);
            }
        }
        counts.swap_remove(leaves)
    }

    fn check_exact(
        &self,
        leaves: usize,
        states: usize,
        context: &Context,
    ) -> Result<(), LimitError> {
        let (leaves, length) = (leaves as f64, words(states + 1, leaves as f64));
        check_cost(
            leaves * states as f64 * length / 2.0,
            4.0 * leaves * length,
            "counting these automata exactly",
            context,
        )
    }

    /// The beginnings with so many leaves and states that end in a state, and those that end in a leaf.
    fn exact_split(&self, leaves: usize, states: usize) -> Vec<BigUint> {
        let [fewer, all] =
            [states - 1, states].map(|states| self.sweep::<BigUint>(leaves, states, |_, _, _| {}));
        vec![fewer.clone(), all - fewer]
    }

    /// For each number of states and each height from 2 to `band`, the share of the beginnings that end in a leaf.
    fn shares(&self, band: usize) -> Vec<Vec<f64>> {
        let mut shares = Vec::<Vec<f64>>::new();
        self.sweep::<Wide>(self.leaves(), self.states, |below, &by_state, &all| {
            match shares.last_mut() {
                Some(row) if below > 0 => {
                    row.extend((below < band).then(|| 1.0 - (by_state / all).to_f64()))
                }
                _ => shares.push(Vec::new()),
            }
        });
        shares
    }

    fn build(&self, items: impl Iterator<Item = Item>) -> Dfa {
        let (mut waiting, mut targets, mut finished) =
            (Vec::new(), Vec::with_capacity(self.states * self.letters), 0);
        for item in items {
            if let Item::Leaf(target) = item {
                waiting.push(target);
                continue;
            }
            targets.extend(waiting.drain(waiting.len() - self.letters..));
            waiting.push(finished);
            finished += 1;
        }
        Dfa::of_table(self.states, self.letters, targets).explored_from(self.states - 1).0
    }
}

impl Class for AcyclicDfas {
    type Member = Dfa;
    type Sampler = AcyclicSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        check_size(self.states, self.letters, context)?;
        self.check_exact(self.leaves(), self.states, context)?;
        let count = if self.is_empty() {
            BigUint::ZERO
        } else {
            self.sweep(self.leaves(), self.states, |_, _, _| {})
        };
        Ok(count << if self.has_finals { self.states } else { 0 })
    }

    fn sampler(&self, context: &Context) -> Result<Option<AcyclicSampler>, LimitError> {
        check_size(self.states, self.letters, context)?;
        // Heights are of the order of the cube root of the states, and their tail falls faster than exponentially.
        let cube_root = (1..).find(|root| root * root * root >= self.states).unwrap_or(1);
        let band = self.letters * (8 * cube_root + 16);
        let states = self.states as f64;
        check_cost(
            5.0 * self.leaves() as f64 * states,
            8.0 * states * band.min(self.leaves()) as f64,
            "the table of these automata",
            context,
        )?;
        let roundings = Roundings((self.leaves() + self.states + 4) as f64);
        Ok((!self.is_empty()).then(|| AcyclicSampler {
            class: *self,
            context: context.clone(),
            shares: self.shares(band),
            roundings,
        }))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Dfa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| {
            let (mut leaves, mut finished) = (0, 0);
            let items = std::iter::from_fn(|| {
                let can_finish = finished < self.states && leaves > self.descent() * (finished + 1);
                let targets = if leaves < self.leaves() { finished + 1 } else { 0 };
                let choice = Some(targets + usize::from(can_finish))
                    .filter(|&options| options > 0)
                    .map(|options| choices.choose(options))?;
                *(if choice == targets { &mut finished } else { &mut leaves }) += 1;
                Some(if choice == targets {
                    Item::State
                } else {
                    Item::Leaf((choice as u32).wrapping_sub(1))
                })
            });
            let dfa = self.build(items);
            Dfa { finals: self.has_finals.then(|| choices.flags(self.states)), ..dfa }
        }))
    }
}

/// Draws from [`AcyclicDfas`]. It keeps O(n^(4/3)) floats: those of the heights that samples nearly always stay below.
///
/// With a probability of about (k·n)²·10^−15, floats leave a choice open and a sample costs as much as a count. It fails
/// if that is past the limits.
#[derive(Clone, Debug)]
pub struct AcyclicSampler {
    class: AcyclicDfas,
    context: Context,
    shares: Vec<Vec<f64>>,
    roundings: Roundings,
}

impl Sampler for AcyclicSampler {
    type Member = Dfa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Dfa, LimitError> {
        let class = &self.class;
        let (mut leaves, mut finished, mut items) = (class.leaves(), class.states, Vec::new());
        let mut shares = std::borrow::Cow::Borrowed(&self.shares);
        while leaves > 0 {
            let height = leaves - class.descent() * finished;
            let is_leaf = finished == 0
                || height > 1 && {
                    if shares[finished - 1].len() < height - 1 {
                        shares = std::borrow::Cow::Owned(class.shares(2 * height));
                    }
                    let share = shares[finished - 1][height - 2];
                    let mut affordable = Ok(());
                    let exact = || {
                        affordable = class.check_exact(leaves, finished, &self.context);
                        if affordable.is_ok() {
                            class.exact_split(leaves, finished)
                        } else {
                            vec![BigUint::of(1)]
                        }
                    };
                    let choice =
                        self.roundings.choose(&[1.0 - share, share].map(Wide::from), exact, rng);
                    affordable.map(|()| choice == 1)?
                };
            items.push(if is_leaf {
                Item::Leaf(rng.random_range(0..=finished as u32).wrapping_sub(1))
            } else {
                Item::State
            });
            *(if is_leaf { &mut leaves } else { &mut finished }) -= 1;
        }
        Ok(class.build(items.into_iter().rev()).with_random_finals(class.has_finals, rng))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn exact_numbers_and_a_narrow_table_give_the_same_samples() {
        for class in [AcyclicDfas::new(25, 2), AcyclicDfas::new(9, 4)] {
            let fast = class.sampler(&Context::default()).unwrap().unwrap();
            let slow = AcyclicSampler {
                shares: class.shares(2),
                roundings: Roundings::TOO_MANY,
                ..fast.clone()
            };
            for seed in 0..10 {
                let [a, b] = [&fast, &slow]
                    .map(|sampler| sampler.sample(&mut ChaCha8Rng::seed_from_u64(seed)));
                assert_eq!(a, b);
            }
        }
    }
}
