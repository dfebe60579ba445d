//! Every atom through a transduction, against the same atom on the structure built by hand.

use std::collections::BTreeSet;

use mso_enum::{Domain, Query, Relation, Run, Transduction};
use tree_core::{Alphabet, Context, Forest, Source};

use crate::query;

const OF_WORDS: [&str; 2] = ["query(x, y) = x < y", "query(x, y) = succ(x, y)"];
const OF_FORESTS: [&str; 8] = [
    "query(x) = root(x)",
    "query(x) = leaf(x)",
    "query(x, y) = child(x, y)",
    "query(x, y) = first_child(x, y)",
    "query(x, y) = next_sibling(x, y)",
    "query(x, y) = descendant(x, y)",
    "query(x, y) = x < y",
    "pred twig(x) = not leaf(x) and forall y. child(x, y) -> leaf(y); query(x) = twig(x)",
];

/// The answers on a word or a forest, in which each node is known by its label of one letter.
fn answers(query: &Query, domain: Domain, input: &str) -> BTreeSet<String> {
    let context = Context::default();
    let automaton = query.compile(domain, &context).unwrap();
    let run: Run<'_> = if domain == Domain::Words {
        automaton.on_word(input).unwrap()
    } else {
        let mut alphabet = Alphabet::new();
        let forest = Forest::parse(&Source::new("in", input), &mut alphabet).unwrap();
        automaton.on_forest(&forest, &alphabet).unwrap()
    };
    let letters: Vec<_> = input.chars().filter(char::is_ascii_alphabetic).collect();
    let mut all = BTreeSet::new();
    for answer in run.index(&context).unwrap().answers().map(Result::unwrap) {
        let positions = (0..query.variables().len()).flat_map(|variable| answer.values(variable));
        all.insert(positions.map(|at| letters[at.to_u64().unwrap() as usize]).collect());
    }
    all
}

#[track_caller]
fn check(transduction: &Transduction, source: (Domain, &str), image: (Domain, &str)) {
    let texts: &[_] = if image.0 == Domain::Words { &OF_WORDS } else { &OF_FORESTS };
    for text in texts {
        // Going through its text checks that a translated query is read back too.
        let translated = query(&transduction.backwards(&query(text)).to_string());
        let expected = answers(&query(text), image.0, image.1);
        assert_eq!(answers(&translated, source.0, source.1), expected, "{text}");
    }
}

fn without(label: &str) -> Transduction {
    Transduction::new(query(&format!("query(x) = not label(x, \"{label}\")")))
}

fn defining(relation: Relation, formula: &str) -> Transduction {
    let definition = query(&format!("query(x, y) = {formula}"));
    Transduction::new(query("query(x) = true")).with_relation(relation, definition)
}

#[test]
fn words_are_defined() {
    let word = |text| (Domain::Words, text);
    check(&without("z"), word("zabzzcdz"), word("abcd"));
    check(&defining(Relation::Before, "y < x"), word("abcd"), word("dcba"));
    check(&defining(Relation::Successor, "succ(y, x)"), word("abcd"), word("dcba"));
    let reversed = without("z").then(&defining(Relation::Successor, "succ(y, x)"));
    check(&reversed, word("azbc"), word("cba"));
    let leaves = Transduction::new(query("query(x) = leaf(x)"));
    check(&leaves, (Domain::Forests, "r(s(a, b), t(c))"), word("abc"));
}

#[test]
fn forests_are_defined() {
    let forest = |text| (Domain::Forests, text);
    let source = forest("a(z, b(z), z(c(d), e), f), g");
    check(&without("z"), source, forest("a(b, f), c(d), e, g"));

    let contracted = forest("a(b, c(d), e, f), g");
    let below = || query("query(x, y) = descendant(x, y)");
    check(&without("z").with_relation(Relation::Descendant, below()), source, contracted);
    let composed = without("y").then(&without("z")).with_relation(Relation::Descendant, below());
    check(&composed, source, contracted);

    let mirror = defining(Relation::NextSibling, "next_sibling(y, x)");
    check(&mirror, forest("a(b, c(d, e)), f"), forest("f, a(c(e, d), b)"));
    let rotation = defining(Relation::FirstChild, "next_sibling(x, y)")
        .with_relation(Relation::NextSibling, query("query(x, y) = first_child(x, y)"));
    check(&rotation, forest("a(b, c(d)), e"), forest("a(e), b(c, d)"));
    check(&defining(Relation::Child, "succ(x, y)"), (Domain::Words, "abc"), forest("a(b(c))"));
}

#[test]
fn a_word_defined_on_a_forest_keeps_its_order_in_the_next_stage() {
    let reversed = Transduction::new(query("query(x) = true"))
        .with_relation(Relation::Before, query("query(x, y) = y < x"));
    let without_z = Transduction::new(query(r#"query(x) = not label(x, "z")"#));
    check(&reversed.then(&without_z), (Domain::Forests, "a(b(z), c)"), (Domain::Words, "cba"));
}
