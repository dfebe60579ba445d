//! Arguments that are out of range, and the cost of long counters.

use mso_enum::{Answer, Automaton, Domain, Goal, Index, Query, Run, Transduction};
use tree_core::{Alphabet, Context, ErrorKind, Forest, Limit, Source};

use crate::{compile, query};

#[test]
fn a_variable_that_the_query_lacks_is_an_error() {
    let context = Context::default();
    let automaton = compile("query(X) = true", Domain::Words);
    let run = automaton.on_word("ab").unwrap();
    let index = run.index(&context).unwrap();
    for variable in [1, 63, 70, usize::MAX] {
        let error = run.count_by_size(variable, &context).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        let error = index.optimum(variable, Goal::Max).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
    let foreign = Answer::new([(1, 0u64.into())]);
    assert_eq!(index.rank(&foreign).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert!(foreign.values_of("Y", index.variables()).is_err());
    assert!(Answer::try_new([(64, 0u64.into())]).is_err());
    assert_eq!(query("query(x, Y) = true").variable_index("Y"), Ok(1));
}

#[test]
fn an_alphabet_that_is_too_small_is_an_error() {
    let forest = Forest::parse(&Source::new("in", "a(b)"), &mut Alphabet::new()).unwrap();
    let automaton = compile("query(x) = true", Domain::Forests);
    let error = automaton.on_forest(&forest, &Alphabet::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
}

#[test]
fn a_counter_is_minimised_in_linear_work() {
    // Moore's rounds would look at 8000² transitions.
    let context = Context::default().with_limit(Limit::Work, 8000 * 500);
    let automaton = query("query(X) = card(X) = 8000").compile(Domain::Words, &context).unwrap();
    assert_eq!(automaton.state_count(), 8002);
}

#[test]
fn the_public_types_can_be_shared_between_threads() {
    fn is_shared<T: Send + Sync + Clone>() {}
    is_shared::<(Automaton, Index<'_>, Run<'_>, Query, Transduction, Answer)>();
}

#[test]
fn the_limit_on_work_stops_compiling_and_running() {
    // Without the limit on work, this one would go on to the limit on states.
    let context = Context::default().with_limit(Limit::Work, 10_000);
    let counter = query("query(X) = card(X) = 50000");
    let few_states = context.clone().with_limit(Limit::States, 20_000);
    let error = counter.compile(Domain::Words, &few_states).unwrap_err();
    assert!(matches!(error, tree_core::Error::Limit(error) if error.limit() == Limit::Work));

    let automaton = compile("query(X) = card(X) = 100", Domain::Words);
    let run = automaton.on_word(&"a".repeat(200)).unwrap();
    assert_eq!(run.count(&context).unwrap_err().limit(), Limit::Work);
}
