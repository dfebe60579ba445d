//! What all crates of the workspace do alike: kinds of errors, ranges, text forms and serde.

use edtd::{Accuracy, Law, Listing, RankedAutomaton, Sampler, Validator};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tree_core::{Context, Error, ErrorKind, Forest, Limit, Source};

use crate::brute::{each, rng, schema, two_apart};

#[test]
fn errors_tell_their_kind() {
    let context = Context::default().with_limit(Limit::States, 100);
    let count =
        |schema: edtd::Edtd| schema.count(40, &Default::default(), &context).unwrap_err().kind();
    assert_eq!(count(two_apart(12)), ErrorKind::Ambiguity);
    let wide = schema(&format!(
        "start r / r -> {} / {}",
        each(9, "(a#, a#)", " & "),
        each(9, "a# -> ()", " / ")
    ));
    assert_eq!(wide.forest_automaton(&context).unwrap_err().kind(), ErrorKind::Interleave);
    assert_eq!(count(wide), ErrorKind::Interleave);

    let schema = schema("start a / a -> a?");
    let invalid = Validator::new(&schema, &context).open_name("b").unwrap_err();
    assert_eq!(Error::from(invalid).kind(), ErrorKind::NotAMember);
    let law = Law::like([Forest::default()]);
    let unfit = Sampler::fitted(&schema, 1..3, &law, &Default::default(), &context).unwrap_err();
    assert_eq!(Error::from(unfit).kind(), ErrorKind::NotAMember);
    for (tolerance, confidence) in [(0.0, 0.9), (f64::NAN, 0.9), (0.1, 1.0)] {
        let accuracy = Accuracy { tolerance, confidence };
        let estimate = schema.estimate(3, accuracy, &Default::default(), &mut rng(1), &context);
        assert_eq!(estimate.unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
}

#[test]
fn rank_in_is_inverse_to_nth() {
    let schema = schema("start a / a -> a*");
    let listing = Listing::new(&schema, &Default::default(), &Context::default()).unwrap();
    // There are 2, 5 and 14 trees with 3, 4 and 5 nodes.
    for index in 0..21u32 {
        let tree = schema.labelled(&listing.nth(3..6, &index.into()).unwrap().unwrap());
        assert_eq!(listing.rank_in(3..6, &tree, schema.alphabet()).unwrap(), Some(index.into()));
        assert_eq!(listing.rank_in(6.., &tree, schema.alphabet()).unwrap(), None);
    }
    assert_eq!(listing.nth(3..6, &21u32.into()).unwrap(), None);
}

#[test]
fn threads_may_share_samplers_and_validators() {
    fn assert_shared<T: Send + Sync>(_: &T) {}
    let context = Context::default();
    let schema = schema("start a / a -> a*");
    assert_shared(&Validator::new(&schema, &context));
    let sampler = Sampler::new(&schema, 9..20, &Default::default(), &context).unwrap().unwrap();
    let copy = sampler.clone();
    assert_shared(&copy);
    let drawn = std::thread::spawn(move || copy.sample(&mut rng(1))).join().unwrap();
    assert_eq!(drawn, sampler.sample(&mut rng(1)));
}

#[test]
fn a_timbuk_state_is_the_same_with_and_without_its_arity() {
    let text = "Ops a:0 Automaton A States q:0 Final States q:0 Transitions a -> q:0";
    let automaton = RankedAutomaton::parse_timbuk(&Source::new("in", text)).unwrap();
    assert_eq!(automaton.to_edtd().smallest_size(), Some(1));
}

const NAME: &str = "(a|é|States|Final|:0|->|-|>|[ (),#%*]){0,3}";

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn timbuk_text_reads_back(
        rules in prop::collection::vec((NAME, prop::collection::vec(NAME, 0..3), NAME), 0..4),
        finals in prop::collection::vec(NAME, 0..3),
    ) {
        let mut automaton = RankedAutomaton::new();
        for (symbol, children, state) in &rules {
            automaton.add_rule(symbol, children.iter().map(String::as_str), state);
        }
        for state in &finals {
            automaton.add_final(state);
        }
        let again = RankedAutomaton::parse_timbuk(&Source::new("in", automaton.to_string()));
        prop_assert_eq!(again, Ok(automaton));
    }
}

#[test]
#[cfg(feature = "serde")]
fn data_is_checked_when_it_is_read() {
    use edtd::{Similarity, Step, TypeId};

    let step: Step = serde_json::from_str(r#"{"Child": {"types": [2, 0, 2]}}"#).unwrap();
    assert_eq!(step, Step::child([0, 2].map(TypeId::new)));
    assert_eq!(serde_json::to_string(&step).unwrap(), r#"{"Child":{"types":[0,2]}}"#);
    assert!(serde_json::from_str::<Similarity>(r#"{"common": [1], "union": [2]}"#).is_ok());
    assert!(serde_json::from_str::<Similarity>(r#"{"common": [2], "union": [1]}"#).is_err());
    let mut automaton = RankedAutomaton::new();
    automaton.add_rule("f", ["p", "q"], "q");
    let json = serde_json::to_string(&automaton).unwrap();
    assert_eq!(serde_json::from_str::<RankedAutomaton>(&json).unwrap(), automaton);
}
