//! What is written reads back, and has the words that the automaton accepts.

use kocc_gen::{Dfas, Generated, Koas, LabelledAcyclicDfas, Letter, Member, Schemas, StateId};
use tree_core::{Context, InputError, Source};

use crate::members;

const LENGTH: u32 = 4;

fn parse(text: &str) -> Result<Generated, InputError> {
    Generated::parse(&Source::new("in", text))
}

fn json(member: &impl serde::Serialize) -> String {
    serde_json::to_string(member).unwrap()
}

/// Checks the number of words of each length over two letters.
fn assert_words(text: &str, accepts: impl Fn(&[Letter]) -> bool) {
    let context = Context::default();
    let words = parse(text).unwrap().words(&context).unwrap();
    for length in 0..=LENGTH {
        let word = |bits: usize| -> Vec<_> {
            (0..length).map(|place| Letter::new((bits >> place) & 1)).collect()
        };
        let expected = (0..1 << length).filter(|&bits| accepts(&word(bits))).count();
        assert_eq!(words.spec().count(length.into(), &context).unwrap(), expected.into(), "{text}");
    }
}

#[test]
fn automata_have_their_words() {
    let mut all = members(&Dfas::new(2, 2));
    all.extend(members(&Dfas::new(2, 2).with_finals()));
    let accessible = all.len();
    all.extend(members(&LabelledAcyclicDfas::new(3, 2, 2).with_finals()));
    for (index, dfa) in all.iter().enumerate() {
        let is_entered = |state| dfa.states().any(|at| dfa.transitions(at).any(|to| to.1 == state));
        let is_start =
            |state| if index < accessible { state == StateId::START } else { !is_entered(state) };
        let accepts = |word: &[Letter]| {
            let end = |start| word.iter().try_fold(start, |state, &letter| dfa.step(state, letter));
            let mut ends = dfa.states().filter(|&state| is_start(state)).filter_map(end);
            ends.any(|state| dfa.is_final(state) || !dfa.has_finals())
        };
        assert_words(&json(dfa), accepts);
        let automaton = dfa.to_word_automaton(&Context::default()).unwrap();
        for word in [&[][..], &[0], &[1], &[0, 0], &[0, 1], &[1, 0], &[1, 1]] {
            let word: Vec<_> = word.iter().copied().map(Letter::new).collect();
            assert_eq!(automaton.accepts(word.iter().copied()), accepts(&word), "{dfa:?}");
        }
        if dfa.states().any(|state| dfa.is_final(state)) {
            assert_words(&dfa.to_dot(), accepts);
        } else {
            assert!(parse(&dfa.to_dot()).unwrap_err().message().contains("no state is drawn"));
        }
    }
}

#[test]
fn k_occurrence_automata_read_back_from_all_forms() {
    for (states, letters) in [(0, 0), (1, 1), (3, 1), (3, 2)] {
        for koa in members(&Koas::new(states, letters, 3)) {
            let string: Vec<_> = koa.encode().iter().map(u32::to_string).collect();
            for text in [json(&koa), koa.to_dot(), string.join(" ")] {
                assert_eq!(parse(&text), Ok(Generated::Koa(koa.clone())));
            }
            if letters == 2 {
                assert_words(&json(&koa), |word| koa.accepts(word.iter().copied()));
            }
        }
    }
}

#[test]
fn schemas_read_back() {
    let mut schemas = members(&Schemas::new(1, 1, 1));
    assert_eq!(schemas.len(), 1);
    schemas.extend(members(&Schemas::new(3, 2, 1)).into_iter().step_by(7));
    for schema in schemas {
        assert_eq!(parse(&json(&schema)), Ok(Generated::Schema(schema.clone())));
        let Ok(Generated::Schema(drawn)) = parse(&schema.to_dot()) else { panic!("{schema:?}") };
        assert_eq!(drawn.to_edtd().to_string(), schema.to_edtd().to_string());
    }
}

#[test]
fn other_texts_are_refused() {
    let dfa = r#"{"states":1,"letters":1,"transitions":[[0]],"finals":[0]}"#;
    let error = |text: &str| parse(text).unwrap_err().to_string();
    assert!(error(&format!("{dfa}\n{dfa}")).starts_with("in:2:1: the text goes on after one"));
    assert!(error(&dfa.replace("[[0]]", "[[1]]")).contains("do not fit"));
    assert!(error("digraph { a -> b }").contains("not the picture"));
    assert!(error("1 2 1 0 1").contains("encodes no"));
    assert!(error("").contains("encodes no"));
    assert!(error("hello").starts_with("in:1:1: expected"));
}
