//! What describes a class of schemas: its sizes, and the law of its sampler.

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
/// let context = kocc_gen::tree_core::Context::default();
/// assert_eq!(Schemas::new(3, 1, 2).count(&context)?, 840u32.into());
/// let sampler = Schemas::new(20, 10, 2).with_max_children(3).sampler(&context)?.expect("there are some");
/// let schema = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
/// assert!(schema.to_edtd().type_count() >= 19);
/// # Ok::<(), kocc_gen::tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "SchemasForm"))]
pub struct Schemas {
    pub(super) states: usize,
    pub(super) letters: usize,
    pub(super) k: usize,
    pub(super) max_children: usize,
    pub(super) law: Law,
}

/// The fields of [`Schemas`], which are read through its constructor.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct SchemasForm {
    states: usize,
    letters: usize,
    k: usize,
    max_children: usize,
    law: Law,
}

#[cfg(feature = "serde")]
impl From<SchemasForm> for Schemas {
    fn from(form: SchemasForm) -> Self {
        let all = Self::new(form.states, form.letters, form.k);
        all.with_max_children(form.max_children).with_law(form.law)
    }
}

impl Schemas {
    /// All of them, under [`Law::Uniform`].
    pub fn new(states: usize, letters: usize, k: usize) -> Self {
        // With k = 0 a content model has no state for any letter.
        let max_children = if k == 0 { 0 } else { letters };
        Self { states, letters, k, max_children, law: Law::Uniform }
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

    pub(super) fn is_empty(&self) -> bool {
        if self.states == 0 {
            return true;
        }
        // If only the initial state has transitions, it must reach all others by itself.
        self.max_children == 0 && self.states - 1 > self.letters
    }

    /// The most transitions of the state in this row.
    pub(super) fn max_transitions(&self, row: usize) -> usize {
        if row == 0 { self.letters } else { self.max_children }
    }
}
