//! The class of schemas.

use num_bigint::BigUint;
use tree_core::{Context, LimitError};

use super::tables::Tables;
use super::{Schema, SchemaSampler};
use crate::class::{check_cost, check_size, words};
use crate::dfa::UNDEFINED;
use crate::koa::{choose_koa, counts_by_states};
use crate::odometer::outcomes;
use crate::{Class, Dfa};

/// How likely each member of [`Schemas`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Law {
    /// All alike. A state with more letters has far more content models, so nearly every state has all that it may.
    #[default]
    Uniform,
    /// The paper's Algorithm 1: a uniform automaton, and then a uniform content model for each state. A schema is the
    /// less likely, the more others share its automaton.
    TwoStage,
}

/// The schemas with so many states, the initial one included, and so many letters, whose content models are
/// admissible k-occurrence automata of any size. They count up to isomorphism.
///
/// With n states and ℓ letters, counting or setting up a sampler takes O(n·ℓ·(n + ℓ)) operations, after counting the
/// [`Koas`](crate::Koas) of each alphabet.
///
/// ```
/// use kocc_gen::{Class, Sampler, Schemas};
/// use kocc_gen::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let context = tree_core::Context::default();
/// assert_eq!(Schemas::new(3, 1, 2).count(&context)?, 840u32.into());
/// let sampler = Schemas::new(20, 10, 2).with_max_children(3).sampler(&context)?.expect("there are some");
/// let schema = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
/// assert!(schema.to_edtd().type_count() >= 19);
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "crate::serialized::SchemasForm"))]
pub struct Schemas {
    pub(super) states: usize,
    pub(super) letters: usize,
    pub(super) k: usize,
    pub(super) max_children: usize,
    pub(super) law: Law,
}

impl Schemas {
    /// All of them, under [`Law::Uniform`].
    pub fn new(states: usize, letters: usize, k: usize) -> Self {
        Self {
            states,
            letters,
            k,
            max_children: if k == 0 { 0 } else { letters },
            law: Law::Uniform,
        }
    }

    /// Only those in which no content model has more letters than this. The roots are not bounded.
    #[must_use]
    pub fn with_max_children(self, letters: usize) -> Self {
        Self { max_children: self.max_children.min(letters), ..self }
    }

    /// Sets the law of the sampler. The members stay the same.
    #[must_use]
    pub fn with_law(self, law: Law) -> Self {
        Self { law, ..self }
    }

    fn is_empty(&self) -> bool {
        self.states == 0
            || self.letters == 0 && self.states > 1
            || self.max_children == 0 && self.states - 1 > self.letters
    }

    /// The most transitions of the state in this row.
    pub(super) fn max_transitions(&self, row: usize) -> usize {
        if row == 0 { self.letters } else { self.max_children }
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        check_size(self.states, self.letters, context)?;
        check_size(
            self.max_children.saturating_mul(self.k),
            self.max_children.saturating_mul(self.states),
            context,
        )
    }

    /// The content models by their letters, and then by their states.
    fn model_counts(&self, context: &Context) -> Result<Vec<Vec<BigUint>>, LimitError> {
        self.check(context)?;
        // The largest goes first, since it is the one that a limit would refuse.
        let counts = (0..=self.max_children)
            .rev()
            .map(|letters| counts_by_states(letters, self.k, letters * self.k, context));
        let mut counts = counts.collect::<Result<Vec<_>, _>>()?;
        counts.reverse();
        Ok(counts)
    }

    /// The cells of the table of completions, and the operations that fill all tables.
    fn table_size(&self) -> (f64, f64) {
        let [n, letters, children] =
            [self.states, self.letters, self.max_children + 1].map(|number| number as f64);
        (
            n * (n / 2.0 + children),
            n * children * (n / 2.0 + 2.0 * children) + letters * letters.min(n),
        )
    }
}

impl Class for Schemas {
    type Member = Schema;
    type Sampler = SchemaSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        let weights: Vec<BigUint> =
            self.model_counts(context)?.iter().map(|counts| counts.iter().sum()).collect();
        let row = words(self.states, self.letters as f64)
            + weights[self.max_children].bits() as f64 / 64.0;
        let ((cells, operations), length) = (self.table_size(), self.states as f64 * row / 2.0);
        check_cost(
            operations * length * row.min(200.0) / 4.0,
            4.0 * cells * length,
            "counting these schemas",
            context,
        )?;
        Ok(Tables::<BigUint>::new(self, &weights).total())
    }

    fn sampler(&self, context: &Context) -> Result<Option<SchemaSampler>, LimitError> {
        if self.is_empty() {
            return Ok(None);
        }
        let (cells, operations) = self.table_size();
        check_cost(10.0 * operations, 16.0 * cells, "the table of these schemas", context)?;
        Ok(Some(SchemaSampler::new(*self, self.model_counts(context)?, context)))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Schema>, LimitError> {
        self.check(context)?;
        Ok(outcomes(!self.is_empty(), |choices| {
            let (mut seen, mut targets, mut models) = (1, Vec::new(), Vec::new());
            for row in 0..self.states {
                // The states that have to be named when this row ends.
                let needed =
                    if self.max_children == 0 { self.states } else { self.states.min(row + 2) };
                let mut room = self.max_transitions(row);
                for later in (0..self.letters).rev() {
                    let lacking = needed.saturating_sub(seen);
                    let can_skip = lacking <= later;
                    let old = if can_skip && room > lacking { seen - 1 } else { 0 };
                    let can_grow = room > 0 && seen < self.states;
                    let choice = choices
                        .choose(usize::from(can_skip) + old + usize::from(can_grow))
                        + usize::from(!can_skip);
                    targets.push(if choice == 0 {
                        UNDEFINED
                    } else if choice <= old {
                        choice as u32
                    } else {
                        seen as u32
                    });
                    (room, seen) =
                        (room - usize::from(choice > 0), seen + usize::from(choice > old));
                }
                if row > 0 {
                    let letters = self.max_children - room;
                    let states = letters + choices.choose(letters * self.k - letters + 1);
                    models.push(choose_koa(states, letters, self.k, choices));
                }
            }
            Schema { dfa: Dfa::of_table(self.states, self.letters, targets), models }
        }))
    }
}
