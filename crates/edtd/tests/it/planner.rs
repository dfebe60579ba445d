use std::collections::BTreeSet;

use edtd::{Checklist, CoverLevel, Edtd, Planner, Rule, Search, Selector, Step, TypeId};
use rand::RngExt;
use tree_core::{Context, Forest};

use crate::brute::{Brute, each, random_schema, rng, schema};
use crate::strategies::for_schemas;

fn words(tree: &Forest<TypeId>) -> impl Iterator<Item = (TypeId, Vec<TypeId>)> {
    tree.nodes()
        .map(|node| (tree.label(node), tree.children(node).map(|c| tree.label(c)).collect()))
}

/// Random valid trees of up to 6 nodes.
fn small_trees(schema: &Edtd) -> Vec<Forest<TypeId>> {
    let context = Context::default();
    let mut trees = Vec::new();
    let mut rng = rng(3);
    for size in 1..=6 {
        let sampler =
            edtd::Sampler::new(schema, size..=size, &Default::default(), &context).unwrap();
        trees.extend(sampler.iter().cycle().take(40).map(|one| one.sample(&mut rng).unwrap()));
    }
    trees
}

fn random_rules(schema: &Edtd, seed: u64) -> Vec<Rule> {
    let mut rng = rng(seed);
    let mut selector = |is_scope: bool| {
        let steps = if is_scope { 1 } else { rng.random_range(0..3) };
        let step = |_| {
            let types: Vec<_> = schema.types().filter(|_| rng.random_bool(0.4)).collect();
            match rng.random_range(0..4) {
                0 => Step::child(types),
                1 => Step::descendant_outside(types, schema.types().take(1)),
                _ => Step::descendant(types),
            }
        };
        Selector::new([(0..steps).map(step).collect()])
    };
    vec![
        Rule::needs(selector(true), selector(false), selector(false)),
        Rule::at_most(selector(true), selector(false), (seed % 3) as u32),
    ]
}

#[test]
fn items_have_each_child_present_and_absent() {
    for_schemas(200, |schema| {
        let cover = schema.cover_at(CoverLevel::Items, &Context::default()).unwrap();
        let brute = Brute::new(&schema);
        assert!(cover.trees.iter().all(|tree| brute.is_typing(tree)), "{schema}");
        let items = |trees: &[Forest<TypeId>]| {
            let mut items = BTreeSet::new();
            for (parent, word) in trees.iter().flat_map(words) {
                items.extend(schema.types().map(|child| (parent, child, word.contains(&child))));
            }
            items
        };
        assert!(items(&small_trees(&schema)).is_subset(&items(&cover.trees)), "{schema}");
    });
}

#[test]
fn the_items_of_many_types_share_a_few_trees() {
    let groups = each(60, "g#?", ", ");
    let rules = each(60, "g# -> a?, b?", " / ");
    let schema = schema(&format!("start r / r -> {groups} / {rules} / a -> () / b -> ()"));
    let cover = schema.cover_at(CoverLevel::Items, &Context::default()).unwrap();
    assert!(cover.trees.len() <= 4, "{}", cover.trees.len());
}

#[test]
fn a_search_agrees_with_the_trees_that_meet_the_rules() {
    let context = Context::default();
    let mut outcomes = [0; 2];
    for seed in 0..250 {
        let schema = random_schema(seed);
        let brute = Brute::new(&schema);
        let rules = random_rules(&schema, seed);
        let is_good = |tree: &Forest<TypeId>| {
            brute.is_typing(tree) && rules.iter().all(|rule| rule.first_breach(tree).is_none())
        };
        let trees = small_trees(&schema);
        let mut planner = Planner::new(&schema, &rules, &context);
        for ty in schema.types() {
            let known = trees.iter().filter(|tree| tree.labels().contains(&ty) && is_good(tree));
            let least = known.map(Forest::len).min();
            match planner.search(ty, None, &[]) {
                Search::Found { tree, node } => {
                    assert!(is_good(&tree) && tree.label(node) == ty, "{seed}");
                    assert!(least.is_none_or(|least| tree.len() <= least), "{seed}");
                    outcomes[0] += 1;
                }
                Search::Impossible(blamed) => {
                    assert_eq!(least, None, "{seed}");
                    outcomes[1] += usize::from(!blamed.is_empty());
                }
                Search::Undecided => panic!("{seed}"),
            }
        }
        let mut checklist = Checklist::new(&schema, CoverLevel::Transitions, &context).unwrap();
        let goals = checklist.missing();
        for tree in trees.iter().filter(|tree| is_good(tree)) {
            checklist.record(tree);
        }
        for goal in goals {
            match checklist.search(&mut planner, goal) {
                Search::Found { tree, .. } => {
                    checklist.record(&tree);
                    assert!(is_good(&tree) && checklist.is_done(goal), "{seed}");
                }
                _ => assert!(!checklist.is_done(goal), "{seed}"),
            }
        }
        for tree in trees.into_iter().step_by(10) {
            assert!(planner.repair(tree, &[]).is_none_or(|tree| is_good(&tree)), "{seed}");
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn an_example_repeats_an_ancestor_for_the_other_alternatives() {
    let schema = schema(
        "start r / r -> i*, (x | y) / i -> a | (b, r?) / a -> () / b -> () / x -> () / y -> ()",
    );
    let tree = schema.example(&Context::default()).unwrap().unwrap();
    assert!(Brute::new(&schema).is_typing(&tree));
    let names = BTreeSet::from_iter(tree.labels().iter().map(|&ty| schema.type_name(ty)));
    assert!(["a", "b", "i", "r", "x"].iter().all(|name| names.contains(name)), "{names:?}");
    assert!(tree.len() < 15);
}

#[test]
fn the_example_of_a_dense_schema_shows_every_type_and_stays_small() {
    let any = each(300, "x#", " | ");
    let rules = each(300, "x# -> (ANY)*", " / ");
    let schema = schema(&format!("start x0 / {}", rules.replace("ANY", &any)));
    let tree = schema.example(&Context::default()).unwrap().unwrap();
    assert_eq!(BTreeSet::from_iter(tree.labels()).len(), 300);
    assert!(tree.len() < 400);
}
