//! Labels of another alphabet and types of another schema are never taken for the schema's own.

use edtd::{
    Checklist, CoverLevel, Law, Listing, Mutator, Planner, Rule, SampleOptions, Sampler, Selector,
    Step, TypeId, Validator,
};
use tree_core::{Alphabet, Context, ErrorKind, Event, Forest, Label, Source};

use crate::brute::{rng, schema};

fn parse(text: &str) -> (Forest, Alphabet) {
    let mut alphabet = Alphabet::new();
    (Forest::parse(&Source::new("in", text), &mut alphabet).unwrap(), alphabet)
}

#[test]
#[allow(deprecated)]
fn labels_match_by_name() {
    let context = Context::default();
    let schema = schema("start r / a -> () / b -> () / r -> b, a");
    let listing = Listing::new(&schema, &Default::default(), &context).unwrap();
    let own = schema.forest_automaton(&context).unwrap();
    let old =
        schema.to_automaton(schema.types().map(|ty| (schema.label(ty), ty)), &context).unwrap();
    for (text, is_valid) in [("r(b, a)", true), ("r(a, b)", false), ("x(y, z)", false)] {
        let (tree, alphabet) = parse(text);
        let nameless = tree.map(|label| label);
        assert_eq!(schema.assign_types(&tree, &context).is_ok(), is_valid);
        assert_eq!(schema.assign_types_by_name(&nameless, &alphabet, &context).is_ok(), is_valid);
        assert_eq!(listing.rank(&tree).unwrap().is_some(), is_valid);
        assert_eq!(listing.rank_by_name(&nameless, &alphabet).unwrap().is_some(), is_valid);
        assert_eq!([own.accepts(&tree), old.accepts(&tree)], [is_valid; 2]);
    }
    let tree = schema.labelled(&schema.smallest_tree(&context).unwrap().unwrap());
    assert_eq!(tree.name(tree.labels()[0]), Some("r"));
    assert!(!schema.to_automaton([(Label::new(1), TypeId::new(0))], &context).unwrap().has_names());
}

#[test]
fn too_small_an_alphabet_is_an_invalid_argument() {
    let context = Context::default();
    let schema = schema("start a / a -> a*");
    let (tree, _) = parse("a(b)");
    let small = schema.alphabet();
    let listing = Listing::new(&schema, &Default::default(), &context).unwrap();
    let mut validator = Validator::new(&schema, &context);
    let kinds = [
        schema.assign_types_by_name(&tree, small, &context).unwrap_err().kind(),
        listing.rank_in(.., &tree, small).unwrap_err().kind(),
        validator.validate(&tree, small).unwrap_err().kind(),
        validator.open_by_name(Label::new(1), small).unwrap_err().kind(),
        validator.close().unwrap_err().kind(),
        schema
            .to_automaton_by_name([(Label::new(1), TypeId::new(0))], small, &context)
            .unwrap_err()
            .kind(),
    ];
    assert_eq!(kinds, [ErrorKind::InvalidArgument; 6]);
}

#[test]
fn a_foreign_type_is_an_invalid_argument() {
    let context = Context::default();
    let other = schema("start b / b -> b?");
    let schema = schema("start a / a -> a?");
    let own = TypeId::new(0);
    let foreign = TypeId::new(1);
    let sample = |options| Sampler::new(&schema, 1..3, &options, &context).unwrap_err().kind();
    let fit = |law| {
        Sampler::fitted(&schema, 1..3, &law, &Default::default(), &context).unwrap_err().kind()
    };
    let mutate = |events: &[Event<TypeId>]| {
        let tree = events.iter().copied().collect();
        Mutator::new(&schema, &context).near_miss(&tree, &mut rng(1)).unwrap_err().kind()
    };
    let selector = Selector::new([vec![Step::child([foreign])]]);
    let checklist = Checklist::new(&schema, CoverLevel::Items, &context).unwrap();
    let kinds = [
        sample(SampleOptions::default().with_weight(foreign, 2.0)),
        sample(SampleOptions::default().with_weight(own, -1.0)),
        sample(SampleOptions::default().with_rules([Rule::at_most(selector.clone(), selector, 1)])),
        fit(Law::balanced([vec![foreign]])),
        fit(Law::default().with_target([foreign], 0.5)),
        fit(Law::default().with_target([own], -0.5)),
        mutate(&[Event::Open(foreign)]),
        mutate(&[Event::Open(own), Event::Open(own), Event::Close, Event::Open(own)]),
        schema.smallest_tree_with(foreign, &context).unwrap_err().kind(),
        Validator::new(&schema, &context).open_types(&[foreign]).unwrap_err().kind(),
        Planner::new(&schema, &[], &context).place([(foreign, Vec::new())], 9).unwrap_err().kind(),
        checklist.plan(&Planner::new(&other, &[], &context), 9).unwrap_err().kind(),
    ];
    assert_eq!(kinds, [ErrorKind::InvalidArgument; 12]);
}
