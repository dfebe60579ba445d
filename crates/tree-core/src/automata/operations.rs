//! Operations on the languages of word automata: products, complement, reversal and comparison.
//!
//! A [`Dfa`] is partial. In a product, a side that has no transition goes on as `None`, which stands for
//! the dead state that would make it complete.

use super::dfa::WORK_PER_MOVE;
use super::{Dfa, Nfa, StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError, WorkMeter};

/// A state of each of two automata, unless it is dead.
type Pair = [Option<StateId>; 2];

const START_PAIR: Pair = [Some(StateId::START); 2];
/// Building an automaton holds about this many copies of its transitions.
const COPIES: usize = 4;

/// The automata that these return are minimal, so `==` compares their languages.
///
/// ```
/// use tree_core::{Context, automata::Regex};
///
/// let context = Context::default();
/// let [a, b] = ['a', 'b'].map(Regex::symbol);
/// let ab = Regex::sequence([a.clone().star(), b.clone().star()]).to_dfa(&context)?;
/// let ba = ab.reversed(&context)?;
/// assert_eq!(ab.word_outside(&ba, &context)?, Some(vec!['a', 'b']));
/// let one_letter = Regex::choice([a.star(), b.star()]).to_dfa(&context)?;
/// assert!(ab.intersection(&ba, &context)?.is_equivalent(&one_letter));
/// assert!(ab.complement(['a', 'b'], &context)?.accepts("aba".chars()));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
impl<S: Symbol> Dfa<S> {
    /// The words for which `keep(in_self, in_other)` holds, among those that at least one of the two
    /// accepts. The time is near the transitions of the pairs of states that are reached.
    ///
    /// # Errors
    ///
    /// If those pass [`Limit::States`], [`Limit::Memory`] or [`Limit::Work`].
    pub fn product(
        &self,
        other: &Self,
        keep: impl Fn(bool, bool) -> bool,
        context: &Context,
    ) -> Result<Self, LimitError> {
        // Once a side is dead, the pair is of use only if the other side's words are kept alone.
        let is_useful = |pair: Pair| match pair {
            [Some(_), Some(_)] => true,
            [own, others] => keep(own.is_some(), others.is_some()),
        };
        let mut pairs = IndexSet::from_iter([START_PAIR]);
        let mut finals = Vec::new();
        let mut edges = Vec::new();
        while let Some(&pair) = pairs.get_index(finals.len()) {
            let source = StateId::new(finals.len());
            for (symbol, next) in self.moves_with(other, pair) {
                if is_useful(next) {
                    let (target, _) = pairs.insert_full(next);
                    edges.push((source, symbol, StateId::new(target)));
                }
            }
            let [in_self, in_other] = self.acceptance_with(other, pair);
            finals.push((in_self || in_other) && keep(in_self, in_other));
            check_product(pairs.len(), &edges, context)?;
        }
        Ok(Self::new(finals, edges).expect("a pair has one move for each symbol").minimized())
    }

    /// The words of both.
    ///
    /// # Errors
    ///
    /// As [`Dfa::product`].
    pub fn intersection(&self, other: &Self, context: &Context) -> Result<Self, LimitError> {
        self.product(other, |in_self, in_other| in_self && in_other, context)
    }

    /// The words of either.
    ///
    /// # Errors
    ///
    /// As [`Dfa::product`].
    pub fn union(&self, other: &Self, context: &Context) -> Result<Self, LimitError> {
        self.product(other, |in_self, in_other| in_self || in_other, context)
    }

    /// The words that `other` lacks.
    ///
    /// # Errors
    ///
    /// As [`Dfa::product`].
    pub fn difference(&self, other: &Self, context: &Context) -> Result<Self, LimitError> {
        self.product(other, |in_self, in_other| in_self && !in_other, context)
    }

    /// The other words over `alphabet`. The time is near the states times the alphabet.
    ///
    /// # Errors
    ///
    /// As [`Dfa::product`].
    pub fn complement(
        &self,
        alphabet: impl IntoIterator<Item = S>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let loops = alphabet.into_iter().map(|symbol| (StateId::START, symbol, StateId::START));
        let all_words = Self::new(vec![true], loops).expect("there is one state");
        all_words.difference(self, context)
    }

    /// The words read backwards. That can take exponentially many states.
    ///
    /// # Errors
    ///
    /// If the subset construction passes [`Limit::States`], [`Limit::Memory`] or [`Limit::Work`].
    pub fn reversed(&self, context: &Context) -> Result<Self, LimitError> {
        let backwards = self.edges().map(|(from, symbol, to)| (to.index(), (symbol, from)));
        let incoming = Lists::from_pairs(self.state_count(), backwards);
        let finals = self.states().filter(|&state| self.is_final(state));
        let dfa = Self::from_subsets(finals, context, |subset, out| {
            for state in subset {
                out.extend_from_slice(&incoming[state.index()]);
            }
            Ok(subset.contains(&StateId::START))
        })?;
        Ok(dfa.minimized())
    }

