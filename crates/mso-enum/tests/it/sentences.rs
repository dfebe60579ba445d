//! Formulas without free variables: their exported automata, and their decision.

use mso_enum::{Domain, Query};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, ErrorKind, Forest, ForestBuilder, Label, Source};

use crate::direct::{NAMES, Nodes, Values, formula, values_of};
use crate::{compile, query};

const LETTERS: [char; 3] = ['a', 'b', 'c'];

fn alphabet() -> Alphabet {
    LETTERS.iter().map(char::to_string).collect()
}

/// All trees, or all words, of up to `max_size` nodes, the smaller ones first.
fn inputs(max_size: usize, is_word: bool) -> Vec<Nodes> {
    let mut all = vec![Nodes { labels: Vec::new(), parents: Vec::new() }];
    let mut next = 0;
    while all[next].labels.len() < max_size {
        let labels = all[next].labels.clone();
        let parents = all[next].parents.clone();
        let last = labels.len().checked_sub(1);
        let mut places: Vec<_> = std::iter::successors(last, |&at| parents[at]).map(Some).collect();
        if is_word || places.is_empty() {
            places = vec![None];
        }
        for parent in places {
            for letter in LETTERS {
                let labels = [&labels[..], &[letter]].concat();
                all.push(Nodes { labels, parents: [&parents[..], &[parent]].concat() });
            }
        }
        next += 1;
    }
    all.split_off(usize::from(!is_word))
}

fn forest_of(nodes: &Nodes) -> Forest {
    let mut builder = ForestBuilder::new();
    let mut open = Vec::new();
    for (node, letter) in nodes.labels.iter().enumerate() {
        while open.last().copied() != nodes.parents[node] {
            open.pop();
            builder.close();
        }
        builder.open(Label::new(LETTERS.iter().position(|other| other == letter).unwrap()));
        open.push(node);
    }
    builder.finish().with_names(&alphabet())
}

fn nodes_of(tree: &Forest) -> Nodes {
    let mut parents = vec![None; tree.len()];
    for node in tree.nodes() {
        for child in tree.children(node) {
            parents[child.index()] = Some(node.index());
        }
    }
    let letter = |&label| tree.name(label).unwrap().chars().next().unwrap();
    Nodes { labels: tree.labels().iter().map(letter).collect(), parents }
}

fn assignments(free: &[usize], nodes: &Nodes) -> Vec<Values> {
    let mut all = vec![[1; 5]];
    for &variable in free {
        let mut longer = Vec::new();
        for mut values in all {
            for value in values_of(variable, nodes) {
                values[variable] = value;
                longer.push(values);
            }
        }
        all = longer;
    }
    all
}

#[test]
fn exported_automata_agree_with_direct_evaluation() {
    let context = Context::default();
    let words = inputs(4, true);
    let trees = inputs(4, false);
    for seed in 0..90 {
        let is_word = seed % 3 == 0;
        let (text, meaning) = formula(&mut ChaCha8Rng::seed_from_u64(seed), 3, &[], is_word);
        let query = Query::parse_formula(&Source::new("in", &*text), &context).unwrap();
        if is_word {
            let automaton = query.compile(Domain::Words, &context).unwrap();
            let dfa = automaton.to_dfa(LETTERS, &context).unwrap();
            for word in &words {
                assert_eq!(dfa.accepts(word.labels.clone()), meaning(word, [1; 5]), "{text}");
            }
            continue;
        }
        let dfa =
            query.compile(Domain::Forests, &context).unwrap().to_forest_dfa(&context).unwrap();
        let hedge = dfa.to_forest_automaton(&alphabet(), &context).unwrap();
        // A word is a forest of leaves.
        for nodes in trees.iter().chain(&words[..40]) {
            let forest = forest_of(nodes);
            let holds = meaning(nodes, [1; 5]);
            assert_eq!(dfa.accepts(&forest, &alphabet()).unwrap(), holds, "{text}");
            assert_eq!(hedge.accepts(&forest), holds, "{text}");
        }
    }
}

#[test]
fn decisions_show_the_smallest_inputs() {
    const MAX_SIZE: usize = 4;
    let context = Context::default();
    let words = inputs(MAX_SIZE, true);
    let trees = inputs(MAX_SIZE, false);
    for seed in 0..150 {
        let is_word = seed % 3 == 0;
        let free: &[usize] = [&[][..], &[], &[0], &[3], &[0, 1]][seed as usize % 5];
        let depth = if free.is_empty() { 3 } else { 2 };
        let (text, meaning) = formula(&mut ChaCha8Rng::seed_from_u64(seed), depth, free, is_word);
        let variables = Vec::from_iter(free.iter().map(|&variable| NAMES[variable])).join(", ");
        let query = query(&format!("query({variables}) = {text}"));
        let found = if is_word {
            let decision = query.decide_words(&context).unwrap();
            let nodes = |word: String| Nodes {
                parents: vec![None; word.chars().count()],
                labels: word.chars().collect(),
            };
            [decision.example.map(nodes), decision.counterexample.map(nodes)]
        } else {
            let decision = query.decide_trees(&context).unwrap();
            [decision.example, decision.counterexample].map(|tree| tree.as_ref().map(nodes_of))
        };
        for (found, wanted) in found.into_iter().zip([true, false]) {
            let shows = |nodes: &Nodes| {
                assignments(free, nodes).into_iter().any(|values| meaning(nodes, values) == wanted)
            };
            let smallest = if is_word { &words } else { &trees }.iter().find(|nodes| shows(nodes));
            assert!(found.iter().all(shows), "{text}");
            let size = found.map(|nodes| nodes.labels.len()).filter(|&size| size <= MAX_SIZE);
            assert_eq!(size, smallest.map(|nodes| nodes.labels.len()), "{text}");
        }
    }
}

#[test]
fn many_free_variables_are_decided_without_a_complement() {
    let variables = Vec::from_iter((0..30).map(|i| format!("x{i}"))).join(", ");
    let links = Vec::from_iter((1..30).map(|i| format!("x{} < x{i}", i - 1))).join(" and ");
    let decision =
        query(&format!("query({variables}) = {links}")).decide_words(&Context::default());
    let decision = decision.unwrap();
    assert_eq!(decision.example, Some("a".repeat(30)));
    assert_eq!(decision.counterexample.as_deref(), Some("a"));
}

#[test]
fn made_up_labels_are_not_those_of_the_formula() {
    let context = Context::default();
    let trees =
        query(r#"query() = exists x. not label(x, "other")"#).decide_trees(&context).unwrap();
    let tree = trees.example.unwrap();
    assert_eq!(tree.name(tree.labels()[0]), Some("other2"));
    let words = query(r#"query() = exists x. label(x, "ab")"#).decide_words(&context).unwrap();
    assert!(!words.is_satisfiable());
}

#[test]
fn only_sentences_about_labels_are_exported() {
    let context = Context::default();
    let kind = |text, domain| compile(text, domain).to_forest_dfa(&context).unwrap_err().kind();
    assert_eq!(kind("query(x) = leaf(x)", Domain::Forests), ErrorKind::InvalidArgument);
    assert_eq!(kind("query() = true", Domain::Words), ErrorKind::InvalidArgument);
    for test in [r#"has_attr(x, "k")"#, r#"text(x, "t")"#] {
        let text = format!("query() = exists x. {test}");
        assert_eq!(query(&text).decide_trees(&context).unwrap_err().kind(), ErrorKind::Unsupported);
        let error = compile(&text, Domain::Forests).to_forest_dfa(&context).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
    }
}
