//! Unique particle attribution, against an automaton in which all counts are written out.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::Context;
use tree_core::automata::{LazyNfa, Regex};
use xml_schemas::Kind;

use super::{assert_rules, check};
use crate::schema_text;

/// A name, and the number of the particle that has it.
type Leaf = (char, u32);

fn random_particle(depth: u32, leaves: &mut u32, rng: &mut ChaCha8Rng) -> (String, Regex<Leaf>) {
    let counts = [(1, 1), (1, 1), (0, 1), (2, 2), (2, 2), (3, 3), (1, 2), (2, 3)];
    let (min, max) = counts[rng.random_range(0..counts.len())];
    let occurs = format!("minOccurs='{min}' maxOccurs='{max}'");
    let (text, once) = if depth == 0 || rng.random_range(0..4) == 0 {
        let name = ['a', 'b', 'c', 'd'][rng.random_range(0..4)];
        *leaves += 1;
        (format!("<xs:element name='{name}' {occurs}/>"), Regex::symbol((name, *leaves)))
    } else {
        let (texts, parts): (String, Vec<_>) =
            (0..2).map(|_| random_particle(depth - 1, leaves, rng)).unzip();
        if rng.random() {
            (format!("<xs:choice {occurs}>{texts}</xs:choice>"), Regex::choice(parts))
        } else {
            (format!("<xs:sequence {occurs}>{texts}</xs:sequence>"), Regex::sequence(parts))
        }
    };
    let copies =
        (0..max).map(|copy| if copy < min { once.clone() } else { once.clone().optional() });
    (text, Regex::sequence(copies))
}

/// Whether, after some children, two particles can match one name.
fn is_ambiguous(regex: &Regex<Leaf>) -> bool {
    let mut nfa = LazyNfa::new(regex, &Context::default()).unwrap();
    let mut seen = BTreeSet::new();
    let mut pending = vec![BTreeSet::from([nfa.start()])];
    while let Some(states) = pending.pop() {
        let mut targets = BTreeMap::<Leaf, BTreeSet<_>>::new();
        for state in states {
            let mut moves = Vec::new();
            nfa.moves(state, |_| true, &mut moves);
            for step in moves {
                targets.entry(step.symbol).or_default().insert(step.target);
            }
        }
        let names: BTreeSet<_> = targets.keys().map(|&(name, _)| name).collect();
        if names.len() < targets.len() {
            return true;
        }
        pending.extend(targets.into_values().filter(|next| seen.insert(next.clone())));
    }
    false
}

fn type_with(particle: &str) -> String {
    schema_text("", &format!("<xs:complexType name='T'>{particle}</xs:complexType>"))
}

#[test]
fn random_models_are_judged_as_by_their_automata() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut verdicts = [0, 0];
    for _ in 0..600 {
        let leaves = &mut 0;
        let (first, head) = random_particle(2, leaves, rng);
        let (second, tail) = random_particle(0, leaves, rng);
        let text = type_with(&format!("<xs:sequence>{first}{second}</xs:sequence>"));
        let expected = is_ambiguous(&Regex::sequence([head, tail]));
        assert_eq!(!check(Kind::Xsd, &text).unwrap().is_empty(), expected, "{text}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn equal_bounds_leave_a_choice_only_if_a_run_can_be_counted_in_two_ways() {
    // Six `a` are two runs or three, and five or fewer can be only one number of runs.
    for (runs, rules) in [(2, ""), (3, "cos-nonambig"), (1_000_000_000, "cos-nonambig")] {
        let particle = format!(
            "<xs:sequence><xs:choice minOccurs='{runs}' maxOccurs='{runs}'>
                <xs:element name='a' minOccurs='2' maxOccurs='3'/><xs:element name='b'/>
            </xs:choice><xs:element name='b'/></xs:sequence>"
        );
        assert_rules(Kind::Xsd, &type_with(&particle), rules);
    }
}
