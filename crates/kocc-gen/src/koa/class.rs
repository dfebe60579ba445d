//! The class of k-occurrence automata, and the listing of its members by their [encodings](super::encoding).

use num_bigint::BigUint;
use tree_core::{Context, LimitError};

use super::automaton::Koa;
use super::count::counts_by_states;
use super::sample::{Dimensions, KoaSampler};
use crate::counting::cost::check_size;
use crate::counting::odometer::{Odometer, outcomes};
use crate::dfa::Target;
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
/// let context = kocc_gen::tree_core::Context::default();
/// assert_eq!(Koas::new(5, 2, 3).count(&context)?, 281_088u32.into());
/// let sampler = Koas::new(60, 30, 3).sampler(&context)?.expect("there are some");
/// assert!(sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?.occurrences() <= 3);
/// # Ok::<(), kocc_gen::tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "KoasForm"))]
pub struct Koas {
    states: usize,
    letters: usize,
    k: usize,
}

/// The fields of [`Koas`], which are read through its constructor.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct KoasForm {
    states: usize,
    letters: usize,
    k: usize,
}

#[cfg(feature = "serde")]
impl From<KoasForm> for Koas {
    fn from(form: KoasForm) -> Self {
        Self::new(form.states, form.letters, form.k)
    }
}

impl Koas {
    /// It has members if `states` is from `letters` to `k` times that.
    pub fn new(states: usize, letters: usize, k: usize) -> Self {
        // Every other letter takes a state, so a larger k makes no difference.
        let most_of_one_letter = states.saturating_sub(letters).saturating_add(1);
        Self { states, letters, k: k.min(most_of_one_letter) }
    }

    /// The sampler of a class that is not empty.
    pub(crate) fn new_sampler(&self, context: &Context) -> Result<KoaSampler, LimitError> {
        let Self { states, letters, k } = *self;
        KoaSampler::new(Dimensions { states, letters, k }, context)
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
        if self.is_empty() {
            return Ok(None);
        }
        self.new_sampler(context).map(Some)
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
    // In the first row each letter gets its initial state. States are counted from 1.
    let mut targets: Vec<_> = (1..=letters).map(Target::to).collect();
    let mut states_by_letter: Vec<_> = targets.iter().map(|&initial| vec![initial]).collect();
    let mut named = letters;
    for row in 1..=states {
        let last_with_room = states_by_letter.iter().rposition(|own| own.len() < k);
        for (letter, own) in states_by_letter.iter_mut().enumerate() {
            // The options in order: each state of this letter, and a new one.
            let new_state = own.len();
            let can_grow = named < states && own.len() < k;
            // By rule (A2), the state of the next row has to be named before this row ends.
            let must_grow = can_grow && named == row && Some(letter) == last_with_room;
            let option = if must_grow {
                new_state
            } else {
                choices.choose(new_state + usize::from(can_grow))
            };
            if option == new_state {
                named += 1;
                own.push(Target::to(named));
            }
            targets.push(own[option]);
        }
    }
    let table = Dfa::of_table(states + 1, letters, targets);
    Koa::of_table(&table.with_finals(|_| choices.flag()))
}
