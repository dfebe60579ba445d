use edtd::combspec::LawError;
use edtd::{
    CountOptions, Edtd, FitError, Law, Listing, Rule, SampleOptions, Sampler, Selector, Step,
    TypeId,
};
use tree_core::{Context, Forest, Limit, Source};

use crate::brute::{Brute, each, random_schema, rng, schema};
use crate::sample::assert_law;

fn count(schema: &Edtd, tree: &Forest, name: &str) -> usize {
    tree.labels().iter().filter(|&&label| schema.alphabet().name(label) == name).count()
}

fn typed(schema: &Edtd, term: &str) -> Forest<TypeId> {
    let tree = Forest::parse(&Source::new("in", term), &mut schema.alphabet().clone()).unwrap();
    schema.assign_types_by_name(&tree, schema.alphabet(), &Context::default()).unwrap()
}

fn children(schema: &Edtd, names: &[&str]) -> Selector {
    Selector::new([names.iter().map(|name| Step::child(schema.type_named(name))).collect()])
}

fn terms(schema: &Edtd, sampler: &Sampler, count: usize) -> Vec<String> {
    let mut rng = rng(3);
    let mut draw = || schema.labelled(&sampler.sample(&mut rng).unwrap());
    (0..count).map(|_| draw().display(schema.alphabet()).to_string()).collect()
}

#[test]
fn required_labels_are_counted_listed_and_drawn_exactly() {
    let context = Context::default();
    for schema in (0..80).map(random_schema) {
        let has_b = |tree: &Forest| count(&schema, tree, "b") > 0;
        let mut expected = Brute::new(&schema).valid_trees(4);
        expected.retain(has_b);
        expected.sort();

        let options = CountOptions::default().with_required(["b"]);
        assert_eq!(schema.count(4, &options, &context).unwrap(), expected.len().into());
        let listing = Listing::new(&schema, &options, &context).unwrap();
        let mut listed: Vec<_> =
            listing.trees(4..=4).map(|tree| schema.labelled(&tree.unwrap())).collect();
        listed.sort();
        assert_eq!(listed, expected, "{schema}");

        let options = SampleOptions::default().with_required(["b"]);
        match Sampler::new(&schema, 4..=4, &options, &context).unwrap() {
            Some(sampler) => assert_law(&schema, &sampler, 4, |tree| f64::from(has_b(tree))),
            None => assert_eq!(expected, []),
        }
    }
}

#[test]
fn trees_that_meet_the_rules_stay_equally_likely() {
    let schema = schema(
        "start r / r -> key?, (use | one | x)* / key -> () / use -> use? / one -> () / x -> ()",
    );
    let root = children(&schema, &["r"]);
    let rules = [
        Rule::needs(root.clone(), children(&schema, &["use"]), children(&schema, &["key"])),
        Rule::at_most(root.clone(), children(&schema, &["one"]), 1),
        Rule::at_most(root, children(&schema, &["x"]), 1),
    ];
    let options = SampleOptions::default().with_rules(rules);
    let sampler = Sampler::new(&schema, 5..=5, &options, &Context::default()).unwrap().unwrap();
    assert_law(&schema, &sampler, 5, |tree| {
        let count = |name| count(&schema, tree, name);
        f64::from((count("use") == 0 || count("key") > 0) && count("one") <= 1 && count("x") <= 1)
    });
    // Rejection alone would never find one of these.
    let sampler = Sampler::new(&schema, 300..=300, &options, &Context::default()).unwrap().unwrap();
    for term in terms(&schema, &sampler, 5) {
        assert!(term.starts_with("r(key") && term.matches("one").count() <= 1, "{term}");
    }
}

#[test]
fn rules_that_nothing_meets_give_no_sampler_or_a_limit() {
    let schema = schema("start r / r -> a* / a -> ()");
    let rule = Rule::at_most(children(&schema, &["r"]), children(&schema, &["a"]), 30);
    let options = SampleOptions::default().with_rules([rule]);
    assert!(Sampler::new(&schema, 40..=40, &options, &Context::default()).unwrap().is_none());

    let tight = Context::default().with_limit(Limit::States, 20).with_limit(Limit::Work, 1 << 30);
    let sampler = Sampler::new(&schema, 40..=40, &options, &tight).unwrap().unwrap();
    assert_eq!(sampler.sample(&mut rng(1)).unwrap_err().limit(), Limit::Work);
}

#[test]
fn fitted_laws_give_valid_trees_of_any_schema() {
    let context = Context::default();
    for schema in (0..60).map(random_schema) {
        let brute = Brute::new(&schema);
        let valid = brute.valid_trees(4);
        let examples = valid
            .iter()
            .take(3)
            .map(|tree| schema.assign_types_by_name(tree, schema.alphabet(), &context).unwrap());
        for law in [Law::balanced(schema.types().map(|ty| vec![ty])), Law::like(examples)] {
            let sampler =
                Sampler::fitted(&schema, 4..=4, &law, &Default::default(), &context).unwrap();
            assert_eq!(sampler.is_none(), valid.is_empty(), "{schema}");
            for sampler in sampler.iter().cycle().take(5) {
                let tree = sampler.sample(&mut rng(1)).unwrap();
                assert!(tree.len() == 4 && brute.is_typing(&tree), "{schema}");
            }
        }
    }
}

#[test]
fn examples_are_followed_through_interleaves() {
    let leaves = each(12, "x# -> ()", " / ");
    let cases = [
        (each(12, "x#?", " & "), "r(x7, x2, x5)"),
        ("x0, (x1 & x2? & x3){0,30}, x1".to_owned(), "r(x0, x3, x1, x1)"),
        // Too large for an automaton, so the order is not learnt.
        (each(12, "(x#, x#)?", " & "), "r(x7, x2, x2, x7)"),
    ];
    for (content, example) in cases {
        let schema = schema(&format!("start r / r -> {content} / {leaves}"));
        let tree = typed(&schema, example);
        let sizes = tree.len() as u64..=tree.len() as u64;
        let law = Law::like([tree]);
        let sampler =
            Sampler::fitted(&schema, sizes, &law, &Default::default(), &Context::default());
        let sampler = sampler.unwrap().unwrap();
        let letters = |term: &str| {
            let mut letters: Vec<_> = term.replace(' ', "").chars().collect();
            if !sampler.fixed_order_types().is_empty() {
                letters.sort_unstable();
            }
            letters
        };
        let same = terms(&schema, &sampler, 50)
            .iter()
            .filter(|term| letters(term) == letters(example))
            .count();
        assert!(same >= 45, "{content}: {same}");
    }
}

#[test]
fn an_example_that_is_not_valid_is_refused() {
    let schema = schema("start r / r -> a* / a -> ()");
    let stray = [tree_core::Event::Open(schema.type_named("a").unwrap())].into_iter().collect();
    let law = Law::like([typed(&schema, "r(a)"), stray]);
    let refused = Sampler::fitted(&schema, 3..=3, &law, &Default::default(), &Context::default());
    assert_eq!(refused.unwrap_err(), FitError::Law(LawError::NoMember { example: 1 }));
}
