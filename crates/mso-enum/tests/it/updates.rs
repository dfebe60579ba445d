//! An index that follows changes, against one that is made anew.

use fslp::{Builder, Fslp, Method, Var};
use mso_enum::{Answer, BigUint, Domain, Index, Position};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, ErrorKind, Forest, ForestBuilder, Label, Limit};

use crate::compile;
use crate::direct::{NAMES, formula};

const LABELS: [&str; 3] = ["a", "b", "c"];
const PAIRS: &str = r#"query(x, y) = label(x, "a") and child(x, y) and label(y, "b")"#;

fn sorted(index: &Index<'_>) -> Vec<Answer> {
    let mut answers: Vec<_> = index.answers().map(Result::unwrap).collect();
    answers.sort();
    answers
}

/// After each node, each of two others ends with the probability `closing`.
fn random_forest(rng: &mut ChaCha8Rng, size: usize, closing: f64) -> Forest {
    let mut builder = ForestBuilder::new();
    for _ in 0..size {
        builder.open(Label::new(rng.random_range(0..3)));
        for _ in 0..2 {
            if rng.random_bool(closing) {
                builder.close();
            }
        }
    }
    builder.finish()
}

fn relabelled(forest: &Forest, position: usize, label: usize) -> Forest {
    let mut positions = 0..;
    forest.map(|old| if positions.next() == Some(position) { Label::new(label) } else { old })
}

#[test]
fn random_queries_follow_random_changes() {
    let context = Context::default();
    let alphabet = Alphabet::from_iter(LABELS);
    for seed in 0..90 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let is_word = seed % 3 == 0;
        let free: &[usize] = [&[0][..], &[3], &[0, 1], &[]][rng.random_range(0..4)];
        let (text, _) = formula(&mut rng, 2, free, is_word);
        let variables = Vec::from_iter(free.iter().map(|&variable| NAMES[variable])).join(", ");
        let text = format!(r#"query({variables}) = {text} <-> exists z. label(z, "a")"#);
        let automaton = compile(&text, if is_word { Domain::Words } else { Domain::Forests });
        let run_on = |forest: &Forest| {
            if is_word {
                let letters = forest.labels().iter().map(|&label| alphabet.name(label));
                automaton.on_word(&String::from_iter(letters)).unwrap()
            } else {
                automaton.on_forest(forest, &alphabet).unwrap()
            }
        };
        let mut forest = random_forest(&mut rng, 6, 0.4);
        let mut live = run_on(&forest).updatable(&context).unwrap();
        for _ in 0..8 {
            let position = rng.random_range(0..6);
            let label = rng.random_range(0..3);
            forest = relabelled(&forest, position, label);
            live.relabel(&(position as u64).into(), LABELS[label]).unwrap();
            let expected = sorted(&run_on(&forest).index(&context).unwrap());
            let index = live.index();
            assert_eq!(sorted(&index), expected, "{text}");
            assert_eq!(live.count().unwrap(), expected.len().into(), "{text}");
            for (number, answer) in index.answers().map(Result::unwrap).enumerate().step_by(7) {
                assert_eq!(index.nth(&number.into()).unwrap().as_ref(), Some(&answer), "{text}");
                assert_eq!(index.rank(&answer).unwrap(), Some(number.into()), "{text}");
            }
        }
    }
}

/// A grammar in which each rule uses the one before it.
fn deep_grammar(rng: &mut ChaCha8Rng, rules: usize) -> Fslp {
    let mut builder = Builder::new();
    let mut var = Var::EMPTY;
    let mut has_hole = false;
    for _ in 0..rules {
        let label = LABELS[rng.random_range(0..3)];
        let leaf = builder.node(label, Var::EMPTY);
        let step = builder.node(label, Var::HOLE);
        var = match rng.random_range(0..5) {
            0 => builder.node(label, var),
            1 => builder.concat(&[leaf, var]).unwrap(),
            2 => builder.concat(&[var, leaf]).unwrap(),
            3 if has_hole => builder.fill(var, step).unwrap(),
            3 => builder.fill(step, var).unwrap(),
            _ => {
                has_hole = !has_hole;
                if has_hole { builder.concat(&[var, step]) } else { builder.fill(var, leaf) }
                    .unwrap()
            }
        };
    }
    if has_hole {
        var = builder.fill(var, Var::EMPTY).unwrap();
    }
    builder.finish(var).unwrap()
}

