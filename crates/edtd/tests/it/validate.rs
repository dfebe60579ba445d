use edtd::{Class, ValidationError, Validator};
use tree_core::{Context, Event, Forest, Limit, Source};

use crate::brute::{Brute, each, random_schema, schema, trees};

#[test]
fn validation_and_typing_agree_with_brute_force() {
    let context = Context::default();
    let all: Vec<_> = (1..=5).flat_map(|size| trees(size, 2)).collect();
    for schema in (0..200).map(random_schema) {
        let brute = Brute::new(&schema);
        let mut validator = Validator::new(&schema, &context);
        let top_down = schema.useless_types().is_empty()
            && schema.check(Class::RestrainedCompetition, &context).unwrap().is_none();
        for tree in &all {
            let valid = validator.validate(tree, schema.alphabet()).is_ok();
            assert_eq!(
                valid,
                brute.typings(tree) > 0,
                "{schema}{}",
                tree.display(schema.alphabet())
            );
            if !valid {
                continue;
            }
            let typed = schema.assign_types_by_name(tree, schema.alphabet(), &context).unwrap();
            assert!(brute.is_typing(&typed) && schema.labelled(&typed) == *tree);
            validator.reset();
            for event in typed.events() {
                let Event::Open(ty) = event else {
                    validator.close().unwrap();
                    continue;
                };
                assert!(validator.expected().unwrap().contains(&ty));
                validator.open_by_name(schema.label(ty), schema.alphabet()).unwrap();
                assert!(validator.candidates().contains(&ty));
                assert!(!top_down || validator.candidates().len() == 1);
            }
        }
    }
}

#[test]
fn violations_say_what_was_found_and_expected() {
    let schema = schema("start r / r -> a, (b | c)?, d* / a -> () / b -> a / c -> () / d -> ()");
    let mut validator = Validator::new(&schema, &Context::default());
    for (text, node, message) in [
        ("r(a, x)", 2, "found `x` in `r`, expected `b`, `c`, `d` or the end of `r`"),
        ("r(a, b)", 2, "found the end of `b`, expected `a`"),
        ("a", 0, "found the root `a`, expected `r`"),
        ("r(a), r(a)", 2, "found the root `r`, expected the end of the document"),
        ("()", 0, "found the end of the document, expected `r`"),
    ] {
        let mut alphabet = tree_core::Alphabet::new();
        let tree = Forest::parse(&Source::new("in", text), &mut alphabet).unwrap();
        let Err(ValidationError::Invalid(violation)) = validator.validate(&tree, &alphabet) else {
            panic!("{text} is invalid")
        };
        assert_eq!((violation.node, &*violation.to_string()), (node, message));
    }
}

#[test]
fn callers_can_narrow_the_candidates() {
    let schema = schema("start r / r -> (x, b) | y / x : a -> () / y : a -> () / b -> ()");
    let [x, y, b] = ["x", "y", "b"].map(|name| schema.type_named(name).unwrap());
    let mut validator = Validator::new(&schema, &Context::default());
    validator.open_name("r").unwrap();
    assert!(validator.open_types(&[b]).is_err());
    assert!(validator.open_by_name(tree_core::Label::new(99), schema.alphabet()).is_err());
    validator.open_types(&[b, y, x, x]).unwrap();
    assert_eq!(validator.candidates(), [x, y]);
    assert_eq!(validator.retain(|_| false), Ok(false));
    assert_eq!(validator.retain(|ty| ty == x), Ok(true));
    assert_eq!(validator.close().unwrap(), [x]);
    assert!(validator.finish().is_err());
    validator.open_types(&[b]).unwrap();
    assert_eq!(validator.finish(), Ok(()));
}

#[test]
fn large_counters_are_exact_across_emptied_caches() {
    let leaves = each(40, "x# -> ()", " / ");
    let text = format!(
        "start r / r -> g & {} / g -> (a{{1,400}}, x0?){{1,400}} / a -> () / {leaves}",
        each(40, "x#?", " & ")
    );
    let schema = schema(&text);
    let mut validator = Validator::new(&schema, &Context::default());
    validator.open_name("r").unwrap();
    validator.open_name("x7").unwrap();
    validator.close().unwrap();
    validator.open_name("g").unwrap();
    for _ in 0..400 * 400 {
        validator.open_name("a").unwrap();
        validator.close().unwrap();
    }
    assert!(validator.open_name("a").is_err());
    validator.close().unwrap();
    assert!(validator.open_name("x7").is_err());
    validator.open_name("x8").unwrap();
    assert_eq!(validator.finish(), Ok(()));
}

#[test]
fn deep_documents_are_ordinary() {
    let schema = schema("start x / x : a -> y? / y : a -> x");
    let context = Context::default();
    let path = |length| std::iter::repeat_n(Event::Open(schema.label(schema.starts()[0])), length);
    assert!(
        schema.assign_types_by_name(&path(300_001).collect(), schema.alphabet(), &context).is_ok()
    );
    assert!(
        schema.assign_types_by_name(&path(300_000).collect(), schema.alphabet(), &context).is_err()
    );
}

#[test]
fn matching_in_too_many_ways_reaches_a_limit() {
    let schema = schema(&format!("start a / a -> {}", each(40, "a?", " & ")));
    let mut validator = Validator::new(&schema, &Context::default().with_limit(Limit::States, 100));
    let mut alphabet = schema.alphabet().clone();
    let tree = Forest::parse(&Source::new("in", "a(a, a, a)"), &mut alphabet).unwrap();
    assert!(matches!(validator.validate(&tree, &alphabet), Err(ValidationError::Limit(_))));
}
