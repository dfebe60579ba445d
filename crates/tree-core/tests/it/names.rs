//! Labels across alphabets.

use proptest::prelude::*;
use tree_core::automata::{ForestAutomaton, Regex, StateId};
use tree_core::{Alphabet, Context, ErrorKind, Forest, Label, Source};

use crate::strategies::{NAMES, config, forests};

pub(crate) fn parse(text: &str) -> Forest {
    Forest::parse(&Source::new("in", text), &mut Alphabet::new()).unwrap()
}

/// The automaton of the one tree `r(a)`, in whose alphabet `a` comes first.
pub(crate) fn r_of_a() -> ForestAutomaton {
    let dfa = |regex: Regex<StateId>| regex.to_dfa(&Context::default()).unwrap();
    let [leaf, root] = [0, 1].map(StateId::new);
    let mut alphabet = Alphabet::new();
    let mut automaton = ForestAutomaton::new(dfa(Regex::symbol(root)));
    automaton.add_rule(alphabet.intern("a"), dfa(Regex::empty_word()), leaf);
    automaton.add_rule(alphabet.intern("r"), dfa(Regex::symbol(leaf)), root);
    automaton.with_names(&alphabet)
}

#[test]
fn an_automaton_matches_labels_by_name() {
    let automaton = r_of_a();
    assert!(automaton.accepts(&parse("r(a)")));
    assert!(!automaton.accepts(&parse("a(r)")));
    // These labels have the numbers of the automaton's `r(a)`.
    let mut alphabet = Alphabet::from_iter(["y", "x"]);
    let foreign = Forest::parse(&Source::new("in", "x(y)"), &mut alphabet).unwrap();
    assert!(!automaton.accepts(&foreign));
    assert_eq!(automaton.label_named("r"), Some(Label::new(1)));
    assert_eq!(automaton.label_named("x"), None);
}

#[test]
fn an_alphabet_that_is_too_small_is_noticed() {
    let forest = parse("a(b)");
    let small = Alphabet::from_iter(["a"]);
    assert_eq!(forest.check_alphabet(&small).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert!(forest.translated(&small, &small).is_err());
    assert_eq!(forest.translated(&Alphabet::from_iter(["a", "b"]), &small), Ok(None));
    assert_eq!(forest.with_names(&small).name(Label::new(0)), None);
}

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn a_forest_keeps_its_text_in_other_alphabets(forest in forests()) {
        let own = Alphabet::from_iter(NAMES);
        let other = Alphabet::from_iter(["x", "c d", "a", "b"]);
        let text = forest.display(&own).to_string();
        let translated = forest.translated(&own, &other).unwrap().unwrap();
        prop_assert_eq!(&translated.display(&other).to_string(), &text);

        let (named, alphabet) = translated.with_alphabet_or(&own);
        prop_assert_eq!(&named.display(&alphabet).to_string(), &text);
        for &label in named.labels() {
            prop_assert_eq!(named.name(label), Some(alphabet.name(label)));
        }
        let (_, presumed) = forest.with_alphabet_or(&other);
        prop_assert_eq!(&*presumed, &other);
    }
}