#[test]
fn deep_grammars_keep_their_forests() {
    let context = Context::default();
    let automaton = compile(PAIRS, Domain::Forests);
    for seed in 0..24 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let grammar = match seed % 6 {
            closing @ 0..3 => {
                let forest = random_forest(&mut rng, 400, closing as f64 / 2.0);
                Fslp::compress(&forest, &Alphabet::from_iter(LABELS), Method::Dag)
            }
            _ => deep_grammar(&mut rng, 400),
        };
        let alphabet = Alphabet::from_iter(LABELS);
        let expanded = grammar.expand(&context).unwrap();
        let mut forest = expanded.translated(grammar.alphabet(), &alphabet).unwrap().unwrap();
        let mut live = automaton.on_grammar(&grammar).unwrap().updatable(&context).unwrap();
        for _ in 0..20 {
            let position = rng.random_range(0..forest.len());
            let label = rng.random_range(0..3);
            forest = relabelled(&forest, position, label);
            live.relabel(&(position as u64).into(), LABELS[label]).unwrap();
        }
        let run = automaton.on_forest(&forest, &alphabet).unwrap();
        assert_eq!(sorted(&live.index()), sorted(&run.index(&context).unwrap()));
    }
}

#[test]
fn one_node_of_a_huge_forest_changes_alone() {
    let mut builder = Builder::new();
    let mut row = builder.node("a", Var::EMPTY);
    for _ in 0..200 {
        row = builder.concat(&[row, row]).unwrap();
    }
    let automaton = compile(r#"query(x) = label(x, "b")"#, Domain::Forests);
    let run = automaton.on_grammar(&builder.finish(row).unwrap()).unwrap();
    let mut live = run.updatable(&Context::default()).unwrap();
    let position = Position::from(BigUint::from(3u32).pow(100));
    live.relabel(&position, "b").unwrap();
    assert_eq!(sorted(&live.index()), [Answer::new([(0, position)])]);
    let error = live.relabel(&(BigUint::from(1u32) << 200u32).into(), "b").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
}

#[test]
fn counts_may_outgrow_a_machine_word() {
    let automaton = compile(r#"query(X) = forall x. x in X -> label(x, "b")"#, Domain::Words);
    let run = automaton.on_word(&"a".repeat(200)).unwrap();
    let mut live = run.updatable(&Context::default()).unwrap();
    for position in 0..200u64 {
        live.relabel(&position.into(), "b").unwrap();
        assert_eq!(live.count().unwrap(), BigUint::from(2u32) << position);
    }
    assert_eq!(live.relabel(&0u64.into(), "bb").unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn many_changes_take_bounded_memory() {
    let context = Context::default().with_limit(Limit::Memory, 4 << 20);
    let automaton = compile(r#"query(x) = label(x, "b")"#, Domain::Words);
    let mut live = automaton.on_word(&"a".repeat(1001)).unwrap().updatable(&context).unwrap();
    for step in 0..10_010u64 {
        live.relabel(&(step % 1001).into(), LABELS[(step / 1001 % 2) as usize]).unwrap();
    }
    assert_eq!(live.count().unwrap(), 1001u32.into());
}

#[cfg(feature = "xml")]
#[test]
fn an_element_keeps_its_attributes_and_matches_by_its_local_name() {
    let context = Context::default();
    let automaton = compile(r#"query(x) = label(x, "b") and has_attr(x, "k")"#, Domain::Forests);
    let document = &b"<a><a k='1'/></a>"[..];
    let (run, _) = automaton.on_xml("in", document, None, &mut Alphabet::new(), &context).unwrap();
    let mut live = run.updatable(&context).unwrap();
    live.relabel(&0u64.into(), "p:b").unwrap();
    live.relabel(&1u64.into(), "p:b").unwrap();
    assert_eq!(sorted(&live.index()), [Answer::new([(0, 1u64.into())])]);
}
