//! Expressions and automata through serde.

use proptest::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{from_str, from_value, json, to_value};
use tree_core::automata::{Dfa, ForestAutomaton, Nfa, Regex};
use tree_core::{Context, ErrorKind, Limit};

use crate::names::{parse, r_of_a};
use crate::strategies::{config, regexes};

fn round_trip<T: Serialize + DeserializeOwned>(value: &T) -> T {
    from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn expressions_and_word_automata_read_back(regex in regexes()) {
        prop_assert_eq!(&round_trip(&regex), &regex);
        let context = Context::default().with_limit(Limit::States, 300);
        if let Ok(nfa) = regex.glushkov(&context) {
            prop_assert_eq!(round_trip(&nfa), nfa);
        }
        if let Ok(dfa) = regex.to_dfa(&context) {
            prop_assert_eq!(round_trip(&dfa), dfa);
        }
    }
}

#[test]
fn unsound_word_automata_are_refused() {
    let no_state = json!({"finals": [], "transitions": []});
    let missing_target = json!({"finals": [true], "transitions": [[0, "a", 1]]});
    for stored in [no_state, missing_target] {
        assert!(from_value::<Nfa<char>>(stored.clone()).is_err());
        assert!(from_value::<Dfa<char>>(stored).is_err());
    }
    let two_targets = json!({"finals": [true, true], "transitions": [[0, "a", 0], [0, "a", 1]]});
    assert!(from_value::<Nfa<char>>(two_targets.clone()).is_ok());
    assert!(from_value::<Dfa<char>>(two_targets).is_err());
}

#[test]
fn operators_that_form_no_expression_are_refused() {
    let a = json!([{"Symbol": "a"}, 0]);
    assert_eq!(from_value::<Regex<char>>(json!([a])).unwrap(), Regex::symbol('a'));
    for stored in [
        json!([]),
        json!([a, a]),
        json!([["Choice", 2], a]),
        json!([["EmptyWord", 1], a]),
        json!([[{"Repeat": {"min": 0, "max": null}}, 2], a, a]),
    ] {
        assert!(from_value::<Regex<char>>(stored).is_err());
    }
}

#[test]
fn a_forest_automaton_keeps_its_rules_and_names() {
    let read = round_trip(&r_of_a());
    assert!(read.accepts(&parse("r(a)")));
    assert!(!read.accepts(&parse("a(r)")));
    let mut stored = to_value(&read).unwrap();
    assert_eq!(stored["names"], json!([[0, "a"], [1, "r"]]));
    for names in [json!([[0, "a"], [1, "a"]]), json!([[0, "a"], [0, "r"]])] {
        stored["names"] = names;
        assert!(from_value::<ForestAutomaton>(stored.clone()).is_err());
    }
}

#[test]
fn an_error_kind_is_stored_by_name() {
    assert_eq!(to_value(ErrorKind::NoMember).unwrap(), "NoMember");
    assert_eq!(round_trip(&ErrorKind::Ambiguity), ErrorKind::Ambiguity);
}
