use std::collections::{BTreeSet, HashSet};

use edtd::{Content, Mutator, Sampler, Validator};
use tree_core::Context;
use tree_core::automata::{Op, StateId};

use crate::brute::{Brute, each, random_schema, rng, schema};
use crate::strategies::for_schemas;

#[test]
fn covers_use_every_type_and_transition() {
    for_schemas(400, |schema| {
        let cover = schema.cover(&Context::default()).unwrap();
        assert!(cover.trees.iter().all(|tree| Brute::new(&schema).is_typing(tree)), "{schema}");
        let used: BTreeSet<_> = cover.trees.iter().flat_map(|tree| tree.labels()).collect();
        assert_eq!(cover.unreachable, Vec::from_iter(schema.types().filter(|t| !used.contains(t))));
        assert_eq!((cover.types, &cover.unreachable), (used.len(), &schema.useless_types()));

        let useful = schema.without(schema.useless_types());
        let dfas = Brute::new(&useful).dfas;
        let mut taken = BTreeSet::new();
        for (tree, node) in cover.trees.iter().flat_map(|tree| tree.nodes().map(move |n| (tree, n)))
        {
            let ty = tree.label(node);
            let mut state = StateId::START;
            for child in tree.children(node).map(|child| tree.label(child)) {
                taken.insert((schema.content_id(ty), state, child));
                state = dfas[ty.index()].step(state, child).unwrap();
            }
        }
        for &ty in used {
            let by_positions = matches!(useful.content(ty), Content::Regex(regex) if regex.exprs().any(|e| {
                matches!(regex.op(e), Op::Interleave | Op::Repeat { max: Some(5..), .. })
            }));
            let id = schema.content_id(ty);
            for (state, child, _) in dfas[ty.index()].edges() {
                let anywhere = || taken.iter().any(|step| (step.0, step.2) == (id, child));
                assert!(
                    taken.contains(&(id, state, child)) || (by_positions && anywhere()),
                    "{schema}"
                );
            }
        }
    });
}

#[test]
fn wide_and_counted_models_are_covered_by_position() {
    let all = each(40, "x#?", " & ");
    let any = each(40, "x#", " | ");
    let rules = format!(
        "r -> {all} & g & (h | k) / g -> (({any}), h{{0,99999}}){{2,9999}} / k -> ({any})*"
    );
    let schema = schema(&format!("start r / {rules} / h -> () / {}", each(40, "x# -> ()", " / ")));
    let context = Context::default();
    let cover = schema.cover(&context).unwrap();
    assert_eq!((cover.trees.len(), cover.types, cover.transitions), (2, 44, 43 + 41 + 40));
    let mut steps = BTreeSet::new();
    for tree in &cover.trees {
        assert_eq!(
            Validator::new(&schema, &context).validate(&schema.labelled(tree), schema.alphabet()),
            Ok(())
        );
        for node in tree.nodes() {
            steps.extend(tree.children(node).map(|child| (tree.label(node), tree.label(child))));
        }
    }
    assert_eq!(steps.len(), cover.transitions);
}

#[test]
fn near_misses_are_invalid_in_one_place() {
    let context = Context::default();
    let mut rng = rng(1);
    let mut kinds = HashSet::new();
    for schema in (0..150).map(random_schema) {
        let brute = Brute::new(&schema);
        let mutator = Mutator::new(&schema, &context);
        let sampler = Sampler::new(&schema, 1..=8, &Default::default(), &context).unwrap();
        for sampler in sampler.iter().cycle().take(8) {
            let tree = &sampler.sample(&mut rng).unwrap();
            let Some(miss) = mutator.near_miss(tree, &mut rng).unwrap() else { continue };
            assert_eq!(brute.typings(&schema.labelled(&miss.tree)), 0, "{schema}{miss}");
            let misfits = miss.tree.nodes().filter(|&node| !brute.fits(&miss.tree, node));
            assert_eq!(Vec::from_iter(misfits), [miss.parent]);
            kinds.insert(miss.mutation);
        }
    }
    assert_eq!(kinds.len(), 5);
}

#[test]
fn a_near_miss_is_described_or_there_is_none() {
    let context = Context::default();
    let describe = |text| {
        let schema = schema(text);
        let tree = schema.smallest_tree(&context).unwrap().unwrap();
        Mutator::new(&schema, &context)
            .near_miss(&tree, &mut rng(1))
            .unwrap()
            .map(|m| m.to_string())
    };
    assert_eq!(describe("start a / a -> ()").unwrap(), "inserted `a` at child 1 of `a`");
    assert_eq!(describe("start a / a -> a*"), None);
}

#[test]
fn a_repetition_above_packs_many_alternatives_into_one_tree() {
    let any = each(90, "x#", " | ");
    let leaves = each(90, "x# -> ()", " / ");
    let schema = schema(&format!("start r / r -> g+ / g -> x0, h / h -> {any} / {leaves}"));
    let cover = schema.cover(&Context::default()).unwrap();
    assert!(cover.trees.len() <= 2 && cover.trees.iter().all(|t| Brute::new(&schema).is_typing(t)));
    assert_eq!(BTreeSet::from_iter(cover.trees.iter().flat_map(|tree| tree.labels())).len(), 93);
}
