//! From a forest to a grammar.
//!
//! The minimal [`dag`] shares only whole subtrees. [`repair`] and [`balanced`] also share contexts and
//! runs of siblings, which they find by merging neighbouring [`clusters`].

mod balanced;
mod clusters;
mod dag;
mod repair;

use tree_core::{Alphabet, Forest, InputError};

use crate::{Builder, Fslp};
use clusters::Clusters;

/// How to [compress](Fslp::compress).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Method {
    /// Replaces the most frequent pair of neighbours, side by side or one below the other, until none repeats.
    /// It gives the smallest grammars, in O(n log n) time.
    #[default]
    RePair,
    /// Merges neighbours in rounds, small ones first (Dudek and Gawrychowski, *Slowing Down Top Trees*). Time is
    /// linear, the [depth](Fslp::depth) is O(log n), and the size is as in Corollary 8: O(n / log n) for a fixed
    /// alphabet, and at most O(log n) times that of the minimal DAG.
    Balanced,
    /// The minimal DAG, which stores each distinct subtree once. Linear time.
    Dag,
}

impl Fslp {
    /// A grammar of `forest`, whose labels are those of `alphabet`. The cost is that of the [`Method`].
    ///
    /// # Panics
    ///
    /// If `alphabet` has no name for some label, and the forest remembers no names of its own.
    ///
    /// ```
    /// use fslp::{Fslp, Method};
    /// use fslp::tree_core::{Alphabet, Forest, Source};
    ///
    /// let mut alphabet = Alphabet::new();
    /// let forest = Forest::parse(&Source::new("in", format!("f({})", ["a"; 1024].join(", "))), &mut alphabet)?;
    /// let grammar = Fslp::compress(&forest, &alphabet, Method::RePair);
    /// assert!(grammar.edges() <= 11 && grammar.events().eq(forest.events()));
    /// # Ok::<(), fslp::tree_core::Error>(())
    /// ```
    pub fn compress(forest: &Forest, alphabet: &Alphabet, method: Method) -> Self {
        Self::try_compress(forest, alphabet, method).unwrap_or_else(|_| {
            // The alphabet is another's, but the forest may remember its own names.
            let (forest, alphabet) = forest.with_alphabet_or(alphabet);
            Self::try_compress(&forest, &alphabet, method).expect("every label has a name")
        })
    }

    /// As [`Fslp::compress`], for an alphabet that may not be the forest's.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if `alphabet`
    /// [cannot be the forest's](Forest::check_alphabet).
    ///
    /// ```
    /// use fslp::tree_core::{Alphabet, Forest, Source};
    /// use fslp::{Fslp, Method};
    ///
    /// let forest = Forest::parse(&Source::new("in", "f(a)"), &mut Alphabet::new())?;
    /// assert!(Fslp::try_compress(&forest, &Alphabet::new(), Method::Dag).is_err());
    /// # Ok::<(), fslp::tree_core::Error>(())
    /// ```
    pub fn try_compress(
        forest: &Forest,
        alphabet: &Alphabet,
        method: Method,
    ) -> Result<Self, InputError> {
        forest.check_alphabet(alphabet)?;
        let mut builder = Builder::over(alphabet.clone());
        let start = match method {
            Method::RePair => repair::compress(Clusters::new(forest, &mut builder)),
            Method::Balanced => balanced::compress(Clusters::new(forest, &mut builder)),
            Method::Dag => dag::compress(forest, &mut builder),
        };
        Ok(builder.grammar(start))
    }
}
