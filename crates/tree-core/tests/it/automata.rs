//! Expressions and automata against the words that the definitions give.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::automata::{Dfa, ExprId, ForestAutomaton, LazyNfa, Op, Regex, StateId};
use tree_core::lexer::Lexer;
use tree_core::{Alphabet, Context, Error, Event, Forest, Limit, Source};

const LONGEST: usize = 5;

type Words = BTreeSet<Vec<u8>>;

fn merges(a: &[u8], b: &[u8]) -> Vec<Vec<u8>> {
    if a.is_empty() || b.is_empty() {
        return vec![[a, b].concat()];
    }
    let led_by =
        |a: &[u8], b| merges(&a[1..], b).iter().map(|w| [&a[..1], w].concat()).collect::<Vec<_>>();
    [led_by(a, b), led_by(b, a)].concat()
}

fn product(a: &Words, b: &Words, merge: bool) -> Words {
    let pairs = a.iter().flat_map(|u| b.iter().map(move |v| (u, v)));
    let short = pairs.filter(|(u, v)| u.len() + v.len() <= LONGEST);
    short.flat_map(|(u, v)| if merge { merges(u, v) } else { vec![[&u[..], v].concat()] }).collect()
}

/// A random expression, and its short words as worked out before any simplification.
fn random(rng: &mut ChaCha8Rng, depth: u32, interleave: bool) -> (Regex<u8>, Words) {
    match if depth == 0 { rng.random_range(0..6) } else { rng.random_range(4..24) } {
        0 if rng.random_bool(0.2) => (Regex::empty_set(), Words::new()),
        1 if rng.random_bool(0.3) => (Regex::empty_word(), [vec![]].into()),
        0..6 => {
            let symbol = rng.random_range(0..3);
            (Regex::symbol(symbol), [vec![symbol]].into())
        }
        6..14 => {
            let (regex, words) = random(rng, depth - 1, interleave);
            let min = rng.random_range(0..3);
            let max = rng.random_bool(0.75).then(|| min + rng.random_range(0..3));
            let mut all = Words::new();
            let mut power = Words::from([vec![]]);
            for rounds in 0..=max.unwrap_or(LONGEST as u32) {
                all.extend(power.iter().filter(|_| rounds >= min).cloned());
                power = product(&power, &words, false);
            }
            (regex.repeat(min, max), all)
        }
        kind => {
            let [(r, a), (s, b)] = [(); 2].map(|()| random(rng, depth - 1, interleave));
            match kind {
                14..17 => (Regex::choice([r, s]), &a | &b),
                17..19 if interleave => (Regex::interleave([r, s]), product(&a, &b, true)),
                _ => (Regex::sequence([r, s]), product(&a, &b, false)),
            }
        }
    }
}

fn parse_with(text: &str, context: &Context) -> Result<Regex<u8>, Error> {
    let source = Source::new("in", text);
    let mut lexer = Lexer::new(&source)?;
    let regex = Regex::parse(&mut lexer, context, |name, _| Ok(name.as_bytes()[0] - b'a'))?;
    lexer.end_line()?;
    Ok(regex)
}

fn parse(text: &str) -> Regex<u8> {
    parse_with(text, &Context::default()).unwrap()
}

fn show(regex: &Regex<u8>) -> String {
    regex.display(|symbol| char::from(b'a' + symbol).to_string()).to_string()
}

