//! Random schemas that shrink when a test fails on them.

use edtd::{Edtd, EdtdBuilder, TypeId};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use tree_core::Context;
use tree_core::automata::Regex;

fn regexes(types: usize) -> impl Strategy<Value = Regex<TypeId>> {
    let symbol = (0..types).prop_map(|ty| Regex::symbol(TypeId::new(ty)));
    let leaf = prop_oneof![1 => Just(Regex::empty_word()), 5 => symbol];
    leaf.prop_recursive(2, 6, 2, |part| {
        let two = || [part.clone(), part.clone()];
        let counter = (part.clone(), 0..3u32, prop::sample::select(vec![0, 1, 2, 20]));
        prop_oneof![
            two().prop_map(Regex::sequence),
            two().prop_map(Regex::choice),
            two().prop_map(Regex::interleave),
            part.clone().prop_map(Regex::star),
            counter.prop_map(|(part, min, more)| part.repeat(min, Some(min + more))),
        ]
    })
}

/// Two to four types, of which the first has the label `a` and the second `b`.
fn schemas() -> impl Strategy<Value = Edtd> {
    let definitions = (2..5usize).prop_flat_map(|count| {
        let flags = [0.5, 0.4, 0.15, 0.15].map(prop::bool::weighted);
        prop::collection::vec((regexes(count), flags), count)
    });
    definitions.prop_map(|definitions| {
        let mut builder = EdtdBuilder::new();
        for (index, (regex, [is_b, is_optional, is_dfa, is_start])) in
            definitions.into_iter().enumerate()
        {
            let label = if index == 1 || (index > 1 && is_b) { "b" } else { "a" };
            let ty = builder.add_type(&format!("t{index}"), label);
            let regex = if is_optional { regex.optional() } else { regex };
            if is_dfa {
                builder.define(ty, regex.to_dfa(&Context::default()).unwrap());
            } else {
                builder.define(ty, regex);
            }
            if index == 0 || is_start {
                builder.add_start(ty);
            }
        }
        builder.build()
    })
}

/// Runs `test` on so many schemas, and shrinks the first on which it panics.
pub(crate) fn for_schemas(cases: u32, test: impl Fn(Edtd)) {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let outcome = TestRunner::new(config).run(&schemas(), |schema| {
        test(schema);
        Ok(())
    });
    outcome.unwrap();
}
