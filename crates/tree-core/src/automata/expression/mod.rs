//! From automata back to regular expressions.

mod elimination;
mod labels;
mod orbits;

use super::{Dfa, Regex, Symbol};
use crate::{Context, LimitError};

/// ```
/// use tree_core::automata::Regex;
///
/// let a = Regex::symbol('a');
/// let context = Default::default();
/// let dfa = Regex::sequence([a.clone().star(), a.clone()]).to_dfa(&context)?;
/// assert_eq!(dfa.to_regex(&context)?.to_dfa(&context)?, dfa);
/// assert!(dfa.to_deterministic_regex(&context)?.is_some_and(|regex| regex.conflict().is_none()));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
impl<S: Symbol> Dfa<S> {
    /// Some expression for the language. It can be exponentially larger.
    ///
    /// # Errors
    ///
    /// If the expression has more parts than [`Limit::States`](crate::Limit::States), or the square
    /// of the number of states passes [`Limit::Work`](crate::Limit::Work).
    pub fn to_regex(&self, context: &Context) -> Result<Regex<S>, LimitError> {
        elimination::expression(self, context)
    }

    /// A deterministic expression for the language, or `None` if it has none, by Brüggemann-Klein and
    /// Wood's construction. It can be exponentially larger.
    ///
    /// # Errors
    ///
    /// If the expression has more parts than [`Limit::States`](crate::Limit::States), or is deeper
    /// than [`Limit::Nesting`](crate::Limit::Nesting).
    pub fn to_deterministic_regex(
        &self,
        context: &Context,
    ) -> Result<Option<Regex<S>>, LimitError> {
        orbits::expression(&self.minimized(), 0, context)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn random(rng: &mut ChaCha8Rng, depth: u32) -> Regex<u32> {
        match if depth == 0 { 0 } else { rng.random_range(0..7) } {
            0 => Regex::symbol(rng.random_range(0..4)),
            1 => random(rng, depth - 1).star(),
            2 => random(rng, depth - 1).optional(),
            3 => Regex::choice([random(rng, depth - 1), random(rng, depth - 1)]),
            _ => Regex::sequence([random(rng, depth - 1), random(rng, depth - 1)]),
        }
    }

    #[test]
    fn expressions_keep_the_language_and_are_deterministic_whenever_one_can_be() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let context = Context::default();
        let mut refused = 0;
        for _ in 0..1500 {
            let regex = random(&mut rng, 4);
            let dfa = regex.to_dfa(&context).unwrap();
            assert_eq!(dfa.to_regex(&context).unwrap().to_dfa(&context).unwrap(), dfa);
            match dfa.to_deterministic_regex(&context).unwrap() {
                Some(found) => {
                    assert!(found.conflict().is_none() && found.to_dfa(&context).unwrap() == dfa)
                }
                None => {
                    assert!(regex.conflict().is_some());
                    refused += 1;
                }
            }
        }
        assert!(refused > 0);
    }

    #[test]
    fn the_classical_language_without_a_deterministic_expression() {
        let [a, b] = ['a', 'b'].map(Regex::symbol);
        let any = Regex::choice([a.clone(), b]);
        let context = Context::default();
        let last_but_one = Regex::sequence([any.clone().star(), a, any]);
        assert_eq!(
            last_but_one.to_dfa(&context).unwrap().to_deterministic_regex(&context).unwrap(),
            None
        );
    }
}