#[test]
fn automata_accept_the_defined_words_and_text_reads_back() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let context = Context::default();
    let letters: Words = [vec![], vec![0], vec![1], vec![2]].into();
    let all = (0..LONGEST).fold(letters.clone(), |all, _| product(&all, &letters, false));
    for _ in 0..1500 {
        let (regex, words) = random(&mut rng, 3, true);
        let dfa = regex.to_dfa(&context).unwrap();
        let accepted: Words =
            all.iter().filter(|w| dfa.accepts(w.iter().copied())).cloned().collect();
        assert_eq!(accepted, words, "{}", show(&regex));
        assert_eq!(regex.is_nullable(ExprId::ROOT), words.contains(&vec![]));
        assert_eq!(regex.glushkov(&context).unwrap().to_dfa(&context).unwrap(), dfa);
        assert_eq!(parse(&show(&regex)), regex);
        if let Some(shortest) = words.iter().map(Vec::len).min() {
            let lazy = LazyNfa::new(&regex, &context).unwrap();
            assert_eq!(lazy.distance(lazy.start()), shortest as u64);
        }
    }
}

#[test]
fn minimal_automata_have_one_state_for_each_residual() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let letters: Words = [vec![], vec![0], vec![1]].into();
    let all = (0..LONGEST).fold(letters.clone(), |all, _| product(&all, &letters, false));
    for _ in 0..200 {
        let finals = (0..5).map(|_| rng.random_bool(0.4)).collect();
        let edges = (0..10).filter_map(|slot| {
            let to = StateId::new(rng.random_range(0..5));
            rng.random_bool(0.8).then_some((StateId::new(slot / 2), slot as u8 % 2, to))
        });
        let dfa = Dfa::new(finals, edges).unwrap();
        let residual = |dfa: &Dfa<u8>, u: &[u8]| -> Vec<bool> {
            all.iter().map(|v| dfa.accepts(u.iter().chain(v).copied())).collect()
        };
        let residuals: BTreeSet<_> =
            all.iter().map(|u| residual(&dfa, u)).filter(|r| r.contains(&true)).collect();
        let minimal = dfa.minimized();
        assert_eq!(minimal.state_count(), residuals.len().max(1));
        assert!(all.iter().all(|u| residual(&minimal, u) == residual(&dfa, u)));
    }
}

/// The definition: no state of the automaton over positions has two positions with one symbol.
fn is_deterministic(regex: &Regex<u8>) -> bool {
    let mut next = 0u32;
    let marked = regex.substitute(|symbol| {
        next += 1;
        Regex::symbol((symbol, next))
    });
    let dfa = marked.to_dfa(&Context::default()).unwrap();
    dfa.states().all(|state| dfa.transitions(state).windows(2).all(|t| t[0].0.0 != t[1].0.0))
}

#[test]
fn the_determinism_test_agrees_with_the_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut verdicts = BTreeMap::new();
    for round in 0..3000 {
        let mut regex = random(&mut rng, 2 + round % 3, false).0;
        if round % 5 == 0 {
            let [b, c] = [(); 2].map(|()| random(&mut rng, 1, false).0);
            regex = Regex::sequence([Regex::interleave([random(&mut rng, 1, false).0, b]), c]);
        }
        let conflict = regex.conflict();
        assert_eq!(conflict.is_none(), is_deterministic(&regex), "{}", show(&regex));
        if let Some(conflict) = conflict {
            assert!(!regex.is_strongly_deterministic());
            assert_eq!(conflict.positions.map(|at| regex.op(at)), [Op::Symbol(conflict.symbol); 2]);
        }
        *verdicts.entry(conflict.is_none()).or_insert(0) += 1;
    }
    assert!(verdicts[&true] > 500 && verdicts[&false] > 500, "{verdicts:?}");
    for (low, high, rounds, outer) in
        (0..81).map(|i| (2 + i % 3, i / 3 % 3, 2 + i / 9 % 3, 1 + i / 27))
    {
        let text = format!("((a{{{low},{}}} | b){{{rounds}}}, c?){{{outer}}}, b", low + high);
        assert_eq!(parse(&text).conflict().is_none(), is_deterministic(&parse(&text)), "{text}");
    }
}