    /// The first of the shortest words that `other` lacks; `None` means inclusion. The time is at most
    /// that of a [product](Dfa::product).
    ///
    /// # Errors
    ///
    /// If the pairs of states pass [`Limit::States`] or [`Limit::Work`].
    pub fn word_outside(
        &self,
        other: &Self,
        context: &Context,
    ) -> Result<Option<Vec<S>>, LimitError> {
        let mut pairs = IndexSet::from_iter([START_PAIR]);
        // For each pair but the first, the pair and the symbol by which the search came to it.
        let mut origins: Vec<Option<(usize, S)>> = vec![None];
        let mut current = 0;
        let meter = WorkMeter::new("comparing the automata", context);
        while let Some(&pair) = pairs.get_index(current) {
            if self.acceptance_with(other, pair) == [true, false] {
                let mut word = Vec::new();
                while let Some((previous, symbol)) = origins[current] {
                    word.push(symbol);
                    current = previous;
                }
                word.reverse();
                return Ok(Some(word));
            }
            let moves = self.moves_with(other, pair);
            meter.add(WORK_PER_MOVE * moves.len() as u64)?;
            for (symbol, next) in moves {
                if next[0].is_some() && pairs.insert(next) {
                    origins.push(Some((current, symbol)));
                }
            }
            context.check(Limit::States, pairs.len() as u64, "comparing the automata")?;
            current += 1;
        }
        Ok(None)
    }

    /// Whether both have the same words, at the cost of [minimising](Dfa::minimized) them.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        self.minimized() == other.minimized()
    }

    /// The symbols that either side of `pair` reads, in order, each with the next pair.
    fn moves_with(&self, other: &Self, [own, others]: Pair) -> Vec<(S, Pair)> {
        let mut moves = Vec::new();
        if let Some(own) = own {
            for &(symbol, target) in self.transitions(own) {
                let partner = others.and_then(|state| other.step(state, symbol));
                moves.push((symbol, [Some(target), partner]));
            }
        }
        if let Some(others) = others {
            for &(symbol, target) in other.transitions(others) {
                if own.and_then(|state| self.step(state, symbol)).is_none() {
                    moves.push((symbol, [None, Some(target)]));
                }
            }
        }
        moves.sort_by_key(|&(symbol, _)| symbol);
        moves
    }

    /// Whether each side of `pair` is final.
    fn acceptance_with(&self, other: &Self, [own, others]: Pair) -> [bool; 2] {
        [
            own.is_some_and(|state| self.is_final(state)),
            others.is_some_and(|state| other.is_final(state)),
        ]
    }
}

/// These need no determinising. For a complement or a comparison, take [`Nfa::to_dfa`] first.
///
/// ```
/// use tree_core::{Context, automata::Regex};
///
/// let context = Context::default();
/// let [a, b] = ['a', 'b'].map(Regex::symbol);
/// let starts_with_a = Regex::sequence([a.clone(), Regex::choice([a, b]).star()]).glushkov(&context)?;
/// let both_ends = starts_with_a.intersection(&starts_with_a.reversed(), &context)?.to_dfa(&context)?;
/// assert!(both_ends.accepts("aba".chars()) && !both_ends.accepts("ab".chars()));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
impl<S: Symbol> Nfa<S> {
    /// The words of both. The time is near the transitions of the pairs of states that are reached.
    ///
    /// # Errors
    ///
    /// If those pass [`Limit::States`], [`Limit::Memory`] or [`Limit::Work`].
    pub fn intersection(&self, other: &Self, context: &Context) -> Result<Self, LimitError> {
        let mut pairs = IndexSet::from_iter([[StateId::START; 2]]);
        let mut finals = Vec::new();
        let mut edges = Vec::new();
        while let Some(&[own, others]) = pairs.get_index(finals.len()) {
            let source = StateId::new(finals.len());
            let partners = other.transitions(others);
            for &(symbol, target) in self.transitions(own) {
                let first = partners.partition_point(|&(read, _)| read < symbol);
                let alike = partners[first..].iter().take_while(|&&(read, _)| read == symbol);
                for &(_, partner) in alike {
                    let (next, _) = pairs.insert_full([target, partner]);
                    edges.push((source, symbol, StateId::new(next)));
                }
                check_product(pairs.len(), &edges, context)?;
            }
            finals.push(self.is_final(own) && other.is_final(others));
        }
        Ok(Self::new(finals, edges).expect("every target was numbered"))
    }

    /// The words read backwards, with one state more. Time O(m log m).
    #[must_use]
    pub fn reversed(&self) -> Self {
        // The new start state does what any of the old final states would.
        let shifted = |state: StateId| StateId::new(state.index() + 1);
        let mut finals = vec![self.is_final(StateId::START)];
        let mut edges = Vec::new();
        for from in self.states() {
            finals.push(from == StateId::START);
            for &(symbol, to) in self.transitions(from) {
                edges.push((shifted(to), symbol, shifted(from)));
                if self.is_final(to) {
                    edges.push((StateId::START, symbol, shifted(from)));
                }
            }
        }
        Self::new(finals, edges).expect("every state was kept")
    }
}

fn check_product<E>(states: usize, edges: &[E], context: &Context) -> Result<(), LimitError> {
    const WHAT: &str = "the product of the automata";
    context.check(Limit::States, states as u64, WHAT)?;
    context.check(Limit::Work, WORK_PER_MOVE * edges.len() as u64, WHAT)?;
    context.check(Limit::Memory, (COPIES * size_of_val(edges)) as u64, WHAT)
}
