//! The class of k-occurrence automata.

use num_bigint::BigUint;
use tree_core::{Context, LimitError};

use super::{Koa, KoaSampler, counts_by_states};
use crate::class::check_size;
use crate::odometer::{Odometer, outcomes};
use crate::{Class, Dfa};

/// The admissible k-occurrence automata with so many states and letters, up to isomorphism, with every set of final
/// states and both answers for the empty word.
///
/// With n states and ℓ letters, counting takes O(n·ℓ^k) operations on long numbers. Setting up a sampler takes
/// O(n·ℓ·k) on floats, and a sample O(n·ℓ) for each try; few are needed, or n/2 with a single letter.
///
/// ```
/// use kocc_gen::{Class, Koas, Sampler};
/// use kocc_gen::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let context = tree_core::Context::default();
/// assert_eq!(Koas::new(5, 2, 3).count(&context)?, 281_088u32.into());
/// let sampler = Koas::new(60, 30, 3).sampler(&context)?.expect("there are some");
/// assert!(sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?.occurrences() <= 3);
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "crate::serialized::KoasForm"))]
pub struct Koas {
    pub(super) states: usize,
    pub(super) letters: usize,
    pub(super) k: usize,
}

impl Koas {
    /// It has members if `states` is from `letters` to `k` times that.
    pub fn new(states: usize, letters: usize, k: usize) -> Self {
        // Every other letter takes a state.
        Self { states, letters, k: k.min(states.saturating_sub(letters).saturating_add(1)) }
    }

    fn is_empty(&self) -> bool {
        !(self.letters..=self.letters.saturating_mul(self.k)).contains(&self.states)
    }
}

impl Class for Koas {
    type Member = Koa;
    type Sampler = KoaSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        Ok(counts_by_states(self.letters, self.k, self.states, context)?.swap_remove(self.states))
    }

    fn sampler(&self, context: &Context) -> Result<Option<KoaSampler>, LimitError> {
        (!self.is_empty()).then(|| KoaSampler::new(*self, context)).transpose()
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Koa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| {
            choose_koa(self.states, self.letters, self.k, choices)
        }))
    }
}

/// One string under rules (A1) to (A4), of which there must be some.
pub(crate) fn choose_koa(states: usize, letters: usize, k: usize, choices: &mut Odometer) -> Koa {
    let mut labelled: Vec<_> = (1..=letters as u32).map(|state| vec![state]).collect();
    let (mut targets, mut seen) = (Vec::from_iter(1..=letters as u32), letters);
    for row in 1..=states {
        let last_with_room = labelled.iter().rposition(|own| own.len() < k);
        for (letter, own) in labelled.iter_mut().enumerate() {
            let can_grow = seen < states && own.len() < k;
            let is_last_chance = can_grow && seen == row && Some(letter) == last_with_room;
            let choice = if is_last_chance {
                own.len()
            } else {
                choices.choose(own.len() + usize::from(can_grow))
            };
            if choice == own.len() {
                seen += 1;
                own.push(seen as u32);
            }
            targets.push(own[choice]);
        }
    }
    Koa::of_table(&Dfa {
        finals: Some(choices.flags(states + 1)),
        ..Dfa::of_table(states + 1, letters, targets)
    })
}