#[test]
fn strong_determinism_rules_out_two_parses() {
    for (text, strong) in
        [("(a, b*){1,9}", true), ("(a+, b?)+", false), ("a? | b?", false), ("(a?, b?)*", false)]
    {
        assert_eq!(parse(text).conflict(), None);
        assert_eq!(parse(text).is_strongly_deterministic(), strong, "{text}");
    }
}

#[test]
fn a_starred_choice_is_one_state_all_the_way() {
    let regex = Regex::choice((0..100_000u32).map(Regex::symbol)).star();
    let dfa = regex.to_dfa(&Context::default().with_limit(Limit::States, 1)).unwrap();
    assert_eq!(dfa.edges().count(), 100_000);
}

#[test]
fn limits_and_bad_text_are_refused() {
    let context = Context::default().with_limit(Limit::States, 100);
    assert_eq!(parse("(a|b)*, a, (a|b){40}").to_dfa(&context).unwrap_err().limit(), Limit::States);
    let error = |text: &str| parse_with(text, &context).unwrap_err().to_string();
    assert_eq!(error("a{3,2}"), "in:1:2: the upper bound is below the lower bound");
    assert_eq!(error("a,|b"), "in:1:3: expected a name or `(`, found `|`");
    assert!(error(&"(".repeat(100_000)).contains("levels of nesting"));
}

#[test]
fn a_forest_automaton_guesses_and_runs_deep() {
    // State 1 is a path down to a leaf `b`; any node can take state 0.
    let context = Context::default();
    let over_states = |text| {
        parse(text).substitute(|s| Regex::symbol(StateId::new(s.into()))).to_dfa(&context).unwrap()
    };
    let mut alphabet = Alphabet::new();
    let [a, b] = ["a", "b"].map(|name| alphabet.intern(name));
    let mut automaton = ForestAutomaton::new(over_states("b"));
    for label in [a, b] {
        automaton.add_rule(label, over_states("a*"), StateId::new(0));
        automaton.add_rule(label, over_states("a*, b, a*"), StateId::new(1));
    }
    automaton.add_rule(b, over_states("()"), StateId::new(1));
    for (text, accepted) in [("a(a, a(b, a))", true), ("a(b(a), a)", false), ("b, b", false)] {
        let forest = Forest::parse(&Source::new("in", text), &mut alphabet).unwrap();
        assert_eq!(automaton.accepts(&forest), accepted, "{text}");
    }
    let path = std::iter::repeat_n(a, 200_000).chain([b]).map(Event::Open).collect();
    assert!(automaton.accepts(&path));
}

#[test]
fn dot_shows_states_and_quoted_symbols() {
    let [p, q] = [0, 1].map(StateId::new);
    let expected = r#"digraph {
  rankdir=LR;
  start [shape=point];
  start -> 0;
  0 [shape=circle];
  0 -> 1 [label="\""];
  1 [shape=doublecircle];
}
"#;
    let dfa = Dfa::new(vec![false, true], [(p, '"', q)]).unwrap();
    assert_eq!(dfa.to_dot(String::from), expected);
    let nfa = tree_core::automata::Nfa::new(vec![false, true], [(p, '"', q)]).unwrap();
    assert_eq!(nfa.to_dot(String::from), expected);
}

#[test]
fn errors_keep_their_kinds() {
    use tree_core::{ErrorKind, LimitError};

    let context = Context::default().with_limit(Limit::Nesting, 1);
    assert_eq!(parse_with("a,", &context).unwrap_err().kind(), ErrorKind::BadInput);
    assert_eq!(parse_with("((a))", &context).unwrap_err().kind(), ErrorKind::Limit);
    let ambiguous = LimitError::new(Limit::States, 1, "it").with_kind(ErrorKind::Ambiguity);
    assert_eq!(Error::from(ambiguous).kind(), ErrorKind::Ambiguity);
    let argument = LimitError::invalid_argument("no such variable");
    assert_eq!(argument.limit(), Limit::Argument);
    assert_eq!(Error::from(argument).kind(), ErrorKind::InvalidArgument);
}
