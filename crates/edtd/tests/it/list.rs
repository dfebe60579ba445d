use edtd::{BigUint, Bounds, CountOptions, Listing, RankedAutomaton};
use tree_core::{Context, Source};

use crate::brute::{Brute, random_schema, schema};

#[test]
fn the_list_is_brute_force_in_the_order_of_nth_and_rank() {
    let context = Context::default();
    let all_groups = [
        "start r / r -> (a? & b & c? & (d | r)?)? / a -> () / b -> () / c -> () / d -> ()",
        "start r / r -> (a & b?)*, r? / a -> () / b -> ()",
    ];
    for (case, schema) in (0..60).map(random_schema).chain(all_groups.map(schema)).enumerate() {
        let (height, width) = [(9, 9), (2, 9), (9, 2), (1, 3)][case % 4];
        let options = CountOptions::default()
            .with_bounds(Bounds::default().with_max_height(height).with_max_width(width));
        let listing = Listing::new(&schema, &options, &context).unwrap();
        let brute = Brute::new(&schema);
        for size in 1..=5 {
            let mut plain = brute.valid_trees(size);
            plain.retain(|tree| {
                tree.height() <= Some(height as usize) && tree.width() <= width as usize
            });
            let sizes = size as u64..=size as u64;
            let typed: Vec<_> = listing.trees(sizes.clone()).map(Result::unwrap).collect();
            for (index, tree) in typed.iter().enumerate().step_by(1 + typed.len() / 12) {
                assert!(brute.is_typing(tree));
                assert_eq!(listing.nth(sizes.clone(), &index.into()).unwrap().as_ref(), Some(tree));
                assert_eq!(
                    listing.rank_by_name(&schema.labelled(tree), schema.alphabet()).unwrap(),
                    Some(index.into()),
                    "{schema}"
                );
            }
            assert_eq!(schema.count(size as u64, &options, &context).unwrap(), plain.len().into());
            let mut listed: Vec<_> = typed.iter().map(|tree| schema.labelled(tree)).collect();
            listed.sort();
            plain.sort();
            assert_eq!(listed, plain, "{schema}");
        }
    }
}

#[test]
fn a_huge_index_round_trips() {
    let parity = schema("start even / even : a -> (odd, odd)* / odd : a -> even, (even, even)*");
    let (listing, index) = (
        Listing::new(&parity, &Default::default(), &Context::default()).unwrap(),
        BigUint::from(10u32).pow(300),
    );
    let tree = listing.nth(1001..=1001, &index).unwrap().unwrap();
    assert_eq!(
        (tree.len(), listing.rank_by_name(&parity.labelled(&tree), parity.alphabet()).unwrap()),
        (1001, Some(index))
    );
}

#[test]
fn a_timbuk_automaton_is_listed_by_height_to_its_end() {
    let parse = |text: &str| RankedAutomaton::parse_timbuk(&Source::new("f", text));
    let text = "Ops 0:0 1:0 and:2\nAutomaton true (* a comment *)\nStates no:0 yes:0\nFinal States yes\nTransitions
        0 -> no\n1() -> yes\nand(yes,yes)->yes\nand(no, yes) -> no\nand(yes, no) -> no\nand(no, no) -> no";
    let (schema, options) = (
        parse(text).unwrap().to_edtd(),
        CountOptions::default().with_bounds(Bounds::default().with_max_height(3)),
    );
    assert_eq!(
        Listing::new(&schema, &options, &Context::default()).unwrap().trees(0..=u64::MAX).count(),
        26
    );
    let error = |rule| {
        parse(&format!("Ops a:0\nAutomaton A\nStates q\nFinal States q\nTransitions\n{rule}"))
            .unwrap_err()
            .to_string()
    };
    assert_eq!(error("a(q) -> q"), "f:6:1: `Ops` does not have `a:1`");
    assert_eq!(error("a -> p"), "f:6:6: `p` is not among the states");
    assert_eq!(error("a q"), "f:6:3: expected `->`");
}
