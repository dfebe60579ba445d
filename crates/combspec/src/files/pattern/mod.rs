//! Patterns in the syntax of the `regex` crate.
//!
//! A pattern becomes an unambiguous automaton over the minterms of its classes, so each string counts once. If it has
//! few characters in all, the automaton is then spelled out letter by letter.

mod assertions;

use regex_syntax::hir::{Hir, HirKind, Look};
use tree_core::automata::{Dfa, Nfa, Regex, StateId, Unambiguous};
use tree_core::{Context, Error, Limit, LimitError, Source};

use super::chars::{CharSet, Minterm, Minterms, leaf_sets, parse_pattern};
use super::grammar::Grammar;
use super::word_builder::{SMALL_CLASS, WordBuilder};
use assertions::Item;

/// What an edge takes while an automaton is built, with its share of the equations.
const BYTES_PER_EDGE: u64 = 48;

impl Grammar {
    /// The strings that a pattern in the syntax of the `regex` crate matches whole, each once. Sizes count characters.
    ///
    /// As in that crate, `.`, `\d`, `\w`, `\s` and `[^…]` range over all of Unicode. After `(?-u)` they range over
    /// ASCII. A class costs about the same however many characters it has. The time is otherwise that of
    /// [`Regex::to_unambiguous`].
    ///
    /// ```
    /// use combspec::Grammar;
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let phone = Grammar::from_pattern(&Source::new("in", r"^[0-9]{3} (?:[0-9]{4})$"), &context)?;
    /// assert_eq!(phone.spec().count(8, &context)?, 10_000_000u32.into());
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On a syntax error, which back-references and look-around are, at [`Limit::Nesting`], and those of
    /// [`Regex::to_unambiguous`].
    pub fn from_pattern(source: &Source, context: &Context) -> Result<Self, Error> {
        let pattern = parse_pattern(source, context)?;
        let parts = without_outer_anchors(&pattern);
        let mut sets = Vec::new();
        for part in parts {
            add_sets(part, &mut sets);
        }
        let has_assertions = parts.iter().any(|part| !part.properties().look_set().is_empty());
        let neighbours = if has_assertions { assertions::neighbour_sets() } else { Vec::new() };
        let minterms = Minterms::new(sets.iter().chain(&neighbours), context)?;
        let regex = Regex::sequence(parts.iter().map(|part| expression(part, &minterms)));
        let automaton = if has_assertions {
            Unambiguous::Deterministic(assertions::resolve(&regex, &minterms, context)?)
        } else {
            regex.substitute(Item::letter).to_unambiguous(context)?
        };

        if CharSet::union(&sets).len() <= SMALL_CLASS {
            return Ok(Self::from_automaton(spelled_out(&automaton, &minterms, context)?));
        }
        let mut builder = WordBuilder::new(sets.iter(), context);
        let mut words = vec![builder.nonempty_words(&automaton, &minterms, &CharSet::clone)?];
        if automaton.is_final(StateId::START) {
            words.push(builder.equations.unit());
        }
        let start = builder.equations.union(words);
        let spec = builder.equations.build(start).expect("every step reads a letter");
        let mut grammar = Self::new(spec, builder.symbols);
        grammar.is_regular = true;
        Ok(grammar)
    }
}

/// The parts of `pattern` in sequence, less the anchors at its ends. Those always hold for a whole string.
fn without_outer_anchors(pattern: &Hir) -> &[Hir] {
    let mut parts = match pattern.kind() {
        HirKind::Concat(parts) => parts,
        _ => std::slice::from_ref(pattern),
    };
    while let [first, rest @ ..] = parts
        && matches!(first.kind(), HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF))
    {
        parts = rest;
    }
    while let [rest @ .., last] = parts
        && matches!(last.kind(), HirKind::Look(Look::End | Look::EndLF | Look::EndCRLF))
    {
        parts = rest;
    }
    parts
}

/// Adds each class and each literal character of `pattern`.
fn add_sets(pattern: &Hir, sets: &mut Vec<CharSet>) {
    sets.extend(leaf_sets(pattern));
    for part in pattern.kind().subs() {
        add_sets(part, sets);
    }
}

fn expression(pattern: &Hir, minterms: &Minterms) -> Regex<Item> {
    let parts = pattern.kind().subs().iter().map(|part| expression(part, minterms));
    match pattern.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => {
            let sets = leaf_sets(pattern);
            let letters = Regex::sequence(sets.iter().map(|set| minterms.any_of(set)));
            letters.substitute(|minterm| Regex::symbol(Item::Letter(minterm)))
        }
        HirKind::Look(look) => Regex::symbol(Item::Assertion(look.as_repr())),
        // Laziness decides which match is found, and not whether there is one.
        HirKind::Repetition(bounds) => Regex::sequence(parts).repeat(bounds.min, bounds.max),
        HirKind::Alternation(_) => Regex::choice(parts),
        HirKind::Empty | HirKind::Capture(_) | HirKind::Concat(_) => Regex::sequence(parts),
    }
}

/// The same automaton with an edge for each character.
fn spelled_out(
    automaton: &Unambiguous<Minterm>,
    minterms: &Minterms,
    context: &Context,
) -> Result<Unambiguous<char>, LimitError> {
    let finals = automaton.states().map(|state| automaton.is_final(state)).collect();
    let mut edges = Vec::new();
    for state in automaton.states() {
        for &(minterm, target) in automaton.transitions(state) {
            edges.extend(minterms.set(minterm).chars().map(|letter| (state, letter, target)));
        }
        context.check(Limit::Memory, BYTES_PER_EDGE * edges.len() as u64, "the automaton")?;
    }
    let spelled = match automaton {
        Unambiguous::Deterministic(_) => Dfa::new(finals, edges).map(Unambiguous::Deterministic),
        Unambiguous::Nondeterministic(_) => {
            Nfa::new(finals, edges).map(Unambiguous::Nondeterministic)
        }
    };
    Ok(spelled.expect("minterms are disjoint"))
}
