//! Ranked automata against runs on all small trees.

use edtd::RankedAutomaton;
use rand::RngExt;
use rand::seq::SliceRandom;
use tree_core::{Alphabet, Context, ErrorKind, Forest, Limit, Source};

use crate::brute::{rng, schema, trees};

const SYMBOLS: [(&str, usize); 5] = [("a", 0), ("b", 0), ("b", 1), ("a", 2), ("b", 3)];
const LARGEST: usize = 6;

type Rule = (&'static str, Vec<String>, String);

fn random_rules(seed: u64) -> Vec<Rule> {
    let mut rng = rng(seed);
    let states = rng.random_range(1..5);
    let mut rules = Vec::new();
    for index in 0..rng.random_range(3..14) {
        let (name, arity) = SYMBOLS[if index < 2 { index } else { rng.random_range(0..5) }];
        let mut state = || rng.random_range(0..states).to_string();
        rules.push((name, (0..arity).map(|_| state()).collect(), state()));
    }
    rules
}

fn automaton_of(rules: &[Rule]) -> RankedAutomaton {
    let mut automaton = RankedAutomaton::new();
    for (name, children, state) in rules {
        automaton.add_rule(name, children.iter().map(String::as_str), state);
    }
    for (name, arity) in SYMBOLS {
        automaton.add_symbol(name, arity);
    }
    automaton.add_final("0");
    automaton
}

fn random_automaton(seed: u64) -> RankedAutomaton {
    automaton_of(&random_rules(seed))
}

fn alphabet() -> Alphabet {
    Alphabet::from_iter(["a", "b"])
}

/// The trees over the ranked alphabet, by size.
fn small_trees() -> Vec<Forest> {
    let alphabet = alphabet();
    let is_ranked = |tree: &Forest| {
        let symbol = |node| (alphabet.name(tree.label(node)), tree.children(node).count());
        tree.nodes().all(|node| SYMBOLS.contains(&symbol(node)))
    };
    (1..=LARGEST).flat_map(|size| trees(size, 2)).filter(is_ranked).collect()
}

fn accepts(automaton: &RankedAutomaton, tree: &Forest) -> bool {
    automaton.accepts(tree, &alphabet()).unwrap()
}

fn parse(text: &str) -> RankedAutomaton {
    RankedAutomaton::parse_timbuk(&Source::new("in", text)).unwrap()
}

#[test]
fn constructions_have_the_right_trees() {
    let context = Context::default();
    let trees = small_trees();
    for seed in 0..150 {
        let [a, b] = [seed, seed + 1000].map(random_automaton);
        let deterministic = a.determinized(&context).unwrap();
        let minimal = a.minimized(&context).unwrap();
        let complement = a.complement(&context).unwrap();
        let both = a.intersection(&b, &context).unwrap();
        let either = a.union(&b);
        let schema = a.to_edtd();
        let again = RankedAutomaton::from_edtd(&schema, &context).unwrap();
        assert!([&deterministic, &minimal, &complement].iter().all(|it| it.is_deterministic()));
        assert_eq!(a.is_empty(), schema.is_empty());
        let mut validator = edtd::Validator::new(&schema, &context);
        for tree in &trees {
            let is_in_a = validator.validate(tree, &alphabet()).is_ok();
            for same in [&a, &deterministic, &minimal, &again] {
                assert_eq!(accepts(same, tree), is_in_a, "{a}");
            }
            assert_eq!(accepts(&complement, tree), !is_in_a, "{a}");
            assert_eq!(accepts(&both, tree), is_in_a && accepts(&b, tree));
            assert_eq!(accepts(&either, tree), is_in_a || accepts(&b, tree));
        }
    }
}

#[test]
fn antichains_find_a_smallest_witness_or_prove_inclusion() {
    let context = Context::default();
    let trees = small_trees();
    let mut inclusions = 0;
    for seed in 0..600 {
        let a = random_automaton(seed);
        let mut rules = random_rules(seed + 1000);
        if seed % 2 == 0 {
            rules.extend(random_rules(seed).into_iter().skip(1));
        }
        let b = automaton_of(&rules);
        let witness = a.tree_outside(&b, &context).unwrap();
        let rest = a.intersection(&b.complement(&context).unwrap(), &context).unwrap();
        assert_eq!(witness.as_ref().map(|tree| tree.len() as u64), rest.to_edtd().smallest_size());
        let first = trees.iter().find(|tree| accepts(&a, tree) && !accepts(&b, tree));
        let size = witness.as_ref().map(Forest::len);
        assert_eq!(size.filter(|&size| size <= LARGEST), first.map(Forest::len));
        match witness {
            Some(tree) => {
                assert_eq!(a.accepts(&tree, a.alphabet()), Ok(true));
                assert_eq!(b.accepts(&tree, a.alphabet()), Ok(false));
            }
            None => inclusions += 1,
        }
        let rejected = b.rejected_tree(&context).unwrap().map(|tree| tree.len());
        let first = trees.iter().find(|tree| !accepts(&b, tree));
        assert_eq!(rejected.filter(|&size| size <= LARGEST), first.map(Forest::len));
    }
    assert!((100..500).contains(&inclusions), "{inclusions}");
}

#[test]
fn minimal_automata_are_identical_just_for_equal_languages() {
    let context = Context::default();
    let minimal = |automaton: &RankedAutomaton| automaton.minimized(&context).unwrap();
    for seed in 0..200 {
        let mut rules = random_rules(seed);
        let a = automaton_of(&rules);
        let b = random_automaton(seed + 1);
        rules.shuffle(&mut rng(seed));
        let twice = a.complement(&context).unwrap().complement(&context).unwrap();
        let absorbed = b.intersection(&a, &context).unwrap().union(&a);
        for same in [automaton_of(&rules), twice, absorbed, minimal(&a)] {
            assert_eq!(minimal(&same).to_string(), minimal(&a).to_string(), "{a}");
        }
        assert_eq!(minimal(&a) == minimal(&b), a.is_equivalent(&b, &context).unwrap());
    }
}

/// Paths of `a` and `b` over a leaf, with an `a` at `depth` below the root.
fn a_at_depth(depth: usize) -> RankedAutomaton {
    let mut text = format!("Ops Automaton A States Final States {depth} Transitions ");
    text += "z -> any a(any) -> any b(any) -> any a(any) -> 0";
    for level in 0..depth {
        text += &format!(" a({level}) -> {0} b({level}) -> {0}", level + 1);
    }
    parse(&text)
}

#[test]
fn antichains_need_no_subset_construction() {
    let context = Context::default().with_limit(Limit::States, 1000);
    assert_eq!(a_at_depth(6).minimized(&context).unwrap().state_count(), 1 << 7);
    let hard = a_at_depth(60);
    assert_eq!(hard.determinized(&context).unwrap_err().limit(), Limit::States);
    assert_eq!(hard.is_equivalent(&hard.union(&hard), &context), Ok(true));
    let witness = hard.tree_outside(&a_at_depth(59), &context).unwrap();
    assert_eq!(witness.map(|tree| tree.len()), Some(62));
    // The same as unranked schemas.
    let context = Context::default().with_limit(Limit::States, 5000);
    let witness = hard.to_edtd().tree_outside(&a_at_depth(59).to_edtd(), &context).unwrap();
    assert_eq!(witness.map(|tree| tree.len()), Some(62));
}

#[test]
fn what_blows_up_is_refused() {
    let context = Context::default();
    let mut text = "Ops Automaton A States Final States 80 Transitions a -> 0".to_owned();
    for level in 0..80 {
        text += &format!(" f({level},{level}) -> {}", level + 1);
    }
    let error = parse(&text).tree_outside(&RankedAutomaton::new(), &context).unwrap_err();
    assert_eq!(error.limit(), Limit::Size);
    let unlimited = context.clone().with_limit(Limit::Memory, u64::MAX);
    for arity in [usize::MAX, usize::MAX / 64 + 1, usize::MAX / 64 - 3] {
        let widest =
            parse(&format!("Ops a:0 f:{arity} Automaton A States Final States Transitions"));
        for context in [&context, &unlimited] {
            assert_eq!(widest.complement(context).unwrap_err().limit(), Limit::Memory);
            assert_eq!(widest.rejected_tree(context).unwrap_err().limit(), Limit::Memory);
        }
    }
    let wide = parse("Ops a:0 f:4000000000 Automaton A States q Final States q Transitions a -> q");
    assert_eq!(wide.complement(&context).unwrap_err().limit(), Limit::Memory);
    assert_eq!(wide.is_universal(&context).unwrap_err().limit(), Limit::Memory);
    let error = RankedAutomaton::from_edtd(&schema("start a / a -> a*"), &context).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[test]
fn loose_declarations_are_warned_of_once_each() {
    let text = "Ops f:0 a:0 c:1\nAutomaton A\nStates p\nFinal States q\nTransitions\n\
                a -> p\nf(p,p) -> q\nf(q,q) -> q";
    let (automaton, warnings) =
        RankedAutomaton::parse_timbuk_with_warnings(&Source::new("in", text)).unwrap();
    let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
    assert_eq!(
        warnings,
        ["in:4:14: `q` is not among the states", "in:7:1: `Ops` does not have `f:2`"]
    );
    let strict = "Ops f:0 a:0 c:1 f:2 Automaton A States p q Final States q Transitions \
                  a -> p f(p,p) -> q f(q,q) -> q";
    assert_eq!(automaton, parse(strict));
}

/// The full binary tree of this height, alone.
fn full_tree(height: usize) -> RankedAutomaton {
    let mut text = format!("Ops Automaton A States Final States {height} Transitions a -> 0");
    for level in 0..height {
        text += &format!(" f({level},{level}) -> {}", level + 1);
    }
    parse(&text)
}

#[test]
fn a_verdict_needs_no_witness() {
    let context = Context::default();
    let huge = full_tree(70);
    let none = RankedAutomaton::new();
    assert_eq!(huge.is_included_in(&none, &context), Ok(false));
    assert_eq!(huge.is_equivalent(&none, &context), Ok(false));
    assert_eq!(huge.to_edtd().is_equivalent(&none.to_edtd(), &context), Ok(false));
    let all_others = full_tree(8).complement(&context).unwrap();
    assert_eq!(all_others.is_universal(&context.clone().with_limit(Limit::Size, 100)), Ok(false));
    let small = context.with_limit(Limit::Memory, 1 << 20);
    assert_eq!(full_tree(16).tree_outside(&none, &small).unwrap_err().limit(), Limit::Memory);
}

#[test]
fn a_root_narrows_the_trees_and_keeps_the_alphabet() {
    let small_trees = small_trees();
    for seed in 0..20 {
        let automaton = random_automaton(seed);
        let rooted = automaton.with_root("b");
        assert!(rooted.iter().all(|rooted| rooted.symbols().eq(automaton.symbols())));
        for tree in &small_trees {
            let expected = alphabet().name(tree.labels()[0]) == "b" && accepts(&automaton, tree);
            assert_eq!(rooted.iter().any(|rooted| accepts(rooted, tree)), expected);
        }
    }
}

#[test]
fn declared_arities_stay_beside_an_undeclared_one() {
    let text = "Ops a:0 f:1 f:2 Automaton A States q Final States q Transitions f(q,q,q) -> q";
    let (automaton, warnings) =
        RankedAutomaton::parse_timbuk_with_warnings(&Source::new("in", text)).unwrap();
    assert_eq!(Vec::from_iter(automaton.symbols()), [("a", 0), ("f", 1), ("f", 2), ("f", 3)]);
    assert_eq!(warnings.len(), 1);
}

#[test]
fn the_symbol_hash_is_told_from_comments() {
    let file = |ops: &str, rules: &str| {
        format!(
            "# head\nOps {ops}\nAutomaton A # name\nStates q\nFinal States q\nTransitions\n{rules}"
        )
    };
    let rules = "# -> q # leaf\n# (a remark)\n#f(q,q) -> q\n# a -> q\nf(q,q) -> q\n#(q) -> q";
    let escaped = "(%23) -> q f(q,q) -> q (%23)(q) -> q";
    let expected = parse(&file("(%23):0 f:2 (%23):1", escaped));
    assert_eq!(parse(&file("#:0 f:2 #:1 # symbols", rules)), expected);
    assert_eq!(parse(&file("", &format!("{rules}\n# -> see above"))), expected);

    let commented = file("a:0 #g:1", "# -> q\n#g(q) -> q\na -> q");
    assert_eq!(parse(&commented), parse(&file("a:0", "a -> q")));
    let (_, warnings) =
        RankedAutomaton::parse_timbuk_with_warnings(&Source::new("in", commented)).unwrap();
    assert_eq!(warnings[0].message(), "`#g` starts a comment");
}
