use combspec::Lister;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Forest, Source};

use super::condition::RuleAutomaton;
use super::set::RuleSet;
use crate::translation::decode::decode;
use crate::translation::equations::translate;
use crate::{Edtd, Rule, Selector, Step, TypeId};

fn random_selector(rng: &mut ChaCha8Rng, least_steps: usize) -> Selector {
    let mut paths = Vec::new();
    for _ in 0..rng.random_range(1..3) {
        let mut steps = Vec::new();
        for _ in 0..rng.random_range(least_steps..3) {
            let types: Vec<_> = (0..3).filter(|_| rng.random_bool(0.5)).map(TypeId::new).collect();
            steps.push(if rng.random_bool(0.5) {
                Step::child(types)
            } else {
                Step::descendant(types)
            });
        }
        paths.push(steps);
    }
    Selector::new(paths)
}

fn random_rule(rng: &mut ChaCha8Rng) -> Rule {
    let scope = random_selector(rng, 1);
    let nodes = random_selector(rng, 0);
    match rng.random_range(0..6) {
        limit @ 0..3 => Rule::at_most(scope, nodes, limit),
        _ => Rule::needs(scope, nodes, random_selector(rng, 0)),
    }
}

fn trees(spec: &combspec::Spec) -> Vec<Forest<TypeId>> {
    let mut lister = Lister::new(spec, 0..=5, &Context::default());
    let mut trees = Vec::new();
    while let Some(tags) = lister.advance().unwrap() {
        trees.push(decode(tags));
    }
    trees.sort();
    trees
}

#[test]
fn intersecting_and_checking_keep_the_same_trees() {
    let context = Context::default();
    let text = "start a, b \n a -> (a | b | c)* \n b -> a? & c? \n c -> b{0,30}";
    let schema = Edtd::parse(&Source::new("in", text), &context).unwrap();
    let all = translate(&schema, |ty| ty, 5, &context).unwrap();
    let listed = trees(&all);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut partial = 0;
    for _ in 0..150 {
        let rules = vec![random_rule(&mut rng), random_rule(&mut rng)];
        let mut expected = listed.clone();
        expected.retain(|tree| rules.iter().all(|rule| rule.first_breach(tree).is_none()));
        partial += usize::from(!expected.is_empty() && expected.len() < listed.len());

        let mut spec = all.clone();
        for rule in &rules {
            spec = spec.filtered(&RuleAutomaton::new(rule), &context).unwrap();
        }
        assert_eq!(trees(&spec), expected, "{rules:?}");

        let set = RuleSet::new(rules);
        let mut kept = listed.clone();
        kept.retain(|tree| set.broken(tree).next().is_none());
        assert_eq!(kept, expected);
    }
    assert!(partial > 50, "{partial}");
}
